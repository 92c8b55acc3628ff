//! A cluster's own certificate authority. Only the machine that issues certificates needs its key.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use pitlink_ledger::ClusterName;
use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa,
    Issuer, KeyPair, KeyUsagePurpose, SanType, SerialNumber,
};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use super::certificate::{Certificate, system_time};
use super::files::{self, PRIVATE_MODE, PUBLIC_MODE};
use super::material::{Contents, Material};
use super::{Host, Identity, Register, Role, Serial, TlsError, TlsFiles};

const AUTHORITY_NAME: &str = "Pitlink authority";
const AUTHORITY_VALIDITY: Duration = Duration::from_secs(20 * 365 * 24 * 60 * 60);
/// Certificates are dated back by this much, for machines whose clocks run behind.
const CLOCK_SKEW: Duration = Duration::from_secs(60 * 60);

pub struct Authority {
    issuer: Issuer<'static, KeyPair>,
    certificate_pem: String,
    cluster: Option<ClusterName>,
    expires_at: SystemTime,
    /// Set once the authority is on disk.
    register: OnceLock<Register>,
}

/// A new certificate and its key.
#[derive(Clone)]
pub struct Issued {
    pub identity: Identity,
    pub serial: Serial,
    pub expires_at: SystemTime,
    pub certificate_pem: String,
    pub key_pem: String,
    pub ca_pem: String,
}

impl Authority {
    /// Makes a new authority, good for twenty years.
    pub fn create(cluster: &ClusterName) -> Result<Authority, TlsError> {
        let expires_at = SystemTime::now() + AUTHORITY_VALIDITY;
        let mut params = params(cluster, AUTHORITY_NAME.into(), expires_at)?;
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let key = KeyPair::generate().map_err(cannot_issue)?;
        let certificate_pem = params.self_signed(&key).map_err(cannot_issue)?.pem();
        let (issuer, cluster) = (Issuer::new(params, key), Some(cluster.clone()));
        Ok(Authority { issuer, certificate_pem, cluster, expires_at, register: OnceLock::new() })
    }

    /// Opens an authority that [`Authority::write`] stored, or an operator's own with a PKCS #8 key.
    pub fn load(certificate: &Path, key: &Path) -> Result<Authority, TlsError> {
        let wrong = |cause: &dyn fmt::Display| {
            TlsError::file(certificate, format!("it is not an authority's certificate: {cause}"))
        };
        let certificate_pem = String::from_utf8_lossy(&files::read(certificate)?).into_owned();
        let der =
            CertificateDer::from_pem_slice(certificate_pem.as_bytes()).map_err(|e| wrong(&e))?;
        let (_, parsed) = x509_parser::parse_x509_certificate(&der).map_err(|e| wrong(&e))?;
        if !parsed.is_ca() {
            return Err(wrong(&"it may not sign others"));
        }
        let pair =
            KeyPair::from_pem(&String::from_utf8_lossy(&files::read(key)?)).map_err(|error| {
                TlsError::file(
                    key,
                    format!("it holds no PKCS #8 key ({error}); `openssl pkey` converts others"),
                )
            })?;
        if *pair.public_key_raw() != *parsed.public_key().subject_public_key.data {
            return Err(TlsError::file(
                key,
                format!("it is not the key of {}", certificate.display()),
            ));
        }
        let subject = parsed.subject();
        let ours = subject.iter_common_name().any(|name| name.as_str() == Ok(AUTHORITY_NAME));
        let cluster = subject.iter_organization().next().filter(|_| ours);
        Ok(Authority {
            issuer: Issuer::from_ca_cert_der(&der, pair).map_err(|e| wrong(&e))?,
            cluster: cluster.and_then(|name| name.as_str().ok()?.parse().ok()),
            expires_at: system_time(parsed.validity().not_after),
            certificate_pem,
            register: Register::beside(certificate).into(),
        })
    }

    /// The cluster that it was made for. An operator's own authority names none.
    pub fn cluster(&self) -> Option<&ClusterName> {
        self.cluster.as_ref()
    }

    pub fn certificate_pem(&self) -> &str {
        &self.certificate_pem
    }

