//! The header: elements, their properties, and what each is used for.

use memchr::memchr2;

use crate::io::cursor::Cursor;
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::limits;
use crate::io::text;
use crate::mesh::{Mesh, Scalar};

/// Each type's original name, then its sized one. The 64-bit integers are an extension, and are only read.
pub const TYPES: [(Scalar, &str, &str); 10] = [
    (Scalar::I8, "char", "int8"),
    (Scalar::U8, "uchar", "uint8"),
    (Scalar::I16, "short", "int16"),
    (Scalar::U16, "ushort", "uint16"),
    (Scalar::I32, "int", "int32"),
    (Scalar::U32, "uint", "uint32"),
    (Scalar::I64, "int64", "int64"),
    (Scalar::U64, "uint64", "uint64"),
    (Scalar::F32, "float", "float32"),
    (Scalar::F64, "double", "float64"),
];

pub struct Header<'a> {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// Whole lines.
    pub comments: Vec<&'a [u8]>,
    /// The offset just after `end_header`, before its line's end.
    pub end: usize,
}

#[derive(Clone, Copy)]
pub enum Encoding {
    Ascii,
    Binary { big_endian: bool },
}

pub struct Element {
    pub name: String,
    pub kind: Kind,
    pub count: usize,
    pub properties: Vec<Property>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Vertices,
    Faces,
    Strips,
    Other,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of a list's length; `None` for a single value.
    pub length: Option<Scalar>,
    pub used_as: Use,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Coordinate(usize),
    Corners,
    Uvs,
    Value,
    Nothing,
}

impl<'a> Header<'a> {
    pub fn parse(bytes: &'a [u8]) -> Parsed<Self> {
        let mut header = Self { encoding: Encoding::Ascii, elements: Vec::new(), comments: Vec::new(), end: 0 };
        if !Cursor::new(bytes).accept("ply") {
            return Err(Cursor::new(bytes).expected("`ply`").on_line(1));
        }
        let (mut start, mut number, mut has_format) = (0, 1, false);
        while start < bytes.len() {
            let end = memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |length| start + length);
            let line = &bytes[start..end];
            if Cursor::new(line).accept("end_header") {
                if !has_format {
                    refuse!("the header has no `format` line");
                }
                header.end = end;
                header.elements.iter().try_for_each(Element::check)?;
                return Ok(header);
            }
            has_format |= Cursor::new(line).accept("format");
            header.add_line(line).map_err(|fault| fault.on_line(number))?;
            number += usize::from(!bytes[end..].starts_with(b"\r\n"));
            start = end + 1;
        }
        refuse!("the file is cut short: its header has no `end_header`")
    }

    pub fn vertex_count(&self) -> usize {
        self.elements.iter().find(|element| element.kind == Kind::Vertices).map_or(0, |element| element.count)
    }

    fn add_line(&mut self, line: &'a [u8]) -> Parsed<()> {
        limits::at_most(line.len(), limits::LINE_BYTES, "bytes in a header line")?;
        let mut cursor = Cursor::new(line);
        match &cursor.word().to_ascii_lowercase()[..] {
            b"" | b"ply" => {}
            b"comment" | b"obj_info" => self.comments.push(line.trim_ascii()),
            b"format" => {
                self.encoding = match () {
                    () if cursor.accept("ascii") => Encoding::Ascii,
                    () if cursor.accept("binary_little_endian") => Encoding::Binary { big_endian: false },
                    () if cursor.accept("binary_big_endian") => Encoding::Binary { big_endian: true },
                    () => return Err(cursor.expected("`ascii`, `binary_little_endian` or `binary_big_endian`")),
                }
            }
            b"element" => self.add_element(cursor)?,
            b"property" => match self.elements.last_mut() {
                Some(element) => element.add_property(cursor)?,
                None => refuse!("a property comes before any element"),
            },
            // Some exporters sign the header without the word `comment`.
            _ if self.elements.is_empty() => {}
            _ => return Err(Cursor::new(line).expected("`element`, `property`, `comment` or `end_header`")),
        }
        Ok(())
    }

    fn add_element(&mut self, mut cursor: Cursor) -> Parsed<()> {
        limits::at_most(self.elements.len() + 1, limits::ARRAYS, "elements")?;
        let name = text::to_string(cursor.word());
        let kind = match name.to_ascii_lowercase().as_str() {
            "vertex" | "vertices" => Kind::Vertices,
            "face" | "faces" | "polygon" => Kind::Faces,
            "tristrips" => Kind::Strips,
            _ => Kind::Other,
        };
        if kind != Kind::Other && self.elements.iter().any(|element| element.kind == kind) {
            refuse!("the element {} is declared twice", quoted(name));
        }
        self.elements.push(Element { name, kind, count: cursor.count()?, properties: Vec::new() });
        Ok(())
    }
}

