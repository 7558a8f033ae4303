//! Normals and curvatures.

use serde::Serialize;

use super::Command;
use crate::api::options::{Settings, option, settings};
use crate::api::view::View;
use crate::api::{CurvatureMethod, Length, Model, Outcome, Report, Tuning};
use crate::choice::Choice;
use crate::error::{Error, require};
use crate::estimate::{Curvatures, Extras, curvatures_of};
use crate::measure::{self, Fields, Labelling, Lengths, Measured, Neighbour, Quantity, Region, Site, Summary, Table};
use crate::mesh::Labels;
use crate::message::setting;
use crate::parallel::sum;
use crate::timing::stage;
use crate::warning::warning;

settings! {
    /// Estimates the normal and the curvatures at each vertex, as `surfcurv curvature` does.
    ///
    /// ```
    /// use surfcurv::{CurvatureSettings, Length, Model};
    ///
    /// let mut settings = CurvatureSettings::default();
    /// settings.tuning.scale = Some(Length::Percent(1.0));
    /// let outcome = Model::read("data/torus.obj", &Default::default())?.run(&settings)?;
    /// assert!(outcome.fields.k1.unwrap().iter().all(|k1| (k1 - 2.0).abs() < 0.1));
    /// assert!(outcome.report.details.summary.integrals.gauss.unwrap().abs() < 1e-2);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub struct CurvatureSettings {
        /// What to return, by default [`Quantity::USUAL`]. The directions take extra time.
        pub fields: Vec<Quantity> = Quantity::USUAL.to_vec(),
        /// What each row of the result is for.
        pub at: Site = Site::Vertices => option("at"),
        /// Add `mean_curvature_error`, an estimate of the error at each vertex.
        pub uncertainty: bool = false => option("uncertainty"),
        /// Leave a strip this wide along the border out of the integrals and statistics.
        pub exclude_border: Option<Length> = None => option("exclude_border").shown_as("LENGTH").at_least_zero(),
        /// Also report the integrals and statistics of each connected part.
        pub by_component: bool = false => option("by_component"),
        /// Regions to summarise one by one. By default, the surface of a label image has its own.
        pub labels: Option<Labels> = None,
        /// Adds the field `distance`, to the nearest point of this surface.
        pub distance_to: Option<Neighbour> = None,
        /// The estimator.
        pub method: CurvatureMethod = CurvatureMethod::Fem => option("method").under("Method"),
        /// Its parameters.
        pub tuning: Tuning = Tuning::default() => Tuning::options(),
        /// Whether the view has the principal directions even if no field does.
        pub(crate) view_directions: bool = false,
    }
}

impl Settings for CurvatureSettings {
    fn check_together(&self) -> Result<(), Error> {
        self.tuning.check_for(self.method.name())?;
        let estimates_errors = matches!(self.method, CurvatureMethod::Fem | CurvatureMethod::Best);
        require!(
            estimates_errors || !self.wanted().contains(&Quantity::MeanError),
            "{} needs {} or best",
            setting("uncertainty"),
            setting("method").to("fem")
        );
        Ok(())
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
    /// That of the cleaned surface, where a repeated face counts once.
    #[serde(skip)]
    area: f64,
}

impl Command for CurvatureSettings {
    type Details = CurvatureDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<CurvatureDetails>, Error> {
        let model = &*model.for_method(self.method.name())?;
        let (mesh, cleaned) = (&*model.mesh, &model.cleaned);
        let labels = mesh.regions(self.labels.as_ref());
        let labelling = labels.as_deref().map(|labels| Labelling::new(mesh, cleaned, labels)).transpose()?;
        let lengths =
            stage("statistics", || Lengths::new(mesh, cleaned, labels.as_deref(), self.distance_to.as_ref()))?;
        let wanted = self.wanted();
        let (method, found) = self.estimate(model, &wanted)?;
        let views = model.views(|| vec![View::of_curvatures(cleaned, &found).with_scalars(&lengths.at_nodes)]);

        let details = stage("statistics", || self.summarise(model, method, &found, &lengths, labelling.as_ref()));
        let mut report = model.report_with(details);
        if report.details.summary.measured_area == 0.0 {
            report.warn([warning!(NothingMeasured, "{} leaves nothing to measure", setting("exclude_border"))]);
        }
        report.warn(found.effort.doubt.clone());
        report.warn(labels.as_deref().and_then(|labels| labels.of_other_side(mesh)));
        Ok(stage("rows", || {
            let estimate = (&found, self.tuning.follows_patches(method.name()));
            let mut fields = Fields::of_curvatures(mesh, cleaned, estimate, self.at, &wanted);
            lengths.add_to(&mut fields, mesh, cleaned, self.at);
            fields.labels = labels.and_then(|labels| match self.at {
                Site::Faces => Some(labels.at_faces(mesh)),
                Site::Vertices => (!labels.are_on_faces).then(|| labels.into_owned().values),
            });
            Outcome { views, ..Outcome::on_input_at(self.at, model, &found.normals, fields, report) }
        }))
    }
}

impl CurvatureSettings {
    pub(crate) fn wanted(&self) -> Vec<Quantity> {
        self.fields.iter().copied().chain(self.uncertainty.then_some(Quantity::MeanError)).collect()
    }

