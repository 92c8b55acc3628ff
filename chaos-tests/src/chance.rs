//! Where a run's chance comes from.

use std::hash::{DefaultHasher, Hash, Hasher};

use rand::prelude::*;

/// Chance that depends on nothing but the run's seed and what it is for.
pub fn chance(seed: u64, purpose: impl Hash) -> StdRng {
    let mut hasher = DefaultHasher::new();
    (seed, purpose).hash(&mut hasher);
    StdRng::seed_from_u64(hasher.finish())
}
