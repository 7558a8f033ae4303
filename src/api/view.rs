//! Results as a picture needs them: on the cut surface, where each side of a crease has its own values.

use std::convert::Infallible;

use crate::Vec3;
use crate::estimate::Curvatures;
use crate::measure::{Patch, Quantity};
use crate::parallel;
use crate::primitive::PatchKind;
use crate::refine::{Level, Step};
use crate::surface::{Cleaned, HalfEdge, Rows, Surface, normalize};

/// The names of the fields of `refine` that have a value for each face.
pub const INDICATOR: &str = "indicator";
pub const ANGLE: &str = "angle";

/// The degrees that a face's indicator stands for.
pub fn angle(indicator: f64, area: f64) -> f64 {
    2.0 * (indicator / area.sqrt() / 2.0).min(1.0).asin().to_degrees()
}

/// The name of the field of `smooth` that says how far each vertex moved.
pub const DISPLACEMENT: &str = "displacement";

/// The name of the field of `patches`.
pub const PATCH: &str = "patch";

#[derive(Debug, Clone, Default)]
pub struct View {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub normals: Vec<Vec3>,
    pub creases: Vec<[u32; 2]>,
    /// Every scalar curvature that the method computed.
    pub scalars: Vec<(Quantity, Vec<f64>)>,
    pub directions: Vec<Vec3>,
    /// For a level of refinement: its errors, and the indicator on each face.
    pub indicator: Option<(Step, Vec<f64>)>,
    /// After smoothing: how far each node moved.
    pub displacements: Vec<f64>,
    /// From `patches`: the kind and the number of each face's patch.
    pub patches: Vec<(PatchKind, u32)>,
    /// The way back to the mesh's vertices, where the view is of the mesh that is written.
    pub(super) rows: Option<Rows>,
}

impl View {
    pub(super) fn of_surface(surface: &Surface, normals: &[Vec3]) -> Self {
        let creases = surface.cuts.iter().filter(|&&cut| !surface.edges.is_border(cut));
        Self {
            positions: surface.positions.clone(),
            triangles: surface.triangles.clone(),
            normals: normals.to_vec(),
            creases: creases.flat_map(|&cut| surface.edges.ring(cut)).map(|side| surface.ends(side)).collect(),
            ..Self::default()
        }
    }

    pub(super) fn of_normals(cleaned: &Cleaned, normals: &[Vec3]) -> Self {
        Self { rows: Some(cleaned.rows.clone()), ..Self::of_surface(&cleaned.surface, normals) }
    }

    pub(super) fn moved_by(mut self, moves: &[Vec3]) -> Self {
        parallel::update(&mut self.positions, |node, position| *position += moves[node]);
        Self { displacements: moves.iter().map(Vec3::norm).collect(), ..self }
    }

    pub(super) fn of_curvatures(cleaned: &Cleaned, curvatures: &Curvatures) -> Self {
        let scalar = |quantity: Quantity| {
            let values = (0..cleaned.surface.node_count()).map(|node| quantity.at(curvatures, node));
            Some((quantity, values.collect::<Option<_>>()?))
        };
        Self {
            scalars: parallel::map(Quantity::SCALARS, scalar).into_iter().flatten().collect(),
            directions: curvatures.directions.clone().unwrap_or_default(),
            ..Self::of_normals(cleaned, &curvatures.normals)
        }
    }

    pub(super) fn with_scalars(mut self, more: &[(Quantity, Vec<f64>)]) -> Self {
        self.scalars.extend_from_slice(more);
        self
    }

    /// Draws the junctions like creases. Unless `has_medium`, it leaves out the walls against the medium, which would
    /// hide all others. `neighbours` are at the rows.
    pub(super) fn with_walls(mut self, surface: &Surface, neighbours: &[i64], has_medium: bool) -> Self {
        self.creases = surface.cuts.iter().map(|&cut| surface.ends(cut)).collect();
        let is_inner = |face: &[u32; 3]| neighbours[surface.rows[face[0] as usize] as usize] != 0;
        if !has_medium && self.triangles.iter().any(is_inner) {
            self.triangles.retain(is_inner);
        }
        self
    }

    /// All borders of patches are drawn like creases.
    pub(super) fn of_patches(surface: &Surface, patches: &[Patch], of_faces: &[u32]) -> Self {
        let mut normals = surface.gather(|face| [surface.triangle(face).cross; 3]);
        normalize(surface, &mut normals);
        let Ok(normals) = surface.exact_normals::<Infallible>(|| Ok(normals));
        let mut view = Self::of_surface(surface, &normals);
        let is_join = |side: HalfEdge| {
            surface.edges.twin(side).is_some_and(|twin| of_faces[twin.face()] != of_faces[side.face()])
        };
        view.creases.extend(surface.edges.select(is_join).into_iter().map(|side| surface.ends(side)));
        Self { patches: of_faces.iter().map(|&patch| (patches[patch as usize].kind, patch)).collect(), ..view }
    }

    pub(super) fn of_level(level: &Level) -> Self {
        let values = level.indicator.squares.iter().map(|square| square.sqrt()).collect();
        Self { indicator: Some((level.indicator.step(), values)), ..Self::of_surface(&level.surface, &level.normals) }
    }
}
