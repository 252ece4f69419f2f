//! Which items of a list are alike.
//!
//! Level layers and even bricks give many vertical lines the same entries. Those are made and stored once, and then
//! stay in the cache.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use crate::parallel;

const KEYS_PER_TASK: usize = 128;

/// The kinds are numbered in the order of their first items.
#[derive(Clone, Debug)]
pub struct Kinds {
    of_item: Vec<u32>,
    firsts: Vec<usize>,
}

/// The words that describe an item.
#[derive(Default, PartialEq, Eq)]
pub struct Key {
    checksum: u64,
    words: Vec<u64>,
}

impl Key {
    pub fn number(&mut self, number: usize) {
        self.word(number as u64);
    }

    pub fn values(&mut self, values: &[f64]) {
        values.iter().for_each(|value| self.word(value.to_bits()));
    }

    fn word(&mut self, word: u64) {
        self.checksum = self.checksum.rotate_left(7).wrapping_add(word);
        self.words.push(word);
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.checksum.hash(hasher);
    }
}

impl Kinds {
    pub fn all_alike(items: usize) -> Self {
        Self { of_item: vec![0; items], firsts: vec![0] }
    }

    pub fn all_unlike(items: usize) -> Self {
        Self { of_item: (0..items as u32).collect(), firsts: (0..items).collect() }
    }

    /// Items are alike if `describe` gives them the same key.
    pub fn by(items: usize, describe: &(dyn Fn(usize, &mut Key) + Sync)) -> Self {
        let key = |item: usize| {
            let mut key = Key::default();
            describe(item, &mut key);
            key
        };
        let all: Vec<usize> = (0..items).collect();
        let keys =
            parallel::map_chunks(&all, KEYS_PER_TASK, |items| items.iter().copied().map(key).collect::<Vec<_>>());
        let mut known = HashMap::new();
        let mut kinds = Self { of_item: Vec::with_capacity(items), firsts: Vec::new() };
        for (item, key) in keys.iter().flatten().enumerate() {
            let kind = *known.entry(key).or_insert(kinds.firsts.len());
            kinds.firsts.extend((kind == kinds.firsts.len()).then_some(item));
            kinds.of_item.push(kind as u32);
        }
        kinds
    }

    #[inline(always)]
    pub fn of(&self, item: usize) -> usize {
        self.of_item[item] as usize
    }

    pub fn first(&self, kind: usize) -> usize {
        self.firsts[kind]
    }

    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    pub fn are_all_unlike(&self) -> bool {
        self.count() == self.of_item.len()
    }

    /// Makes `size` values for each kind. `fill` gets the kind's first item.
    pub(crate) fn table<T: Clone + Send>(&self, size: usize, zero: T, fill: impl Fn(usize, &mut [T]) + Sync) -> Vec<T> {
        let mut table = vec![zero; size * self.count()];
        self.change(&mut table, fill);
        table
    }

    /// Visits the values of each kind in such a table.
    pub(crate) fn change<T: Send>(&self, table: &mut [T], visit: impl Fn(usize, &mut [T]) + Sync) {
        const BYTES_PER_TASK: usize = 1 << 16;
        let size = table.len() / self.count();
        let per_task = BYTES_PER_TASK.div_ceil(size * size_of::<T>());
        parallel::each_small_chunk(table, size, per_task, |kind, values| visit(self.first(kind), values));
    }
}
