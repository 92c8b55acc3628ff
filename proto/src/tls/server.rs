//! The listening end.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures_util::Stream;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;
use tonic::transport::Server;

use super::certificate::Certificate;
use super::retiring::Retiring;
use super::{
    CONNECTION_WINDOW_BYTES, Connection, Credentials, FRAME_BYTES, Identity, Peer, Role,
    STREAM_WINDOW_BYTES,
};
use crate::{Lobby, Place};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);
/// Beyond these, callers that have said nothing make way, and further ones wait in the kernel's backlog.
const HANDSHAKES_MAX: usize = 512;
/// For which a caller that has begun its handshake need not make way.
const HANDSHAKE_HOLD: Duration = Duration::from_secs(1);
/// Beyond these, a certificate's oldest connection is closed. A node's are not counted.
const CONNECTIONS_PER_HOLDER_MAX: usize = 256;
/// The pause after a failed accept. Out of file descriptors, trying again at once would spin.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);
const PING_INTERVAL: Duration = Duration::from_secs(2);
const PING_TIMEOUT: Duration = Duration::from_secs(3);
const STREAMS_MAX: u32 = 2_048;

/// A server that drops a silent connection within five seconds. Serve it from [`accept`].
pub fn server() -> Server {
    Server::builder()
        .http2_keepalive_interval(Some(PING_INTERVAL))
        .http2_keepalive_timeout(Some(PING_TIMEOUT))
        .initial_stream_window_size(STREAM_WINDOW_BYTES)
        .initial_connection_window_size(CONNECTION_WINDOW_BYTES)
        .max_frame_size(FRAME_BYTES)
        .max_concurrent_streams(STREAMS_MAX)
}

/// The connections of callers with a certificate of this cluster, for `serve_with_incoming`.
/// Others are logged and dropped, so the stream neither fails nor ends.
pub fn accept(
    listener: TcpListener,
    credentials: Credentials,
) -> impl Stream<Item = io::Result<Connection>> + Send + Unpin + 'static {
    let lobbies =
        Arc::new(Lobbies { strangers: Lobby::new(HANDSHAKES_MAX), holders: Mutex::default() });
    let acceptor = Acceptor { listener, credentials, lobbies, handshakes: JoinSet::new() };
    Box::pin(futures_util::stream::unfold(acceptor, |mut acceptor| async move {
        Some((Ok(acceptor.next().await), acceptor))
    }))
}

struct Lobbies {
    strangers: Lobby,
    holders: Mutex<HashMap<String, Lobby>>,
}

impl Lobbies {
    fn of(&self, holder: &Identity) -> Lobby {
        let mut holders = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        holders.retain(|_, lobby| !lobby.is_empty());
        holders
            .entry(holder.to_string())
            .or_insert_with(|| Lobby::new(CONNECTIONS_PER_HOLDER_MAX))
            .clone()
    }
}

struct Acceptor {
    listener: TcpListener,
    credentials: Credentials,
    lobbies: Arc<Lobbies>,
    handshakes: JoinSet<Option<Connection>>,
}

impl Acceptor {
    async fn next(&mut self) -> Connection {
        loop {
            tokio::select! {
                biased;
                Some(ended) = self.handshakes.join_next() => {
                    if let Ok(Some(connection)) = ended {
                        return connection;
                    }
                }
                accepted = self.listener.accept() => match accepted {
                    Ok((socket, address)) => {
                        let place = self.lobbies.strangers.enter().await;
                        let (credentials, lobbies) = (self.credentials.clone(), self.lobbies.clone());
                        self.handshakes.spawn(admit(socket, address, place, credentials, lobbies));
                    }
                    Err(error) => {
                        tracing::warn!(%error, "cannot accept a connection");
                        tokio::time::sleep(ACCEPT_PAUSE).await;
                    }
                }
            }
        }
    }
}

async fn admit(
    socket: TcpStream,
    from: SocketAddr,
    place: Place,
    credentials: Credentials,
    lobbies: Arc<Lobbies>,
) -> Option<Connection> {
    let shaking = async {
        socket.peek(&mut [0]).await?;
        place.hold(HANDSHAKE_HOLD);
        handshake(socket, from, &credentials, &lobbies).await
    };
    let shaken = tokio::select! {
        biased;
        shaken = tokio::time::timeout(HANDSHAKE_TIMEOUT, shaking) => shaken,
        () = place.turned_out() => return None,
    };
    match shaken {
        Ok(Ok(connection)) => return Some(connection),
        Ok(Err(error)) if error.kind() == io::ErrorKind::InvalidData => {
            tracing::warn!(%from, %error, "refused a connection");
        }
        // Port probes and callers that gave up are no news.
        Ok(Err(error)) => tracing::debug!(%from, %error, "a caller left during the handshake"),
        Err(_) => tracing::debug!(%from, "a handshake timed out"),
    }
    None
}

async fn handshake(
    socket: TcpStream,
    address: SocketAddr,
    credentials: &Credentials,
    lobbies: &Lobbies,
) -> io::Result<Connection> {
    let refused = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
    socket.set_nodelay(true)?;
    let material = credentials.for_handshake().await;
    let stream = TlsAcceptor::from(material.server.clone()).accept(socket).await?;
    let leaf = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
    let leaf = leaf.ok_or_else(|| refused("the caller has no certificate".into()))?;
    let Certificate { identity, serial, expires_at, .. } =
        Certificate::parse(leaf).map_err(refused)?;
    if identity.cluster != credentials.identity().cluster {
        return Err(refused(format!("the caller is of cluster {}", identity.cluster)));
    }
    // Only a change of authorities bears on whether this caller is still welcome.
    let replaced = credentials.replaced(move |now| now.ca != material.contents.ca);
    let stream = match identity.role {
        Role::Node(_) => Retiring::new(stream, replaced),
        _ => {
            let place = lobbies.of(&identity).enter().await;
            Retiring::new(stream, async move {
                tokio::select! {
                    () = replaced => {}
                    () = place.turned_out() => {}
                }
            })
        }
    };
    Ok(Connection { stream, peer: Peer { identity, serial, expires_at, address } })
}
