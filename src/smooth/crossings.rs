//! Keeps the faces of an image's surface from passing through each other. As contoured, none do.

use std::collections::HashSet;

use nalgebra::Vector3;

use crate::Vec3;
use crate::geometry::Intersections;
use crate::parallel::{select, tabulate};
use crate::volume::{Contour, Network};

/// A corner of a crossing face gives up half of its move this many times, and then all of it.
const HALVINGS: usize = 3;

/// In voxels. Faces that meet started within this of each other, since each spans a voxel and moves by less.
const CELL: f64 = 4.0;

/// Takes back as much of the vertices' `moves` as it must. Labels are apart from each other in this.
pub fn prevent(contour: &Contour, moves: &mut [Vec3]) {
    let label = |vertex: u32| contour.labels.as_ref().map_or(0, |labels| labels[vertex as usize]);
    take_back(&contour.positions, &contour.triangles, &|point| contour.grid.index(point), &label, moves);
}

/// Like [`prevent`], where no wall may cross any other.
pub fn prevent_in_network(network: &Network, moves: &mut [Vec3]) {
    let index = |point| network.grid.index(point) / network.stride as f64;
    take_back(&network.positions, &network.triangles, &index, &|_| 0, moves);
}

/// `index` gives a point in units of the cubes. Only faces whose vertices have the same `group` must keep apart.
fn take_back(
    starts: &[Vec3],
    all: &[[u32; 3]],
    index: &(dyn Fn(Vec3) -> Vec3 + Sync),
    group: &dyn Fn(u32) -> i64,
    moves: &mut [Vec3],
) {
    let intersections = Intersections::at_scale_of(starts);
    let mut points = tabulate(starts.len(), |vertex| starts[vertex] + moves[vertex]);
    let cell = |vertex: u32| (index(starts[vertex as usize]) / CELL).map(|x| x.floor() as i32);
    let mut faces = all.to_vec();
    for round in 0.. {
        let pairs = intersections.crossing(&points, &faces).into_iter().map(|pair| pair.map(|face| faces[face]));
        let mut corners: Vec<u32> = pairs.filter(|&[a, b]| group(a[0]) == group(b[0])).flatten().flatten().collect();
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
        faces = select(all.len(), |face| changed.contains(&cell(all[face][0])).then_some(all[face]));
    }
}
