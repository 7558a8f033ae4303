//! Keeps a batch within its memory, by making inputs wait for one another.

use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::api::shell::{is_gz, sniff};

/// Files of this many bytes in all are worked on at once, in about 1 GB. A larger one has the cores to itself.
const BYTES_AT_ONCE: u64 = 48 << 20;

#[derive(Default)]
pub struct Memory {
    taken: Mutex<u64>,
    freed: Condvar,
}

impl Memory {
    /// Waits until there is room for an input, and holds that room during `work`.
    pub fn hold<T>(&self, input: &Path, work: impl FnOnce() -> T) -> T {
        let (bytes, taken) = (weight(input), || self.taken.lock().unwrap_or_else(PoisonError::into_inner));
        let is_full = |taken: &mut u64| *taken + bytes > BYTES_AT_ONCE;
        *self.freed.wait_while(taken(), is_full).unwrap_or_else(PoisonError::into_inner) += bytes;
        let result = work();
        *taken() -= bytes;
        self.freed.notify_all();
        result
    }
}

/// About the bytes that a file holds. A stream may hold any number.
fn weight(path: &Path) -> u64 {
    // A packed mask is far smaller than its surface.
    let is_image = sniff(path).is_some_and(|format| format.is_image());
    let packing = if is_image { 50 } else { 1 } * if is_gz(path) { 5 } else { 1 };
    let size = path.metadata().ok().filter(|found| found.is_file()).map(|found| found.len().saturating_mul(packing));
    size.map_or(BYTES_AT_ONCE, |size| size.min(BYTES_AT_ONCE))
}
