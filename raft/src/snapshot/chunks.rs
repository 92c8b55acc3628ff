//! A folder as a series of chunks, and back. Everything here blocks on the disk.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use pitlink_proto::pb::{HeldFile, SnapshotChunk};
use ring::digest::{Context, SHA256};

use super::sha256;
use crate::scratch::Folder;

pub(crate) struct Packer {
    _folder: Folder,
    left: Vec<PathBuf>,
    held: Vec<HeldFile>,
    open: Option<OpenFile>,
    /// With those that the receiver held.
    pub total_bytes: u64,
}

struct OpenFile {
    name: String,
    file: File,
    offset: u64,
}

impl Packer {
    pub fn new(folder: Folder, held: Vec<HeldFile>) -> io::Result<Packer> {
        let mut left = paths_in(folder.path())?;
        // RocksDB's `LOG` is no part of the state, and names this machine's folders.
        left.retain(|path| name_of(path) != "LOG");
        Ok(Packer { _folder: folder, left, held, open: None, total_bytes: 0 })
    }

    /// Each file ends with a chunk that is not full, and may be empty.
    pub fn next_chunk(&mut self, bytes: usize) -> io::Result<Option<SnapshotChunk>> {
        let mut open = match self.open.take() {
            Some(open) => open,
            None => {
                let Some(path) = self.left.pop() else { return Ok(None) };
                self.begin(&path)?
            }
        };
        let mut data = Vec::with_capacity(bytes);
        let length = (&open.file).take(bytes as u64).read_to_end(&mut data)?;
        let sha256 = Bytes::copy_from_slice(sha256(&data).as_ref());
        let chunk = SnapshotChunk {
            file: open.name.clone(),
            offset: open.offset,
            data: data.into(),
            sha256,
        };
        open.offset += length as u64;
        self.total_bytes += length as u64;
        self.open = Some(open).filter(|_| length == bytes);
        Ok(Some(chunk))
    }

    fn begin(&mut self, path: &Path) -> io::Result<OpenFile> {
        let (name, mut file) = (name_of(path), File::open(path)?);
        let offset = match self.held.iter().find(|held| held.file == name) {
            Some(held) if describe(name.clone(), (&file).take(held.length))? == *held => {
                held.length
            }
            _ => file.rewind().map(|()| 0)?,
        };
        self.total_bytes += offset;
        Ok(OpenFile { name, file, offset })
    }
}

pub(crate) struct Unpacker {
    dir: PathBuf,
    named: BTreeSet<String>,
    open: Option<OpenFile>,
    total_bytes: u64,
}

impl Unpacker {
    /// The folder may hold what an earlier one left.
    pub fn new(dir: &Path) -> io::Result<Unpacker> {
        fs::create_dir_all(dir)?;
        Ok(Unpacker { dir: dir.to_owned(), named: BTreeSet::new(), open: None, total_bytes: 0 })
    }

    pub fn held(&self) -> io::Result<Vec<HeldFile>> {
        paths_in(&self.dir)?.iter().map(|path| describe(name_of(path), File::open(path)?)).collect()
    }

    pub fn take(&mut self, chunk: &SnapshotChunk) -> io::Result<()> {
        let SnapshotChunk { file: name, offset, data, .. } = chunk;
        let unfit = |cause: &str| io::Error::new(io::ErrorKind::InvalidInput, cause);
        if *sha256(data).as_ref() != *chunk.sha256 {
            return Err(unfit("a chunk does not match its checksum"));
        }
        if !self.named.contains(name) {
            let plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
            if name.is_empty() || name.starts_with('.') || !name.chars().all(plain) {
                return Err(unfit("a chunk's file has no plain name"));
            }
            self.sync_open_file()?;
            let mut options = File::options();
            let mut file = options
                .write(true)
                .create(true)
                .truncate(*offset == 0)
                .open(self.dir.join(name))?;
            let offset = file.seek(io::SeekFrom::End(0))?;
            self.total_bytes += offset;
            self.named.insert(name.clone());
            self.open = Some(OpenFile { name: name.clone(), file, offset });
        }
        let open = self.open.as_mut().filter(|open| (&open.name, open.offset) == (name, *offset));
        let open = open.ok_or_else(|| unfit("a chunk is out of order"))?;
        open.file.write_all(data)?;
        open.offset += data.len() as u64;
        self.total_bytes += data.len() as u64;
        Ok(())
    }

    /// Leaves only this transfer's files in the folder, all synced.
    pub fn finish(mut self, total_bytes: u64) -> io::Result<()> {
        if self.total_bytes != total_bytes {
            return Err(io::Error::other(format!(
                "{} of {total_bytes} bytes came",
                self.total_bytes
            )));
        }
        self.sync_open_file()?;
        let mut stale = paths_in(&self.dir)?;
        stale.retain(|path| !self.named.contains(&name_of(path)));
        stale.iter().try_for_each(fs::remove_file)
    }

    fn sync_open_file(&mut self) -> io::Result<()> {
        self.open.take().map_or(Ok(()), |open| open.file.sync_all())
    }
}

fn paths_in(dir: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(dir)?.map(|entry| Ok(entry?.path())).collect()
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn describe(file: String, mut bytes: impl Read) -> io::Result<HeldFile> {
    let (mut hash, mut length, mut buffer) = (Context::new(&SHA256), 0, vec![0; 256 << 10]);
    while let read @ 1.. = bytes.read(&mut buffer)? {
        hash.update(&buffer[..read]);
        length += read as u64;
    }
    Ok(HeldFile { file, length, sha256: Bytes::copy_from_slice(hash.finish().as_ref()) })
}
