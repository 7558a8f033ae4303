//! The small meshes and the settings that the modules' tests share.

use std::f64::consts::TAU;

use nalgebra::Rotation3;
use proptest::test_runner::{Config, RngSeed};

use crate::Vec3;
use crate::geometry::Triangle;
use crate::mesh::Mesh;
use crate::parallel::pick;
use crate::shapes::{Exact, Meshing, Sample, Shape, generate};
use crate::surface::{Cleaned, Cleaning, Surface, clean};
use crate::volume::Volume;

pub const SPHERE: Shape = Shape::Sphere { radius: 1.0 };
pub const ELLIPSOID: Shape = Shape::Ellipsoid { axes: [1.0, 0.7, 0.5] };
pub const TORUS: Shape = Shape::Torus { major: 1.0, minor: 0.5, squash: 1.0 };

pub type Soup = (Vec<Vec3>, Vec<[u32; 3]>);

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// A sample's surface, with the exact values in the order of its nodes.
pub fn meshed(shape: Shape, meshing: Meshing, vertices: usize, noise: f64) -> (Surface, Vec<Exact>) {
    let Sample { positions, triangles, exact } = generate(shape, meshing, vertices, noise, 1);
    let Cleaned { surface, .. } = cleaned(&(positions, triangles));
    let exact = pick(&exact, &surface.rows);
    (surface, exact)
}

pub fn soup(shape: Shape, meshing: Meshing, vertices: usize, noise: f64) -> Soup {
    let sample = generate(shape, meshing, vertices, noise, 2);
    (sample.positions, sample.triangles)
}

pub fn reversed((points, triangles): Soup) -> Soup {
    (points, triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect())
}

pub fn joined(parts: &[Soup]) -> Soup {
    let (mut points, mut triangles): Soup = Default::default();
    for part in parts {
        triangles.extend(part.1.iter().map(|triangle| triangle.map(|row| row + points.len() as u32)));
        points.extend(&part.0);
    }
    (points, triangles)
}

/// Each coordinate moves by up to `most`.
pub fn jittered((points, triangles): Soup, most: f64) -> Soup {
    let mut random = fastrand::Rng::with_seed(3);
    (points.iter().map(|point| point.map(|x| x + most * (2.0 * random.f64() - 1.0))).collect(), triangles)
}

/// A closed mesh after Taubin's smoothing, as segmentation programs apply it.
pub fn relaxed((mut points, triangles): Soup, rounds: usize) -> Soup {
    for share in [0.5, -0.53].repeat(rounds) {
        let mut totals = vec![nalgebra::Vector4::zeros(); points.len()];
        for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
            totals[from as usize] += points[to as usize].push(1.0);
        }
        points.iter_mut().zip(totals).for_each(|(point, total)| *point = point.lerp(&(total.xyz() / total.w), share));
    }
    (points, triangles)
}

pub fn cleaned((points, triangles): &Soup) -> Cleaned {
    clean(points, triangles, Cleaning::default()).unwrap()
}

/// The area-weighted root mean square.
pub fn rms(surface: &Surface, value: impl Fn(usize) -> f64) -> f64 {
    let masses = surface.masses();
    (masses.iter().enumerate().map(|(node, mass)| mass * value(node).powi(2)).sum::<f64>() / masses.iter().sum::<f64>())
        .sqrt()
}

