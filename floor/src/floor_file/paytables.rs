//! An operator's own paytables, and finding a paytable by its name.

use pitlink_rules::{Game, MeterName, Pay, Paytable, PaytableName, Rate, Row, SideBet, nearest};
use toml::de::DeValue;

use super::reading::Reading;
use super::section::{Block, Section};
use super::values::{self, Read};
use crate::text::excerpt;

const KEYS: &[&str] = &["name", "pays"];
const ROW_KEYS: &[&str] = &["hand", "pay", "meter"];
const ROW_EXAMPLE: &str = "{ hand = \"three-sevens\", pay = 200 }";
const DEFAULT_METER: &str = "main";

/// The paytable of this name, in any letter case, among `own` and then the built-in ones.
pub fn find_paytable(typed: &str, own: &[Paytable]) -> Result<Paytable, String> {
    let found = own.iter().find(|paytable| is_called(&paytable.name, typed)).cloned();
    found.or_else(|| Paytable::built_in(typed)).ok_or_else(|| {
        if let Some(name) = SideBet::built_in(typed).map(|bet| bet.name()) {
            return format!("\"{name}\" is a side bet; list it in a table's `side_bets`");
        }
        let built_ins = Paytable::built_ins();
        let names = own.iter().chain(&built_ins).map(|paytable| paytable.name.as_str());
        let hint = nearest(typed, names).map_or_else(
            || "`pitlink paytables` lists those that are built in".to_owned(),
            |name| format!("did you mean \"{name}\"?"),
        );
        format!("unknown paytable \"{}\"; {hint}", excerpt(typed))
    })
}

fn is_called(name: &PaytableName, typed: &str) -> bool {
    name.as_str().to_lowercase() == typed.trim().to_lowercase()
}

/// The own paytables that have errors, and that a link is therefore not judged by.
#[derive(Default)]
pub(super) struct Faulty {
    names: Vec<PaytableName>,
    any_unnamed: bool,
}

impl Reading {
    pub(super) fn read_paytables(&mut self, blocks: Vec<Block<'_>>) -> Faulty {
        let mut faulty = Faulty::default();
        for block in blocks {
            let errors_before = self.errors.len();
            let mut section = Section::open(block, block.title("Paytable"), KEYS);
            let name: Option<PaytableName> = section.required("name", "\"our-7s\"", values::parsed);
            section.required("pays", &format!("[{ROW_EXAMPLE}]"), |_| Ok(()));
            let blocks = section.blocks("pays", ROW_EXAMPLE);
            let rows: Vec<_> = blocks.iter().map(|row| self.read_row(*row, &section)).collect();
            let rows =
                rows.into_iter().collect::<Option<Vec<_>>>().filter(|_| section.has_read("pays"));
            let paytable = name.clone().zip(rows).map(|(name, rows)| Paytable { name, rows });
            if let Some(paytable) = &paytable {
                self.check_paytable(paytable, &mut section);
            }
            section.close(&mut self.errors);
            match (paytable, name) {
                (Some(sound), _) if self.errors.len() == errors_before => {
                    self.paytables.push(sound)
                }
                (_, Some(name)) => faulty.names.push(name),
                (_, None) => faulty.any_unnamed = true,
            }
        }
        faulty
    }

    /// `Ok(None)` for a paytable whose errors are already noted.
    pub(super) fn named_paytable(&self, typed: &str, faulty: &Faulty) -> Read<Option<Paytable>> {
        if faulty.names.iter().any(|name| is_called(name, typed)) {
            return Ok(None);
        }
        match find_paytable(typed, &self.paytables) {
            Err(_) if faulty.any_unnamed => Ok(None),
            found => found.map(Some),
        }
    }

    fn read_row(&mut self, block: Block<'_>, paytable: &Section<'_>) -> Option<Row> {
        let title = format!("{}, in a row,", paytable.title);
        let mut section = Section::open(block, title, ROW_KEYS);
        let hand = section.required("hand", "\"three-sevens\"", values::parsed);
        let meter = section.optional("meter", |value| meter_name(&values::text(value)?));
        let pay = section.required("pay", "200 or pay = \"100%\"", |value| pay(value, meter));
        let sound = section.has_read("meter");
        section.close(&mut self.errors);
        Some(Row { hand: hand?, pay: pay? }).filter(|_| sound)
    }

    fn check_paytable(&self, paytable: &Paytable, section: &mut Section<'_>) {
        let name = paytable.name.as_str();
        if self.paytables.iter().any(|earlier| is_called(&earlier.name, name)) {
            section.fault("name", "is defined twice. Give each paytable a name of its own.");
        } else if Paytable::built_in(name).is_some_and(|approved| approved.rows != paytable.rows) {
            section
                .fault("name", "has the name of a built-in paytable with other pays. Rename it.");
        }
        // Judged by the game that has most of its hands, since no link need use it.
        let known = |game: &&Game| {
            paytable.rows.iter().filter(|row| game.hands().contains(&row.hand)).count()
        };
        let game = Game::ALL.iter().rev().max_by_key(known).expect("there are games");
        for fault in paytable.faults(*game) {
            let predicate = fault.strip_prefix(&format!("paytable {name} ")).unwrap_or(&fault);
            section.fault("pays", &format!("{predicate}."));
        }
    }
}

/// A meter's name is part of a paytable's fingerprint, so it has one spelling: lower case.
pub(super) fn meter_name(typed: &str) -> Read<MeterName> {
    MeterName::new(&typed.trim().to_lowercase()).map_err(|cause| cause.to_string())
}

fn pay(value: &DeValue<'_>, meter: Option<MeterName>) -> Read<Pay> {
    let typed = values::text(value)?.to_lowercase();
    let shown = excerpt(&typed);
    if typed.ends_with('%') {
        let share: Rate = values::parsed(value)?;
        return Ok(Pay::Share {
            meter: meter.map_or_else(|| meter_name(DEFAULT_METER), Ok)?,
            share,
        });
    }
    match typed.strip_suffix("for 1").unwrap_or(&typed).trim_end().parse() {
        Ok(_) if meter.is_some() => Err(format!(
            "{shown} is a fixed pay, which takes no `meter`; for a share of one, write a percentage"
        )),
        Ok(times) => Ok(Pay::Fixed(times)),
        Err(_) if typed.ends_with("to 1") || typed.ends_with(":1") => Err(format!(
            "\"{shown}\" would return the wager, which a jackpot keeps; write the whole pay in \
             wagers, so 25 to 1 as 26"
        )),
        Err(_) => Err(format!(
            "\"{shown}\" is not a pay; write a whole number of wagers, like 200, or a share of a \
             meter, like \"10%\""
        )),
    }
}
