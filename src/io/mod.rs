//! Mesh files: one module for each format, with sniffing, gzip and atomic writes in front of them.
//!
//! A reader gets the whole file as bytes and trusts none of them. It keeps what it can of the file and names the
//! rest, so that a writer either carries a thing over or warns that it is gone.

mod array;
mod atomic;
mod binary;
mod colors;
mod contents;
mod csv;
mod cursor;
mod detect;
mod encoding;
mod error;
mod field;
mod format;
mod freesurfer;
mod gifti;
mod gltf;
mod gmsh;
mod grid;
mod image;
mod join;
mod labels;
mod limits;
mod links;
mod medit;
mod names;
mod npz;
mod obj;
mod off;
mod output;
mod path;
mod ply;
mod print;
mod source;
mod space;
mod spans;
mod stl;
mod stream;
#[cfg(test)]
mod tests;
mod text;
mod threemf;
mod vtk;
mod xml;
mod zip;

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::{Compression, write::GzEncoder};

use crate::mesh::{InvalidMesh, Mesh, Results};
use crate::volume::Volume;
use crate::warning::{Warning, warning};
pub(crate) use atomic::{check_folder, discard_unfinished, write_atomically};
use error::{Fault, Parsed, refuse};
pub use error::{ReadError, WriteError};
pub use format::Format;
pub(crate) use format::stem;
pub use image::Stack;
pub(crate) use labels::load as load_labels;
use output::Output;
pub(crate) use path::{folder_of, input_label, is_gz, is_standard_stream, output_label};
use source::{Origin, Reading};
pub(crate) use space::{mark_image, of as space_of, set as mark_space};
pub(crate) use text::printable;

const LFS_POINTER: &[u8] = b"version https://git-lfs";

/// A mesh with at least one face, all of them valid, and how reading it went.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// That of the file, or the surface of its image.
    pub mesh: Mesh,
    /// What the content turned out to be.
    pub format: Format,
    /// What the reader skipped or guessed. The surface of an image has [more](Mesh::image_warnings).
    pub warnings: Vec<Warning>,
}

/// What a file holds.
pub(crate) enum Content {
    Mesh(Loaded),
    Image { volume: Volume, format: Format, warnings: Vec<Warning> },
}

/// Reads a file, the image in a folder, or standard input for `-`.
pub(crate) fn load(path: &Path, stack: Stack) -> Result<Content, ReadError> {
    if path.is_dir() && !is_standard_stream(path) {
        let mut reading = Reading::new(path, Origin::Path, 0);
        let (volume, format) = image::read_folder(stack, &mut reading).map_err(|fault| fault.in_file(path))?;
        return Ok(Content::Image { volume, format, warnings: reading.warnings });
    }
    open(source::read(path).map_err(|fault| fault.in_file(path))?, path, Origin::Path, stack)
}

/// Reads the content of a file, and opens no other.
pub(crate) fn load_bytes(bytes: Vec<u8>, name: &Path, stack: Stack) -> Result<Content, ReadError> {
    open(bytes, name, Origin::Memory, stack)
}

pub(crate) fn read_to_end(reader: impl Read, name: &Path) -> Result<Vec<u8>, ReadError> {
    source::read_stream(reader).map_err(|fault| fault.in_file(name))
}

/// An image keeps the bytes that it is given.
fn open(bytes: Vec<u8>, name: &Path, origin: Origin, stack: Stack) -> Result<Content, ReadError> {
    let (head, size) = source::unpacked_head(&bytes, Some(bytes.len()), detect::HEAD_BYTES);
    let is_lfs = head.starts_with(LFS_POINTER);
    let Some(format) = detect::detect(name, &head, size).filter(|format| format.is_image() && !is_lfs) else {
        return decode(&bytes, name, origin).map(Content::Mesh);
    };
    let mut reading = Reading::new(name, origin, bytes.len());
    let unpacked = if source::is_gzip(&bytes) { source::unpack_image(&{ bytes }) } else { Ok(bytes) };
    let volume = unpacked.and_then(|bytes| image::read(bytes, format, stack, &mut reading));
    Ok(Content::Image { volume: volume.map_err(|fault| fault.in_file(name))?, format, warnings: reading.warnings })
}

