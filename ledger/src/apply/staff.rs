//! Issuing and revoking staff cards.

use super::{Applier, Outcome};
use crate::cause::decline;
use crate::limits::STAFF_MAX;
use crate::{CardDigest, Rank, SiteName, Staff, UserName};

impl Applier<'_> {
    pub(super) fn add_staff(
        &mut self,
        name: &UserName,
        rank: Rank,
        sites: &[SiteName],
        card: Option<CardDigest>,
    ) -> Outcome {
        let staff = &mut self.ledger.staff;
        let (Some(card), [_, ..]) = (card, sites) else {
            decline!(staff_incomplete());
        };
        match staff.get(name) {
            Some(member) if !member.revoked => {
                decline!(staff_exists(name))
            }
            None if staff.len() >= STAFF_MAX => {
                decline!(too_many_staff(STAFF_MAX))
            }
            _ => {}
        }
        if staff.values().any(|member| member.card == card || member.former_cards.contains(&card)) {
            decline!(card_in_use());
        }
        let cards_of = |old: &Staff| [&old.former_cards[..], &[old.card]].concat();
        let (sites, former_cards) =
            (sites.to_vec(), staff.get(name).map(cards_of).unwrap_or_default());
        let member = Staff { name: name.clone(), rank, sites, card, revoked: false, former_cards };
        staff.insert(name.clone(), member);
        self.ledger.changes.staff.insert(name.clone());
        Ok(())
    }

    pub(super) fn revoke_staff(&mut self, name: &UserName) -> Outcome {
        let Some(member) = self.ledger.staff.get_mut(name) else {
            decline!(unknown_staff(name));
        };
        member.revoked = true;
        self.ledger.changes.staff.insert(name.clone());
        Ok(())
    }
}
