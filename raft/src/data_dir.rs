//! A node's folder, and the rule that keeps a wiped node out.
//!
//! ```text
//! format     the format's version, the cluster and the node id
//! ticket     leave to create the databases; the first start uses it up
//! log/       the Raft log and the vote
//! state/N/   the applied state; each installed snapshot takes the next N
//! clock      the setting of the cluster's clock, which only a reboot loses
//! scratch/   snapshots on their way out, or being checked
//! incoming/  a snapshot on its way in, kept so that a transfer can go on where it broke
//! damaged    why the node is out of service, until it is healed
//! spoilt-N/  what a healing replaced
//! ```
//!
//! Raft is safe only if a node remembers its votes and the entries that it acknowledged. An empty
//! folder cannot tell a new node from one that forgot, so a start never creates anything without a
//! ticket, and the ticket is gone before the node first speaks.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use pitlink_ledger::faults::planted;
use pitlink_ledger::{ClusterName, Level, NodeId};

use crate::form::Form;
use crate::types::Membership;
use crate::version::{Format, FormatMark, HEADING};
use crate::{Member, StartError};

const FORMAT_FILE: &str = "format";
const TICKET_FILE: &str = "ticket";

const FOUNDER: &[u8] = b"founder\n";
const JOINER: &[u8] = b"joiner\n";

/// Prepares an empty `dir` for one of a new cluster's first nodes. Give each the same `members`.
/// The cluster begins at the newest rules level.
pub fn prepare_founder(
    dir: &Path,
    cluster: &ClusterName,
    id: NodeId,
    members: &[Member],
) -> Result<(), StartError> {
    let ticket = [FOUNDER, &founding_membership(id, members)?.encode()].concat();
    prepare(dir, cluster, id, Level::NEWEST, &ticket)
}

pub(crate) fn founding_membership(
    id: NodeId,
    members: &[Member],
) -> Result<Membership, StartError> {
    let nodes: BTreeMap<_, _> = members.iter().map(|m| (m.id, Some(m.clone()))).collect();
    if nodes.len() != members.len() || !nodes.contains_key(&id) {
        return Err(StartError::Settings(format!("list each member once, node {id} among them")));
    }
    let voters: BTreeSet<_> = nodes.keys().copied().collect();
    Membership::new(vec![voters], nodes).map_err(|error| StartError::Settings(error.to_string()))
}

/// Prepares an empty `dir` for a node that waits until a running cluster adds it.
pub fn prepare_joiner(dir: &Path, cluster: &ClusterName, id: NodeId) -> Result<(), StartError> {
    prepare(dir, cluster, id, Level::ZERO, JOINER)
}

/// Has a joiner's `dir` refused by every version that lacks `level`, as it would be in any case once
/// the node had caught up with a cluster at that level.
pub fn require_level(dir: &Path, level: Level) -> Result<(), StartError> {
    let (opened, ..) = DataDir::open_any(dir)?;
    opened.mark().raise(level).map_err(|error| StartError::storage(dir, error))
}

fn prepare(
    dir: &Path,
    cluster: &ClusterName,
    id: NodeId,
    level: Level,
    ticket: &[u8],
) -> Result<(), StartError> {
    let failed = |error: io::Error| StartError::storage(dir, error);
    fs::create_dir_all(dir).map_err(failed)?;
    // The root of a new file system has this folder.
    let mut present = fs::read_dir(dir).map_err(failed)?.flatten();
    if present.any(|entry| entry.file_name() != "lost+found") {
        return Err(StartError::NotEmpty { dir: dir.to_owned() });
    }
    create(&dir.join(TICKET_FILE), ticket)
        .and_then(|()| name(dir, cluster, id, level))
        .map_err(failed)
}

fn name(dir: &Path, cluster: &ClusterName, id: NodeId, level: Level) -> io::Result<()> {
    let format = Format::of(level).number();
    let format = format!("{HEADING}{format}\ncluster {cluster}\nnode {id}\n");
    create(&dir.join(FORMAT_FILE), format.as_bytes())?;
    sync_dir(dir).and_then(|()| sync_dir(&dir.join("..")))
}

fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes).and_then(|()| file.sync_all())
}

pub(crate) enum Ticket {
    Founder(Membership),
    Joiner,
}

/// A checked folder, locked against other processes for as long as this lives.
pub(crate) struct DataDir {
    path: PathBuf,
    /// As it was opened. That of a founder says at which level the cluster begins.
    pub format: Format,
    pub ticket: Option<Ticket>,
    _lock: File,
}

impl DataDir {
    pub fn open(dir: &Path, cluster: &ClusterName, id: NodeId) -> Result<DataDir, StartError> {
        let (opened, owner_cluster, owner) = DataDir::open_any(dir)?;
        if (&owner_cluster, owner) != (cluster, id) {
            let dir = dir.to_owned();
            return Err(StartError::OtherNode { dir, cluster: owner_cluster, id: owner });
        }
        Ok(opened)
    }

