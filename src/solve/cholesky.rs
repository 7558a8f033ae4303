//! A sparse Cholesky factor, as the preconditioner of an iteration that checks its own result.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Mat, Side};
use rayon::prelude::*;

use super::ssor::BLOCK;
use super::{Lanes, Matrix, NotConverged};

/// Each round gains as many digits as the conditioning leaves, so a few suffice or none will.
const MAX_ROUNDS: usize = 30;

pub struct Cholesky {
    /// The whole symmetric matrix, so that its columns are its rows.
    matrix: SparseColMat<usize, f64>,
    row_sums: Vec<f64>,
    factor: Llt<usize, f64>,
}

impl Cholesky {
    pub fn new(source: &impl Matrix) -> Result<Self, NotConverged> {
        let row_sums = source.row_sums().to_vec();
        let unknowns = row_sums.len();
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for first in (0..unknowns).step_by(BLOCK) {
            let sums = &row_sums[first..unknowns.min(first + BLOCK)];
            let mut rows = vec![Vec::new(); sums.len()];
            source
                .off_diagonal(first..first + sums.len(), |row, column, value| rows[row - first].push((column, value)));
            for ((mut entries, sum), row) in rows.into_iter().zip(sums).zip(first as u32..) {
                entries.push((row, sum - entries.iter().map(|entry| entry.1).sum::<f64>()));
                entries.sort_by_key(|entry| entry.0);
                for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
                    indices.push(repeats[0].0 as usize);
                    values.push(repeats.iter().map(|entry| entry.1).sum());
                }
                starts.push(indices.len());
            }
        }
        let pattern = SymbolicSparseColMat::new_checked(unknowns, unknowns, starts, None, indices);
        let matrix = SparseColMat::new(pattern, values);
        let factor = matrix
            .sp_cholesky(Side::Lower)
            .map_err(|_| NotConverged { unknowns, cause: "it is too ill-conditioned to factor; try less smoothing" })?;
        Ok(Self { matrix, row_sums, factor })
    }

    /// Corrects `solution` until a correction is within `tolerance`, and returns the rounds taken.
    pub fn solve<const N: usize>(
        &self,
        load: &[Lanes<N>],
        solution: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<usize, NotConverged> {
        let unknowns = load.len();
        for round in 1..=MAX_ROUNDS {
            let residual: Vec<Lanes<N>> =
                load.par_iter().enumerate().map(|(row, load)| load - self.row_times(row, solution)).collect();
            let mut correction = Mat::from_fn(unknowns, N, |row, lane| residual[row][lane]);
            self.factor.solve_in_place(&mut correction);
            let mut square = Lanes::<N>::zeros();
            for (row, value) in solution.iter_mut().enumerate() {
                let change = Lanes::<N>::from_fn(|lane, _| correction[(row, lane)]);
                *value += change;
                square += change.component_div(&tolerance).map(|share| share * share);
            }
            if square.iter().all(|&square| square <= unknowns as f64) {
                return Ok(round);
            }
        }
        Err(NotConverged { unknowns, cause: "rounding errors exceed the tolerance; try less smoothing" })
    }

    fn row_times<const N: usize>(&self, row: usize, x: &[Lanes<N>]) -> Lanes<N> {
        let entries = self.matrix.row_idx_of_col(row).zip(self.matrix.val_of_col(row));
        entries.fold(x[row] * self.row_sums[row], |sum, (column, &value)| sum + (x[column] - x[row]) * value)
    }
}
