//! Which labels of an image share faces of voxels, and how large each is.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use crate::parallel;
use crate::volume::Voxels;

/// Slices in a task.
const SLICES: usize = 16;

#[derive(Default)]
pub struct Contacts {
    /// Of each value but 0.
    pub voxels: BTreeMap<i64, usize>,
    /// For two values in rising order, the faces between them across each axis.
    faces: BTreeMap<[i64; 2], [usize; 3]>,
}

impl Contacts {
    pub fn of(voxels: &Voxels, layer: usize) -> Self {
        let depth = voxels.size[2];
        let shares = (0..depth).step_by(SLICES).map(|first| first..depth.min(first + SLICES));
        let mut all = Self::default();
        for (counts, faces) in parallel::map(shares, |slices| count(voxels, layer, slices)) {
            counts.into_iter().for_each(|(value, count)| *all.voxels.entry(value).or_default() += count);
            faces.into_iter().for_each(|((pair, axis), count)| all.faces.entry(pair).or_default()[axis] += count);
        }
        all
    }

    pub fn pairs(&self) -> impl Iterator<Item = [i64; 2]> {
        self.faces.keys().copied()
    }

    /// Across each axis, the faces that any of these values has.
    pub fn faces_of(&self, values: &BTreeSet<i64>) -> [usize; 3] {
        let own = self.faces.iter().filter(|(pair, _)| pair.iter().any(|value| values.contains(value)));
        own.fold([0; 3], |total, (_, faces)| std::array::from_fn(|axis| total[axis] + faces[axis]))
    }
}

type Faces = HashMap<([i64; 2], usize), usize>;

fn count(voxels: &Voxels, layer: usize, slices: Range<usize>) -> (HashMap<i64, usize>, Faces) {
    let [width, height, _] = voxels.size;
    let (mut counts, mut faces) = (HashMap::new(), Faces::new());
    let [mut row, mut before, mut below] = [(); 3].map(|()| vec![0; width]);
    for z in slices {
        for y in 0..height {
            std::mem::swap(&mut row, &mut before);
            voxels.read_labels(layer, y, z, &mut row);
            voxels.read_labels(layer, y, z.saturating_sub(1), &mut below);
            let mut start = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let (value, span) = (run[0], start..start + run.len());
                if value != 0 {
                    *counts.entry(value).or_default() += run.len();
                }
                let beside = if y > 0 { &before[span.clone()] } else { &[] };
                for (axis, others) in [&row[start.saturating_sub(1)..start], beside, &below[span]].iter().enumerate() {
                    for other in others.chunk_by(|a, b| a == b).filter(|other| other[0] != value) {
                        *faces.entry(([value.min(other[0]), value.max(other[0])], axis)).or_default() += other.len();
                    }
                }
                start += run.len();
            }
        }
    }
    (counts, faces)
}
