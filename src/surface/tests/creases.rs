use std::f64::consts::TAU;

use nalgebra::Rotation3;

use crate::Vec3;
use crate::doubt::Topic;
use crate::shapes::{Meshing, Sample, Shape, generate};
use crate::surface::{Cleaned, Cleaning, Defects, Recognition, clean};
use crate::testing::{ELLIPSOID, Soup, TORUS, askew, cone, cylinder, image, jittered, lathe};

/// With the creases that the angles alone suggest.
fn cleaned((points, triangles): &Soup) -> Cleaned {
    clean(points, triangles, Cleaning { patches: Recognition::None, ..Cleaning::default() }).unwrap()
}
use crate::volume::Selection;

fn creases((points, triangles): Soup) -> usize {
    cleaned(&(points.iter().map(|point| askew() * point).collect(), triangles)).defects.crease_edges
}

#[test]
fn a_shaft_has_two_rims_and_a_nut_has_facets() {
    assert_eq!([24, 8, 6, 4].map(|around| creases(cylinder(around))), [48, 16, 18, 12]);
}

#[test]
fn chamfers_are_creases() {
    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 0.4], [0.7, 0.7], [0.0, 0.7]];
    assert_eq!(creases(lathe(&profile, 36)), 3 * 36);
}

#[test]
fn a_fillet_is_cut_from_its_wall_and_its_cap() {
    for (strips, around) in [(2, 16), (4, 36)] {
        let fillet = (0..=strips)
            .map(|step| TAU / 4.0 * f64::from(step) / f64::from(strips))
            .map(|angle| [0.8 + 0.2 * angle.cos(), 2.0 + 0.2 * angle.sin()]);
        let profile: Vec<[f64; 2]> = [[0.0, 0.0], [1.0, 0.0]].into_iter().chain(fillet).chain([[0.0, 2.2]]).collect();
        let cleaned = cleaned(&lathe(&profile, around));
        assert_eq!((cleaned.defects.crease_edges, cleaned.surface.pieces.count), (3 * around as usize, 4));
    }
}

#[test]
fn a_dimple_has_a_rim_though_the_wall_is_meshed_unevenly() {
    let (base, wall, top) = ((0..8).map(|r| [r, 0]), (1..5).map(|z| [7, z]), (3..7).rev().map(|r| [r, 4]));
    let dimple = [0.81f64, 0.405, 0.0].map(|angle| [3.2 * angle.sin(), 4.0 + 3.2 * (1.215f64.cos() - angle.cos())]);
    let profile: Vec<[f64; 2]> = base.chain(wall).chain(top).map(|at| at.map(f64::from)).chain(dimple).collect();
    let ((mut points, triangles), mut random) = (lathe(&profile, 48), fastrand::Rng::with_seed(0));
    for point in points.iter_mut().filter(|point| point.xy().norm() > 6.5) {
        *point = Rotation3::new(Vec3::z() * 0.08 * (random.f64() - 0.5)) * *point;
    }
    assert_eq!(creases((points, triangles)), 3 * 48);
}

#[test]
fn the_wide_treads_of_a_tilted_slab_are_no_flats() {
    let is_inside = |at: Vec3| (at.z + 0.03 * at.x).abs() < 5.0 && at.xy().norm() < 40.0;
    let slab = image([90, 90, 20], |at| is_inside(at - Vec3::new(44.3, 44.6, 9.8)).into());
    let contour = slab.contour(&Selection::Auto).unwrap();
    assert_eq!(creases((contour.positions, contour.triangles)), 0);
}

#[test]
fn a_cone_has_a_tip() {
    for cone in [cone(), lathe(&[[0.0, 0.0], [1.0, 0.0], [0.0, 0.25]], 24)] {
        let Defects { crease_edges, cone_tips, .. } = cleaned(&cone).defects;
        assert_eq!((crease_edges, cone_tips), (24, 1));
    }
}

/// A cube, grown by the eighths of a sphere with so many segments: one makes chamfers, and more make fillets.
fn rounded_cube(radius: f64, segments: u32) -> Soup {
    let quarter = |step: u32| (TAU / 4.0 * f64::from(step - step / (segments + 1)) / f64::from(segments)).sin_cos();
    let (around, rings) = (4 * (segments + 1), 2 * (segments + 1));
    let point = |index: u32| {
        let (step, ring) = (index % around, index / around);
        let ((y, x), (across, z)) = (quarter(step), quarter(ring));
        let centre = [(step / (segments + 1) + 1) % 4 < 2, step < around / 2, ring < rings / 2]
            .map(|high| if high { 1.0 } else { -1.0 });
        (Vec3::from(centre) + Vec3::new(x * across, y * across, z) * radius).map(|x| (x * 1e9).round() / 1e9)
    };
    let points: Vec<Vec3> = (0..around * rings).map(point).collect();
    let at = |ring: u32, step: u32| {
        points.iter().position(|&other| other == point(ring * around + step % around)).unwrap() as u32
    };
    let caps =
        [[0, 1, 2, 3].map(|k| at(0, k * (segments + 1))), [3, 2, 1, 0].map(|k| at(rings - 1, k * (segments + 1)))];
    let cell =
        |index: u32| [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(down, on)| at(index / around + down, index % around + on));
    let triangles =
        (0..around * (rings - 1)).map(cell).chain(caps).flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    (points, triangles)
}

