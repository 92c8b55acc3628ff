//! Requests: each acts once under its id, and goes to the module that knows its operation.

use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::limits::REASON_BYTES_MAX;
use crate::{
    Answer, Entry, Fact, Fault, Operation, Origin, Request, RequestFact, RequestId, refusal,
};

impl Applier<'_> {
    pub(super) fn request(&mut self, request: &Request) -> Result<Answer, Fault> {
        let Request { id, origin, reason, operation, .. } = request;
        let unrecorded = |refusal| Ok(Answer { position: None, refusal: Some(refusal) });
        if let Some(refusal) = self.admit_level(request)? {
            return unrecorded(refusal);
        }
        if reason.len() > REASON_BYTES_MAX {
            return unrecorded(refusal!(
                LimitReached,
                "Keep a reason to {REASON_BYTES_MAX} bytes."
            ));
        }
        let operation = match operation.clone() {
            Operation::ApplyAnnexedFloor { floor, over, .. } => {
                Operation::ApplyFloor { floor, over }
            }
            Operation::DecideAffirmed { hit, verdict, .. } => Operation::Decide { hit, verdict },
            other => other,
        };
        if let Some(first) = self.recorded_request(*id)? {
            let same = matches!(&first.fact, Fact::Request(fact)
                if (&fact.origin, &fact.reason, &fact.operation) == (origin, reason, &operation));
            if same {
                return Ok(first.answer());
            }
            let remedy = "Give each request an id of its own.";
            return unrecorded(refusal!(RequestConflict, "Request {id} was another one. {remedy}"));
        }

        let swiped = request.card.is_some() && !matches!(operation, Operation::AddStaff { .. });
        if let Some(locked) = self.swipe_lock(origin).filter(|_| swiped) {
            return unrecorded(locked);
        }
        let staff = self.card_holder(request).filter(|_| swiped).map(|staff| staff.name.clone());
        if swiped && staff.is_none() {
            self.count_wrong_swipe(origin);
        }
        let fact = RequestFact {
            id: *id,
            origin: origin.clone(),
            staff,
            reason: reason.clone(),
            operation,
        };
        self.record(Fact::Request(Box::new(fact)), |this| this.operate(request))
    }

    fn operate(&mut self, request: &Request) -> Outcome {
        let for_consoles = matches!(
            request.operation,
            Operation::Decide { .. }
                | Operation::DecideAffirmed { .. }
                | Operation::Void { .. }
                | Operation::Pay { .. }
                | Operation::Amend { .. }
        );
        if matches!(request.origin, Origin::Pit(_)) && !for_consoles {
            decline!(not_for_agents());
        }
        let node = || match request.origin {
            Origin::Node(id) => Ok(id),
            _ => Err(cause::not_a_node()),
        };
        match &request.operation {
            Operation::Restore(epoch) if matches!(request.origin, Origin::Node(_)) => {
                self.restore(*epoch)
            }
            Operation::Restore(_) => decline!(not_a_restore()),
            Operation::Reopen => self.reopen(request),
            Operation::Note(_) => Ok(()),
            Operation::WriteOff(pit) => self.write_off(request, pit),
            Operation::Overrule(pit) => self.overrule(request, pit),
            Operation::Witness(testimony) => node().map(|_| self.witness(testimony))?,
            Operation::Recollect { pit, table, awards } => {
                node().map(|_| self.recollect(pit, table, awards))?
            }
            Operation::ComeHome(homecoming) => node().map(|_| self.come_home(homecoming))?,
            Operation::TakeOver(takeover) => node().map(|_| self.take_over(takeover))?,
            Operation::Upgrade(level) => self.raise_level(*level),
            Operation::RecordBuild(build) => self.record_build(node()?, build),
            Operation::Pay { hit, amount, handover } => self.pay(request, *hit, *amount, handover),
            Operation::TakeBack { hit } => self.take_back(request, *hit),
            Operation::Amend { hit, spot, hand, cards } => {
                self.amend(request, *hit, (*spot, *hand, cards))
            }
            Operation::Cancel { hit } => self.cancel(request, *hit),
            Operation::RevokeCertificate(revocation) => self.revoke_certificate(revocation),
            Operation::ApplyFloor { floor, over } => self.apply_floor(floor, None, *over),
            Operation::ApplyAnnexedFloor { floor, over, annex } => {
                self.apply_floor(floor, Some(annex), *over)
            }
            Operation::GiveUp(pit) => self.give_up(request, pit),
            Operation::Hear { watermarks } => node().map(|_| self.hear(watermarks))?,
            Operation::SignOff { pit, instance } => {
                node().map(|_| self.sign_off(pit, *instance))?
            }
            Operation::Lapse { link, pits, now } => node().map(|_| self.lapse(link, pits, *now))?,
            Operation::AddStaff { name, rank, sites } => {
                self.add_staff(name, *rank, sites, request.card)
            }
            Operation::RevokeStaff { name } => self.revoke_staff(name),
            Operation::Decide { hit, verdict } => self.decide(request, *hit, *verdict, None),
            Operation::DecideAffirmed { hit, verdict, winners } => {
                self.decide(request, *hit, *verdict, Some(winners))
            }
            Operation::Void { table, round } => self.void(request, table, *round),
            Operation::BackOut { hit } => self.back_out(request, *hit),
            Operation::MissedHit { table, round, spot, hand, cards } => {
                self.missed_hit(request, table, *round, *spot, *hand, cards)
            }
            Operation::TopUp { hit, amount } => self.top_up(request, *hit, *amount),
            Operation::Adjust(adjustment) => self.adjust(request, adjustment),
            Operation::Transfer { from, to, amount, reserve } => {
                self.transfer(request, from, to, *amount, *reserve)
            }
            Operation::CloseLink { link, successor } => {
                self.close_link(request, link, successor.as_ref())
            }
            Operation::ReleaseSuspense { to, amount } => {
                self.release_suspense(request, to.as_ref(), *amount)
            }
        }
    }

    fn recorded_request(&self, id: RequestId) -> Result<Option<Entry>, Fault> {
        let mut unstored = self.ledger.changes.journal.iter();
        match unstored.rfind(|entry| matches!(&entry.fact, Fact::Request(fact) if fact.id == id)) {
            Some(entry) => Ok(Some(entry.clone())),
            None => self.history.request(id),
        }
    }
}
