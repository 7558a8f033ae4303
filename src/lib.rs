//! Vertex normals, curvatures and curved adaptive refinement of triangle meshes.
//!
//! A [`Model`] is a mesh that has been cleaned, and [`Model::run`] does with it what a command of `surfcurv` does. It
//! takes that command's settings, and returns an [`Outcome`]: a mesh, [`Fields`] and a [`Report`]. Row `i` of a field
//! belongs to vertex `i`.
//!
//! ```
//! use surfcurv::{Cleaning, CurvatureMethod, CurvatureSettings, Model};
//!
//! let mut settings = CurvatureSettings::default();
//! settings.method = CurvatureMethod::Jet;
//! let outcome = Model::read("data/torus.obj", &Cleaning::default())?.run(&settings)?;
//! assert!(outcome.fields.k1.unwrap().iter().all(|k1| (k1 - 2.0).abs() < 0.1));
//! assert!(outcome.report.warnings.is_empty());
//! # Ok::<(), surfcurv::Error>(())
//! ```
//!
//! [`normals`], [`curvatures`] and [`refine`] are the default methods as single calls. [`Annotated`] writes a result,
//! and a [`Monitor`] follows or cancels a call. Work runs on rayon's current pool, and no result depends on its size.
//!
//! The default `cli` feature builds the command, its pictures and the paper's experiments. The library needs none of it.

#![warn(missing_docs)]
// A few items exist only for the command line. They are checked when it is built.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod choice;
#[cfg(feature = "cli")]
mod cli;
mod doubt;
mod error;
mod estimate;
mod fem;
mod geometry;
mod io;
mod measure;
mod mesh;
mod message;
mod monitor;
mod parallel;
mod percentiles;
#[cfg(feature = "cli")]
mod picture;
mod primitive;
mod refine;
mod remesh;
mod shapes;
mod smooth;
mod solve;
#[cfg(feature = "cli")]
mod study;
mod surface;
#[cfg(test)]
mod testing;
mod timing;
mod transfer;
mod volume;
mod warning;
mod words;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{main, run_command};

/// A point or direction in space.
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
