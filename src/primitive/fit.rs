//! Least squares on the true distances, by Gauss-Newton: see Lukács, Marshall and Martin, "Geometric least-squares
//! fitting of spheres, cylinders, cones and tori" (1997).

use nalgebra::{SMatrix, SVector};

use super::{Primitive, Profile};
use crate::Vec3;
use crate::geometry::{tangent_frame, unit};

/// The most unknowns, which are a torus's.
const UNKNOWNS: usize = 7;

const MOST_ITERATIONS: usize = 24;

/// On exact data the iteration converges quadratically. It may wander for this many steps before it does.
const PATIENCE: usize = 3;

/// A step that promises to remove less than this share of the misfit is the last.
const LAST_GAIN: f64 = 0.2;

/// Keeps the unknowns that the data leaves open near zero. The second is for when rounding defeats the first.
const DAMPINGS: [f64; 2] = [1e-14, 1e-10];

/// The normal equations of an overdetermined linear system.
#[derive(Default)]
pub struct LeastSquares {
    matrix: SMatrix<f64, UNKNOWNS, UNKNOWNS>,
    load: SVector<f64, UNKNOWNS>,
}

impl LeastSquares {
    /// The first unknowns of the solution of the equations `row · x = value`.
    pub fn of<const N: usize>(equations: impl Iterator<Item = ([f64; N], f64)>) -> Option<[f64; N]> {
        let mut system = Self::default();
        equations.for_each(|(row, value)| system.add(&row, value));
        system.solve().map(|solution| std::array::from_fn(|k| solution[k]))
    }

    #[inline]
    fn add<const N: usize>(&mut self, row: &[f64; N], value: f64) {
        for j in 0..N {
            self.load[j] += row[j] * value;
            (j..N).for_each(|i| self.matrix[(i, j)] += row[i] * row[j]);
        }
    }

    fn solve(&self) -> Option<SVector<f64, UNKNOWNS>> {
        let scales = self.matrix.diagonal().map(|square| if square > 0.0 { square.sqrt().recip() } else { 0.0 });
        let scaled = self.matrix.map_with_location(|i, j, entry| match i == j {
            true => 1.0,
            false => entry * scales[i] * scales[j],
        });
        let factor = DAMPINGS.iter().find_map(|&damping| (scaled + SMatrix::identity() * damping).cholesky())?;
        let solution = factor.solve(&self.load.component_mul(&scales)).component_mul(&scales);
        solution.iter().all(|value| value.is_finite()).then_some(solution)
    }
}

impl Primitive {
    /// The primitive of this kind, near this one, that the points are nearest to.
    pub fn fitted(self, points: &[Vec3]) -> Self {
        let middle = points.iter().sum::<Vec3>() / points.len() as f64;
        let (mut current, mut best, mut least, mut setbacks) = (self, self, f64::INFINITY, 0);
        for _ in 0..MOST_ITERATIONS {
            current = current.anchored_near(middle);
            let (system, misfit) = current.linearised(points);
            setbacks = if misfit < least / 2.0 { 0 } else { setbacks + 1 };
            if misfit < least {
                (best, least) = (current, misfit);
            }
            let Some(step) = system.solve().filter(|_| setbacks <= PATIENCE) else { break };
            if step.dot(&system.load) <= LAST_GAIN * misfit {
                return if misfit <= least { best.moved(step.into()) } else { best };
            }
            current = current.moved(step.into());
        }
        best
    }

    /// The distance of the furthest point.
    pub fn residual(&self, points: &[Vec3]) -> f64 {
        let distances = points.iter().map(|&point| self.distance(point));
        distances.fold(0.0, |most, distance| if distance.is_nan() { f64::INFINITY } else { distance.max(most) })
    }

    /// The same surface, with its origin as near to a point as its kind allows.
    pub fn anchored_near(self, point: Vec3) -> Self {
        let height = (point - self.origin).dot(&self.axis);
        let origin = self.origin + self.axis * height;
        match self.profile {
            Profile::Plane => Self { origin: point - self.axis * height, ..self },
            Profile::Cylinder { .. } => Self { origin, ..self },
            Profile::Cone { radius, slope } => {
                Self { origin, profile: Profile::Cone { radius: radius + slope * height, slope }, ..self }
            }
            Profile::Sphere { .. } | Profile::Torus { .. } => self,
        }
    }

    /// The equations of a step, and the sum of the squared distances. The unknowns are two shifts across the axis,
    /// two tilts of it, and those of the profile; a plane and a sphere do without some.
    fn linearised(&self, points: &[Vec3]) -> (LeastSquares, f64) {
        let ([u, v], mut system, mut misfit) = (tangent_frame(&self.axis), LeastSquares::default(), 0.0);
        let solid = Self { is_hollow: false, ..*self };
        for &point in points {
            let foot = solid.foot(point);
            let (x, y, out) = (foot.radial.dot(&u), foot.radial.dot(&v), foot.outward);
            let lever = out.x * foot.place.y - out.y * foot.place.x;
            let [shift_u, shift_v, tilt_u, tilt_v] = [out.x * x, out.x * y, lever * x, lever * y];
            let row = match self.profile {
                Profile::Plane => [0.0, 0.0, tilt_u, tilt_v, 1.0, 0.0, 0.0],
                Profile::Cylinder { .. } => [shift_u, shift_v, tilt_u, tilt_v, 1.0, 0.0, 0.0],
                Profile::Cone { .. } => [shift_u, shift_v, tilt_u, tilt_v, out.x, out.x * foot.place.y, 0.0],
                Profile::Sphere { .. } => [shift_u, shift_v, 0.0, 0.0, out.y, 1.0, 0.0],
                Profile::Torus { .. } => [shift_u, shift_v, tilt_u, tilt_v, out.y, 1.0, out.x],
            };
            system.add(&row, foot.distance);
            misfit += foot.distance * foot.distance;
        }
        (system, misfit)
    }

    fn moved(self, [shift_u, shift_v, tilt_u, tilt_v, first, second, third]: [f64; UNKNOWNS]) -> Self {
        let (rise, profile) = match self.profile {
            Profile::Plane => (first, Profile::Plane),
            Profile::Cylinder { radius } => (0.0, Profile::Cylinder { radius: radius + first }),
            Profile::Cone { radius, slope } => (0.0, Profile::Cone { radius: radius + first, slope: slope + second }),
            Profile::Sphere { radius } => (first, Profile::Sphere { radius: radius + second }),
            Profile::Torus { ring, tube } => (first, Profile::Torus { ring: ring + third, tube: tube + second }),
        };
        let [u, v] = tangent_frame(&self.axis);
        let origin = self.origin + u * shift_u + v * shift_v + self.axis * rise;
        Self { profile, origin, axis: unit(self.axis + u * tilt_u + v * tilt_v), ..self }
    }
}
