//! Sparse symmetric positive definite systems, up to four right-hand sides at a time.
//!
//! The cheapest method that suits the matrix is tried first, and one that outlasts its budget gives way to the next:
//! conjugate gradients with SSOR, then with a multilevel cycle, then a Cholesky factor. No result depends on the
//! number of threads.

mod cholesky;
mod conjugate_gradients;
mod dissection;
mod eisenstat;
mod galerkin;
mod groups;
mod interpolation;
mod lanes;
mod multilevel;
mod scaling;
mod sparse;
mod ssor;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cholesky::Cholesky;
pub use groups::Groups;
pub use interpolation::Hierarchy;
pub use lanes::Lanes;
use lanes::{Wide, padded};
use multilevel::Coarse;
use scaling::Scaled;
use sparse::Sparse;
pub use sparse::{Accumulator, JaggedArray};
use ssor::{Slab, Ssor};

/// Rows that are swept together, in cache. A power of two, so that masking an index proves it in bounds.
const BLOCK: usize = 8192;

/// The stiffness from which the multilevel cycle repays its set-up in three solves: a smoothing of 1.2 mesh sizes.
const STIFF: f64 = 250.0;

/// Above this times the square of the unknowns, the stiffness smooths over a sixth of the whole mesh. Single precision
/// then loses the modes that cost next to nothing: on a coarse scan it put H off by a tenth.
const RIGID: f64 = 0.1;

/// SSOR takes about 40 iterations just below that stiffness, unless a few rows are far stiffer than the mean.
const SSOR_BUDGET: usize = 150;

/// A symmetric positive definite matrix that computes its rows on demand.
///
/// The diagonal is implied by the row sums, so that rounding the other entries cannot disturb constants.
pub trait Matrix: Sync {
    /// The sum of each row. All are positive.
    fn row_sums(&self) -> &[f64];

    /// Visits the row, column and value of each off-diagonal entry in some rows, in any order. Repeats add up.
    ///
    /// Of two mirrored entries that are both in these rows, only the one below the diagonal is visited.
    fn off_diagonal(&self, rows: Range<usize>, visit: impl FnMut(usize, u32, f64));
}

/// Whether [`Matrix::off_diagonal`] visits an entry of some rows.
pub fn is_visited(rows: &Range<usize>, row: usize, column: u32) -> bool {
    !(row..rows.end).contains(&(column as usize))
}

/// A matrix whose unknowns sample a smooth field.
pub trait Coarsen: Matrix {
    /// Asked for only if the matrix is stiff.
    fn hierarchy(&self) -> &Hierarchy;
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
    /// Worth iterating on, however much it smooths.
    Mild,
    /// Has rows far stiffer than their neighbours, so it goes straight to a Cholesky factor.
    Stiff,
}

/// Whether the vector that a solve adds to is a guess at the solution.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Warm,
    Cold,
}

enum Method {
    Ssor(Ssor),
    Multilevel(Ssor, Coarse),
    Cholesky(Cholesky),
}

/// What an iteration adds to the solution, in scaled unknowns.
struct Correction {
    values: Vec<Slab>,
    iterations: usize,
}

/// A matrix with its preconditioner, ready for any number of solves.
pub struct Solver<M> {
    matrix: M,
    method: Method,
    iterations: usize,
}

impl Method {
    /// `earlier` are the coarse levels of a like matrix, with its stiffness.
    fn mild(matrix: &impl Coarsen, earlier: Option<(Coarse, f64)>) -> Result<Self, NotConverged> {
        let ssor = Ssor::new(matrix);
        if ssor.stiffness < STIFF {
            Ok(Self::Ssor(ssor))
        } else if ssor.stiffness >= RIGID * (ssor.scales.len() as f64).powi(2) || ssor.stiffness.is_nan() {
            Self::cholesky(matrix)
        } else if let Some(coarse) =
            earlier.and_then(|(coarse, stiffness)| coarse.softened(ssor.stiffness / stiffness, matrix.hierarchy()))
        {
            Ok(Self::Multilevel(ssor, coarse))
        } else {
            Self::multilevel(matrix, ssor)
        }
    }

    fn into_coarse(self) -> Option<(Coarse, f64)> {
        let Self::Multilevel(ssor, coarse) = self else { return None };
        Some((coarse, ssor.stiffness))
    }

    fn multilevel(matrix: &impl Coarsen, ssor: Ssor) -> Result<Self, NotConverged> {
        Coarse::new(&ssor, matrix.hierarchy())
            .map_or_else(|| Self::cholesky(matrix), |coarse| Ok(Self::Multilevel(ssor, coarse)))
    }

    fn cholesky(matrix: &impl Matrix) -> Result<Self, NotConverged> {
        Cholesky::new(Sparse::new(matrix)).map(Self::Cholesky)
    }
}

impl<M: Coarsen> Solver<M> {
    pub fn new(matrix: M, conditioning: Conditioning) -> Result<Self, NotConverged> {
        let method = match conditioning {
            Conditioning::Mild => Method::mild(&matrix, None)?,
            Conditioning::Stiff => Method::cholesky(&matrix)?,
        };
        Ok(Self { matrix, method, iterations: 0 })
    }

    /// Goes on with a mild matrix that differs from this one mostly by a factor on its off-diagonal entries.
    pub fn replace(self, matrix: M) -> Result<Self, NotConverged> {
        let Self { method, iterations, .. } = self;
        let earlier = method.into_coarse();
        Ok(Self { method: Method::mild(&matrix, earlier)?, matrix, iterations })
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
        let (ssor, coarse) = match &self.method {
            Method::Ssor(ssor) => (ssor, None),
            Method::Multilevel(ssor, coarse) => (ssor, Some(coarse)),
            Method::Cholesky(factor) => {
                self.iterations += solve_directly(factor, load, x, tolerance, start)?;
                return Ok(());
            }
        };
        let mut scaled = Scaled::new(ssor, load, x, tolerance, start);
        let outcome = match coarse {
            None => eisenstat::solve(ssor, &|block, residual| scaled.residual(block, residual), SSOR_BUDGET),
            Some(coarse) => {
                conjugate_gradients::solve(coarse.cycle(ssor, self.matrix.hierarchy()), scaled.least_residual())
            }
        };
        match outcome {
            Ok(Correction { values, iterations }) => {
                scaled.correct(&values);
                self.iterations += iterations;
                Ok(())
            }
            Err(iterations) => {
                self.iterations += iterations;
                self.method = match coarse {
                    None => Method::multilevel(&self.matrix, Ssor::new(&self.matrix))?,
                    Some(_) => Method::cholesky(&self.matrix)?,
                };
                self.solve(load, x, tolerance, start)
            }
        }
    }
}

fn solve_directly<const N: usize>(
    factor: &Cholesky,
    load: &[Lanes<N>],
    x: &mut [Lanes<N>],
    tolerance: Lanes<N>,
    start: Start,
) -> Result<usize, NotConverged> {
    let guess = |x: &Lanes<N>| if start == Start::Warm { padded(x) } else { Wide::zeros() };
    let (load, mut solution): (Vec<_>, Vec<_>) = load.iter().map(padded).zip(x.iter().map(guess)).unzip();
    let rounds = factor.solve(&load, &mut solution, Wide::from_fn(|lane, _| tolerance[lane.min(N - 1)]))?;
    for (x, solution) in x.iter_mut().zip(solution) {
        *x = solution.fixed_rows(0) + if start == Start::Warm { Lanes::zeros() } else { *x };
    }
    Ok(rounds)
}
