//! `--frame all`: an input becomes a job for each frame, and each frame's files are named after it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::options::Input;
use crate::api::{Film, ImageSettings, Model, Survey};

/// An input, or one frame of it.
pub struct Job<'a> {
    pub path: &'a Path,
    /// Whether no other frame of its input follows.
    pub is_last: bool,
    settings: Option<ImageSettings>,
}

impl<'a> Job<'a> {
    /// A film that cannot be opened is one job, which fails in its turn.
    pub fn all(input: &'a Input) -> Vec<Self> {
        let of_input = |path: &'a PathBuf| match input.has_all_frames().then(|| Film::open(path, &input.image)) {
            Some(Ok(film)) => {
                let left = (0..film.frames().len()).rev();
                film.frames()
                    .zip(left)
                    .map(|(own, left)| Self { path, is_last: left == 0, settings: Some(own) })
                    .collect()
            }
            _ => vec![Self { path, is_last: true, settings: None }],
        };
        input.meshes.iter().flat_map(of_input).collect()
    }

    /// Counted from 1, if it is one of a film.
    pub fn frame(&self) -> Option<usize> {
        self.settings.as_ref()?.stack.frame
    }

    pub fn read(&self, input: &Input) -> Result<Model> {
        if input.has_all_frames() && self.settings.is_none() {
            Film::open(self.path, &input.image)?;
        }
        Ok(Model::read_with(self.path, self.settings.as_ref().unwrap_or(&input.image), &input.cleaning)?)
    }

    /// Adds the frame to an error.
    pub fn in_frame<T>(&self, outcome: Result<T>) -> Result<T> {
        match self.frame() {
            Some(frame) => outcome.with_context(|| format!("frame {frame}")),
            None => outcome,
        }
    }
}

/// `cells.ply` becomes `cells.t07.ply` for a frame of a film. `extension` is that of the file's format, which may have
/// two parts.
pub fn named(path: &Path, extension: &str, survey: &Survey) -> PathBuf {
    let film = survey.image.as_ref().and_then(|image| image.frame.zip(image.frames_of_film));
    let (Some((frame, count)), Some(name)) = (film.filter(|_| !path.starts_with("/dev")), path.file_name()) else {
        return path.to_owned();
    };
    let name = name.to_string_lossy();
    let unpacked = name.strip_suffix(".gz").unwrap_or(&name);
    let stem = unpacked.strip_suffix(&format!(".{extension}"));
    let stem = stem.or_else(|| Some(unpacked.rsplit_once('.')?.0)).unwrap_or(unpacked);
    path.with_file_name(format!("{stem}.t{frame:0digits$}{}", &name[stem.len()..], digits = count.to_string().len()))
}
