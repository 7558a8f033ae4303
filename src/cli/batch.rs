//! Works through the inputs: several at once within bounded memory, reported in order, and none stopping another.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, mpsc};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::frames::Job;
use super::memory::Memory;
use super::options::Input;
use super::report::{Printer, Report};
use super::{Status, misuse};
use crate::api::shell::{input_label, is_standard_stream, record};
use crate::api::{Model, Monitor, Progress};

/// Whether a command's memory follows the size of its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Inputs {
    SideBySide,
    OneAtATime,
}

/// The work on one input panicked. The panic's own message is on standard error.
#[derive(Debug, thiserror::Error)]
#[error("this input met a bug in surfcurv")]
pub struct Bug;

/// `work` gets each input once it has been read and cleaned.
pub fn run(options: &Input, inputs: Inputs, work: impl Fn(&Path, Model) -> Result<Report> + Sync) -> Result<Status> {
    let paths = &options.meshes;
    if paths.iter().filter(|path| is_standard_stream(path)).count() > 1 {
        misuse!("standard input can be read only once");
    }
    let jobs = Job::all(options);
    let workers = if inputs == Inputs::SideBySide { rayon::current_num_threads().min(jobs.len()) } else { 1 };
    // Other commands show their own progress.
    let is_followed = workers == 1 && inputs == Inputs::SideBySide && !options.quiet;
    let attempt = |job: &Job| {
        let run = || work(job.path, job.read(options)?);
        if is_followed { with_bar_for_walls(run) } else { run() }
    };
    let process = |job: &Job| {
        record(|| {
            let outcome = catch_unwind(AssertUnwindSafe(|| attempt(job)));
            job.in_frame(outcome.unwrap_or_else(|_| Err(Bug).context(input_label(job.path))))
        })
    };
    let progress = progress_bar(options, jobs.len());
    let mut printer = Printer::new(options);
    let mut print = |index: usize, (outcome, timings)| {
        progress.inc(1);
        progress.suspend(|| printer.print(&jobs[index], outcome, &timings))
    };
    let mut status = Status::Done;
    if workers == 1 {
        progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
        for (index, job) in jobs.iter().enumerate() {
            status = status.max(print(index, process(job))?);
        }
        return Ok(status);
    }

    let (next, memory, (sender, receiver)) = (AtomicUsize::new(0), Memory::default(), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, workers) {
            let (next, memory, process, jobs) = (&next, &memory, &process, &jobs);
            scope.spawn(move || {
                let jobs = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .map_while(|index| Some((index, jobs.get(index)?)));
                // Sending fails once the reader of our output has gone.
                jobs.map(|(index, job)| (index, memory.hold(job.path, || process(job))))
                    .try_for_each(|done| sender.send(done).ok())
            });
        }
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, outcome) in receiver {
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(&due) {
                status = status.max(print(due, outcome)?);
                due += 1;
            }
        }
        progress.finish_and_clear();
        Ok(status)
    })
}

/// It draws only on a terminal.
fn progress_bar(options: &Input, jobs: usize) -> ProgressBar {
    match ProgressStyle::with_template("{bar:40} {pos}/{len} meshes, {eta} left") {
        Ok(style) if !options.quiet => ProgressBar::new(jobs as u64).with_style(style),
        _ => ProgressBar::hidden(),
    }
}

/// Shows a bar once the work turns out to be on labels that touch, which can take a minute.
fn with_bar_for_walls<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    /// In hundredths, the share of a command that making the walls takes.
    const SHARE: f64 = 60.0;
    let bar = Arc::new(OnceLock::<ProgressBar>::new());
    let shown = Arc::clone(&bar);
    let monitor = Monitor::new(move |progress| match progress {
        Progress::Walls { done } => {
            let style = ProgressStyle::with_template("{bar:40} {elapsed} {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            shown.get_or_init(|| ProgressBar::new(100).with_style(style)).set_position((SHARE * done) as u64);
        }
        Progress::Stage(name) if let Some(bar) = shown.get() => {
            // What follows has some twenty stages.
            bar.inc(if (SHARE as u64..97).contains(&bar.position()) { 2 } else { 0 });
            bar.set_message(name);
        }
        _ => {}
    });
    let outcome = monitor.watch(|| Ok(work()));
    bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    outcome?
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Arguments {
        #[command(flatten)]
        input: Input,
    }

    #[test]
    fn a_panic_fails_its_own_input_and_no_other() {
        let names = ["data/noisy_patch.ply", "data/coarse_torus.ply", "data/noisy_patch.ply", "data/coarse_torus.ply"];
        let input = Arguments::parse_from(["surfcurv"].into_iter().chain(names)).input;
        for inputs in [Inputs::SideBySide, Inputs::OneAtATime] {
            let finished = Mutex::new(Vec::new());
            let status = run(&input, inputs, |path, model| {
                assert!(!path.ends_with("noisy_patch.ply"), "this panic is part of the test");
                finished.lock().unwrap().push(path.to_owned());
                Report::new(model.report(), String::new())
            });
            assert_eq!(status.unwrap(), Status::Failed);
            assert_eq!(*finished.lock().unwrap(), [names[1], names[3]].map(Path::new));
        }
    }
}
