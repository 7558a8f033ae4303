//! Between the caller's unknowns and those of the iterations, in which the diagonal and the tolerance are 1.

use super::lanes::{Lanes, Wide, padded, widen};
use super::ssor::{self, Slab, Ssor};
use super::{BLOCK, Start};
use crate::parallel;

/// One solve with a scaled matrix.
pub struct Scaled<'a, const N: usize> {
    matrix: &'a Ssor,
    load: &'a [Lanes<N>],
    x: &'a mut [Lanes<N>],
    start: Start,
    unit: Lanes<N>,
    per_unit: Wide,
    /// 1 in the lanes where the correction adds to `x`, and 0 where it replaces it.
    kept: Wide,
}

impl<'a, const N: usize> Scaled<'a, N> {
    pub fn new(
        matrix: &'a Ssor,
        load: &'a [Lanes<N>],
        x: &'a mut [Lanes<N>],
        tolerance: Lanes<N>,
        start: Start,
    ) -> Self {
        let unit = tolerance * matrix.typical_scale;
        Self { matrix, load, x, start, unit, per_unit: padded(&unit.map(f64::recip)), kept: Wide::repeat(1.0) }
    }

    #[inline(always)]
    fn load(&self, row: usize) -> Wide {
        padded(&self.load[row]).component_mul(&self.per_unit) * self.matrix.scales[row].recip()
    }

    #[inline(always)]
    fn guess(&self, row: usize) -> Wide {
        padded(&self.x[row]).component_mul(&self.per_unit) * self.matrix.scales[row]
    }

    /// Fills in a block of the first residual.
    pub fn residual(&self, block: usize, residual: &mut [Wide]) {
        residual.iter_mut().zip(block * BLOCK..).for_each(|(residual, row)| *residual = self.load(row));
        if self.start == Start::Warm {
            ssor::add_product(&self.matrix.blocks[block], |row| -self.guess(row), residual);
        }
    }

    /// The first residual, after dropping the guess in each lane where zero has an error of less energy.
    ///
    /// That is so of a noisy guess on a stiff system. The multilevel cycle finds a smooth solution from nothing in half
    /// the iterations that it takes to remove the noise.
    pub fn least_residual(&mut self) -> Vec<Wide> {
        let mut residual: Vec<Wide> = parallel::zeros(self.load.len());
        parallel::for_each(residual.chunks_mut(BLOCK).enumerate(), |(block, residual)| self.residual(block, residual));
        if self.start == Start::Warm {
            let gain =
                parallel::sum(residual.len(), |row| self.guess(row).component_mul(&(self.load(row) + residual[row])));
            self.kept = gain.map(|gain| f64::from(gain >= 0.0));
            let dropped = self.kept.map(|kept| 1.0 - kept);
            parallel::update(&mut residual, |row, residual| {
                *residual = residual.component_mul(&self.kept) + self.load(row).component_mul(&dropped);
            });
        }
        residual
    }

    pub fn correct(self, correction: &[Slab]) {
        let (kept, scales) = (self.kept.fixed_rows::<N>(0), &self.matrix.scales);
        parallel::update(self.x, |row, x| {
            let change = widen(correction.as_flattened()[row]).fixed_rows::<N>(0).component_mul(&self.unit);
            *x = x.component_mul(&kept) + change * scales[row].recip();
        });
    }
}
