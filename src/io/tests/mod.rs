//! Every reader and writer against files written out here, against one another, and against other people's parsers.

mod damage;
mod gifti;
mod gltf;
mod gltf_scene;
mod gmsh;
mod grid;
mod images;
mod labels;
mod limits;
mod medit;
mod obj;
mod off_stl;
mod ply;
mod round_trip;
mod saved_text;
mod threemf;
mod vtk;

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use super::output::Output;
use super::{Format, Origin, ReadError};
use crate::Vec3;
use crate::mesh::{Attribute, Mesh, Results};
use crate::testing::{seeded, vector_areas};
use crate::warning::in_words;

#[track_caller]
fn loaded(name: &str, bytes: impl AsRef<[u8]>) -> Loaded {
    match decode(bytes.as_ref(), Path::new(name)) {
        Ok(loaded) => loaded,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn mesh(name: &str, bytes: impl AsRef<[u8]>) -> Mesh {
    loaded(name, bytes).mesh
}

/// Asserts that the file is refused with a message that holds `cause`.
#[track_caller]
fn refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let Err(error) = decode(bytes.as_ref(), Path::new(name)) else { panic!("{name} was read, despite: {cause}") };
    assert!(error.to_string().contains(cause), "expected `{cause}` in `{error}`");
}

/// The file's bytes, and the warnings.
fn encoded(mesh: &Mesh, results: &Results, format: Format, ascii: bool) -> (Vec<u8>, Vec<String>) {
    let mut output = Output::new(Path::new("out"), mesh, results, format, ascii);
    let mut bytes = Vec::new();
    super::write(&mut output, &mut bytes).unwrap();
    (bytes, in_words(&output.into_warnings()))
}

/// The mesh after it has been written without results and read again.
#[track_caller]
fn rewritten(original: &Mesh, format: Format, ascii: bool) -> Mesh {
    mesh("nameless", encoded(original, &Results::default(), format, ascii).0)
}

/// Every format that is both written and read, with each of its forms.
fn forms() -> impl Iterator<Item = (Format, bool)> {
    use Format::*;
    let both =
        [Ply, Stl, Vtk, Vtp, Gifti, Gmsh, Gmsh22].into_iter().flat_map(|format| [(format, false), (format, true)]);
    both.chain([(Obj, true), (Off, true), (Medit, true), (MeditBinary, false), (Glb, false), (ThreeMf, false)])
}

fn faces(mesh: &Mesh) -> Vec<Vec<u32>> {
    mesh.polygons.iter().map(<[u32]>::to_vec).collect()
}

/// The sum of the faces' areas times their normals.
fn vector_area(mesh: &Mesh) -> [f64; 3] {
    vector_areas(mesh).iter().sum::<Vec3>().into()
}

/// The volume of a closed mesh, which is negative if it is inside out.
fn volume(mesh: &Mesh) -> f64 {
    let corners = mesh.triangles().iter().map(|&[a, ..]| mesh.points()[a as usize]).collect::<Vec<_>>();
    corners.iter().zip(vector_areas(mesh)).map(|(corner, area)| corner.dot(&area) / 3.0).sum()
}

#[track_caller]
fn values(attributes: &[Attribute], name: &str) -> Vec<f64> {
    let Some(attribute) = attributes.iter().find(|attribute| attribute.name == name) else {
        panic!("no `{name}` in {attributes:?}");
    };
    attribute.values.clone().into_reals()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn base64(bytes: &[u8]) -> String {
    base64::Engine::encode(&base64::engine::general_purpose::STANDARD, bytes)
}

fn packed<T: crate::mesh::Number>(numbers: &[T], big_endian: bool) -> Vec<u8> {
    let mut bytes = vec![0; size_of_val(numbers)];
    numbers.iter().zip(bytes.chunks_mut(size_of::<T>())).for_each(|(number, place)| number.to_bytes(place, big_endian));
    bytes
}

/// The unit square, counter-clockwise.
const SQUARE: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn square_bytes(big_endian: bool) -> Vec<u8> {
    packed(SQUARE.map(|point| point.map(|x| x as f32)).as_flattened(), big_endian)
}

/// What was read, with its warnings in words.
#[derive(Debug)]
struct Loaded {
    mesh: Mesh,
    format: Format,
    warnings: Vec<String>,
}

fn decode(bytes: &[u8], name: &Path) -> Result<Loaded, ReadError> {
    let super::Loaded { mesh, format, warnings } = super::decode(bytes, name, Origin::Path)?;
    Ok(Loaded { mesh, format, warnings: in_words(&warnings) })
}
