//! Certificates that change or expire under a running process.

use std::fs;
use std::time::{Duration, SystemTime};

use anyhow::{Result, ensure};
use jiff::SignedDuration;
use pitlink::layout::CERTIFICATE_VALIDITY;
use pitlink::local::{Party, Process};
use pitlink_harness::logs::until_logged;
use pitlink_harness::monitoring::metric;
use pitlink_harness::succeed;
use pitlink_proto::tls::{Authority, Credentials, Issued, TlsFiles};
use tokio::process::Command;

use crate::casino::{Casino, south};
use crate::load::{Load, Tally};

fn files(process: &Process) -> TlsFiles {
    let file = |name| process.config().with_file_name(name);
    TlsFiles { ca: file("ca.pem"), certificate: file("cert.pem"), key: file("key.pem") }
}

/// A new pair for the same identity, not yet written.
fn reissue(casino: &Casino, files: &TlsFiles, validity: Duration) -> Result<Issued> {
    let keep = casino.layout.dir().join("authority");
    let authority = Authority::load(&keep.join("ca.pem"), &keep.join("ca.key"))?;
    Ok(authority.issue(Credentials::load(files)?.identity(), validity)?)
}

#[tokio::test]
async fn case_13_rotation_under_load_drops_nothing_even_with_a_half_written_pair() -> Result<()> {
    let casino = Casino::open(|_| {}).await?;
    let mut load = Load::begin(&casino)?;
    let mut renewals = Vec::new();
    for process in casino.processes() {
        let files = files(process);
        renewals.push((process, reissue(&casino, &files, CERTIFICATE_VALIDITY)?, files));
    }
    // Old connections would hide a pair that no longer works.
    let mut shake_hands_anew = async || {
        ensure!(casino.network.reset(|_, _| true) > 0, "there were no connections");
        load.advance(3).await
    };

    for (_, issued, files) in &renewals {
        fs::write(&files.key, &issued.key_pem)?;
    }
    for (process, ..) in &renewals {
        until_logged(process, "keeping the TLS files that were loaded before").await?;
    }
    shake_hands_anew().await?;

    for (_, Issued { certificate_pem: pem, .. }, files) in &renewals {
        fs::write(&files.certificate, &pem[..pem.len() / 2])?;
    }
    shake_hands_anew().await?;

    for (_, issued, files) in &renewals {
        fs::write(&files.certificate, &issued.certificate_pem)?;
    }
    for (process, issued, _) in &renewals {
        until_logged(process, &format!("loaded changed TLS files serial={}", issued.serial))
            .await?;
    }
    shake_hands_anew().await?;
    load.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_13_an_agent_whose_certificate_expired_keeps_its_outbox() -> Result<()> {
    let (mut casino, (pit, table)) = (Casino::open(|_| {}).await?, south());
    let files = files(&casino.agents[&pit]);
    casino.agent(&pit)?.stop().await?;
    reissue(&casino, &files, Duration::ZERO)?.write(&files)?;
    casino.agent(&pit)?.start().await?;
    until_logged(&casino.agents[&pit], "expired").await?;

    let mut tally = Tally::default();
    tally.deal(&casino, &table, 5).await?;
    casino.agent(&pit)?.start().await?;
    assert_eq!(casino.console(&table)?.until_cut_off().await?.outbox_depth, 10);
    assert_eq!(casino.books().await?.wagers, 0);

    reissue(&casino, &files, CERTIFICATE_VALIDITY)?.write(&files)?;
    tally.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_29_an_intermediate_is_watched_and_its_expiry_costs_an_agent_nothing() -> Result<()> {
    let (mut casino, (pit, table)) = (Casino::open(|plan| plan.sites.truncate(1)).await?, south());
    let (files, keep) = (files(&casino.agents[&pit]), casino.layout.dir().join("authority"));
    let script = format!(
        "new() {{ openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc \"$@\"; }}
        new -days 2 -CA ca.pem -CAkey ca.key -subj /CN=issuer -keyout issuer.key -out issuer.pem &&
        new -days 365 -CA issuer.pem -CAkey issuer.key -subj /CN=pit -keyout {key:?} -out own.pem \
          -addext subjectAltName=URI:pitlink://local/agent/{pit} -addext extendedKeyUsage=clientAuth \
          -addext basicConstraints=CA:FALSE && cat own.pem issuer.pem > {certificate:?}",
        key = files.key,
        certificate = files.certificate,
    );
    succeed(Command::new("bash").args(["-c", &script]).current_dir(keep)).await?;
    let agent = casino.agent(&pit)?;
    agent.start().await?;
    let expiry = metric(agent, "pitlink_certificate_expiry_timestamp_seconds").await?;
    let days = (expiry - SystemTime::UNIX_EPOCH.elapsed()?.as_secs_f64()) / 86_400.0;
    ensure!((1.9..=2.0).contains(&days), "{days} days");
    casino.console(&table)?.until_linked().await?;

    let (mut tally, party) = (Tally::default(), Party::Agent(pit.clone()));
    casino.network.isolate(&party);
    tally.deal(&casino, &table, 3).await?;
    casino.agent(&pit)?.kill().await?;
    casino.disks[&party].shift_clock(SignedDuration::from_hours(72))?;
    casino.network.heal();
    casino.agent(&pit)?.start().await?;
    until_logged(&casino.agents[&pit], "CN=issuer\" expired on").await?;
    assert_eq!(casino.console(&table)?.pit().await?.outbox_depth, 6);

    reissue(&casino, &files, CERTIFICATE_VALIDITY)?.write(&files)?;
    tally.verify(&casino).await?;
    casino.close().await
}
