//! Writes polygon data as XML: with the numbers as text, or appended as raw bytes, which is the fastest to load.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::type_names;
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::xml;
use crate::mesh::{Mesh, Role, Scalar};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let mesh = output.mesh;
    let groups = [
        ("PointData", prepared(std::mem::take(&mut output.vertex_fields))),
        ("CellData", prepared(std::mem::take(&mut output.face_fields))),
        ("Points", vec![Field::positions(&mesh.positions, output.ascii)]),
        ("Polys", polygons(mesh)?.into()),
    ];
    writeln!(sink, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(sink, r#"<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(sink, "<PolyData>")?;
    writeln!(sink, r#"<Piece NumberOfPoints="{}" NumberOfPolys="{}">"#, mesh.positions.len(), mesh.face_count())?;
    let mut offset = 0;
    for (group, fields) in &groups {
        writeln!(sink, "<{group}{}>", if group.ends_with("Data") { active_arrays(fields) } else { String::new() })?;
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
        for field in groups.iter().flat_map(|(_, fields)| fields) {
            sink.write_all(&((field.rows() * field.row_bytes()) as u64).to_le_bytes())?;
            field.write_binary(false, sink)?;
        }
        writeln!(sink, "\n</AppendedData>")?;
    }
    writeln!(sink, "</VTKFile>")
}

/// Names that differ, and colours as the bytes that VTK shows directly.
fn prepared(mut fields: Vec<Field>) -> Vec<Field> {
    let mut names = Names::default();
    for field in &mut fields {
        field.name = names.claim(&field.name, xml::allows);
        if field.role == Role::Color {
            field.store_color_as(Scalar::U8);
        }
    }
    fields
}

fn polygons(mesh: &Mesh) -> io::Result<[Field<'_>; 2]> {
    if i32::try_from(mesh.corner_count().max(mesh.positions.len())).is_err() {
        return Err(io::Error::other("the mesh is too large for 32-bit offsets; use PLY"));
    }
    let ends: Vec<i32> = (0..mesh.face_count()).map(|face| mesh.corner_range(face).end as i32).collect();
    let corners: &[i32] = bytemuck::cast_slice(mesh.corners());
    Ok([Field::array("connectivity", 1, corners), Field::array("offsets", 1, ends)])
}

/// The attributes that tell a viewer which arrays to use.
fn active_arrays(fields: &[Field]) -> String {
    let in_role = |role| fields.iter().find(|field| field.role == role);
    let scalars = in_role(Role::Color).or_else(|| fields.iter().find(|field| field.width() == 1));
    let active = [("Scalars", scalars), ("Normals", in_role(Role::Normal)), ("TCoords", in_role(Role::Uv))];
    active.iter().filter_map(|(key, field)| field.map(|field| format!(r#" {key}="{}""#, escape(&field.name)))).collect()
}

fn description(field: &Field) -> String {
    let (scalar, name, width) = (type_names(field.scalar()).1, escape(&field.name), field.width());
    let components = field.columns.iter().enumerate().filter(|_| field.names_columns).map(|(k, column)| {
        format!(r#" ComponentName{k}="{}""#, escape(column.replace(|letter| !xml::allows(letter), "_")))
    });
    format!(r#"type="{scalar}" Name="{name}" NumberOfComponents="{width}"{}"#, components.collect::<String>())
}
