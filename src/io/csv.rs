//! CSV: one header line, then each vertex's position and results at full precision.

use std::io::{self, Write};
use std::iter::once;

use super::field::Field;
use super::names::Names;
use super::output::Output;
use super::print::write_lines;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let positions = Field::positions(&output.mesh.positions, true);
    let fields: Vec<&Field> = once(&positions).chain(&output.vertex_fields).collect();
    let mut names = Names::default();
    let columns = fields.iter().flat_map(|field| &field.columns);
    let header: Vec<String> = columns.map(|column| names.claim(column, char::is_alphanumeric)).collect();
    writeln!(sink, "{}", header.join(","))?;
    write_lines(sink, positions.rows(), |row, out| fields.iter().for_each(|field| field.print(row, b',', out)))
}
