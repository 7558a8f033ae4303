//! Remeshing: few, well-shaped triangles within a distance.

use serde::Serialize;

use super::Command;
use crate::Vec3;
use crate::api::options::{Settings, option, settings};
use crate::api::view::View;
use crate::api::{Length, Model, Outcome};
use crate::error::{Error, ErrorKind, require};
use crate::estimate::{Extras, NormalsMethod, curvatures_of};
use crate::geometry::Triangle;
use crate::measure::Fields;
use crate::message::{Message, message, setting};
use crate::percentiles::Percentiles;
use crate::remesh::{self, Forecast, Reference, Remeshing};
use crate::surface::HalfEdge;
use crate::timing::stage;
use crate::transfer::{Partitions, Resampled, lost_labels};
use crate::warning::{Warning, warning};
use crate::words::{counted, figure};

const TOLERANCE: Length = Length::Percent(0.1);
/// Finer tolerances, in per cent of the mesh's size, are lost in the rounding of its coordinates.
const FINEST: f64 = 1e-10;
/// All but one face in a hundred should have no smaller angle, in degrees.
const ANGLE: f64 = 25.0;
/// With a number of faces to aim for, the tolerance starts this far below its forecast, since it can only rise.
const FIRST_GUESS: f64 = 0.7;

settings! {
    /// Makes few, well-shaped triangles within a distance of the input, as `surfcurv remesh` does.
    ///
    /// The result has the input's values, labels, tags and materials, and its smooth `normals`.
    pub struct RemeshSettings {
        /// The greatest distance between the input and the result. By default 0.1%, unless `faces` is given.
        pub tolerance: Option<Length> = None => option("tol").shown_as("LENGTH").above_zero(),
        /// The longest edge allowed.
        pub max_edge: Option<Length> = None => option("max_edge").shown_as("LENGTH").above_zero(),
        /// Aim for this many faces, as near to the input as they can be. A tolerance is never exceeded for their sake.
        pub faces: Option<usize> = None => option("faces").shown_as("N").above_zero(),
        /// Refuse settings that are predicted to take more faces than this.
        pub max_faces: usize = 20_000_000 => option("max_faces").shown_as("N").between(1, HalfEdge::MAX_FACES),
    }
}

impl Settings for RemeshSettings {
    fn check_together(&self) -> Result<(), Error> {
        require!(
            self.faces.is_none_or(|faces| faces <= self.max_faces),
            "{} must be from 1 to {}, which is {}",
            setting("faces"),
            setting("max_faces"),
            self.max_faces
        );
        Ok(())
    }
}

impl RemeshSettings {
    fn resolve(&self, model: &Model, normals: &[Vec3]) -> Result<remesh::Settings, Error> {
        let length = |length: Option<Length>| length.map_or(f64::INFINITY, |length| model.length(length));
        let tolerance = length(self.tolerance.or(self.faces.is_none().then_some(TOLERANCE)));
        let (max_edge, max_faces) = (length(self.max_edge), self.max_faces);
        let surface = &model.cleaned.surface;
        let mut forecast = Forecast::new(surface, None);
        // The curvatures are worth their time only if the number of faces is in question.
        if self.faces.is_some() || forecast.faces(tolerance, max_edge) > max_faces as f64 {
            forecast = Forecast::new(surface, Some(&curvatures_of(surface, normals.to_vec(), Extras::default())?));
        }
        let needed = forecast.faces(tolerance, max_edge);
        let refusal = if needed > max_faces as f64 {
            let cause = if forecast.faces(tolerance, f64::INFINITY) < needed { "max_edge" } else { "tol" };
            message!(
                "this {} takes about {needed:.1e} faces, and {} is {max_faces}",
                setting(cause),
                setting("max_faces")
            )
        } else if tolerance < length(Some(Length::Percent(FINEST))) {
            message!(
                "{} is lost in the rounding of this mesh's coordinates",
                setting("tol").to(format_args!("{tolerance:e}"))
            )
        } else {
            let budget = self.faces.map(|faces| (faces, FIRST_GUESS * forecast.tolerance(faces)));
            return Ok(remesh::Settings { tolerance, max_edge, max_faces, budget });
        };
        Err(Error::new(ErrorKind::Unusable, refusal))
    }
}

/// How remeshing went.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RemeshDetails {
    /// Whether the tolerance, the longest edge and the limits on the faces were all met. A warning says which was not.
    pub reached: bool,
    /// The tolerance in the mesh's unit, if there was one.
    pub tolerance: Option<f64>,
    /// No point of either mesh is further from the other. It is a proven bound, and at most 0.4 % too high, or a
    /// thousandth of the tolerance.
    pub distance: f64,
    /// The vertices of the result.
    pub output_vertices: usize,
    /// The faces of the result.
    pub output_faces: usize,
    /// Its longest edge.
    pub longest_edge: f64,
    /// Its smallest angle, in degrees.
    pub smallest_angle: f64,
    /// The first percentile of its faces' smallest angles, leaving out angles between two features.
    pub angle_p01: f64,
    /// The faces that pass through another, where the input's did not.
    pub crossing_faces: usize,
}

impl Command for RemeshSettings {
    type Details = RemeshDetails;

