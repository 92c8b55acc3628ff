mod connections;
mod hosts;
mod names;
mod pem_files;

use std::time::Duration;

use pitlink_ledger::NodeId;
use tempfile::TempDir;

use super::{Authority, Credentials, Identity, Issued, Role, TlsFiles};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// An authority, and a folder for what it issues.
struct Office {
    authority: Authority,
    dir: TempDir,
}

impl Office {
    fn new() -> Office {
        let authority = Authority::create(&"casino".parse().unwrap()).unwrap();
        Office { authority, dir: TempDir::new().unwrap() }
    }

    fn files(&self, folder: &str) -> TlsFiles {
        let (ca, certificate, key) = ("ca.pem".into(), "cert.pem".into(), "key.pem".into());
        TlsFiles { ca, certificate, key }.relative_to(&self.dir.path().join(folder))
    }

    fn issue(&self, identity: &Identity) -> Issued {
        self.authority.issue(identity, DAY).unwrap()
    }

    fn credentials(&self, folder: &str, identity: &Identity) -> Credentials {
        self.issue(identity).write(&self.files(folder)).unwrap();
        Credentials::load(&self.files(folder)).unwrap()
    }
}

fn node(id: u64) -> Identity {
    Identity { cluster: "casino".parse().unwrap(), role: Role::Node(NodeId(id)) }
}

fn agent() -> Identity {
    Identity { role: Role::Agent("north pit".parse().unwrap()), ..node(0) }
}
