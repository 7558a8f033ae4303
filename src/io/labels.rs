//! Files that put the vertices of a surface into regions: FreeSurfer's `.annot` and `.label`, and GIFTI's labels.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::cursor::Cursor;
use super::detect::detect;
use super::error::{Parsed, ReadError, parse_text, refuse};
use super::format::Format;
use super::path::without_gz;
use super::source::{self, Reading};
use super::{freesurfer, gifti, limits, text};
use crate::mesh::{Labels, Mesh, Number};

/// A `.label` file lists positions too, but those of the white surface, whichever surface it is used on.
const LABEL_MAGIC: &[u8] = b"#!ascii label";

/// Reads the labels of the vertices of `mesh`.
pub fn load(path: &Path, mesh: &Mesh) -> Result<Labels, ReadError> {
    source::read(path).and_then(|bytes| decode(&bytes, path, mesh.positions.len())).map_err(|fault| fault.in_file(path))
}

pub(super) fn decode(bytes: &[u8], path: &Path, vertices: usize) -> Parsed<Labels> {
    let mut reading = Reading::new(path, source::Origin::Path, bytes.len());
    let unpacked = source::is_gzip(bytes).then(|| source::gunzip(bytes, &mut reading.allowance)).transpose()?;
    let (bytes, name) = (unpacked.as_deref().unwrap_or(bytes), without_gz(path));
    let is_named = |extension: &str| name.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let narrowed = text::narrowed(bytes);
    let labels = if detect(path, bytes, Some(bytes.len())) == Some(Format::Gifti) {
        gifti::read_labels(&narrowed, vertices, &mut reading)?
    } else if narrowed.starts_with(LABEL_MAGIC) || is_named("label") {
        let name = name.file_stem().unwrap_or_default().to_string_lossy();
        parse_text(&narrowed, |text| region(text, &name, vertices))?
    } else if is_named("annot") || bytes.first() == Some(&0) {
        annotation(bytes)?
    } else {
        refuse!("unknown format; labels are read from FreeSurfer's .annot and .label files, and from GIFTI");
    };
    if labels.values.len() != vertices {
        refuse!("it labels {} vertices, but the mesh has {vertices}, so it is another mesh's", labels.values.len());
    }
    Ok(Labels { structure: labels.structure.or_else(|| freesurfer::hemisphere(path)), ..labels })
}

/// A comment, a count, and a line for each vertex of one region.
fn region(text: &[u8], name: &str, vertices: usize) -> Parsed<Labels> {
    let (mut cursor, mut of_vertices) = (Cursor::new(text), vec![None; vertices]);
    cursor.more();
    for _ in 0..cursor.count()? {
        cursor.skip_line();
        cursor.more();
        let (start, vertex) = (cursor, cursor.integer()?);
        let Some(label) = usize::try_from(vertex).ok().and_then(|vertex| of_vertices.get_mut(vertex)) else {
            let cause = format!("it labels vertex {vertex}, but the mesh has {vertices}, so it is another mesh's");
            return Err(start.fault(cause));
        };
        *label = Some(1);
    }
    Ok(Labels::on_vertices(of_vertices, BTreeMap::from([(1, name.to_owned())])))
}

/// A colour for each vertex, and then a table of the colours' names. A label is a colour's index in that table.
fn annotation(bytes: &[u8]) -> Parsed<Labels> {
    let mut words = Words(bytes);
    let count = words.count()?;
    limits::present(count, 8, words.0.len(), "vertices")?;
    let mut colours = vec![None; count];
    for _ in 0..count {
        let (vertex, colour) = (words.count()?, words.next()?);
        let Some(slot) = colours.get_mut(vertex) else { refuse!("it labels vertex {vertex} of {count}") };
        *slot = Some(colour);
    }
    if words.next().ok() != Some(1) {
        refuse!("the file has no table of colours, so its regions have no numbers and no names");
    }
    // The old form starts with its count, and the new one with minus its version.
    let (first, mut names, mut indices) = (words.next()?, BTreeMap::new(), HashMap::new());
    match first {
        0.. => {}
        -2 => drop(words.next()?),
        _ => refuse!("the table of colours has version {}, and only 1 and 2 are read", first.unsigned_abs()),
    }
    let _source_of_table = words.text()?;
    for position in 0..if first < 0 { words.next()? } else { first } {
        let index = i64::from(if first < 0 { words.next()? } else { position });
        names.insert(index, words.text()?);
        let [red, green, blue, _] = [words.next()?, words.next()?, words.next()?, words.next()?];
        indices.entry(red | green << 8 | blue << 16).or_insert(index);
    }
    Ok(Labels::on_vertices(colours.iter().map(|&colour| indices.get(&colour?).copied()).collect(), names))
}

/// What is left of a file of big-endian integers.
struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        let Some(bytes) = self.0.split_off(..length) else { refuse!("the file is cut short") };
        Ok(bytes)
    }

    fn next(&mut self) -> Parsed<i32> {
        self.take(4).map(|bytes| i32::from_bytes(bytes, true))
    }

    fn count(&mut self) -> Parsed<usize> {
        self.next().map(|count| count.cast_unsigned() as usize)
    }

    fn text(&mut self) -> Parsed<String> {
        let length = self.count()?;
        Ok(text::to_string(self.take(length)?).trim_end_matches('\0').to_owned())
    }
}
