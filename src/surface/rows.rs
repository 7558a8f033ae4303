//! The way back from nodes to the rows of the input.

use std::ops::{Add, Div};

use super::complex::NONE;
use super::union_find::UnionFind;
use super::{Surface, flag};
use crate::Vec3;
use crate::geometry::unit;
use crate::parallel::{pick, tabulate};

/// Sides whose unit normals have a shorter mean than this face away from each other.
const CANCELLED: f64 = 0.1;

/// The nodes of each row: none if it is unused, one as a rule, and one for each side on a crease.
#[derive(Debug, Clone)]
pub struct Rows {
    first: Vec<u32>,
    /// For each node, the next one of the same row. Empty if no row has two.
    next: Vec<u32>,
}

impl Rows {
    /// Rows that were `joined` share their nodes.
    pub fn new(surface: &Surface, row_count: usize, joined: Option<UnionFind>) -> Self {
        let (mut first, mut next) = (vec![NONE; row_count], Vec::new());
        for (node, &row) in surface.rows.iter().enumerate().rev() {
            let later = std::mem::replace(&mut first[row as usize], node as u32);
            if later != NONE {
                next.resize(surface.node_count(), NONE);
                next[node] = later;
            }
        }
        if let Some(mut joined) = joined {
            (0..row_count).for_each(|row| first[row] = first[joined.find(row as u32) as usize]);
        }
        Self { first, next }
    }

    /// Rows that are each their own node, if they are used.
    pub fn single(count: usize, is_used: impl Fn(usize) -> bool + Sync) -> Self {
        Self { first: tabulate(count, |row| if is_used(row) { row as u32 } else { NONE }), next: Vec::new() }
    }

    /// Other rows, each of which has the nodes of one of these.
    pub fn with_stand_ins(self, stand_ins: &[u32]) -> Self {
        Self { first: pick(&self.first, stand_ins), next: self.next }
    }

    pub fn len(&self) -> usize {
        self.first.len()
    }

    pub fn unused(&self) -> usize {
        self.first.iter().filter(|&&node| node == NONE).count()
    }

    /// Whether any row has more than one node.
    pub fn has_sides(&self) -> bool {
        !self.next.is_empty()
    }

    #[inline(always)]
    pub fn nodes(&self, row: usize) -> impl Iterator<Item = usize> {
        let valid = |node: u32| (node != NONE).then_some(node as usize);
        std::iter::successors(valid(self.first[row]), move |&node| self.next.get(node).copied().and_then(valid))
    }

    /// Each row's mean over its sides, or `unused`.
    pub fn means<T>(&self, unused: T, value: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Copy + Send + Sync + Add<Output = T> + Div<f64, Output = T>,
    {
        self.collect(unused, &value, |row| {
            let (total, count) =
                self.nodes(row).map(|node| (value(node), 1.0)).reduce(|a, b| (a.0 + b.0, a.1 + b.1))?;
            Some(total / count)
        })
    }

    /// Each row's unit normal: the mean of its sides, unless they cancel, as on a Möbius band's seam.
    pub fn normals(&self, normals: &[Vec3]) -> Vec<Vec3> {
        self.collect(
            Vec3::repeat(f64::NAN),
            |node| normals[node],
            |row| {
                let mean = self.nodes(row).map(|node| normals[node]).sum::<Vec3>() / self.nodes(row).count() as f64;
                Some(if mean.norm() > CANCELLED { unit(mean) } else { normals[self.first[row] as usize] })
            },
        )
    }

    pub fn flags(&self, surface: &Surface) -> Vec<u8> {
        self.collect(
            flag::UNUSED,
            |node| surface.flags[node],
            |row| {
                let flags = self.nodes(row).fold(0, |flags, node| flags | surface.flags[node]) & !flag::TIP;
                // With no crease to part them, the fans merely touch here.
                Some(if flags & flag::CREASE == 0 { flags | flag::NON_MANIFOLD } else { flags })
            },
        )
    }

    fn collect<T: Copy + Send + Sync>(
        &self,
        unused: T,
        of_node: impl Fn(usize) -> T + Sync,
        of_sides: impl Fn(usize) -> Option<T> + Sync,
    ) -> Vec<T> {
        let value = |row: usize, node: u32| match self.next.get(node as usize) {
            _ if node == NONE => unused,
            None | Some(&NONE) => of_node(node as usize),
            Some(_) => of_sides(row).unwrap_or(unused),
        };
        tabulate(self.len(), |row| value(row, self.first[row]))
    }
}
