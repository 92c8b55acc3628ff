//! Who pays whom for a period, through a clearing account that ends at zero.
//!
//! Each *site* pays in the contributions that its tables collected, and draws the awards that it
//! paid out. The *house* pays in its seeds, prizes and adjustments. The *fund*, which holds the
//! players' money, draws what that money grew by. The fund's figure comes from the balances and
//! the others' from the postings, so their sum being zero is a check and no definition.

use std::collections::BTreeMap;

use anyhow::ensure;
use pitlink_ledger::{Balance, Books, LinkKind, Posting, SiteName};
use pitlink_rules::Money;

use super::liability::players_money;
use super::walk::{Walk, span};
use crate::accounts::total;
use crate::calendar::Day;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;

pub(super) const COLUMNS: Columns =
    Columns("party site collected awarded house_money fund_growth net pays");

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Party {
    Site(SiteName),
    /// Wagers from a table that the floor does not know, or from another pit's agent.
    UnknownSite,
    House,
    Fund,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    /// Contributions, less those of voided rounds.
    pub collected: Money,
    /// Awards and top-ups that the meters' books carry, less back-outs.
    pub awarded: Money,
    pub house_money: Money,
    pub fund_growth: Money,
    /// What the party owes, exactly. Below zero, it is owed.
    pub net: Money,
    /// `net` in whole cents. The fund takes up the fractions.
    pub pays: Money,
}

pub type Settlement = BTreeMap<Party, Share>;

pub async fn settlement<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
) -> anyhow::Result<Settlement> {
    let range = span(days);
    let mut walk = Walk::over(journal, range.clone()).await?;
    let held = |walk: &Walk<'_, S>| {
        let (_, Balance { amount, reserve }) = players_money(&walk.accounts, &walk.terms)?;
        total([amount, reserve])
    };
    let opening = held(&walk)?;

    let (mut parties, mut house) = (Settlement::new(), Share::default());
    while let Some(entry) = walk.next_before(range.end).await? {
        for Posting { account, change } in &entry.postings {
            let Books { contributions, awards, opening, seeds, adjustments, .. } = *change;
            if (contributions, awards) != Default::default() {
                let party = entry.site.clone().map_or(Party::UnknownSite, Party::Site);
                let site = parties.entry(party).or_default();
                site.collected = total([site.collected, contributions])?;
                site.awarded = total([site.awarded, awards])?;
            }
            house.house_money = total([house.house_money, change.house])?;
            // Setting a house prize moves no cash.
            if walk.terms.kind(account)? != Some(LinkKind::House) {
                house.house_money = total([house.house_money, opening, seeds, adjustments])?;
            }
        }
    }

    parties.insert(Party::House, house);
    for share in parties.values_mut() {
        share.net = share.collected - share.awarded + share.house_money;
        share.pays = (share.net + Money::from_micros(5_000)).floor_to_cent();
    }
    let fund_growth = held(&walk)? - opening;
    let pays = -total(parties.values().map(|share| share.pays))?;
    parties.insert(Party::Fund, Share { fund_growth, net: -fund_growth, pays, ..Share::default() });
    let left = total(parties.values().map(|share| share.net))?;
    ensure!(
        left == Money::ZERO,
        "the books are out by {}; run `pitlink audit verify`",
        left.dollars()
    );
    Ok(parties)
}

pub(super) fn cells(party: &Party, share: &Share) -> Vec<Cell> {
    let names = match party {
        Party::Site(site) => [Cell::text("site"), Cell::text(site)],
        Party::UnknownSite => [Cell::text("unknown-site"), Cell::Empty],
        Party::House => [Cell::text("house"), Cell::Empty],
        Party::Fund => [Cell::text("fund"), Cell::Empty],
    };
    let Share { collected, awarded, house_money, fund_growth, net, pays } = *share;
    let figures = [collected, awarded, house_money, fund_growth, net, pays].map(Cell::Money);
    names.into_iter().chain(figures).collect()
}
