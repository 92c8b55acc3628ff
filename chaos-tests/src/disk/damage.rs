//! Spoiling what a stopped process had safely on disk.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::undo::files_below;

/// RocksDB writes its log in blocks of this size, and may pad the end of each.
const BLOCK_BYTES: u64 = 32 << 10;
const PADDING_BYTES_MAX: u64 = 6;

/// The newest write-ahead file that holds anything: of a node's Raft log, or of an agent's outbox.
pub fn write_ahead_log(data_dir: &Path) -> anyhow::Result<PathBuf> {
    let database = data_dir.join(if data_dir.join("outbox").is_dir() { "outbox" } else { "log" });
    let paths = fs::read_dir(&database)?.flatten().map(|entry| entry.path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "log"))
        .filter(|path| path.metadata().is_ok_and(|file| file.len() > 0))
        .max()
        .with_context(|| format!("{} has no write-ahead log", database.display()))
}

/// Inverts a byte, two thirds along, of the largest table file below `dir`. That may be running.
pub fn flip_in_largest_table(dir: &Path) -> anyhow::Result<()> {
    let mut tables = files_below(dir)?;
    tables.retain(|path| path.extension().is_some_and(|extension| extension == "sst"));
    let sized = tables.into_iter().filter_map(|path| Some((path.metadata().ok()?.len(), path)));
    let (length, table) = sized.max().with_context(|| format!("{} has no table", dir.display()))?;
    flip_byte(&table, length / 3 * 2)
}

/// Inverts one byte. Doing it again mends the file.
pub fn flip_byte(path: &Path, offset: u64) -> anyhow::Result<()> {
    let file = File::options().read(true).write(true).open(path)?;
    let mut byte = [0];
    file.read_exact_at(&mut byte, offset)?;
    Ok(file.write_all_at(&[!byte[0]], offset)?)
}

/// Inverts a byte halfway along the write-ahead log, and says which. After
/// [`Disk::lose_unsynced`](super::Disk::lose_unsynced) that byte is sure to be a synced one.
pub fn flip_mid_log(data_dir: &Path) -> anyhow::Result<(PathBuf, u64)> {
    let log = write_ahead_log(data_dir)?;
    let mut offset = log.metadata()?.len() / 2;
    ensure!(offset > 0, "{} is too short to damage", log.display());
    if BLOCK_BYTES - offset % BLOCK_BYTES <= PADDING_BYTES_MAX {
        offset -= PADDING_BYTES_MAX;
    }
    flip_byte(&log, offset)?;
    Ok((log, offset))
}
