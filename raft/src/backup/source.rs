//! The bytes of a new backup, a piece at a time, from a checkpoint. Everything here blocks.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use openraft::LogIdOptionExt;
use pitlink_ledger::{ClusterName, NodeId, Timestamp};
use pitlink_proto::pb::Nothing;
use pitlink_proto::pb::backup_record::Kind;
use ring::digest::{Context, SHA256};

use super::{BackupError, BackupInfo, NewBackupFile, file};
use crate::data_dir::DataDir;
use crate::log::OpenLog;
use crate::scratch::Scratch;
use crate::snapshot::Packer;
use crate::state::Store;
use crate::version::Format;
use crate::{Archive, StartError, batch};

const CHUNK_BYTES: usize = 256 << 10;

pub struct BackupSource {
    expected_bytes: u64,
    beginning: Option<Vec<u8>>,
    packer: Packer,
    /// Gone once the end is out.
    hash: Option<Context>,
    /// A stopped node must not start, and clear its scratch folder, meanwhile.
    lock: Option<DataDir>,
}

impl Archive {
    /// A backup of what this node has applied by now.
    pub fn backup(&self, cluster: ClusterName, node: NodeId) -> io::Result<BackupSource> {
        BackupSource::of(&self.0, cluster, node, batch::now())
    }
}

impl BackupSource {
    pub(super) fn of(
        store: &Store,
        cluster: ClusterName,
        taken_from: NodeId,
        taken_at: Timestamp,
    ) -> io::Result<BackupSource> {
        let folder = store.checkpoint()?;
        let (progress, membership) = Store::describe(&folder)?;
        let voters = membership.voter_ids().filter_map(|id| membership.get_node(&id)?.clone());
        let (position, hash, members) = (progress.position, progress.hash, voters.collect());
        let info = BackupInfo { cluster, taken_at, taken_from, position, hash, members };
        let sizes = fs::read_dir(folder.path())?.map(|entry| Ok(entry?.metadata()?.len()));
        Ok(BackupSource {
            expected_bytes: sizes.sum::<io::Result<u64>>()?,
            beginning: Some(file::beginning(&info, Format::of(progress.level))),
            packer: Packer::new(folder, Vec::new())?,
            hash: Some(Context::new(&SHA256)),
            lock: None,
        })
    }

    /// A backup of all that a stopped node knew to be committed. What its state lacks of that is
    /// applied from its log first, as at a start. The rest of the log may never have had a quorum.
    pub fn of_stopped_node(data_dir: &Path) -> Result<BackupSource, BackupError> {
        let (dir, cluster, id) = DataDir::open_any(data_dir)?;
        let failed = |error| StartError::storage(data_dir, error);
        if !OpenLog::exists(&dir.log()) || !Store::exists(&dir.state()).map_err(failed)? {
            return Err(dir.wiped("its log or state").into());
        }
        let log = OpenLog::open(&dir.log(), false).map_err(failed)?;
        let scratch = Scratch::clear(dir.scratch()).map_err(failed)?;
        let store =
            Arc::new(Store::open(&dir.state(), scratch, dir.mark(), false).map_err(failed)?);
        let applied = store.progress().applied;
        if applied < log.purged() {
            return Err(dir.wiped("part of state").into());
        }
        let replayer = store.replayer();
        log.scan_committed(applied.next_index(), &replayer).map_err(failed)?;
        let source = BackupSource::of(&store, cluster, id, batch::now()).map_err(failed)?;
        drop((replayer, log));
        Ok(BackupSource { lock: Some(dir), ..source })
    }

    /// A little less than the length of the file.
    pub fn expected_bytes(&self) -> u64 {
        self.expected_bytes
    }

    pub fn next_piece(&mut self) -> io::Result<Option<Vec<u8>>> {
        let Some(mut hash) = self.hash.take() else { return Ok(None) };
        let piece = match self.beginning.take() {
            Some(beginning) => beginning,
            None => match self.packer.next_chunk(CHUNK_BYTES)? {
                Some(chunk) => file::record(Kind::Chunk(chunk)),
                None => {
                    let end = file::record(Kind::End(Nothing {}));
                    hash.update(&end);
                    return Ok(Some([&end[..], hash.finish().as_ref()].concat()));
                }
            },
        };
        hash.update(&piece);
        self.hash = Some(hash);
        Ok(Some(piece))
    }

    /// Tells `wrote` the length of each piece.
    pub fn write(
        mut self,
        mut file: NewBackupFile,
        mut wrote: impl FnMut(u64),
    ) -> Result<BackupInfo, BackupError> {
        let from = self.lock.as_ref().map_or_else(std::env::temp_dir, DataDir::scratch);
        while let Some(piece) = self.next_piece().map_err(|error| BackupError::io(&from, error))? {
            file.append(&piece)?;
            wrote(piece.len() as u64);
        }
        file.finish()
    }
}
