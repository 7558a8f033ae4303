//! A large, noisy surface is solved on clusters, and must not be the worse for it.

use crate::estimate::classic::rough_normals;
use crate::estimate::plan::Plan;
use crate::estimate::{CurvatureMethod, Extras, Smoothing, curvatures, split};
use crate::fem::Elements;
use crate::shapes::Meshing;
use crate::testing::{SPHERE, TORUS, cleaned, joined, rms, soup};

#[test]
fn clusters_do_as_well_as_nodes_up_to_a_border_and_beside_a_speck() {
    let (mut speck, (points, mut triangles)) =
        (soup(SPHERE, Meshing::Irregular, 100, 0.0), soup(TORUS, Meshing::Irregular, 125_000, 0.1));
    speck.0.iter_mut().for_each(|point| *point *= 0.1);
    triangles.retain(|triangle| points[triangle[0] as usize].x < 1.2);
    let surface = cleaned(&joined(&[speck, (points, triangles)])).surface;

    let (elements, rough) = (Elements::new(&surface), rough_normals(&surface));
    let mut plan = Plan::new(&elements, &rough, Smoothing::Auto).unwrap();
    let fine = curvatures::project(&elements, &plan, rough.clone()).unwrap().0;
    assert!(split::coarsen(&elements, &rough, &mut plan).is_some() && plan.for_normals.is_coarse);
    let coarse = CurvatureMethod::default().estimate(&surface, Extras::default()).unwrap();

    let is_speck = |node: usize| surface.positions[node].norm() < 0.2;
    assert!((0..rough.len()).filter(|&node| is_speck(node)).all(|node| (coarse.mean[node] - 10.0).abs() < 0.1));
    for from in [-2.0, 1.1] {
        let counts = |node: usize| f64::from(!is_speck(node) && surface.positions[node].x > from);
        let exact = |node: usize| TORUS.exact(surface.positions[node]);
        let [fine, coarse] = [&fine, &coarse].map(|found| {
            let of_normals = rms(&surface, |node| counts(node) * (found.normals[node] - exact(node).normal).norm());
            [of_normals, rms(&surface, |node| counts(node) * (found.mean[node] - exact(node).mean))]
        });
        assert!(coarse[0] < 1.3 * fine[0] && coarse[1] < 1.3 * fine[1], "from {from}: {coarse:?} for {fine:?}");
    }
}
