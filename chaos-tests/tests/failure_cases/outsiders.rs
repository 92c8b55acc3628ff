//! What lies outside the money's path, and must not block it: logs, idle callers and the resolver.

use std::fs::{self, File};
use std::io::Write;
use std::net::SocketAddr;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink::local::{PATIENCE, Process, until};
use pitlink_harness::logs::logged;
use pitlink_harness::monitoring::{metric, monitor, until_readiness};
use pitlink_harness::{binary, succeed, within};
use pitlink_ledger::NodeId;
use rustix::fs::{CWD, Mode, OFlags};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::casino::{Casino, short_log, south};
use crate::load::{Load, Tally};

/// Makes its log a pipe that is full, for as long as the result is held.
fn block_log(process: &mut Process) -> Result<File> {
    rustix::fs::mkfifoat(CWD, process.log(), Mode::RWXU)?;
    let mut pipe = File::from(rustix::fs::open(
        process.log(),
        OFlags::RDWR | OFlags::NONBLOCK | OFlags::CLOEXEC,
        Mode::empty(),
    )?);
    while pipe.write(b".").is_ok() {}
    process.environment.push(("PITLINK_LOG".into(), "trace".into()));
    Ok(pipe)
}

#[tokio::test]
async fn case_23_play_goes_on_and_a_fault_ends_the_node_though_nobody_reads_the_logs() -> Result<()>
{
    let (mut casino, node) = (Casino::prepare(|plan| plan.sites.truncate(1)).await?, NodeId(1));
    let _pipes = [block_log(casino.node(node)?)?, block_log(casino.agent(&south().0)?)?];
    casino.open().await?;
    let load = Load::begin(&casino)?;
    for process in [&casino.nodes[&node], &casino.agents[&south().0]] {
        until("lines to be dropped", || async {
            ensure!(metric(process, "pitlink_log_lines_dropped_total").await? > 0.0, "none is");
            Ok(())
        })
        .await?;
    }
    load.verify(&casino).await?;

    casino.disk(node).set_full(true)?;
    Tally::default().deal(&casino, &south().1, 1).await?;
    assert_eq!(casino.node(node)?.exited().await?.code(), Some(1));
    ensure!(casino.agent(&south().0)?.stop().await?.success());
    for log in [casino.nodes[&node].log(), casino.agents[&south().0].log()] {
        fs::remove_file(&log).and_then(|()| fs::write(&log, ""))?;
    }
    casino.close().await
}

async fn crowd(address: SocketAddr, words: &str) -> Result<Vec<TcpStream>> {
    let mut crowd = Vec::new();
    for _ in 0..400 {
        let mut socket = TcpStream::connect(address).await?;
        // It may have been turned out already.
        socket.write_all(words.as_bytes()).await.ok();
        crowd.push(socket);
    }
    Ok(crowd)
}

#[tokio::test]
async fn case_24_idle_connections_on_every_port_take_nothing_from_play() -> Result<()> {
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum })?;
    let mut casino = Casino::prepare(|plan| {
        plan.sites.truncate(1);
        short_log(plan);
    })
    .await?;
    let (script, node, pit) = (casino.dir.path().join("cramped"), NodeId(1), south().0);
    // Written by another process, since a fork here could hold it open and make it busy.
    let text = format!("#!/bin/sh\nulimit -n 256\nexec '{}' \"$@\"\n", binary()?.display());
    fs::write(script.with_extension("text"), text)?;
    succeed(tokio::process::Command::new("cp").arg(script.with_extension("text")).arg(&script))
        .await?;
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755))?;
    (casino.node(node)?.binary, casino.agent(&pit)?.binary) = (script.clone(), script);
    casino.open().await?;

    let (node, agent) = (&casino.nodes[&node], &casino.agents[&pit]);
    let ports = [
        node.address(),
        node.ready().unwrap().pages,
        agent.address(),
        Some(monitor(node)),
        Some(monitor(agent)),
    ];
    let mut tally = Tally::default();
    for words in ["", "POST /v1/tables/S1/start HTTP/1.1\r\nHost: loc"] {
        let crowds = ports.map(|port| crowd(port.unwrap(), words));
        let mut crowds = futures_util::future::try_join_all(crowds).await?;
        ensure!(casino.network.reset(|_, _| true) > 0, "there were no connections");
        for process in [node, agent] {
            until_readiness(process, 200, "ok").await?;
            ensure!(metric(process, "process_open_fds").await? < 200.0);
        }
        tally.deal(&casino, &south().1, 15).await?;
        tally.verify(&casino).await?;
        if words.is_empty() {
            for last in crowds.iter_mut().flat_map(|crowd| crowd.last_mut()) {
                let closed = async { Ok(last.read(&mut [0]).await.unwrap_or(0)) };
                assert_eq!(within(PATIENCE, closed).await?, 0);
            }
        }
    }
    assert_eq!(logged(node, "Too many open files") + logged(agent, "Too many open files"), 0);
    casino.close().await
}

#[tokio::test]
async fn case_25_a_slow_or_failing_resolver_cuts_nobody_off() -> Result<()> {
    let mut casino = Casino::prepare(|_| {}).await?;
    for process in casino.processes() {
        let by_name = fs::read_to_string(process.config())?;
        let named = |line: &str| match line.contains("listen") {
            true => format!("{line}\n"),
            false => line.replace("127.0.0.1", "loopback.test") + "\n",
        };
        fs::write(process.config(), by_name.lines().map(named).collect::<String>())?;
    }
    // Even the first lookup takes longer than a connection may.
    let slow = Some(Duration::from_secs(5));
    casino.disks.values().try_for_each(|disk| disk.set_lookup_delay(slow))?;
    casino.open().await?;
    let mut load = Load::begin(&casino)?;
    for delay in [None, Some(Duration::from_secs(3_600))] {
        casino.disks.values().try_for_each(|disk| disk.set_lookup_delay(delay))?;
        let spoilt = || casino.disks.values().map(|disk| disk.lookups_spoilt().unwrap());
        let before: Vec<_> = spoilt().collect();
        let reconnect = async {
            while spoilt().zip(&before).any(|(now, before)| now == *before) {
                ensure!(casino.network.reset(|_, _| true) > 0, "there were no connections");
                load.advance(5).await?;
            }
            Ok(())
        };
        within(PATIENCE, reconnect).await?;
    }
    load.verify(&casino).await?;
    ensure!(casino.agent(&south().0)?.stop().await?.success());
    casino.close().await
}
