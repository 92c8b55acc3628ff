//! What the pit says of itself to a node: its greeting, its homecoming to a cluster that awaits it,
//! and its sign-off.

use pitlink_ledger::{Controller, Instance};
use pitlink_proto::pb::word::Kind;
use pitlink_proto::{Wire, pb};

use super::handle::Reply;
use crate::pit::{Pit, Slot};

/// So that a message stays small whatever an award's payments hold.
const RECOLLECTIONS_IN_A_WORD: usize = 100;

pub(super) fn greeting(pit: &Pit, instance: Instance) -> Kind {
    let outbox = pit.memory().birth.as_ref().map(|birth| birth.id).unwrap_or_default();
    Kind::Greeting(pb::Greeting {
        controller: Controller { instance, outbox }.to_wire(),
        tenure: pit.tenure().to_wire(),
        bookmark: pit.memory().bookmark.to_wire(),
        roll: pit.roll().to_wire(),
    })
}

/// How far the pit is on its way home, in the present session.
#[derive(Clone, Copy, Default)]
pub(super) enum Journey {
    #[default]
    NotAwaited,
    Replaying,
    /// The events up to this slot were dealt before the windows were sent.
    Draining(Slot),
}

impl Journey {
    /// The words that are due now.
    pub fn advance(&mut self, pit: &Pit) -> Vec<Kind> {
        if let Journey::Replaying = self {
            *self = pit.end_of_backlog().map_or(Journey::Replaying, Journey::Draining);
        }
        if !matches!(*self, Journey::Draining(end) if pit.has_delivered_up_to(end)) {
            return Vec::new();
        }
        *self = Journey::NotAwaited;
        let mut words = Vec::new();
        for (table, awards) in pit.recollections() {
            words.extend(awards.chunks(RECOLLECTIONS_IN_A_WORD).map(|awards| {
                let awards = awards.iter().map(Wire::to_wire).collect();
                Kind::Recollect(pb::Recollect {
                    pit: String::new(),
                    table: table.to_wire(),
                    awards,
                })
            }));
        }
        words.extend(pit.homecoming().map(|homecoming| Kind::Homecoming(homecoming.to_wire())));
        words
    }
}

/// How far the pit is in signing off. Its asker waits until the reply is dropped.
#[derive(Default)]
pub(super) enum Farewell {
    #[default]
    NotAsked,
    Draining(Reply<()>),
    Due(Reply<()>),
    /// The node ends the session once it has entered it.
    Said {
        _reply: Reply<()>,
    },
}

impl Farewell {
    /// Call it before the pit's changes are stored, and [`Farewell::word`] after.
    pub fn advance(&mut self, pit: &mut Pit) {
        *self = match std::mem::take(self) {
            Farewell::Draining(_) if !pit.can_hold_awards() || pit.is_cut_off() => {
                Farewell::NotAsked
            }
            Farewell::Draining(reply) if pit.depth() > 0 => Farewell::Draining(reply),
            Farewell::Draining(reply) if pit.sign_off() => Farewell::Due(reply),
            Farewell::Draining(_) => {
                tracing::warn!(
                    "a round is open, so the pit does not sign off, and awards will wait for it"
                );
                Farewell::NotAsked
            }
            other => other,
        };
    }

    pub fn word(&mut self) -> Option<Kind> {
        let (next, word) = match std::mem::take(self) {
            Farewell::Due(reply) => {
                (Farewell::Said { _reply: reply }, Some(Kind::SignOff(pb::Nothing {})))
            }
            other => (other, None),
        };
        *self = next;
        word
    }

    pub fn session_ended(&mut self) {
        if matches!(self, Farewell::Said { .. }) {
            *self = Farewell::NotAsked;
        }
    }
}
