//! `surfcurv curvature`.

use anyhow::{Context, Result};

use super::batch::{self, Inputs};
use super::common::Common;
use super::destination::Destinations;
use super::options::Output;
use super::report::Report;
use super::sketch::Sketch;
use super::values::{self, Fields};
use super::{Status, normals};
use crate::api::shell::input_label;
use crate::api::words::figure;
use crate::api::{CurvatureMethod, CurvatureSettings, Format, Length, Quantity, Summary};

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
    #[arg(long, value_name = "LENGTH", value_parser = values::width)]
    exclude_border: Option<Length>,

    /// Also report the integrals and statistics of each connected part
    #[arg(long)]
    by_component: bool,

    /// The estimator
    #[arg(long, value_parser = values::choice::<CurvatureMethod>(), default_value = "fem", help_heading = "Method")]
    method: CurvatureMethod,

    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Common { pictures, input, .. } = &arguments.common;
    input.start_threads()?;
    let widest = arguments.settings(Format::Csv);
    widest.check()?;
    let scalars =
        Quantity::SCALARS.into_iter().filter(|scalar| *scalar != Quantity::MeanError || widest.fields.contains(scalar));
    pictures.check(input, &arguments.output, &scalars.map(Quantity::name).collect::<Vec<_>>())?;
    let destinations = Destinations::new(input, &arguments.output, "curvature", Format::holds_vertex_fields)?;
    batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, Quantity::Mean.name())?;
        let destination = destinations.of(path, model.format())?;
        let settings = arguments.settings(destination.format);
        let estimate = sketch.follow(model).curvatures(&settings).with_context(|| input_label(path))?;

        let (survey, details) = (&estimate.report.survey, &estimate.report.details);
        let mut summary = format!("{}; {}", normals::describe(survey, details.smoothing), describe(&details.summary));
        for (index, part) in details.by_component.iter().flatten().enumerate().take(LISTED_COMPONENTS) {
            summary += &format!("\n  component {index}: area {}, {}", figure(part.measured_area), describe(part));
        }
        let mut report = Report::new(&estimate.report, summary)?;
        if let Some(Fields::Named(named)) = &arguments.fields {
            let missing = named.iter().filter(|&&field| !estimate.fields.has(field));
            report.warnings.extend(missing.map(|field| format!("this method does not compute {}", field.name())));
        }
        let mut result = estimate.into();
        sketch.finish(&mut result, destination.format, &mut report)?;
        report.save(destination, &result)
    })
}

impl Arguments {
    fn settings(&self, format: Format) -> CurvatureSettings {
        let mut fields = match (&self.fields, format) {
            (Some(Fields::Named(named)), _) => named.clone(),
            (Some(Fields::All), _) | (None, Format::Csv) => Quantity::ALL.to_vec(),
            (None, Format::Curv) => vec![Quantity::Mean],
            (None, _) => Quantity::USUAL.to_vec(),
        };
        fields.extend(self.uncertainty.then_some(Quantity::MeanError));
        CurvatureSettings {
            method: self.method,
            tuning: self.common.tuning.settings(),
            fields,
            exclude_border: self.exclude_border,
            by_component: self.by_component,
            view_directions: self.common.pictures.is_page(),
        }
    }
}

fn describe(summary: &Summary) -> String {
    let Some(mean) = summary.statistics.get(Quantity::Mean.name()) else { return "nothing measured".to_owned() };
    let error = summary.relative_uncertainty.map(|share| format!(", estimated error {:.1} %", 100.0 * share));
    format!(
        "median H {} (5 % to 95 %: {} to {}){}",
        figure(mean.median),
        figure(mean.p05),
        figure(mean.p95),
        error.unwrap_or_default()
    )
}
