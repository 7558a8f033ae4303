//! The legacy format, versions 1.0 to 5.1: lines of keywords, each followed by numbers as text or big-endian bytes.

use super::active::{self, Duty, Place};
use super::cells::{POLY_LINE, POLY_VERTEX, POLYGON, STRIP};
use super::dataset::{Cells, Dataset, Kinds, lists_from_ends, surface};
use super::image::{Extent, Lattice, Piece};
use super::{TITLE, TYPES};
use crate::io::array::Array;
use crate::io::cursor::Cursor;
use crate::io::encoding::from_percent;
use crate::io::error::{Fault, Parsed, parse_text, quoted, refuse};
use crate::io::image::Request;
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::text;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Scalar, Values};
use crate::volume::Volume;

const IMAGE: &str = "STRUCTURED_POINTS";

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let (title, is_binary, start) = parse_text(&bytes[..bytes.len().min(limits::LINE_BYTES)], preamble)?;
    let mut parse = |bytes: &[u8]| {
        let mut parser = Parser::new(bytes, start, is_binary, &mut reading.allowance);
        if !(parser.cursor.accept("POLYDATA") || parser.cursor.accept("UNSTRUCTURED_GRID")) {
            parser.cursor.more();
            return Err(parser.cursor.expected("`POLYDATA` or `UNSTRUCTURED_GRID`, which can hold a surface"));
        }
        parser.parse()?;
        let Parser { data, active, .. } = parser;
        let mut mesh = surface(vec![data.into_grid(&mut reading.allowance)?], reading)?;
        active.iter().for_each(|(place, duty, name)| active::note(&mut mesh, *place, *duty, name));
        Ok(mesh)
    };
    let mut mesh = if is_binary { parse(bytes) } else { parse_text(bytes, parse) }?;
    mesh.add_remnant(TITLE, title);
    Ok(mesh)
}

pub fn is_image(head: &[u8]) -> bool {
    preamble(head).is_ok_and(|(.., start)| Cursor::new(&head[start..]).accept(IMAGE))
}

pub fn read_image(bytes: &[u8], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let (_, is_binary, start) = parse_text(&bytes[..bytes.len().min(limits::LINE_BYTES)], preamble)?;
    let mut parse = |bytes: &[u8]| {
        let mut allowance = Allowance::for_image(bytes.len());
        let mut parser = Parser::new(bytes, start, is_binary, &mut allowance);
        parser.lattice = parser.cursor.accept(IMAGE).then(Lattice::default);
        parser.parse()?;
        let Parser { data, lattice: Some(lattice), active, .. } = parser else {
            refuse!("the dataset is not `{IMAGE}`")
        };
        let piece = Piece::new(lattice.extent, data.point_data, data.cell_data);
        let scalars = active.iter().find(|(_, duty, _)| *duty == Duty::Scalars);
        lattice.fill(&[piece], scalars.map_or("", |(.., name)| name), stack, reading)
    };
    if is_binary { parse(bytes) } else { parse_text(bytes, parse) }
}

pub fn has_signature(text: &[u8]) -> bool {
    let mut cursor = Cursor::new(text.trim_ascii_start().strip_prefix(b"#").unwrap_or(text));
    cursor.word().eq_ignore_ascii_case(b"vtk") && cursor.word().eq_ignore_ascii_case(b"DataFile")
}

/// The title, whether the numbers are binary, and the offset just after `DATASET`.
fn preamble(head: &[u8]) -> Parsed<(Vec<u8>, bool, usize)> {
    let mut cursor = Cursor::new(head);
    cursor.at = head.len() - head.trim_ascii_start().len();
    let start = cursor;
    if !has_signature(cursor.name()?) {
        return Err(start.fault("expected `# vtk DataFile Version` on the first line"));
    }
    let mut title: &[u8] = b"";
    // Files that were edited by hand may have lost the title, or gained empty lines.
    for _ in 0..16 {
        cursor.skip_line();
        let mut ahead = cursor;
        let word = ahead.word().to_ascii_uppercase();
        if matches!(&word[..], b"ASCII" | b"BINARY") && ahead.accept("DATASET") {
            return Ok((title.to_vec(), word == b"BINARY", ahead.at));
        }
        if title.is_empty() {
            title = cursor.name()?;
        }
    }
    Err(start.fault("expected a title, then `ASCII` or `BINARY`, and then `DATASET`"))
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    is_binary: bool,
    allowance: &'a mut Allowance,
    data: Dataset,
    /// That of an image.
    lattice: Option<Lattice>,
    active: Vec<(Place, Duty, String)>,
    /// What the arrays that follow belong to, and how many rows they have.
    place: Option<(Place, usize)>,
}

#[derive(Clone, Copy)]
enum Type {
    Number(Scalar),
    Bit,
    Text,
}

