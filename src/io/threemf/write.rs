//! Writes one model, with every vertex where the build had put it.
//!
//! A slicer may move the items of a build, but not the components of one item. So the objects of another format
//! become components, which keeps them together.

use std::collections::HashMap;
use std::io::{self, Write};

use flate2::Compression;
use quick_xml::escape::escape;

use super::{METADATA, RELATIONSHIPS, START, UNITS, has_components, unit};
use crate::io::field::Field;
use crate::io::output::Output;
use crate::io::print::{Print, write_blocks};
use crate::io::spans::{Span, named_spans, rows_of_objects};
use crate::io::zip::Packer;
use crate::io::{text, xml};
use crate::mesh::{Role, Scalar, SectionKind, Triangulation, Welder};

const MODEL: &str = "3D/3dmodel.model";
const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

/// The id of the colours. The objects' ids follow it.
const PALETTE: usize = 1;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mut archive, level) = (Packer::new(sink), Compression::new(3));
    archive.add("[Content_Types].xml", level, |sink| writeln!(sink, "{HEAD}\n{CONTENT_TYPES}"))?;
    archive.add(RELATIONSHIPS, level, |sink| {
        writeln!(
            sink,
            "{HEAD}\n<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
        )?;
        writeln!(sink, "<Relationship Id=\"model\" Target=\"/{MODEL}\" Type=\"{START}\"/>\n</Relationships>")
    })?;
    archive.add(MODEL, level, |sink| write_model(output, sink))?;
    archive.finish()
}

fn write_model(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, positions, palette) = (output.mesh, output.finite_positions(), Palette::take(output));
    let triangulation = mesh.triangulate();
    let spans = |kind| named_spans(mesh, &triangulation, kind);
    let (mut items, mut parts) = (spans(SectionKind::Object), spans(SectionKind::Group));
    if !has_components(mesh) {
        parts = std::mem::replace(&mut items, vec![(b"", 0..triangulation.triangles.len())]);
    } else if parts.len() < items.len() || parts[0].0.is_empty() {
        parts.clone_from(&items);
    }

    let unit = unit(mesh).unwrap_or(UNITS[0]);
    writeln!(sink, "{HEAD}\n<model unit=\"{unit}\" xmlns=\"{CORE}\" xmlns:m=\"{MATERIALS}\">")?;
    mesh.remnants(METADATA).try_for_each(|entry| writeln!(sink, "{}", text::to_string(entry)))?;
    writeln!(sink, "<resources>")?;
    palette.iter().try_for_each(|palette| palette.write(sink))?;
    let rows = rows_of_objects(positions.len(), &triangulation.triangles, &parts);
    let mut collapsed = 0;
    for (index, (span, rows)) in parts.iter().zip(&rows).enumerate() {
        let part = Part::new(span, rows, &positions, &triangulation);
        collapsed += span.1.len() - part.triangles.len();
        part.write(PALETTE + 1 + index, palette.as_ref(), sink)?;
    }
    if collapsed == triangulation.triangles.len() {
        return Err(io::Error::other("3MF forbids a triangle that repeats a vertex, and every one here does"));
    }
    output.dropped.extend((collapsed > 0).then(|| format!("triangles that repeat a vertex ({collapsed})")));
    write_build(&items, &parts, sink)
}

fn write_build(items: &[Span], parts: &[Span], sink: &mut dyn Write) -> io::Result<()> {
    let id_at = |triangle: usize| PALETTE + 1 + parts.partition_point(|(_, own)| own.start < triangle);
    let mut build = String::new();
    for (index, (name, triangles)) in items.iter().enumerate() {
        let (components, mut id) = (id_at(triangles.start)..id_at(triangles.end), id_at(triangles.start));
        if components.len() > 1 {
            id = PALETTE + 1 + parts.len() + index;
            writeln!(sink, "<object id=\"{id}\" type=\"model\"{}><components>", name_attribute(name))?;
            components.into_iter().try_for_each(|own| writeln!(sink, "<component objectid=\"{own}\"/>"))?;
            writeln!(sink, "</components></object>")?;
        }
        build += &format!("<item objectid=\"{id}\"/>\n");
    }
    writeln!(sink, "</resources>\n<build>\n{build}</build>\n</model>")
}

fn name_attribute(name: &[u8]) -> String {
    let name = text::to_string(name).replace(|letter| !xml::allows(letter), "_");
    if name.is_empty() { name } else { format!(" name=\"{}\"", escape(name)) }
}

/// An object that has a mesh.
struct Part<'a> {
    name: &'a [u8],
    positions: Vec<[f64; 3]>,
    /// Each one's face, its rows, and its indices into `positions`.
    triangles: Vec<(usize, [u32; 3], [u32; 3])>,
}

