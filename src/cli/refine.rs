//! `surfcurv refine`.

use std::path::Path;

use anyhow::{Context, Result};

use super::batch::{self, Inputs};
use super::declared::Flags;
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::Pictures;
use super::report::{Report, say};
use super::sketch::Sketch;
use super::{Status, misuse, normals};
use crate::api::shell::{ANGLE, INDICATOR, counted, figure, input_label};
use crate::api::{Annotated, Format, Loaded, Monitor, NormalsMethod, Progress, RefineSettings, Target};

const NORMAL: &str = "normal";

const EXAMPLES: &str = "\
Examples:
  surfcurv refine --tol 1e-3 bunny.ply                      writes bunny.refined.ply
  surfcurv refine part.stl --measure distance --tol 0.01    within 0.01 units of the smooth shape
  surfcurv refine cage.obj --uniform --tessellate 3         16 faces for each one
  surfcurv refine coarse.ply --project scan.ply             new vertices on a finer mesh

Faces grow as 1/tol. A mean square of 1e-3 is an angle of 1.8 degrees.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    settings: Flags<RefineSettings>,

    /// Put new vertices on a known surface, or on a finer mesh
    #[arg(long, value_name = "torus:R,r,a|sphere:R|FILE")]
    project: Option<std::path::PathBuf>,

    #[command(flatten)]
    output: Output,

    /// What to write besides the mesh [default: normal, and in PLY, VTK and VTP indicator]
    #[arg(long, value_name = "A,B|none", value_delimiter = ',', value_parser = [NORMAL, INDICATOR, ANGLE, "none"])]
    fields: Option<Vec<String>>,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { pictures, input, .. } = arguments;
    input.start_threads()?;
    let settings = arguments.settings()?;
    pictures.check(input, &arguments.output, &[INDICATOR, ANGLE])?;
    let destinations = Destinations::new(input, &arguments.output, "refined", Format::holds_normals)?;
    let max_faces = settings.max_faces;
    let monitor = if input.quiet { Monitor::default() } else { Monitor::new(move |step| announce(step, max_faces)) };
    batch::run(input, Inputs::OneAtATime, |path, model| {
        let sketch = Sketch::new(pictures, path, ANGLE)?;
        let destination = destinations.of(path, model.format())?;
        destination.check_holds_mesh()?;
        let refined = monitor.watch(|| sketch.follow(model).run(&settings)).with_context(|| input_label(path))?;

        let details = &refined.report.details;
        let mut summary =
            format!("{} in {}", counted(refined.mesh.face_count(), "face"), counted(details.steps.len() - 1, "step"));
        summary += &format!(", moved by up to {}", figure(details.largest_move));
        if details.flattened_vertices > 0 {
            summary += &format!(", {} kept flat to avoid folds", counted(details.flattened_vertices, "vertex"));
        }
        summary += normals::unused(&refined.report.survey, details.method == NormalsMethod::Given);
        let status = if details.reached { Status::Done } else { Status::MissedTolerance };
        let mut report = Report { status, ..Report::new(&refined.report, summary)? };
        let is_wanted = |name: &str| arguments.wants(name, destination.format);
        let angles = (is_wanted(ANGLE) || pictures.colors.as_deref() == Some(ANGLE)).then(|| refined.angles());
        let mut result = Annotated::from(refined);
        angles.into_iter().for_each(|angles| result.add_face_values(ANGLE, angles));
        sketch.finish(&mut result, destination.format, &mut report)?;
        result.retain_face_values(is_wanted);
        if !is_wanted(NORMAL) {
            result.clear_normals();
        }
        report.save(destination, &result)
    })
}

impl Arguments {
    fn wants(&self, field: &str, format: Format) -> bool {
        match &self.fields {
            Some(named) => named.iter().any(|name| name == field),
            None => {
                field == NORMAL || (field == INDICATOR && matches!(format, Format::Ply | Format::Vtk | Format::Vtp))
            }
        }
    }

    fn settings(&self) -> Result<RefineSettings> {
        let settings = self.settings.clone();
        settings.check()?;
        // The library takes these for "without a limit" and "not at all". Typed, they are more likely a slip.
        if settings.tolerance.is_some_and(|tolerance| tolerance.number() == 0.0 || tolerance.number().is_infinite()) {
            misuse!("--tol must be a finite number above 0, or a percentage");
        }
        if settings.max_faces == 0 {
            misuse!("--max-faces must be a whole number above 0");
        }
        Ok(RefineSettings { project: self.project.as_deref().map(target).transpose()?, ..settings })
    }
}

fn target(name: &Path) -> Result<Target> {
    let text = name.to_string_lossy();
    if ["torus:", "sphere:", "ellipsoid:"].iter().any(|shape| text.starts_with(shape)) {
        return match text.parse() {
            Ok(shape) => Ok(Target::shape(shape)?),
            Err(cause) => misuse!("--project {text}: {cause}"),
        };
    }
    let Loaded { mesh, warnings, .. } = Loaded::read(name, &Default::default())?;
    for warning in warnings.iter().chain(mesh.image_warnings()) {
        say(format_args!("warning: {}: {warning}", input_label(name)));
    }
    Ok(Target::mesh(&mesh))
}

fn announce(progress: Progress, max_faces: usize) {
    let Progress::Refined { step, faces, mean_square, l2, distance, forecast } = progress else { return };
    say(format_args!(
        "step {step}: {faces:>9} faces, mean square {mean_square:.3e}, l2 {l2:.3e}, distance {distance:.3e}"
    ));
    if let Some((tolerance, needed)) = forecast.filter(|&(_, needed)| needed > max_faces as f64) {
        say(format_args!("note: --tol {tolerance:e} takes about {needed:.1e} faces, and --max-faces is {max_faces}"));
    }
}
