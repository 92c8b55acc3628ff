//! The rules level in force, and what each node and agent runs.

use std::collections::BTreeMap;
use std::fmt;

use pitlink_ledger::{Build, Level, NodeId, PitName};
use pitlink_proto::{Wire, pb};
use serde::Serialize;

pub use crate::columns::listed;
use crate::jackpots::Jackpots;
use crate::status::Report;

/// `pitlink status`.
#[derive(Serialize)]
pub struct Survey {
    #[serde(flatten)]
    pub report: Report,
    #[serde(flatten)]
    pub versions: Versions,
    /// `None` where no node that answers can tell.
    pub jackpots: Option<Jackpots>,
}

#[derive(Serialize)]
pub struct Versions {
    pub rules_level: Level,
    /// Whether the members that could be asked run more than one version.
    pub mixed: bool,
    pub builds: Vec<NodeBuild>,
    /// Empty where only nodes of level 0 answer, which cannot tell.
    pub agents: Vec<AgentBuild>,
    /// Whether some member has yet to tell the journal what it runs.
    #[serde(skip)]
    pub(crate) recording: bool,
    /// Without a quorum, the level may have risen unknown to the nodes that answer.
    #[serde(skip)]
    quorum: bool,
    /// Whether every member has told what it runs.
    #[serde(skip)]
    complete: bool,
}

#[derive(Serialize)]
pub struct NodeBuild {
    pub node: NodeId,
    #[serde(flatten)]
    pub build: Build,
}

#[derive(Serialize)]
pub struct AgentBuild {
    pub pit: PitName,
    pub connected: bool,
    #[serde(flatten)]
    pub build: Option<Build>,
}

impl Survey {
    /// From the answers of all the nodes that were reached, the best first.
    pub(crate) fn of(mut answers: Vec<pb::InspectResponse>) -> Survey {
        let mut nodes = BTreeMap::new();
        for answer in answers.iter().rev() {
            // A node of level 0 tells nothing of versions, which tells its own.
            if let (None, Some(status)) = (&answer.versions, &answer.status) {
                nodes.insert(NodeId(status.node), Build::unannounced());
            }
            let told = answer.versions.iter().flat_map(|versions| &versions.nodes);
            nodes.extend(told.filter_map(|it| Some((NodeId(it.node), build(&it.build)?))));
        }
        let told = answers.iter().find_map(|answer| answer.versions.clone()).unwrap_or_default();
        let jackpots = answers.iter().find_map(|it| Jackpots::read(it.jackpots.clone()?).ok());
        answers.truncate(1);
        let report = Report::from(answers.pop().unwrap_or_default());
        nodes.retain(|id, _| report.member(*id).is_ok());

        let agents = told.pits.into_iter().filter_map(|it| {
            let (pit, build) = (Wire::from_wire(it.pit).ok()?, build(&it.build));
            Some(AgentBuild { pit, connected: build.is_some(), build })
        });
        let first = nodes.values().next().map(|build| &build.version);
        let versions = Versions {
            rules_level: Level(told.rules_level),
            mixed: nodes.values().any(|build| Some(&build.version) != first),
            agents: agents.collect(),
            recording: !told.unrecorded.is_empty(),
            quorum: report.quorum,
            complete: nodes.len() == report.nodes.len(),
            builds: nodes.into_iter().map(|(node, build)| NodeBuild { node, build }).collect(),
        };
        Survey { report, versions, jackpots }
    }
}

fn build(message: &Option<pb::Build>) -> Option<Build> {
    Build::from_wire(message.clone()).ok()
}

impl Versions {
    pub(crate) fn of_node(&self, id: NodeId) -> Option<&Build> {
        self.builds.iter().find(|it| it.node == id).map(|it| &it.build)
    }

    /// A node of level 0 does not tell of its agents.
    pub(crate) fn knows_every_pit(&self) -> bool {
        self.builds.iter().all(|it| it.build.newest_level > Level::ZERO)
    }

    /// The last level that any member has.
    pub(crate) fn newest_level(&self) -> Level {
        self.builds.iter().map(|it| it.build.newest_level).max().unwrap_or_default()
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.report, self.versions)?;
        self.jackpots.iter().try_for_each(|jackpots| jackpots.fmt(f))
    }
}

impl fmt::Display for Versions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, newest) = (self.rules_level, self.newest_level());
        let so_far = if self.quorum { "" } else { " or later: without a quorum no node can tell" };
        write!(f, "Rules level {level}{so_far}.")?;
        if self.mixed {
            write!(f, " The nodes' versions are MIXED.")?;
        } else if newest > level && self.complete {
            write!(f, " `pitlink upgrade` raises it to {newest}.")?;
        }
        writeln!(f)?;
        let untold = !self.knows_every_pit();
        let absent = if untold { "Not connected, or on an older node" } else { "Not connected" };
        let nodes = self.builds.iter().map(|it| (Some(&it.build), it.node.to_string()));
        let agents = self.agents.iter().map(|it| (it.build.as_ref(), it.pit.to_string()));
        by_version(f, "node", absent, nodes)?;
        by_version(f, "pit", absent, agents)
    }
}

fn by_version<'a>(
    f: &mut fmt::Formatter<'_>,
    noun: &str,
    absent: &str,
    runners: impl Iterator<Item = (Option<&'a Build>, String)>,
) -> fmt::Result {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (build, name) in runners {
        groups.entry(build.map(|it| (it.newest_level, &it.version))).or_default().push(name);
    }
    for (build, names) in groups.into_iter().rev() {
        let who = listed(noun, &names);
        match build {
            Some((level, version)) => {
                writeln!(f, "  Version {version}, up to level {level}: {who}")?
            }
            None => writeln!(f, "  {absent}: {who}")?,
        }
    }
    Ok(())
}
