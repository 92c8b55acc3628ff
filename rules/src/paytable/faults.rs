//! Why a paytable cannot be played with a game.

use std::collections::BTreeSet;

use super::{Pay, Paytable, Row};
use crate::census::Census;
use crate::{Decks, Game, Rate};

const LARGEST_FIXED_PAY: u32 = 1_000_000;

impl Paytable {
    /// One sentence for each reason why this paytable cannot be played with `game`; none if it can.
    pub fn faults(&self, game: Game) -> Vec<String> {
        let name = &self.name;
        if self.rows.is_empty() {
            return vec![format!("paytable {name} has no rows; give it at least one hand to pay")];
        }
        // Every shoe that a game allows can deal all of its hands, so any one of them will do.
        let wins = Census::of(game, Decks::MOST).wins(self.rows.iter().map(|row| row.hand));
        let mut listed = BTreeSet::new();
        let mut repeated = BTreeSet::new();
        let mut faults = Vec::new();
        for (Row { hand, pay }, wins) in self.rows.iter().zip(wins) {
            if !listed.insert(hand) {
                if repeated.insert(hand) {
                    faults.push(format!("paytable {name} lists {hand} twice; keep one row for it"));
                }
                continue;
            }
            if !game.hands().contains(hand) {
                let hands: Vec<_> = game.hands().iter().map(|hand| hand.id()).collect();
                faults.push(format!(
                    "paytable {name} pays {hand}, which {game} does not have; its hands are {}",
                    hands.join(", ")
                ));
            } else if wins == 0 {
                faults.push(format!(
                    "paytable {name} can never pay {hand}, because a row above it always matches \
                     first; move it up"
                ));
            }
            match pay {
                Pay::Fixed(0) | Pay::Share { share: Rate::ZERO, .. } => faults.push(format!(
                    "paytable {name} pays zero for {hand}; give it a pay or remove the row"
                )),
                Pay::Fixed(times) if *times > LARGEST_FIXED_PAY => faults.push(format!(
                    "paytable {name} pays {pay} for {hand}; a fixed pay is at most \
                     {LARGEST_FIXED_PAY} for 1"
                )),
                Pay::Fixed(_) | Pay::Share { .. } => {}
            }
        }
        faults
    }

    /// The games that this paytable can be played with.
    pub fn games(&self) -> Vec<Game> {
        // Asking about the hands first spares a census of each unrelated game.
        let has_hands = |game: &Game| self.rows.iter().all(|row| game.hands().contains(&row.hand));
        let candidates = Game::ALL.iter().copied().filter(has_hands);
        candidates.filter(|&game| self.faults(game).is_empty()).collect()
    }
}
