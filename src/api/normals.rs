//! Vertex normals.

use serde::Serialize;

use super::error::{Error, require};
use super::fields::{Estimate, Fields};
use super::methods::{NormalsMethod, Tuning};
use super::model::Model;
use super::quantity::Quantity;
use super::view::View;
use crate::choice::Choice;
use crate::estimate::Normals;
use crate::timing::stage;

/// What [`Model::normals`] is to do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NormalsSettings {
    /// The estimator.
    pub method: NormalsMethod,
    /// Its parameters.
    pub tuning: Tuning,
    /// Some of [`Quantity::WITHOUT_CURVATURE`]. By default the normal and the flags.
    pub fields: Vec<Quantity>,
}

impl Default for NormalsSettings {
    fn default() -> Self {
        Self { method: Default::default(), tuning: Tuning::default(), fields: vec![Quantity::Normal, Quantity::Flags] }
    }
}

impl NormalsSettings {
    /// Checks the settings, as [`Model::normals`] does first.
    ///
    /// # Errors
    /// If one is out of range, or does not go with another.
    pub fn check(&self) -> Result<(), Error> {
        self.tuning.check_for_normals(self.method.name())?;
        for field in &self.fields {
            require!(
                Quantity::WITHOUT_CURVATURE.contains(field),
                "{} is computed by `surfcurv curvature`",
                field.name()
            );
        }
        Ok(())
    }
}

/// What the estimator chose and spent.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct NormalsDetails {
    /// The estimator.
    pub method: NormalsMethod,
    /// The mean smoothing length in mesh sizes, for the methods that have one.
    pub smoothing: Option<f64>,
    /// The iterations of all linear solves.
    pub iterations: usize,
}

impl Model {
    /// Estimates the normal at each vertex, as `surfcurv normals` does.
    ///
    /// ```
    /// use surfcurv::{Model, NormalsMethod, NormalsSettings};
    ///
    /// let mut settings = NormalsSettings::default();
    /// settings.method = NormalsMethod::Paper;
    /// settings.tuning.gamma = Some(0.01);
    /// let estimate = Model::read("data/torus.obj", &Default::default())?.normals(&settings)?;
    /// assert_eq!(estimate.fields.normals.unwrap().len(), estimate.report.survey.vertices);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid, or a linear system does not converge.
    pub fn normals(mut self, settings: &NormalsSettings) -> Result<Estimate<NormalsDetails>, Error> {
        settings.check()?;
        let method = settings.method;
        let normals = match method {
            NormalsMethod::Given => Normals { values: self.adopt_given_normals()?, effort: Default::default() },
            _ => settings.tuning.normals(method, self.cleaned.area).estimate(&self.cleaned.surface)?,
        };
        let view = self.keeps_views.then(|| stage("drawing", || View::of_normals(&self.cleaned, &normals.values)));
        self.report.add_doubts(normals.effort.doubt.clone());
        let details =
            NormalsDetails { method, smoothing: normals.effort.smoothing, iterations: normals.effort.iterations };
        Ok(stage("rows", || self.into_estimate(&settings.fields, &normals.values, Fields::default(), details, view)))
    }
}
