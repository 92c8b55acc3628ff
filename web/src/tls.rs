//! The certificate that browsers are shown.

use std::path::Path;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::{Https, ServeError};

pub(crate) fn acceptor(Https { certificate, key, .. }: &Https) -> Result<TlsAcceptor, ServeError> {
    let unusable = |path: &Path, cause: String| ServeError::Pem { path: path.to_owned(), cause };
    let read = |path: &Path| {
        let bytes = std::fs::read(path).map_err(|error| unusable(path, error.to_string()))?;
        Ok(pitlink_text::decode(&bytes).map_or(bytes, String::into_bytes))
    };
    let chain: Vec<_> = CertificateDer::pem_slice_iter(&read(certificate)?)
        .collect::<Result<_, _>>()
        .map_err(|error| unusable(certificate, error.to_string()))?;
    if chain.is_empty() {
        return Err(unusable(certificate, "it holds no certificate".into()));
    }
    let secret =
        PrivateKeyDer::from_pem_slice(&read(key)?).map_err(|e| unusable(key, e.to_string()))?;
    #[allow(deprecated, reason = "ring is the provider of the cluster's own TLS too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|config| config.with_no_client_auth().with_single_cert(chain, secret));
    let config = config.map_err(|error| {
        unusable(key, format!("it does not go with {}: {error}", certificate.display()))
    })?;
    Ok(TlsAcceptor::from(Arc::new(config)))
}
