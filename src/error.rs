//! The one error of all calls.

use std::fmt::{self, Display};
use std::path::Path;

use crate::io::{ReadError, WriteError, input_label};
use crate::mesh::InvalidMesh;
use crate::message::{Message, message};
use crate::monitor::Monitor;
use crate::solve::NotConverged;
use crate::surface::Unusable;
use crate::volume::NoSurface;

/// Why a call failed. It displays as the command prints it, with a flag such as `--max-faces` for each setting.
///
/// ```
/// use std::error::Error;
///
/// let error = surfcurv::Model::read("missing.ply", &Default::default()).unwrap_err();
/// assert_eq!(error.kind(), surfcurv::ErrorKind::Read);
/// assert!(error.source().is_some_and(|source| source.is::<surfcurv::ReadError>()));
/// ```
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    source: Option<Box<dyn std::error::Error + Send + Sync>>,
}

/// What sort of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is out of range, or does not go with another.
    InvalidSetting,
    /// The arrays do not make a mesh. The source is an [`InvalidMesh`].
    InvalidMesh,
    /// The input is valid but cannot be worked on: no face has area, say, or its size is extreme.
    Unusable,
    /// A linear system could not be solved to its tolerance.
    NotConverged,
    /// The source is a [`ReadError`].
    Read,
    /// The source is a [`WriteError`].
    Write,
    /// See [`Monitor::cancel`].
    Cancelled,
}

impl ErrorKind {
    /// Its name in the JSON report and in Python.
    pub fn name(self) -> &'static str {
        match self {
            Self::InvalidSetting => "invalid_setting",
            Self::InvalidMesh => "invalid_mesh",
            Self::Unusable => "unusable",
            Self::NotConverged => "not_converged",
            Self::Read => "read",
            Self::Write => "write",
            Self::Cancelled => "cancelled",
        }
    }
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The whole text, in which a client can spell the settings in its own way.
    pub fn message(&self) -> &Message {
        &self.message
    }

    pub(crate) fn new(kind: ErrorKind, message: Message) -> Self {
        Self { kind, message, source: None }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { message: message!("{}: {}", input_label(path), self.message), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message.with_flags())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

// An error is never changed once it is made, so no panic can leave it half-changed.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

macro_rules! causes {
    ($($cause:ty => $kind:ident, $message:expr;)+) => {$(
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self { kind: ErrorKind::$kind, message: $message(&cause), source: Some(Box::new(cause)) }
            }
        }
    )+};
}
causes! {
    InvalidMesh => InvalidMesh, plain;
    NoSurface => Unusable, NoSurface::message;
    NotConverged => NotConverged, plain;
    ReadError => Read, ReadError::message;
    Unusable => Unusable, plain;
    WriteError => Write, plain;
}

/// The message of a cause that mentions no setting.
fn plain(cause: &impl Display) -> Message {
    message!("{cause}")
}

/// Returns an [`ErrorKind::InvalidSetting`] with a [`message!`], unless the condition holds. NaN fails any range.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            let kind = $crate::error::ErrorKind::InvalidSetting;
            return Err($crate::error::Error::new(kind, $crate::message::message!($($message)+)));
        }
    };
}
pub(crate) use require;

impl Monitor {
    /// Runs any calls of this library on this thread, reporting their progress, until they end or are cancelled.
    ///
    /// # Errors
    /// Those of `work`, or [`ErrorKind::Cancelled`].
    pub fn watch<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.run(work).unwrap_or_else(|| Err(Error::new(ErrorKind::Cancelled, message!("cancelled"))))
    }
}
