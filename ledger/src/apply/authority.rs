//! Whose card, under whose certificate, may do what.

use super::{Applier, Outcome};
use crate::cause::decline;
use crate::{
    Hit, HitId, LinkKind, LinkName, Origin, Rank, Request, SiteName, Staff, TableName, UserName,
};

/// What a request sets out to do, as far as permission goes.
#[derive(Clone, Copy)]
pub(super) enum Need<'a> {
    /// A supervisor at the table; or an executive, anywhere.
    Decide(&'a Hit),
    /// A supervisor or executive of the table's site.
    Void(&'a TableName),
    /// On top of [`Need::Void`], for each undecided hit: a void drops it as a rejection would.
    VoidHit(&'a Hit),
    /// An executive of this site, with a reason.
    Correct(&'a SiteName),
    /// An executive of a site that plays the link, with a reason.
    Fund(&'a LinkName),
    /// A supervisor of the site where it was won, or where its table now stands; or any executive.
    Pay(&'a Hit),
    /// On top of [`Need::Pay`], where the books may have lost a payment: any executive, with a reason.
    PayInDoubt(HitId),
    /// Any executive, with a reason.
    Executive,
}

impl Applier<'_> {
    pub(super) fn card_holder(&self, request: &Request) -> Option<&Staff> {
        self.ledger.staff.values().find(|staff| Some(staff.card) == request.card && !staff.revoked)
    }

    /// Returns the name of the card's holder.
    pub(super) fn authorize(&self, request: &Request, need: Need<'_>) -> Outcome<UserName> {
        let table = match need {
            Need::Decide(hit) | Need::Pay(hit) => Some(&self.table(&hit.table)?.spec),
            Need::Void(table) => Some(&self.table(table)?.spec),
            _ => None,
        };
        if let (Origin::Pit(pit), Some(table)) = (&request.origin, table)
            && table.pit != *pit
        {
            decline!(wrong_console(&table.name, &table.pit, pit));
        }
        let Some(staff) = self.card_holder(request) else {
            decline!(card_unknown());
        };

        let at_console = matches!(request.origin, Origin::Pit(_));
        match (need, table) {
            (Need::Decide(hit), _) if at_console && hit.doubt.is_some() => {
                decline!(in_doubt(hit.id))
            }
            (Need::Decide(_), _) if at_console && staff.rank == Rank::Executive => {}
            (Need::Decide(hit), Some(table)) if at_console => {
                require_site(staff, &table.site)?;
                self.require_fit_for_supervisor(hit)?;
            }
            (Need::Void(_), Some(table)) => require_site(staff, &table.site)?,
            (Need::VoidHit(hit), _) if hit.doubt.is_some() => decline!(in_doubt(hit.id)),
            (Need::VoidHit(_), _) if staff.rank == Rank::Executive => {}
            (Need::VoidHit(hit), _) => self.require_fit_for_supervisor(hit)?,
            // The table's own controller may have the same hand.
            (Need::Pay(hit), _)
                if staff.rank != Rank::Executive
                    && hit.share().is_none()
                    && self.annex_of(hit.id)?.stray =>
            {
                decline!(stray_hit(hit.id))
            }
            (Need::Pay(hit), _)
                if staff.rank == Rank::Executive || staff.sites.contains(&hit.site) => {}
            (Need::Pay(_), Some(table)) => require_site(staff, &table.site)?,
            (Need::PayInDoubt(id), _)
                if at_console || require_executive(staff, request).is_err() =>
            {
                decline!(payment_in_doubt(id))
            }
            (Need::Correct(site), _) => {
                require_executive(staff, request)?;
                require_site(staff, site)?;
            }
            (Need::Fund(link), _) => {
                require_executive(staff, request)?;
                self.require_site_of_link(staff, link)?;
            }
            _ => require_executive(staff, request)?,
        }
        Ok(staff.name.clone())
    }

    fn require_fit_for_supervisor(&self, hit: &Hit) -> Outcome {
        let Some((path, share)) = hit.share().filter(|_| !hit.is_settled()) else { return Ok(()) };
        if self.annex_of(hit.id)?.stray {
            decline!(stray_hit(hit.id));
        }
        let Some(from) = self.link(&hit.link)?.spec.executive_from else { return Ok(()) };
        let displayed = match hit.shown.filter(|_| hit.kind == LinkKind::House) {
            Some(prize) => prize.amount,
            None => self.meter(&path)?.0.books.amount,
        };
        if displayed.share(share) >= from {
            decline!(above_supervisor(from));
        }
        Ok(())
    }

    fn require_site_of_link(&self, staff: &Staff, link: &LinkName) -> Outcome {
        let tables = self.ledger.tables.values().filter(|table| table.has_fed(link));
        let sites: Vec<_> = tables.map(|table| &table.spec.site).collect();
        match sites.first() {
            Some(site) if !sites.iter().any(|s| staff.sites.contains(s)) => {
                require_site(staff, site)
            }
            _ => Ok(()),
        }
    }
}

fn require_site(staff: &Staff, site: &SiteName) -> Outcome {
    if !staff.sites.contains(site) {
        decline!(wrong_site(&staff.name, site));
    }
    Ok(())
}

fn require_executive(staff: &Staff, request: &Request) -> Outcome {
    if staff.rank != Rank::Executive {
        decline!(not_an_executive(&staff.name));
    }
    if request.reason.trim().is_empty() {
        decline!(reason_needed());
    }
    Ok(())
}
