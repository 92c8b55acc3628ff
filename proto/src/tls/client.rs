//! The calling end.

use std::io;
use std::time::Duration;

use hyper_util::rt::TokioIo;
use pitlink_ledger::NodeId;
use rustls::pki_types::ServerName;
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tonic::transport::{Channel, Endpoint};

use super::names;
use super::retiring::Retiring;
use super::{Address, CONNECTION_WINDOW_BYTES, Credentials, FRAME_BYTES, STREAM_WINDOW_BYTES};

/// For the name lookup, the connection and the handshake together.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const PING_INTERVAL: Duration = Duration::from_secs(1);
const PING_TIMEOUT: Duration = Duration::from_secs(2);
const PATIENT_PING_TIMEOUT: Duration = Duration::from_secs(600);

/// One connection to a node of this cluster, and to node `expect` if that is given.
///
/// It connects at the first call, and again after a failure or a renewal. Calls into a black hole
/// fail within about three seconds. Must be made inside a tokio runtime.
pub fn channel(address: &Address, credentials: &Credentials, expect: Option<NodeId>) -> Channel {
    dial(address, credentials, expect, PING_TIMEOUT)
}

/// Like [`channel`], for bulk data behind which a ping may wait. Its user must notice a black hole.
pub fn patient_channel(
    address: &Address,
    credentials: &Credentials,
    expect: Option<NodeId>,
) -> Channel {
    dial(address, credentials, expect, PATIENT_PING_TIMEOUT)
}

fn dial(
    address: &Address,
    credentials: &Credentials,
    expect: Option<NodeId>,
    ping_timeout: Duration,
) -> Channel {
    let (address, credentials) = (address.clone(), credentials.clone());
    let connector = tower::service_fn(move |_| {
        let (address, credentials) = (address.clone(), credentials.clone());
        async move {
            let connecting = connect(&address, &credentials, expect);
            let connected = tokio::time::timeout(CONNECT_TIMEOUT, connecting).await;
            connected
                .unwrap_or_else(|_| Err(io::Error::new(io::ErrorKind::TimedOut, "no answer")))
                .map(TokioIo::new)
                .map_err(|error| explain(&address, &error))
        }
    });
    // The connector does the dialling and the TLS, so this URI only fills in the request headers.
    Endpoint::from_static("http://pitlink")
        .origin(tonic::transport::Uri::from_static("https://pitlink"))
        .http2_keep_alive_interval(PING_INTERVAL)
        .keep_alive_timeout(ping_timeout)
        .keep_alive_while_idle(true)
        .initial_stream_window_size(STREAM_WINDOW_BYTES)
        .initial_connection_window_size(CONNECTION_WINDOW_BYTES)
        .max_frame_size(FRAME_BYTES)
        .connect_with_connector_lazy(connector)
}

pub(super) async fn connect(
    address: &Address,
    credentials: &Credentials,
    expect: Option<NodeId>,
) -> io::Result<Retiring<TlsStream<TcpStream>>> {
    let socket = names::connect(address).await?;
    socket.set_nodelay(true)?;
    let material = credentials.for_handshake().await;
    // The server would only hang up, which tells the caller nothing.
    credentials.check_dates().map_err(io::Error::other)?;
    // An IP address as the server's name means that none is sent.
    let name = ServerName::from(socket.peer_addr()?.ip());
    let stream = TlsConnector::from(material.client(expect)).connect(name, socket).await?;
    Ok(Retiring::new(stream, credentials.replaced(move |now| *now != material.contents)))
}

fn explain(address: &Address, error: &io::Error) -> io::Error {
    let cause = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(rustls::Error::General(cause)) => format!("{cause}; check the address"),
        Some(error @ rustls::Error::InvalidCertificate(_)) => {
            format!(
                "{error}; check that the node's certificate is current and from the same authority"
            )
        }
        _ => error.to_string(),
    };
    io::Error::new(error.kind(), format!("cannot connect to {address}: {cause}"))
}
