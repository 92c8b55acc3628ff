//! Reading every block of a folder against its checksum.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::Path;

use rocksdb::statistics::Ticker;
use rocksdb::{DEFAULT_COLUMN_FAMILY_NAME, ReadOptions};
use rustix::fs::{Advice, fadvise};

use crate::{Schema, classified, damage, files_in, witness};

const STEP_BYTES: usize = 1 << 20;

/// Called after each megabyte. It may sleep, or end the reading with an error.
pub type Pace<'a> = &'a mut dyn FnMut() -> io::Result<()>;

pub fn unpaced() -> io::Result<()> {
    Ok(())
}

impl Schema {
    /// Opens the folder anew, so that no cache of RocksDB's hides what the files hold. Whoever else
    /// has it open must delete no file meanwhile.
    pub fn verify(&self, dir: &Path, pace: Pace) -> io::Result<()> {
        let synced = witness::noted(dir)?;
        let mut counting =
            Schema { options: self.options.clone(), families: self.families.clone() };
        counting.options.enable_statistics();
        let db = counting.open_to_read(dir)?;
        witness::require_reached(&db, synced)?;
        let names = self.families.iter().map(|(name, _)| *name);
        let names: BTreeSet<_> = names.chain([DEFAULT_COLUMN_FAMILY_NAME]).collect();
        for family in names.into_iter().filter_map(|name| db.cf_handle(name)) {
            let mut options = ReadOptions::default();
            options.fill_cache(false);
            // A merge reads the rows that are deleted too, and stops at a bad one.
            #[allow(deprecated, reason = "nothing has taken its place")]
            options.set_ignore_range_deletions(true);
            let (mut rows, mut bytes) = (db.raw_iterator_cf_opt(family, options), 0);
            rows.seek_to_first();
            while let Some((key, row)) = rows.item() {
                bytes += key.len() + row.len();
                if bytes >= STEP_BYTES {
                    bytes = 0;
                    pace()?;
                }
                rows.next();
            }
            rows.status().map_err(classified)?;
        }
        // RocksDB does without a filter that it cannot read, and says nothing.
        match counting.options.get_ticker_count(Ticker::BlockChecksumMismatchCount) {
            0 => Ok(()),
            _ => Err(damage(format!("a filter in {} does not match its checksum", dir.display()))),
        }
    }

    /// Like [`Schema::verify`], from the disk itself and not the kernel's cache, which it leaves no
    /// fuller than it was.
    pub fn verify_on_disk(&self, dir: &Path, pace: Pace) -> io::Result<()> {
        let uncache = || {
            for file in files_in(dir, "sst")?.iter().flat_map(File::open) {
                fadvise(file, 0, None, Advice::DontNeed).ok();
            }
            io::Result::Ok(())
        };
        uncache()?;
        self.verify(dir, pace).and_then(|()| uncache())
    }
}
