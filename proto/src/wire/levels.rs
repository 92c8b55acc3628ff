//! The messages that differ between rules levels, in a form that every level can read.
//!
//! Where level 0 has no word for a code or an operation, its field holds a stand-in, and the exact
//! one goes in a field that level 0 passes over. So one encoding serves every reader, and a reader
//! that does not know the exact one still has the stand-in.

use pitlink_ledger::{Annex, Code, Entry, Ground, NodeId, Operation, Refusal, Regime, RequestFact};

use super::{Malformed, Record, Wire, field, record};
use crate::pb;

/// No code is too strange to read: an answer that was not understood would be asked for for ever.
impl Wire<pb::Refusal> for Refusal {
    fn to_wire(&self) -> pb::Refusal {
        let stand_in = self.code.stand_in();
        pb::Refusal {
            code: stand_in.unwrap_or(self.code).to_wire(),
            message: self.message.clone(),
            exact_code: stand_in.map(|_| self.code.to_wire()),
        }
    }

    fn from_wire(
        pb::Refusal { code, message, exact_code }: pb::Refusal,
    ) -> Result<Self, Malformed> {
        Ok(match exact_code.iter().chain([&code]).find_map(|id| id.parse().ok()) {
            Some(code) => Refusal { code, message },
            None => {
                let code: String = code.chars().take(64).flat_map(char::escape_debug).collect();
                Refusal { code: Code::Unrecognized, message: format!("{message} [{code}]") }
            }
        })
    }
}

record!(Refusal);

/// Only the journal has stand-ins. In the log an unknown operation must stop the node.
impl Wire<pb::RequestFact> for RequestFact {
    fn to_wire(&self) -> pb::RequestFact {
        let RequestFact { id, origin, staff, reason, operation } = self;
        let stand_in = operation.stand_in();
        pb::RequestFact {
            id: id.to_wire(),
            origin: origin.to_wire(),
            staff: staff.to_wire(),
            reason: reason.clone(),
            operation: stand_in.as_ref().unwrap_or(operation).to_wire(),
            exact_operation: stand_in.map(|_| operation.to_wire()),
        }
    }

    fn from_wire(fact: pb::RequestFact) -> Result<Self, Malformed> {
        let pb::RequestFact { id, origin, staff, reason, operation, exact_operation } = fact;
        let operation = match Operation::from_wire(exact_operation) {
            Ok(exact) => exact,
            Err(_) => field!(operation),
        };
        Ok(RequestFact {
            id: field!(id),
            origin: field!(origin),
            staff: field!(staff),
            reason,
            operation,
        })
    }
}

record!(RequestFact);

/// An entry by itself is as level 0 has it. Reading one of a later level puts its refusal in words.
impl Wire<pb::Entry> for Entry {
    fn to_wire(&self) -> pb::Entry {
        let Entry { position, at, fact, site, hit, refusal, postings } = self;
        pb::Entry {
            position: position.to_wire(),
            at: at.to_wire(),
            fact: fact.to_wire(),
            site: site.to_wire(),
            hit: hit.to_wire(),
            refusal: refusal.to_wire(),
            postings: postings.to_wire(),
            annex: None,
        }
    }

    fn from_wire(message: pb::Entry) -> Result<Self, Malformed> {
        Ok(Annexed::from_wire(message)?.entry)
    }
}

record!(Entry);

/// All that the hash covers at one position of the journal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annexed {
    pub entry: Entry,
    pub annex: Annex,
}

impl Annexed {
    /// The message whose bytes are hashed. In place of a sentence it spells the grounds out, so that
    /// a reader of level 0 has something to show.
    pub fn message(entry: &Entry, annex: Option<&Annex>) -> pb::Entry {
        let mut message: pb::Entry = entry.to_wire();
        let Some(annex) = annex.filter(|annex| **annex != Annex::default()) else { return message };
        if let Some(refusal) = &mut message.refusal {
            let spell = |ground: &Ground| format!("{}({})", ground.cause, ground.values.join("; "));
            refusal.message = annex.grounds.iter().map(spell).collect::<Vec<_>>().join(" ");
        }
        pb::Entry { annex: annex.to_wire(), ..message }
    }
}

impl Wire<pb::Entry> for Annexed {
    fn to_wire(&self) -> pb::Entry {
        Annexed::message(&self.entry, Some(&self.annex))
    }

    fn from_wire(message: pb::Entry) -> Result<Self, Malformed> {
        let pb::Entry { position, at, fact, site, hit, refusal, postings, annex } = message;
        let annex: Option<Annex> = field!(annex);
        let annex = annex.unwrap_or_default();
        let mut entry = Entry {
            position: field!(position),
            at: field!(at),
            fact: field!(fact),
            site: field!(site),
            hit: field!(hit),
            refusal: field!(refusal),
            postings: field!(postings),
        };
        let sentences: Option<Vec<_>> = annex.grounds.iter().map(Ground::sentence).collect();
        if let (Some(refusal), Some(sentences @ [_, ..])) =
            (&mut entry.refusal, sentences.as_deref())
        {
            refusal.message = sentences.join(" ");
        }
        Ok(Annexed { entry, annex })
    }
}

impl Record for Annexed {
    type Message = pb::Entry;
}

impl Wire<pb::Regime> for Regime {
    fn to_wire(&self) -> pb::Regime {
        let builds = self.builds.iter();
        let builds =
            builds.map(|(node, build)| pb::NodeBuild { node: node.0, build: build.to_wire() });
        pb::Regime { level: self.level.to_wire(), builds: builds.collect() }
    }

    fn from_wire(pb::Regime { level, builds }: pb::Regime) -> Result<Self, Malformed> {
        let read = |pb::NodeBuild { node, build }| Ok((NodeId(node), field!(build)));
        let builds = builds.into_iter().map(read).collect::<Result<_, Malformed>>()?;
        Ok(Regime { level: field!(level), builds })
    }
}

record!(Regime);