/// A closed solid of revolution, from a profile of radii and heights that starts and ends on the axis.
pub fn lathe(profile: &[[f64; 2]], around: u32) -> Soup {
    let (rings, last) = (profile.len() as u32 - 2, profile[profile.len() - 1]);
    let mut points = vec![Vec3::z() * profile[0][1], Vec3::z() * last[1]];
    for &[radius, height] in &profile[1..profile.len() - 1] {
        let angles = (0..around).map(|step| TAU * f64::from(step) / f64::from(around));
        points.extend(angles.map(|angle| Vec3::new(radius * angle.cos(), radius * angle.sin(), height)));
    }
    let (at, mut triangles) = (|ring: u32, step: u32| 2 + ring * around + step % around, Vec::new());
    for step in 0..around {
        triangles.extend([[0, at(0, step + 1), at(0, step)], [1, at(rings - 1, step), at(rings - 1, step + 1)]]);
        for ring in 1..rings {
            let [a, b, c, d] = [at(ring - 1, step), at(ring - 1, step + 1), at(ring, step + 1), at(ring, step)];
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    (points, triangles)
}

pub fn cylinder(around: u32) -> Soup {
    lathe(&[[0.0, 0.0], [1.0, 0.0], [1.0, 3.0], [0.0, 3.0]], around)
}

pub fn cone() -> Soup {
    lathe(&[[0.0, 0.0], [1.0, 0.0], [0.0, 2.0]], 24)
}

pub fn askew() -> Rotation3<f64> {
    Rotation3::from_euler_angles(0.3, 1.1, -2.0)
}

/// Each triangle's normal, with its area as length.
pub fn vector_areas(mesh: &Mesh) -> Vec<Vec3> {
    mesh.triangles().iter().map(|&corners| Triangle::of(mesh.points(), corners).cross / 2.0).collect()
}

/// An image of unit voxels, with a value for the centre of each.
pub fn image(size: [usize; 3], mut value: impl FnMut(Vec3) -> f64) -> Volume {
    let centre = |k: usize| Vec3::from([k % size[0], k / size[0] % size[1], k / size[0] / size[1]].map(|i| i as f64));
    Volume::new(size, &(0..size.iter().product()).map(|k| value(centre(k))).collect::<Vec<_>>()).unwrap()
}

/// An arc from one angle to another, in degrees, with both of its ends.
pub fn arc([x, y]: [f64; 2], radius: f64, [from, to]: [f64; 2], steps: u32) -> Vec<[f64; 2]> {
    let angles = (0..=steps).map(|step| (from + (to - from) * f64::from(step) / f64::from(steps)).to_radians());
    angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
}

/// A turned part with every kind of face: a blind hole of radius 4 with a drill's point, a chamfer, a flange of radius
/// 20, a fillet of radius `fillet`, and a shaft of radius 8 that ends in a ball. A quarter turn has `steps` strips.
pub fn spindle(fillet: f64, steps: u32) -> Soup {
    let flange = [[0.0, 7.4], [4.0, 5.0], [4.0, 0.0], [18.5, 0.0], [20.0, 1.5], [20.0, 10.0]];
    let foot = arc([8.0 + fillet, 10.0 + fillet], fillet, [270.0, 180.0], steps);
    lathe(&[&flange[..], &foot, &arc([0.0, 30.0], 8.0, [0.0, 90.0], steps)].concat(), 4 * steps + 3)
}

pub fn moved((points, triangles): Soup, motion: impl Fn(Vec3) -> Vec3) -> Soup {
    (points.into_iter().map(motion).collect(), triangles)
}

/// A closed solid through rings of equally many points, which run anticlockwise. Its two ends are convex and flat.
pub fn stacked(rings: &[Vec<Vec3>]) -> Soup {
    let (around, last) = (rings[0].len() as u32, (rings.len() - 1) as u32);
    let at = |ring: u32, step: u32| ring * around + step % around;
    let cells = (0..last).flat_map(|ring| (0..around).map(move |step| (ring, step)));
    let walls = cells.flat_map(|(ring, step)| {
        let [a, b, c, d] = [at(ring, step), at(ring, step + 1), at(ring + 1, step + 1), at(ring + 1, step)];
        [[a, b, c], [a, c, d]]
    });
    let caps = (2..around).flat_map(|k| [[0, k, k - 1], [at(last, 0), at(last, k - 1), at(last, k)]]);
    (rings.concat(), walls.chain(caps).collect())
}

/// An elliptic block with half axes 30 and 20, whose wall of height 18 runs into its top by a blend of radius 1.5.
pub fn blended_oval() -> Soup {
    let ring = |[inset, height]: [f64; 2]| {
        let point = |&[x, y]: &[f64; 2]| {
            Vec3::new(30.0 * x, 20.0 * y, height) + Vec3::new(20.0 * x, 30.0 * y, 0.0).normalize() * inset
        };
        arc([0.0; 2], 1.0, [1.0, 357.0], 89).iter().map(point).collect()
    };
    let profile = [[0.0; 2]].into_iter().chain(arc([-1.5, 18.0], 1.5, [0.0, 90.0], 6));
    stacked(&profile.map(ring).collect::<Vec<_>>())
}

/// A shaft of radius 3 and height 5 as SolidWorks may leave it: each rim has a further vertex on each of its 24 chords.
pub fn split_shaft() -> Soup {
    let ring = |(height, first, share): (f64, f64, f64)| {
        let corners = arc([0.0; 2], 3.0, [first, first + 360.0], 24).into_iter().map(|[x, y]| Vec3::new(x, y, height));
        corners.collect::<Vec<_>>().array_windows().flat_map(|[from, to]| [*from, from.lerp(to, share)]).collect()
    };
    let (mut points, mut triangles) = stacked(&[(0.0, 0.0, 0.3), (5.0, 4.0, 0.6)].map(ring));
    triangles.truncate(96);
    points.extend([Vec3::zeros(), Vec3::z() * 5.0]);
    triangles.extend((0..48).flat_map(|k| [[96, (k + 1) % 48, k], [97, 48 + k, 48 + (k + 1) % 48]]));
    (points, triangles)
}
