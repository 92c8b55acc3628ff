//! What a node's log, its state and an agent's outbox have in common as RocksDB folders.
//!
//! A [`Schema`] opens one whatever a power cut left behind its last sync, and refuses one that has
//! lost something synced: a [`Witness`] tells the two apart. RocksDB checks a block only when
//! something reads it, so [`Schema::verify`] reads them all, and a [`Scrub`] does that for ever.
//!
//! Everything here blocks. An error for which [`is_damage`] holds means that the stored bytes are
//! wrong. Any other is trouble with the machine, such as a full disk.

mod opening;
mod records;
mod scrub;
#[cfg(test)]
mod tests;
mod verification;
mod witness;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rocksdb::{DBCompressionType, LogLevel, Options};
use rustix::process::{Resource, getrlimit};

pub use scrub::Scrub;
pub use verification::{Pace, unpaced};
pub use witness::Witness;

/// How a database is opened.
pub struct Schema {
    pub options: Options,
    /// At least one. The default family need not be among them.
    pub families: Vec<(&'static str, Options)>,
}

/// What every database begins from.
pub fn options() -> Options {
    let mut options = Options::default();
    options.set_compression_type(DBCompressionType::None);
    options.set_log_level(LogLevel::Warn);
    options.set_keep_log_file_num(2);
    options.set_stats_dump_period_sec(0);
    // Several databases can be open at once, and the sockets need their share.
    let descriptors = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    options.set_max_open_files((descriptors / 8).min(192).try_into().unwrap_or(i32::MAX));
    options
}

pub fn is_damage(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidData
}

fn damage(cause: impl Into<Box<dyn Error + Send + Sync>>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// RocksDB passes on the operating system's error only as text.
pub fn classified(error: rocksdb::Error) -> io::Error {
    let unreadable = ["Input/output error", "No such file or directory"];
    let damaged = error.kind() == rocksdb::ErrorKind::Corruption
        || unreadable.iter().any(|words| error.as_ref().contains(words));
    if damaged { damage(error) } else { io::Error::other(error) }
}

fn manifest(dir: &Path) -> Option<PathBuf> {
    Some(dir.join(fs::read_to_string(dir.join("CURRENT")).ok()?.trim_end()))
}

/// None if the folder is missing.
fn files_in(dir: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(dir) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    Ok(paths)
}
