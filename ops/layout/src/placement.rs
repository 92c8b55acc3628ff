//! Where a new node stands, and what follows from that: where it listens, and its timing.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::str::FromStr;

use anyhow::Context;
use pitlink_ledger::SiteName;
use pitlink_node::TimingPreset;
use pitlink_proto::tls::Address;
use pitlink_raft::Member;

#[derive(Clone)]
pub struct Placement {
    pub site: SiteName,
    pub address: Address,
}

impl FromStr for Placement {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Placement> {
        let (site, address) = text.rsplit_once('=').context("write it as SITE=HOST:PORT")?;
        Ok(Placement { site: site.parse()?, address: address.parse()? })
    }
}

/// A node reached on loopback listens only there; any other listens on every interface.
pub(crate) fn listen_address(address: &Address) -> SocketAddr {
    let ip = match address.host().parse::<IpAddr>() {
        Ok(ip) if ip.is_loopback() => ip,
        Ok(IpAddr::V6(_)) => Ipv6Addr::UNSPECIFIED.into(),
        _ if address.host() == "localhost" => Ipv4Addr::LOCALHOST.into(),
        _ => Ipv4Addr::UNSPECIFIED.into(),
    };
    SocketAddr::new(ip, address.port())
}

pub(crate) fn timing_of(members: &[Member]) -> TimingPreset {
    let together = members.iter().all(|it| it.site == members[0].site)
        || members.iter().all(|it| it.address.host() == members[0].address.host());
    if together { TimingPreset::OneBuilding } else { TimingPreset::DistantSites }
}
