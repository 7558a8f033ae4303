//! A matrix laid out for block SSOR sweeps.
//!
//! Scaled to the diagonal `ω`, the matrix is `K + Kᵀ − (2 − ω) I + E`. `K` is unit lower triangular and couples only
//! the rows of one block; `E` holds the few entries between blocks. Blocks sweep independently, each in cache.

use multiversion::multiversion;
use rayon::prelude::*;
use wide::f32x4;

use super::{Lanes, Matrix};

/// Rows in a block. A power of two, so that masking an index proves it in bounds.
pub const BLOCK: usize = 8192;

/// The over-relaxation `ω`.
pub const RELAXATION: f32 = 1.2;

/// Entries in a packet. A row has six to the left of its diagonal on average.
const WIDTH: usize = 7;

/// A block's share of a vector.
pub type Slab = [f32x4; BLOCK];

/// Part of a row of `K`, padded with zeros: a sweep over packets has no branch to mispredict.
#[derive(Clone, Copy)]
struct Packet {
    row: u16,
    columns: [u16; WIDTH],
    values: [f32; WIDTH],
}

/// An entry of `E`.
struct Link {
    row: u16,
    column: u32,
    value: f32,
}

pub struct Block {
    packets: Vec<Packet>,
    links: Vec<Link>,
    row_sums: Vec<f64>,
}

pub struct Ssor {
    pub blocks: Vec<Block>,
    /// `√(diagonal / ω)`: what each row and column was divided by.
    pub scales: Vec<f64>,
    /// The root mean square of `scales`.
    pub typical_scale: f64,
    /// Turns a row's squared preconditioned residual into an estimate of its squared error.
    pub error_weights: Vec<f32>,
}

fn local(index: u16) -> usize {
    usize::from(index) % BLOCK
}

impl Ssor {
    pub fn new(matrix: &impl Matrix) -> Self {
        let sums = matrix.row_sums();
        let mut scales = vec![0.0; sums.len()];
        let mut blocks: Vec<Block> = scales
            .par_chunks_mut(BLOCK)
            .enumerate()
            .map(|(k, scales)| Block::pack(matrix, k * BLOCK, scales))
            .collect();
        blocks.par_iter_mut().enumerate().for_each(|(k, block)| block.make_symmetric(k * BLOCK, &scales));
        let typical_scale = (scales.iter().map(|scale| scale * scale).sum::<f64>() / sums.len() as f64).sqrt();
        // The error of a smooth mode, the slowest kind, is its residual over the row sum.
        let weight = |(scale, sum): (&f64, &f64)| ((scale * typical_scale / sum).powi(2) as f32).min(1e20);
        let error_weights = scales.par_iter().zip(sums).map(weight).collect();
        Self { blocks, scales, typical_scale, error_weights }
    }
}

impl Block {
    /// Reads the rows from `first` on, and divides each by its squared scale, which brings any unit into `f32` range.
    fn pack(matrix: &impl Matrix, first: usize, scales: &mut [f64]) -> Self {
        let row_sums = matrix.row_sums()[first..][..scales.len()].to_vec();
        let (mut packets, mut links) = (Vec::with_capacity(scales.len() * 3 / 2), Vec::new());
        let (mut entries, mut left) = (Vec::new(), Vec::new());
        for (row, scale) in scales.iter_mut().enumerate() {
            entries.clear();
            matrix.off_diagonal(first + row, &mut entries);
            let diagonal = row_sums[row] - entries.iter().map(|entry| entry.1).sum::<f64>();
            let shrink = f64::from(RELAXATION) / diagonal;
            *scale = shrink.sqrt().recip();

            if left.len() < entries.len() + WIDTH {
                left.resize(entries.len() + WIDTH, (0, 0.0));
            }
            let mut count = 0;
            for &(column, value) in &entries {
                let (offset, value) = ((column as usize).wrapping_sub(first), (value * shrink) as f32);
                if offset >= BLOCK {
                    links.push(Link { row: row as u16, column, value });
                }
                left[count] = (offset as u16, value);
                count += usize::from(offset < row);
            }
            // Padding points at distinct rows that are long done, so that no sweep waits for it.
            for slot in 0..WIDTH {
                left[count + slot] = (row.saturating_sub(64 + slot) as u16, 0.0);
            }
            packets.extend(left.as_chunks::<WIDTH>().0[..count.div_ceil(WIDTH)].iter().map(|chunk| Packet {
                row: row as u16,
                columns: chunk.map(|entry| entry.0),
                values: chunk.map(|entry| entry.1),
            }));
        }
        Self { packets, links, row_sums }
    }

    fn make_symmetric(&mut self, first: usize, scales: &[f64]) {
        let own = &scales[first..][..self.row_sums.len()];
        let inverses: Vec<f64> = own.iter().map(|scale| scale.recip()).collect();
        for packet in &mut self.packets {
            let scale = own[local(packet.row)];
            for (value, &column) in packet.values.iter_mut().zip(&packet.columns) {
                *value *= (scale * inverses[local(column)]) as f32;
            }
        }
        for link in &mut self.links {
            link.value *= (own[local(link.row)] / scales[link.column as usize]) as f32;
        }
    }

    pub fn len(&self) -> usize {
        self.row_sums.len()
    }

    /// Adds this block's rows of `E x` to `y`.
    pub fn add_links(&self, x: &[f32x4], y: &mut Slab) {
        for link in &self.links {
            y[local(link.row)] += x[link.column as usize] * link.value;
        }
    }
}

/// Replaces `y` by `K⁻¹ y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn sweep_forward(block: &Block, y: &mut Slab) {
    for packet in &block.packets {
        let term = |k: usize| y[local(packet.columns[k])] * packet.values[k];
        let sum = ((term(0) + term(1)) + (term(2) + term(3))) + ((term(4) + term(5)) + term(6));
        y[local(packet.row)] -= sum;
    }
}

/// Replaces `y` by `K⁻ᵀ y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn sweep_backward(block: &Block, y: &mut Slab) {
    for packet in block.packets.iter().rev() {
        let known = y[local(packet.row)];
        for (&column, &value) in packet.columns.iter().zip(&packet.values) {
            y[local(column)] -= known * value;
        }
    }
}

/// The rows of `load − A x` for the block that starts at `first`, in `f64` and from differences of `x`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn residual(block: &Block, first: usize, scales: &[f64], load: &[Lanes], x: &[Lanes]) -> Vec<Lanes> {
    let rows = first..first + block.row_sums.len();
    let (own, own_scales) = (&x[rows.clone()], &scales[rows.clone()]);
    let mut residual: Vec<Lanes> =
        load[rows].iter().zip(own).zip(&block.row_sums).map(|((load, x), &sum)| load - x * sum).collect();
    // A cold start has no differences.
    if own.iter().any(|x| *x != own[0]) {
        for packet in &block.packets {
            let row = local(packet.row);
            let (here, scale, mut total) = (own[row], own_scales[row], Lanes::zeros());
            for (&column, &value) in packet.columns.iter().zip(&packet.values) {
                let column = local(column);
                let flux = (own[column] - here) * (f64::from(value) * scale * own_scales[column]);
                residual[column] += flux;
                total += flux;
            }
            residual[row] -= total;
        }
    }
    for link in &block.links {
        let (row, column) = (local(link.row), link.column as usize);
        residual[row] -= (x[column] - own[row]) * (f64::from(link.value) * own_scales[row] * scales[column]);
    }
    residual
}
