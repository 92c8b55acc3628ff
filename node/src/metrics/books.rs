//! The ledger's figures: meters, hits and tables. Every replica reports the whole cluster's.

use std::collections::BTreeSet;
use std::time::{Duration, SystemTime};

use pitlink_ledger::{
    Books, ClusterTime, Dues, FixedPays, Hit, HitState, Hold, Ledger, LinkKind, LinkSpec,
    MeterSpec, PitName,
};
use pitlink_rules::{Money, Pay};
use pitlink_web::monitor::{Sample, Scrape};

/// Copied out, so that the ledger is not held while the answer is built.
pub(super) struct Figures {
    meters: Vec<MeterFigures>,
    suspense: Money,
    unconfirmed: usize,
    waiting: usize,
    in_doubt: usize,
    reconciling: bool,
    pits_missing: usize,
    pits_ahead: usize,
    dues: Dues,
    owed_awards: usize,
    oldest_owed: Option<SystemTime>,
    oldest_unconfirmed: Option<SystemTime>,
    held_awards: usize,
    longest_hold: Duration,
    holding_pits: BTreeSet<PitName>,
    tables: usize,
    tables_online: usize,
}

struct MeterFigures {
    labels: [String; 2],
    books: Books,
    dry_below: Option<Money>,
}

/// For charts and thresholds only: the books themselves are exact.
struct Dollars(Money);

impl Sample for Dollars {
    fn value(self) -> f64 {
        self.0.micros().value() / 1e6
    }
}

impl Figures {
    pub fn of(ledger: &Ledger, connected: &[PitName], now: Option<ClusterTime>) -> Figures {
        let holdups: Vec<_> = ledger.holdups().collect();
        let meters = ledger.links().filter(|link| !link.closed).flat_map(|link| {
            link.meters.iter().zip(&link.spec.meters).map(|(meter, spec)| MeterFigures {
                labels: [link.spec.name.to_string(), meter.name.to_string()],
                books: meter.books,
                dry_below: dry_below(&link.spec, spec),
            })
        });
        let hits =
            |wanted: fn(&Hit) -> bool| ledger.unsettled_hits().filter(move |hit| wanted(hit));
        let unconfirmed = || hits(|hit| hit.state == HitState::Unconfirmed);
        let oldest = unconfirmed().map(|hit| Duration::from_millis(hit.recorded_at.0)).min();
        let owed = || ledger.open_dues().filter(|(_, annex)| annex.dues.owed > Money::ZERO);
        // A paid award is owed anew from its top-up, which is no earlier than that payment.
        let owed_since = owed().filter_map(|(hit, annex)| {
            annex.payments.last().map(|payment| payment.at).or(Some(hit.award()?.at))
        });
        let owed_since = owed_since.min().map(|at| Duration::from_millis(at.0));
        let hold = || ledger.supplement().hold.iter();
        let online = connected.iter().flat_map(|pit| ledger.pit_tables(pit));
        Figures {
            meters: meters.collect(),
            suspense: ledger.head().suspense.held(),
            unconfirmed: unconfirmed().count(),
            waiting: hits(|hit| hit.state == HitState::Waiting).count(),
            in_doubt: hits(|hit| hit.doubt.is_some()).count(),
            reconciling: ledger.head().reconciling,
            pits_missing: hold().flat_map(Hold::missing).count(),
            pits_ahead: hold()
                .flat_map(|hold| hold.pits.values())
                .filter_map(|it| it.ahead)
                .count(),
            dues: ledger.supplement().dues,
            owed_awards: owed().count(),
            oldest_owed: owed_since.and_then(|since| SystemTime::UNIX_EPOCH.checked_add(since)),
            oldest_unconfirmed: oldest.and_then(|since| SystemTime::UNIX_EPOCH.checked_add(since)),
            held_awards: holdups.len(),
            longest_hold: holdups
                .iter()
                .filter_map(|it| Some(it.lasted(now?)))
                .max()
                .unwrap_or_default(),
            holding_pits: holdups.into_iter().flat_map(|it| it.pits).collect(),
            tables: ledger.tables().filter(|table| !table.retired).count(),
            tables_online: online.filter(|table| !table.retired).count(),
        }
    }

