//! The authority's register beside the cluster's revocations.

use std::collections::BTreeSet;
use std::time::SystemTime;

use anyhow::Context;
use pitlink_proto::pb;
use pitlink_rules::id_enum;
use serde::Serialize;

use super::{Home, moment};
use crate::admin::Admin;
use crate::client::Connect;

id_enum! {
    pub enum State as "state" {
        Good = "good",
        Expired = "expired",
        Revoked = "revoked",
        Unchecked = "unchecked",
    }
}

#[derive(Serialize)]
pub struct Listing {
    pub certificates: Vec<Line>,
}

/// A revoked serial that was issued elsewhere has no holder or expiry.
#[derive(Serialize)]
pub struct Line {
    pub holder: Option<String>,
    pub serial: String,
    pub expires: Option<String>,
    pub state: State,
}

/// Without `connect` it reads only the register.
pub async fn list(home: &Home, connect: Option<&impl Connect>) -> anyhow::Result<Listing> {
    let mut revoked = match connect {
        None => BTreeSet::new(),
        Some(connect) => {
            revocations(connect).await.context("--offline lists without the cluster")?
        }
    };
    let mut certificates = Vec::new();
    for certificate in home.issued()? {
        let serial = certificate.serial.to_string();
        let state = if revoked.remove(&serial) {
            State::Revoked
        } else if certificate.expires_at < SystemTime::now() {
            State::Expired
        } else if connect.is_none() {
            State::Unchecked
        } else {
            State::Good
        };
        let holder = Some(certificate.identity.role.to_string());
        let expires = Some(moment(certificate.expires_at));
        certificates.push(Line { holder, serial, expires, state });
    }
    let unlisted = |serial| Line { holder: None, serial, expires: None, state: State::Revoked };
    certificates.extend(revoked.into_iter().map(unlisted));
    Ok(Listing { certificates })
}

async fn revocations(connect: &impl Connect) -> anyhow::Result<BTreeSet<String>> {
    let (admin, request) = (Admin::connect(connect)?, pb::ListRevocationsRequest {});
    let listed = admin.call(|mut node| async move { node.list_revocations(request).await }).await?;
    Ok(listed.serials.into_iter().collect())
}
