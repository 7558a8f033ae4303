//! One input's picture and vertex colours: gathered while its job runs, and written after it.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::json;

use super::picture::{NO_FIELD, Pictures};
use super::report::Report;
use crate::Vec3;
use crate::estimate::Curvatures;
use crate::io::{self, Format, input_label};
use crate::job::{Column, drawing};
use crate::mesh::{Attribute, Mesh, Results};
use crate::picture::{self, Paint, Panel, Scene};
use crate::refine::Level;
use crate::surface::{Cleaned, Rows};
use crate::timing::stage;

/// It does nothing unless a picture or colours were asked for.
pub struct Sketch<'a> {
    options: &'a Pictures,
    input: &'a Path,
    shown: &'a str,
    scene: Scene,
    /// For each row, what `--colors` stands for.
    normals: Vec<Vec3>,
    values: Vec<f64>,
}

impl<'a> Sketch<'a> {
    pub fn new(options: &'a Pictures, input: &'a Path, shown: &'a str) -> Self {
        let scene = Scene { title: input_label(input.file_name().map_or(input, Path::new)), panels: Vec::new() };
        Self { options, input, shown, scene, normals: Vec::new(), values: Vec::new() }
    }

    fn is_wanted(&self) -> bool {
        self.options.path(self.input).is_some() || self.options.colors.is_some()
    }

    pub fn see_normals(&mut self, cleaned: &Cleaned, normals: &[Vec3]) {
        self.see(&cleaned.rows, || drawing::normals_panel(&cleaned.surface, normals));
    }

    pub fn see_curvatures(&mut self, cleaned: &Cleaned, curvatures: &Curvatures) {
        self.see(&cleaned.rows, || drawing::curvature_panel(&cleaned.surface, curvatures));
    }

    fn see(&mut self, rows: &Rows, panel: impl FnOnce() -> Panel) {
        if !self.is_wanted() {
            return;
        }
        let panel = stage("drawing", panel);
        if let Some(name) = &self.options.colors {
            match panel.fields.iter().find(|field| field.name == *name) {
                Some(field) => self.values = rows.means(f64::NAN, |node| field.values[node]),
                None => self.normals = rows.normals(&panel.normals),
            }
        }
        self.scene.panels.push(panel);
    }

    /// Keeps the first level and the latest.
    pub fn see_level(&mut self, level: &Level) {
        if self.is_wanted() {
            self.scene.panels.truncate(1);
            self.scene.panels.push(stage("drawing", || drawing::refinement_panel(level)));
        }
    }

    pub fn see_refined(&mut self, mesh: &Mesh, results: &Results) {
        if let Some(name) = &self.options.colors {
            match results.face_fields.iter().find(|field| field.name == *name) {
                Some(field) => self.values = drawing::at_vertices(mesh, |face| field.values.get(face)),
                None => self.normals = results.normals.iter().flatten().map(|&normal| normal.into()).collect(),
            }
        }
    }

    fn paint(&self, name: &str) -> Result<Paint> {
        let field = self.scene.panels[0].fields.iter().position(|field| field.name == name);
        let other = [(NO_FIELD, Paint::Plain), (Column::Normal.name(), Paint::Normals)]
            .into_iter()
            .find(|other| other.0 == name);
        let paint = field.map(Paint::Field).or(other.map(|other| other.1));
        paint.with_context(|| format!("{}: this method does not compute {name}", input_label(self.input)))
    }

    /// Adds the colours to the results, and writes the picture.
    pub fn finish(self, results: &mut Results, format: Format, report: &mut Report) -> Result<()> {
        let colors = self.options.colors.as_deref().map(|name| self.paint(name)).transpose()?;
        if let Some(path) = self.options.path(self.input) {
            let style = self.options.style(self.paint(self.shown)?);
            stage("drawing", || self.draw(&path, &style))?;
            report.add(json!({ "picture": path.to_string_lossy() }))?;
        }
        match colors {
            Some(Paint::Field(index)) => {
                let scale = self.scene.scale(index, self.options.range);
                results
                    .vertex_fields
                    .push(Attribute::colors(self.values.iter().map(|&value| scale.color(value)).collect()));
                results
                    .vertex_fields
                    .extend((format == Format::Ply).then(|| Attribute::scalar("quality", self.values)));
                report.add(json!({ "color_range": scale.range() }))?;
            }
            Some(_) => results
                .vertex_fields
                .push(Attribute::colors(self.normals.into_iter().map(picture::normal_color).collect())),
            None => {}
        }
        Ok(())
    }

    fn draw(&self, path: &Path, style: &picture::Style) -> Result<()> {
        let bytes = if self.options.is_page() {
            picture::html(&self.scene, style)?.into_bytes()
        } else {
            picture::png(&self.scene, style)?
        };
        Ok(io::write_atomically(path, |sink| sink.write_all(&bytes))?)
    }
}
