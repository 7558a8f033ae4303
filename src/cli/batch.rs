//! Works through the inputs: several at once within bounded memory, reported in order, and none stopping another.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::memory::Memory;
use super::options::Input;
use super::report::{self, Report};
use super::{Status, misuse};
use crate::api::Model;
use crate::api::shell::{input_label, is_standard_stream, record};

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
    let attempt = |path: &Path| work(path, Model::read_with(path, &options.image, &options.cleaning)?);
    let process = |path: &Path| {
        record(|| {
            catch_unwind(AssertUnwindSafe(|| attempt(path))).unwrap_or_else(|_| Err(Bug).context(input_label(path)))
        })
    };
    let progress = progress_bar(options);
    let print = |index: usize, (outcome, timings)| {
        progress.inc(1);
        progress.suspend(|| report::print(options, &paths[index], outcome, &timings))
    };
    let workers = if inputs == Inputs::SideBySide { rayon::current_num_threads().min(paths.len()) } else { 1 };
    let mut status = Status::Done;
    if workers == 1 {
        progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
        for (index, path) in paths.iter().enumerate() {
            status = status.max(print(index, process(path))?);
        }
        return Ok(status);
    }

    let (next, memory, (sender, receiver)) = (AtomicUsize::new(0), Memory::default(), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, workers) {
            let (next, memory, process) = (&next, &memory, &process);
            scope.spawn(move || {
                let jobs = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .map_while(|index| Some((index, paths.get(index)?)));
                // Sending fails once the reader of our output has gone.
                jobs.map(|(index, path)| (index, memory.hold(path, || process(path))))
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
fn progress_bar(options: &Input) -> ProgressBar {
    match ProgressStyle::with_template("{bar:40} {pos}/{len} meshes, {eta} left") {
        Ok(style) if !options.quiet => ProgressBar::new(options.meshes.len() as u64).with_style(style),
        _ => ProgressBar::hidden(),
    }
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
