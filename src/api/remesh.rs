//! Remeshing: few, well-shaped triangles within a distance.

use serde::Serialize;

use super::annotated::Annotated;
use super::error::{Error, ErrorKind, require};
use super::length::Length;
use super::model::Model;
use super::partitions::{Partitions, lost_labels};
use super::report::Report;
use super::rows::side_normals;
use super::transfer::Transferred;
use super::view::View;
use super::words::{counted, figure};
use crate::Vec3;
use crate::estimate::{Extras, NormalsMethod, curvatures_of};
use crate::geometry::Triangle;
use crate::mesh::{Mesh, Results, SideNormals};
use crate::percentiles::Percentiles;
use crate::remesh::{self, Forecast, Reference, Remeshing, Settings};
use crate::surface::{Cleaned, Rows, Side};
use crate::timing::stage;

const TOLERANCE: Length = Length::Percent(0.1);
/// Finer tolerances, in per cent of the mesh's size, are lost in the rounding of its coordinates.
const FINEST: f64 = 1e-10;
/// All but one face in a hundred should have no smaller angle, in degrees.
const ANGLE: f64 = 25.0;
/// With a number of faces to aim for, the tolerance starts this far below its forecast, since it can only rise.
const FIRST_GUESS: f64 = 0.7;

/// What [`Model::remesh`] is to do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RemeshSettings {
    /// The greatest distance between the input and the result. By default 0.1 %, unless `faces` is given.
    pub tolerance: Option<Length>,
    /// The longest edge allowed.
    pub max_edge: Option<Length>,
    /// Aim for this many faces, as near to the input as they can be. A tolerance is never exceeded for their sake.
    pub faces: Option<usize>,
    /// Settings that are foreseen to take more faces than this are refused. By default 20 million.
    pub max_faces: usize,
}

impl Default for RemeshSettings {
    fn default() -> Self {
        Self { tolerance: None, max_edge: None, faces: None, max_faces: 20_000_000 }
    }
}

impl RemeshSettings {
    /// Checks the settings, as [`Model::remesh`] does first.
    ///
    /// # Errors
    /// If one is out of range, or does not go with another.
    pub fn check(&self) -> Result<(), Error> {
        require!(self.max_faces <= Side::MAX_FACES, "--max-faces can be at most {}", Side::MAX_FACES);
        require!(
            self.faces.is_none_or(|faces| (1..=self.max_faces).contains(&faces)),
            "--faces must be from 1 to --max-faces, which is {}",
            self.max_faces
        );
        self.tolerance.map_or(Ok(()), |tolerance| tolerance.check_positive("--tol"))?;
        self.max_edge.map_or(Ok(()), |length| length.check_positive("--max-edge"))
    }

    fn resolve(&self, model: &Model, normals: &[Vec3]) -> Result<Settings, Error> {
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
            let cause = if forecast.faces(tolerance, f64::INFINITY) < needed { "--max-edge" } else { "--tol" };
            format!("this {cause} takes about {needed:.1e} faces, and --max-faces is {max_faces}")
        } else if tolerance < length(Some(Length::Percent(FINEST))) {
            format!("--tol {tolerance:e} is lost in the rounding of this mesh's coordinates")
        } else {
            let budget = self.faces.map(|faces| (faces, FIRST_GUESS * forecast.tolerance(faces)));
            return Ok(Settings { tolerance, max_edge, max_faces, budget });
        };
        Err(Error::new(ErrorKind::Unusable, refusal))
    }
}

/// A new mesh of the same surface.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Remeshed {
    /// With the input's values, labels, tags and materials carried over.
    pub mesh: Mesh,
    /// One for each vertex: the input's smooth normal there.
    pub normals: Vec<[f64; 3]>,
    /// What was repaired, and how near and how well shaped the result is.
    pub report: Report<RemeshDetails>,
    side_normals: Option<SideNormals>,
    views: Vec<View>,
}

