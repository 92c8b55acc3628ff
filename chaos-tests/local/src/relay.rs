//! A TCP relay on loopback that can hold each direction, and has two hooks for worse.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroU32;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{broadcast, mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};
use tokio_util::task::AbortOnDropHandle;

const CHUNK_BYTES: usize = 32 << 10;
const CHUNKS_IN_FLIGHT_MAX: usize = 128;
const MISHAPS_PENDING_MAX: usize = 64;

/// How bytes travel in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    /// Nothing arrives, and neither end is told, as with a pulled cable.
    pub cut: bool,
    pub delay: Duration,
    /// Each chunk is late by up to this much more. As on TCP, none overtakes another.
    pub jitter: Duration,
    /// The limit for each connection.
    pub bytes_per_second: Option<NonZeroU32>,
}

/// One direction between two parties.
#[derive(Clone, Copy, Default)]
pub(crate) struct Line {
    pub condition: Condition,
    /// Without one, a chunk is passed on at once.
    pub pace: Option<Pace>,
}

/// When a chunk of so many bytes is due. It moves on the moment at which its connection is free.
pub(crate) type Pace = fn(Condition, usize, &mut Instant) -> Instant;

/// What befalls both ends of each connection that is open at one moment. Later ones are spared.
pub(crate) type Mishap = fn(TcpStream, TcpStream) -> BoxFuture<'static, Option<()>>;

#[derive(Clone)]
pub(crate) struct Route {
    /// Where the server listens, while it runs.
    pub target: watch::Receiver<Option<SocketAddr>>,
    pub up: watch::Receiver<Line>,
    pub down: watch::Receiver<Line>,
}

pub(crate) struct Relay {
    pub address: SocketAddr,
    mishaps: broadcast::Sender<Mishap>,
    _accepting: AbortOnDropHandle<()>,
}

impl Relay {
    pub async fn open(route: Route) -> std::io::Result<Relay> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let address = listener.local_addr()?;
        let mishaps = broadcast::Sender::new(MISHAPS_PENDING_MAX);
        let announcer = mishaps.clone();
        let accepting = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            loop {
                tokio::select! {
                    accepted = listener.accept() => if let Ok((client, _)) = accepted {
                        connections.spawn(carry(client, route.clone(), announcer.subscribe()));
                    },
                    Some(_) = connections.join_next() => {}
                }
            }
        });
        Ok(Relay { address, mishaps, _accepting: AbortOnDropHandle::new(accepting) })
    }

    /// Returns the number of connections that it struck.
    pub fn strike(&self, mishap: Mishap) -> usize {
        self.mishaps.send(mishap).unwrap_or(0)
    }
}

async fn carry(
    mut client: TcpStream,
    mut route: Route,
    mut mishaps: broadcast::Receiver<Mishap>,
) -> Option<()> {
    route.up.wait_for(|line| !line.condition.cut).await.ok()?;
    let target = (*route.target.borrow())?;
    let mut server = TcpStream::connect(target).await.ok()?;
    client.set_nodelay(true).and(server.set_nodelay(true)).ok()?;
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
    let mishap = tokio::select! {
        ended = pump(from_client, to_server, route.up) => return ended,
        ended = pump(from_server, to_client, route.down) => return ended,
        mishap = mishaps.recv() => mishap.ok()?,
    };
    drop(mishaps);
    mishap(client, server).await
}

/// Ends once the source has closed and all that it sent has arrived, or the sink has closed.
async fn pump(
    mut source: ReadHalf<'_>,
    mut sink: WriteHalf<'_>,
    mut line: watch::Receiver<Line>,
) -> Option<()> {
    let (sender, mut chunks) = mpsc::channel::<(Instant, Vec<u8>)>(CHUNKS_IN_FLIGHT_MAX);
    let current = line.clone();
    let read = async move {
        let mut buffer = vec![0; CHUNK_BYTES];
        let mut line_free = Instant::now();
        while let Ok(length @ 1..) = source.read(&mut buffer).await {
            let Line { condition, pace } = *current.borrow();
            let due =
                pace.map_or_else(Instant::now, |pace| pace(condition, length, &mut line_free));
            if sender.send((due, buffer[..length].to_vec())).await.is_err() {
                break;
            }
        }
        drop(sender);
        std::future::pending().await
    };
    let write = async move {
        loop {
            let chunk = chunks.recv().await;
            if let Some((due, _)) = chunk.as_ref().filter(|(due, _)| *due > Instant::now()) {
                sleep_until(*due).await;
            }
            line.wait_for(|line| !line.condition.cut).await.ok()?;
            sink.write_all(&chunk?.1).await.ok()?;
        }
    };
    tokio::select! {
        ended = read => ended,
        ended = write => ended,
    }
}
