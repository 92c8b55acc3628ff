//! A folder as a series of chunks, and back. Everything here blocks on the disk.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use bytes::Bytes;
use pitlink_proto::pb::SnapshotChunk;

use super::sha256;
use crate::scratch::Folder;

pub(crate) struct Packer {
    _folder: Folder,
    left: Vec<PathBuf>,
    open: Option<OpenFile>,
    chunk_bytes: usize,
    pub total_bytes: u64,
}

struct OpenFile {
    name: String,
    file: File,
    offset: u64,
}

impl Packer {
    pub fn new(folder: Folder, chunk_bytes: usize) -> io::Result<Packer> {
        let left = fs::read_dir(folder.path())?.map(|entry| Ok(entry?.path()));
        let mut left: Vec<PathBuf> = left.collect::<io::Result<_>>()?;
        // RocksDB's `LOG` is no part of the state, and names this machine's folders.
        left.retain(|path| path.file_name().is_none_or(|name| name != "LOG"));
        Ok(Packer { _folder: folder, left, open: None, chunk_bytes, total_bytes: 0 })
    }

    /// Each file ends with a chunk that is not full, and may be empty.
    pub fn next_chunk(&mut self) -> io::Result<Option<SnapshotChunk>> {
        let mut open = match self.open.take() {
            Some(open) => open,
            None => {
                let Some(path) = self.left.pop() else { return Ok(None) };
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                OpenFile { name, file: File::open(&path)?, offset: 0 }
            }
        };
        let mut data = Vec::with_capacity(self.chunk_bytes);
        let length = (&open.file).take(self.chunk_bytes as u64).read_to_end(&mut data)?;
        let sha256 = Bytes::copy_from_slice(sha256(&data).as_ref());
        let chunk = SnapshotChunk {
            file: open.name.clone(),
            offset: open.offset,
            data: data.into(),
            sha256,
        };
        open.offset += length as u64;
        self.total_bytes += length as u64;
        self.open = Some(open).filter(|_| length == self.chunk_bytes);
        Ok(Some(chunk))
    }
}

pub(crate) struct Unpacker {
    folder: Folder,
    open: Option<OpenFile>,
    total_bytes: u64,
}

impl Unpacker {
    pub fn new(folder: Folder) -> io::Result<Unpacker> {
        fs::create_dir(folder.path())?;
        Ok(Unpacker { folder, open: None, total_bytes: 0 })
    }

    pub fn take(&mut self, chunk: &SnapshotChunk) -> io::Result<()> {
        let SnapshotChunk { file: name, offset, data, .. } = chunk;
        if *sha256(data).as_ref() != *chunk.sha256 {
            return Err(io::Error::other("a chunk does not match its checksum"));
        }
        if *offset == 0 {
            let plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
            if name.is_empty() || name.starts_with('.') || !name.chars().all(plain) {
                return Err(io::Error::other("a chunk's file has no plain name"));
            }
            self.sync_open_file()?;
            let file = File::create_new(self.folder.path().join(name))?;
            self.open = Some(OpenFile { name: name.clone(), file, offset: 0 });
        }
        let open = self.open.as_mut().filter(|open| (&open.name, open.offset) == (name, *offset));
        let open = open.ok_or_else(|| io::Error::other("a chunk is out of order"))?;
        open.file.write_all(data)?;
        open.offset += data.len() as u64;
        self.total_bytes += data.len() as u64;
        Ok(())
    }

    pub fn finish(mut self, total_bytes: u64) -> io::Result<Folder> {
        if self.total_bytes != total_bytes {
            return Err(io::Error::other(format!(
                "{} of {total_bytes} bytes came",
                self.total_bytes
            )));
        }
        self.sync_open_file()?;
        Ok(self.folder)
    }

    fn sync_open_file(&mut self) -> io::Result<()> {
        self.open.take().map_or(Ok(()), |open| open.file.sync_all())
    }
}