impl<'a> Parser<'a> {
    fn new(bytes: &'a [u8], start: usize, is_binary: bool, allowance: &'a mut Allowance) -> Self {
        let mut cursor = Cursor::new(bytes);
        cursor.at = start;
        Self { cursor, is_binary, allowance, data: Dataset::default(), lattice: None, place: None, active: Vec::new() }
    }

    fn parse(&mut self) -> Parsed<()> {
        while self.cursor.more() {
            let start = self.cursor;
            let keyword = self.cursor.word();
            let in_context = |fault: Fault| fault.within(quoted(keyword)).at(start.at);
            if !self.section(&keyword.to_ascii_uppercase()).map_err(in_context)? {
                return Err(start.expected("a keyword such as `POINTS` or `POLYGONS`; check the count before it"));
            }
        }
        Ok(())
    }

    /// Returns whether the keyword is known.
    fn section(&mut self, keyword: &[u8]) -> Parsed<bool> {
        match keyword {
            b"POINTS" if !self.data.positions.is_empty() => refuse!("the file has its points already"),
            b"POINTS" => {
                let (count, scalar) = (self.count()?, self.scalar()?);
                self.data.positions = self.numbers(scalar, count, 3)?.points();
            }
            b"VERTICES" => self.cells(Kinds::All(POLY_VERTEX))?,
            b"LINES" => self.cells(Kinds::All(POLY_LINE))?,
            b"POLYGONS" => self.cells(Kinds::All(POLYGON))?,
            b"TRIANGLE_STRIPS" => self.cells(Kinds::All(STRIP))?,
            b"CELLS" => self.cells(Kinds::Each(Vec::new()))?,
            b"CELL_TYPES" => {
                let count = self.count()?;
                let kinds = self.numbers(Scalar::I32, count, 1)?.indices();
                let Some(cells) = self.data.cells.last_mut() else { refuse!("it must follow `CELLS`") };
                cells.kinds = Kinds::Each(kinds);
            }
            b"POINT_DATA" => self.place = Some((Place::Points, self.count()?)),
            b"CELL_DATA" => self.place = Some((Place::Cells, self.count()?)),
            b"FIELD" => self.field()?,
            b"LOOKUP_TABLE" => {
                let (name, count) = (self.name()?, self.count()?);
                self.channels(count, 4)?;
                self.omit(format!("the lookup table {}", quoted(name)))?;
            }
            b"SCALARS" => self.scalars()?,
            b"COLOR_SCALARS" => self.colors()?,
            b"NORMALS" => self.attribute(Some(Duty::Normals), Some(3))?,
            b"TEXTURE_COORDINATES" => self.attribute(Some(Duty::TCoords), None)?,
            b"VECTORS" => self.attribute(Some(Duty::Vectors), Some(3))?,
            b"TENSORS" => self.attribute(Some(Duty::Tensors), Some(9))?,
            b"TENSORS6" => self.attribute(None, Some(6))?,
            b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"EDGE_FLAGS" => self.attribute(None, Some(1))?,
            _ => return self.lattice_section(keyword),
        }
        Ok(true)
    }

