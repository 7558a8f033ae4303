//! `surfcurv remesh`.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use super::batch::{self, Inputs};
use super::declared::Flags;
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::{NO_FIELD, Pictures};
use super::report::Report;
use super::sketch::Sketch;
use crate::api::shell::{counted, figure, input_label};
use crate::api::{Annotated, Format, Monitor, Progress, RemeshSettings};

const EXAMPLES: &str = "\
Examples:
  surfcurv remesh --tol 0.1% bunny.ply                      writes bunny.remeshed.ply
  surfcurv remesh part.stl --tol 0.05 --max-edge 4 -o part.msh
  surfcurv remesh scan.ply --faces 5000 --picture scan.png  the wireframe before and after
  surfcurv refine part.stl --measure distance --tol 0.001 -o - |
    surfcurv remesh - --tol 0.01 -o part.msh

A percentage is of the bounding box's diagonal. Topology, creases, corners, borders and regions are kept.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    settings: Flags<RemeshSettings>,

    #[command(flatten)]
    output: Output,

    /// What to write besides the mesh and the values that it came with [default: normal, if the format holds it]
    #[arg(long, value_name = "normal|none", value_parser = ["normal", "all", "none"], hide_possible_values = true)]
    fields: Option<String>,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let (settings, input) = (&*arguments.settings, &arguments.input);
    let pictures = arguments.pictures.with_edges();
    input.start_threads()?;
    settings.check()?;
    pictures.check(input, &arguments.output, &[])?;
    let destinations = Destinations::new(input, &arguments.output, "remeshed", Format::holds_normals)?;
    batch::run(input, Inputs::OneAtATime, |path, model| {
        let sketch = Sketch::new(&pictures, path, NO_FIELD)?;
        let destination = destinations.of(path, model.format())?;
        destination.check_holds_mesh()?;
        let monitor = if input.quiet { Monitor::default() } else { spinner() };
        let remeshed = monitor.watch(|| sketch.follow(model).run(settings)).with_context(|| input_label(path))?;
        drop(monitor);

        let details = &remeshed.report.details;
        let summary = format!(
            "{} within {}, 99 % with no angle under {:.1} degrees",
            counted(details.output_faces, "face"),
            figure(details.distance),
            details.angle_p01
        );
        let status = if details.reached { Status::Done } else { Status::MissedTolerance };
        let mut report = Report { status, ..Report::new(&remeshed.report, summary)? };
        let mut result = Annotated::from(remeshed);
        sketch.finish(&mut result, destination.format, &mut report)?;
        if arguments.fields.as_ref().map_or(!destination.format.holds_normals(), |fields| fields == "none") {
            result.clear_normals();
        }
        report.save(destination, &result)
    })
}

/// It draws only on a terminal, and clears its line when it is dropped.
fn spinner() -> Monitor {
    let style = ProgressStyle::with_template("{spinner} {prefix} {msg} {elapsed}");
    let line = style.map_or_else(|_| ProgressBar::hidden(), |style| ProgressBar::new_spinner().with_style(style));
    Monitor::new(move |progress| match progress {
        Progress::Stage(stage) => line.set_prefix(stage),
        Progress::Remeshed { faces } => line.set_message(counted(faces, "face")),
        _ => {}
    })
}
