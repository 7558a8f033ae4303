//! Meshes from and to files.

use std::path::Path;

use super::image::{ImageSettings, load};
use crate::io::{self, Format, Loaded, ReadError, WriteError};
use crate::mesh::{Mesh, Results};

impl Mesh {
    /// Reads a file in any format that the command line does, gzipped or not. An image gives its surface, as
    /// [`Volume::surface`](crate::Volume::surface) does by default.
    ///
    /// ```
    /// assert_eq!(surfcurv::Mesh::read("data/torus.obj")?.face_count(), 4000);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::read_with_warnings(path).map(|(mesh, _)| mesh)
    }

    /// Like [`Mesh::read`], with warnings on what was skipped or guessed.
    ///
    /// ```
    /// let (_mesh, warnings) = surfcurv::Mesh::read_with_warnings("data/torus.obj")?;
    /// assert!(warnings.is_empty());
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface.
    pub fn read_with_warnings(path: impl AsRef<Path>) -> Result<(Self, Vec<String>), ReadError> {
        Self::read_with(path, &ImageSettings::default())
    }

    /// Like [`Mesh::read_with_warnings`], with settings that apply if the file is an image.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface under these settings.
    pub fn read_with(path: impl AsRef<Path>, image: &ImageSettings) -> Result<(Self, Vec<String>), ReadError> {
        let Loaded { mesh, mut warnings, .. } = load(path.as_ref(), image)?;
        if let Some(imaged) = &mesh.imaged {
            warnings.extend(imaged.image.warnings.iter().cloned().chain(imaged.doubts.iter().map(ToString::to_string)));
        }
        Ok((mesh, warnings))
    }

    /// Writes the mesh, whole or not at all. Returns warnings on what the format could not hold.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("torus.ply");
    /// surfcurv::Mesh::read("data/torus.obj")?.write(path, surfcurv::Format::Ply)?;
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written, or the format is one that is only read.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<String>, WriteError> {
        io::save(path.as_ref(), self, &Results::default(), format, false)
    }
}
