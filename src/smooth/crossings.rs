//! Keeps the faces of an image's surface from passing through each other. As contoured, none do.

use std::collections::HashSet;

use nalgebra::Vector3;

use crate::Vec3;
use crate::geometry::Intersections;
use crate::parallel::{select, tabulate};
use crate::volume::Contour;

/// A corner of a crossing face gives up half of its move this many times, and then all of it.
const HALVINGS: usize = 3;

/// In voxels. Faces that meet started within this of each other, since each spans a voxel and moves by less.
const CELL: f64 = 4.0;

/// Takes back as much of the vertices' `moves` as it must. Labels are apart from each other in this.
pub fn prevent(contour: &Contour, moves: &mut [Vec3]) {
    let (starts, intersections) = (&contour.positions, Intersections::at_scale_of(&contour.positions));
    let mut points = tabulate(starts.len(), |vertex| starts[vertex] + moves[vertex]);
    let label = |face: [u32; 3]| contour.labels.as_ref().map(|labels| labels[face[0] as usize]);
    let cell = |vertex: u32| (contour.grid.index(starts[vertex as usize]) / CELL).map(|x| x.floor() as i32);
    let mut faces = contour.triangles.clone();
    for round in 0.. {
        let pairs = intersections.crossing(&points, &faces).into_iter().map(|pair| pair.map(|face| faces[face]));
        let mut corners: Vec<u32> = pairs.filter(|&[a, b]| label(a) == label(b)).flatten().flatten().collect();
        corners.sort_unstable();
        corners.dedup();
        corners.retain(|&vertex| moves[vertex as usize] != Vec3::zeros());
        if corners.is_empty() {
            break;
        }
        for vertex in corners.iter().map(|&vertex| vertex as usize) {
            moves[vertex] *= if round < HALVINGS { 0.5 } else { 0.0 };
            points[vertex] = starts[vertex] + moves[vertex];
        }
        let around = |vertex| (0..27).map(move |k| cell(vertex) + Vector3::new(k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1));
        let changed: HashSet<_> = corners.into_iter().flat_map(around).collect();
        let all = &contour.triangles;
        faces = select(all.len(), |face| changed.contains(&cell(all[face][0])).then_some(all[face]));
    }
}
