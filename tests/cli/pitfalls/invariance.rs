//! What must not change a result: the order of the vertices, the unit and the origin.

use super::mean_curvature;
use crate::fixtures::{Fixture, Point, ellipsoid, sphere};
use crate::scratch::{assert_near, table};

#[test]
fn rows_follow_the_input_order() {
    let mesh = ellipsoid(4);
    let mut order: Vec<usize> = (0..mesh.points.len()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    let mut new_row = order.clone();
    order.iter().enumerate().for_each(|(new, &old)| new_row[old] = new);
    let shuffled = Fixture {
        points: order.iter().map(|&old| mesh.points[old]).collect(),
        faces: mesh.faces.iter().map(|face| face.map(|old| new_row[old])).collect(),
    };
    let expected = mean_curvature(&mesh);
    assert_near(&mean_curvature(&shuffled), &order.iter().map(|&old| expected[old]).collect::<Vec<_>>(), 2e-3);
}

#[test]
fn units_do_not_matter() {
    let mesh = ellipsoid(4);
    for scale in [1e-9, 1e9] {
        let rescaled: Vec<f64> =
            mean_curvature(&mesh.moved(|point| point * scale)).iter().map(|mean| mean * scale).collect();
        assert_near(&rescaled, &mean_curvature(&mesh), 2e-3);
    }
}

#[test]
fn map_coordinates_survive() {
    let far = sphere(4).moved(|point| point + Point::new(5e5, 5e6, 0.0));
    let result = table("curvature", &far);
    assert_near(&result.column("mean_curvature"), &mean_curvature(&sphere(4)), 2e-3);
    assert_eq!(result.vectors(""), far.points);
}
