//! Waiting, for a bounded time.

use std::time::Duration;

use anyhow::Context;
use tokio::time::{Instant, sleep, timeout_at};

/// How long anything may take before it counts as stuck, on the slowest machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `check` gives a value. An error means "not yet"; the last one is reported.
pub async fn until<T, F>(what: &str, mut check: impl FnMut() -> F) -> anyhow::Result<T>
where
    F: Future<Output = anyhow::Result<T>>,
{
    let deadline = Instant::now() + PATIENCE;
    let mut last = anyhow::anyhow!("no answer");
    while let Ok(result) = timeout_at(deadline, check()).await {
        match result {
            Ok(value) => return Ok(value),
            Err(error) => last = error,
        }
        if Instant::now() >= deadline {
            break;
        }
        sleep(Duration::from_millis(20)).await;
    }
    Err(last).with_context(|| format!("gave up waiting for {what}"))
}
