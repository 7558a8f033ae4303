//! Tells an image of labels from a grey one.

use super::Voxels;
use super::voxels::nearest_integer;
use crate::parallel;

/// Integers up to this are exact as reals.
const LARGEST_REAL_LABEL: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// How far from its integer a label may be, relative to the largest, after arithmetic in single precision.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

/// An image of integers with no more different values than this holds labels, however thin they are.
const FEW_VALUES: usize = 8;

/// What one pass over the first layer shows. Voxels that are not finite are passed over.
pub struct Census {
    pub least: f64,
    pub most: f64,
    /// Whether the values are integers, as nearly as the file can store them.
    pub is_whole: bool,
    /// The greatest distance from a value to an integer.
    fraction: f64,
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
        let census = parallel::map(0..voxels.size[2], of_slice).into_iter().fold(Self::empty(), Self::join);
        Self { is_whole: voxels.is_integer() || census.rounds_to_labels(voxels), ..census }
    }

    /// From 0 for labels, which come in long runs, to 1 for grey values, which change from voxel to voxel.
    pub fn greyness(&self) -> f64 {
        match self.values.len() {
            ..=2 => 0.0,
            _ if !self.is_whole => 1.0,
            3..=FEW_VALUES => 0.0,
            _ => self.share_of_singles(),
        }
    }

    pub fn share_of_singles(&self) -> f64 {
        self.singles as f64 / self.runs as f64
    }

    /// A writer that scales labels into a type of integers moves each by up to half of the scale's step.
    fn rounds_to_labels(&self, voxels: &Voxels) -> bool {
        let (largest, step) = (self.most.max(-self.least), voxels.scale[0].abs());
        let quantisation = if voxels.scalar.is_real() || step >= 1.0 { 0.0 } else { step / 2.0 };
        let is_near = self.fraction <= quantisation + (ROUNDING * largest).min(0.01) && self.most - self.least > 0.5;
        largest < LARGEST_REAL_LABEL && (self.fraction == 0.0 || is_near)
    }

    fn empty() -> Self {
        let (least, most) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { least, most, is_whole: true, fraction: 0.0, values: Vec::new(), runs: 0, singles: 0 }
    }

    #[inline]
    fn add(&mut self, value: f64, length: usize) {
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        self.fraction = self.fraction.max((value - nearest_integer(value) as f64).abs());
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
            fraction: self.fraction.max(other.fraction),
            runs: self.runs + other.runs,
            singles: self.singles + other.singles,
            ..self
        }
    }
}

/// Visits the value and the length of each run of equal, finite voxels in a slice.
pub fn for_each_run(voxels: &Voxels, z: usize, mut visit: impl FnMut(f64, usize)) {
    let mut row = vec![0.0; voxels.size[0]];
    for y in 0..voxels.size[1] {
        voxels.read_row(0, y, z, &mut row);
        row.chunk_by(|a, b| a == b).filter(|run| run[0].is_finite()).for_each(|run| visit(run[0], run.len()));
    }
}
