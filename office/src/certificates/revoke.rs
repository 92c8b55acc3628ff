//! Revoking a certificate: a replicated entry that every node's gate obeys.
//!
//! Nothing undoes it, so two mistakes are refused. Nobody revokes the certificate that they call
//! with, which leaves at least that way in. And a member's certificate is not revoked while the
//! member uses it, which could cost the quorum.

use std::path::Path;
use std::time::UNIX_EPOCH;

use anyhow::{Context, bail, ensure};
use pitlink_ledger::{Operation, Position, Revocation, Timestamp};
use pitlink_proto::Submission;
use pitlink_proto::tls::{Certificate, Role, Serial};
use pitlink_rules::Usage;
use serde::Serialize;

use super::Home;
use crate::admin::Admin;
use crate::client::Connect;
use crate::status::Standing;

pub struct Target {
    /// A certificate's file, or its serial.
    pub certificate: String,
    /// Whether to take a serial that the authority's register does not list.
    pub unlisted: bool,
}

#[derive(Serialize)]
pub struct Revoked {
    pub serial: String,
    pub holder: Option<String>,
    pub position: Position,
}

pub async fn revoke(
    home: &Home,
    connect: &impl Connect,
    target: &Target,
    reason: String,
) -> anyhow::Result<Revoked> {
    let (serial, known) = target.find(home)?;
    let admin = Admin::connect(connect)?;
    let own = admin.credentials();
    ensure!(
        serial != own.serial(),
        "this command calls with that very certificate, and it may be the last way in. Get \
             another with `pitlink cert renew` or `pitlink cert issue operator NAME`, and revoke \
             with that"
    );
    let identity = known.as_ref().map(|certificate| &certificate.identity);
    if let Some(other) = identity.filter(|it| it.cluster != own.identity().cluster) {
        bail!("that certificate is of cluster {}; check --config", other.cluster);
    }
    let role = identity.map(|identity| &identity.role);
    ensure_no_member_uses(&admin, &serial, role).await?;

    let expiry = known.as_ref().and_then(|it| it.expires_at.duration_since(UNIX_EPOCH).ok());
    let expires_at = expiry.and_then(|since| since.as_millis().try_into().ok()).map(Timestamp);
    let revocation = Revocation { serial: serial.to_string().parse()?, expires_at };
    let holder = role.map(Role::to_string);
    let reason = match &holder {
        Some(holder) => format!("{holder}: {reason}"),
        None => reason,
    };
    let revoke = Submission { reason, ..Submission::new(Operation::RevokeCertificate(revocation)) };
    let position = connect.client()?.submit(&revoke).await?.position;
    Ok(Revoked { serial: serial.to_string(), holder, position })
}

impl Target {
    fn find(&self, home: &Home) -> anyhow::Result<(Serial, Option<Certificate>)> {
        let path = Path::new(&self.certificate);
        if path.exists() {
            let certificate = Certificate::read(path)?;
            return Ok((certificate.serial.clone(), Some(certificate)));
        }
        let serial: Serial = (self.certificate.parse())
            .map_err(|error| Usage(format!("there is no file {}, and {error}", path.display())))?;
        let known = home.issued()?.into_iter().find(|it| it.serial == serial);
        ensure!(
            known.is_some() || self.unlisted,
            "serial {serial} is not in the authority's register. Check it and --dir, or if it was \
             issued elsewhere, add --unlisted"
        );
        Ok((serial, known))
    }
}

/// A member that is down already loses nothing by it.
async fn ensure_no_member_uses(
    admin: &Admin,
    serial: &Serial,
    holder: Option<&Role>,
) -> anyhow::Result<()> {
    if !matches!(holder, None | Some(Role::Node(_))) {
        return Ok(());
    }
    for member in admin.report_with_quorum().await?.nodes {
        let id = member.id;
        if member.role == Standing::Unreachable || holder.is_some_and(|it| *it != Role::Node(id)) {
            continue;
        }
        let asked = admin.only(&member)?.inspect().await;
        let asked =
            asked.with_context(|| format!("cannot tell which certificate node {id} uses"))?;
        ensure!(
            asked.certificate_serial != serial.to_string(),
            "node {id} is a member and uses that certificate. First give it another with `pitlink \
             cert renew`, or run `pitlink member remove {id}`"
        );
    }
    Ok(())
}
