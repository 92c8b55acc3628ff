//! What Pitlink reads from a certificate.

use std::fmt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use x509_parser::extensions::GeneralName;
use x509_parser::time::ASN1Time;

use super::identity::SCHEME;
use super::{Identity, Serial, TlsError, files};

#[derive(Clone, Debug)]
pub struct Certificate {
    pub identity: Identity,
    pub serial: Serial,
    pub valid_from: SystemTime,
    pub expires_at: SystemTime,
}

impl Certificate {
    /// The first in a PEM file. Checks no signature.
    pub fn read(path: &Path) -> Result<Certificate, TlsError> {
        let der = CertificateDer::from_pem_slice(&files::read(path)?).map_err(|error| {
            TlsError::file(path, format!("it holds no PEM certificate ({error})"))
        })?;
        Certificate::parse(&der).map_err(|cause| TlsError::file(path, cause))
    }

    /// Checks no signature.
    pub(super) fn parse(der: &[u8]) -> Result<Certificate, String> {
        let unreadable =
            |error: &dyn fmt::Display| format!("the certificate is unreadable: {error}");
        let (_, parsed) = x509_parser::parse_x509_certificate(der).map_err(|e| unreadable(&e))?;
        let names = parsed.subject_alternative_name().map_err(|e| unreadable(&e))?;
        let names = names.iter().flat_map(|extension| &extension.value.general_names);
        let mut uris = names.filter_map(|name| match name {
            GeneralName::URI(uri) if uri.starts_with(SCHEME) => Some(*uri),
            _ => None,
        });
        let (Some(uri), None) = (uris.next(), uris.next()) else {
            return Err(format!(
                "the certificate must have exactly one subject alternative name of the form \
                 {SCHEME}CLUSTER/ROLE/NAME"
            ));
        };
        Ok(Certificate {
            identity: uri.parse().map_err(|error| format!("in the certificate, {error}"))?,
            serial: Serial::new(parsed.raw_serial()),
            valid_from: system_time(parsed.validity().not_before),
            expires_at: system_time(parsed.validity().not_after),
        })
    }

    /// Why the certificate cannot be used now, if it cannot.
    pub fn lapse(&self) -> Option<String> {
        lapse("the certificate", self.valid_from, self.expires_at)
    }
}

pub(super) fn lapse(what: &str, valid_from: SystemTime, expires_at: SystemTime) -> Option<String> {
    let (now, day) = (SystemTime::now(), |at| time::OffsetDateTime::from(at).date());
    if now > expires_at {
        Some(format!("{what} expired on {}; renew it", day(expires_at)))
    } else if now < valid_from {
        Some(format!("{what} is not valid yet ({}); check this machine's clock", day(valid_from)))
    } else {
        None
    }
}

pub(super) fn system_time(time: ASN1Time) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(time.timestamp().try_into().unwrap_or(0))
}
