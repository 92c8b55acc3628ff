//! Which binary this node runs, and keeping the journal told of it.

use std::fs::File;
use std::io::{self, Read};
use std::sync::OnceLock;
use std::time::Duration;

use pitlink_ledger::{BinaryDigest, Build, Operation};
use ring::digest::{Context, SHA256};

use crate::quorum::Contact;
use crate::state::State;

/// The file that is running, even once another has been installed under its name.
const RUNNING: &str = "/proc/self/exe";
const REPEAT_PAUSE: Duration = Duration::from_secs(1);

static DIGEST: OnceLock<Option<BinaryDigest>> = OnceLock::new();

/// Without its digest until that has been read.
pub(crate) fn running() -> Build {
    Build { sha256: DIGEST.get().copied().flatten(), ..Build::this() }
}

/// Runs until it is dropped. It writes an entry only when the journal has another build for this
/// node, so a restart adds none.
pub(crate) async fn keep_on_record(state: State) {
    let reading = tokio::task::spawn_blocking(|| {
        DIGEST.get_or_init(|| {
            let digest = digest();
            digest.inspect_err(|cause| tracing::warn!(%cause, "cannot read {RUNNING}")).ok()
        });
    });
    if reading.await.is_err() {
        return;
    }
    let (build, mut contact) = (running(), state.contact.clone());
    let record = Operation::RecordBuild(build.clone());
    loop {
        let current = *contact.borrow_and_update() == Contact::UpToDate;
        if current
            && state.replica.level() >= record.level()
            && state.replica.ledger().await.regime().builds.get(&state.id) != Some(&build)
        {
            let reason = format!("Node {} runs {build}.", state.id);
            if let Err(status) = state.enter(record.clone(), reason).await {
                tracing::debug!(cause = status.message(), "the build is not yet on record");
            }
            tokio::time::sleep(REPEAT_PAUSE).await;
        }
        if contact.changed().await.is_err() {
            return;
        }
    }
}

fn digest() -> io::Result<BinaryDigest> {
    let (mut file, mut context) = (File::open(RUNNING)?, Context::new(&SHA256));
    let mut piece = vec![0; 64 << 10];
    while let count @ 1.. = file.read(&mut piece)? {
        context.update(&piece[..count]);
    }
    Ok(BinaryDigest(context.finish().as_ref().try_into().map_err(io::Error::other)?))
}
