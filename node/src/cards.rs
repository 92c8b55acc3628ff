//! Which of the issued cards a swipe is.

use std::collections::BTreeSet;

use pitlink_ledger::{CardDigest, ClusterName, Ledger, Level};
use pitlink_proto::CardToken;

/// Revoked cards count too, so that none is issued again through another reader.
pub struct Cards {
    issued: BTreeSet<[u8; 32]>,
    level: Level,
}

impl Cards {
    pub fn of(ledger: &Ledger) -> Cards {
        let cards = ledger.staff().flat_map(|it| it.former_cards.iter().chain([&it.card]));
        Cards { issued: cards.map(|card| card.0).collect(), level: ledger.level() }
    }

    /// The digest that the card was issued under, or else the one that it would be.
    pub fn digest(&self, token: &CardToken, cluster: &ClusterName) -> CardDigest {
        let mut digests = token.spellings().into_iter().map(|spelling| spelling.digest(cluster));
        digests.find(|digest| self.issued.contains(&digest.0)).unwrap_or_else(|| {
            // A node of version 0.1.0 knows a card only as it is typed.
            if self.level == Level::ZERO { token.clone() } else { token.bare() }.digest(cluster)
        })
    }
}
