//! Which connected part each vertex is in.

use std::iter::Sum;
use std::ops::{AddAssign, Range};

use bytemuck::Zeroable;

use super::sets::Sets;

/// A numbering of the connected parts of something.
#[derive(Debug, Clone, Default)]
pub struct Parts {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Parts {
    /// Groups vertices that triangles connect.
    pub fn connected(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut sets = Sets::new(vertex_count);
        triangles.iter().for_each(|&triangle| sets.join(triangle));
        sets.into_parts()
    }

    /// The members of each part, in order.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.count];
        self.runs().for_each(|(part, run)| members[part].extend(run.start as u32..run.end as u32));
        members
    }

    /// Adds up `term` over the members of each part.
    pub fn totals<T: Zeroable + Copy + AddAssign + Sum>(&self, term: impl Fn(usize) -> T) -> Vec<T> {
        let mut totals = vec![T::zeroed(); self.count];
        self.runs().for_each(|(part, run)| totals[part] += run.map(&term).sum::<T>());
        totals
    }

    /// Each stretch of consecutive members, with its part.
    pub fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.of.chunk_by(|a, b| a == b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0] as usize, *end - run.len()..*end))
        })
    }
}
