//! Solids and curved cells, in VTK's numbering. `tests/readers` holds every type against VTK itself.

use super::*;

/// A tetrahedron, and a second one on its slanted side that is a polyhedron.
pub const POLYHEDRA: &str = "# vtk DataFile Version 4.2\n\nASCII\nDATASET UNSTRUCTURED_GRID
POINTS 5 float\n0 0 0 3 0 0 0 3 0 0 0 3 3 3 3
CELLS 2 23\n4 0 1 2 3\n17 4 3 1 3 2 3 1 2 4 3 2 3 4 3 3 1 4
CELL_TYPES 2\n10 42
CELL_DATA 2\nSCALARS part int\n7 8
";

fn grid(points: &[Vec3], cells: &[(u32, Vec<usize>)]) -> Loaded {
    let spaced = |numbers: &mut dyn Iterator<Item = f64>| numbers.map(|x| format!("{x} ")).collect::<String>();
    let coordinates = spaced(&mut points.iter().flatten().copied());
    let lists: Vec<usize> = cells.iter().flat_map(|(_, nodes)| [&[nodes.len()], &nodes[..]].concat()).collect();
    let (count, size, types) = (cells.len(), lists.len(), spaced(&mut cells.iter().map(|&(code, _)| code.into())));
    let cells =
        format!("CELLS {count} {size}\n{}\nCELL_TYPES {count}\n{types}", spaced(&mut lists.iter().map(|&k| k as f64)));
    loaded(
        "a.vtk",
        format!(
            "# vtk DataFile\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n{coordinates}\n{cells}",
            points.len()
        ),
    )
}

/// Points from words such as `102`, which has a digit for each coordinate.
fn points(words: &str) -> Vec<Vec3> {
    words.split(' ').map(|word| Vec3::from_iterator(word.bytes().map(|digit| f64::from(digit - b'0')))).collect()
}

const CUBE: &str =
    "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 011 211 101 121 110 112 111";
const WEDGE: &str = "000 200 020 002 202 022 100 110 010 102 112 012 001 201 021 101 111 011";
const PYRAMID: &str = "000 200 220 020 006 100 210 120 010 003 103 113 013";
const TETRAHEDRON: &str = "000 200 020 006 100 110 010 003 103 013";

#[test]
fn a_solid_gives_a_closed_outward_surface_through_its_outer_nodes() {
    let old_cube = CUBE.replace("221 021", "021 221");
    for (words, expected, types) in [
        (CUBE, 8.0, &[(12, 8), (25, 20), (33, 24), (29, 27), (72, 8), (72, 27)][..]),
        (&old_cube, 8.0, &[(72, 27)]),
        ("000 200 020 220 002 202 022 222", 8.0, &[(11, 8)]),
        ("000 200 220 130 020 001 201 221 131 021", 5.0, &[(15, 10)]),
        (WEDGE, 4.0, &[(13, 6), (31, 12), (26, 15), (32, 18), (73, 18)]),
        (PYRAMID, 8.0, &[(14, 5), (27, 13)]),
        (TETRAHEDRON, 4.0, &[(10, 4), (24, 10), (71, 10)]),
    ] {
        for (&(code, nodes), sign) in types.iter().flat_map(|own| [(own, 1.0), (own, -1.0)]) {
            let points: Vec<Vec3> = points(words).iter().map(|point| sign * point).collect();
            let Loaded { mesh, warnings, .. } = grid(&points, &[(code, (0..nodes).collect())]);
            assert!((volume(&mesh) - expected).abs() < 1e-12 && warnings.is_empty(), "type {code}");
            assert_eq!((vector_area(&mesh), mesh.positions.len()), ([0.0; 3], points.len()), "type {code}");
            assert!((0..nodes.min(26) as u32).all(|node| mesh.corners().contains(&node)), "type {code}");
            assert!(vector_areas(&mesh).iter().all(|area| area.norm() > 0.4), "type {code}");
        }
    }
}

#[test]
fn a_lagrange_cell_is_cut_through_all_its_nodes() {
    let quintic = "000 500 050 100 200 300 400 410 320 230 140 040 030 020 010 110 310 130 210 220 120";
    let cubic = "000 300 330 030 100 200 310 320 130 230 010 020 110 210 120 220";
    for (code, words, triangles) in
        [(69, "000 100 010", 1), (69, quintic, 25), (70, "000 100 110 010", 2), (70, cubic, 18)]
    {
        let points = points(words);
        let read = grid(&points, &[(code, (0..points.len()).collect())]).mesh;
        assert_eq!(vector_areas(&read), vec![Vec3::z() / 2.0; triangles]);
    }
    let Loaded { mesh, warnings, .. } = grid(&points(TETRAHEDRON), &[(76, vec![0, 1, 2, 4, 5, 6])]);
    assert!(faces(&mesh) == [[0, 1, 2]] && warnings[0].contains("by their corners alone"));
}

#[test]
fn a_surface_cell_on_a_solid_that_is_read_by_its_corners_leaves_no_crack() {
    let Loaded { mesh, warnings, .. } =
        grid(&points(TETRAHEDRON), &[(78, (0..10).collect()), (22, vec![0, 2, 1, 6, 5, 4])]);
    assert_eq!((mesh.face_count(), volume(&mesh)), (4, 4.0));
    assert!(warnings[0].contains("by their corners alone"));
}

#[test]
fn only_outer_sides_are_kept_each_once() {
    let points = points("000 300 030 003 333 300 030 003");
    let (first, second) = ((10, vec![0, 1, 2, 3]), (10, vec![1, 2, 3, 4]));
    let with_own_nodes = (10, vec![5, 6, 7, 4]);
    let (outer, inner) = ((5, vec![1, 0, 2]), (5, vec![1, 2, 3]));
    for cells in [
        vec![&first, &second],
        vec![&first, &with_own_nodes],
        vec![&second, &first, &second],
        vec![&outer, &inner, &first, &second],
    ] {
        let Loaded { mesh, warnings, .. } = grid(&points, &cells.iter().copied().cloned().collect::<Vec<_>>());
        assert_eq!((mesh.face_count(), volume(&mesh)), (6, 13.5), "{cells:?}");
        assert_eq!(warnings.concat().contains("inside the solid: 1"), cells.contains(&&inner));
    }
}

#[test]
fn a_polyhedron_meets_other_solids_and_hands_on_its_values() {
    let read = mesh("a.vtk", POLYHEDRA);
    assert_eq!((volume(&read), values(&read.face_attributes, "part")), (13.5, vec![7.0, 7.0, 7.0, 8.0, 8.0, 8.0]));
    refused(
        "a.vtk",
        POLYHEDRA.replace("17 4", "17 5"),
        "cell 1 is a polyhedron, but the list of its faces is cut short",
    );
}
