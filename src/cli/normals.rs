//! `surfcurv normals`.

use anyhow::{Context, Result};
use serde_json::json;

use super::batch::{self, Inputs, Task};
use super::destination::Destinations;
use super::methods::NormalsMethod;
use super::options::{Common, Output};
use super::report::Report;
use super::values::{self, Fields};
use super::{Status, misuse};
use crate::estimate::Effort;
use crate::io::{Format, input_label};
use crate::job::{Column, NormalsJob, Outcome, counted};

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
    #[arg(long, value_enum, default_value = "fem", help_heading = "Method")]
    method: NormalsMethod,

    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Common { tuning, pictures, input } = &arguments.common;
    input.start_threads()?;
    let method = tuning.normals(arguments.method)?;
    if let Some(Fields::Named(columns)) = &arguments.fields
        && let Some(column) = columns.iter().find(|column| !Column::WITHOUT_CURVATURE.contains(column))
    {
        misuse!("{} is computed by `surfcurv curvature`", column.name());
    }
    pictures.check(input, &arguments.output, &[])?;
    let destinations = Destinations::new(input, &arguments.output, "normals", Format::holds_normals)?;
    batch::run(input, Inputs::SideBySide, |Task { path, format, model, mut report }| {
        let mut sketch = pictures.sketch(path, Column::Normal.name())?;
        let destination = destinations.of(path, format)?;
        let mut columns = Column::WITHOUT_CURVATURE.to_vec();
        match &arguments.fields {
            Some(Fields::Named(named)) => columns.retain(|column| named.contains(column)),
            None if !destination.format.holds_vertex_fields() => columns.truncate(1),
            None if destination.format != Format::Csv => columns.retain(|column| Column::USUAL.contains(column)),
            _ => {}
        }
        let job = NormalsJob { method, columns: &columns };
        let Outcome { mesh, mut results, details } = job
            .run(model, |cleaned, normals| sketch.see_normals(cleaned, normals))
            .with_context(|| input_label(path))?;
        sketch.finish(&mut results, destination.format, &mut report)?;
        report.summary = describe(&report, &details);
        report.add(json!({ "method": arguments.method }))?;
        report.doubts.extend(details.doubt.clone());
        report.add(details)?;
        report.save(destination, &mesh, &results)
    })
}

/// "2930 vertices, 12 crease edges, smoothing 0.42".
pub fn describe(report: &Report, effort: &Effort) -> String {
    let creases = Some(report.survey.defects.crease_edges).filter(|&count| count > 0);
    let parts = [
        Some(counted(report.survey.vertices, "vertex")),
        creases.map(|count| counted(count, "crease edge")),
        effort.smoothing.map(|smoothing| format!("smoothing {smoothing:.2}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
