//! A mesh that has been cleaned, which is what every command starts from.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::options::{Settings, option, settings};
use super::view::View;
use super::{ImageSettings, Length, Loaded, Report, Survey, image, walls};
use crate::Vec3;
use crate::choice::choice;
use crate::error::Error;
use crate::geometry::Bounds;
use crate::io::Format;
use crate::mesh::Mesh;
use crate::message::setting;
use crate::parallel::pick;
use crate::surface::{self, Cleaned, Corners, Creases, Orient, Recognition};
use crate::timing::stage;
use crate::warning::{Warning, warning};

choice! {
    /// Where the normals of a surface come from.
    pub enum NormalsSource {
        /// From the positions alone.
        Estimated = "estimated",
        /// The mesh's own: creases are where they are split, and the default method keeps them.
        Given = "given",
    }
}

settings! {
    /// How a mesh is made into a surface.
    pub struct Cleaning {
        /// Edges that stay sharp: auto, none, or all that bend by more than so many degrees.
        pub creases: Creases = Creases::Auto
            => option("creases").shown_as("auto|none|DEGREES").between(0, 180).under("Cleaning"),
        /// Which side is out.
        pub orient: Orient = Orient::Auto => option("orient").under("Cleaning"),
        /// Stitch open edges that lie within this distance, besides those within 1 % of their length.
        pub weld: Option<Length> = None => option("weld").shown_as("LENGTH").above_zero().under("Cleaning"),
        /// Whether to follow the normals that the mesh came with.
        pub normals: NormalsSource = NormalsSource::Estimated => option("normals").under("Cleaning"),
        /// The planes, cylinders, cones, spheres and tori of a CAD export: auto, none, or auto with prisms taken as
        /// round if their sides turn by at most so many degrees.
        pub patches: Recognition = Recognition::Auto
            => option("patches").shown_as("auto|none|DEGREES").between(0, 90).under("Cleaning"),
    }
}

impl Settings for Cleaning {}

/// A mesh, and the clean surface that it stands for: repaired, wound outward and cut along its creases.
///
/// ```
/// use surfcurv::{Cleaning, Creases, Mesh, Model};
///
/// let mut cleaning = Cleaning::default();
/// cleaning.creases = Creases::None;
/// let model = Model::new(Mesh::read("data/torus.obj")?, &cleaning)?;
/// assert_eq!(model.report().survey.defects.components, 1);
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(super) mesh: Arc<Mesh>,
    pub(super) cleaning: surface::Cleaning,
    pub(super) cleaned: Cleaned,
    /// The mesh's own normals at the nodes, if they are followed.
    pub(super) given: Option<Vec<Vec3>>,
    pub(super) report: Report<()>,
    pub(super) format: Option<Format>,
    /// Whether results come with what a picture needs.
    pub(super) keeps_views: bool,
}

impl Model {
    /// Cleans a mesh.
    ///
    /// # Errors
    /// If a setting is invalid, no face has area, or the mesh's size is extreme.
    pub fn new(mut mesh: Mesh, asked: &Cleaning) -> Result<Self, Error> {
        asked.check()?;
        let weld = asked.weld.map_or(0.0, |weld| weld.of(|| diagonal(&mesh)));
        let mut cleaning = surface::Cleaning {
            creases: asked.creases,
            patches: asked.patches,
            orient: asked.orient,
            weld,
            keeps_borders: false,
        };
        if mesh.image().is_some() {
            cleaning = image::cleaning(&mut mesh, cleaning);
        }
        let triangles = mesh.triangles();
        let cleaned = clean(&mesh, &triangles, cleaning, None)?;
        let survey = Survey::new(&mesh, triangles.len(), &cleaned);
        drop(triangles);

        let mut report = Report::new(survey.clone(), (), survey.warnings(asked.orient));
        report.warn(mesh.image_warnings().iter().cloned());
        report.warn(cleaned.doubts.iter().cloned());
        let model =
            Self { mesh: Arc::new(mesh), cleaning, cleaned, given: None, report, format: None, keeps_views: false };
        match asked.normals {
            NormalsSource::Estimated => Ok(model),
            NormalsSource::Given => model.following_given_normals(setting("normals").to("given")),
        }
    }

