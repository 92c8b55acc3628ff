//! Reading what a node says, though the node may be of a later version.
//!
//! A message that is turned down for one strange value would come again at every reconnection, with
//! the answers that the outbox waits for. So what cannot be read is left out, and the rest is taken.
//! A link or table that is left out takes no wager, and a hit that is left out names no amount.

use pitlink_ledger::{
    Booking, FormerTerms, Hit, HitAnnex, LinkSpec, Mark, Phase, Profile, Stake, TableAnnex,
    TableSpec, TableView, Wait,
};
use pitlink_proto::{Malformed, Tenure, Wire, pb};

use crate::pit::{Addenda, Update};

/// It logs the first thing that it leaves out.
#[derive(Default)]
pub(super) struct Reader {
    warned: bool,
}

impl Reader {
    pub fn update(
        &mut self,
        response: pb::SessionResponse,
    ) -> Result<(Update, Addenda), Malformed> {
        let pb::SessionResponse {
            mut floor,
            links,
            tables,
            acknowledgements,
            pulse,
            bookmark,
            briefing,
            tenure,
            annexes,
            time,
            nodes: _,
            nearest_pit: _,
            winners,
        } = response;
        let addenda = Addenda {
            bookmark: self.if_readable(bookmark),
            briefing: self.if_readable(briefing),
            time: self.if_readable(time),
            winners: self.if_readable(Some(winners)).unwrap_or_default(),
            // Any other standing may be a later kind of being shut out.
            tenure: tenure.map(|tenure| Wire::from_wire(tenure).unwrap_or(Tenure::Fenced)),
            annexes: annexes.into_iter().filter_map(|annex| self.annex(annex)).collect(),
        };
        if let Some(floor) = floor.as_mut().and_then(|known| known.floor.as_mut()) {
            self.keep::<LinkSpec, _>(&mut floor.links);
            self.keep::<TableSpec, _>(&mut floor.tables);
            self.settle_for(Profile::Standard, &mut floor.profile);
        }
        let answers = acknowledgements.into_iter().map(|pb::Acknowledgement { id, answer }| {
            Ok((Wire::from_wire(id)?, Wire::from_wire(answer)?))
        });
        let update = Update {
            floor: Wire::from_wire(floor)?,
            links: Wire::from_wire(links)?,
            tables: tables.into_iter().map(|view| self.view(view)).collect::<Result<_, _>>()?,
            answers: answers.collect::<Result<_, Malformed>>()?,
            pulse: pulse.is_some(),
        };
        Ok((update, addenda))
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

    /// An award whose annex is left out is not shown as owed.
    pub fn annex(&mut self, mut annex: pb::TableAnnex) -> Option<TableAnnex> {
        self.keep::<HitAnnex, _>(&mut annex.hits);
        self.keep::<FormerTerms, _>(&mut annex.terms);
        annex.owed.iter_mut().for_each(|owed| self.keep::<Hit, _>(&mut owed.hits));
        self.if_readable(Some(annex))
    }

    fn if_readable<T: Wire<P>, P>(&mut self, part: Option<P>) -> Option<T> {
        let read = T::from_wire(part?);
        if let Err(cause) = &read
            && !std::mem::replace(&mut self.warned, true)
        {
            tracing::warn!(%cause, "the cluster uses what this version lacks; upgrade this agent");
        }
        read.ok()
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
        self.if_readable::<T, P>(Some(part)).is_some()
    }
}
