//! Real ripples are kept, whatever their length, height and noise.

use std::f64::consts::TAU;

use crate::Vec3;
use crate::estimate::{CurvatureMethod, Extras, Smoothing};
use crate::testing::{Soup, cleaned, jittered, rms};

/// Three plane waves over a sheet whose vertices are about 1 apart.
#[derive(Debug, Clone, Copy)]
struct Ripples {
    length: f64,
    slope: f64,
}

impl Ripples {
    /// The height, and H to first order.
    fn at(self, point: &Vec3) -> (f64, f64) {
        let number = TAU / self.length;
        let wave = |angle: f64| (number * (point.x * angle.cos() + point.y * angle.sin()) + 7.0 * angle).sin();
        let height = (wave(0.3) + wave(1.2) + wave(2.5)) * self.slope / number * (2.0f64 / 3.0).sqrt();
        (height, height * number * number / 2.0)
    }
}

/// A jittered grid with random diagonals, lifted to a height.
fn sheet(side: u32, height: impl Fn(&Vec3) -> f64) -> Soup {
    let mut random = fastrand::Rng::with_seed(5);
    let mut point = |k: u32| {
        let [x, y] = [k % side, k / side].map(|index| f64::from(index) + (random.f64() - 0.5) / 2.0);
        Vec3::new(x, y, height(&Vec3::new(x, y, 0.0)))
    };
    let points = (0..side * side).map(&mut point).collect();
    let corners = (0..side * (side - 1)).filter(|k| k % side < side - 1).map(|k| [k, k + 1, k + side + 1, k + side]);
    let halves = |[a, b, c, d]: [u32; 4]| if random.bool() { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
    (points, corners.flat_map(halves).collect())
}

/// The relative error of H. Erased ripples give 1.
fn error(ripples: Ripples, noise: f64) -> f64 {
    let surface = cleaned(&jittered(sheet(56, |point| ripples.at(point).0), noise)).surface;
    let mean = CurvatureMethod::default().estimate(&surface, Extras::default()).unwrap().mean;
    let exact = |node: usize| ripples.at(&surface.positions[node]).1;
    rms(&surface, |node| mean[node] - exact(node)) / rms(&surface, exact)
}

#[test]
fn over_wavelength() {
    let errors = [6.0, 7.0, 8.0, 10.0, 14.0, 20.0].map(|length| error(Ripples { length, slope: 0.1 }, 0.0));
    assert!(errors.iter().all(|&error| error < 0.15), "{errors:?}");
}

#[test]
fn over_amplitude() {
    let errors = [0.01, 0.03, 0.08, 0.15, 0.25].map(|slope| error(Ripples { length: 7.0, slope }, 0.0));
    assert!(errors.iter().all(|&error| error < 0.15), "{errors:?}");
}

#[test]
fn over_noise() {
    let errors = [1e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04].map(|noise| error(Ripples { length: 8.0, slope: 0.15 }, noise));
    assert!(errors.iter().all(|&error| error < 0.3), "{errors:?}");
}

#[test]
fn a_patch_of_ripples_keeps_them_while_the_noise_around_it_goes() {
    let ripples = Ripples { length: 11.0, slope: 0.25 };
    let window = |point: &Vec3| (-((point.x - 20.0) / 18.0).powi(4)).exp();
    let surface = cleaned(&jittered(sheet(80, |point| ripples.at(point).0 * window(point)), 0.05)).surface;
    let errors = |smoothing| {
        let extras = Extras { directions: false, uncertainty: true };
        let found = CurvatureMethod::Fem(smoothing).estimate(&surface, extras).unwrap();
        let estimates = found.mean_errors.unwrap();
        [14.0..26.0, 62.0..80.0].map(|strip| {
            let at = |node: usize| &surface.positions[node];
            let within = |value: &dyn Fn(usize) -> f64| {
                rms(&surface, |node| f64::from(strip.contains(&at(node).x)) * value(node))
            };
            (
                within(&|node| found.mean[node] - ripples.at(at(node)).1 * window(at(node))),
                within(&|node| estimates[node]),
            )
        })
    };
    // No one smoothing serves both strips, so each is held to its own.
    let ([detail, plain], sharp, broad) =
        (errors(Smoothing::Auto), errors(Smoothing::MeshSizes(0.7)), errors(Smoothing::MeshSizes(1.7)));
    assert!(detail.0 < 1.3 * sharp[0].0 && plain.0 < 1.3 * broad[1].0, "{detail:?} {plain:?} {sharp:?} {broad:?}");
    assert!(
        [detail, plain].iter().all(|(error, estimate)| (0.4..2.5).contains(&(estimate / error))),
        "{detail:?} {plain:?}"
    );
}
