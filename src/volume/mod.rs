//! A 3D image as its file holds it, and the surfaces that it shows.
//!
//! Contouring gives closed, manifold surfaces that face outwards. Those of a mask are still staircases here; `smooth`
//! takes the steps out.

mod boxes;
mod caps;
mod cases;
mod contour;
mod enlarged;
mod grid;
mod kind;
mod level;
mod march;
mod pieces;
mod segments;
mod selection;
mod sheets;
#[cfg(test)]
mod tests;
mod voxels;
mod walls;

use nalgebra::Matrix3;

pub(crate) use cases::{CASES, CubeEdge};
pub(crate) use contour::{Contour, VoxelFaces};
pub(crate) use grid::Grid;
pub(crate) use segments::Segment;
pub(crate) use selection::{Inside, Touching};
pub use selection::{NoSurface, Selection};
pub(crate) use sheets::Sheets;
pub use voxels::Voxel;
pub(crate) use voxels::Voxels;
pub(crate) use walls::{Bodies, Network, RawWalls, Role};

use crate::Vec3;

/// A 3D image: a mask, an image of labels or a grey image, with its place in the world.
#[derive(Debug, Clone)]
pub struct Volume {
    pub(crate) voxels: Voxels,
    /// Its columns are the steps from one voxel to the next, along each axis of the image.
    pub(crate) axes: Matrix3<f64>,
    /// The centre of the first voxel.
    pub(crate) origin: Vec3,
    /// For each axis, whether its step is known, or was taken to be 1.
    pub(crate) has_spacing: [bool; 3],
    pub(crate) unit: Option<String>,
    /// `RAS` or `LPS`, if the world's axes are anatomical.
    pub(crate) space: Option<&'static str>,
    /// The structures that the file names. If there are any, it is an image of labels.
    pub(crate) segments: Vec<Segment>,
    /// For the low and the high end of each axis, whether only background was cropped away there.
    pub(crate) is_cropped: [[bool; 2]; 3],
    /// Its time point, counted from 1, if its file has several; and how many that has.
    pub(crate) frame: Option<usize>,
    pub(crate) frames: usize,
}

impl Volume {
    /// An image of unit voxels, of which the first is at the origin.
    pub(crate) fn unplaced(voxels: Voxels) -> Self {
        Self {
            voxels,
            axes: Matrix3::identity(),
            origin: Vec3::zeros(),
            has_spacing: [false; 3],
            unit: None,
            space: None,
            segments: Vec::new(),
            is_cropped: [[false; 2]; 3],
            frame: None,
            frames: 1,
        }
    }

    /// The number of voxels along each axis.
    pub fn size(&self) -> [usize; 3] {
        self.voxels.size
    }

    /// The distance between voxels along each axis.
    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.axes.column(axis).norm())
    }

    /// Keeps the origin and the axes' directions. A length that is zero or not finite is passed over.
    pub(crate) fn set_spacing(&mut self, spacing: [f64; 3]) {
        for axis in (0..3).filter(|&axis| spacing[axis].is_normal()) {
            self.axes.set_column(axis, &(self.axes.column(axis).normalize() * spacing[axis]));
            self.has_spacing[axis] = true;
        }
    }

    /// Whether the axes span space and all is finite, so that a voxel has a place and a volume.
    pub(crate) fn is_placed(&self) -> bool {
        let flatness = self.axes.determinant().abs() / self.spacing().iter().product::<f64>();
        flatness > 1e-6 && flatness.is_finite() && self.origin.iter().all(|x| x.is_finite())
    }
}
