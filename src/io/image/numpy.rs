//! NumPy's `.npy`, versions 1 to 3, and the one such image in an `.npz` archive.

use super::axes::{self, Axes, Role};
use super::{Header, Request, check_present, warn_of_surplus, widen_halves};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::{text, zip};
use crate::mesh::Scalar::{self, *};
use crate::message::{message, setting};
use crate::volume::{Volume, Voxels};
use crate::warning::warning;

const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy's own limit.
const MOST_AXES: usize = 64;

pub fn has_magic(head: &[u8]) -> bool {
    // The name of an archive's first member follows its length.
    let name = || head.get(30..)?.get(..U16.read(head.get(26..)?, false)? as usize);
    head.starts_with(MAGIC) || head.starts_with(zip::MAGIC) && name().is_some_and(|name| name.ends_with(b".npy"))
}

pub fn read(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    if !bytes.starts_with(zip::MAGIC) {
        return read_array(bytes, stack, reading);
    }
    let archive = zip::Archive::open(&bytes)?;
    let mut images = Vec::new();
    for name in archive.names() {
        let head = archive.head(name, limits::LINE_BYTES)?;
        images.extend(Description::parse(&head).is_ok_and(|array| array.shape.len() >= 3).then_some(name));
    }
    let (name, stack) = match (&images[..], stack.channel) {
        ([], _) => refuse!("the archive holds values, not a surface, and none of its arrays has three axes"),
        ([only], _) => (only, stack),
        (_, Some(channel)) if (1..=images.len()).contains(&channel) => {
            (&images[channel - 1], Request { channel: None, ..stack })
        }
        _ => {
            let numbered =
                images.iter().zip(1..).map(|(name, k)| format!("{k} {}", quoted(name.trim_end_matches(".npy"))));
            let listed = numbered.take(12).collect::<Vec<_>>().join(", ");
            return Err(Fault::saying(message!(
                "the archive holds the images {listed}; choose one with {}",
                setting("channel")
            )));
        }
    };
    let bytes = archive.read(name, &mut Allowance::for_image(bytes.len()))?;
    read_array(bytes, stack, reading).map_err(|fault| fault.in_member(name))
}

fn read_array(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let Description { kind, shape, is_fortran, start } = Description::parse(&bytes)?;
    let (scalar, big_endian) = (scalar(&kind)?, kind.starts_with('>'));
    if shape.len() < 3 {
        refuse!("the array has the shape {shape:?}, and an image needs three axes");
    }
    let surplus = check_present(&shape, scalar, start, &bytes)?;
    warn_of_surplus(surplus, &shape, reading);
    let mut voxels = if kind.ends_with("f2") {
        Voxels::packed(widen_halves(&bytes[start..bytes.len() - surplus], big_endian)?, 0, F32, false, [1; 3])
    } else {
        Voxels::packed(bytes, start, scalar, big_endian, [1; 3])
    };
    if let [_, _, last @ (3 | 4)] = shape[..] {
        reading
            .warnings
            .push(warning!(AmbiguousFile, "took the array's last axis, of {last}, for x and not for colours"));
    }
    let axes = Axes { roles: axes::unnamed(&shape), lengths: shape };
    let first_fastest = || (0..axes.lengths.len()).map(|axis| axes.lengths[..axis].iter().product()).collect();
    let strides = if is_fortran { first_fastest() } else { axes.strides() };
    axes.select(&mut voxels, &strides, stack.among_unnamed(axes.length(Role::Frame), axes.length(Role::Channel))?)?;
    Ok(Volume::unplaced(voxels))
}

/// What the header's literal of a Python dictionary says.
struct Description {
    kind: String,
    shape: Vec<usize>,
    is_fortran: bool,
    /// Where the numbers are.
    start: usize,
}

impl Description {
    fn parse(bytes: &[u8]) -> Parsed<Self> {
        if !bytes.starts_with(MAGIC) {
            refuse!("this is not a NumPy array: it does not start with `NUMPY`");
        }
        let header = Header::new(bytes, 12, false)?;
        let (length, text_start) = match bytes[MAGIC.len()] {
            1 => (usize::from(header.number::<u16>(8)), 10),
            2 | 3 => (header.number::<u32>(8) as usize, 12),
            other => refuse!("the array has version {other}, and only 1 to 3 are read"),
        };
        limits::at_most(length, limits::LINE_BYTES, "bytes in a header")?;
        let start = text_start + length;
        let text = text::to_string(&Header::new(bytes, start, false)?.bytes[text_start..]);
        let text = text.replace('"', "'").replace(char::is_whitespace, "");
        let after = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        let described = || {
            let lengths = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
            Some(Self {
                kind: after("descr")?.trim_start_matches('\'').split('\'').next()?.to_owned(),
                // Python 2 marks long integers.
                shape: lengths.map(|length| length.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?,
                is_fortran: after("fortran_order")?.starts_with("True"),
                start,
            })
        };
        let Some(described) = described() else { refuse!("the header {} describes no array", quoted(&text)) };
        limits::at_most(described.shape.len(), MOST_AXES, "axes").map(|()| described)
    }
}

fn scalar(kind: &str) -> Parsed<Scalar> {
    Ok(match kind.trim_start_matches(['<', '>', '|', '=']) {
        "b1" | "u1" => U8,
        "i1" => I8,
        "u2" | "f2" => U16,
        "i2" => I16,
        "u4" => U32,
        "i4" => I32,
        "u8" => U64,
        "i8" => I64,
        "f4" => F32,
        "f8" => F64,
        "O" => refuse!(
            "the array holds pickled objects, which are not read; from a `_seg.npy` of Cellpose, save its `masks` with \
             `numpy.save`"
        ),
        _ => refuse!("the array has the type {}, which is not an integer or a real of up to 64 bits", quoted(kind)),
    })
}
