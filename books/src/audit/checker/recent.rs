//! A map that forgets its oldest keys, so that a journal of any length is checked in bounded memory.

use std::collections::{BTreeMap, VecDeque};

const KEYS_MAX: usize = 250_000;

pub(super) struct Recent<K, V> {
    values: BTreeMap<K, V>,
    oldest_first: VecDeque<K>,
    has_forgotten: bool,
}

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Recent { values: BTreeMap::new(), oldest_first: VecDeque::new(), has_forgotten: false }
    }
}

impl<K: Clone + Ord, V> Recent<K, V> {
    pub fn insert(&mut self, key: K, value: V) {
        self.oldest_first.push_back(key.clone());
        self.values.insert(key, value);
        if self.oldest_first.len() > KEYS_MAX
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.has_forgotten |= self.values.remove(&oldest).is_some();
        }
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.values.get(key)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.values.get_mut(key)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.values.remove(key)
    }

    /// While this is false, a key that is not here never was.
    pub fn has_forgotten(&self) -> bool {
        self.has_forgotten
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_forgets_only_its_oldest_key_and_says_so() {
        let mut recent = Recent::default();
        (0..KEYS_MAX).for_each(|key| recent.insert(key, ()));
        assert!(!recent.has_forgotten());
        recent.insert(KEYS_MAX, ());
        assert!(recent.has_forgotten() && recent.get_mut(&0).is_none());
        assert_eq!(recent.values.len(), KEYS_MAX);
    }
}
