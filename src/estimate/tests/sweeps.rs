//! One thing about a mesh changes in small steps, and the default's error must not jump.

use std::f64::consts::{PI, TAU};

use nalgebra::Rotation3;

use crate::Vec3;
use crate::doubt::Topic;
use crate::estimate::{CurvatureMethod, Curvatures, Extras};
use crate::shapes::{Meshing, Shape, generate};
use crate::surface::Cleaned;
use crate::testing::{ELLIPSOID, SPHERE, Soup, TORUS, cleaned, jittered, lathe, relaxed, rms, soup};

fn default_curvatures(cleaned: &Cleaned, uncertainty: bool) -> Curvatures {
    CurvatureMethod::default().estimate(&cleaned.surface, Extras { directions: false, uncertainty }).unwrap()
}

/// The relative error of H on a mesh of a smooth shape, which must get no creases.
#[track_caller]
fn error(shape: Shape, mesh: &Soup) -> f64 {
    let cleaned = cleaned(mesh);
    assert_eq!((cleaned.defects.crease_edges, cleaned.defects.cone_tips), (0, 0));
    let (surface, mean) = (&cleaned.surface, default_curvatures(&cleaned, false).mean);
    let exact: Vec<f64> = surface.positions.iter().map(|&position| shape.exact(position).mean).collect();
    rms(surface, |node| mean[node] - exact[node]) / rms(surface, |node| exact[node])
}

#[track_caller]
fn assert_no_cliff(errors: impl IntoIterator<Item = f64>, limit: f64) {
    let errors: Vec<f64> = errors.into_iter().collect();
    let is_gentle = errors.array_windows().all(|[a, b]| a.max(*b) < 2.0 * a.min(*b));
    assert!(is_gentle && errors.iter().all(|&error| error < limit), "{errors:?}");
}

fn staircase() -> Soup {
    soup(ELLIPSOID, Meshing::Voxels, 3000, 0.0)
}

#[test]
fn over_resolution() {
    for shape in [TORUS, Shape::Torus { major: 1.0, minor: 0.3, squash: 1.0 }] {
        assert_no_cliff(
            (120..520).step_by(20).map(|size| error(shape, &soup(shape, Meshing::Structured, size, 0.0))),
            0.1,
        );
    }
    let sizes = [800, 1200, 1800, 2700, 4000];
    assert_no_cliff(sizes.map(|size| error(ELLIPSOID, &soup(ELLIPSOID, Meshing::Voxels, size, 0.0))), 0.15);
}

#[test]
fn over_jitter() {
    assert_no_cliff([0.0, 1e-5, 1e-4, 1e-3, 3e-3].map(|jitter| error(ELLIPSOID, &jittered(staircase(), jitter))), 0.1);
    let noises = [3e-4, 0.001, 0.003, 0.008, 0.02, 0.05, 0.1];
    assert_no_cliff(noises.map(|noise| error(TORUS, &soup(TORUS, Meshing::Irregular, 2000, noise))), 0.1);
}

#[test]
fn over_rounding() {
    let rounded = |step: f64| {
        let (points, triangles) = staircase();
        (points.iter().map(|point| point.map(|x| (x / step).round() * step)).collect(), triangles)
    };
    assert_no_cliff([1e-9, 1e-4, 1e-3, 3e-3].map(|step| error(ELLIPSOID, &rounded(step))), 0.1);
}

#[test]
fn over_rotation() {
    let turned = |angle: f64| {
        let (rotation, (points, triangles)) =
            (Rotation3::new(Vec3::new(1.0, 2.0, 3.0) * angle), soup(SPHERE, Meshing::Voxels, 2000, 0.0));
        error(SPHERE, &(points.iter().map(|point| (rotation * point).cast::<f32>().cast()).collect(), triangles))
    };
    let errors = [0.0, 1e-3, 0.1, 0.7].map(turned);
    assert!(errors.iter().all(|error| (error / errors[0] - 1.0).abs() < 0.05), "{errors:?}");
}

