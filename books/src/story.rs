//! All that the journal has on one hit: its round's entries, and those that kept it waiting.
//!
//! The journal has no index by hit. So the round's START GAME is looked for backwards from the time
//! of the keying, and the journal is read on from there. Beyond a bound only the moments are read
//! that the hit's own record names, which leaves out refused tries and all but the last correction.

use std::collections::BTreeSet;
use std::ops::Range;

use pitlink_ledger::{
    Action, Entry, Fact, Hit, HitAnnex, HitId, Operation, Position, RoundNumber, Spot, TableName,
    Timestamp, UserName,
};
use pitlink_proto::Annexed;
use pitlink_rules::id_enum;
use serde::Serialize;

use crate::boundary::Boundaries;
use crate::describe::{Kind, describe};
use crate::journal::{Journal, PAGE_ROWS};
use crate::source::Source;

/// How far it reads in either direction, unless it is asked for all.
const REACH_ENTRIES: u64 = 50_000;

#[derive(Serialize)]
pub struct Story {
    pub steps: Vec<Step>,
    /// Whether every entry since the round began was read.
    pub complete: bool,
}

id_enum! {
    /// What an entry has to do with the hit.
    pub enum Bearing as "bearing" {
        Own = "own",
        Round = "round",
        /// Another table's award on its meter, or a pit that was given up, while it waited.
        Queue = "queue",
    }
}

#[derive(Serialize)]
pub struct Step {
    pub entry: Position,
    pub at: Timestamp,
    pub kind: Kind,
    pub bearing: Bearing,
    pub table: Option<TableName>,
    pub hit: Option<HitId>,
    pub detail: String,
    pub origin: Option<String>,
    pub staff: Option<UserName>,
    pub reason: Option<String>,
    pub refusal: Option<String>,
    /// The winners that its decision affirmed.
    pub affirmed: BTreeSet<Spot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Near,
    All,
}

pub async fn story<S: Source>(
    journal: &Journal<'_, S>,
    (hit, annex): (&Hit, Option<&HitAnnex>),
    reach: Reach,
) -> anyhow::Result<Story> {
    let reach = if reach == Reach::All { u64::MAX } else { REACH_ENTRIES };
    let times = hit.decision.iter().map(|decision| decision.at);
    let times = times.chain(annex.iter().flat_map(|it| &it.payments).map(|payment| payment.at));
    let (mut boundaries, mut moments) = (Boundaries::new(journal), BTreeSet::from([hit.version]));
    moments.extend(hit.award().map(|award| award.position));
    for time in times.chain([hit.recorded_at]) {
        let moment = i64::try_from(time.0).ok().map(jiff::Timestamp::from_millisecond);
        if let Some(Ok(moment)) = moment {
            moments.insert(boundaries.first_from(moment).await?);
        }
    }
    let (keyed, end) = (moments.first().copied().unwrap_or(hit.version), journal.all().end);
    let began = start_before(journal, hit, keyed.min(end), reach).await?;
    let first = began.unwrap_or(Position(keyed.0.saturating_sub(PAGE_ROWS).max(1)));

    let near = first..Position(keyed.0.saturating_add(reach)).min(end);
    let complete = began.is_some() && near.end == end;
    let around = |it: Position| {
        Position(it.0.saturating_sub(PAGE_ROWS / 2))..Position(it.0.saturating_add(PAGE_ROWS / 2))
    };
    let (mut teller, mut hits) = (Teller::new(hit), journal.hits());
    let (mut steps, mut read_to) = (Vec::new(), first);
    for Range { start, end: stop } in [near].into_iter().chain(moments.into_iter().map(around)) {
        let mut entries = journal.entries(start.max(read_to)..stop.min(end));
        while let Some(Annexed { entry, annex }) = entries.next_annexed().await? {
            let Some(bearing) = teller.bearing(&entry) else { continue };
            let told = describe(&entry, hits.of(&entry).await?);
            steps.push(Step {
                entry: entry.position,
                at: entry.at,
                kind: told.kind,
                bearing,
                table: told.table,
                hit: entry.hit,
                detail: told.detail,
                origin: told.origin,
                staff: told.staff,
                reason: told.reason,
                refusal: entry.refusal.map(|refusal| refusal.message),
                affirmed: annex.winners,
            });
        }
        read_to = read_to.max(stop);
    }
    Ok(Story { steps, complete })
}

