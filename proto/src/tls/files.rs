//! The PEM files of one identity, and how they are read and written.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process;

use serde::{Deserialize, Serialize};

use super::{Serial, TlsError};

const FILE_BYTES_MAX: u64 = 1 << 20;
pub(super) const PUBLIC_MODE: u32 = 0o644;
pub(super) const PRIVATE_MODE: u32 = 0o600;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TlsFiles {
    /// The certificates of the authorities to trust: one, or several while changing over.
    pub ca: PathBuf,
    /// This identity's certificate, then any intermediate ones.
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl TlsFiles {
    /// Resolves relative paths against `dir`, the folder of the file that named them.
    #[must_use]
    pub fn relative_to(&self, dir: &Path) -> TlsFiles {
        TlsFiles {
            ca: dir.join(&self.ca),
            certificate: dir.join(&self.certificate),
            key: dir.join(&self.key),
        }
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, TlsError> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(FILE_BYTES_MAX + 1).read_to_end(&mut bytes));
    match read {
        // What is no text is left for the parser, which says what it expected.
        Ok(length) if length as u64 <= FILE_BYTES_MAX => {
            Ok(pitlink_text::decode(&bytes).map_or(bytes, String::into_bytes))
        }
        Ok(_) => Err(TlsError::file(path, "it is too large for a PEM file; check the path")),
        Err(error) => {
            Err(TlsError::file(path, format!("{error}; check the path and who may read it")))
        }
    }
}

/// Replaces `path` in one step. The file has its mode before it has any content.
pub(super) fn write(path: &Path, text: &str, mode: u32) -> Result<(), TlsError> {
    let dir = path.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = dir.join(format!(".pem-{}-{}", process::id(), Serial::random()?));
    let replace = || -> io::Result<()> {
        fs::create_dir_all(dir)?;
        let mut file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        File::open(dir)?.sync_all()
    };
    replace().map_err(|error| {
        // The first error is the one to report, and the draft may never have been made.
        let _ = fs::remove_file(&draft);
        TlsError::file(path, format!("it cannot be written: {error}"))
    })
}
