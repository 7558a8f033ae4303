//! Meshes from parametric grids: periodic for the torus, square for the patch, and an inflated cube for the rest.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_4, TAU};

use fastrand::Rng;
use nalgebra::Vector2;

use super::patch::patch_point;
use super::{Shape, Triangulation};
use crate::Vec3;

/// How far an irregular vertex moves along each grid line, in cells. Below a quarter, every cell stays convex.
const JITTER: f64 = 0.22;

/// Positions and the cells between them, counter-clockwise from outside.
type Grid = (Vec<Vec3>, Vec<[u32; 4]>);

pub(super) fn structured(shape: Shape, vertices: usize) -> Triangulation {
    let (positions, cells) = grid(shape, vertices, &mut || 0.0);
    (positions, cells.into_iter().flat_map(halves).collect())
}

pub(super) fn irregular(shape: Shape, vertices: usize, random: &mut Rng) -> Triangulation {
    let (positions, cells) = grid(shape, vertices, &mut || JITTER * (2.0 * random.f64() - 1.0));
    (positions, cells.into_iter().flat_map(|cell| halves(turned_if(random.bool(), cell))).collect())
}

fn halves([a, b, c, d]: [u32; 4]) -> [[u32; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

/// The same cell, starting so that `halves` takes its other diagonal.
fn turned_if(turn: bool, mut cell: [u32; 4]) -> [u32; 4] {
    cell.rotate_left(usize::from(turn));
    cell
}

fn grid(shape: Shape, vertices: usize, jitter: &mut impl FnMut() -> f64) -> Grid {
    match shape {
        Shape::Torus { major, minor, .. } => torus(major, [minor, shape.half_extent().z], vertices, jitter),
        Shape::Sphere { .. } | Shape::Ellipsoid { .. } => inflated_cube(shape.half_extent(), vertices, jitter),
        Shape::Patch => sheet(vertices, jitter),
    }
}

/// The cells of `rows × columns` vertices; `closed` joins the last row and column to the first.
fn cells(rows: usize, columns: usize, closed: bool) -> impl Iterator<Item = [usize; 4]> {
    let spare = usize::from(!closed);
    let vertex = move |i: usize, j: usize| i % rows * columns + j % columns;
    (0..rows - spare).flat_map(move |i| {
        (0..columns - spare).map(move |j| [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)])
    })
}

/// Grid line `index` of `0..=last` as a coordinate in `[−1, 1]`. The outermost lines never move.
fn coordinate(index: usize, last: usize, jitter: &mut impl FnMut() -> f64) -> f64 {
    let shift = if index == 0 || index == last { 0.0 } else { jitter() };
    2.0 * (index as f64 + shift) / last as f64 - 1.0
}

fn torus(major: f64, [width, height]: [f64; 2], vertices: usize, jitter: &mut impl FnMut() -> f64) -> Grid {
    let tube = ((width * width + height * height) / 2.0).sqrt();
    let columns = ((vertices as f64 * tube / major).sqrt().round() as usize).max(4);
    let rows = ((vertices + columns / 2) / columns).max(6);
    let position = |vertex: usize| {
        let (sin_u, cos_u) = (TAU * ((vertex / columns) as f64 + jitter()) / rows as f64).sin_cos();
        let (sin_v, cos_v) = (TAU * ((vertex % columns) as f64 + jitter()) / columns as f64).sin_cos();
        (Vector2::new(cos_u, sin_u) * (major + width * cos_v)).push(height * sin_v)
    };
    ((0..rows * columns).map(position).collect(), cells(rows, columns, true).map(|c| c.map(|v| v as u32)).collect())
}

fn sheet(vertices: usize, jitter: &mut impl FnMut() -> f64) -> Grid {
    let side = ((vertices as f64).sqrt().round() as usize).max(3);
    let position =
        |vertex: usize| patch_point([vertex / side, vertex % side].map(|i| coordinate(i, side - 1, jitter)).into());
    ((0..side * side).map(position).collect(), cells(side, side, false).map(|c| c.map(|v| v as u32)).collect())
}

/// A cube with `6 n² + 2` vertices at equal angles, blown up to an ellipsoid.
fn inflated_cube(axes: Vec3, vertices: usize, jitter: &mut impl FnMut() -> f64) -> Grid {
    let last = ((vertices as f64 / 6.0).sqrt().round() as usize).max(2);
    let side = last + 1;
    let (mut positions, mut all_cells) = (Vec::new(), Vec::new());
    let mut on_seams = HashMap::new();
    for (axis, layer) in (0..3).flat_map(|axis| [(axis, 0), (axis, last)]) {
        let mut vertex = |local: usize| {
            let (i, j) = (local / side, local % side);
            let mut node = if layer == 0 { [layer, j, i] } else { [layer, i, j] };
            node.rotate_right(axis);
            let mut add = || {
                let on_cube = Vec3::from(node.map(|index| (FRAC_PI_4 * coordinate(index, last, jitter)).tan()));
                positions.push(on_cube.normalize().component_mul(&axes));
                positions.len() as u32 - 1
            };
            if i % last == 0 || j % last == 0 { *on_seams.entry(node).or_insert_with(add) } else { add() }
        };
        let face: Vec<u32> = (0..side * side).map(&mut vertex).collect();
        all_cells.extend(cells(side, side, false).map(|cell| {
            // Diagonals that point at the cube's corners are the shorter ones.
            let (i, j) = (cell[0] / side, cell[0] % side);
            turned_if((2 * i < last) != (2 * j < last), cell.map(|local| face[local]))
        }));
    }
    (positions, all_cells)
}
