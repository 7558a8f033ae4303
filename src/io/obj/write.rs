//! Writes all vertices first, in order, and then the faces between their section statements.

use std::io::{self, Write};

use super::{LIBRARY, SECTIONS};
use crate::io::error::quoted;
use crate::io::output::Output;
use crate::io::print::{self, Print, spaced, write_lines};
use crate::io::space;
use crate::mesh::{Role, Scalar, Section, Texture};
use crate::warning::warning;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, sides) = (output.mesh, output.results.side_normals.as_ref());
    let normals = output.take_vertex_field(Role::Normal);
    let vertex_uvs = if mesh.texture.is_none() { output.take_vertex_field(Role::Uv) } else { None };
    let mut colors = output.take_vertex_field(Role::Color);
    if let Some(colors) = &mut colors {
        colors.store_color_as(Scalar::F32);
        // Some readers skip a vertex of seven numbers.
        output.dropped.extend((!colors.drop_alpha()).then(|| "the opacity of colours".to_owned()));
    }
    output.drop_vertex_fields();

    space::missing_from(b"", mesh).into_iter().try_for_each(|mark| writeln!(sink, "# {mark}"))?;
    mesh.remnants(LIBRARY).try_for_each(|names| write_libraries(names, output, sink))?;
    write_statements(sink, "v ", mesh.positions.len(), |row, out| {
        spaced(mesh.positions[row], out);
        colors.iter().for_each(|colors| colors.print(row, b' ', out));
    })?;
    if let Some(Texture { table, .. }) = &mesh.texture {
        let width = if table.iter().any(|uv| uv[2] != 0.0) { 3 } else { 2 };
        write_statements(sink, "vt ", table.len(), |row, out| spaced(table[row].into_iter().take(width), out))?;
    } else if let Some(uvs) = &vertex_uvs {
        write_statements(sink, "vt ", uvs.rows(), |row, out| uvs.print(row, b' ', out))?;
    }
    if let Some(sides) = sides {
        write_statements(sink, "vn ", sides.table.len(), |row, out| print::normal(sides.table[row], out))?;
    } else if let Some(normals) = &normals {
        write_statements(sink, "vn ", normals.rows(), |row, out| print::normal(normals.vector(row), out))?;
    }

    // Each corner's index into the `vt` and the `vn` statements.
    let uv_of = mesh.texture.as_ref().map(|texture| &texture.of_corner[..]).or(vertex_uvs.map(|_| mesh.corners()));
    let normal_of = sides.map(|sides| &sides.of_corner[..]).or(normals.map(|_| mesh.corners()));
    write_lines(sink, mesh.face_count(), |face, out| {
        let first = mesh.sections.partition_point(|section| section.first_face < face);
        let starting = mesh.sections[first..].iter().take_while(|section| section.first_face == face);
        starting.for_each(|section| print_section(section, out));

        let corners = mesh.corner_range(face);
        let uv_of = uv_of.filter(|uv_of| !uv_of[corners.clone()].contains(&Texture::NONE));
        out.extend_from_slice(b"f ");
        for corner in corners {
            (mesh.corners()[corner] + 1).print(out);
            if uv_of.is_some() || normal_of.is_some() {
                out.push(b'/');
            }
            if let Some(uv_of) = uv_of {
                (uv_of[corner] + 1).print(out);
            }
            if let Some(normal_of) = normal_of {
                out.push(b'/');
                (normal_of[corner] + 1).print(out);
            }
            out.push(b' ');
        }
    })
}

/// A statement may list several files, or name one that has spaces.
fn write_libraries(statement: &[u8], output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let words: Vec<&[u8]> = statement.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
    let is_list = !output.is_beside_input(statement) && words.iter().any(|word| output.is_beside_input(word));
    sink.write_all(b"mtllib")?;
    for name in if is_list { words } else { vec![statement] } {
        let way = output.way_to(name);
        if way.contains([' ', '#']) {
            output.warnings.push(warning!(
                BrokenLink,
                "the path to the material library starts with {}, which some programs misread",
                quoted(&way)
            ));
        }
        sink.write_all(&[b" ", way.as_bytes(), name].concat())?;
    }
    writeln!(sink)
}

fn write_statements(
    sink: &mut dyn Write,
    keyword: &str,
    rows: usize,
    print: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    write_lines(sink, rows, |row, out| {
        out.extend_from_slice(keyword.as_bytes());
        print(row, out);
    })
}

fn print_section(section: &Section, out: &mut Vec<u8>) {
    out.extend(SECTIONS.iter().filter(|(_, kind)| *kind == section.kind).flat_map(|(keyword, _)| keyword.bytes()));
    out.extend(section.name.first().map(|_| b' '));
    // A name from another format must not end its line, or continue it.
    out.extend(section.name.iter().map(|&byte| if byte.is_ascii_control() { b' ' } else { byte }));
    out.pop_if(|last| *last == b'\\');
    out.push(b'\n');
}
