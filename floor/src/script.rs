//! Scripts of play: one line for each thing that happens at a table.
//!
//! ```text
//! N1 start 2 4 7/2                    # 7/2 is seat 7's second sensor
//! N1 hit 4 three-sevens 7d 7♥ 7S      # the cards are optional
//! "High Limit 1" cut
//! ```
//!
//! Parsing never fails as a whole. A line that cannot be read, or that names a table, seat or hand
//! that does not exist, becomes a refusal, as it would at a console, and the script goes on.
//! Whether a line suits the moment is for the table and the ledger to say.

use std::collections::BTreeMap;

use pitlink_ledger::{Floor, Refusal, Spot, TableName, Verdict, refusal, refuse};
use pitlink_rules::{Card, Hand, id_enum, nearest};

use crate::text::excerpt;

/// A line that holds more than a comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// From 1, as an editor counts.
    pub number: usize,
    pub step: Result<Step, Refusal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// As the floor spells it.
    pub table: TableName,
    pub play: Play,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Play {
    /// START GAME, with the sensors that are lit.
    Start(Vec<Spot>),
    Hit {
        spot: Spot,
        hand: Hand,
        cards: Vec<Card>,
    },
    Withdraw(Spot),
    Decide(Spot, Verdict),
    End,
    /// The table loses the cluster, unless it has already.
    Cut,
    /// The table has the cluster again, and delivers what it kept.
    Heal,
    /// An executive gives up waiting for the table.
    GiveUp,
}

id_enum! {
    enum Verb as "verb" {
        Start = "start",
        Hit = "hit",
        Withdraw = "withdraw",
        Confirm = "confirm",
        Reject = "reject",
        End = "end",
        Cut = "cut",
        Heal = "heal",
        GiveUp = "give-up",
    }
}

const QUOTES: [char; 3] = ['"', '“', '”'];

/// Finding the nearest name takes a look at every table, so only this many unknown ones get it.
const HINTS_MAX: usize = 100;

struct Tables<'a> {
    /// By their names in lower case.
    known: BTreeMap<String, &'a TableName>,
    nearest: BTreeMap<&'a str, Option<&'a str>>,
}

impl<'a> Tables<'a> {
    fn nearest(&mut self, unknown: &'a str) -> Option<&'a str> {
        if self.nearest.len() < HINTS_MAX {
            let names = self.known.values().map(|&table| table.as_str());
            self.nearest.entry(unknown).or_insert_with(|| nearest(unknown, names));
        }
        *self.nearest.get(unknown)?
    }
}

pub fn parse(text: &str, floor: &Floor) -> Vec<Line> {
    let names = floor.tables.iter().map(|table| &table.name);
    let known = names.map(|name| (name.as_str().to_lowercase(), name)).collect();
    let mut tables = Tables { known, nearest: BTreeMap::new() };
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        .map(|(number, line)| Line { number, step: step(line, &mut tables) })
        .collect()
}

fn step<'a>(line: &'a str, tables: &mut Tables<'a>) -> Result<Step, Refusal> {
    let (name, rest) = split_table(line)?;
    let rest = rest.split('#').next().unwrap_or_default();
    let parts = rest.split(|character: char| character.is_whitespace() || character == ',');
    let words: Vec<_> = parts.filter(|word| !word.is_empty()).collect();
    let table = tables.known.get(&name.to_lowercase()).copied();

    let verb = words.first().map(|word| word.parse::<Verb>());
    let verb = match verb {
        Some(Ok(verb)) => verb,
        _ if table.is_none() && name.parse::<Verb>().is_ok() => {
            refuse!(Malformed, "The line has no table. Put the table's name before `{name}`.")
        }
        Some(Err(unknown)) => refuse!(Malformed, "The line has an {unknown}"),
        None => refuse!(Malformed, "The line has no verb. Write it like `N1 start 1 3`."),
    };
    let Some(table) = table else {
        let hint = tables
            .nearest(name)
            .map_or("Check the floor file.".to_owned(), |name| format!("Did you mean {name}?"));
        refuse!(UnknownTable, "The floor has no table {}. {hint}", excerpt(name));
    };
    Ok(Step { table: table.clone(), play: play(verb, &words[1..])? })
}

/// The table's name, and what follows it.
fn split_table(line: &str) -> Result<(&str, &str), Refusal> {
    let Some(quoted) = line.strip_prefix(QUOTES) else {
        let end = line.find(|character: char| character.is_whitespace() || character == '#');
        return Ok(line.split_at(end.unwrap_or(line.len())));
    };
    let unclosed = || refusal!(Malformed, "The quote before the table's name is never closed.");
    quoted.split_once(QUOTES).map(|(name, rest)| (name.trim(), rest)).ok_or_else(unclosed)
}

fn play(verb: Verb, words: &[&str]) -> Result<Play, Refusal> {
    Ok(match (verb, words) {
        (Verb::Start, lit) => {
            Play::Start(lit.iter().map(|word| spot(word)).collect::<Result<_, _>>()?)
        }
        (Verb::Hit, [seat, hand, cards @ ..]) => Play::Hit {
            spot: spot(seat)?,
            hand: hand.parse().map_err(|cause| refusal!(HandNotPaid, "The hit has an {cause}"))?,
            cards: cards.iter().map(|word| card(word)).collect::<Result<_, _>>()?,
        },
        (Verb::Withdraw, [seat]) => Play::Withdraw(spot(seat)?),
        (Verb::Confirm, [seat]) => Play::Decide(spot(seat)?, Verdict::Confirm),
        (Verb::Reject, [seat]) => Play::Decide(spot(seat)?, Verdict::Reject),
        (Verb::End, []) => Play::End,
        (Verb::Cut, []) => Play::Cut,
        (Verb::Heal, []) => Play::Heal,
        (Verb::GiveUp, []) => Play::GiveUp,
        (Verb::Hit, _) => {
            refuse!(Malformed, "`hit` takes a seat and a hand, like `hit 3 three-sevens`.")
        }
        (Verb::Withdraw | Verb::Confirm | Verb::Reject, _) => {
            refuse!(Malformed, "`{verb}` takes one seat, like `{verb} 3` or `{verb} 3/2`.")
        }
        (Verb::End | Verb::Cut | Verb::Heal | Verb::GiveUp, _) => {
            refuse!(Malformed, "Nothing follows `{verb}`. Begin a comment with #.")
        }
    })
}

fn spot(word: &str) -> Result<Spot, Refusal> {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    if !word.splitn(2, '/').all(is_number) {
        let word = excerpt(word);
        refuse!(Malformed, "`{word}` is not a seat. Write 3, or 3/2 for its second sensor.");
    }
    word.parse().map_err(|_| {
        refusal!(
            UnknownSeat,
            "No table has a seat {}. Seats are numbered 1 to 9, and sensors 1 and 2.",
            excerpt(word)
        )
    })
}

fn card(word: &str) -> Result<Card, Refusal> {
    word.parse().map_err(|cause| refusal!(Malformed, "{cause}."))
}
