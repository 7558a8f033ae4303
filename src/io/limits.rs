//! How far a file is trusted. Every limit is far above real use, and is listed in `docs/formats.md`.

use super::error::{Fault, Parsed, refuse};

/// Bytes of a file, as stored or once decompressed.
pub const FILE_BYTES: usize = (1usize << 30).saturating_mul(16);
/// Corners of one polygon. Cutting a tangled one takes quadratic time.
pub const POLYGON_CORNERS: usize = 16_384;
/// Bytes in a line of a header, or in a name. Lines of numbers are never copied, and may have any length.
pub const LINE_BYTES: usize = 1 << 16;
/// Elements, properties or arrays that a file declares, and components of one array.
pub const ARRAYS: usize = 4096;
/// Depth of XML elements and of scene nodes.
pub const NESTING: usize = 256;

/// Any file may expand to this many bytes, and beyond that to `EXPANSION` times its size.
/// Meshes deflate by a factor of 2 to 30, and a run of zeros by 1000.
const FREE_BYTES: usize = 128 << 20;
const EXPANSION: usize = 100;

/// The most that `stored` bytes may become through compression or instancing.
pub fn expanded_size(stored: usize) -> usize {
    stored.saturating_mul(EXPANSION).saturating_add(FREE_BYTES).min(FILE_BYTES)
}

pub fn expands_too_far() -> Fault {
    let (free, most) = (FREE_BYTES >> 20, FILE_BYTES >> 30);
    Fault::new(format_args!(
        "the data expands past the limit of {free} MiB plus {EXPANSION} times its stored size, or {most} GiB in all"
    ))
}

/// What a file may still expand to.
pub struct Allowance(usize);

impl Allowance {
    pub fn for_file(stored: usize) -> Self {
        Self(expanded_size(stored))
    }

    /// Called before the bytes are allocated.
    pub fn spend(&mut self, bytes: usize) -> Parsed<()> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(expands_too_far)?;
        Ok(())
    }

    /// Counts the contents of a companion file as stored bytes.
    pub fn add_file(&mut self, stored: usize) {
        self.0 = self.0.saturating_add(stored.saturating_mul(EXPANSION)).min(FILE_BYTES);
    }
}

pub fn at_most(count: usize, limit: usize, what: &str) -> Parsed<()> {
    if count > limit {
        refuse!("{count} {what} are more than the limit of {limit}");
    }
    Ok(())
}

/// Refuses a declared count that the bytes present cannot hold, before anything is allocated for it.
pub fn present(count: usize, bytes_each: usize, available: usize, what: &str) -> Parsed<()> {
    if count.checked_mul(bytes_each).is_none_or(|needed| needed > available) {
        refuse!("the file is cut short: it declares {count} {what}, but only {available} bytes are left for them");
    }
    Ok(())
}
