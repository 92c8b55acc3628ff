//! What each meter holds, and the totals behind it.

use pitlink_ledger::{Books, HitId, LinkKind, MeterPath, Position};
use pitlink_rules::Money;
use serde::Serialize;

use crate::client::{Client, Readings};

#[derive(Serialize)]
pub struct Meters {
    pub position: Position,
    pub meters: Vec<Line>,
    pub suspense: Books,
}

#[derive(Serialize)]
pub struct Line {
    #[serde(flatten)]
    pub path: MeterPath,
    pub kind: LinkKind,
    pub closed: bool,
    /// Rounded down to the cent, as displays show it. `books` is exact.
    pub amount: Money,
    pub reserve: Money,
    pub cap: Option<Money>,
    pub queue: Vec<HitId>,
    pub books: Books,
}

/// Those of closed links too.
pub async fn meters(client: &Client) -> anyhow::Result<Meters> {
    let Readings { position, meters, suspense } = client.meters().await?;
    let lines = meters.into_iter().map(|meter| Line {
        path: meter.path,
        kind: meter.kind,
        closed: meter.closed,
        amount: meter.books.amount.floor_to_cent(),
        reserve: meter.books.reserve.floor_to_cent(),
        cap: meter.cap,
        queue: meter.queue,
        books: meter.books,
    });
    Ok(Meters { position, meters: lines.collect(), suspense })
}
