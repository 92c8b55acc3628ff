//! The service that feeds awards, payments and meters to a casino's other systems.
//!
//! A node keeps nothing for a reader. A cursor is a point of the journal's hash chain, so any node
//! can go on from it, and can tell if it is from a history that the cluster no longer has.

mod events;
mod page;
#[cfg(test)]
mod tests;

use std::time::Duration;

use pitlink_ledger::Position;
use pitlink_proto::pb::feed_service_server::{FeedService, FeedServiceServer};
use pitlink_proto::{Wire, pb};
use pitlink_raft::Archive;
use tokio::time::{sleep, timeout};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use self::page::Start;
use crate::state::State;

const WAIT_MAX: Duration = Duration::from_secs(30);
/// A reader that waits and is nearly up to date is answered no oftener, however busy the floor is.
const PACE: Duration = Duration::from_millis(50);

pub(crate) fn add_to(routes: Routes, state: &State) -> Routes {
    routes.add_service(FeedServiceServer::new(state.clone()))
}

#[tonic::async_trait]
impl FeedService for State {
    async fn read_feed(
        &self,
        request: Request<pb::ReadFeedRequest>,
    ) -> Result<Response<pb::ReadFeedResponse>, Status> {
        let pb::ReadFeedRequest { after, wait_millis, with_postings } = request.into_inner();
        let start = Start::read(&after)?;
        if let Some(position) = start.position().filter(|_| wait_millis > 0) {
            let patience = Duration::from_millis(wait_millis.into()).min(WAIT_MAX);
            self.closing.run_until_cancelled(timeout(patience, news_after(self, position))).await;
        }
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        let end = ledger.head().position;
        let standing = pb::FeedStanding {
            meters: ledger.meter_readings().map(|reading| reading.to_wire()).collect(),
            jackpots_closed: ledger.head().reconciling,
        };
        drop(ledger);
        let reading =
            self.read_archive(move |it| page::read(it, &start, (end, standing), with_postings));
        reading.await?.map(Response::new).ok_or_else(|| {
            Status::failed_precondition(
                "The cursor is not in this cluster's journal: it has been restored or reverted since, \
                 or is another cluster. Go back to an earlier event's cursor. [other-history]",
            )
        })
    }
}

async fn news_after(state: &State, seen: Position) {
    let end = async || state.replica.ledger().await.head().position;
    if end().await.0.saturating_sub(seen.0) >= Archive::PAGE_ROWS_MAX as u64 / 2 {
        return;
    }
    sleep(PACE).await;
    while end().await == seen && state.has_quorum() {
        sleep(PACE).await;
    }
}
