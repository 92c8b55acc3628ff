//! Why a certificate or its files cannot be used.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TlsError {
    #[error("{}: {cause}", .path.display())]
    File { path: PathBuf, cause: String },
    #[error("the certificate cannot be made: {0}")]
    Issue(String),
}

impl TlsError {
    pub(super) fn file(path: &Path, cause: impl fmt::Display) -> TlsError {
        TlsError::File { path: path.to_owned(), cause: cause.to_string() }
    }
}
