//! `surfcurv generate`.

use anyhow::Result;

use super::destination::Destination;
use super::options::Output;
use super::report::say;
use super::{Status, misuse, values};
use crate::io::{Format, output_label};
use crate::job::{Column, counted};
use crate::mesh::{Attribute, Mesh, Results};
use crate::shapes::{self, Exact, Meshing, Shape};

const EXAMPLES: &str = "\
Examples:
  surfcurv generate torus                                   writes torus.ply
  surfcurv generate torus:1,0.5,4 --vertices 1e5 -o t.vtp   the paper's squashed torus
  surfcurv generate sphere:20 --meshing voxels -o cell.obj  like a segmented image
  surfcurv generate patch --noise 0.1 -o exact.csv          like a scan, as a table

Each vertex gets the normal, mean_curvature and gauss_curvature of the nearest point on the exact surface.";

const VERTICES: std::ops::RangeInclusive<usize> = 20..=50_000_000;
/// A thinner shape needs millions of vertices before any mesh resembles it.
const MOST_SLENDERNESS: f64 = 1000.0;
const MOST_NOISE: f64 = 100.0;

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
    #[arg(long, value_enum, default_value = "unstructured")]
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
    if !VERTICES.contains(&vertices) {
        misuse!("--vertices must be from {} to {}", VERTICES.start(), VERTICES.end());
    }
    if shape.slenderness() > MOST_SLENDERNESS {
        misuse!("the shape is over {MOST_SLENDERNESS} times as wide as it is thick");
    }
    if noise > MOST_NOISE {
        misuse!("--noise can be at most {MOST_NOISE} edge lengths");
    }
    let destination = Destination::named(&arguments.output, shape.name())?;

    let sample = shapes::generate(shape, meshing, vertices, noise, seed);
    let mut results = Results::default();
    if destination.format.holds_normals() {
        results.normals = Some(sample.exact.iter().map(|exact| exact.normal.into()).collect());
    }
    if destination.format.holds_vertex_fields() || destination.format == Format::Curv {
        let field = |column: Column, value: fn(&Exact) -> f64| {
            Attribute::scalar(column.name(), sample.exact.iter().map(value).collect())
        };
        results.vertex_fields =
            vec![field(Column::Mean, |exact| exact.mean), field(Column::Gauss, |exact| exact.gauss)];
    }
    let mesh = Mesh::new(bytemuck::cast_vec(sample.positions), sample.triangles)?;
    let name = output_label(&destination.path);
    destination.save(&mesh, &results)?.iter().for_each(|warning| say(format_args!("warning: {name}: {warning}")));
    if !arguments.quiet {
        say(format_args!(
            "{name}: {}, {}",
            counted(mesh.positions.len(), "vertex"),
            counted(mesh.face_count(), "face")
        ));
    }
    Ok(Status::Done)
}
