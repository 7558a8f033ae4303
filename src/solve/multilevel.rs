//! A multigrid cycle: a Gauss-Seidel sweep, a correction from the next coarser level, and the same sweep backwards.
//!
//! It is symmetric and positive definite, so it can precondition conjugate gradients. Each level works on the scaled
//! unknowns of its [`Ssor`] matrix, in single precision; only loads are kept in double.

use multiversion::multiversion;
use wide::f32x4;

use super::cholesky::Cholesky;
use super::interpolation::{Hierarchy, Interpolation, Part, Stencil};
use super::lanes::{Wide, narrow, widen};
use super::sparse::Sparse;
use super::ssor::{self, Slab, Ssor};
use super::{BLOCK, galerkin};
use crate::parallel;

/// The matrices below the finest.
pub struct Coarse {
    levels: Vec<Ssor>,
    coarsest: Cholesky,
    /// The matrix below the finest, unpacked.
    first: Sparse,
}

/// One level, with all those below it.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    matrix: &'a Ssor,
    interpolation: &'a Interpolation,
    lower_matrices: &'a [Ssor],
    lower_interpolations: &'a [Interpolation],
    coarsest: &'a Cholesky,
    is_finest: bool,
}

/// The vectors of a cycle on one level.
pub struct Vectors {
    pub load: Vec<Wide>,
    pub result: Vec<Slab>,
    /// The result before the backward sweep.
    guess: Vec<Slab>,
}

impl Vectors {
    pub fn new(load: Vec<Wide>) -> Self {
        let [result, guess] = [(); 2].map(|()| parallel::zeros(load.len().div_ceil(BLOCK)));
        Self { load, result, guess }
    }
}

impl Coarse {
    /// `None` if the hierarchy is empty, or if rounding makes the coarsest matrix indefinite.
    pub fn new(finest: &Ssor, hierarchy: &Hierarchy) -> Option<Self> {
        Self::from_first(galerkin::product(finest, hierarchy.0.first()?), hierarchy)
    }

    /// The levels of a matrix whose off-diagonal entries are about `factor` times these, with the same row sums. That
    /// spares the first product, which takes most of the time.
    pub fn softened(self, factor: f64, hierarchy: &Hierarchy) -> Option<Self> {
        let Self { mut first, .. } = self;
        first.rows.items_mut().iter_mut().for_each(|entry| entry.1 *= factor);
        Self::from_first(first, hierarchy)
    }

    fn from_first(first: Sparse, hierarchy: &Hierarchy) -> Option<Self> {
        let (mut levels, mut lowest) = (Vec::new(), None);
        for interpolation in &hierarchy.0[1..] {
            let level = Ssor::new(lowest.as_ref().unwrap_or(&first));
            lowest = Some(galerkin::product(&level, interpolation));
            levels.push(level);
        }
        let coarsest = Cholesky::new(lowest.unwrap_or_else(|| first.clone())).ok()?;
        Some(Self { levels, coarsest, first })
    }

    /// The arguments are those that it was made from.
    pub fn cycle<'a>(&'a self, finest: &'a Ssor, hierarchy: &'a Hierarchy) -> Cycle<'a> {
        Cycle {
            matrix: finest,
            interpolation: &hierarchy.0[0],
            lower_matrices: &self.levels,
            lower_interpolations: &hierarchy.0[1..],
            coarsest: &self.coarsest,
            is_finest: true,
        }
    }
}

