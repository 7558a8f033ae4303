//! Sparse symmetric positive definite systems, up to four right-hand sides at a time.
//!
//! Conjugate gradients with an SSOR preconditioner solve most systems in a few sweeps. One that outlasts its
//! iteration budget gets a Cholesky factor instead. Neither result depends on the number of threads.

mod cholesky;
mod conjugate_gradients;
mod dissection;
mod sparse;
mod ssor;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cholesky::Cholesky;
use sparse::Sparse;
use ssor::{BLOCK, Ssor, padded};

/// One row of `N ≤ 4` right-hand sides, or of their solutions.
pub type Lanes<const N: usize> = nalgebra::SVector<f64, N>;

/// A symmetric positive definite matrix that computes its rows on demand.
///
/// The diagonal is implied by the row sums, so that rounding the other entries cannot disturb constants.
pub trait Matrix: Sync {
    /// The sum of each row. All are positive.
    fn row_sums(&self) -> &[f64];

    /// Visits the row, column and value of each off-diagonal entry in some rows, in any order. Repeats add up.
    fn off_diagonal(&self, rows: Range<usize>, visit: impl FnMut(usize, u32, f64));
}

/// The system could not be solved to its tolerance.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the linear system of {unknowns} unknowns did not converge: {cause}")]
pub struct NotConverged {
    unknowns: usize,
    cause: &'static str,
}

/// How hard a system is known to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conditioning {
    /// Worth trying with SSOR.
    Mild,
    /// Goes straight to a Cholesky factor.
    Stiff,
}

/// Whether the vector that a solve adds to is a guess at the solution.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Warm,
    Cold,
}

enum Preconditioner {
    Ssor(Ssor),
    Cholesky(Box<Cholesky>),
}

/// A matrix with its preconditioner, ready for any number of solves.
pub struct Solver<M> {
    matrix: M,
    preconditioner: Preconditioner,
    iterations: usize,
}

impl<M: Matrix> Solver<M> {
    pub fn new(matrix: M, conditioning: Conditioning) -> Result<Self, NotConverged> {
        let preconditioner = match conditioning {
            Conditioning::Mild => Preconditioner::Ssor(Ssor::new(&matrix)),
            Conditioning::Stiff => Preconditioner::Cholesky(Box::new(Cholesky::new(Sparse::new(&matrix))?)),
        };
        Ok(Self { matrix, preconditioner, iterations: 0 })
    }

    /// The iterations of all solves so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Improves the guess `solution` until its root-mean-square error is within each lane's positive `tolerance`.
    pub fn improve<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        solution: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        self.solve(load, solution, tolerance, Start::Warm)
    }

    /// Adds the solution to `total`, which saves a vector and a product with the matrix.
    pub fn add<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        total: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        self.solve(load, total, tolerance, Start::Cold)
    }

    fn solve<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        x: &mut [Lanes<N>],
        tolerance: Lanes<N>,
        start: Start,
    ) -> Result<(), NotConverged> {
        if let Preconditioner::Ssor(ssor) = &self.preconditioner {
            let budget = iteration_budget(load.len());
            if let Some(iterations) = conjugate_gradients::solve(ssor, load, x, tolerance, start, budget) {
                self.iterations += iterations;
                return Ok(());
            }
            self.iterations += budget;
            self.preconditioner = Preconditioner::Cholesky(Box::new(Cholesky::new(Sparse::new(&self.matrix))?));
        }
        if let Preconditioner::Cholesky(factor) = &self.preconditioner {
            let guess = |x: &Lanes<N>| if start == Start::Warm { padded(x) } else { Lanes::zeros() };
            let (load, mut solution): (Vec<_>, Vec<_>) = load.iter().map(padded).zip(x.iter().map(guess)).unzip();
            let tolerance = Lanes::from_fn(|lane, _| tolerance[lane.min(N - 1)]);
            self.iterations += factor.solve(&load, &mut solution, tolerance)?;
            for (x, solution) in x.iter_mut().zip(solution) {
                *x = solution.fixed_rows(0) + if start == Start::Warm { Lanes::zeros() } else { *x };
            }
        }
        Ok(())
    }
}

/// About as many iterations as a factorisation would cost, which grows as `n^1.5` on a surface mesh.
fn iteration_budget(unknowns: usize) -> usize {
    300 + 2 * unknowns.isqrt()
}
