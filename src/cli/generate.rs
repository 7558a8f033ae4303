//! `surfcurv generate`.

use anyhow::Result;

use super::destination::Destination;
use super::options::Output;
use super::report::say;
use super::{Status, values};
use crate::api::shell::output_label;
use crate::api::words::counted;
use crate::api::{self, Annotated, Format, GenerateSettings, Meshing, Shape};

const EXAMPLES: &str = "\
Examples:
  surfcurv generate torus                                   writes torus.ply
  surfcurv generate torus:1,0.5,4 --vertices 1e5 -o t.vtp   the paper's squashed torus
  surfcurv generate sphere:20 --meshing voxels -o cell.obj  like a segmented image
  surfcurv generate patch --noise 0.1 -o exact.csv          like a scan, as a table

Each vertex gets the normal, mean_curvature and gauss_curvature of the nearest point on the exact surface.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("output", |output| output.long_help(None)))]
pub struct Arguments {
    /// torus[:R,r[,a]], sphere[:R], ellipsoid[:A,B,C] or patch
    ///
    /// The torus is (R − √(x² + y²))² + a z² = r², by default 1,0.5,1. The ellipsoid's half-axes are by default
    /// 1,0.7,0.5. The patch is the open sheet z = sin(2.5 x) cos(2 y) / 4 for x and y from −1 to 1.
    shape: Shape,

    /// How many vertices: exactly for unstructured meshes, otherwise roughly
    #[arg(short = 'n', long, value_name = "N", default_value_t = 2000, value_parser = values::count)]
    vertices: usize,

    /// How the surface is cut into triangles
    #[arg(long, value_parser = values::choice::<Meshing>(), default_value = "unstructured")]
    meshing: Meshing,

    /// Move each vertex along its normal at random, with this standard deviation in mean edge lengths
    #[arg(long, value_name = "SIGMA", default_value_t = 0.0, value_parser = values::not_negative)]
    noise: f64,

    /// The same seed gives the same mesh
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Print only warnings and errors on standard error
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let &Arguments { shape, vertices, meshing, noise, seed, .. } = arguments;
    let settings = GenerateSettings { vertices, meshing, noise, seed };
    settings.check(shape)?;
    let destination = Destination::named(&arguments.output, shape.name())?;

    let mut generated = api::generate(shape, &settings)?;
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
