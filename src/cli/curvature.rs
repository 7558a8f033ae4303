//! `surfcurv curvature`.

use anyhow::{Context, Result};
use serde_json::json;

use super::batch::{self, Inputs, Task};
use super::destination::Destinations;
use super::methods::CurvatureMethod;
use super::options::{Common, Output};
use super::report::figure;
use super::values::{self, Fields};
use super::{Status, misuse, normals};
use crate::io::{Format, input_label};
use crate::job::{Column, CurvatureJob, Outcome, Regions, Summary};

const EXAMPLES: &str = "\
Examples:
  surfcurv curvature scan.ply                       writes scan.curvature.ply
  surfcurv curvature part.stl -o part.csv           every field, one row for each vertex
  surfcurv curvature lh.white -o lh.H.curv          H as a FreeSurfer overlay; its own curv has the opposite sign
  surfcurv curvature tooth.ply --scale 0.2 --exclude-border 0.5 --json | jq .integrals.dirichlet

A sphere of radius R has mean_curvature = k1 = k2 = 1/R.";

/// The summary lists this many components. The JSON report has them all.
const LISTED_COMPONENTS: usize = 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,

    /// What to write [default: all for CSV, otherwise normal,mean_curvature,gauss_curvature,k1,k2,flags]
    ///
    /// The other fields are d1 and d2 (principal directions), shape_index, curvedness, h (the mean curvature vector)
    /// and area.
    #[arg(long, value_name = "A,B|all", value_parser = values::fields)]
    fields: Option<Fields>,

    /// Add mean_curvature_error, an estimate of the error at each vertex
    #[arg(long)]
    uncertainty: bool,

    /// Leave a strip this wide along the border out of the integrals and statistics
    #[arg(long, value_name = "LENGTH", value_parser = values::not_negative)]
    exclude_border: Option<f64>,

    /// Also report the integrals and statistics of each connected part
    #[arg(long)]
    by_component: bool,

    /// The estimator
    #[arg(long, value_enum, default_value = "fem", help_heading = "Method")]
    method: CurvatureMethod,

    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Common { tuning, pictures, input } = &arguments.common;
    input.start_threads()?;
    let method = tuning.curvature(arguments.method)?;
    let estimates_errors = matches!(arguments.method, CurvatureMethod::Fem | CurvatureMethod::Best);
    if arguments.columns(Format::Csv).contains(&Column::MeanError) && !estimates_errors {
        misuse!("--uncertainty needs --method fem or best");
    }
    let regions = Regions { margin: arguments.exclude_border, by_component: arguments.by_component };
    let scalars = Column::SCALARS
        .into_iter()
        .filter(|&column| column != Column::MeanError || arguments.columns(Format::Csv).contains(&column));
    pictures.check(input, &arguments.output, &scalars.map(Column::name).collect::<Vec<_>>())?;
    let destinations = Destinations::new(input, &arguments.output, "curvature", Format::holds_vertex_fields)?;
    batch::run(input, Inputs::SideBySide, |Task { path, format, model, mut report }| {
        let mut sketch = pictures.sketch(path, Column::Mean.name())?;
        let destination = destinations.of(path, format)?;
        let directions = pictures.is_page();
        let job = CurvatureJob { method, columns: &arguments.columns(destination.format), regions, directions };
        let Outcome { mesh, mut results, details } = job
            .run(model, |cleaned, curvatures| sketch.see_curvatures(cleaned, curvatures))
            .with_context(|| input_label(path))?;
        sketch.finish(&mut results, destination.format, &mut report)?;
        if let Some(Fields::Named(named)) = &arguments.fields {
            let is_written = |column: &&Column| {
                **column == Column::Normal || results.vertex_fields.iter().any(|field| field.name == column.name())
            };
            let missing = named.iter().filter(|column| !is_written(column));
            report.warnings.extend(missing.map(|column| format!("this method does not compute {}", column.name())));
        }
        if details.summary.measured_area == 0.0 {
            report.warnings.push("--exclude-border leaves nothing to measure".to_owned());
        }

        report.summary = format!("{}; {}", normals::describe(&report, &details.effort), describe(&details.summary));
        for (index, part) in details.by_component.iter().flatten().enumerate().take(LISTED_COMPONENTS) {
            report.summary +=
                &format!("\n  component {index}: area {}, {}", figure(part.measured_area), describe(part));
        }
        report.add(json!({ "method": arguments.method }))?;
        report.doubts.extend(details.effort.doubt.clone());
        report.add(details)?;
        report.save(destination, &mesh, &results)
    })
}

impl Arguments {
    fn columns(&self, format: Format) -> Vec<Column> {
        let mut columns = match (&self.fields, format) {
            (Some(Fields::Named(named)), _) => named.clone(),
            (Some(Fields::All), _) | (None, Format::Csv) => Column::ALL.to_vec(),
            (None, Format::Curv) => vec![Column::Mean],
            (None, _) => Column::USUAL.to_vec(),
        };
        columns.extend(self.uncertainty.then_some(Column::MeanError));
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

fn describe(summary: &Summary) -> String {
    let Some(mean) = summary.statistics.get(Column::Mean.name()) else { return "nothing measured".to_owned() };
    let error = summary.relative_uncertainty.map(|share| format!(", estimated error {:.1} %", 100.0 * share));
    format!(
        "median H {} (5 % to 95 %: {} to {}){}",
        figure(mean.median),
        figure(mean.p05),
        figure(mean.p95),
        error.unwrap_or_default()
    )
}
