//! A new key and certificate for the same holder, in place.
//!
//! Each file is replaced by a rename, the key first. A running process ignores a pair that does not
//! match, so it sees the old pair and then the new. If a crash leaves a mismatch, renewing again
//! mends it, since only the certificate is read.

use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail};
use pitlink_floor::config_file;
use pitlink_proto::tls::{Certificate, Host, Role, TlsFiles};
use pitlink_rules::Usage;
use serde::{Deserialize, Serialize};

use super::{Home, Summary, usual_files};

const CONFIG_FILES: [&str; 3] = ["node.toml", "agent.toml", "client.toml"];

/// What becomes of a holder's `ca.pem`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    Keep,
    /// Only before a cluster's first start: it would cut a running one apart.
    Replace,
}

/// To the names and addresses of the nodes among the holders.
#[derive(Clone, Debug, Default)]
pub struct HostChanges {
    pub add: Vec<Host>,
    pub drop: Vec<Host>,
}

#[derive(Serialize)]
pub struct Renewals {
    pub renewed: Vec<Renewal>,
}

#[derive(Serialize)]
pub struct Renewal {
    #[serde(flatten)]
    pub certificate: Summary,
    pub previous_serial: String,
    pub hosts: Vec<String>,
}

/// What the three kinds of configuration file have in common.
#[derive(Deserialize)]
struct AnyConfig {
    tls: TlsFiles,
}

/// Changes no holder's files unless every holder can be renewed.
pub fn renew(
    home: &Home,
    holders: &[PathBuf],
    validity: Duration,
    trust: Trust,
    changes: &HostChanges,
) -> anyhow::Result<Renewals> {
    let (authority, mut ready) = (home.authority()?, Vec::new());
    let olds = holders.iter().map(|holder| {
        let files = files_of(holder)?;
        let hosts = Host::all_in(&files.certificate);
        anyhow::Ok((holder, Certificate::read(&files.certificate)?, hosts?, files))
    });
    let olds = olds.collect::<anyhow::Result<Vec<_>>>()?;
    let is_node = |old: &Certificate| matches!(old.identity.role, Role::Node(_));
    let nodes = || olds.iter().filter(|(_, old, ..)| is_node(old)).map(|(_, _, hosts, _)| hosts);
    if !changes.add.is_empty() && nodes().next().is_none() {
        bail!(Usage("only a node's certificate takes a host, and none of these is one".into()));
    }
    if let Some(host) = changes.drop.iter().find(|it| nodes().all(|hosts| !hosts.contains(it))) {
        bail!(Usage(format!("none of these nodes has the host {host}")));
    }
    for (holder, old, mut hosts, files) in olds {
        if is_node(&old) {
            hosts.retain(|host| !changes.drop.contains(host));
            hosts.extend(changes.add.iter().cloned());
        }
        let cluster = &old.identity.cluster;
        if let Some(other) = authority.cluster().filter(|other| *other != cluster) {
            bail!("{} is of cluster {cluster}, and the authority of {other}", holder.display());
        }
        let issued = authority.issue_for(&old.identity, &hosts, validity)?;
        if trust == Trust::Keep {
            issued.check_against(&files).context(
                "the holder would not take the new certificate. Add this authority's ca.pem \
                     to every ca.pem first",
            )?;
        }
        ready.push((files, old, issued, hosts));
    }
    let mut renewed = Vec::new();
    for (files, old, issued, hosts) in ready {
        let owner = std::fs::metadata(&files.key).or_else(|_| files.certificate.metadata())?;
        match trust {
            Trust::Replace => issued.write(&files)?,
            Trust::Keep => issued.write_pair(&files.certificate, &files.key)?,
        }
        // Root's new key would be closed to a service that runs as another user.
        if rustix::process::geteuid().is_root() {
            for path in [&files.key, &files.certificate] {
                chown(path, Some(owner.uid()), Some(owner.gid()))
                    .with_context(|| format!("cannot give {} its owner", path.display()))?;
            }
        }
        let previous_serial = old.serial.to_string();
        let hosts = hosts.iter().map(Host::to_string).collect();
        renewed.push(Renewal { certificate: Summary::from(&issued), previous_serial, hosts });
    }
    Ok(Renewals { renewed })
}

fn files_of(holder: &Path) -> anyhow::Result<TlsFiles> {
    let read = |config: &Path| {
        let resolve = |it: AnyConfig, dir: &Path| AnyConfig { tls: it.tls.relative_to(dir) };
        Ok(config_file::read(config, resolve)?.tls)
    };
    if !holder.is_dir() {
        return read(holder);
    }
    let config = CONFIG_FILES.iter().map(|name| holder.join(name)).find(|path| path.exists());
    config.map_or_else(|| Ok(usual_files().relative_to(holder)), |config| read(&config))
}
