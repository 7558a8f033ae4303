//! Two parallel passes over blocks of lines. The first counts vertices, so that the second knows where each block's
//! vertices go and what its relative indices mean.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memrchr};

use super::{LIBRARY, SECTIONS};
use crate::io::colors::Colors;
use crate::io::cursor::Cursor;
use crate::io::error::{Parsed, parse_text, quoted, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::{Mesh, Polygons, Section, SectionKind, SideNormals, Texture};
use crate::parallel::{self, concat, split_mut};
use crate::warning::warning;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    if memchr(0, &bytes[..bytes.len().min(32)]).is_some() {
        refuse!("this is binary data, but OBJ is text");
    }
    parse_text(bytes, |text| parse(&join_continued_lines(text), reading))
}

/// The offset of a vertex's statement.
pub fn find_vertex(text: &[u8], vertex: usize) -> Option<usize> {
    Cursor::new(text).lines().filter(|line| { *line }.accept("v")).nth(vertex).map(|line| line.at)
}

/// Blanks out each backslash that ends a line, and that line's end. Offsets do not change.
fn join_continued_lines(text: &[u8]) -> Cow<'_, [u8]> {
    let mut joined = Cow::Borrowed(text);
    for at in memchr_iter(b'\\', text) {
        let mut cursor = Cursor::new(text);
        cursor.at = at + 1;
        cursor.skip_blanks();
        if !cursor.rest().starts_with(b"\n") {
            continue;
        }
        cursor.skip_line();
        let end = cursor.at;
        // A Windows folder at the end of a comment or a name must not swallow the next statement.
        let line = &text[memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1)..at];
        if !line.contains(&b'#') && !matches!(cursor.word(), b"v" | b"vt" | b"f") {
            joined.to_mut()[at..end].fill(b' ');
        }
    }
    joined
}

/// How many statements of some kinds there are in a stretch of the file.
#[derive(Clone, Copy, Default)]
struct Counts {
    vertices: usize,
    uvs: usize,
    normals: usize,
    sections: usize,
}

fn count(mut cursor: Cursor) -> Counts {
    let mut counts = Counts::default();
    while cursor.more() {
        match cursor.word() {
            b"v" | b"V" => counts.vertices += 1,
            b"vt" | b"VT" => counts.uvs += 1,
            b"vn" | b"VN" => counts.normals += 1,
            b"f" => {}
            keyword => {
                counts.sections +=
                    usize::from(section_kind(keyword).is_some() || keyword.eq_ignore_ascii_case(b"mtllib"))
            }
        }
        cursor.skip_line();
    }
    counts
}

fn parse(text: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let cursors = Cursor::new(text).blocks();
    let counts: Vec<Counts> = parallel::map(cursors.iter().copied(), count);
    let mut total = Counts::default();
    let advance = |own: &Counts| {
        let after = Counts {
            vertices: total.vertices + own.vertices,
            uvs: total.uvs + own.uvs,
            normals: total.normals + own.normals,
            sections: total.sections + own.sections,
        };
        std::mem::replace(&mut total, after)
    };
    let before: Vec<Counts> = counts.iter().map(advance).collect();
    limits::at_most(total.sections, limits::SECTIONS, "objects, groups and materials")?;

    reading.allowance.hold::<[f64; 3]>(total.vertices + total.uvs + total.normals)?;
    let mut tables = [total.vertices, total.uvs, total.normals].map(|rows| vec![[0.0; 3]; rows]);
    let [positions, uvs, normals] = &mut tables;
    let places = (
        split_mut(positions, counts.iter().map(|own| own.vertices)),
        split_mut(uvs, counts.iter().map(|own| own.uvs)),
        split_mut(normals, counts.iter().map(|own| own.normals)),
    );
    let places = places.0.into_iter().zip(places.1).zip(places.2).map(|((a, b), c)| [a, b, c]);
    let blocks = parallel::map(cursors.into_iter().zip(before).zip(places), |((cursor, before), places)| {
        Block::parse(cursor, before, total, places)
    });
    let blocks = blocks.into_iter().collect::<Parsed<Vec<Block>>>()?;
    Ok(assemble(tables, blocks, reading))
}

