//! CSV: one header line, then the position and results of each vertex, or of each face, at full precision.

use std::io::{self, Write};
use std::iter::once;

use super::field::Field;
use super::names::Names;
use super::output::Output;
use super::print::write_lines;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (places, results) = if output.results.are_on_faces() {
        (&output.mesh.face_centres(), &output.face_fields)
    } else {
        (&output.mesh.positions, &output.vertex_fields)
    };
    let positions = Field::positions(places, true);
    let fields: Vec<&Field> = once(&positions).chain(results).collect();
    let mut names = Names::default();
    let columns = fields.iter().flat_map(|field| &field.columns);
    let header: Vec<String> = columns.map(|column| names.claim(column, char::is_alphanumeric)).collect();
    writeln!(sink, "{}", header.join(","))?;
    write_lines(sink, positions.rows(), |row, out| fields.iter().for_each(|field| field.print(row, b',', out)))
}
