//! Refinement onto a smooth surface.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::annotated::Annotated;
use super::error::{Error, ErrorKind, require};
use super::length::Length;
use super::methods::{NormalsMethod, Tuning};
use super::model::Model;
use super::report::Report;
use super::rows::side_normals;
use super::subdivision::{Lineage, Subdivided};
use super::view::{INDICATOR, View, angle};
use super::words::{counted, figure};
use crate::Vec3;
use crate::choice::Choice;
use crate::estimate::smoothing_called_for;
use crate::geometry::{Bounds, Nearest, Triangle};
use crate::mesh::{Attribute, Mesh, Results, SideNormals};
use crate::monitor::{self, Progress};
use crate::parallel::tabulate;
use crate::refine::{self, Curve, Level, Measure, Pattern, Settings, Step, Stop};
use crate::shapes::Shape;
use crate::surface::{Cleaned, Rows, Side, Surface};
use crate::timing::stage;

/// A surface that has moved by more than this share of the mesh's size is a guess.
const BOLD: f64 = 0.04;
/// Data that calls for more smoothing than this, in mesh sizes, is rough enough to be worth smoothing first.
const NOISY: f64 = 0.9;
/// That is said only if the faces would grow by this factor.
const MULTIPLIED: f64 = 4.0;
const MOST_POINTS: usize = 1000;

/// What [`Model::refine`] is to do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RefineSettings {
    /// Refine until the measure is at most this. By default 1e-3, unless there are `steps` or the pattern is
    /// [`Pattern::Tessellate`]. Only a distance can be a percentage.
    pub tolerance: Option<Length>,
    /// What the tolerance bounds.
    pub measure: Measure,
    /// Take at most this many steps. Without a tolerance, each aims to halve the error.
    pub steps: Option<usize>,
    /// Which faces a step splits.
    pub pattern: Pattern,
    /// The last step spends what is left of this budget on the worst faces. By default 20 million.
    pub max_faces: usize,
    /// The curve over each edge.
    pub curve: Curve,
    /// A known surface for the new vertices to lie on.
    pub project: Option<Target>,
    /// The estimator of the normals.
    pub method: NormalsMethod,
    /// Its parameters.
    pub tuning: Tuning,
}

impl Default for RefineSettings {
    fn default() -> Self {
        Self {
            tolerance: None,
            measure: Measure::default(),
            steps: None,
            pattern: Pattern::Adaptive,
            max_faces: Settings::MAX_FACES,
            curve: Curve::default(),
            project: None,
            method: NormalsMethod::default(),
            tuning: Tuning::default(),
        }
    }
}

impl RefineSettings {
    /// Checks the settings, as [`Model::refine`] does first.
    ///
    /// # Errors
    /// If one is out of range, or does not go with another.
    pub fn check(&self) -> Result<(), Error> {
        require!(self.max_faces <= Side::MAX_FACES, "--max-faces can be at most {}", Side::MAX_FACES);
        if let Some(tolerance) = self.tolerance {
            require!(tolerance.number() >= 0.0, "--tol must be a number of at least 0, not {tolerance}");
            let is_length = self.measure == Measure::Distance;
            require!(is_length || matches!(tolerance, Length::Absolute(_)), "a percentage needs --measure distance");
        }
        if let Pattern::Tessellate(points) = self.pattern {
            require!((1..=MOST_POINTS).contains(&points), "--tessellate must be from 1 to {MOST_POINTS}");
        }
        self.tuning.check_for_normals(self.method.name())
    }

    fn resolve(&self, model: &Model, given: Option<Vec<Vec3>>) -> Settings {
        let once = matches!(self.pattern, Pattern::Tessellate(_)) && self.tolerance.is_none();
        let max_steps = self.steps.or(once.then_some(1));
        let tolerance = self.tolerance.map(|tolerance| model.length(tolerance));
        Settings {
            tolerance: tolerance.or(max_steps.is_none().then_some(Settings::TOLERANCE)),
            measure: self.measure,
            max_steps,
            max_faces: self.max_faces,
            pattern: self.pattern,
            curve: self.curve,
            normals: self.tuning.normals(self.method, model.cleaned.area),
            given,
            target: self.project.clone().map(|target| target.0),
        }
    }
}

/// A known surface, ready for points to be projected onto it. It is cheap to clone.
#[derive(Clone)]
pub struct Target(refine::Target);

impl Target {
    /// An analytic surface.
    ///
    /// # Errors
    /// If its sizes are out of range.
    pub fn shape(shape: Shape) -> Result<Self, Error> {
        shape.check().map_err(|cause| Error::new(ErrorKind::InvalidSetting, cause))?;
        Ok(Self(refine::Target::Shape(shape)))
    }

