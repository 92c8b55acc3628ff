//! Verifying the outbox's files in the background. Memory has every undelivered event, so damage that
//! is found while the agent runs loses none, whereas at its next start it would lose them all.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::{fs, io};

use pitlink_rocks::{Pace, Scrub};

use super::{OutboxError, schema};

/// Dropping it stops the scrub.
pub struct Scrubber {
    pub scrub: Arc<Scrub>,
    thread: Option<JoinHandle<()>>,
}

impl Scrubber {
    pub fn start(
        dir: PathBuf,
        found: impl FnOnce(OutboxError) + Send + 'static,
    ) -> io::Result<Scrubber> {
        let scrub = Arc::<Scrub>::default();
        let running = scrub.clone();
        let thread = thread::Builder::new().name("scrub".into()).spawn(move || {
            if let Some(error) = running.run(|pace| pass(&dir, pace)) {
                found(OutboxError { dir, trouble: error.into() });
            }
        })?;
        Ok(Scrubber { scrub, thread: Some(thread) })
    }

    /// It blocks.
    pub fn join(mut self) {
        self.scrub.stop();
        self.thread.take().map(JoinHandle::join);
    }
}

impl Drop for Scrubber {
    fn drop(&mut self) {
        self.scrub.stop();
    }
}

/// The database is another thread's, and goes on merging and deleting files.
fn pass(dir: &Path, pace: Pace) -> io::Result<()> {
    let names = || -> io::Result<BTreeSet<OsString>> {
        fs::read_dir(dir)?.map(|entry| Ok(entry?.file_name())).collect()
    };
    let before = names()?;
    schema().verify_on_disk(dir, pace).or_else(|error| match names()? == before {
        true => Err(error),
        false => Err(io::Error::other("the outbox's files changed meanwhile")),
    })
}
