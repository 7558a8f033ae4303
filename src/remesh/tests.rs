use std::collections::HashMap;
use std::f64::consts::TAU;

use proptest::prelude::*;

use super::hausdorff::Gauge;
use crate::geometry::{Intersections, Nearest, Triangle, at_corners};
use crate::shapes::{Meshing, Shape};
use crate::testing::*;
use crate::{Cleaning, Length, Mesh, Model, RemeshDetails, RemeshSettings, Vec3};

fn within(tolerance: f64) -> RemeshSettings {
    RemeshSettings { tolerance: Some(Length::Absolute(tolerance)), ..Default::default() }
}

fn remeshed((points, triangles): &Soup, settings: &RemeshSettings) -> (Soup, RemeshDetails) {
    let mesh = Mesh::new(bytemuck::cast_slice(points).to_vec(), triangles.clone()).unwrap();
    let result = Model::new(mesh, &Cleaning::default()).unwrap().remesh(settings).unwrap();
    ((result.mesh.points().to_vec(), result.mesh.triangles().to_vec()), result.report.details)
}

/// The furthest of 15 points on each face, so no more than the true distance.
fn sampled_distance(from: &Soup, to: &Soup) -> f64 {
    let nearest = Nearest::new(&to.0, &to.1);
    let lattice = |[a, b, c]: [Vec3; 3]| {
        (0..5).flat_map(move |i| (0..5 - i).map(move |j| a + ((b - a) * f64::from(i) + (c - a) * f64::from(j)) / 4.0))
    };
    let points = from.1.iter().flat_map(|&triangle| lattice(at_corners(&from.0, triangle)));
    points.map(|point| (nearest.to(point) - point).norm()).fold(0.0, f64::max)
}

fn faces_by_edge((_, triangles): &Soup) -> HashMap<[u32; 2], Vec<[u32; 3]>> {
    let mut edges = HashMap::<_, Vec<_>>::new();
    for &triangle @ [a, b, c] in triangles {
        [[a, b], [b, c], [c, a]]
            .iter()
            .for_each(|&[p, q]| edges.entry([p.min(q), p.max(q)]).or_default().push(triangle));
    }
    edges
}

/// The Euler number, and the numbers of faces that edges have.
fn topology(mesh: &Soup) -> (isize, Vec<usize>) {
    let edges = faces_by_edge(mesh);
    let mut kinds: Vec<usize> = edges.values().map(Vec::len).collect();
    kinds.sort_unstable();
    kinds.dedup();
    ((mesh.0.len() + mesh.1.len()) as isize - edges.len() as isize, kinds)
}

/// The faces that look away from both the input's nearest face and the smooth shape.
fn folded_faces(input: &Soup, output: &Soup, smooth_normal: impl Fn(Vec3) -> Vec3) -> usize {
    let nearest = Nearest::new(&input.0, &input.1);
    let is_folded = |&corners: &[Vec3; 3]| {
        let (centre, normal) = (corners.iter().sum::<Vec3>() / 3.0, Triangle::new(corners).cross);
        let under = Triangle::new(nearest.find(centre, None).unwrap().corners).cross;
        normal.dot(&under) <= 0.0 && normal.dot(&smooth_normal(centre)) <= 0.0
    };
    output.1.iter().map(|&face| at_corners(&output.0, face)).filter(is_folded).count()
}

/// Remeshes, and asserts the distance and the topology.
#[track_caller]
fn guaranteed(input: &Soup, settings: &RemeshSettings) -> (Soup, RemeshDetails) {
    let (output, details) = remeshed(input, settings);
    let sampled = sampled_distance(input, &output).max(sampled_distance(&output, input));
    let tolerance = details.tolerance.unwrap_or(details.distance);
    assert!(details.reached && details.distance <= tolerance, "{details:?}");
    assert!(sampled <= details.distance + 1e-9 * tolerance, "{sampled} is over the bound of {details:?}");
    assert_eq!(topology(&output), topology(input));
    (output, details)
}

fn has_vertex(mesh: &Soup, point: Vec3) -> bool {
    mesh.0.iter().any(|own| (own - point).norm() < 1e-12)
}

