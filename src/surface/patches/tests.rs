use nalgebra::Rotation3;
use proptest::prelude::*;

use super::Recognition;
use crate::Vec3;
use crate::doubt::Topic;
use crate::primitive::PatchKind::{self, Cone, Cylinder, Plane, Sphere, Torus};
use crate::shapes::Meshing;
use crate::surface::{Cleaned, Cleaning, Creases, clean};
use crate::testing::{
    ELLIPSOID, SPHERE, Soup, TORUS, arc, askew, blended_oval, cleaned, cylinder, joined, lathe, moved, seeded, soup,
    spindle, split_shaft, stacked,
};

/// The kind and the radius of each patch, sorted.
fn found(cleaned: &Cleaned) -> Vec<(PatchKind, f64)> {
    let primitives = cleaned.surface.patches.primitives.iter();
    let mut found: Vec<_> = primitives.map(|own| (own.kind(), own.radius().unwrap_or(0.0))).collect();
    found.sort_by(|a, b| (a.0 as u8).cmp(&(b.0 as u8)).then(a.1.total_cmp(&b.1)));
    found
}

#[track_caller]
fn assert_patches(cleaned: &Cleaned, expected: &[(PatchKind, f64)], tolerance: f64) {
    let found = found(cleaned);
    let is_like = |(a, b): (&(PatchKind, f64), &(PatchKind, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= tolerance * b.1;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_like), "{found:?}");
}

fn planes_and(count: usize, curved: &[(PatchKind, f64)]) -> Vec<(PatchKind, f64)> {
    [&vec![(Plane, 0.0); count], curved].concat()
}

/// The prism of height 5 over a convex outline that runs anticlockwise.
fn extruded(outline: &[[f64; 2]]) -> Soup {
    stacked(&[0.0, 5.0].map(|z| outline.iter().map(|&[x, y]| Vec3::new(x, y, z)).collect()))
}

fn with((points, triangles): &Soup, cleaning: Cleaning) -> Cleaned {
    clean(points, triangles, cleaning).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_part_is_recognised_in_any_pose_unit_and_precision(
        fillet in 1.5..4.0f64,
        steps in 4..12u32,
        turn in prop::array::uniform3(-3.0..3.0f64),
        decades in -6.0..6.0f64,
        rounding in 0..3usize,
    ) {
        let (turn, scale) = (Rotation3::new(turn.into()), 10f64.powf(decades));
        let single = |point: Vec3| point.map(|x| f64::from(x as f32));
        let printed = |point: Vec3| point.map(|x| format!("{x:.5e}").parse().unwrap());
        let place = |point: Vec3| (turn * point + Vec3::new(9.0, -20.0, 3.0)) * scale;
        let part = cleaned(&moved(spindle(fillet, steps), |point| match rounding {
            0 => single(place(point)),
            1 => printed(place(point)),
            _ => askew() * printed(place(point)),
        }));
        let curved = [(Cylinder, 4.0), (Cylinder, 8.0), (Cylinder, 20.0), (Cone, 0.0), (Cone, 0.0), (Sphere, 8.0), (Torus, fillet)];
        assert_patches(&part, &planes_and(2, &curved.map(|(kind, radius)| (kind, radius * scale))), 1e-3);
        prop_assert!(part.surface.patches.cover_all() && part.doubts.is_empty());
        // The fillet and the ball join smoothly.
        prop_assert_eq!((part.defects.crease_edges, part.defects.cone_tips), (5 * (4 * steps as usize + 3), 1));
    }
}

#[test]
fn a_hexagon_is_round_only_if_asked() {
    assert_patches(&cleaned(&cylinder(6)), &planes_and(8, &[]), 0.0);
    let round = with(&cylinder(6), Cleaning { patches: Recognition::UpTo(60.0), ..Cleaning::default() });
    assert_patches(&round, &planes_and(2, &[(Cylinder, 1.0)]), 1e-9);
    assert_eq!(round.defects.crease_edges, 12);
}