    fn apply(&self, model: &Model) -> Result<Outcome<RemeshDetails>, Error> {
        let (mesh, cleaned) = (&*model.mesh, &model.cleaned);
        let surface = &cleaned.surface;
        let normals = match &model.given {
            Some(normals) => normals.clone(),
            None => surface.exact_normals(|| NormalsMethod::default().estimate(surface).map(|found| found.values))?,
        };
        let settings = &self.resolve(model, &normals)?;
        let triangulation = mesh.triangulate();
        let reference = stage("features", || {
            let partitions = Partitions::new(mesh, &triangulation, surface, &cleaned.sources);
            Reference::new(surface, &normals, settings.first_tolerance(), &|face, other| {
                partitions.separate(face, other) || surface.patches.index(face) != surface.patches.index(other)
            })
        });
        let remeshing = remesh::remesh(&reference, settings);

        let mut report = model.report_with(details(&remeshing, settings));
        let misses = misses(&report.details, settings);
        report.details.reached = misses.is_empty();
        report.warn(misses);
        report.warn(poor_angles(&remeshing, &report.details, settings));
        report.warn(crossings(&report.details));
        report.warn(model.open_cuts());
        Ok(stage("rows", || {
            let new = Resampled::new(mesh, &triangulation, cleaned, &normals, remeshing);
            report.warn(lost_labels(mesh, &new.mesh));
            let views =
                model.views(|| vec![View::of_surface(surface, &normals), View::of_surface(&new.surface, &new.normals)]);
            Outcome { views, ..Outcome::on_new_mesh(new.at_rows(), Fields::default(), report) }
        }))
    }
}

fn details(remeshing: &Remeshing, settings: &remesh::Settings) -> RemeshDetails {
    let Remeshing { positions, faces, distance, crossing_faces } = remeshing;
    let squares = faces.iter().flat_map(|face| Triangle::of(positions, face.vertices).squared_lengths());
    let smallest_angle = faces.iter().map(|face| face.angle).fold(60.0, f64::min);
    let free = Percentiles::new(faces.iter().filter(|face| !face.is_wedged).map(|face| (face.angle, 1.0)));
    RemeshDetails {
        reached: true,
        tolerance: Some(settings.tolerance).filter(|tolerance| tolerance.is_finite()),
        distance: *distance,
        output_vertices: positions.len(),
        output_faces: faces.len(),
        longest_edge: squares.fold(0.0, f64::max).sqrt(),
        smallest_angle,
        angle_p01: free.map_or(smallest_angle, |free| free.at(0.01)),
        crossing_faces: *crossing_faces,
    }
}

/// What was asked for and not reached.
fn misses(details: &RemeshDetails, settings: &remesh::Settings) -> Vec<Warning> {
    let &remesh::Settings { tolerance, max_edge, max_faces, budget } = settings;
    let faces = counted(details.output_faces, "face");
    let cause = face_limit(details, settings).unwrap_or_else(|| {
        message!("no repair helped, as at folds and at sharp edges that are not creases (see {})", setting("creases"))
    });
    let mut misses = Vec::new();
    if details.distance > tolerance {
        let distance = figure(details.distance);
        misses.push(warning!(
            MissedTolerance,
            "the distance is {distance} and misses {}: {}",
            setting("tol").to(figure(tolerance)),
            cause
        ));
    }
    if details.longest_edge > max_edge {
        let longest = figure(details.longest_edge);
        misses.push(warning!(
            MissedEdgeLength,
            "an edge of {longest} misses {}: {}",
            setting("max_edge").to(figure(max_edge)),
            cause
        ));
    }
    if details.output_faces > max_faces {
        misses.push(warning!(FaceLimit, "the tolerance takes {faces}, and {} is {max_faces}", setting("max_faces")));
    } else if let Some((budget, _)) = budget.filter(|budget| details.output_faces > budget.0) {
        let limited = tolerance.is_finite() || max_edge.is_finite();
        let limits = if limited {
            message!("{}, {}, the features", setting("tol"), setting("max_edge"))
        } else {
            message!("the folds of the shape, its features")
        };
        misses.push(warning!(
            FaceLimit,
            "{} and the angles take {faces}, which misses {}",
            limits,
            setting("faces").to(budget)
        ));
    }
    misses
}

fn poor_angles(remeshing: &Remeshing, details: &RemeshDetails, settings: &remesh::Settings) -> Option<Warning> {
    let poor = remeshing.faces.iter().filter(|face| face.angle < ANGLE && !face.is_wedged).count();
    let cause = face_limit(details, settings).unwrap_or_else(|| {
        message!("creases or borders meet at a sharp angle or run close together, or the input is folded")
    });
    (poor > 0 && details.angle_p01 < ANGLE).then(|| {
        warning!(PoorAngles, "{poor} of {} faces have an angle under {ANGLE} degrees: {}", details.output_faces, cause)
    })
}

/// Says so if no face may be added.
fn face_limit(details: &RemeshDetails, settings: &remesh::Settings) -> Option<Message> {
    (details.output_faces + 2 > settings.max_faces)
        .then(|| message!("{} is {}", setting("max_faces"), settings.max_faces))
}

fn crossings(details: &RemeshDetails) -> Option<Warning> {
    (details.crossing_faces > 0).then(|| {
        let faces = counted(details.crossing_faces, "face");
        warning!(
            CrossingFaces,
            "{faces} now pass through others, where sheets of the input are much nearer than the tolerance"
        )
    })
}
