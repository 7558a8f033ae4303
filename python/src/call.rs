//! Runs a library call while the interpreter goes on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use surfcurv::{Cleaning, Error, Model, Monitor};

use crate::keywords::Keywords;
use crate::messages::{exception, refusal};
use crate::surface::MeshInput;

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(20);
const MOST_THREADS: f64 = 1024.0;

/// Like [`run`], on the cleaned mesh. It takes the keywords of cleaning.
pub fn on_model<T: Send>(
    mesh: MeshInput,
    keywords: Keywords,
    work: impl FnOnce(Model) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let cleaning: Cleaning = keywords.settings()?;
    run(keywords, || work(Model::new(mesh.into_mesh()?, &cleaning)?))
}

/// Runs `work` without the GIL, until it ends or Ctrl-C is pressed. It takes `threads`, and refuses any keyword that
/// is left.
///
/// Each call has threads of its own. A pool that outlived it would hang the children of `multiprocessing`'s fork.
pub fn run<T: Send>(keywords: Keywords, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let (py, threads) = (keywords.py(), keywords.get::<f64>("threads", "a whole number")?);
    keywords.finish()?;
    if threads.is_some_and(|threads| threads.fract() != 0.0 || !(1.0..=MOST_THREADS).contains(&threads)) {
        return Err(refusal("threads", &format!("threads must be a whole number from 1 to {MOST_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, |threads| threads as usize)).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    let (monitor, (sender, receiver)) = (&Monitor::default(), mpsc::channel());
    py.detach(move || {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(|| monitor.watch(work))))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(Ok(outcome)) => return outcome.map_err(exception),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| monitor.cancel())?;
                    }
                    _ => return Err(PyRuntimeError::new_err("surfcurv has a bug; its message is on standard error")),
                }
            }
        })
    })
}
