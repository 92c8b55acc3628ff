//! Which binary this node runs.

use std::fs::File;
use std::io::{self, Read};
use std::sync::OnceLock;

use pitlink_ledger::{BinaryDigest, Build};
use ring::digest::{Context, SHA256};

/// The file that is running, even once another has been installed under its name.
const RUNNING: &str = "/proc/self/exe";

static DIGEST: OnceLock<Option<BinaryDigest>> = OnceLock::new();

/// Without its digest until [`read`] has returned.
pub(crate) fn running() -> Build {
    Build { sha256: DIGEST.get().copied().flatten(), ..Build::this() }
}

/// Blocks, the first time, for as long as it takes to read the whole file.
pub(crate) fn read() -> Build {
    DIGEST.get_or_init(|| {
        digest().inspect_err(|cause| tracing::warn!(%cause, "cannot read {RUNNING}")).ok()
    });
    running()
}

fn digest() -> io::Result<BinaryDigest> {
    let (mut file, mut context) = (File::open(RUNNING)?, Context::new(&SHA256));
    let mut piece = vec![0; 64 << 10];
    while let count @ 1.. = file.read(&mut piece)? {
        context.update(&piece[..count]);
    }
    Ok(BinaryDigest(context.finish().as_ref().try_into().map_err(io::Error::other)?))
}
