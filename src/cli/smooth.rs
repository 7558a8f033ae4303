//! `surfcurv smooth`.

use anyhow::{Context, Result};

use super::batch::{self, Inputs};
use super::declared::Flags;
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::{NO_FIELD, Pictures};
use super::report::Report;
use super::sketch::Sketch;
use super::{Status, normals};
use crate::api::shell::{DISPLACEMENT, figure, input_label};
use crate::api::{Annotated, SmoothDetails, SmoothSettings, Survey};

const EXAMPLES: &str = "\
Examples:
  surfcurv smooth scan.ply                        writes scan.smoothed.ply
  surfcurv smooth scan.ply --smoothing 3          more than its noise calls for
  surfcurv smooth liver.nii.gz -o liver.stl       the smooth surface of a mask

The result has the same vertices in the same order, and the same faces.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    settings: Flags<SmoothSettings>,

    #[command(flatten)]
    output: Output,

    /// Whether to write the normals and each vertex's displacement, where the format holds them, or the bare mesh
    #[arg(long, value_parser = ["all", "none"], default_value = "all")]
    fields: String,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { settings, pictures, input, output, .. } = arguments;
    input.start_threads()?;
    settings.check()?;
    pictures.check(input, output, &[DISPLACEMENT])?;
    let destinations = Destinations::new(input, output, "smoothed", |_| true)?;
    batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, NO_FIELD)?;
        let destination = destinations.of(path, model.format())?;
        let format = destination.format;
        destination.check_holds_mesh()?;
        let smoothed = sketch.follow(model).run(&**settings).with_context(|| input_label(path))?;
        let mut report = Report::new(&smoothed.report, describe(&smoothed.report.survey, &smoothed.report.details))?;
        let mut result = Annotated::from(smoothed);
        let is_bare = arguments.fields == "none";
        if is_bare || !format.holds_vertex_fields() {
            result.clear_vertex_values();
        }
        if is_bare || !format.holds_normals() {
            result.clear_normals();
        }
        sketch.finish(&mut result, format, &mut report)?;
        report.save(destination, &result)
    })
}

fn describe(survey: &Survey, details: &SmoothDetails) -> String {
    if details.moved_max == 0.0 {
        let why = if survey.image.is_some() { "smoothed as far as the image allows" } else { "nothing moved" };
        return format!("{}; {why}; --smoothing or --scale asks for more", normals::describe(survey, None));
    }
    let change = |what: &str, ratio: f64| format!(", {what} {:+.2} %", 100.0 * (ratio - 1.0));
    format!(
        "{}; moved by {} (at most {}){}{}",
        normals::describe(survey, details.smoothing),
        figure(details.moved_rms),
        figure(details.moved_max),
        change("area", details.area_ratio),
        details.volume_ratio.map(|ratio| change("volume", ratio)).unwrap_or_default()
    )
}