#[test]
fn an_octagon_is_round_unless_finer_arcs_speak_against_it() {
    assert_patches(&cleaned(&cylinder(8)), &planes_and(2, &[(Cylinder, 1.0)]), 1e-9);
    assert_eq!(cleaned(&cylinder(8)).doubts[0].flag, "--patches 40");
    let pair = joined(&[cylinder(8), moved(cylinder(40), |point| point + Vec3::x() * 4.0)]);
    let doubted = cleaned(&pair);
    assert_patches(&doubted, &planes_and(12, &[(Cylinder, 1.0)]), 1e-9);
    assert!(matches!(&doubted.doubts[..], [doubt] if doubt.about == Topic::Patches && doubt.flag == "--patches 46"));
    let settled = with(&pair, Cleaning { patches: Recognition::UpTo(46.0), ..Cleaning::default() });
    assert_patches(&settled, &planes_and(4, &[(Cylinder, 1.0); 2]), 1e-9);
    assert!(settled.doubts.is_empty());
}

#[test]
fn six_digits_are_noticed_after_passing_through_single_precision() {
    let printed = |x: f64| f64::from(format!("{x:.5e}").parse::<f32>().unwrap());
    let reprinted = |point: Vec3| (askew() * point).map(|x| format!("{:.8}", printed(x + 12.0)).parse().unwrap());
    assert!((cleaned(&moved(cylinder(24), reprinted)).surface.patches.tolerance / 1.2e-4 - 1.0).abs() < 1e-6);
}

#[test]
fn flats_stay_flat_although_their_corners_lie_on_a_circle() {
    let shaft = extruded(&arc([0.0; 2], 3.0, [20.0, 340.0], 32));
    assert_patches(&cleaned(&shaft), &planes_and(3, &[(Cylinder, 3.0)]), 1e-9);
    let gable = extruded(&[[0.0, 0.0], [8.0, 0.0], [8.0, 3.0], [4.0, 3.5], [0.0, 3.0]]);
    assert_patches(&cleaned(&gable), &planes_and(7, &[]), 0.0);
}

#[test]
fn fillets_of_two_strips_and_more_join_their_planes_smoothly() {
    for steps in 2..6 {
        let centres = [[9.0, 5.0], [-9.0, 5.0], [-9.0, -5.0], [9.0, -5.0]].into_iter().zip(0..);
        let corner = |(centre, k): ([f64; 2], i32)| arc(centre, 2.0, [k, k + 1].map(|k| f64::from(90 * k)), steps);
        let plate = cleaned(&extruded(&centres.flat_map(corner).collect::<Vec<_>>()));
        assert_patches(&plate, &planes_and(6, &[(Cylinder, 2.0); 4]), 1e-9);
        assert_eq!(plate.defects.crease_edges, 8 * (steps as usize + 1), "{steps} strips");
    }
}

#[test]
fn facets_that_were_cut_after_tessellation_still_give_the_radius() {
    // Every other vertex of the rims is on a chord.
    let corners = arc([0.0; 2], 3.0, [0.0, 360.0], 20);
    let cut = |&[[x, y], [u, v]]: &[[f64; 2]; 2]| [[x, y], [0.7 * x + 0.3 * u, 0.7 * y + 0.3 * v]];
    let (mut points, mut triangles) = extruded(&corners.array_windows().flat_map(cut).collect::<Vec<_>>());
    triangles.truncate(80);
    points.iter_mut().skip(1).step_by(2).for_each(|point| point.z += 0.2);
    let tube = cleaned(&(points, triangles));
    assert_patches(&tube, &[(Cylinder, 3.0)], 1e-9);
    assert!(tube.surface.patches.cover_all());
}

