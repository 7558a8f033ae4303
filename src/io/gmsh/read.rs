//! The sections that both versions share: the header, the names of groups, and values on nodes and elements.

use std::collections::HashMap;

use memchr::memchr_iter;

use super::elements::{self, Type};
use super::numbering::Numbering;
use super::{ENTITY, NAME};
use crate::io::cursor::Cursor;
use crate::io::error::{Parsed, parse_text, quoted, refuse};
use crate::io::grid::{Grid, REGION, tag_attribute};
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::stream::{Encoding, Stream};
use crate::io::{Format, text};
use crate::mesh::{Attribute, Mesh, Polygons, Role, Scalar, Values};

/// The version of a file that starts as Gmsh's do.
pub fn detect(text: &[u8]) -> Option<Format> {
    let mut cursor = Cursor::new(text);
    skip_comments(&mut cursor).ok()?;
    let is_gmsh = ["$MeshFormat", "$NOD"].into_iter().any(|keyword| cursor.accept(keyword));
    is_gmsh.then(|| if cursor.more() && cursor.peek() == b'2' { Format::Gmsh22 } else { Format::Gmsh })
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let header = parse_text(&bytes[..bytes.len().min(limits::LINE_BYTES)], Header::parse)?;
    let mut parse = |bytes: &[u8]| {
        let parser = Parser::new(bytes, header, &mut reading.allowance)?;
        parser.parse()?.into_surface(elements::shape, reading)
    };
    if header.is_binary { parse(bytes) } else { parse_text(bytes, parse) }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    is_version2: bool,
    is_binary: bool,
    /// The type of version 4's counts and numbers.
    pub size: Scalar,
    /// The offset just after the header's line.
    end: usize,
}

impl Header {
    fn parse(head: &[u8]) -> Parsed<Self> {
        let mut cursor = Cursor::new(head);
        skip_comments(&mut cursor)?;
        if !cursor.accept("$MeshFormat") {
            cursor.more();
            return Err(cursor.expected("`$MeshFormat`, with which a Gmsh file of version 2.2 or 4.1 starts"));
        }
        cursor.more();
        let (version, is_binary, size) = (cursor.real()?, cursor.count()? != 0, cursor.count()?);
        let is_version2 = (2.0..3.0).contains(&version);
        if !is_version2 && version != 4.1 {
            return Err(cursor.fault(format_args!("this is version {version}; save it as version 4.1 or 2.2")));
        }
        if is_binary && size != 8 && (is_version2 || size != 4) {
            return Err(cursor.fault(format_args!("numbers of {size} bytes are not supported")));
        }
        cursor.skip_line();
        Ok(Self { is_version2, is_binary, size: if size == 4 { Scalar::U32 } else { Scalar::U64 }, end: cursor.at })
    }
}

fn skip_comments(cursor: &mut Cursor) -> Parsed<()> {
    while cursor.accept("$Comments") {
        skip_section(cursor, "Comments")?;
    }
    Ok(())
}

fn skip_section(cursor: &mut Cursor, name: &str) -> Parsed<()> {
    let (rest, end) = (cursor.rest(), format!("$End{name}"));
    let is_end =
        |&at: &usize| rest.get(at..at + end.len()).is_some_and(|found| found.eq_ignore_ascii_case(end.as_bytes()));
    let Some(at) = memchr_iter(b'$', rest).find(is_end) else {
        return Err(cursor.fault(format_args!("the file is cut short: it has no {}", quoted(end))));
    };
    cursor.at += at + end.len();
    Ok(())
}

/// What an element belongs to.
#[derive(Clone, Copy)]
pub(super) struct Tags {
    pub region: i32,
    pub entity: i32,
}

pub(super) struct Parser<'a> {
    pub stream: Stream<'a>,
    pub header: Header,
    pub grid: Grid,
    /// Version 4: the region of each dimension's entities.
    pub regions: HashMap<(i32, i32), i32>,
    allowance: &'a mut Allowance,
    nodes: Numbering,
    elements: Numbering,
    /// With each element's dimension.
    tags: Vec<(i32, Tags)>,
    /// With each region's dimension and number.
    names: Vec<(i32, i32, &'a [u8])>,
}

