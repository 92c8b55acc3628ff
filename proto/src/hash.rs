//! The journal's hash chain. Two nodes with the same head have the same journal, byte for byte.

use std::fmt;

use ring::digest::{Context, SHA256};

/// SHA-256 of the hash before and an entry's bytes. Before the first entry it is all zeros.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct JournalHash(pub [u8; 32]);

impl JournalHash {
    #[must_use]
    pub fn followed_by(&self, entry_bytes: &[u8]) -> JournalHash {
        let mut context = Context::new(&SHA256);
        context.update(&self.0);
        context.update(entry_bytes);
        JournalHash(context.finish().as_ref().try_into().expect("SHA-256 gives 32 bytes"))
    }
}

impl fmt::Display for JournalHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for JournalHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
