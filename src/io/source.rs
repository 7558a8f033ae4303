//! Gets a file's bytes into memory: from disk, a pipe or gzip, and from the companion files that it names.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use flate2::bufread::{GzDecoder, MultiGzDecoder};

use super::error::{Fault, Parsed, quoted, refuse};
use super::limits::{self, Allowance};
use super::path::{folder_of, is_standard_stream};
use crate::warning::Warning;

/// Where the bytes of a file came from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// Their path, beside which there may be companion files.
    Path,
    /// The caller. Their path is only a name.
    Memory,
}

/// What a reader needs besides the bytes.
pub struct Reading<'a> {
    pub path: &'a Path,
    pub origin: Origin,
    pub allowance: Allowance,
    pub warnings: Vec<Warning>,
    /// Each is read once, however often and by whatever name the mesh file asks for it.
    companions: HashMap<PathBuf, Rc<Vec<u8>>>,
}

impl<'a> Reading<'a> {
    pub fn new(path: &'a Path, origin: Origin, stored_bytes: usize) -> Self {
        Self {
            path,
            origin,
            allowance: Allowance::for_file(stored_bytes),
            warnings: Vec::new(),
            companions: HashMap::new(),
        }
    }

    /// A file that the mesh file names. It must lie in or below that file's folder, links followed, so that a
    /// downloaded mesh cannot copy a private file into an output.
    pub fn companion(&mut self, name: &str) -> Parsed<Rc<Vec<u8>>> {
        let in_context = |fault: Fault| fault.within(format_args!("the external file {}", quoted(name)));
        let path = self.find_companion(Path::new(name)).map_err(in_context)?;
        if let Some(bytes) = self.companions.get(&path) {
            return Ok(Rc::clone(bytes));
        }
        let bytes = Rc::new(read(&path).map_err(in_context)?);
        self.allowance.add_file(bytes.len());
        self.companions.insert(path, Rc::clone(&bytes));
        Ok(bytes)
    }

    /// Like [`Reading::companion`], for a file that is needed once and is too large to copy.
    pub fn own_companion(&mut self, name: &str) -> Parsed<Vec<u8>> {
        let bytes = self.companion(name)?;
        self.companions.clear();
        Ok(Rc::unwrap_or_clone(bytes))
    }

    fn find_companion(&self, name: &Path) -> Parsed<PathBuf> {
        const OUTSIDE: &str = "it must lie in or below the folder of the mesh";
        if self.origin == Origin::Memory {
            refuse!("data in memory has no folder to find it in");
        }
        if is_standard_stream(self.path) {
            refuse!("standard input has no folder to find it in");
        }
        if !name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            refuse!("{OUTSIDE}");
        }
        let folder = folder_of(self.path).canonicalize().map_err(Fault::unreadable)?;
        let path = folder.join(name).canonicalize().map_err(Fault::unreadable)?;
        if !path.starts_with(&folder) {
            refuse!("{OUTSIDE}");
        }
        if !path.is_file() {
            refuse!("it is not a regular file");
        }
        Ok(path)
    }
}

pub fn read(path: &Path) -> Parsed<Vec<u8>> {
    if is_standard_stream(path) {
        return read_stream(io::stdin().lock());
    }
    let file = File::open(path).map_err(Fault::unreadable)?;
    let metadata = file.metadata().map_err(Fault::unreadable)?;
    if !metadata.is_file() {
        return read_stream(file);
    }
    let size = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    limits::at_most(size, limits::FILE_BYTES, "bytes")?;
    let mut bytes =
        bytemuck::try_zeroed_vec(size).map_err(|()| Fault::unreadable(io::ErrorKind::OutOfMemory.into()))?;
    fill(&file, &mut bytes).map_err(Fault::unreadable)?;
    Ok(bytes)
}

/// Copying from the page cache into new memory is bound by the processor, so all threads share it.
#[cfg(unix)]
fn fill(file: &File, bytes: &mut [u8]) -> io::Result<()> {
    use std::os::unix::fs::FileExt;
    const BLOCK: usize = 4 << 20;
    let read = |(k, block): (usize, &mut [u8])| file.read_exact_at(block, (k * BLOCK) as u64);
    crate::parallel::map(bytes.chunks_mut(BLOCK).enumerate(), read).into_iter().collect()
}