/// What a block of lines holds, besides the rows of the tables that it fills in.
#[derive(Default)]
struct Block<'a> {
    polygons: Polygons,
    /// One for each corner, if the file has any texture coordinates.
    corner_uvs: Vec<u32>,
    /// Likewise, if it has any normals.
    corner_normals: Vec<u32>,
    colors: Colors,
    sections: Vec<Section>,
    libraries: Vec<&'a [u8]>,
    omitted: Vec<&'static str>,
    unknown: Option<&'a [u8]>,
}

impl<'a> Block<'a> {
    fn parse(
        mut cursor: Cursor<'a>,
        before: Counts,
        total: Counts,
        [positions, uvs, normals]: [&mut [[f64; 3]]; 3],
    ) -> Parsed<Self> {
        let mut block = Self::default();
        let mut seen = before;
        while cursor.more() {
            let start = cursor;
            match cursor.word() {
                b"v" | b"V" => {
                    positions[seen.vertices - before.vertices] = cursor.point()?;
                    if cursor.more_on_line() {
                        block.vertex_extras(&mut cursor, seen.vertices)?;
                    }
                    seen.vertices += 1;
                }
                b"vt" | b"VT" => {
                    for value in &mut uvs[seen.uvs - before.uvs] {
                        *value = if cursor.more_on_line() { cursor.real()? } else { 0.0 };
                    }
                    seen.uvs += 1;
                }
                b"f" | b"F" | b"fo" => block.face(&mut cursor, seen, total)?,
                b"vn" | b"VN" => {
                    // Few commands use the file's normals, so a broken one is merely missing.
                    normals[seen.normals - before.normals] = cursor.point().unwrap_or([f64::NAN; 3]);
                    seen.normals += 1;
                }
                // Skipping a mangled vertex would shift every index after it.
                [b'v' | b'f', b'0'..=b'9' | b'-' | b'+' | b'.' | b',' | b';' | 0x80.., ..]
                | [b'0'..=b'9' | b'-', ..] => {
                    return Err(start.expected("a keyword such as `v` or `f`, and then a space"));
                }
                keyword => block.other_statement(keyword, &mut cursor)?,
            }
            cursor.skip_line();
        }
        Ok(block)
    }

    /// After a position may come a weight, which only curves use, or a colour.
    fn vertex_extras(&mut self, cursor: &mut Cursor, vertex: usize) -> Parsed<()> {
        let (mut numbers, mut count) = ([0.0; 5], 0);
        while cursor.more_on_line() {
            numbers[count.min(4)] = cursor.real()?;
            count += 1;
        }
        if count > 1 && !self.colors.add(vertex, &numbers[..count.min(5)]) {
            self.omit("extra numbers on `v` lines");
        }
        Ok(())
    }

    #[inline]
    fn face(&mut self, cursor: &mut Cursor, seen: Counts, total: Counts) -> Parsed<()> {
        while cursor.more_on_line() {
            let start = *cursor;
            let malformed = || start.expected("a corner such as `7`, `7/2` or `7/2/5`");
            let vertex = signed(cursor).ok_or_else(malformed)?;
            let (mut uv, mut normal) = (None, None);
            if cursor.peek() == b'/' {
                cursor.at += 1;
                uv = signed(cursor);
                if cursor.peek() == b'/' {
                    cursor.at += 1;
                    normal = signed(cursor);
                }
            }
            let vertex = if cursor.at_word_end() {
                vertex
            } else {
                *cursor = start;
                cursor.integer().map_err(|_| malformed())?
            };
            self.polygons.push_corner(resolve(vertex, seen.vertices, total.vertices, "vertex", cursor)?);
            // Some exporters write texture indices without any `vt`, or 0 for none.
            if total.uvs > 0 {
                self.corner_uvs.push(match uv {
                    None | Some(0) => Texture::NONE,
                    Some(uv) => resolve(uv, seen.uvs, total.uvs, "texture coordinate", cursor)?,
                });
            }
            if total.normals > 0 {
                let normal = normal.and_then(|normal| from_zero(normal, seen.normals, total.normals));
                self.corner_normals.push(normal.unwrap_or(SideNormals::NONE));
            }
        }
        self.polygons.close();
        Ok(())
    }

