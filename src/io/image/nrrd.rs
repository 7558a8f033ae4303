//! NRRD: a header of text lines, and the voxels behind it or in a file that it names.

use std::collections::HashMap;

use nalgebra::Matrix3;

use super::axes::{self, Role};
use super::fields::{Fields, words};
use super::units::{self, Unit};
use super::{Request, check_present, declared_bytes, slicer, warn_of_surplus};
use crate::Vec3;
use crate::io::array::Array;
use crate::io::cursor::Cursor;
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::source::{Reading, unpack_image};
use crate::io::{limits, text};
use crate::mesh::Scalar::{self, *};
use crate::volume::{Volume, Voxels};
use crate::warning::warning;

/// The standard's own limit.
const MOST_AXES: usize = 16;

#[derive(Default)]
struct Header {
    fields: Fields,
    /// What the file's maker adds, as `key:=value`.
    pairs: HashMap<String, String>,
    length: usize,
}

pub fn has_magic(head: &[u8]) -> bool {
    let head = head.strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(head);
    head.get(..7).is_some_and(|start| start.eq_ignore_ascii_case(b"NRRD000"))
}

pub fn read(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let header = Header::parse(&bytes)?;
    let Some(lengths) = header.fields.get("sizes", "counts", words::<usize>)? else {
        refuse!("the header has no `sizes`");
    };
    limits::at_most(lengths.len(), MOST_AXES, "axes")?;
    let count = lengths.len();
    header.fields.get("dimension", "the number of `sizes`", |text| (text.parse() == Ok(count)).then_some(()))?;
    let mut voxels = voxels(bytes, &header, &lengths, reading)?;

    let directions = header.fields.per_axis("space directions", count, vectors)?;
    let kinds = header.fields.per_axis("kinds", count, |text| words::<String>(&text.to_ascii_lowercase()))?;
    let kind = |axis: usize| kinds.as_ref().map_or("none", |kinds| &kinds[axis]);
    let unnamed = axes::unnamed(&lengths.iter().rev().copied().collect::<Vec<_>>());
    let is_spatial = |&axis: &usize| match &directions {
        Some(directions) => directions[axis].is_some(),
        None if kinds.is_none() => unnamed[count - 1 - axis] != Role::Channel,
        None => matches!(kind(axis), "domain" | "space" | "none" | "???"),
    };
    let Ok(spatial) = <[usize; 3]>::try_from((0..count).filter(is_spatial).take(3).collect::<Vec<_>>()) else {
        refuse!("the image has fewer than three axes in space");
    };
    let size = voxels.scalar.size();
    let stride = |axis: usize| lengths[..axis].iter().product::<usize>() * size;
    (voxels.size, voxels.strides) = (spatial.map(|axis| lengths[axis]), spatial.map(stride));

    let others: Vec<usize> = (0..count).filter(|axis| !spatial.contains(axis) && lengths[*axis] > 1).collect();
    let (length, step) = match others[..] {
        [] => (1, 0),
        [axis] => (lengths[axis], stride(axis)),
        _ => refuse!("the image has {} axes besides those of space, and only one is read", others.len()),
    };
    let (segments, start) = (slicer::segments(&header.pairs, length)?, voxels.layers[0]);
    voxels.layers = if segments.is_empty() {
        let [frame, channel] = match others.first().map_or("none", |&axis| kind(axis)) {
            "time" => stack.among(length, 1),
            "list" | "domain" | "none" | "???" => stack.among_unnamed(length, 1),
            _ => stack.among(1, length),
        }?;
        vec![start + (frame + channel) * step]
    } else {
        stack.among(1, 1)?;
        limits::at_most(length, limits::ARRAYS, "layers")?;
        (0..length).map(|layer| start + layer * step).collect()
    };

    let is_cropped = slicer::cropped_sides(&header.pairs, voxels.size).unwrap_or_default();
    let mut volume = Volume { segments, is_cropped, ..Volume::unplaced(voxels) };
    if let Some(directions) = directions {
        volume.axes = Matrix3::from_columns(&spatial.map(|axis| directions[axis].unwrap_or_default()));
        volume.has_spacing = [true; 3];
    }
    place(&mut volume, &header, spatial, count)?;
    convert_units(&mut volume, &header, spatial)?;
    slicer::keep_unnamed_values(&mut volume, reading);
    Ok(volume)
}

