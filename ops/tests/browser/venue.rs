//! A cluster and a browser for each test, and the addresses of the pages.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::atomic::{AtomicU16, Ordering};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use pitlink::layout::EXAMPLE_FLOOR;
use pitlink::local::{Cluster, Plan, Process};
use pitlink_harness::{Casino, parse_floor};
use pitlink_ledger::NodeId;
use tokio::sync::{Mutex, MutexGuard};

use crate::browser::Browser;

static NEXT_PORT: AtomicU16 = AtomicU16::new(7500);
/// One browser at a time is as much as a small machine can bear beside a cluster.
pub static TURN: Mutex<()> = Mutex::const_new(());

/// Gives the example floor on one node, unless `adapt` says otherwise, and a browser.
pub async fn open(adapt: impl FnOnce(&mut Plan)) -> (MutexGuard<'static, ()>, Casino, Browser) {
    let turn = TURN.lock().await;
    let casino = Casino::open_with(|plan| {
        plan.sites.truncate(1);
        plan.floor = parse_floor(EXAMPLE_FLOOR);
        adapt(plan);
    });
    let (casino, browser) = tokio::join!(casino, Browser::start());
    (turn, casino, browser)
}

/// On a loopback address of this process's own, so that a fixed port is free.
pub async fn restart_at_a_fixed_address(agent: &mut Process) {
    let [_, a, b, c] = std::process::id().to_be_bytes();
    let port = NEXT_PORT.fetch_add(1, Ordering::Relaxed);
    let address = SocketAddr::from((Ipv4Addr::new(127, a + 1, b, c), port));
    configure(agent.config(), |config| {
        config.insert("listen".into(), address.to_string().into());
    });
    agent.start().await.unwrap();
}

pub fn configure(file: &Path, change: impl FnOnce(&mut toml::Table)) {
    let mut config = std::fs::read_to_string(file).unwrap().parse().unwrap();
    change(&mut config);
    std::fs::write(file, config.to_string()).unwrap();
}

pub fn page(cluster: &Cluster, page: &str, table: &str) -> String {
    let agent = &cluster.agents[cluster.pit_of(&table.parse().unwrap()).unwrap()];
    let table = utf8_percent_encode(table, NON_ALPHANUMERIC);
    format!("http://{}/{page}?table={table}", agent.address().unwrap())
}

pub fn overview(cluster: &Cluster, node: NodeId) -> String {
    format!("http://{}/", cluster.nodes[&node].ready().unwrap().pages.unwrap())
}
