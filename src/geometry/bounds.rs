//! The box around some points.

use crate::{Vec3, parallel};

/// An axis-aligned box.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        low: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        high: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    pub fn of(points: &[Vec3]) -> Self {
        let chunks: Vec<Self> = parallel::map(points.chunks(1 << 14), |chunk| chunk.iter().copied().collect());
        chunks.into_iter().fold(Self::EMPTY, Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn with(self, point: Vec3) -> Self {
        Self {
            low: self.low.zip_map(&point, |low, x| if x < low { x } else { low }),
            high: self.high.zip_map(&point, |high, x| if x > high { x } else { high }),
        }
    }

    pub fn grown_by(self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|axis| (self.low[axis] <= other.high[axis]) & (other.low[axis] <= self.high[axis]))
    }

    pub fn centre(&self) -> Vec3 {
        (self.low + self.high) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        self.high - self.low
    }

    /// The longest side.
    pub fn extent(&self) -> f64 {
        self.size().max()
    }
}

impl FromIterator<Vec3> for Bounds {
    fn from_iter<I: IntoIterator<Item = Vec3>>(points: I) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }
}
