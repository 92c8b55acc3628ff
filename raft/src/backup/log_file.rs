//! The log of a followed backup: what the cluster committed after the base backup beside it.
//!
//! ```text
//! "pitlink log format 1\n"
//! records    each a length, its complement, a FollowLogResponse, and the SHA-256 of that
//! ```
//!
//! It is only appended to, so it can be copied or restored while it grows. What lies behind the last
//! record that reaches a place was cut off, and does not count.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use pitlink_proto::pb;
use prost::Message;
use ring::digest::{SHA256, SHA256_OUTPUT_LEN, digest};

use super::BackupError;

const HEADING: &[u8] = b"pitlink log format 1\n";
const FRAME_BYTES: usize = 8;

pub(super) struct LogFile {
    path: PathBuf,
    file: File,
    pub bytes: u64,
}

/// The last record that reaches a place.
pub(super) struct End {
    pub place: pb::LogPlace,
    pub bytes: u64,
}

impl LogFile {
    pub fn create(path: &Path) -> Result<LogFile, BackupError> {
        let file = File::options().append(true).create_new(true).mode(0o600).open(path);
        let file = file.map_err(|error| BackupError::io(path, error))?;
        let mut log = LogFile { path: path.to_owned(), file, bytes: 0 };
        log.write(HEADING).map(|()| log)
    }

    /// Drops what lies behind `end`.
    pub fn reopen(path: &Path, end: &End) -> Result<LogFile, BackupError> {
        let file = File::options().append(true).open(path);
        let file = file.and_then(|file| file.set_len(end.bytes).map(|()| file));
        let file = file.map_err(|error| BackupError::io(path, error))?;
        Ok(LogFile { path: path.to_owned(), file, bytes: end.bytes })
    }

    pub fn append(&mut self, record: &pb::FollowLogResponse) -> Result<(), BackupError> {
        let body = record.encode_to_vec();
        let length = u32::try_from(body.len()).map_err(|e| BackupError::damaged(&self.path, e))?;
        let (frame, sum) =
            ([length.to_be_bytes(), (!length).to_be_bytes()], digest(&SHA256, &body));
        self.write(&[frame.as_flattened(), &body, sum.as_ref()].concat())?;
        let synced = if record.reached.is_some() { self.file.sync_data() } else { Ok(()) };
        synced.map_err(|error| BackupError::io(&self.path, error))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), BackupError> {
        self.bytes += bytes.len() as u64;
        self.file.write_all(bytes).map_err(|error| BackupError::io(&self.path, error))
    }
}

/// Hands over each whole record within the first `bytes`.
pub(super) fn read(
    path: &Path,
    bytes: u64,
    mut take: impl FnMut(pb::FollowLogResponse) -> Result<(), BackupError>,
) -> Result<End, BackupError> {
    let failed = |error| BackupError::io(path, error);
    let mut file = BufReader::new(File::open(path).map_err(failed)?.take(bytes));
    if next(&mut file, HEADING.len()).map_err(failed)?.as_deref() != Some(HEADING) {
        return Err(BackupError::damaged(
            path,
            "it is not a log of a format that this version reads",
        ));
    }
    let (mut read, mut end) = (HEADING.len(), None);
    while let Some(frame) = next(&mut file, FRAME_BYTES).map_err(failed)? {
        let numbers = frame.as_chunks().0;
        let length = u32::from_be_bytes(numbers[0]);
        let mut record = None;
        if length == !u32::from_be_bytes(numbers[1]) {
            let length = length as usize;
            let Some(rest) = next(&mut file, length + SHA256_OUTPUT_LEN).map_err(failed)? else {
                break;
            };
            let (body, sum) = rest.split_at(length);
            record = pb::FollowLogResponse::decode(body)
                .ok()
                .filter(|_| digest(&SHA256, body).as_ref() == sum);
            read += FRAME_BYTES + rest.len();
        }
        let Some(record) = record else {
            // A power cut can leave half a record, and then zeros.
            if only_zeros_are_left(&mut file).map_err(failed)? {
                break;
            }
            let sound = end.map_or(0, |end: End| end.place.journal_position);
            return Err(BackupError::damaged(
                path,
                format!("it cannot be read past journal entry {sound}"),
            ));
        };
        end = record.reached.clone().map(|place| End { place, bytes: read as u64 }).or(end);
        take(record)?;
    }
    end.ok_or_else(|| BackupError::Truncated { path: path.to_owned() })
}

/// `None` if the file ends first.
fn next(file: &mut impl Read, count: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    Ok((file.take(count as u64).read_to_end(&mut bytes)? == count).then_some(bytes))
}

fn only_zeros_are_left(file: &mut impl BufRead) -> io::Result<bool> {
    Ok(file.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_none())
}
