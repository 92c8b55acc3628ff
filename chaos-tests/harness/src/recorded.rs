//! The recorded log of rules level 0, and what a binary makes of it.
//!
//! The log is in chapters, each played from an empty ledger. The outcomes beside it are those that
//! the binary of version 0.1.0 gave to [`Outcome::on`]. Neither file is ever rewritten.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use pitlink::layout::Layout;
use pitlink_ledger::NodeId;
use pitlink_local::{PATIENCE, Process};
use pitlink_node::TimingPreset;
use pitlink_office::client::{Client, ClientConfig};
use pitlink_proto::pb::backup_service_client::BackupServiceClient;
use pitlink_proto::pb::log_entry::Kind;
use pitlink_proto::pb::peer_service_client::PeerServiceClient;
use pitlink_proto::tls::{self, Address, Credentials, Role};
use pitlink_proto::{JournalHash, Record, pb};
use prost::Message;
use serde::{Deserialize, Serialize};

use crate::manual::checkout;
use crate::within;

const FOLDER: &str = "chaos-tests/tests/levels/level-0";
const LEADER: NodeId = NodeId(1);
const NODE: NodeId = NodeId(2);

pub struct Chapter {
    pub batches: Vec<pb::Batch>,
    pub outcome: Outcome,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub journal: String,
    pub state: String,
    /// The chain over every hit's record, newest first.
    pub hits: String,
    /// The first byte of the hash at each entry, which shows where two journals part.
    pub trail: String,
}

pub fn chapters() -> Result<Vec<Chapter>> {
    let (folder, mut bytes) = (checkout().join(FOLDER), Vec::new());
    GzDecoder::new(File::open(folder.join("log.gz"))?).read_to_end(&mut bytes)?;
    let outcomes = std::fs::read_to_string(folder.join("outcomes.jsonl"))?;
    let chapter = |line| Ok(Chapter { batches: Vec::new(), outcome: serde_json::from_str(line)? });
    let mut chapters = outcomes.lines().map(chapter).collect::<Result<Vec<_>>>()?;
    let mut rest = &bytes[..];
    while !rest.is_empty() {
        // A batch's number is that of its chapter.
        let batch = pb::Batch::decode_length_delimited(&mut rest)?;
        chapters.get_mut(usize::try_from(batch.number)?).context("no outcome")?.batches.push(batch);
    }
    Ok(chapters)
}

pub fn chain(rows: impl Iterator<Item = Vec<u8>>) -> String {
    rows.fold(JournalHash::default(), |hash, row| hash.followed_by(&row)).to_string()
}

impl Outcome {
    /// Starts a node, sends it the batches as a leader would, and leaves it to lead alone.
    pub async fn on(binary: &Path, batches: &[pb::Batch]) -> Result<Outcome> {
        tls::install_provider();
        let dir = tempfile::tempdir()?;
        let layout = Layout::create(dir.path(), &"recorded".parse()?)?;
        let (any_port, timing) = ("127.0.0.1:0".parse()?, TimingPreset::OneBuilding);
        let config = layout.add_node(NODE, &[], any_port, timing, |_| {})?;
        let mut node = Process::new(binary, "node", config);
        let address: Address = node.start().await?.to_string().parse()?;

        let (folder, files) = layout.issue("leader", Role::Node(LEADER))?;
        let leader = tls::channel(&address, &Credentials::load(&files.relative_to(&folder))?, None);
        let append = tokio_stream::once(append(&address, batches));
        let appended = async {
            Ok(PeerServiceClient::new(leader).append(append).await?.get_mut().message().await?)
        };
        let appended = within(PATIENCE, appended).await?.and_then(|answer| answer.kind);
        ensure!(matches!(appended, Some(pb::append_response::Kind::Matched(_))), "{appended:?}");

        let operator = ClientConfig::read(&layout.add_operator(vec![address.clone()])?)?;
        let client = Client::new(&operator, PATIENCE)?;
        let hits = chain(client.all_hits().await?.iter().map(Record::to_bytes));
        let mut trail = Vec::new();
        loop {
            let request = pb::ReadJournalRequest { from: trail.len() as u64 + 1, limit: 0 };
            let page = client.call(|mut it| async move { it.read_journal(request).await }).await?;
            if page.entries.is_empty() {
                break;
            }
            trail.extend(page.entries.iter().map(|entry| format!("{:02x}", entry.hash[0])));
        }
        let channel = tls::channel(&address, &Credentials::load(&operator.tls)?, None);
        let hashed = async {
            Ok(BackupServiceClient::new(channel).get_state_hash(pb::GetStateHashRequest {}).await?)
        };
        let pb::GetStateHashResponse { journal_hash, state_hash, .. } =
            within(PATIENCE, hashed).await?.into_inner();
        node.kill().await?;
        Ok(Outcome {
            journal: format!("{journal_hash:x}"),
            state: format!("{state_hash:x}"),
            hits,
            trail: trail.concat(),
        })
    }

    /// The first position, or nearly, at which the two journals differ.
    pub fn parts_from(&self, other: &Outcome) -> Option<usize> {
        let mut pairs = self.trail.bytes().zip(other.trail.bytes());
        pairs.position(|(own, other)| own != other).map(|digit| digit / 2 + 1)
    }
}

/// Panics unless `binary` reproduces every chapter.
pub async fn assert_reproduced_by(binary: &Path) {
    const SIDE_BY_SIDE: usize = 4;
    let chapters = chapters().unwrap();
    for some in (0..).zip(&chapters).collect::<Vec<_>>().chunks(SIDE_BY_SIDE) {
        let check = async |(number, chapter): &(u32, &Chapter)| {
            let outcome = Outcome::on(binary, &chapter.batches).await.unwrap();
            let parting = outcome.parts_from(&chapter.outcome);
            assert!(outcome == chapter.outcome, "chapter {number} differs, from entry {parting:?}");
        };
        futures_util::future::join_all(some.iter().map(check)).await;
    }
}

fn append(address: &Address, batches: &[pb::Batch]) -> pb::AppendRequest {
    let member = pb::Member { id: NODE.0, site: "site".into(), address: address.to_string() };
    let voters = vec![pb::Voters { ids: vec![NODE.0] }];
    let membership = Kind::Membership(pb::Membership { voters, members: vec![member] });
    let kinds = std::iter::once(membership).chain(batches.iter().cloned().map(Kind::Batch));
    let id = |index| Some(pb::LogId { term: 1, node: LEADER.0, index });
    pb::AppendRequest {
        vote: Some(pb::Vote { term: 1, node: LEADER.0, committed: true }),
        previous: None,
        entries: (0..)
            .zip(kinds)
            .map(|(at, kind)| pb::LogEntry { id: id(at), kind: Some(kind) })
            .collect(),
        committed: id(batches.len() as u64),
    }
}
