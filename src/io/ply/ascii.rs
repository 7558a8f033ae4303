//! Text bodies. A row is normally a line, so counting lines tells each block which rows it holds, and the blocks
//! are parsed in parallel. The format also lets rows wrap freely; that is tried if lines do not work out.

use std::ops::Range;

use super::header::{Element, Encoding, Header, Kind, Property, Use};
use super::{RESTART, Rows};
use crate::io::cursor::Cursor;
use crate::io::error::{Fault, Parsed, parse_text, quoted};
use crate::mesh::{Polygons, Scalar, Values};
use crate::parallel::{self, concat};

pub fn decode(bytes: &[u8], header: &Header) -> Parsed<Vec<Rows>> {
    parse_text(bytes, |text| {
        let mut body = Cursor::new(text);
        body.at = header.end.min(text.len());
        let parts = by_lines(body, header).or_else(|fault| by_words(body, header).ok_or(fault))?;
        Ok(header.elements.iter().zip(parts).map(|(element, parts)| join(element, &parts)).collect())
    })
}

/// The offset of a vertex's line, if the body is text.
pub fn find_vertex(text: &[u8], vertex: usize) -> Option<usize> {
    let header = Header::parse(text).ok().filter(|header| matches!(header.encoding, Encoding::Ascii))?;
    let before: usize =
        header.elements.iter().take_while(|element| element.kind != Kind::Vertices).map(line_count).sum();
    let mut body = Cursor::new(text);
    body.at = header.end;
    body.lines().nth(before + vertex).map(|line| line.at)
}

/// Consecutive rows of one element.
#[derive(Default)]
struct Part {
    rows: Rows,
    /// The properties used as values, row after row.
    values: Vec<f64>,
    /// Likewise the bits of the 64-bit integers, which a real cannot hold.
    ids: Vec<u64>,
}

fn is_id(property: &Property) -> bool {
    matches!(property.scalar, Scalar::I64 | Scalar::U64)
}

fn id(cursor: &mut Cursor, scalar: Scalar) -> Parsed<u64> {
    let start = *cursor;
    let bits = if scalar == Scalar::I64 { cursor.parsed().map(i64::cast_unsigned) } else { cursor.parsed() };
    bits.ok_or_else(|| start.expected("a whole number of 64 bits"))
}

/// An element without properties has nothing on its lines.
fn line_count(element: &Element) -> usize {
    if element.properties.is_empty() { 0 } else { element.count }
}

/// The parts of each element.
fn by_lines(body: Cursor, header: &Header) -> Parsed<Vec<Vec<Part>>> {
    let blocks = body.blocks();
    let counts: Vec<usize> = parallel::map(&blocks, |block| block.count_lines());
    let (block_lines, element_lines) = (ranges(counts), ranges(header.elements.iter().map(line_count)));
    let (found, declared) = (end(&block_lines), end(&element_lines));
    let vertices = header.vertex_count();

    let parse_block = |(mut cursor, lines): (Cursor, Range<usize>)| {
        let mut parts = Vec::new();
        for (index, (element, own)) in header.elements.iter().zip(&element_lines).enumerate() {
            if let count @ 1.. = own.end.min(lines.end).saturating_sub(own.start.max(lines.start)) {
                parts.push((index, parse_rows::<true>(&mut cursor, element, count, vertices)?));
            }
        }
        if cursor.more() && lines.start <= declared {
            return Err(cursor.fault(format_args!("the header declares {declared} rows, but the file has {found}")));
        }
        Ok(parts)
    };
    let parsed: Vec<Parsed<_>> = parallel::map(blocks.into_iter().zip(block_lines), parse_block);
    let mut elements: Vec<Vec<Part>> = header.elements.iter().map(|_| Vec::new()).collect();
    for parts in parsed {
        parts?.into_iter().for_each(|(index, part)| elements[index].push(part));
    }
    if let Some((element, own)) = header.elements.iter().zip(&element_lines).find(|(_, own)| own.end > found) {
        let (present, rows) = (found - own.start, element.rows());
        let cause = format!("the file is cut short: it ends after {present} of its {} {rows}", element.count);
        return Err(Fault::new(cause).at(usize::MAX));
    }
    Ok(elements)
}

fn ranges(counts: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
    counts.into_iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count)..*end)).collect()
}

fn end(ranges: &[Range<usize>]) -> usize {
    ranges.last().map_or(0, |range| range.end)
}