impl<'a> Parser<'a> {
    fn new(bytes: &'a [u8], header: Header, allowance: &'a mut Allowance) -> Parsed<Self> {
        let mut stream = Stream { cursor: Cursor::new(bytes), encoding: Encoding::Text };
        stream.cursor.at = header.end;
        if header.is_binary {
            stream.encoding = match stream.cursor.rest() {
                [1, 0, 0, 0, ..] => Encoding::Binary { big_endian: false },
                [0, 0, 0, 1, ..] => Encoding::Binary { big_endian: true },
                _ => return Err(stream.cursor.fault("the header of a binary file must end with the number 1")),
            };
        }
        skip_section(&mut stream.cursor, "MeshFormat")?;
        let grid = Grid { cells: Mesh::unchecked(Vec::new(), Polygons::default()), types: Vec::new() };
        let (regions, nodes, elements, tags, names) = Default::default();
        Ok(Self { stream, header, grid, regions, allowance, nodes, elements, tags, names })
    }

    fn parse(mut self) -> Parsed<Grid> {
        while self.stream.cursor.more() {
            let start = self.stream.cursor;
            let [b'$', name @ ..] = self.stream.cursor.word() else {
                return Err(start.expected("a section such as `$Nodes`"));
            };
            self.stream.cursor.skip_line();
            let read = self.section(&text::to_string(name));
            read.map_err(|fault| fault.within(quoted({ start }.word())).at(self.stream.cursor.at))?;
        }
        // Each dimension numbers its regions anew, so those of solids count only if there are no surfaces.
        let dimension = if self.tags.iter().any(|&(dimension, _)| dimension == 2) { 2 } else { 3 };
        let column = |tag: fn(Tags) -> i32| {
            self.tags.iter().map(|&(own, tags)| if own == dimension { tag(tags) } else { 0 }).collect()
        };
        let tags =
            [tag_attribute(REGION, column(|tags| tags.region)), tag_attribute(ENTITY, column(|tags| tags.entity))];
        let mesh = &mut self.grid.cells;
        mesh.face_attributes.splice(..0, tags.into_iter().flatten());
        for (_, region, name) in self.names.iter().filter(|&&(own, ..)| own == dimension) {
            mesh.add_remnant(NAME, format!("{region} {}", text::to_string(name)));
            mesh.provenance.label_names.insert((*region).into(), text::to_string(name).trim_matches('"').to_owned());
        }
        if !self.nodes.is_regular() {
            mesh.omit("the numbers of the nodes");
        }
        Ok(self.grid)
    }

    fn section(&mut self, name: &str) -> Parsed<()> {
        let Mesh { vertex_attributes, face_attributes, .. } = &self.grid.cells;
        match (&*name.to_ascii_lowercase(), self.header.is_version2) {
            ("nodes", _) if !vertex_attributes.is_empty() => refuse!("it must come before the values on the nodes"),
            ("elements", _) if !face_attributes.is_empty() => refuse!("it must come before the values on the elements"),
            ("nodes", true) => self.nodes2()?,
            ("nodes", false) => self.nodes4()?,
            ("elements", true) => self.elements2()?,
            ("elements", false) => self.elements4()?,
            ("entities", false) => self.entities(false)?,
            ("partitionedentities", false) => self.entities(true)?,
            ("physicalnames", _) => self.physical_names()?,
            ("nodedata", _) => self.values(true)?,
            ("elementdata", _) => self.values(false)?,
            (other, _) => {
                if !matches!(other, "comments" | "meshformat") {
                    self.grid.cells.omit(format!("the section {}", quoted(name)));
                }
                return skip_section(&mut self.stream.cursor, name);
            }
        }
        let (cursor, end) = (&mut self.stream.cursor, format!("$End{name}"));
        if !cursor.accept(&end) {
            cursor.more();
            return Err(cursor.expected(&format!("`{end}`; check the counts before it")));
        }
        Ok(())
    }

