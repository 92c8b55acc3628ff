//! Playing back the records that `shim/names.c` keeps.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::undo::record_name;

/// Undoes each change of a name that its folder's sync has not followed, the latest first.
/// Returns how many there were.
pub(super) fn play_back(data_dir: &Path, records: &Path) -> io::Result<usize> {
    let mut changes = Vec::new();
    for folder in fs::read_dir(records)? {
        for record in fs::read_dir(folder?.path())? {
            changes.push(record?.path());
        }
    }
    changes.retain(|record| record.extension().is_none());
    changes.sort_by(|a, b| b.file_name().cmp(&a.file_name()));
    let mut undone = 0;
    for record in changes {
        undone += usize::from(undo(data_dir, &record)?);
    }
    forget(records).map(|()| undone)
}

pub(super) fn forget(records: &Path) -> io::Result<()> {
    fs::remove_dir_all(records).and_then(|()| fs::create_dir(records))
}

/// A record is written before its change, which a kill may have prevented.
fn undo(data_dir: &Path, record: &Path) -> io::Result<bool> {
    let (text, old) = (fs::read_to_string(record)?, record.with_extension("old"));
    let [name, from_folder, from_name] = text.lines().collect::<Vec<_>>()[..] else {
        return Ok(false);
    };
    let folder = record.parent().and_then(Path::file_name).unwrap_or_default();
    let Some(path) = find(data_dir, &folder.to_string_lossy()).map(|it| it.join(name)) else {
        return Ok(false);
    };
    match find(data_dir, from_folder).map(|folder| folder.join(from_name)) {
        Some(from) if from.exists() => return Ok(false),
        _ if !path.exists() => {}
        Some(from) => fs::rename(&path, from)?,
        None if path.is_dir() => fs::remove_dir_all(&path)?,
        None => fs::remove_file(&path)?,
    }
    if old.exists() {
        fs::rename(old, path)?;
    }
    Ok(true)
}

fn find(folder: &Path, identity: &str) -> Option<PathBuf> {
    if record_name(&folder.metadata().ok().filter(fs::Metadata::is_dir)?) == identity {
        return Some(folder.to_owned());
    }
    fs::read_dir(folder).ok()?.flatten().find_map(|entry| find(&entry.path(), identity))
}
