//! Disjoint sets, each named by its lowest member.

use super::Parts;

pub struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    #[inline]
    pub fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// Joins the sets of some members.
    #[inline]
    pub fn join<const N: usize>(&mut self, members: [u32; N]) {
        let mut roots = members;
        for root in &mut roots {
            *root = self.find(*root);
        }
        let lowest = roots.into_iter().fold(u32::MAX, u32::min);
        roots.into_iter().for_each(|root| self.parents[root as usize] = lowest);
    }

    /// Numbers the sets in order of their lowest members.
    pub fn into_parts(mut self) -> Parts {
        let mut count = 0;
        for member in 0..self.parents.len() {
            let parent = self.parents[member] as usize;
            self.parents[member] = if parent == member { count as u32 } else { self.parents[parent] };
            count += usize::from(parent == member);
        }
        Parts { of: self.parents, count }
    }
}
