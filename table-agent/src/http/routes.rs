//! The handlers.

use std::time::Duration;

use axum::extract::State;
use axum::{Extension, Json};
use pitlink_ledger::{Level, Operation, Refusal, Spot, TableName, Verdict, refuse};
use pitlink_proto::{CardToken, Submission};
use pitlink_web::Caller;
use tokio::sync::oneshot;

use super::Backend;
use super::extract::{Body, Table, Wait, may_read};
use super::rejection::Rejection;
use crate::api::{
    AffirmedRequest, AmendRequest, EndRequest, HitRequest, LightsRequest, PaidRequest, PitWithDues,
    PrintedRequest, SensorRequest, SideBets, Sign, StartRequest, TableWithDues, VoidRequest,
    WithdrawRequest,
};
use crate::config::Holder;
use crate::engine::{Message, Target};
use crate::pit::{Input, Pit, Swipe};

const COMMIT_PATIENCE: Duration = Duration::from_secs(6);

type Answer<T = TableWithDues> = Result<Json<T>, Rejection>;

pub async fn pit(
    State(backend): State<Backend>,
    Extension(caller): Extension<Caller<Holder>>,
) -> Answer<PitWithDues> {
    let mut pit = backend.engine.ask(|reply| Message::Pit { reply }).await?;
    pit.pit.tables.retain(|state| may_read(&caller, &state.table.table));
    Ok(Json(pit))
}

pub async fn sign(State(backend): State<Backend>) -> Answer<Sign> {
    Ok(Json(backend.engine.ask(|reply| Message::Sign { reply }).await?))
}

pub async fn table(State(backend): State<Backend>, Table(table): Table) -> Answer {
    backend.state(table).await
}

pub async fn side_bets(State(backend): State<Backend>, Table(table): Table) -> Answer<SideBets> {
    let Json(state) = backend.state(table).await?;
    Ok(Json(SideBets { side_bets: state.table.side_bets.into_iter().map(Into::into).collect() }))
}

pub async fn sensors(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(SensorRequest { seat, sensor, lit, round }): Body<SensorRequest>,
) -> Answer {
    backend.note(table, move |pit, table| pit.light(table, Spot { seat, sensor }, lit, round)).await
}

pub async fn lights(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(LightsRequest { spots, round }): Body<LightsRequest>,
) -> Answer {
    backend.note(table, move |pit, table| pit.light_only(table, spots, round)).await
}

pub async fn printed(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(PrintedRequest { hit }): Body<PrintedRequest>,
) -> Answer {
    backend.note(table, move |pit, table| pit.note_printed(table, hit)).await
}

pub async fn start(
    State(backend): State<Backend>,
    Table(table): Table,
    wait: Wait,
    Body(StartRequest { spots, round }): Body<StartRequest>,
) -> Answer {
    backend.input(Target { table, round }, Input::Start(spots), wait).await
}

pub async fn hit(
    State(backend): State<Backend>,
    Table(table): Table,
    wait: Wait,
    Body(HitRequest { seat, sensor, hand, cards, round }): Body<HitRequest>,
) -> Answer {
    let input = Input::Hit { spot: Spot { seat, sensor }, hand, cards };
    backend.input(Target { table, round }, input, wait).await
}

pub async fn withdraw(
    State(backend): State<Backend>,
    Table(table): Table,
    wait: Wait,
    Body(WithdrawRequest { seat, sensor, round }): Body<WithdrawRequest>,
) -> Answer {
    backend.input(Target { table, round }, Input::Withdraw(Spot { seat, sensor }), wait).await
}

pub async fn end(
    State(backend): State<Backend>,
    Table(table): Table,
    wait: Wait,
    Body(EndRequest { round }): Body<EndRequest>,
) -> Answer {
    backend.input(Target { table, round }, Input::End, wait).await
}

pub async fn confirm(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(request): Body<AffirmedRequest>,
) -> Answer {
    backend.decide(table, request, Verdict::Confirm).await
}

