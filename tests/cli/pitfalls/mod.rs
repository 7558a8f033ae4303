//! Inputs of the kinds that curvature tools are known to get wrong, each with its right answer.

mod defects;
mod features;
mod invariance;
mod shapes;

use crate::fixtures::Fixture;
use crate::scratch::table;

#[track_caller]
fn mean_curvature(mesh: &Fixture) -> Vec<f64> {
    table("curvature", mesh).column("mean_curvature")
}
