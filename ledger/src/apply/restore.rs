//! When the books have lost a part of their history: making sure that nothing is paid a second time.
//!
//! Agents send again the events that the books lack, but decisions never pass through an outbox. So a
//! hit that was paid comes back undecided. Every such hit is put in doubt, which keeps it from any
//! console's swipe, and tables tell what they recall paying: see [`super::claims`].
//!
//! Until the last pit has told its part, a meter may still hold a jackpot that was paid. So the
//! jackpots are on [`Hold`]: new hits are in doubt as well, until an executive reopens them.

use std::collections::BTreeSet;

use pitlink_rules::Money;

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::{self, Denial, decline};
use crate::limits::{
    CLAIMS_MAX, PITS_NAMED_MAX, PITS_RECALLED_MAX, REVOCATIONS_MAX, WITNESSES_MAX,
};
use crate::{
    Attendance, Claim, Epoch, Hit, Hold, Homecoming, PitName, Presence, RecalledRevocation,
    Recollection, Request, Roll, Testimony,
};

impl Applier<'_> {
    pub(super) fn restore(&mut self, epoch: Epoch) -> Outcome {
        if epoch == self.ledger.head.epoch {
            decline!(same_epoch());
        }
        self.begin_epoch(epoch)?;
        self.hold().into_iter().for_each(|hold| hold.proven = true);
        Ok(())
    }

    pub(super) fn witness(&mut self, testimony: &Testimony) -> Outcome {
        let Testimony { pit, epoch, position, floor, roll, next_epoch, outbox } = testimony;
        if *epoch == self.ledger.head.epoch {
            self.begin_epoch(*next_epoch)?;
        } else {
            self.close_jackpots()?;
        }
        let later_floor = *floor > self.ledger.head.floor_version;
        self.recall_revocations(pit, roll);
        // One that came and went in the lost stretch is on no floor that anybody would apply.
        let known = self.ledger.known_pits();
        let unknown = roll.pits.iter().filter(|pit| !known.contains(pit));
        for unknown in unknown.take(PITS_RECALLED_MAX).collect::<Vec<_>>() {
            self.attendance(unknown);
        }
        if let Some(attendance) = self.attendance(pit) {
            attendance.ahead = attendance.ahead.max(Some(*position));
            attendance.later_floor |= later_floor;
            attendance.presence = Presence::Awaited;
            if attendance.witnesses.len() < WITNESSES_MAX {
                attendance.witnesses.insert(*outbox);
            }
        }
        Ok(())
    }

    /// A new epoch is every agent's sign to send its window, so each is awaited anew.
    fn begin_epoch(&mut self, epoch: Epoch) -> Outcome {
        self.ledger.head.epoch = epoch;
        if let Some(hold) = self.hold() {
            hold.floor_applied = false;
            hold.pits.values_mut().for_each(|it| it.presence = Presence::Awaited);
        }
        self.put_in_doubt()?;
        self.open_hold();
        Ok(())
    }

    pub(super) fn close_jackpots(&mut self) -> Outcome {
        if !self.ledger.head.reconciling {
            self.put_in_doubt()?;
        }
        self.open_hold();
        Ok(())
    }

    fn put_in_doubt(&mut self) -> Outcome {
        self.ledger.head.reconciling = true;
        for mut hit in self.ledger.unsettled_hits().cloned().collect::<Vec<_>>() {
            hit.doubt.get_or_insert_default();
            self.put_hit(hit)?;
        }
        Ok(())
    }

    /// Awaits each pit of the floor that the hold has not heard of.
    pub(super) fn open_hold(&mut self) {
        self.ledger.changes.floor = true;
        if let Some(supplement) = self.supplement() {
            supplement.hold.get_or_insert_default();
        }
        for pit in self.ledger.pits.keys().cloned().collect::<Vec<_>>() {
            self.attendance(&pit);
        }
    }

    /// A floor that is applied during a hold stands for the newest, and may bring more pits.
    pub(super) fn hold_new_floor(&mut self) -> Outcome {
        let Some(hold) = self.hold() else { return Ok(()) };
        hold.floor_applied = true;
        for attendance in hold.pits.values_mut() {
            // It has kept back the windows of the tables that it found missing.
            if std::mem::take(&mut attendance.later_floor) && attendance.presence == Presence::Back
            {
                attendance.presence = Presence::Awaited;
            }
        }
        self.open_hold();
        self.review_claims()?;
        self.settle_all()
    }

    /// Takes over a restore that level 0 has left unfinished.
    pub(super) fn hold_from_level_zero(&mut self) -> Outcome {
        self.ledger.changes.floor = true;
        if !self.ledger.head.reconciling || self.ledger.supplement.hold.is_some() {
            return Ok(());
        }
        self.open_hold();
        self.hold().into_iter().for_each(|hold| hold.proven = true);
        for hit in self.ledger.unsettled_hits().cloned().collect::<Vec<_>>() {
            let Some(amount) = self.recalled_amount(&hit) else { continue };
            let pit = self.table(&hit.table)?.spec.pit.clone();
            let recollection = Recollection::of(hit.recalled_at(amount));
            self.open_claim(Claim::new(pit, hit.table, recollection))?;
        }
        Ok(())
    }

    pub(super) fn hold(&mut self) -> Option<&mut Hold> {
        self.ledger.supplement.hold.as_ref()?;
        self.supplement()?.hold.as_mut()
    }

    fn attendance(&mut self, pit: &PitName) -> Option<&mut Attendance> {
        let outbox = self.ledger.supplement.controllers.get(pit).map(|holder| holder.outbox);
        let awaited = Attendance {
            presence: Presence::Awaited,
            outbox,
            ahead: None,
            later_floor: false,
            witnesses: BTreeSet::new(),
        };
        Some(self.hold()?.pits.entry(pit.clone()).or_insert(awaited))
    }

    fn recall_revocations(&mut self, pit: &PitName, roll: &Roll) {
        let staff = self.ledger.staff.values_mut().filter(|member| !member.revoked);
        for member in staff.filter(|member| roll.cards.contains(&member.card.print())) {
            member.revoked = true;
            self.ledger.changes.staff.insert(member.name.clone());
        }
        for revocation in roll.certificates.iter().take(REVOCATIONS_MAX) {
            let known = self.ledger.revocations().any(|it| it.serial == revocation.serial);
            let Some(supplement) = self.supplement().filter(|_| !known) else { continue };
            let recalled = &mut supplement.recalled_revocations;
            if recalled.iter().filter(|it| it.pit == *pit).count() < REVOCATIONS_MAX {
                recalled
                    .push(RecalledRevocation { pit: pit.clone(), revocation: revocation.clone() });
            }
        }
    }

    pub(super) fn come_home(&mut self, homecoming: &Homecoming) -> Outcome {
        let Homecoming { pit, epoch, outbox, remembers } = homecoming;
        let current = *epoch == self.ledger.head.epoch;
        // With no room left, some of its claims may have been left out.
        let hold = self.hold().filter(|hold| current && hold.claims.len() < CLAIMS_MAX);
        let Some(attendance) = hold.and_then(|hold| hold.pits.get_mut(pit)) else {
            decline!(not_awaited(pit));
        };
        attendance.witnesses.retain(|witness| Some(*witness) != *outbox);
        let knows = match (attendance.outbox, outbox) {
            (Some(former), Some(present)) => former == *present,
            _ => *remembers,
        };
        attendance.presence = match attendance.presence {
            _ if knows => Presence::Back,
            Presence::Awaited => Presence::Stranger,
            unchanged => unchanged,
        };
        self.settle_all()
    }

    pub(super) fn write_off(&mut self, request: &Request, pit: &PitName) -> Outcome {
        self.authorize(request, Need::Executive)?;
        let hold = self.hold().filter(|hold| hold.missing().any(|(missing, _)| missing == pit));
        let Some(attendance) = hold.and_then(|hold| hold.pits.get_mut(pit)) else {
            decline!(not_awaited(pit));
        };
        attendance.presence = Presence::WrittenOff;
        attendance.witnesses.clear();
        self.settle_all()
    }

    /// Sets aside all that a pit has claimed and the books have not taken. If the hold rested on
    /// nothing else, that lifts it.
    pub(super) fn overrule(&mut self, request: &Request, pit: &PitName) -> Outcome {
        self.authorize(request, Need::Executive)?;
        let supplement = &self.ledger.supplement;
        let claims = |hold: &Hold| {
            hold.claims.iter().any(|claim| claim.pit == *pit)
                || hold.pits.get(pit).is_some_and(|it| it.ahead.is_some())
        };
        if !supplement.hold.as_ref().is_some_and(claims)
            && !supplement.recalled_revocations.iter().any(|it| it.pit == *pit)
        {
            decline!(nothing_claimed(pit));
        }
        self.ledger.changes.floor = true;
        self.dismiss_claims(pit)?;
        if let Some(supplement) = self.supplement() {
            supplement.recalled_revocations.retain(|it| it.pit != *pit);
        }
        let Some(hold) = self.hold() else { return Ok(()) };
        if let Some(attendance) = hold.pits.get_mut(pit) {
            (attendance.ahead, attendance.later_floor) = (None, false);
            attendance.presence = Presence::WrittenOff;
        }
        if !hold.proven && hold.claims.is_empty() && hold.pits.values().all(|it| it.ahead.is_none())
        {
            self.lift_hold();
            // The overruled pit may have sent its own hits a second time.
            let elsewhere = |hit: &&Hit| self.ledger.tables[&hit.table].spec.pit != *pit;
            for hit in self.ledger.unsettled_hits().filter(elsewhere).cloned().collect::<Vec<_>>() {
                self.put_hit(Hit { doubt: None, ..hit })?;
            }
        }
        self.settle_all()
    }

    pub(super) fn reopen(&mut self, request: &Request) -> Outcome {
        self.authorize(request, Need::Executive)?;
        if !self.ledger.head.reconciling {
            decline!(already_open());
        }
        let hold = self.ledger.supplement.hold.iter();
        let in_doubt = self.ledger.unsettled_hits().find(|hit| hit.doubt.is_some());
        let obstacles =
            hold.flat_map(obstacles).chain(in_doubt.map(|it| cause::still_in_doubt(it.id)));
        if let Some(denial) = obstacles.reduce(Denial::and) {
            return Err(denial.into());
        }
        self.lift_hold();
        Ok(())
    }

    fn lift_hold(&mut self) {
        self.ledger.head.reconciling = false;
        self.ledger.changes.floor = true;
        let position = self.position();
        if let Some(supplement) = self.supplement() {
            (supplement.hold, supplement.reopened) = (None, position);
        }
    }
}

fn obstacles(hold: &Hold) -> impl Iterator<Item = Denial> {
    let pits = |presence| {
        let all = hold.missing().filter(|(_, it)| it.state() == presence).map(|(pit, _)| pit);
        Some(all.take(PITS_NAMED_MAX).collect::<Vec<_>>()).filter(|pits| !pits.is_empty())
    };
    let claim = hold.claims.first().map(|claim| {
        let award = claim.recollection.award;
        match claim.booked {
            Some(hit) if claim.top_up > Money::ZERO => {
                cause::top_up_lost(&claim.table, hit, claim.top_up)
            }
            Some(hit) if claim.recollection.backed_out => cause::back_out_lost(&claim.table, hit),
            Some(hit) => cause::awarded_otherwise(&claim.table, award.amount, hit),
            None => cause::award_unbooked(&claim.table, award.spot, award.amount, award.round),
        }
    });
    let obstacles = [
        pits(Presence::Awaited).map(|pits| cause::pits_awaited(&pits)),
        pits(Presence::Stranger).map(|pits| cause::pits_strange(&pits)),
        hold.floor_witness().map(cause::floor_lost),
        claim,
    ];
    obstacles.into_iter().flatten()
}
