//! A connection that ends when the files that it was made under are replaced, or it loses its place.
//!
//! A handshake is the only moment at which a certificate is shown, and nodes keep their connections
//! for months. Without this, a renewed node would go on calling under its old certificate until
//! that expired, and a caller of a dropped authority would stay for as long as it liked.

use std::fmt;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

type Replaced = Pin<Box<dyn Future<Output = ()> + Send + Sync>>;

pub(super) struct Retiring<S> {
    pub stream: S,
    /// `None` once it has resolved.
    replaced: Option<Replaced>,
}

impl<S> Retiring<S> {
    pub fn new(stream: S, replaced: impl Future<Output = ()> + Send + Sync + 'static) -> Self {
        Retiring { stream, replaced: Some(Box::pin(replaced)) }
    }
}

impl<S: fmt::Debug> fmt::Debug for Retiring<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stream.fmt(f)
    }
}

/// HTTP/2 always has a read pending, so failing the reads is enough.
impl<S: AsyncRead + Unpin> AsyncRead for Retiring<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.replaced.as_mut().is_some_and(|it| it.as_mut().poll(context).is_pending()) {
            return Pin::new(&mut self.stream).poll_read(context, buffer);
        }
        self.replaced = None;
        let cause = "reconnecting, since the TLS files have changed";
        Poll::Ready(Err(io::Error::new(io::ErrorKind::ConnectionAborted, cause)))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Retiring<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
