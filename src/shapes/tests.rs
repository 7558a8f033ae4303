use std::collections::HashSet;

use crate::choice::Choice;
use approx::assert_abs_diff_eq;

use super::*;
use crate::testing::{ELLIPSOID, TORUS};

const FLAT_TORUS: Shape = Shape::Torus { major: 1.0, minor: 0.5, squash: 4.0 };

/// Each shape with its Euler number.
const SHAPES: [(Shape, i64); 5] =
    [(TORUS, 0), (FLAT_TORUS, 0), (Shape::Sphere { radius: 3.0 }, 2), (ELLIPSOID, 2), (Shape::Patch, 1)];

fn corners(sample: &Sample) -> impl Iterator<Item = [Vec3; 3]> {
    sample.triangles.iter().map(|triangle| triangle.map(|vertex| sample.positions[vertex as usize]))
}

/// Checks that the mesh is manifold and consistently wound.
fn euler_number(sample: &Sample) -> i64 {
    let edges: HashSet<_> = sample.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    assert_eq!(edges.len(), 3 * sample.triangles.len(), "an edge is used twice in one direction");
    let undirected = edges.iter().filter(|&&(from, to)| from < to || !edges.contains(&(to, from))).count();
    (sample.positions.len() + sample.triangles.len()) as i64 - undirected as i64
}

#[test]
fn every_meshing_is_an_outward_manifold_of_the_size_asked() {
    for (shape, euler) in SHAPES {
        for (&meshing, vertices) in Meshing::ALL.iter().flat_map(|m| [(m, 400), (m, 3000)]) {
            let sample = generate(shape, meshing, vertices, 0.0, 1);
            let case = format!("{shape:?}, {meshing:?}, {} of {vertices}", sample.positions.len());
            assert_eq!(euler_number(&sample), euler, "{case}");
            // A grid can only grow by whole rows.
            assert!(sample.positions.len().abs_diff(vertices) < 4 * vertices.isqrt(), "{case}");
            for [a, b, c] in corners(&sample) {
                assert!((b - a).cross(&(c - a)).dot(&shape.exact((a + b + c) / 3.0).normal) > 0.0, "{case}");
            }
            if !matches!(meshing, Meshing::Contour | Meshing::Voxels) {
                assert!(sample.positions.iter().all(|&p| shape.level(p).abs() < 1e-12), "{case}");
            }
        }
    }
}

#[test]
fn the_smallest_meshes_are_still_manifold() {
    for (shape, euler) in SHAPES {
        for (&meshing, vertices) in Meshing::ALL.iter().flat_map(|m| [(m, 0), (m, 30), (m, 90)]) {
            let sample = generate(shape, meshing, vertices, 0.0, 2);
            assert_eq!(euler_number(&sample), euler, "{shape:?}, {meshing:?}, {vertices}");
            assert!(sample.exact.iter().all(|exact| exact.mean.is_finite()));
        }
    }
}

#[test]
fn unstructured_meshes_are_near_equilateral() {
    for (shape, _) in SHAPES {
        let sample = generate(shape, Meshing::Unstructured, 2000, 0.0, 3);
        assert_eq!(sample.positions.len(), 2000);
        let smallest = |[a, b, c]: [Vec3; 3]| {
            (b - a).angle(&(c - a)).min((a - b).angle(&(c - b))).min((a - c).angle(&(b - c))).to_degrees()
        };
        let worst = corners(&sample).map(smallest).fold(60.0, f64::min);
        let mean = corners(&sample).map(smallest).sum::<f64>() / sample.triangles.len() as f64;
        assert!(worst > 25.0 && mean > 50.0, "{shape:?}: worst {worst}, mean {mean}");
    }
}

#[test]
fn the_seed_alone_decides_the_mesh() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for &meshing in Meshing::ALL {
        let make = |seed| generate(TORUS, meshing, 800, 0.05, seed);
        assert_eq!(make(5), one_thread.install(|| make(5)));
        assert_ne!(make(5), make(6));
    }
}

#[test]
fn noise_is_measured_in_edge_lengths() {
    let [clean, noisy] = [0.0, 0.1].map(|noise| generate(TORUS, Meshing::Irregular, 5000, noise, 1));
    let squares: f64 = clean.positions.iter().zip(&noisy.positions).map(|(a, b)| (a - b).norm_squared()).sum();
    let deviation = (squares / clean.positions.len() as f64).sqrt();
    assert_abs_diff_eq!(deviation / mean_edge_length(&clean.positions, &clean.triangles), 0.1, epsilon = 0.005);
}

