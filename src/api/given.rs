//! Following a mesh's own normals: a choice in cleaning, for which the method `given` is short.

use std::borrow::Cow;

use super::model::{Model, clean};
use super::options::Declared;
use super::{Report, Survey, Tuning};
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::error::{Error, ErrorKind, require};
use crate::estimate::NormalsMethod;
use crate::message::{Setting, message, setting};
use crate::parallel::{tabulate, update};
use crate::surface::{Corners, Creases, FileNormals, HalfEdge, Surface};
use crate::warning::{Warning, warning};
use crate::words::counted;

/// The cosine of 80°. No program that knows a smooth shape would cut it into faces that meet so sharply.
const SHARP: f64 = 0.17;

impl Model {
    /// The model that the estimator of this name works on. Its nodes may differ from those of `self`.
    pub(super) fn for_method(&self, method: &str) -> Result<Cow<'_, Self>, Error> {
        if method == "given" && self.given.is_none() {
            return self.following_given_normals(setting("method").to(method)).map(Cow::Owned);
        }
        Ok(Cow::Borrowed(self))
    }

    /// The mesh's own normals at the nodes, if they take the place of this estimator's.
    pub(super) fn given_normals(&self, method: &str, tuning: &Tuning) -> Result<Option<Vec<Vec3>>, Error> {
        let Some(normals) = self.given.as_ref().filter(|_| matches!(method, "fem" | "given")) else { return Ok(None) };
        for option in Tuning::options() {
            require!(
                !option.is_given(tuning),
                "{} does not go with {}",
                setting(option.name),
                setting("normals").to("given")
            );
        }
        Ok(Some(normals.clone()))
    }

    /// Unless the creases were set, the surface is cut anew, where the normals are split. `asked_by` is for errors.
    pub(super) fn following_given_normals(&self, asked_by: Setting) -> Result<Self, Error> {
        let lacking = |cause: &str| Error::new(ErrorKind::InvalidSetting, message!("{}: {cause}", asked_by));
        let at_corners = self.mesh.corner_normals().ok_or_else(|| lacking("the mesh has no normals of its own"))?;
        let triangulation = self.mesh.triangulate();
        let (points, triangles) = (self.mesh.points(), &triangulation.triangles[..]);
        let normals = tabulate(triangles.len(), |k| triangulation.corners(k).map(|corner| at_corners[corner].into()));
        let corners = Corners::new(FileNormals { points, triangles, normals: &normals }, &self.cleaned);
        if corners.missing == 3 * self.cleaned.surface.face_count() {
            return Err(lacking("all of the mesh's normals are zero or not finite"));
        }

        let mut warnings = self.report.typed_warnings.clone();
        let cleaned = if self.cleaning.creases == Creases::Auto {
            let cleaned = clean(&self.mesh, triangles, self.cleaning, Some(&corners))?;
            warnings.retain(|warning| !warning.is_doubt_about(Topic::Creases));
            warnings.extend(rounded_creases(&self.cleaned.surface, &cleaned.surface, &asked_by).map(Warning::from));
            cleaned
        } else {
            self.cleaned.clone()
        };
        warnings.extend(flaws(&corners, &cleaned.surface, &asked_by));
        Ok(Self {
            mesh: self.mesh.clone(),
            given: Some(at_nodes(&corners, &cleaned.surface)?),
            report: Report::new(Survey::new(&self.mesh, triangles.len(), &cleaned), (), warnings),
            cleaned,
            ..*self
        })
    }
}

/// Estimates those that are missing.
fn at_nodes(corners: &Corners, surface: &Surface) -> Result<Vec<Vec3>, Error> {
    let mut normals = corners.at_nodes(surface);
    if corners.missing > 0 {
        let estimated = NormalsMethod::default().estimate(surface)?.values;
        update(&mut normals, |node, normal| {
            if *normal == Vec3::zeros() {
                *normal = estimated[node];
            }
        });
    }
    Ok(normals)
}

fn flaws(corners: &Corners, surface: &Surface, asked_by: &Setting) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if corners.reversed > 0 {
        let count = counted(corners.reversed, "corner");
        warnings.push(warning!(
            ReversedNormals,
            "the file's normals point against their faces at {count}, and were turned round"
        ));
    }
    if corners.missing > 0 {
        let count = counted(corners.missing, "corner");
        warnings.push(warning!(
            MissingNormals,
            "the file's normals are missing or zero at {count}, and were estimated there"
        ));
    }
    if corners.are_flat(surface) {
        warnings.push(warning!(
            FlatNormals,
            "the file's normals are those of its flat faces; try {}",
            undoing(asked_by)
        ));
    }
    warnings
}

/// A doubt if the given normals run smoothly across edges that we would have kept sharp.
fn rounded_creases(estimated: &Surface, given: &Surface, asked_by: &Setting) -> Option<Doubt> {
    let count = sharp_creases(estimated).saturating_sub(sharp_creases(given));
    let taken = format!("followed the file's normals smoothly across {}", counted(count, "sharp edge"));
    (count > 0).then(|| Doubt::new(Topic::Creases, taken, "they are only the means of both sides", undoing(asked_by)))
}

fn sharp_creases(surface: &Surface) -> usize {
    let normal = |side: HalfEdge| surface.triangle(side.face()).normal();
    surface.cuts.iter().filter(|&&side| normal(side).dot(&normal(surface.edges.mate(side))) < SHARP).count()
}

/// The value of the same option under which the normals are estimated.
fn undoing(asked_by: &Setting) -> Setting {
    setting(asked_by.name).to(if asked_by.name == "method" { "fem" } else { "estimated" })
}
