//! What waiting for 500 pits adds between a swipe and a payable award.
//!
//! The swipe comes the moment that the hit has committed, which no supervisor can do, so none of the
//! wait is hidden behind the verification.

use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use futures_util::future::try_join_all;
use pitlink::local::PATIENCE;
use pitlink_ledger::{
    Action, Delivery, Event, EventId, FloorAnnex, HitId, HitStatus, Incarnation, Keying, NodeId,
    Operation, Rank, RoundId, RoundNumber, Seat, Sensor, Sequence, Spot, TableName, TableView,
    Timestamp, Verdict,
};
use pitlink_proto::{CardToken, Submission, Wire, pb};
use pitlink_rules::Hand;
use tokio::time::{timeout, timeout_at};

use crate::Bench;
use crate::dealing::{self, Pit, Session};
use crate::fan_out::{ROUND, TABLES};
use crate::nodes::{Nodes, TABLES_IN_A_PIT};
use crate::report::{Report, Target};
use crate::samples::Durations;

const HITS: u64 = 40;
const PAUSE: Duration = Duration::from_millis(300);

pub async fn measure(bench: &Bench, report: &mut Report) -> anyhow::Result<()> {
    let nodes = Nodes::start(bench, TABLES).await?;
    let (mut pits, mut sessions) = (dealing::pits(&nodes)?, Vec::new());
    for (pit, node) in pits.iter().zip((1..=3).map(NodeId).cycle()) {
        sessions.push(pit.greet(node).await?);
    }
    let (card, table) = (CardToken::generate(), &nodes.floor.tables[0]);
    let (name, sites) = ("executive".parse()?, vec![table.site.clone()]);
    let add = Submission::new(Operation::AddStaff { name, rank: Rank::Executive, sites });
    nodes.client.submit(&Submission { card: Some(card.clone()), ..add }).await?;

    let (start, session) = (pits.remove(0).start_action()?, sessions.remove(0));
    let table = table.name.clone();
    let mut winner = Winner { nodes: &nodes, session, card, table, start, rounds: 0 };
    let winning = async {
        let recorded = winner.delays().await?;
        let (over, floor, _) = nodes.client.floor(None).await?;
        let annex = FloorAnnex::first_keyed(floor.links[0].name.clone());
        nodes
            .client
            .submit(&Submission::new(Operation::ApplyAnnexedFloor { floor, over, annex }))
            .await?;
        anyhow::Ok((recorded, winner.delays().await?))
    };
    let others =
        try_join_all(pits.iter_mut().zip(sessions).map(|(pit, session)| attend(pit, session)));
    let (recorded, keyed) = tokio::select! {
        delays = winning => delays?,
        ended = others => bail!("the other pits ended: {ended:?}"),
    };

    report.figure("hold_first_recorded_median_millis", recorded.millis_at(0.5), None);
    report.figure("hold_first_keyed_median_millis", keyed.millis_at(0.5), None);
    for (name, rank) in [("median", 0.5), ("worst", 1.0)] {
        let added = keyed.millis_at(rank) - recorded.millis_at(0.5);
        report.figure(format!("hold_added_{name}_millis"), added, Some(Target::AtMost(250.0)));
    }
    Ok(())
}

/// Deals as the fan-out's pits do, and answers as an agent would. It ends only in an error.
async fn attend(pit: &mut Pit, mut session: Session) -> anyhow::Result<()> {
    let between = ROUND / u32::try_from(TABLES_IN_A_PIT)?;
    let mut next = Instant::now() + between.mul_f64(rand::random());
    for table in (0..TABLES_IN_A_PIT).cycle() {
        while let Ok(response) = timeout_at(next.into(), session.answered()).await {
            pit.started(response?.acknowledgements)?;
        }
        pit.deal(&session, vec![table]);
        next += between;
    }
    Ok(())
}

struct Winner<'a> {
    nodes: &'a Nodes,
    session: Session,
    card: CardToken,
    table: TableName,
    start: Action,
    rounds: u64,
}

impl Winner<'_> {
    async fn delays(&mut self) -> anyhow::Result<Durations> {
        // Until every pit has its floor.
        self.listen(Duration::from_secs(3)).await?;
        let mut delays = Durations::default();
        for _ in 0..HITS {
            delays.add(timeout(PATIENCE, self.win()).await??);
            self.listen(PAUSE).await?;
        }
        Ok(delays)
    }

    async fn win(&mut self) -> anyhow::Result<Duration> {
        self.rounds += 1;
        let (spot, hand) =
            (Spot { seat: Seat::FIRST, sensor: Sensor::First }, Hand::ThreeSevensSameColor);
        let keying = Keying { spot, hand, cards: Vec::new(), keyed_at: Timestamp(0), shown: None };
        self.send(1, self.start.clone());
        self.until(|view| (view.round.as_ref()?.is_open()).then_some(())).await?;
        self.send(2, Action::Hit(keying));
        let hit = self.until_hit(HitStatus::Unconfirmed).await?;

        let decide = Submission::new(Operation::Decide { hit, verdict: Verdict::Confirm });
        let swipe =
            Submission { card: Some(self.card.clone()), reason: "measured".into(), ..decide };
        let (nodes, swiped) = (self.nodes, Instant::now());
        let payable = async { self.until_hit(HitStatus::Payable).await.map(|_| swiped.elapsed()) };
        let (_, delay) = tokio::try_join!(nodes.client.submit(&swipe), payable)?;
        self.send(3, Action::End);
        self.until(|view| (!view.round.as_ref()?.is_open()).then_some(())).await?;
        Ok(delay)
    }

    /// The `nth` of a round's three events.
    fn send(&self, nth: u64, action: Action) {
        let sequence = Sequence(3 * (self.rounds - 1) + nth);
        let id = EventId { table: self.table.clone(), incarnation: Incarnation(1), sequence };
        let round = RoundId { number: RoundNumber(self.rounds), started_at: Timestamp(0) };
        // A date from the future counts as the moment of delivery, which every pit is then asked for.
        let keyed = vec![pb::EventDate { key: id.to_wire(), value: u64::MAX }];
        let delivery =
            Delivery { event: Event { id, round, action }, offline: None, resent: false };
        self.session.send(pb::SessionRequest {
            deliveries: vec![delivery.to_wire()],
            word: None,
            keyed,
        });
    }

    async fn until_hit(&mut self, status: HitStatus) -> anyhow::Result<HitId> {
        let round = RoundNumber(self.rounds);
        self.until(|view| {
            Some(view.hits.iter().find(|it| (it.round, it.status()) == (round, status))?.id)
        })
        .await
    }

    async fn until<T>(&mut self, wanted: impl Fn(&TableView) -> Option<T>) -> anyhow::Result<T> {
        loop {
            let response = self.session.answered().await?;
            let mut answers = response.acknowledgements.iter().flat_map(|it| &it.answer);
            ensure!(answers.all(|it| it.refusal.is_none()), "an event was refused: {response:?}");
            let views = Vec::<TableView>::from_wire(response.tables).context("a view")?;
            if let Some(found) = views.iter().filter(|it| it.table == self.table).find_map(&wanted)
            {
                return Ok(found);
            }
        }
    }

    async fn listen(&mut self, length: Duration) -> anyhow::Result<()> {
        timeout(length, self.until(|_| None::<()>)).await.unwrap_or(Ok(()))
    }
}
