//! A disk that can lose power, fill up or hang, and a wall clock that can jump, for one process.
//!
//! The C library in `shim/` is preloaded into the process, needs no privileges, and touches only
//! what lies below the process's data folder. This is the test's end of it.
//!
//! A power cut undoes the contents and lengths of files. It can first undo the names that no sync of
//! their folder has followed. It also gives the machine a new boot id.

mod damage;
mod library;
mod names;
mod undo;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use jiff::SignedDuration;
use pitlink::local::Process;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

pub use damage::{flip_byte, flip_in_largest_table, flip_mid_log, write_ahead_log};

/// The fields of `struct panel` in `shim/shim.h`.
#[derive(Clone, Copy)]
enum Slot {
    Full,
    Hung,
    FlushDelayMicros,
    ClockShiftNanos,
    Syncs,
    WritesRefused,
    CallsHeld,
    SendsAtOnce,
    SendsUnderNagle,
    LookupDelayMicros,
    LookupsSpoilt,
}

impl Slot {
    const PANEL_BYTES: usize = 88;

    fn offset(self) -> u64 {
        self as u64 * 8
    }
}

/// What the shim has seen over all of the process's runs: the proof that a fault struck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seen {
    pub syncs: u64,
    /// For lack of room.
    pub writes_refused: u64,
    /// While the disk hung, or by a flush delay.
    pub calls_held: u64,
    /// On TCP sockets with `TCP_NODELAY`.
    pub sends_at_once: u64,
    /// On TCP sockets without it.
    pub sends_under_nagle: u64,
}

/// The switches work at once, and stay as they are when the process restarts.
pub struct Disk {
    data_dir: PathBuf,
    control_dir: PathBuf,
    panel: File,
}

impl Disk {
    /// Takes effect at the process's next start. What its folder holds by then counts as synced.
    pub fn attach(process: &mut Process) -> anyhow::Result<Disk> {
        let disk = Disk::at(&process.data_dir())?;
        process.environment.extend(disk.environment()?);
        Ok(disk)
    }

    /// A disk for any program that is run with [`Disk::environment`].
    pub fn at(data_dir: &Path) -> anyhow::Result<Disk> {
        let (parent, name) = data_dir
            .parent()
            .zip(data_dir.file_name())
            .with_context(|| format!("{} cannot be a data folder", data_dir.display()))?;
        // The shim compares paths as the kernel spells them.
        let data_dir = parent.canonicalize()?.join(name);
        let control_dir = data_dir.with_extension("shim");
        fs::create_dir_all(control_dir.join("undo"))?;
        fs::create_dir_all(control_dir.join("names"))?;
        fs::write(control_dir.join("panel"), [0; Slot::PANEL_BYTES])?;
        let panel = File::options().read(true).write(true).open(control_dir.join("panel"))?;
        Ok(Disk { data_dir, control_dir, panel })
    }

    pub fn environment(&self) -> anyhow::Result<Vec<(OsString, OsString)>> {
        Ok(vec![
            ("LD_PRELOAD".into(), library::build()?.into()),
            ("PITLINK_SHIM_DATA".into(), self.data_dir.clone().into()),
            ("PITLINK_SHIM_CONTROL".into(), self.control_dir.clone().into()),
        ])
    }

    /// Puts every file back as it was at its last sync. The process must be dead. Returns the
    /// number of bytes that went.
    pub fn lose_unsynced(&self) -> anyhow::Result<u64> {
        self.cut_power(|_| 0)
    }

    /// The first half of a power cut on a file system that promises no more than POSIX does: every
    /// folder's names go back to its last sync. Returns the number of changes that were undone.
    pub fn lose_unsynced_names(&self) -> anyhow::Result<usize> {
        names::play_back(&self.data_dir, &self.control_dir.join("names"))
            .with_context(|| format!("cannot undo the names in {}", self.data_dir.display()))
    }

    /// Like [`Disk::lose_unsynced`], but a random first part of each file's unsynced tail stays.
    pub fn tear_unsynced(&self, seed: u64) -> anyhow::Result<u64> {
        let mut random = StdRng::seed_from_u64(seed);
        self.cut_power(|tail_bytes| random.random_range(0..=tail_bytes))
    }

    fn cut_power(&self, mut surviving: impl FnMut(u64) -> u64) -> anyhow::Result<u64> {
        fs::write(self.control_dir.join("boot_id"), format!("{:032x}\n", rand::random::<u128>()))?;
        names::forget(&self.control_dir.join("names"))?;
        undo::play_back(&self.data_dir, &self.control_dir.join("undo"), &mut surviving)
            .with_context(|| format!("cannot undo the writes in {}", self.data_dir.display()))
    }

    /// While it is full, whatever would lengthen a file fails with `ENOSPC`.
    pub fn set_full(&self, full: bool) -> anyhow::Result<()> {
        self.set(Slot::Full, full.into())
    }

    /// While it hangs, no write or sync returns. Reads do, as from the kernel's cache.
    pub fn set_hung(&self, hung: bool) -> anyhow::Result<()> {
        self.set(Slot::Hung, hung.into())
    }

    /// Slows every sync but a write-ahead log's, so that a small flush takes as long as a large one.
    pub fn set_flush_delay(&self, delay: Duration) -> anyhow::Result<()> {
        self.set(Slot::FlushDelayMicros, u32::try_from(delay.as_micros())?.into())
    }

    /// Sets the wall clock this far from the true time. Zero puts it right.
    pub fn shift_clock(&self, shift: SignedDuration) -> anyhow::Result<()> {
        self.set(Slot::ClockShiftNanos, shift.as_nanos().try_into()?)
    }

    /// How long a lookup of the name `loopback.test` takes. Without a time it fails.
    pub fn set_lookup_delay(&self, delay: Option<Duration>) -> anyhow::Result<()> {
        self.set(Slot::LookupDelayMicros, delay.map_or(Ok(-1), |it| it.as_micros().try_into())?)
    }

    /// How many were delayed or failed.
    pub fn lookups_spoilt(&self) -> io::Result<u64> {
        self.count(Slot::LookupsSpoilt)
    }

    fn count(&self, slot: Slot) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.panel.read_exact_at(&mut bytes, slot.offset()).map(|()| u64::from_ne_bytes(bytes))
    }

    pub fn seen(&self) -> anyhow::Result<Seen> {
        let count = |slot| self.count(slot);
        Ok(Seen {
            syncs: count(Slot::Syncs)?,
            writes_refused: count(Slot::WritesRefused)?,
            calls_held: count(Slot::CallsHeld)?,
            sends_at_once: count(Slot::SendsAtOnce)?,
            sends_under_nagle: count(Slot::SendsUnderNagle)?,
        })
    }

    fn set(&self, slot: Slot, value: i64) -> anyhow::Result<()> {
        Ok(self.panel.write_all_at(&value.to_ne_bytes(), slot.offset())?)
    }
}
