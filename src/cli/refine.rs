//! `surfcurv refine`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::json;

use super::batch::{self, Inputs, Task};
use super::destination::Destinations;
use super::methods::{NormalsMethod, Tuning};
use super::options::{Common, Output};
use super::report::{figure, say};
use super::{Status, misuse, values};
use crate::geometry::Nearest;
use crate::io::{self, Format, input_label, output_label};
use crate::job::drawing::INDICATOR;
use crate::job::{self, Outcome, Refinement, counted};
use crate::refine::{Curve, Level, Measure, Pattern, Settings, Stop, Target};
use crate::surface::Side;

const EXAMPLES: &str = "\
Examples:
  surfcurv refine --tol 1e-3 bunny.ply                      writes bunny.refined.ply
  surfcurv refine part.stl --measure distance --tol 0.01    to within 0.01 units of the smooth surface
  surfcurv refine cage.obj --uniform --tessellate 3         16 faces for each one
  surfcurv refine coarse.ply --project scan.ply             new vertices on a finer mesh

Faces grow as 1/tol. A mean square of 1e-3 is an angle of 1.8 degrees.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Refine until the measure is at most X [default: 1e-3, unless --steps or --tessellate is given]
    #[arg(long, value_name = "X", value_parser = values::positive)]
    tol: Option<f64>,

    /// What --tol bounds
    #[arg(long, value_enum, default_value_t)]
    measure: Measure,

    /// Take at most N steps. Without --tol, each aims to halve the error
    #[arg(long, value_name = "N")]
    steps: Option<usize>,

    /// Split every face
    #[arg(long)]
    uniform: bool,

    /// Split every face on its cubic patch, with N new points on each edge. Without --tol or --steps, once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    tessellate: Option<u16>,

    /// The last step spends what is left of this budget on the worst faces
    #[arg(long, value_name = "N", default_value_t = Settings::MAX_FACES, value_parser = values::count)]
    max_faces: usize,

    /// The curve over each edge
    #[arg(long, value_enum, default_value_t)]
    curve: Curve,

    /// Put new vertices on a known surface, or on a finer mesh
    #[arg(long, value_name = "torus:R,r,a|sphere:R|FILE")]
    project: Option<std::path::PathBuf>,

    #[command(flatten)]
    output: Output,

    /// The normals to use
    #[arg(long, value_enum, default_value = "fem", help_heading = "Method")]
    method: NormalsMethod,

    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Common { tuning, pictures, input } = &arguments.common;
    input.start_threads()?;
    let settings = arguments.settings(tuning)?;
    pictures.check(input, &arguments.output, &[INDICATOR])?;
    let destinations = Destinations::new(input, &arguments.output, "refined", Format::holds_normals)?;
    batch::run(input, Inputs::OneAtATime, |Task { path, format, model, mut report }| {
        let mut sketch = pictures.sketch(path, INDICATOR)?;
        let destination = destinations.of(path, format)?;
        if destination.format == Format::Curv {
            bail!("{}: cannot write: a curv file holds values, not a mesh", output_label(&destination.path));
        }
        let progress = |level: &Level| {
            sketch.see_level(level);
            if !input.quiet {
                announce(level, &settings);
            }
        };
        let Outcome { mesh, mut results, details } =
            job::refine(model, &settings, progress).with_context(|| input_label(path))?;
        sketch.see_refined(&mesh, &results);
        sketch.finish(&mut results, destination.format, &mut report)?;
        if !matches!(destination.format, Format::Ply | Format::Vtk | Format::Vtp) {
            results.face_fields.clear();
        }
        report.warnings.extend(details.doubts.iter().cloned().chain(shortfall(&details, &settings)));
        report.summary =
            format!("{} in {}", counted(mesh.face_count(), "face"), counted(details.steps.len() - 1, "step"));
        if details.flattened_vertices > 0 {
            report.summary += &format!(", {} kept flat to avoid folds", counted(details.flattened_vertices, "vertex"));
        }
        report.status = if details.reached { Status::Done } else { Status::MissedTolerance };
        report.add(json!({ "method": arguments.method }))?;
        report.add(details)?;
        report.save(destination, &mesh, &results)
    })
}

impl Arguments {
    fn settings(&self, tuning: &Tuning) -> Result<Settings> {
        if self.max_faces > Side::MAX_FACES {
            misuse!("--max-faces can be at most {}", Side::MAX_FACES);
        }
        let max_steps = self.steps.or(self.tessellate.filter(|_| self.tol.is_none()).map(|_| 1));
        Ok(Settings {
            tolerance: self.tol.or(max_steps.is_none().then_some(Settings::TOLERANCE)),
            measure: self.measure,
            max_steps,
            max_faces: self.max_faces,
            pattern: match self.tessellate {
                Some(points) => Pattern::Tessellate(points.into()),
                None if self.uniform => Pattern::Uniform,
                None => Pattern::Adaptive,
            },
            curve: self.curve,
            normals: tuning.normals(self.method)?,
            target: self.project.as_deref().map(target).transpose()?,
        })
    }
}

fn target(name: &Path) -> Result<Target> {
    let text = name.to_string_lossy();
    if ["torus:", "sphere:", "ellipsoid:"].iter().any(|shape| text.starts_with(shape)) {
        return match text.parse() {
            Ok(shape) => Ok(Target::Shape(shape)),
            Err(cause) => misuse!("--project {text}: {cause}"),
        };
    }
    let mesh = io::load(name)?.mesh;
    Ok(Target::Mesh(Nearest::new(mesh.points(), &mesh.triangles())))
}

fn announce(level: &Level, settings: &Settings) {
    let (number, step) = (level.steps.len() - 1, level.indicator.step());
    let [mean_square, l2, distance] = [step.mean_square, step.l2, step.distance].map(|value| format!("{value:.3e}"));
    say(format_args!(
        "step {number}: {:>9} faces, mean square {mean_square}, l2 {l2}, distance {distance}",
        step.faces
    ));
    if let Some(tolerance) = settings.tolerance.filter(|_| number == 0) {
        let needed = level.indicator.faces_for(tolerance, settings.measure);
        if needed > settings.max_faces as f64 {
            say(format_args!(
                "note: --tol {tolerance:e} takes about {needed:.1e} faces, and --max-faces is {}",
                settings.max_faces
            ));
        }
    }
}

/// Why refinement stopped short, if it did.
fn shortfall(refinement: &Refinement, settings: &Settings) -> Option<String> {
    let error = figure(refinement.steps.last()?.error(settings.measure));
    let (Some(tolerance), Some(needed)) = (refinement.tolerance, refinement.faces_needed) else {
        return (refinement.stopped_by == Stop::Faces)
            .then(|| format!("stopped at --max-faces {}", settings.max_faces));
    };
    let cause = match refinement.stopped_by {
        Stop::Faces => format!("that takes about {needed:.1e} faces, and --max-faces is {}", settings.max_faces),
        Stop::Stalled => "it has stopped falling, as it does at folds, at slivers and at sharp edges that are not \
                          creases (see --creases)"
            .to_owned(),
        Stop::Steps | Stop::Tolerance => format!("that takes about {needed:.1e} faces, and more --steps"),
    };
    Some(format!("the error is {error} and misses --tol {tolerance:e}: {cause}"))
}
