//! Matrices that are stored row by row.

use std::ops::Range;

use super::{BLOCK, Lanes, Matrix, is_visited};
use crate::parallel;

/// Lists of any length, end to end.
#[derive(Clone)]
pub struct JaggedArray<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> JaggedArray<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// Sorts items into `count` lists by their keys, and keeps their order within each.
    pub fn grouped(count: usize, keyed: &[(u32, T)]) -> Self {
        let mut starts = vec![0; count + 2];
        keyed.iter().for_each(|&(key, _)| starts[key as usize + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut items: Vec<T> = keyed.iter().map(|pair| pair.1).collect();
        for &(key, item) in keyed {
            let next = &mut starts[key as usize + 1];
            items[*next] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    /// `count` lists, each of which `fill` puts into an empty vector.
    pub fn tabulate(count: usize, fill: impl Fn(usize, &mut Vec<T>) + Sync) -> Self
    where
        T: Send,
    {
        Self::concat(parallel::map(parallel::ranges(count), |range| {
            let (mut lists, mut list) = (Self::new(), Vec::new());
            for index in range {
                fill(index, &mut list);
                lists.push(list.drain(..));
            }
            lists
        }))
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let mut whole = Self::new();
        whole.items.reserve_exact(parts.iter().map(|part| part.items.len()).sum());
        for part in parts {
            whole.starts.extend(part.starts[1..].iter().map(|start| start + whole.items.len()));
            whole.items.extend(part.items);
        }
        whole
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl JaggedArray<u32> {
    /// The indices that have each of `count` keys.
    pub fn members(count: usize, keys: &[u32]) -> Self {
        Self::grouped(count, &keys.iter().copied().zip(0..).collect::<Vec<_>>())
    }
}

impl JaggedArray<(u32, f64)> {
    /// The rows of a matrix, each of which `fill` adds up.
    pub fn accumulate(rows: usize, columns: usize, fill: impl Fn(usize, &mut Accumulator) + Sync) -> Self {
        Self::concat(parallel::map_with(
            parallel::ranges(rows),
            || Accumulator::new(columns),
            |sums, rows| {
                let mut lists = Self::new();
                for row in rows {
                    fill(row, sums);
                    lists.push(sums.drain());
                }
                lists
            },
        ))
    }
}

/// Adds up a sparse row in time that depends only on its entries, as in Gustavson's sparse product (1978).
pub struct Accumulator {
    values: Vec<f64>,
    /// The first `count` are the columns that the row has so far.
    columns: Vec<u32>,
    count: usize,
}

/// No sum comes to this once a positive zero has been added, so it marks the columns that a row lacks.
const ABSENT: f64 = -0.0;

impl Accumulator {
    pub fn new(columns: usize) -> Self {
        Self { values: vec![ABSENT; columns], columns: vec![0; columns + 1], count: 0 }
    }

    /// Adds `factor` times some entries. Whether a column is new cannot be predicted, so there is no branch on that.
    #[inline(always)]
    pub fn add(&mut self, factor: f64, entries: impl IntoIterator<Item = (u32, f64)>) {
        let (values, columns, mut count) = (&mut self.values[..], &mut self.columns[..], self.count);
        for (column, value) in entries {
            let sum = &mut values[column as usize];
            columns[count] = column;
            count += usize::from(sum.to_bits() == ABSENT.to_bits());
            *sum += factor * value + 0.0;
        }
        self.count = count;
    }

    /// Takes out the row, and starts the next.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        let columns = self.columns[..std::mem::take(&mut self.count)].iter();
        columns.map(|&column| (column, std::mem::replace(&mut self.values[column as usize], ABSENT)))
    }
}

/// A symmetric matrix in double precision.
#[derive(Clone)]
pub struct Sparse {
    /// The columns and values of each row, without its diagonal.
    pub rows: JaggedArray<(u32, f64)>,
    pub row_sums: Vec<f64>,
}

impl Sparse {
    pub fn new(source: &impl Matrix) -> Self {
        let row_sums = source.row_sums().to_vec();
        let block = |block: usize| {
            let (rows, mut entries) = (block * BLOCK..row_sums.len().min((block + 1) * BLOCK), Vec::new());
            source.off_diagonal(rows.clone(), |row, column, value| {
                entries.push(((row % BLOCK) as u32, (column, value)));
                if rows.contains(&(column as usize)) {
                    entries.push((column % BLOCK as u32, (row as u32, value)));
                }
            });
            JaggedArray::grouped(rows.len(), &entries)
        };
        let blocks = parallel::map(0..row_sums.len().div_ceil(BLOCK), block);
        Self { rows: JaggedArray::concat(blocks), row_sums }
    }

    /// One row of `A x`, from differences of `x`, so that a stiff row does not magnify rounding.
    pub fn row_times(&self, row: usize, x: &[Lanes<4>]) -> Lanes<4> {
        let add = |sum: Lanes<4>, &(column, value): &(u32, f64)| sum + (x[column as usize] - x[row]) * value;
        self.rows.get(row).iter().fold(x[row] * self.row_sums[row], add)
    }
}

impl Matrix for Sparse {
    fn row_sums(&self) -> &[f64] {
        &self.row_sums
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        for row in rows.clone() {
            let visited = self.rows.get(row).iter().filter(|entry| is_visited(&rows, row, entry.0));
            visited.for_each(|&(column, value)| visit(row, column, value));
        }
    }
}