    /// Reads numbers that are text even in a binary file, and moves to the next line.
    pub fn as_text<T>(&mut self, read: impl FnOnce(&mut Stream<'a>) -> Parsed<T>) -> Parsed<T> {
        let mut text = Stream { encoding: Encoding::Text, ..self.stream };
        let value = read(&mut text)?;
        self.stream.cursor = text.cursor;
        if self.header.is_binary {
            self.stream.cursor.skip_line();
        }
        Ok(value)
    }

    /// Takes the number of the next node, whose position the caller adds.
    pub fn add_node(&mut self, scalar: Scalar) -> Parsed<()> {
        self.allowance.hold::<[f64; 6]>(1)?;
        limits::at_most(self.nodes.len() + 1, Mesh::MAX_COUNT, "nodes")?;
        let number = self.stream.integer(scalar)?;
        if !self.nodes.push(number) {
            refuse!("there are two nodes with the number {number}");
        }
        Ok(())
    }

    /// Takes the numbers of an element's nodes, as their rows.
    pub fn take_nodes(&mut self, kind: Type, scalar: Scalar, rows: &mut Vec<u32>) -> Parsed<()> {
        rows.clear();
        for _ in 0..kind.nodes {
            let number = self.stream.integer(scalar)?;
            let Some(row) = self.nodes.row(number) else {
                refuse!("an element uses node {number}, which the file does not have")
            };
            rows.push(row);
        }
        Ok(())
    }

    pub fn add_element(&mut self, number: i64, kind: Type, tags: Tags, rows: &[u32]) -> Parsed<()> {
        self.allowance.hold::<u32>(rows.len() + 12)?;
        limits::at_most(self.grid.cells.corner_count() + rows.len(), Mesh::MAX_COUNT, "corners")?;
        self.elements.push(number);
        self.tags.push((kind.dimension(), tags));
        self.grid.types.push(kind.code);
        self.grid.cells.polygons.push(rows);
        Ok(())
    }

    /// Whether the tags are those of the last element, but for another region.
    pub fn is_regrouped(&self, tags: Tags) -> bool {
        self.tags.last().is_some_and(|(_, last)| last.entity == tags.entity && last.region != tags.region)
    }

    pub fn omit_further_groups(&mut self) {
        self.grid.cells.omit("physical groups after an element's first");
    }

    fn physical_names(&mut self) -> Parsed<()> {
        let count = self.as_text(|text| text.count(Scalar::I32, "names"))?;
        self.allowance.hold::<[usize; 16]>(count)?;
        for _ in 0..count {
            let name =
                self.as_text(|text| Ok((text.tag(Scalar::I32)?, text.tag(Scalar::I32)?, string(&mut text.cursor)?)))?;
            self.names.push(name);
        }
        Ok(())
    }

    /// Lists of strings, of reals and of integers say what the values are. Rows that they leave out get NaN.
    fn values(&mut self, on_nodes: bool) -> Parsed<()> {
        let (name, width, count) = self.as_text(|text| {
            let mut name = None;
            for _ in 0..text.count(Scalar::I32, "strings")? {
                text.cursor.more();
                name = name.or(Some(string(&mut text.cursor)?));
            }
            text.count(Scalar::I32, "reals").and_then(|reals| text.skip(Scalar::F64, reals))?;
            let integers @ 3.. = text.count(Scalar::I32, "integers")? else {
                refuse!("it must say how many values it has")
            };
            text.skip(Scalar::I32, 1)?;
            let (width, count) = (text.count(Scalar::I32, "components")?, text.count(Scalar::I32, "values")?);
            text.skip(Scalar::I32, integers - 3)?;
            Ok((text::to_string(name.unwrap_or_default()), limits::width(width)?, count))
        })?;
        let mesh = &mut self.grid.cells;
        let (numbering, attributes) = if on_nodes {
            (&self.nodes, &mut mesh.vertex_attributes)
        } else {
            (&self.elements, &mut mesh.face_attributes)
        };
        limits::at_most(attributes.len() + 1, limits::ARRAYS, "arrays")?;
        self.allowance.hold::<f64>(numbering.len() * width)?;
        let mut values = vec![f64::NAN; numbering.len() * width];
        for _ in 0..count {
            match numbering.row(self.stream.integer(Scalar::I32)?) {
                Some(row) => {
                    for value in &mut values[row as usize * width..][..width] {
                        *value = self.stream.real(Scalar::F64)?;
                    }
                }
                None => self.stream.skip(Scalar::F64, width)?,
            }
        }
        let role = [Role::Normal, Role::Color].into_iter().find(|role| role.names().0 == name);
        attributes.push(Attribute::new(&name, role.unwrap_or(Role::Plain), width, Values::F64(values)));
        Ok(())
    }
}

/// The rest of the line, or the part of it that is in quotes.
fn string<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a [u8]> {
    let line = cursor.name()?;
    Ok(line.split(|&byte| byte == b'"').nth(1).unwrap_or(line))
}
