//! Work on long slices, on all threads. No result depends on their number.

use std::ops::AddAssign;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

/// The sum of `term` over `0..count`, in parallel but in a fixed order.
pub fn sum<T: Zeroable + AddAssign + Send>(count: usize, term: impl Fn(usize) -> T + Sync) -> T {
    const CHUNK: usize = 8192;
    let add = |mut total: T, term: T| {
        total += term;
        total
    };
    let chunk = |k: usize| (k * CHUNK..count.min((k + 1) * CHUNK)).map(&term).fold(T::zeroed(), add);
    let sums: Vec<T> = (0..count.div_ceil(CHUNK)).into_par_iter().map(chunk).collect();
    sums.into_iter().fold(T::zeroed(), add)
}

/// The values at the given indices.
pub fn pick<T: Copy + Send + Sync>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.par_iter().map(|&index| values[index as usize]).collect()
}

/// The first value that passes `test`, where there is seldom one: whole blocks are tested without a branch.
pub fn first_where<T: Copy + Sync>(values: &[T], test: impl Fn(T) -> bool + Sync) -> Option<usize> {
    const BLOCK: usize = 1 << 16;
    let start =
        BLOCK * values.par_chunks(BLOCK).position_first(|block| block.iter().fold(false, |any, &x| any | test(x)))?;
    values[start..].iter().position(|&x| test(x)).map(|offset| start + offset)
}

/// Like `[T]::concat`, on all threads: most of its time goes into touching new memory.
pub fn concat<T: Pod + Send + Sync>(parts: &[&[T]]) -> Vec<T> {
    let mut whole = bytemuck::zeroed_vec(parts.iter().map(|part| part.len()).sum());
    let places = split_mut(&mut whole, parts.iter().map(|part| part.len()));
    places.into_par_iter().zip(parts).for_each(|(place, part)| place.copy_from_slice(part));
    whole
}

/// Cuts `whole` into consecutive pieces of the given lengths.
pub fn split_mut<T>(mut whole: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.map(|length| whole.split_off_mut(..length).unwrap_or_default()).collect()
}
