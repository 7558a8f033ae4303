//! The options that tune an estimator.

use super::values::{self, Auto};
use crate::api::{self, Length};

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct Tuning {
    /// For fem: the smoothing length in local mesh sizes [default: auto]
    #[arg(long, value_name = "auto|T", value_parser = values::smoothing)]
    smoothing: Option<Auto>,

    /// For fem: the smoothing length in the mesh's unit, so that meshes of different resolution compare
    ///
    /// A percentage, such as 2%, is of the square root of the area, so that specimens of different size compare too.
    #[arg(long, value_name = "LENGTH", value_parser = values::length, conflicts_with = "smoothing")]
    scale: Option<Length>,

    /// For paper: the stabilisation of what the command computes [default: 0.02 for normals, 0.05 for curvature]
    #[arg(long, value_name = "G", value_parser = values::not_negative)]
    gamma: Option<f64>,

    /// For paper: the stabilisation of the normals [default: 0.02]
    #[arg(long, value_name = "G", value_parser = values::not_negative)]
    gamma_normals: Option<f64>,

    /// For jet: the polynomial's degree, lowered where there are too few points [default: 4]
    #[arg(long, value_name = "D")]
    degree: Option<usize>,

    /// For jet: the rings of neighbours to fit [default: enough for the degree]
    #[arg(long, value_name = "N")]
    rings: Option<usize>,
}

impl Tuning {
    pub fn settings(&self) -> api::Tuning {
        let &Self { smoothing, scale, gamma, gamma_normals, degree, rings } = self;
        api::Tuning { smoothing: smoothing.flatten(), scale, gamma, gamma_normals, degree, rings }
    }
}