    fn lattice_section(&mut self, keyword: &[u8]) -> Parsed<bool> {
        let Self { cursor, lattice: Some(lattice), .. } = self else { return Ok(false) };
        match keyword {
            b"DIMENSIONS" => lattice.extent = Extent(reals(cursor)?.map(|count| [0, (count - 1.0) as i32])),
            b"EXTENT" => lattice.extent = Extent::of(reals(cursor)?),
            b"ORIGIN" => lattice.origin = reals(cursor)?,
            b"SPACING" | b"ASPECT_RATIO" => lattice.spacing = Some(reals(cursor)?),
            b"DIRECTION" => lattice.direction = Some(reals(cursor)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn cells(&mut self, kinds: Kinds) -> Parsed<()> {
        limits::at_most(self.data.cells.len() + 1, limits::ARRAYS, "lists of cells")?;
        let (count, size) = (self.count()?, self.count()?);
        let lists = if self.cursor.accept("OFFSETS") {
            let scalar = self.scalar()?;
            let offsets = self.numbers(scalar, count, 1)?.indices();
            if !self.cursor.accept("CONNECTIVITY") {
                self.cursor.more();
                return Err(self.cursor.expected("`CONNECTIVITY`"));
            }
            let scalar = self.scalar()?;
            match (&offsets[..], self.numbers(scalar, size, 1)?.indices()) {
                ([0, ends @ ..] | ends @ [], points) => lists_from_ends(points, ends)?,
                _ => refuse!("the first offset must be 0"),
            }
        } else {
            counted_lists(&self.numbers(Scalar::I32, size, 1)?.indices(), count)?
        };
        self.data.cells.push(Cells { lists, kinds });
        Ok(())
    }

    fn scalars(&mut self) -> Parsed<()> {
        let (name, kind) = (self.name()?, self.kind()?);
        let has_width = self.cursor.more_on_line() && self.cursor.peek().is_ascii_digit();
        let width = if has_width { self.width()? } else { 1 };
        if self.cursor.accept("LOOKUP_TABLE") {
            self.name()?;
        }
        self.activate(Duty::Scalars, &name);
        self.array(&name, Role::Plain, kind, self.rows()?, width)
    }

    /// Bytes in a binary file, and fractions in a text file.
    fn channels(&mut self, rows: usize, width: usize) -> Parsed<Array<'a>> {
        self.numbers(if self.is_binary { Scalar::U8 } else { Scalar::F32 }, rows, width)
    }

    fn colors(&mut self) -> Parsed<()> {
        let (name, width) = (self.name()?, self.width()?);
        let values = match self.channels(self.rows()?, width)? {
            Array::Text { numbers, .. } => Values::U8(numbers.iter().map(|x| (255.0 * x).round() as u8).collect()),
            binary => binary.into_values(),
        };
        self.activate(Duty::Scalars, &name);
        self.keep(Attribute::new(&name, Role::Color, width, values))
    }

    /// A name, the width unless the keyword fixes it, and a type.
    fn attribute(&mut self, duty: Option<Duty>, width: Option<usize>) -> Parsed<()> {
        let (name, width, kind) = (self.name()?, width.map_or_else(|| self.width(), Ok)?, self.kind()?);
        duty.into_iter().for_each(|duty| self.activate(duty, &name));
        let role = match duty {
            Some(Duty::Normals) => Role::Normal,
            Some(Duty::TCoords) => Role::Uv,
            _ => Role::Plain,
        };
        self.array(&name, role, kind, self.rows()?, width)
    }

    fn activate(&mut self, duty: Duty, name: &str) {
        self.active.extend(self.place.map(|(place, _)| (place, duty, name.to_owned())));
    }

    fn field(&mut self) -> Parsed<()> {
        self.name()?;
        for _ in 0..self.count()? {
            if !self.cursor.accept("NULL_ARRAY") {
                let (name, width, rows, kind) = (self.name()?, self.width()?, self.count()?, self.kind()?);
                self.array(&name, Role::Plain, kind, rows, width)?;
            }
        }
        Ok(())
    }

    fn array(&mut self, name: &str, role: Role, kind: Type, rows: usize, width: usize) -> Parsed<()> {
        let values = match kind {
            Type::Number(scalar) => Some(self.numbers(scalar, rows, width)?.into_values()),
            Type::Bit if self.is_binary => Some(self.bits(rows, width)?),
            Type::Bit => Some(self.numbers(Scalar::U8, rows, width)?.into_values()),
            Type::Text => self.skip_strings(rows, width).map(|()| None)?,
        };
        match values.filter(|_| self.place.is_some_and(|(_, own)| own == rows)) {
            Some(values) => self.keep(Attribute::new(name, role, width, values)),
            None => self.omit(format!("the array {}", quoted(name))),
        }
    }

    fn keep(&mut self, attribute: Attribute) -> Parsed<()> {
        let on_points = matches!(self.place, Some((Place::Points, _)));
        let data = if on_points { &mut self.data.point_data } else { &mut self.data.cell_data };
        data.push(attribute);
        limits::at_most(data.len(), limits::ARRAYS, "arrays")
    }

    fn omit(&mut self, what: String) -> Parsed<()> {
        self.data.omitted.push(what);
        limits::at_most(self.data.omitted.len(), limits::ARRAYS, "arrays")
    }

    fn numbers(&mut self, scalar: Scalar, rows: usize, width: usize) -> Parsed<Array<'a>> {
        let count = rows.saturating_mul(width);
        // A count that the file is too short for is refused below.
        self.allowance.hold::<f64>(if count <= self.cursor.rest().len() { count } else { 0 })?;
        let array = if self.is_binary {
            self.cursor.skip_line();
            Array::Binary { scalar, bytes: self.bytes(count, scalar.size(), "numbers")?.into(), big_endian: true }
        } else {
            Array::parse(&mut self.cursor, scalar, count)?
        };
        self.skip_metadata(width)?;
        Ok(array)
    }

    fn bits(&mut self, rows: usize, width: usize) -> Parsed<Values> {
        let count = rows.saturating_mul(width);
        self.cursor.skip_line();
        let bytes = self.bytes(count.div_ceil(8), 1, "bytes of bits")?;
        self.allowance.spend(count)?;
        self.skip_metadata(width)?;
        Ok(Values::U8((0..count).map(|bit| (bytes[bit / 8] >> (7 - bit % 8)) & 1).collect()))
    }

    /// A string is a line of a text file. In a binary one, two bits say how many bytes its length takes.
    fn skip_strings(&mut self, rows: usize, width: usize) -> Parsed<()> {
        let count = rows.saturating_mul(width);
        self.cursor.skip_line();
        limits::present(count, 1, self.cursor.rest().len(), "strings")?;
        for _ in 0..count {
            if self.is_binary {
                let first = self.bytes(1, 1, "strings")?[0];
                let rest = self.bytes((8 >> (first >> 6)) - 1, 1, "bytes of a length")?;
                let length = rest.iter().fold(u64::from(first & 0x3F), |length, &byte| length << 8 | u64::from(byte));
                self.bytes(usize::try_from(length).unwrap_or(usize::MAX), 1, "bytes of a string")?;
            } else {
                self.cursor.skip_line();
            }
        }
        self.skip_metadata(width)
    }

    /// Any array may be followed by the names of its components and by cached ranges, up to an empty line.
    fn skip_metadata(&mut self, width: usize) -> Parsed<()> {
        if !self.cursor.accept("METADATA") {
            return Ok(());
        }
        if self.cursor.accept("COMPONENT_NAMES") {
            (0..width).for_each(|_| self.cursor.skip_line());
            self.omit("the names of components".to_owned())?;
        }
        self.cursor.skip_line();
        while !self.cursor.name()?.is_empty() {
            self.cursor.skip_line();
        }
        Ok(())
    }

    fn bytes(&mut self, count: usize, size: usize, what: &str) -> Parsed<&'a [u8]> {
        let rest = self.cursor.rest();
        limits::present(count, size, rest.len(), what)?;
        self.cursor.at += count * size;
        Ok(&rest[..count * size])
    }

