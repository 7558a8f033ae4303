//! Conjugate gradients on `K⁻¹ A K⁻ᵀ`, for an `f32` correction against an `f64` residual.
//!
//! Eisenstat's trick folds the product with `A` into the two sweeps, so an SSOR iteration costs no more than a
//! Jacobi one. Memory bounds it, so each iteration visits the vectors only twice.

use rayon::prelude::*;
use wide::f32x4;

use super::Lanes;
use super::ssor::{self, BLOCK, Block, RELAXATION, Slab, Ssor};

/// The vectors that no other block reads.
struct Work {
    correction: Box<Slab>,
    residual: Box<Slab>,
    direction: Box<Slab>,
    /// The operator applied to `direction`.
    image: Box<Slab>,
}

/// Improves `solution` and returns the iterations taken, or leaves it alone if `budget` iterations are too few.
pub fn solve(matrix: &Ssor, load: &[Lanes], solution: &mut [Lanes], tolerance: Lanes, budget: usize) -> Option<usize> {
    // In this unit the tolerance is 1 in every lane.
    let unit = tolerance * matrix.typical_scale;
    let mut works: Vec<Work> =
        (0..matrix.blocks.len()).into_par_iter().map(|k| Work::start(matrix, k, load, solution, unit)).collect();
    let mut swept: Vec<Slab> = bytemuck::zeroed_vec(works.len());

    let (mut step, mut momentum) = (Lanes::zeros(), Lanes::zeros());
    for iteration in 0..=budget {
        let blocks = (&mut works, &mut swept, &matrix.blocks, matrix.error_weights.par_chunks(BLOCK));
        let [residual_square, error_square] = total(
            blocks
                .into_par_iter()
                .map(|(work, swept, block, weights)| work.advance(block, swept, weights, step, momentum)),
        );
        if !error_square.sum().is_finite() {
            return None;
        }
        if error_square.max() <= load.len() as f64 {
            let rows = (solution.par_chunks_mut(BLOCK), matrix.scales.par_chunks(BLOCK), &works);
            rows.into_par_iter().for_each(|(solution, scales, work)| work.finish(solution, scales, unit));
            return Some(iteration);
        }
        let blocks = works.par_iter_mut().zip(&matrix.blocks).enumerate();
        let [curvature, image_square] = total(blocks.map(|(k, (work, block))| work.apply(block, k, &swept)));
        step = ratio(residual_square, curvature);
        // The next residual's square follows from orthogonality, which saves a pass.
        let next_square = step.component_mul(&step).component_mul(&image_square) - residual_square;
        momentum = ratio(next_square.sup(&Lanes::zeros()), residual_square);
    }
    None
}

impl Work {
    fn start(matrix: &Ssor, block: usize, load: &[Lanes], guess: &[Lanes], unit: Lanes) -> Self {
        let (first, block) = (block * BLOCK, &matrix.blocks[block]);
        let [correction, mut residual, direction, image] = [(); 4].map(|()| bytemuck::zeroed_box::<Slab>());
        let exact = ssor::residual(block, first, &matrix.scales, load, guess);
        let per_unit = unit.map(f64::recip);
        for ((scaled, exact), scale) in residual.iter_mut().zip(exact).zip(&matrix.scales[first..]) {
            *scaled = narrow(exact.component_mul(&per_unit) * scale.recip());
        }
        ssor::sweep_forward(block, &mut residual);
        Self { correction, residual, direction, image }
    }

    /// Takes a step and turns to the next direction. Returns the squares of the residual and of the estimated error.
    fn advance(
        &mut self,
        block: &Block,
        swept: &mut Slab,
        weights: &[f32],
        step: Lanes,
        momentum: Lanes,
    ) -> [f32x4; 2] {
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
        ssor::sweep_backward(block, swept);
        [residual_square, error_square]
    }

    /// Applies the operator to the direction. Returns the image's products with the direction and with itself.
    fn apply(&mut self, block: &Block, index: usize, swept: &[Slab]) -> [f32x4; 2] {
        let (own, rows) = (&swept[index], block.len().min(BLOCK));
        for row in 0..rows {
            self.image[row] = self.direction[row] - own[row] * (2.0 - RELAXATION);
        }
        block.add_links(swept.as_flattened(), &mut self.image);
        ssor::sweep_forward(block, &mut self.image);
        let (mut curvature, mut image_square) = (f32x4::ZERO, f32x4::ZERO);
        for row in 0..rows {
            let image = self.image[row] + own[row];
            self.image[row] = image;
            curvature += image * self.direction[row];
            image_square += image * image;
        }
        [curvature, image_square]
    }

    fn finish(&self, solution: &mut [Lanes], scales: &[f64], unit: Lanes) {
        for ((solution, scale), &correction) in solution.iter_mut().zip(scales).zip(self.correction.iter()) {
            *solution += widen(correction).component_mul(&unit) * scale.recip();
        }
    }
}

/// Adds the blocks' sums in block order, whichever thread made them.
fn total(sums: impl IndexedParallelIterator<Item = [f32x4; 2]>) -> [Lanes; 2] {
    let sums: Vec<_> = sums.collect();
    [0, 1].map(|k| sums.iter().map(|pair| widen(pair[k])).sum())
}

/// Lane by lane, and zero in a lane that is unused or solved exactly.
fn ratio(numerator: Lanes, denominator: Lanes) -> Lanes {
    numerator.zip_map(&denominator, |above, below| if below > 1e-30 { above / below } else { 0.0 })
}

fn narrow(lanes: Lanes) -> f32x4 {
    f32x4::from(<[f64; 4]>::from(lanes).map(|value| value as f32))
}

fn widen(lanes: f32x4) -> Lanes {
    lanes.to_array().map(f64::from).into()
}