impl From<Remeshed> for Annotated {
    fn from(Remeshed { mesh, normals, side_normals, views, .. }: Remeshed) -> Self {
        Self { mesh, results: Results { normals: Some(normals), side_normals, ..Results::default() }, views }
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

impl Model {
    /// Makes few, well-shaped triangles within a distance of the input, as `surfcurv remesh` does.
    ///
    /// ```
    /// let remeshed = surfcurv::Model::read("data/torus.obj", &Default::default())?.remesh(&Default::default())?;
    /// let details = remeshed.report.details;
    /// assert!(details.distance <= details.tolerance.unwrap() && details.angle_p01 >= 25.0);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid or would take more than `max_faces`, or a linear system does not converge. A missed
    /// tolerance is no error: see [`RemeshDetails::reached`].
    pub fn remesh(self, settings: &RemeshSettings) -> Result<Remeshed, Error> {
        settings.check()?;
        let Cleaned { surface, sources, .. } = &self.cleaned;
        let smooth = NormalsMethod::default().estimate(surface)?.values;
        let settings = &settings.resolve(&self, &smooth)?;
        let triangulation = self.mesh.triangulate();
        let reference = stage("features", || {
            let partitions = Partitions::new(&self.mesh, &triangulation, surface, sources);
            Reference::new(surface, &smooth, settings.first_tolerance(), &|face, other| partitions.part(face, other))
        });
        let remeshing = remesh::remesh(&reference, settings);

        let mut report = self.report.clone().with(details(&remeshing, settings));
        let misses = misses(&report.details, settings);
        report.details.reached = misses.is_empty();
        report.warnings.extend(misses.into_iter().chain(poor_angles(&remeshing, &report.details, settings)));
        report.warnings.extend(crossings(&report.details).into_iter().chain(self.open_cuts()));
        Ok(stage("rows", || {
            let new = Transferred::new(&self.mesh, &triangulation, &self.cleaned, &smooth, remeshing);
            report.warnings.extend(lost_labels(&self.mesh, &new.mesh));
            let views = self.keeps_views.then(|| vec![View::of_surface(surface, &smooth), new.view()]);
            let rows = Rows::new(&new.surface, new.mesh.positions.len(), None);
            let normals = bytemuck::cast_vec(rows.normals(&new.normals));
            let corners = |face: usize| [0, 1, 2].map(|corner| 3 * face + corner);
            let side_normals = side_normals(&new.mesh, &new.surface, &rows, &new.normals, &normals, corners);
            Remeshed { mesh: new.mesh, normals, report, side_normals, views: views.unwrap_or_default() }
        }))
    }
}

fn details(remeshing: &Remeshing, settings: &Settings) -> RemeshDetails {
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

/// What was asked for and not reached, in words.
fn misses(details: &RemeshDetails, settings: &Settings) -> Vec<String> {
    let &Settings { tolerance, max_edge, max_faces, budget } = settings;
    let faces = counted(details.output_faces, "face");
    let cause = spent(details, settings).unwrap_or_else(|| {
        "no repair helped, as at folds and at sharp edges that are not creases (see --creases)".to_owned()
    });
    let mut misses = Vec::new();
    if details.distance > tolerance {
        misses.push(format!(
            "the distance is {} and misses --tol {}: {cause}",
            figure(details.distance),
            figure(tolerance)
        ));
    }
    if details.longest_edge > max_edge {
        let longest = figure(details.longest_edge);
        misses.push(format!("an edge of {longest} misses --max-edge {}: {cause}", figure(max_edge)));
    }
    if details.output_faces > max_faces {
        misses.push(format!("the tolerance takes {faces}, and --max-faces is {max_faces}"));
    } else if let Some((budget, _)) = budget.filter(|budget| details.output_faces > budget.0) {
        let limited = tolerance.is_finite() || max_edge.is_finite();
        let limits = if limited { "--tol, --max-edge, the features" } else { "the folds of the shape, its features" };
        misses.push(format!("{limits} and the angles take {faces}, which misses --faces {budget}"));
    }
    misses
}

fn poor_angles(remeshing: &Remeshing, details: &RemeshDetails, settings: &Settings) -> Option<String> {
    let poor = remeshing.faces.iter().filter(|face| face.angle < ANGLE && !face.is_wedged).count();
    let cause = spent(details, settings).unwrap_or_else(|| {
        "creases or borders meet at a sharp angle or run close together, or the input is folded".to_owned()
    });
    (poor > 0 && details.angle_p01 < ANGLE)
        .then(|| format!("{poor} of {} faces have an angle under {ANGLE} degrees: {cause}", details.output_faces))
}

/// Says so if no face may be added.
fn spent(details: &RemeshDetails, settings: &Settings) -> Option<String> {
    (details.output_faces + 2 > settings.max_faces).then(|| format!("--max-faces is {}", settings.max_faces))
}

fn crossings(details: &RemeshDetails) -> Option<String> {
    (details.crossing_faces > 0).then(|| {
        let faces = counted(details.crossing_faces, "face");
        format!("{faces} now pass through others, where sheets of the input are much nearer than the tolerance")
    })
}
