//! Removing noise and staircases.

use std::borrow::Cow;

use serde::Serialize;

use super::Command;
use crate::Vec3;
use crate::api::methods::{scale_option, smoothing_option};
use crate::api::options::{Settings, option, settings};
use crate::api::view::View;
use crate::api::{Length, Model, Outcome, Tuning};
use crate::doubt::{Doubt, Topic};
use crate::error::Error;
use crate::estimate::Smoothing;
use crate::measure::{Fields, volume};
use crate::mesh::Mesh;
use crate::message::setting;
use crate::parallel::{sum, tabulate};
use crate::smooth::{self, Despiked, Moves};
use crate::surface::{self, Cleaned};
use crate::timing::stage;
use crate::transfer;
use crate::warning::{WarningKind, warning};
use crate::words::counted;

settings! {
    /// Removes noise and staircases, as `surfcurv smooth` does. Creases, corners and borders are kept, and nothing
    /// shrinks. A mesh without noise stays where it is.
    ///
    /// The result has the same vertices in the same order and the same faces, with `normals` and `displacement`.
    ///
    /// ```
    /// let model = surfcurv::Model::read("data/voxel_ellipsoid.vtp", &Default::default())?;
    /// let details = model.run(&surfcurv::SmoothSettings::default())?.report.details;
    /// assert!(details.area_ratio < 0.95 && (details.volume_ratio.unwrap() - 1.0).abs() < 0.01);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub struct SmoothSettings {
        /// The smoothing length in local mesh sizes. By default it is chosen from the data.
        pub smoothing: Option<f64> = None => smoothing_option(),
        /// The smoothing length in the mesh's unit, or as a percentage of the square root of its area.
        pub scale: Option<Length> = None => scale_option(),
        /// Leave single vertices that stand far off a noisy surface where they are.
        pub keep_spikes: bool = false => option("keep_spikes"),
    }
}

impl Settings for SmoothSettings {}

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

impl Command for SmoothSettings {
    type Details = SmoothDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<SmoothDetails>, Error> {
        let tuning = Tuning { smoothing: self.smoothing, scale: self.scale, ..Tuning::default() };
        let smoothing = match tuning.smoothing(model.cleaned.area) {
            // The surface of an image has been smoothed as far as the image allows.
            Smoothing::Auto if model.mesh.image().is_some() => Smoothing::MeshSizes(0.0),
            smoothing => smoothing,
        };
        let may_despike = smoothing == Smoothing::Auto && !self.keep_spikes && model.given.is_none();
        let despiked = if may_despike { without_spikes(model)? } else { None };
        let doubt = despiked.as_ref().map(|despiked| {
            let taken = format!("removed {} far off the surface", counted(despiked.count, "spike"));
            Doubt::new(Topic::Smoothing, taken, "such points are real", setting("keep_spikes"))
        });
        let (cleaned, moves) = match despiked {
            Some(Despiked { cleaned, moves, .. }) => (Cow::Owned(cleaned), moves),
            None => (Cow::Borrowed(&model.cleaned), smooth::smooth(&model.cleaned, smoothing)?),
        };
        let cleaned = &*cleaned;
        let views = model.views(|| views(cleaned, &moves));
        Ok(stage("rows", || {
            let new = transfer::displaced(&model.mesh, cleaned, &moves, model.cleaning.weld > 0.0);
            let mut report = model.report_with(details(model, cleaned, &moves, &new.mesh));
            if report.warning(WarningKind::ReversedFaces).is_some() {
                report.warn([warning!(
                    KeptWinding,
                    "the smoothed mesh keeps the input's winding, and its normals follow that"
                )]);
            }
            report.warn(doubt.into_iter().chain(moves.effort.doubt.clone()));
            let distance = |row: usize| cleaned.rows.nodes(row).next().map_or(0.0, |node| moves.of_nodes[node].norm());
            let fields = Fields { displacement: Some(tabulate(cleaned.rows.len(), distance)), ..Fields::default() };
            Outcome { views, ..Outcome::on_new_mesh(new, fields, report) }
        }))
    }
}

fn without_spikes(model: &Model) -> Result<Option<Despiked>, Error> {
    smooth::without_spikes(model.mesh.points(), &model.cleaned, |points| {
        Ok(surface::clean(points, &model.mesh.triangles(), model.cleaning)?)
    })
}

fn details(model: &Model, cleaned: &Cleaned, moves: &Moves, smoothed: &Mesh) -> SmoothDetails {
    let masses = cleaned.surface.masses();
    let area: f64 = masses.iter().sum();
    let height = |node: usize| moves.of_nodes[node].dot(&moves.normals[node]).abs();
    let mut moved = cleaned.clone();
    moved.surface.move_nodes(&moves.of_nodes);
    let volumes = volume(smoothed, &moved).zip(volume(&model.mesh, &model.cleaned));
    SmoothDetails {
        smoothing: moves.effort.smoothing,
        iterations: moves.effort.iterations,
        moved_rms: (sum(masses.len(), |node| masses[node] * height(node).powi(2)) / area).sqrt(),
        moved_max: (0..masses.len()).map(height).fold(0.0, f64::max),
        area_ratio: sum(moved.surface.face_count(), |face| moved.surface.triangle(face).area()) / area,
        volume_ratio: volumes.map(|(after, before)| after / before),
    }
}

/// Before and after. The first has no normals, so it is shaded flat and shows its roughness.
fn views(cleaned: &Cleaned, moves: &Moves) -> Vec<View> {
    let after = View::of_normals(cleaned, &moves.normals).moved_by(&moves.of_nodes);
    let before = View::of_surface(&cleaned.surface, &vec![Vec3::repeat(f64::NAN); moves.normals.len()]);
    vec![View { displacements: after.displacements.clone(), ..before }, after]
}
