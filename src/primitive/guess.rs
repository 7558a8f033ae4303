//! Finds the primitive through a few faces, with no start to go by.
//!
//! Given the direction of the axis, the rest is linear. The normals suggest that direction: they lie on a great circle
//! for a cylinder and on a small one for a cone, and all meet the axis of a torus. See Pottmann and Randrup,
//! "Rotational and helical surface approximation for reverse engineering" (1998).

use nalgebra::Matrix3;

use super::fit::LeastSquares;
use super::{PatchKind, Primitive, Profile, Vec2};
use crate::Vec3;
use crate::geometry::{Triangle, least_direction, tangent_frame};

/// Of the guesses for one kind, this many of the nearest are refined.
const TRIED: usize = 2;

/// What is known of a piece of surface.
pub struct Sample {
    /// They lie on the surface.
    pub points: Vec<Vec3>,
    /// They lie near it, and face the way it does. There is at least one.
    pub faces: Vec<[Vec3; 3]>,
    /// Directions that the axis may well have.
    pub hints: Vec<Vec3>,
}

/// A line that is roughly normal to the surface.
struct Normal {
    through: Vec3,
    direction: Vec3,
}

impl Sample {
    /// A primitive of this kind that is within `tolerance` of all points.
    pub fn fit(&self, kind: PatchKind, tolerance: f64) -> Option<Primitive> {
        let mut guesses: Vec<_> =
            self.guesses(kind).into_iter().map(|guess| (guess.residual(&self.points), guess)).collect();
        guesses.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut fits = guesses.into_iter().take(TRIED).map(|(_, guess)| guess.fitted(&self.points));
        fits.find_map(|fit| self.confirmed(fit, tolerance))
    }

    /// A cone or a torus on the axis of `other` that is within `tolerance` of all points.
    pub fn fit_about(&self, other: &Primitive, kind: PatchKind, tolerance: f64) -> Option<Primitive> {
        let Primitive { origin, axis, .. } = *other;
        let origin = origin + axis * (self.points[0] - origin).dot(&axis);
        let found = if kind == PatchKind::Cone { self.cone(origin, axis) } else { self.torus(origin, axis) };
        self.confirmed(found?, tolerance)
    }

    fn confirmed(&self, primitive: Primitive, tolerance: f64) -> Option<Primitive> {
        let Normal { through, direction } = at_centroid(self.faces[0]);
        (primitive.residual(&self.points) <= tolerance).then(|| primitive.facing(through, &direction))
    }

    fn guesses(&self, kind: PatchKind) -> Vec<Primitive> {
        let middle = self.points.iter().sum::<Vec3>() / self.points.len() as f64;
        let normals: Vec<Normal> = self.faces.iter().copied().map(at_centroid).collect();
        let exact: Vec<Normal> = self.faces.iter().copied().map(at_circumcentre).collect();
        let axes = |own: Option<Vec3>| own.into_iter().chain(self.hints.iter().copied());
        let spread_about = |centre: Vec3| {
            let arms = normals.iter().map(|normal| normal.direction - centre);
            least_direction(arms.map(|arm| arm * arm.transpose()).sum())
        };
        match kind {
            PatchKind::Plane => vec![Primitive::plane(middle, normals[0].direction)],
            PatchKind::Cylinder => {
                axes(spread_about(Vec3::zeros())).filter_map(|axis| self.cylinder(middle, axis)).collect()
            }
            PatchKind::Cone => {
                let mean = normals.iter().map(|normal| normal.direction).sum::<Vec3>() / normals.len() as f64;
                let origins = |axis: Vec3| [meeting(&exact, middle, axis), self.quadric_centre(middle, axis)];
                let cones = |axis: Vec3| origins(axis).into_iter().filter_map(move |origin| self.cone(origin?, axis));
                axes(spread_about(mean)).flat_map(cones).collect()
            }
            PatchKind::Sphere => self.sphere(middle).into_iter().collect(),
            PatchKind::Torus => {
                let tori = |normals| axes(axis_met_by(normals, middle)).map(move |axis| (axis, normals));
                let both = tori(&exact).chain(tori(&normals));
                both.filter_map(|(axis, normals)| self.torus(meeting(normals, middle, axis)?, axis)).collect()
            }
            PatchKind::Other => Vec::new(),
        }
    }

    /// The points in a frame at `origin` whose third direction is `axis`.
    fn seen_along(&self, origin: Vec3, axis: Vec3) -> impl Iterator<Item = [f64; 3]> {
        let [u, v] = tangent_frame(&axis);
        self.points.iter().map(move |point| [u, v, axis].map(|direction| direction.dot(&(point - origin))))
    }

    fn profile_points(&self, origin: Vec3, axis: Vec3) -> impl Iterator<Item = Vec2> {
        self.seen_along(origin, axis).map(|[x, y, z]| Vec2::new((x * x + y * y).sqrt(), z))
    }

