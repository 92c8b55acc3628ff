//! The operators, who read meters and status, and renew certificates.

use std::time::Duration;

use futures_util::future::join_all;
use pitlink_layout::CERTIFICATE_VALIDITY;
use pitlink_office::certificates::{Home, Trust, renew};
use rand::prelude::*;
use tokio::time::sleep;

use crate::history::Incident;
use crate::rig::Rig;
use crate::rig::reads::{read_meters, read_status};

const READ_INTERVAL: Duration = Duration::from_millis(200);
const STATUS_INTERVAL: Duration = Duration::from_millis(700);
const RENEWAL_INTERVAL: Duration = Duration::from_secs(6);

/// Each node has readers of its own, so a paused old leader wakes with a read waiting.
/// A read that fails shows nothing, and is not recorded.
pub async fn watch_nodes(rig: &Rig) {
    let watch = |client| async move {
        let meters = async {
            loop {
                read_meters(rig, client).await.ok();
                sleep(READ_INTERVAL).await;
            }
        };
        let status = async {
            loop {
                read_status(rig, client).await.ok();
                rig.look_for_deaths();
                sleep(STATUS_INTERVAL).await;
            }
        };
        tokio::select! { () = meters => {}, () = status => {} }
    };
    join_all(rig.node_clients.values().map(watch)).await;
}

/// That of a node or an agent which no fault is at work on.
pub async fn renew_a_certificate(rig: &Rig, whim: &mut StdRng) {
    sleep(RENEWAL_INTERVAL).await;
    let Some(machine) = rig.hosts.choose(whim).and_then(|host| host.machine.try_lock().ok()) else {
        return;
    };
    let home = Home { dir: rig.layout.dir().to_owned() };
    match renew(
        &home,
        &[machine.process.config().to_owned()],
        CERTIFICATE_VALIDITY,
        Trust::Keep,
        &Default::default(),
    ) {
        Ok(_) => rig.recorder.with(|history| history.certificates_renewed += 1),
        Err(error) => rig.recorder.incident(Incident::Process(format!("a renewal: {error:#}"))),
    }
}
