//! ITK's MetaImage: lines of `key = value`, and the voxels behind them or in a file that the last line names.

use nalgebra::Matrix3;

use super::fields::{Fields, words};
use super::units::Unit;
use super::{Request, check_present, declared_bytes, warn_of_surplus};
use crate::io::array::Array;
use crate::io::cursor::Cursor;
use crate::io::encoding::inflate;
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::source::Reading;
use crate::io::{limits, text};
use crate::mesh::Scalar::{self, *};
use crate::volume::{Volume, Voxels};

const DATA_FILE: &str = "ElementDataFile";

pub fn has_magic(head: &[u8]) -> bool {
    let head = head.strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(head);
    let key = head[..head.len().min(32)].split(|&byte| byte == b'=').next().unwrap_or_default().trim_ascii();
    ["ObjectType", "NDims"].iter().any(|first| key.eq_ignore_ascii_case(first.as_bytes()))
}

pub fn read(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let (header, header_bytes) = parse(&bytes)?;
    header.get("ObjectType", "`Image`", |text| text.eq_ignore_ascii_case("image").then_some(()))?;
    let is_size = |lengths: &Vec<usize>| (3..=4).contains(&lengths.len());
    let Some(mut lengths) = header.get("DimSize", "three or four counts", |text| words(text).filter(is_size))? else {
        refuse!("the header has no `DimSize`");
    };
    let axes = lengths.len();
    header.get("NDims", "the number of `DimSize`", |text| (text.parse() == Ok(axes)).then_some(()))?;
    let channels = header.get("ElementNumberOfChannels", "a count", |text| text.parse().ok())?.unwrap_or(1);
    lengths.resize(4, 1);
    lengths.push(channels);

    let mut voxels = voxels(bytes, header_bytes, &header, &lengths, reading)?;
    let [frame, channel] = stack.among(lengths[3], channels)?;
    voxels.strides = voxels.strides.map(|stride| stride * channels);
    voxels.layers[0] += frame * lengths[2] * voxels.strides[2] + channel * voxels.scalar.size();
    let real = |name| header.get(name, "a number", |text| text.parse::<f64>().ok().filter(|real| real.is_finite()));
    let [slope, intercept] = ["ElementToIntensityFunctionSlope", "ElementToIntensityFunctionOffset"].map(real);
    voxels.scale = [slope?.unwrap_or(1.0), intercept?.unwrap_or(0.0)];
    place(Volume::unplaced(voxels), &header, axes)
}

/// The fields, and the bytes that they take.
fn parse(bytes: &[u8]) -> Parsed<(Fields, usize)> {
    let (mut header, mut length) = (Fields::default(), 0);
    for (line, number) in text::lines(bytes).zip(1..) {
        length += line.len();
        limits::at_most(line.len(), limits::LINE_BYTES, "bytes in a line").map_err(|fault| fault.on_line(number))?;
        let line = text::to_string(line.strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(line).trim_ascii());
        match line.split_once(['=', ':']) {
            _ if line.is_empty() || line.starts_with(['#', '/']) => {}
            Some((name, value)) => header.insert(name, value, number),
            None => return Err(Fault::new(format_args!("expected a field, found {}", quoted(line))).on_line(number)),
        }
        if header.text(DATA_FILE).is_some() {
            return Ok((header, length));
        }
    }
    refuse!("the header is cut short: it has no `{DATA_FILE}`");
}

/// The first of several names that a field may have.
fn either<'a>(header: &Fields, names: &[&'a str]) -> &'a str {
    names.iter().find(|name| header.text(name).is_some()).unwrap_or(&names[0])
}

fn flag(header: &Fields, names: &[&str]) -> Parsed<Option<bool>> {
    header.get(either(header, names), "`True` or `False`", |text| match &*text.to_ascii_lowercase() {
        "true" | "t" | "1" => Some(true),
        "false" | "f" | "0" => Some(false),
        _ => None,
    })
}

