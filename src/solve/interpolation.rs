//! The interpolation `P` from a coarse level, which is smooth and reproduces linear functions.
//!
//! Each unknown is grouped with its ring, which leaves one in nine, and the groups' indicator functions are averaged
//! twice: smoothed aggregation, after Vaněk, Mandel and Brezina (1996). A fourth-order operator charges dearly for a
//! slope that is interpolated with ripples, so the weights are then corrected as in moving least squares. On a noisy
//! torus, at 2.4, 10 and 25 mesh sizes, two levels take 24, 59 and over 79 iterations without that, and 19 or so with it.

use nalgebra::Matrix3;

use super::BLOCK;
use super::groups::Groups;
use super::sparse::{Accumulator, JaggedArray};
use crate::{Vec3, parallel};

/// The most coarse unknowns that a fine one depends on. The mean is five.
const WIDTH: usize = 6;

/// A level this small is factored.
const COARSEST: usize = 300;

/// A direction in which a stencil has less than this share of its second largest variance is taken for the surface's
/// normal, and is not fitted. At 25 mesh sizes, half of this costs a tenth more iterations.
const FLAT: f64 = 0.2;

/// Nor is one with less than this share of the whole variance, which would take large weights.
const THIN: f64 = 0.002;

/// The interpolations between all levels, finest first. They depend on the mesh, but not on the matrix.
pub struct Hierarchy(pub(super) Vec<Interpolation>);

pub struct Interpolation {
    pub coarse_count: usize,
    /// One for each block of fine rows.
    pub parts: Vec<Part>,
}

pub struct Part {
    /// The coarse unknowns that the block depends on.
    pub coarse: Vec<u32>,
    pub stencils: Vec<Stencil>,
}

/// A row of `P`, padded with zeros in its first column. Its columns count within [`Part::coarse`].
#[derive(Clone, Copy)]
pub struct Stencil {
    pub columns: [u16; WIDTH],
    pub weights: [f32; WIDTH],
}

impl Hierarchy {
    /// `graph` lists the neighbours of the unknown at each of `points`. The `loose` ones may move against their
    /// neighbours at no cost, which no interpolation could follow, so they are unknowns on every level.
    pub fn new(mut graph: JaggedArray<u32>, points: &[Vec3], mut loose: Vec<u32>) -> Self {
        let (mut levels, mut centres) = (Vec::new(), None);
        while graph.len() > COARSEST {
            let Some(Groups { of: groups, members, neighbours }) = Groups::new(&graph, &loose) else { break };
            let (count, points) = (members.len(), centres.as_deref().unwrap_or(points));

            let centre =
                |members: &[u32]| members.iter().map(|&k| points[k as usize]).sum::<Vec3>() / members.len() as f64;
            let coarse_points = parallel::tabulate(count, |group| centre(members.get(group)));
            levels.push(Interpolation::new(&graph, &groups, &members, points, &coarse_points));
            loose.iter_mut().for_each(|unknown| *unknown = groups[*unknown as usize]);
            graph = neighbours;
            centres = Some(coarse_points);
        }
        Self(levels)
    }
}

impl Interpolation {
    fn new(
        graph: &JaggedArray<u32>,
        groups: &[u32],
        members: &JaggedArray<u32>,
        points: &[Vec3],
        centres: &[Vec3],
    ) -> Self {
        let ring = |row: usize| graph.get(row).iter().map(|&other| other as usize).chain([row]);
        let once = JaggedArray::accumulate(graph.len(), centres.len(), |row, sums| {
            sums.add(1.0 / (graph.get(row).len() + 1) as f64, ring(row).map(|other| (groups[other], 1.0)));
        });
        let buffers = || (Accumulator::new(centres.len()), vec![0; centres.len()]);
        let part = |(sums, places): &mut (Accumulator, Vec<u16>), (block, points): (usize, &[Vec3])| {
            let (mut part, mut weights) =
                (Part { coarse: Vec::new(), stencils: Vec::with_capacity(points.len()) }, Vec::new());
            for (point, row) in points.iter().zip(block * BLOCK..) {
                // An unknown that is a group by itself stays what it is.
                if members.get(groups[row] as usize).len() == 1 {
                    weights.push((groups[row], 1.0));
                } else {
                    ring(row).for_each(|other| sums.add(1.0, once.get(other).iter().copied()));
                    weights.extend(sums.drain());
                    keep_largest(&mut weights);
                    reproduce_linear(&mut weights, point, centres);
                }
                part.push(&weights, places);
                weights.clear();
            }
            part
        };
        Self { coarse_count: centres.len(), parts: parallel::map_with(points.chunks(BLOCK).enumerate(), buffers, part) }
    }