    pub fn report(&self, scrape: &mut Scrape) {
        let mut meters = |name, help, figure: fn(&MeterFigures) -> Option<Money>| {
            let rows = self.meters.iter();
            let rows = rows.filter_map(|it| Some((it.labels.clone(), Dollars(figure(it)?))));
            scrape.gauges(name, help, ["link", "meter"], rows);
        };
        meters("pitlink_meter_amount_dollars", "The meter.", |it| Some(it.books.amount));
        meters("pitlink_meter_reserve_dollars", "Its reserve.", |it| Some(it.books.reserve));
        meters("pitlink_meter_wagered_dollars", "Its link's stakes.", |it| Some(it.books.wagered));
        meters("pitlink_meter_awarded_dollars", "Its awards.", |it| Some(it.books.awards));
        meters("pitlink_meter_house_dollars", "House money besides seeds.", |it| {
            Some(it.books.house)
        });
        meters("pitlink_meter_dry_below_dollars", "Below this it runs dry.", |it| it.dry_below);

        scrape.gauge(
            "pitlink_suspense_dollars",
            "Wagers held in suspense.",
            Dollars(self.suspense),
        );
        scrape.gauges(
            "pitlink_unsettled_hits",
            "Percentage hits that have no amount yet.",
            ["status"],
            [(["unconfirmed".into()], self.unconfirmed), (["waiting".into()], self.waiting)],
        );
        scrape.gauge(
            "pitlink_oldest_undecided_hit_age_seconds",
            "How long ago the oldest unconfirmed hit committed, or 0.",
            self.oldest_unconfirmed.and_then(|at| at.elapsed().ok()).unwrap_or_default(),
        );
        scrape.gauge(
            "pitlink_hits_in_doubt",
            "Unsettled hits that may have been paid before a restore.",
            self.in_doubt,
        );
        scrape.gauge(
            "pitlink_reconciling",
            "1 while the jackpots are closed, because the books may lack a part of their history.",
            self.reconciling,
        );
        scrape.gauge(
            "pitlink_pits_missing",
            "Pits that the closed jackpots wait for.",
            self.pits_missing,
        );
        scrape.gauge(
            "pitlink_pits_ahead",
            "Pits that have seen a history which the books lack, until the jackpots reopen.",
            self.pits_ahead,
        );
        scrape.gauge(
            "pitlink_owed_awards",
            "Awards whose payment is not recorded.",
            self.owed_awards,
        );
        scrape.gauge("pitlink_owed_dollars", "What is owed on them.", Dollars(self.dues.owed));
        scrape.gauge(
            "pitlink_owed_back_dollars",
            "Paid on awards that were then backed out.",
            Dollars(self.dues.owed_back),
        );
        scrape.gauge(
            "pitlink_oldest_owed_award_age_seconds",
            "How long the oldest of them has been owed, or 0.",
            self.oldest_owed.and_then(|at| at.elapsed().ok()).unwrap_or_default(),
        );
        scrape.gauge(
            "pitlink_held_awards",
            "Meters whose next award waits for nothing but pits.",
            self.held_awards,
        );
        scrape.gauge(
            "pitlink_longest_hold_seconds",
            "How long ago the oldest of those was keyed, or 0.",
            self.longest_hold,
        );
        scrape.gauges(
            "pitlink_pit_holding",
            "1 for each pit that one of those waits for.",
            ["pit"],
            self.holding_pits.iter().map(|pit| ([pit.to_string()], true)),
        );
        scrape.gauge("pitlink_tables", "Tables on the floor.", self.tables);
        scrape.gauge(
            "pitlink_tables_online",
            "Tables whose agent has a session with this node.",
            self.tables_online,
        );
    }
}

/// The seed, or the largest fixed pay that can come off this meter. A house prize never runs dry.
fn dry_below(link: &LinkSpec, meter: &MeterSpec) -> Option<Money> {
    let charged = link.fixed_pays == FixedPays::Meter && link.meters.first() == Some(meter);
    let fixed = link.paytable.rows.iter().filter_map(|row| match row.pay {
        Pay::Fixed(times) if charged => link.wager.checked_times(times),
        _ => None,
    });
    (link.kind == LinkKind::Progressive).then(|| fixed.fold(meter.seed, Ord::max))
}
