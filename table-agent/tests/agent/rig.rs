//! A real agent for pit north, two mock nodes, and an HTTP client that sends whatever it is told.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use pitlink_ledger::{Code, NodeId};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_proto::tls::{Authority, Credentials, Identity, Role, TlsFiles};
use pitlink_table_agent::api::{ConnectionState, PitState, Refused, TableState};
use pitlink_table_agent::{Agent, Config};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::mock_node::{Health, MockNode};

const PATIENCE: Duration = Duration::from_secs(60);
pub const HEADERS: &str = "Host: localhost\r\nContent-Type: application/json\r\n";

pub struct Rig {
    pub dir: TempDir,
    pub config: Config,
    pub nodes: Vec<MockNode>,
    casino: Arc<Mutex<Casino>>,
}

impl Rig {
    pub async fn new() -> Rig {
        let dir = tempfile::tempdir().unwrap();
        let authority = Authority::create(&parse("casino")).unwrap();
        let issue = |folder: &str, role| {
            let files = tls_files(&dir.path().join(folder));
            let identity = Identity { cluster: parse("casino"), role };
            authority.issue(&identity, Duration::from_secs(3_600)).unwrap().write(&files).unwrap();
            files
        };
        let (casino, mut nodes) = (Arc::new(Mutex::new(Casino::open())), Vec::new());
        for id in [1, 2] {
            let files = issue(&format!("node-{id}"), Role::Node(NodeId(id)));
            nodes.push(
                MockNode::start(id, Credentials::load(&files).unwrap(), casino.clone()).await,
            );
        }
        let addresses = nodes.iter().map(|node| node.address.clone()).collect();
        let tls = issue("agent", Role::Agent(parse("north")));
        let config = Config::new(dir.path().join("data"), parse("127.0.0.1:0"), addresses, tls);
        Rig { dir, config, nodes, casino }
    }

    pub async fn agent(&self) -> (Agent, Client) {
        let agent = Agent::start(self.config.clone()).await.unwrap();
        let client = Client(agent.address());
        (agent, client)
    }

    pub async fn connected_agent(&self) -> (Agent, Client) {
        let (agent, client) = self.agent().await;
        client.until_connection(ConnectionState::Connected).await;
        (agent, client)
    }

    pub fn set_all(&self, health: Health) {
        self.nodes.iter().for_each(|node| node.set(health));
    }

    pub fn casino(&self) -> MutexGuard<'_, Casino> {
        self.casino.lock().unwrap()
    }
}

pub fn tls_files(dir: &Path) -> TlsFiles {
    TlsFiles { ca: "ca.pem".into(), certificate: "own.pem".into(), key: "own.key".into() }
        .relative_to(dir)
}

pub async fn until(mut condition: impl AsyncFnMut() -> bool) {
    let polling = async {
        while !condition().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(PATIENCE, polling).await.expect("the condition comes true");
}

/// A body, or the status and code of a refusal.
pub type Outcome<T = TableState> = Result<T, (u16, Code)>;

#[derive(Clone, Copy)]
pub struct Client(SocketAddr);

impl Client {
    pub async fn send<T: DeserializeOwned>(
        self,
        line: &str,
        headers: &str,
        body: &str,
    ) -> Outcome<T> {
        let length = body.len();
        let request = format!(
            "{line} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        let mut socket = TcpStream::connect(self.0).await.unwrap();
        socket.write_all(request.as_bytes()).await.unwrap();
        let mut response = String::new();
        tokio::time::timeout(PATIENCE, socket.read_to_string(&mut response))
            .await
            .unwrap()
            .unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        match parse(&head[9..12]) {
            200 => Ok(serde_json::from_str(body).unwrap()),
            status => Err((status, serde_json::from_str::<Refused>(body).unwrap().refusal.code)),
        }
    }

    /// Acts at table N2.
    pub async fn post(self, action: &str, body: impl Serialize) -> Outcome {
        let body = serde_json::to_string(&body).unwrap();
        self.send(&format!("POST /v1/tables/N2/{action}"), HEADERS, &body).await
    }

    pub async fn table(self) -> TableState {
        self.send("GET /v1/tables/N2", HEADERS, "").await.unwrap()
    }

    pub async fn pit(self) -> PitState {
        self.send("GET /v1/tables", HEADERS, "").await.unwrap()
    }

    pub async fn until_connection(self, state: ConnectionState) {
        until(async || self.pit().await.connection.state == state).await;
    }

    pub async fn until_delivered(self) {
        until(async || self.pit().await.outbox_depth == 0).await;
    }
}
