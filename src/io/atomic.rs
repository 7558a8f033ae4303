//! Outputs that appear whole or not at all: written beside their place under another name, then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::WriteError;
use super::path::{folder_of, is_standard_stream};

/// The temporary files being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file. The process must exit next: all writers now wait for ever, so that none can start
/// another file or report a failure of its own.
pub(crate) fn discard_unfinished() {
    let paths = unfinished();
    for path in paths.iter() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(paths);
}

/// Writes a file, or standard output for `-`. A link is followed and an old file's mode is kept. Pipes and devices
/// cannot be replaced, and are written directly.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    let written = if is_standard_stream(path) {
        write_buffered(io::stdout().lock(), write)
    } else if is_written_directly(path) {
        File::options().append(true).open(path).and_then(|stream| write_buffered(stream, write))
    } else {
        follow_links(path).and_then(|target| replace(&target, write))
    };
    written.map_err(|cause| WriteError::new(path, cause))
}

/// Fails as writing would if the folder of `path` is missing.
pub(crate) fn check_folder(path: &Path) -> Result<(), WriteError> {
    if is_standard_stream(path) {
        return Ok(());
    }
    folder_of(path).join(".").metadata().map(drop).map_err(|cause| WriteError::new(path, cause))
}

/// A descriptor that the shell opened stays a stream even when it leads to a regular file.
fn is_written_directly(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
        || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn write_buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, sink);
    write(&mut buffered)?;
    buffered.flush()
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn replace(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Renaming would replace a file that its owner has protected, so ask for the right to write it.
    let old_mode = match File::options().append(true).open(target) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let temporary = create_in(folder_of(target))?;
    let written = old_mode
        .map_or(Ok(()), |mode| temporary.as_file().set_permissions(mode))
        .and_then(|()| write_buffered(temporary.as_file(), write));

    let mut paths = unfinished();
    paths.retain(|path| path != temporary.path());
    match written {
        Ok(()) => temporary.persist(target).map(drop).map_err(|failure| failure.error),
        Err(error) => {
            drop(temporary);
            Err(error)
        }
    }
}

fn create_in(folder: &Path) -> io::Result<NamedTempFile> {
    let mut paths = unfinished();
    // Opening the file ourselves gives it the usual mode, and keeps its random name out of error messages.
    let temporary =
        tempfile::Builder::new().prefix(".surfcurv-").suffix(".tmp").make_in(folder, |path| File::create_new(path))?;
    paths.push(temporary.path().to_owned());
    Ok(temporary)
}
