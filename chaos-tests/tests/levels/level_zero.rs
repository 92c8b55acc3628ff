//! Level 0 is version 0.1.0, byte for byte.

use std::collections::BTreeSet;

use pitlink_harness::recorded::{Chapter, Outcome, assert_reproduced_by, chain, chapters};
use pitlink_ledger::{Answer, Code, Command, Ground, Ledger, MemoryHistory, Timestamp};
use pitlink_proto::{JournalHash, Record, Wire, pb};
use prost::Message;

struct Played {
    ledger: Ledger,
    history: MemoryHistory,
    commands: Vec<pb::Command>,
    answers: Vec<Answer>,
}

fn play(chapter: &Chapter) -> Played {
    let (ledger, history, commands, answers) = Default::default();
    let mut played = Played { ledger, history, commands, answers };
    for batch in &chapter.batches {
        let mut rest = batch.commands.clone();
        while !rest.is_empty() {
            let message = pb::Command::decode_length_delimited(&mut rest).unwrap();
            let command = Command::from_wire(message.clone()).unwrap();
            let answers = played.ledger.apply(Timestamp(batch.at), &command, &played.history);
            played.answers.extend(answers.unwrap());
            played.commands.push(message);
        }
        let (changes, annexes) = played.ledger.take_annexed_changes();
        assert_eq!(annexes, Default::default());
        played.history.store(changes);
    }
    played
}

fn outcome(Played { ledger, history, .. }: &Played) -> Outcome {
    let (mut hash, mut trail) = (JournalHash::default(), String::new());
    for entry in history.journal() {
        hash = hash.followed_by(&entry.to_bytes());
        trail += &hash.to_string()[..2];
    }
    let state = std::iter::once(ledger.head().to_bytes())
        .chain(ledger.links().map(Record::to_bytes))
        .chain(ledger.tables().map(Record::to_bytes))
        .chain(ledger.staff().map(Record::to_bytes))
        .chain(ledger.unsettled_hits().map(Record::to_bytes));
    let hits = chain(history.hits().rev().map(Record::to_bytes));
    Outcome { journal: hash.to_string(), state: chain(state), hits, trail }
}

#[test]
fn the_ledger_reproduces_the_recorded_log() {
    for (number, chapter) in chapters().unwrap().iter().enumerate() {
        let played = play(chapter);
        let outcome = outcome(&played);
        let parting = outcome.parts_from(&chapter.outcome);
        let entry = parting.map(|position| &played.history.journal()[position - 1]);
        assert!(
            outcome == chapter.outcome,
            "chapter {number} differs, at or just before {entry:#?}"
        );
    }
}

#[tokio::test]
async fn a_node_reproduces_the_recorded_log() {
    assert_reproduced_by(&pitlink_harness::binary().unwrap()).await;
}

/// Some words of each error that a floor can have, but for that of too many tables.
const FLOOR_ERRORS: &str = "links; the limit is | must be above zero | an hour of the day | Two links \
    | Two tables | is dealt from | cannot use paytable | use whole cents from $0.01 | over the `max_wager` \
    | over 24 hours | below zero | has no jackpot | lacks the meter | no meter for fixed pays \
    | only where there is one | over 100% | would never be won | use whole cents from $0.00 \
    | above its cap | is a house prize | a prize of zero | it needs 1 or 2 | side bets; \
    | names the unknown link | decks, but link | also has table | both sensors on link | has the progressive link \
    | Keep it there until | an open round or an unsettled hit | closed for good | cannot change its \
    | cannot drop its meter | never set below";

const LATER_CAUSES: &str = "already_paid amended_to_fixed award_claimed award_unbooked \
    back_out_lost bad_withholding booked_from_claim floor_lost hit_elsewhere long_reference \
    may_be_cancelled needs_no_record not_a_node not_awaited not_owed_back not_recorded not_waiting \
    nothing_claimed nothing_to_amend nothing_to_pay on_hold other_amount_owed payment_in_doubt \
    pit_taken pits_awaited pits_strange stray_hit amended_since may_be_elsewhere top_up_lost \
    not_first_keyed holds_nothing not_overdue awarded_otherwise claim_has_hit \
    back_out_first not_affirmed other_winners";

/// Whether a sentence has the words of a cause's, around any values.
fn fits(template: &str, sentence: &str) -> bool {
    let words = template.split('{').map(|piece| piece.rsplit('}').next().unwrap());
    words.into_iter().try_fold(sentence, |rest, words| Some(rest.split_once(words)?.1)).is_some()
}

#[test]
fn the_recorded_log_has_every_command_and_refusal_of_level_0() {
    let (mut kinds, mut codes, mut sentences) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for played in chapters().unwrap().iter().map(play) {
        for command in played.commands {
            let named = match command.kind.unwrap() {
                pb::command::Kind::Request(it) => {
                    format!("{:?}", it.operation.unwrap().kind.unwrap())
                }
                pb::command::Kind::Events(mut it) => {
                    format!(
                        "{:?}",
                        it.deliveries.remove(0).event.unwrap().action.unwrap().kind.unwrap()
                    )
                }
                later => panic!("level 0 has no {later:?}"),
            };
            kinds.insert(named.split('(').next().unwrap().to_owned());
        }
        for refusal in played.answers.into_iter().filter_map(|answer| answer.refusal) {
            codes.insert(refusal.code);
            sentences.insert(refusal.message);
        }
    }
    let (operations, actions) = (16, 7);
    assert_eq!(kinds.len(), operations + actions, "{kinds:?}");

    // Only an agent or a client gives these.
    use Code::*;
    let others =
        [UnknownSeat, RoundOpen, NoQuorum, OutcomeUnknown, OfflineLimit, OutboxFull, OutboxFailed];
    let unmet = Code::ALL.iter().filter(|code| code.stand_in().is_none() && !codes.contains(code));
    assert_eq!(unmet.copied().collect::<Vec<_>>(), others);

    let met = |template| sentences.iter().any(|sentence| fits(template, sentence));
    let unmet = Ground::CAUSES.iter().filter(|(_, template)| !met(template));
    let unmet: BTreeSet<_> = unmet.map(|(cause, _)| *cause).collect();
    let worded_otherwise =
        ["unreadable_event", "base_game_barred", "impossible_cards", "floor_invalid"];
    let others = ["no newer than the nodes", "may be shared only by", "cannot be three-sevens"];
    let unsaid = others.into_iter().chain(FLOOR_ERRORS.split('|'));
    let unsaid = unsaid.filter(|words| !sentences.iter().any(|it| it.contains(words.trim())));
    assert_eq!(Vec::from_iter(unsaid), [""; 0]);
    // This one takes over five million rounds, and has a test of the ledger's.
    let absent = ["suspense_full"].into_iter().chain(LATER_CAUSES.split_whitespace());
    assert_eq!(unmet, worded_otherwise.into_iter().chain(absent).collect());
}
