//! What holds for any log.

mod invariants;
mod model;
mod seat_order;

use proptest::test_runner::{Config, RngSeed};

/// Every run tries the same cases, so a failure can be repeated. `PROPTEST_CASES` asks for more.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