#[test]
fn a_cube_with_chamfers_or_fillets_falls_into_its_26_faces() {
    for (radius, segments) in [(0.02, 1), (0.4, 1), (0.3, 4), (0.3, 12)] {
        assert_eq!(cleaned(&rounded_cube(radius, segments)).surface.pieces.count, 26, "{radius} {segments}");
    }
}

#[test]
fn a_capsule_is_cut_where_its_wall_ends() {
    let dome = (0..=8).map(|step| (TAU * f64::from(step) / 32.0).sin_cos());
    let profile: Vec<[f64; 2]> =
        dome.clone().map(|(r, z)| [r, -z]).chain(dome.rev().map(|(r, z)| [r, 3.0 + z])).collect();
    assert_eq!(creases(lathe(&profile, 32)), 64);
}

#[test]
fn smooth_noisy_and_voxel_meshes_have_no_features() {
    let kinds =
        [(Meshing::Structured, 0.0), (Meshing::Irregular, 0.1), (Meshing::Contour, 0.0), (Meshing::Voxels, 0.0)];
    for shape in [TORUS, ELLIPSOID, Shape::Patch] {
        for (meshing, noise) in kinds {
            let Sample { positions, triangles, .. } = generate(shape, meshing, 3000, noise, 5);
            let Defects { crease_edges, cone_tips, .. } = cleaned(&(positions, triangles)).defects;
            assert_eq!((crease_edges, cone_tips), (0, 0), "{shape:?} {meshing:?}");
        }
    }
}

#[test]
fn the_planar_cells_of_an_open_contour_are_no_cad_part() {
    let Sample { positions, mut triangles, .. } = generate(ELLIPSOID, Meshing::Contour, 8000, 0.0, 2);
    triangles.retain(|triangle| positions[triangle[0] as usize].dot(&Vec3::new(0.2, 0.1, 1.0)) > -0.1);
    assert_eq!(creases((positions, triangles)), 0);
}

#[test]
fn the_slivers_of_a_fine_contour_are_no_facets() {
    let Sample { positions, triangles, .. } = generate(ELLIPSOID, Meshing::Contour, 10_000, 0.0, 0);
    assert_eq!(cleaned(&(positions, triangles)).defects.crease_edges, 0);
}

/// A cylinder with faces 0.1 across, and with its top edge chamfered by 45°.
fn scanned_shaft(jitter: f64) -> Soup {
    let stretch = |[a, b]: [[f64; 2]; 2], count: u32| {
        (0..count).map(move |k| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * f64::from(k) / f64::from(count)))
    };
    let outline = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.6, 2.4], [0.0, 2.4]];
    let profile = outline.array_windows().zip([5, 20, 6, 3]).flat_map(|(&ends, count)| stretch(ends, count));
    jittered(lathe(&profile.chain([outline[4]]).collect::<Vec<_>>(), 64), jitter)
}

#[test]
fn creases_last_until_the_noise_rivals_them_and_then_are_in_doubt() {
    for jitter in [0.0, 1e-4, 1e-3, 3e-3] {
        let cleaned = cleaned(&scanned_shaft(jitter));
        assert_eq!((cleaned.defects.crease_edges, cleaned.doubts.len()), (3 * 64, 0), "{jitter}");
    }
    let doubts = |step: i32| cleaned(&scanned_shaft(5e-3 * 1.3f64.powi(step))).doubts;
    assert!((0..8).flat_map(doubts).any(|doubt| doubt.about == Topic::Creases));
}

#[test]
fn flats_at_shallow_angles_are_told_from_an_arc_by_the_chord_tolerance() {
    // The rings bend by 7.5°, which puts the tolerance at 0.002. Bulging the cones would take ten times that.
    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.85, 2.0], [0.5, 3.0], [0.0, 3.0]];
    assert_eq!(creases(lathe(&profile, 48)), 4 * 48);
}

#[test]
fn the_pole_of_a_sphere_is_no_tip() {
    for rings in [4, 8, 16] {
        let profile: Vec<[f64; 2]> = (0..=rings)
            .map(|k| (TAU / 2.0 * f64::from(k) / f64::from(rings)).sin_cos())
            .map(|(r, z)| [r, -z])
            .collect();
        let Defects { crease_edges, cone_tips, .. } = cleaned(&lathe(&profile, 16)).defects;
        assert_eq!((crease_edges, cone_tips), (0, 0), "{rings}");
    }
}
