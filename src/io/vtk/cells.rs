//! VTK's types of cell.

use crate::Vec3;
use crate::io::error::{Parsed, refuse};
use crate::io::grid::{Grid, Outline, Shape, Winding};

/// The types that polygon data has.
pub const POLY_VERTEX: u32 = 2;
pub const POLY_LINE: u32 = 4;
pub const STRIP: u32 = 6;
pub const POLYGON: u32 = 7;

pub const POLYHEDRON: u32 = 42;
const LAGRANGE_HEXAHEDRON: u32 = 72;
/// Our own numbers, for a side of a polyhedron and for a quadratic Lagrange hexahedron from before VTK 9.
pub const WALL: u32 = 1042;
const OLD_HEXAHEDRON: u32 = 1072;

/// Where the nodes after the corners lie.
const TRIANGLE: &str = "01 12 02 012";
const QUADRILATERAL: &str = "01 12 23 03 0123";
const TETRAHEDRON: &str = "01 12 02 03 13 23 012 013 123 023";
const PYRAMID: &str = "01 12 23 03 04 14 24 34 0123 014 124 234 034";
const WEDGE: &str = "01 12 02 34 45 35 03 14 25 0134 1245 0235";
const FULL_WEDGE: &str = "01 12 02 34 45 35 03 14 25 012 345 0134 1245 0235";
const HEXAHEDRON: &str = "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567";

pub fn shape(code: u32, nodes: usize) -> Parsed<Shape> {
    let (outline, further, needed) = match (code, nodes) {
        (0..=POLY_LINE | 21 | 35 | 68 | 75, _) => return Ok(Shape::LINE),
        (STRIP, _) => return Ok(Shape::STRIP),
        (POLYGON, _) => return Ok(Shape::polygon(nodes)),
        (WALL, _) => return Ok(Shape::wall(nodes)),
        (36, _) => return Ok(Shape::quadratic_polygon(nodes)),
        (5, _) => (Outline::TRIANGLE, "", 3),
        (22, _) => (Outline::TRIANGLE, TRIANGLE, 6),
        (34, _) | (69, 7) => (Outline::TRIANGLE, TRIANGLE, 7),
        (8, _) => (Outline::PIXEL, "", 4),
        (9, _) => (Outline::QUADRILATERAL, "", 4),
        (30, _) => (Outline::QUADRILATERAL, "01 23", 6),
        (23, _) => (Outline::QUADRILATERAL, QUADRILATERAL, 8),
        (28, _) => (Outline::QUADRILATERAL, QUADRILATERAL, 9),
        (10, _) => (Outline::TETRAHEDRON, "", 4),
        (24, _) | (71, 10) => (Outline::TETRAHEDRON, TETRAHEDRON, 10),
        (71, 15) => (Outline::TETRAHEDRON, TETRAHEDRON, 15),
        (14, _) => (Outline::PYRAMID, "", 5),
        (27, _) => (Outline::PYRAMID, PYRAMID, 13),
        (37, _) => (Outline::PYRAMID, PYRAMID, 19),
        (13, _) => (Outline::WEDGE, "", 6),
        (31, _) => (Outline::WEDGE, WEDGE, 12),
        (26, _) => (Outline::WEDGE, WEDGE, 15),
        (32, _) | (73, 18) => (Outline::WEDGE, WEDGE, 18),
        (73, 21) => (Outline::WEDGE, FULL_WEDGE, 21),
        (11, _) => (Outline::VOXEL, "", 8),
        (12, _) => (Outline::HEXAHEDRON, "", 8),
        (25, _) => (Outline::HEXAHEDRON, HEXAHEDRON, 20),
        (33, _) => (Outline::HEXAHEDRON, HEXAHEDRON, 24),
        (29, _) | (LAGRANGE_HEXAHEDRON, 27) => (Outline::HEXAHEDRON, HEXAHEDRON, 27),
        (OLD_HEXAHEDRON, _) => (Outline::HEXAHEDRON, &*HEXAHEDRON.replace("26 37", "37 26"), 27),
        (15, _) => (Outline::PENTAGONAL_PRISM, "", 10),
        (16, _) => (Outline::HEXAGONAL_PRISM, "", 12),
        (69, _) => return Shape::triangle(nodes),
        (70, _) => return Shape::quadrilateral(nodes, Winding::Rows),
        // Of a Bézier cell's points, only the corners lie on it.
        (76, _) => return Shape::by_corners(Outline::TRIANGLE, nodes),
        (77, _) => return Shape::by_corners(Outline::QUADRILATERAL, nodes),
        (71 | 78, _) => return Shape::by_corners(Outline::TETRAHEDRON, nodes),
        (LAGRANGE_HEXAHEDRON | 79, _) => return Shape::by_corners(Outline::HEXAHEDRON, nodes),
        (73 | 80, _) => return Shape::by_corners(Outline::WEDGE, nodes),
        _ => return Ok(Shape::UNKNOWN),
    };
    if nodes != needed {
        refuse!("it has {nodes} points, but must have {needed}");
    }
    Ok(Shape::fixed(outline, further, nodes))
}

/// VTK 9 swapped two edges of the Lagrange hexahedron. Not every file tells its age, but the nodes' places do.
pub fn mark_old_hexahedra(Grid { cells, types }: &mut Grid) {
    for (nodes, code) in cells.polygons.iter().zip(types) {
        let at = |node: usize| -> Vec3 { cells.points()[nodes[node] as usize] };
        if (*code, nodes.len()) == (LAGRANGE_HEXAHEDRON, 27)
            && (at(18) - at(19)).dot(&(at(2) - at(3) + at(6) - at(7))) < 0.0
        {
            *code = OLD_HEXAHEDRON;
        }
    }
}
