//! Making a floor file the cluster's floor.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_floor::floor_file::{Change, FloorFile, Note, change_warnings, diff_annexed, slips};
use pitlink_ledger::{
    Finding, Floor, FloorAnnex, FloorVersion, Level, LinkSpec, Operation, Subject, refusal,
};
use pitlink_proto::{Submission, pb};
use serde::Serialize;

use crate::admin::Admin;
use crate::client::Connect;
use crate::columns::listed;
use crate::versions::{AgentBuild, Survey, Versions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Apply,
    /// Find what would change, and change nothing.
    DryRun,
}

#[derive(Serialize)]
pub struct Application {
    pub file: String,
    pub applied: bool,
    /// The version now in force; `None` if the file's errors kept it from being asked for.
    pub version: Option<FloorVersion>,
    pub changes: Vec<Change>,
    pub errors: Vec<Note>,
    pub warnings: Vec<Note>,
    /// Those of the warnings that are about amounts which look mistyped.
    #[serde(skip)]
    pub slips: Vec<Note>,
}

/// Applies all of the floor or none of it; with `over`, only over that version.
pub async fn apply(
    file: &FloorFile,
    connect: &impl Connect,
    over: Option<FloorVersion>,
    mode: Mode,
) -> anyhow::Result<Application> {
    let mut report = Application {
        file: file.name.clone(),
        applied: false,
        version: None,
        changes: Vec::new(),
        errors: file.errors.clone(),
        warnings: file.warnings.clone(),
        slips: Vec::new(),
    };
    if let Some(floor) = file.floor() {
        let client = connect.client()?;
        let (version, (current, current_annex), errors) = client.annexed_floor(Some(floor)).await?;
        let annex = file.annex();
        if let Some(over) = over.filter(|over| *over != version) {
            let remedy = "Look at the changes again with --dry-run.";
            anyhow::bail!(refusal!(
                FloorChanged,
                "The floor is at version {version}, not {over}. {remedy}"
            ));
        }
        report.version = Some(version);
        report.changes = diff_annexed((&current, &current_annex), (floor, annex));
        report.errors.extend(errors.into_iter().map(|error| locate(file, error)));
        report.warnings.extend(change_warnings(&current, floor).iter().map(|w| file.locate(w)));
        report.slips = slips(Some(&current), floor).iter().map(|slip| file.locate(slip)).collect();
        report.warnings.extend_from_slice(&report.slips);
        let Survey { versions, jackpots, .. } = Admin::connect(connect)?.survey().await?;
        report
            .warnings
            .extend(silent_pits(&versions, &current, floor).iter().map(|w| file.locate(w)));

        report.warnings.extend(old_agents(&versions, floor, annex).iter().map(|w| file.locate(w)));

        // The newest floor of a lost history may be the very one that the books have.
        let awaited = jackpots.is_some_and(|it| it.later_floor_at.is_some());
        if mode == Mode::Apply
            && report.errors.is_empty()
            && (!report.changes.is_empty() || awaited)
        {
            let (floor, annex, over) = (floor.clone(), annex.clone(), version);
            let apply = match [&annex, &current_annex] == [&FloorAnnex::default(); 2] {
                true => Operation::ApplyFloor { floor, over },
                false => Operation::ApplyAnnexedFloor { floor, over, annex },
            };
            client.submit(&Submission::new(apply)).await?;
            (report.applied, report.version) = (true, Some(version.next()));
        }
    }
    Ok(report)
}

/// A warning for each pit that the new floor changes, and that would not hear of it.
fn silent_pits(versions: &Versions, old: &Floor, new: &Floor) -> Vec<Finding> {
    let now: BTreeMap<_, _> = new.tables.iter().map(|table| (&table.name, table)).collect();
    let relinked: BTreeSet<_> =
        old.links.iter().filter(|it| new.link(&it.name) != Some(it)).map(|it| &it.name).collect();
    let mut touched = BTreeMap::<_, Vec<_>>::new();
    for table in &old.tables {
        if now.get(&table.name) != Some(&table)
            || table.sensors.iter().any(|it| relinked.contains(it))
        {
            touched.entry(&table.pit).or_default().push(table.name.to_string());
        }
    }
    let silent =
        versions.agents.iter().filter(|agent| !agent.connected && versions.knows_every_pit());
    let warning = |agent: &AgentBuild| {
        let (pit, tables) = (&agent.pit, listed("table", touched.get(&agent.pit)?));
        let fate = match versions.rules_level {
            Level::ZERO => "Until `pitlink upgrade`, a hit at a table that has moved is lost.",
            _ => "Its wagers and hits will count when it is back.",
        };
        let message =
            format!("Pit {pit} is silent, and may deal on at {tables} by the old floor. {fate}");
        Some(Finding { subject: Subject::Floor, key: "table", message })
    };
    silent.filter_map(warning).collect()
}

/// A warning for each setting that asks of some pit what its agent cannot do.
fn old_agents(versions: &Versions, floor: &Floor, annex: &FloorAnnex) -> Vec<Finding> {
    let is_old =
        |it: &&AgentBuild| it.build.as_ref().is_some_and(|it| it.newest_level == Level::ZERO);
    let old: BTreeSet<_> = versions.agents.iter().filter(is_old).map(|it| &it.pit).collect();
    let tables: Vec<_> = floor.tables.iter().filter(|table| old.contains(&table.pit)).collect();
    let warning = |(index, link): (usize, &LinkSpec)| {
        let name = &link.name;
        let on_link = tables.iter().filter(|table| table.sensors.contains(name));
        let pits = Vec::from_iter(on_link.map(|it| it.pit.to_string()).collect::<BTreeSet<_>>());
        let message = format!(
            "Upgrade the agent of {}. Until then its hits on link {name} count as keyed when they \
             arrive, and an award waits for it until it is given up.",
            listed("pit", &pits)
        );
        let finding = Finding { subject: Subject::Link(index), key: "between_tables", message };
        (annex.first_keyed.contains_key(name) && !pits.is_empty()).then_some(finding)
    };
    let unaffirmed = (annex.affirm_winners && !old.is_empty()).then(|| {
        let pits = listed("pit", &Vec::from_iter(old.iter().map(ToString::to_string)));
        let message = format!(
            "Upgrade the agent of {pits}. Until then its consoles cannot affirm the winners, and \
             only `pitlink decide` can decide a round's first hit."
        );
        Finding { subject: Subject::Floor, key: "controls", message }
    });
    floor.links.iter().enumerate().filter_map(warning).chain(unaffirmed).collect()
}

fn locate(file: &FloorFile, error: pb::FloorError) -> Note {
    let index = |index: Option<u32>| index.map(|index| index as usize);
    let subject = match (index(error.link), index(error.meter), index(error.table)) {
        (Some(link), Some(meter), _) => Subject::Meter { link, meter },
        (Some(link), None, _) => Subject::Link(link),
        (None, _, Some(table)) => Subject::Table(table),
        (None, _, None) => Subject::Floor,
    };
    file.note(subject, &error.key, error.message)
}
