//! Writes polygon data as XML: with the numbers as text, or appended as raw bytes, which is the fastest to load.

use std::io::{self, Write};
use std::mem::take;

use quick_xml::escape::escape;

use super::active::{self, Place};
use super::type_names;
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::{space, xml};
use crate::mesh::{Mesh, Role, Scalar};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let mesh = output.mesh;
    let (on_points, on_cells) = (take(&mut output.vertex_fields), take(&mut output.face_fields));
    let groups = [
        ("PointData", prepared(on_points, Place::Points, output)),
        ("CellData", prepared(on_cells, Place::Cells, output)),
        ("Points", (String::new(), vec![Field::positions(&mesh.positions, output.ascii)])),
        ("Polys", (String::new(), polygons(mesh)?.into())),
    ];
    writeln!(sink, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(sink, r#"<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(sink, "<PolyData>")?;
    space::of(mesh).into_iter().try_for_each(|space| write_space(space, sink))?;
    writeln!(sink, r#"<Piece NumberOfPoints="{}" NumberOfPolys="{}">"#, mesh.positions.len(), mesh.face_count())?;
    let mut offset = 0;
    for (group, (active, fields)) in &groups {
        writeln!(sink, "<{group}{active}>")?;
        for field in fields {
            write!(sink, "<DataArray {}", description(field))?;
            if output.ascii {
                writeln!(sink, r#" format="ascii">"#)?;
                field.write_text(sink)?;
                writeln!(sink, "</DataArray>")?;
            } else {
                writeln!(sink, r#" format="appended" offset="{offset}"/>"#)?;
                offset += size_of::<u64>() + field.rows() * field.row_bytes();
            }
        }
        writeln!(sink, "</{group}>")?;
    }
    writeln!(sink, "</Piece>\n</PolyData>")?;
    if !output.ascii {
        write!(sink, "<AppendedData encoding=\"raw\">\n_")?;
        for field in groups.iter().flat_map(|(_, (_, fields))| fields) {
            sink.write_all(&((field.rows() * field.row_bytes()) as u64).to_le_bytes())?;
            field.write_binary(false, sink)?;
        }
        writeln!(sink, "\n</AppendedData>")?;
    }
    writeln!(sink, "</VTKFile>")
}

/// The attributes that name the active arrays, and the fields: with names that differ, and with colours as the bytes
/// that VTK shows directly.
fn prepared<'a>(mut fields: Vec<Field<'a>>, place: Place, output: &mut Output) -> (String, Vec<Field<'a>>) {
    let (mut names, mut attributes) = (Names::default(), Vec::new());
    for (duty, field) in active::duties(output.mesh, place, &fields).into_iter().zip(&mut fields) {
        field.name = names.claim(&field.name, xml::allows);
        attributes.extend(duty.map(|duty| (duty as u8, format!(r#" {duty:?}="{}""#, escape(&field.name)))));
        if field.role == Role::Color {
            field.store_color_as(Scalar::U8);
        }
    }
    output.renamed.extend(names.into_changes());
    attributes.sort();
    (attributes.into_iter().map(|(_, attribute)| attribute).collect(), fields)
}

/// In VTK's text, a string is the numbers of its bytes and then 0.
fn write_space(space: &str, sink: &mut dyn Write) -> io::Result<()> {
    let (name, letters) = (space::KEY, space.bytes().map(|letter| format!("{letter} ")).collect::<String>());
    let array = format!(r#"<Array type="String" Name="{name}" NumberOfTuples="1" format="ascii">{letters}0</Array>"#);
    writeln!(sink, "<FieldData>\n{array}\n</FieldData>")
}

fn polygons(mesh: &Mesh) -> io::Result<[Field<'_>; 2]> {
    if i32::try_from(mesh.corner_count().max(mesh.positions.len())).is_err() {
        return Err(io::Error::other("the mesh is too large for 32-bit offsets; use PLY"));
    }
    let ends: Vec<i32> = (0..mesh.face_count()).map(|face| mesh.corner_range(face).end as i32).collect();
    let corners: &[i32] = bytemuck::cast_slice(mesh.corners());
    Ok([Field::array("connectivity", 1, corners), Field::array("offsets", 1, ends)])
}

fn description(field: &Field) -> String {
    let (scalar, name, width) = (type_names(field.scalar()).1, escape(&field.name), field.width());
    let components = field.columns.iter().enumerate().filter(|_| field.names_columns).map(|(k, column)| {
        format!(r#" ComponentName{k}="{}""#, escape(column.replace(|letter| !xml::allows(letter), "_")))
    });
    format!(r#"type="{scalar}" Name="{name}" NumberOfComponents="{width}"{}"#, components.collect::<String>())
}