fn place(volume: &mut Volume, header: &Header, spatial: [usize; 3], count: usize) -> Parsed<()> {
    let of_axes = |name| -> Parsed<_> {
        let reals = header.fields.per_axis(name, count, words::<f64>)?;
        Ok(reals.map(|reals| spatial.map(|axis| reals[axis])))
    };
    if let Some(spacing) = of_axes("spacings")?.filter(|_| volume.has_spacing == [false; 3]) {
        volume.set_spacing(spacing);
    }
    if let Some(origin) =
        header.fields.get("space origin", "a point", |text| vectors(text)?.first().copied())?.flatten()
    {
        volume.origin = origin;
    } else if let Some(least) = of_axes("axis mins")? {
        // An axis starts at the side of its first cell, unless its samples are nodes.
        let on_nodes = header
            .fields
            .text("centers")
            .or(header.fields.text("centerings"))
            .is_some_and(|text| text.to_ascii_lowercase().contains("node"));
        let inset = volume.axes * Vec3::repeat(if on_nodes { 0.0 } else { 0.5 });
        volume.origin = (Vec3::from(least) + inset).map(|x| if x.is_nan() { 0.0 } else { x });
    }
    volume.space = match header.fields.text("space").map(str::to_ascii_lowercase).as_deref() {
        Some("right-anterior-superior" | "ras" | "right-anterior-superior-time" | "rast") => Some("RAS"),
        Some("left-posterior-superior" | "lps" | "left-posterior-superior-time" | "lpst") => Some("LPS"),
        // No format of meshes has a mark for these axes, so the first is turned round.
        Some("left-anterior-superior" | "las" | "left-anterior-superior-time" | "last") => {
            volume.axes.row_mut(0).neg_mut();
            volume.origin.x *= -1.0;
            Some("RAS")
        }
        _ => None,
    };
    Ok(())
}

/// `space units` are those of the world's axes, and `units` those of the image's.
fn convert_units(volume: &mut Volume, header: &Header, spatial: [usize; 3]) -> Parsed<()> {
    let listed = |text: &str, axes: [usize; 3]| {
        let names: Vec<&str> = if text.contains('"') {
            text.split('"').skip(1).step_by(2).collect()
        } else {
            text.split_whitespace().collect()
        };
        units::in_common(&axes.map(|axis| Unit::named(names.get(axis)?)))
    };
    let (of_world, of_image) = (header.fields.text("space units"), header.fields.text("units"));
    let (unit, factors) =
        of_world.map_or_else(|| listed(of_image.unwrap_or(""), spatial), |text| listed(text, [0, 1, 2]))?;
    let factors = Matrix3::from_diagonal(&factors.into());
    if of_world.is_none() && header.fields.text("space directions").is_some() {
        volume.axes *= factors;
    } else {
        (volume.axes, volume.origin) = (factors * volume.axes, factors * volume.origin);
    }
    volume.unit = unit;
    Ok(())
}

