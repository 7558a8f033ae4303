//! Conjugate gradients on `K⁻¹ A K⁻ᵀ`, for an `f32` correction against an `f64` residual.
//!
//! Eisenstat's trick folds the product with `A` into the two sweeps, so an SSOR iteration costs no more than a
//! Jacobi one. Memory bounds it, so each iteration visits the vectors only twice.

use rayon::prelude::*;
use wide::f32x4;

use super::ssor::{self, BLOCK, Block, RELAXATION, Slab, Ssor, padded};
use super::{Lanes, Start};

type Wide = Lanes<4>;

/// The residual bounds the error at every row, but on a stiff system it is rough, and overstates the error by up to the
/// stiffness. Within this many tolerances, the error's energy may decide instead.
const ROUGH_RESIDUAL: f64 = 300.0;

/// The vectors that no other block reads.
struct Work {
    correction: Box<Slab>,
    residual: Box<Slab>,
    direction: Box<Slab>,
    /// The operator applied to `direction`.
    image: Box<Slab>,
}

/// Improves `solution` and returns the iterations taken, or leaves it alone if `budget` iterations are too few.
pub fn solve<const N: usize>(
    matrix: &Ssor,
    load: &[Lanes<N>],
    solution: &mut [Lanes<N>],
    tolerance: Lanes<N>,
    start: Start,
    budget: usize,
) -> Option<usize> {
    // In this unit the tolerance is 1 in every lane.
    let unit = tolerance * matrix.typical_scale;
    let per_unit = padded(&unit.map(f64::recip));
    let begin = |exact: &mut Box<[Wide; BLOCK]>, (k, load): (usize, &[Lanes<N>])| {
        exact.iter_mut().zip(load).for_each(|(exact, load)| *exact = padded(load));
        if start == Start::Warm {
            ssor::subtract_product(&matrix.blocks[k], k * BLOCK, &matrix.scales, solution, exact);
        }
        Work::start(&matrix.blocks[k], &exact[..load.len()], &matrix.scales[k * BLOCK..], per_unit)
    };
    let mut works: Vec<Work> = load.par_chunks(BLOCK).enumerate().map_init(bytemuck::zeroed_box, begin).collect();
    let mut swept: Vec<Slab> = bytemuck::zeroed_vec(works.len());

    let (mut step, mut momentum, mut may_be_last) = (Wide::zeros(), Wide::zeros(), false);
    let mut gains = Vec::new();
    for iteration in 0..=budget {
        let blocks = (&mut works, &mut swept, &matrix.blocks, matrix.error_weights.par_chunks(BLOCK));
        let [residual_square, error_square] = total(blocks.into_par_iter().map(|(work, swept, block, weights)| {
            let squares = work.advance(swept, weights, step, momentum);
            // The sweep belongs to the next iteration, and is done now while the block is in cache.
            if !may_be_last {
                ssor::sweep_backward(block, swept);
            }
            squares
        }));
        if !error_square.sum().is_finite() {
            return None;
        }
        let error = (error_square.max() / load.len() as f64).sqrt();
        if error <= 1.0 || (error <= ROUGH_RESIDUAL && energy_left(&gains) <= matrix.energy_of_one) {
            let rows = (solution.par_chunks_mut(BLOCK), matrix.scales.par_chunks(BLOCK), &works);
            rows.into_par_iter().for_each(|(solution, scales, work)| work.finish(solution, scales, unit));
            return Some(iteration);
        }
        if may_be_last {
            swept.par_iter_mut().zip(&matrix.blocks).for_each(|(swept, block)| ssor::sweep_backward(block, swept));
        }
        let blocks = works.par_iter_mut().zip(&matrix.blocks).enumerate();
        let [curvature, image_square] = total(blocks.map(|(k, (work, block))| work.apply(block, k, &swept)));
        step = ratio(residual_square, curvature);
        gains.push(step.component_mul(&residual_square));
        // The next residual's square follows from orthogonality, which saves a pass.
        let next_square = step.component_mul(&step).component_mul(&image_square) - residual_square;
        momentum = ratio(next_square.sup(&Wide::zeros()), residual_square);
        may_be_last = error_square.component_mul(&momentum).max() <= load.len() as f64;
    }
    None
}

