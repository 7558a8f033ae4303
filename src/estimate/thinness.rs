//! How far the normals of a thin part can be smoothed.
//!
//! Around a filament they cancel, and what is left points along its axis. A local mean of unit normals shows that in
//! advance: its length is about `exp(−σ² κ² / 2)`, for a mean over `σ` and a curvature `κ`.

use super::ladder::BASE;
use crate::Vec3;
use crate::fem::Elements;
use crate::parallel::tabulate;

/// Of averaging, which makes `σ` about one mesh size.
const ROUNDS: usize = 4;

/// The steps of voxels, even tall ones, leave the mean at least this long.
const STEPPED: f64 = 0.75;

/// At each node, in mesh sizes: about the radius of a thin part, and infinite elsewhere.
pub fn widest_smoothing(elements: &Elements, rough: &[Vec3]) -> Vec<f64> {
    let means = elements.blur(rough.to_vec(), ROUNDS);
    tabulate(means.len(), |node| (0.5 / (STEPPED / means[node].norm()).ln().max(0.0).sqrt()).max(BASE))
}