/// A grid of `point(u, v)` over the unit square.
fn sheet(cells: u32, point: impl Fn(f64, f64) -> Vec3) -> Soup {
    let (side, share) = (cells + 1, |step: u32| f64::from(step) / f64::from(cells));
    let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
    (
        (0..side * side).map(|vertex| point(share(vertex % side), share(vertex / side))).collect(),
        corners.flat_map(|a| [[a, a + 1, a + side + 1], [a, a + side + 1, a + side]]).collect(),
    )
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_mesh_at_any_scale_keeps_its_distance_and_topology(
        shape in prop::sample::select(vec![SPHERE, ELLIPSOID, TORUS, Shape::Patch]),
        meshing in prop::sample::select(vec![Meshing::Structured, Meshing::Irregular, Meshing::Contour, Meshing::Voxels]),
        noise in prop::sample::select(vec![0.0, 0.0, 0.05]),
        vertices in 200..800usize,
        tolerance in -2.2..-1.0,
        scale in -8.0..8.0,
    ) {
        let ((points, triangles), scale) = (soup(shape, meshing, vertices, noise), 10f64.powf(scale));
        let input = (points.iter().map(|point| askew() * point.add_scalar(30.0) * scale).collect(), triangles);
        let (output, details) = guaranteed(&input, &within(10f64.powf(tolerance) * scale));
        let normal = |point: Vec3| askew() * shape.exact((askew().inverse() * point / scale).add_scalar(-30.0)).normal;
        prop_assert_eq!(folded_faces(&input, &output, normal), 0);
        prop_assert!(details.angle_p01 >= 25.0, "{details:?}");
    }

    #[test]
    fn a_solid_of_revolution_keeps_its_distance_and_topology(
        radii in prop::collection::vec(0.3..1.5, 1..5),
        around in 8..40u32,
        tolerance in 0.005..0.05,
    ) {
        let rings = radii.iter().zip(0..).map(|(&radius, ring)| [radius, 0.6 * f64::from(ring)]);
        let profile: Vec<_> = [[0.0, 0.0]].into_iter().chain(rings).chain([[0.0, 0.6 * radii.len() as f64]]).collect();
        let (_, details) = guaranteed(&lathe(&profile, around), &within(tolerance));
        prop_assert!(details.angle_p01 >= 25.0, "{details:?}");
    }

    #[test]
    fn the_bound_on_a_triangle_is_never_low_and_hardly_high(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mesh, triangle) =
            (soup(TORUS, Meshing::Irregular, 150, 0.1), [(); 3].map(|_| Vec3::from_fn(|_, _| random.f64() - 0.5)));
        let nearest = Nearest::new(&mesh.0, &mesh.1);
        let bound = Gauge::new(&nearest, 1.0, 0.0).gap(triangle).distance;
        let [a, b, c] = triangle;
        let sampled = sampled_distance(&sheet(20, |u, v| a + (b - a) * u + (c - b) * u * v), &mesh);
        // The distance changes no faster than the point, and the samples are 1/80 of a side apart.
        let spacing = ((b - a).norm() + (c - b).norm()) / 80.0;
        prop_assert!(sampled <= bound + 1e-12 && bound <= 1.004 * (sampled + spacing), "{sampled} {bound}");
    }
}

#[test]
fn a_sphere_takes_fewer_faces_than_any_mesh_with_its_vertices_on_it() {
    let tolerance = 0.01;
    let (output, details) = guaranteed(&soup(SPHERE, Meshing::Irregular, 4000, 0.0), &within(tolerance));
    // An inscribed face that sags by the tolerance fits in a circle of this radius.
    let largest_area = 0.75 * 3f64.sqrt() * (2.0 * tolerance);
    assert!((details.output_faces as f64) < 2.0 * TAU / largest_area, "{details:?}");
    assert!(output.0.iter().map(Vec3::norm).sum::<f64>() / output.0.len() as f64 > 1.0 + tolerance / 2.0);
}

#[test]
fn creases_and_tips_stay_and_slivers_go() {
    let (output, details) = guaranteed(&cylinder(96), &within(0.01));
    let is_on_cap = |corners: [Vec3; 3]| [0.0, 3.0].iter().any(|z| corners.iter().all(|at| (at.z - z).abs() < 1e-9));
    let is_on_wall = |corners: [Vec3; 3]| corners.iter().all(|at| (at.xy().norm() - 1.0).abs() <= 0.01);
    assert!(output.1.iter().map(|&face| at_corners(&output.0, face)).all(|at| is_on_cap(at) || is_on_wall(at)));
    assert!(details.angle_p01 >= 25.0, "{details:?}");
    assert!(has_vertex(&guaranteed(&cone(), &within(0.02)).0, Vec3::z() * 2.0));
}

