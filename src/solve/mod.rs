//! Sparse symmetric positive definite systems, four right-hand sides at a time.
//!
//! Conjugate gradients with an SSOR preconditioner solve most systems in a few sweeps. One that outlasts its
//! iteration budget gets a Cholesky factor instead. Neither result depends on the number of threads.

mod cholesky;
mod conjugate_gradients;
mod ssor;
#[cfg(test)]
mod tests;

use cholesky::Cholesky;
use ssor::Ssor;

/// One row of four right-hand sides, or of their solutions.
pub type Lanes = nalgebra::Vector4<f64>;

/// A symmetric positive definite matrix that computes its rows on demand.
///
/// The diagonal is implied by the row sums, so that rounding the other entries cannot disturb constants.
pub trait Matrix: Sync {
    /// The sum of each row. All are positive.
    fn row_sums(&self) -> &[f64];

    /// Appends the columns and values of a row's off-diagonal entries. A repeated column adds up.
    fn off_diagonal(&self, row: usize, entries: &mut Vec<(u32, f64)>);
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
            Conditioning::Stiff => Preconditioner::Cholesky(Box::new(Cholesky::new(&matrix)?)),
        };
        Ok(Self { matrix, preconditioner, iterations: 0 })
    }

    /// The iterations of all solves so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Improves the guess `solution` until its root-mean-square error is within each lane's positive `tolerance`.
    pub fn solve(&mut self, load: &[Lanes], solution: &mut [Lanes], tolerance: Lanes) -> Result<(), NotConverged> {
        if let Preconditioner::Ssor(ssor) = &self.preconditioner {
            let budget = iteration_budget(load.len());
            if let Some(iterations) = conjugate_gradients::solve(ssor, load, solution, tolerance, budget) {
                self.iterations += iterations;
                return Ok(());
            }
            self.iterations += budget;
            self.preconditioner = Preconditioner::Cholesky(Box::new(Cholesky::new(&self.matrix)?));
        }
        if let Preconditioner::Cholesky(factor) = &self.preconditioner {
            self.iterations += factor.solve(load, solution, tolerance)?;
        }
        Ok(())
    }
}

/// About as many iterations as a factorisation would cost, which grows as `n^1.5` on a surface mesh.
fn iteration_budget(unknowns: usize) -> usize {
    300 + 2 * unknowns.isqrt()
}
