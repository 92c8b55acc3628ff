//! Playing back the records that `shim/undo.c` keeps.

use std::fs::{self, File, Metadata};
use std::io::ErrorKind;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use anyhow::Context;

/// `surviving` says how much of an unsynced tail stays. Returns the number of bytes undone.
pub(super) fn play_back(
    data_dir: &Path,
    records: &Path,
    surviving: &mut impl FnMut(u64) -> u64,
) -> anyhow::Result<u64> {
    let mut lost_bytes = 0;
    for path in files_below(data_dir)? {
        let record = records.join(record_name(&path.metadata()?));
        // Once played it is removed, so a second name of the same file finds none.
        if record.exists() {
            lost_bytes += restore(&path, &fs::read(&record)?, surviving)?;
            fs::remove_file(record)?;
        }
    }
    // The rest are of deleted files.
    fs::remove_dir_all(records)?;
    fs::create_dir(records)?;
    Ok(lost_bytes)
}

pub(super) fn record_name(file: &Metadata) -> String {
    let born = file.created().ok().and_then(|born| born.duration_since(UNIX_EPOCH).ok());
    format!("{}-{}", file.ino(), born.unwrap_or_default().as_nanos())
}

fn restore(
    path: &Path,
    record: &[u8],
    surviving: &mut impl FnMut(u64) -> u64,
) -> anyhow::Result<u64> {
    let Some((end @ 1.., synced_length, _)) = two_numbers(record) else { return Ok(0) };
    let mut rest = record.get(16..usize::try_from(end)?).context("an undo record is short")?;
    let mut pieces = Vec::new();
    while let Some((offset, length, after)) = two_numbers(rest) {
        let bytes;
        (bytes, rest) = after.split_at_checked(length.try_into()?).context("a piece is short")?;
        pieces.push((offset, bytes));
    }

    let file = File::options().write(true).open(path)?;
    let tail_bytes = file.metadata()?.len().saturating_sub(synced_length);
    let kept_bytes = surviving(tail_bytes);
    file.set_len(synced_length + kept_bytes)?;
    // The oldest piece has what was synced, so it goes last.
    for (offset, bytes) in pieces.iter().rev() {
        file.write_all_at(bytes, *offset)?;
    }
    Ok(tail_bytes - kept_bytes + pieces.iter().map(|(_, bytes)| bytes.len() as u64).sum::<u64>())
}

fn two_numbers(bytes: &[u8]) -> Option<(u64, u64, &[u8])> {
    let (first, rest) = bytes.split_first_chunk()?;
    let (second, rest) = rest.split_first_chunk()?;
    Some((u64::from_ne_bytes(*first), u64::from_ne_bytes(*second), rest))
}

/// In order, so that a seed tears the same files alike.
pub(super) fn files_below(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut files = Vec::new();
    for entry in entries {
        let entry = entry?;
        match entry.file_type()? {
            kind if kind.is_dir() => files.extend(files_below(&entry.path())?),
            kind if kind.is_file() => files.push(entry.path()),
            _ => {}
        }
    }
    files.sort();
    Ok(files)
}
