//! How a pit dates its hits on the cluster's clock, through outages, reboots and new eras.

use std::time::Duration;

use pitlink_ledger::{ClusterTime, Code};
use pitlink_miniature::pits::Casino;
use pitlink_proto::{BootId, TimeSignal, Uptime};

use crate::driver::Driver;

fn time(era: u64, millis: u64) -> ClusterTime {
    (0..era).fold(ClusterTime(0), |it, _| it.next_era()).after(Duration::from_millis(millis))
}

struct Machine {
    driver: Driver,
    casino: Casino,
    uptime: Uptime,
}

impl Machine {
    /// It has been up for an hour, and has heard that it is second 100 of the first era.
    fn set() -> Machine {
        let mut casino = Casino::open();
        let driver = Driver::connected("north", &mut casino);
        let mut machine = Machine { driver, casino, uptime: Uptime::default() };
        machine.pass(3_600_000);
        machine.hear(time(1, 100_000), 0);
        machine.driver.play("N2 start 1 2 3");
        machine.driver.settle(&mut machine.casino);
        machine
    }

    fn pass(&mut self, millis: u64) {
        self.uptime.elapsed += Duration::from_millis(millis);
        self.driver.pit.set_uptime(self.uptime);
    }

    /// A signal that has taken `delay` to come, when it is truly `now`.
    fn hear(&mut self, now: ClusterTime, delay: u64) {
        let uptime = self.uptime.elapsed - Duration::from_millis(delay);
        let sent = ClusterTime(now.0 - delay);
        self.driver.pit.take_signal(TimeSignal { now: sent, uptime, arrived: sent, wanted: None });
    }

    fn key(&mut self, seat: u32) {
        self.driver.play(&format!("N2 hit {seat} three-sevens-suited"));
    }

    fn restart(&mut self) {
        let timepiece = self.driver.pit.timepiece();
        self.driver.restart();
        self.driver.pit = self.driver.pit.clone().with_timepiece(timepiece);
        self.pass(0);
    }

    fn reboot(&mut self) {
        self.uptime =
            Uptime { boot: BootId(self.uptime.boot.0 + 1), elapsed: Duration::from_secs(20) };
        self.restart();
    }

    /// Those of the hits that wait, in order.
    fn dates(&mut self) -> Vec<Option<ClusterTime>> {
        self.driver.hear(&self.casino);
        let mut pit = self.driver.pit.clone();
        let batch = pit.next_batch(self.driver.now);
        let dates = pit.dates(&batch);
        let hits =
            batch.iter().filter(|it| matches!(it.event.action, pitlink_ledger::Action::Hit(_)));
        hits.map(|it| dates.get(&it.event.id).copied()).collect()
    }
}

#[test]
fn the_clock_is_carried_through_an_outage_and_a_restart_and_the_watermark_waits_for_the_hit() {
    let mut machine = Machine::set();
    machine.pass(10_000);
    machine.restart();
    machine.key(1);
    machine.pass(50_000);
    machine.restart();
    machine.hear(time(1, 160_000), 0);
    assert_eq!(machine.dates(), [Some(time(1, 110_000))]);
    assert_eq!(machine.driver.pit.watermark(), Some(time(1, 110_000)));
    machine.driver.settle(&mut machine.casino);
    assert_eq!(machine.driver.pit.watermark(), Some(time(1, 160_000)));
}

#[test]
fn a_slow_signal_does_not_spoil_a_good_setting_and_alone_proves_nothing() {
    let mut machine = Machine::set();
    machine.pass(5_000);
    machine.hear(time(1, 105_000), 3_000);
    assert_eq!(machine.driver.pit.cluster_time(), Some(time(1, 105_000)));

    machine.reboot();
    machine.hear(time(1, 200_000), 3_000);
    machine.key(1);
    assert_eq!(machine.dates(), [None]);
    machine.pass(1_000);
    machine.hear(time(1, 201_000), 0);
    assert_eq!(machine.dates(), [Some(time(1, 200_000))]);
}

#[test]
fn a_clock_that_has_drifted_is_set_right_and_an_old_hit_keeps_the_time_that_it_had() {
    for drift in [-8_000, 8_000] {
        let mut machine = Machine::set();
        machine.key(1);
        machine.pass(86_400_000);
        let now = time(1, 86_500_000_u64.saturating_add_signed(drift));
        machine.hear(now, 0);
        assert_eq!(machine.driver.pit.cluster_time(), Some(now));
        assert_eq!(machine.dates(), [Some(time(1, 100_000))]);
    }
}

#[test]
fn only_a_hit_between_two_reboots_loses_its_time() {
    let mut machine = Machine::set();
    machine.key(1);
    machine.reboot();
    machine.driver.hear(&machine.casino);
    machine.key(2);
    machine.reboot();
    machine.key(3);
    machine.pass(7_000);
    machine.hear(time(1, 500_000), 0);
    let mut pit_dates = machine.dates();
    // Each start draws a new incarnation, which ends a batch.
    while pit_dates.len() < 3 {
        let reply = machine.driver.send(&mut machine.casino);
        machine.driver.pit.receive(reply, machine.driver.now);
        pit_dates.extend(machine.dates());
    }
    assert_eq!(pit_dates, [Some(time(1, 100_000)), None, Some(time(1, 493_000))]);
}

#[test]
fn a_hit_is_dated_in_the_era_in_which_it_was_keyed() {
    for (era, before) in [(2, Some(time(1, 110_000))), (3, None)] {
        let mut machine = Machine::set();
        machine.pass(10_000);
        machine.key(1);
        machine.pass(60_000);
        machine.key(2);
        machine.pass(5_000);
        machine.hear(time(era, 30_000), 0);
        assert_eq!(machine.dates(), [before, Some(time(era, 25_000))]);
    }
}

#[test]
fn only_an_idle_pit_signs_off_and_it_then_starts_no_round_until_it_is_signed_on() {
    let mut machine = Machine::set();
    machine.driver.settle(&mut machine.casino);
    assert!(!machine.driver.pit.sign_off(), "a round is open");
    machine.driver.play("N2 end");
    assert!(!machine.driver.pit.sign_off(), "an event waits");
    machine.driver.settle(&mut machine.casino);
    assert!(machine.driver.pit.sign_off());
    machine.driver.pit.sign_on();
    assert_eq!(machine.driver.try_line("N2 start 1"), Err(Code::NoQuorum));

    machine.restart();
    assert_eq!(machine.driver.try_line("N2 start 1"), Err(Code::NoQuorum));
    assert!(machine.driver.state("N2").sensors[0].unavailable);
    machine.driver.pit.sign_on();
    machine.driver.play("N2 start 1");
}
