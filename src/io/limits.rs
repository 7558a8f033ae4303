//! How far a file is trusted. Every limit is far above real use, and is listed in `docs/formats.md`.

use super::error::{Fault, Parsed, refuse};
use crate::mesh::Attribute;

/// Bytes of a file, as stored or once decompressed.
pub const FILE_BYTES: usize = (1usize << 30).saturating_mul(16);
/// Corners of one polygon. Cutting a tangled one takes quadratic time or worse.
pub const POLYGON_CORNERS: usize = 16_384;
/// Bytes in a line of a header, or in a name. Lines of numbers are never copied, and may have any length.
pub const LINE_BYTES: usize = 1 << 16;
/// Elements, properties or arrays that a file declares, and components of one array.
pub const ARRAYS: usize = 4096;
/// Statements of an OBJ file that name an object, a group, a material or its library.
pub const SECTIONS: usize = 1 << 22;
/// Depth of XML elements. The JSON parser has the same limit of its own.
pub const NESTING: usize = 128;

/// How many times its size a file may expand. Meshes deflate by a factor of 2 to 30, and a run of zeros by 1000.
const EXPANSION: usize = 100;
/// What any file may expand to on top of that, through compressed arrays and instances.
const FREE_BYTES: usize = 256 << 20;
/// The same for gzip. It is less, since what comes out has yet to be parsed and may grow again.
const FREE_GZIP_BYTES: usize = 32 << 20;

fn expanded_size(stored: usize, free: usize) -> usize {
    stored.saturating_mul(EXPANSION).saturating_add(free).min(FILE_BYTES)
}

pub fn gzip_within(unpacked: usize, stored: usize) -> Parsed<()> {
    if unpacked > expanded_size(stored, FREE_GZIP_BYTES) { Err(expands_too_far(FREE_GZIP_BYTES)) } else { Ok(()) }
}

fn expands_too_far(free: usize) -> Fault {
    let (free, most) = (free >> 20, FILE_BYTES >> 30);
    Fault::new(format_args!(
        "the data expands past the limit of {free} MiB plus {EXPANSION} times its stored size, or {most} GiB in all"
    ))
}

/// What a file may still expand to.
#[derive(Clone, Copy)]
pub struct Allowance(usize);

impl Allowance {
    pub fn for_file(stored: usize) -> Self {
        Self(expanded_size(stored, FREE_BYTES))
    }

    /// Called before the bytes are allocated.
    pub fn spend(&mut self, bytes: usize) -> Parsed<()> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| expands_too_far(FREE_BYTES))?;
        Ok(())
    }

    /// The attributes of faces that were cut from larger cells, each of which may have become any number of them.
    pub fn inherit(&mut self, attributes: &[Attribute], parents: &[u32]) -> Parsed<Vec<Attribute>> {
        let row_bytes: usize =
            attributes.iter().map(|attribute| attribute.width * attribute.values.scalar().size()).sum();
        self.spend(row_bytes.saturating_mul(parents.len()))?;
        Ok(attributes.iter().map(|attribute| attribute.select(parents)).collect())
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

/// Checks the number of components that an array declares.
pub fn width(width: usize) -> Parsed<usize> {
    if width == 0 {
        refuse!("an array must have at least one component");
    }
    at_most(width, ARRAYS, "components").map(|()| width)
}

/// Refuses a declared count that the bytes present cannot hold, before anything is allocated for it.
pub fn present(count: usize, bytes_each: usize, available: usize, what: &str) -> Parsed<()> {
    if count.checked_mul(bytes_each).is_none_or(|needed| needed > available) {
        refuse!("the file is cut short: it declares {count} {what}, but only {available} bytes are left for them");
    }
    Ok(())
}
