//! A sparse Cholesky factor, as the preconditioner of an iteration that checks its own result.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Mat, Side};
use rayon::prelude::*;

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
        let (mut starts, mut indices, mut values, mut entries) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for (row, sum) in row_sums.iter().enumerate() {
            entries.clear();
            source.off_diagonal(row, &mut entries);
            entries.push((row as u32, sum - entries.iter().map(|entry| entry.1).sum::<f64>()));
            entries.sort_by_key(|entry| entry.0);
            for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
                indices.push(repeats[0].0 as usize);
                values.push(repeats.iter().map(|entry| entry.1).sum());
            }
            starts.push(indices.len());
        }
        let pattern = SymbolicSparseColMat::new_checked(unknowns, unknowns, starts, None, indices);
        let matrix = SparseColMat::new(pattern, values);
        let factor = matrix
            .sp_cholesky(Side::Lower)
            .map_err(|_| NotConverged { unknowns, cause: "it is too ill-conditioned to factor; try less smoothing" })?;
        Ok(Self { matrix, row_sums, factor })
    }

    /// Corrects `solution` until a correction is within `tolerance`, and returns the rounds taken.
    pub fn solve(&self, load: &[Lanes], solution: &mut [Lanes], tolerance: Lanes) -> Result<usize, NotConverged> {
        let unknowns = load.len();
        for round in 1..=MAX_ROUNDS {
            let residual: Vec<Lanes> =
                load.par_iter().enumerate().map(|(row, load)| load - self.row_times(row, solution)).collect();
            let mut correction = Mat::from_fn(unknowns, 4, |row, lane| residual[row][lane]);
            self.factor.solve_in_place(&mut correction);
            let mut square = Lanes::zeros();
            for (row, value) in solution.iter_mut().enumerate() {
                let change = Lanes::from_fn(|lane, _| correction[(row, lane)]);
                *value += change;
                square += change.component_div(&tolerance).map(|share| share * share);
            }
            if square.iter().all(|&square| square <= unknowns as f64) {
                return Ok(round);
            }
        }
        Err(NotConverged { unknowns, cause: "rounding errors exceed the tolerance; try less smoothing" })
    }

    fn row_times(&self, row: usize, x: &[Lanes]) -> Lanes {
        let entries = self.matrix.row_idx_of_col(row).zip(self.matrix.val_of_col(row));
        entries.fold(x[row] * self.row_sums[row], |sum, (column, &value)| sum + (x[column] - x[row]) * value)
    }
}