    fn rows(&self) -> Parsed<usize> {
        let Some((_, rows)) = self.place else { refuse!("it must follow `POINT_DATA` or `CELL_DATA`") };
        Ok(rows)
    }

    fn count(&mut self) -> Parsed<usize> {
        self.cursor.more();
        self.cursor.count()
    }

    fn width(&mut self) -> Parsed<usize> {
        self.count().and_then(limits::width)
    }

    /// A word in which `#` is a letter like any other.
    fn name(&mut self) -> Parsed<String> {
        let rest = self.cursor.rest();
        let trimmed = rest.trim_ascii_start();
        let name = trimmed.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        if name.is_empty() {
            return Err(self.cursor.expected("a name"));
        }
        limits::at_most(name.len(), limits::LINE_BYTES, "bytes in a name")?;
        self.cursor.at += rest.len() - trimmed.len() + name.len();
        Ok(text::to_string(&from_percent(name)))
    }

    fn kind(&mut self) -> Parsed<Type> {
        if self.cursor.accept("bit") {
            Ok(Type::Bit)
        } else if self.cursor.accept("string") || self.cursor.accept("utf8_string") {
            Ok(Type::Text)
        } else {
            self.scalar().map(Type::Number)
        }
    }

    fn scalar(&mut self) -> Parsed<Scalar> {
        self.cursor.more();
        let start = self.cursor;
        let word = text::to_string(self.cursor.word()).to_ascii_lowercase();
        let sized = word.strip_prefix("vtktype").unwrap_or(&word);
        match sized {
            "signed_char" => Some(Scalar::I8),
            // Whatever size an id has in memory, VTK writes it in 32 bits.
            "vtkidtype" => Some(Scalar::I32),
            "long" => Some(Scalar::I64),
            "unsigned_long" => Some(Scalar::U64),
            _ => TYPES
                .iter()
                .find(|(_, name, xml)| *name == word || xml.eq_ignore_ascii_case(sized))
                .map(|names| names.0),
        }
        .ok_or_else(|| start.expected("a type such as `float` or `int`"))
    }
}

fn reals<const N: usize>(cursor: &mut Cursor) -> Parsed<[f64; N]> {
    let mut reals = [0.0; N];
    for real in &mut reals {
        cursor.more();
        *real = cursor.real()?;
    }
    Ok(reals)
}

/// Before version 5, each list is its length and then its points.
fn counted_lists(mut numbers: &[u32], count: usize) -> Parsed<Polygons> {
    let size = numbers.len();
    limits::at_most(size, Mesh::MAX_COUNT, "corners")?;
    let mut lists = Polygons::default();
    for cell in 0..count {
        match numbers.split_off_first().and_then(|&length| numbers.split_off(..length as usize)) {
            Some(points) => lists.push(points),
            None => refuse!("its {size} numbers end after {cell} of its {count} cells"),
        }
    }
    if !numbers.is_empty() {
        refuse!("it declares {size} numbers, but its {count} cells use {}", size - numbers.len());
    }
    Ok(lists)
}