#[test]
fn over_prior_smoothing() {
    assert_no_cliff([0, 1, 3, 8, 20, 50].map(|rounds| error(ELLIPSOID, &relaxed(staircase(), rounds))), 0.1);
}

#[test]
fn over_the_sides_of_a_washer() {
    let profile = [[0.5, 0.0], [0.9, 0.0], [1.3, 0.0], [1.3, 0.5], [1.3, 1.0], [0.9, 1.0], [0.5, 1.0], [0.5, 0.5]];
    for around in [10, 12, 16, 17, 24, 48, 96] {
        // The lathe's fans are dropped, and its last ring is the first again.
        let (points, mut triangles) = lathe(&[&[[0.0; 2]], &profile[..], &[profile[0], [0.0; 2]]].concat(), around);
        triangles.retain(|triangle| triangle[0] > 1);
        let cleaned = cleaned(&(points, triangles));
        assert_eq!((cleaned.defects.crease_edges, cleaned.doubts.len()), (4 * around as usize, 0));
        let (surface, found) = (&cleaned.surface, default_curvatures(&cleaned, false));
        let exact = |node: usize| {
            let across = surface.positions[node].xy();
            found.normals[node].xy().dot(&across) / across.norm_squared() / 2.0
        };
        assert!(rms(surface, |node| found.mean[node] - exact(node)) < 0.01, "{around}");
    }
}

#[test]
fn terraces_are_reported_with_an_honest_uncertainty() {
    let cleaned = cleaned(&relaxed(soup(SPHERE, Meshing::Voxels, 5000, 0.0), 30));
    let (surface, Curvatures { mean, mean_errors, effort, .. }) =
        (&cleaned.surface, default_curvatures(&cleaned, true));
    let doubt = effort.doubt.unwrap();
    assert!(doubt.about == Topic::Smoothing && doubt.flag.starts_with("--smoothing 0.4"), "{doubt}");
    let (estimates, error) = (mean_errors.unwrap(), rms(surface, |node| mean[node] - 1.0));
    let ratio = rms(surface, |node| estimates[node]) / error;
    assert!(error < 0.03 && (0.5..3.0).contains(&ratio), "{error} {ratio}");
}

#[test]
fn resolved_ripples_survive_without_a_word() {
    let (points, triangles) = soup(SPHERE, Meshing::Unstructured, 4000, 0.0);
    let rippled = points.iter().map(|point| point * (1.0 + 0.004 * (2.0 * TAU * point.z).sin())).collect();
    let cleaned = cleaned(&(rippled, triangles));
    let Curvatures { mean, effort, .. } = default_curvatures(&cleaned, false);
    // To first order H swings by half the height times the squared wave number, which falls off towards the poles.
    let expected = 0.002 * (2.0 * TAU).powi(2) * (4.0f64 / 15.0).sqrt();
    let kept = rms(&cleaned.surface, |node| mean[node] - 1.0) / expected;
    assert!((0.9..1.1).contains(&kept) && effort.doubt.is_none() && cleaned.doubts.is_empty(), "{kept}");
}

#[test]
fn folded_faces_add_no_turns_to_the_total_gauss_curvature() {
    for seed in 0..4 {
        let mut sample = generate(SPHERE, Meshing::Irregular, 600, 0.0, seed);
        let mut random = fastrand::Rng::with_seed(seed);
        for point in sample.positions.iter_mut().step_by(5) {
            *point += Vec3::from_fn(|_, _| random.f64() - 0.5);
        }
        let cleaned = cleaned(&(sample.positions, sample.triangles));
        let fixed = CurvatureMethod::Fem(crate::estimate::Smoothing::MeshSizes(0.42));
        let Curvatures { gauss, areas, .. } = fixed.estimate(&cleaned.surface, Extras::default()).unwrap();
        let total: f64 = gauss.unwrap().iter().zip(areas.unwrap()).map(|(gauss, area)| gauss * area).sum();
        assert!((total - 4.0 * PI).abs() < 1e-6, "{seed}: {total}");
    }
}
