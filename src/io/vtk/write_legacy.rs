//! Writes polygon data in version 4.2, which old programs read as well as new ones.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{TITLE, type_names};
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::print::{counted, write_blocks, write_lines};
use crate::io::text;
use crate::mesh::{Role, Scalar};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, ascii) = (output.mesh, output.ascii);
    let title = mesh.remnants(TITLE).find(|title| !title.is_empty()).unwrap_or(b"surfcurv");
    let title = text::to_string(title).replace(char::is_control, " ");
    writeln!(sink, "# vtk DataFile Version 4.2\n{}", &title[..title.floor_char_boundary(255)])?;
    writeln!(sink, "{}\nDATASET POLYDATA", if ascii { "ASCII" } else { "BINARY" })?;

    let positions = Field::positions(&mesh.positions, ascii);
    writeln!(sink, "POINTS {} {}", positions.rows(), type_names(positions.scalar()).0)?;
    write_values(&positions, ascii, sink)?;

    let size = i32::try_from(mesh.face_count() + mesh.corner_count())
        .map_err(|_| io::Error::other("the mesh is too large for a legacy VTK file; use VTP"))?;
    writeln!(sink, "POLYGONS {} {size}", mesh.face_count())?;
    if ascii {
        write_lines(sink, mesh.face_count(), |face, out| counted(mesh.polygons.get(face), out))?;
    } else {
        write_blocks(sink, mesh.face_count(), |faces, out| {
            for corners in faces.map(|face| mesh.polygons.get(face)) {
                out.extend_from_slice(&(corners.len() as u32).to_be_bytes());
                corners.iter().for_each(|vertex| out.extend_from_slice(&vertex.to_be_bytes()));
            }
        })?;
        writeln!(sink)?;
    }
    write_data("POINT_DATA", std::mem::take(&mut output.vertex_fields), ascii, sink)?;
    write_data("CELL_DATA", std::mem::take(&mut output.face_fields), ascii, sink)
}

/// Unless told otherwise, VTK reads only the first array of each keyword, but all those of a `FIELD`.
fn write_data(place: &str, mut fields: Vec<Field>, ascii: bool, sink: &mut dyn Write) -> io::Result<()> {
    let Some(rows) = fields.first().map(Field::rows) else { return Ok(()) };
    writeln!(sink, "{place} {rows}")?;
    let mut names = Names::default();
    fields.iter_mut().for_each(|field| field.name = escaped(&names.claim(&field.name, |letter| letter != '\0')));
    let mut take = |test: &dyn Fn(&Field) -> bool| fields.iter().position(test).map(|index| fields.remove(index));

    if let Some(mut colors) = take(&|field| field.role == Role::Color) {
        colors.store_color_as(if ascii { Scalar::F32 } else { Scalar::U8 });
        writeln!(sink, "COLOR_SCALARS {} {}", colors.name, colors.width())?;
        write_values(&colors, ascii, sink)?;
    } else if let Some(scalars) = take(&|field| field.width() == 1) {
        writeln!(sink, "SCALARS {} {} 1\nLOOKUP_TABLE default", scalars.name, type_names(scalars.scalar()).0)?;
        write_values(&scalars, ascii, sink)?;
    }
    for (role, keyword, width) in [(Role::Normal, "NORMALS", ""), (Role::Uv, "TEXTURE_COORDINATES", " 2")] {
        if let Some(field) = take(&|field| field.role == role) {
            writeln!(sink, "{keyword} {}{width} {}", field.name, type_names(field.scalar()).0)?;
            write_values(&field, ascii, sink)?;
        }
    }
    if !fields.is_empty() {
        writeln!(sink, "FIELD FieldData {}", fields.len())?;
    }
    for field in &fields {
        writeln!(sink, "{} {} {rows} {}", field.name, field.width(), type_names(field.scalar()).0)?;
        write_values(field, ascii, sink)?;
    }
    Ok(())
}

fn write_values(field: &Field, ascii: bool, sink: &mut dyn Write) -> io::Result<()> {
    if ascii { field.write_text(sink) } else { field.write_binary(true, sink).and_then(|()| writeln!(sink)) }
}

/// One word, which no reader takes for a comment or for a keyword that may stand where a name does.
fn escaped(name: &str) -> String {
    let is_keyword = ["metadata", "null_array"].iter().any(|keyword| name.to_ascii_lowercase().starts_with(keyword));
    let mut word = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_graphic() && !b"%#\"".contains(&byte) && !(is_keyword && word.is_empty()) {
            word.push(byte.into());
        } else {
            // Writing to a string cannot fail.
            let _ = write!(word, "%{byte:02X}");
        }
    }
    word
}
