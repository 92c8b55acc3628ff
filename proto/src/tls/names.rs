//! Looking up host names, so that a slow or failing resolver cuts nobody off.
//!
//! Each name has at most one lookup in hand, on a thread that nobody has to wait for. A name that
//! was found before is given a moment, and then its last good addresses serve.

use std::collections::HashMap;
use std::net::{IpAddr, ToSocketAddrs};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;
use std::{io, thread};

use futures_util::future::select_ok;
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::Address;

const LOOKUP_PATIENCE: Duration = Duration::from_millis(50);
/// The head start that each of a name's addresses has on the next.
const STAGGER: Duration = Duration::from_millis(250);

#[derive(Clone, Default)]
struct Name {
    last_good: Vec<IpAddr>,
    in_hand: bool,
    failure: String,
}

static NAMES: LazyLock<Mutex<HashMap<String, watch::Sender<Name>>>> = LazyLock::new(Mutex::default);

pub(super) async fn connect(address: &Address) -> io::Result<TcpStream> {
    let ips = match address.host().parse() {
        Ok(ip) => vec![ip],
        Err(_) => find(address.host()).await?,
    };
    let tries = (0..).zip(ips).map(|(turn, ip): (u32, IpAddr)| {
        Box::pin(async move {
            if turn > 0 {
                sleep(STAGGER * turn).await;
            }
            TcpStream::connect((ip, address.port())).await
        })
    });
    Ok(select_ok(tries).await?.0)
}

/// At least one.
async fn find(host: &str) -> io::Result<Vec<IpAddr>> {
    let name = NAMES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(host.into())
        .or_default()
        .clone();
    if name.send_if_modified(|name| !std::mem::replace(&mut name.in_hand, true)) {
        let (host, told) = (host.to_owned(), name.clone());
        let spawned =
            thread::Builder::new().name("lookup".into()).spawn(move || look_up(&host, &told));
        if let Err(error) = spawned {
            name.send_modify(|name| (name.in_hand, name.failure) = (false, error.to_string()));
        }
    }
    let mut news = name.subscribe();
    let patience = if name.borrow().last_good.is_empty() { Duration::MAX } else { LOOKUP_PATIENCE };
    drop(timeout(patience, news.wait_for(|name| !name.in_hand)).await);
    let Name { last_good, failure, .. } = name.borrow().clone();
    if last_good.is_empty() { Err(io::Error::other(failure)) } else { Ok(last_good) }
}

fn look_up(host: &str, name: &watch::Sender<Name>) {
    let found = (host, 0).to_socket_addrs().map(|all| all.map(|it| it.ip()).collect::<Vec<_>>());
    name.send_modify(|name| {
        name.in_hand = false;
        match found {
            Ok(ips) if ips.is_empty() => name.failure = "the name has no address".into(),
            Ok(ips) => name.last_good = ips,
            Err(error) => name.failure = error.to_string(),
        }
    });
}
