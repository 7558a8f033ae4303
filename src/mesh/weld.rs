//! Gives loose corners a list of vertices: equal positions become one, in order of first appearance.

use std::hash::{BuildHasher, RandomState};

const EMPTY: u32 = u32::MAX;

/// A hash set of positions that stores only their indices, which keeps it small enough for the cache.
pub(crate) struct Welder {
    positions: Vec<[f64; 3]>,
    /// Open addressing, a power of two long and at most half full.
    slots: Vec<u32>,
    /// Random, so that no file can be made to collide. The result does not depend on it.
    seed: u64,
}

impl Welder {
    pub fn with_capacity(vertices: usize) -> Self {
        let slots = vec![EMPTY; (2 * vertices + 2).next_power_of_two()];
        Self { positions: Vec::with_capacity(vertices), slots, seed: RandomState::new().hash_one(0) }
    }

    /// The vertex at `position`, which is added if there is none.
    #[inline]
    pub fn vertex(&mut self, position: [f64; 3]) -> u32 {
        let slot = self.slot(position);
        if self.slots[slot] != EMPTY {
            return self.slots[slot];
        }
        let vertex = self.positions.len() as u32;
        self.slots[slot] = vertex;
        self.positions.push(position);
        if 2 * self.positions.len() > self.slots.len() {
            self.grow();
        }
        vertex
    }

    pub fn into_positions(self) -> Vec<[f64; 3]> {
        self.positions
    }

    /// Where `position` is, or else would go.
    #[inline]
    fn slot(&self, position: [f64; 3]) -> usize {
        // Adding zero makes -0 and +0 one key.
        let key = |position: [f64; 3]| position.map(|x| (x + 0.0).to_bits());
        let mix = |hash: u64, bits: u64| {
            let product = u128::from(hash ^ bits) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        };
        let (wanted, mask) = (key(position), self.slots.len() - 1);
        let mut slot = mix(wanted.into_iter().fold(self.seed, mix), 0) as usize & mask;
        while self.slots[slot] != EMPTY && key(self.positions[self.slots[slot] as usize]) != wanted {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![EMPTY; 2 * self.slots.len()];
        for vertex in 0..self.positions.len() {
            let slot = self.slot(self.positions[vertex]);
            self.slots[slot] = vertex as u32;
        }
    }
}
