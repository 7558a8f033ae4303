//! STL: loose triangles, as text or binary. Corners at exactly one position become one vertex.
//!
//! Many binary files begin with `solid` as text files do, so the size and the bytes decide, not that word.

use std::io::{self, Write};
use std::ops::Range;

use super::binary::Strided;
use super::cursor::Cursor;
use super::error::{Fault, Parsed, parse_text, refuse};
use super::limits;
use super::output::Output;
use super::print::{spaced, write_blocks};
use super::source::Reading;
use super::{space, text};
use crate::geometry::{Triangle, at_corners};
use crate::mesh::{Attribute, Mesh, Number, Polygons, Role, Scalar, Section, SectionKind, Welder};
use crate::parallel;
use crate::warning::warning;

/// The face attribute for the two spare bytes of a binary record, in which some programs keep a colour.
pub const ATTRIBUTE: &str = "stl_attribute";
/// The remnant of a binary header, which may give the unit or say how those colours are coded.
const TITLE: &str = "stl title";
const TITLE_BYTES: usize = 80;
const HEADER_BYTES: usize = TITLE_BYTES + 4;
const RECORD_BYTES: usize = 50;

fn declared_count(bytes: &[u8]) -> Option<usize> {
    bytes.get(TITLE_BYTES..HEADER_BYTES).map(|count| u32::from_bytes(count, false) as usize)
}

/// Whether the count in a binary header accounts for the file, but for some padding.
pub fn has_binary_size(head: &[u8], size: usize) -> bool {
    let records = size.saturating_sub(HEADER_BYTES) / RECORD_BYTES;
    records > 0 && declared_count(head) == Some(records) && !is_text(&text::narrowed(head))
}

/// The same, where the size may be unknown.
pub fn may_be_binary(head: &[u8], size: Option<usize>) -> bool {
    size.is_none() && head.len() > HEADER_BYTES && !is_text(&text::narrowed(head))
}

/// A count below 16 million has a zero byte, and nearly every record has some too.
fn is_text(bytes: &[u8]) -> bool {
    !text::with_line_feeds(&bytes[..bytes.len().min(1024)]).contains(&0) && bytes.get(HEADER_BYTES - 1) != Some(&0)
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    if is_text(&text::narrowed(&bytes[..bytes.len().min(4096)])) {
        parse_text(&text::narrowed(bytes), |text| read_text(text, reading))
    } else {
        read_binary(bytes, reading)
    }
}

fn read_binary(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let Some(mut count) = declared_count(bytes) else { refuse!("the file is cut short: it ends within its header") };
    let body = &bytes[HEADER_BYTES..];
    // A program that streams its triangles may never go back to count them.
    if count == 0 && body.len().is_multiple_of(RECORD_BYTES) {
        count = body.len() / RECORD_BYTES;
    }
    limits::present(count, RECORD_BYTES, body.len(), "triangles")?;
    let (records, rest) = body.split_at(count * RECORD_BYTES);
    if rest.len() >= RECORD_BYTES && rest.iter().any(|&byte| byte != 0) {
        reading.warnings.push(warning!(
            SkippedData,
            "{} bytes follow the {count} triangles of the header; they were skipped",
            rest.len()
        ));
    }
    let weld_block = |records: &[u8]| {
        let mut block = Block::new(records.len() / RECORD_BYTES);
        for corner in records.chunks_exact(RECORD_BYTES).flat_map(|record| record[12..48].chunks_exact(12)) {
            block.add([0, 4, 8].map(|at| f32::from_bytes(&corner[at..at + 4], false).into()));
        }
        block
    };
    let (positions, corners) = weld(parallel::map(records.chunks(RECORD_BYTES << 13), weld_block));
    let mut mesh = Mesh::unchecked(positions, Polygons::from_triangle_corners(corners));
    mesh.add_remnant(TITLE, &bytes[..TITLE_BYTES]);
    if records.chunks_exact(RECORD_BYTES).any(|record| record[48..] != [0, 0]) {
        let spare =
            Strided { rows: count, stride: RECORD_BYTES, ..Strided::packed(Scalar::U16, &records[48..], false) };
        mesh.face_attributes.push(Attribute::new(ATTRIBUTE, Role::Plain, 1, spare.values()));
    }
    Ok(mesh)
}

/// Consecutive corners, welded among themselves. Neighbours tend to be close in a file, so this does most of the
/// work, in parallel and within the cache.
struct Block {
    welder: Welder,
    corners: Vec<u32>,
}

impl Block {
    fn new(triangles: usize) -> Self {
        Self { welder: Welder::with_capacity(triangles), corners: Vec::with_capacity(3 * triangles) }
    }

    #[inline]
    fn add(&mut self, position: [f64; 3]) {
        self.corners.push(self.welder.vertex(position));
    }
}

fn weld(blocks: Vec<Block>) -> (Vec<[f64; 3]>, Vec<u32>) {
    let count = blocks.iter().map(|block| block.corners.len()).sum();
    let mut welder = Welder::with_capacity(count / 6);
    let mut corners = Vec::with_capacity(count);
    for block in blocks {
        let vertices: Vec<u32> =
            block.welder.into_positions().into_iter().map(|position| welder.vertex(position)).collect();
        corners.extend(block.corners.iter().map(|&local| vertices[local as usize]));
    }
    (welder.into_positions(), corners)
}

/// A statement that gives the corners their structure.
enum Mark<'a> {
    Solid(&'a [u8]),
    EndSolid,
    /// Ends a loop or a facet, at this offset of the text.
    End(usize),
}

