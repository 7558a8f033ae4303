//! Contours are closed and outward whatever the voxels, and the image's kind and level are found.

use std::collections::HashMap;

use nalgebra::Matrix3;
use proptest::prelude::*;

use super::*;
use crate::geometry::Triangle;
use crate::testing::{image, seeded};

fn enclosed(contour: &Contour, label: i64) -> f64 {
    let own = |face: &&[u32; 3]| contour.labels.as_ref().is_none_or(|labels| labels[face[0] as usize] == label);
    let cone =
        |&face: &[u32; 3]| Triangle::of(&contour.positions, face).cross.dot(&contour.positions[face[0] as usize]);
    contour.triangles.iter().filter(own).map(cone).sum::<f64>() / 6.0
}

fn depth_in_ball(at: Vec3) -> f64 {
    7.0 - (at - Vec3::new(10.2, 9.7, 10.4)).norm()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_label_of_random_voxels_is_closed_and_outward(seed: u64, labels in 1..4u8, is_mirrored: bool) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut volume = image([6, 5, 4], |_| random.u8(0..=labels).into());
        volume.axes = Matrix3::new(1.0, 0.2, 0.0, 0.0, 2.0, 0.3, 0.1, 0.0, if is_mirrored { -3.0 } else { 3.0 });
        let contour = volume.contour(&Selection::Auto).unwrap();
        let (of_vertices, faces) = (contour.labels.as_ref().unwrap(), contour.voxel_faces.as_ref().unwrap());

        let mut uses = HashMap::new();
        for (from, to) in contour.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            prop_assert_eq!(of_vertices[from as usize], of_vertices[to as usize]);
            *uses.entry((from, to)).or_insert(0) += 1;
        }
        prop_assert!(uses.iter().all(|(&(from, to), &count)| count == 1 && uses.get(&(to, from)) == Some(&1)));
        for &label in contour.names.keys() {
            let voxels = (0..120).filter(|k| volume.voxels.get(0, [k % 6, k / 6 % 5, k / 30]) == label as f64).count();
            let own = (0..of_vertices.len()).filter(|&vertex| of_vertices[vertex] == label);
            let by_faces: f64 = own.map(|vertex| contour.positions[vertex].dot(&faces.area(vertex)) / 3.0).sum();
            prop_assert!((by_faces / volume.axes.determinant().abs() - voxels as f64).abs() < 1e-9);
            prop_assert!(enclosed(&contour, label) > by_faces / 6.01);
        }
    }
}

#[test]
fn voxels_that_share_an_edge_are_one_object() {
    let diagonal = image([6, 6, 3], |at| f64::from(at.x == at.y && at.z == 1.0 && (1.0..5.0).contains(&at.x)));
    let contour = diagonal.contour(&Selection::Auto).unwrap();
    assert_eq!(2 * contour.positions.len() - contour.triangles.len(), 4);
}

#[test]
fn a_grey_image_gets_the_level_between_its_plateaus() {
    let blurred = |at| (100.0 + 60.0 * depth_in_ball(at).tanh() + (37.0 * at.sum()).sin()).round();
    let contour = image([21; 3], blurred).contour(&Selection::Auto).unwrap();
    assert!((contour.level.unwrap() - 100.0).abs() < 6.0 && contour.labels.is_none() && contour.voxel_faces.is_none());
    assert!(contour.positions.iter().all(|&at| depth_in_ball(at).abs() < 0.2));
}

#[test]
fn many_labels_are_not_taken_for_grey_and_a_level_joins_them() {
    let blocks = image([21; 3], |at| {
        f64::from(depth_in_ball(at) > 0.0) * (at / 4.0).map(f64::ceil).dot(&Vec3::new(1.0, 6.0, 36.0))
    });
    let contour = blocks.contour(&Selection::Auto).unwrap();
    assert!(contour.names.len() > 8 && contour.doubts.is_empty());
    let joined = blocks.contour(&Selection::Level(0.5)).unwrap();
    assert!(joined.voxel_faces.is_some() && (enclosed(&joined, 0) / 1437.0 - 1.0).abs() < 0.03);
}

#[test]
fn only_the_sides_that_were_not_cropped_cut_an_object() {
    let mut block = image([3; 3], |at| f64::from(at.z < 2.0));
    assert!(block.contour(&Selection::Auto).unwrap().cut_faces > 0);
    block.is_cropped = [[true; 2], [true; 2], [true, false]];
    assert_eq!(block.contour(&Selection::Auto).unwrap().cut_faces, 0);
}

