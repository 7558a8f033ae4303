//! Results as the panels of a picture, and as vertex colours.
//!
//! Panels show the cut surface, so each side of a crease has its own values and no colour bleeds across it.

use super::Column;
use crate::Vec3;
use crate::estimate::Curvatures;
use crate::geometry::Bounds;
use crate::mesh::Mesh;
use crate::parallel::{self};
use crate::picture::{Field, Kind, Panel, Site};
use crate::refine::Level;
use crate::surface::Surface;

/// The field of `refine` that has a value for each face.
pub const INDICATOR: &str = "indicator";

/// Curvatures below this, with the mesh's extent as the unit of length, are drawn as flat.
const FLAT: f64 = 1e-3;
/// An angle between normals, in radians, that may come from rounding alone.
const ROUNDING: f64 = 1e-6;

pub fn normals_panel(surface: &Surface, normals: &[Vec3]) -> Panel {
    let creases = surface.cuts.iter().filter(|&&cut| !surface.edges.is_border(cut));
    Panel {
        caption: format!("{} faces", surface.face_count()),
        positions: surface.positions.clone(),
        triangles: surface.triangles.clone(),
        normals: normals.to_vec(),
        creases: creases.flat_map(|&cut| surface.edges.ring(cut)).map(|side| surface.ends(side)).collect(),
        ..Panel::default()
    }
}

/// It has every scalar field that the method computed.
pub fn curvature_panel(surface: &Surface, curvatures: &Curvatures) -> Panel {
    let extent = Bounds::of(&surface.positions).extent();
    let field = |column: Column| {
        let values = (0..surface.node_count()).map(|node| column.at(curvatures, node)).collect::<Option<_>>()?;
        let (kind, negligible) = match column {
            Column::Gauss => (Kind::Signed, FLAT / (extent * extent)),
            Column::ShapeIndex => (Kind::Signed, FLAT),
            Column::Curvedness | Column::MeanError => (Kind::Linear, FLAT / extent),
            _ => (Kind::Signed, FLAT / extent),
        };
        Some(Field { name: column.name().to_owned(), site: Site::Vertex, kind, values, negligible })
    };
    Panel {
        fields: parallel::map(Column::SCALARS, field).into_iter().flatten().collect(),
        directions: curvatures.directions.clone().unwrap_or_default(),
        ..normals_panel(surface, &curvatures.normals)
    }
}

pub fn refinement_panel(level: &Level) -> Panel {
    let (surface, step) = (&level.surface, level.indicator.step());
    let face_area = level.indicator.area / step.faces as f64;
    let indicator = Field {
        name: INDICATOR.to_owned(),
        site: Site::Face,
        kind: Kind::Logarithmic,
        values: level.indicator.squares.iter().map(|square| square.sqrt()).collect(),
        negligible: ROUNDING * face_area.sqrt(),
    };
    Panel {
        caption: format!("{} faces, mean square {:.1e}", step.faces, step.mean_square),
        fields: vec![indicator],
        ..normals_panel(surface, &level.normals)
    }
}

/// For each vertex, the mean of its faces' values, or NaN if it has none.
pub fn at_vertices(mesh: &Mesh, at_faces: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); mesh.positions.len()];
    for (face, corners) in mesh.polygons.iter().enumerate() {
        for &vertex in corners {
            let (total, count) = sums[vertex as usize];
            sums[vertex as usize] = (total + at_faces(face), count + 1.0);
        }
    }
    sums.into_iter().map(|(total, count)| total / count).collect()
}
