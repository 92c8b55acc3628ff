//! A client of an agent's HTTP API: what a dealer's keypad does.
//!
//! A refusal is an error that downcasts to [`pitlink_ledger::Refusal`].

use std::net::SocketAddr;

use anyhow::{Context, ensure};
use http_body_util::{BodyExt, Full};
use hyper::body::Bytes;
use hyper::{Method, Request, header};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use pitlink_ledger::{HitId, Spot, TableName, Verdict};
use pitlink_proto::CardToken;
use pitlink_rules::{Card, Hand};
use pitlink_table_agent::api::{
    ConnectionState, DecideRequest, EndRequest, HitRequest, PaidRequest, PitState, Refused,
    StartRequest, TableState, TableWithDues, WithdrawRequest,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{PATIENCE, until};

#[derive(Clone)]
pub struct Console {
    address: SocketAddr,
    http: Client<HttpConnector, Full<Bytes>>,
}

impl Console {
    pub fn new(address: SocketAddr) -> Console {
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        Console { address, http: Client::builder(TokioExecutor::new()).build(connector) }
    }

    pub async fn pit(&self) -> anyhow::Result<PitState> {
        self.send(Method::GET, "/v1/tables", Vec::new()).await
    }

    pub async fn table(&self, table: &TableName) -> anyhow::Result<TableState> {
        self.send(Method::GET, &path(table), Vec::new()).await
    }

    pub async fn dues(&self, table: &TableName) -> anyhow::Result<TableWithDues> {
        self.send(Method::GET, &path(table), Vec::new()).await
    }

    pub async fn pay(
        &self,
        table: &TableName,
        hit: HitId,
        card: &CardToken,
    ) -> anyhow::Result<TableWithDues> {
        let (amount, method, withheld, reference) = Default::default();
        let request = PaidRequest { hit, card: card.clone(), amount, method, withheld, reference };
        self.send(Method::POST, &format!("{}/paid", path(table)), serde_json::to_vec(&request)?)
            .await
    }

    pub async fn start(&self, table: &TableName, spots: &[Spot]) -> anyhow::Result<TableState> {
        self.post(table, "start", &StartRequest { spots: Some(spots.to_vec()), round: None }).await
    }

    pub async fn hit(
        &self,
        table: &TableName,
        Spot { seat, sensor }: Spot,
        hand: Hand,
        cards: &[Card],
    ) -> anyhow::Result<TableState> {
        let request = HitRequest { seat, sensor, hand, cards: cards.to_vec(), round: None };
        self.post(table, "hit", &request).await
    }

    pub async fn withdraw(&self, table: &TableName, spot: Spot) -> anyhow::Result<TableState> {
        let Spot { seat, sensor } = spot;
        self.post(table, "withdraw", &WithdrawRequest { seat, sensor, round: None }).await
    }

    pub async fn decide(
        &self,
        table: &TableName,
        Spot { seat, sensor }: Spot,
        verdict: Verdict,
        card: &CardToken,
    ) -> anyhow::Result<TableState> {
        let request = DecideRequest { seat, sensor, card: card.clone(), hit: None, round: None };
        self.post(table, verdict.id(), &request).await
    }

    pub async fn end(&self, table: &TableName) -> anyhow::Result<TableState> {
        self.post(table, "end", &EndRequest::default()).await
    }

    /// `action` may carry a query, such as `start?wait=committed`.
    pub async fn post(
        &self,
        table: &TableName,
        action: &str,
        body: &impl Serialize,
    ) -> anyhow::Result<TableState> {
        let path = format!("{}/{action}", path(table));
        self.send(Method::POST, &path, serde_json::to_vec(body)?).await
    }

    /// Waits until the pit has the cluster, and the cluster has all of the pit's events.
    pub async fn until_linked(&self) -> anyhow::Result<PitState> {
        until("the agent to deliver its outbox", || async {
            let pit = self.pit().await?;
            let linked = pit.connection.state == ConnectionState::Connected;
            ensure!(linked && pit.connection.node.is_some(), "pit {} is cut off", pit.pit);
            ensure!(pit.outbox_depth == 0, "{} events are undelivered", pit.outbox_depth);
            Ok(pit)
        })
        .await
    }

    pub async fn until_cut_off(&self) -> anyhow::Result<PitState> {
        until("the agent to notice that it is cut off", || async {
            let pit = self.pit().await?;
            ensure!(pit.connection.state == ConnectionState::CutOff, "it is still connected");
            Ok(pit)
        })
        .await
    }

    async fn send<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> anyhow::Result<T> {
        let request = Request::builder()
            .method(method)
            .uri(format!("http://{}{path}", self.address))
            .header(header::CONTENT_TYPE, "application/json")
            .body(Full::from(body))?;
        let exchange = async {
            let (head, body) = self.http.request(request).await?.into_parts();
            anyhow::Ok((head.status, body.collect().await?.to_bytes()))
        };
        let (status, body) = tokio::time::timeout(PATIENCE, exchange)
            .await
            .context("the agent did not answer")??;
        if status.is_success() {
            return Ok(serde_json::from_slice(&body)?);
        }
        Err(serde_json::from_slice::<Refused>(&body)?.refusal.into())
    }
}

fn path(table: &TableName) -> String {
    format!("/v1/tables/{}", utf8_percent_encode(table.as_str(), NON_ALPHANUMERIC))
}
