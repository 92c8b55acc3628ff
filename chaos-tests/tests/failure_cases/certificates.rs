//! Certificates that change or expire under a running process.

use std::fs;
use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink::layout::CERTIFICATE_VALIDITY;
use pitlink::local::Process;
use pitlink_harness::logs::until_logged;
use pitlink_proto::tls::{Authority, Credentials, Issued, TlsFiles};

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
