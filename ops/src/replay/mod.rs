//! Playing a script on the real ledger and the real table logic, with no cluster between them.
//!
//! Each table has a pit of its own, so that it can be cut off alone. A table that is linked
//! delivers each event at once, and the script's order is therefore the log's. One that is cut off
//! keeps its events until it is healed, and they take their places then.
//!
//! On a first-keyed link a line's number is its time, and every linked table is heard after each
//! line. Beyond that, time stands still: no `hold_limit` runs out, and only an `offline_limit` of zero. Every decision is made
//! with one executive's card, so `executive_from` refuses nothing.

mod comparison;
mod explanation;
mod holds;
mod log;
mod outcome;
mod table;

use std::collections::btree_map::{BTreeMap, Entry};

use pitlink_ledger::{Floor, FloorAnnex, TableName};

pub use holds::{HoldLine, Replay};
pub use outcome::{AwardLine, MeterLine, Outcome, RefusedLine, Undelivered};

use self::holds::Story;
use self::log::Log;
use self::table::Table;
use crate::script::Line;

/// Plays `script`, which was parsed for `floor`. Fails only if the ledger refuses the floor or
/// finds itself inconsistent.
pub fn replay(floor: &Floor, script: &[Line]) -> anyhow::Result<Outcome> {
    Ok(replay_annexed(floor, &FloorAnnex::default(), script)?.outcome)
}

/// Like [`replay`], with the floor file's [`crate::floor_file::FloorFile::annex`].
pub fn replay_annexed(
    floor: &Floor,
    annex: &FloorAnnex,
    script: &[Line],
) -> anyhow::Result<Replay> {
    let mut log = Log::open(floor, annex)?;
    let mut story = Story::default();
    let mut tables: BTreeMap<&TableName, Table> = BTreeMap::new();
    let mut refusals = Vec::new();
    for Line { number, step } in script {
        match step {
            Err(refusal) => refusals.push(RefusedLine::new(*number, refusal.clone())),
            Ok(step) => {
                let table = match tables.entry(&step.table) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Table::new(&step.table, &log)?),
                };
                refusals.extend(table.play(*number, &step.play, &mut log)?);
                let cut_off = tables.iter().filter(|(_, table)| table.is_cut_off());
                log.hear_all_but(*number, || cut_off.map(|(name, _)| name.as_str()).collect())?;
                story.watch(*number, step, &log);
            }
        }
    }

    let hits: Vec<_> = log.hits().cloned().collect();
    let meters: Vec<_> = log.ledger().meter_readings().collect();
    let undelivered = tables.values().filter_map(Table::undelivered).collect();
    let outcome = Outcome { undelivered, ..Outcome::new(&hits, &meters, refusals) };
    Ok(Replay { outcome, holds: story.finish() })
}
