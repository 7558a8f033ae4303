//! Takes a mask that was enlarged without interpolation back to the voxels that it was drawn on.
//!
//! Its blocks would pass for shape. They show in the planes where anything changes, which are evenly spaced.

use super::{Volume, Voxels};
use crate::Vec3;
use crate::parallel;

/// Fewer planes, or a lattice with more than a share of its planes unused, may be those of a few boxes.
const FEWEST_PLANES: usize = 6;
const USED_PLANES: f64 = 0.5;

/// In blocks, the least mean length of the objects along an axis. That of a row of boxes is 1.
const SHORTEST_CHORD: f64 = 1.5;

/// In voxels, how far from the lattice rounding and the fit can leave a plane.
const ROUNDING: f64 = 0.7;

/// For each axis and each voxel along it, how often the label differs from that before; and the labelled voxels.
struct Changes {
    before: [Vec<usize>; 3],
    labelled: usize,
}

/// The planes `first + k · period`, in a coordinate where voxel `i` reaches from `i` to `i + 1`.
#[derive(Clone, Copy)]
struct Lattice {
    first: f64,
    period: f64,
}

impl Volume {
    /// Returns the factor along each axis, if there is one.
    pub(crate) fn undo_enlargement(&mut self) -> Option<[f64; 3]> {
        let changes = Changes::of(&self.voxels);
        let lattices = [0, 1, 2].map(|axis| changes.lattice(axis));
        lattices.iter().flatten().next()?;
        let lattices = lattices.map(|lattice| lattice.unwrap_or(Lattice { first: 0.0, period: 1.0 }));
        let centres = [0, 1, 2].map(|axis| lattices[axis].centres(self.size()[axis]));
        self.voxels = self.voxels.picked(&centres.each_ref().map(|own| own.iter().map(|&at| at as usize).collect()));
        self.origin += self.axes * Vec3::from_fn(|axis, _| centres[axis][0] - 0.5);
        let factors = lattices.map(|lattice| lattice.period);
        self.axes *= nalgebra::Matrix3::from_diagonal(&factors.into());
        Some(factors)
    }
}

impl Changes {
    fn of(voxels: &Voxels) -> Self {
        let [width, height, depth] = voxels.size;
        let none = || Self { before: voxels.size.map(|length| vec![0; length]), labelled: 0 };
        let of_slices = |slices: std::ops::Range<usize>| {
            let (mut changes, [mut row, mut above, mut below]) = (none(), [(); 3].map(|()| vec![0; width]));
            let differences =
                |a: &[i64], b: &[i64]| if a == b { 0 } else { a.iter().zip(b).filter(|(a, b)| a != b).count() };
            for (z, layer) in slices.flat_map(|z| (0..voxels.layers.len()).map(move |layer| (z, layer))) {
                for y in 0..height {
                    std::mem::swap(&mut row, &mut above);
                    voxels.read_labels(layer, y, z, &mut row);
                    voxels.read_labels(layer, y, z.saturating_sub(1), &mut below);
                    (1..width).for_each(|x| changes.before[0][x] += usize::from(row[x] != row[x - 1]));
                    changes.before[1][y] += if y > 0 { differences(&row, &above) } else { 0 };
                    changes.before[2][z] += differences(&row, &below);
                    changes.labelled += row.iter().filter(|&&label| label != 0).count();
                }
                // Most masks are found to be their own size in the first slices that show anything.
                if changes.before.iter().all(|counts| has_neighbours(counts)) {
                    break;
                }
            }
            changes
        };
        let shares = (0..depth).step_by(64).map(|first| first..depth.min(first + 64));
        parallel::map(shares, of_slices).into_iter().fold(none(), |mut all, own| {
            all.before.iter_mut().flatten().zip(own.before.iter().flatten()).for_each(|(all, own)| *all += own);
            Self { labelled: all.labelled + own.labelled, ..all }
        })
    }

    fn lattice(&self, axis: usize) -> Option<Lattice> {
        let counts = &self.before[axis];
        let planes: Vec<f64> = (0..counts.len()).filter(|&plane| counts[plane] > 0).map(|plane| plane as f64).collect();
        if planes.len() < FEWEST_PLANES || has_neighbours(counts) {
            return None;
        }
        let gaps = || planes.windows(2).map(|pair| pair[1] - pair[0]);
        let least = gaps().reduce(f64::min)?;
        let single: Vec<f64> = gaps().filter(|&gap| gap <= least + 1.0).collect();
        let rough = single.iter().sum::<f64>() / single.len() as f64;
        let mut ranks = vec![0.0];
        gaps().for_each(|gap| ranks.push(ranks[ranks.len() - 1] + (gap / rough).round()));
        let lattice = Lattice::through(&ranks, &planes);
        let fits = |(rank, plane): (&f64, &f64)| (lattice.first + rank * lattice.period - plane).abs() < ROUNDING;
        let chord = 2.0 * self.labelled as f64 / counts.iter().sum::<usize>() as f64;
        let is_used = single.len() as f64 > USED_PLANES * (planes.len() - 1) as f64;
        (is_used && chord > SHORTEST_CHORD * lattice.period && ranks.iter().zip(&planes).all(fits)).then_some(lattice)
    }
}

fn has_neighbours(counts: &[usize]) -> bool {
    counts.windows(2).any(|pair| pair[0] > 0 && pair[1] > 0)
}

impl Lattice {
    /// By least squares.
    fn through(ranks: &[f64], planes: &[f64]) -> Self {
        let [mean_rank, mean_plane] = [ranks, planes].map(|values| values.iter().sum::<f64>() / values.len() as f64);
        let moment = |values: &[f64], mean: f64| -> f64 {
            ranks.iter().zip(values).map(|(rank, value)| (rank - mean_rank) * (value - mean)).sum()
        };
        let period = moment(planes, mean_plane) / moment(ranks, mean_rank);
        Self { first: mean_plane - period * mean_rank, period }
    }

    /// Those of the blocks that are at least half in the image.
    fn centres(self, length: usize) -> Vec<f64> {
        let first = (self.first + self.period / 2.0).rem_euclid(self.period);
        (0..length).map(|k| first + k as f64 * self.period).take_while(|&centre| centre < length as f64).collect()
    }
}