    /// The faces of a finer mesh.
    pub fn mesh(mesh: &Mesh) -> Self {
        Self(refine::Target::Mesh(Arc::new(Nearest::new(mesh.points(), &mesh.triangles()))))
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            refine::Target::Shape(shape) => shape.fmt(f),
            refine::Target::Mesh(_) => f.write_str("Mesh"),
        }
    }
}

/// A refined mesh.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refined {
    /// The input's vertices come first, unmoved.
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// For each face, the L2 norm of the angle between its normal and those of its vertices.
    pub indicator: Vec<f64>,
    /// The mean squared angle between face and vertex normals.
    pub mean_square: f64,
    /// False only if there was a tolerance and it was missed.
    pub reached: bool,
    /// What was repaired, and how each step went.
    pub report: Report<RefineDetails>,
    side_normals: Option<SideNormals>,
    views: Vec<View>,
}

impl Refined {
    /// For each face, the root-mean-square angle in degrees between its normal and those of its vertices. Unlike the
    /// indicator, it does not depend on the face's size.
    pub fn angles(&self) -> Vec<f64> {
        let (points, triangles) = (self.mesh.points(), self.mesh.triangles());
        tabulate(triangles.len(), |face| angle(self.indicator[face], Triangle::of(points, triangles[face]).area()))
    }
}

impl From<Refined> for Annotated {
    fn from(Refined { mesh, normals, indicator, side_normals, views, .. }: Refined) -> Self {
        let face_fields = vec![Attribute::scalar(INDICATOR, indicator)];
        Self {
            mesh,
            results: Results { normals: Some(normals), side_normals, face_fields, ..Results::default() },
            views,
        }
    }
}

/// How refinement went.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RefineDetails {
    /// The estimator of the normals.
    pub method: NormalsMethod,
    /// False only if there was a tolerance and it was missed.
    pub reached: bool,
    /// Why it ended.
    pub stopped_by: Stop,
    /// The tolerance that held, if any did.
    pub tolerance: Option<f64>,
    /// About how many faces the tolerance takes, if it was missed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faces_needed: Option<f64>,
    /// New vertices that were left on their straight edge, since the curve would have folded a face.
    pub flattened_vertices: usize,
    /// The largest distance of a new vertex from the input's face that it descends from.
    pub largest_move: f64,
    /// The faces that pass through another, where the input's did not.
    pub crossing_faces: usize,
    /// The input first, and the result last.
    pub steps: Vec<Step>,
}

impl Model {
    /// Refines onto a smooth surface where the error is largest, as `surfcurv refine` does.
    ///
    /// ```
    /// use surfcurv::{Length, Measure, Model, RefineSettings};
    ///
    /// let mut settings = RefineSettings::default();
    /// settings.measure = Measure::Distance;
    /// settings.tolerance = Some(Length::Percent(0.1));
    /// let refined = Model::read("data/coarse_torus.ply", &Default::default())?.refine(&settings)?;
    /// assert!(refined.reached && refined.mesh.face_count() > refined.report.survey.faces);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid, or a linear system does not converge. A missed tolerance is no error: see
    /// [`Refined::reached`].
    pub fn refine(mut self, settings: &RefineSettings) -> Result<Refined, Error> {
        settings.check()?;
        self.report.warnings.extend(self.open_cuts());
        let given = (settings.method == NormalsMethod::Given).then(|| self.adopt_given_normals()).transpose()?;
        let (method, settings) = (settings.method, &settings.resolve(&self, given));
        let Self { mesh: input, cleaned: Cleaned { surface, rows, sources, .. }, mut report, keeps_views, .. } = self;
        let lineage = Lineage::new(&input, &surface, &rows, sources);
        let extent = Bounds::of(&surface.positions).extent();
        report.warnings.extend(misfit(&surface, settings));

        let view = |level: &Level| keeps_views.then(|| stage("drawing", || View::of_level(level)));
        let (mut views, is_raw) = (Vec::new(), input.imaged.is_none() && settings.normals == Default::default());
        let refinement = refine::refine(input.points().to_vec(), surface, settings, |level| {
            views.extend((level.steps.len() == 1).then(|| view(level)).flatten());
            report.warnings.extend((level.steps.len() == 1 && is_raw).then(|| noise(level, settings)).flatten());
            announce(level, settings);
        })?;
        let level = &refinement.level;
        views.extend((level.steps.len() > 1).then(|| view(level)).flatten());

        let missed = settings.tolerance.filter(|_| refinement.stop != Stop::Tolerance);
        let details = RefineDetails {
            method,
            reached: missed.is_none(),
            stopped_by: refinement.stop,
            tolerance: settings.tolerance,
            faces_needed: missed.map(|tolerance| level.indicator.faces_for(tolerance, settings.measure).round()),
            flattened_vertices: refinement.flattened,
            largest_move: refinement.audit.largest_move,
            crossing_faces: refinement.audit.crossing_faces,
            steps: level.steps.clone(),
        };
        let gap = details.largest_move / extent;
        let is_bold = gap > BOLD && settings.target.is_none() && settings.given.is_none();
        report.warnings.extend(is_bold.then(|| bold_guess(gap)).into_iter().chain(crossings(&details)));
        report.warnings.extend(shortfall(&details, settings));
        Ok(stage("rows", || Refined { views, ..at_rows(lineage.subdivide(&refinement), level, report.with(details)) }))
    }
}

