//! Reading what a node says, though the node may be of a later version.
//!
//! A message that is turned down for one strange value would come again at every reconnection, with
//! the answers that the outbox waits for. So what cannot be read is left out, and the rest is taken.
//! A link or table that is left out takes no wager, and a hit that is left out names no amount.

use pitlink_ledger::{
    Booking, Hit, LinkSpec, Mark, Phase, Profile, Stake, TableSpec, TableView, Wait,
};
use pitlink_proto::{Malformed, Wire, pb};

use crate::pit::Update;

/// It logs the first thing that it leaves out.
#[derive(Default)]
pub(super) struct Reader {
    warned: bool,
}

impl Reader {
    pub fn update(&mut self, response: pb::SessionResponse) -> Result<Update, Malformed> {
        let pb::SessionResponse { mut floor, links, tables, acknowledgements, pulse } = response;
        if let Some(floor) = floor.as_mut().and_then(|known| known.floor.as_mut()) {
            self.keep::<LinkSpec, _>(&mut floor.links);
            self.keep::<TableSpec, _>(&mut floor.tables);
            self.settle_for(Profile::Standard, &mut floor.profile);
        }
        let answers = acknowledgements.into_iter().map(|pb::Acknowledgement { id, answer }| {
            Ok((Wire::from_wire(id)?, Wire::from_wire(answer)?))
        });
        Ok(Update {
            floor: Wire::from_wire(floor)?,
            links: Wire::from_wire(links)?,
            tables: tables.into_iter().map(|view| self.view(view)).collect::<Result<_, _>>()?,
            answers: answers.collect::<Result<_, Malformed>>()?,
            pulse: pulse.is_some(),
        })
    }

    pub fn view(&mut self, mut view: pb::TableView) -> Result<TableView, Malformed> {
        if let Ok(whole) = TableView::from_wire(view.clone()) {
            return Ok(whole);
        }
        self.keep::<Hit, _>(&mut view.hits);
        self.keep::<Wait, _>(&mut view.waits);
        if let Some(round) = &mut view.round {
            self.keep::<Stake, _>(&mut round.stakes);
            self.keep::<Booking, _>(&mut round.bookings);
            self.keep::<Mark, _>(&mut round.marks);
            self.settle_for(Phase::Ended, &mut round.phase);
        }
        TableView::from_wire(view)
    }

    fn keep<T: Wire<P>, P: Clone>(&mut self, parts: &mut Vec<P>) {
        parts.retain(|part| self.can_read::<T, P>(part.clone()));
    }

    fn settle_for<T: Wire<i32>>(&mut self, nearest: T, value: &mut i32) {
        if !self.can_read::<T, i32>(*value) {
            *value = nearest.to_wire();
        }
    }

    fn can_read<T: Wire<P>, P>(&mut self, part: P) -> bool {
        let Err(cause) = T::from_wire(part) else { return true };
        if !std::mem::replace(&mut self.warned, true) {
            tracing::warn!(%cause, "the cluster uses what this version lacks; upgrade this agent");
        }
        false
    }
}
