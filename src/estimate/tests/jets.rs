//! The default takes jets where they beat the projection, and only there.

use std::f64::consts::PI;

use crate::Vec3;
use crate::estimate::classic::rough_normals;
use crate::estimate::{CurvatureMethod, Curvatures, Extras, NormalsMethod, Smoothing, projected};
use crate::fem::Elements;
use crate::percentiles::median;
use crate::shapes::{Meshing, Shape};
use crate::surface::Surface;
use crate::testing::{ELLIPSOID, SPHERE, TORUS, cleaned, jittered, joined, lathe, meshed, rms, soup};

const ALL: Extras = Extras { directions: true, uncertainty: true };

fn by_default(surface: &Surface) -> Curvatures {
    CurvatureMethod::default().estimate(surface, ALL).unwrap()
}

fn by_projection(surface: &Surface) -> Curvatures {
    projected::curvatures(&Elements::new(surface), rough_normals(surface), Smoothing::Auto, ALL).unwrap().0
}

/// Of the normals, H and K.
fn errors(shape: Shape, surface: &Surface, found: &Curvatures) -> Vec3 {
    let exact = |node: usize| shape.exact(surface.positions[node]);
    Vec3::new(
        rms(surface, |node| (found.normals[node] - exact(node).normal).norm()),
        rms(surface, |node| found.mean[node] - exact(node).mean),
        rms(surface, |node| found.gauss.as_ref().unwrap()[node] - exact(node).gauss),
    )
}

fn over_projection(shape: Shape, surface: &Surface) -> Vec3 {
    errors(shape, surface, &by_default(surface)).component_div(&errors(shape, surface, &by_projection(surface)))
}

#[test]
fn exact_vertices_need_no_solve_and_gain_tenfold() {
    for meshing in [Meshing::Structured, Meshing::Unstructured, Meshing::Irregular] {
        let (surface, _) = meshed(TORUS, meshing, 4000, 0.0);
        let (found, normals) = (by_default(&surface), NormalsMethod::default().estimate(&surface).unwrap());
        assert!(found.effort.iterations == 0 && normals.values == found.normals, "{meshing:?}");
        let ratios = over_projection(TORUS, &surface);
        assert!(ratios.max() < 0.1, "{meshing:?}: {ratios}");
    }
}

#[test]
fn no_amount_of_noise_lets_jets_do_much_harm() {
    for noise in [1e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.05] {
        let ratios = over_projection(TORUS, &meshed(TORUS, Meshing::Irregular, 2500, noise).0);
        assert!(ratios.max() < 1.3, "{noise}: {ratios}");
    }
    for meshing in [Meshing::Contour, Meshing::Voxels] {
        let ratios = over_projection(ELLIPSOID, &meshed(ELLIPSOID, meshing, 2000, 0.0).0);
        assert!(ratios.max() < 1.2, "{meshing:?}: {ratios}");
    }
}

#[test]
fn jets_hold_up_to_a_border() {
    let (points, mut triangles) = soup(ELLIPSOID, Meshing::Irregular, 5000, 0.0);
    triangles.retain(|triangle| triangle.iter().all(|&row| points[row as usize].x > -0.2));
    let ratios = over_projection(ELLIPSOID, &cleaned(&(points, triangles)).surface);
    assert!(ratios.max() < 0.5, "{ratios}");
}

#[test]
fn a_sphere_is_exact_on_a_coarse_mesh() {
    let (surface, _) = meshed(SPHERE, Meshing::Irregular, 300, 0.0);
    let found = errors(SPHERE, &surface, &by_default(&surface));
    assert!(found.max() < 1e-5, "{found}");
}

#[test]
fn a_noisy_part_beside_an_exact_one_is_solved_as_if_alone() {
    let mut noisy = jittered(soup(SPHERE, Meshing::Irregular, 400, 0.0), 0.01);
    noisy.0.iter_mut().for_each(|point| point.z += 5.0);
    let alone = cleaned(&noisy).surface;
    let both = cleaned(&joined(&[noisy, soup(TORUS, Meshing::Irregular, 8000, 0.0)])).surface;
    let (expected, found) = (by_default(&alone), by_default(&both));
    for node in 0..both.node_count() {
        let (due, tolerance) = match alone.rows.iter().position(|&row| row == both.rows[node]) {
            Some(twin) => (expected.mean[twin], 2e-3),
            None => (TORUS.exact(both.positions[node]).mean, 1e-4),
        };
        assert!((found.mean[node] - due).abs() < tolerance, "{} for {due}", found.mean[node]);
    }
}

#[test]
fn jets_keep_gauss_bonnet_and_know_their_error() {
    let (surface, _) = meshed(ELLIPSOID, Meshing::Irregular, 4000, 0.0);
    let found = by_default(&surface);
    let ratio = rms(&surface, |node| found.mean_errors.as_ref().unwrap()[node]) / errors(ELLIPSOID, &surface, &found).y;
    let total: f64 = found.gauss.unwrap().iter().zip(found.areas.unwrap()).map(|(gauss, area)| gauss * area).sum();
    assert!((total - 4.0 * PI).abs() < 1e-9 && (0.4..2.5).contains(&ratio), "{total} {ratio}");
}

#[test]
fn rows_of_a_regular_mesh_do_not_fool_the_jets() {
    let mut random = fastrand::Rng::with_seed(1);
    for (rows, noise) in [(4, 0.0), (5, 0.0), (6, 0.0), (40, 0.002)] {
        for around in [12, 16, 48] {
            let row = |k: u32| f64::from(k) / f64::from(rows - 1);
            let profile = (0..rows).map(|k| [1.3 - row(k) / 2.0 + noise * (random.f64() - 0.5), row(k)]);
            let (points, mut triangles) = lathe(&[vec![[0.0; 2]], profile.collect(), vec![[0.0; 2]]].concat(), around);
            triangles.retain(|triangle| triangle[0] > 1);
            let surface = Surface::new(&points, triangles);
            let [found, projected] = [by_default(&surface), by_projection(&surface)].map(|found| {
                let across = |node: usize| surface.positions[node].xy();
                let normal = |node: usize| across(node).normalize().push(0.5).normalize();
                let of_normals = rms(&surface, |node| found.normals[node].cross(&normal(node)).norm());
                [of_normals, rms(&surface, |node| found.mean[node].abs() - 0.2f64.sqrt() / across(node).norm())]
            });
            let is_no_worse = found[0] < 1.2 * projected[0] && found[1] < 1.2 * projected[1];
            assert!(is_no_worse, "{rows} rows of {around}: {found:?} for {projected:?}");
        }
    }
}

#[test]
fn exact_vertices_converge_down_to_rounding() {
    let (points, mut triangles) = soup(SPHERE, Meshing::Irregular, 2000, 0.0);
    triangles.retain(|triangle| triangle.iter().all(|&row| points[row as usize].z > 0.6));
    let Shape::Ellipsoid { axes } = ELLIPSOID else { unreachable!() };
    let error = |width: f64| {
        let lift = |point: &Vec3| (Vec3::new(0.3, 0.5, 0.8) + point.xy().push(0.0) * width).normalize();
        let points = points.iter().map(|point| lift(point).component_mul(&Vec3::from(axes))).collect();
        let surface = cleaned(&(points, triangles.clone())).surface;
        let found = by_default(&surface).mean;
        median((0..found.len()).map(|k| (found[k] - ELLIPSOID.exact(surface.positions[k]).mean).abs()).collect())
    };
    let errors = [0.4, 0.2, 0.1].map(error);
    assert!(errors[1] < errors[0] / 8.0 && errors[2] < errors[1] / 8.0, "{errors:?}");
}
