//! `surfcurv normals`.

use anyhow::{Context, Result};

use super::Status;
use super::batch::{self, Inputs};
use super::common::Common;
use super::destination::Destinations;
use super::options::Output;
use super::report::Report;
use super::sketch::Sketch;
use super::values::{self, Fields};
use crate::api::shell::input_label;
use crate::api::words::counted;
use crate::api::{Format, NormalsMethod, NormalsSettings, Quantity, Survey};

const EXAMPLES: &str = "\
Examples:
  surfcurv normals mesh.obj                  writes mesh.normals.obj
  surfcurv normals part.stl -o part.glb      with a normal for each side of a crease
  surfcurv normals scans/*.ply -o smooth/    a batch
  gunzip < scan.obj.gz | surfcurv normals - -o - --format csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,

    /// What to write: all, or some of normal, area and flags [default: all for CSV, otherwise normal,flags]
    #[arg(long, value_name = "A,B|all", value_parser = values::fields)]
    fields: Option<Fields>,

    /// The estimator
    #[arg(long, value_parser = values::choice::<NormalsMethod>(), default_value = "fem", help_heading = "Method")]
    method: NormalsMethod,

    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Common { pictures, input, .. } = &arguments.common;
    input.start_threads()?;
    arguments.settings(Format::Csv).check()?;
    pictures.check(input, &arguments.output, &[])?;
    let destinations = Destinations::new(input, &arguments.output, "normals", Format::holds_normals)?;
    batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, Quantity::Normal.name())?;
        let destination = destinations.of(path, model.format())?;
        let settings = arguments.settings(destination.format);
        let estimate = sketch.follow(model).normals(&settings).with_context(|| input_label(path))?;
        let found = &estimate.report;
        let mut report = Report::new(found, describe(&found.survey, found.details.smoothing))?;
        let mut result = estimate.into();
        sketch.finish(&mut result, destination.format, &mut report)?;
        report.save(destination, &result)
    })
}

impl Arguments {
    fn settings(&self, format: Format) -> NormalsSettings {
        let fields = match (&self.fields, format) {
            (Some(Fields::Named(named)), _) => named.clone(),
            (Some(Fields::All), _) | (None, Format::Csv) => Quantity::WITHOUT_CURVATURE.to_vec(),
            (None, _) if format.holds_vertex_fields() => NormalsSettings::default().fields,
            (None, _) => vec![Quantity::Normal],
        };
        NormalsSettings { method: self.method, tuning: self.common.tuning.settings(), fields }
    }
}

/// "2930 vertices, 12 crease edges, smoothing 0.42".
pub fn describe(survey: &Survey, smoothing: Option<f64>) -> String {
    let creases = Some(survey.defects.crease_edges).filter(|&count| count > 0);
    let parts = [
        survey.image.as_ref().map(ToString::to_string),
        Some(counted(survey.vertices, "vertex")),
        creases.map(|count| counted(count, "crease edge")),
        smoothing.map(|smoothing| format!("smoothing {smoothing:.2}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// What a summary adds if the file's own normals were passed over.
pub fn unused(survey: &Survey, are_used: bool) -> &'static str {
    if survey.has_normals && !are_used { "; its own normals were not used (see --method given)" } else { "" }
}
