//! `--method given`: the file's own normals in place of an estimate.

use super::error::{Error, ErrorKind};
use super::model::Model;
use super::words::counted;
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::estimate::NormalsMethod;
use crate::message::setting;
use crate::parallel::{tabulate, update};
use crate::surface::{self, Corners, Creases, FileNormals, Side, Surface};

/// The cosine of 80°. No program that knows a smooth shape would cut it into faces that meet so sharply.
const SHARP: f64 = 0.17;

impl Model {
    /// Returns the file's normals at the nodes. Unless the creases were set, the surface is first cut anew, where those
    /// normals are split.
    pub(super) fn adopt_given_normals(&mut self) -> Result<Vec<Vec3>, Error> {
        let lacking = |cause: &str| Error::new(ErrorKind::InvalidSetting, format!("--method given: {cause}"));
        let at_corners = self.mesh.corner_normals().ok_or_else(|| lacking("the mesh has no normals of its own"))?;
        let triangulation = self.mesh.triangulate();
        let (points, triangles) = (self.mesh.points(), &triangulation.triangles[..]);
        let normals = tabulate(triangles.len(), |k| triangulation.corners(k).map(|corner| at_corners[corner].into()));
        let corners = Corners::new(FileNormals { points, triangles, normals: &normals }, &self.cleaned);
        if corners.missing == 3 * self.cleaned.surface.face_count() {
            return Err(lacking("all of the mesh's normals are zero or not finite"));
        }
        if self.cleaning.creases == Creases::Auto {
            let estimated = sharp_creases(&self.cleaned.surface);
            self.cleaned = surface::clean_along(points, triangles, self.cleaning, &corners)?;
            self.report.survey.defects = self.cleaned.defects.clone();
            self.report.withdraw_doubts(Topic::Creases);
            let rounded = estimated.saturating_sub(sharp_creases(&self.cleaned.surface));
            self.report.add_doubts((rounded > 0).then(|| {
                Doubt::new(
                    Topic::Creases,
                    format!("followed the file's normals smoothly across {}", counted(rounded, "sharp edge")),
                    "they are only the means of both sides",
                    setting("method").to("fem"),
                )
            }));
        }

        let (surface, warnings) = (&self.cleaned.surface, &mut self.report.warnings);
        let mut normals = corners.at_nodes(surface);
        if corners.reversed > 0 {
            let count = counted(corners.reversed, "corner");
            warnings.push(format!("the file's normals point against their faces at {count}, and were turned round"));
        }
        if corners.missing > 0 {
            let count = counted(corners.missing, "corner");
            warnings.push(format!("the file's normals are missing or zero at {count}, and were estimated there"));
            let estimated = NormalsMethod::default().estimate(surface)?.values;
            update(&mut normals, |node, normal| {
                if *normal == Vec3::zeros() {
                    *normal = estimated[node];
                }
            });
        }
        if corners.are_flat(surface) {
            warnings.push("the file's normals are those of its flat faces; try --method fem".to_owned());
        }
        Ok(normals)
    }
}

fn sharp_creases(surface: &Surface) -> usize {
    let normal = |side: Side| surface.triangle(side.face()).normal();
    surface.cuts.iter().filter(|&&side| normal(side).dot(&normal(surface.edges.mate(side))) < SHARP).count()
}
