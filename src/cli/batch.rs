//! Works through the inputs: several at once within bounded memory, reported in order, and none stopping another.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::memory::Memory;
use super::options::Input;
use super::report::{self, Report};
use super::{Status, misuse};
use crate::api::Model;
use crate::api::shell::{is_standard_stream, record};

/// Whether a command's memory follows the size of its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Inputs {
    SideBySide,
    OneAtATime,
}

/// `work` gets each input once it has been read and cleaned.
pub fn run(options: &Input, inputs: Inputs, work: impl Fn(&Path, Model) -> Result<Report> + Sync) -> Result<Status> {
    let paths = &options.meshes;
    if paths.iter().filter(|path| is_standard_stream(path)).count() > 1 {
        misuse!("standard input can be read only once");
    }
    let (image, cleaning) = (options.image.settings(), options.cleaning());
    let process = |path: &Path| record(|| work(path, Model::read_with(path, &image, &cleaning)?));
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
