//! Which connected part each vertex is in.

use std::ops::{AddAssign, Range};

use bytemuck::Zeroable;

use super::union_find::UnionFind;
use crate::parallel::sums;

/// A numbering of the connected parts of something.
#[derive(Debug, Clone, Default)]
pub struct Parts {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Parts {
    /// Groups vertices that triangles connect.
    pub fn connected(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut sets = UnionFind::new(vertex_count);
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
    pub fn totals<T: Zeroable + AddAssign + Send>(&self, term: impl Fn(usize) -> T + Sync) -> Vec<T> {
        sums(self.count, self.of.len(), |member| self.of[member], term)
    }

    /// Adds up `term` over the faces of each part, whose members are vertices.
    pub fn face_totals<T>(&self, triangles: &[[u32; 3]], term: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Zeroable + AddAssign + Send,
    {
        sums(self.count, triangles.len(), |face| self.of[triangles[face][0] as usize], term)
    }

    /// Each stretch of consecutive members, with its part.
    pub fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.of.chunk_by(|a, b| a == b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0] as usize, *end - run.len()..*end))
        })
    }
}
