//! Nearest points on the shapes that have no closed form for them.

use nalgebra::Matrix2;

use super::patch::{patch_jet, patch_point};
use crate::Vec3;

/// Newton's method takes about five steps; this only ends the search for input that is not finite.
const MAX_STEPS: usize = 100;

/// The point of an ellipse or ellipsoid with the given half-axes that is nearest to `p`.
///
/// With `m` the shortest axis, it is `xᵢ = aᵢ² pᵢ / (aᵢ² − m² + s)` for the one `s ≥ 0` that puts `x` on the surface.
/// `1 / |x / a|` is concave in `s` and nearly linear, so Newton's method from below converges fast and monotonically.
pub(super) fn on_ellipsoid<const N: usize>(axes: [f64; N], p: [f64; N]) -> [f64; N] {
    let shortest = (0..N).min_by(|&i, &j| axes[i].total_cmp(&axes[j])).unwrap_or(0);
    let excess = axes.map(|axis| axis * axis - axes[shortest] * axes[shortest]);
    let scaled = |i: usize, s: f64| if p[i] == 0.0 { 0.0 } else { axes[i] * p[i] / (excess[i] + s) };

    let mut s = (0..N).map(|i| axes[i] * p[i].abs() - excess[i]).fold(0.0, f64::max);
    let mut square = 1.0;
    for _ in 0..MAX_STEPS {
        square = (0..N).map(|i| scaled(i, s).powi(2)).sum();
        if square <= 1.0 + 4.0 * f64::EPSILON {
            break;
        }
        let fall: f64 = (0..N).filter(|&i| p[i] != 0.0).map(|i| scaled(i, s).powi(2) / (excess[i] + s)).sum();
        s += (square.sqrt() - 1.0) * square / fall;
    }

    let mut nearest: [f64; N] = std::array::from_fn(|i| axes[i] * scaled(i, s));
    if s == 0.0 {
        // `p` lies on the medial disc: the two nearest points are off its plane.
        nearest[shortest] = axes[shortest] * (1.0 - square).max(0.0).sqrt();
    }
    nearest
}

/// Descends the squared distance from the point of the patch below `p`.
pub(super) fn on_patch(p: Vec3) -> Vec3 {
    let mut at = p.xy();
    for _ in 0..MAX_STEPS {
        let (height, slope, bend) = patch_jet(at);
        let gap = height - p.z;
        let gradient = at - p.xy() + slope * gap;
        let metric = Matrix2::identity() + slope * slope.transpose();
        // Far from the sheet the true Hessian is not positive; a bound on it still gives a step downhill.
        let reach = gap.abs() * bend.norm();
        let hessian = metric + if reach < 0.5 { bend * gap } else { Matrix2::identity() * reach };
        let Some(inverse) = hessian.try_inverse() else { break };
        let step = inverse * gradient;
        at -= step;
        if step.norm() < 1e-14 {
            break;
        }
    }
    patch_point(at)
}