    pub fn write(&self, certificate: &Path, key: &Path) -> Result<(), TlsError> {
        self.register.get_or_init(|| Register::beside(certificate));
        files::write(key, &self.issuer.key().serialize_pem(), PRIVATE_MODE)?;
        files::write(certificate, &self.certificate_pem, PUBLIC_MODE)
    }

    /// Makes a key and a certificate that lasts for `validity`, or as long as the authority does.
    pub fn issue(&self, identity: &Identity, validity: Duration) -> Result<Issued, TlsError> {
        self.issue_for(identity, &BTreeSet::new(), validity)
    }

    /// Like [`Authority::issue`], for a holder that is reached at `hosts`.
    pub fn issue_for(
        &self,
        identity: &Identity,
        hosts: &BTreeSet<Host>,
        validity: Duration,
    ) -> Result<Issued, TlsError> {
        let now = SystemTime::now();
        if self.expires_at < now {
            return Err(TlsError::Issue("the authority has expired; make a new one".into()));
        }
        let expires_at = now.checked_add(validity).unwrap_or(self.expires_at).min(self.expires_at);
        let mut params = params(&identity.cluster, identity.role.to_string(), expires_at)?;
        let uri = identity.to_string().try_into().map_err(cannot_issue)?;
        params.subject_alt_names = vec![SanType::URI(uri)];
        for host in hosts {
            params.subject_alt_names.push(match host {
                Host::Name(name) => {
                    SanType::DnsName(name.clone().try_into().map_err(cannot_issue)?)
                }
                Host::Ip(ip) => SanType::IpAddress(*ip),
            });
        }
        params.is_ca = IsCa::ExplicitNoCa;
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ClientAuth];
        if matches!(identity.role, Role::Node(_)) {
            params.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
        }
        let key = KeyPair::generate().map_err(cannot_issue)?;
        let signed = params.signed_by(&key, &self.issuer).map_err(cannot_issue)?;
        let Certificate { identity, serial, expires_at, .. } =
            Certificate::parse(signed.der()).map_err(TlsError::Issue)?;
        let issued = Issued {
            identity,
            serial,
            expires_at,
            certificate_pem: signed.pem(),
            key_pem: key.serialize_pem(),
            ca_pem: self.certificate_pem.clone(),
        };
        if let Some(register) = self.register.get() {
            register.record(&issued.serial, &issued.certificate_pem)?;
        }
        Ok(issued)
    }
}

impl Issued {
    /// Writes all three files, and the folders that they need.
    pub fn write(&self, files: &TlsFiles) -> Result<(), TlsError> {
        files::write(&files.ca, &self.ca_pem, PUBLIC_MODE)?;
        self.write_pair(&files.certificate, &files.key)
    }

    /// Whether a process with these files would take this pair, given whom its `ca` trusts.
    pub fn check_against(&self, files: &TlsFiles) -> Result<(), TlsError> {
        let (certificate, key) = (self.certificate_pem.clone().into(), self.key_pem.clone().into());
        Material::check(files, Contents { ca: files::read(&files.ca)?, certificate, key }).map(drop)
    }

    /// Writes the certificate and the key alone, as a renewal does.
    pub fn write_pair(&self, certificate: &Path, key: &Path) -> Result<(), TlsError> {
        files::write(key, &self.key_pem, PRIVATE_MODE)?;
        files::write(certificate, &self.certificate_pem, PUBLIC_MODE)
    }
}

impl fmt::Debug for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Authority").field("cluster", &self.cluster).finish_non_exhaustive()
    }
}

impl fmt::Debug for Issued {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Issued").field("identity", &self.identity).finish_non_exhaustive()
    }
}

fn params(
    cluster: &ClusterName,
    common_name: String,
    expires_at: SystemTime,
) -> Result<CertificateParams, TlsError> {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::OrganizationName, cluster.as_str());
    params.distinguished_name.push(DnType::CommonName, common_name);
    params.serial_number = Some(SerialNumber::from_slice(Serial::random()?.as_bytes()));
    params.not_before = (SystemTime::now() - CLOCK_SKEW).into();
    params.not_after = expires_at.into();
    Ok(params)
}

fn cannot_issue(error: rcgen::Error) -> TlsError {
    TlsError::Issue(error.to_string())
}