#[test]
fn a_ball_and_a_ring_are_one_patch_however_they_are_meshed() {
    for meshing in [Meshing::Structured, Meshing::Irregular] {
        assert_patches(&cleaned(&soup(SPHERE, meshing, 500, 0.0)), &[(Sphere, 1.0)], 1e-6);
        assert_patches(&cleaned(&soup(TORUS, meshing, 900, 0.0)), &[(Torus, 0.5)], 1e-6);
    }
}

#[test]
fn free_form_and_noisy_surfaces_have_no_patches() {
    for vertices in [300, 30_000] {
        for (shape, noise) in [(ELLIPSOID, 0.0), (SPHERE, 0.001), (TORUS, 0.02)] {
            for meshing in [Meshing::Structured, Meshing::Irregular] {
                assert_patches(&cleaned(&soup(shape, meshing, vertices, noise)), &[], 0.0);
            }
        }
    }
}

#[test]
fn the_strips_of_a_vase_are_no_cones_and_those_of_an_oval_no_planes() {
    let wall = (0..=30).map(|k| f64::from(k) / 3.0).map(|height| [3.0 + (0.7 * height).sin(), height]);
    let profile: Vec<_> = [[0.0, 0.0]].into_iter().chain(wall).chain([[0.0, 10.0]]).collect();
    let oval: Vec<_> = arc([0.0; 2], 3.0, [0.0, 354.0], 59).into_iter().map(|[x, y]| [1.5 * x, y]).collect();
    for (solid, rims) in [(lathe(&profile, 40), 80), (extruded(&oval), 120)] {
        let solid = cleaned(&solid);
        assert_patches(&solid, &planes_and(2, &[]), 0.0);
        assert_eq!(solid.defects.crease_edges, rims);
    }
}

#[test]
fn settings_overrule_the_patches() {
    assert_patches(&with(&cylinder(24), Cleaning { patches: Recognition::None, ..Cleaning::default() }), &[], 0.0);
    let faceted = with(&cylinder(24), Cleaning { creases: Creases::Above(10.0), ..Cleaning::default() });
    assert_patches(&faceted, &planes_and(26, &[]), 0.0);
    assert_eq!(faceted.defects.crease_edges, 72);
}

#[test]
fn a_ball_is_no_plane_for_being_small_or_far_away() {
    let far = moved(soup(SPHERE, Meshing::Irregular, 300, 0.0), |point| point + Vec3::new(5e5, 5e6, 0.0));
    assert_patches(&cleaned(&far), &[(Sphere, 1.0)], 1e-6);
    let speck = moved(soup(ELLIPSOID, Meshing::Irregular, 300, 0.0), |point| point * 1e-7 + Vec3::x() * 2.0);
    assert_patches(&cleaned(&joined(&[cylinder(24), speck])), &planes_and(2, &[(Cylinder, 1.0)]), 1e-9);
}

#[test]
fn vertices_that_split_the_chords_of_a_rim_do_not_hide_the_bore() {
    assert_patches(&cleaned(&split_shaft()), &planes_and(2, &[(Cylinder, 3.0)]), 1e-9);
}

#[test]
fn fixed_decimals_are_noticed_although_the_largest_coordinates_are_round() {
    let rounded =
        |point: Vec3| Vec3::new(4.0 * point.x, 4.0 * point.y, 10.0 * point.z).map(|x| (1e3 * x).round() / 1e3);
    let shaft = cleaned(&moved(cylinder(25), rounded));
    assert!((shaft.surface.patches.tolerance / 1.2e-3 - 1.0).abs() < 1e-6);
    assert_patches(&shaft, &planes_and(2, &[(Cylinder, 4.0)]), 1e-4);
}

#[test]
fn a_part_is_found_beside_a_fine_free_form_body() {
    let egg = moved(soup(ELLIPSOID, Meshing::Irregular, 8000, 0.0), |point| point + Vec3::x() * 4.0);
    assert_patches(&cleaned(&joined(&[cylinder(24), egg])), &planes_and(2, &[(Cylinder, 1.0)]), 1e-9);
}

