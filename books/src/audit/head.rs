//! A point of the hash chain, in a form to write down.
//!
//! Whoever can alter an entry can also work out the hashes after it. What they cannot do is reach
//! a hash that somebody else has kept.

use std::fmt;
use std::str::FromStr;

use pitlink_ledger::Position;
use pitlink_proto::JournalHash;
use serde::{Serialize, Serializer};

use crate::journal::BadEntry;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head {
    pub position: Position,
    pub hash: JournalHash,
}

impl Head {
    pub(super) fn require_as(&self, kept: &[Head]) -> Result<(), BadEntry> {
        if kept.iter().any(|kept| kept.position == self.position && kept.hash != self.hash) {
            let problem = "its hash is not the one that was kept: this entry or an earlier one has \
                           been rewritten, or the head is from another journal";
            return Err(BadEntry::new(self.position, problem));
        }
        Ok(())
    }
}

impl fmt::Display for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.position, self.hash)
    }
}

impl FromStr for Head {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Head, Self::Err> {
        let read = || {
            let (position, digits) = text.trim().split_once(':')?;
            let digits = digits.chars().map(|digit| u8::try_from(digit.to_digit(16)?).ok());
            let digits = digits.collect::<Option<Vec<_>>>().filter(|digits| digits.len() == 64)?;
            let hash = std::array::from_fn(|byte| 16 * digits[2 * byte] + digits[2 * byte + 1]);
            Some(Head { position: position.parse().ok()?, hash: JournalHash(hash) })
        };
        read().ok_or("a head is a position, a colon and 64 hexadecimal digits, as this prints it")
    }
}

impl Serialize for Head {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
