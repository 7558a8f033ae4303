use proptest::prelude::*;

use crate::Vec3;
use crate::doubt::Topic;
use crate::mesh::{Mesh, Polygons};
use crate::shapes::{Meshing, Shape};
use crate::surface::*;
use crate::testing::{
    SPHERE, Soup, TORUS, askew, cleaned, cylinder, jittered, joined, lathe, meshed, reversed, seeded, soup,
};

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

fn loosened((points, triangles): Soup) -> Soup {
    let corners: Vec<Vec3> = triangles.as_flattened().iter().map(|&row| points[row as usize]).collect();
    (corners, (0..triangles.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect())
}

#[test]
fn t_junctions_close_whether_or_not_the_faces_share_vertices() {
    let (mut points, mut triangles) = cylinder(16);
    for face in (0..triangles.len()).step_by(5) {
        let ([a, b, c], new) = (triangles[face], points.len() as u32);
        points.extend([0.3, 0.8].map(|share| points[a as usize].lerp(&points[b as usize], share)));
        triangles[face] = [a, new, c];
        triangles.extend([[new, new + 1, c], [new + 1, b, c]]);
    }
    let rounded: Soup = (points.iter().map(|point| (askew() * point).cast::<f32>().cast()).collect(), triangles);
    for mesh in [loosened(rounded.clone()), rounded] {
        let Cleaned { defects, doubts, .. } = cleaned(&mesh);
        assert_eq!((defects.boundary_edges, defects.components, defects.degenerate_faces, doubts.len()), (0, 1, 0, 0));
        assert!(defects.t_junctions >= 20, "{defects:?}");
    }
}

#[test]
fn the_rims_of_a_ribbon_are_no_t_junction() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1e-3], [0.4, 1e-3], [0.0, 1e-3]].map(|[x, y]| Vec3::new(x, y, 0.0));
    let defects = cleaned(&(points.to_vec(), vec![[0, 1, 3], [1, 2, 3], [0, 3, 4]])).defects;
    assert_eq!((defects.t_junctions, defects.boundary_edges), (0, 5));
}

#[test]
fn a_gap_is_stitched_or_the_weld_that_does_it_is_named() {
    for jitter in [1e-4, 1e-3, 3e-3, 1e-2] {
        let (points, triangles) = jittered(loosened(soup(SPHERE, Meshing::Unstructured, 300, 0.0)), jitter);
        let mut result = cleaned(&(points.clone(), triangles.clone()));
        assert_eq!(result.doubts.is_empty(), jitter < 2e-3);
        if let [doubt] = &result.doubts[..] {
            let weld = doubt.flag.strip_prefix("--weld ").unwrap().parse().unwrap();
            result = clean(&points, &triangles, Cleaning { weld, ..Cleaning::default() }).unwrap();
        }
        assert_eq!((result.defects.boundary_edges, result.surface.node_count()), (0, 300), "{jitter}");
    }
}

#[test]
fn a_doubled_sheet_with_vertices_of_its_own_is_one_sheet() {
    let sheet = soup(Shape::Patch, Meshing::Irregular, 200, 0.0);
    let Cleaned { surface, defects, .. } = cleaned(&joined(&[sheet.clone(), reversed(sheet.clone())]));
    assert_eq!(
        (surface.face_count(), defects.repeated_faces, defects.unused_vertices),
        (sheet.1.len(), sheet.1.len(), 0)
    );
}

#[test]
fn a_polygon_of_any_size_is_seen_to_repeat_from_any_corner() {
    for (size, start) in (3..9u32).flat_map(|size| (0..size).map(move |start| (size, start))) {
        let corner = |k: u32| (std::f64::consts::TAU * f64::from(k) / f64::from(size)).sin_cos();
        let mut polygons = Polygons::default();
        polygons.push(&(0..size).collect::<Vec<_>>());
        polygons.push(&(0..size).rev().map(|k| (k + start) % size).collect::<Vec<_>>());
        let mesh = Mesh::unchecked((0..size).map(corner).map(|(y, x)| [x, y, 0.1 * x * y]).collect(), polygons);
        let defects = cleaned(&(mesh.points().to_vec(), mesh.triangles().to_vec())).defects;
        assert_eq!([defects.repeated_faces + 2, defects.boundary_edges], [size as usize; 2], "{size} {start}");
    }
}

#[test]
fn coarse_coordinates_are_told_from_a_lattice() {
    let is_doubted = |meshing: Meshing, round: fn(f64) -> f64| {
        let (points, triangles) = soup(SPHERE, meshing, 1500, 0.0);
        let doubts = cleaned(&(points.iter().map(|point| point.map(round)).collect(), triangles)).doubts;
        doubts.iter().any(|doubt| doubt.about == Topic::Precision)
    };
    assert!(is_doubted(Meshing::Irregular, |x| f64::from((7.0 * x + 2e6) as f32)));
    assert!(is_doubted(Meshing::Irregular, |x| (x * 100.0).round() / 100.0));
    assert!(!is_doubted(Meshing::Irregular, |x| (x * 1e4).round() / 1e4));
    assert!(!is_doubted(Meshing::Irregular, |x| 7.0 * x + 2e6));
    assert!(!is_doubted(Meshing::Voxels, |x| f64::from(x as f32)));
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
        if let Ok(mesh) = crate::Mesh::new(points, triangles) && let Ok(cleaned) = crate::surface::clean(mesh.points(), &mesh.triangles(), Cleaning::default()) {
            let flags = cleaned.rows.flags(&cleaned.surface);
            for (at, flags) in crate::curvatures(&mesh).unwrap().iter().zip(flags) {
                let is_finite = [at.mean, at.gauss, at.k1, at.k2].iter().chain(&at.d1).all(|value| value.is_finite());
                prop_assert_eq!(is_finite && (Vec3::from(at.normal).norm() - 1.0).abs() < 1e-9, flags & flag::UNUSED == 0);
            }
            let refined = crate::refine(&mesh, 1e-3, 300).unwrap();
            prop_assert!(refined.mesh.positions().as_flattened().iter().all(|x| x.is_finite()));
        }
    }
}
