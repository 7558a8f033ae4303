//! Vertex normals, curvatures and curved adaptive refinement of triangle meshes.
//!
//! The library offers the default methods of the `surfcurv` command, which need no settings. Meshes are cleaned on
//! the way in, and result `i` belongs to vertex `i`.
//!
//! ```
//! let mesh = surfcurv::Mesh::read("data/torus.obj")?;
//! let curvatures = surfcurv::curvatures(&mesh)?;
//! assert!(curvatures.iter().all(|at| (at.k1 - 2.0).abs() < 0.1));
//!
//! let refined = surfcurv::refine(&mesh, 3e-3, 1_000_000)?;
//! assert!(refined.reached && refined.mesh.face_count() > mesh.face_count());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod api;
mod cli;
mod doubt;
mod estimate;
mod fem;
mod geometry;
mod io;
mod job;
mod mesh;
mod parallel;
mod percentiles;
mod picture;
mod refine;
mod shapes;
mod solve;
mod study;
mod surface;
#[cfg(test)]
mod testing;
mod timing;

pub use api::{Curvature, Error, Refined, curvatures, normals, refine};
#[doc(hidden)]
pub use cli::main;
pub use io::{Format, ReadError, WriteError};
pub use mesh::{InvalidMesh, Mesh};

/// A point or direction in space.
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
