//! A matrix laid out for Gauss-Seidel sweeps in blocks.
//!
//! Scaled to a unit diagonal, the matrix is `K + Kᵀ − I + E`. `K` is unit lower triangular and couples only the rows
//! of one block; `E` holds the few entries between blocks. Blocks sweep independently, each in cache.

use multiversion::multiversion;
use wide::f32x4;

use super::lanes::{Lanes, Wide, widen};
use super::sparse::JaggedArray;
use super::{BLOCK, Matrix};
use crate::parallel;

/// A sweep diverges where the entries between blocks outweigh the diagonal. So such a row is scaled as if its diagonal
/// were half the sum of those entries and this many diagonals, after Baker, Falgout, Kolev and Yang, "Multigrid
/// smoothers for ultraparallel computing" (2011). Any margin above 1 is safe.
const MARGIN: f64 = 1.3;

/// Entries in a packet. A row has six to the left of its diagonal on average.
const WIDTH: usize = 7;

/// A block's share of a vector.
pub type Slab = [f32x4; BLOCK];

/// A row within its block. It is kept shifted to the top of its bits, so that one mask both proves it in bounds and
/// turns it into an address.
#[derive(Clone, Copy)]
struct Local(u16);

impl Local {
    const SHIFT: u32 = u16::BITS - BLOCK.ilog2();

    #[inline(always)]
    fn new(index: usize) -> Self {
        Self((index << Self::SHIFT) as u16)
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self.0) >> Self::SHIFT
    }
}

/// Part of a row of `K`, padded with zeros: a sweep over packets has no branch to mispredict.
#[derive(Clone, Copy)]
struct Packet {
    row: Local,
    columns: [Local; WIDTH],
    values: [f32; WIDTH],
}

impl Packet {
    /// Zeros that point at distinct rows that are long done, so that no sweep waits for them.
    #[inline(always)]
    fn padding(row: usize) -> Self {
        let columns = std::array::from_fn(|slot| Local::new(row.saturating_sub(64 + slot)));
        Self { row: Local::new(row), columns, values: [0.0; WIDTH] }
    }
}

/// An entry of the matrix, before it is scaled.
#[derive(Clone, Copy)]
struct Entry {
    row: Local,
    column: u32,
    value: f64,
}

/// An entry of `E`.
struct Link {
    row: Local,
    column: u32,
    value: f32,
}

#[derive(Default)]
pub struct Block {
    first: usize,
    packets: Vec<Packet>,
    links: Vec<Link>,
    /// What the diagonal lacks, after the rounding of the other entries, for the rows to add up exactly.
    remainders: Vec<f32>,
    /// Each row's scale over the typical one.
    pub relative_scales: Vec<f32>,
    /// Turns a row's squared preconditioned residual into an estimate of its squared error.
    pub error_weights: Vec<f32>,
}

pub struct Ssor {
    pub blocks: Vec<Block>,
    /// What each row and column was divided by: the root of the diagonal, as a rule.
    pub scales: Vec<f64>,
    /// The root mean square of `scales`.
    pub typical_scale: f64,
    /// `1ᵀ A 1` over the square of `typical_scale`. No error with less energy has a larger mean square.
    pub energy_of_one: f64,
    /// The mean of the diagonal over the row sum, which is about the condition number.
    pub stiffness: f64,
}

impl Ssor {
    pub fn new(matrix: &impl Matrix) -> Self {
        let sums = matrix.row_sums();
        let mut scales = vec![0.0; sums.len()];
        let packed = parallel::map_with(scales.chunks_mut(BLOCK).enumerate(), Vec::new, |left, (k, scales)| {
            Block::pack(matrix, k * BLOCK, scales, left)
        });
        let squares = |row: usize| Lanes::<3>::new(sums[row], scales[row].powi(2), scales[row].powi(2) / sums[row]);
        let [[row_sum, square, stiffness]] = (parallel::sum(sums.len(), squares) / sums.len() as f64).data.0;
        let typical_scale = square.sqrt();
        let blocks = parallel::map(packed, |(block, outside)| block.linked_by(outside, &scales, sums, typical_scale));
        Self { blocks, scales, typical_scale, energy_of_one: row_sum * sums.len() as f64 / square, stiffness }
    }

