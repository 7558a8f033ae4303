//! The options that the commands with an estimator share.

use super::options::Input;
use super::picture::Pictures;
use super::tuning::Tuning;

// What `normals`, `curvature` and `refine` take after their own options.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub tuning: Tuning,

    #[command(flatten)]
    pub pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    pub input: Input,
}