#[test]
fn a_plane_stands_inside_a_free_form_blend() {
    assert_patches(&cleaned(&blended_oval()), &planes_and(2, &[]), 0.0);
}

#[test]
fn the_neck_of_a_fine_vase_is_found() {
    let wall = (0..=120).map(|k| f64::from(k) / 12.0).map(|height| [3.0 + (0.7 * height).sin(), height]);
    let neck = 3.0 + 7f64.sin();
    let profile: Vec<_> = [[0.0, 0.0]].into_iter().chain(wall).chain([[neck, 14.0], [0.0, 14.0]]).collect();
    let found = found(&cleaned(&lathe(&profile, 30)));
    assert!(matches!(found[..], [(Plane, _), (Plane, _), (Cylinder, radius), ..] if (radius - neck).abs() < 1e-9));
}

#[test]
fn a_torus_is_one_patch_although_the_row_on_its_crown_is_flat() {
    let groove = arc([10.0, 4.0], 2.0, [360.0, 180.0], 9);
    let plate = lathe(&[&[[0.0, 0.0], [15.0, 0.0], [15.0, 4.0]], &groove[..], &[[0.0, 4.0]]].concat(), 36);
    assert_patches(&cleaned(&plate), &planes_and(3, &[(Cylinder, 15.0), (Torus, 2.0)]), 1e-9);
}

#[test]
fn edges_steeper_than_any_step_of_the_exporter_are_creases_on_free_form_faces() {
    let ring = |(size, height): (f64, f64)| {
        arc([0.0; 2], size, [1.0, 355.0], 59).iter().map(|[x, y]| Vec3::new(1.5 * x, *y, height)).collect()
    };
    let ridged = stacked(&[(4.0, 0.0), (4.0, 1.0), (4.5, 1.6), (4.5, 2.2), (4.0, 2.8), (4.0, 3.8)].map(ring));
    let part = cleaned(&joined(&[ridged, moved(cylinder(40), |point| point + Vec3::x() * 9.0)]));
    assert_eq!(part.defects.crease_edges, 6 * 60 + 2 * 40);
}

proptest! {
    #![proptest_config(seeded(12))]

    /// A torus of huge radii fits a cone too, and a seed for a narrow fillet spills into its neighbours.
    #[test]
    fn unevenly_meshed_cones_and_narrow_fillets_have_their_own_kinds(slope in 0.2..1.5f64, seed in 0..1000u64) {
        let (turn, mut random) = (slope.atan().to_degrees(), fastrand::Rng::with_seed(seed));
        let fillet = arc([19.7, 0.3], 0.3, [-90.0, turn], 5);
        let [radius, height] = fillet[5];
        let wall = (1..=4).map(|k| f64::from(2 * k)).map(|rise| [radius - slope * rise, height + rise]);
        let mut ring = |[radius, height]: [f64; 2]| {
            let angles = (0..60).map(|step| (6.0 * f64::from(step) + 2.0 * random.f64()).to_radians());
            angles.map(|angle| Vec3::new(radius * angle.cos(), radius * angle.sin(), height)).collect()
        };
        let part = stacked(&fillet.iter().copied().chain(wall).map(&mut ring).collect::<Vec<_>>());
        let part = cleaned(&moved(part, |point| (askew() * point).map(|x| f64::from(x as f32))));
        assert_patches(&part, &planes_and(2, &[(Cone, 0.0), (Torus, 0.3)]), 1e-3);
    }
}

#[test]
fn a_small_flat_on_a_free_form_body_is_no_sign_of_an_export() {
    let (mut points, triangles) = soup(ELLIPSOID, Meshing::Irregular, 6000, 0.0);
    points.iter_mut().for_each(|point| point.x = point.x.min(0.9));
    assert_patches(&cleaned(&(points, triangles)), &[], 0.0);
}
