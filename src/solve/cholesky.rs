//! A sparse Cholesky factor, for systems that are small or that no iteration solves.
//!
//! Each separator of a nested dissection is eliminated in a dense *front*, which passes its Schur complement on to its
//! parent: Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear equations" (1983).

use std::ops::Range;

use multiversion::multiversion;

use super::dissection::Dissection;
use super::sparse::{JaggedArray, Sparse};
use super::{Lanes, NotConverged};
use crate::parallel;

/// Each round gains as many digits as the conditioning leaves, so a few suffice or none will.
const MAX_ROUNDS: usize = 30;

/// Columns that are eliminated together, so that they stay in cache while they update the rest of a front.
const PANEL: usize = 32;

/// Columns that one task updates.
const TASK: usize = 128;

pub struct Cholesky {
    matrix: Sparse,
    /// The unknowns in their order of elimination. An unknown's place in it is its *rank*.
    order: Vec<u32>,
    /// Children come before their parents.
    fronts: Vec<Front>,
}

/// Some consecutive columns of the factor.
struct Front {
    /// The ranks of its rows, ascending. The first `pivots` are those of its columns.
    ranks: Vec<u32>,
    pivots: usize,
    /// Column by column. Only the lower triangle counts.
    values: Vec<f64>,
}

/// What eliminating a subtree adds to the rows and columns of later `ranks`.
struct Complement {
    ranks: Vec<u32>,
    values: Vec<f64>,
}

impl Cholesky {
    pub fn new(matrix: Sparse) -> Result<Self, NotConverged> {
        let unknowns = matrix.rows.len();
        let mut graph = JaggedArray::new();
        (0..unknowns).for_each(|row| graph.push(matrix.rows.get(row).iter().map(|entry| entry.0)));
        let dissection = Dissection::new(&graph, (0..unknowns as u32).collect());
        let (mut order, mut ranks) = (Vec::new(), vec![0; unknowns]);
        dissection.list(&mut order);
        order.iter().zip(0..).for_each(|(&unknown, rank)| ranks[unknown as usize] = rank);
        let (fronts, _) = factor(&matrix, &ranks, &dissection)
            .ok_or(NotConverged { unknowns, cause: "it is too ill-conditioned to factor; try less smoothing" })?;
        Ok(Self { matrix, order, fronts })
    }

    /// Corrects `solution` until a correction is within `tolerance`, and returns the rounds taken.
    pub fn solve(
        &self,
        load: &[Lanes<4>],
        solution: &mut [Lanes<4>],
        tolerance: Lanes<4>,
    ) -> Result<usize, NotConverged> {
        let unknowns = load.len();
        for round in 1..=MAX_ROUNDS {
            let mut changes: Vec<_> =
                (0..unknowns).map(|row| load[row] - self.matrix.row_times(row, solution)).collect();
            self.substitute(&mut changes);
            solution.iter_mut().zip(&changes).for_each(|(value, change)| *value += change);
            let squares = changes.iter().map(|change| change.component_div(&tolerance).map(|share| share * share));
            if squares.sum::<Lanes<4>>().iter().all(|&square| square <= unknowns as f64) {
                return Ok(round);
            }
        }
        Err(NotConverged { unknowns, cause: "rounding errors exceed the tolerance; try less smoothing" })
    }

    /// Replaces `x` by `L⁻ᵀ L⁻¹ x`.
    pub fn substitute(&self, x: &mut [Lanes<4>]) {
        let mut y: Vec<_> = self.order.iter().map(|&unknown| x[unknown as usize]).collect();
        for front in &self.fronts {
            for (rank, diagonal, below) in (0..front.pivots).map(|pivot| front.column(pivot)) {
                let known = y[rank] / diagonal;
                y[rank] = known;
                below.for_each(|(row, value)| y[row] -= known * value);
            }
        }
        for front in self.fronts.iter().rev() {
            for (rank, diagonal, below) in (0..front.pivots).rev().map(|pivot| front.column(pivot)) {
                y[rank] = below.fold(y[rank], |rest, (row, value)| rest - y[row] * value) / diagonal;
            }
        }
        self.order.iter().zip(y).for_each(|(&unknown, value)| x[unknown as usize] = value);
    }
}

impl Front {
    /// A column's rank, its diagonal, and the ranks and values of the entries below that.
    #[inline(always)]
    fn column(&self, pivot: usize) -> (usize, f64, impl Iterator<Item = (usize, f64)>) {
        let (ranks, values) = (&self.ranks[pivot..], &self.values[pivot * self.ranks.len() + pivot..]);
        let below = ranks[1..].iter().zip(&values[1..]).map(|(&rank, &value)| (rank as usize, value));
        (ranks[0] as usize, values[0], below)
    }
}

