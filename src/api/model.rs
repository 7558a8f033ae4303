//! A mesh that has been cleaned, which is what every command starts from.

use std::fmt;
use std::path::Path;

use super::error::{Error, require};
use super::image::{self, ImageSettings};
use super::length::Length;
use super::report::Report;
use super::survey::Survey;
use crate::geometry::Bounds;
use crate::io::{Format, Loaded};
use crate::mesh::Mesh;
use crate::parallel::pick;
use crate::surface::{self, Cleaned, Creases, Orient};

/// How a mesh is made into a surface.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Cleaning {
    /// The edges that stay sharp.
    pub creases: Creases,
    /// Which side is out.
    pub orient: Orient,
    /// Open edges within this distance are stitched, besides those within 1 % of their length.
    pub weld: Option<Length>,
}

impl Cleaning {
    /// Checks the settings, as [`Model::new`] does first.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn check(&self) -> Result<(), Error> {
        if let Creases::Above(degrees) = self.creases {
            require!((0.0..=180.0).contains(&degrees), "--creases must be from 0 to 180 degrees, not {degrees}");
        }
        self.weld.map_or(Ok(()), |weld| weld.check_positive("--weld"))
    }
}

/// A mesh, and the clean surface that it stands for: repaired, wound outward and cut along its creases.
///
/// Calls that return a mesh consume the model, so that a large one is never copied. Clone it to make several.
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
    pub(super) mesh: Mesh,
    pub(super) cleaning: surface::Cleaning,
    pub(super) cleaned: Cleaned,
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
    pub fn new(mut mesh: Mesh, cleaning: &Cleaning) -> Result<Self, Error> {
        cleaning.check()?;
        let weld = cleaning.weld.map_or(0.0, |weld| weld.of(|| diagonal(&mesh)));
        let mut settings =
            surface::Cleaning { creases: cleaning.creases, orient: cleaning.orient, weld, keeps_borders: false };
        if mesh.imaged.is_some() {
            settings = image::cleaning(&mut mesh, settings);
        }
        let triangles = mesh.triangles();
        let mut cleaned = surface::clean(mesh.points(), &triangles[..triangles.len() - mesh.cut_faces()], settings)?;
        if let Some(imaged) = mesh.imaged.as_ref().filter(|imaged| !imaged.smoothing.is_empty()) {
            cleaned.surface.known_smoothing = Some(pick(&imaged.smoothing, &cleaned.surface.rows));
        }
        let (vertices, faces) = (mesh.positions.len(), triangles.len());
        drop(triangles);
        let (image, has_normals) = (mesh.image().cloned(), mesh.has_normals());
        let survey =
            Survey { vertices, faces, area: cleaned.area, has_normals, defects: cleaned.defects.clone(), image };
        let mut report = Report { warnings: survey.warnings(cleaning.orient), survey, details: (), doubts: Vec::new() };
        if let Some(imaged) = &mesh.imaged {
            report.warnings.extend(imaged.image.warnings.iter().cloned());
            report.add_doubts(imaged.doubts.iter().cloned());
        }
        report.add_doubts(cleaned.doubts.iter().cloned());
        Ok(Self { mesh, cleaning: settings, cleaned, report, format: None, keeps_views: false })
    }

    /// Reads a file, or standard input for `-`, and cleans its mesh. The reader's warnings go into the report.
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
        let Loaded { mesh, format, warnings } = image::load(path, image)?;
        let mut model = Self::new(mesh, cleaning).map_err(|error| error.in_file(path))?;
        model.report.warnings.splice(..0, warnings);
        Ok(Self { format: Some(format), ..model })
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

    /// For calls that make a new mesh, which lacks the caps of an image's surface.
    pub(super) fn open_cuts(&self) -> Option<String> {
        (self.mesh.cut_faces() > 0).then(|| "the result is open where the image's edge cuts it".to_owned())
    }

    pub(crate) fn keeping_views(self, keeps_views: bool) -> Self {
        Self { keeps_views, ..self }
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

/// Of the box around the vertices that faces use.
fn diagonal(mesh: &Mesh) -> f64 {
    mesh.corners().iter().map(|&vertex| mesh.points()[vertex as usize]).collect::<Bounds>().size().norm()
}