    /// A block's rows without their scales, diagonal included.
    pub fn unpack(&self, block: usize) -> JaggedArray<(u32, f64)> {
        let (block, mut entries) = (&self.blocks[block], Vec::new());
        let mut add = |row: usize, column: usize, value: f64| {
            entries.push((row as u32, (column as u32, value * self.scales[block.first + row] * self.scales[column])));
        };
        for packet in &block.packets {
            for (&column, &value) in packet.columns.iter().zip(&packet.values).filter(|entry| *entry.1 != 0.0) {
                add(packet.row.index(), block.first + column.index(), value.into());
                add(column.index(), block.first + packet.row.index(), value.into());
            }
        }
        block.links.iter().for_each(|link| add(link.row.index(), link.column as usize, link.value.into()));
        block.remainders.iter().enumerate().for_each(|(row, &rest)| add(row, block.first + row, 1.0 + f64::from(rest)));
        JaggedArray::grouped(block.len(), &entries)
    }
}

impl Block {
    /// Packs the rows from `first` on, and sets their scales. The entries of `E` are returned, since the scales of
    /// other blocks are not known yet. `left` is a buffer.
    fn pack(matrix: &impl Matrix, first: usize, scales: &mut [f64], left: &mut Vec<Entry>) -> (Self, Vec<Entry>) {
        let (mut diagonal, mut outside) = (matrix.row_sums()[first..][..scales.len()].to_vec(), Vec::new());
        left.clear();
        matrix.off_diagonal(first..first + scales.len(), |row, column, value| {
            let entry = Entry { row: Local::new(row - first), column, value };
            diagonal[row - first] -= value;
            if let Some(mirrored) = diagonal.get_mut((column as usize).wrapping_sub(first)) {
                *mirrored -= value;
                left.push(entry);
            } else {
                outside.push(entry);
            }
        });
        let mut bounds: Vec<f64> = diagonal.iter().map(|diagonal| MARGIN / 2.0 * diagonal).collect();
        outside.iter().for_each(|entry| bounds[entry.row.index()] += entry.value.abs() / 2.0);
        for (row, (diagonal, bound)) in diagonal.iter_mut().zip(bounds).enumerate() {
            if bound > *diagonal && *diagonal > 0.0 {
                outside.push(Entry { row: Local::new(row), column: (first + row) as u32, value: *diagonal - bound });
                *diagonal = bound;
            }
        }
        scales.iter_mut().zip(diagonal).for_each(|(scale, diagonal)| *scale = diagonal.sqrt());
        (Self { first, packets: packets(left, first, scales), ..Self::default() }, outside)
    }

    /// Completes a packed block, given the scales and sums of all rows.
    fn linked_by(mut self, outside: Vec<Entry>, scales: &[f64], row_sums: &[f64], typical_scale: f64) -> Self {
        let rows = self.first..scales.len().min(self.first + BLOCK);
        let (own, sums) = (&scales[rows.clone()], &row_sums[rows]);
        let link = |Entry { row, column, value }: Entry| Link {
            row,
            column,
            value: (value / (own[row.index()] * scales[column as usize])) as f32,
        };
        self.links = outside.into_iter().map(link).collect();

        // The scaled matrix times the scales, which stand for a constant.
        let mut image = own.to_vec();
        for packet in &self.packets {
            let (row, mut total) = (packet.row.index(), 0.0);
            for (&column, &value) in packet.columns.iter().zip(&packet.values) {
                image[column.index()] += f64::from(value) * own[row];
                total += f64::from(value) * own[column.index()];
            }
            image[row] += total;
        }
        self.links
            .iter()
            .for_each(|link| image[link.row.index()] += f64::from(link.value) * scales[link.column as usize]);
        let rows = || own.iter().zip(sums);
        self.remainders =
            rows().zip(image).map(|((scale, sum), image)| ((sum - image * scale) / (scale * scale)) as f32).collect();
        self.relative_scales = own.iter().map(|scale| (scale * typical_scale.recip()) as f32).collect();
        // The error of a smooth mode, the slowest kind, is its residual over the row sum.
        self.error_weights =
            rows().map(|(scale, sum)| ((scale * typical_scale / sum).powi(2) as f32).min(1e20)).collect();
        self
    }

    pub fn len(&self) -> usize {
        self.remainders.len()
    }