/// All the file's numbers, as yet without a shape.
fn voxels(bytes: Vec<u8>, header: &Header, lengths: &[usize], reading: &mut Reading) -> Parsed<Voxels> {
    let Some(mut scalar) = header.fields.get("type", "a type of number", scalar)? else {
        refuse!("the header has no `type`")
    };
    let needed = declared_bytes(lengths, scalar)?;
    let (mut bytes, mut start) = match header.fields.text("data file") {
        None => (bytes, header.length),
        Some(name) if name.starts_with("LIST") || name.contains('%') && name.contains(' ') => {
            refuse!("the voxels are spread over several files, and only one is read")
        }
        Some(name) => (reading.own_companion(name)?, 0),
    };
    let lines = header.fields.get("line skip", "a count", |text| text.parse::<usize>().ok())?.unwrap_or(0);
    start += bytes[start..].split_inclusive(|&byte| byte == b'\n').take(lines).map(<[u8]>::len).sum::<usize>();
    let skip =
        header.fields.get("byte skip", "a count or -1", |text| text.parse().ok().filter(|&skip: &isize| skip >= -1))?;
    let order = |text: &str| ["little", "big"].iter().position(|order| order.eq_ignore_ascii_case(text));
    let mut big_endian = header.fields.get("endian", "`little` or `big`", order)?.map(|order| order == 1);
    match header.fields.text("encoding").unwrap_or_default().to_ascii_lowercase().as_str() {
        "raw" => {}
        "gzip" | "gz" => (bytes, start) = (unpack_image(&bytes[start..])?, 0),
        "ascii" | "text" | "txt" => {
            let numbers = Array::parse(&mut Cursor::new(&bytes[start..]), scalar, needed / scalar.size());
            let values = numbers.map_err(|fault| fault.moved_by(start).locate(&bytes))?.into_values();
            (bytes, start, scalar) = (values.as_bytes().to_vec(), 0, values.scalar());
            big_endian = Some(cfg!(target_endian = "big"));
        }
        other => refuse!("the encoding {} is not read; use `raw`, `gzip` or `ascii`", quoted(other)),
    }
    // A skip of -1 puts the voxels at the very end.
    let from_end = |_| bytes.len().saturating_sub(needed).max(start);
    start = usize::try_from(skip.unwrap_or(0)).map_or_else(from_end, |skip| start.saturating_add(skip));
    warn_of_surplus(check_present(lengths, scalar, start, &bytes)?, lengths, reading);
    if big_endian.is_none() && scalar.size() > 1 {
        reading.warnings.push(warning!(AmbiguousFile, "the header has no `endian`, so `little` was assumed"));
    }
    Ok(Voxels::packed(bytes, start, scalar, big_endian.unwrap_or(false), [1; 3]))
}

fn scalar(name: &str) -> Option<Scalar> {
    let name = name.to_ascii_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    let (is_unsigned, rest) = match name.strip_prefix("unsigned ").or(name.strip_prefix('u')) {
        Some(rest) => (true, rest),
        None => (false, name.trim_start_matches("signed ")),
    };
    let either = match rest.trim_end_matches("_t").trim_end_matches(" int") {
        "char" | "int8" => [I8, U8],
        "short" | "int16" => [I16, U16],
        "int" | "int32" => [I32, U32],
        "longlong" | "long long" | "int64" => [I64, U64],
        "float" => [F32; 2],
        "double" => [F64; 2],
        _ => return None,
    };
    Some(either[usize::from(is_unsigned)])
}

/// Such as `none (1, 0, 0) (0,1,0)`. A step in time alone, or of NaN, is none.
fn vectors(mut text: &str) -> Option<Vec<Option<Vec3>>> {
    let mut vectors = Vec::new();
    while !text.is_empty() {
        let (vector, rest) = match text.split_at_checked(4).filter(|(word, _)| word.eq_ignore_ascii_case("none")) {
            Some((_, rest)) => (None, rest),
            None => {
                let (inside, rest) = text.strip_prefix('(')?.split_once(')')?;
                let parts: Vec<f64> = inside.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
                let vector = Vec3::from_column_slice(parts.get(..3)?);
                let is_time = parts.len() > 3 && vector == Vec3::zeros();
                ((!is_time && !vector.iter().all(|x| x.is_nan())).then_some(vector), rest)
            }
        };
        vectors.push(vector);
        text = rest.trim_start();
    }
    Some(vectors)
}

impl Header {
    fn parse(bytes: &[u8]) -> Parsed<Self> {
        if !has_magic(bytes) {
            refuse!("this is not NRRD: it does not start with `NRRD000`");
        }
        let mut header = Self::default();
        for (line, number) in text::lines(bytes).zip(1..) {
            header.length += line.len();
            limits::at_most(line.len(), limits::LINE_BYTES, "bytes in a line")
                .map_err(|fault| fault.on_line(number))?;
            let line = text::to_string(line.trim_ascii());
            match line.split_once(':') {
                _ if line.is_empty() => break,
                _ if number == 1 || line.starts_with('#') => {}
                Some((key, value)) if value.starts_with('=') => {
                    header.pairs.insert(key.to_owned(), value[1..].replace("\\n", " ").replace("\\\\", "\\"));
                }
                Some((name, value)) => header.fields.insert(name, value, number),
                // The names of a list of files follow.
                None if header.fields.text("data file").is_some() => break,
                None => {
                    return Err(Fault::new(format_args!("expected a field, found {}", quoted(line))).on_line(number));
                }
            }
        }
        Ok(header)
    }
}
