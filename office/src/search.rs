//! Looking for a win in all of history, a bounded stretch at a time, and telling one's story.

use std::ops::Range;

use pitlink_books::journal::Journal;
use pitlink_books::story::{Reach, Story, story};
use pitlink_ledger::{Hit, HitId, Payment, RoundNumber, Seat, Timestamp, WinFlags, refusal};
use pitlink_proto::pb;
use pitlink_rules::Money;
use serde::Serialize;

use crate::awards::Filter;
use crate::client::Client;
use crate::dues::{HitWithDues, WinRules};

const FOUND_MAX: usize = 50;
/// Of a thousand hits each.
const PAGES_MAX: usize = 100;

/// A hit is found if it meets every condition that is set.
pub(crate) struct Search {
    pub filter: Filter,
    pub flagged: bool,
    pub round: Option<RoundNumber>,
    pub seat: Option<Seat>,
    pub at_least: Option<Money>,
    /// When the cluster recorded it.
    pub period: Range<Timestamp>,
    pub before: Option<HitId>,
}

#[derive(Serialize)]
pub(crate) struct Found {
    /// Newest first.
    pub wins: Vec<HitWithDues>,
    /// The `before` with which to go on, unless there is no older hit to look at.
    pub next: Option<HitId>,
}

pub(crate) async fn search(client: &Client, search: &Search) -> anyhow::Result<Found> {
    let rules = WinRules::of(client).await?;
    let wanted = |hit: &Hit| {
        let won = hit.award().map(|award| award.amount + award.topped_up);
        let flags = won.map(|won| rules.controls.flags(won, hit.wager)).unwrap_or_default();
        search.filter.admits(hit)
            && (!search.flagged || flags != WinFlags::default())
            && search.round.is_none_or(|round| round == hit.round)
            && search.seat.is_none_or(|seat| seat == hit.spot.seat)
            && search.at_least.is_none_or(|least| won >= Some(least))
            && search.period.contains(&hit.recorded_at)
    };
    let mut found = Found { wins: Vec::new(), next: search.before };
    for _ in 0..PAGES_MAX {
        let request =
            pb::ListHitsRequest { before: found.next.map(|id| id.0), ..Default::default() };
        let (page, reopened) = client.hit_page_of(request).await?;
        // A leader's clock may have jumped, so one old hit does not end the search.
        if page.iter().all(|(hit, _)| hit.recorded_at < search.period.start) {
            return Ok(Found { next: None, ..found });
        }
        for (hit, annex) in page {
            if wanted(&hit) {
                if found.wins.len() == FOUND_MAX {
                    return Ok(found);
                }
                found.wins.push(HitWithDues::new(&hit, annex, &rules, reopened));
            }
            found.next = Some(hit.id);
        }
    }
    Ok(found)
}

#[derive(Serialize)]
pub(crate) struct Win {
    #[serde(flatten)]
    pub hit: HitWithDues,
    pub payable_at: Option<Timestamp>,
    pub payments: Vec<Payment>,
    /// Those before it in its meter's queue, while it is there.
    pub ahead: Vec<HitId>,
    #[serde(flatten)]
    pub story: Option<Story>,
}

/// With no `reach`, it has no story.
pub(crate) async fn win(client: &Client, id: HitId, reach: Option<Reach>) -> anyhow::Result<Win> {
    let (hit, annex, reopened) = (client.annexed_hit(id).await?)
        .ok_or_else(|| refusal!(UnknownHit, "There is no hit {id}. Check its number."))?;
    let story = match reach {
        Some(reach) => {
            Some(story(&Journal::pin(client).await?, (&hit, annex.as_ref()), reach).await?)
        }
        None => None,
    };
    let meters = client.meters().await?.meters;
    let queue = meters.into_iter().map(|meter| meter.queue).find(|queue| queue.contains(&id));
    Ok(Win {
        payable_at: hit.award().map(|award| award.at),
        payments: annex.as_ref().map(|annex| annex.payments.clone()).unwrap_or_default(),
        ahead: queue.into_iter().flatten().take_while(|other| *other != id).collect(),
        hit: HitWithDues::new(&hit, annex, &WinRules::of(client).await?, reopened),
        story,
    })
}