/// The corners of a block of lines, and its marks with the number of corners before each.
fn parse_block(mut cursor: Cursor<'_>) -> Parsed<(Block, Vec<(usize, Mark<'_>)>)> {
    let (mut block, mut marks) = (Block::new(cursor.rest().len().min(1 << 20) / 200), Vec::new());
    while cursor.more() {
        let (start, word) = (cursor, cursor.word());
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        let mut mark = |mark| marks.push((block.corners.len(), mark));
        if is("vertex") {
            block.add(cursor.finite_point()?);
        } else if is("normal") {
            // It is never used, and is often not a number.
            while cursor.more_on_line() && !{ cursor }.word().eq_ignore_ascii_case(b"outer") {
                cursor.word();
            }
        } else if is("endloop") || is("endfacet") || is("end") && !cursor.accept("solid") {
            mark(Mark::End(start.at));
        } else if is("solid") {
            mark(Mark::Solid(cursor.name()?));
        } else if is("endsolid") || is("end") {
            mark(Mark::EndSolid);
            cursor.skip_line();
        } else if is("color") {
            cursor.skip_line();
        } else if !(is("facet") || is("outer") || is("loop")) {
            return Err(start.expected("a keyword such as `facet` or `vertex`"));
        }
    }
    Ok((block, marks))
}

fn read_text(text: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let parsed: Vec<_> = parallel::map(Cursor::new(text).blocks(), parse_block);
    let (mut blocks, mut sizes, mut sections) = (Vec::new(), Vec::new(), Vec::new());
    let (mut seen, mut closed, mut is_ended) = (0, 0, false);
    for part in parsed {
        let (block, marks) = part?;
        for (before, mark) in marks {
            is_ended = matches!(mark, Mark::EndSolid);
            match (mark, seen + before - closed) {
                (Mark::Solid(name), _) => {
                    sections.push(Section { kind: SectionKind::Object, name: name.to_vec(), first_face: sizes.len() });
                }
                (Mark::End(at), size @ (1 | 2)) => {
                    return Err(Fault::new(format_args!("a facet needs three vertices, but this has {size}")).at(at));
                }
                (Mark::End(_), size @ 3..) => {
                    sizes.push(size);
                    closed += size;
                }
                _ => {}
            }
        }
        seen += block.corners.len();
        blocks.push(block);
    }
    if closed < seen {
        return Err(Fault::new("the file is cut short: its last facet does not end").at(text.len()));
    }
    if !is_ended {
        reading.warnings.push(warning!(TruncatedFile, "the file does not end with `endsolid`, so it may be cut short"));
    }
    let (positions, corners) = weld(blocks);
    Ok(Mesh { sections, ..Mesh::unchecked(positions, Polygons::from_sizes(corners, sizes)) })
}

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let mesh = output.mesh;
    let triangulation = mesh.triangulate();
    let count = triangulation.triangles.len();
    // The normal, then the corners.
    let facet = |triangle: usize| {
        let corners = triangulation.triangles[triangle];
        let ([a, b, c], normal) =
            (at_corners(&mesh.positions, corners), Triangle::of(mesh.points(), corners).cross.normalize());
        [normal.map(|x| if x.is_finite() { x } else { 0.0 }).into(), a, b, c]
    };
    if output.ascii {
        return write_text(mesh, count, |triangle| triangulation.polygon(triangle), facet, sink);
    }
    output.round_positions(&mesh.positions)?;
    let own = mesh.remnants(TITLE).next().filter(|title| !Cursor::new(title).accept("solid"));
    let mut title = space::marked(own.unwrap_or(b"surfcurv"), mesh);
    title.resize(TITLE_BYTES, b' ');
    sink.write_all(&title)?;
    sink.write_all(&u32::try_from(count).map_err(io::Error::other)?.to_le_bytes())?;
    let spare = output.face_fields.first();
    write_blocks(sink, count, |triangles, out| {
        for triangle in triangles {
            let numbers = facet(triangle).map(|vector| vector.map(|x| (x as f32).to_le_bytes()));
            out.extend_from_slice(numbers.as_flattened().as_flattened());
            let spare = spare.map_or(0, |field| field.get(triangulation.polygon(triangle), 0) as u16);
            out.extend_from_slice(&spare.to_le_bytes());
        }
    })
}

/// Each object becomes a solid.
fn write_text(
    mesh: &Mesh,
    count: usize,
    polygon: impl Fn(usize) -> usize + Sync,
    facet: impl Fn(usize) -> [[f64; 3]; 4] + Sync,
    sink: &mut dyn Write,
) -> io::Result<()> {
    let objects: Vec<&Section> = mesh.sections.iter().filter(|section| section.kind == SectionKind::Object).collect();
    // Counted from 1; 0 is before the first object.
    let object = |triangle: usize| objects.partition_point(|object| object.first_face <= polygon(triangle));
    let statement = |keyword: &str, object: usize, out: &mut Vec<u8>| {
        let name = object.checked_sub(1).map_or(&b"surfcurv"[..], |object| &objects[object].name);
        out.extend(
            keyword.bytes().chain(space::marked(name, mesh).into_iter().map(|byte| byte.max(b' '))).chain([b'\n']),
        );
    };
    write_blocks(sink, count, |triangles: Range<usize>, out| {
        for triangle in triangles {
            let own = object(triangle);
            if triangle == 0 || object(triangle - 1) != own {
                statement("solid ", own, out);
            }
            let [normal, corners @ ..] = facet(triangle);
            out.extend_from_slice(b"facet normal ");
            spaced(normal.map(|x| x as f32), out);
            out.pop();
            out.extend_from_slice(b"\n  outer loop");
            for corner in corners {
                out.extend_from_slice(b"\n    vertex ");
                spaced(corner, out);
                out.pop();
            }
            out.extend_from_slice(b"\n  endloop\nendfacet\n");
            if triangle + 1 == count || object(triangle + 1) != own {
                statement("endsolid ", own, out);
            }
        }
    })
}
