//! The binary form, in which every number has 32 bits.
//!
//! Geomview specifies big-endian numbers, and a count of colour channels after each face. PMP and others write their
//! machine's order and no such count. The file does not say which it is, so the layout that fits it exactly is taken.

use super::{Builder, Keyword};
use crate::io::cursor::Cursor;
use crate::io::error::Parsed;
use crate::io::limits::Allowance;
use crate::io::source::Reading;
use crate::io::stream::{Encoding, Stream};
use crate::mesh::Mesh;
use crate::mesh::Scalar::{F32, I32, U32};

/// The cursor is just after the word `BINARY`.
pub fn read(mut cursor: Cursor, keyword: Keyword, reading: &mut Reading) -> Parsed<Mesh> {
    cursor.skip_line();
    // In the wrong order, a count's low bytes become its high ones.
    let largest_count = |big_endian| {
        let counts = cursor.rest().chunks(4).take(2).filter_map(|count| U32.read(count, big_endian));
        counts.fold(0.0, f64::max)
    };
    let usual = largest_count(true) <= largest_count(false);
    let attempt = |big_endian, counts_channels| {
        let stream = Stream { cursor, encoding: Encoding::Binary { big_endian } };
        read_as(stream, keyword, counts_channels, reading.allowance)
    };
    attempt(usual, usual).or_else(|fault| {
        let others = [(usual, !usual), (!usual, true), (!usual, false)];
        others.into_iter().find_map(|(big_endian, counts)| attempt(big_endian, counts).ok()).ok_or(fault)
    })
}

fn read_as(mut stream: Stream, keyword: Keyword, counts_channels: bool, mut allowance: Allowance) -> Parsed<Mesh> {
    if keyword.dimensions && stream.integer(I32)? != 3 {
        return Err(stream.cursor.fault("the vertices must have three dimensions"));
    }
    let (vertices, faces) = (stream.count(I32, "vertices")?, stream.count(I32, "faces")?);
    stream.skip(I32, 1)?;
    allowance.hold::<[f64; 3]>(vertices + faces)?;
    let (mut builder, mut extras) = (Builder::new(keyword), Vec::new());
    let extra_count = keyword.normal_width() + 4 * usize::from(keyword.color) + keyword.uv_width();
    for _ in 0..vertices {
        let position = stream.point(F32)?;
        let weight = if keyword.weight { stream.real(F32)? } else { 1.0 };
        take(&mut stream, extra_count, &mut extras)?;
        builder.add_vertex(position, weight, &extras);
    }
    for face in 0..faces {
        for _ in 0..stream.count(I32, "corners")? {
            let vertex = stream.integer(I32)?;
            if !(0..vertices as i64).contains(&vertex) {
                let cause =
                    format_args!("face {face} uses vertex {vertex}, but the file has {vertices}, counted from 0");
                return Err(stream.cursor.fault(cause));
            }
            builder.mesh.polygons.push_corner(vertex as u32);
        }
        match if counts_channels { stream.integer(I32)? } else { 0 } {
            channels @ 0..=4 => take(&mut stream, channels as usize, &mut extras)?,
            channels => return Err(stream.cursor.fault(format_args!("face {face} has {channels} colour channels"))),
        }
        builder.close_face(&extras);
    }
    match stream.cursor.rest().trim_ascii().len() {
        0 => Ok(builder.finish()),
        more => Err(stream.cursor.fault(format_args!("{more} bytes follow the {faces} faces of the header"))),
    }
}

fn take(stream: &mut Stream, count: usize, numbers: &mut Vec<f64>) -> Parsed<()> {
    numbers.clear();
    (0..count).try_for_each(|_| stream.real(F32).map(|number| numbers.push(number)))
}
