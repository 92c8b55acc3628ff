//! The certificates that an authority has issued: a copy of each, in the folder `issued` beside it.
//!
//! A machine that is stolen takes its certificate along, and this is where its serial is found.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::files::{self, PUBLIC_MODE};
use super::{Certificate, Host, Serial, TlsError};

#[derive(Clone, Debug)]
pub struct Register {
    dir: PathBuf,
}

impl Register {
    /// The register of the authority whose certificate is at this path.
    pub fn beside(certificate: &Path) -> Register {
        Register { dir: certificate.with_file_name("issued") }
    }

    pub(super) fn record(&self, serial: &Serial, certificate_pem: &str) -> Result<(), TlsError> {
        files::write(&self.path_of(serial), certificate_pem, PUBLIC_MODE)
    }

    /// Those of a certificate that it lists.
    pub fn hosts(&self, serial: &Serial) -> Result<BTreeSet<Host>, TlsError> {
        Host::all_in(&self.path_of(serial))
    }

    fn path_of(&self, serial: &Serial) -> PathBuf {
        self.dir.join(format!("{serial}.pem"))
    }

    /// By holder, and oldest first. Empty if there is no such folder.
    pub fn list(&self) -> Result<Vec<Certificate>, TlsError> {
        let entries = match fs::read_dir(&self.dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| TlsError::file(&self.dir, error))?,
        };
        let mut certificates = Vec::new();
        for entry in entries {
            let path = entry.map_err(|error| TlsError::file(&self.dir, error))?.path();
            if path.extension().is_some_and(|extension| extension == "pem") {
                certificates.push(Certificate::read(&path)?);
            }
        }
        certificates.sort_by_cached_key(|it| (it.identity.to_string(), it.valid_from));
        Ok(certificates)
    }
}
