//! One table's console, with everything that is pressed and seen there put on record.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, bail};
use pitlink::local::{Console, until};
use pitlink_ledger::{Phase, TableName};
use pitlink_table_agent::api::{HitState, TableState};
use serde_json::{Value, json};
use tokio::time::timeout;

use crate::history::{Act, Call, Display, HitNumber, Micros, Naming, Outcome, Spot};
use crate::rig::{Host, Rig, transcribe};

/// Shorter than the longest pause, so that some calls take effect after they were given up.
const IMPATIENCE: Duration = Duration::from_secs(3);

/// What an answer to a table event is to mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Await {
    Outbox,
    Quorum,
}

pub struct Keypad<'a> {
    pub rig: &'a Rig,
    pub table: String,
    /// How long a call may take before its outcome counts as unknown.
    pub patience: Duration,
    /// The table as last seen.
    pub state: Option<TableState>,
    name: TableName,
    agent: &'a Host,
    shown: BTreeMap<String, Display>,
    named: BTreeMap<Option<HitNumber>, Micros>,
}

impl<'a> Keypad<'a> {
    pub fn new(rig: &'a Rig, table: &str) -> anyhow::Result<Keypad<'a>> {
        Ok(Keypad {
            rig,
            table: table.to_owned(),
            patience: IMPATIENCE,
            state: None,
            name: table.parse()?,
            agent: rig.agent_of(table)?,
            shown: BTreeMap::new(),
            named: BTreeMap::new(),
        })
    }

    pub async fn look(&mut self) -> anyhow::Result<TableState> {
        let desk = self.agent.desk.borrow().clone().context("the agent is down")?;
        let state = timeout(self.patience, desk.console.table(&self.name)).await??;
        self.see(&state, desk.disk_losses);
        Ok(state)
    }

    /// Waits until the table has the cluster, and the cluster has all of the table's events.
    pub async fn until_linked(&mut self) -> anyhow::Result<TableState> {
        let desk =
            until("the agent", || async { self.agent.desk.borrow().clone().context("down") });
        desk.await?.console.until_linked().await?;
        self.look().await
    }

    pub async fn press(&mut self, act: Act, wait: Await) -> Outcome {
        let Some(desk) = self.agent.desk.borrow().clone() else {
            return Outcome::Refused("the agent is down".to_owned());
        };
        let recorder = &self.rig.recorder;
        let from = recorder.now();
        let answer = timeout(self.patience, self.send(&desk.console, &act, wait)).await;
        let span = recorder.since(from);
        let outcome = match answer {
            Ok(Ok(state)) => {
                self.see(&state, desk.disk_losses);
                let taken = act.round().is_some() && wait == Await::Outbox;
                if taken { Outcome::Taken } else { Outcome::Committed }
            }
            Ok(Err(error)) => transcribe::failure(&error),
            Err(_) => Outcome::Unknown,
        };
        let call = Call { span, console: Some(self.table.clone()), act, outcome: outcome.clone() };
        recorder.with(|history| history.calls.push(call));
        outcome
    }

    async fn send(&self, console: &Console, act: &Act, wait: Await) -> anyhow::Result<TableState> {
        let card = self.rig.supervisor.expose();
        let (action, mut body) = match act {
            Act::Start { spots, .. } => ("start", json!({ "spots": spots })),
            Act::Key { spot: Spot { seat, sensor }, hand, .. } => {
                ("hit", json!({ "seat": seat, "sensor": sensor, "hand": hand }))
            }
            Act::Withdraw { spot, .. } => ("withdraw", json!(spot)),
            Act::End { .. } => ("end", json!({})),
            Act::Confirm { hit } => ("confirm", self.swipe(*hit)?),
            Act::Reject { hit } => ("reject", self.swipe(*hit)?),
            Act::Amend { hit, spot, hand } => {
                let mut body = self.swipe(*hit)?;
                (body["to"], body["hand"]) = (json!(spot), json!(hand));
                ("amend", body)
            }
            Act::Void { round } => ("void", json!({ "round": round.number, "card": card })),
            Act::Pay { hit } => ("paid", json!({ "hit": hit, "card": card })),
            _ => bail!("only an operator's terminal can ask for {act}"),
        };
        let mut action = action.to_owned();
        if let Some(round) = act.round() {
            body["round"] = round.number.into();
            action += if wait == Await::Quorum { "?wait=committed" } else { "" };
        }
        console.post(&self.name, &action, &body).await
    }

    fn swipe(&self, hit: HitNumber) -> anyhow::Result<Value> {
        let mut shown = self.state.iter().flat_map(hits);
        let found = shown.find(|shown| shown.id == Some(hit.into()));
        let Spot { seat, sensor } = transcribe::spot(found.context("no such hit")?.spot());
        let card = self.rig.supervisor.expose();
        Ok(json!({ "seat": seat, "sensor": sensor, "hit": hit, "card": card }))
    }

    /// Records whatever differs from the last look.
    fn see(&mut self, state: &TableState, disk_losses: u64) {
        let (recorder, table, stale) = (&self.rig.recorder, &self.table, state.stale);
        let seen = recorder.now();
        let open = state.round.as_ref().filter(|round| round.phase == Phase::Open);
        let open_round = open.map(|round| round.number.0);
        let links = state.sensors.iter().map(|sensor| {
            let amounts = sensor.meters.iter();
            let amounts =
                amounts.map(|m| (format!("{}/{}", sensor.link, m.meter), m.amount.micros()));
            (sensor.link.to_string(), sensor.version.0, amounts.collect())
        });
        let own = ("the round".to_owned(), state.version.0, BTreeMap::new());
        for (link, version, amounts) in links.chain([own]) {
            let last = self.shown.get(&link).map(|last| (last.version, &last.amounts, last.stale));
            if last != Some((version, &amounts, stale)) {
                let table = table.clone();
                let display =
                    Display { seen, table, link, version, amounts, open_round, stale, disk_losses };
                self.shown.insert(display.link.clone(), display.clone());
                recorder.with(|history| history.displays.push(display));
            }
        }
        for hit in hits(state).filter(|hit| hit.meter.is_some()) {
            let (Some(amount), hit) = (hit.amount, hit.id.map(|id| id.0)) else { continue };
            let amount = amount.micros();
            if self.named.insert(hit, amount) != Some(amount) {
                let naming = Naming { seen, console: Some(table.clone()), hit, amount };
                recorder.with(|history| history.namings.push(naming));
            }
        }
        self.state = Some(state.clone());
    }
}

pub(super) fn hits(state: &TableState) -> impl Iterator<Item = &HitState> {
    let of_round = state.round.iter().flat_map(|round| &round.hits);
    of_round.chain(&state.unsettled).chain(&state.awards)
}
