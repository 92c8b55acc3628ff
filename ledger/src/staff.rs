//! The people whose cards decide hits and correct the books, and who is shut out.

use std::fmt;

use pitlink_rules::id_enum;

use crate::{CardPrint, CertificateSerial, NodeId, PitName, SiteName, Timestamp, UserName};

id_enum! {
    pub enum Rank as "staff role" {
        Supervisor = "supervisor",
        Executive = "executive",
    }
}

/// A salted hash of a card's token. The token itself never reaches the ledger.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CardDigest(pub [u8; 32]);

impl CardDigest {
    pub(crate) fn print(&self) -> CardPrint {
        CardPrint(self.0.iter().fold(0, |print, byte| print.rotate_left(8) ^ u64::from(*byte)))
    }
}

impl fmt::Debug for CardDigest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CardDigest(..)")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Staff {
    pub name: UserName,
    pub rank: Rank,
    pub sites: Vec<SiteName>,
    pub card: CardDigest,
    pub revoked: bool,
    /// Revoked cards that were replaced. None may be issued again.
    pub former_cards: Vec<CardDigest>,
}

/// Whose certificate a request came under.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Pit(PitName),
    Operator(UserName),
    /// A node, of its own accord.
    Node(NodeId),
}

/// The unknown cards that one pit or operator has swiped lately.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrongSwipes {
    pub origin: Origin,
    pub since: Timestamp,
    pub count: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Revocation {
    pub serial: CertificateSerial,
    /// When the certificate runs out anyway, if that is known.
    pub expires_at: Option<Timestamp>,
}
