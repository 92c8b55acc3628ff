//! One spelling for each name in a file.

use std::collections::BTreeMap;
use std::fmt::Display;

use pitlink_ledger::{Floor, LinkName, PitName, SiteName};

/// Names that differ only in letter case are one name, spelt as the file first has it.
pub(super) struct Spellings {
    pub links: BTreeMap<String, LinkName>,
    pub sites: BTreeMap<String, SiteName>,
    pub pits: BTreeMap<String, PitName>,
}

impl Spellings {
    pub fn of(floor: &Floor) -> Spellings {
        let mut links = BTreeMap::new();
        for link in &floor.links {
            first_spelling(&mut links, link.name.clone());
        }
        Spellings { links, sites: BTreeMap::new(), pits: BTreeMap::new() }
    }
}

pub(super) fn first_spelling<T: Clone + Display>(known: &mut BTreeMap<String, T>, name: T) -> T {
    known.entry(name.to_string().to_lowercase()).or_insert(name).clone()
}
