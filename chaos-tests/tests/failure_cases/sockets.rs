//! How connections are set up.

use anyhow::{Context, Result, ensure};
use pitlink::local::Party;
use pitlink_chaos_tests::binary;
use pitlink_chaos_tests::disk::Disk;
use pitlink_harness::succeed;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::process::Command;

use crate::casino::Casino;
use crate::load::Load;

#[tokio::test]
async fn case_12_no_socket_sends_under_nagle() -> Result<()> {
    let mut casino = Casino::open(|_| {}).await?;
    let mut load = Load::begin(&casino)?;
    load.advance(5).await?;
    load.verify(&casino).await?;
    for process in casino.processes() {
        let address = process.ready().and_then(|ready| ready.metrics).context("no metrics port")?;
        let (mut socket, mut page) = (TcpStream::connect(address).await?, String::new());
        socket.write_all(b"GET /metrics HTTP/1.0\r\nHost: localhost\r\n\r\n").await?;
        socket.read_to_string(&mut page).await?;
        ensure!(page.contains("pitlink_"), "{page}");
    }
    let operator = Disk::at(&casino.dir.path().join("operator/data"))?;
    succeed(casino.command("meters")?.envs(operator.environment()?)).await?;
    casino.disks.insert(Party::Operator, operator);

    for (party, disk) in &casino.disks {
        let seen = disk.seen()?;
        ensure!(seen.sends_at_once > 0 && seen.sends_under_nagle == 0, "{party:?}: {seen:?}");
    }
    casino.close().await
}

#[tokio::test]
async fn case_14_one_tls_provider_is_linked_and_every_first_handshake_works() -> Result<()> {
    // Each library puts its version into the names of its symbols.
    let mut grep = Command::new("grep");
    let found = succeed(grep.args(["-aoE", "ring_core_[0-9]|aws_lc_[0-9]"]).arg(binary()?)).await?;
    ensure!(found.lines().all(|symbol| symbol.starts_with("ring")), "aws-lc is linked as well");

    // Opening takes a handshake of each node and agent, and closing looks for a panic in their logs.
    let casino = Casino::open(|_| {}).await?;
    casino.reign().await?;
    let meters = succeed(&mut casino.command("meters")?).await?;
    ensure!(meters.contains("blazing"), "{meters}");
    casino.close().await
}