/// Reads the bytes of a mesh's file. `name` is for errors, for a format that the content leaves open, and for companion files.
fn decode(bytes: &[u8], name: &Path, origin: Origin) -> Result<Loaded, ReadError> {
    let mut reading = Reading::new(name, origin, bytes.len());
    let loaded = if source::is_gzip(bytes) {
        source::gunzip(bytes, &mut reading.allowance).and_then(|bytes| read(&bytes, reading))
    } else {
        read(bytes, reading)
    };
    loaded.map_err(|fault| fault.in_file(name))
}

/// The format that [`load`] is likely to find, from the name and the first bytes.
pub(crate) fn sniff(path: &Path) -> Option<Format> {
    let (head, size) = source::head(path, detect::HEAD_BYTES).unwrap_or_default();
    detect::detect(path, &head, size)
}

fn read(bytes: &[u8], mut reading: Reading) -> Parsed<Loaded> {
    if bytes.trim_ascii_start().is_empty() {
        refuse!("the file is empty");
    }
    if bytes.starts_with(LFS_POINTER) {
        refuse!("this is a Git LFS pointer, not the mesh itself; fetch that with `git lfs pull`");
    }
    let format = detect::detect(reading.path, bytes, Some(bytes.len()));
    // Any bytes may pass for binary STL.
    if format.is_none() || format == Some(Format::Stl) && Format::from_path(reading.path).is_none() {
        image::refuse_foreign(reading.path, bytes)?;
    }
    let Some(format) = format else {
        refuse!("unknown format; surfcurv reads {}", Format::READ);
    };
    let narrowed = || text::narrowed(bytes);
    let mut mesh = match format {
        Format::Obj => obj::read(&narrowed(), &mut reading),
        Format::Ply => ply::read(&narrowed(), &mut reading),
        Format::Stl => stl::read(bytes, &mut reading),
        Format::Off => off::read(&narrowed(), &mut reading),
        Format::Vtk => vtk::read_legacy(&narrowed(), &mut reading),
        Format::Vtp => vtk::read_xml(&narrowed(), &mut reading),
        Format::Gltf | Format::Glb => gltf::read(&narrowed(), &mut reading),
        Format::Gifti | Format::GiftiSurface | Format::GiftiShape | Format::GiftiFunc => {
            gifti::read(&narrowed(), &mut reading)
        }
        Format::Medit | Format::MeditBinary => medit::read(bytes, &mut reading),
        Format::Gmsh | Format::Gmsh22 => gmsh::read(&narrowed(), &mut reading),
        Format::ThreeMf => threemf::read(bytes, &mut reading),
        Format::FreeSurfer => freesurfer::read(bytes, reading.path),
        Format::Curv | Format::Csv | Format::Npz => refuse!("a {format} file holds values, not a surface"),
        _ => refuse!("a {format} file holds an image"),
    }?;
    mesh.check().map_err(|invalid| placed(invalid, format, &narrowed()))?;
    mesh.folder = (reading.origin == Origin::Path).then(|| folder_of(reading.path).canonicalize().ok()).flatten();
    space::read(bytes, format, &mut mesh);
    mesh.provenance.structure = mesh.provenance.structure.take().or_else(|| freesurfer::hemisphere(reading.path));
    accept(&mut mesh, &mut reading)?;
    Ok(Loaded { mesh, format, warnings: reading.warnings })
}

/// Whether a vertex may lack a position is known only after the faces, so its line is looked up if it may not.
fn placed(invalid: InvalidMesh, format: Format, bytes: &[u8]) -> Fault {
    let InvalidMesh::NotFinite { vertex } = invalid else { return invalid.into() };
    let text = text::with_line_feeds(bytes);
    let offset = match format {
        Format::Obj => obj::find_vertex(&text, vertex),
        Format::Off => off::find_vertex(&text, vertex),
        Format::Ply => ply::find_vertex(&text, vertex),
        _ => None,
    };
    offset.into_iter().fold(Fault::from(invalid), Fault::at).locate(&text)
}

