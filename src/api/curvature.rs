//! Normals and curvatures.

use serde::Serialize;

use super::error::{Error, require};
use super::faces::{Faces, Site};
use super::fields::{Estimate, Fields};
use super::length::Length;
use super::methods::{CurvatureMethod, Tuning};
use super::model::Model;
use super::quantity::Quantity;
use super::regions::{Measured, Region};
use super::statistics::Summary;
use super::view::View;
use crate::Vec3;
use crate::choice::Choice;
use crate::estimate::{Curvatures, Extras, curvatures_of};
use crate::geometry::{reject, unit};
use crate::mesh::Labels;
use crate::parallel::tabulate;
use crate::surface::Rows;
use crate::timing::stage;

/// What [`Model::curvatures`] is to do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CurvatureSettings {
    /// The estimator.
    pub method: CurvatureMethod,
    /// Its parameters.
    pub tuning: Tuning,
    /// What to return, by default [`Quantity::USUAL`]. The directions and the error estimate take extra time.
    pub fields: Vec<Quantity>,
    /// Whether the fields have a row for each vertex or for each face.
    pub at: Site,
    /// The width of a strip along the border to leave out of the integrals and statistics.
    pub exclude_border: Option<Length>,
    /// Whether to summarise each connected part too.
    pub by_component: bool,
    /// Regions to summarise one by one. By default, the surface of a label image has its own.
    pub labels: Option<Labels>,
    /// Whether the view has the principal directions even if no field does.
    pub(crate) view_directions: bool,
}

impl Default for CurvatureSettings {
    fn default() -> Self {
        Self {
            method: CurvatureMethod::default(),
            tuning: Tuning::default(),
            fields: Quantity::USUAL.to_vec(),
            at: Site::Vertices,
            exclude_border: None,
            by_component: false,
            labels: None,
            view_directions: false,
        }
    }
}

impl CurvatureSettings {
    /// Checks the settings, as [`Model::curvatures`] does first.
    ///
    /// # Errors
    /// If one is out of range, or does not go with another.
    pub fn check(&self) -> Result<(), Error> {
        self.tuning.check(self.method.name())?;
        let estimates_errors = matches!(self.method, CurvatureMethod::Fem | CurvatureMethod::Best);
        require!(estimates_errors || !self.wants(Quantity::MeanError), "--uncertainty needs --method fem or best");
        require!(
            self.exclude_border.is_none_or(|width| (0.0..f64::INFINITY).contains(&width.number())),
            "--exclude-border must be at least 0"
        );
        Ok(())
    }

    fn wants(&self, quantity: Quantity) -> bool {
        self.fields.contains(&quantity)
    }
}

/// What the estimator chose and spent, and the curvatures in a few figures.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CurvatureDetails {
    /// The estimator.
    pub method: CurvatureMethod,
    /// The mean smoothing length in mesh sizes, for the methods that have one.
    pub smoothing: Option<f64>,
    /// The iterations of all linear solves.
    pub iterations: usize,
    /// Of the whole surface.
    #[serde(flatten)]
    pub summary: Summary,
    /// What the surface encloses, if it is closed.
    pub volume: Option<f64>,
    /// Of each connected part, in the order of their first vertices, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_component: Option<Vec<Region>>,
    /// Of each label that occurs, in rising order, if there are labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_label: Option<Vec<Region>>,
}