pub async fn reject(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(request): Body<AffirmedRequest>,
) -> Answer {
    backend.decide(table, request, Verdict::Reject).await
}

pub async fn void(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(VoidRequest { card, reason, round }): Body<VoidRequest>,
) -> Answer {
    backend.swipe(Target { table, round }, Swipe::Void, card, |it| it.reason = reason).await
}

pub async fn amend(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(AmendRequest { seat, sensor, card, hit, round, to, hand, cards }): Body<AmendRequest>,
) -> Answer {
    // It finds its hit as a decision does.
    let spot = Spot { seat, sensor };
    let swipe = Swipe::Decide { spot, hit, verdict: Verdict::Reject };
    let complete = |submission: &mut Submission| {
        if let Operation::Decide { hit, .. } = submission.operation {
            submission.operation = Operation::Amend { hit, spot: to.unwrap_or(spot), hand, cards };
        }
    };
    backend.swipe(Target { table, round }, swipe, card, complete).await
}

pub async fn paid(
    State(backend): State<Backend>,
    Table(table): Table,
    Body(PaidRequest { hit, card, amount, method, withheld, reference }): Body<PaidRequest>,
) -> Answer {
    let complete = |submission: &mut Submission| {
        if let Operation::Pay { amount: expected, handover, .. } = &mut submission.operation {
            (*expected, handover.reference) = (amount, reference);
            handover.method = method.unwrap_or(handover.method);
            handover.withheld = withheld.unwrap_or(handover.withheld);
        }
    };
    backend.swipe(Target { table, round: None }, Swipe::Pay(hit), card, complete).await
}

impl Backend {
    async fn state(&self, table: TableName) -> Answer {
        Ok(Json(self.engine.ask(|reply| Message::Table { table, reply }).await?))
    }

    async fn note(
        &self,
        table: TableName,
        change: impl FnOnce(&mut Pit, &TableName) -> Result<(), Refusal> + Send + 'static,
    ) -> Answer {
        let change = Box::new(change);
        Ok(Json(self.engine.ask(|reply| Message::Note { table, change, reply }).await?))
    }

    async fn input(&self, target: Target, input: Input, wait: Wait) -> Answer {
        let table = target.table.clone();
        let (committed, answer) = (wait == Wait::Committed).then(oneshot::channel).unzip();
        let taking = self.engine.ask(|reply| Message::Input { target, input, reply, committed });
        let state = taking.await?;
        let Some(answer) = answer else { return Ok(Json(state)) };
        match tokio::time::timeout(COMMIT_PATIENCE, answer).await {
            Ok(Ok(outcome)) => outcome?,
            _ => refuse!(
                OutcomeUnknown,
                "The cluster has not answered yet. The event is in the outbox and will be \
                 delivered: do not send it again."
            ),
        }
        self.state(table).await
    }

    async fn decide(&self, table: TableName, request: AffirmedRequest, verdict: Verdict) -> Answer {
        let AffirmedRequest { seat, sensor, card, hit, round, mut winners } = request;
        // Level 0 cannot check an affirmation, and would refuse the decision with it.
        if winners.is_some()
            && self.engine.ask(|reply| Message::Level { reply }).await? == Level::ZERO
        {
            winners = None;
        }
        let swipe = Swipe::Decide { spot: Spot { seat, sensor }, hit, verdict };
        let complete = |submission: &mut Submission| {
            if let Operation::Decide { hit, verdict } = submission.operation {
                submission.operation = Operation::decision(hit, verdict, winners);
            }
        };
        self.swipe(Target { table, round }, swipe, card, complete).await
    }

    async fn swipe(
        &self,
        target: Target,
        swipe: Swipe,
        card: CardToken,
        complete: impl FnOnce(&mut Submission),
    ) -> Answer {
        let table = target.table.clone();
        self.swiper.swipe(target, swipe, card, complete).await?;
        self.state(table).await
    }
}
