//! The level at which a grey image shows its objects.

use nalgebra::Matrix3;

use super::kind::{Census, for_each_run};
use super::{Volume, Voxels};
use crate::Vec3;
use crate::parallel;

/// Enough that a few hot pixels leave the rest of the histogram resolved.
const BINS: usize = 4096;

/// Tasks that each fill a histogram of their own.
const SHARES: usize = 16;

/// Two classes are real if they explain this share of the variance. Any split of one Gaussian explains up to 0.64,
/// and of a flat histogram 0.75.
const TWO_CLASSES: f64 = 0.8;

/// Padding lies at least this share of the range below all measured values.
const PADDING_GAP: f64 = 0.02;

/// The slope of a distance is within this share of its median at most voxels. It is less on the medial axis.
const SLOPE_SPREAD: f64 = 0.1;
const MOST_VOXELS: f64 = 0.75;

/// Along each axis.
const SLOPE_SAMPLES: usize = 16;

pub struct Level {
    pub value: f64,
    /// The value that was left out as padding, and the level that it would have led to.
    pub padding: Option<[f64; 2]>,
}

impl Level {
    /// Midway between the medians of the two classes of Otsu, "A threshold selection method from gray-level
    /// histograms" (1979). Otsu's own threshold may lie anywhere in an empty valley, and a small object's mean is
    /// pulled towards the background by its blurred rim.
    pub fn of_histogram(voxels: &Voxels, census: &Census) -> Self {
        let mut bins = histogram(voxels, census);
        let of_all = Split::best(&bins).map_or(census.most, |split| split.level);
        let is_apart = bins[1..(PADDING_GAP * BINS as f64) as usize].iter().all(|bin| bin.count == 0.0);
        bins[0] = Bin::default();
        match Split::best(&bins) {
            Some(split) if is_apart && split.separation > TWO_CLASSES && lies_as_padding(voxels, census.least) => {
                Self { value: split.level, padding: Some([census.least, of_all]) }
            }
            _ => Self { value: of_all, padding: None },
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Bin {
    count: f64,
    sum: f64,
}

impl Bin {
    fn mean(self) -> f64 {
        self.sum / self.count
    }

    fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, sum: self.sum + other.sum }
    }
}

fn histogram(voxels: &Voxels, census: &Census) -> Vec<Bin> {
    let width = (census.most - census.least) / BINS as f64;
    let of_slices = |first: usize| {
        let mut bins = vec![Bin::default(); BINS];
        for z in (first..voxels.size[2]).step_by(SHARES) {
            for_each_run(voxels, z, |value, length| {
                let bin = &mut bins[(((value - census.least) / width) as usize).min(BINS - 1)];
                *bin = bin.plus(Bin { count: length as f64, sum: length as f64 * value });
            });
        }
        bins
    };
    let shares = parallel::map(0..SHARES, of_slices);
    (0..BINS).map(|bin| shares.iter().map(|bins| bins[bin]).fold(Bin::default(), Bin::plus)).collect()
}

struct Split {
    level: f64,
    /// The variance between the classes, over all of it.
    separation: f64,
}

impl Split {
    fn best(bins: &[Bin]) -> Option<Self> {
        let accumulate = |below: &mut Bin, &bin: &Bin| {
            *below = below.plus(bin);
            Some(*below)
        };
        let cumulative: Vec<Bin> = bins.iter().scan(Bin::default(), accumulate).collect();
        let all = cumulative[BINS - 1];
        let splits = cumulative.iter().filter(|low| 0.0 < low.count && low.count < all.count).map(|low| {
            let high = Bin { count: all.count - low.count, sum: all.sum - low.sum };
            (low.count * high.count * (high.mean() - low.mean()).powi(2) / all.count, low.count)
        });
        let (between, low_count) = splits.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let filled = bins.iter().filter(|bin| bin.count > 0.0);
        let total: f64 = filled.map(|bin| bin.count * (bin.mean() - all.mean()).powi(2)).sum();
        let at_rank = |rank: f64| bins[cumulative.partition_point(|below| below.count < rank)].mean();
        let level = at_rank(low_count / 2.0).midpoint(at_rank(low_count.midpoint(all.count)));
        Some(Self { level, separation: between / total })
    }
}

/// A scanner pads the corners outside its field of view, alike in all slices. Resampling pads any corner, but then
/// only a negative value tells padding from the 0 around an object that was masked out.
fn lies_as_padding(voxels: &Voxels, value: f64) -> bool {
    let is_padding = |index: [usize; 3]| voxels.get(0, index) == value;
    let is_prism = |axis: usize| {
        let moved = |mut index: [usize; 3], to: usize| {
            index[axis] = to;
            is_padding(index)
        };
        let is_alike = |index| moved(index, voxels.size[axis] / 2) == moved(index, 0);
        voxels.on_edge().all(is_alike)
    };
    let corner = |k: usize| std::array::from_fn(|axis| (k >> axis & 1) * (voxels.size[axis] - 1));
    (0..8).map(corner).any(is_padding)
        && voxels.share_of_edge(|own| own == value) < 1.0
        && (value < 0.0 || (0..3).any(is_prism))
}

impl Volume {
    /// Whether the values have both signs and the same slope nearly everywhere, in the world or in the grid.
    pub(super) fn is_signed_distance(&self, census: &Census) -> bool {
        let along = |axis: usize| (1..self.size()[axis] - 1).step_by(self.size()[axis].div_ceil(SLOPE_SAMPLES));
        let samples = along(2).flat_map(|z| along(1).flat_map(move |y| along(0).map(move |x| [x, y, z])));
        let difference = |index: [usize; 3], axis: usize| {
            let at = |to: usize| self.voxels.get(0, std::array::from_fn(|k| if k == axis { to } else { index[k] }));
            at(index[axis] + 1) - at(index[axis] - 1)
        };
        let gradients: Vec<Vec3> = samples.map(|index| Vec3::from_fn(|axis, _| difference(index, axis))).collect();
        let is_even = |to_frame: Matrix3<f64>| {
            let mut slopes: Vec<f64> = gradients.iter().map(|gradient| (to_frame * gradient).norm()).collect();
            slopes.sort_unstable_by(f64::total_cmp);
            let median = slopes.get(slopes.len() / 2).unwrap_or(&f64::NAN);
            let near = slopes.iter().filter(|&slope| (slope / median - 1.0).abs() < SLOPE_SPREAD);
            near.count() as f64 > MOST_VOXELS * slopes.len() as f64
        };
        let to_world = self.axes.transpose().try_inverse().unwrap_or_default();
        census.least < 0.0 && census.most > 0.0 && (is_even(to_world) || is_even(Matrix3::identity()))
    }
}
