//! Vertex normals.

use serde::Serialize;

use super::Command;
use crate::api::options::{Settings, option, settings};
use crate::api::view::View;
use crate::api::{Model, NormalsMethod, Outcome, Tuning};
use crate::choice::Choice;
use crate::error::{Error, require};
use crate::estimate::Normals;
use crate::measure::{Fields, Quantity, no_effort};
use crate::surface::Cleaned;
use crate::timing::stage;

settings! {
    /// Estimates the normal at each vertex, as `surfcurv normals` does.
    ///
    /// ```
    /// use surfcurv::{Model, NormalsMethod, NormalsSettings};
    ///
    /// let mut settings = NormalsSettings::default();
    /// settings.method = NormalsMethod::Paper;
    /// settings.tuning.gamma = Some(0.01);
    /// let outcome = Model::read("data/torus.obj", &Default::default())?.run(&settings)?;
    /// assert_eq!(outcome.fields.normals.unwrap().len(), outcome.report.survey.vertices);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub struct NormalsSettings {
        /// The estimator.
        pub method: NormalsMethod = NormalsMethod::Fem => option("method").under("Method"),
        /// Its parameters.
        pub tuning: Tuning = Tuning::default() => Tuning::options(),
        /// Some of [`Quantity::WITHOUT_CURVATURE`]. By default the normal and the flags.
        pub fields: Vec<Quantity> = vec![Quantity::Normal, Quantity::Flags],
    }
}

impl Settings for NormalsSettings {
    fn check_together(&self) -> Result<(), Error> {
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

impl NormalsSettings {
    fn estimate(&self, Cleaned { surface, area, .. }: &Cleaned) -> Result<Normals, Error> {
        let mut effort = no_effort();
        let mut estimate = || {
            let found = self.tuning.normals(self.method, *area).estimate(surface);
            found.map(|found| {
                effort = found.effort;
                found.values
            })
        };
        let is_exact = self.tuning.follows_patches(self.method.name());
        let values = if is_exact { surface.exact_normals(estimate) } else { estimate() }?;
        Ok(Normals { values, effort })
    }
}

impl Command for NormalsSettings {
    type Details = NormalsDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<NormalsDetails>, Error> {
        let model = &*model.for_method(self.method.name())?;
        let cleaned = &model.cleaned;
        let (method, normals) = match model.given_normals(self.method.name(), &self.tuning)? {
            Some(values) => (NormalsMethod::Given, Normals { values, effort: Default::default() }),
            None => (self.method, self.estimate(cleaned)?),
        };
        let Normals { values: normals, effort } = normals;
        let mut report =
            model.report_with(NormalsDetails { method, smoothing: effort.smoothing, iterations: effort.iterations });
        report.warn(effort.doubt);
        let views = model.views(|| vec![View::of_normals(cleaned, &normals)]);
        Ok(stage("rows", || {
            let fields = Fields::of_normals(cleaned, &normals, &self.fields);
            Outcome { views, ..Outcome::on_input(model, &normals, fields, report) }
        }))
    }
}
