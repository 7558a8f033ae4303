//! Turns leaves red one at a time, with the neighbours that this forces, and keeps count of what it costs and brings.

use super::leaves::Forest;
use crate::surface::Surface;

/// What remains of a leaf's squared indicator when 0, 1, 2 or 3 of its sides are split.
const REMAINS: [f64; 4] = [1.0, 0.66, 0.43, 0.25];

pub struct Marker<'a> {
    forest: &'a Forest,
    surface: &'a Surface,
    squares: &'a [f64],
    pub split: Vec<[bool; 3]>,
    /// For each leaf, how many of its whole sides are newly split.
    added: Vec<u8>,
    pending: Vec<usize>,
    pub faces: usize,
    /// The sum of the squared indicators that is expected.
    pub square: f64,
}

impl<'a> Marker<'a> {
    pub fn new(forest: &'a Forest, surface: &'a Surface, squares: &'a [f64]) -> Self {
        let (faces, square) = (surface.face_count(), squares.iter().sum());
        Self {
            forest,
            surface,
            squares,
            split: vec![[false; 3]; faces],
            added: vec![0; squares.len()],
            pending: Vec::new(),
            faces,
            square,
        }
    }

    pub fn mark(&mut self, leaf: usize) {
        let forest = self.forest;
        self.pending.push(leaf);
        while let Some(leaf) = self.pending.pop() {
            for whole in forest.sides(leaf).filter(|&side| forest.is_whole(side)) {
                if whole.get(&self.split) {
                    continue;
                }
                for side in self.surface.edges.ring(whole) {
                    self.split[side.face()][side.corner()] = true;
                    self.faces += 1;
                    let leaf = forest.leaf_of(side.face());
                    let hanging = forest.faces(leaf).len() - 1;
                    let unsplit = self.squares[leaf] / REMAINS[hanging];
                    if forest.is_whole(side) {
                        let midpoints = hanging + usize::from(self.added[leaf]);
                        self.added[leaf] += 1;
                        self.square -= unsplit * (REMAINS[midpoints] - REMAINS[midpoints + 1]);
                    } else {
                        // Half a side belongs to a child of the leaf, so the leaf must turn red.
                        self.pending.push(leaf);
                        self.square -= unsplit * (REMAINS[0] - REMAINS[1]) / 16.0;
                    }
                }
            }
        }
    }
}
