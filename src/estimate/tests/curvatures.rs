use std::f64::consts::PI;

use approx::assert_abs_diff_eq;

use crate::Vec3;
use crate::estimate::{CurvatureMethod as Method, *};
use crate::shapes::{Meshing, Shape, generate};
use crate::testing::{ELLIPSOID, SPHERE, TORUS, cleaned, cone, meshed, rms};

const METHODS: [Method; 7] = [
    Method::Fem(Smoothing::Auto),
    Method::Fem(Smoothing::MeshSizes(Smoothing::BASE)),
    Method::Paper { gamma: 0.05, gamma_normals: 0.02 },
    Method::Jet(Jet { degree: 4, rings: None }),
    Method::Ssf,
    Method::Dllb(Areas::MixedVoronoi),
    Method::Dllb(Areas::Barycentric),
];

fn error(shape: Shape, meshing: Meshing, vertices: usize, noise: f64, method: Method) -> f64 {
    let (surface, exact) = meshed(shape, meshing, vertices, noise);
    let mean = method.estimate(&surface, Extras::default()).unwrap().mean;
    rms(&surface, |node| mean[node] - exact[node].mean)
}

/// Four times the vertices halve the mesh size.
fn order(method: Method) -> f64 {
    let [coarse, fine] = [1500, 6000].map(|vertices| error(TORUS, Meshing::Irregular, vertices, 0.0, method));
    (coarse / fine).log2()
}

#[test]
fn mean_curvature_converges_only_if_it_is_stabilised() {
    let unstabilised = Method::Paper { gamma: 0.0, gamma_normals: 0.0 };
    let [fem, paper, jet, none] = [METHODS[0], METHODS[2], METHODS[3], unstabilised].map(order);
    assert!(fem > 1.0 && paper > 1.0 && jet > 2.5 && none < 0.3, "{fem} {paper} {jet} {none}");
}

#[test]
fn the_default_still_converges_on_a_fine_mesh() {
    let [coarse, fine] = [8000, 30_000].map(|size| error(TORUS, Meshing::Unstructured, size, 0.0, Method::default()));
    assert!(fine < 0.7 * coarse, "{coarse} {fine}");
}

#[test]
fn the_default_beats_every_fixed_smoothing_on_an_uneven_mesh() {
    let error = |smoothing| error(TORUS, Meshing::Irregular, 6000, 0.0, Method::Fem(smoothing));
    let (chosen, fixed) = (error(Smoothing::Auto), [0.42, 0.6, 0.85].map(Smoothing::MeshSizes).map(error));
    assert!(fixed.iter().all(|fixed| chosen < 0.8 * fixed), "{chosen} {fixed:?}");
}

#[test]
fn every_method_finds_a_spheres_radius() {
    let (surface, _) = meshed(Shape::Sphere { radius: 2.0 }, Meshing::Unstructured, 800, 0.0);
    for method in METHODS {
        let found = method.estimate(&surface, Extras::default()).unwrap();
        assert!(rms(&surface, |node| found.mean[node] - 0.5) < 0.04, "{method:?}");
        assert!(rms(&surface, |node| (found.vector(node) - surface.positions[node] / 2.0).norm()) < 0.1, "{method:?}");
        assert!(found.gauss.is_none_or(|gauss| rms(&surface, |node| gauss[node] - 0.25) < 0.02), "{method:?}");
    }
}

#[test]
fn gauss_bonnet_holds_whatever_the_noise() {
    for (shape, total) in [(TORUS, 0.0), (ELLIPSOID, 4.0 * PI)] {
        let (surface, _) = meshed(shape, Meshing::Irregular, 1000, 0.1);
        for method in [METHODS[0], Method::Dllb(Areas::Barycentric)] {
            let Curvatures { gauss, areas, .. } = method.estimate(&surface, Extras::default()).unwrap();
            assert_abs_diff_eq!(
                gauss
                    .unwrap()
                    .iter()
                    .zip(areas.unwrap_or_else(|| surface.masses()))
                    .map(|(k, mass)| k * mass)
                    .sum::<f64>(),
                total,
                epsilon = 1e-5
            );
        }
    }
}

#[test]
fn the_first_direction_goes_round_a_toruss_tube() {
    let (surface, _) = meshed(TORUS, Meshing::Irregular, 2000, 0.0);
    for method in [METHODS[0], METHODS[1], METHODS[3]] {
        let found = method.estimate(&surface, Extras { directions: true, uncertainty: false }).unwrap();
        let (directions, along) =
            (found.directions.unwrap(), |node: usize| Vec3::z().cross(&surface.positions[node]).normalize());
        assert!(rms(&surface, |node| directions[node].dot(&along(node))) < 0.02, "{method:?}");
    }
}

