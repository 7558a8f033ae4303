//! All time points of an image, smoothed alike.

use std::path::Path;

use super::{ImageSettings, Loaded};
use crate::error::{Error, require};
use crate::io::{self, Content, Stack};
use crate::message::setting;
use crate::percentiles::median;
use crate::timing::stage;

/// The smoothing length is the median of those that this many evenly spaced frames choose.
const SAMPLED_FRAMES: usize = 5;

/// The time points of an image file, with one smoothing length for all, as `--frame all` takes them.
///
/// Each frame alone would choose a length of its own, and its energies would jump with that. A file without a time axis
/// is a film of one frame.
///
/// ```
/// use surfcurv::{CurvatureSettings, Film, Model, Table};
///
/// let (path, mut table) = ("data/cell.seg.nrrd", Table::default());
/// for frame in Film::open(path, &Default::default())?.frames() {
///     let model = Model::read_with(path, &frame, &Default::default())?;
///     table.add(path, &model.run(&CurvatureSettings::default())?.report);
/// }
/// assert_eq!(table.cells().len(), 2);
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Film {
    settings: ImageSettings,
    count: usize,
}

impl Film {
    /// Counts the frames, and chooses the smoothing length unless the settings have one. Their frame is ignored.
    ///
    /// # Errors
    /// If the file cannot be read, or is standard input.
    pub fn open(path: impl AsRef<Path>, settings: &ImageSettings) -> Result<Self, Error> {
        let path = path.as_ref();
        require!(
            !io::is_standard_stream(path) && !path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()),
            "a stream can be read only once; save it as a file to use {}",
            setting("frame").to("all")
        );
        let count = match stage("reading", || io::load(path, Stack { frame: Some(1), ..settings.stack }))? {
            Content::Image { volume, .. } => volume.frames,
            Content::Mesh(_) => 1,
        };
        let mut film = Self { settings: settings.clone(), count };
        if settings.smoothing_length.is_none() && count > 1 {
            // A frame that fails here, such as an empty one, says so when its turn comes.
            let chosen =
                |frame| Loaded::read(path, &film.frame(frame)).ok()?.mesh.image().map(|image| image.smoothing_length);
            let samples = count.min(SAMPLED_FRAMES);
            let mut lengths: Vec<f64> =
                (0..samples).filter_map(|k| chosen(1 + (2 * k + 1) * count / (2 * samples))).collect();
            if lengths.is_empty() {
                lengths.extend((1..=count).find_map(chosen));
            }
            film.settings.smoothing_length = Some(median(lengths)).filter(|length| length.is_finite());
        }
        Ok(film)
    }

    /// For each frame in turn, the settings that read it.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = ImageSettings> {
        (0..self.count).map(|index| self.frame(index + 1))
    }

    fn frame(&self, frame: usize) -> ImageSettings {
        let stack = Stack { frame: Some(frame), ..self.settings.stack };
        ImageSettings { stack, is_in_film: true, ..self.settings.clone() }
    }
}