/// Estimates the error's energy in the worst lane, from how much each step took away: no more is left than the last
/// fifth of them took. A short history tells nothing.
fn energy_left(gains: &[Wide]) -> f64 {
    if gains.len() < 15 { f64::INFINITY } else { gains[gains.len() * 4 / 5..].iter().sum::<Wide>().max() }
}

impl Work {
    fn start(block: &Block, exact: &[Wide], scales: &[f64], per_unit: Wide) -> Self {
        let [correction, mut residual, direction, image] = [(); 4].map(|()| bytemuck::zeroed_box::<Slab>());
        for ((scaled, exact), scale) in residual.iter_mut().zip(exact).zip(scales) {
            *scaled = narrow(exact.component_mul(&per_unit) * scale.recip());
        }
        ssor::sweep_forward(block, &mut residual);
        Self { correction, residual, direction, image }
    }

    /// Takes a step and turns to the next direction. Returns the squares of the residual and of the estimated error.
    fn advance(&mut self, swept: &mut Slab, weights: &[f32], step: Wide, momentum: Wide) -> [f32x4; 2] {
        let (step, momentum) = (narrow(step), narrow(momentum));
        let (mut residual_square, mut error_square) = (f32x4::ZERO, f32x4::ZERO);
        for (row, &weight) in weights.iter().enumerate().take(BLOCK) {
            self.correction[row] += step * swept[row];
            let residual = self.residual[row] - step * self.image[row];
            let direction = residual + momentum * self.direction[row];
            (self.residual[row], self.direction[row], swept[row]) = (residual, direction, direction);
            residual_square += residual * residual;
            error_square += residual * residual * weight;
        }
        [residual_square, error_square]
    }

    /// Applies the operator to the direction. Returns the image's products with the direction and with itself.
    fn apply(&mut self, block: &Block, index: usize, swept: &[Slab]) -> [f32x4; 2] {
        let (own, rows) = (&swept[index], block.len().min(BLOCK));
        for (row, &own) in own.iter().enumerate().take(rows) {
            self.image[row] = self.direction[row] - own * (2.0 - RELAXATION);
        }
        block.add_links(swept.as_flattened(), &mut self.image);
        ssor::sweep_forward(block, &mut self.image);
        let (mut curvature, mut image_square) = (f32x4::ZERO, f32x4::ZERO);
        for (row, &own) in own.iter().enumerate().take(rows) {
            let image = self.image[row] + own;
            self.image[row] = image;
            curvature += image * self.direction[row];
            image_square += image * image;
        }
        [curvature, image_square]
    }

    fn finish<const N: usize>(&self, solution: &mut [Lanes<N>], scales: &[f64], unit: Lanes<N>) {
        for ((solution, scale), &correction) in solution.iter_mut().zip(scales).zip(self.correction.iter()) {
            let (correction, per_scale) = (correction.to_array(), scale.recip());
            (0..N).for_each(|lane| solution[lane] += f64::from(correction[lane]) * unit[lane] * per_scale);
        }
    }
}

/// Adds the blocks' sums in block order, whichever thread made them.
fn total(sums: impl IndexedParallelIterator<Item = [f32x4; 2]>) -> [Wide; 2] {
    let sums: Vec<_> = sums.collect();
    [0, 1].map(|k| sums.iter().map(|pair| widen(pair[k])).sum())
}

/// Lane by lane, and zero in a lane that is unused or solved exactly.
fn ratio(numerator: Wide, denominator: Wide) -> Wide {
    numerator.zip_map(&denominator, |above, below| if below > 1e-30 { above / below } else { 0.0 })
}

#[inline(always)]
fn narrow(lanes: Wide) -> f32x4 {
    f32x4::from([lanes.x as f32, lanes.y as f32, lanes.z as f32, lanes.w as f32])
}

fn widen(lanes: f32x4) -> Wide {
    lanes.to_array().map(f64::from).into()
}
