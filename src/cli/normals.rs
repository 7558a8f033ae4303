//! `surfcurv normals`.

use anyhow::{Context, Result};

use super::Status;
use super::batch::{self, Inputs};
use super::declared::Flags;
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::Pictures;
use super::report::Report;
use super::sketch::Sketch;
use super::values::{self, Fields};
use crate::api::shell::{counted, input_label};
use crate::api::{Format, NormalsSettings, Quantity, Survey};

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

    #[command(flatten)]
    settings: Flags<NormalsSettings>,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { pictures, input, .. } = arguments;
    input.start_threads()?;
    arguments.settings(Format::Csv).check()?;
    pictures.check(input, &arguments.output, &[])?;
    let destinations = Destinations::new(input, &arguments.output, "normals", Format::holds_normals)?;
    batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, Quantity::Normal.name())?;
        let destination = destinations.of(path, model.format())?;
        let settings = arguments.settings(destination.format);
        let outcome = sketch.follow(model).run(&settings).with_context(|| input_label(path))?;
        let found = &outcome.report;
        let mut report = Report::new(found, describe(&found.survey, found.details.smoothing))?;
        let mut result = outcome.into();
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
        NormalsSettings { fields, ..self.settings.clone() }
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
