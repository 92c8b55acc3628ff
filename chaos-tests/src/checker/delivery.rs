//! Exactly once: matching the calls that people made with the entries of the journal.

use std::collections::BTreeMap;

use super::{Findings, Property};
use crate::history::{Act, Call, Entry, Fact, History, Moment, Outcome, Position, Span};

/// All that is known of one act. It has several calls if it was tried again.
#[derive(Default)]
pub struct Trace<'a> {
    pub calls: Vec<&'a Call>,
    pub entries: Vec<&'a Entry>,
}

pub type Acts<'a> = BTreeMap<&'a Act, Trace<'a>>;

impl Trace<'_> {
    /// Where it first took effect.
    pub fn position(&self) -> Option<Position> {
        self.entries.iter().find(|entry| entry.refusal.is_none()).map(|entry| entry.position)
    }

    /// The earliest moment at which it can have taken effect.
    pub fn invoked(&self) -> Option<Moment> {
        self.unrefused().map(|call| call.span.from).min()
    }

    /// Between which moments its table took it. A call without an answer may act at any later time.
    pub fn taken_within(&self) -> Option<Span> {
        let end =
            |call: &&Call| if call.outcome.is_acknowledged() { call.span.to } else { Moment::MAX };
        Some(Span { from: self.invoked()?, to: self.unrefused().map(end).max()? })
    }

    fn unrefused(&self) -> impl Iterator<Item = &&Call> {
        self.calls.iter().filter(|call| !matches!(call.outcome, Outcome::Refused(_)))
    }

    fn answered(&self, outcome: &Outcome) -> usize {
        self.calls.iter().filter(|call| call.outcome == *outcome).count()
    }
}

pub fn check<'a>(history: &'a History, found: &mut Findings) -> Acts<'a> {
    let mut acts = Acts::new();
    for call in &history.calls {
        acts.entry(&call.act).or_default().calls.push(call);
    }
    for (expected, entry) in (1..).zip(&history.journal) {
        let position = entry.position;
        if position != expected {
            found.add(Property::NothingLost, format!("entry {expected} is numbered {position}"));
        }
        match &entry.fact {
            Fact::Act(act) => acts.entry(act).or_default().entries.push(entry),
            Fact::Foreign(what) => {
                found.add(Property::CountedOnce, format!("nobody asked for {position}: {what}"));
            }
            Fact::Award { .. } | Fact::Word(_) | Fact::Housekeeping => {}
        }
    }

    for (act, trace) in &acts {
        let recorded = trace.entries.len();
        let effective = trace.entries.iter().filter(|entry| entry.refusal.is_none()).count();
        let committed = trace.answered(&Outcome::Committed);
        // The cluster may refuse what an agent took, but must have heard of it.
        if effective < committed || recorded < committed + trace.answered(&Outcome::Taken) {
            found.add(Property::NothingLost, format!("acknowledged, but not booked: {act}"));
        }
        // Even a refused START GAME books its money.
        let twice = matches!(act, Act::Start { .. }) && recorded > 1;
        if twice || recorded > trace.calls.len() || effective > trace.unrefused().count() {
            let at: Vec<_> = trace.entries.iter().map(|entry| entry.position).collect();
            let answers: Vec<_> = trace.calls.iter().map(|call| &call.outcome).collect();
            let detail = format!("the journal has {act} at {at:?}; its calls were {answers:?}");
            found.add(Property::CountedOnce, detail);
        }
    }
    acts
}
