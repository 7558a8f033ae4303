//! Reads versions 1 to 4, in two dimensions or three. Sections that do not bear on the surface are skipped.

use super::{DIMENSION, END, Keyword, NORMAL_AT_VERTICES, NORMALS, QUADRILATERALS, TRIANGLES, VERSION, VERTICES};
use crate::io::cursor::Cursor;
use crate::io::error::{Parsed, parse_text, quoted, refuse};
use crate::io::grid::{Grid, Outline, REGION, Shape, tag_attribute};
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::stream::{Encoding, Stream};
use crate::io::text;
use crate::mesh::Scalar::{self, F32, F64, I32, I64};
use crate::mesh::{Attribute, Mesh, Polygons, Role, Values};
use crate::warning::{Warning, warning};

/// Each kind of element, its number of nodes, and where those after its corners lie, if that is agreed on.
const ELEMENTS: [(Keyword, Outline, usize, &str); 20] = [
    (TRIANGLES, Outline::TRIANGLE, 3, ""),
    (Keyword("TrianglesP2", 24), Outline::TRIANGLE, 6, "01 12 02"),
    (Keyword("TrianglesP3", 90), Outline::TRIANGLE, 10, ""),
    (Keyword("TrianglesP4", 91), Outline::TRIANGLE, 15, ""),
    (QUADRILATERALS, Outline::QUADRILATERAL, 4, ""),
    (Keyword("QuadrilateralsQ2", 27), Outline::QUADRILATERAL, 9, "01 12 23 03 0123"),
    (Keyword("QuadrilateralsQ3", 88), Outline::QUADRILATERAL, 16, ""),
    (Keyword("Tetrahedra", 8), Outline::TETRAHEDRON, 4, ""),
    (Keyword("TetrahedraP2", 30), Outline::TETRAHEDRON, 10, "01 12 02 03 13 23"),
    (Keyword("TetrahedraP3", 96), Outline::TETRAHEDRON, 20, ""),
    (Keyword("TetrahedraP4", 97), Outline::TETRAHEDRON, 35, ""),
    (Keyword("Pyramids", 49), Outline::PYRAMID, 5, ""),
    (Keyword("PyramidsP2", 87), Outline::PYRAMID, 14, ""),
    (Keyword("Prisms", 9), Outline::WEDGE, 6, ""),
    (Keyword("Pentahedra", 9), Outline::WEDGE, 6, ""),
    (Keyword("PrismsP2", 86), Outline::WEDGE, 18, ""),
    (Keyword("Hexahedra", 10), Outline::HEXAHEDRON, 8, ""),
    (Keyword("Hexaedra", 10), Outline::HEXAHEDRON, 8, ""),
    (Keyword("HexahedraQ2", 33), Outline::HEXAHEDRON, 27, ""),
    (Keyword("HexahedraQ3", 98), Outline::HEXAHEDRON, 64, ""),
];

/// Sections that give the nodes of quadratic elements another order.
const ORDERINGS: [Keyword; 3] = [
    Keyword("TrianglesP2Ordering", 129),
    Keyword("QuadrilateralsQ2Ordering", 131),
    Keyword("TetrahedraP2Ordering", 133),
];

fn shape(code: u32, _: usize) -> Parsed<Shape> {
    match ELEMENTS.iter().find(|(keyword, ..)| keyword.1 as u32 == code) {
        Some(&(_, outline, nodes, "")) => Shape::by_corners(outline, nodes),
        Some(&(_, outline, nodes, further)) => Ok(Shape::fixed(outline, further, nodes)),
        None => Ok(Shape::UNKNOWN),
    }
}

/// A binary file starts with the number 1 and its version.
pub fn is_binary(head: &[u8]) -> bool {
    matches!(head, [1, 0, 0, 0, 1..=4, 0, 0, 0, ..] | [0, 0, 0, 1, 0, 0, 0, 1..=4, ..])
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let mut parse = |bytes: &[u8], encoding| {
        let parser = Parser::new(Stream { cursor: Cursor::new(bytes), encoding }, &mut reading.allowance)?;
        parser.parse(&mut reading.warnings)?.into_surface(shape, reading)
    };
    if is_binary(bytes) {
        return parse(bytes, Encoding::Binary { big_endian: bytes[0] == 0 });
    }
    parse_text(&text::narrowed(bytes), |text| parse(text, Encoding::Text))
}