/// Eliminates a subtree, unless a pivot is not positive.
fn factor(matrix: &Sparse, rank_of: &[u32], tree: &Dissection) -> Option<(Vec<Front>, Complement)> {
    let (mut fronts, mut complements) = (Vec::new(), Vec::new());
    if let Some([near, far]) = tree.halves.as_deref() {
        let (near, far) = rayon::join(|| factor(matrix, rank_of, near), || factor(matrix, rank_of, far));
        for (below, complement) in [near?, far?] {
            fronts.extend(below);
            complements.push(complement);
        }
    }
    let (ranks, mut values) = assemble(matrix, rank_of, &tree.separator, complements);
    let (size, pivots) = (ranks.len(), tree.separator.len());
    for first in (0..pivots).step_by(PANEL) {
        eliminate(&mut values, size, first..pivots.min(first + PANEL))?;
    }
    let mut complement = Complement { ranks: ranks[pivots..].to_vec(), values: Vec::new() };
    (pivots..size).for_each(|column| complement.values.extend(&values[column * size..][column..size]));
    fronts.push(Front { ranks, pivots, values: values[..pivots * size].to_vec() });
    Some((fronts, complement))
}

/// The ranks and the dense lower triangle of a front: the separator's own entries, and its children's complements.
fn assemble(matrix: &Sparse, rank_of: &[u32], separator: &[u32], children: Vec<Complement>) -> (Vec<u32>, Vec<f64>) {
    let lower = |unknown: u32| {
        let (own, entries) = (rank_of[unknown as usize], matrix.rows.get(unknown as usize));
        let diagonal = matrix.row_sums[unknown as usize] - entries.iter().map(|entry| entry.1).sum::<f64>();
        let ranked = entries.iter().map(|&(column, value)| (rank_of[column as usize], value));
        ranked.filter(move |entry| entry.0 > own).chain([(own, diagonal)])
    };
    let mut ranks: Vec<u32> = separator.iter().flat_map(|&unknown| lower(unknown)).map(|entry| entry.0).collect();
    children.iter().for_each(|child| ranks.extend(&child.ranks));
    ranks.sort_unstable();
    ranks.dedup();

    let (size, place) = (ranks.len(), |rank: u32| ranks.partition_point(|&other| other < rank));
    let mut values = vec![0.0; size * size];
    for (column, &unknown) in separator.iter().enumerate() {
        lower(unknown).for_each(|(rank, value)| values[column * size + place(rank)] += value);
    }
    for child in children {
        let (places, mut updates) =
            (child.ranks.iter().map(|&rank| place(rank)).collect::<Vec<_>>(), child.values.iter());
        for (k, column) in places.iter().enumerate() {
            places[k..].iter().zip(&mut updates).for_each(|(row, update)| values[column * size + row] += update);
        }
    }
    (ranks, values)
}

/// Factors a panel of a dense matrix of `size` rows, and updates the columns after it.
fn eliminate(values: &mut [f64], size: usize, pivots: Range<usize>) -> Option<()> {
    let (panel, later) = values[pivots.start * size..].split_at_mut(pivots.len() * size);
    for (k, pivot) in pivots.clone().enumerate() {
        let (earlier, column) = panel[..(k + 1) * size].split_at_mut(k * size);
        update(column, pivot, earlier);
        let scale = Some(column[pivot]).filter(|&diagonal| diagonal > 0.0)?.sqrt().recip();
        column[pivot..].iter_mut().for_each(|value| *value *= scale);
    }
    parallel::for_each(later.chunks_mut(TASK * size).zip((pivots.end..).step_by(TASK)), |(columns, first)| {
        columns.chunks_mut(size).zip(first..).for_each(|(column, diagonal)| update(column, diagonal, panel));
    });
    Some(())
}

/// Subtracts the finished columns of `panel` from `column`, from its diagonal in row `first` down.
#[multiversion(targets("x86_64+avx+avx2"))]
fn update(column: &mut [f64], first: usize, panel: &[f64]) {
    let (size, column) = (column.len(), &mut column[first..]);
    // Four at a time, since storing the column costs more than the arithmetic.
    let mut fours = panel.chunks_exact(4 * size);
    for four in &mut fours {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| &four[k * size + first..][..column.len()]);
        let weights = [a[0], b[0], c[0], d[0]];
        for (row, value) in column.iter_mut().enumerate() {
            *value -= (a[row] * weights[0] + b[row] * weights[1]) + (c[row] * weights[2] + d[row] * weights[3]);
        }
    }
    for one in fours.remainder().chunks_exact(size) {
        column.iter_mut().zip(&one[first..]).for_each(|(value, other)| *value -= other * one[first]);
    }
}
