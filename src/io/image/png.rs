//! One slice as a PNG file. The stored numbers count, whatever the palette or the gamma.

use png::{BitDepth, ColorType, Decoder, Limits};

use super::{Request, declared_bytes};
use crate::io::error::{Fault, Parsed, refuse};
use crate::io::limits;
use crate::mesh::Scalar::{U8, U16};
use crate::volume::{Volume, Voxels};

pub const MAGIC: &[u8] = b"\x89PNG";

pub fn read(bytes: &[u8], stack: Request) -> Parsed<Volume> {
    let damaged = |error| Fault::new(error).within("the PNG file is damaged or cut short");
    let decoder = Decoder::new_with_limits(std::io::Cursor::new(bytes), Limits { bytes: limits::FILE_BYTES });
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (colours, depth) = reader.output_color_type();
    let (size, samples) = ([reader.info().width as usize, reader.info().height as usize, 1], colours.samples());
    let scalar = if depth == BitDepth::Sixteen { U16 } else { U8 };
    declared_bytes(&[size[0], size[1], samples], scalar)?;
    let Some(needed) = reader.output_buffer_size() else { refuse!("the picture is too large") };
    let mut pixels = limits::inflated_image_buffer(needed, bytes.len())?;
    let row_bytes = reader.next_frame(&mut pixels).map_err(damaged)?.line_size;
    if let bits @ ..8 = depth as usize {
        let unpacked = |row: &[u8], x: usize| row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1 << bits) - 1);
        pixels = pixels.chunks(row_bytes).flat_map(|row| (0..size[0]).map(move |x| unpacked(row, x))).collect();
    }
    // Many programs save grey as three equal colours, and add an opacity.
    let step = scalar.size();
    let is_grey = |pixel: &[u8]| pixel[..2 * step] == pixel[step..3 * step];
    let is_coloured =
        matches!(colours, ColorType::Rgb | ColorType::Rgba) && !pixels.chunks(samples * step).all(is_grey);
    let [_, channel] = stack.among(1, if is_coloured || stack.channel.is_some() { samples } else { 1 })?;
    let mut voxels = Voxels::packed(pixels, channel * step, scalar, true, size);
    voxels.strides = voxels.strides.map(|stride| stride * samples);
    Ok(Volume::unplaced(voxels))
}
