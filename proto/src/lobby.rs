//! A bound on open connections, under which idle ones make way for new ones.
//!
//! Merely refusing at the bound would let idle connections shut everybody else out, and no bound
//! would let them take the descriptors that storage and Raft need.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{Resource, getrlimit};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::{CancellationToken, WaitForCancellationFutureOwned};

/// Long enough to read what a caller has already sent.
const NEWCOMER_GRACE: Duration = Duration::from_millis(20);
const PLACES_MIN: usize = 8;

#[derive(Clone)]
pub struct Lobby {
    places: usize,
    guests: Arc<watch::Sender<Guests>>,
}

#[derive(Default)]
struct Guests {
    admitted: u64,
    /// For each, until when it keeps its place, and what turns it out.
    present: BTreeMap<u64, (Instant, CancellationToken)>,
}

/// Given up when it is dropped.
pub struct Place {
    number: u64,
    guests: Arc<watch::Sender<Guests>>,
    turned_out: CancellationToken,
}

impl Lobby {
    /// With so many places, or a twelfth of the process's descriptors if that is fewer.
    pub fn new(places: usize) -> Lobby {
        let descriptors = getrlimit(Resource::Nofile).current.and_then(|it| it.try_into().ok());
        let places = places.min(descriptors.unwrap_or(usize::MAX) / 12).max(PLACES_MIN);
        Lobby { places, guests: Arc::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.guests.borrow().present.is_empty()
    }

    /// When it is full, this turns out the guest whose hold ends first, as soon as that has ended.
    pub async fn enter(&self) -> Place {
        let mut news = self.guests.subscribe();
        loop {
            let mut entered = Err(Instant::now());
            self.guests.send_if_modified(|guests| {
                entered = self.try_enter(guests);
                false
            });
            match entered {
                Ok(place) => return place,
                Err(until) => drop(timeout_at(until, news.changed()).await),
            }
        }
    }

    fn try_enter(&self, guests: &mut Guests) -> Result<Place, Instant> {
        let now = Instant::now();
        if guests.present.len() >= self.places
            && let Some((until, turn_out)) = guests.present.values().min_by_key(|(until, _)| *until)
        {
            if *until > now {
                return Err(*until);
            }
            // Its descriptor is free only once it has dropped its place, which is news.
            turn_out.cancel();
            return Err(now + NEWCOMER_GRACE);
        }
        let turned_out = CancellationToken::new();
        guests.admitted += 1;
        guests.present.insert(guests.admitted, (now + NEWCOMER_GRACE, turned_out.clone()));
        Ok(Place { number: guests.admitted, guests: self.guests.clone(), turned_out })
    }
}

impl Place {
    /// Nobody takes it for this long from now.
    pub fn hold(&self, time: Duration) {
        self.guests.send_modify(|guests| {
            guests
                .present
                .entry(self.number)
                .and_modify(|(until, _)| *until = Instant::now() + time);
        });
    }

    /// Resolves when the connection should be closed.
    pub fn turned_out(&self) -> WaitForCancellationFutureOwned {
        self.turned_out.clone().cancelled_owned()
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.guests.send_modify(|guests| drop(guests.present.remove(&self.number)));
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_newcomer_takes_the_place_of_whoever_has_been_idle_longest() {
        let (lobby, mut places) = (Lobby::new(PLACES_MIN), Vec::new());
        for _ in 0..PLACES_MIN {
            places.push(lobby.enter().await);
        }
        places[0].hold(Duration::from_secs(3_600));
        let idlest = places.remove(1);
        let leave = async move { idlest.turned_out().await };
        let both = async { tokio::join!(lobby.enter(), leave) };
        tokio::time::timeout(Duration::from_secs(60), both).await.unwrap();
        assert!(places.iter().all(|place| place.turned_out().now_or_never().is_none()));
    }
}
