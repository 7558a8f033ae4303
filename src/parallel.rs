//! Work on all threads. No result depends on their number.
//!
//! Prefer these to rayon's iterators. Each use of those compiles its own copy of the scheduler, about 6,000 lines of
//! LLVM IR, where all of these share one, and pay with an indirect call for each task.

use std::mem::MaybeUninit;
use std::ops::{AddAssign, Range};
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::monitor;

/// Light items in a task: enough to hide its cost, and few enough to share out a small mesh.
const CHUNK: usize = 4096;

/// The one copy of the scheduler.
fn run(tasks: usize, work: &(dyn Fn(usize) + Sync)) {
    monitor::share(|checkpoint| {
        (0..tasks).into_par_iter().for_each(|task| {
            checkpoint();
            work(task);
        });
    });
}

/// Does `work` on each task, such as a chunk of a slice. A task should take some microseconds.
pub fn for_each<T: Send>(tasks: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    map(tasks, work);
}

/// Like [`for_each`], with the results in order.
pub fn map<T: Send, U: Send>(tasks: impl IntoIterator<Item = T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    map_any(&mut tasks.into_iter(), &work)
}

/// This and the next two are compiled once for each type of data, and not for each caller.
fn map_any<T: Send, U: Send>(tasks: &mut dyn Iterator<Item = T>, work: &(dyn Fn(T) -> U + Sync)) -> Vec<U> {
    // Each lock is taken once. It only hands the task over to another thread.
    let (mut slots, mut results) = (Vec::new(), Vec::new());
    for task in tasks {
        slots.push(Mutex::new((Some(task), None)));
    }
    run(slots.len(), &|k| {
        let (task, result) = &mut *slots[k].lock().unwrap_or_else(PoisonError::into_inner);
        *result = task.take().map(work);
    });
    for slot in slots {
        if let (_, Some(result)) = slot.into_inner().unwrap_or_else(PoisonError::into_inner) {
            results.push(result);
        }
    }
    results
}

fn map_ranges<U: Send>(count: usize, work: &(dyn Fn(Range<usize>) -> U + Sync)) -> Vec<U> {
    map_any(&mut ranges(count), work)
}

/// `work` gets the index of a chunk's first value too.
pub fn for_chunks<T: Send>(values: &mut [T], length: usize, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    map_any(&mut values.chunks_mut(length).enumerate(), &|(k, chunk)| work(k * length, chunk));
}

/// Like [`map`], and lends each task a buffer that an earlier one may have used.
pub fn map_with<B: Send, T: Send, U: Send>(
    tasks: impl IntoIterator<Item = T>,
    new: impl Fn() -> B + Sync,
    work: impl Fn(&mut B, T) -> U + Sync,
) -> Vec<U> {
    let idle = Mutex::new(Vec::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    map(tasks, |task| {
        let used = idle().pop();
        let mut buffer = used.unwrap_or_else(&new);
        let result = work(&mut buffer, task);
        idle().push(buffer);
        result
    })
}

/// `0..count` in ranges that each make a task of light items.
pub fn ranges(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count.div_ceil(CHUNK)).map(move |k| k * CHUNK..count.min((k + 1) * CHUNK))
}

/// Calls `change` with the index of each value, and the value.
pub fn update<T: Send>(values: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    for_chunks(values, CHUNK, &|first, chunk| {
        for (offset, value) in chunk.iter_mut().enumerate() {
            change(first + offset, value);
        }
    });
}

/// `value` at each index of `0..count`.
pub fn tabulate<T: Send>(count: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = Vec::with_capacity(count);
    update(&mut values.spare_capacity_mut()[..count], |index, slot| *slot = MaybeUninit::new(value(index)));
    // SAFETY: `update` has written each of the first `count` slots, or has unwound past this line.
    unsafe { values.set_len(count) };
    values
}

/// `count` values, in chunks that start as zeros. Clearing each in its own task leaves it in the cache that needs it.
pub fn fill_chunks<T: Zeroable + Send>(count: usize, length: usize, fill: &(dyn Fn(usize, &mut [T]) + Sync)) -> Vec<T> {
    let mut values = Vec::with_capacity(count);
    for_chunks(&mut values.spare_capacity_mut()[..count], length, &|first, chunk| {
        chunk.fill_with(MaybeUninit::zeroed);
        // SAFETY: all of the chunk is zeros, which are a valid `T`.
        fill(first, unsafe { chunk.assume_init_mut() });
    });
    // SAFETY: the chunks cover the first `count` slots, and each has been written, or this line is not reached.
    unsafe { values.set_len(count) };
    values
}

