//! How far a file is trusted. Every limit is far above real use, and is listed in `docs/formats.md`.

use super::error::{Fault, Parsed, refuse};
use crate::mesh::{Attribute, Mesh};

/// Bytes of a file, as stored or once decompressed.
pub const FILE_BYTES: usize = (1usize << 30).saturating_mul(16);
/// Voxels of an image, with all its frames and channels.
pub const VOXELS: u64 = 1 << 33;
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

/// No deflated stream grows more.
pub const DEFLATE_EXPANSION: usize = 1032;

/// How many times its size a file may expand. Meshes deflate by a factor of 2 to 30, and a run of zeros by 1000.
const EXPANSION: usize = 100;
/// What any file may expand to on top of that, through compressed arrays and instances.
const FREE_BYTES: usize = 256 << 20;
/// The same for gzip. It is less, since what comes out has yet to be parsed and may grow again.
const FREE_GZIP_BYTES: usize = 32 << 20;

/// The bytes that working on a mesh takes at the least, for each vertex and for each triangle.
const VERTEX_WORK: usize = 80;
const FACE_WORK: usize = 120;

fn expanded_size(stored: usize, free: usize) -> usize {
    stored.saturating_mul(EXPANSION).saturating_add(free).min(FILE_BYTES)
}

pub fn gzip_within(unpacked: usize, stored: usize) -> Parsed<()> {
    if unpacked > expanded_size(stored, FREE_GZIP_BYTES) { Err(expands_too_far(FREE_GZIP_BYTES)) } else { Ok(()) }
}

/// The memory to reckon with for unpacked gzip. What shrank more than a mesh can is likely to be all short numbers,
/// which grow most when they are parsed.
pub fn gzip_cost(unpacked: usize, stored: usize) -> usize {
    unpacked.saturating_sub(stored.saturating_mul(30)).saturating_mul(6).saturating_add(unpacked)
}

fn expands_too_far(free: usize) -> Fault {
    let (free, most) = (free >> 20, FILE_BYTES >> 30);
    Fault::new(format_args!(
        "the data expands past the limit of {free} MiB plus {EXPANSION} times its stored size, or {most} GiB in all"
    ))
}

/// The bytes that `ulimit` lets this process have.
fn memory_limit() -> usize {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current);
        limits.min().and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
    }
    #[cfg(not(target_os = "linux"))]
    usize::MAX
}

fn exceeds_memory() -> Fault {
    Fault::new(format_args!("the mesh needs more memory than this process's limit of {} MiB", memory_limit() >> 20))
}

/// Refuses a mesh that no command could work on within the process's limit, since running out would abort a batch.
pub fn workable(mesh: &Mesh) -> Parsed<()> {
    let triangles = mesh.corner_count().saturating_sub(2 * mesh.face_count());
    let least = mesh.positions.len().saturating_mul(VERTEX_WORK).saturating_add(triangles.saturating_mul(FACE_WORK));
    if least > memory_limit() { Err(exceeds_memory()) } else { Ok(()) }
}

/// Refuses an unpacked image that is too large for a file, or would leave no memory to work on it.
pub fn image_within(bytes: usize) -> Parsed<()> {
    if bytes > memory_limit() / 2 {
        refuse!("the image needs more than half of this process's limit of {} MiB of memory", memory_limit() >> 20);
    }
    at_most(bytes, FILE_BYTES, "bytes of unpacked voxels")
}

pub fn image_buffer(bytes: usize) -> Parsed<Vec<u8>> {
    image_within(bytes)?;
    bytemuck::try_zeroed_vec(bytes).map_err(|()| Fault::new(format_args!("there is no memory for {bytes} bytes")))
}

/// The same for bytes that are to come out of a deflated stream, which must be long enough for them.
pub fn inflated_image_buffer(bytes: usize, packed: usize) -> Parsed<Vec<u8>> {
    if bytes / DEFLATE_EXPANSION > packed {
        refuse!("the file is cut short: {packed} compressed bytes cannot hold the {bytes} that it declares");
    }
    image_buffer(bytes)
}

/// What a file may still expand to, in bytes of memory.
#[derive(Clone, Copy)]
pub struct Allowance {
    by_size: usize,
    by_memory: usize,
}

impl Allowance {
    /// For what has been read within its limits once already.
    pub const AMPLE: Self = Self { by_size: usize::MAX, by_memory: usize::MAX };

    pub fn for_file(stored: usize) -> Self {
        // Lists that grow, and parts that are joined, need room for a second copy beside the file itself.
        Self { by_size: expanded_size(stored, FREE_BYTES), by_memory: memory_limit() / 3 }
    }

    /// A mask may be packed as far as Deflate goes, and its voxels are copied once.
    pub fn for_image(stored: usize) -> Self {
        Self {
            by_size: stored.saturating_mul(DEFLATE_EXPANSION).min(FILE_BYTES).saturating_mul(2),
            by_memory: memory_limit() / 2,
        }
    }

    /// Called before the bytes are allocated.
    pub fn spend(&mut self, bytes: usize) -> Parsed<()> {
        self.by_size = self.by_size.checked_sub(bytes).ok_or_else(|| expands_too_far(FREE_BYTES))?;
        self.by_memory = self.by_memory.checked_sub(bytes).ok_or_else(exceeds_memory)?;
        Ok(())
    }

    /// Called before room is made for `count` values of a type.
    pub fn hold<T>(&mut self, count: usize) -> Parsed<()> {
        self.spend(count.saturating_mul(size_of::<T>()))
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
        self.by_size = self.by_size.saturating_add(stored.saturating_mul(EXPANSION)).min(FILE_BYTES);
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
