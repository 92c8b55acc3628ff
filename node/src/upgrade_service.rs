//! The service that raises the rules level, and the survey of who runs what.

use std::collections::BTreeMap;
use std::time::Duration;

use pitlink_ledger::{Build, Level, NodeId, PitName};
use pitlink_proto::pb::upgrade_service_server::{UpgradeService, UpgradeServiceServer};
use pitlink_proto::tls::{Peer, Role};
use pitlink_proto::{Wire, pb};
use pitlink_raft::{Report, Roster};
use tokio::time::{Instant, timeout};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use crate::state::State;

/// It takes a barrier, a roll call and a commit.
const RAISE_TIMEOUT: Duration = Duration::from_secs(8);
/// An apply that hangs holds the ledger, and `status` is what people then run.
pub(crate) const LEDGER_PATIENCE: Duration = Duration::from_millis(500);

pub(crate) fn add_to(routes: Routes, state: &State) -> Routes {
    routes.add_service(UpgradeServiceServer::new(state.clone()))
}

#[tonic::async_trait]
impl UpgradeService for State {
    async fn raise_level(
        &self,
        request: Request<pb::RaiseLevelRequest>,
    ) -> Result<Response<pb::RaiseLevelResponse>, Status> {
        let Role::Operator(name) = Peer::of(&request)?.identity.role.clone() else {
            return Err(Status::permission_denied("This takes an operator's certificate."));
        };
        let level = Level(request.into_inner().level);
        let raised = self.replica.raise_level(level, name, Instant::now() + RAISE_TIMEOUT).await?;
        Ok(Response::new(pb::RaiseLevelResponse { refusal: raised.err().to_wire() }))
    }
}

pub(crate) async fn versions(state: &State, members: &[(Report, Option<Roster>)]) -> pb::Versions {
    let rosters =
        || members.iter().filter_map(|(it, roster)| Some((it.member.id, roster.as_ref()?)));
    let (mut pits, mut unrecorded) = (BTreeMap::<PitName, Option<&Build>>::new(), Vec::new());
    if let Ok(ledger) = timeout(LEDGER_PATIENCE, state.replica.ledger()).await {
        let in_use = ledger.tables().filter(|table| !table.retired);
        pits.extend(in_use.map(|table| (table.spec.pit.clone(), None)));
        let recorded = |id: NodeId, build| ledger.regime().builds.get(&id) == Some(build);
        let owing =
            rosters().filter(|(id, it)| ledger.level() > Level::ZERO && !recorded(*id, &it.build));
        unrecorded.extend(owing.map(|(id, _)| id.0));
    }
    // Of two sessions of one pit, the older build is the one to know of.
    for (pit, build) in rosters().flat_map(|(_, roster)| &roster.agents) {
        let known = pits.entry(pit.clone()).or_default();
        *known = known.filter(|known| known.newest_level <= build.newest_level).or(Some(build));
    }
    let node =
        |(id, it): (NodeId, &Roster)| pb::NodeBuild { node: id.0, build: it.build.to_wire() };
    let pit = |(pit, build): (PitName, Option<&Build>)| pb::PitBuild {
        pit: pit.to_wire(),
        build: build.map(Wire::to_wire),
    };
    pb::Versions {
        rules_level: state.replica.level().0,
        nodes: rosters().map(node).collect(),
        pits: pits.into_iter().map(pit).collect(),
        unrecorded,
    }
}