/// How a file spells a keyword.
#[derive(Clone, Copy)]
enum Found<'a> {
    Name(&'a [u8]),
    /// With the offset of the next section.
    Number(i32, i64),
}

impl Found<'_> {
    fn is(self, keyword: Keyword) -> bool {
        match self {
            Self::Name(name) => name.eq_ignore_ascii_case(keyword.0.as_bytes()),
            Self::Number(number, _) => number == keyword.1,
        }
    }

    fn describe(self) -> String {
        match self {
            Self::Name(name) => format!("the section {}", quoted(name)),
            Self::Number(number, _) => format!("the section with keyword {number}"),
        }
    }
}

struct Parser<'a> {
    stream: Stream<'a>,
    allowance: &'a mut Allowance,
    /// The types of the binary form's numbers.
    real: Scalar,
    integer: Scalar,
    offset: Scalar,
    dimensions: usize,
    grid: Grid,
    /// The region of each cell, and whether it is a solid.
    regions: Vec<(i32, bool)>,
    normals: Vec<[f64; 3]>,
    /// Both count from 1.
    normal_at_vertices: Vec<[i64; 2]>,
}

impl<'a> Parser<'a> {
    fn new(mut stream: Stream<'a>, allowance: &'a mut Allowance) -> Parsed<Self> {
        if stream.encoding != Encoding::Text {
            stream.skip(I32, 1)?;
        } else if !stream.cursor.accept(VERSION) {
            stream.cursor.more();
            return Err(stream.cursor.expected(&format!("`{VERSION}`, with which a Medit file starts")));
        }
        let (real, integer, offset) = match stream.integer(I32)? {
            1 => (F32, I32, I32),
            2 => (F64, I32, I32),
            3 => (F64, I32, I64),
            _ => (F64, I64, I64),
        };
        let grid = Grid { cells: Mesh::unchecked(Vec::new(), Polygons::default()), types: Vec::new() };
        let (regions, normals, normal_at_vertices) = Default::default();
        Ok(Self { stream, allowance, real, integer, offset, dimensions: 3, grid, regions, normals, normal_at_vertices })
    }

    fn parse(mut self, warnings: &mut Vec<Warning>) -> Parsed<Grid> {
        loop {
            match self.keyword()? {
                Some(found) if found.is(END) => break,
                Some(found) => {
                    self.section(found).map_err(|fault| fault.within(found.describe()).at(self.stream.cursor.at))?
                }
                None => {
                    break warnings
                        .push(warning!(TruncatedFile, "the file does not end with `End`, so it may be cut short"));
                }
            }
        }
        self.add_normals();
        // Solids number their regions apart from surfaces, so the two must not be mixed.
        let has_surfaces = self.regions.iter().any(|&(_, is_solid)| !is_solid);
        let regions = self.regions.iter().map(|&(region, is_solid)| if is_solid && has_surfaces { 0 } else { region });
        self.grid.cells.face_attributes.extend(tag_attribute(REGION, regions.collect()));
        Ok(self.grid)
    }

