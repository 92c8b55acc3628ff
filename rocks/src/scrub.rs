//! Verifying stored bytes again and again, slowly enough to disturb no play.

use std::io;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use crate::{Pace, is_damage};

const FIRST_REST: Duration = Duration::from_secs(1);
/// For each megabyte, or as long as it took to read if that is longer.
const PAUSE: Duration = Duration::from_millis(30);
/// A rest lasts this many times as long as the pass before it, within the two bounds.
const REST_FACTOR: u32 = 200;
const REST_MIN: Duration = Duration::from_secs(60);
const REST_MAX: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Default)]
pub struct Scrub {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    stopped: bool,
    hurried: bool,
    passed_at: Option<SystemTime>,
}

impl Scrub {
    /// Makes passes until it is stopped, or until two in a row find damage, which it returns. One
    /// alone may have met a file that was being replaced.
    pub fn run(&self, pass: impl Fn(Pace) -> io::Result<()>) -> Option<io::Error> {
        let (mut rest, mut suspected) = (FIRST_REST, false);
        loop {
            self.wait(rest).ok()?;
            let (began, mut resumed) = (Instant::now(), Instant::now());
            let found = pass(&mut || {
                self.wait(PAUSE.max(resumed.elapsed()))?;
                resumed = Instant::now();
                Ok(())
            });
            self.wait(Duration::ZERO).ok()?;
            let mut state = self.lock();
            let damaged = found.as_ref().is_err_and(is_damage);
            match found {
                Ok(()) => state.passed_at = Some(SystemTime::now()),
                Err(error) if damaged && suspected => return Some(error),
                Err(error) => tracing::warn!(%error, "a scrub did not pass, and will be repeated"),
            }
            (suspected, state.hurried) = (damaged, damaged);
            rest = (began.elapsed() * REST_FACTOR).clamp(REST_MIN, REST_MAX);
        }
    }

    /// Something has met damage. The pass in hand, or else a new one, goes at full speed.
    pub fn hurry(&self) {
        self.lock().hurried = true;
        self.changed.notify_all();
    }

    pub fn stop(&self) {
        self.lock().stopped = true;
        self.changed.notify_all();
    }

    /// When a pass last found everything sound.
    pub fn passed_at(&self) -> Option<SystemTime> {
        self.lock().passed_at
    }

    fn wait(&self, time: Duration) -> io::Result<()> {
        let calm = |state: &mut State| !state.stopped && !state.hurried;
        let waited = self.changed.wait_timeout_while(self.lock(), time, calm);
        let stopped = waited.unwrap_or_else(PoisonError::into_inner).0.stopped;
        if stopped { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
