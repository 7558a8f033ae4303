//! The largest connected pieces of a mesh from a file.

use crate::error::Error;
use crate::mesh::{Mesh, are_largest};
use crate::surface::{self, Cleaning, Creases, Orient, Recognition};

/// Pieces are those of the stitched surface, since each face of an STL file has vertices of its own.
pub(super) fn keep(mesh: &mut Mesh, count: usize) -> Result<(), Error> {
    let cleaning =
        Cleaning { creases: Creases::None, patches: Recognition::None, orient: Orient::Keep, ..Cleaning::default() };
    let cleaned = surface::clean(mesh.points(), &mesh.triangles(), cleaning)?;
    let (pieces, masses) = (cleaned.components(), cleaned.surface.masses());
    if pieces.count > count {
        let is_large = are_largest(&pieces.totals(|node| masses[node]), &vec![(); pieces.count], count);
        let is_kept = |&row: &u32| cleaned.rows.nodes(row as usize).any(|node| is_large[pieces.of[node] as usize]);
        let faces = (0..mesh.face_count() as u32).filter(|&face| mesh.polygons.get(face as usize).iter().any(is_kept));
        mesh.keep_faces(&faces.collect::<Vec<_>>());
        mesh.drop_unused_vertices();
    }
    Ok(())
}