fn voxels(bytes: Vec<u8>, start: usize, header: &Fields, lengths: &[usize], reading: &mut Reading) -> Parsed<Voxels> {
    let Some(mut scalar) = header.get("ElementType", "a type such as `MET_UCHAR`", scalar)? else {
        refuse!("the header has no `ElementType`");
    };
    let needed = declared_bytes(lengths, scalar)?;
    let (mut bytes, mut start) = match header.text(DATA_FILE).unwrap_or_default() {
        name if name.eq_ignore_ascii_case("local") => (bytes, start),
        name if name.split(' ').next() == Some("LIST") || name.contains('%') && name.contains(' ') => {
            refuse!("the voxels are spread over several files, and only one is read; save the image as one .mha file")
        }
        name => (reading.own_companion(name)?, 0),
    };
    let skip =
        header.get("HeaderSize", "a count or -1", |text| text.parse().ok().filter(|&skip: &isize| skip >= -1))?;
    start = start.max(skip.unwrap_or(0).max(0).unsigned_abs()).min(bytes.len());
    let mut big_endian = flag(header, &["BinaryDataByteOrderMSB", "ElementByteOrderMSB"])?.unwrap_or(false);
    if flag(header, &["CompressedData"])? == Some(true) {
        let mut unpacked = limits::inflated_image_buffer(needed, bytes.len() - start)?;
        inflate(&bytes[start..], &mut unpacked)?;
        (bytes, start) = (unpacked, 0);
    } else if flag(header, &["BinaryData"])? == Some(false) {
        let numbers = Array::parse(&mut Cursor::new(&bytes[start..]), scalar, needed / scalar.size());
        let values = numbers.map_err(|fault| fault.moved_by(start).locate(&bytes))?.into_values();
        (bytes, start, scalar) = (values.as_bytes().to_vec(), 0, values.scalar());
        big_endian = cfg!(target_endian = "big");
    } else if skip == Some(-1) {
        start = bytes.len().saturating_sub(needed).max(start);
    }
    warn_of_surplus(check_present(lengths, scalar, start, &bytes)?, lengths, reading);
    Ok(Voxels::packed(bytes, start, scalar, big_endian, [lengths[0], lengths[1], lengths[2]]))
}

fn scalar(name: &str) -> Option<Scalar> {
    Some(match name.to_ascii_uppercase().strip_prefix("MET_")?.trim_end_matches("_ARRAY") {
        "CHAR" => I8,
        "UCHAR" => U8,
        "SHORT" => I16,
        "USHORT" => U16,
        "INT" | "LONG" => I32,
        "UINT" | "ULONG" => U32,
        "LONG_LONG" => I64,
        "ULONG_LONG" => U64,
        "FLOAT" => F32,
        "DOUBLE" => F64,
        _ => return None,
    })
}

/// As ITK does, whose world is LPS. It passes over `AnatomicalOrientation`, which only repeats the matrix.
fn place(mut volume: Volume, header: &Fields, axes: usize) -> Parsed<Volume> {
    let of_axes = |names: &[&str]| -> Parsed<Option<[f64; 3]>> {
        Ok(header.per_axis(either(header, names), axes, words::<f64>)?.map(|all| [all[0], all[1], all[2]]))
    };
    let name = either(header, &["TransformMatrix", "Rotation", "Orientation"]);
    let is_square = |entries: &Vec<f64>| entries.len() == axes * axes;
    if let Some(entries) = header.get(name, "a direction for each axis", |text| words(text).filter(is_square))? {
        volume.axes = Matrix3::from_fn(|row, column| entries[column * axes + row]);
    }
    volume.set_spacing(of_axes(&["ElementSpacing", "ElementSize"])?.unwrap_or([f64::NAN; 3]));
    volume.origin = of_axes(&["Offset", "Position", "Origin"])?.unwrap_or_default().into();
    volume.unit =
        header.text("DistanceUnits").filter(|&name| name != "?").and_then(Unit::named).map(|unit| unit.symbol);
    Ok(Volume { space: Some("LPS"), ..volume })
}
