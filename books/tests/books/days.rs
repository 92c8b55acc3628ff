//! Gaming days: their hours, their entries, and what it takes to find them.

use jiff::tz::{self, TimeZoneDatabase};
use pitlink_books::calendar::{Calendar, Day};
use pitlink_books::report;
use pitlink_ledger::limits::READINGS_INTERVAL;
use pitlink_ledger::{Controls, Position, Timestamp};
use pitlink_miniature::ledger::{Casino, Expect, FULL, money, parse};

use crate::recorded::{Recorded, into, moment};

const HOUR: u64 = 60 * 60 * 1_000;

fn pacific(day_start_hour: u32) -> Controls {
    let time_zone = Some(parse("America/Los_Angeles"));
    Controls { time_zone, day_start_hour, ..Controls::default() }
}

fn lengths(days: &[Day]) -> Vec<u64> {
    days.iter().map(|day| day.entries.end.0 - day.entries.start.0).collect()
}

/// One wager at each of these times.
fn wagers_at(controls: Controls, times: impl IntoIterator<Item = u64>) -> Casino {
    let mut casino = Casino::with(|floor| floor.controls = controls);
    for time in times {
        casino.clock = Some(Timestamp(time));
        casino.start("N1", "1");
    }
    casino
}

fn hourly(from: &str, hours: u64) -> impl Iterator<Item = u64> {
    let from = moment(from).0;
    (0..hours).map(move |hour| from + hour * HOUR)
}

#[tokio::test]
async fn the_days_on_which_the_clocks_change_have_23_and_25_hours() {
    let times = || hourly("2026-03-05T00:00Z", 150).chain(hourly("2026-10-29T00:00Z", 150));
    for (hour, spring, autumn) in [
        (6, [23, 24, 24], [25, 24, 24]),
        (0, [24, 23, 24], [24, 25, 24]),
        // On 8 March there is no 02:00, and on 1 November there are two 01:00s.
        (2, [24, 23, 24], [25, 24, 24]),
        (1, [24, 23, 24], [24, 25, 24]),
    ] {
        let recorded = Recorded::of(&wagers_at(pacific(hour), times()));
        assert_eq!(lengths(&recorded.days("2026-03-07", "2026-03-09").await), spring, "{hour}");
        assert_eq!(lengths(&recorded.days("2026-10-31", "2026-11-02").await), autumn, "{hour}");
    }
}

#[test]
fn a_moment_belongs_to_the_day_that_began_last() {
    let day = |hour, time| {
        Calendar::new(&pacific(hour), tz::db()).unwrap().day_of(parse(time)).unwrap().to_string()
    };
    assert_eq!(day(6, "2026-07-02T05:59:59-07:00"), "2026-07-01");
    assert_eq!(day(6, "2026-07-02T06:00:00-07:00"), "2026-07-02");
    assert_eq!(day(2, "2026-03-08T01:59:59-08:00"), "2026-03-07");
    assert_eq!(day(2, "2026-03-08T03:00:00-07:00"), "2026-03-08");
    assert_eq!(day(1, "2026-11-01T01:00:00-07:00"), "2026-11-01");
}

#[test]
fn without_a_time_zone_database_utc_works_and_another_zone_fails_clearly() {
    let none = TimeZoneDatabase::none();
    let utc = Calendar::new(&Controls::default(), &none).unwrap();
    assert_eq!(utc.show(utc.start_of(parse("2026-03-08")).unwrap()), "2026-03-08T00:00:00+00:00");
    assert!(
        Calendar::new(&pacific(6), &none).unwrap_err().to_string().contains("Install the tzdata")
    );
}

#[tokio::test]
async fn days_asked_for_one_by_one_share_out_the_entries_whatever_the_clocks_do() {
    let start = moment("2026-06-01T00:00Z").0;
    for stride in [7_919, 104_729, 15_485_863] {
        let scrambled = (0..300_u64).map(|n| start + (n * n * stride) % (8 * 24) * HOUR);
        let recorded = Recorded::of(&wagers_at(Controls::default(), scrambled));
        let (mut next, mut wagers) = (Position(6), 0);
        for date in (1..=8).map(|day| format!("2026-06-0{day}")) {
            let (days, mut lines) = (recorded.days(&date, &date).await, Vec::new());
            assert!(days[0].entries.start == next && next <= days[0].entries.end, "{days:?}");
            next = days[0].entries.end;
            report::meters(&recorded.journal().await, &days, into(&mut lines)).await.unwrap();
            wagers += lines[0].change.wagers;
        }
        assert_eq!((next, wagers), (Position(306), 300));
    }
}

#[tokio::test]
async fn a_leader_with_a_wild_clock_disturbs_no_other_day() {
    for wild in [0, moment("2099-01-01T00:00Z").0] {
        // Entries 511 to 513 lie at the very top of the search, in the middle of 22 June.
        let times = hourly("2026-06-01T00:00Z", 40 * 24).zip(6..);
        let times = times.map(|(time, at)| if (511..=513).contains(&at) { wild } else { time });
        let recorded = Recorded::of(&wagers_at(Controls::default(), times));
        let days = lengths(&recorded.days("2026-06-01", "2026-07-10").await);
        assert!(days[..20].iter().chain(&days[23..]).all(|entries| *entries == 24), "{days:?}");
    }
}

#[tokio::test]
async fn a_days_report_reads_no_more_as_history_grows_and_has_the_terms_then_in_force() {
    const A_DAY: u64 = 1_440;
    let start = moment("2026-06-01T00:00Z").0;
    let mut casino = Casino::usual();
    let mut early = None;
    for minute in 0..45 * A_DAY {
        casino.clock = Some(Timestamp(start + minute * 60_000));
        if minute == 10 {
            casino.change_floor(|floor| floor.controls.camera_over = money("1000000")).taken();
        }
        if minute == 16 * A_DAY {
            early = Some(Recorded::of(&casino));
        }
        casino.start("N1", "1");
    }
    casino.win("N2", FULL);
    casino.clock = Some(moment("2026-07-16T12:00Z"));
    casino.change_floor(|floor| floor.controls.camera_over = money("1")).taken();
    let (early, late) = (early.unwrap(), Recorded::of(&casino));

    let mut read = Vec::new();
    for (recorded, date, days_before) in
        [(&early, "2026-06-15", 14), (&late, "2026-06-15", 14), (&late, "2026-07-12", 41)]
    {
        recorded.rows_read.set(0);
        let (days, mut lines) = (recorded.days(date, date).await, Vec::new());
        report::meters(&recorded.journal().await, &days, into(&mut lines)).await.unwrap();
        assert_eq!(lines[0].opening.amount, money("50000") + money("288").times(days_before));
        assert_eq!(
            (lines[0].change.wagers, lines[0].change.contributions),
            (1_440, money("345.60"))
        );
        read.push(recorded.rows_read.get() as u64);
    }
    // Back to the readings and on from them, the day itself, and the search.
    let most = 2 * READINGS_INTERVAL + 1_000 + A_DAY + 300;
    assert!(read.iter().all(|read| *read < most) && read[1].abs_diff(read[0]) < 100, "{read:?}");
    assert!(late.rows.len() as u64 > 2 * most);

    let (days, mut wins) = (late.days("2026-07-15", "2026-07-15").await, Vec::new());
    report::wins(&late.journal().await, &days, into(&mut wins)).await.unwrap();
    assert_eq!((wins[0].award.amount, wins[0].flags.camera), (money("62960.20"), false));
}
