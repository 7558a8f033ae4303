//! Finds the sharp edges of boxes that lie along the grid.
//!
//! A smooth surface climbs through the grid in steps that are one voxel long in one of their two directions. Where two
//! long, flat sides meet, the mask shows an edge, and there are no steps to take out.

use super::march::Crossing;
use super::{Inside, Volume};
use crate::parallel::expand;

/// In voxels. A disc of radius 2.9 is a square of five, and no disc is one of six.
const SIDE: isize = 6;

type Index = nalgebra::Vector3<isize>;

impl Volume {
    /// For each of the sorted `crossings`, whether it is on a flat side next to such an edge.
    pub(super) fn near_sharp_edges(&self, layer: usize, inside: &Inside, crossings: &[Crossing]) -> Vec<bool> {
        let near: Vec<usize> = expand(crossings.len(), |vertex, near| {
            let [own, next] = crossings[vertex].ends().map(Index::from);
            let (out, object) = (next - own, self.object_at(layer, inside, own));
            // Nothing is known beyond the image.
            let is_inside = |index: Index| self.object_at(layer, inside, index).map(|found| Some(found) == object);
            let is_flat = |first: Index, out: Index, along: Index| {
                (0..SIDE)
                    .map(|k| first + along * k)
                    .all(|at| is_inside(at) == Some(true) && is_inside(at + out) == Some(false))
            };
            let sideways =
                (0..6).map(|k| Index::ith(k / 2, 1 - 2 * (k % 2) as isize)).filter(|step| step.dot(&out) == 0);
            for step in sideways {
                if (is_flat(own, step, -out) || is_flat(next + step, -step, out)) && is_flat(own, out, -step) {
                    let behind = (0..SIDE).map(|k| crossings[vertex].shifted((-step * k).into()));
                    near.extend(behind.filter_map(|crossing| crossings.binary_search(&crossing).ok()));
                }
            }
        });
        let mut is_near = vec![false; crossings.len()];
        near.into_iter().for_each(|vertex| is_near[vertex] = true);
        is_near
    }

    fn object_at(&self, layer: usize, inside: &Inside, index: Index) -> Option<i64> {
        let index: [usize; 3] = index.map(isize::cast_unsigned).into();
        let values = || (0..self.voxels.layers.len()).map(|layer| self.voxels.get(layer, index));
        (0..3).all(|axis| index[axis] < self.size()[axis]).then(|| match *inside {
            Inside::Above(level) => values().any(|value| value > level).into(),
            Inside::Below(level) => values().any(|value| value < level).into(),
            Inside::Labels(_) => self.voxels.label(layer, index),
        })
    }
}
