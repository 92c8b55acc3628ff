//! Who may connect.
//!
//! Renewing needs the authority's key and no cluster. Revoking needs the cluster and no key.

mod home;
mod list;
mod renew;
mod revoke;

use std::time::SystemTime;

use jiff::Timestamp;
use pitlink_proto::tls::Issued;
use serde::Serialize;

pub use self::home::{Home, ensure_unused, usual_files};
pub use self::list::{Line, Listing, State, list};
pub use self::renew::{HostChanges, Renewal, Renewals, Trust, renew};
pub use self::revoke::{Revoked, Target, revoke};

#[derive(Serialize)]
pub struct Summary {
    pub holder: String,
    pub serial: String,
    pub expires: String,
}

impl From<&Issued> for Summary {
    fn from(issued: &Issued) -> Summary {
        let (holder, serial) = (issued.identity.role.to_string(), issued.serial.to_string());
        Summary { holder, serial, expires: moment(issued.expires_at) }
    }
}

/// RFC 5280 writes "never" as the last second of 9999, which is past what jiff holds.
fn moment(time: SystemTime) -> String {
    Timestamp::try_from(time).map_or_else(|_| "never".into(), |time| time.to_string())
}