    fn keyword(&mut self) -> Parsed<Option<Found<'a>>> {
        let Stream { cursor, encoding } = &mut self.stream;
        if *encoding == Encoding::Text {
            if cursor.more() && !cursor.peek().is_ascii_alphabetic() {
                return Err(cursor.expected("a keyword such as `Triangles`; check the count before it"));
            }
            return Ok(Some(cursor.word()).filter(|name| !name.is_empty()).map(Found::Name));
        }
        let number = self.stream.tag(I32)?;
        let next = if number == END.1 { 0 } else { self.stream.integer(self.offset)? };
        Ok(Some(Found::Number(number, next)))
    }

    fn section(&mut self, found: Found) -> Parsed<()> {
        if let Some(&(keyword, outline, nodes, _)) = ELEMENTS.iter().find(|(keyword, ..)| found.is(*keyword)) {
            self.elements(keyword, outline, nodes)?;
        } else if found.is(DIMENSION) {
            let dimensions @ (2 | 3) = self.stream.integer(I32)? else { refuse!("it must be 2 or 3") };
            self.dimensions = dimensions as usize;
        } else if found.is(VERTICES) {
            self.vertices()?;
        } else if found.is(NORMALS) {
            self.normals = (0..self.count::<[f64; 3]>()?).map(|_| self.point()).collect::<Parsed<_>>()?;
        } else if found.is(NORMAL_AT_VERTICES) {
            let rows = 0..self.count::<[i64; 2]>()?;
            let mut index = || self.stream.integer(self.integer);
            self.normal_at_vertices = rows.map(|_| Ok([index()?, index()?])).collect::<Parsed<_>>()?;
        } else if ORDERINGS.into_iter().any(|keyword| found.is(keyword)) {
            refuse!("an order of nodes of the file's own is not supported");
        } else {
            self.skip(found)?;
        }
        Ok(())
    }

    /// The number of rows, each of which will take the room of a `T`.
    fn count<T>(&mut self) -> Parsed<usize> {
        let count = self.stream.count(self.integer, "rows")?;
        self.allowance.hold::<T>(count).map(|()| count)
    }

    fn point(&mut self) -> Parsed<[f64; 3]> {
        let mut point = [0.0; 3];
        for coordinate in &mut point[..self.dimensions] {
            *coordinate = self.stream.real(self.real)?;
        }
        Ok(point)
    }

    fn vertices(&mut self) -> Parsed<()> {
        if !self.grid.cells.positions.is_empty() {
            refuse!("the file has its vertices already");
        }
        let rows = (0..self.count::<[f64; 4]>()?).map(|_| Ok((self.point()?, self.stream.tag(self.integer)?)));
        let (positions, regions) = rows.collect::<Parsed<_>>()?;
        self.grid.cells.positions = positions;
        self.grid.cells.vertex_attributes.extend(tag_attribute(REGION, regions));
        Ok(())
    }

    fn elements(&mut self, keyword: Keyword, outline: Outline, nodes: usize) -> Parsed<()> {
        let count = self.count::<[u32; 4]>()?;
        self.allowance.hold::<u32>(count * nodes)?;
        let Grid { cells, types } = &mut self.grid;
        limits::at_most(cells.corner_count() + count * nodes, Mesh::MAX_COUNT, "corners")?;
        // The vertices may come later, and are then checked with the whole mesh.
        let vertices = Some(cells.positions.len()).filter(|&count| count > 0).unwrap_or(Mesh::MAX_COUNT);
        for _ in 0..count {
            for _ in 0..nodes {
                let vertex = self.stream.integer(self.integer)?;
                if !(1..=vertices as i64).contains(&vertex) {
                    refuse!(
                        "an element uses vertex {vertex}, but the file has {}, counted from 1",
                        cells.positions.len()
                    );
                }
                cells.polygons.push_corner(vertex as u32 - 1);
            }
            cells.polygons.close();
            self.regions.push((self.stream.tag(self.integer)?, outline.is_solid()));
        }
        types.resize(cells.face_count(), keyword.1 as u32);
        Ok(())
    }

    fn skip(&mut self, found: Found) -> Parsed<()> {
        let is_empty = { self.stream }.integer(self.integer).is_ok_and(|count| count == 0);
        if !is_empty {
            self.grid.cells.omit(found.describe());
        }
        let cursor = &mut self.stream.cursor;
        if let Found::Number(_, next) = found {
            let Some(next) =
                next.try_into().ok().filter(|next| (cursor.at..=cursor.at + cursor.rest().len()).contains(next))
            else {
                refuse!("the file is cut short or damaged: the next section cannot be at byte {next}");
            };
            cursor.at = next;
            return Ok(());
        }
        while cursor.more() && !(cursor.peek().is_ascii_alphabetic() && { *cursor }.real().is_err()) {
            // A string may hold words that are no keywords.
            if cursor.word().starts_with(b"\"") {
                cursor.skip_line();
            }
        }
        Ok(())
    }

    /// A vertex on a ridge has none.
    fn add_normals(&mut self) {
        let mesh = &mut self.grid.cells;
        if self.normal_at_vertices.is_empty() {
            self.normals.first().into_iter().for_each(|_| mesh.omit("normals that no vertex uses"));
            return;
        }
        let mut normals = vec![[f64::NAN; 3]; mesh.positions.len()];
        for pair in &self.normal_at_vertices {
            let [vertex, normal] = pair.map(|index| (index as usize).wrapping_sub(1));
            if let (Some(place), Some(&normal)) = (normals.get_mut(vertex), self.normals.get(normal)) {
                *place = normal;
            }
        }
        mesh.vertex_attributes.push(Attribute::in_role(Role::Normal, 3, Values::F64(normals.into_flattened())));
    }
}
