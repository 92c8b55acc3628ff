//! The names and addresses in a node's certificate. Pitlink's own processes go by its URI, but other
//! clients check that they have reached the host that they dialled.

use std::collections::BTreeSet;
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::str::FromStr;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, DnsName};
use x509_parser::extensions::GeneralName;

use super::{Address, TlsError, files};

const LOCALHOST: &str = "localhost";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Host {
    /// In lower case. Its first label may be `*`.
    Name(String),
    Ip(IpAddr),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no host name or IP address; write it without a port, such as north.example")]
pub struct HostError(String);

impl Host {
    /// All that a client may dial to reach `address`.
    pub fn all_of(address: &Address) -> BTreeSet<Host> {
        let mut hosts = BTreeSet::from_iter(address.host().parse());
        let loopback = [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()].map(Host::Ip);
        let aliases = loopback.into_iter().chain([Host::Name(LOCALHOST.into())]);
        if aliases.clone().any(|alias| hosts.contains(&alias)) {
            hosts.extend(aliases);
        }
        hosts
    }

    /// Those of the first certificate in a PEM file.
    pub fn all_in(certificate: &Path) -> Result<BTreeSet<Host>, TlsError> {
        let unreadable = |error: &dyn fmt::Display| {
            TlsError::file(certificate, format!("its names cannot be read: {error}"))
        };
        let pem = files::read(certificate)?;
        let der = CertificateDer::from_pem_slice(&pem).map_err(|e| unreadable(&e))?;
        let (_, parsed) = x509_parser::parse_x509_certificate(&der).map_err(|e| unreadable(&e))?;
        let names = parsed.subject_alternative_name().map_err(|e| unreadable(&e))?;
        let names = names.iter().flat_map(|extension| &extension.value.general_names);
        let hosts = names.filter_map(|name| match *name {
            GeneralName::DNSName(name) => name.parse().ok(),
            GeneralName::IPAddress(bytes) => {
                let four = <[u8; 4]>::try_from(bytes).map(IpAddr::from);
                four.or(<[u8; 16]>::try_from(bytes).map(IpAddr::from)).ok().map(Host::Ip)
            }
            _ => None,
        });
        Ok(hosts.collect())
    }
}

impl FromStr for Host {
    type Err = HostError;

    fn from_str(text: &str) -> Result<Host, HostError> {
        let bare = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(text);
        if let Ok(ip) = bare.parse() {
            return Ok(Host::Ip(ip));
        }
        let name = text.strip_suffix('.').unwrap_or(text);
        match DnsName::try_from(name.strip_prefix("*.").unwrap_or(name)) {
            Ok(_) => Ok(Host::Name(name.to_ascii_lowercase())),
            Err(_) => Err(HostError(text.chars().take(80).collect())),
        }
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Host::Name(name) => f.pad(name),
            Host::Ip(ip) => ip.fmt(f),
        }
    }
}
