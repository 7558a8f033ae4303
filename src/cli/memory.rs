//! Keeps a batch within its memory, by making inputs wait for one another.

use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::api::Format;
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
        let bytes = weight(input);
        let is_full = |taken: &mut u64| *taken + bytes > BYTES_AT_ONCE;
        *self.freed.wait_while(self.taken(), is_full).unwrap_or_else(PoisonError::into_inner) += bytes;
        let _room = Room { memory: self, bytes };
        work()
    }

    fn taken(&self) -> MutexGuard<'_, u64> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives its bytes back when it is dropped, however the work ends.
struct Room<'a> {
    memory: &'a Memory,
    bytes: u64,
}

impl Drop for Room<'_> {
    fn drop(&mut self) {
        *self.memory.taken() -= self.bytes;
        self.memory.freed.notify_all();
    }
}

/// About the bytes that a file holds. A stream may hold any number.
fn weight(path: &Path) -> u64 {
    // A packed mask is far smaller than its surface.
    let is_image = sniff(path).is_some_and(|format| format.is_image());
    let packing = if is_image { 50 } else { 1 } * if is_gz(path) || sniff(path) == Some(Format::Mgh) { 5 } else { 1 };
    let size = path.metadata().ok().filter(|found| found.is_file()).map(|found| found.len().saturating_mul(packing));
    size.map_or(BYTES_AT_ONCE, |size| size.min(BYTES_AT_ONCE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_panics_gives_its_room_back() {
        let memory = Memory::default();
        let outcome = std::panic::catch_unwind(|| memory.hold(Path::new("-"), || panic!("this is part of the test")));
        assert!(outcome.is_err() && *memory.taken() == 0);
    }
}
