//! Geomview's OFF: `[ST][C][N]OFF`, the counts, and then the vertices and the faces, as lines of text or as bytes.

mod binary;
mod text;
mod write;

pub use text::find_vertex;
pub use write::write;

use super::colors::Colors;
use super::cursor::Cursor;
use super::error::{Parsed, parse_text};
use super::source::Reading;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Values};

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

impl Keyword {
    fn normal_width(self) -> usize {
        3 * usize::from(self.normal)
    }

    fn uv_width(self) -> usize {
        2 * usize::from(self.uv)
    }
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
    let mut cursor = Cursor::new(bytes);
    skip_preamble(&mut cursor);
    match keyword(&mut cursor) {
        Some(keyword) if cursor.accept("binary") => binary::read(cursor, keyword, reading),
        _ => parse_text(bytes, |body| text::read(body, reading)),
    }
}

/// Gathers the rows of either form.
struct Builder {
    keyword: Keyword,
    mesh: Mesh,
    normals: Vec<f64>,
    uvs: Vec<f64>,
    vertex_colors: Colors,
    face_colors: Colors,
}

impl Builder {
    fn new(keyword: Keyword) -> Self {
        let mesh = Mesh::unchecked(Vec::new(), Polygons::default());
        let (vertex_colors, face_colors) = Default::default();
        Self { keyword, mesh, normals: Vec::new(), uvs: Vec::new(), vertex_colors, face_colors }
    }

    /// `extras` are the normal, any colour and the texture coordinates.
    fn add_vertex(&mut self, position: [f64; 3], weight: f64, extras: &[f64]) {
        let (normal, rest) = extras.split_at(self.keyword.normal_width());
        let (color, uv) = rest.split_at(rest.len() - self.keyword.uv_width());
        add_color(&mut self.vertex_colors, self.mesh.positions.len(), color, &mut self.mesh);
        self.mesh.positions.push(position.map(|x| x / weight));
        self.normals.extend_from_slice(normal);
        self.uvs.extend_from_slice(uv);
    }

    fn close_face(&mut self, color: &[f64]) {
        add_color(&mut self.face_colors, self.mesh.face_count(), color, &mut self.mesh);
        self.mesh.polygons.close();
    }

    fn finish(self) -> Mesh {
        let Self { keyword, mut mesh, normals, uvs, vertex_colors, face_colors } = self;
        for (role, width, values) in
            [(Role::Normal, keyword.normal_width(), normals), (Role::Uv, keyword.uv_width(), uvs)]
        {
            mesh.vertex_attributes.extend((width > 0).then(|| Attribute::in_role(role, width, Values::F64(values))));
        }
        mesh.vertex_attributes.extend(Colors::attribute(&[&vertex_colors], mesh.positions.len()));
        mesh.face_attributes.extend(Colors::attribute(&[&face_colors], mesh.face_count()));
        mesh
    }
}

fn add_color(colors: &mut Colors, row: usize, numbers: &[f64], mesh: &mut Mesh) {
    if !numbers.is_empty() && !colors.add(row, numbers) {
        mesh.omit("indices into a colour map");
    }
}
