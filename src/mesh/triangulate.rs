//! A mesh's polygons as triangles, each of which knows where it came from.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use super::Mesh;
use super::cutter::Cutter;
use crate::parallel::{self, tabulate};

/// A mesh's faces as triangles, in the order of their polygons.
pub(crate) struct Triangulation<'a> {
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// Empty if the faces were triangles already.
    origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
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
        let cut_block = |block: Range<usize>| {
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
        let mut origins = parallel::map(parallel::ranges(self.face_count()), cut_block).concat();
        self.cut_copies_alike(&mut origins);
        let triangles = tabulate(origins.len(), |k| origins[k].corners.map(|corner| self.corners()[corner as usize]));
        Triangulation { triangles: Cow::Owned(triangles), origins }
    }

    /// Cuts a polygon that repeats an earlier one, from any corner and either way round, along the same diagonals.
    /// Its triangles are then seen to repeat too.
    fn cut_copies_alike(&self, origins: &mut [Origin]) {
        // Adding zero makes -0 and +0 one place.
        let place = |corner: usize| self.positions[self.corners()[corner] as usize].map(|x| (x + 0.0).to_bits());
        let fingerprint = |polygon: usize| {
            let hashes = self.corner_range(polygon).map(|corner| mix(place(corner)));
            (hashes.fold(0, u64::wrapping_add), polygon)
        };
        let mut prints = tabulate(self.face_count(), fingerprint);
        prints.sort_unstable();
        for copies in prints.chunk_by(|a, b| a.0 == b.0).filter(|copies| copies.len() > 1) {
            let start = |origins: &[Origin], polygon| origins.partition_point(|at| (at.polygon as usize) < polygon);
            let first = origins[start(origins, copies[0].1)..start(origins, copies[0].1 + 1)].to_vec();
            for &(_, copy) in &copies[1..] {
                let own: HashMap<_, _> = self.corner_range(copy).map(|corner| (place(corner), corner as u32)).collect();
                let follow = |origin: &Origin| {
                    let [a, b, c] = origin.corners.map(|corner| own.get(&place(corner as usize)).copied());
                    // Corners in rising order run the way that their polygon does.
                    let mut corners = [a?, b?, c?];
                    corners.sort_unstable();
                    Some(Origin { polygon: copy as u32, corners })
                };
                let slots = start(origins, copy)..start(origins, copy + 1);
                if let Some(alike) = first.iter().map(follow).collect::<Option<Vec<_>>>()
                    && alike.len() == slots.len()
                    && own.len() == self.corner_range(copy).len()
                {
                    origins[slots].copy_from_slice(&alike);
                }
            }
        }
    }
}

/// The hashes are added up, so they must be far from linear, or the mirrored faces of a symmetric mesh would collide.
fn mix(bits: [u64; 3]) -> u64 {
    bits.into_iter().fold(0, |hash, bits| fastrand::Rng::with_seed(hash ^ bits).u64(..))
}
