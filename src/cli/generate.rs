//! `surfcurv generate`.

use anyhow::Result;

use super::Status;
use super::declared::Flags;
use super::destination::Destination;
use super::options::Output;
use super::report::say;
use crate::api::shell::{counted, output_label};
use crate::api::{self, Annotated, Format, GenerateSettings, Shape};

const EXAMPLES: &str = "\
Examples:
  surfcurv generate torus                                   writes torus.ply
  surfcurv generate torus:1,0.5,4 --vertices 1e5 -o t.vtp   the paper's squashed torus
  surfcurv generate sphere:20 --meshing voxels -o cell.obj  like a segmented image
  surfcurv generate patch --noise 0.1 -o exact.csv          like a scan, as a table

Each vertex gets the normal, mean_curvature and gauss_curvature of the nearest point on the exact surface.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("output", |output| output.long_help(None)))]
#[command(mut_arg("vertices", |vertices| vertices.short('n')))]
pub struct Arguments {
    /// torus[:R,r[,a]], sphere[:R], ellipsoid[:A,B,C] or patch
    ///
    /// The torus is (R − √(x² + y²))² + a z² = r², by default 1,0.5,1. The ellipsoid's half-axes are by default
    /// 1,0.7,0.5. The patch is the open sheet z = sin(2.5 x) cos(2 y) / 4 for x and y from −1 to 1.
    shape: Shape,

    #[command(flatten)]
    settings: Flags<GenerateSettings>,

    /// Print only warnings and errors on standard error
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let &Arguments { shape, ref settings, .. } = arguments;
    settings.check(shape)?;
    let destination = Destination::named(&arguments.output, shape.name())?;

    let mut generated = api::generate(shape, settings)?;
    if !destination.format.holds_normals() {
        generated.exact.normals = None;
    }
    if !destination.format.holds_vertex_fields() && destination.format != Format::Curv {
        (generated.exact.mean_curvature, generated.exact.gauss_curvature) = (None, None);
    }
    let result = Annotated::from(generated);
    let name = output_label(&destination.path);
    destination.save(&result)?.iter().for_each(|warning| say(format_args!("warning: {name}: {warning}")));
    if !arguments.quiet {
        say(format_args!(
            "{name}: {}, {}",
            counted(result.mesh().positions().len(), "vertex"),
            counted(result.mesh().face_count(), "face")
        ));
    }
    Ok(Status::Done)
}
