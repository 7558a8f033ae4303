//! A mesh with results on it, ready to be written.

use std::path::Path;
use std::sync::Arc;

use super::view::{DISPLACEMENT, View};
use crate::Vec3;
use crate::error::{Error, require};
use crate::io::{self, Format, WriteError};
use crate::mesh::{Attribute, Mesh, Results, Role, Values};
use crate::timing::stage;
use crate::warning::Warning;

/// A mesh with values on it. Every result converts into one, and is written as the command would write it.
///
/// ```
/// use surfcurv::{Annotated, CurvatureSettings, Encoding, Format, Model};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("torus.vtp");
/// let outcome = Model::read("data/torus.obj", &Default::default())?.run(&CurvatureSettings::default())?;
/// let heights = outcome.mesh.positions().iter().map(|position| position[2]).collect();
/// let mut annotated = Annotated::from(outcome);
/// annotated.add_vertex_values("height", 1, heights)?;
/// let warnings = annotated.save(path, Format::Vtp, Encoding::Binary)?;
/// assert!(warnings.is_empty());
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Annotated {
    pub(super) mesh: Arc<Mesh>,
    pub(super) results: Results,
    pub(super) views: Vec<View>,
}

/// Which form to write, where a format has both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    /// Smaller and faster.
    #[default]
    Binary,
    /// Readable in an editor.
    Text,
}

impl From<Mesh> for Annotated {
    fn from(mesh: Mesh) -> Self {
        Self { mesh: Arc::new(mesh), results: Results::default(), views: Vec::new() }
    }
}

impl Annotated {
    /// The mesh without the values.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Adds `width` numbers for each vertex, row after row. They replace any values of that name.
    ///
    /// # Errors
    /// If there are too many or too few.
    pub fn add_vertex_values(&mut self, name: &str, width: usize, values: Vec<f64>) -> Result<(), Error> {
        self.check_rows(name, width, values.len())?;
        self.add(Attribute::new(name, Role::Plain, width, Values::F64(values)));
        Ok(())
    }

    /// Gives each vertex a normal.
    ///
    /// # Errors
    /// If there are too many or too few.
    pub fn set_normals(&mut self, normals: Vec<[f64; 3]>) -> Result<(), Error> {
        self.check_rows("normals", 3, 3 * normals.len())?;
        (self.results.normals, self.results.side_normals) = (Some(normals), None);
        Ok(())
    }

    /// Gives each vertex a colour, as red, green and blue.
    ///
    /// # Errors
    /// If there are too many or too few.
    pub fn set_colors(&mut self, colors: Vec<[u8; 3]>) -> Result<(), Error> {
        self.check_rows("colours", 3, 3 * colors.len())?;
        self.add(Attribute::colors(colors));
        Ok(())
    }

    /// Writes a file whole or not at all, gzipped if its name ends in `.gz`; or standard output for `-`. Returns
    /// warnings on what the format could not hold.
    ///
    /// # Errors
    /// If the file cannot be written, or the format is one that is only read.
    pub fn save(&self, path: impl AsRef<Path>, format: Format, encoding: Encoding) -> Result<Vec<Warning>, WriteError> {
        stage("writing", || io::save(path.as_ref(), &self.mesh, &self.results, format, encoding == Encoding::Text))
    }

    fn check_rows(&self, name: &str, width: usize, count: usize) -> Result<(), Error> {
        let vertices = self.mesh.positions.len();
        require!(
            width > 0 && Some(count) == width.checked_mul(vertices),
            "{name} has {count} numbers, but there are {vertices} vertices and each needs {}",
            width.max(1)
        );
        Ok(())
    }

    fn add(&mut self, field: Attribute) {
        self.results.vertex_fields.retain(|old| old.name != field.name);
        self.results.vertex_fields.push(field);
    }

    /// The mesh before and after, or just the one. There are none unless the model kept them.
    pub(crate) fn take_views(&mut self) -> Vec<View> {
        std::mem::take(&mut self.views)
    }

    /// A field at each vertex, whether or not it is to be written: the mean over the vertex's sides or faces.
    pub(crate) fn at_vertices(&self, name: &str) -> Option<Vec<f64>> {
        if let Some(field) = self.results.face_fields.iter().find(|field| field.name == name) {
            return Some(face_means(&self.mesh, |face| field.values.get(face)));
        }
        let view = self.views.last()?;
        let curvature = view.scalars.iter().find(|(quantity, _)| quantity.name() == name).map(|(_, values)| values);
        let values = curvature.or((name == DISPLACEMENT).then_some(&view.displacements))?;
        Some(view.rows.as_ref()?.means(f64::NAN, |node| values[node]))
    }

    /// The normal at each vertex, whether or not it is to be written.
    pub(crate) fn normals(&self) -> Option<Vec<Vec3>> {
        let written = self.results.normals.clone().map(bytemuck::cast_vec);
        written.or_else(|| self.views.last().and_then(|view| Some(view.rows.as_ref()?.normals(&view.normals))))
    }

    pub(crate) fn clear_vertex_values(&mut self) {
        self.results.vertex_fields.clear();
    }

    pub(crate) fn add_face_values(&mut self, name: &str, values: Vec<f64>) {
        self.results.face_fields.push(Attribute::scalar(name, values));
    }

    pub(crate) fn retain_face_values(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.results.face_fields.retain(|field| is_kept(&field.name));
    }

    /// Takes away the computed normals, and those that the mesh came with.
    pub(crate) fn clear_normals(&mut self) {
        (self.results.normals, self.results.side_normals) = (None, None);
        Arc::make_mut(&mut self.mesh).clear_normals();
    }
}

/// For each vertex, the mean of its faces' values, or NaN if it has none.
fn face_means(mesh: &Mesh, at_faces: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); mesh.positions.len()];
    for (face, corners) in mesh.polygons.iter().enumerate() {
        for &vertex in corners {
            let (total, count) = sums[vertex as usize];
            sums[vertex as usize] = (total + at_faces(face), count + 1.0);
        }
    }
    sums.into_iter().map(|(total, count)| total / count).collect()
}