impl<'a> Part<'a> {
    fn new((name, span): &Span<'a>, rows: &[u32], all: &[[f64; 3]], triangulation: &Triangulation) -> Self {
        let positions: Vec<[f64; 3]> = rows.iter().map(|&row| all[row as usize]).collect();
        let own = &triangulation.triangles[span.clone()];
        let local =
            |row: u32| if rows.len() == all.len() { row } else { rows.partition_point(|&other| other < row) as u32 };
        let mut indices: Vec<[u32; 3]> = own.iter().map(|triangle| triangle.map(local)).collect();
        close_seams(&positions, &mut indices);
        let triangles = span
            .clone()
            .zip(own)
            .zip(indices)
            .map(|((index, &rows), indices)| (triangulation.polygon(index), rows, indices));
        Self { name, positions, triangles: triangles.filter(|&(.., [a, b, c])| a != b && b != c && c != a).collect() }
    }

    fn write(&self, id: usize, palette: Option<&Palette>, sink: &mut dyn Write) -> io::Result<()> {
        let paint = palette.map(|_| format!(" pid=\"{PALETTE}\" pindex=\"0\"")).unwrap_or_default();
        writeln!(sink, "<object id=\"{id}\" type=\"model\"{}{paint}><mesh>\n<vertices>", name_attribute(self.name))?;
        write_elements(sink, "vertex", self.positions.len(), |row, out| {
            print_attributes(["x", "y", "z"].into_iter().zip(self.positions[row]), out);
        })?;
        writeln!(sink, "</vertices>\n<triangles>")?;
        write_elements(sink, "triangle", self.triangles.len(), |index, out| {
            let (face, rows, indices) = self.triangles[index];
            print_attributes(["v1", "v2", "v3"].into_iter().zip(indices), out);
            if let Some(Palette { of_row, is_on_vertices, .. }) = palette {
                let rows = if *is_on_vertices { &rows[..] } else { &[face as u32] };
                let indices = [PALETTE].into_iter().chain(rows.iter().map(|&row| of_row[row as usize]));
                print_attributes(["pid", "p1", "p2", "p3"].into_iter().zip(indices), out);
            }
        })?;
        writeln!(sink, "</triangles>\n</mesh></object>")
    }
}

/// A solid must be closed by its indices, but graphics formats split vertices along seams. So the vertices of open
/// edges give way to the first of them at the same position.
fn close_seams(positions: &[[f64; 3]], triangles: &mut [[u32; 3]]) {
    let edges = |&[a, b, c]: &[u32; 3]| [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)]);
    let mut edges: Vec<[u32; 2]> = triangles.iter().flat_map(edges).collect();
    edges.sort_unstable();
    let (mut welder, mut firsts) = (Welder::with_capacity(0), Vec::new());
    let mut stand_ins: Vec<u32> = (0..positions.len() as u32).collect();
    for &vertex in edges.chunk_by(|a, b| a == b).filter(|alike| alike.len() == 1).flatten().flatten() {
        let place = welder.vertex(positions[vertex as usize]) as usize;
        firsts.extend((place == firsts.len()).then_some(vertex));
        stand_ins[vertex as usize] = firsts[place];
    }
    triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = stand_ins[*vertex as usize]);
}

fn write_elements(
    sink: &mut dyn Write,
    name: &str,
    count: usize,
    print: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    write_blocks(sink, count, |block, out| {
        for index in block {
            out.extend(b"<".iter().chain(name.as_bytes()));
            print(index, out);
            out.extend_from_slice(b"/>\n");
        }
    })
}

fn print_attributes<'a, T: Print>(attributes: impl Iterator<Item = (&'a str, T)>, out: &mut Vec<u8>) {
    for (key, value) in attributes {
        out.extend(b" ".iter().chain(key.as_bytes()).chain(b"=\""));
        value.print(out);
        out.push(b'"');
    }
}

/// The distinct colours of the vertices, or else of the faces.
struct Palette {
    colors: Vec<[u8; 4]>,
    of_row: Vec<usize>,
    is_on_vertices: bool,
}

impl Palette {
    fn take(output: &mut Output) -> Option<Self> {
        let on_vertices = output.take_vertex_field(Role::Color);
        let is_on_vertices = on_vertices.is_some();
        let field: Option<Field> = on_vertices.or_else(|| output.face_fields.pop());
        output.drop_vertex_fields();
        output.drop_face_fields();
        let (mut field, mut colors, mut known) = (field?, Vec::new(), HashMap::new());
        field.store_color_as(Scalar::U8);
        let index = |row: usize| {
            let color = [0, 1, 2, 3].map(|k| if k < field.width() { field.get(row, k) as u8 } else { u8::MAX });
            *known.entry(color).or_insert_with(|| {
                colors.push(color);
                colors.len() - 1
            })
        };
        let of_row = (0..field.rows()).map(index).collect();
        Some(Self { colors, of_row, is_on_vertices })
    }

    fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        writeln!(sink, "<m:colorgroup id=\"{PALETTE}\">")?;
        let mut numbers = self.colors.iter().copied().map(u32::from_be_bytes);
        numbers.try_for_each(|number| writeln!(sink, "<m:color color=\"#{number:08X}\"/>"))?;
        writeln!(sink, "</m:colorgroup>")
    }
}
