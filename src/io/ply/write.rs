//! Writes PLY as text or little-endian binary, in the spellings that most readers expect.

use std::io::{self, Write};
use std::iter::once;
use std::mem::take;
use std::ops::Range;

use super::COMMENT;
use super::header::TYPES;
use crate::io::cursor::Cursor;
use crate::io::field::{Field, fill, pack};
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::print::{counted, spaced, write_blocks, write_lines};
use crate::io::{space, text};
use crate::mesh::{Mesh, Role, Scalar, Texture};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mut vertex_fields, mut face_fields) = (take(&mut output.vertex_fields), take(&mut output.face_fields));
    for field in vertex_fields.iter_mut().chain(&mut face_fields) {
        if matches!(field.scalar(), Scalar::I64 | Scalar::U64) {
            output.round_ids(field);
            field.store_as(Scalar::I32);
        }
        // Most readers know colours only as bytes. Those from a PLY file have named columns, and stay as they were.
        if field.role == Role::Color && !field.names_columns {
            field.store_color_as(Scalar::U8);
        }
    }
    let mesh = output.mesh;
    let positions = Field::positions(&mesh.positions, output.ascii);
    let vertex_fields: Vec<&Field> = once(&positions).chain(&vertex_fields).collect();
    let faces = Faces { mesh, fields: face_fields.iter().collect(), long_lists: 2 * mesh.polygons.largest() > 255 };

    writeln!(sink, "ply\nformat {} 1.0", if output.ascii { "ascii" } else { "binary_little_endian" })?;
    write_comments(output, sink)?;
    writeln!(sink, "element vertex {}", mesh.positions.len())?;
    output.renamed.extend(declare(&vertex_fields, sink)?);
    let length = if faces.long_lists { "int" } else { "uchar" };
    writeln!(sink, "element face {}\nproperty list {length} int vertex_indices", mesh.face_count())?;
    if mesh.texture.is_some() {
        writeln!(sink, "property list {length} float texcoord")?;
    }
    output.renamed.extend(declare(&faces.fields, sink)?);
    writeln!(sink, "end_header")?;

    if output.ascii {
        write_lines(sink, mesh.positions.len(), |row, out| {
            vertex_fields.iter().for_each(|field| field.print(row, b' ', out))
        })?;
        write_lines(sink, mesh.face_count(), |face, out| faces.print(face, out))
    } else {
        write_blocks(sink, mesh.positions.len(), |rows, out| pack(&vertex_fields, rows, false, out))?;
        write_blocks(sink, mesh.face_count(), |rows, out| faces.pack(rows, out))
    }
}

pub fn has_texture_file(mesh: &Mesh) -> bool {
    mesh.remnants(COMMENT).any(|comment| texture_file(comment).is_some())
}

/// MeshLab names the image in a comment.
fn texture_file(comment: &[u8]) -> Option<&[u8]> {
    let mut cursor = Cursor::new(comment);
    (cursor.accept("comment") && cursor.accept("TextureFile")).then(|| cursor.rest().trim_ascii())
}

fn write_comments(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let comments: Vec<&[u8]> = output.mesh.remnants(COMMENT).collect();
    space::missing_from(&comments.concat(), output.mesh)
        .into_iter()
        .try_for_each(|mark| writeln!(sink, "comment {mark}"))?;
    for comment in comments {
        let line = match texture_file(comment) {
            Some(name) => format!("comment TextureFile {}{}", output.way_to(name), text::to_string(name)),
            None => text::to_string(comment),
        };
        // Readers differ on what a header may hold, but all take UTF-8 that has no control characters.
        writeln!(sink, "{}", line.replace(char::is_control, " "))?;
    }
    Ok(())
}

/// Returns the changes to names, each of which must be one word.
fn declare(fields: &[&Field], sink: &mut dyn Write) -> io::Result<Vec<String>> {
    let mut names = Names::default();
    for field in fields {
        let scalar = TYPES.iter().find(|(scalar, ..)| *scalar == field.scalar()).map_or("", |(_, name, _)| name);
        for column in &field.columns {
            let name = names.claim(column, |letter| !(letter.is_whitespace() || letter.is_control() || letter == '#'));
            writeln!(sink, "property {scalar} {name}")?;
        }
    }
    Ok(names.into_changes())
}

struct Faces<'a> {
    mesh: &'a Mesh,
    fields: Vec<&'a Field<'a>>,
    /// Whether a list's length may not fit a byte.
    long_lists: bool,
}

impl Faces<'_> {
    /// Two numbers for each corner. MeshLab cannot read a shorter list, so a corner without any gets zeros.
    fn uvs(&self, texture: &Texture, face: usize) -> impl Iterator<Item = f32> {
        self.mesh.corner_range(face).flat_map(|corner| {
            let [u, v, _] = texture.at(corner).unwrap_or_default();
            [u as f32, v as f32]
        })
    }

    fn print(&self, face: usize, out: &mut Vec<u8>) {
        let corners = self.mesh.polygons.get(face);
        counted(corners, out);
        if let Some(texture) = &self.mesh.texture {
            spaced([2 * corners.len()], out);
            spaced(self.uvs(texture, face), out);
        }
        self.fields.iter().for_each(|field| field.print(face, b' ', out));
    }

    fn pack(&self, faces: Range<usize>, out: &mut Vec<u8>) {
        if let (Some(triangles), None) = (self.mesh.polygons.as_triangles(), &self.mesh.texture) {
            return self.pack_triangles(triangles, faces, out);
        }
        let length_bytes = if self.long_lists { 4 } else { 1 };
        for face in faces {
            let corners = self.mesh.polygons.get(face);
            out.extend(corners.len().to_le_bytes().into_iter().take(length_bytes));
            corners.iter().for_each(|vertex| out.extend_from_slice(&vertex.to_le_bytes()));
            if let Some(texture) = &self.mesh.texture {
                out.extend((2 * corners.len()).to_le_bytes().into_iter().take(length_bytes));
                self.uvs(texture, face).for_each(|value| out.extend_from_slice(&value.to_le_bytes()));
            }
            pack(&self.fields, face..face + 1, false, out);
        }
    }

    /// Plain triangles make records of one size, which are filled a field at a time.
    fn pack_triangles(&self, triangles: &[[u32; 3]], faces: Range<usize>, out: &mut Vec<u8>) {
        const LIST_BYTES: usize = 13;
        let stride = LIST_BYTES + self.fields.iter().map(|field| field.row_bytes()).sum::<usize>();
        out.resize(stride * faces.len(), 3);
        for (record, triangle) in out.chunks_exact_mut(stride).zip(&triangles[faces.clone()]) {
            record[1..LIST_BYTES].copy_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
        }
        fill(&self.fields, faces, LIST_BYTES, false, out);
    }
}
