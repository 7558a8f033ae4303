//! Refinement onto a smooth surface.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::Command;
use crate::Vec3;
use crate::api::options::{Declaration, Settings, custom, option, settings};
use crate::api::view::{View, angle};
use crate::api::{Length, Model, NormalsMethod, Outcome, Tuning};
use crate::choice::Choice;
use crate::error::{Error, ErrorKind, require};
use crate::estimate::smoothing_called_for;
use crate::geometry::{Bounds, Nearest, Triangle};
use crate::measure::Fields;
use crate::mesh::Mesh;
use crate::message::{message, setting};
use crate::monitor::{self, Progress};
use crate::parallel::tabulate;
use crate::refine::{self, Curve, Level, Measure, Pattern, Step, Stop};
use crate::shapes::Shape;
use crate::surface::{HalfEdge, Surface};
use crate::timing::stage;
use crate::transfer::Lineage;
use crate::warning::{Warning, warning};
use crate::words::{counted, figure};

/// A surface that has moved by more than this share of the mesh's size is a guess.
const LARGE_MOVE: f64 = 0.04;
/// Data that calls for more smoothing than this, in mesh sizes, is rough enough to be worth smoothing first.
const NOISY: f64 = 0.9;
/// That is said only if the faces would grow by this factor.
const COSTLY_GROWTH: f64 = 4.0;
const MOST_POINTS: usize = 1000;

settings! {
    /// Refines onto a smooth surface where the error is largest, as `surfcurv refine` does.
    ///
    /// The result has the input's vertices first, unmoved, with `normals` and each face's `indicator`.
    ///
    /// ```
    /// use surfcurv::{Length, Measure, Model, RefineSettings};
    ///
    /// let mut settings = RefineSettings::default();
    /// settings.measure = Measure::Distance;
    /// settings.tolerance = Some(Length::Percent(0.1));
    /// let refined = Model::read("data/coarse_torus.ply", &Default::default())?.run(&settings)?;
    /// assert!(refined.report.details.reached && refined.mesh.face_count() > refined.report.survey.faces);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub struct RefineSettings {
        /// Refine until the measure is at most this. By default 1e-3, unless `steps` or `tessellate` is given.
        ///
        /// Only a distance can be a percentage.
        pub tolerance: Option<Length> = None
            => option("tol").shown_as("X").within(0.0..=f64::INFINITY, "of at least 0"),
        /// What `tol` bounds.
        pub measure: Measure = Measure::default() => option("measure"),
        /// Take at most this many steps. Without `tol`, each aims to halve the error.
        pub steps: Option<usize> = None => option("steps").shown_as("N"),
        /// Which faces a step splits.
        pub pattern: Pattern = Pattern::Adaptive => pattern_options(),
        /// The budget of faces. The last step spends what is left of it on the worst ones.
        pub max_faces: usize = refine::Settings::MAX_FACES
            => option("max_faces").shown_as("N").between(0, HalfEdge::MAX_FACES),
        /// The curve over each edge.
        pub curve: Curve = Curve::default() => option("curve"),
        /// A known surface for the new vertices to lie on.
        pub project: Option<Target> = None,
        /// The estimator of the normals.
        pub method: NormalsMethod = NormalsMethod::Fem => option("method").under("Method"),
        /// Its parameters.
        pub tuning: Tuning = Tuning::default() => Tuning::options(),
    }
}

fn pattern_options() -> [Declaration<Pattern>; 2] {
    let uniform = custom(
        "uniform",
        "Split every face.",
        |pattern| Some(*pattern == Pattern::Uniform),
        |pattern, is_uniform| {
            *pattern = if is_uniform { Pattern::Uniform } else { Pattern::Adaptive };
            Ok(())
        },
    );
    let tessellate = custom(
        "tessellate",
        "Split every face on its cubic patch, with this many new points on each edge. Without `tol` or `steps`, once.",
        |pattern| if let Pattern::Tessellate(points) = pattern { Some(*points) } else { None },
        |pattern, points| {
            *pattern = Pattern::Tessellate(points);
            Ok(())
        },
    );
    [uniform, tessellate.shown_as("N").between(1, MOST_POINTS)]
}