#[test]
fn a_cones_tip_does_not_spoil_its_side() {
    let surface = cleaned(&cone()).surface;
    let normals = Method::default().estimate(&surface, Extras::default()).unwrap().normals;
    let slopes: Vec<f64> = normals.iter().map(|normal| normal.z).filter(|&z| z > -0.5).collect();
    assert!(slopes.len() == 48 && slopes.iter().all(|z| (z - 0.2f64.sqrt()).abs() < 0.01), "{slopes:?}");
}

#[test]
fn a_staircase_has_the_curvature_of_its_shape_even_with_tall_voxels() {
    for height in [1.0, 4.0] {
        let image = generate(Shape::Ellipsoid { axes: [1.0, 1.0, 1.0 / height] }, Meshing::Voxels, 5000, 0.0, 1);
        let stretched = image.positions.iter().map(|point| point.component_mul(&Vec3::new(1.0, 1.0, height))).collect();
        let surface = cleaned(&(stretched, image.triangles)).surface;
        let mean = Method::default().estimate(&surface, Extras::default()).unwrap().mean;
        let (size, error) = (rms(&surface, |node| mean[node]), rms(&surface, |node| mean[node] - 1.0));
        assert!((size - 1.0).abs() < 0.03 && error < 0.06 * height, "{height}: {size} {error}");
    }
}

#[test]
fn a_scale_beyond_the_mesh_leaves_a_sphere_a_sphere() {
    assert!(error(SPHERE, Meshing::Unstructured, 600, 0.0, Method::Fem(Smoothing::Length(1e6))) < 0.02);
}

#[test]
fn a_jet_lowers_its_degree_where_points_are_few() {
    let one_ring =
        |degree| error(ELLIPSOID, Meshing::Unstructured, 600, 0.0, Method::Jet(Jet { degree, rings: Some(1) }));
    assert!(one_ring(6) == one_ring(2) && one_ring(2) < 0.1, "{}", one_ring(2));
}

#[test]
fn the_uncertainty_is_within_a_factor_of_two() {
    for (meshing, noise) in [(Meshing::Irregular, 0.0), (Meshing::Irregular, 0.05), (Meshing::Contour, 0.0)] {
        let (surface, exact) = meshed(ELLIPSOID, meshing, 3000, noise);
        let found = Method::default().estimate(&surface, Extras { directions: false, uncertainty: true }).unwrap();
        let errors = found.mean_errors.unwrap();
        let ratio = rms(&surface, |node| errors[node]) / rms(&surface, |node| found.mean[node] - exact[node].mean);
        assert!((0.5..2.0).contains(&ratio), "{meshing:?} {noise}: {ratio}");
    }
}

#[test]
fn one_scale_gives_one_field_on_a_coarse_and_a_fine_mesh() {
    let field = |vertices| {
        let (surface, exact) = meshed(ELLIPSOID, Meshing::Irregular, vertices, 0.0);
        let mean = Method::Fem(Smoothing::Length(0.2)).estimate(&surface, Extras::default()).unwrap().mean;
        let change = rms(&surface, |node| mean[node] - exact[node].mean);
        (surface, mean, change)
    };
    let ((coarse, on_coarse, change), (fine, on_fine, _)) = (field(1500), field(12_000));
    let distance = |node: usize, other: usize| (fine.positions[other] - coarse.positions[node]).norm_squared();
    let nearest =
        |node: usize| (0..on_fine.len()).min_by(|&a, &b| distance(node, a).total_cmp(&distance(node, b))).unwrap();
    let difference = rms(&coarse, |node| on_coarse[node] - on_fine[nearest(node)]);
    assert!(difference < 0.2 * change, "{difference} of {change}");
}

#[test]
fn shape_index_and_curvedness_name_the_standard_shapes() {
    for (mean, gauss, index) in
        [(1.0, 1.0, 1.0), (0.5, 0.0, 0.5), (0.0, -1.0, 0.0), (-1.0, 1.0, -1.0), (1.0, 1.1, 1.0), (0.0, 0.0, 0.0)]
    {
        assert_abs_diff_eq!(Principal::new(mean, gauss).shape_index(), index, epsilon = 1e-15);
    }
    assert_eq!(Principal::new(0.0, -4.0).curvedness(), 2.0);
}