#[test]
fn an_image_without_the_surface_says_why() {
    let (ball, labels) = (image([21; 3], depth_in_ball), |label: &str| Selection::Labels(vec![label.to_owned()]));
    let cases = [
        (image([4; 3], |_| 0.0), Selection::Auto, "every voxel is 0"),
        (image([4; 3], |_| 3.0), Selection::Auto, "every voxel is 3"),
        (image([4; 3], |_| f64::NAN), Selection::Auto, "every voxel is NaN"),
        (image([4, 4, 1], |at| at.x), Selection::Auto, "4 x 4 x 1"),
        (image([4; 3], |at| at.x), labels("9"), "the image has 1, 2, 3"),
        (ball.clone(), labels("1"), "use --level"),
        (ball, Selection::Level(8.0), "no surface has the level 8"),
    ];
    for (volume, selection, cause) in cases {
        let error = volume.contour(&selection).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

fn labels_of(volume: &Volume) -> Vec<i64> {
    volume.contour(&Selection::Auto).unwrap().names.into_keys().collect()
}

/// Bars along x, with a voxel of background around each.
fn bars<T: Voxel + Default>(values: &[T]) -> Volume {
    let value = |k: usize| {
        let [x, y, z] = [k % 6, k / 6 % 3, k / 18];
        if (1..5).contains(&x) && y == 1 && z % 2 == 1 { values[z / 2] } else { T::default() }
    };
    let depth = 2 * values.len() + 1;
    Volume::new([6, 3, depth], &(0..18 * depth).map(value).collect::<Vec<T>>()).unwrap()
}

#[test]
fn labels_survive_a_scale_factor_and_single_precision() {
    let (all, step) = (Vec::from_iter(1..=83), 83.0 / 255.0);
    let mut scaled = bars(&all.iter().map(|&label| (label as f64 / step).round() as u8).collect::<Vec<_>>());
    scaled.voxels.scale = [step, 0.0];
    assert_eq!(labels_of(&scaled), all);
    assert_eq!(labels_of(&bars(&[0.999_999_94f32, 2.000_000_2, -3.0])), [-3, 1, 2]);

    let mut probabilities = bars(&[255u8, 128, 3]);
    probabilities.voxels.scale = [1.0 / 255.0, 0.0];
    assert!(probabilities.contour(&Selection::Auto).unwrap().level.is_some());
    assert!(bars(&[1e-9f32, 2e-9]).contour(&Selection::Auto).unwrap().level.is_some());
    assert!(bars(&[0.25f32]).contour(&Selection::Auto).unwrap().voxel_faces.is_some());
}

#[test]
fn ids_of_64_bits_stay_apart() {
    let ids = [1, 2, 3].map(|k| (1i64 << 60) + k);
    assert_eq!(labels_of(&bars(&ids)), ids);
    let one = bars(&ids.map(i64::cast_unsigned)).contour(&Selection::Labels(vec![ids[1].to_string()])).unwrap();
    assert!(one.names.keys().eq(&ids[1..2]));
    assert_eq!(bars(&[u64::MAX]).contour(&Selection::Auto).err(), Some(NoSurface::HugeLabel));
}

#[test]
fn padding_does_not_set_the_level_but_a_masked_background_does() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut scan = |padding: f64, air: f64, is_seen: fn(Vec3) -> bool| {
        let mut measured = |at| air + 1000.0 * f64::from(depth_in_ball(at) > 0.0) + f64::from(random.i8(-20..=20));
        let contour = image([23; 3], |at| if is_seen(at) { measured(at) } else { padding }).contour(&Selection::Auto);
        contour.map(|contour| (contour.level.unwrap() - air, contour.doubts.len())).unwrap()
    };
    let in_cylinder: fn(Vec3) -> bool = |at| (at.xy().add_scalar(-11.0)).norm() < 11.0;
    for (level, doubts) in [
        scan(-3024.0, -1000.0, in_cylinder),
        scan(0.0, 3000.0, in_cylinder),
        scan(-3024.0, -1000.0, |at| at.sum() > 16.0),
    ] {
        assert!((level - 500.0).abs() < 20.0 && doubts == 1, "{level}");
    }
    assert!(scan(0.0, 3000.0, |at| depth_in_ball(at) > -2.0).0 < 0.0);
}

#[test]
fn a_signed_distance_gives_its_zero_set_whichever_side_is_negative() {
    for sign in [1.0, -0.3] {
        let contour = image([21; 3], |at| sign * depth_in_ball(at)).contour(&Selection::Auto).unwrap();
        assert_eq!((contour.level, contour.cut_faces), (Some(0.0), 0));
        assert!((enclosed(&contour, 0) / 1437.0 - 1.0).abs() < 0.02);
    }
}

#[test]
fn a_background_that_is_not_zero_is_in_doubt() {
    let contour = image([21; 3], |at| f64::from(depth_in_ball(at) > 0.0) - 1.0).contour(&Selection::Auto).unwrap();
    assert!(contour.doubts[0].taken.contains("-1 fills the edge"));
}
