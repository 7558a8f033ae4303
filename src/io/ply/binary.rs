//! Binary bodies, a property at a time.
//!
//! In nearly every file all rows of an element have one size, so each property lies at a fixed stride and is
//! gathered in parallel. Otherwise one walk over the rows first sorts their bytes by property.

use super::Rows;
use super::header::{Element, Header, Property, Use};
use crate::io::binary::{Strided, index};
use crate::io::error::{Parsed, refuse};
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::mesh::{Mesh, Polygons, Scalar};
use crate::parallel::{self, tabulate};
use crate::warning::warning;

pub fn decode(bytes: &[u8], header: &Header, big_endian: bool, reading: &mut Reading) -> Parsed<Vec<Rows>> {
    // After a lone carriage return, a line feed may be the body's first byte.
    let lone_return = !bytes[..header.end].contains(&b'\n');
    let line_end = if bytes[header.end..].starts_with(b"\r\n") && !lone_return { 2 } else { 1 };
    let mut body = bytes.get(header.end + line_end..).unwrap_or_default();
    let tables = header
        .elements
        .iter()
        .map(|element| decode_element(&mut body, element, big_endian, &mut reading.allowance))
        .collect::<Parsed<_>>()?;
    if body.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
        reading.warnings.push(warning!(
            SkippedData,
            "{} bytes follow the rows that the header declares; they were skipped",
            body.len()
        ));
    }
    Ok(tables)
}

fn decode_element(body: &mut &[u8], element: &Element, big_endian: bool, allowance: &mut Allowance) -> Parsed<Rows> {
    if element.count == 0 || element.properties.is_empty() {
        return Ok(Rows::default());
    }
    let least = element.properties.iter().map(|property| property.length.unwrap_or(property.scalar).size()).sum();
    limits::present(element.count, least, body.len(), &element.rows())?;
    if let Some(columns) = uniform_columns(body, element, big_endian) {
        return rows(element, &columns, allowance);
    }
    let mut sorted = vec![(Vec::new(), Vec::new()); element.properties.len()];
    for row in 0..element.count {
        for (property, (bytes, lengths)) in element.properties.iter().zip(&mut sorted) {
            let Some((length, values)) = take(body, property, big_endian) else {
                refuse!(
                    "the file is cut short or damaged: it ends after {row} of its {} {}",
                    element.count,
                    element.rows()
                );
            };
            if property.used_as != Use::Nothing {
                bytes.extend_from_slice(values);
                lengths.extend(property.length.map(|_| length as u32));
            }
        }
    }
    let columns = element.properties.iter().zip(&sorted).map(|(property, (bytes, lengths))| Column {
        values: Strided::packed(property.scalar, bytes, big_endian),
        lengths: Some(lengths),
    });
    rows(element, &columns.collect::<Vec<_>>(), allowance)
}

/// One property of all rows.
struct Column<'a> {
    values: Strided<'a>,
    /// Each row's length, unless that is the width of `values`.
    lengths: Option<&'a [u32]>,
}

impl Column<'_> {
    fn length(&self, row: usize) -> usize {
        self.lengths.map_or(self.values.width, |lengths| lengths[row] as usize)
    }
}

/// Takes one property of one row: how many values it has, and their bytes.
#[inline]
fn take<'a>(body: &mut &'a [u8], property: &Property, big_endian: bool) -> Option<(usize, &'a [u8])> {
    let length = match property.length {
        Some(scalar) => index(scalar.read(body.split_off(..scalar.size())?, big_endian)?),
        None => 1,
    } as usize;
    Some((length, body.split_off(..length.checked_mul(property.scalar.size())?)?))
}

/// Takes the whole element, if every list in it is as long as in the first row.
fn uniform_columns<'a>(body: &mut &'a [u8], element: &Element, big_endian: bool) -> Option<Vec<Column<'a>>> {
    let mut rest = *body;
    let mut places = Vec::new();
    for property in &element.properties {
        let (width, values) = take(&mut rest, property, big_endian)?;
        places.push((body.len() - rest.len() - values.len(), width));
    }
    let stride = body.len() - rest.len();
    let (bytes, rest) = body.split_at_checked(stride.checked_mul(element.count)?)?;
    let mut columns = Vec::new();
    for (property, (offset, width)) in element.properties.iter().zip(places) {
        let length_bytes = offset - property.length.map_or(0, Scalar::size)..offset;
        let repeats = |at: usize| {
            let first = bytes[at];
            let is_even = |block: &[u8]| block[at..].iter().step_by(stride).all(|&byte| byte == first);
            !parallel::map(bytes.chunks(stride << 14), is_even).contains(&false)
        };
        if !length_bytes.into_iter().all(repeats) {
            return None;
        }
        let values = Strided {
            bytes: &bytes[offset..],
            scalar: property.scalar,
            rows: element.count,
            width,
            stride,
            big_endian,
        };
        columns.push(Column { values, lengths: None });
    }
    *body = rest;
    Some(columns)
}

fn rows(element: &Element, columns: &[Column], allowance: &mut Allowance) -> Parsed<Rows> {
    let mut rows = Rows::default();
    let column = |used_as| element.find(used_as).map(|index| &columns[index]);
    if let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(|axis| column(Use::Coordinate(axis))) {
        rows.positions = positions([x.values, y.values, z.values]);
    }
    if let Some(lists) = column(Use::Corners) {
        allowance.hold::<u32>(lists.values.len())?;
        let corners = lists.values.indices();
        limits::at_most(corners.len(), Mesh::MAX_COUNT, "corners")?;
        rows.lists = match lists.lengths {
            None if lists.values.width == 3 => Polygons::from_triangle_corners(corners),
            _ => Polygons::from_sizes(corners, (0..element.count).map(|row| lists.length(row))),
        };
    }
    if let Some(uvs) = column(Use::Uvs) {
        allowance.hold::<f64>(uvs.values.len())?;
        rows.uvs = uvs.values.values().into_reals();
        rows.uv_counts = (0..element.count).map(|row| uvs.length(row) as u32).collect();
    }
    let values = element.properties.iter().zip(columns).filter(|(property, _)| property.used_as == Use::Value);
    rows.columns = parallel::map(values, |(_, column)| column.values.values());
    Ok(rows)
}

fn positions(axes @ [x, y, z]: [Strided; 3]) -> Vec<[f64; 3]> {
    if x.is_followed_by(&y) && y.is_followed_by(&z) {
        return Strided { width: 3, ..x }.points();
    }
    let [xs, ys, zs] = axes.map(|axis| axis.values().into_reals());
    tabulate(xs.len(), |row| [xs[row], ys[row], zs[row]])
}
