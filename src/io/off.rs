//! Geomview's OFF, as text: `[ST][C][N]OFF`, the counts, a line for each vertex and a line for each face.

use std::io::{self, Write};

use super::colors::Colors;
use super::cursor::Cursor;
use super::error::Parsed;
use super::limits;
use super::output::Output;
use super::print::{self, counted, spaced, write_lines};
use super::source::Reading;
use super::text;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Scalar, Values};

/// What the letters before `OFF` promise on each vertex's line.
#[derive(Clone, Copy, Default)]
struct Keyword {
    uv: bool,
    color: bool,
    normal: bool,
    /// `4`: a homogeneous coordinate follows the position.
    weight: bool,
    /// `n`: the number of dimensions comes before the counts.
    dimensions: bool,
}

/// Takes the keyword, to which the first count may be glued.
fn keyword(cursor: &mut Cursor) -> Option<Keyword> {
    let word = { *cursor }.word();
    let length = word.array_windows().position(|letters: &[u8; 3]| letters.eq_ignore_ascii_case(b"OFF"))?;
    let (prefix, suffix) = (&word[..length], &word[length + 3..]);
    if !(prefix.iter().all(|letter| b"STCN4nstc".contains(letter)) && suffix.iter().all(u8::is_ascii_digit)) {
        return None;
    }
    cursor.at += length + 3;
    let has = |letter: u8| prefix.contains(&letter);
    let is_lower = word[length] == b'o';
    Some(Keyword {
        uv: has(b'S') || has(b's'),
        color: has(b'C') || has(b'c'),
        normal: has(b'N') || is_lower && has(b'n'),
        weight: has(b'4'),
        dimensions: !is_lower && has(b'n'),
    })
}

/// Moves past comments, and past Geomview's settings in `appearance { ... }`.
fn skip_preamble(cursor: &mut Cursor) {
    if cursor.accept("appearance") {
        let mut depth = 0;
        let closes = |&byte: &u8| {
            depth += i64::from(byte == b'{') - i64::from(byte == b'}');
            byte == b'}' && depth <= 0
        };
        cursor.at += cursor.rest().iter().position(closes).map_or(0, |length| length + 1);
    }
    cursor.more();
}

pub fn has_keyword(text: &[u8]) -> bool {
    let mut cursor = Cursor::new(text);
    skip_preamble(&mut cursor);
    keyword(&mut cursor).is_some() || text.strip_prefix(b"# OFF").is_some_and(|rest| !Cursor::new(rest).more_on_line())
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    text::parse(bytes, |text| {
        let mut cursor = Cursor::new(text);
        let (keyword, vertices, faces) = header(&mut cursor)?;
        let mut mesh = Mesh::unchecked(Vec::with_capacity(vertices), Polygons::default());
        read_vertices(&mut cursor, keyword, vertices, &mut mesh)?;
        read_faces(&mut cursor, faces, &mut mesh)?;
        if cursor.more() {
            let lines = cursor.count_lines();
            reading.warnings.push(format!("{lines} lines follow the {faces} faces of the header; they were skipped"));
        }
        Ok(mesh)
    })
}

fn header(cursor: &mut Cursor) -> Parsed<(Keyword, usize, usize)> {
    skip_preamble(cursor);
    let keyword = match keyword(cursor) {
        Some(keyword) => keyword,
        None if cursor.peek().is_ascii_digit() => Keyword::default(),
        None => return Err(cursor.expected("`OFF`")),
    };
    if cursor.accept("binary") {
        return Err(cursor.fault("binary OFF is not supported; save it as text"));
    }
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

fn read_vertices(cursor: &mut Cursor, keyword: Keyword, count: usize, mesh: &mut Mesh) -> Parsed<()> {
    let (mut normals, mut uvs, mut colors, mut extras) = (Vec::new(), Vec::new(), Colors::default(), Vec::new());
    let (normal_width, uv_width) = (3 * usize::from(keyword.normal), 2 * usize::from(keyword.uv));
    for row in 0..count {
        next_row(cursor, row, count, "vertices")?;
        let position = cursor.point()?;
        let weight = if keyword.weight { cursor.coordinate()? } else { 1.0 };
        mesh.positions.push(position.map(|x| x / weight));
        rest_of_line(cursor, &mut extras)?;
        let Some(color_width) = extras.len().checked_sub(normal_width + uv_width) else {
            return Err(cursor.expected("the normal or texture coordinates that the keyword promises"));
        };
        // A face where a vertex should be: the count in the header is too high.
        if !keyword.color && matches!(color_width, 1 | 2) {
            return Err(
                cursor.fault(format_args!("vertex {row} of {count} has more numbers than the keyword promises"))
            );
        }
        normals.extend_from_slice(&extras[..normal_width]);
        add_color(&mut colors, row, &extras[normal_width..][..color_width], mesh);
        uvs.extend_from_slice(&extras[normal_width + color_width..]);
    }
    for (role, width, values) in [(Role::Normal, normal_width, normals), (Role::Uv, uv_width, uvs)] {
        mesh.vertex_attributes.extend((width > 0).then(|| Attribute::in_role(role, width, Values::F64(values))));
    }
    mesh.vertex_attributes.extend(Colors::attribute(&[&colors], count));
    Ok(())
}

fn read_faces(cursor: &mut Cursor, count: usize, mesh: &mut Mesh) -> Parsed<()> {
    let (mut colors, mut extras) = (Colors::default(), Vec::new());
    for row in 0..count {
        next_row(cursor, row, count, "faces")?;
        for _ in 0..cursor.count()? {
            mesh.polygons.push_corner(cursor.vertex(mesh.positions.len())?);
        }
        mesh.polygons.close();
        rest_of_line(cursor, &mut extras)?;
        add_color(&mut colors, row, &extras, mesh);
    }
    mesh.face_attributes.extend(Colors::attribute(&[&colors], count));
    Ok(())
}

fn add_color(colors: &mut Colors, row: usize, numbers: &[f64], mesh: &mut Mesh) {
    if !numbers.is_empty() && !colors.add(row, numbers) {
        mesh.omit("indices into a colour map");
    }
}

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
