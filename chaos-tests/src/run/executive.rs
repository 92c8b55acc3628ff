//! An executive at a terminal, who races the supervisors and corrects whatever can be corrected.
//!
//! Nothing is checked first, so the cluster must also refuse what the rules forbid.

use std::time::Duration;

use anyhow::{Context, bail};
use pitlink_ledger as ledger;
use pitlink_ledger::{
    Adjustment, AdjustmentKind, Counter, Handover, HitState, MeterPath, Method, Operation, Verdict,
};
use pitlink_proto::Submission;
use pitlink_rules::Money;
use rand::prelude::*;
use tokio::time::sleep;

use super::shoe;
use crate::history::{Act, Call, HitNumber, Incident, Naming, Outcome, Round, Spot, Sums};
use crate::rig::floor::{self, FIXED_PAYS};
use crate::rig::{Rig, transcribe};

const INTERVAL: Duration = Duration::from_millis(300);
const ERRAND_INTERVAL: Duration = Duration::from_millis(100);
/// How many of the latest awards, rounds or back-outs a target is drawn from.
const RECENT: usize = 8;
const CENT: i64 = 10_000;

#[derive(Clone, Copy)]
enum Errand {
    Void,
    Missed,
    Adjust,
    Transfer,
    Cancel,
    Pay,
    TakeBack,
    Revise,
}

const ERRANDS_OF_LEVEL_ZERO: [Errand; 4] =
    [Errand::Void, Errand::Missed, Errand::Adjust, Errand::Transfer];
const LATER_ERRANDS: [Errand; 5] =
    [Errand::Cancel, Errand::Pay, Errand::Pay, Errand::TakeBack, Errand::Revise];

/// Races the supervisors for their hits, and backs recent awards out.
pub async fn interfere(rig: &Rig, whim: &mut StdRng) {
    sleep(INTERVAL).await;
    let act = match (rig.awaiting_card.send_replace(None), recent_award(rig, whim)) {
        (_, Some(hit)) if whim.random_ratio(1, 4) => Act::BackOut { hit },
        (Some(hit), _) if whim.random_ratio(1, 4) => Act::Reject { hit },
        (Some(hit), _) => Act::Confirm { hit },
        (None, _) => return,
    };
    ask(rig, act, whim).await;
}

pub async fn correct(rig: &Rig, whim: &mut StdRng) {
    sleep(ERRAND_INTERVAL).await;
    let later = LATER_ERRANDS.iter().filter(|_| !rig.upgrades);
    let Some(errand) = ERRANDS_OF_LEVEL_ZERO.iter().chain(later).choose(whim) else { return };
    if let Some(act) = errand.plan(rig, whim).await {
        ask(rig, act, whim).await;
    }
}

impl Errand {
    async fn plan(self, rig: &Rig, whim: &mut StdRng) -> Option<Act> {
        let client = rig.node_clients.values().choose(whim)?;
        let mut meter = || rig.terms.meters.keys().choose(whim).cloned();
        let (one, other) = (meter()?, meter()?);
        let (amount, reserve) = (whim.random_range(1..50_000), whim.random_range(0..100));
        let sums =
            |sign: i64| Sums { amount: sign * amount * CENT, reserve: sign * reserve * CENT };
        Some(match self {
            Errand::Void => Act::Void { round: recent_round(rig, whim)? },
            Errand::Missed => {
                let round = recent_round(rig, whim)?;
                let (spot, hand) = shoe::any_winner(rig, &round, whim)?;
                let hand = if whim.random_ratio(1, 4) { FIXED_PAYS[0].to_owned() } else { hand };
                Act::Missed { round, spot, hand }
            }
            Errand::Adjust => Act::Adjust { meter: one, sums: sums(*[-1, 1].choose(whim)?) },
            Errand::Transfer => Act::Transfer { from: one, to: other, sums: sums(1) },
            Errand::Cancel => {
                let waiting = client.hits(true, |hit| hit.state == HitState::Waiting, RECENT);
                Act::Cancel { hit: waiting.await.ok()?.choose(whim)?.id.0 }
            }
            Errand::Pay => Act::Pay { hit: recent_award(rig, whim)? },
            Errand::TakeBack => recent(rig, whim, |act| match act {
                Act::BackOut { hit } => Some(Act::TakeBack { hit: *hit }),
                _ => None,
            })?,
            Errand::Revise => {
                let (over, ..) = client.floor(None).await.ok()?;
                Act::Revise { over: over.0, tariff: floor::revised(&rig.terms, whim).tariff() }
            }
        })
    }
}

