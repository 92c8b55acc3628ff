//! A count of every deal of a game by the set of hands that it makes.
//!
//! The census knows no paytable. Any paytable's odds, and whether one of its rows is hidden by
//! those above, follow from it by giving each set to the first row that names a member.

use std::sync::OnceLock;

use crate::{Card, Decks, Game, Hand, Shoe};

pub(crate) struct Census {
    game: Game,
    /// Indexed by a set of hands: bit `n` stands for the game's `n`th hand.
    ways: Vec<u64>,
}

impl Census {
    /// The census of a full shoe, taken at most once in a process.
    pub(crate) fn of(game: Game, decks: Decks) -> &'static Self {
        const SHOE_SIZES: usize = Decks::MOST.count() as usize;
        static TAKEN: [[OnceLock<Census>; SHOE_SIZES]; Game::ALL.len()] =
            [const { [const { OnceLock::new() }; SHOE_SIZES] }; Game::ALL.len()];
        TAKEN[game as usize][decks.count() as usize - 1].get_or_init(|| Self::take(game, decks))
    }

    fn take(game: Game, decks: Decks) -> Self {
        let shoe = Shoe::new(game, decks);
        let mut census = Self { game, ways: vec![0; 1 << game.hands().len()] };
        match game {
            // In these two it does not matter who holds which card.
            Game::Trilux => shoe.for_each_draw(3, |cards, ways| census.record(cards, ways)),
            Game::BahamaBonus => shoe.for_each_draw(4, |cards, ways| census.record(cards, ways)),
            Game::Blazing7sDealerUp | Game::Blazing7sPlayer => {
                shoe.for_each_draw(2, |player, ways| census.record_after(&shoe, player, ways, 1));
            }
            Game::RoyalMatch => {
                let left = game.shoe(decks).len() as u64 - 2;
                shoe.for_each_draw(2, |player, ways| {
                    // The dealer's cards matter only against a royal match.
                    if Hand::RoyalMatch.is_made_by(player) {
                        census.record_after(&shoe, player, ways, 2);
                    } else {
                        census.record(player, ways * (left * (left - 1) / 2));
                    }
                });
            }
        }
        census
    }

    fn record_after(&mut self, shoe: &Shoe, player: &[Card], player_ways: u64, more: usize) {
        let mut cards = player.to_vec();
        shoe.without(player).for_each_draw(more, |later, ways| {
            cards.truncate(player.len());
            cards.extend_from_slice(later);
            self.record(&cards, player_ways * ways);
        });
    }

    fn record(&mut self, cards: &[Card], ways: u64) {
        self.ways[set_of(self.game, |hand| hand.is_made_by(cards))] += ways;
    }

    /// How many equally likely deals there are.
    pub(crate) fn deals(&self) -> u64 {
        self.ways.iter().sum()
    }

    /// How many deals each row wins, given the rows' hands from the top.
    pub(crate) fn wins(&self, rows: impl Iterator<Item = Hand>) -> Vec<u64> {
        let mut above = 0;
        rows.map(|row| {
            let own = set_of(self.game, |hand| hand == row);
            let sets = self.ways.iter().enumerate();
            let won = sets.filter(|(set, _)| set & own != 0 && set & above == 0);
            let won = won.map(|(_, ways)| ways).sum();
            above |= own;
            won
        })
        .collect()
    }
}

fn set_of(game: Game, is_member: impl Fn(Hand) -> bool) -> usize {
    let hands = game.hands().iter().enumerate();
    hands.fold(0, |set, (bit, &hand)| set | (usize::from(is_member(hand)) << bit))
}
