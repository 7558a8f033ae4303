//! Writes text, with a letter before `OFF` for each thing that the vertices have.

use std::io::{self, Write};

use crate::io::output::Output;
use crate::io::print::{self, counted, spaced, write_lines};
use crate::mesh::{Role, Scalar};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let mesh = output.mesh;
    let [normals, mut colors, uvs] = [Role::Normal, Role::Color, Role::Uv].map(|role| output.take_vertex_field(role));
    output.drop_vertex_fields();
    colors.iter_mut().chain(&mut output.face_fields).for_each(|colors| colors.store_color_as(Scalar::U8));
    for (field, letters) in [(&uvs, "ST"), (&colors, "C"), (&normals, "N")] {
        field.iter().try_for_each(|_| sink.write_all(letters.as_bytes()))?;
    }
    writeln!(sink, "OFF\n{} {} 0", mesh.positions.len(), mesh.face_count())?;
    write_lines(sink, mesh.positions.len(), |row, out| {
        spaced(mesh.positions[row], out);
        if let Some(normals) = &normals {
            print::normal(normals.vector(row), out);
        }
        if let Some(colors) = &colors {
            colors.print(row, b' ', out);
            // A vertex's colour always has four channels.
            spaced((colors.width() == 3).then_some(u8::MAX), out);
        }
        uvs.iter().for_each(|uvs| uvs.print(row, b' ', out));
    })?;
    write_lines(sink, mesh.face_count(), |face, out| {
        counted(mesh.polygons.get(face), out);
        output.face_fields.iter().take(1).for_each(|colors| colors.print(face, b' ', out));
    })
}
