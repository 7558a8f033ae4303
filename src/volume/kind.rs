//! Tells an image of labels from a grey one, and finds a grey one's level.

use super::Voxels;
use crate::parallel;

/// Whole numbers up to this are exact as reals.
const LARGEST_LABEL: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// An image of whole numbers with no more different values than this holds labels, however thin they are.
const FEW_VALUES: usize = 8;

/// Enough that a few hot pixels leave the rest of the histogram resolved.
const BINS: usize = 4096;

/// Tasks that each fill a histogram of their own.
const SHARES: usize = 16;

/// What one pass over the first layer shows. Voxels that are not finite are passed over.
pub struct Census {
    pub least: f64,
    pub most: f64,
    pub is_whole: bool,
    /// The first few different values.
    values: Vec<f64>,
    /// Runs of equal voxels along x, and those of them that are one voxel long. Zeros do not count.
    runs: usize,
    singles: usize,
}

impl Census {
    pub fn of(voxels: &Voxels) -> Self {
        let of_slice = |z: usize| {
            let mut census = Self::empty();
            for_each_run(voxels, z, |value, length| census.add(value, length));
            census
        };
        parallel::map(0..voxels.size[2], of_slice).into_iter().fold(Self::empty(), Self::join)
    }

    /// From 0 for labels, which come in long runs, to 1 for grey values, which change from voxel to voxel.
    pub fn greyness(&self) -> f64 {
        match self.values.len() {
            _ if !self.is_whole => 1.0,
            ..=FEW_VALUES => 0.0,
            _ => self.singles as f64 / self.runs as f64,
        }
    }

    /// The level midway between the medians of the two classes of Otsu, "A threshold selection method from gray-level
    /// histograms" (1979). Otsu's own threshold may lie anywhere in an empty valley, and a small object's mean is
    /// pulled towards the background by its blurred rim.
    pub fn level(&self, voxels: &Voxels) -> f64 {
        let width = (self.most - self.least) / BINS as f64;
        let of_slices = |first: usize| {
            let mut bins = vec![[0.0; 2]; BINS];
            for z in (first..voxels.size[2]).step_by(SHARES) {
                for_each_run(voxels, z, |value, length| {
                    let [count, sum] = &mut bins[(((value - self.least) / width) as usize).min(BINS - 1)];
                    *count += length as f64;
                    *sum += length as f64 * value;
                });
            }
            bins
        };
        let (shares, mut below) = (parallel::map(0..SHARES, of_slices), [0.0; 2]);
        let mut accumulate = |bin: usize| {
            shares.iter().for_each(|bins| below = [below[0] + bins[bin][0], below[1] + bins[bin][1]]);
            below
        };
        let cumulative: Vec<[f64; 2]> = (0..BINS).map(&mut accumulate).collect();
        let [count, sum] = cumulative[BINS - 1];
        let splits = cumulative.iter().filter(|low| 0.0 < low[0] && low[0] < count).map(|&[low_count, low_sum]| {
            let (low, high) = (low_sum / low_count, (sum - low_sum) / (count - low_count));
            (low_count * (count - low_count) * (high - low).powi(2), low_count)
        });
        let at_rank = |rank: f64| {
            let bin = cumulative.partition_point(|below| below[0] < rank);
            let before = bin.checked_sub(1).map_or([0.0; 2], |before| cumulative[before]);
            (cumulative[bin][1] - before[1]) / (cumulative[bin][0] - before[0])
        };
        let between_medians =
            |(_, low_count): (f64, f64)| at_rank(low_count / 2.0).midpoint(at_rank(low_count.midpoint(count)));
        splits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.most, between_medians)
    }

    fn empty() -> Self {
        Self { least: f64::INFINITY, most: f64::NEG_INFINITY, is_whole: true, values: Vec::new(), runs: 0, singles: 0 }
    }

    #[inline]
    fn add(&mut self, value: f64, length: usize) {
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        self.is_whole &= value.abs() < LARGEST_LABEL && value as i64 as f64 == value;
        self.runs += usize::from(value != 0.0);
        self.singles += usize::from(value != 0.0 && length == 1);
        self.note(value);
    }

    #[inline]
    fn note(&mut self, value: f64) {
        if self.values.len() <= FEW_VALUES && !self.values.contains(&value) {
            self.values.push(value);
        }
    }

    fn join(mut self, other: Self) -> Self {
        other.values.iter().for_each(|&value| self.note(value));
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            is_whole: self.is_whole && other.is_whole,
            values: self.values,
            runs: self.runs + other.runs,
            singles: self.singles + other.singles,
        }
    }
}

/// Visits the value and the length of each run of equal, finite voxels in a slice.
fn for_each_run(voxels: &Voxels, z: usize, mut visit: impl FnMut(f64, usize)) {
    let mut row = vec![0.0; voxels.size[0]];
    for y in 0..voxels.size[1] {
        voxels.read_row(0, y, z, &mut row);
        row.chunk_by(|a, b| a == b).filter(|run| run[0].is_finite()).for_each(|run| visit(run[0], run.len()));
    }
}