impl Settings for RefineSettings {
    fn check_together(&self) -> Result<(), Error> {
        require!(
            self.measure == Measure::Distance || !matches!(self.tolerance, Some(Length::Percent(_))),
            "a percentage needs {}",
            setting("measure").to("distance")
        );
        self.tuning.check_for_normals(self.method.name())
    }
}

impl RefineSettings {
    fn resolve(&self, model: &Model, given: Option<Vec<Vec3>>) -> refine::Settings {
        let once = matches!(self.pattern, Pattern::Tessellate(_)) && self.tolerance.is_none();
        let max_steps = self.steps.or(once.then_some(1));
        let tolerance = self.tolerance.map(|tolerance| model.length(tolerance));
        refine::Settings {
            tolerance: tolerance.or(max_steps.is_none().then_some(refine::Settings::TOLERANCE)),
            measure: self.measure,
            max_steps,
            max_faces: self.max_faces,
            pattern: self.pattern,
            curve: self.curve,
            normals: self.tuning.normals(self.method, model.cleaned.area),
            given,
            follows_patches: self.tuning.follows_patches(self.method.name()),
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
        shape.check().map_err(|cause| Error::new(ErrorKind::InvalidSetting, message!("{cause}")))?;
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

impl Outcome<RefineDetails> {
    /// For each face, the root-mean-square angle in degrees between its normal and those of its vertices. Unlike the
    /// indicator, it does not depend on the face's size.
    pub fn angles(&self) -> Vec<f64> {
        angles(&self.mesh, self.fields.indicator.as_deref().unwrap_or_default())
    }
}

pub(in crate::api) fn angles(mesh: &Mesh, indicator: &[f64]) -> Vec<f64> {
    let triangles = mesh.triangles();
    tabulate(indicator.len(), |face| angle(indicator[face], Triangle::of(mesh.points(), triangles[face]).area()))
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
    /// The largest distance of a vertex from the surface of its patch, or 0 if that is within the file's rounding.
    pub patch_residual: f64,
    /// The input first, and the result last.
    pub steps: Vec<Step>,
}

impl Command for RefineSettings {
    type Details = RefineDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<RefineDetails>, Error> {
        let model = &*model.for_method(self.method.name())?;
        let (input, surface) = (&*model.mesh, &model.cleaned.surface);
        let settings = &self.resolve(model, model.given_normals(self.method.name(), &self.tuning)?);
        let mut warnings: Vec<Warning> = model.open_cuts().into_iter().chain(off_target(surface, settings)).collect();

        let view = |level: &Level| model.views(|| vec![View::of_level(level)]);
        let may_be_noisy = input.image().is_none() && settings.normals == Default::default();
        let mut views = Vec::new();
        let refinement = refine::refine(input.points().to_vec(), surface.clone(), settings, |level| {
            if level.steps.len() == 1 {
                views = view(level);
                warnings.extend(may_be_noisy.then(|| noise(level, settings)).flatten());
            }
            announce(level, settings);
        })?;
        let level = &refinement.level;
        if level.steps.len() > 1 {
            views.extend(view(level));
        }

        let missed = settings.tolerance.filter(|_| refinement.stop != Stop::Tolerance);
        let mut report = model.report_with(RefineDetails {
            method: if settings.given.is_some() { NormalsMethod::Given } else { self.method },
            reached: missed.is_none(),
            stopped_by: refinement.stop,
            tolerance: settings.tolerance,
            faces_needed: missed.map(|tolerance| level.indicator.faces_for(tolerance, settings.measure).round()),
            flattened_vertices: refinement.flattened,
            largest_move: refinement.audit.largest_move,
            crossing_faces: refinement.audit.crossing_faces,
            patch_residual: refinement.audit.patch_residual,
            steps: level.steps.clone(),
        });
        let details = &report.details;
        let flaws = [
            large_move(details, surface, settings),
            crossings(details),
            off_patch(details, settings),
            shortfall(details, settings),
        ];
        report.warn(warnings.into_iter().chain(flaws.into_iter().flatten()));
        Ok(stage("rows", || {
            let (new, indicator) = Lineage::new(input, &model.cleaned).carry(&refinement);
            let fields = Fields { indicator: Some(indicator), ..Fields::default() };
            Outcome { views, ..Outcome::on_new_mesh(new, fields, report) }
        }))
    }
}

fn announce(level: &Level, settings: &refine::Settings) {
    let (step, Step { faces, mean_square, l2, distance, .. }) = (level.steps.len() - 1, level.indicator.step());
    let tolerance = settings.tolerance.filter(|_| step == 0);
    let forecast = tolerance.map(|tolerance| (tolerance, level.indicator.faces_for(tolerance, settings.measure)));
    monitor::announce(Progress::Refined { step, faces, mean_square, l2, distance, forecast });
}

/// Why refinement stopped short, if it did.
fn shortfall(details: &RefineDetails, settings: &refine::Settings) -> Option<Warning> {
    let error = figure(details.steps.last()?.error(settings.measure));
    let (Some(tolerance), Some(needed)) = (details.tolerance, details.faces_needed) else {
        let limit = setting("max_faces").to(settings.max_faces);
        return (details.stopped_by == Stop::Faces).then(|| warning!(FaceLimit, "stopped at {}", limit));
    };
    let cause = match details.stopped_by {
        Stop::Faces => {
            message!("that takes about {needed:.1e} faces, and {} is {}", setting("max_faces"), settings.max_faces)
        }
        Stop::Stalled => message!(
            "it has stopped falling, as it does at folds, at slivers and at sharp edges that are not creases (see {})",
            setting("creases")
        ),
        Stop::Steps | Stop::Tolerance => message!("that takes about {needed:.1e} faces, and more {}", setting("steps")),
    };
    let tolerance = setting("tol").to(format_args!("{tolerance:e}"));
    Some(warning!(MissedTolerance, "the error is {error} and misses {}: {}", tolerance, cause))
}

/// A warning if the faces that the tolerance takes would mostly go into following noise.
fn noise(level: &Level, settings: &refine::Settings) -> Option<Warning> {
    let needed = level.indicator.faces_for(settings.tolerance?, settings.measure);
    let is_costly = needed > COSTLY_GROWTH * level.surface.face_count() as f64;
    (is_costly && smoothing_called_for(&level.surface).ok()? > NOISY).then(|| {
        warning!(
            NoisyInput,
            "the mesh is noisy or stepped, and following that takes about {needed:.1e} faces; run `surfcurv smooth` first"
        )
    })
}

fn crossings(details: &RefineDetails) -> Option<Warning> {
    (details.crossing_faces > 0).then(|| {
        warning!(
            CrossingFaces,
            "{} now pass through others, where the surface is thinner than it moved; {} moves it less",
            counted(details.crossing_faces, "face"),
            setting("creases").to(20)
        )
    })
}

/// A warning if a tolerance on the distance holds for the faces, and yet some vertices are beyond it.
fn off_patch(details: &RefineDetails, settings: &refine::Settings) -> Option<Warning> {
    let tolerance = details.tolerance.filter(|_| settings.measure == Measure::Distance)?;
    (details.patch_residual > tolerance).then(|| {
        warning!(
            OffPatch,
            "some vertices stay up to {} from the exact surface: the input has them on cut facets, or moving them would fold a face",
            figure(details.patch_residual)
        )
    })
}

/// A warning if the surface moved far on the word of estimated normals alone.
fn large_move(details: &RefineDetails, input: &Surface, settings: &refine::Settings) -> Option<Warning> {
    let share = details.largest_move / Bounds::of(&input.positions).extent();
    (share > LARGE_MOVE && settings.target.is_none() && settings.given.is_none()).then(|| {
        warning!(
            LargeMove,
            "the smooth surface lies up to {:.0} % of the mesh's size from its faces; if they are meant to be flat, try {}",
            100.0 * share,
            setting("creases").to(20)
        )
    })
}

/// A warning if most of the vertices are over an edge's length from the surface that new ones are projected onto.
fn off_target(surface: &Surface, settings: &refine::Settings) -> Option<Warning> {
    let is_far = |face: usize| {
        let corner = surface.corners(&surface.positions, face)[0];
        (settings.project(corner) - corner).norm_squared()
            > surface.triangle(face).squared_lengths().into_iter().fold(0.0, f64::max)
    };
    let sample = (0..surface.face_count()).step_by(surface.face_count().div_ceil(200));
    (2 * sample.clone().filter(|&face| is_far(face)).count() > sample.len()).then(|| {
        warning!(
            OffTarget,
            "the mesh does not lie on the surface of {}; check their units and positions",
            setting("project")
        )
    })
}