async fn start_before<S: Source>(
    journal: &Journal<'_, S>,
    hit: &Hit,
    keyed: Position,
    reach: u64,
) -> anyhow::Result<Option<Position>> {
    // A hit that commits in the same millisecond as its START GAME is found just before it.
    let mut end = Position(keyed.0.saturating_add(PAGE_ROWS / 2)).min(journal.all().end);
    while end.0 > keyed.0.saturating_sub(reach).max(1) {
        let start = Position(end.0.saturating_sub(PAGE_ROWS).max(1));
        let mut entries = journal.entries(start..end);
        while let Some(entry) = entries.next_entry().await? {
            let starts = matches!(&entry.fact, Fact::Event(it) if matches!(it.event.action, Action::Start(_)));
            if starts && round_named(&entry) == Some((&hit.table, hit.round)) {
                return Ok(Some(entry.position));
            }
        }
        end = start;
    }
    Ok(None)
}

fn round_named(entry: &Entry) -> Option<(&TableName, RoundNumber)> {
    match &entry.fact {
        Fact::Event(fact) => match fact.event.action {
            Action::Recall(recall) => Some((&fact.event.id.table, recall.round)),
            _ => Some((&fact.event.id.table, fact.event.round.number)),
        },
        Fact::Request(fact) => match &fact.operation {
            Operation::Void { table, round } | Operation::MissedHit { table, round, .. } => {
                Some((table, *round))
            }
            _ => None,
        },
        Fact::Award(hit) => Some((&hit.table, hit.round)),
        Fact::Readings(_) => None,
    }
}

/// Picks a story's entries as they come.
struct Teller<'a> {
    hit: &'a Hit,
    of_round: BTreeSet<HitId>,
    /// Since the round's first hit, whose place in the queue this one may have had.
    waiting: bool,
}

impl<'a> Teller<'a> {
    fn new(hit: &'a Hit) -> Teller<'a> {
        Teller { hit, of_round: BTreeSet::from([hit.id]), waiting: false }
    }

    fn bearing(&mut self, entry: &Entry) -> Option<Bearing> {
        let hit = self.hit;
        let operation = match &entry.fact {
            Fact::Request(fact) => Some(&fact.operation),
            _ => None,
        };
        let amended = match operation {
            Some(Operation::Amend { hit, .. }) => Some(*hit),
            _ => None,
        };
        let named = || entry.hit.into_iter().chain(amended);
        if round_named(entry) == Some((&hit.table, hit.round))
            || named().any(|id| self.of_round.contains(&id))
        {
            self.of_round.extend(entry.hit);
            self.waiting |= entry.hit.is_some();
            return Some(if named().any(|id| id == hit.id) {
                Bearing::Own
            } else {
                Bearing::Round
            });
        }
        let meter = |hit: &Hit| hit.share().map(|(path, _)| path);
        let holds_up = match (&entry.fact, operation) {
            (Fact::Award(other), _) => meter(other) == meter(hit),
            (_, Some(Operation::Lapse { link, .. })) => *link == hit.link,
            (_, Some(Operation::GiveUp(_))) => entry.refusal.is_none(),
            _ => false,
        };
        let until =
            hit.award().map(|award| award.position).or(hit.is_settled().then_some(hit.version));
        let waits =
            self.waiting && meter(hit).is_some() && until.is_none_or(|it| entry.position < it);
        (holds_up && waits).then_some(Bearing::Queue)
    }
}
