//! Which stored format this build reads and writes.
//!
//! The format follows the rules level, not the binary. So until a cluster is upgraded, the older
//! binary can be put back on any node, and from then on it refuses the data by name.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pitlink_ledger::Level;
use pitlink_ledger::faults::crash_point;

/// The newest version of everything in a data folder, and of snapshots. All before it are read too.
pub const FORMAT: u32 = Format::of(Level::NEWEST).0;

/// How a data folder's file `format` begins. The number follows, and is rewritten in place: the file
/// holds the folder's lock, and one byte is written whole or not at all.
pub(crate) const HEADING: &str = "pitlink data format ";
const _: () = assert!(FORMAT < 10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Format(u32);

impl Format {
    pub const fn of(level: Level) -> Format {
        Format(level.0.saturating_add(1))
    }

    /// `None` unless this build reads it.
    pub fn known(number: u32) -> Option<Format> {
        (1..=FORMAT).contains(&number).then_some(Format(number))
    }

    /// Only as [`Format::number`] prints.
    pub fn written(text: &str) -> Option<Format> {
        (1..=FORMAT).find(|number| number.to_string() == text).map(Format)
    }

    pub fn number(self) -> u32 {
        self.0
    }

    pub fn level(self) -> Level {
        Level(self.0 - 1)
    }
}

/// The format that a state's folder claims. It is never below that of what the folder holds.
pub(crate) struct FormatMark {
    /// `None` for a state that is in no data folder.
    file: Option<PathBuf>,
    format: Mutex<Format>,
}

impl FormatMark {
    pub fn new(file: PathBuf, format: Format) -> FormatMark {
        FormatMark { file: Some(file), format: Mutex::new(format) }
    }

    pub fn unwritten() -> FormatMark {
        FormatMark { file: None, format: Mutex::new(Format::of(Level::ZERO)) }
    }

    pub fn get(&self) -> Format {
        *self.format.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Call it before anything of this level is stored. It blocks.
    pub fn raise(&self, level: Level) -> io::Result<()> {
        let needed = Format::of(level.min(Level::NEWEST));
        if needed <= self.get() {
            return Ok(());
        }
        crash_point("before-format-mark");
        if let Some(path) = &self.file {
            let file = File::options().write(true).open(path)?;
            file.write_all_at(needed.0.to_string().as_bytes(), HEADING.len() as u64)?;
            file.sync_all()?;
        }
        let mut format = self.format.lock().unwrap_or_else(PoisonError::into_inner);
        *format = needed.max(*format);
        Ok(())
    }
}
