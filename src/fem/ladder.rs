//! Chooses the smoothing of each piece from its own data.
//!
//! While smoothing removes noise, each rung of a ladder changes the normals less than the one before. Once it starts
//! to remove shape, each changes them more. The first turn is taken, as a later one may flatten a coarse model.

use rayon::prelude::*;

use super::{Corrector, Elements, Jump, Projection};
use crate::Vec3;
use crate::solve::{Conditioning, NotConverged};
use crate::surface::{Surface, pick};

/// The lowest rung, in mesh sizes. On exact vertices the error is flat from here to the next.
pub const BASE: f64 = 0.42;

/// Each rung is √2 times the one below, so the highest is 4.75 mesh sizes.
const RUNGS: usize = 8;

/// A piece is at least this many smoothing lengths across.
const LENGTHS_ACROSS: f64 = 15.0;

/// Time grows with the square of the smoothing, so a piece of a million nodes or more gets no more than this. On a voxel
/// torus of that size, 3.4 takes 70 % longer, and lowers the error of the normals by 7 % and that of H by 27 %.
const AFFORDABLE: f64 = 2.4;

/// A large piece is judged on this many patches, each of this many nodes.
const PATCHES: usize = 8;
const PATCH_NODES: usize = 2000;

/// Only a patch's core is measured, since its rim lacks neighbours.
const CORE_NODES: usize = 1200;

/// A step below this share of the normals' turn within a face finds nothing left to remove.
const SETTLED: f64 = 0.004;

/// Steps that grow by this factor from the very start show shape alone. Slower growth shows a little noise too.
const CLEAN_GROWTH: f64 = 2.2;

/// The smoothing at a height on the ladder, in mesh sizes.
pub fn smoothing_at(height: f64) -> f64 {
    BASE * (height / 2.0).exp2()
}

/// What the ladder chose for a piece.
#[derive(Clone, Copy)]
pub struct Choice {
    /// The height at which smoothing changes the normals least.
    pub height: f64,
    /// The most smoothing that its size allows, in mesh sizes.
    pub ceiling: f64,
}

pub fn climb(surface: &Surface, rough: &[Vec3]) -> Result<Vec<Choice>, NotConverged> {
    let mut members = vec![Vec::new(); surface.pieces.count];
    let mut first = 0;
    for run in surface.pieces.of.chunk_by(|a, b| a == b) {
        members[run[0] as usize].extend(first..first + run.len() as u32);
        first += run.len() as u32;
    }
    let choose = |nodes: &Vec<u32>| {
        let ceiling = (AFFORDABLE * (1e6 / nodes.len() as f64).powf(1.0 / 6.0)).max(AFFORDABLE);
        let highest = ((nodes.len() as f64).sqrt() / LENGTHS_ACROSS).min(ceiling * 1.01);
        let height = match (0..RUNGS).take_while(|&rung| smoothing_at(rung as f64 - 1.0) <= highest).count() {
            ..3 => 0.0,
            rungs => Sample::new(surface, nodes, rough).climb(rungs)?,
        };
        Ok(Choice { height, ceiling })
    };
    members.par_iter().map(choose).collect()
}

struct Sample {
    surface: Surface,
    rough: Vec<Vec3>,
    in_core: Vec<bool>,
}

impl Sample {
    fn new(surface: &Surface, piece: &[u32], rough: &[Vec3]) -> Self {
        let (mut nodes, mut roles) = (Vec::new(), Vec::new());
        if piece.len() > PATCHES * PATCH_NODES {
            (nodes, roles) = patches(surface, piece);
        } else {
            nodes.extend(piece);
        }
        nodes.sort_unstable();
        // Each face is found from its first corner.
        let corners = nodes.iter().flat_map(|&node| surface.fan(node as usize)).filter(|corner| corner.corner() == 0);
        let mut faces: Vec<usize> = corners.map(|corner| corner.face()).collect();
        faces.sort_unstable();
        let mut triangles: Vec<[u32; 3]> = faces.into_iter().map(|face| surface.triangles[face]).collect();
        let role = |node: &u32| roles.get(*node as usize).copied().unwrap_or(Role::Core);
        triangles.retain(|triangle| triangle.iter().all(|node| role(node) != Role::Outside));
        for node in triangles.as_flattened_mut() {
            *node = nodes.partition_point(|other| other < node) as u32;
        }
        let sample = Surface::new(&pick(&surface.positions, &nodes), triangles);
        let originals = pick(&nodes, &sample.rows);
        let in_core = originals.iter().map(|node| role(node) == Role::Core).collect();
        Self { surface: sample, rough: pick(rough, &originals), in_core }
    }

    fn climb(&self, rungs: usize) -> Result<f64, NotConverged> {
        let elements = Elements::new(&self.surface);
        let (sizes, corrector) = (elements.local_sizes(), Corrector::new(&elements, &self.rough));
        let mut projected = self.rough.clone();
        let mut normals_at = |rung: usize| {
            let lengths: Vec<f64> = sizes.iter().map(|size| size * smoothing_at(rung as f64)).collect();
            let mut projection = Projection::new(Jump::local(&elements, lengths.into()), Conditioning::Mild)?;
            for _ in 0..if rung == 0 { 2 } else { 1 } {
                corrector.project(&mut projection, &mut projected, 1.0)?;
            }
            let mut polished = projected.clone();
            corrector.polish(&mut projection, &mut polished).map(|()| polished)
        };
        let in_core = |node: usize| f64::from(self.in_core[node]);
        let (mut below, mut steps) = (normals_at(0)?, Vec::new());
        for rung in 1..rungs {
            let above = normals_at(rung)?;
            let square = elements.mean(|node| in_core(node) * (above[node] - below[node]).norm_squared());
            let step = (square / elements.mean(in_core)).sqrt();
            steps.push(step.ln());
            match steps[..] {
                _ if step <= SETTLED * corrector.turn => return Ok(rung as f64 - 1.0),
                [least, last] if last >= least => {
                    return Ok((1.0 - (last - least) / CLEAN_GROWTH.ln()).max(0.0) / 2.0);
                }
                [.., before, least, last] if last >= least => {
                    // The vertex of the parabola through the three steps.
                    return Ok(rung as f64 - 2.0 + (before - last) / (2.0 * (before + last - 2.0 * least)));
                }
                _ => below = above,
            }
        }
        Ok(rungs as f64 - 2.0)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Outside,
    Rim,
    Core,
}

/// The nodes of patches that are spread evenly over a piece, and the role of each node of the surface.
fn patches(surface: &Surface, piece: &[u32]) -> (Vec<u32>, Vec<Role>) {
    let (mut nodes, mut roles) = (Vec::new(), vec![Role::Outside; surface.node_count()]);
    for seed in (0..PATCHES).map(|k| piece[(2 * k + 1) * piece.len() / (2 * PATCHES)]) {
        let (start, mut next) = (nodes.len(), nodes.len());
        let mut take = |node: u32, nodes: &mut Vec<u32>| {
            if roles[node as usize] == Role::Outside {
                roles[node as usize] = if nodes.len() - start < CORE_NODES { Role::Core } else { Role::Rim };
                nodes.push(node);
            }
        };
        take(seed, &mut nodes);
        while next < nodes.len() && nodes.len() - start < PATCH_NODES {
            surface.neighbours(nodes[next] as usize).for_each(|other| take(other, &mut nodes));
            next += 1;
        }
    }
    (nodes, roles)
}
