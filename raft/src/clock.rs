//! A node's reading of the cluster's clock.
//!
//! The nodes pass their readings on with every check of the quorum, and each sets its own forward to
//! any that is later. A reading is older when it arrives than it says, so nobody ever gets ahead of
//! the fastest of them, and the clock never goes back. It needs no leader, and no entry in the log.
//!
//! A small file keeps the setting for the next start of the process. After a reboot it tells only the
//! era, and the node takes the time from the others.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pitlink_ledger::ClusterTime;
use pitlink_proto::{BootId, JournalHash, Setting, Uptime};

use crate::data_dir::sync_dir;

/// The file is written again once it is this far behind.
const UNSAVED_MAX: Duration = Duration::from_millis(100);

pub struct Clock {
    file: PathBuf,
    known: Mutex<Known>,
}

#[derive(Clone, Copy, Default)]
struct Known {
    setting: Option<Setting>,
    saved: Option<Setting>,
    /// What it read when the file was written.
    saved_at: ClusterTime,
}

impl Clock {
    /// A file that is missing or damaged counts as a reboot. It blocks.
    pub(crate) fn open(file: PathBuf) -> Clock {
        let known = fs::read(&file).ok().and_then(|bytes| decode(&bytes)).unwrap_or_default();
        Clock { file, known: Mutex::new(known) }
    }

    /// `None` until this node has the time.
    pub fn now(&self) -> Option<ClusterTime> {
        self.known().setting?.read(Uptime::now())
    }

    /// Sets it forward to what some node has read, unless that is zero, and returns the time.
    pub fn advance(&self, to: ClusterTime) -> ClusterTime {
        let (mut known, uptime) = (self.known(), Uptime::now());
        let now = known.setting.and_then(|setting| setting.read(uptime)).unwrap_or_default();
        if to > now {
            known.setting = Some(Setting::new(uptime, to));
        }
        now.max(to)
    }

    /// For when no node has the time. `entered` is the latest that the ledger has.
    pub fn begin_era(&self, entered: ClusterTime) -> ClusterTime {
        let latest = self.known().saved_at.max(entered);
        self.advance(latest.next_era())
    }

    pub(crate) fn is_unsaved(&self) -> bool {
        let (known, uptime) = (*self.known(), Uptime::now());
        let read =
            |setting: Option<Setting>| setting.and_then(|it| it.read(uptime)).unwrap_or_default();
        read(known.setting).since(read(known.saved)) >= UNSAVED_MAX
    }

    /// It blocks.
    pub(crate) fn save(&self) -> io::Result<()> {
        let (Known { setting, saved_at, .. }, uptime) = (*self.known(), Uptime::now());
        let Some((setting, now)) = setting.and_then(|it| Some((it, it.read(uptime)?))) else {
            return Ok(());
        };
        // In place, since a file that is renamed over it without a sync may outlast a power cut empty.
        let mut file = File::options().write(true).create(true).truncate(false).open(&self.file)?;
        let bytes = encode([setting.boot.0, setting.offset, now.0]);
        file.write_all(&bytes).and_then(|()| file.set_len(bytes.len() as u64))?;
        // Only the era means anything after a power cut.
        if now.era() != saved_at.era() {
            file.sync_all()?;
            self.file.parent().map_or(Ok(()), sync_dir)?;
        }
        let mut known = self.known();
        (known.saved, known.saved_at) = (Some(setting), now);
        Ok(())
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// With a checksum, since one wrong bit would set the whole cluster's clock forward for good.
fn encode(numbers: [u64; 3]) -> Vec<u8> {
    let bytes = numbers.map(u64::to_be_bytes).concat();
    [&bytes[..], &JournalHash::default().followed_by(&bytes).0].concat()
}

fn decode(bytes: &[u8]) -> Option<Known> {
    let numbers = bytes.as_chunks().0.first_chunk::<3>()?.map(u64::from_be_bytes);
    let [boot, offset, saved_at] = numbers;
    let setting = Some(Setting { boot: BootId(boot), offset });
    (encode(numbers) == bytes).then_some(Known {
        setting,
        saved: setting,
        saved_at: saved_at.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn started(dir: &tempfile::TempDir) -> (Clock, ClusterTime) {
        let clock = Clock::open(dir.path().join("clock"));
        assert_eq!(clock.advance(ClusterTime(0)), ClusterTime(0));
        assert_eq!(clock.now(), None);
        let time = clock.advance(clock.begin_era(ClusterTime(0)).after(Duration::from_secs(3_600)));
        clock.save().unwrap();
        (clock, time)
    }

    #[test]
    fn it_runs_on_through_a_restart_and_never_goes_back() {
        let dir = tempfile::tempdir().unwrap();
        let (clock, time) = started(&dir);
        let again = Clock::open(clock.file);
        assert!(again.advance(time.start_of_era()) >= time);
        assert_eq!(again.now().unwrap().era(), 1);
    }

    #[test]
    fn after_a_reboot_it_knows_only_the_era() {
        let dir = tempfile::tempdir().unwrap();
        let (clock, time) = started(&dir);
        fs::write(&clock.file, encode([!Uptime::now().boot.0, 0, time.0])).unwrap();
        let again = Clock::open(clock.file);
        assert_eq!(again.now(), None);
        assert_eq!(again.begin_era(ClusterTime(0)).era(), 2);
    }

    #[test]
    fn a_damaged_file_sets_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let (clock, _) = started(&dir);
        let sound = fs::read(&clock.file).unwrap();
        for index in 0..sound.len() {
            let mut flipped = sound.clone();
            flipped[index] ^= 1;
            assert!(decode(&flipped).is_none() && decode(&sound[..index]).is_none());
        }
    }
}
