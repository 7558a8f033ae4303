//! The real binary, run in a scratch folder on meshes that the tests make.

mod batch;
mod curvature;
mod fixtures;
mod formats;
mod generate;
mod images;
mod machined;
mod pairs;
mod patches;
mod pictures;
mod pitfalls;
mod refine;
mod released;
mod remesh;
mod scratch;
#[cfg(unix)]
mod shell;
mod smooth;
mod study;
mod walls;
mod warnings;