    /// Cleans a mesh that has been read. The reader's warnings go into the report.
    ///
    /// # Errors
    /// Those of [`Model::new`].
    pub fn from_loaded(Loaded { mesh, format, warnings }: Loaded, cleaning: &Cleaning) -> Result<Self, Error> {
        let model = Self::new(mesh, cleaning)?;
        let Report { survey, typed_warnings, .. } = model.report;
        let report = Report::new(survey, (), warnings.into_iter().chain(typed_warnings));
        Ok(Self { format: Some(format), report, ..model })
    }

    /// Reads a file, or standard input for `-`, and cleans its mesh.
    ///
    /// ```
    /// let model = surfcurv::Model::read("data/torus.obj", &Default::default())?;
    /// assert_eq!(model.format(), Some(surfcurv::Format::Obj));
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Mesh::read`] and [`Model::new`].
    pub fn read(path: impl AsRef<Path>, cleaning: &Cleaning) -> Result<Self, Error> {
        Self::read_with(path, &ImageSettings::default(), cleaning)
    }

    /// Like [`Model::read`], with settings that apply if the file is an image.
    ///
    /// ```
    /// let mut image = surfcurv::ImageSettings::default();
    /// image.selection = surfcurv::Selection::Labels(vec!["vesicle".to_owned()]);
    /// let model = surfcurv::Model::read_with("data/cell.seg.nrrd", &image, &Default::default())?;
    /// assert_eq!(model.info().details.euler_number, 2);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Model::read`] and [`Volume::surface`](crate::Volume::surface).
    pub fn read_with(path: impl AsRef<Path>, image: &ImageSettings, cleaning: &Cleaning) -> Result<Self, Error> {
        image.check()?;
        let path = path.as_ref();
        let image = ImageSettings { is_flipped: cleaning.orient == Orient::Flip, ..image.clone() };
        Self::from_loaded(Loaded::read(path, &image)?, cleaning).map_err(|error| error.in_file(path))
    }

    /// The mesh as it was given.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The format of the file that it was read from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// What reading and cleaning found. The report of every call begins with this.
    pub fn report(&self) -> &Report<()> {
        &self.report
    }

    /// The start of a command's report, which so passes on every warning of reading and cleaning.
    pub(super) fn report_with<D>(&self, details: D) -> Report<D> {
        self.report.with(details)
    }

    /// For commands that make a new mesh, which lacks the caps of an image's surface.
    pub(super) fn open_cuts(&self) -> Option<Warning> {
        self.mesh.is_capped().then(|| warning!(OpenResult, "the result is open where the image's edge cuts it"))
    }

    pub(crate) fn keeping_views(self, keeps_views: bool) -> Self {
        Self { keeps_views, ..self }
    }

    /// What a picture needs, if one was asked for.
    pub(super) fn views(&self, draw: impl FnOnce() -> Vec<View>) -> Vec<View> {
        if self.keeps_views { stage("drawing", draw) } else { Vec::new() }
    }

    /// A length in the mesh's unit, where a percentage is of the bounding box's diagonal.
    pub(super) fn length(&self, length: Length) -> f64 {
        length.of(|| diagonal(&self.mesh))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model").field("report", &self.report).finish_non_exhaustive()
    }
}

/// The surface of a mesh's `triangles` without their caps, with what the mesh's provenance knows of its smoothness.
/// `given` are its own normals on an earlier cleaning, if the creases are to follow them.
pub(super) fn clean(
    mesh: &Mesh,
    triangles: &[[u32; 3]],
    cleaning: surface::Cleaning,
    given: Option<&Corners>,
) -> Result<Cleaned, Error> {
    let own = mesh.provenance.without_caps(triangles);
    let mut cleaned = match given {
        Some(corners) => surface::clean_along(mesh.points(), own, cleaning, corners)?,
        None if cleaning.creases == Creases::Auto && !mesh.provenance.neighbours.is_empty() => {
            walls::clean_between_junctions(mesh, own, cleaning)?
        }
        None => surface::clean(mesh.points(), own, cleaning)?,
    };
    let lengths = &mesh.provenance.smoothing_lengths;
    if !lengths.is_empty() {
        cleaned.surface.known_smoothing = Some(pick(lengths, &cleaned.surface.rows));
    }
    Ok(cleaned)
}

/// Of the box around the vertices that faces use.
fn diagonal(mesh: &Mesh) -> f64 {
    mesh.corners().iter().map(|&vertex| mesh.points()[vertex as usize]).collect::<Bounds>().size().norm()
}
