use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::shapes::{Meshing, Sample, Shape, generate};
use crate::testing::{ELLIPSOID, SPHERE, Soup, TORUS, askew, cleaned, cone, cylinder, lathe, meshed, seeded};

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
    let fillet = (0..=4)
        .map(|step| TAU * f64::from(step) / 16.0)
        .map(|angle| [0.8 + 0.2 * angle.cos(), 2.0 + 0.2 * angle.sin()]);
    let profile: Vec<[f64; 2]> = [[0.0, 0.0], [1.0, 0.0]].into_iter().chain(fillet).chain([[0.0, 2.2]]).collect();
    let cleaned = cleaned(&lathe(&profile, 36));
    assert_eq!((cleaned.defects.crease_edges, cleaned.surface.pieces.count), (3 * 36, 4));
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

#[test]
fn bodies_that_touch_in_a_point_get_a_node_each() {
    let (mut points, mut triangles) = lathe(&[[0.0, 0.0], [1.0, 1.0], [0.0, 2.0]], 5);
    let count = points.len() as u32;
    points.extend(points.clone().iter().map(|point| -point));
    triangles.extend(triangles.clone().iter().map(|face| face.map(|row| if row == 0 { 0 } else { row + count })));
    let Cleaned { surface, rows, .. } =
        clean(&points, &triangles, Cleaning { creases: Creases::None, ..Cleaning::default() }).unwrap();
    assert_eq!((rows.nodes(0).count(), surface.pieces.count), (2, 2));
    assert_eq!(rows.flags(&surface)[0], flag::NON_MANIFOLD);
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
fn a_filled_t_junction_is_mended_without_a_hole() {
    let points = [[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [1.0, 1.0], [1.0, -1.0]].map(|[x, y]| Vec3::new(x, y, 0.0));
    let Cleaned { surface, defects, .. } =
        cleaned(&(points.to_vec(), vec![[0, 2, 3], [2, 1, 3], [0, 1, 2], [0, 4, 1]]));
    assert_eq!((defects.degenerate_faces, defects.boundary_edges, surface.face_count()), (1, 4, 4));
}

#[test]
fn only_a_mesh_with_no_area_or_an_extreme_size_is_refused() {
    let triangle = |height: f64, scale: f64| {
        let points = [Vec3::zeros(), Vec3::x(), Vec3::new(0.4, height, 0.0)].map(|point| point * scale);
        clean(&points, &[[0, 1, 2]], Cleaning::default()).err()
    };
    assert!(triangle(1e-8, 1.0).is_none() && triangle(1.0, 1e-20).is_none());
    assert!(matches!(triangle(0.0, 1.0), Some(Unusable::NoArea)));
    assert!(matches!(triangle(1.0, 1e200), Some(Unusable::Extent { .. })));
}

#[test]
fn edges_and_fans_agree_across_blocks() {
    let (surface, _) = meshed(TORUS, Meshing::Irregular, 15_000, 0.0);
    assert!(
        surface.edges.select(|side| surface.hinge(side).and_then(|twin| surface.hinge(twin)) != Some(side)).is_empty()
    );
    let valences: Vec<usize> = surface.gather(|_| [1; 3]);
    assert!(valences.iter().enumerate().all(|(node, &valence)| surface.neighbours(node).count() == valence));
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Few coordinates and few vertices make every kind of defect likely.
    #[test]
    fn any_soup_gives_finite_values_or_flags(
        points in prop::collection::vec(prop::array::uniform3(prop::sample::select(vec![0.0, 1.0, 2.0, 1.0 + 1e-7, 1e-5, 3.5])), 12),
        triangles in prop::collection::vec(prop::array::uniform3(0..12u32), 1..40),
    ) {
        if let Ok(mesh) = crate::Mesh::new(points, triangles) && let Ok(model) = crate::job::Model::new(mesh.clone(), Cleaning::default()) {
            let flags = model.cleaned.rows.flags(&model.cleaned.surface);
            for (at, flags) in crate::curvatures(&mesh).unwrap().iter().zip(flags) {
                let is_finite = [at.mean, at.gauss, at.k1, at.k2].iter().chain(&at.d1).all(|value| value.is_finite());
                prop_assert_eq!(is_finite && (Vec3::from(at.normal).norm() - 1.0).abs() < 1e-9, flags & flag::UNUSED == 0);
            }
            let refined = crate::refine(&mesh, 1e-3, 300).unwrap();
            prop_assert!(refined.mesh.positions().as_flattened().iter().all(|x| x.is_finite()));
        }
    }
}