/// Like `bytemuck::zeroed_vec`, on all threads.
pub fn zeros<T: Zeroable + Send>(count: usize) -> Vec<T> {
    fill_chunks(count, CHUNK.div_ceil(size_of::<T>().div_ceil(64)), &|_, _| ())
}

/// What `find` returns over `0..count`, in order.
pub fn select<T: Send>(count: usize, find: impl Fn(usize) -> Option<T> + Sync) -> Vec<T> {
    expand(count, |index, all| {
        if let Some(found) = find(index) {
            all.push(found);
        }
    })
}

/// All that `add` appends for each index of `0..count`, in order.
pub fn expand<T: Send>(count: usize, add: impl Fn(usize, &mut Vec<T>) + Sync) -> Vec<T> {
    joined(map_ranges(count, &|range| {
        let mut part = Vec::new();
        for index in range {
            add(index, &mut part);
        }
        part
    }))
}

fn joined<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}

/// The sum of `term` over `0..count`, in a fixed order.
pub fn sum<T: Zeroable + AddAssign + Send>(count: usize, term: impl Fn(usize) -> T + Sync) -> T {
    let parts = map_ranges(count, &|range| {
        let mut total = T::zeroed();
        for index in range {
            total += term(index);
        }
        total
    });
    let mut total = T::zeroed();
    parts.into_iter().for_each(|part| total += part);
    total
}

/// The sum of `term` over the indices in each of `groups`. It is fast where neighbours mostly share their `group`.
pub fn sums<T: Zeroable + AddAssign + Send>(
    groups: usize,
    count: usize,
    group: impl Fn(usize) -> u32 + Sync,
    term: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let runs = map_ranges(count, &|range| {
        let (mut runs, mut index) = (Vec::new(), range.start);
        while index < range.end {
            let (own, mut total) = (group(index), T::zeroed());
            while index < range.end && group(index) == own {
                total += term(index);
                index += 1;
            }
            runs.push((own, total));
        }
        runs
    });
    let mut totals: Vec<T> = bytemuck::zeroed_vec(groups);
    for (group, total) in joined(runs) {
        totals[group as usize] += total;
    }
    totals
}

/// The values at the given indices.
pub fn pick<T: Copy + Send + Sync>(values: &[T], indices: &[u32]) -> Vec<T> {
    tabulate(indices.len(), |k| values[indices[k] as usize])
}

/// The first value that passes `test`, where there is seldom one: whole chunks are tested without a branch.
pub fn first_where<T: Copy + Sync>(values: &[T], test: impl Fn(T) -> bool + Sync) -> Option<usize> {
    let passed = map(values.chunks(CHUNK), |chunk| chunk.iter().fold(false, |any, &x| any | test(x)));
    let start = CHUNK * passed.into_iter().position(|any| any)?;
    values[start..].iter().position(|&x| test(x)).map(|offset| start + offset)
}

/// Like `[T]::concat`, on all threads: most of its time goes into touching new memory.
pub fn concat<T: Pod + Send + Sync>(parts: &[&[T]]) -> Vec<T> {
    let mut whole = bytemuck::zeroed_vec(parts.iter().map(|part| part.len()).sum());
    let places = split_mut(&mut whole, parts.iter().map(|part| part.len()));
    for_each(places.into_iter().zip(parts), |(place, part)| place.copy_from_slice(part));
    whole
}

/// Cuts `whole` into consecutive pieces of the given lengths.
pub fn split_mut<T>(mut whole: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.map(|length| whole.split_off_mut(..length).unwrap_or_default()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_at_any_length() {
        for count in [0, 1, CHUNK, 3 * CHUNK + 5] {
            let values: Vec<usize> = (0..count).collect();
            assert_eq!(tabulate(count, |k| k), values);
            assert_eq!(map(0..count, |k| k), values);
            assert_eq!(select(2 * count, |k| (k % 2 == 0).then_some(k / 2)), values);
            assert_eq!(sum(count, |k| k), values.iter().sum::<usize>());
            assert_eq!(zeros::<u8>(count), vec![0; count]);
            let is_late = |k: usize| k > 5000;
            let halves = [false, true].map(|late| (0..count).filter(|&k| is_late(k) == late).sum::<usize>());
            assert_eq!(sums(2, count, |k| is_late(k).into(), |k| k), halves);
            assert_eq!(first_where(&values, |k| k + 2 >= count), values.iter().position(|k| k + 2 >= count));
        }
    }
}
