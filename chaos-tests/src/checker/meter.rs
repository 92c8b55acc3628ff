//! The arithmetic of one meter, a wager at a time.

use crate::history::{Books, MeterTerms, Micros};

const CENT: Micros = 10_000;

pub type Cap = Option<Micros>;

pub fn whole_cents(amount: Micros) -> Micros {
    amount - amount % CENT
}

/// What a 100% award brought onto the meter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reseed {
    seed: Micros,
    released: Micros,
}

pub fn open(terms: &MeterTerms) -> Books {
    Books { amount: terms.opening, opening: terms.opening, ..Books::default() }
}

pub fn wager(terms: &MeterTerms, stake: Micros) -> Books {
    let amount = stake * terms.contribution_basis_points / 10_000;
    let reserve = stake * terms.reserve_basis_points / 10_000;
    let contributions = amount + reserve;
    Books { amount, reserve, contributions, wagers: 1, wagered: stake, ..Books::default() }
}

/// An adjustment, or one side of a transfer.
pub fn by_hand(amount: Micros, reserve: Micros) -> Books {
    Books { amount, reserve, other: amount + reserve, ..Books::default() }
}

/// An award that the house pays, or below zero takes back.
pub fn from_the_house(award: Micros) -> Books {
    Books { other: award, awards: award, ..Books::default() }
}

pub fn add(books: &mut Books, change: &Books, cap: Cap) {
    add_times(books, change, 1);
    spill(books, cap);
}

/// Takes a wager off again. The house makes up what the meter or the reserve then lacks.
pub fn void(books: &mut Books, wager: &Books) {
    add_times(books, wager, -1);
    add_times(books, &by_hand((-books.amount).max(0), (-books.reserve).max(0)), 1);
}

/// Pays one share, divided among `winners`, and returns what each gets.
pub fn pay(
    books: &mut Books,
    (seed, cap): (Micros, Cap),
    percent: i64,
    winners: i64,
) -> (Micros, Reseed) {
    let each = whole_cents(books.amount * percent / 100 / winners);
    books.amount -= each * winners;
    books.awards += each * winners;
    if percent < 100 {
        return (each, Reseed::default());
    }
    books.amount += seed;
    books.seeds += seed;
    spill(books, cap);
    let released = cap.map_or(books.reserve, |cap| books.reserve.min(cap - books.amount));
    books.reserve -= released;
    books.amount += released;
    (each, Reseed { seed, released })
}

pub fn back_out(books: &mut Books, cap: Cap, award: Micros, reseed: Reseed) {
    books.amount += award;
    books.awards -= award;
    let seed = reseed.seed.min(books.amount);
    books.amount -= seed;
    books.seeds -= seed;
    let released = reseed.released.min(books.amount);
    books.amount -= released;
    books.reserve += released;
    spill(books, cap);
}

fn add_times(books: &mut Books, change: &Books, times: i64) {
    books.amount += times * change.amount;
    books.reserve += times * change.reserve;
    books.contributions += times * change.contributions;
    books.other += times * change.other;
    books.awards += times * change.awards;
    books.wagers += times * change.wagers;
    books.wagered += times * change.wagered;
}

fn spill(books: &mut Books, cap: Cap) {
    let excess = cap.map_or(0, |cap| (books.amount - cap).max(0));
    books.amount -= excess;
    books.reserve += excess;
}