fn at_rows(Subdivided { mesh, faces, stand_ins }: Subdivided, level: &Level, report: Report<RefineDetails>) -> Refined {
    let rows = Rows::new(&level.surface, level.points.len(), None).with_stand_ins(&stand_ins);
    let normals = bytemuck::cast_vec(rows.normals(&level.normals));
    let mut places = vec![0; if rows.has_sides() { faces.len() } else { 0 }];
    faces.iter().zip(0..places.len()).for_each(|(&face, place)| places[face as usize] = place);
    let corners = |face: usize| [0, 1, 2].map(|corner| 3 * places[face] + corner);
    Refined {
        side_normals: side_normals(&mesh, &level.surface, &rows, &level.normals, &normals, corners),
        indicator: tabulate(faces.len(), |face| level.indicator.squares[faces[face] as usize].sqrt()),
        mean_square: level.indicator.step().mean_square,
        reached: report.details.reached,
        views: Vec::new(),
        mesh,
        normals,
        report,
    }
}

fn announce(level: &Level, settings: &Settings) {
    let (step, Step { faces, mean_square, l2, distance, .. }) = (level.steps.len() - 1, level.indicator.step());
    let tolerance = settings.tolerance.filter(|_| step == 0);
    let forecast = tolerance.map(|tolerance| (tolerance, level.indicator.faces_for(tolerance, settings.measure)));
    monitor::announce(Progress::Refined { step, faces, mean_square, l2, distance, forecast });
}

/// Why refinement stopped short, if it did.
fn shortfall(details: &RefineDetails, settings: &Settings) -> Option<String> {
    let error = figure(details.steps.last()?.error(settings.measure));
    let (Some(tolerance), Some(needed)) = (details.tolerance, details.faces_needed) else {
        return (details.stopped_by == Stop::Faces).then(|| format!("stopped at --max-faces {}", settings.max_faces));
    };
    let cause = match details.stopped_by {
        Stop::Faces => format!("that takes about {needed:.1e} faces, and --max-faces is {}", settings.max_faces),
        Stop::Stalled => "it has stopped falling, as it does at folds, at slivers and at sharp edges that are not \
                          creases (see --creases)"
            .to_owned(),
        Stop::Steps | Stop::Tolerance => format!("that takes about {needed:.1e} faces, and more --steps"),
    };
    Some(format!("the error is {error} and misses --tol {tolerance:e}: {cause}"))
}

/// A warning if the faces that the tolerance takes would mostly go into following noise.
fn noise(level: &Level, settings: &Settings) -> Option<String> {
    let needed = level.indicator.faces_for(settings.tolerance?, settings.measure);
    (needed > MULTIPLIED * level.surface.face_count() as f64 && smoothing_called_for(&level.surface).ok()? > NOISY).then(|| {
        format!("the mesh is noisy or stepped, and following that takes about {needed:.1e} faces; run `surfcurv smooth` first")
    })
}

fn crossings(details: &RefineDetails) -> Option<String> {
    (details.crossing_faces > 0).then(|| {
        format!(
            "{} now pass through others, where the surface is thinner than it moved; --creases 20 moves it less",
            counted(details.crossing_faces, "face")
        )
    })
}

fn bold_guess(gap: f64) -> String {
    format!(
        "the smooth surface lies up to {:.0} % of the mesh's size from its faces; \
         if they are meant to be flat, try --creases 20",
        100.0 * gap
    )
}

/// A warning if most of the vertices are over an edge's length from the surface that new ones are projected onto.
fn misfit(surface: &Surface, settings: &Settings) -> Option<String> {
    let is_far = |face: usize| {
        let corner = surface.corners(&surface.positions, face)[0];
        (settings.project(corner) - corner).norm_squared()
            > surface.triangle(face).squared_lengths().into_iter().fold(0.0, f64::max)
    };
    let sample = (0..surface.face_count()).step_by(surface.face_count().div_ceil(200));
    (2 * sample.clone().filter(|&face| is_far(face)).count() > sample.len())
        .then(|| "the mesh does not lie on the surface of --project; check their units and positions".to_owned())
}
