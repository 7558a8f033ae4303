//! Parallel sums from faces to vertices, with no locks and no dependence on the number of threads.
//!
//! Vertices come in blocks, and each block knows the faces that touch it. A face on a boundary between blocks is
//! simply computed by each of them.

use std::ops::Range;

use bytemuck::Zeroable;

use crate::parallel;

/// Vertices in a block: their faces fit the second-level cache, and only a few percent are shared.
pub const BLOCK: usize = 4096;

/// Faces that one task sorts into blocks.
const CHUNK: usize = 8192;

#[derive(Debug, Clone)]
pub struct Blocks {
    vertex_count: usize,
    faces: Vec<Vec<Range<u32>>>,
}

pub struct Block<'a> {
    pub vertices: Range<usize>,
    /// The faces from the first that uses this block to the first that uses the next.
    pub home: Range<usize>,
    runs: &'a [Range<u32>],
}

impl Block<'_> {
    /// The faces that touch the block, in order.
    pub fn faces(&self) -> Vec<u32> {
        let mut faces = Vec::with_capacity(self.runs.iter().map(|run| run.len()).sum());
        self.runs.iter().for_each(|run| faces.extend(run.clone()));
        faces
    }
}

impl Blocks {
    pub fn new(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let runs = |(chunk, triangles): (usize, &[[u32; 3]])| {
            let mut runs: Vec<(u32, Range<u32>)> = Vec::new();
            let mut latest = u32::MAX;
            for (face, triangle) in ((chunk * CHUNK) as u32..).zip(triangles) {
                let [a, b, c] = triangle.map(|vertex| vertex / BLOCK as u32);
                match runs.last_mut() {
                    Some((_, run)) if (a == latest) & (b == latest) & (c == latest) => run.end += 1,
                    _ => {
                        let others = [(b, b != a), (c, c != a && c != b)].into_iter().filter(|other| other.1);
                        runs.extend(others.map(|other| other.0).chain([a]).map(|block| (block, face..face + 1)));
                        latest = a;
                    }
                }
            }
            runs
        };
        let runs = parallel::map(triangles.chunks(CHUNK).enumerate(), runs);
        let mut faces: Vec<Vec<Range<u32>>> = vec![Vec::new(); vertex_count.div_ceil(BLOCK)];
        for (block, run) in runs.into_iter().flatten() {
            match faces[block as usize].last_mut() {
                Some(last) if last.end == run.start => last.end = run.end,
                _ => faces[block as usize].push(run),
            }
        }
        Self { vertex_count, faces }
    }

    pub fn len(&self) -> usize {
        self.faces.len()
    }

    pub fn get(&self, block: usize) -> Block<'_> {
        let first_face = |block: usize| Some(self.faces.get(block)?.first()?.start as usize);
        let runs = &self.faces[block];
        let home = first_face(block).unwrap_or(0)
            ..first_face(block + 1).or(runs.last().map(|run| run.end as usize)).unwrap_or(0);
        Block { vertices: block * BLOCK..self.vertex_count.min((block + 1) * BLOCK), home, runs }
    }

    /// For each vertex, folds in what `per_corner` gives its corners, starting from zero.
    pub fn fold<T: Zeroable + Send, U>(
        &self,
        triangles: &[[u32; 3]],
        per_corner: impl Fn(usize) -> [U; 3] + Sync,
        combine: impl Fn(&mut T, U) + Sync,
    ) -> Vec<T> {
        parallel::fill_chunks(self.vertex_count, BLOCK, &|first, totals| {
            let mut add = |vertex: u32, value| {
                if let Some(total) = totals.get_mut((vertex as usize).wrapping_sub(first)) {
                    combine(total, value);
                }
            };
            for run in &self.faces[first / BLOCK] {
                let faces = run.start as usize..run.end as usize;
                for (&[a, b, c], face) in triangles[faces.clone()].iter().zip(faces) {
                    let [at_a, at_b, at_c] = per_corner(face);
                    add(a, at_a);
                    add(b, at_b);
                    add(c, at_c);
                }
            }
        })
    }
}