#[test]
fn a_flat_square_keeps_its_corners_and_few_faces() {
    let (output, _) = guaranteed(&sheet(12, |u, v| Vec3::new(u, v, 0.0)), &within(0.01));
    assert!(output.1.len() < 20 && output.0.iter().all(|point| point.z == 0.0));
    assert!([Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::x() + Vec3::y()].iter().all(|&at| has_vertex(&output, at)));
}

#[test]
fn three_sheets_stay_joined_along_their_seam() {
    let fin = |turn: f64| sheet(8, move |u, v| Vec3::new(u * turn.cos(), u * turn.sin() + 0.2 * (3.0 * v).sin(), v));
    let (points, mut triangles) = joined(&[fin(0.0), fin(2.0), fin(4.0)]);
    let mut distinct = Vec::new();
    for vertex in triangles.as_flattened_mut() {
        let point = points[*vertex as usize];
        distinct.extend((!distinct.contains(&point)).then_some(point));
        *vertex = distinct.iter().position(|&own| own == point).unwrap() as u32;
    }
    let (output, _) = guaranteed(&(distinct, triangles), &within(0.02));
    assert!(topology(&output).1 == [1, 2, 3] && output.1.len() < 100);
}

#[test]
fn parts_far_below_the_tolerance_keep_their_topology() {
    let small = |shape| {
        let (points, triangles) = soup(shape, Meshing::Irregular, 200, 0.0);
        (points.iter().map(|point| (point * 0.01).add_scalar(2.0)).collect(), triangles)
    };
    for shape in [SPHERE, TORUS] {
        guaranteed(&joined(&[soup(SPHERE, Meshing::Irregular, 200, 0.0), small(shape)]), &within(0.1));
    }
}

#[test]
fn the_sides_of_a_wall_thinner_than_the_tolerance_do_not_cross() {
    let (outer, (points, triangles)) =
        (soup(SPHERE, Meshing::Structured, 1500, 0.0), soup(SPHERE, Meshing::Irregular, 1500, 0.0));
    let inner = reversed((points.iter().map(|point| point * 0.98).collect(), triangles));
    let (output, details) = guaranteed(&joined(&[outer, inner]), &within(0.06));
    let touching = Intersections::at_scale_of(&output.0).possible(&output.0, &output.1, &|_| 0.0);
    assert!(touching.is_empty() && details.crossing_faces == 0 && details.output_faces < 3000, "{details:?}");
}

#[test]
fn parts_that_crossed_before_cost_no_faces() {
    let ball = soup(SPHERE, Meshing::Irregular, 800, 0.0);
    let other = (ball.0.iter().map(|point| point + Vec3::x()).collect(), ball.1.clone());
    let (alone, both) = (remeshed(&ball, &within(0.03)).1, guaranteed(&joined(&[ball, other]), &within(0.03)).1);
    assert!(both.crossing_faces == 0 && both.output_faces < alone.output_faces * 5 / 2, "{both:?}");
}

#[test]
fn a_rim_far_narrower_than_the_tolerance_still_gets_good_angles() {
    let (_, details) = guaranteed(&lathe(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.02], [0.0, 0.02]], 48), &within(0.2));
    assert!(details.angle_p01 >= 25.0, "{details:?}");
}

#[test]
fn no_edge_is_longer_than_allowed() {
    let settings = RemeshSettings { max_edge: Some(Length::Absolute(0.3)), ..within(0.02) };
    let (output, details) = guaranteed(&cylinder(48), &settings);
    let longest = faces_by_edge(&output)
        .keys()
        .map(|&[a, b]| (output.0[a as usize] - output.0[b as usize]).norm())
        .fold(0.0, f64::max);
    assert!(longest <= 0.3 && (longest - details.longest_edge).abs() < 1e-12 && details.angle_p01 >= 25.0);
}

#[test]
fn more_faces_come_nearer() {
    let input = soup(TORUS, Meshing::Irregular, 1000, 0.0);
    let distances = [200, 800, 3000].map(|faces| {
        let (_, details) = guaranteed(&input, &RemeshSettings { faces: Some(faces), ..Default::default() });
        assert!((faces * 95 / 100..=faces).contains(&details.output_faces) && details.angle_p01 >= 25.0, "{details:?}");
        details.distance
    });
    assert!(distances[0] > 2.0 * distances[1] && distances[1] > distances[2], "{distances:?}");
}
