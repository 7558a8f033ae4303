//! A file's own normals: where they are split, and what they are at the nodes.

use std::collections::HashMap;

use super::complex::Complex;
use super::creases::Features;
use super::edges::HalfEdge;
use super::{Cleaned, Surface};
use crate::Vec3;
use crate::geometry::{at_corners, barycentric, unit};
use crate::parallel::tabulate;

/// Unit normals further apart than this, about a degree, are split. Quantising them to bytes leaves half as much.
const SPLIT: f64 = 0.02;

/// A face is flat if its normals are the same, and this near to its own, which slivers blur.
const FLAT: f64 = 1e-3;

/// The normals at the corners of the input's triangles, of any length. Zero or NaN stands for none.
#[derive(Clone, Copy)]
pub struct FileNormals<'a> {
    pub points: &'a [Vec3],
    pub triangles: &'a [[u32; 3]],
    pub normals: &'a [[Vec3; 3]],
}

/// Those normals on the cleaned faces: of unit length, on the side that the faces are wound to, or else zero.
pub struct Corners {
    normals: Vec<[Vec3; 3]>,
    /// How many the file had pointing against their own faces.
    pub reversed: usize,
    pub missing: usize,
}

impl Corners {
    pub fn new(file: FileNormals, Cleaned { surface, sources, reversed, .. }: &Cleaned) -> Self {
        let as_given = |side: HalfEdge| {
            let (source, position) = (sources[side.face()] as usize, surface.positions[surface.origin(side) as usize]);
            // Repairs may have moved a corner, or made one on the side of a face.
            let weights = barycentric(at_corners(file.points, file.triangles[source]), position);
            let usable = |normal: Vec3| Some(unit(normal)).filter(|normal| normal.norm_squared() > 0.5);
            let parts = (0..3).filter(|&k| weights[k] > SPLIT);
            let total: Option<Vec3> = parts.map(|k| Some(usable(file.normals[source][k])? * weights[k])).sum();
            total.and_then(usable).unwrap_or_default()
        };
        let mut normals = tabulate(surface.face_count(), |face| HalfEdge::of(face).map(as_given));
        let (mut against, mut missing) = (0, 0);
        for (face, corners) in normals.iter_mut().enumerate() {
            // A single normal may lean past its face at a sliver, so the three are judged together.
            let is_against = corners.iter().sum::<Vec3>().dot(&surface.triangle(face).cross) < 0.0;
            let known = corners.iter().filter(|&&normal| normal != Vec3::zeros()).count();
            against += if is_against && !reversed[face] { known } else { 0 };
            missing += 3 - known;
            if is_against {
                *corners = corners.map(|normal| -normal);
            }
        }
        Self { normals, reversed: against, missing }
    }

    /// Whether every face has its own normal at all corners, which says nothing of a curved shape.
    pub fn are_flat(&self, complex: &Complex) -> bool {
        (0..self.normals.len()).all(|face| self.is_flat(complex, face))
    }

    fn is_flat(&self, complex: &Complex, face: usize) -> bool {
        let [a, b, c] = self.normals[face];
        (a - b).norm() + (a - c).norm() < FLAT * FLAT && (a - complex.triangle(face).normal()).norm() < FLAT
    }

    /// The edges where the normals are split or a flat ends, and the tips of cones.
    pub(super) fn features(&self, complex: &Complex) -> Features {
        let differ = |a: HalfEdge, b: HalfEdge| {
            let (a, b) = (a.get(&self.normals), b.get(&self.normals));
            a != Vec3::zeros() && b != Vec3::zeros() && (a - b).norm() > SPLIT
        };
        let is_split_at_origin =
            |side: HalfEdge| complex.edges.twin(side).is_some_and(|twin| differ(side, twin.next()));
        // A crease may fade out along one edge, or two. At the tip of a cone, every edge does.
        let mut fading = HashMap::<u32, usize>::new();
        let fades = |side: HalfEdge| is_split_at_origin(side) && !is_split_at_origin(complex.edges.mate(side));
        complex.edges.select(fades).into_iter().for_each(|side| *fading.entry(complex.row(side)).or_default() += 1);
        let mut tip_rows: Vec<u32> = fading.into_iter().filter(|&(_, count)| count > 2).map(|(row, _)| row).collect();
        tip_rows.sort_unstable();

        let parts = |side: HalfEdge| is_split_at_origin(side) && tip_rows.binary_search(&complex.row(side)).is_err();
        let flat = tabulate(self.normals.len(), |face| self.is_flat(complex, face));
        let is_crease = |side: HalfEdge| {
            let Some(twin) = complex.edges.twin(side) else { return false };
            complex.edges.owns(side) && (parts(side) || parts(twin) || flat[side.face()] != flat[twin.face()])
        };
        Features { creases: complex.edges.select(is_crease), tip_rows, ..Features::default() }
    }

    /// The mean of each node's corners, or zero if none has a normal.
    pub fn at_nodes(&self, surface: &Surface) -> Vec<Vec3> {
        let totals = surface.gather(|face| self.normals[face]);
        tabulate(totals.len(), |node| totals[node].try_normalize(SPLIT).unwrap_or_default())
    }
}
