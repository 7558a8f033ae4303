//! Wall time by stage, for `--timings`. Each thread keeps its own record, so the files of a batch do not mix.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use crate::monitor::{self, Progress};

/// Each stage with its total time, in order of first appearance.
pub type Timings = Vec<(&'static str, Duration)>;

thread_local! {
    static RECORD: RefCell<Option<Timings>> = const { RefCell::new(None) };
}

/// Runs `work`, and returns the stages that it went through.
pub fn record<T>(work: impl FnOnce() -> T) -> (T, Timings) {
    RECORD.set(Some(Vec::new()));
    (work(), RECORD.take().unwrap_or_default())
}

/// Runs `work` as a stage. Stages within it count as part of it.
pub fn stage<T>(name: &'static str, work: impl FnOnce() -> T) -> T {
    let started = begin(name);
    let result = work();
    end(name, started);
    result
}

fn begin(name: &'static str) -> Option<(Timings, Instant)> {
    monitor::announce(Progress::Stage(name));
    RECORD.take().map(|timings| (timings, Instant::now()))
}

fn end(name: &'static str, started: Option<(Timings, Instant)>) {
    let Some((mut timings, start)) = started else { return };
    match timings.iter_mut().find(|stage| stage.0 == name) {
        Some(stage) => stage.1 += start.elapsed(),
        None => timings.push((name, start.elapsed())),
    }
    RECORD.set(Some(timings));
}
