//! Removing noise and staircases.

use serde::Serialize;

use super::annotated::Annotated;
use super::error::Error;
use super::length::Length;
use super::methods::Tuning;
use super::model::Model;
use super::report::Report;
use super::rows::side_normals;
use super::view::{DISPLACEMENT, View};
use crate::Vec3;
use crate::estimate::Smoothing;
use crate::mesh::{Attribute, Mesh, Results, SideNormals};
use crate::parallel::{sum, tabulate, update};
use crate::smooth;
use crate::surface::{Cleaned, Orient};
use crate::timing::stage;

/// What [`Model::smooth`] is to do. By default the strength is chosen from the data.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SmoothSettings {
    /// The smoothing length in local mesh sizes.
    pub smoothing: Option<f64>,
    /// The smoothing length itself. A percentage is of the square root of the area.
    pub scale: Option<Length>,
}

impl SmoothSettings {
    /// Checks the settings, as [`Model::smooth`] does first.
    ///
    /// # Errors
    /// If one is out of range, or both are given.
    pub fn check(&self) -> Result<(), Error> {
        self.tuning().check("fem")
    }

    fn tuning(&self) -> Tuning {
        Tuning { smoothing: self.smoothing, scale: self.scale, ..Tuning::default() }
    }
}

/// A smoothed mesh.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Smoothed {
    /// The same vertices in the same order, with the same faces.
    pub mesh: Mesh,
    /// One for each vertex, on the side that its faces are wound to.
    pub normals: Vec<[f64; 3]>,
    /// How far each vertex moved.
    pub displacement: Vec<f64>,
    /// What was repaired and chosen, and how far the surface moved.
    pub report: Report<SmoothDetails>,
    side_normals: Option<SideNormals>,
    views: Vec<View>,
}

impl From<Smoothed> for Annotated {
    fn from(Smoothed { mesh, normals, displacement, side_normals, views, .. }: Smoothed) -> Self {
        let vertex_fields = vec![Attribute::scalar(DISPLACEMENT, displacement)];
        Self {
            mesh,
            results: Results { normals: Some(normals), side_normals, vertex_fields, ..Results::default() },
            views,
        }
    }
}

/// How strongly a mesh was smoothed, and how far that moved it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SmoothDetails {
    /// The mean smoothing length in mesh sizes.
    pub smoothing: Option<f64>,
    /// The iterations of all linear solves.
    pub iterations: usize,
    /// The area-weighted root mean square of how far the surface moved along its normals.
    pub moved_rms: f64,
    /// The most that it moved along them.
    pub moved_max: f64,
    /// The area after smoothing over that before.
    pub area_ratio: f64,
    /// The same for the volume, if the mesh is closed.
    pub volume_ratio: Option<f64>,
}

impl Model {
    /// Removes noise and staircases, as `surfcurv smooth` does. Creases, corners and borders are kept, and nothing
    /// shrinks. A mesh without noise stays where it is.
    ///
    /// ```
    /// let model = surfcurv::Model::read("data/voxel_ellipsoid.vtp", &Default::default())?;
    /// let details = model.smooth(&Default::default())?.report.details;
    /// assert!(details.area_ratio < 0.95 && (details.volume_ratio.unwrap() - 1.0).abs() < 0.01);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid, or a linear system does not converge.
    pub fn smooth(mut self, settings: &SmoothSettings) -> Result<Smoothed, Error> {
        settings.check()?;
        let smoothing = match settings.tuning().smoothing(self.cleaned.area) {
            // The surface of an image has been smoothed as far as the image allows.
            Smoothing::Auto if self.mesh.imaged.is_some() => Smoothing::MeshSizes(0.0),
            smoothing => smoothing,
        };
        let moves = smooth::smooth(&self.cleaned, smoothing)?;
        let views = self.keeps_views.then(|| stage("drawing", || views(&self.cleaned, &moves)));

        let (masses, volume) = (self.cleaned.surface.masses(), self.volume());
        let height = |node: usize| moves.of_nodes[node].dot(&moves.normals[node]).abs();
        let area: f64 = masses.iter().sum();
        if self.cleaning.weld > 0.0 {
            // Vertices that were welded meet, or the result would open again when it is read.
            let Cleaned { surface, rows, .. } = &self.cleaned;
            update(&mut self.mesh.positions, |row, position| {
                *position = rows.nodes(row).next().map_or(*position, |node| surface.positions[node].into());
            });
        }
        moves.apply(&self.cleaned, bytemuck::cast_slice_mut(&mut self.mesh.positions));
        self.mesh.note_moved();
        self.cleaned.surface.move_nodes(&moves.of_nodes);
        let surface = &self.cleaned.surface;
        let details = SmoothDetails {
            smoothing: moves.effort.smoothing,
            iterations: moves.effort.iterations,
            moved_rms: (sum(masses.len(), |node| masses[node] * height(node).powi(2)) / area).sqrt(),
            moved_max: (0..masses.len()).map(height).fold(0.0, f64::max),
            area_ratio: sum(surface.face_count(), |face| surface.triangle(face).area()) / area,
            volume_ratio: self.volume().zip(volume).map(|(after, before)| after / before),
        };
        self.report.add_doubts(moves.effort.doubt.clone());
        Ok(stage("rows", || self.into_smoothed(moves, details, views.unwrap_or_default())))
    }

    fn into_smoothed(self, moves: smooth::Moves, details: SmoothDetails, views: Vec<View>) -> Smoothed {
        let Self { mesh, cleaned: Cleaned { surface, rows, sources, reversed, .. }, mut report, .. } = self;
        // The faces keep their winding, so the normals follow it, and there is no reversal to warn of.
        let [repaired, kept] = [Orient::Auto, Orient::Keep].map(|orient| report.survey.warnings(orient));
        report.warnings.retain(|warning| kept.contains(warning) || !repaired.contains(warning));
        let mut at_nodes = moves.normals;
        update(&mut at_nodes, |node, normal| {
            *normal *= if surface.fan(node).all(|corner| reversed[corner.face()]) { -1.0 } else { 1.0 };
        });
        let normals: Vec<[f64; 3]> = bytemuck::cast_vec(rows.normals(&at_nodes));
        let side_normals = rows.has_sides().then(|| mesh.triangulate()).and_then(|triangulation| {
            side_normals(&mesh, &surface, &rows, &at_nodes, &normals, |face| {
                triangulation.corners(sources[face] as usize)
            })
        });
        let displacement =
            tabulate(rows.len(), |row| rows.nodes(row).next().map_or(0.0, |node| moves.of_nodes[node].norm()));
        Smoothed { mesh, normals, displacement, report: report.with(details), side_normals, views }
    }
}

/// Before and after. The first has no normals, so it is shaded flat and shows its roughness.
fn views(cleaned: &Cleaned, moves: &smooth::Moves) -> Vec<View> {
    let after = View::of_normals(cleaned, &moves.normals).moved_by(&moves.of_nodes);
    let before = View::of_surface(&cleaned.surface, &vec![Vec3::repeat(f64::NAN); moves.normals.len()]);
    vec![View { displacements: after.displacements.clone(), ..before }, after]
}
