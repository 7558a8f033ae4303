//! Normals and curvatures.

use serde::Serialize;

use super::Command;
use crate::api::options::{Settings, option, settings};
use crate::api::view::View;
use crate::api::{CurvatureMethod, Length, Model, Outcome, Report, Tuning};
use crate::choice::Choice;
use crate::error::{Error, require};
use crate::estimate::{self, Curvatures, Extras, curvatures_of};
use crate::measure::{
    self, Fields, Labelling, Lengths, Measured, Morphology, Neighbour, Quantity, Region, Site, Summary, Table,
};
use crate::mesh::{Junction, Labels};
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
        /// Whether a view of walls has those against the medium too.
        pub(crate) view_medium: bool = false,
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
    /// Its place and its roundness.
    #[serde(flatten)]
    pub morphology: Morphology,
    /// Where three labels of an image meet.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub junctions: Vec<Junction>,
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
        let views = model.views(|| {
            let view = View::of_curvatures(cleaned, &found).with_scalars(&lengths.at_nodes);
            vec![match mesh.neighbours() {
                Some(neighbours) => view.with_walls(&cleaned.surface, &neighbours, self.view_medium),
                None => view,
            }]
        });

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
            let at_rows = |labels: Labels| match self.at {
                Site::Faces => Some(labels.at_faces(mesh)),
                Site::Vertices => (!labels.are_on_faces).then_some(labels.values),
            };
            fields.labels = labels.and_then(|labels| at_rows(labels.into_owned()));
            fields.neighbours = mesh.neighbours().and(mesh.find_labels(Labels::NEIGHBOUR).ok()).and_then(at_rows);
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
            let method = self.tuning.curvature(self.method, model.cleaned.area);
            let has_walls = model.mesh.image().is_some_and(|image| image.has_contacts);
            let estimate = || match method {
                estimate::CurvatureMethod::Fem(_) if has_walls => {
                    measure::curvatures_in_batches(surface, |part| method.estimate(part, extras))
                }
                _ => method.estimate(surface, extras),
            };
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
        let smoothing = self.tuning.smoothing(model.cleaned.area);
        let measured = Measured::new(&model.mesh, &model.cleaned, found, lengths, smoothing, margin);
        let (summary, volume, morphology) = measured.whole();
        CurvatureDetails {
            method,
            smoothing: found.effort.smoothing,
            iterations: found.effort.iterations,
            summary,
            volume,
            morphology,
            junctions: model.mesh.junctions().to_vec(),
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
                neighbour: None,
                neighbour_name: None,
                vertices: survey.vertices,
                area: details.area,
                volume: details.volume,
                summary: details.summary.clone(),
                morphology: details.morphology.clone(),
            }]
        });
        if details.by_label.is_none() {
            regions.iter_mut().for_each(|region| region.label = region.component.map(|index| index as i64));
        }
        self.add_regions(input, survey.image.as_ref(), regions, &details.junctions);
    }
}