    /// The coarse unknowns and weights of a fine row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (u32, f64)> {
        let part = &self.parts[row / BLOCK];
        part.stencils[row % BLOCK].entries().map(|(column, weight)| (part.coarse[usize::from(column)], weight))
    }
}

impl Part {
    /// Adds a row. `places` has the place in `coarse` of each unknown that is there, and anything for the others.
    fn push(&mut self, weights: &[(u32, f64)], places: &mut [u16]) {
        let mut stencil = Stencil { columns: [0; WIDTH], weights: [0.0; WIDTH] };
        for (slot, &(column, weight)) in weights.iter().enumerate() {
            let place = &mut places[column as usize];
            if self.coarse.get(usize::from(*place)) != Some(&column) {
                *place = self.coarse.len() as u16;
                self.coarse.push(column);
            }
            (stencil.columns[slot], stencil.weights[slot]) = (*place, weight as f32);
        }
        let first = stencil.columns[0];
        stencil.columns[weights.len()..].fill(first);
        self.stencils.push(stencil);
    }
}

impl Stencil {
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (u16, f64)> {
        (0..WIDTH).map(|slot| (self.columns[slot], self.weights[slot].into()))
    }
}

/// Cuts weights down to a stencil's width, and scales them to add up to 1.
fn keep_largest(weights: &mut Vec<(u32, f64)>) {
    if weights.len() > WIDTH {
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        weights.truncate(WIDTH);
    }
    let scale = weights.iter().map(|entry| entry.1).sum::<f64>().recip();
    weights.iter_mut().for_each(|entry| entry.1 *= scale);
}

/// Tilts the weights, by as little as possible, until their mean of `centres` lies over `point`.
fn reproduce_linear(weights: &mut [(u32, f64)], point: &Vec3, centres: &[Vec3]) {
    let offset = |group: u32| centres[group as usize] - point;
    let miss: Vec3 = weights.iter().map(|&(group, weight)| offset(group) * weight).sum();
    let spread = |&(group, weight): &(u32, f64)| (offset(group) - miss) * ((offset(group) - miss) * weight).transpose();
    let covariance: Matrix3<f64> = weights.iter().map(spread).sum();
    let scale = (covariance.trace() + miss.norm_squared()).max(f64::MIN_POSITIVE).recip();
    let covariance = covariance * scale;
    let (square, trace) = (covariance * covariance, covariance.trace());
    // The products of the eigenvalues in pairs add up to about the second largest.
    let cutoff = FLAT * (trace * trace - square.trace()) / 2.0 + THIN;
    // The inverse of the covariance, with its small eigenvalues filtered out as in Tikhonov's regularisation.
    let slope = solve_symmetric(square + Matrix3::identity() * (cutoff * cutoff), covariance * miss * scale);
    weights.iter_mut().for_each(|(group, weight)| *weight *= 1.0 - slope.dot(&(offset(*group) - miss)));
}

/// Cramer's rule.
fn solve_symmetric(matrix: Matrix3<f64>, load: Vec3) -> Vec3 {
    let [a, b, c] = matrix.data.0.map(Vec3::from);
    (b.cross(&c) * load.x + c.cross(&a) * load.y + a.cross(&b) * load.z) / a.dot(&b.cross(&c))
}
