//! The dates of the certificates that stand between a holder's own and its root.

use std::time::SystemTime;

use rustls::pki_types::CertificateDer;
use x509_parser::certificate::X509Certificate;

use super::certificate::{lapse, system_time};

#[derive(Default)]
pub(super) struct Chain {
    intermediates: Vec<Link>,
    root: Option<Link>,
}

struct Link {
    name: String,
    valid_from: SystemTime,
    expires_at: SystemTime,
}

impl Chain {
    /// Goes by names, and checks no signature. Of two that would do, it takes the one that lasts longer.
    pub fn of(own: &[CertificateDer], roots: &[CertificateDer]) -> Chain {
        let (mut rest, roots, mut chain) = (parse(own), parse(roots), Chain::default());
        let mut below = (!rest.is_empty()).then(|| rest.remove(0));
        while let Some(subject) = below.take() {
            let issuer_among = |all: &[X509Certificate]| {
                let issuers = (0..all.len()).filter(|at| all[*at].subject() == subject.issuer());
                issuers.max_by_key(|at| all[*at].validity().not_after)
            };
            chain.root = issuer_among(&roots).map(|at| Link::of(&roots[at]));
            below = issuer_among(&rest).filter(|_| chain.root.is_none()).map(|at| rest.remove(at));
            chain.intermediates.extend(below.as_ref().map(Link::of));
        }
        chain
    }

    /// The root's date counts here, since other programs hold to it, though no handshake of ours does.
    pub fn expires_at(&self) -> Option<SystemTime> {
        self.intermediates.iter().chain(&self.root).map(|link| link.expires_at).min()
    }

    /// Why the chain cannot be used now, if it cannot.
    pub fn lapse(&self) -> Option<String> {
        self.intermediates.iter().find_map(|Link { name, valid_from, expires_at }| {
            lapse(&format!("the intermediate certificate {name:?}"), *valid_from, *expires_at)
        })
    }

    /// The moment nearest to `at` at which all the intermediates are valid, if there is one.
    pub fn nearest_valid(&self, at: SystemTime) -> SystemTime {
        self.intermediates.iter().fold(at, |at, link| at.max(link.valid_from).min(link.expires_at))
    }
}

impl Link {
    fn of(certificate: &X509Certificate) -> Link {
        let validity = certificate.validity();
        Link {
            name: certificate.subject().to_string(),
            valid_from: system_time(validity.not_before),
            expires_at: system_time(validity.not_after),
        }
    }
}

fn parse<'a>(all: &'a [CertificateDer]) -> Vec<X509Certificate<'a>> {
    all.iter().filter_map(|der| Some(x509_parser::parse_x509_certificate(der).ok()?.1)).collect()
}
