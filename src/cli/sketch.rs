//! One input's picture and vertex colours.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use serde_json::json;

use super::destination::make_folder;
use super::frames;
use super::panels::panel;
use super::picture::{NO_FIELD, Pictures};
use super::report::Report;
use crate::api::shell::{input_label, stage, write_atomically};
use crate::api::{Annotated, Error, ErrorKind, Format, Model, Quantity};
use crate::message::message;
use crate::picture::{self, Paint, Panel, Scene};

/// It does nothing unless a picture or colours were asked for.
pub struct Sketch<'a> {
    options: &'a Pictures,
    input: &'a Path,
    shown: &'a str,
    gallery: Option<&'a Gallery>,
}

/// The panels of inputs that share one picture.
#[derive(Default)]
pub struct Gallery(Mutex<HashMap<PathBuf, Vec<Panel>>>);

impl Gallery {
    /// A failed input has no place in it.
    pub fn draw(self, options: &Pictures, inputs: &[PathBuf], main: &str) -> Result<()> {
        let mut panels = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (shown, panels): (Vec<_>, Vec<_>) = inputs.iter().filter_map(|input| panels.remove_entry(input)).unzip();
        let (Some(first), Some(path)) = (shown.first(), options.path(&inputs[0])) else { return Ok(()) };
        let title = shown.iter().map(|input| file_name(input)).collect::<Vec<_>>().join(", ");
        let scene = Scene { title, panels: vec![picture::gallery(panels.into_iter().flatten().collect())] };
        Sketch::new(&options.for_gallery(), first, main)?.draw(&scene, &path)
    }
}

fn file_name(input: &Path) -> String {
    input_label(input.file_name().map_or(input, Path::new))
}

impl<'a> Sketch<'a> {
    /// Makes the picture's folder, which the output may share. `main` is the field that is shown by default.
    pub fn new(options: &'a Pictures, input: &'a Path, main: &'a str) -> Result<Self> {
        options.path(input).as_deref().and_then(Path::parent).map_or(Ok(()), make_folder)?;
        Ok(Self { options, input, shown: options.show.as_deref().unwrap_or(main), gallery: None })
    }

    /// Leaves the drawing to a gallery, if there is one.
    pub fn in_gallery(self, gallery: Option<&'a Gallery>) -> Self {
        Self { gallery, ..self }
    }

    /// Has the model keep what [`Sketch::finish`] will need.
    pub fn follow(&self, model: Model) -> Model {
        model.keeping_views(self.options.path(self.input).is_some() || self.options.colors.is_some())
    }

    /// Adds the colours to the result, and writes the picture.
    pub fn finish(self, result: &mut Annotated, format: Format, report: &mut Report) -> Result<()> {
        let colored = self.options.colors.as_deref();
        let values = colored.and_then(|name| result.at_vertices(name));
        let normals = colored.filter(|_| values.is_none()).and_then(|_| result.normals());
        let title = file_name(self.input);
        let scene = Scene { title, panels: result.take_views().into_iter().map(panel).collect() };

        let colors = colored.map(|name| self.paint(&scene, name)).transpose()?;
        if let Some(path) = self.options.path(self.input).map(|path| frames::named(&path, "png", &report.survey)) {
            if self.gallery.is_none() {
                stage("drawing", || self.draw(&scene, &path))?;
            }
            report.add(json!({ "picture": path.to_string_lossy() }))?;
        }
        if let (Some(Paint::Field(index)), Some(values)) = (colors, values) {
            let scale = scene.scale(index, self.options.range);
            result.set_colors(values.iter().map(|&value| scale.color(value)).collect())?;
            if format == Format::Ply {
                result.add_vertex_values("quality", 1, values)?;
            }
            report.add(json!({ "color_range": scale.range() }))?;
        } else if let Some(normals) = normals {
            result.set_colors(normals.into_iter().map(picture::normal_color).collect())?;
        }
        if let Some(Gallery(panels)) = self.gallery {
            panels.lock().unwrap_or_else(PoisonError::into_inner).insert(self.input.to_owned(), scene.panels);
        }
        Ok(())
    }

    fn paint(&self, scene: &Scene, name: &str) -> Result<Paint> {
        let field = scene.panels[0].fields.iter().position(|field| field.name == name);
        let other = [(NO_FIELD, Paint::Plain), (Quantity::Normal.name(), Paint::Normals)]
            .into_iter()
            .find(|other| other.0 == name);
        let paint = field.map(Paint::Field).or(other.map(|other| other.1));
        let missing = || Error::new(ErrorKind::Unusable, message!("this method does not compute {name}"));
        paint.ok_or_else(missing).with_context(|| input_label(self.input))
    }

    fn draw(&self, scene: &Scene, path: &Path) -> Result<()> {
        let style = self.options.style(self.paint(scene, self.shown)?, scene.panels.len());
        let bytes = if self.options.is_page() {
            picture::html(scene, &style)?.into_bytes()
        } else {
            picture::png(scene, &style)?
        };
        Ok(write_atomically(path, |sink| sink.write_all(&bytes))?)
    }
}