fn recent_award(rig: &Rig, whim: &mut StdRng) -> Option<HitNumber> {
    rig.recorder.with(|history| history.namings.iter().rev().take(RECENT).choose(whim)?.hit)
}

fn recent_round(rig: &Rig, whim: &mut StdRng) -> Option<Round> {
    recent(rig, whim, |act| act.round().filter(|_| matches!(act, Act::Start { .. })).cloned())
}

fn recent<T>(rig: &Rig, whim: &mut StdRng, pick: impl Fn(&Act) -> Option<T>) -> Option<T> {
    rig.recorder.with(|history| {
        let done = history.calls.iter().rev().filter(|call| call.outcome.is_acknowledged());
        done.filter_map(|call| pick(&call.act)).take(RECENT).choose(whim)
    })
}

/// One request under one id, at a second node if the first gives no answer.
async fn ask(rig: &Rig, act: Act, whim: &mut StdRng) {
    let operation = match operation(rig, &act) {
        Ok(operation) => operation,
        Err(error) => return rig.recorder.incident(Incident::Process(format!("{act}: {error:#}"))),
    };
    let card = (!matches!(act, Act::Revise { .. })).then(|| rig.executive.clone());
    let submission =
        Submission { card, reason: "seen on camera".to_owned(), ..Submission::new(operation) };

    let (from, mut outcome, mut named) = (rig.recorder.now(), Outcome::Unknown, None);
    let mut clients: Vec<_> = rig.node_clients.values().collect();
    clients.shuffle(whim);
    for client in clients.into_iter().take(2) {
        match client.submit(&submission).await {
            Ok(done) => (outcome, named) = (Outcome::Committed, done.hit),
            Err(error) => outcome = transcribe::failure(&error),
        }
        if outcome != Outcome::Unknown {
            break;
        }
    }
    let span = rig.recorder.since(from);
    rig.recorder.with(|history| {
        history.calls.push(Call { span, console: None, act, outcome });
        if let Some(hit) = named.filter(|hit| hit.share().is_some())
            && let HitState::Payable(award) = hit.state
        {
            let (hit, amount) = (Some(hit.id.0), award.amount.micros());
            history.namings.push(Naming { seen: span.to, console: None, hit, amount });
        }
    });
}

fn operation(rig: &Rig, act: &Act) -> anyhow::Result<Operation> {
    let at =
        |Spot { seat, sensor }| anyhow::Ok::<ledger::Spot>(format!("{seat}/{sensor}").parse()?);
    let path = |path: &str| {
        let (link, meter) = path.split_once('/').context("it names no meter")?;
        anyhow::Ok(MeterPath { link: link.parse()?, meter: meter.parse()? })
    };
    let money = |Sums { amount, reserve }| [amount, reserve].map(Money::from_micros);
    Ok(match act.clone() {
        Act::Confirm { hit } => Operation::Decide { hit: hit.into(), verdict: Verdict::Confirm },
        Act::Reject { hit } => Operation::Decide { hit: hit.into(), verdict: Verdict::Reject },
        Act::BackOut { hit } => Operation::BackOut { hit: hit.into() },
        Act::Cancel { hit } => Operation::Cancel { hit: hit.into() },
        Act::TakeBack { hit } => Operation::TakeBack { hit: hit.into() },
        Act::Pay { hit } => {
            let (counter, withheld) = (Counter::Cage("main".parse()?), Money::ZERO);
            let handover = Handover { counter, method: Method::Cash, withheld, reference: None };
            Operation::Pay { hit: hit.into(), amount: None, handover }
        }
        Act::Void { round } => {
            Operation::Void { table: round.table.parse()?, round: round.number.into() }
        }
        Act::Missed { round, spot, hand } => Operation::MissedHit {
            table: round.table.parse()?,
            round: round.number.into(),
            spot: at(spot)?,
            hand: hand.parse()?,
            cards: Vec::new(),
        },
        Act::Adjust { meter, sums } => {
            let ([amount, reserve], kind) = (money(sums), AdjustmentKind::Malfunction);
            Operation::Adjust(Adjustment { meter: path(&meter)?, kind, amount, reserve })
        }
        Act::Transfer { from, to, sums } => {
            let [amount, reserve] = money(sums);
            Operation::Transfer { from: path(&from)?, to: path(&to)?, amount, reserve }
        }
        Act::Revise { over, tariff } => {
            let mut terms = rig.terms.clone();
            terms.links.iter_mut().for_each(|(name, link)| link.order = tariff.orders[name]);
            terms.meters = tariff.meters;
            Operation::ApplyFloor { floor: floor::floor(&terms)?.0, over: over.into() }
        }
        _ => bail!("it is done at a console"),
    })
}
