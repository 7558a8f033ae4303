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

/// The relaxation `ω`. From 0.8 to 1.2 the iterations differ by under a tenth; at 1.6 there are a quarter more.
pub const RELAXATION: f32 = 1.0;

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

impl Packet {
    /// Zeros that point at distinct rows that are long done, so that no sweep waits for them.
    #[inline(always)]
    fn padding(row: usize) -> Self {
        let columns = std::array::from_fn(|slot| (row as u16).saturating_sub(64 + slot as u16));
        Self { row: row as u16, columns, values: [0.0; WIDTH] }
    }
}

/// An entry of the matrix, before it is scaled.
#[derive(Clone, Copy)]
struct Entry {
    row: u16,
    column: u32,
    value: f64,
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
    /// `1ᵀ A 1` over the square of `typical_scale`. No error with less energy has a larger mean square.
    pub energy_of_one: f64,
}

#[inline(always)]
fn local(index: u16) -> usize {
    usize::from(index) % BLOCK
}

impl Ssor {
    pub fn new(matrix: &impl Matrix) -> Self {
        let sums = matrix.row_sums();
        let mut scales = vec![0.0; sums.len()];
        let pack =
            |left: &mut Vec<Entry>, (k, scales): (usize, &mut [f64])| Block::pack(matrix, k * BLOCK, scales, left);
        let packed: Vec<_> = scales.par_chunks_mut(BLOCK).enumerate().map_init(Vec::new, pack).collect();
        let link = |(k, (block, outside)): (usize, (Block, Vec<Entry>))| {
            let scaled = |entry: Entry| {
                let value = entry.value / (scales[k * BLOCK + local(entry.row)] * scales[entry.column as usize]);
                Link { row: entry.row, column: entry.column, value: value as f32 }
            };
            Block { links: outside.into_iter().map(scaled).collect(), ..block }
        };
        let blocks = packed.into_par_iter().enumerate().map(link).collect();
        let typical_scale = (scales.iter().map(|scale| scale * scale).sum::<f64>() / sums.len() as f64).sqrt();
        // The error of a smooth mode, the slowest kind, is its residual over the row sum.
        let weight = |(scale, sum): (&f64, &f64)| ((scale * typical_scale / sum).powi(2) as f32).min(1e20);
        let error_weights = scales.par_iter().zip(sums).map(weight).collect();
        let energy_of_one = sums.iter().sum::<f64>() / typical_scale.powi(2);
        Self { blocks, scales, typical_scale, error_weights, energy_of_one }
    }
}

impl Block {
    /// Packs the rows from `first` on, and sets their scales. The entries that lead to other blocks are returned, since
    /// their scales are not known yet. `left` is a buffer.
    fn pack(matrix: &impl Matrix, first: usize, scales: &mut [f64], left: &mut Vec<Entry>) -> (Self, Vec<Entry>) {
        let row_sums = matrix.row_sums()[first..][..scales.len()].to_vec();
        let (mut diagonal, mut outside, mut count) = (row_sums.clone(), Vec::new(), 0);
        matrix.off_diagonal(first..first + scales.len(), |row, column, value| {
            let (row, offset) = (row - first, (column as usize).wrapping_sub(first));
            let entry = Entry { row: row as u16, column, value };
            diagonal[row] -= value;
            if offset >= BLOCK {
                outside.push(entry);
            }
            // Half of the entries are to the left, so a branch on that would be mispredicted.
            match left.get_mut(count) {
                Some(slot) => *slot = entry,
                None => left.push(entry),
            }
            count += usize::from(offset < row);
        });
        let left = &left[..count];
        let inverses: Vec<f64> = diagonal.iter().map(|diagonal| (f64::from(RELAXATION) / diagonal).sqrt()).collect();
        scales.iter_mut().zip(&inverses).for_each(|(scale, inverse)| *scale = inverse.recip());

        let mut slots = vec![0u32; scales.len()];
        left.iter().for_each(|entry| slots[local(entry.row)] += 1);
        let total = slots.iter().map(|&count| (count as usize).div_ceil(WIDTH)).sum::<usize>();
        let (mut packets, mut filled) = (vec![Packet::padding(0); total + 2], 0);
        for (row, slot) in slots.iter_mut().enumerate() {
            // Two are written whatever the row needs, which again saves a branch.
            let needed = (*slot as usize).div_ceil(WIDTH);
            packets[filled..filled + needed.max(2)].fill(Packet::padding(row));
            (*slot, filled) = ((filled * WIDTH) as u32, filled + needed);
        }
        packets.truncate(total);
        for entry in left {
            let (slot, column) = (&mut slots[local(entry.row)], entry.column as usize - first);
            let (packet, place) = (&mut packets[*slot as usize / WIDTH], *slot as usize % WIDTH);
            packet.columns[place] = column as u16;
            packet.values[place] = (entry.value * inverses[local(entry.row)] * inverses[column]) as f32;
            *slot += 1;
        }
        (Self { packets, links: Vec::new(), row_sums }, outside)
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
        for slot in 0..WIDTH {
            y[local(packet.columns[slot])] -= known * packet.values[slot];
        }
    }
}

/// Subtracts this block's rows of `A x` from `residual`, in `f64` and from differences of `x`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn subtract_product<const N: usize>(
    block: &Block,
    first: usize,
    scales: &[f64],
    x: &[Lanes<N>],
    residual: &mut [Lanes<4>; BLOCK],
) {
    let rows = first..first + block.row_sums.len();
    let (own, own_scales) = (&x[rows.clone()], &scales[rows]);
    for packet in &block.packets {
        let row = local(packet.row);
        let (here, scale, mut total) = (padded(&own[row]), own_scales[row], Lanes::zeros());
        for slot in 0..WIDTH {
            let column = local(packet.columns[slot]);
            let flux = (padded(&own[column]) - here) * (f64::from(packet.values[slot]) * scale * own_scales[column]);
            residual[column] += flux;
            total += flux;
        }
        residual[row] -= total;
    }
    for link in &block.links {
        let (row, column) = (local(link.row), link.column as usize);
        residual[row] -= padded(&(x[column] - own[row])) * (f64::from(link.value) * own_scales[row] * scales[column]);
    }
    residual.iter_mut().zip(own).zip(&block.row_sums).for_each(|((residual, x), &sum)| *residual -= padded(x) * sum);
}

/// Fills up with zeros, to the width of a SIMD register.
#[inline(always)]
pub fn padded<const N: usize>(lanes: &Lanes<N>) -> Lanes<4> {
    let lane = |k: usize| if k < N { lanes[k] } else { 0.0 };
    Lanes::<4>::new(lane(0), lane(1), lane(2), lane(3))
}
