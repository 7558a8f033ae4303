//! Mid-surfaces lie in the middle, end with their labels, and say where a label is no sheet.

use std::f64::consts::PI;

use nalgebra::Rotation3;
use proptest::prelude::*;

use crate::Vec3;
use crate::api::{CurvatureDetails, CurvatureSettings, ImageSettings, Model, Neighbour, Outcome, WarningKind};
use crate::testing::{image, seeded};
use crate::volume::Volume;

/// Labels about a point near the middle of a cube with this side.
fn labels(side: f64, spacing: Vec3, mut label: impl FnMut(Vec3) -> f64) -> Volume {
    let middle = Vec3::new(0.21, -0.37, -0.14).add_scalar(side / 2.0 - 0.5);
    let mut volume =
        image(spacing.map(|step| (side / step) as usize).into(), |at| label(at.component_mul(&spacing) - middle));
    volume.set_spacing(spacing.into());
    volume.origin = -middle;
    volume
}

fn cubes(side: f64, is_inside: impl Fn(Vec3) -> bool) -> Volume {
    labels(side, Vec3::repeat(1.0), |at| f64::from(is_inside(at)))
}

fn measured(volume: Volume, distance_to: Option<Neighbour>) -> Outcome<CurvatureDetails> {
    let mesh = volume.surface(&ImageSettings { mid_surface: true, ..Default::default() }).unwrap();
    let settings = CurvatureSettings { distance_to, by_component: true, ..Default::default() };
    Model::new(mesh, &Default::default()).unwrap().run(&settings).unwrap()
}

fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(6) })]

    #[test]
    fn an_open_vesicle_is_one_convex_band(seed: u64, thickness in 2.5..5.5f64, raggedness in 0.0..0.5f64, tall in 1.0..1.8f64, tilt in 0.0..PI) {
        let (radius, axis) = (16.0, Rotation3::from_euler_angles(tilt, 2.0 * tilt, 0.0) * Vec3::z());
        let mut random = fastrand::Rng::with_seed(seed);
        let shell = labels(44.0, Vec3::new(1.0, 1.0, tall), |at| {
            let half = thickness / 2.0 + raggedness * (2.0 * random.f64() - 1.0);
            f64::from((at.norm() - radius).abs() < half && at.normalize().dot(&axis).abs() < 0.7)
        });
        let Outcome { mesh, fields, report, .. } = measured(shell, None);
        let defects = &report.survey.defects;
        prop_assert_eq!((defects.components, defects.nonmanifold_edges, defects.seam_edges), (1, 0, 0));
        // The Euler number of a band is 0.
        prop_assert_eq!(2 * mesh.points().len(), mesh.face_count() + defects.boundary_edges);
        let errors = [
            rms(mesh.points().iter().map(|point| point.norm() - radius)) / 0.15,
            rms(fields.mean_curvature.unwrap().iter().map(|mean| mean * radius - 1.0)) / 0.1,
            (report.survey.area / (4.0 * PI * radius * radius * 0.7) - 1.0).abs() / 0.04,
            (report.details.summary.statistics["thickness"].median / thickness - 1.0).abs() / 0.05,
        ];
        prop_assert!(errors.iter().all(|&share| share < 1.0), "{:?}", errors);
    }
}

#[test]
fn close_sheets_stay_apart_and_a_hole_stays_open() {
    let normal = Vec3::new(0.3, 0.5, 1.0).normalize();
    let radius = |at: Vec3| crate::geometry::reject(at, &normal).norm();
    let rings = cubes(40.0, |at| (at.dot(&normal).abs() - 2.6).abs() < 1.5 && (3.0..16.0).contains(&radius(at)));
    let Outcome { mesh, report, .. } = measured(rings, None);
    assert_eq!(report.survey.defects.components, 2);
    assert!(rms(mesh.points().iter().map(|point| point.dot(&normal).abs() - 2.6)) < 0.1);
    assert!(mesh.points().iter().all(|&point| (2.0..17.0).contains(&radius(point))));
}

#[test]
fn a_branch_is_warned_of_and_marked() {
    let is_inside = |at: Vec3| at.amax() < 19.0 && (at.z.abs() < 1.5 || at.x.abs() < 1.5 && at.z > 0.0);
    let Outcome { mesh, fields, report, .. } = measured(cubes(44.0, is_inside), None);
    assert!(report.warning(WarningKind::NoSheet).is_some() && report.survey.defects.nonmanifold_edges == 0);
    let flags = fields.flags.unwrap();
    let marked = mesh.points().iter().zip(flags).filter(|(point, flags)| flags & 32 != 0 && point.amax() < 15.0);
    let farthest = marked.map(|(point, _)| point.xz().norm()).reduce(f64::max);
    assert!(farthest.is_some_and(|distance| distance < 7.0), "{farthest:?}");
}

#[test]
fn a_solid_is_refused_and_the_sheets_beside_it_are_measured() {
    let rod = cubes(30.0, |at| at.xy().norm() < 3.0 && at.z.abs() < 12.0);
    for solid in [cubes(24.0, |at| at.norm() < 9.0), rod] {
        let error = solid.surface(&ImageSettings { mid_surface: true, ..Default::default() }).unwrap_err();
        assert!(error.to_string().contains("leave out --mid-surface"), "{error}");
    }
    let onion = labels(44.0, Vec3::repeat(1.0), |at| match at.norm() {
        ..6.0 => 3.0,
        10.5..13.5 => 1.0,
        16.0..19.0 => 2.0,
        _ => 0.0,
    });
    let report = measured(onion, Some(Neighbour::Label("2".to_owned()))).report;
    assert!(report.warning(WarningKind::NoSheet).unwrap().to_string().contains("left out: 3"));
    let distances: Vec<f64> =
        report.details.by_label.unwrap().iter().map(|own| own.summary.statistics["distance"].median).collect();
    assert!(distances.len() == 2 && (distances[0] - 5.5).abs() < 0.1 && distances[1] < 1e-9, "{distances:?}");
}

#[test]
fn the_edge_of_the_image_does_not_bend_a_sheet() {
    let normal = Vec3::new(0.2, 0.7, 1.0).normalize();
    let mesh = measured(cubes(24.0, |at| at.dot(&normal).abs() < 2.5), None).mesh;
    assert!(mesh.points().iter().all(|point| point.dot(&normal).abs() < 0.2));
}

#[test]
fn a_sheet_goes_on_bending_up_to_a_slanting_rim() {
    let Outcome { mesh, fields, .. } =
        measured(cubes(48.0, |at| (at.norm() - 20.0).abs() < 2.0 && at.x.abs() < 13.0), None);
    let errors = [
        rms(mesh.points().iter().map(|point| point.norm() - 20.0)),
        rms(fields.mean_curvature.unwrap().iter().map(|mean| mean * 20.0 - 1.0)),
    ];
    assert!(errors[0] < 0.1 && errors[1] < 0.06, "{errors:?}");
}
