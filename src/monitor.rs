//! Progress reports and cancellation, for all the work that a thread starts.
//!
//! Cancelled work unwinds from its next checkpoint, as in rust-analyzer, so the numerical code needs neither a token
//! nor an error for it. Every stage and every parallel task begins with a checkpoint.

use std::cell::RefCell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How far a call has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A stage begins, such as `"repair"` or `"solving"`. The names are for people, and may change.
    Stage(&'static str),
    /// Refinement has finished a step.
    #[non_exhaustive]
    Refined {
        /// The input is step 0.
        step: usize,
        /// How many faces there are now.
        faces: usize,
        /// The error as [`Measure::MeanSquare`](crate::Measure::MeanSquare).
        mean_square: f64,
        /// The error as [`Measure::L2`](crate::Measure::L2).
        l2: f64,
        /// The error as [`Measure::Distance`](crate::Measure::Distance).
        distance: f64,
        /// At step 0, the tolerance, and about how many faces it will take.
        forecast: Option<(f64, f64)>,
    },
    /// The walls between the labels of an image are being made.
    #[non_exhaustive]
    Walls {
        /// About how much of that work is done, from 0 to 1.
        done: f64,
    },
    /// Remeshing has finished a round of edits.
    #[non_exhaustive]
    Remeshed {
        /// How many faces there are now.
        faces: usize,
    },
}

/// Follows calls, and cancels them from any thread. Clones stand for the same monitor.
///
/// ```
/// use surfcurv::{ErrorKind, Mesh, Monitor};
///
/// let mesh = Mesh::read("data/torus.obj")?;
/// let monitor = Monitor::new(|progress| eprintln!("{progress:?}"));
/// assert!(monitor.watch(|| surfcurv::normals(&mesh)).is_ok());
///
/// monitor.cancel();
/// assert_eq!(monitor.watch(|| surfcurv::normals(&mesh)).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// What cancelled work unwinds with.
struct Cancelled;

thread_local! {
    static CURRENT: RefCell<Option<Monitor>> = const { RefCell::new(None) };
}

impl Monitor {
    /// A monitor that calls `listener` on the watched thread. The default one only cancels.
    pub fn new(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { cancelled: Arc::default(), listener: Some(Arc::new(listener)) }
    }

    /// Ends the calls that it watches, now or later. With `panic = "abort"` a call that has begun runs to its end.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Runs `work` under this monitor. There is no result if it was cancelled.
    pub(crate) fn run<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.cancelled.load(Relaxed) {
            return None;
        }
        let _outer = Restore(CURRENT.replace(Some(self.clone())));
        match catch_unwind(AssertUnwindSafe(work)) {
            Ok(result) => Some(result),
            Err(cause) if cause.is::<Cancelled>() => None,
            Err(cause) => resume_unwind(cause),
        }
    }

    fn checkpoint(&self) {
        if cfg!(panic = "unwind") && self.cancelled.load(Relaxed) {
            resume_unwind(Box::new(Cancelled));
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

/// Tells this thread's monitor, if it has one, and is a checkpoint.
pub(crate) fn announce(progress: Progress) {
    if let Some(monitor) = CURRENT.with_borrow(Clone::clone) {
        monitor.listener.iter().for_each(|listener| listener(progress));
        monitor.checkpoint();
    }
}

/// Lends this thread's checkpoint to tasks on other threads. Meanwhile it has no monitor itself, since a thread that
/// waits for its tasks may take up those of another call.
pub(crate) fn share(spawn: impl FnOnce(&(dyn Fn() + Sync))) {
    let own = Restore(CURRENT.take());
    spawn(&|| own.0.iter().for_each(Monitor::checkpoint));
}

/// Gives a thread its monitor back, however the work ends.
struct Restore(Option<Monitor>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}
