//! Which pits an award of a first-keyed link must wait for, by what the journal has heard of them.

use std::collections::{BTreeMap, BTreeSet};

use crate::history::{Terms, Time, Word};

#[derive(Default)]
pub struct Hearings {
    heard: BTreeMap<String, Time>,
    signed_off: BTreeSet<String>,
    /// Each as its pit and link.
    given_up: BTreeSet<(String, String)>,
    pub give_ups: usize,
}

impl Hearings {
    pub fn take(&mut self, word: &Word) {
        match word {
            Word::Heard(pits) => {
                pits.iter().for_each(|(pit, up_to)| self.hear(pit, *up_to));
                self.given_up.retain(|(pit, _)| !pits.contains_key(pit));
            }
            Word::SignOn(pit) => {
                self.signed_off.remove(pit);
                self.given_up.retain(|(other, _)| other != pit);
            }
            Word::SignOff(pit) => self.signed_off.extend([pit.clone()]),
            Word::GivenUp { link, pits } => {
                self.given_up.extend(pits.iter().map(|pit| (pit.clone(), link.clone())));
                self.give_ups += pits.len();
            }
        }
    }

    pub fn hear(&mut self, pit: &str, up_to: Time) {
        let heard = self.heard.entry(pit.to_owned()).or_default();
        *heard = up_to.max(*heard);
    }

    /// The pits that an award of this date goes ahead without, or `None` while it must wait.
    pub fn passed_over(&self, terms: &Terms, link: &str, date: Time) -> Option<Vec<String>> {
        let tables = terms.tables.values().filter(|table| table.links.iter().any(|it| it == link));
        let unheard = tables.map(|table| &table.pit).filter(|pit| {
            self.heard.get(*pit).is_none_or(|heard| *heard < date)
                && !self.signed_off.contains(*pit)
        });
        let given_up = |pit: &String| self.given_up.contains(&(pit.clone(), link.to_owned()));
        unheard.map(|pit| given_up(pit).then(|| pit.clone())).collect()
    }
}
