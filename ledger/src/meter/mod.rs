//! A meter: its books, and the queue of hits that wait on it.
//!
//! While hits wait, the meter keeps its books twice. `books` is what displays show: everything
//! that has committed, less the awards that are payable. The queue holds the books as they stood
//! at its first place, and behind each place what has happened since, so that an award can be
//! paid at its place and the rest replayed on what it leaves.

mod flow;
mod step;

use pitlink_rules::{MeterName, Money};

pub use flow::Flow;
pub use step::{Reversal, Step, Voiding};

use crate::{Books, HitId, MeterSpec};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meter {
    pub name: MeterName,
    pub books: Books,
    pub queue: Option<Queue>,
}

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Queue {
    /// The books at the first place.
    pub head: Books,
    pub places: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub hit: HitId,
    /// The seed and cap that were in force at this place.
    pub seed: Money,
    pub cap: Option<Money>,
    /// What happened between this place and the next.
    pub after: Vec<Step>,
}

impl Place {
    fn record(&mut self, step: Step) {
        match (self.after.last_mut(), step) {
            (Some(Step::Flow(earlier)), Step::Flow(later)) => *earlier = earlier.then(&later),
            (_, step) => self.after.push(step),
        }
    }

    pub(crate) fn replay(&self, books: &mut Books) {
        self.after.iter().for_each(|step| step.apply(books));
    }
}

impl Meter {
    pub(crate) fn empty(name: MeterName) -> Meter {
        Meter { name, books: Books::default(), queue: None }
    }

    pub fn places(&self) -> &[Place] {
        self.queue.as_ref().map_or(&[], |queue| &queue.places)
    }

    /// The steps in the queue that take memory of their own.
    pub(crate) fn corrections_waiting(&self) -> usize {
        let steps = self.places().iter().flat_map(|place| &place.after);
        steps.filter(|step| !matches!(step, Step::Flow(_))).count()
    }

    /// Takes a step behind every hit that waits, and returns the change to the books.
    pub(crate) fn step(&mut self, step: Step) -> Books {
        let mut books = self.books;
        step.apply(&mut books);
        if let Some(last) = self.queue.as_mut().and_then(|queue| queue.places.last_mut()) {
            last.record(step);
        }
        self.set_books(books)
    }

    /// Takes the place `rank`, from 0. Ahead of another, it has the meter as that stood there.
    pub(crate) fn join(&mut self, hit: HitId, spec: &MeterSpec, rank: usize) {
        let queue = self.queue.get_or_insert(Queue { head: self.books, places: Vec::new() });
        let (seed, cap) =
            queue.places.get(rank).map_or((spec.seed, spec.cap), |it| (it.seed, it.cap));
        queue.places.insert(rank, Place { hit, seed, cap, after: Vec::new() });
    }

    pub(crate) fn hand_place(&mut self, from: HitId, to: HitId) {
        let places = self.queue.iter_mut().flat_map(|queue| &mut queue.places);
        places.filter(|place| place.hit == from).for_each(|place| place.hit = to);
    }

    /// Gives up a place. What happened behind it now lies behind the place ahead.
    pub(crate) fn leave(&mut self, hit: HitId) {
        let Some(queue) = &mut self.queue else { return };
        let Some(index) = queue.places.iter().position(|place| place.hit == hit) else { return };
        let place = queue.places.remove(index);
        match index.checked_sub(1) {
            Some(ahead) => place.after.into_iter().for_each(|s| queue.places[ahead].record(s)),
            None => place.replay(&mut queue.head),
        }
        if queue.places.is_empty() {
            assert_eq!(queue.head, self.books, "an emptied queue must arrive at the live books");
            self.queue = None;
        }
    }

    /// Moves the places back, past as many steps as it takes for the first to hold `amount`.
    pub(crate) fn gather(&mut self, amount: Money) {
        let Some(Queue { head, places }) = &mut self.queue else { return };
        for place in places {
            if head.held() < amount {
                place.replay(head);
                place.after.clear();
            }
        }
    }

    /// Sets the books at the first place, as an award leaves them, and returns the change that
    /// this makes to the live books.
    pub(crate) fn rewrite_head(&mut self, head: Books) -> Books {
        let mut books = head;
        if let Some(queue) = &mut self.queue {
            queue.head = head;
            queue.places.iter().for_each(|place| place.replay(&mut books));
        }
        self.set_books(books)
    }

    fn set_books(&mut self, books: Books) -> Books {
        assert!(books.is_conserved(), "meter {} made or lost money: {books:?}", self.name);
        let overdrawn = books.amount < Money::ZERO || books.reserve < Money::ZERO;
        assert!(!overdrawn, "meter {} is overdrawn: {books:?}", self.name);
        books - std::mem::replace(&mut self.books, books)
    }
}
