//! Disjoint sets, each named by its lowest member.

use std::iter::Sum;
use std::ops::AddAssign;

use bytemuck::Zeroable;

pub struct Sets {
    parents: Vec<u32>,
}

/// A numbering of the connected parts of something.
#[derive(Debug, Clone, Default)]
pub struct Parts {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Sets {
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

    /// Joins two sets, and says whether they were apart.
    #[inline]
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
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

impl Parts {
    /// Groups vertices that triangles connect.
    pub fn connected(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut sets = Sets::new(vertex_count);
        for &[a, b, c] in triangles {
            let roots = [sets.find(a), sets.find(b), sets.find(c)];
            let lowest = roots[0].min(roots[1]).min(roots[2]);
            roots.into_iter().for_each(|root| sets.parents[root as usize] = lowest);
        }
        sets.into_parts()
    }

    /// Adds up `term` over the members of each part.
    pub fn totals<T: Zeroable + Copy + AddAssign + Sum>(&self, term: impl Fn(usize) -> T) -> Vec<T> {
        let (mut totals, mut first) = (vec![T::zeroed(); self.count], 0);
        for run in self.of.chunk_by(|a, b| a == b) {
            totals[run[0] as usize] += (first..first + run.len()).map(&term).sum::<T>();
            first += run.len();
        }
        totals
    }
}
