//! Offsets the walls until each body holds the volume of its voxels.
//!
//! What one body gains, its neighbour loses. So each gets a pressure, and a wall moves by the difference across it. The
//! pressures solve a Laplace equation on the graph of the bodies, whose weights are the areas of the walls.

use super::junctions::Junctions;
use crate::Vec3;
use crate::geometry::{Triangle, at_corners, unit};
use crate::parallel::{tabulate, update};
use crate::smooth::image::LONGEST_OFFSET;
use crate::surface::NONE;
use crate::volume::{Bodies, Network, Role};

/// Of Newton's method. A lone voxel, which grows sixfold, needs them all.
const MOST_STEPS: usize = 5;

/// In voxels. A step that moves no wall further is the last.
const SETTLED: f64 = 0.02;

/// Of Gauss and Seidel's method. What they leave is shared among many bodies, and is small in each.
const SWEEPS: usize = 20;

/// `moves` are at the nodes.
pub fn restore_volumes(network: &Network, bodies: &Bodies, junctions: &Junctions, moves: &mut [Vec3]) {
    let (cleaned, normals) = (junctions.cleaned, junctions.heights.normals);
    let (surface, walls, width) = (&cleaned.surface, &cleaned.surface.pieces, network.voxel_faces.width());
    let mut sides = vec![[NONE; 2]; walls.count];
    for (triangle, &source) in surface.triangles.iter().zip(&cleaned.sources) {
        sides[walls.of[triangle[0] as usize] as usize] = bodies.of_faces[source as usize];
    }
    let mut apices = vec![Vec3::zeros(); bodies.parts.count];
    bodies
        .parts
        .runs()
        .for_each(|(body, run)| apices[body] = network.positions[bodies.cells.vertices[run.start] as usize]);
    let targets = targets(network, bodies, &apices);

    let mut offsets = vec![0.0; walls.count];
    for _ in 0..MOST_STEPS {
        let moved = |vertex: usize| cleaned.rows.nodes(vertex).next().map(|node| surface.positions[node] + moves[node]);
        let points = tabulate(network.positions.len(), |vertex| moved(vertex).unwrap_or(network.positions[vertex]));
        let volumes = volumes(bodies, &points, &apices);
        let areas = walls.face_totals(&surface.triangles, |face| {
            let up = surface.corners(normals, face).iter().sum::<Vec3>() / 3.0;
            Triangle::of(&points, surface.corners(&surface.rows, face)).cross.dot(&unit(up)).abs() / 2.0
        });
        let pressures = pressures(&sides, &areas, &tabulate(volumes.len(), |body| targets[body] - volumes[body]));
        let pressure = |body: u32| pressures.get(body as usize).copied().unwrap_or(0.0);
        let step = |(offset, [behind, ahead]): (&mut f64, &[u32; 2])| {
            let next =
                (*offset + pressure(*behind) - pressure(*ahead)).clamp(-LONGEST_OFFSET * width, LONGEST_OFFSET * width);
            next - std::mem::replace(offset, next)
        };
        let steps: Vec<f64> = offsets.iter_mut().zip(&sides).map(step).collect();
        let lifts = junctions.lifts(|node| steps[walls.of[node] as usize]);
        update(moves, |node, moved| *moved += lifts[surface.rows[node] as usize]);
        if steps.iter().all(|step| step.abs() < SETTLED * width) {
            break;
        }
    }
}

/// The volume of each body's voxels, from their faces. A coarse lattice has only a sample of those, so each label is
/// scaled to its count of voxels.
fn targets(network: &Network, Bodies { cells, parts, materials, .. }: &Bodies, apices: &[Vec3]) -> Vec<f64> {
    let mut behind = vec![0; network.positions.len()];
    for (triangle, sides) in network.triangles.iter().zip(&network.sides) {
        triangle.iter().for_each(|&vertex| behind[vertex as usize] = sides[0]);
    }
    let sampled = parts.totals(|copy| {
        let vertex = cells.vertices[copy] as usize;
        let cone =
            (network.positions[vertex] - apices[parts.of[copy] as usize]).dot(&network.sampled_area(vertex)) / 3.0;
        match network.roles[vertex] {
            Role::Junction => 0.0,
            _ if behind[vertex] == cells.materials[copy] => cone,
            _ => -cone,
        }
    });
    let mut of_labels = vec![0.0; network.labels.len()];
    materials.iter().zip(&sampled).for_each(|(&material, volume)| of_labels[material as usize] += volume);
    let scale = |material: usize| network.volumes[material] / of_labels[material];
    tabulate(sampled.len(), |body| sampled[body] * scale(materials[body] as usize))
}

fn volumes(Bodies { cells, parts, .. }: &Bodies, points: &[Vec3], apices: &[Vec3]) -> Vec<f64> {
    parts.face_totals(&cells.triangles, |face| {
        let (triangle, apex) = (cells.triangles[face], apices[parts.of[cells.triangles[face][0] as usize] as usize]);
        let [a, b, c] = at_corners(points, at_corners(&cells.vertices, triangle)).map(|corner| corner - apex);
        a.dot(&b.cross(&c)) / 6.0
    })
}

/// `sides` and `areas` are those of the walls, and `deficits` those of the bodies. The medium has no pressure.
fn pressures(sides: &[[u32; 2]], areas: &[f64], deficits: &[f64]) -> Vec<f64> {
    let mut walls = vec![Vec::new(); deficits.len()];
    for (&[a, b], &area) in sides.iter().zip(areas) {
        for (own, other) in [(a, b), (b, a)].into_iter().filter(|&(own, _)| own != NONE) {
            walls[own as usize].push((other as usize, area));
        }
    }
    let mut pressures = vec![0.0; deficits.len()];
    for body in (0..SWEEPS).flat_map(|_| 0..deficits.len()) {
        let (mut load, mut total) = (deficits[body], 0.0);
        for &(other, area) in &walls[body] {
            load += area * pressures.get(other).unwrap_or(&0.0);
            total += area;
        }
        pressures[body] = Some(load / total).filter(|pressure: &f64| pressure.is_finite()).unwrap_or(0.0);
    }
    pressures
}