#[cfg(not(unix))]
fn fill(mut file: &File, bytes: &mut [u8]) -> io::Result<()> {
    file.read_exact(bytes)
}

/// Streams are read this many bytes at a time.
const BLOCK: usize = 1 << 20;

/// Appends up to a block more. Running out of memory is an error like any other.
fn read_block(stream: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<bool> {
    bytes.try_reserve(BLOCK)?;
    Ok(stream.take(BLOCK as u64).read_to_end(bytes)? > 0)
}

pub fn read_stream(mut stream: impl Read) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    while read_block(&mut stream, &mut bytes).map_err(Fault::unreadable)? {
        limits::at_most(bytes.len(), limits::FILE_BYTES, "bytes")?;
    }
    Ok(bytes)
}

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 8])
}

/// Holds the output against the input used so far, so that a bomb is refused early whatever its size.
pub fn gunzip(packed: &[u8], allowance: &mut Allowance) -> Parsed<Vec<u8>> {
    let bytes = unpack(packed, Vec::new(), limits::gzip_within)?;
    allowance.spend(limits::gzip_cost(bytes.len(), packed.len())).map(|()| bytes)
}

/// Unpacks gzip however well it packed, as a mask does.
pub fn unpack_image(packed: &[u8]) -> Parsed<Vec<u8>> {
    // The last four bytes say how much room to make, which spares the copies of a growing list.
    let declared = packed.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize);
    let mut bytes = Vec::new();
    if declared / limits::DEFLATE_EXPANSION <= packed.len() && limits::image_within(declared).is_ok() {
        bytes.try_reserve_exact(declared + BLOCK).map_err(|error| Fault::new(error).within("cannot unpack gzip"))?;
    }
    unpack(packed, bytes, |unpacked, _| limits::image_within(unpacked))
}

/// `check` gets the bytes that have come out so far, and those that have gone in.
fn unpack(packed: &[u8], mut bytes: Vec<u8>, check: fn(usize, usize) -> Parsed<()>) -> Parsed<Vec<u8>> {
    let mut rest = packed;
    while !rest.is_empty() {
        if !is_gzip(rest) {
            refuse!("cannot unpack gzip: its last {} bytes are neither gzip nor padding", rest.len());
        }
        let mut member = GzDecoder::new(rest);
        while read_block(&mut member, &mut bytes).map_err(|error| Fault::new(error).within("cannot unpack gzip"))? {
            check(bytes.len(), packed.len() - member.get_ref().len())?;
        }
        // Tapes and block devices fill the last block with zeros.
        rest = member.into_inner();
        rest = &rest[rest.iter().take_while(|&&byte| byte == 0 || byte.is_ascii_whitespace()).count()..];
    }
    Ok(bytes)
}

/// The first bytes of a regular file, decompressed, and its size where that is known. Never touches a pipe.
pub fn head(path: &Path, length: usize) -> Option<(Vec<u8>, Option<usize>)> {
    let size = path.metadata().ok().filter(|file| file.is_file() && !is_standard_stream(path))?.len();
    let mut stored = Vec::new();
    File::open(path).ok()?.take(length as u64).read_to_end(&mut stored).ok()?;
    Some(unpacked_head(&stored, usize::try_from(size).ok(), length))
}

/// Like [`head`], for the start of a file that is in memory.
pub fn unpacked_head(stored: &[u8], size: Option<usize>, length: usize) -> (Vec<u8>, Option<usize>) {
    if !is_gzip(stored) {
        return (stored[..length.min(stored.len())].to_vec(), size);
    }
    let mut bytes = Vec::new();
    // The stream may be cut short, so an error is usual; what came before it is what counts.
    let whole = MultiGzDecoder::new(stored).take(length as u64).read_to_end(&mut bytes).ok();
    (bytes, whole.filter(|&size| size < length))
}
