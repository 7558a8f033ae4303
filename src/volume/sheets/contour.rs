//! Marching cubes on heights that have no sign: each cell picks its own, and the faces are wound alike afterwards.

use super::band::{Band, corner};
use super::planes::{Plane, Planes};
use super::{Sheet, Vertex};
use crate::parallel::{expand, tabulate};
use crate::volume::{CASES, CubeEdge};

/// The cosine of the most that the planes at a cell's corners may turn from their mean.
const ALIGNED: f32 = 0.7;

/// Where the height changes faster than this along an edge, it jumps from one sheet to another.
const STEEPEST: f64 = 2.0;

/// Keeps vertices off the voxels' centres, and so faces from being slivers. They are moved to the middle later.
const MARGIN: f64 = 0.25;

/// A corner of a face: the grid edge that it is on, and whether the face's normal points along that edge.
#[derive(Clone, Copy)]
struct Corner {
    edge: u64,
    points_along: bool,
}

pub fn of(band: &Band, planes: &Planes) -> Sheet {
    let faces = expand(band.voxels.len(), |lowest, faces| add_cell(band, planes, lowest, faces).unwrap_or_default());
    let mut is_crossed = vec![false; 3 * band.voxels.len()];
    faces.as_flattened().iter().for_each(|corner| is_crossed[corner.edge as usize] = true);
    let edges: Vec<u64> = (0..is_crossed.len() as u64).filter(|&edge| is_crossed[edge as usize]).collect();
    let triangles = tabulate(faces.len(), |face| {
        faces[face].map(|corner| edges.partition_point(|&edge| edge < corner.edge) as u32)
    });
    let mut vertices = tabulate(edges.len(), |vertex| vertex_on(band, planes, edges[vertex]));

    // Doubtful places come last, so that it is there that a branching sheet is cut.
    let mut sides = Sides::new(vertices.len());
    for is_doubtful in [false, true] {
        for (triangle, face) in triangles.iter().zip(&faces) {
            if triangle.iter().any(|&vertex| vertices[vertex as usize].is_doubtful) == is_doubtful {
                (1..3).for_each(|k| sides.join(triangle[0], triangle[k], face[0].points_along != face[k].points_along));
            }
        }
    }
    let is_turned: Vec<bool> = (0..vertices.len() as u32).map(|vertex| sides.find(vertex).1).collect();
    vertices
        .iter_mut()
        .zip(&is_turned)
        .filter(|(_, is_turned)| **is_turned)
        .for_each(|(vertex, _)| vertex.normal *= -1.0);
    let wound = |(&[a, b, c], face): (&[u32; 3], &[Corner; 3])| match [(a, 0), (b, 1), (c, 2)]
        .map(|(vertex, k)| face[k].points_along != is_turned[vertex as usize])
    {
        [true, true, true] => Some([a, b, c]),
        [false, false, false] => Some([a, c, b]),
        _ => None,
    };
    Sheet { triangles: triangles.iter().zip(&faces).filter_map(wound).collect(), vertices }
}

/// Nothing unless the cell lies in one sheet.
fn add_cell(band: &Band, planes: &Planes, lowest: usize, faces: &mut Vec<[Corner; 3]>) -> Option<()> {
    let (first, mut voxels) = (planes.at(band, lowest), [lowest; 8]);
    if f64::from(first.height.abs()) > STEEPEST * (planes.axes.transpose() * first.normal.cast::<f64>()).abs().sum() {
        return None;
    }
    for (k, voxel) in voxels.iter_mut().enumerate() {
        *voxel = band.find(band.voxels[lowest] + corner(k))?;
    }
    let corners = voxels.map(|voxel| facing(planes.at(band, voxel), &first));
    let mean = corners.iter().map(|plane| plane.normal).sum::<nalgebra::Vector3<f32>>().normalize();
    if !corners.iter().all(|plane| plane.normal.dot(&mean) > ALIGNED && !plane.is_lump) {
        return None;
    }
    // A side of the cell is ambiguous only if it lies along the sheet. Both cells at that side then pick the same sign.
    let is_down =
        (planes.axes.transpose() * mean.cast::<f64>()).iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?
            < 0.0;
    let case: usize = (0..8).map(|k| usize::from(corners[k].height.is_sign_negative() != is_down) << k).sum();
    let is_gentle = |&(from, axis): &CubeEdge| {
        f64::from((corners[from].height - corners[from | 1 << axis].height).abs())
            < STEEPEST * planes.axes.column(axis).norm()
    };
    let (triangles, is_mirrored) = (&CASES[case], planes.axes.determinant() < 0.0);
    let on_edge =
        |(from, axis): CubeEdge| Corner { edge: (3 * voxels[from] + axis) as u64, points_along: case >> from & 1 == 1 };
    let placed = |&[a, b, c]: &[CubeEdge; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] }.map(on_edge);
    triangles.as_flattened().iter().all(is_gentle).then(|| faces.extend(triangles.iter().map(placed)))
}

fn facing(plane: Plane, other: &Plane) -> Plane {
    if plane.normal.dot(&other.normal) < 0.0 {
        Plane { normal: -plane.normal, height: -plane.height, ..plane }
    } else {
        plane
    }
}

/// Its normal is on the side to which the edge runs.
fn vertex_on(band: &Band, planes: &Planes, edge: u64) -> Vertex {
    let (voxel, step) = ((edge / 3) as usize, corner(1 << (edge % 3)));
    let from = planes.at(band, voxel);
    let to = band.find(band.voxels[voxel] + step).map_or(from, |next| facing(planes.at(band, next), &from));
    let share = f64::from(from.height / (from.height - to.height)).clamp(MARGIN, 1.0 - MARGIN);
    let share = if share.is_nan() { 0.5 } else { share };
    Vertex {
        position: planes.axes * (band.voxels[voxel].cast::<f64>() + step.cast::<f64>() * share),
        normal: (from.normal + to.normal).cast::<f64>().normalize() * f64::from(-from.height.signum()),
        thickness: 0.0,
        cover: 0.0,
        is_doubtful: from.is_branching || to.is_branching,
    }
}

/// Union-find in which each vertex knows whether it is turned against its parent.
struct Sides(Vec<(u32, bool)>);

impl Sides {
    fn new(count: usize) -> Self {
        Self((0..count as u32).map(|vertex| (vertex, false)).collect())
    }

    /// The root, and whether the vertex is turned against that.
    fn find(&mut self, mut vertex: u32) -> (u32, bool) {
        let mut is_turned = false;
        while self.0[vertex as usize].0 != vertex {
            let (parent, own) = self.0[vertex as usize];
            let (above, next) = self.0[parent as usize];
            self.0[vertex as usize] = (above, own != next);
            (vertex, is_turned) = (above, is_turned != (own != next));
        }
        (vertex, is_turned)
    }

    /// What contradicts the joins so far is passed over.
    fn join(&mut self, first: u32, second: u32, are_opposite: bool) {
        let ((a, a_is_turned), (b, b_is_turned)) = (self.find(first), self.find(second));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), (a_is_turned != b_is_turned) != are_opposite);
        }
    }
}
