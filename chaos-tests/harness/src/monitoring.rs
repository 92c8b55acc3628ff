//! What a process tells its monitoring.

use std::net::SocketAddr;

use anyhow::{Context, Result, ensure};
use pitlink_local::{PATIENCE, Process, until};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::within;

pub fn monitor(process: &Process) -> SocketAddr {
    process.ready().unwrap().metrics.unwrap()
}

/// The status and the body, over a connection of its own.
pub async fn get(address: SocketAddr, path: &str) -> Result<(u16, String)> {
    within(PATIENCE, async {
        let (mut socket, mut answer) = (TcpStream::connect(address).await?, String::new());
        socket
            .write_all(format!("GET {path} HTTP/1.0\r\nHost: {address}\r\n\r\n").as_bytes())
            .await?;
        socket.read_to_string(&mut answer).await?;
        let (head, body) = answer.split_once("\r\n\r\n").context("the answer has no body")?;
        Ok((head.split(' ').nth(1).unwrap_or_default().parse()?, body.to_owned()))
    })
    .await
}

/// One that has no labels.
pub async fn metric(process: &Process, name: &str) -> Result<f64> {
    let (_, text) = get(monitor(process), "/metrics").await?;
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    Ok(value.with_context(|| format!("there is no {name}"))?.parse()?)
}

/// Waits for `/readyz` to answer so, and requires the process to call itself alive even then.
pub async fn until_readiness(process: &Process, status: u16, words: &str) -> Result<()> {
    let answered = until("/readyz", || async {
        let answer = get(monitor(process), "/readyz").await?;
        ensure!(answer.0 == status && answer.1.contains(words), "{answer:?}");
        Ok(())
    });
    answered.await?;
    let alive = get(monitor(process), "/livez").await?;
    ensure!(alive == (200, "ok\n".into()), "{alive:?}");
    Ok(())
}