/// The checks that every format shares.
fn accept(mesh: &mut Mesh, reading: &mut Reading) -> Parsed<()> {
    limits::workable(mesh)?;
    let tables = [(&mesh.vertex_attributes, mesh.positions.len()), (&mesh.face_attributes, mesh.face_count())];
    for (attributes, rows) in tables {
        if let Some(odd) = attributes.iter().find(|attribute| attribute.values.len() != rows * attribute.width) {
            refuse!("the array {} has {} rows, where {rows} are needed", error::quoted(&odd.name), odd.rows());
        }
    }
    if mesh.polygons.as_triangles().is_none() {
        limits::at_most(mesh.polygons.largest(), limits::POLYGON_CORNERS, "corners in one polygon")?;
        let proper: Vec<u32> =
            mesh.polygons.iter().zip(0..).filter_map(|(corners, face)| (corners.len() >= 3).then_some(face)).collect();
        if let short @ 1.. = mesh.face_count() - proper.len() {
            reading.warnings.push(warning!(SkippedData, "skipped faces with fewer than three corners: {short}"));
            mesh.keep_faces(&proper);
        }
    }
    match (mesh.face_count(), mesh.positions.len()) {
        (0, 0) => refuse!("the file has no vertices and no faces"),
        (0, points) => refuse!("the file has {points} points but no faces; a point cloud must be meshed first"),
        _ => Ok(()),
    }
}

/// Writes a file, or standard output for `-`, gzipped if the name ends in `.gz`. Returns warnings on what the format
/// could not hold. `ascii` asks for text where the format has both forms.
pub(crate) fn save(
    path: &Path,
    mesh: &Mesh,
    results: &Results,
    format: Format,
    ascii: bool,
) -> Result<Vec<Warning>, WriteError> {
    let format = format.for_file(path);
    let turned = space::turned_for(format, mesh, results);
    let (mesh, results) = turned.as_ref().map_or((mesh, results), |(mesh, results)| (mesh, results));
    let mut output = Output::new(path, mesh, results, format, ascii);
    if turned.is_some() && !output.only_values {
        output
            .warnings
            .push(warning!(ChangedForm, "GIFTI's axes are RAS and the input's are LPS, so x and y were negated"));
    }
    write_atomically(path, |sink| {
        if !is_gz(path) {
            return write(&mut output, sink);
        }
        let mut packer = GzEncoder::new(sink, Compression::new(3));
        write(&mut output, &mut packer)?;
        packer.try_finish()
    })?;
    Ok(output.into_warnings())
}

fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    match output.format {
        Format::Obj => obj::write(output, sink),
        Format::Ply => ply::write(output, sink),
        Format::Stl => stl::write(output, sink),
        Format::Off => off::write(output, sink),
        Format::Vtk => vtk::write_legacy(output, sink),
        Format::Vtp => vtk::write_xml(output, sink),
        Format::Glb => gltf::write(output, sink),
        Format::Gifti | Format::GiftiSurface | Format::GiftiShape | Format::GiftiFunc => gifti::write(output, sink),
        Format::Medit | Format::MeditBinary => medit::write(output, sink),
        Format::Gmsh | Format::Gmsh22 => gmsh::write(output, sink),
        Format::ThreeMf => threemf::write(output, sink),
        Format::Npz => npz::write(output, sink),
        Format::Curv => freesurfer::write_curv(output, sink),
        Format::Csv => csv::write(output, sink),
        Format::Gltf => Err(io::Error::other("glTF is written in its binary form only; use .glb")),
        Format::FreeSurfer => {
            Err(io::Error::other("FreeSurfer surfaces are only read; use .gii, which FreeSurfer reads"))
        }
        _ => Err(io::Error::other("images are only read")),
    }
}
