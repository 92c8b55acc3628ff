//! Following the manual: its pages and their command blocks, a shell, and the release's archive.

use std::path::{Path, PathBuf};

use pitlink_local::PATIENCE;
use tokio::process::Command;

use crate::binary;

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Every page under `docs/`.
pub fn docs() -> Vec<PathBuf> {
    let files = checkout().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

/// Those, and the two at the top of the checkout.
pub fn pages() -> Vec<PathBuf> {
    [docs(), ["README.md", "CONTRIBUTING.md"].map(|name| checkout().join(name)).into()].concat()
}

pub fn page(name: &str) -> String {
    std::fs::read_to_string(checkout().join("docs").join(name)).unwrap()
}

/// The shell blocks of a page under `docs/`.
pub fn blocks(name: &str) -> Vec<String> {
    let text = page(name);
    let blocks = text.split("```sh\n").skip(1);
    blocks.map(|rest| rest.split_once("```").unwrap().0.to_owned()).collect()
}

/// Returns its standard output. A missing tool fails the test, in bash's words.
pub async fn bash(dir: &Path, script: &str) -> String {
    let mut command = Command::new("bash");
    command.args(["-euc", script]).current_dir(dir).kill_on_drop(true);
    let output = tokio::time::timeout(PATIENCE, command.output()).await.unwrap().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Packs the binary under test as a release, into `dir`.
pub async fn pack_archive(dir: &Path) {
    let (root, binary) = (checkout(), binary().unwrap());
    let [root, binary, out] = [&root, &binary, dir].map(|path: &Path| path.display());
    bash(&checkout(), &format!("ops/build/archive.sh '{root}' '{binary}' '{out}'")).await;
}
