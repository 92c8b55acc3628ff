//! The ledger and the agents' table logic, together in one thread, on a network and disks that a
//! seed controls.
//!
//! A schedule deals rounds while messages are reordered, repeated and lost, agents crash or are
//! wiped, and the ledger restarts from its rows. Then the faults stop, everything is delivered and
//! decided, and the books are checked against the simulation's own tally and arithmetic. The
//! link of half the schedules is first-keyed.
//!
//! `PITLINK_SIMULATION_SEED=N` replays one schedule and prints its steps.
//! `PITLINK_SIMULATION_SCHEDULES=N` runs more or fewer than 10,000.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod agent;
mod cluster;
mod keyings;
mod model;
mod tally;
mod world;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use cluster::Cluster;
use world::World;

const SCHEDULES: u64 = 10_000;

/// A mistake in the simulated surroundings, which the checks must notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bug {
    /// The agent's disk ignores syncs.
    NoSync,
    /// The ledger's store cannot find the events that it has.
    NoEventIndex,
    /// The ledger's store skips changed links.
    StaleRows,
    /// Awards go from the dealer's left.
    MirroredSeats,
    /// Views stop reaching the agents.
    FrozenViews,
    /// Hits reach the ledger without their dates.
    NoDates,
    /// An agent gives its word while an earlier hit is on its way.
    HastyWatermarks,
}

/// How often each thing worth testing happened.
type Coverage = BTreeMap<&'static str, u64>;

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}")))
}

fn open(bug: Option<Bug>) -> [Cluster; 2] {
    [false, true].map(|first_keyed| Cluster::open(bug, first_keyed))
}

fn run(
    opened: &[Cluster; 2],
    seed: u64,
    bug: Option<Bug>,
    verbose: bool,
) -> Result<Coverage, String> {
    // Not the lowest bit, by which two threads share the seeds out.
    let opened = &opened[usize::from(seed & 2 == 0)];
    let schedule = AssertUnwindSafe(|| World::new(opened.clone(), seed, bug, verbose).run());
    let outcome = catch_unwind(schedule).unwrap_or_else(|_| Err(anyhow::anyhow!("it panicked")));
    outcome.map_err(|error| format!("{error:#}\nreplay it with PITLINK_SIMULATION_SEED={seed}"))
}

#[test]
fn no_schedule_loses_a_wager_or_pays_wrongly() {
    let opened = &open(None);
    if let Some(seed) = setting("PITLINK_SIMULATION_SEED") {
        run(opened, seed, None, true).unwrap_or_else(|failure| panic!("{failure}"));
        return;
    }
    let schedules = setting("PITLINK_SIMULATION_SCHEDULES").unwrap_or(SCHEDULES);
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let share = |first| {
        let mut total = Coverage::new();
        for seed in (first..schedules).step_by(threads) {
            let seen = run(opened, seed, None, false).unwrap_or_else(|failure| panic!("{failure}"));
            seen.into_keys().for_each(|what| *total.entry(what).or_default() += 1);
        }
        total
    };
    let mut total = Coverage::new();
    thread::scope(|scope| {
        let shares: Vec<_> = (0..threads as u64).map(|at| scope.spawn(move || share(at))).collect();
        for (what, count) in shares.into_iter().flat_map(|share| share.join().unwrap()) {
            *total.entry(what).or_default() += count;
        }
    });

    println!("of {schedules} schedules, so many had: {total:#?}");
    for what in world::WORTH_TESTING {
        let count = total.get(what).copied().unwrap_or_default();
        assert!(count >= schedules / 100, "only {count} of {schedules} schedules had {what}");
    }
}

#[test]
fn a_seed_gives_the_same_schedule_every_time() {
    let opened = open(None);
    let [first, again, other] = [7, 7, 8].map(|seed| run(&opened, seed, None, false).unwrap());
    assert_eq!(first, again);
    assert_ne!(first, other);
}

#[test]
fn each_planted_bug_is_caught_by_its_check() {
    for (bug, check) in [
        (Bug::NoSync, "exactly once"),
        (Bug::NoEventIndex, "exactly once"),
        (Bug::StaleRows, "conservation"),
        (Bug::MirroredSeats, "order of awards"),
        (Bug::FrozenViews, "convergence"),
        (Bug::NoDates, "first keyed"),
        (Bug::HastyWatermarks, "first keyed"),
    ] {
        let opened = open(Some(bug));
        let mut failures = (0..500).filter_map(|seed| run(&opened, seed, Some(bug), false).err());
        assert!(failures.any(|failure| failure.starts_with(check)), "{check} missed {bug:?}");
    }
}
