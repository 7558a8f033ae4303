use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::Vec3;
use crate::testing::{seeded, vector_areas};

fn polygon(points: Vec<[f64; 3]>) -> Mesh {
    let count = points.len();
    Mesh::unchecked(points, Polygons::from_sizes((0..count as u32).collect(), [count]))
}

/// Whether the edges without a twin are exactly those of the polygon, in its direction.
fn keeps_outline(mesh: &Mesh) -> bool {
    let count = mesh.positions.len() as u32;
    let edges: Vec<_> = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    let mut open: Vec<_> = edges.iter().copied().filter(|&(a, b)| !edges.contains(&(b, a))).collect();
    open.sort_unstable();
    open.into_iter().eq((0..count).map(|corner| (corner, (corner + 1) % count)))
}

proptest! {
    #![proptest_config(seeded(256))]

    /// A skyline is concave, and has many corners on straight stretches.
    #[test]
    fn a_concave_polygon_is_covered_once_with_all_its_corners(
        heights in vec(1..4u8, 1..12),
        (first, axis, flipped) in (0..50usize, 0..3usize, any::<bool>()),
        scale in prop::sample::select(vec![1e-9, 1.0, 0.1, 1e9]),
    ) {
        let mut outline: Vec<[usize; 2]> = (0..=heights.len()).map(|x| [x, 0]).collect();
        outline.extend(heights.iter().enumerate().rev().flat_map(|(x, &y)| [[x + 1, y.into()], [x, y.into()]]));
        outline.dedup();
        let first = first % outline.len();
        outline.rotate_left(first);
        if flipped {
            outline.reverse();
        }
        let lift = |&[x, y]: &[usize; 2]| [0, 1, 2].map(|k| scale * [0, x, y][(k + 3 - axis) % 3] as f64);
        let mesh = polygon(outline.iter().map(lift).collect());
        let sign = if flipped { -1.0 } else { 1.0 };
        let areas: Vec<f64> = vector_areas(&mesh).iter().map(|area| sign * area[axis] / (scale * scale)).collect();
        prop_assert_eq!(areas.len(), outline.len() - 2);
        prop_assert!(keeps_outline(&mesh));
        prop_assert!(areas.iter().all(|&area| area > 0.49), "{:?}", areas);
        prop_assert!((areas.iter().sum::<f64>() - heights.iter().map(|&y| f64::from(y)).sum::<f64>()).abs() < 1e-9);
    }

    #[test]
    fn a_tangled_polygon_still_uses_every_corner(points in vec([0..3u8, 0..3u8, 0..2u8], 3..14)) {
        let mesh = polygon(points.iter().map(|point| point.map(f64::from)).collect());
        let triangles = mesh.triangles();
        prop_assert!((0..points.len() as u32).all(|corner| triangles.as_flattened().contains(&corner)));
    }

    #[test]
    fn welding_numbers_positions_by_first_appearance(points in vec([-2..3i8, -2..3i8, -2..3i8], 1..200)) {
        let (mut welder, mut seen) = (Welder::with_capacity(0), Vec::new());
        for point in points {
            if !seen.contains(&point) {
                seen.push(point);
            }
            prop_assert_eq!(seen[welder.vertex(point.map(f64::from)) as usize], point);
        }
        prop_assert_eq!(welder.into_positions().len(), seen.len());
    }
}

#[test]
fn a_dart_is_cut_along_its_inner_diagonal() {
    let mut points = vec![[0.0, 0.0, 0.0], [2.0, 1.0, 0.0], [4.0, 0.0, 0.0], [2.0, 3.0, 0.0]];
    for _ in 0..4 {
        points.rotate_left(1);
        assert_eq!(vector_areas(&polygon(points.clone())), [Vec3::new(0.0, 0.0, 2.0); 2]);
    }
}

