//! The folder that `pitlink init` made, which holds the authority and gets each new folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use pitlink_proto::tls::{Authority, Certificate, Host, Register, Role, TlsFiles};

pub struct Home {
    pub dir: PathBuf,
}

impl Home {
    pub fn authority(&self) -> anyhow::Result<Authority> {
        let key = self.dir.join("authority/ca.key");
        Authority::load(&self.authority_certificate(), &key).context(
            "cannot open the authority. Run this in the folder that `pitlink init` made, or name \
             that with --dir",
        )
    }

    /// Needs no key.
    pub fn issued(&self) -> anyhow::Result<Vec<Certificate>> {
        Ok(Register::beside(&self.authority_certificate()).list()?)
    }

    /// Those of the last certificate that this holder was issued.
    pub fn latest_hosts(&self, role: &Role) -> anyhow::Result<BTreeSet<Host>> {
        let register = Register::beside(&self.authority_certificate());
        let latest = register.list()?.into_iter().rfind(|it| it.identity.role == *role);
        Ok(latest.map(|it| register.hosts(&it.serial)).transpose()?.unwrap_or_default())
    }

    fn authority_certificate(&self) -> PathBuf {
        self.dir.join("authority/ca.pem")
    }
}

/// The names that the three files have in every folder that Pitlink makes.
pub fn usual_files() -> TlsFiles {
    TlsFiles { ca: "ca.pem".into(), certificate: "cert.pem".into(), key: "key.pem".into() }
}

pub fn ensure_unused(folder: &Path, remedy: &str) -> anyhow::Result<()> {
    let used = folder.read_dir().map_or(folder.exists(), |mut entries| entries.next().is_some());
    ensure!(!used, "{} is not empty, and is never written over. {remedy}", folder.display());
    Ok(())
}