impl Cycle<'_> {
    pub fn matrix(&self) -> &Ssor {
        self.matrix
    }

    /// Approximates the solution for `load`, and returns the product of the two.
    ///
    /// `update` first brings each block of the load up to date, which saves a pass through memory.
    pub fn apply(&self, vectors: &mut Vectors, update: &(dyn Fn(usize, &mut [Wide]) + Sync)) -> Wide {
        let coarse_load = self.descend(vectors, update);
        self.ascend(vectors, &self.solve_below(coarse_load))
    }

    /// Sweeps forward from zero, and restricts the residual.
    fn descend(&self, vectors: &mut Vectors, update: &(dyn Fn(usize, &mut [Wide]) + Sync)) -> Vec<Wide> {
        let (matrix, parts) = (self.matrix, &self.interpolation.parts);
        let blocks = vectors.load.chunks_mut(BLOCK).zip(&mut vectors.guess).enumerate();
        let mut shares = parallel::map(blocks, |(k, (load, guess))| {
            update(k, load);
            guess.iter_mut().zip(load).for_each(|(guess, load)| *guess = narrow(*load));
            ssor::sweep_forward(&matrix.blocks[k], guess);
            let mut residual = bytemuck::zeroed_box::<Slab>();
            ssor::subtract_upper(&matrix.blocks[k], guess, &mut residual);
            restrict(&parts[k], &matrix.blocks[k].relative_scales, &residual)
        });
        // What other blocks add to the residual is known only now.
        parallel::for_each(shares.iter_mut().enumerate(), |(k, share)| {
            let block = &matrix.blocks[k];
            for (row, linked) in block.linked(vectors.guess.as_flattened()) {
                spread(&parts[k].stencils[row], linked * -block.relative_scales[row], share);
            }
        });
        let mut load = vec![Wide::zeros(); self.interpolation.coarse_count];
        for (part, share) in parts.iter().zip(shares) {
            part.coarse
                .iter()
                .zip(share)
                .for_each(|(&row, share)| load[row as usize] += widen(share) * matrix.typical_scale);
        }
        load
    }

    /// Solves on the next level, roughly. Neither the load nor the result is scaled.
    fn solve_below(&self, mut load: Vec<Wide>) -> Vec<Wide> {
        let (Some((matrix, lower_matrices)), Some((interpolation, lower_interpolations))) =
            (self.lower_matrices.split_first(), self.lower_interpolations.split_first())
        else {
            self.coarsest.substitute(&mut load);
            return load;
        };
        let below = Cycle { matrix, interpolation, lower_matrices, lower_interpolations, is_finest: false, ..*self };
        let mut vectors = Vectors::new(load);
        let scale = |k: usize, load: &mut [Wide]| {
            load.iter_mut().zip(&matrix.scales[k * BLOCK..]).for_each(|(load, scale)| *load *= scale.recip());
        };
        below.apply(&mut vectors, &scale);
        // Errors would add up over the levels, so the small ones are visited twice. That saves up to a third of the
        // iterations, and a second visit to the first coarse level no more.
        if !self.is_finest {
            let first = vectors.result.clone();
            below.apply(&mut vectors, &|k, load| {
                ssor::add_product(&matrix.blocks[k], |row| -widen(first.as_flattened()[row]), load)
            });
            vectors
                .result
                .as_flattened_mut()
                .iter_mut()
                .zip(first.as_flattened())
                .for_each(|(second, first)| *second += first);
        }
        let result = vectors.result.as_flattened();
        parallel::update(&mut vectors.load, |row, value| *value = widen(result[row]) * matrix.scales[row].recip());
        vectors.load
    }

    /// Adds the interpolated `correction`, and sweeps backward.
    fn ascend(&self, vectors: &mut Vectors, correction: &[Wide]) -> Wide {
        let matrix = self.matrix;
        parallel::for_each(
            vectors.guess.iter_mut().zip(&self.interpolation.parts).zip(&matrix.blocks),
            |((guess, part), block)| {
                let coarse: Vec<_> =
                    part.coarse.iter().map(|&row| narrow(correction[row as usize] * matrix.typical_scale)).collect();
                interpolate(part, &block.relative_scales, &coarse, guess);
            },
        );
        let blocks = vectors.load.chunks(BLOCK).zip(&mut vectors.result).zip(&matrix.blocks).zip(&vectors.guess);
        let products = parallel::map(blocks, |(((load, result), block), guess)| {
            result.iter_mut().zip(load).for_each(|(result, load)| *result = narrow(*load));
            block.linked(vectors.guess.as_flattened()).for_each(|(row, linked)| result[row] -= linked);
            ssor::subtract_lower(block, guess, result);
            ssor::sweep_backward(block, result);
            ssor::dot(result, load)
        });
        products.iter().sum()
    }
}

/// A block's share of `Pᵀ (scales ∘ fine)`.
#[multiversion(targets("x86_64+avx+avx2"))]
fn restrict(part: &Part, scales: &[f32], fine: &Slab) -> Vec<f32x4> {
    let mut coarse = vec![f32x4::ZERO; part.coarse.len()];
    for ((stencil, &scale), &value) in part.stencils.iter().zip(scales).zip(fine) {
        spread(stencil, value * scale, &mut coarse);
    }
    coarse
}

#[inline(always)]
fn spread(stencil: &Stencil, value: f32x4, coarse: &mut [f32x4]) {
    for (&column, &weight) in stencil.columns.iter().zip(&stencil.weights) {
        coarse[usize::from(column)] += value * weight;
    }
}

/// Adds `scales ∘ P coarse` to `fine`.
#[multiversion(targets("x86_64+avx+avx2"))]
fn interpolate(part: &Part, scales: &[f32], coarse: &[f32x4], fine: &mut Slab) {
    for ((stencil, &scale), value) in part.stencils.iter().zip(scales).zip(fine) {
        let term = |k: usize| coarse[usize::from(stencil.columns[k])] * stencil.weights[k];
        *value += ((term(0) + term(1)) + (term(2) + term(3)) + (term(4) + term(5))) * scale;
    }
}