/// Succeeds only if the words come out exactly even, so that a missing number cannot shift the rest unnoticed.
fn by_words(mut body: Cursor, header: &Header) -> Option<Vec<Vec<Part>>> {
    let vertices = header.vertex_count();
    let parse =
        |element| parse_rows::<false>(&mut body, element, line_count(element), vertices).ok().map(|part| vec![part]);
    let elements = header.elements.iter().map(parse).collect::<Option<_>>()?;
    (!body.more()).then_some(elements)
}

fn parse_rows<const BY_LINE: bool>(
    cursor: &mut Cursor,
    element: &Element,
    count: usize,
    vertices: usize,
) -> Parsed<Part> {
    let mut part = Part::default();
    let mut here = *cursor;
    for _ in 0..count {
        here.more();
        part.parse_row::<BY_LINE>(&mut here, element, vertices)?;
        if BY_LINE && here.more_on_line() {
            let name = quoted(&element.name);
            return Err(here.expected(&format!("the end of the line, as the header declares no more for a {name}")));
        }
    }
    *cursor = here;
    Ok(part)
}

impl Part {
    #[inline]
    fn parse_row<const BY_LINE: bool>(
        &mut self,
        cursor: &mut Cursor,
        element: &Element,
        vertices: usize,
    ) -> Parsed<()> {
        #[inline(always)]
        fn next<'c, 'a, const BY_LINE: bool>(cursor: &'c mut Cursor<'a>) -> &'c mut Cursor<'a> {
            if !BY_LINE {
                cursor.more();
            }
            cursor
        }
        let mut position = [0.0; 3];
        for property in &element.properties {
            let length = if property.length.is_some() { next::<BY_LINE>(cursor).count()? } else { 1 };
            match property.used_as {
                Use::Coordinate(axis) => position[axis] = next::<BY_LINE>(cursor).real()?,
                Use::Value if is_id(property) => self.ids.push(id(next::<BY_LINE>(cursor), property.scalar)?),
                Use::Value => self.values.push(next::<BY_LINE>(cursor).real()?),
                Use::Corners => {
                    for _ in 0..length {
                        let restarts = element.kind == Kind::Strips && next::<BY_LINE>(cursor).accept("-1");
                        self.rows.lists.push_corner(if restarts {
                            RESTART
                        } else {
                            next::<BY_LINE>(cursor).vertex(vertices)?
                        });
                    }
                    self.rows.lists.close();
                }
                Use::Uvs => {
                    for _ in 0..length {
                        self.rows.uvs.push(next::<BY_LINE>(cursor).real()?);
                    }
                    self.rows.uv_counts.push(length as u32);
                }
                Use::Nothing => (0..length).try_for_each(|_| next::<BY_LINE>(cursor).real().map(drop))?,
            }
        }
        if element.kind == Kind::Vertices {
            self.rows.positions.push(position);
        }
        Ok(())
    }
}

fn join(element: &Element, parts: &[Part]) -> Rows {
    fn each<'a, T: ?Sized>(parts: &'a [Part], get: impl Fn(&'a Rows) -> &'a T) -> Vec<&'a T> {
        parts.iter().map(|part| get(&part.rows)).collect()
    }
    let properties: Vec<_> = element.properties.iter().filter(|property| property.used_as == Use::Value).collect();
    let column = |k: usize| {
        let is_alike = |other: &&&Property| is_id(other) == is_id(properties[k]);
        let (place, width) =
            (properties[..k].iter().filter(is_alike).count(), properties.iter().filter(is_alike).count());
        let ids = parts.iter().flat_map(|part| part.ids.iter().copied().skip(place).step_by(width));
        let reals = parts.iter().flat_map(|part| part.values.iter().copied().skip(place).step_by(width));
        match properties[k].scalar {
            Scalar::I64 => Values::I64(ids.map(u64::cast_signed).collect()),
            Scalar::U64 => Values::U64(ids.collect()),
            scalar => Values::declared(scalar, reals.collect()),
        }
    };
    Rows {
        positions: concat(&each(parts, |rows| &rows.positions[..])),
        lists: Polygons::concat(&each(parts, |rows| &rows.lists)),
        uvs: concat(&each(parts, |rows| &rows.uvs[..])),
        uv_counts: concat(&each(parts, |rows| &rows.uv_counts[..])),
        columns: parallel::map(0..properties.len(), column),
    }
}