#[test]
fn curvatures_match_closed_forms() {
    let cases = [
        (Shape::Sphere { radius: 2.0 }, Vec3::new(1.0, 2.0, 3.0), 0.5, 0.5),
        (TORUS, Vec3::new(0.0, 1.5, 0.0), 2.0, 1.0 / 1.5),
        (TORUS, Vec3::new(0.5, 0.0, 0.0), 2.0, -2.0),
        (FLAT_TORUS, Vec3::new(1.5, 0.0, 0.0), 8.0, 1.0 / 1.5),
        (ELLIPSOID, Vec3::x(), 1.0 / 0.49, 4.0),
        (Shape::Patch, Vec3::new(std::f64::consts::PI / 5.0, 0.0, 0.25), 1.5625, 1.0),
    ];
    for (shape, p, k1, k2) in cases {
        assert_abs_diff_eq!(shape.exact(p).mean, (k1 + k2) / 2.0, epsilon = 1e-12);
        assert_abs_diff_eq!(shape.exact(p).gauss, k1 * k2, epsilon = 1e-12);
    }
}

#[test]
fn curvatures_are_the_derivatives_of_the_normal() {
    for (shape, _) in SHAPES {
        for p in generate(shape, Meshing::Irregular, 100, 0.0, 4).positions {
            let exact = shape.exact(p);
            let change = |axis| {
                let step = Vec3::ith(axis, 1e-5);
                (shape.exact(p + step).normal - shape.exact(p - step).normal) / 2e-5
            };
            let gradient = nalgebra::Matrix3::from_columns(&[0, 1, 2].map(change));
            assert_abs_diff_eq!(gradient.trace() / 2.0, exact.mean, epsilon = 1e-5);
            let gauss = (gradient + exact.normal * exact.normal.transpose()).determinant();
            assert_abs_diff_eq!(gauss, exact.gauss, epsilon = 1e-5);
        }
    }
}

#[test]
fn no_point_of_the_surface_is_nearer_than_the_closest_point() {
    let mut random = fastrand::Rng::with_seed(7);
    for (shape, _) in SHAPES {
        let surface = generate(shape, Meshing::Structured, 3000, 0.0, 0).positions;
        let reach = shape.half_extent() * 1.5;
        let mut points: Vec<_> = (0..200).map(|_| reach.map(|side| side * (2.0 * random.f64() - 1.0))).collect();
        points.extend([Vec3::zeros(), Vec3::x(), Vec3::x() * 0.9, Vec3::new(0.2, 0.1, 1e-30), Vec3::z() * 0.1]);
        for p in points {
            let closest = shape.closest_point(p);
            let distance = (closest - p).norm();
            assert!(shape.level(closest).abs() < 1e-12, "{shape:?} at {p:?}");
            assert!(surface.iter().all(|q| (q - p).norm() > distance - 1e-12), "{shape:?} at {p:?}");
            assert!(shape.clearance(p).abs() <= distance + 1e-12, "{shape:?} at {p:?}");
        }
    }
}

#[test]
fn coarse_meshes_of_a_sharp_rim_do_not_fold() {
    for seed in 0..10 {
        for [a, b, c] in corners(&generate(FLAT_TORUS, Meshing::Unstructured, 232, 0.0, seed)) {
            assert!((b - a).cross(&(c - a)).normalize().dot(&FLAT_TORUS.exact((a + b + c) / 3.0).normal) > 0.8);
        }
    }
}

#[test]
fn shapes_are_parsed_or_refused_with_the_cause() {
    assert_eq!("torus:2,0.5,4".parse(), Ok(Shape::Torus { major: 2.0, minor: 0.5, squash: 4.0 }));
    assert_eq!("torus".parse::<Shape>(), "torus:1, .5".parse());
    assert_eq!("sphere:1e3".parse(), Ok(Shape::Sphere { radius: 1000.0 }));
    let refused = [("torus:1,1", "below"), ("sphere:-1", "'-1'"), ("sphere:nan", "'nan'"), ("ellipsoid:1,2", "A,B,C")];
    for (text, cause) in refused {
        assert!(text.parse::<Shape>().unwrap_err().contains(cause), "{text}");
    }
}
