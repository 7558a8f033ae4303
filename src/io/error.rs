//! Errors that name the file, the place and the cause.

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::path::{input_label, output_label};
use super::text::{self, printable};
use crate::mesh::InvalidMesh;
use crate::message::{Message, message};

type Source = Arc<dyn std::error::Error + Send + Sync>;

/// Why a mesh could not be read. Displays like `bad.obj:4: face uses vertex 9, but the file has 3`.
#[derive(Debug)]
pub struct ReadError {
    file: String,
    line: Option<usize>,
    cause: Message,
    /// The system's error, or why an image gave no surface.
    source: Option<Source>,
}

impl ReadError {
    /// The line of a text file where the fault lies, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message().with_flags())
    }
}

impl std::error::Error for ReadError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

// An error is never changed once it is made, so no panic can leave it half-changed.
impl std::panic::UnwindSafe for ReadError {}
impl std::panic::RefUnwindSafe for ReadError {}

impl ReadError {
    /// For a file that was read, but gives no mesh.
    pub(crate) fn caused_by(
        path: &Path,
        cause: Message,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Arc::new(source)), ..Fault::saying(cause).in_file(path) }
    }

    pub(crate) fn message(&self) -> Message {
        message!("{}{}: {}", self.file, self.line.map(|line| format!(":{line}")).unwrap_or_default(), self.cause)
    }
}

/// Why a file could not be written.
#[derive(Debug, thiserror::Error)]
#[error("{file}: cannot write: {cause}")]
pub struct WriteError {
    file: String,
    #[source]
    cause: io::Error,
}

impl WriteError {
    pub(super) fn new(path: &Path, cause: io::Error) -> Self {
        Self { file: output_label(path), cause }
    }

    /// Whether the reader at the other end went away, as `head` does.
    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }
}

/// A reader's error, before it has the file's name. Boxed, so that results stay small in the inner loops.
#[derive(Clone, Debug)]
pub(super) struct Fault(Box<(Place, Message, Option<Source>)>);

pub(super) type Parsed<T> = Result<T, Fault>;

#[derive(Clone, Debug)]
enum Place {
    Unknown,
    /// Lines are counted only once something has failed, so parallel parsers need not know theirs. In a binary
    /// file it stays an offset.
    Offset(usize),
    Line(usize),
}

impl Fault {
    #[cold]
    pub fn new(cause: impl fmt::Display) -> Self {
        Self::saying(message!("{cause}"))
    }

    /// For a cause that mentions a setting.
    pub fn saying(cause: Message) -> Self {
        Self(Box::new((Place::Unknown, cause, None)))
    }

    pub fn unreadable(error: io::Error) -> Self {
        Self(Box::new((Place::Unknown, message!("cannot read: {error}"), Some(Arc::new(error)))))
    }

    /// Places the fault at a byte of the text, unless it has a place already.
    pub fn at(mut self, offset: usize) -> Self {
        if matches!(self.0.0, Place::Unknown) {
            self.0.0 = Place::Offset(offset);
        }
        self
    }

    /// For a fault in a piece of text that starts at `start` of the file.
    pub fn moved_by(mut self, start: usize) -> Self {
        if let Place::Offset(offset) = &mut self.0.0 {
            *offset += start;
        }
        self
    }

    pub fn on_line(mut self, line: usize) -> Self {
        self.0.0 = Place::Line(line);
        self
    }

    /// Turns an offset into a line of `text`.
    pub fn locate(self, text: &[u8]) -> Self {
        let Place::Offset(offset) = self.0.0 else { return self };
        let before = &text[..offset.min(text.trim_ascii_end().len())];
        self.on_line(1 + memchr::memchr_iter(b'\n', before).count())
    }

    /// For a fault in a member of an archive, whose lines are not the file's.
    pub fn in_member(self, name: &str) -> Self {
        let (place, cause, _) = *self.0;
        let line = if let Place::Line(line) = place { format!(":{line}") } else { String::new() };
        Self::saying(message!("{name}{line}: {}", cause))
    }

    /// Says what was being read.
    pub fn within(mut self, what: impl fmt::Display) -> Self {
        self.0.1 = message!("{what}: {}", self.0.1);
        self
    }

    pub fn in_file(self, path: &Path) -> ReadError {
        let (place, cause, source) = *self.0;
        let (line, cause) = match place {
            Place::Unknown => (None, cause),
            Place::Offset(offset) => (None, message!("{} (at byte {offset})", cause)),
            Place::Line(line) => (Some(line), cause),
        };
        ReadError { file: input_label(path), line, cause: cause.map_text(printable), source }
    }
}

impl From<InvalidMesh> for Fault {
    fn from(invalid: InvalidMesh) -> Self {
        match invalid {
            // Readers put this in place of a number that cannot be an index.
            InvalidMesh::MissingVertex { face, vertex: u32::MAX, .. } => {
                Self::new(format_args!("face {face} has an index that is negative, too large or not whole"))
            }
            other => Self::new(other),
        }
    }
}

/// Runs a parser on the mended text, and gives its error a line number.
pub(super) fn parse_text<T>(text: &[u8], parser: impl FnOnce(&[u8]) -> Parsed<T>) -> Parsed<T> {
    let text = text::with_line_feeds(text);
    parser(&text).map_err(|fault| fault.locate(&text))
}

/// Returns a [`Fault`] with a formatted cause.
macro_rules! refuse {
    ($($cause:tt)*) => {
        return Err($crate::io::error::Fault::new(format_args!($($cause)*)))
    };
}
pub(super) use refuse;

/// A piece of a file, fit to stand in a message.
pub(super) fn quoted(text: impl AsRef<[u8]>) -> String {
    const MOST: usize = 48;
    let text = text.as_ref();
    let shown = printable(&text::to_string(&text[..text.len().min(MOST)]));
    format!("`{shown}{}`", if text.len() > MOST { "..." } else { "" })
}
