//! The library from Rust: read a mesh, find its most curved vertex, and refine it.
//!
//!     cargo run --release --example library -- data/torus.obj refined.ply

use surfcurv::{Format, Mesh};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("usage: library MESH OUTPUT.ply".into()) };
    let mesh = Mesh::read(input)?;

    // Result i belongs to vertex i. One that no face uses has NaN.
    let curvatures = surfcurv::curvatures(&mesh)?;
    let used = curvatures.iter().zip(mesh.positions()).filter(|(at, _)| at.mean.is_finite());
    if let Some((at, position)) = used.max_by(|(a, _), (b, _)| a.mean.total_cmp(&b.mean)) {
        println!("greatest mean curvature: {:.3} at {position:.3?}", at.mean);
    }

    let refined = surfcurv::refine(&mesh, 1e-3, 1_000_000)?;
    println!("refined from {} to {} faces", mesh.face_count(), refined.mesh.face_count());
    for warning in refined.mesh.write(output, Format::Ply)? {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
