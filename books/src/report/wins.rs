//! Win records: one for each award, on the day that it became payable. None names the player.

use jiff::civil::Date;
use pitlink_ledger::{
    Award, Dues, Entry, Fact, Hit, Level, PaymentStatus, Position, Timestamp, WinFlags, Working,
};
use pitlink_rules::{Card, Money};

use super::walk::{Walk, span};
use crate::accounts::total;
use crate::calendar::{Calendar, Day};
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;
use crate::tray;

pub(super) const COLUMNS: Columns = Columns(
    "[day] time [entry] hit [site] link [meter] table round seat [sensor] [wager] hand [cards] \
     amount [meter_before] [meter_after] [seed] [released] arithmetic confirmed_by \
     [confirmed_at] [keyed_at] [offline_seconds] [shortfall] [topped_up] [missed] in_doubt status \
     camera tax_form payment [owed] [paid] [owed_back] [withholding] [withheld]",
);

#[derive(Clone, Debug)]
pub struct Win {
    pub day: Date,
    /// The entry that made it payable.
    pub position: Position,
    pub at: Timestamp,
    /// As it now stands: it may since have been backed out.
    pub hit: Hit,
    pub award: Award,
    /// For the award and its top-ups, by the thresholds that were in force.
    pub flags: WinFlags,
}

pub async fn wins<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Win) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    with_dues(journal, days, |win, _| take(win)).await
}

/// What is to be paid on a win, and what has been.
#[derive(Clone, Copy)]
pub(super) struct Paying {
    /// As they now stand. `None` for a win that takes no record of payment.
    dues: Option<Dues>,
    /// On the award and its top-ups, by the floor that was in force.
    withholding: Option<Money>,
    withheld: Option<Money>,
}

pub(super) async fn with_dues<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Win, Paying) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (mut walk, mut hits) = (Walk::over(journal, span(days)).await?, journal.hits());
    for day in days {
        while let Some(entry) = walk.next_before(day.entries.end).await? {
            let Some(hit) = hits.of(&entry).await? else {
                continue;
            };
            let Some((hit, award)) = won_at(&entry, &walk, hit) else { continue };
            let won = total([award.amount, award.topped_up])?;
            let flags = walk.terms.controls.flags(won, hit.wager);
            let (position, at) = (entry.position, entry.at);
            let annex = hits.annex(hit.id).filter(|it| it.to_record > Money::ZERO);
            let payments = annex.map(|it| &it.payments).filter(|all| !all.is_empty());
            let withheld = payments.map(|all| total(all.iter().map(|it| it.handover.withheld)));
            let paying = Paying {
                dues: annex.map(|it| it.dues),
                withholding: walk.floor.withholding.and_then(|tax| tax.of(won, hit.wager)),
                withheld: withheld.transpose()?,
            };
            take(Win { day: day.date, position, at, hit, award, flags }, paying)?;
        }
    }
    Ok(())
}

/// The award that an entry made payable, if it made one. The hash chain covers the journal but not
/// the `stored` hit, so that gives only what can change afterwards, which `audit` holds against the
/// journal. Level 0 has no more of a fixed pay than its stored hit.
pub(super) fn won_at<S>(entry: &Entry, walk: &Walk<'_, S>, stored: &Hit) -> Option<(Hit, Award)> {
    let journalled = match (&entry.fact, &walk.annex.tray_pay) {
        (Fact::Award(hit), _) => (**hit).clone(),
        (_, Some(pay)) => tray::hit(entry, pay)?,
        (_, None) if walk.level == Level::ZERO => stored.clone(),
        (_, None) => return None,
    };
    let made_here = journalled.award().filter(|award| award.position == entry.position)?;
    // A fixed pay is payable from its keying, and has no award once it is withdrawn.
    let later = stored.award().or(journalled.share().map(|_| made_here))?;
    let (charged_to, topped_up) = (later.charged_to.clone(), later.topped_up);
    let award = Award { charged_to, topped_up, ..made_here.clone() };
    let (state, doubt, version) = (stored.state.clone(), stored.doubt, stored.version);
    Some((Hit { state, doubt, version, ..journalled }, award))
}

impl Win {
    pub fn arithmetic(&self) -> String {
        let Some(Working { before, share, winners, seed, released, after, .. }) =
            self.award.working
        else {
            return format!("{} on {}", self.hit.pay, self.hit.wager.dollars());
        };
        let mut text = format!("{share} of {}", before.dollars());
        if winners > 1 {
            text += &format!(" among {winners}");
        }
        if (seed, released) != (Money::ZERO, Money::ZERO) {
            text += &format!("; seed {}, from reserve {}", seed.dollars(), released.dollars());
        }
        format!("{text}; leaves {}", after.dollars())
    }

    pub(super) fn cells(&self, paying: Paying, calendar: &Calendar) -> Vec<Cell> {
        let Paying { dues, withholding, withheld } = paying;
        let tax = withholding.map(|tax| format!("; {} to withhold", tax.dollars()));
        let Win { hit, award, flags, .. } = self;
        let worked = |part: fn(Working) -> Money| Cell::money_if(award.working.map(part));
        let cards = hit.cards.iter().map(Card::to_string).reduce(|all, next| all + " " + &next);
        let meter = hit.share().map(|(path, _)| path.meter).or_else(|| award.charged_to.clone());
        vec![
            Cell::text(self.day),
            Cell::Text(calendar.show_stamp(self.at)),
            Cell::number(self.position.0),
            Cell::number(hit.id.0),
            Cell::text(&hit.site),
            Cell::text(&hit.link),
            Cell::text_if(meter),
            Cell::text(&hit.table),
            Cell::number(hit.round.0),
            Cell::number(hit.spot.seat.number()),
            Cell::number(u32::from(hit.spot.sensor)),
            Cell::Money(hit.wager),
            Cell::text(hit.hand),
            Cell::text_if(cards),
            Cell::Money(award.amount),
            worked(|working| working.before),
            worked(|working| working.after),
            worked(|working| working.seed),
            worked(|working| working.released),
            Cell::Text(self.arithmetic() + &tax.unwrap_or_default()),
            Cell::text_if(hit.decision.as_ref().map(|decision| &decision.by)),
            Cell::text_if(hit.decision.as_ref().map(|decision| calendar.show_stamp(decision.at))),
            Cell::Text(calendar.show_stamp(hit.keyed_at)),
            Cell::number_if(hit.offline.map(|offline| offline.as_secs())),
            Cell::Money(award.shortfall),
            Cell::Money(award.topped_up),
            Cell::Flag(hit.missed),
            Cell::Flag(hit.doubt.is_some()),
            Cell::text(hit.status()),
            Cell::Flag(flags.camera),
            Cell::Flag(flags.tax_form),
            Cell::text_if(PaymentStatus::of(hit, *flags, dues)),
            Cell::money_if(dues.map(|dues| dues.owed)),
            Cell::money_if(dues.map(|dues| dues.paid)),
            Cell::money_if(dues.map(|dues| dues.owed_back)),
            Cell::money_if(withholding),
            Cell::money_if(withheld),
        ]
    }
}
