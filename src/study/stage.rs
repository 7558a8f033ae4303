//! The paper's coarse torus after each step of refinement, measured against the exact one.

use super::specimen::Specimen;
use super::{Outcome, Tori};
use crate::Vec3;
use crate::estimate::NormalsMethod;
use crate::parallel::tabulate;
use crate::refine::{self, Curve, Level, Pattern, Settings, Target};
use crate::shapes::{Meshing, Shape};
use crate::surface::Surface;

/// The torus with `a = 4`.
const TORUS: usize = 1;

/// A rule of degree four on a triangle: a weight for each of the three points with barycentric `(1 − 2s, s, s)`.
/// The gap to the surface is nearly quadratic in a face, so its square needs this degree.
const QUADRATURE: [(f64, f64); 2] =
    [(0.223_381_589_678_011, 0.445_948_490_915_965), (0.109_951_743_655_322, 0.091_576_213_509_771)];

/// Each of its errors is an L2 norm.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub(super) faces: f64,
    /// The level function φ over the faces: the paper's geometric error.
    pub(super) phi: f64,
    pub(super) distance: f64,
    /// The face normals against the computed vertex normals.
    pub(super) indicator: f64,
    /// The face normals against the exact ones.
    pub(super) true_error: f64,
}

/// The paper does not say which γ it refines with. We take the best one for the coarse mesh.
pub(super) fn stabilised(tori: &Tori) -> Outcome<NormalsMethod> {
    Ok(NormalsMethod::Paper {
        gamma: Specimen::new(tori.sample(TORUS, 0, Meshing::Unstructured)).best_gamma_n()?.gamma,
    })
}

/// The coarse mesh, and the mesh after each uniform step.
pub(super) fn uniform(tori: &Tori, normals: NormalsMethod, steps: usize) -> Outcome<Vec<Stage>> {
    let settings = Settings { pattern: Pattern::Uniform, max_steps: Some(steps), ..paper_settings(normals) };
    let mut stages = Vec::new();
    refine(tori, &settings, |level| stages.push(Stage::of(level)))?;
    Ok(stages)
}

/// The coarse mesh refined locally to each of the paper's face counts. The paper gives no rule for marking faces, so
/// its steps cannot be repeated one for one. `project` puts the new vertices on the exact surface.
pub(super) fn local(
    tori: &Tori,
    normals: NormalsMethod,
    project: bool,
    faces: impl Iterator<Item = f64>,
) -> Outcome<Vec<Stage>> {
    let stage = |faces: f64| {
        let target = project.then(|| Target::Shape(Tori::shape(TORUS)));
        let settings = Settings { max_faces: faces as usize, target, ..paper_settings(normals) };
        Ok(Stage::of(&refine(tori, &settings, |_| ())?))
    };
    faces.map(stage).collect()
}

fn paper_settings(normals: NormalsMethod) -> Settings {
    Settings { tolerance: None, curve: Curve::Pn, normals, ..Settings::default() }
}

fn refine(tori: &Tori, settings: &Settings, observe: impl FnMut(&Level)) -> Outcome<Level> {
    let coarse = tori.sample(TORUS, 0, Meshing::Unstructured);
    let surface = Surface::new(&coarse.positions, coarse.triangles);
    Ok(refine::refine(coarse.positions, surface, settings, observe)?.level)
}

impl Stage {
    fn of(level: &Level) -> Self {
        measure(Tori::shape(TORUS), &level.surface.positions, &level.surface.triangles, level.indicator.step().l2)
    }
}

fn measure(shape: Shape, positions: &[Vec3], triangles: &[[u32; 3]], indicator: f64) -> Stage {
    let normals: Vec<Vec3> = tabulate(positions.len(), |k| shape.exact(positions[k]).normal);
    let squares = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
        let vector_area = (b - a).cross(&(c - a)) / 2.0;
        let mut sums = Vec3::zeros();
        for (corner, &vertex) in [a, b, c].into_iter().zip(triangle) {
            for (weight, share) in QUADRATURE {
                let point = corner * (1.0 - 3.0 * share) + (a + b + c) * share;
                sums.x += weight * shape.level(point).powi(2);
                sums.y += weight * (shape.closest_point(point) - point).norm_squared();
            }
            sums.z += (normals[vertex as usize] - vector_area.normalize()).norm_squared() / 3.0;
        }
        sums * vector_area.norm()
    };
    let squares: Vec<Vec3> = tabulate(triangles.len(), |face| squares(&triangles[face]));
    let [phi, distance, true_error] = squares.iter().sum::<Vec3>().map(f64::sqrt).into();
    Stage { faces: triangles.len() as f64, phi, distance, indicator, true_error }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_level_function_is_integrated_exactly_on_an_octant() {
        // |x|² − 1 = −2 (uv + vw + wu), whose square has the mean 4/15.
        let corners = [Vec3::x(), Vec3::y(), Vec3::z()];
        let stage = measure(Shape::Sphere { radius: 1.0 }, &corners, &[[0, 1, 2]], 0.0);
        let area = 3f64.sqrt() / 2.0;
        assert_relative_eq!(stage.phi.powi(2), area * 4.0 / 15.0, max_relative = 1e-12);
        assert_relative_eq!(stage.true_error.powi(2), area * (2.0 - 2.0 / 3f64.sqrt()), max_relative = 1e-12);
    }
}
