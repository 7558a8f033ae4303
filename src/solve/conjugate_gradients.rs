//! Conjugate gradients with the multilevel cycle, whose iterations hardly depend on the stiffness.
//!
//! The residual and the products with the matrix are in double precision, since a stiff matrix magnifies their
//! rounding. A direction may be any vector, so single precision serves for those.

use multiversion::multiversion;
use wide::f32x4;

use super::lanes::{Wide, narrow, ratio, widen};
use super::multilevel::{Cycle, Vectors};
use super::ssor::{self, Block, Slab};
use super::{BLOCK, Correction};
use crate::parallel;

/// The rate of convergence is measured over this many steps,
const WINDOW: usize = 3;

/// and is taken to lie in this range, since the first steps shrink faster than the error does.
const RATES: [f64; 2] = [0.6, 0.98];

/// Solves for a scaled residual, until the error's root mean square is within 1.
pub fn solve(cycle: Cycle, residual: Vec<Wide>) -> Result<Correction, usize> {
    let (matrix, unknowns) = (cycle.matrix(), residual.len());
    let [mut correction, mut direction]: [Vec<Slab>; 2] = [(); 2].map(|()| parallel::zeros(matrix.blocks.len()));
    let mut image: Vec<Wide> = parallel::zeros(unknowns);
    let mut vectors = Vectors::new(residual);
    let (mut step, mut last_square, mut lengths) = (Wide::zeros(), Wide::zeros(), Vec::new());
    // A factor costs about as much as this many iterations.
    let budget = 30 + unknowns.isqrt() / 4;
    for iteration in 1..=budget {
        let square = cycle.apply(&mut vectors, &|k, residual| {
            residual
                .iter_mut()
                .zip(&image[k * BLOCK..])
                .for_each(|(residual, image)| *residual -= step.component_mul(image));
        });
        let momentum = ratio(square, last_square);
        let blocks = correction.iter_mut().zip(&mut direction).zip(image.chunks_mut(BLOCK)).enumerate();
        let sums = parallel::map(blocks, |(k, ((correction, direction), image))| {
            let block = &matrix.blocks[k];
            let direction_square = turn(block, [step, momentum], &vectors.result[k], correction, direction, image);
            ssor::add_product(block, |row| widen(vectors.result.as_flattened()[row]), image);
            [ssor::dot(direction, image), direction_square]
        });
        let [curvature, direction_square]: [Wide; 2] = [0, 1].map(|k| sums.iter().map(|pair| pair[k]).sum());
        // A matrix or a cycle that is not positive definite shows here, as does overflow.
        if !curvature.iter().chain(&square).chain(&direction_square).all(|sum| (-1e-30..f64::INFINITY).contains(sum)) {
            return Err(iteration);
        }
        (step, last_square) = (ratio(square, curvature), square);
        lengths.push(step.component_mul(&(direction_square / unknowns as f64).map(f64::sqrt)).max());
        if error_left(&lengths) <= 1.0 {
            let (step, direction) = (narrow(step), direction.as_flattened());
            parallel::update(correction.as_flattened_mut(), |row, correction| *correction += step * direction[row]);
            return Ok(Correction { values: correction, iterations: iteration });
        }
    }
    Err(budget)
}

/// Takes the last step, and turns towards `towards`. Returns the square of the new direction, without its scales.
#[multiversion(targets("x86_64+avx+avx2"))]
fn turn(
    block: &Block,
    [step, momentum]: [Wide; 2],
    towards: &Slab,
    correction: &mut Slab,
    direction: &mut Slab,
    image: &mut [Wide],
) -> Wide {
    let (step, momentum, mut square) = (narrow(step), narrow(momentum), f32x4::ZERO);
    for (row, (image, scale)) in image.iter_mut().zip(&block.relative_scales).enumerate().take(BLOCK) {
        correction[row] += step * direction[row];
        direction[row] = towards[row] + momentum * direction[row];
        image.component_mul_assign(&widen(momentum));
        let unscaled = direction[row] * scale.recip();
        square += unscaled * unscaled;
    }
    widen(square)
}

/// Estimates the error from the lengths of the steps so far, as the sum of a geometric series of those to come.
fn error_left(lengths: &[f64]) -> f64 {
    let Some((&last, earlier @ [_, ..])) = lengths.split_last() else { return f64::INFINITY };
    let window = earlier.len().min(WINDOW);
    let rate = (last / earlier[earlier.len() - window].max(f64::MIN_POSITIVE))
        .powf(1.0 / window as f64)
        .clamp(RATES[0], RATES[1]);
    // A long run shows a poor rate, even if its latest steps happened to shrink fast.
    last * (rate / (1.0 - rate)).max(lengths.len() as f64 / 6.0)
}
