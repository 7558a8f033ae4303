//! Conjugate gradients on `K⁻¹ A K⁻ᵀ`, in single precision, for systems that are not stiff.
//!
//! Eisenstat's trick (1981) folds the product with `A` into the two sweeps, so an SSOR iteration costs no more than a
//! Jacobi one, and a third as much as a multilevel one. Each iteration visits the vectors only twice.

use wide::f32x4;

use super::lanes::{Wide, narrow, ratio, widen};
use super::ssor::{self, Block, Slab, Ssor};
use super::{BLOCK, Correction};
use crate::parallel;

/// The residual bounds the error at every row, but on a stiff system it is rough, and overstates the error by up to the
/// stiffness. Within this many tolerances, the error's energy may decide instead.
const ROUGH_RESIDUAL: f64 = 300.0;

/// The vectors that no other block reads, besides the correction.
struct Work {
    residual: Box<Slab>,
    direction: Box<Slab>,
    /// The operator applied to `direction`.
    image: Box<Slab>,
}

/// Solves for a scaled residual, given block by block, until the error's root mean square is within 1.
pub fn solve(
    matrix: &Ssor,
    residual: &(dyn Fn(usize, &mut [Wide]) + Sync),
    budget: usize,
) -> Result<Correction, usize> {
    let unknowns = matrix.scales.len() as f64;
    let mut works = parallel::map(matrix.blocks.iter().enumerate(), |(k, block)| {
        let mut exact = vec![Wide::zeros(); block.len()];
        residual(k, &mut exact);
        Work::start(block, &exact)
    });
    let [mut correction, mut swept]: [Vec<Slab>; 2] = [(); 2].map(|()| parallel::zeros(works.len()));

    let (mut step, mut momentum, mut may_be_last) = (Wide::zeros(), Wide::zeros(), false);
    let mut gains = Vec::new();
    for iteration in 0..=budget {
        let blocks = works.iter_mut().zip(&mut correction).zip(&mut swept).zip(&matrix.blocks);
        let [residual_square, error_square] = total(parallel::map(blocks, |(((work, correction), swept), block)| {
            let squares = work.advance(correction, swept, &block.error_weights, step, momentum);
            // The sweep belongs to the next iteration, and is done now while the block is in cache.
            if !may_be_last {
                ssor::sweep_backward(block, swept);
            }
            squares
        }));
        if !error_square.sum().is_finite() {
            return Err(iteration);
        }
        let error = (error_square.max() / unknowns).sqrt();
        if error <= 1.0 || (error <= ROUGH_RESIDUAL && energy_left(&gains) <= matrix.energy_of_one) {
            return Ok(Correction { values: correction, iterations: iteration });
        }
        if may_be_last {
            parallel::for_each(swept.iter_mut().zip(&matrix.blocks), |(swept, block)| {
                ssor::sweep_backward(block, swept)
            });
        }
        let blocks = works.iter_mut().zip(&matrix.blocks).enumerate();
        let [curvature, image_square] = total(parallel::map(blocks, |(k, (work, block))| work.apply(block, k, &swept)));
        step = ratio(residual_square, curvature);
        gains.push(step.component_mul(&residual_square));
        // The next residual's square follows from orthogonality, which saves a pass.
        let next_square = step.component_mul(&step).component_mul(&image_square) - residual_square;
        momentum = ratio(next_square.sup(&Wide::zeros()), residual_square);
        may_be_last = error_square.component_mul(&momentum).max() <= unknowns;
    }
    Err(budget)
}

/// Estimates the error's energy in the worst lane, from how much each step took away: no more is left than the last
/// fifth of them took. A short history tells nothing.
fn energy_left(gains: &[Wide]) -> f64 {
    if gains.len() < 15 { f64::INFINITY } else { gains[gains.len() * 4 / 5..].iter().sum::<Wide>().max() }
}

impl Work {
    fn start(block: &Block, exact: &[Wide]) -> Self {
        let [mut residual, direction, image] = [(); 3].map(|()| bytemuck::zeroed_box::<Slab>());
        residual.iter_mut().zip(exact).for_each(|(residual, exact)| *residual = narrow(*exact));
        ssor::sweep_forward(block, &mut residual);
        Self { residual, direction, image }
    }

    /// Takes a step and turns to the next direction. Returns the squares of the residual and of the estimated error.
    fn advance(
        &mut self,
        correction: &mut Slab,
        swept: &mut Slab,
        weights: &[f32],
        step: Wide,
        momentum: Wide,
    ) -> [f32x4; 2] {
        let (step, momentum) = (narrow(step), narrow(momentum));
        let (mut residual_square, mut error_square) = (f32x4::ZERO, f32x4::ZERO);
        for (row, &weight) in weights.iter().enumerate().take(BLOCK) {
            correction[row] += step * swept[row];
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
            self.image[row] = self.direction[row] - own;
        }
        block.linked(swept.as_flattened()).for_each(|(row, linked)| self.image[row] += linked);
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
}

/// Adds the blocks' sums in block order, whichever thread made them.
fn total(sums: Vec<[f32x4; 2]>) -> [Wide; 2] {
    [0, 1].map(|k| sums.iter().map(|pair| widen(pair[k])).sum())
}
