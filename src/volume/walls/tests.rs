//! Each label of a network is closed whatever the voxels, and soap bubbles come out as Plateau's laws have them.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Rotation3};
use proptest::prelude::*;

use super::*;
use crate::geometry::{Intersections, Triangle};
use crate::testing::{image, seeded};
use crate::{CurvatureSettings, ImageSettings, Mesh, Model, Region, Selection};

fn surface(volume: &Volume, change: impl FnOnce(&mut ImageSettings)) -> Mesh {
    let mut settings = ImageSettings { selection: Selection::AllLabels, ..ImageSettings::default() };
    change(&mut settings);
    volume.clone().surface(&settings).unwrap()
}

fn regions(mesh: Mesh) -> Vec<Region> {
    let model = Model::new(mesh, &Default::default()).unwrap();
    model.run(&CurvatureSettings::default()).unwrap().report.details.by_label.unwrap()
}

fn mean_curvature(region: &Region) -> f64 {
    region.summary.statistics["mean_curvature"].mean
}

fn is_closed(triangles: &[[u32; 3]]) -> bool {
    let mut uses = HashMap::new();
    for edge in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *uses.entry(edge).or_insert(0) += 1;
    }
    uses.iter().all(|(&(from, to), &count)| count == 1 && uses.get(&(to, from)) == Some(&1))
}

/// Each point goes to the ball where `(distance² − radius²) / radius` is least and negative, which makes all walls
/// spheres. The cluster is turned and shifted at random.
fn bubbles(seed: u64, balls: &[(Vec3, f64)]) -> Volume {
    let mut random = fastrand::Rng::with_seed(seed);
    let [axis, shift] = [(); 2].map(|()| Vec3::from_fn(|_, _| random.f64() - 0.5));
    let turn = Rotation3::new(axis * 6.0);
    image([52; 3], |at| {
        let at = turn * (at - shift.add_scalar(25.5));
        let powers = balls.iter().map(|(centre, radius)| ((at - centre).norm_squared() - radius * radius) / radius);
        [0.0]
            .into_iter()
            .chain(powers)
            .zip(0..)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0.0, |(_, label)| f64::from(label))
    })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn every_label_of_random_voxels_is_closed_and_outward(seed: u64, labels in 2..7u8, stride in 1..3usize, is_mirrored: bool) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut volume = image([7, 6, 5], |_| random.u8(0..=labels).into());
        volume.axes = Matrix3::new(1.0, 0.2, 0.0, 0.0, 1.1, 0.3, 0.1, 0.0, if is_mirrored { -1.2 } else { 1.2 });
        let network = volume.network(0, Inside::Labels(None), Some(stride)).unwrap().0.unwrap();
        let Bodies { cells, .. } = Bodies::of(&network);
        prop_assert!(is_closed(&cells.triangles));
        let mut volumes = HashMap::new();
        for face in &cells.triangles {
            let corners = face.map(|copy| network.positions[cells.vertices[copy as usize] as usize]);
            *volumes.entry(cells.materials[face[0] as usize]).or_insert(0.0) += Triangle::new(corners).cross.dot(&corners[0]);
        }
        prop_assert!(volumes.values().all(|&volume| volume > 0.0));

        let crossings = |points: &[Vec3], faces: &[[u32; 3]]| Intersections::at_scale_of(points).crossing(points, faces).len();
        prop_assert!(stride > 1 || crossings(&network.positions, &network.triangles) == 0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(2) })]

    #[test]
    fn random_voxels_stay_closed_when_they_are_smoothed(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let smooth = surface(&image([6, 5, 4], |_| random.u8(0..4).into()), |_| ());
        prop_assert!(is_closed(&smooth.triangles()) && smooth.is_finite());
    }

    #[test]
    fn a_double_bubble_obeys_plateau(seed: u64, small in 10.0..13.0f64, stride in 1..3usize) {
        let large = 15.0;
        let (apart, wall) = ((large * large + small * small - large * small).sqrt(), (1.0 / small - 1.0 / large).recip());
        let ring = large * small * (PI / 3.0).sin() / apart;
        let volume = bubbles(seed, &[(Vec3::x() * -apart / 2.0, large), (Vec3::x() * apart / 2.0, small)]);
        let mesh = surface(&volume, |settings| (settings.interfaces, settings.stride) = (true, Some(stride)));
        let [junction] = mesh.junctions() else { panic!("expected one junction") };
        prop_assert!((junction.length / (TAU * ring) - 1.0).abs() < 0.02, "{junction:?}");
        prop_assert!(junction.angles.unwrap().iter().all(|angle| (angle - 120.0).abs() < 3.0), "{junction:?}");
        let walls = regions(mesh);
        let pairs: Vec<_> = walls.iter().map(|wall| (wall.label.unwrap(), wall.neighbour.unwrap())).collect();
        prop_assert_eq!(pairs, [(1, 0), (2, 0), (2, 1)]);
        for (found, radius) in walls.iter().map(mean_curvature).zip([large, small, wall]) {
            prop_assert!((found - 1.0 / radius).abs() < 0.005, "{found} for a radius of {radius}");
        }
        let area = TAU * wall * (wall - (wall * wall - ring * ring).sqrt());
        prop_assert!((walls[2].area / area - 1.0).abs() < 0.03);
    }

    #[test]
    fn a_triple_bubble_has_four_junctions_and_its_cells_add_up(seed: u64) {
        let radius = 14.0;
        let centre = |k: f64| Vec3::new((TAU * k / 3.0).cos(), (TAU * k / 3.0).sin(), 0.0) * radius / 3f64.sqrt();
        let volume = bubbles(seed, &[0.0, 1.0, 2.0].map(|k| (centre(k), radius)));
        let (cells, walls) = (surface(&volume, |_| ()), surface(&volume, |settings| settings.interfaces = true));
        let triples: Vec<_> = cells.junctions().iter().map(|junction| junction.labels).collect();
        prop_assert_eq!(triples, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]);
        for angles in cells.junctions().iter().map(|junction| junction.angles.unwrap()) {
            prop_assert!(angles.iter().all(|angle| (angle - 120.0).abs() < 3.0), "{angles:?}");
            prop_assert!((angles.iter().sum::<f64>() - 360.0).abs() < 1e-9);
        }
        prop_assert!((cells.junctions()[3].length / (radius * (8.0f64 / 3.0).sqrt()) - 1.0).abs() < 0.06);
        let (walls, voxels) = (regions(walls), Contacts::of(&volume.voxels, 0).voxels);
        for cell in regions(cells) {
            let own = walls.iter().filter(|wall| [wall.label, wall.neighbour].contains(&cell.label));
            prop_assert!((own.map(|wall| wall.area).sum::<f64>() / cell.area - 1.0).abs() < 1e-9);
            prop_assert!((cell.volume.unwrap() / voxels[&cell.label.unwrap()] as f64 - 1.0).abs() < 2e-3);
        }
    }
}

