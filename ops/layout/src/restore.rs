//! The folders of new nodes that go on from a backup.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use pitlink_floor::config_file;
use pitlink_ledger::{Epoch, NodeId};
use pitlink_node::{Config, TimingPreset};
use pitlink_office::certificates::usual_files;
use pitlink_proto::tls::Host;
use pitlink_raft::{Backup, Member};
use pitlink_rules::Usage;

use crate::Layout;
use crate::placement::{Placement, listen_address, timing_of};

pub struct Plan {
    /// It holds the cluster's authority, and gets the new folders.
    pub dir: PathBuf,
    /// Empty for where the backup's voters stood.
    pub nodes: Vec<Placement>,
    /// Without one, above all in the backup and in the folder.
    pub first_id: Option<NodeId>,
    pub timing: Option<TimingPreset>,
}

pub struct Restored {
    pub epoch: Epoch,
    /// Their configuration files.
    pub nodes: Vec<PathBuf>,
    /// Whether a node has an address that agents and operators do not know.
    pub moved: bool,
}

/// The caller has verified the backup's chain.
pub fn restore(backup: &Backup, plan: &Plan) -> anyhow::Result<Restored> {
    let layout = Layout::open(&plan.dir, &backup.info().cluster).with_context(|| {
        format!(
            "{} lacks the cluster's authority; name the folder that `pitlink init` made with --dir",
            plan.dir.display()
        )
    })?;
    let founders = founders(plan, backup)?;
    let folder = |member: &Member| plan.dir.join(format!("node-{}", member.id));
    if let Some(taken) = founders.iter().map(folder).find(|it| it.symlink_metadata().is_ok()) {
        bail!(
            "{} exists, and a restore never writes over data. Choose a higher --first-id",
            taken.display()
        );
    }
    let restoration = backup.restore(&founders)?;
    let timing =
        plan.timing.or_else(|| former_timing(plan, backup)).unwrap_or_else(|| timing_of(&founders));
    let made = founders.iter().map(|member| {
        let (listen, mut data_dir) = (listen_address(&member.address), PathBuf::new());
        let node = (member.id, &hosts_of(member, plan, backup));
        let config =
            layout.add_node_at(node, &[], listen, timing, |it| data_dir = it.data_dir.clone())?;
        restoration.install(&config.with_file_name(data_dir), member.id)?;
        anyhow::Ok(config)
    });
    // Another try has another epoch, so a part of this one is of no use.
    let nodes = made.collect::<anyhow::Result<_>>().inspect_err(|_| {
        for unfinished in founders.iter().map(folder) {
            let _ = std::fs::remove_dir_all(unfinished);
        }
    })?;
    let moved = founders
        .iter()
        .any(|new| !backup.info().members.iter().any(|old| old.address == new.address));
    Ok(Restored { epoch: restoration.epoch(), nodes, moved })
}

/// With those of the former node at its address, if that one's folder is still here.
fn hosts_of(member: &Member, plan: &Plan, backup: &Backup) -> BTreeSet<Host> {
    let former = backup.info().members.iter().filter(|old| old.address == member.address);
    let folders = former.map(|old| plan.dir.join(format!("node-{}", old.id)));
    let kept = folders.flat_map(|it| Host::all_in(&usual_files().relative_to(&it).certificate));
    kept.flatten().chain(Host::all_of(&member.address)).collect()
}

/// That of the old nodes, if the new ones stand where they did and a folder of theirs is here.
fn former_timing(plan: &Plan, backup: &Backup) -> Option<TimingPreset> {
    let mut old = backup.info().members.iter().filter(|_| plan.nodes.is_empty());
    old.find_map(|member| timing_in(&plan.dir.join(format!("node-{}/node.toml", member.id))))
}

pub fn timing_in(node_config: &Path) -> Option<TimingPreset> {
    config_file::read(node_config, |config: Config, _| config).ok().map(|config| config.timing)
}

fn founders(plan: &Plan, backup: &Backup) -> anyhow::Result<Vec<Member>> {
    let places: Vec<_> = match &plan.nodes[..] {
        [] => backup.info().members.iter().map(|old| (&old.site, &old.address)).collect(),
        nodes => nodes.iter().map(|node| (&node.site, &node.address)).collect(),
    };
    let unused = || backup.first_unused_id().max(last_id_in(&plan.dir).next());
    let first = plan.first_id.unwrap_or_else(unused);
    if first.0.checked_add(places.len() as u64).is_none() {
        bail!(Usage("choose a lower --first-id".into()));
    }
    let members = places.into_iter().zip(first.0..).map(|((site, address), id)| Member {
        id: NodeId(id),
        site: site.clone(),
        address: address.clone(),
    });
    Ok(members.collect())
}

/// The backup cannot know of a node that was added after it, but its folder may still be here.
fn last_id_in(dir: &Path) -> NodeId {
    let entries = dir.read_dir().into_iter().flatten().flatten();
    let ids = entries.filter_map(|it| it.file_name().to_str()?.strip_prefix("node-")?.parse().ok());
    ids.max().unwrap_or_default()
}