    /// The terms of this block's rows of `E x`, each with its row.
    #[inline(always)]
    pub fn linked(&self, x: &[f32x4]) -> impl Iterator<Item = (usize, f32x4)> {
        self.links.iter().map(|link| (link.row.index(), x[link.column as usize] * link.value))
    }
}

/// Scales the entries to the left of the diagonal, and sorts them into packets.
fn packets(left: &[Entry], first: usize, scales: &[f64]) -> Vec<Packet> {
    let inverses: Vec<f64> = scales.iter().map(|scale| scale.recip()).collect();
    let mut slots = vec![0u32; scales.len()];
    left.iter().for_each(|entry| slots[entry.row.index()] += 1);
    let total = slots.iter().map(|&count| (count as usize).div_ceil(WIDTH)).sum::<usize>();
    let (mut packets, mut filled) = (vec![Packet::padding(0); total + 2], 0);
    for (row, slot) in slots.iter_mut().enumerate() {
        // Two are written whatever the row needs, which saves a branch.
        let needed = (*slot as usize).div_ceil(WIDTH);
        packets[filled..filled + needed.max(2)].fill(Packet::padding(row));
        (*slot, filled) = ((filled * WIDTH) as u32, filled + needed);
    }
    packets.truncate(total);
    for entry in left {
        let (slot, column) = (&mut slots[entry.row.index()], entry.column as usize - first);
        let (packet, place) = (&mut packets[*slot as usize / WIDTH], *slot as usize % WIDTH);
        packet.columns[place] = Local::new(column);
        packet.values[place] = (entry.value * inverses[entry.row.index()] * inverses[column]) as f32;
        *slot += 1;
    }
    packets
}

impl Packet {
    #[inline(always)]
    fn times(&self, x: &Slab) -> f32x4 {
        let term = |k: usize| x[self.columns[k].index()] * self.values[k];
        ((term(0) + term(1)) + (term(2) + term(3))) + ((term(4) + term(5)) + term(6))
    }

    /// Subtracts the packet, as a column, times `known`.
    #[inline(always)]
    fn eliminate(&self, known: f32x4, y: &mut Slab) {
        for slot in 0..WIDTH {
            y[self.columns[slot].index()] -= known * self.values[slot];
        }
    }
}

/// Replaces `y` by `K⁻¹ y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn sweep_forward(block: &Block, y: &mut Slab) {
    for packet in &block.packets {
        let sum = packet.times(y);
        y[packet.row.index()] -= sum;
    }
}

/// Replaces `y` by `K⁻ᵀ y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn sweep_backward(block: &Block, y: &mut Slab) {
    for packet in block.packets.iter().rev() {
        packet.eliminate(y[packet.row.index()], y);
    }
}

/// Subtracts `(K − I) x` from `y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn subtract_lower(block: &Block, x: &Slab, y: &mut Slab) {
    for packet in &block.packets {
        y[packet.row.index()] -= packet.times(x);
    }
}

/// Subtracts `(Kᵀ − I) x` from `y`.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn subtract_upper(block: &Block, x: &Slab, y: &mut Slab) {
    for packet in block.packets.iter().rev() {
        packet.eliminate(x[packet.row.index()], y);
    }
}

/// Adds a block's rows of the scaled matrix times `x` to `y`, in double precision.
#[multiversion(targets("x86_64+avx+avx2"))]
pub fn add_product(block: &Block, x: impl Fn(usize) -> Wide, y: &mut [Wide]) {
    for link in &block.links {
        y[link.row.index()] += x(link.column as usize) * f64::from(link.value);
    }
    let mut own = bytemuck::zeroed_box::<[Wide; BLOCK]>();
    for (row, (y, &remainder)) in y.iter_mut().zip(&block.remainders).enumerate() {
        own[row] = x(block.first + row);
        *y += own[row] * (1.0 + f64::from(remainder));
    }
    for packet in &block.packets {
        let (here, mut total) = (own[packet.row.index()], Wide::zeros());
        for slot in 0..WIDTH {
            let (column, value) = (packet.columns[slot].index(), f64::from(packet.values[slot]));
            total += own[column] * value;
            y[column] += here * value;
        }
        y[packet.row.index()] += total;
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
pub fn dot(a: &Slab, b: &[Wide]) -> Wide {
    let mut total = Wide::zeros();
    for (&a, b) in a.iter().zip(b) {
        total += widen(a).component_mul(b);
    }
    total
}