    fn other_statement(&mut self, keyword: &'a [u8], cursor: &mut Cursor<'a>) -> Parsed<()> {
        let is = |name: &str| keyword.eq_ignore_ascii_case(name.as_bytes());
        if let Some(kind) = section_kind(keyword) {
            self.sections.push(Section { kind, name: cursor.name()?.to_vec(), first_face: self.polygons.len() });
        } else if is("mtllib") {
            self.libraries.push(cursor.name()?);
        } else if is("l") || is("p") {
            self.omit("lines and points");
        } else if FREE_FORM.split(' ').any(is) {
            self.omit("free-form curves and surfaces");
        } else if RENDERING.split(' ').any(is) {
            self.omit("rendering settings");
        } else {
            self.unknown.get_or_insert(keyword);
        }
        Ok(())
    }

    fn omit(&mut self, what: &'static str) {
        if !self.omitted.contains(&what) {
            self.omitted.push(what);
        }
    }
}

fn section_kind(keyword: &[u8]) -> Option<SectionKind> {
    SECTIONS.iter().find(|(name, _)| keyword.eq_ignore_ascii_case(name.as_bytes())).map(|&(_, kind)| kind)
}

const FREE_FORM: &str = "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con mg ctech stech";
const RENDERING: &str = "bevel c_interp d_interp lod maplib usemap shadow_obj trace_obj";

#[inline]
fn signed(cursor: &mut Cursor) -> Option<i64> {
    let sign = cursor.peek();
    cursor.at += usize::from(sign == b'-' || sign == b'+');
    cursor.digits().map(|value| if sign == b'-' { -value } else { value })
}

/// Positive indices count from the start of the file, and negative ones back from this line.
#[inline]
fn from_zero(index: i64, seen: usize, total: usize) -> Option<u32> {
    let resolved = if index < 0 { seen as i64 + index } else { index - 1 };
    ((resolved as u64) < total as u64).then_some(resolved as u32)
}

#[inline]
fn resolve(index: i64, seen: usize, total: usize, what: &str, cursor: &Cursor) -> Parsed<u32> {
    from_zero(index, seen, total).ok_or_else(|| match index {
        0 => cursor.fault(format_args!("face uses {what} 0, but OBJ counts from 1")),
        1.. => cursor.fault(format_args!("face uses {what} {index}, but the file has {total}")),
        _ => cursor.fault(format_args!("face uses {what} {index}, but only {seen} come before it")),
    })
}

fn assemble([positions, uvs, normals]: [Vec<[f64; 3]>; 3], blocks: Vec<Block>, reading: &mut Reading) -> Mesh {
    let polygons = Polygons::concat(&blocks.iter().map(|block| &block.polygons).collect::<Vec<_>>());
    let mut mesh = Mesh::unchecked(positions, polygons);
    let of_corner = concat(&blocks.iter().map(|block| &block.corner_uvs[..]).collect::<Vec<_>>());
    if of_corner.iter().any(|&uv| uv != Texture::NONE) {
        mesh.texture = Some(Texture { table: uvs, of_corner });
    } else if !uvs.is_empty() {
        mesh.omit("texture coordinates that no face uses");
    }
    let of_corner = concat(&blocks.iter().map(|block| &block.corner_normals[..]).collect::<Vec<_>>());
    if of_corner.iter().any(|&normal| normal != SideNormals::NONE) {
        mesh.side_normals = Some(SideNormals { table: normals, of_corner });
    } else if normals.len() == mesh.positions.len() {
        // Scanners list a normal for each vertex, and do not name them in the faces.
        mesh.side_normals = Some(SideNormals { table: normals, of_corner: mesh.corners().to_vec() });
    } else if !normals.is_empty() {
        mesh.omit("normals that no face uses");
    }
    let colors: Vec<_> = blocks.iter().map(|block| &block.colors).collect();
    mesh.vertex_attributes.extend(Colors::attribute(&colors, mesh.positions.len()));
    if let Some(keyword) = blocks.iter().find_map(|block| block.unknown) {
        reading.warnings.push(warning!(
            SkippedData,
            "skipped lines that are not OBJ; the first starts with {}",
            quoted(keyword)
        ));
    }
    let mut faces = 0;
    for block in blocks {
        let moved = |section: Section| Section { first_face: faces + section.first_face, ..section };
        mesh.sections.extend(block.sections.into_iter().map(moved));
        block.libraries.into_iter().for_each(|library| mesh.add_remnant(LIBRARY, library));
        block.omitted.into_iter().for_each(|what| mesh.omit(what));
        faces += block.polygons.len();
    }
    mesh
}
