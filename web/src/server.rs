//! The listener for pages and their API.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn_with_state;
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use crate::access::Tokens;
use crate::connections::Site;
use crate::guard::{self, Names};
use crate::{Access, Asset, ServeError, assets, tls};

/// A browser opens up to six, and a table has two screens.
const CONNECTIONS_MAX: usize = 2_048;

/// Bound, and not yet serving.
pub struct Server<H> {
    listener: TcpListener,
    address: SocketAddr,
    acceptor: Option<TlsAcceptor>,
    names: Names,
    tokens: Tokens<H>,
}

impl<H: Clone + Send + Sync + 'static> Server<H> {
    /// Binds nothing unless the settings are safe for the address.
    pub async fn bind(access: Access<H>) -> Result<Server<H>, ServeError> {
        Server::bind_with(access, None).await
    }

    /// Like [`Server::bind`], with one more holder and token, which is in no file.
    pub async fn bind_with(
        access: Access<H>,
        own: Option<(H, &str)>,
    ) -> Result<Server<H>, ServeError> {
        access.check(own.is_some() || !access.tokens.is_empty())?;
        let Access { listen, https, tokens, .. } = access;
        let mut tokens = Tokens::load(tokens)?;
        own.into_iter().for_each(|(holder, token)| tokens.add(holder, token));
        let acceptor = https.as_ref().map(tls::acceptor).transpose()?;
        let names = https.map_or(Names::Loopback, |https| Names::Https(https.hosts));
        let cannot_listen = |cause| ServeError::Listen { address: listen, cause };
        let listener = TcpListener::bind(listen).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        Ok(Server { listener, address, acceptor, names, tokens })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `stop` is cancelled and the requests in hand are answered. The pages hold no
    /// data and need no token. Every other path needs one, and finds a [`crate::Caller`] in its request.
    pub async fn serve(
        self,
        pages: &'static [Asset],
        api: Router,
        stop: CancellationToken,
    ) -> io::Result<()> {
        let api = api.layer(from_fn_with_state(Arc::new(self.tokens), guard::token::<H>));
        let routes = assets::add_to(api, pages)
            .layer(from_fn_with_state(Arc::new(self.names), guard::same_origin));
        let site = Site { routes, acceptor: self.acceptor, connections_max: CONNECTIONS_MAX, stop };
        site.serve(self.listener).await;
        Ok(())
    }
}
