//! Runs a library call while the interpreter goes on, and turns its errors into exceptions.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use surfcurv::{Error, ErrorKind, Model, Monitor};

use crate::arrays::MeshArrays;
use crate::keywords::Keywords;

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(20);
const MOST_THREADS: usize = 1024;

/// Like [`run`], on the cleaned mesh. It takes the keywords of cleaning.
pub fn on_model<T: Send>(
    mesh: MeshArrays,
    keywords: Keywords,
    work: impl FnOnce(Model) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let cleaning = keywords.cleaning()?;
    run(keywords, || work(Model::new(mesh.into_mesh()?, &cleaning)?))
}

/// Runs `work` without the GIL, until it ends or Ctrl-C is pressed. It takes `threads`, and refuses any keyword that
/// is left.
///
/// Each call has threads of its own. A pool that outlived it would hang the children of `multiprocessing`'s fork.
pub fn run<T: Send>(keywords: Keywords, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let (py, threads) = (keywords.py(), keywords.count("threads")?);
    keywords.finish()?;
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(PyValueError::new_err(format!("threads must be from 1 to {MOST_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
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

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    let mut causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    match causes.find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error()) {
        // Python picks the subclass, such as FileNotFoundError.
        Some(code) => PyOSError::new_err((code, message)),
        None if error.kind() == ErrorKind::NotConverged => PyRuntimeError::new_err(message),
        None => PyValueError::new_err(message),
    }
}