    /// Also returns the method that was used.
    fn estimate(&self, model: &Model, wanted: &[Quantity]) -> Result<(CurvatureMethod, Curvatures), Error> {
        let extras = Extras {
            directions: self.view_directions || wanted.contains(&Quantity::D1) || wanted.contains(&Quantity::D2),
            uncertainty: wanted.contains(&Quantity::MeanError),
        };
        let surface = &model.cleaned.surface;
        let Some(normals) = model.given_normals(self.method.name(), &self.tuning)? else {
            let estimate = || self.tuning.curvature(self.method, model.cleaned.area).estimate(surface, extras);
            let is_exact = self.tuning.follows_patches(self.method.name());
            return Ok((
                self.method,
                if is_exact { measure::exact_curvatures(surface, extras, estimate) } else { estimate() }?,
            ));
        };
        require!(!extras.uncertainty, "{} does not go with {}", setting("uncertainty"), setting("normals").to("given"));
        Ok((CurvatureMethod::Given, curvatures_of(surface, normals, extras)?))
    }

    fn summarise(
        &self,
        model: &Model,
        method: CurvatureMethod,
        found: &Curvatures,
        lengths: &Lengths,
        labelling: Option<&Labelling>,
    ) -> CurvatureDetails {
        let surface = &model.cleaned.surface;
        let margin = self.exclude_border.map(|width| model.length(width));
        let measured = Measured::new(&model.mesh, &model.cleaned, found, lengths, margin);
        let (summary, volume) = rayon::join(|| measured.whole(), || measure::volume(&model.mesh, &model.cleaned));
        CurvatureDetails {
            method,
            smoothing: found.effort.smoothing,
            iterations: found.effort.iterations,
            summary,
            volume,
            area: sum(surface.face_count(), |face| surface.triangle(face).area()),
            by_component: self.by_component.then(|| measured.by_component(labelling)),
            by_label: labelling.map(|labelling| measured.by_label(labelling)),
        }
    }
}

impl Table {
    /// Adds a row for each component if the report has those, else for each label, else for the whole surface.
    pub fn add(&mut self, input: &str, Report { survey, details, .. }: &Report<CurvatureDetails>) {
        let mut regions = details.by_component.clone().or_else(|| details.by_label.clone()).unwrap_or_else(|| {
            vec![Region {
                component: None,
                label: None,
                name: None,
                vertices: survey.vertices,
                area: details.area,
                volume: details.volume,
                summary: details.summary.clone(),
            }]
        });
        if details.by_label.is_none() {
            regions.iter_mut().for_each(|region| region.label = region.component.map(|index| index as i64));
        }
        self.add_regions(input, survey.image.as_ref().and_then(|image| image.unit.as_deref()), regions);
    }
}
