//! Meshes and labels from files, bytes and readers.

use std::io::Read;
use std::path::Path;

use super::{ImageSettings, largest, walls};
use crate::error::{Error, ErrorKind};
use crate::io::{self, Content, Format, Loaded, ReadError, Stack, WriteError};
use crate::mesh::{Labels, Mesh, NoLabels};
use crate::message::{message, setting};
use crate::timing::stage;
use crate::volume::Selection;
use crate::warning::{Warning, in_words, warning};

impl Loaded {
    /// Reads a file in any format that the command does, gzipped or not, or standard input for `-`. The settings apply
    /// if it is an image.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface under these settings.
    pub fn read(path: impl AsRef<Path>, image: &ImageSettings) -> Result<Self, ReadError> {
        let path = path.as_ref();
        Self::from_content(stage("reading", || io::load(path, one_frame(path, image)?))?, path, image)
    }

    /// Like [`Loaded::read`], for the content of a file. `name` stands for it in errors, and its extension settles a
    /// format that the content leaves open. No file is opened, not even one that the content refers to.
    ///
    /// ```
    /// let bytes = std::fs::read("data/cell.seg.nrrd").unwrap();
    /// let loaded = surfcurv::Loaded::from_bytes(bytes, "upload", &Default::default())?;
    /// let model = surfcurv::Model::from_loaded(loaded, &Default::default())?;
    /// assert_eq!(model.format(), Some(surfcurv::Format::Nrrd));
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes hold no valid surface under these settings.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, name: &str, image: &ImageSettings) -> Result<Self, ReadError> {
        let name = Path::new(name);
        Self::from_content(
            stage("reading", || io::load_bytes(bytes.into(), name, one_frame(name, image)?))?,
            name,
            image,
        )
    }

    /// Like [`Loaded::from_bytes`], for all that a reader gives.
    ///
    /// # Errors
    /// Those of [`Loaded::from_bytes`], and of the reader.
    pub fn from_reader(reader: impl Read, name: &str, image: &ImageSettings) -> Result<Self, ReadError> {
        Self::from_bytes(io::read_to_end(reader, Path::new(name))?, name, image)
    }

    fn from_content(content: Content, name: &Path, image: &ImageSettings) -> Result<Self, ReadError> {
        let failed = |cause: Error| ReadError::caused_by(name, cause.message().clone(), cause);
        match content {
            Content::Mesh(_) if image.mid_surface => {
                let cause = message!(
                    "this is a mesh, and only the labels of an image have a middle; leave out {}",
                    setting("mid_surface")
                );
                Err(ReadError::caused_by(name, cause.clone(), Error::new(ErrorKind::Unusable, cause)))
            }
            Content::Mesh(_) if image.interfaces => Err(failed(walls::without_labels("interfaces", false))),
            Content::Mesh(mut loaded) => {
                image.largest.map_or(Ok(()), |count| largest::keep(&mut loaded.mesh, count)).map_err(failed)?;
                loaded.warnings.extend(ignored(image));
                Ok(loaded)
            }
            Content::Image { volume, format, warnings } => {
                Ok(Self { mesh: volume.surface(image).map_err(failed)?, format, warnings })
            }
        }
    }
}

fn one_frame(name: &Path, image: &ImageSettings) -> Result<Stack, ReadError> {
    if image.stack.frame != Some(Stack::ALL_FRAMES) {
        return Ok(image.stack);
    }
    let cause =
        message!("{} gives several surfaces, and needs a file that is opened as a film", setting("frame").to("all"));
    Err(ReadError::caused_by(name, cause.clone(), Error::new(ErrorKind::InvalidSetting, cause)))
}

/// A warning if settings for images were given for a mesh.
fn ignored(image: &ImageSettings) -> Option<Warning> {
    let [label, level, spacing, frame, channel] = ["label", "level", "spacing", "frame", "channel"].map(setting);
    let ignored = warning!(
        IgnoredSetting,
        "{}, {}, {}, {} and {} are for images, and this is a mesh",
        label,
        level,
        spacing,
        frame,
        channel
    );
    match image.selection {
        Selection::Labels(_) => {
            Some(warning!(IgnoredSetting, "{}; {} gives it regions", ignored.message, setting("labels")))
        }
        _ if image.smoothing_length.is_some() => Some(warning!(
            IgnoredSetting,
            "{} is for images, and this is a mesh; use {}",
            setting("smoothing_length"),
            setting("scale")
        )),
        _ => (*image
            != ImageSettings { is_flipped: image.is_flipped, largest: image.largest, ..ImageSettings::default() })
        .then_some(ignored),
    }
}

impl Mesh {
    /// An array of integers on the vertices or the faces, as labels. The surface of a label image has `label`.
    ///
    /// ```
    /// let labels = surfcurv::Mesh::read("data/cell.seg.nrrd")?.labels("label")?;
    /// assert_eq!(labels.names[&2], "vesicle");
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such array, or its values are not integers.
    pub fn labels(&self, name: &str) -> Result<Labels, Error> {
        self.find_labels(name).map_err(|cause| {
            let message = match cause {
                NoLabels::NoSuchArray(known) if known.is_empty() => {
                    message!("the mesh has no array `{name}`; it has none")
                }
                NoLabels::NoSuchArray(known) => message!("the mesh has no array `{name}`; it has {}", known.join(", ")),
                NoLabels::NotIntegers => message!("the array `{name}` holds numbers that are not whole"),
            };
            Error::new(ErrorKind::Unusable, message.map_text(io::printable))
        })
    }

    /// Reads a file in any format that the command does, gzipped or not. An image gives its surface. [`Loaded`] has
    /// the reader's warnings too.
    ///
    /// ```
    /// assert_eq!(surfcurv::Mesh::read("data/torus.obj")?.face_count(), 4000);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Loaded::read(path, &ImageSettings::default()).map(|loaded| loaded.mesh)
    }

    /// Like [`Mesh::read`], for the content of a file.
    ///
    /// ```
    /// let mesh = surfcurv::Mesh::from_bytes("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
    /// assert_eq!(mesh.face_count(), 1);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes hold no valid surface.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self, ReadError> {
        Loaded::from_bytes(bytes, "the data", &ImageSettings::default()).map(|loaded| loaded.mesh)
    }

    /// Like [`Mesh::read`], for all that a reader gives.
    ///
    /// # Errors
    /// If the reader fails, or gives no valid surface.
    pub fn from_reader(reader: impl Read) -> Result<Self, ReadError> {
        Loaded::from_reader(reader, "the data", &ImageSettings::default()).map(|loaded| loaded.mesh)
    }

    /// Writes the mesh, whole or not at all. Returns warnings on what the format could not hold, in words;
    /// [`Annotated::save`](crate::Annotated::save) gives their kinds.
    ///
    /// # Errors
    /// If the file cannot be written, or the format is one that is only read.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<String>, WriteError> {
        io::save(path.as_ref(), self, &Default::default(), format, false).map(|warnings| in_words(&warnings))
    }
}

impl Labels {
    /// Reads a FreeSurfer `.annot` or `.label` file or a GIFTI label file, for the vertices of a mesh.
    ///
    /// # Errors
    /// If the file cannot be read, or is for another number of vertices.
    pub fn read(path: impl AsRef<Path>, mesh: &Mesh) -> Result<Self, ReadError> {
        io::load_labels(path.as_ref(), mesh)
    }
}