    /// Like [`DataDir::open`], but a folder that is gone, or whose name is lost or garbled, gets one.
    /// A garbled ticket is dropped.
    pub fn open_to_heal(
        dir: &Path,
        cluster: &ClusterName,
        id: NodeId,
    ) -> Result<DataDir, StartError> {
        for file in [FORMAT_FILE, TICKET_FILE].map(|name| dir.join(name)) {
            DataDir::name_if_nameless(dir, cluster, id)?;
            if matches!(DataDir::open_any(dir), Err(StartError::Storage { path, .. }) if path == file)
            {
                let moved = fs::rename(&file, file.with_extension("spoilt"));
                moved.map_err(|error| StartError::storage(dir, error))?;
            }
        }
        DataDir::open(dir, cluster, id)
    }

    fn name_if_nameless(dir: &Path, cluster: &ClusterName, id: NodeId) -> Result<(), StartError> {
        if !dir.join(FORMAT_FILE).exists() {
            let named = fs::create_dir_all(dir).and_then(|()| name(dir, cluster, id, Level::ZERO));
            named.map_err(|error| StartError::storage(dir, error))?;
        }
        Ok(())
    }

    /// Opens the folder of whichever node, and says whose it is.
    pub fn open_any(dir: &Path) -> Result<(DataDir, ClusterName, NodeId), StartError> {
        let path = dir.join(FORMAT_FILE);
        let file = File::open(&path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                StartError::Wiped { dir: dir.to_owned(), missing: FORMAT_FILE }
            }
            _ => StartError::storage(&path, error),
        })?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StartError::InUse { dir: dir.to_owned() },
            TryLockError::Error(error) => StartError::storage(&path, error),
        })?;
        let mut text = String::new();
        (&file).take(1_024).read_to_string(&mut text).map_err(|e| StartError::storage(&path, e))?;
        let (format, cluster, id) = owner(dir, &text)?;
        Ok((
            DataDir { path: dir.to_owned(), format, ticket: read_ticket(dir)?, _lock: file },
            cluster,
            id,
        ))
    }

    pub fn mark(&self) -> FormatMark {
        FormatMark::new(self.path.join(FORMAT_FILE), self.format)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn log(&self) -> PathBuf {
        self.path.join("log")
    }

    pub fn state(&self) -> PathBuf {
        self.path.join("state")
    }

    pub fn scratch(&self) -> PathBuf {
        self.path.join("scratch")
    }

    pub fn wiped(&self, missing: &'static str) -> StartError {
        StartError::Wiped { dir: self.path.clone(), missing }
    }

    /// Call it once both databases are on disk.
    pub fn use_up_ticket(&mut self) -> Result<(), StartError> {
        if self.ticket.take().is_none() {
            return Ok(());
        }
        let remove = || fs::remove_file(self.path.join(TICKET_FILE));
        let removed =
            sync_dir(&self.path).and_then(|()| remove()).and_then(|()| sync_dir(&self.path));
        removed.map_err(|error| StartError::storage(&self.path, error))
    }
}

fn owner(dir: &Path, text: &str) -> Result<(Format, ClusterName, NodeId), StartError> {
    let damaged = || StartError::storage(&dir.join(FORMAT_FILE), "it is not a Pitlink format file");
    let mut lines = text.lines();
    let mut field =
        |name| lines.next().and_then(|line| line.strip_prefix(name)).ok_or_else(damaged);
    let found = field(HEADING)?;
    let Some(format) = Format::written(found) else {
        return Err(StartError::UnknownFormat { dir: dir.to_owned(), found: found.to_owned() });
    };
    let cluster = field("cluster ")?.parse().map_err(|_| damaged())?;
    Ok((format, cluster, field("node ")?.parse().map_err(|_| damaged())?))
}

fn read_ticket(dir: &Path) -> Result<Option<Ticket>, StartError> {
    let path = dir.join(TICKET_FILE);
    let bytes = match fs::read(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        read => read.map_err(|error| StartError::storage(&path, error))?,
    };
    match bytes.strip_prefix(FOUNDER).map(Membership::decode) {
        Some(Ok(membership)) if membership.voter_ids().next().is_some() => {
            Ok(Some(Ticket::Founder(membership)))
        }
        None if bytes == JOINER => Ok(Some(Ticket::Joiner)),
        _ => Err(StartError::storage(&path, "the ticket cannot be read")),
    }
}

pub(crate) fn incoming(dir: &Path) -> PathBuf {
    dir.join("incoming")
}

pub(crate) fn has_lost_its_name(dir: &Path) -> bool {
    dir.join(FORMAT_FILE).try_exists().is_ok_and(|exists| !exists)
}

/// Makes the names in a folder durable.
pub(crate) fn sync_dir(dir: &Path) -> io::Result<()> {
    if planted("no-folder-sync") { Ok(()) } else { File::open(dir)?.sync_all() }
}
