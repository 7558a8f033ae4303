use approx::assert_abs_diff_eq;
use proptest::prelude::*;

use super::*;
use crate::testing::{askew, seeded};

const PROFILES: [Profile; 4] = [
    Profile::Cylinder { radius: 2.0 },
    Profile::Cone { radius: 2.0, slope: 0.6 },
    Profile::Sphere { radius: 2.0 },
    Profile::Torus { ring: 1.3, tube: 0.7 },
];

fn posed(profile: Profile) -> Primitive {
    Primitive { profile, origin: Vec3::new(3.0, -1.0, 7.0), axis: askew() * Vec3::z(), is_hollow: false }
}

/// A point of the surface, near its circle of radius 2.
fn point(primitive: &Primitive, azimuth: f64, height: f64) -> Vec3 {
    primitive.nearest(primitive.origin + askew() * Vec3::new(2.0 * azimuth.cos(), 2.0 * azimuth.sin(), height))
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_few_faces_give_their_primitive(kind in 0..4usize, step in 0.05..0.3f64, start in -0.4..0.1f64) {
        let truth = posed(PROFILES[kind]);
        let at = |i: u8, j: u8| point(&truth, step * f64::from(i), start + step * f64::from(j));
        let cells = |count: u8| (0..count).flat_map(move |i| (0..count).map(move |j| (i, j)));
        let sample = Sample {
            points: cells(4).map(|(i, j)| at(i, j)).collect(),
            faces: cells(3).map(|(i, j)| [at(i, j), at(i + 1, j), at(i + 1, j + 1)]).collect(),
            hints: Vec::new(),
        };
        let found = sample.fit(truth.kind(), 1e-9).unwrap();
        prop_assert!(!found.is_hollow && found.distance(point(&truth, 2.5, 0.4)) < 1e-5);
        let simpler = PROFILES[..kind].iter().map(|&profile| posed(profile).kind());
        prop_assert!(simpler.into_iter().all(|kind| sample.fit(kind, 1e-9).is_none()));
    }
}

#[test]
fn curvatures_are_the_derivatives_of_the_normal() {
    for (profile, is_hollow) in PROFILES.into_iter().flat_map(|profile| [(profile, false), (profile, true)]) {
        let primitive = Primitive { is_hollow, ..posed(profile) };
        let at = point(&primitive, 0.7, 0.3);
        let (foot, step) = (primitive.foot(at), 1e-6);
        let bending = primitive.bending(&foot);
        let meridian = foot.normal.cross(&bending.parallel);
        for (direction, curvature) in [(bending.parallel, bending.along_parallel), (meridian, bending.along_meridian)] {
            let change = (primitive.foot(at + direction * step).normal - foot.normal) / step;
            assert_abs_diff_eq!(change, direction * curvature, epsilon = 1e-5);
        }
    }
}

#[test]
fn a_mean_keeps_to_the_parallel_of_its_ends() {
    for primitive in [0, 1, 3].map(|kind| posed(PROFILES[kind])) {
        let middle = primitive.mean([point(&primitive, 0.2, 0.3), point(&primitive, 1.0, 0.3)], [0.5; 2]);
        assert_abs_diff_eq!(middle, point(&primitive, 0.6, 0.3), epsilon = 1e-12);
    }
}

#[test]
fn two_primitives_meet_only_where_they_cross() {
    let (cylinder, heading) = (posed(PROFILES[0]), askew() * Vec3::y());
    let (start, tilted) = (point(&cylinder, 0.1, 0.2), askew() * Vec3::new(0.6, 0.0, 0.8));
    let plane = Primitive::plane(point(&cylinder, 0.0, 0.0), tilted);
    let found = onto_both([&cylinder, &plane], start, heading, 1e-12, 1.0).unwrap();
    assert!(cylinder.distance(found).max(plane.distance(found)).max((found - start).dot(&heading).abs()) < 1e-12);
    let apart = Primitive::plane(cylinder.origin + askew() * Vec3::x() * 2.5, askew() * Vec3::x());
    assert_eq!(onto_both([&cylinder, &apart], start, heading, 1e-12, 1.0), None);
}
