use crate::Vec3;
use crate::shapes::{Meshing, Sample, generate};
use crate::surface::Cleaned;
use crate::testing::{SPHERE, Soup, TORUS, cleaned, joined, reversed, soup};

/// The part of a ball that is below `top`, a share of its radius.
fn ball(centre: Vec3, radius: f64, top: f64) -> Soup {
    let (points, mut triangles) = soup(SPHERE, Meshing::Unstructured, 300, 0.0);
    triangles.retain(|triangle| triangle.iter().all(|&row| points[row as usize].z < top));
    (points.iter().map(|point| centre + point * radius).collect(), triangles)
}

/// How many faces were turned, and the flags of the doubts.
fn outcome(parts: &[Soup]) -> (usize, Vec<String>) {
    let Cleaned { defects, doubts, .. } = cleaned(&joined(parts));
    (defects.flipped_faces, doubts.into_iter().map(|doubt| doubt.flag).collect())
}

#[test]
fn a_cavity_keeps_its_sign() {
    let Sample { mut positions, mut triangles, .. } = generate(SPHERE, Meshing::Structured, 100, 0.0, 0);
    let count = positions.len() as u32;
    positions.extend(positions.clone().iter().map(|point| point / 2.0));
    triangles.extend(triangles.clone().iter().map(|&[a, b, c]| [a + count, c + count, b + count]));
    assert_eq!(cleaned(&(positions.clone(), triangles.clone())).defects.flipped_faces, 0);
    triangles.iter_mut().for_each(|triangle| triangle.swap(0, 1));
    let faces = triangles.len();
    assert_eq!(cleaned(&(positions, triangles)).defects.flipped_faces, faces);
}

#[test]
fn an_inside_out_ball_is_turned_or_doubted_until_it_is_a_shallow_dish() {
    for (top, is_turned, flags) in [
        (0.99, true, vec![]),
        (0.9, true, vec![]),
        (0.2, false, vec!["--orient flip".to_owned()]),
        (-0.7, false, vec![]),
    ] {
        let cut = ball(Vec3::zeros(), 1.0, top);
        assert_eq!(outcome(std::slice::from_ref(&cut)), (0, vec![]), "{top}");
        assert_eq!(outcome(&[reversed(cut.clone())]), (if is_turned { cut.1.len() } else { 0 }, flags), "{top}");
    }
}

#[test]
fn an_open_part_follows_the_closed_ones_that_it_is_wound_like() {
    let [whole, dish] = [ball(Vec3::zeros(), 1.0, 2.0), ball(Vec3::x() * 3.0, 1.0, -0.5)];
    let faces = whole.1.len() + dish.1.len();
    assert_eq!(outcome(&[reversed(whole.clone()), reversed(dish.clone())]), (faces, vec!["--orient keep".to_owned()]));
    assert_eq!(outcome(&[whole, reversed(dish)]), (0, vec![]));
}

#[test]
fn a_ball_in_the_hole_of_a_torus_is_no_cavity_and_one_in_its_tube_is() {
    for (centre, is_cavity) in [(Vec3::zeros(), false), (Vec3::x(), true)] {
        let inner = reversed(ball(centre, 0.3, 2.0));
        let turned = if is_cavity { 0 } else { inner.1.len() };
        assert_eq!(outcome(&[soup(TORUS, Meshing::Structured, 600, 0.0), inner]), (turned, vec![]));
    }
}
