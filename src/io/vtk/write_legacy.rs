//! Writes polygon data in version 4.2, which old programs read as well as new ones.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::active::{self, Duty, Place};
use super::{TITLE, type_names};
use crate::io::error::quoted;
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::print::{counted, write_blocks, write_lines};
use crate::io::{space, text};
use crate::mesh::{Role, Scalar};
use crate::warning::{Warning, warning};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, ascii) = (output.mesh, output.ascii);
    let title = mesh.remnants(TITLE).find(|title| !title.is_empty()).unwrap_or(b"surfcurv");
    let title = text::to_string(&space::marked(title, mesh)).replace(char::is_control, " ");
    writeln!(sink, "# vtk DataFile Version 4.2\n{}", &title[..title.floor_char_boundary(255)])?;
    writeln!(sink, "{}\nDATASET POLYDATA", if ascii { "ASCII" } else { "BINARY" })?;

    let positions = if ascii { output.finite_positions() } else { mesh.positions[..].into() };
    let positions = Field::positions(&positions, ascii);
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
    write_data(Place::Points, output, sink)?;
    write_data(Place::Cells, output, sink)
}

/// Unless told otherwise, VTK reads only the first array of each keyword, but all those of a `FIELD`.
fn write_data(place: Place, output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (keyword, mut fields) = match place {
        Place::Points => ("POINT_DATA", std::mem::take(&mut output.vertex_fields)),
        Place::Cells => ("CELL_DATA", std::mem::take(&mut output.face_fields)),
    };
    let Some(rows) = fields.first().map(Field::rows) else { return Ok(()) };
    writeln!(sink, "{keyword} {rows}")?;
    let (duties, ascii) = (active::duties(output.mesh, place, &fields), output.ascii);
    if ascii {
        remove_nan(&mut fields, &mut output.warnings);
    }
    let mut names = Names::default();
    fields.iter_mut().for_each(|field| field.name = escaped(&names.claim(&field.name, |letter| letter != '\0')));
    output.renamed.extend(names.into_changes());

    for duty in Duty::ALL {
        let Some((field, _)) = fields.iter_mut().zip(&duties).find(|(_, own)| **own == Some(duty)) else { continue };
        let is_color = duty == Duty::Scalars && field.role == Role::Color;
        if is_color {
            field.store_color_as(if ascii { Scalar::F32 } else { Scalar::U8 });
        }
        let (name, width, scalar) = (&field.name, field.width(), type_names(field.scalar()).0);
        match duty {
            Duty::Scalars if is_color => writeln!(sink, "COLOR_SCALARS {name} {width}"),
            Duty::Scalars => writeln!(sink, "SCALARS {name} {scalar} {width}\nLOOKUP_TABLE default"),
            Duty::Normals => writeln!(sink, "NORMALS {name} {scalar}"),
            Duty::TCoords => writeln!(sink, "TEXTURE_COORDINATES {name} {width} {scalar}"),
            Duty::Vectors => writeln!(sink, "VECTORS {name} {scalar}"),
            Duty::Tensors => writeln!(sink, "TENSORS {name} {scalar}"),
        }?;
        write_values(field, ascii, sink)?;
    }
    let others: Vec<&Field> =
        fields.iter().zip(&duties).filter_map(|(field, duty)| duty.is_none().then_some(field)).collect();
    if !others.is_empty() {
        writeln!(sink, "FIELD FieldData {}", others.len())?;
    }
    for field in others {
        writeln!(sink, "{} {} {rows} {}", field.name, field.width(), type_names(field.scalar()).0)?;
        write_values(field, ascii, sink)?;
    }
    Ok(())
}

/// VTK 9.3 and older stop reading a text file at its first `nan` or `inf`.
fn remove_nan(fields: &mut [Field], warnings: &mut Vec<Warning>) {
    let mut names = Vec::new();
    for field in fields.iter_mut().filter(|field| !field.is_finite()) {
        field.make_finite();
        names.push(quoted(&field.name));
    }
    if !names.is_empty() {
        let names = names.join(", ");
        warnings.push(warning!(
            ChangedValues,
            "text VTK cannot hold NaN, so undefined values of {names} are 0; binary VTK and VTP can"
        ));
    }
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
