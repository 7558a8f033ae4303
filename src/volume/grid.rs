//! Where an image's voxels are in the world.

use nalgebra::Matrix3;

use super::Volume;
use crate::Vec3;

/// In voxels, how near to the centres of the outermost ones a point counts as being there.
const ROUNDING: f64 = 1e-4;

#[derive(Default, Clone)]
pub struct Grid {
    axes: Matrix3<f64>,
    to_index: Matrix3<f64>,
    origin: Vec3,
    last: Vec3,
    is_cropped: [[bool; 2]; 3],
}

impl Grid {
    pub fn of(volume: &Volume) -> Self {
        let last = volume.size().map(|length| length as f64 - 1.0).into();
        Self {
            axes: volume.axes,
            to_index: volume.axes.try_inverse().unwrap_or_default(),
            origin: volume.origin,
            last,
            is_cropped: volume.is_cropped,
        }
    }

    pub fn spacing(&self) -> Vec3 {
        Vec3::from_fn(|axis, _| self.axes.column(axis).norm())
    }

    /// The side of a cube as large as a voxel.
    pub fn voxel_size(&self) -> f64 {
        self.spacing().product().cbrt()
    }

    pub fn index(&self, point: Vec3) -> Vec3 {
        self.to_index * (point - self.origin)
    }

    /// Whether a point is within a distance of the outermost voxels, on a side beyond which nothing is known.
    pub fn is_near_edge(&self, point: Vec3, distance: f64) -> bool {
        let (index, spacing) = (self.index(point), self.spacing());
        (0..3).any(|axis| {
            let gaps = [index[axis], self.last[axis] - index[axis]];
            (0..2).any(|end| !self.is_cropped[axis][end] && (gaps[end] - 1.0) * spacing[axis] < distance)
        })
    }

    /// A step from a point, without what would take it off the planes of outermost voxels that it is in.
    pub fn along_edge(&self, point: Vec3, step: Vec3) -> Vec3 {
        let is_free =
            self.index(point).zip_map(&self.last, |index, last| f64::from(index.min(last - index) > ROUNDING));
        self.axes * (self.to_index * step).component_mul(&is_free)
    }
}
