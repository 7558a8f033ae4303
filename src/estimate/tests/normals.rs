use crate::Vec3;
use crate::estimate::{NormalsMethod as Method, *};
use crate::parallel::pick;
use crate::shapes::{Meshing, Shape, generate};
use crate::surface::Surface;
use crate::testing::{TORUS, askew, cleaned, cylinder, meshed, rms};

const WEIGHTINGS: [Weighting; 6] = {
    use Weighting::*;
    [Equal, Angle, SineOverEdges, Area, OverEdges, OverRootEdges]
};

fn error(shape: Shape, meshing: Meshing, vertices: usize, noise: f64, method: Method) -> f64 {
    let (surface, exact) = meshed(shape, meshing, vertices, noise);
    let normals = method.estimate(&surface).unwrap().values;
    rms(&surface, |node| (normals[node] - exact[node].normal).norm())
}

/// Four times the vertices halve the mesh size.
fn order(method: Method) -> f64 {
    let [coarse, fine] = [1500, 6000].map(|vertices| error(TORUS, Meshing::Irregular, vertices, 0.0, method));
    (coarse / fine).log2()
}

#[test]
fn the_default_converges_at_second_order_and_a_mean_at_first() {
    let [fem, mean] = [Method::default(), Method::Mean(Weighting::Angle)].map(order);
    assert!(fem > 1.8 && (0.8..1.3).contains(&mean), "{fem} {mean}");
}

#[test]
fn the_default_beats_every_mean_on_every_meshing() {
    for (meshing, noise) in
        [(Meshing::Irregular, 0.0), (Meshing::Irregular, 0.05), (Meshing::Contour, 0.0), (Meshing::Voxels, 0.0)]
    {
        let error = |method| error(TORUS, meshing, 3000, noise, method);
        let best_mean = WEIGHTINGS.map(|weighting| error(Method::Mean(weighting))).into_iter().fold(1.0, f64::min);
        assert!(error(Method::default()) < 0.6 * best_mean, "{meshing:?} {noise}");
    }
}

#[test]
fn the_sine_weights_are_exact_on_a_sphere() {
    assert!(
        error(Shape::Sphere { radius: 2.0 }, Meshing::Irregular, 300, 0.0, Method::Mean(Weighting::SineOverEdges))
            < 1e-12
    );
}

#[test]
fn a_wall_of_long_strips_is_not_twisted() {
    let surface = cleaned(&cylinder(24)).surface;
    let normals = Method::default().estimate(&surface).unwrap().values;
    let wall = normals.iter().zip(&surface.positions).filter(|(normal, _)| normal.z.abs() < 0.5);
    let errors: Vec<f64> = wall.map(|(normal, position)| (normal - position.xy().push(0.0)).norm()).collect();
    assert!(errors.len() == 48 && errors.iter().all(|&error| error < 1e-3), "{errors:?}");
}

#[test]
fn every_method_follows_a_rigid_motion_and_all_but_the_paper_a_change_of_unit() {
    let sample = generate(TORUS, Meshing::Irregular, 500, 0.01, 3);
    let others = [
        Method::default(),
        Method::Fem(Smoothing::MeshSizes(0.5)),
        Method::Jet(Jet::default()),
        Method::Dllb,
        Method::Paper { gamma: 0.02 },
    ];
    for method in WEIGHTINGS.map(Method::Mean).into_iter().chain(others) {
        let normals = |scale: f64, moved: bool| {
            let place = |point: &Vec3| scale * if moved { askew() * point + Vec3::new(5.0, -3.0, 2.0) } else { *point };
            let surface =
                Surface::new(&sample.positions.iter().map(place).collect::<Vec<_>>(), sample.triangles.clone());
            method.estimate(&surface).unwrap().values
        };
        let still = normals(1.0, false);
        for scale in if matches!(method, Method::Paper { .. }) { vec![1.0] } else { vec![1e-20, 1e20] } {
            let worst = normals(scale, true)
                .iter()
                .zip(&still)
                .map(|(moved, still)| (moved - askew() * still).norm())
                .fold(0.0, f64::max);
            assert!(worst < 1e-3, "{method:?} at {scale}: {worst}");
        }
    }
}

#[test]
fn a_clean_part_beside_a_noisy_one_keeps_its_detail() {
    let [clean, noisy] = [0.0, 0.1].map(|noise| generate(TORUS, Meshing::Irregular, 3000, noise, 1));
    let count = clean.positions.len();
    let points: Vec<Vec3> =
        clean.positions.iter().copied().chain(noisy.positions.iter().map(|point| point + Vec3::z() * 3.0)).collect();
    let shifted = noisy.triangles.iter().map(|triangle| triangle.map(|row| row + count as u32));
    let surface = Surface::new(&points, clean.triangles.iter().copied().chain(shifted).collect());
    let (normals, exact) = (
        Method::default().estimate(&surface).unwrap().values,
        pick(&[clean.exact, noisy.exact].concat(), &surface.rows),
    );
    let on_clean = |node: usize| if node < count { (normals[node] - exact[node].normal).norm() } else { 0.0 };
    let (together, alone) =
        (rms(&surface, on_clean) * 2f64.sqrt(), error(TORUS, Meshing::Irregular, 3000, 0.0, Method::default()));
    assert!(together < 1.25 * alone, "{together} {alone}");
}