    fn cylinder(&self, middle: Vec3, axis: Vec3) -> Option<Primitive> {
        let (centre, radius) = circle(self.seen_along(middle, axis).map(|[x, y, _]| Vec2::new(x, y)))?;
        Some(solid(Profile::Cylinder { radius }, shifted(middle, axis, centre.into()), axis))
    }

    /// A point on the axis of the quadric of revolution through the points. Two parallels leave it open.
    fn quadric_centre(&self, middle: Vec3, axis: Vec3) -> Option<Vec3> {
        let equation = |[x, y, z]: [f64; 3]| ([2.0 * x, 2.0 * y, 1.0, z, z * z], x * x + y * y);
        let [x, y, ..] = LeastSquares::of(self.seen_along(middle, axis).map(equation))?;
        Some(shifted(middle, axis, [x, y]))
    }

    fn cone(&self, origin: Vec3, axis: Vec3) -> Option<Primitive> {
        let [radius, slope] = LeastSquares::of(self.profile_points(origin, axis).map(|at| ([1.0, at.y], at.x)))?;
        Some(solid(Profile::Cone { radius, slope }, origin, axis))
    }

    fn sphere(&self, middle: Vec3) -> Option<Primitive> {
        let equation = |arm: Vec3| ([2.0 * arm.x, 2.0 * arm.y, 2.0 * arm.z, 1.0], arm.norm_squared());
        let [x, y, z, power] = LeastSquares::of(self.points.iter().map(|point| equation(point - middle)))?;
        let centre = Vec3::new(x, y, z);
        let radius = (power + centre.norm_squared()).sqrt();
        Some(solid(Profile::Sphere { radius }, middle + centre, Vec3::z()))
    }

    fn torus(&self, origin: Vec3, axis: Vec3) -> Option<Primitive> {
        let (centre, tube) = circle(self.profile_points(origin, axis))?;
        Some(solid(Profile::Torus { ring: centre.x, tube }, origin + axis * centre.y, axis))
    }
}

fn solid(profile: Profile, origin: Vec3, axis: Vec3) -> Primitive {
    Primitive { profile, origin, axis, is_hollow: false }
}

fn shifted(point: Vec3, axis: Vec3, [x, y]: [f64; 2]) -> Vec3 {
    let [u, v] = tangent_frame(&axis);
    point + u * x + v * y
}

/// The centre and the radius, by Kåsa's algebraic fit.
fn circle(points: impl Iterator<Item = Vec2>) -> Option<(Vec2, f64)> {
    let mut points = points.peekable();
    let first = *points.peek()?;
    let equation = |arm: Vec2| ([2.0 * arm.x, 2.0 * arm.y, 1.0], arm.norm_squared());
    let [x, y, power] = LeastSquares::of(points.map(|point| equation(point - first)))?;
    Some((first + Vec2::new(x, y), (power + x * x + y * y).sqrt()))
}

fn at_centroid(corners: [Vec3; 3]) -> Normal {
    Normal { through: corners.iter().sum::<Vec3>() / 3.0, direction: Triangle::new(corners).normal() }
}

/// This line meets the axis exactly if two of the corners lie on one parallel, as they do in an exporter's grid.
fn at_circumcentre(corners: [Vec3; 3]) -> Normal {
    let triangle = Triangle::new(corners);
    let ([a, _, c], cross) = (triangle.sides, triangle.cross);
    let arm = (a * c.norm_squared() + c * a.norm_squared()).cross(&cross) / (-2.0 * cross.norm_squared());
    Normal { through: corners[0] + arm, direction: triangle.normal() }
}

/// A point on the line along `axis` that comes nearest to meeting all normals.
fn meeting(normals: &[Normal], middle: Vec3, axis: Vec3) -> Option<Vec3> {
    let [u, v] = tangent_frame(&axis);
    let meets_axis = |normal: &Normal| {
        let across = axis.cross(&normal.direction);
        ([across.dot(&u), across.dot(&v)], across.dot(&(normal.through - middle)))
    };
    Some(shifted(middle, axis, LeastSquares::of(normals.iter().map(meets_axis))?))
}

/// The direction of the line that comes nearest to meeting all normals, in Plücker coordinates.
fn axis_met_by(normals: &[Normal], middle: Vec3) -> Option<Vec3> {
    let [mut moments, mut mixed, mut directions] = [Matrix3::zeros(); 3];
    for Normal { through, direction } in normals {
        let moment = (through - middle).cross(direction);
        moments += moment * moment.transpose();
        mixed += moment * direction.transpose();
        directions += direction * direction.transpose();
    }
    least_direction(moments - mixed * directions.try_inverse()? * mixed.transpose())
}
