//! A mesh's polygons as triangles, each of which knows where it came from.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Mesh;
use super::cutter::Cutter;

/// A mesh's faces as triangles, in the order of their polygons.
pub(crate) struct Triangulation<'a> {
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// Empty if the faces were triangles already.
    origins: Vec<Origin>,
}

struct Origin {
    polygon: u32,
    corners: [u32; 3],
}

impl Triangulation<'_> {
    #[inline]
    pub fn polygon(&self, triangle: usize) -> usize {
        self.origins.get(triangle).map_or(triangle, |origin| origin.polygon as usize)
    }

    /// Indices into the mesh's flat corners.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        match self.origins.get(triangle) {
            Some(origin) => origin.corners.map(|corner| corner as usize),
            None => [3 * triangle, 3 * triangle + 1, 3 * triangle + 2],
        }
    }
}

impl Mesh {
    pub(crate) fn triangulate(&self) -> Triangulation<'_> {
        if let Some(triangles) = self.polygons.as_triangles() {
            return Triangulation { triangles: Cow::Borrowed(triangles), origins: Vec::new() };
        }
        let cut_block = |block: Vec<usize>| {
            let mut cutter = Cutter::default();
            let mut origins = Vec::with_capacity(2 * block.len());
            for polygon in block {
                let first = self.corner_range(polygon).start as u32;
                let points = self.polygons.get(polygon).iter().map(|&vertex| self.positions[vertex as usize].into());
                let origin = |local: &[u32; 3]| Origin { polygon: polygon as u32, corners: local.map(|k| first + k) };
                origins.extend(cutter.cut(points).iter().map(origin));
            }
            origins
        };
        let origins: Vec<Origin> =
            (0..self.face_count()).into_par_iter().chunks(4096).flat_map_iter(cut_block).collect();
        let triangles = origins.par_iter().map(|origin| origin.corners.map(|corner| self.corners()[corner as usize]));
        Triangulation { triangles: Cow::Owned(triangles.collect()), origins }
    }
}