#[test]
fn a_warped_polygon_that_crosses_itself_in_plan_leaves_no_hole() {
    let mut random = fastrand::Rng::with_seed(3);
    for corners in (5..9).cycle().take(400) {
        let mesh = polygon((0..corners).map(|_| [random.f64(), random.f64(), random.f64()]).collect());
        assert!(mesh.triangles().len() == corners - 2 && keeps_outline(&mesh), "{:?}", mesh.positions);
    }
}

#[test]
fn a_new_mesh_is_checked() {
    let points = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, f64::NAN, 0.0]];
    assert_eq!(Mesh::new(points.clone(), vec![[0, 1, 2]]).unwrap_err(), InvalidMesh::NotFinite { vertex: 2 });
    let missing = InvalidMesh::MissingVertex { face: 1, vertex: 2, vertices: 2 };
    assert_eq!(Mesh::new(points[..2].to_vec(), vec![[0, 1, 1], [0, 1, 2]]).unwrap_err(), missing);
}

/// Two triangles with a seam along their common edge, which is then split at a quarter of its length.
#[test]
fn subdivision_blends_reals_inherits_labels_and_keeps_seams() {
    let mut positions = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let mut coarse = Mesh::new(positions.clone(), vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    coarse.vertex_attributes =
        vec![Attribute::scalar("heat", vec![0.0, 9.0, 8.0, 9.0]), Attribute::bytes("label", vec![1, 2, 3, 4])];
    coarse.face_attributes = vec![Attribute::bytes("patch", vec![5, 6])];
    coarse.sections = vec![Section { kind: SectionKind::Group, name: b"second".into(), first_face: 1 }];
    let table = [0.0, 0.0, 4.0, 10.0, 14.0, 0.0].map(|u| [u, 0.0, 0.0]).to_vec();
    coarse.texture = Some(Texture { table, of_corner: (0..6).collect() });

    let at = |source| Blend { sources: [source; 3], weights: [1.0, 0.0, 0.0] };
    let between = |a, b| Blend { sources: [a, b, 0], weights: [0.75, 0.25, 0.0] };
    let (left, right) = (between(0, 2), between(3, 4));
    positions.push([0.25, 0.25, 0.0]);
    let fine = coarse.subdivided(Subdivision {
        positions,
        triangles: vec![[0, 1, 4], [4, 1, 2], [0, 4, 3], [4, 2, 3]],
        vertex_blends: vec![left],
        parents: vec![0, 0, 1, 1],
        corner_blends: vec![at(0), at(1), left, left, at(1), at(2), at(3), right, at(5), right, at(4), at(5)],
    });
    assert_eq!(fine.vertex_attributes.iter().map(|attribute| attribute.values.get(4)).collect::<Vec<_>>(), [2.0, 1.0]);
    assert_eq!((&fine.face_attributes[0].values, fine.sections[0].first_face), (&Values::U8(vec![5, 5, 6, 6]), 2));
    let texture = fine.texture.unwrap();
    assert_eq!([2, 3, 7, 9].map(|corner| texture.at(corner).unwrap()[0]), [1.0, 1.0, 11.0, 11.0]);
    assert_eq!(texture.table.len(), 8);
}

#[test]
fn reversed_copies_of_mirrored_quads_are_cut_alike() {
    let place = |k: u32| [f64::from(k / 21) / 20.0 - 0.5, f64::from(k % 21) / 20.0 - 0.5];
    let positions: Vec<[f64; 3]> = (0..441).map(place).map(|[x, y]| [x, y, (1.0 - x * x - y * y).sqrt()]).collect();
    let quads: Vec<[u32; 4]> = (0..420).filter(|k| k % 21 < 20).map(|k| [k, k + 21, k + 22, k + 1]).collect();
    let corners = quads.iter().copied().chain(quads.iter().map(|&[a, b, c, d]| [d, c, b, a])).flatten().collect();
    let mesh = Mesh::unchecked(positions, Polygons::from_sizes(corners, std::iter::repeat_n(4, 800)));
    let mut triangles = mesh.triangles().to_vec();
    triangles.iter_mut().for_each(|triangle| triangle.sort_unstable());
    assert_eq!(triangles[..800], triangles[800..]);
}
