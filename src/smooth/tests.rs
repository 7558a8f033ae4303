//! Smoothing nears the true surface and keeps what is not noise, on meshes and on images.

use std::f64::consts::PI;

use super::*;
use crate::api::{CurvatureDetails, CurvatureSettings, Estimate, Mesh, Model, SmoothSettings};
use crate::geometry::Triangle;
use crate::shapes::{Meshing, Shape};
use crate::testing::{SPHERE, Soup, askew, cleaned, cone, cylinder, image, jittered, lathe, soup};
use crate::volume::Volume;

fn smoothed(input: &Soup, smoothing: Smoothing) -> Vec<Vec3> {
    let (cleaned, mut points) = (cleaned(input), input.0.clone());
    smooth(&cleaned, smoothing).unwrap().apply(&cleaned, &mut points);
    points
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}

fn largest_gap(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

#[test]
fn noise_and_steps_go_without_shrinking_or_folding() {
    for (meshing, noise) in [(Meshing::Irregular, 0.1), (Meshing::Voxels, 0.0)] {
        let input = soup(SPHERE, meshing, 4000, noise);
        let points = smoothed(&input, Smoothing::Auto);
        let [before, after] = [&input.0, &points].map(|points| rms(points.iter().map(|point| point.norm() - 1.0)));
        let growth = points.iter().zip(&input.0).map(|(after, before)| after.norm() - before.norm()).sum::<f64>();
        assert!(after < 0.3 * before && growth.abs() / 4000.0 < 1e-3, "{meshing:?}: {before} {after} {growth}");
        assert!(input.1.iter().all(|&face| Triangle::of(&points, face).cross.dot(&points[face[0] as usize]) > 0.0));
    }
}

#[test]
fn strong_smoothing_leaves_a_sphere_its_size() {
    let points = smoothed(&soup(SPHERE, Meshing::Unstructured, 2000, 0.0), Smoothing::MeshSizes(6.0));
    assert!(points.iter().all(|point| (point.norm() - 1.0).abs() < 2e-3));
}

#[test]
fn clean_meshes_stay_where_they_are() {
    for input in [soup(SPHERE, Meshing::Irregular, 3000, 0.0), cylinder(24), cone()] {
        assert!(largest_gap(&smoothed(&input, Smoothing::Auto), &input.0) < 1e-4);
    }
}

#[test]
fn a_noisy_rim_stays_sharp_and_gets_straighter() {
    let steps = || (0..16).map(|k| f64::from(k) / 16.0);
    let profile = steps().map(|t| [t, 0.0]).chain(steps().map(|t| [1.0, t])).chain(steps().map(|t| [1.0 - t, 1.0]));
    let exact = lathe(&profile.chain([[0.0, 1.0]]).collect::<Vec<_>>(), 90);
    let noisy = jittered(exact.clone(), 1e-3);
    let off_rim = |points: &[Vec3]| {
        let rim = points.iter().zip(&exact.0).filter(|(_, at)| at.xy().norm() > 0.99 && at.z.fract() == 0.0);
        rms(rim.map(|(point, at)| (point.xy().norm() - 1.0).hypot(point.z - at.z)))
    };
    assert!(off_rim(&smoothed(&noisy, Smoothing::MeshSizes(2.0))) < 0.6 * off_rim(&noisy.0));
}

#[test]
fn a_border_does_not_creep_inwards() {
    let (points, triangles) = soup(Shape::Patch, Meshing::Structured, 2500, 0.0);
    let flat = points.iter().zip(0..).map(|(at, k)| Vec3::new(at.x, at.y, 2e-3 * f64::from(k * k).sin())).collect();
    let moved = smoothed(&(flat, triangles), Smoothing::Auto);
    assert!(moved.iter().zip(&points).all(|(after, before)| (after - before).xy().norm() < 2e-4));
    assert!(rms(moved.iter().map(|point| point.z)) < 5e-4);
}

#[test]
fn the_result_follows_a_turn_and_a_change_of_scale() {
    let input = soup(SPHERE, Meshing::Irregular, 2000, 0.1);
    for scale in [1e-9, 1e9] {
        let placed = (input.0.iter().map(|point| askew() * point * scale).collect(), input.1.clone());
        let back = smoothed(&placed, Smoothing::Auto).into_iter().map(|point| askew().inverse() * point / scale);
        assert!(largest_gap(&back.collect::<Vec<_>>(), &smoothed(&input, Smoothing::Auto)) < 5e-4);
    }
}

const CENTRE: Vec3 = Vec3::new(16.3, 15.8, 16.1);

fn measured(volume: Volume) -> Estimate<CurvatureDetails> {
    let model = Model::new(volume.surface(&Default::default()).unwrap(), &Default::default()).unwrap();
    model.curvatures(&CurvatureSettings { by_component: true, ..Default::default() }).unwrap()
}

#[test]
fn the_mask_of_a_ball_gives_its_place_area_and_curvature() {
    for (radius, distance, error) in [(4.0, 0.12, 0.05), (13.0, 0.06, 0.03)] {
        let ball = measured(image([33; 3], |at| f64::from((at - CENTRE).norm() < radius)));
        let found = [
            rms(ball.mesh.points().iter().map(|point| (point - CENTRE).norm() - radius)) / distance,
            rms(ball.fields.mean_curvature.unwrap().iter().map(|mean| mean * radius - 1.0)) / error,
            (ball.report.survey.area / (4.0 * PI * radius * radius) - 1.0).abs() / (error / 2.0),
        ];
        assert!(found.iter().all(|&share| share < 1.0), "{radius}: {found:?}");
    }
}

#[test]
fn thin_objects_keep_the_volume_of_their_voxels() {
    let (line, sheet) = (|at: Vec3| at.y == 4.0 && at.z == 1.0, |at: Vec3| (1.0..11.0).contains(&at.y) && at.z == 4.0);
    let is_inside = |at: Vec3| at == Vec3::repeat(1.0) || (1.0..11.0).contains(&at.x) && (line(at) || sheet(at));
    let parts = measured(image([12, 12, 6], |at| f64::from(is_inside(at)))).report.details.by_component.unwrap();
    let volumes: Vec<f64> = parts.iter().map(|part| part.volume.unwrap()).collect();
    assert_eq!(volumes.len(), 3);
    assert!(
        volumes.iter().zip([1.0, 10.0, 100.0]).all(|(found, exact)| (found / exact - 1.0).abs() < 0.02),
        "{volumes:?}"
    );
}

#[test]
fn a_filament_keeps_an_even_width() {
    let mask = image([24, 3, 3], |at| f64::from((1.0..23.0).contains(&at.x) && at.y == 1.0 && at.z == 1.0));
    let mesh = mask.surface(&Default::default()).unwrap();
    let shaft = mesh.positions().iter().filter(|[x, ..]| (1.5..21.5).contains(x));
    let radii: Vec<f64> = shaft.map(|[_, y, z]| (y - 1.0).hypot(z - 1.0)).collect();
    assert!(radii.len() == 80 && radii.iter().all(|radius| (0.6..0.8).contains(radius)), "{radii:?}");
}

#[test]
fn a_cavity_faces_inwards_and_a_cut_is_no_surface() {
    let shell = |at: Vec3| f64::from((7.0..13.0).contains(&(at - CENTRE).norm()));
    let whole = measured(image([33; 3], shell)).report.details.by_component.unwrap();
    assert!(whole[0].volume.unwrap() > 0.0 && whole[1].volume.unwrap() < 0.0);
    assert!((whole[1].summary.statistics["mean_curvature"].mean * 7.0 + 1.0).abs() < 0.02);

    let half = measured(image([33, 33, 17], shell)).report;
    let (area, volume) = (2.0 * PI * (169.0 + 49.0), 2.0 / 3.0 * PI * (2197.0 - 343.0) + 0.4 * PI * 120.0);
    assert!((half.survey.area / area - 1.0).abs() < 0.02 && (half.details.volume.unwrap() / volume - 1.0).abs() < 0.02);
    assert!(half.details.summary.statistics["curvedness"].max < 1.4 / 7.0 && half.warnings[0].contains("edge cuts"));
    assert_eq!(half.details.by_component.unwrap().len(), 1);
}

/// A mask about a point near the middle of a box, in voxels of a size.
fn mask(size: [usize; 3], spacing: Vec3, mut is_inside: impl FnMut(Vec3) -> bool) -> Volume {
    let middle = Vec3::from(size.map(|length| length as f64 / 2.0)) - Vec3::new(0.31, 0.62, 0.17);
    let mut volume = image(size, |at| f64::from(is_inside((at - middle).component_mul(&spacing))));
    volume.set_spacing(spacing.into());
    volume
}

#[test]
fn thick_slices_leave_no_terraces() {
    let ball = measured(mask([56, 56, 12], Vec3::new(1.0, 1.0, 6.0), |at| at.norm() < 26.0));
    assert!(rms(ball.fields.mean_curvature.unwrap().iter().map(|mean| mean * 26.0 - 1.0)) < 0.04);
}

#[test]
fn an_enlarged_mask_is_taken_back_to_its_own_voxels_and_boxes_are_not() {
    for factors in [Vec3::repeat(3.0), Vec3::new(2.5, 2.5, 1.0), Vec3::new(2.0, 4.0, 3.3)] {
        let size = factors.map(|factor| (22.0 * factor) as usize).into();
        let is_inside =
            |at: Vec3| (at.add_scalar(0.7).component_div(&factors).map(f64::floor) - CENTRE / 1.5).norm() < 8.0;
        let mut enlarged = image(size, |at| f64::from(is_inside(at)));
        enlarged.set_spacing(factors.map(f64::recip).into());
        let report = measured(enlarged).report;
        assert!((report.survey.area / (4.0 * PI * 64.0) - 1.0).abs() < 0.02, "{factors}");
        assert!(report.warnings[0].contains("--keep-voxels"));
    }
    let mut boxes = image([44, 12, 12], |at| f64::from(at.iter().all(|x| (x / 4.0).floor() % 2.0 == 1.0)));
    assert_eq!(boxes.undo_enlargement(), None);
}

#[test]
fn a_box_keeps_its_edges() {
    let area = measured(mask([30; 3], Vec3::repeat(1.0), |at| at.amax() < 12.0)).report.survey.area;
    assert!((area / (6.0 * 576.0) - 1.0).abs() < 0.035, "{area}");
}

#[test]
fn a_cut_is_flat_and_the_object_has_the_volume_of_its_voxels() {
    let is_inside = |at: Vec3| ((at - Vec3::new(16.3, 15.8, -6.0)).norm() - 13.0).abs() < 0.9;
    let (mut voxels, size) = (0.0, [33, 33, 10]);
    let dome = measured(image(size, |at| {
        voxels += f64::from(is_inside(at));
        f64::from(is_inside(at))
    }));
    assert!((dome.report.details.volume.unwrap() / voxels - 1.0).abs() < 0.005);
    let rim = dome.mesh.points().iter().zip(dome.fields.flags.unwrap()).filter(|(_, flags)| *flags == flag::BORDER);
    assert_eq!(rim.map(|(point, _)| point.z.abs()).reduce(f64::max).map(|height| height < 1e-9), Some(true));
}

#[test]
fn a_tiny_body_keeps_its_volume() {
    let contour = mask([10; 3], Vec3::repeat(1.0), |at| at.norm() < 3.0).contour(&Default::default()).unwrap();
    let input = (contour.positions, contour.triangles);
    let volume = |points: &[Vec3]| -> f64 {
        input.1.iter().map(|&face| Triangle::of(points, face).cross.dot(&points[face[0] as usize])).sum()
    };
    let points = smoothed(&input, Smoothing::MeshSizes(1.2));
    assert!(largest_gap(&points, &input.0) > 0.05 && (volume(&points) / volume(&input.0) - 1.0).abs() < 0.01);
}

#[test]
fn no_faces_of_a_ragged_mask_cross() {
    let mut random = fastrand::Rng::with_seed(5);
    let ragged = mask([40, 40, 10], Vec3::new(0.8, 0.8, 4.0), |at| at.norm() + 4.0 * random.f64() < 14.0);
    let mesh = ragged.surface(&Default::default()).unwrap();
    let intersections = crate::geometry::Intersections::at_scale_of(mesh.points());
    assert!(intersections.crossing(mesh.points(), &mesh.triangles()).is_empty());
}

#[test]
fn spikes_go_on_a_scan_and_stay_on_exact_vertices() {
    let run = |(points, triangles): &Soup, keep_spikes: bool| {
        let mesh = Mesh::new(bytemuck::cast_vec(points.clone()), triangles.clone()).unwrap();
        let settings = SmoothSettings { keep_spikes, ..Default::default() };
        let outcome = Model::new(mesh, &Default::default()).unwrap().run(&settings).unwrap();
        let highest = outcome.mesh.points().iter().map(|point| (point.norm() - 1.0).abs()).fold(0.0, f64::max);
        (highest, outcome.report.warnings.concat().contains("removed 6 spikes"))
    };
    let with_spikes = |noise: f64| {
        let mut input = soup(SPHERE, Meshing::Unstructured, 4000, noise);
        for (k, height) in [0.15, 0.3, 2.0, -0.15, -0.4, 0.2].into_iter().enumerate() {
            input.0[100 + 611 * k] *= 1.0 + height;
        }
        input
    };
    let (highest, is_reported) = run(&with_spikes(0.03), false);
    assert!(highest < 5e-3 && is_reported, "{highest}");
    for (highest, is_reported) in [run(&with_spikes(0.03), true), run(&with_spikes(0.0), false)] {
        assert!(highest > 1.0 && !is_reported, "{highest}");
    }
}

#[test]
fn the_point_of_a_noisy_cone_is_no_spike() {
    for slope in [1.0, 2.0, 5.0] {
        let profile: Vec<_> = (0..=12).map(|k| f64::from(k) / 12.0).map(|t| [1.0 - t, slope * t]).collect();
        let (points, triangles) = jittered(lathe(&profile, 10), 1e-3);
        let found =
            without_spikes::<NotConverged>(&points, &cleaned(&(points.clone(), triangles)), |_| panic!("{slope}"));
        assert!(found.unwrap().is_none());
    }
}
