//! Gmsh's types of element.

use crate::io::error::{Parsed, refuse};
use crate::io::grid::{Outline, Shape, Winding};

pub const TRIANGLE: i32 = 2;
pub const QUADRILATERAL: i32 = 3;

#[derive(Clone, Copy)]
pub struct Type {
    pub code: u32,
    pub nodes: usize,
    /// `None` for points and lines.
    outline: Option<Outline>,
}

/// The types that share an outline, with their numbers of nodes.
type Family = (Option<Outline>, &'static [(u32, usize)]);

const TYPES: [Family; 7] = [
    (None, &[(15, 1), (1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11)]),
    (Some(Outline::TRIANGLE), &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21), (42, 28)]),
    (Some(Outline::QUADRILATERAL), &[(3, 4), (16, 8), (10, 9), (39, 12), (36, 16), (37, 25), (38, 36), (47, 49)]),
    (Some(Outline::TETRAHEDRON), &[(4, 4), (11, 10), (137, 16), (29, 20), (30, 35), (31, 56), (71, 84)]),
    (Some(Outline::PYRAMID), &[(7, 5), (19, 13), (14, 14), (118, 30), (119, 55)]),
    (Some(Outline::WEDGE), &[(6, 6), (18, 15), (13, 18), (90, 40), (91, 75)]),
    (Some(Outline::HEXAHEDRON), &[(5, 8), (17, 20), (12, 27), (92, 64), (93, 125), (94, 216)]),
];

impl Type {
    pub fn new(code: i32) -> Parsed<Self> {
        let mut all = TYPES
            .iter()
            .flat_map(|&(outline, own)| own.iter().map(move |&(code, nodes)| Self { code, nodes, outline }));
        match all.find(|own| own.code as i32 == code) {
            Some(found) => Ok(found),
            None => refuse!("the element type {code} is not supported"),
        }
    }

    /// Points count as lines.
    pub fn dimension(self) -> i32 {
        self.outline.map_or(1, |outline| if outline.is_solid() { 3 } else { 2 })
    }
}

pub fn shape(code: u32, nodes: usize) -> Parsed<Shape> {
    let Some(outline) = Type::new(code as i32)?.outline else { return Ok(Shape::LINE) };
    let further = match code {
        9 => "01 12 02",
        10 | 16 => "01 12 23 03 0123",
        11 => "01 12 02 03 23 13",
        14 | 19 => "01 03 04 12 14 23 24 34 0123",
        13 | 18 => "01 02 03 12 14 25 34 35 45 0134 0235 1245",
        12 | 17 => "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567",
        21 | 23 | 25 | 42 => return Shape::triangle(nodes),
        36..=38 | 47 => return Shape::quadrilateral(nodes, Winding::Rings),
        _ => return Shape::by_corners(outline, nodes),
    };
    Ok(Shape::fixed(outline, further, nodes))
}
