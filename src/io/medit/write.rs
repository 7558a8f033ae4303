//! Writes text in version 2 and bytes in version 3, both of which have 64-bit reals.

use std::io::{self, Write};

use super::{DIMENSION, END, Keyword, NORMAL_AT_VERTICES, NORMALS, QUADRILATERALS, TRIANGLES, VERSION, VERTICES};
use crate::io::Format;
use crate::io::grid::{Elements, REGION, take_face_regions, take_tags};
use crate::io::output::Output;
use crate::io::stream::{Row, write_row, write_rows};
use crate::mesh::Role;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (positions, elements) = (output.finite_positions(), Elements::new(output));
    if i32::try_from(positions.len().max(elements.len())).is_err() {
        return Err(io::Error::other("the mesh is too large for 32-bit indices; use PLY"));
    }
    let normals = output.take_vertex_field(Role::Normal);
    let vertex_regions = take_tags(&mut output.vertex_fields, REGION, positions.len());
    let face_regions = take_face_regions(output);
    output.drop_vertex_fields();
    output.drop_face_fields();

    let mut file = File::start(sink, output.format == Format::Medit)?;
    file.section(VERTICES, positions.len(), 28, |vertex, row| {
        row.put(positions[vertex]).put([vertex_regions[vertex]]).end()
    })?;
    for (keyword, size) in [(TRIANGLES, 3), (QUADRILATERALS, 4)] {
        let own: Vec<usize> =
            (0..elements.len()).filter(|&element| elements.polygons.get(element).len() == size).collect();
        file.section(keyword, own.len(), 4 * size + 4, |k, row| {
            let corners = elements.polygons.get(own[k]).iter().map(|vertex| vertex + 1);
            row.put(corners).put([face_regions[elements.face(own[k])]]).end();
        })?;
    }
    if let Some(normals) = normals {
        let own: Vec<usize> =
            (0..normals.rows()).filter(|&row| normals.vector(row).iter().all(|x| x.is_finite())).collect();
        file.section(NORMALS, own.len(), 24, |k, row| row.put(normals.vector(own[k])).end())?;
        file.section(NORMAL_AT_VERTICES, own.len(), 8, |k, row| row.put([own[k] as u32 + 1, k as u32 + 1]).end())?;
    }
    file.finish()
}

/// In the binary form, each keyword is followed by the offset of the next.
struct File<'a> {
    sink: &'a mut dyn Write,
    ascii: bool,
    length: u64,
}

impl<'a> File<'a> {
    fn start(sink: &'a mut dyn Write, ascii: bool) -> io::Result<Self> {
        let length = 24;
        if ascii {
            writeln!(sink, "{VERSION} 2\n{} 3", DIMENSION.0)?;
        } else {
            write_row(sink, false, |row| row.put([1, 3, DIMENSION.1]).put([length]).put([3]).end())?;
        }
        Ok(Self { sink, ascii, length })
    }

    fn section(
        &mut self,
        keyword: Keyword,
        rows: usize,
        row_bytes: usize,
        fill: impl Fn(usize, &mut Row) + Sync,
    ) -> io::Result<()> {
        if rows == 0 {
            return Ok(());
        }
        self.length += 16 + (rows * row_bytes) as u64;
        if self.ascii {
            writeln!(self.sink, "{}\n{rows}", keyword.0)?;
        } else {
            write_row(self.sink, false, |row| row.put([keyword.1]).put([self.length]).put([rows as u32]).end())?;
        }
        write_rows(self.sink, self.ascii, rows, fill)
    }

    fn finish(self) -> io::Result<()> {
        if self.ascii {
            writeln!(self.sink, "{}", END.0)
        } else {
            write_row(self.sink, false, |row| row.put([END.1]).put([0u64]).end())
        }
    }
}
