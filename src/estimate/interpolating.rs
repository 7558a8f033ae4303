//! The normals to draw curves through the vertices with.
//!
//! A curve must pass through the vertices, noise and all, so these normals are smoothed less than the default's. And
//! where decimation or noise has left vertices that fit no smooth surface, the defect correction has nothing to go on.
//! The faces are the better witnesses there, since a decimator keeps large ones only where the shape is flat.

use nalgebra::Vector2;

use super::classic::{Weighting, weighted_mean};
use crate::Vec3;
use crate::fem::Elements;
use crate::geometry::unit;
use crate::parallel::update;

/// The defect of the edges, over their turn, up to which the vertices lie on a smooth surface. Coarse meshes of exact
/// vertices have 0.05 to 0.2.
const RESOLVED: f64 = 0.15;

/// From this ratio on, they do not. Thinned scans have 0.35 to 1.
const UNRESOLVED: f64 = 0.45;

/// Of averaging, since a single edge has no defect by chance.
const ROUNDS: usize = 8;

/// Moves the projected `normals` towards the area-weighted mean, as far as the shape is not resolved.
pub fn temper(elements: &Elements, normals: &mut [Vec3]) {
    let surface = elements.surface;
    // On an arc, a chord climbs along one end's normal by as much as it falls along the other's.
    let squares = surface.gather(|face| {
        let (sides, at) = (surface.triangle(face).sides, surface.corners(normals, face));
        let of_side = |k: usize| {
            let (from, to) = (at[k].dot(&sides[k]), at[(k + 1) % 3].dot(&sides[k]));
            Vector2::new((from + to).powi(2), (from - to).powi(2))
        };
        [of_side(0) + of_side(1) + of_side(2); 3]
    });
    let (squares, means) = (elements.blur(squares, ROUNDS), weighted_mean(surface, Weighting::Area));
    update(normals, |node, normal| {
        let ratio = (squares[node].x / squares[node].y.max(f64::MIN_POSITIVE)).sqrt();
        let share = ((ratio - RESOLVED) / (UNRESOLVED - RESOLVED)).clamp(0.0, 1.0);
        // At a fold the two may be opposite, and the faces decide.
        *normal = if normal.dot(&means[node]) > 0.0 { unit(normal.lerp(&means[node], share)) } else { means[node] };
    });
}