impl Element {
    /// Names the rows, for messages.
    pub fn rows(&self) -> String {
        format!("{} rows", quoted(&self.name))
    }

    /// What the rows take once they are decoded. A count that the file is too short for is refused later.
    pub fn least_memory(&self, file_bytes: usize) -> usize {
        let row = match self.kind {
            Kind::Vertices => size_of::<[f64; 3]>(),
            // A list of no corners is a single byte.
            Kind::Faces | Kind::Strips => size_of::<[u32; 4]>(),
            Kind::Other => 0,
        };
        if self.count > file_bytes { 0 } else { self.count * row }
    }

    pub fn find(&self, used_as: Use) -> Option<usize> {
        self.properties.iter().position(|property| property.used_as == used_as)
    }

    fn add_property(&mut self, mut cursor: Cursor) -> Parsed<()> {
        limits::at_most(self.properties.len() + 1, limits::ARRAYS, "properties")?;
        let length = if cursor.accept("list") { Some(scalar(&mut cursor)?) } else { None };
        let scalar = scalar(&mut cursor)?;
        if !cursor.more_on_line() {
            refuse!("the property has no name");
        }
        let name = text::to_string(cursor.name()?.split(|&byte| byte == b'#').next().unwrap_or_default().trim_ascii());
        let used_as = match (self.kind, length, name.to_ascii_lowercase().as_str()) {
            (Kind::Other, ..) => Use::Nothing,
            (Kind::Vertices, None, "x") => Use::Coordinate(0),
            (Kind::Vertices, None, "y") => Use::Coordinate(1),
            (Kind::Vertices, None, "z") => Use::Coordinate(2),
            (_, None, _) => Use::Value,
            (Kind::Faces | Kind::Strips, _, "vertex_indices" | "vertex_index" | "vertex_indexes" | "vertices") => {
                Use::Corners
            }
            (Kind::Faces, _, "texcoord") => Use::Uvs,
            _ => Use::Nothing,
        };
        if !matches!(used_as, Use::Value | Use::Nothing) && self.find(used_as).is_some() {
            refuse!("the property {} is declared twice", quoted(name));
        }
        self.properties.push(Property { name, scalar, length, used_as });
        Ok(())
    }

    fn check(&self) -> Parsed<()> {
        limits::at_most(self.count, Mesh::MAX_COUNT, &self.rows())?;
        let needed: &[(Use, &str)] = match self.kind {
            _ if self.count == 0 => &[],
            Kind::Vertices => &[(Use::Coordinate(0), "x"), (Use::Coordinate(1), "y"), (Use::Coordinate(2), "z")],
            Kind::Faces | Kind::Strips => &[(Use::Corners, "vertex_indices")],
            Kind::Other => &[],
        };
        needed.iter().find(|&&(used_as, _)| self.find(used_as).is_none()).map_or(Ok(()), |(_, name)| {
            Err(Fault::new(format_args!("the element {} has no property `{name}`", quoted(&self.name))))
        })
    }
}

fn scalar(cursor: &mut Cursor) -> Parsed<Scalar> {
    let found = TYPES.iter().find(|(_, name, sized)| cursor.accept(name) || cursor.accept(sized));
    found.map(|&(scalar, ..)| scalar).ok_or_else(|| cursor.expected("a type such as `float` or `uchar`"))
}