#[test]
fn a_drop_on_a_floor_has_its_contact_angle() {
    for degrees in [50.0f64, 125.0] {
        let (up, origin) = (Vec3::new(0.1, 0.2, 1.0).normalize(), Vec3::new(20.2, 19.7, 9.4));
        let centre = origin - up * 16.0 * degrees.to_radians().cos();
        let label = |at: Vec3| if (at - origin).dot(&up) < 0.0 { 7.0 } else { f64::from((at - centre).norm() < 16.0) };
        let mesh = surface(&image([42, 42, 38], label), |_| ());
        let errors = Vec3::from(mesh.junctions()[0].angles.unwrap()) - Vec3::new(180.0 - degrees, degrees, 180.0);
        assert!(errors.amax() < 2.0, "{errors}");
    }
}

#[test]
fn a_label_that_touches_no_other_is_as_it_would_be_alone() {
    let ball = |at: Vec3, x: f64| (at - Vec3::new(x, 8.2, 7.9)).norm() < 6.0;
    let label = |at: Vec3| [8.0, 15.0, 31.0].iter().position(|&x| ball(at, x)).map_or(0.0, |k| k as f64 + 1.0);
    let all = surface(&image([40, 17, 17], label), |_| ());
    let alone = surface(&image([40, 17, 17], |at| f64::from(ball(at, 31.0))), |_| ());
    assert_eq!(all.positions()[..alone.positions().len()], *alone.positions());
}

#[test]
fn a_chosen_label_keeps_its_neighbours_and_loses_its_specks() {
    let volume = image([24, 14, 14], |at| match [at.x, at.y, at.z].map(|index| index as u8) {
        [2..=9, 2..=11, 2..=11] | [14, 6, 6] => 1.0,
        [10..=19, 2..=11, 2..=11] => 2.0,
        _ => 0.0,
    });
    let first = |settings: &mut ImageSettings| settings.selection = Selection::Labels(vec!["1".to_owned()]);
    let [cell] = &regions(surface(&volume, first))[..] else { panic!("expected one label") };
    assert!((cell.volume.unwrap() - 801.0).abs() < 0.5, "{:?}", cell.volume);
    let walls = surface(&volume, |settings| {
        first(settings);
        (settings.interfaces, settings.largest) = (true, Some(1));
    });
    assert_eq!(Model::new(walls.clone(), &Default::default()).unwrap().report().survey.defects.components, 2);
    assert_eq!(regions(walls).iter().map(|wall| wall.neighbour).collect::<Vec<_>>(), [Some(0), Some(1)]);
}
