//! The exact faces of a CAD export.

use serde::Serialize;

use super::Command;
use crate::api::options::{Declaration, Declared, Settings};
use crate::api::view::View;
use crate::api::{Model, Outcome};
use crate::error::Error;
use crate::measure::{Fields, Partition, Patch, Site};
use crate::primitive::PatchKind;
use crate::timing::stage;

/// Lists the planes, cylinders, cones, spheres and tori that the faces lie on, as `surfcurv patches` does.
///
/// The result has each face's `patch`. [`Cleaning::patches`](crate::Cleaning::patches) sets what is recognised.
///
/// ```
/// use surfcurv::{Model, PatchKind, PatchesSettings};
///
/// let outcome = Model::read("data/torus.obj", &Default::default())?.run(&PatchesSettings::default())?;
/// let torus = &outcome.report.details.patches[0];
/// assert!(torus.kind == PatchKind::Torus && (torus.radius.unwrap() - 0.5).abs() < 1e-5);
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PatchesSettings {}

impl Declared for PatchesSettings {
    fn options() -> Vec<Declaration<Self>> {
        Vec::new()
    }
}

impl Settings for PatchesSettings {}

/// The patches of a mesh.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PatchesDetails {
    /// How far from its surface a vertex may be and still count as on it, going by the digits of the coordinates.
    pub tolerance: f64,
    /// The share of the area that lies on primitives.
    pub recognised: f64,
    /// In the order of their first faces.
    pub patches: Vec<Patch>,
}

impl Command for PatchesSettings {
    type Details = PatchesDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<PatchesDetails>, Error> {
        let (cleaned, surface) = (&model.cleaned, &model.cleaned.surface);
        let Partition { patches, of_faces, of_polygons } = stage("rows", || Partition::new(&model.mesh, cleaned));
        let views = model.views(|| vec![View::of_patches(surface, &patches, &of_faces)]);
        let area = |patch: &Patch| patch.area;
        let known = patches.iter().filter(|patch| patch.kind != PatchKind::Other).map(area).fold(0.0, |a, b| a + b);
        let recognised = known / patches.iter().map(area).sum::<f64>();
        Ok(Outcome {
            mesh: model.mesh.clone(),
            at: Site::Faces,
            fields: Fields {
                patch: Some(of_polygons.into_iter().map(|patch| Some(patch.into())).collect()),
                ..Fields::default()
            },
            report: model.report_with(PatchesDetails { tolerance: surface.patches.tolerance, recognised, patches }),
            side_normals: None,
            views,
        })
    }
}
