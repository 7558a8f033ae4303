//! 3D Slicer's mark for a model's axes. Slicer takes a file without one for LPS, so losing `SPACE=RAS` turns the model
//! half way round.

use memchr::memmem;
use nalgebra::Matrix3;

use super::{Format, freesurfer, gifti};
use crate::Vec3;
use crate::mesh::{Attribute, Mesh, Results, Role, Values};

/// The remnant of `RAS` or `LPS`.
const SPACE: &str = "slicer space";
/// The name of the mark, and of the array that stands for it in a VTP file.
pub const KEY: &str = "SPACE";
const SPACES: [&str; 2] = ["RAS", "LPS"];

const LPS_TO_RAS: [f64; 3] = [-1.0, -1.0, 1.0];

/// Looks for the mark in the titles and comments that a file starts with.
pub fn read(bytes: &[u8], format: Format, mesh: &mut Mesh) {
    if format != Format::Vtp && is_held_by(format) {
        let head = super::text::narrowed(&bytes[..bytes.len().min(4096)]);
        find(&head).into_iter().for_each(|space| set(mesh, space.as_bytes()));
    }
}

pub fn is_held_by(format: Format) -> bool {
    matches!(format, Format::Obj | Format::Ply | Format::Stl | Format::Vtk | Format::Vtp)
}

fn find(text: &[u8]) -> Option<&'static str> {
    SPACES.into_iter().find(|space| memmem::find(text, format!("{KEY}={space}").as_bytes()).is_some())
}

pub fn set(mesh: &mut Mesh, space: &[u8]) {
    mesh.add_remnant(SPACE, space);
}

/// For the surface of an image whose first voxel is at `origin`.
pub fn mark_image(mesh: &mut Mesh, space: &str, size: [usize; 3], axes: Matrix3<f64>, origin: Vec3) {
    let to_ras = Matrix3::from_diagonal(&if space == "LPS" { LPS_TO_RAS.into() } else { Vec3::repeat(1.0) });
    set(mesh, space.as_bytes());
    freesurfer::describe_image(mesh, size, to_ras * axes, to_ras * origin);
}

/// GIFTI has no mark, and its programs all take RAS. So an LPS mesh is turned half way round, with its vectors.
pub fn turned_for(format: Format, mesh: &Mesh, results: &Results) -> Option<(Mesh, Results)> {
    if !gifti::is_kind(format) || of(mesh) != Some("LPS") {
        return None;
    }
    let (mut mesh, mut results) = (mesh.clone(), results.clone());
    let turn = |vector: &mut [f64; 3]| *vector = std::array::from_fn(|k| LPS_TO_RAS[k] * vector[k]);
    mesh.positions.iter_mut().chain(results.normals.iter_mut().flatten()).for_each(turn);
    let normals = mesh.vertex_attributes.iter_mut().filter(|array| array.role == Role::Normal);
    let vectors = results.vertex_fields.iter_mut().filter(|field| field.width == 3 && field.role != Role::Color);
    for Attribute { values, .. } in normals.chain(vectors) {
        let turned: Vec<f64> = (0..values.len()).map(|k| LPS_TO_RAS[k % 3] * values.get(k)).collect();
        *values = Values::rounded(values.scalar(), &turned);
    }
    Some((mesh, results))
}

pub fn of(mesh: &Mesh) -> Option<&'static str> {
    mesh.remnants(SPACE).find_map(|own| SPACES.into_iter().find(|space| own.starts_with(space.as_bytes())))
}

/// The mark as a header spells it, unless the mesh has none or `header` holds one already.
pub fn missing_from(header: &[u8], mesh: &Mesh) -> Option<String> {
    of(mesh).filter(|_| find(header).is_none()).map(|space| format!("{KEY}={space}"))
}

/// A title that holds the mesh's mark, if it has one.
pub fn marked(title: &[u8], mesh: &Mesh) -> Vec<u8> {
    missing_from(title, mesh).map_or_else(|| title.to_vec(), |mark| [mark.as_bytes(), b" ", title].concat())
}
