//! The text form, with a line for each vertex and for each face.

use super::{Builder, Keyword, keyword, skip_preamble};
use crate::io::cursor::Cursor;
use crate::io::error::Parsed;
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::Mesh;
use crate::warning::warning;

pub fn read(text: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let mut cursor = Cursor::new(text);
    let (keyword, vertices, faces) = header(&mut cursor)?;
    reading.allowance.hold::<[f64; 3]>(vertices + faces)?;
    let mut builder = Builder::new(keyword);
    read_vertices(&mut cursor, vertices, &mut builder)?;
    read_faces(&mut cursor, faces, &mut builder)?;
    if cursor.more() {
        let lines = cursor.count_lines();
        reading
            .warnings
            .push(warning!(SkippedData, "{lines} lines follow the {faces} faces of the header; they were skipped"));
    }
    Ok(builder.finish())
}

/// The offset of a vertex's line.
pub fn find_vertex(text: &[u8], vertex: usize) -> Option<usize> {
    let mut cursor = Cursor::new(text);
    header(&mut cursor).ok()?;
    cursor.lines().nth(vertex).map(|line| line.at)
}

fn header(cursor: &mut Cursor) -> Parsed<(Keyword, usize, usize)> {
    skip_preamble(cursor);
    let keyword = match keyword(cursor) {
        Some(keyword) => keyword,
        None if cursor.peek().is_ascii_digit() => Keyword::default(),
        None => return Err(cursor.expected("`OFF`")),
    };
    let mut count = || {
        cursor.more();
        cursor.count()
    };
    if keyword.dimensions && count()? != 3 {
        return Err(cursor.fault("the vertices must have three dimensions"));
    }
    let (vertices, faces) = (count()?, count()?);
    // The number of edges is optional, and means nothing.
    if cursor.more_on_line() {
        cursor.count()?;
    }
    let rest = cursor.rest().len();
    limits::present(vertices, 6, rest, "vertices")
        .and(limits::present(faces, 2, rest, "faces"))
        .map_err(|fault| fault.at(cursor.at))?;
    Ok((keyword, vertices, faces))
}

fn next_row(cursor: &mut Cursor, row: usize, rows: usize, what: &str) -> Parsed<()> {
    if cursor.more() {
        Ok(())
    } else {
        Err(cursor.fault(format_args!("the file is cut short: it ends after {row} of its {rows} {what}")))
    }
}

fn rest_of_line(cursor: &mut Cursor, numbers: &mut Vec<f64>) -> Parsed<()> {
    numbers.clear();
    while cursor.more_on_line() {
        numbers.push(cursor.real()?);
    }
    Ok(())
}

fn read_vertices(cursor: &mut Cursor, count: usize, builder: &mut Builder) -> Parsed<()> {
    let (keyword, mut extras) = (builder.keyword, Vec::new());
    builder.mesh.positions.reserve_exact(count);
    for row in 0..count {
        next_row(cursor, row, count, "vertices")?;
        let position = cursor.point()?;
        let weight = if keyword.weight { cursor.real()? } else { 1.0 };
        rest_of_line(cursor, &mut extras)?;
        let Some(color_width) = extras.len().checked_sub(keyword.normal_width() + keyword.uv_width()) else {
            return Err(cursor.expected("the normal or texture coordinates that the keyword promises"));
        };
        // A face where a vertex should be: the count in the header is too high.
        if !keyword.color && matches!(color_width, 1 | 2) {
            return Err(
                cursor.fault(format_args!("vertex {row} of {count} has more numbers than the keyword promises"))
            );
        }
        builder.add_vertex(position, weight, &extras);
    }
    Ok(())
}

fn read_faces(cursor: &mut Cursor, count: usize, builder: &mut Builder) -> Parsed<()> {
    let mut color = Vec::new();
    for row in 0..count {
        next_row(cursor, row, count, "faces")?;
        for _ in 0..cursor.count()? {
            builder.mesh.polygons.push_corner(cursor.vertex(builder.mesh.positions.len())?);
        }
        rest_of_line(cursor, &mut color)?;
        builder.close_face(&color);
    }
    Ok(())
}
