//! One consistent reading of the three files, checked and ready for handshakes.

use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use pitlink_ledger::NodeId;
use rustls::client::{Resumption, verify_server_cert_signed_by_trust_anchor};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, UnixTime};
use rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::TLS13;
use rustls::{ClientConfig, RootCertStore, ServerConfig};

use super::certificate::Certificate;
use super::chain::Chain;
use super::verifier::NodeVerifier;
use super::{Role, TlsError, TlsFiles, files};

const HTTP2: &[u8] = b"h2";

#[derive(PartialEq, Eq)]
pub(super) struct Contents {
    pub ca: Vec<u8>,
    pub certificate: Vec<u8>,
    pub key: Vec<u8>,
}

impl Contents {
    pub fn read(paths: &TlsFiles) -> Result<Contents, TlsError> {
        Ok(Contents {
            ca: files::read(&paths.ca)?,
            certificate: files::read(&paths.certificate)?,
            key: files::read(&paths.key)?,
        })
    }
}

pub(super) struct Material {
    pub contents: Contents,
    pub certificate: Certificate,
    pub chain: Chain,
    pub server: Arc<ServerConfig>,
    provider: Arc<CryptoProvider>,
    roots: Arc<RootCertStore>,
    pair: Arc<SingleCertAndKey>,
}

impl Material {
    pub fn check(paths: &TlsFiles, contents: Contents) -> Result<Material, TlsError> {
        let provider = Arc::new(super::provider());
        let mut roots = RootCertStore::empty();
        let authorities = certificates(&paths.ca, &contents.ca)?;
        for root in &authorities {
            roots.add(root.clone()).map_err(|error| TlsError::file(&paths.ca, error))?;
        }
        let roots = Arc::new(roots);
        let verifier = WebPkiClientVerifier::builder_with_provider(roots.clone(), provider.clone());
        let verifier = verifier.build().map_err(|error| TlsError::file(&paths.ca, error))?;

        let in_certificate = |cause: String| TlsError::file(&paths.certificate, cause);
        let chain = certificates(&paths.certificate, &contents.certificate)?;
        let certificate = Certificate::parse(&chain[0]).map_err(in_certificate)?;
        // Dates are judged at each handshake: an agent with an expired certificate must still start.
        let dates = Chain::of(&chain, &authorities);
        let at = SystemTime::now().max(certificate.valid_from).min(certificate.expires_at);
        let at = dates.nearest_valid(at);
        // One that was issued after its issuer had expired was never valid, and is as good as expired.
        let never_valid = !(certificate.valid_from..=certificate.expires_at).contains(&at);
        let excused = |verified: Result<(), rustls::Error>| {
            verified.or_else(|error| never_valid.then_some(()).ok_or(error))
        };
        let at = at.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let at = UnixTime::since_unix_epoch(at);
        excused(verifier.verify_client_cert(&chain[0], &chain[1..], at).map(drop)).map_err(|error| {
            let ca = paths.ca.display();
            in_certificate(format!(
                "the authority in {ca} does not vouch for it ({error}); use files of one cluster"
            ))
        })?;
        if matches!(certificate.identity.role, Role::Node(_)) {
            let algorithms = provider.signature_verification_algorithms.all;
            let serves = ParsedCertificate::try_from(&chain[0]).and_then(|leaf| {
                verify_server_cert_signed_by_trust_anchor(
                    &leaf,
                    &roots,
                    &chain[1..],
                    at,
                    algorithms,
                )
            });
            excused(serves).map_err(|error| {
                in_certificate(format!("a node needs the key usage serverAuth too ({error})"))
            })?;
        }

        let key = PrivateKeyDer::from_pem_slice(&contents.key).map_err(|error| {
            TlsError::file(&paths.key, format!("it holds no private key in PEM form ({error})"))
        })?;
        let pair = CertifiedKey::from_der(chain, key, &provider).map_err(|error| {
            let certificate = paths.certificate.display();
            TlsError::file(&paths.key, format!("it is not the key of {certificate} ({error})"))
        })?;
        let pair = Arc::new(SingleCertAndKey::from(pair));

        let mut server = ServerConfig::builder_with_provider(provider.clone())
            .with_protocol_versions(&[&TLS13])
            .expect("ring has TLS 1.3")
            .with_client_cert_verifier(verifier)
            .with_cert_resolver(pair.clone());
        server.alpn_protocols = vec![HTTP2.to_vec()];
        // A resumed session would skip the check of a certificate that has since expired.
        server.send_tls13_tickets = 0;
        Ok(Material {
            contents,
            certificate,
            chain: dates,
            server: Arc::new(server),
            provider,
            roots,
            pair,
        })
    }

    pub fn lapse(&self) -> Option<String> {
        self.certificate.lapse().or_else(|| self.chain.lapse())
    }

    pub fn client(&self, expected: Option<NodeId>) -> Arc<ClientConfig> {
        let verifier = NodeVerifier {
            roots: self.roots.clone(),
            algorithms: self.provider.signature_verification_algorithms,
            cluster: self.certificate.identity.cluster.clone(),
            expected,
        };
        let mut client = ClientConfig::builder_with_provider(self.provider.clone())
            .with_protocol_versions(&[&TLS13])
            .expect("ring has TLS 1.3")
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_client_cert_resolver(self.pair.clone());
        client.alpn_protocols = vec![HTTP2.to_vec()];
        client.resumption = Resumption::disabled();
        Arc::new(client)
    }
}

/// At least one.
fn certificates(path: &Path, pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    match CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>() {
        Ok(found) if found.is_empty() => Err(TlsError::file(path, "it holds no PEM certificate")),
        Ok(found) => Ok(found),
        Err(error) => Err(TlsError::file(path, format!("it is cut short or not PEM ({error})"))),
    }
}