impl Model {
    /// Estimates the normal and the curvatures at each vertex, as `surfcurv curvature` does.
    ///
    /// ```
    /// use surfcurv::{CurvatureSettings, Length, Model};
    ///
    /// let mut settings = CurvatureSettings::default();
    /// settings.tuning.scale = Some(Length::Percent(1.0));
    /// let estimate = Model::read("data/torus.obj", &Default::default())?.curvatures(&settings)?;
    /// assert!(estimate.fields.k1.unwrap().iter().all(|k1| (k1 - 2.0).abs() < 0.1));
    /// assert!(estimate.report.details.summary.integrals.gauss.unwrap().abs() < 1e-2);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid, or a linear system does not converge.
    pub fn curvatures(mut self, settings: &CurvatureSettings) -> Result<Estimate<CurvatureDetails>, Error> {
        settings.check()?;
        let labels = self.labels_at_nodes(settings.labels.as_ref())?;
        let extras = Extras {
            directions: settings.view_directions || settings.wants(Quantity::D1) || settings.wants(Quantity::D2),
            uncertainty: settings.wants(Quantity::MeanError),
        };
        let method = settings.method;
        let given = (method == CurvatureMethod::Given).then(|| self.adopt_given_normals()).transpose()?;
        let found = match given {
            Some(normals) => curvatures_of(&self.cleaned.surface, normals, extras)?,
            None => settings.tuning.curvature(method, self.cleaned.area).estimate(&self.cleaned.surface, extras)?,
        };
        let view = self.keeps_views.then(|| stage("drawing", || View::of_curvatures(&self.cleaned, &found)));

        let margin = settings.exclude_border.map(|width| self.length(width));
        let (summary, volume, by_component, by_label) = stage("statistics", || {
            let measured = Measured::new(&self, &found, margin);
            let by_component = settings.by_component.then(|| measured.by_component(labels.as_ref()));
            let (whole, volume) = rayon::join(|| measured.whole(), || self.volume());
            (whole, volume, by_component, labels.as_ref().map(|labels| measured.by_label(labels)))
        });
        if summary.measured_area == 0.0 {
            self.report.warnings.push("--exclude-border leaves nothing to measure".to_owned());
        }
        self.report.add_doubts(found.effort.doubt.clone());
        let (smoothing, iterations) = (found.effort.smoothing, found.effort.iterations);
        let details = CurvatureDetails { method, smoothing, iterations, summary, volume, by_component, by_label };
        Ok(stage("rows", || match settings.at {
            Site::Vertices => {
                let fields = at_rows(&self.cleaned.rows, &found, settings);
                self.into_estimate(&settings.fields, &found.normals, fields, details, view)
            }
            Site::Faces => {
                let fields = at_faces(Faces::new(&self.mesh, &self.cleaned), &found, settings);
                Estimate {
                    at: Site::Faces,
                    fields,
                    ..self.into_estimate(&[], &found.normals, Fields::default(), details, view)
                }
            }
        }))
    }
}

fn at_faces(faces: Faces, at_nodes: &Curvatures, settings: &CurvatureSettings) -> Fields {
    let (rows, curvatures) = (faces.rows(), faces.curvatures(at_nodes));
    Fields {
        normals: settings.wants(Quantity::Normal).then(|| bytemuck::cast_vec(rows.normals(&curvatures.normals))),
        flags: settings.wants(Quantity::Flags).then(|| faces.flags()),
        area: settings.wants(Quantity::Area).then_some(faces.areas),
        ..at_rows(&rows, &curvatures, settings)
    }
}

fn at_rows(rows: &Rows, curvatures: &Curvatures, settings: &CurvatureSettings) -> Fields {
    let scalar = |quantity: Quantity| {
        quantity.at(curvatures, 0).filter(|_| settings.wants(quantity))?;
        // Rows visit the nodes out of order, which is cheapest when there is nothing left to compute.
        let values = tabulate(curvatures.mean.len(), |node| quantity.at(curvatures, node).unwrap_or(f64::NAN));
        Some(rows.means(f64::NAN, |node| values[node]))
    };
    let direction = |quantity: Quantity| {
        let firsts = curvatures.directions.as_ref().filter(|_| settings.wants(quantity))?;
        Some(bytemuck::cast_vec(directions(rows, curvatures, firsts, quantity)))
    };
    let vectors = || bytemuck::cast_vec(rows.means(Vec3::repeat(f64::NAN), |node| curvatures.vector(node)));
    Fields {
        mean_curvature: scalar(Quantity::Mean),
        gauss_curvature: scalar(Quantity::Gauss),
        k1: scalar(Quantity::K1),
        k2: scalar(Quantity::K2),
        d1: direction(Quantity::D1),
        d2: direction(Quantity::D2),
        shape_index: scalar(Quantity::ShapeIndex),
        curvedness: scalar(Quantity::Curvedness),
        h: settings.wants(Quantity::Vector).then(vectors),
        mean_curvature_error: scalar(Quantity::MeanError),
        ..Fields::default()
    }
}

/// On a crease, the most curved side decides, and its frame is turned into the row's tangent plane.
fn directions(rows: &Rows, curvatures: &Curvatures, firsts: &[Vec3], quantity: Quantity) -> Vec<Vec3> {
    let normals = rows.normals(&curvatures.normals);
    let direction = |row: usize| {
        let normal = normals[row];
        let most_curved =
            rows.nodes(row).max_by(|&a, &b| curvatures.mean[a].abs().total_cmp(&curvatures.mean[b].abs()));
        let Some(node) = most_curved else { return normal };
        let mut first = reject(firsts[node], &normal);
        if first.norm_squared() < 1e-6 {
            first = normal.cross(&curvatures.normals[node].cross(&firsts[node]));
        }
        if quantity == Quantity::D1 { unit(first) } else { normal.cross(&unit(first)) }
    };
    tabulate(rows.len(), direction)
}
