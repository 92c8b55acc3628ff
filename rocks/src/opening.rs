//! Opening a database that a power cut may have left torn.
//!
//! Behind its last sync a file can hold anything: part of a record, zeros, or a later block without
//! an earlier one. RocksDB's strict recovery refuses most of that, and its lenient one drops all that
//! follows a flaw without a word, and then deletes the evidence. So a folder is first recovered in
//! memory, leniently if it is flawed, and opened for good only if nothing synced is missing.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rocksdb::{DB, DBRecoveryMode, Options};

use crate::records::{HEADER_BYTES, flaws, has_record_after, is_trap};
use crate::witness::Opening;
use crate::{Schema, Witness, classified, damage, files_in, manifest, witness};

/// It passes over nothing but a last record that is cut short.
const STRICT: DBRecoveryMode = DBRecoveryMode::TolerateCorruptedTailRecords;

impl Schema {
    /// For a database that has no write-ahead log. The caller must have the folder to itself.
    pub fn open(&self, dir: &Path) -> io::Result<DB> {
        self.recover(dir, |_| Ok(())).map(|(db, _)| db)
    }

    /// For one that is written through the [`Witness`].
    pub fn open_witnessed(&self, dir: &Path) -> io::Result<(DB, Witness)> {
        let (db, synced) = self.recover(dir, |db| witness::require_first_log(db, dir))?;
        let witness = Witness::open(dir, synced)?;
        witness.note_opening(&db).map(|()| (db, witness))
    }

    /// Changes nothing in the folder, which another may have open.
    pub fn open_to_read(&self, dir: &Path) -> io::Result<DB> {
        Tail::of_manifest(dir)?;
        for path in files_in(dir, "log")?.into_iter().chain(manifest(dir)) {
            // Whether a file should be there is for RocksDB to say.
            let bytes = fs::read(&path).unwrap_or_default();
            if let Some(trap) = flaws(&bytes).find(|flaw| is_trap(&bytes, *flaw)) {
                return Err(flawed_at(&path, trap));
            }
        }
        self.read_with(&self.recovering(STRICT), dir)
    }

    /// `has_all_tables` judges a manifest that may have lost its end.
    fn recover(
        &self,
        dir: &Path,
        has_all_tables: impl Fn(&DB) -> io::Result<()>,
    ) -> io::Result<(DB, u64)> {
        let (mut synced, mut flawed) = (witness::noted(dir)?, false);
        for path in files_in(dir, "log")? {
            let bytes = fs::read(&path)?;
            for flaw in flaws(&bytes) {
                flawed = true;
                make_visible(&path, &bytes, flaw)?;
            }
            synced = synced.max(witness::stamped(&bytes));
        }
        let tail = Tail::of_manifest(dir)?;
        let options = self.recovering(if flawed { DBRecoveryMode::PointInTime } else { STRICT });
        // One that is cut between two records looks whole, and only the note of its open tells.
        let judges_tables = tail.is_some() || Opening::noted(dir)?.is_some();
        if (flawed || judges_tables) && dir.join("CURRENT").exists() {
            tail.iter().try_for_each(Tail::cut)?;
            let tried = self.read_with(&options, dir).and_then(|db| {
                witness::require_reached(&db, synced)?;
                if judges_tables { has_all_tables(&db) } else { Ok(()) }
            });
            if let Err(error) = tried {
                tail.iter().try_for_each(Tail::put_back)?;
                return Err(error);
            }
        }
        if flawed || tail.is_some() {
            tracing::info!(dir = %dir.display(), "dropping what a crash left behind the last sync");
        }
        if synced > witness::noted(dir)? {
            // The stamps are about to be deleted, and the next open must know as much.
            Witness::open(dir, synced)?.sync()?;
        }
        let db = DB::open_cf_with_opts(&options, dir, self.families.clone()).map_err(classified)?;
        witness::require_reached(&db, synced).map(|()| (db, synced))
    }

    fn recovering(&self, mode: DBRecoveryMode) -> Options {
        let mut options = self.options.clone();
        options.set_wal_recovery_mode(mode);
        options
    }

    fn read_with(&self, options: &Options, dir: &Path) -> io::Result<DB> {
        // The crate would make the folder.
        if !dir.try_exists()? {
            return Err(damage(format!("{} is missing", dir.display())));
        }
        let mut options = options.clone();
        options.create_if_missing(false);
        DB::open_cf_with_opts_for_read_only(&options, dir, self.families.clone(), false)
            .map_err(classified)
    }
}

/// RocksDB takes a header of zeros for padding, and goes on with the next block as if nothing were
/// missing. With a type that is neither zero nor a trap, the header fails its checksum.
fn make_visible(path: &Path, bytes: &[u8], flaw: usize) -> io::Result<()> {
    let is_hole = bytes[flaw..].get(4..HEADER_BYTES) == Some(&[0; 3]);
    if is_trap(bytes, flaw) || is_hole && has_record_after(bytes, flaw) {
        File::options()
            .write(true)
            .open(path)?
            .write_all_at(&[u8::MAX], (flaw + HEADER_BYTES - 1) as u64)?;
    }
    Ok(())
}

fn flawed_at(path: &Path, offset: usize) -> io::Error {
    damage(format!("{} is damaged at byte {offset}", path.display()))
}

/// The torn end of a manifest, which no mode of RocksDB's will pass over.
struct Tail {
    path: PathBuf,
    offset: u64,
    bytes: Vec<u8>,
}

impl Tail {
    /// Each of a manifest's records is synced before the next is written. So a flaw that a record
    /// follows is damage, which RocksDB does not always report.
    fn of_manifest(dir: &Path) -> io::Result<Option<Tail>> {
        let Some(path) = manifest(dir) else { return Ok(None) };
        let mut bytes = fs::read(&path).unwrap_or_default();
        let Some(flaw) = flaws(&bytes).next() else { return Ok(None) };
        if has_record_after(&bytes, flaw) {
            return Err(flawed_at(&path, flaw));
        }
        Ok(Some(Tail { path, offset: flaw as u64, bytes: bytes.split_off(flaw) }))
    }

    fn cut(&self) -> io::Result<()> {
        File::options().write(true).open(&self.path)?.set_len(self.offset)
    }

    fn put_back(&self) -> io::Result<()> {
        File::options().write(true).open(&self.path)?.write_all_at(&self.bytes, self.offset)
    }
}
