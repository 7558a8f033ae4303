//! Keeps the largest connected pieces of a mesh.

use std::collections::BTreeMap;

use super::Mesh;
use crate::parallel::{pick, update};

/// For each piece, whether it is among the `count` of greatest area in its group. Of two alike, the first is kept.
pub(crate) fn are_largest<G: Ord>(areas: &[f64], groups: &[G], count: usize) -> Vec<bool> {
    let mut order: Vec<usize> = (0..areas.len()).collect();
    order.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let (mut is_kept, mut seen) = (vec![false; areas.len()], BTreeMap::new());
    for piece in order {
        let rank = seen.entry(&groups[piece]).or_insert(0);
        is_kept[piece] = *rank < count;
        *rank += 1;
    }
    is_kept
}

impl Mesh {
    /// The others keep their order and their values.
    pub(crate) fn drop_unused_vertices(&mut self) {
        let mut is_used = vec![false; self.positions.len()];
        self.corners().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        let rows: Vec<u32> = (0..is_used.len() as u32).filter(|&row| is_used[row as usize]).collect();
        update(self.polygons.corners_mut(), |_, vertex| *vertex = rows.partition_point(|row| row < vertex) as u32);
        self.positions = pick(&self.positions, &rows);
        self.vertex_attributes.iter_mut().for_each(|attribute| *attribute = attribute.select(&rows));
        self.add_remnant(Self::MOVED, []);
    }
}
