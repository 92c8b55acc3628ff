//! Link faults that overlap: each is laid over the others, and lifted without disturbing them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pitlink::local::{Condition, Network, Party};

type Directions = Box<dyn Fn(&Party, &Party) -> bool + Send>;

pub struct Wires(Mutex<State>);

struct State {
    network: Network,
    layers: BTreeMap<u64, (Directions, Condition)>,
    laid: u64,
}

/// It holds until it is dropped.
#[must_use]
pub struct Impairment<'a> {
    wires: &'a Wires,
    layer: u64,
}

impl Wires {
    pub fn new(network: Network) -> Wires {
        Wires(Mutex::new(State { network, layers: BTreeMap::new(), laid: 0 }))
    }

    pub fn network<T>(&self, act: impl FnOnce(&mut Network) -> T) -> T {
        act(&mut self.state().network)
    }

    pub fn impair(
        &self,
        chosen: impl Fn(&Party, &Party) -> bool + Send + 'static,
        condition: Condition,
    ) -> Impairment<'_> {
        let mut state = self.state();
        state.laid += 1;
        let layer = state.laid;
        state.layers.insert(layer, (Box::new(chosen), condition));
        state.apply();
        Impairment { wires: self, layer }
    }

    pub fn cut(&self, chosen: impl Fn(&Party, &Party) -> bool + Send + 'static) -> Impairment<'_> {
        self.impair(chosen, Condition { cut: true, ..Condition::default() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn apply(&self) {
        self.network.set(|from, to| {
            let layers = self.layers.values().filter(|(chosen, _)| chosen(from, to));
            layers.fold(Condition::default(), |sum, (_, layer)| Condition {
                cut: sum.cut || layer.cut,
                delay: sum.delay.max(layer.delay),
                jitter: sum.jitter.max(layer.jitter),
                bytes_per_second: sum.bytes_per_second.or(layer.bytes_per_second),
            })
        });
    }
}

impl Drop for Impairment<'_> {
    fn drop(&mut self) {
        let mut state = self.wires.state();
        state.layers.remove(&self.layer);
        state.apply();
    }
}
