//! The two things that the demo makes go wrong, told as they happen.

use std::time::Duration;

use anyhow::{Context, ensure};
use pitlink_ledger::{Refusal, Seat};
use pitlink_rules::{Card, Money};
use pitlink_table_agent::api::HitState;
use tokio::time::{Instant, sleep};

use super::dealer::{Claim, Dealer};
use crate::local::{Cluster, Party, until};
use crate::output::Output;

/// Hits that are keyed within a second of each other may stand in either order.
const KEYED_APART: Duration = Duration::from_millis(1_200);

#[derive(Clone, Copy)]
pub struct Narrator {
    pub output: Output,
    pub started: Instant,
    /// The time that a reader gets between steps.
    pub beat: Duration,
}

impl Narrator {
    pub fn say(self, line: impl std::fmt::Display) {
        self.output.say(format_args!("{:5.1}s  {line}", self.started.elapsed().as_secs_f32()));
    }

    pub fn detail(self, line: impl std::fmt::Display) {
        self.output.say(format_args!("          {line}"));
    }

    pub async fn pause(self) {
        sleep(self.beat).await;
    }

    fn claims(self, claims: &[Claim]) {
        for Claim { spot, hand, cards: [first, second, up] } in claims {
            self.detail(format_args!(
                "seat {spot}: {first} {second} with the dealer's {up}: {hand}"
            ));
        }
    }

    fn awards(self, awards: &[HitState]) {
        for hit in awards {
            let (Some(share), Some(amount)) = (hit.share, hit.amount) else { continue };
            let (seat, amount) = (hit.seat, amount.dollars());
            self.detail(format_args!("pay seat {seat} {amount}, {share} of the meter at its turn"));
        }
    }
}

/// Three winners in one round, and the leader killed between their confirmations. Returns whether
/// another node took over.
pub async fn claim_through_failover(
    cluster: &mut Cluster,
    dealer: &mut Dealer,
    narrator: Narrator,
) -> anyhow::Result<bool> {
    let hands = [hand(2, "7h", "7d")?, hand(4, "7d", "7h")?, hand(6, "7h", "7h")?];
    let claims = dealer.deal_stacked(&hands, "7d".parse()?).await?;
    let (table, shown) = (dealer.table.name.clone(), shown(dealer).await?.dollars());
    narrator.say(format_args!("The demo stacks the shoe at {table}. With the meter at {shown}:"));
    narrator.claims(&claims);
    narrator.pause().await;

    let (first, others) = claims.split_first().context("the stacked round has no hit")?;
    dealer.confirm(first).await?;
    let seat = first.spot;
    narrator.say(format_args!(
        "Seat {seat} is confirmed. No amount is named while others are undecided."
    ));
    let old = cluster.leader().await?;
    let killed = Instant::now();
    cluster.kill_node(old).await?;
    narrator.say(format_args!("The leader, node {old}, is killed in the middle of the claim."));
    for claim in others {
        dealer.confirm(claim).await?;
    }
    let (gap, new) = (killed.elapsed().as_secs_f32(), cluster.leader().await?);
    narrator.say(format_args!(
        "Node {new} leads. The other swipes go through {gap:.1} s after the kill."
    ));
    narrator.say("Keyed and confirmed from the left, the seats are paid from the dealer's right:");
    narrator.awards(&dealer.pay_and_end(&claims).await?);
    narrator.pause().await;

    cluster.start_node(old).await?;
    narrator.say(format_args!("Node {old} is started again, and catches up."));
    Ok(new != old)
}

/// A pit loses the cluster, plays on, and hits. Then another table does, and waits for it.
pub async fn hit_while_cut_off(
    cluster: &mut Cluster,
    [dealer, rival]: [&mut Dealer; 2],
    narrator: Narrator,
) -> anyhow::Result<()> {
    let (table, pit) = (dealer.table.name.clone(), dealer.table.pit.clone());
    cluster.network.isolate(&Party::Agent(pit.clone()));
    narrator.say(format_args!("Pit {pit} is cut off from every node. Its tables play on."));
    dealer.console.until_cut_off().await?;

    let claims = dealer.deal_stacked(&[hand(3, "7s", "7s")?], "7s".parse()?).await?;
    narrator.say(format_args!("The demo stacks the shoe at {table}, which is still cut off:"));
    narrator.claims(&claims);
    let claim = claims.first().context("the stacked round has no hit")?;
    let refused = dealer.swipe(claim).await.err().context("a cut-off table confirmed a hit")?;
    narrator.say(format_args!("The swipe is refused: {}", refused.downcast::<Refusal>()?.message));
    sleep(narrator.beat.max(KEYED_APART)).await;

    let later = rival.deal_stacked(&[hand(5, "7h", "7h")?], "7h".parse()?).await?;
    let other = rival.table.name.clone();
    narrator.say(format_args!(
        "Then {other} hits the jackpot too. The cluster hears of this one first:"
    ));
    narrator.claims(&later);
    rival.confirm(later.first().context("the stacked round has no hit")?).await?;
    let seconds = seconds_held(rival).await?;
    let (minutes, seconds) = (seconds / 60, seconds % 60);
    narrator.say(format_args!(
        "It is confirmed, and has no amount: \"Waiting for pit {pit}, at most {minutes}:{seconds:02}\"."
    ));
    narrator.pause().await;

    let waiting = dealer.console.pit().await?.outbox_depth;
    ensure!(waiting > 0, "a cut-off pit has an empty outbox");
    cluster.network.heal();
    narrator
        .say(format_args!("The link is mended. The {waiting} events in the outbox are delivered."));
    dealer.confirm(claim).await?;
    narrator
        .say(format_args!("Now the swipe is taken. {table} was keyed first, and is paid first:"));
    narrator.awards(&dealer.pay_and_end(&claims).await?);
    narrator.say(format_args!("{other} gets the meter as it stood after that:"));
    narrator.awards(&rival.pay_and_end(&later).await?);
    Ok(())
}

/// How long the table's console says that its hit may yet have to wait.
async fn seconds_held(dealer: &Dealer) -> anyhow::Result<u64> {
    until("the console to show the wait", || async {
        let round = dealer.console.dues(&dealer.table.name).await?.table.round;
        let mut hits = round.into_iter().flat_map(|round| round.hits);
        hits.find_map(|hit| hit.held?.seconds_left).context("it does not")
    })
    .await
}

/// The meter on the table's display.
pub async fn shown(dealer: &Dealer) -> anyhow::Result<Money> {
    let table = dealer.console.table(&dealer.table.name).await?;
    let meter = table.sensors.first().and_then(|sensor| sensor.meters.first());
    Ok(meter.context("the table shows no meter")?.amount)
}

fn hand(seat: u32, first: &str, second: &str) -> anyhow::Result<(Seat, [Card; 2])> {
    Ok((seat.try_into()?, [first.parse()?, second.parse()?]))
}
