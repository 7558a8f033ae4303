//! The matrix of a coarse level, `Pᵀ A P`.
//!
//! It is formed block by block from the packed matrix, so that neither `A` nor `A P` is ever held whole in double
//! precision, as a library's sparse product would need.

use super::interpolation::Interpolation;
use super::sparse::{Accumulator, JaggedArray, Sparse};
use super::ssor::Ssor;
use crate::parallel;

pub fn product(matrix: &Ssor, interpolation: &Interpolation) -> Sparse {
    let count = interpolation.coarse_count;
    let sums = || Accumulator::new(count);
    let shares =
        parallel::map_with(0..matrix.blocks.len(), sums, |sums, block| share(matrix, interpolation, block, sums));

    let (mut sources, mut row_sums) = (Vec::new(), vec![0.0; count]);
    for (block, (part, share)) in interpolation.parts.iter().zip(&shares).enumerate() {
        sources.extend(part.coarse.iter().enumerate().map(|(place, &row)| (row, (block, place))));
        part.coarse.iter().zip(&share.row_sums).for_each(|(&row, sum)| row_sums[row as usize] += sum);
    }
    let sources = JaggedArray::grouped(count, &sources);
    let rows = JaggedArray::accumulate(count, count, |row, sums| {
        for &(block, place) in sources.get(row) {
            sums.add(1.0, shares[block].rows.get(place).iter().copied().filter(|entry| entry.0 as usize != row));
        }
    });
    Sparse { rows, row_sums }
}

/// What a block of fine rows adds to the coarse rows that it depends on.
struct Share {
    rows: JaggedArray<(u32, f64)>,
    /// `Pᵀ A 1`, since `P` reproduces constants.
    row_sums: Vec<f64>,
}

fn share(matrix: &Ssor, interpolation: &Interpolation, block: usize, sums: &mut Accumulator) -> Share {
    let (part, fine) = (&interpolation.parts[block], matrix.unpack(block));
    let (mut image, mut weights) = (JaggedArray::new(), Vec::new());
    for (row, stencil) in part.stencils.iter().enumerate() {
        for &(column, value) in fine.get(row) {
            sums.add(value, interpolation.row(column as usize));
        }
        image.push(sums.drain());
        weights.extend(
            stencil
                .entries()
                .filter(|entry| entry.1 != 0.0)
                .map(|(place, weight)| (u32::from(place), (row as u32, weight))),
        );
    }

    let row_sums: Vec<f64> = (0..fine.len()).map(|row| fine.get(row).iter().map(|entry| entry.1).sum()).collect();
    let transpose = JaggedArray::grouped(part.coarse.len(), &weights);
    let mut share = Share { rows: JaggedArray::new(), row_sums: Vec::new() };
    for column in (0..transpose.len()).map(|place| transpose.get(place)) {
        for &(row, weight) in column {
            sums.add(weight, image.get(row as usize).iter().copied());
        }
        share.rows.push(sums.drain());
        share.row_sums.push(column.iter().map(|&(row, weight)| weight * row_sums[row as usize]).sum());
    }
    share
}
