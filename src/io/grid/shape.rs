//! What a type of cell adds to the surface. A curved side is cut into flat faces through its further nodes, so that
//! those get values too.
//!
//! The tables spell a list of corners as a word, with a hexadecimal digit for each.

use super::lattice::{self, Winding};
use crate::Vec3;
use crate::io::error::{Parsed, refuse};
use crate::mesh::Polygons;

/// A cell's corners, and its sides as rings of them.
#[derive(Clone, Copy, PartialEq)]
pub struct Outline {
    pub corners: usize,
    sides: &'static str,
}

impl Outline {
    pub const TRIANGLE: Self = Self { corners: 3, sides: "012" };
    pub const QUADRILATERAL: Self = Self { corners: 4, sides: "0123" };
    pub const PIXEL: Self = Self { corners: 4, sides: "0132" };
    pub const TETRAHEDRON: Self = Self { corners: 4, sides: "021 013 123 032" };
    pub const PYRAMID: Self = Self { corners: 5, sides: "0321 014 124 234 304" };
    pub const WEDGE: Self = Self { corners: 6, sides: "021 345 0143 1254 2035" };
    pub const HEXAHEDRON: Self = Self { corners: 8, sides: "0321 4567 0154 1265 2376 3047" };
    pub const VOXEL: Self = Self { corners: 8, sides: "0231 4576 0154 1375 3267 2046" };
    pub const PENTAGONAL_PRISM: Self = Self { corners: 10, sides: "04321 56789 0165 1276 2387 3498 4059" };
    pub const HEXAGONAL_PRISM: Self = Self { corners: 12, sides: "054321 6789ab 0176 1287 2398 34a9 45ba 506b" };

    pub fn is_solid(self) -> bool {
        self.sides.contains(' ')
    }
}

fn spelled(words: &str) -> impl Iterator<Item = Vec<usize>> {
    words
        .split_whitespace()
        .map(|word| word.chars().filter_map(|digit| digit.to_digit(16)).map(|k| k as usize).collect())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Line,
    Strip,
    Surface,
    Solid,
    /// One side of a polyhedron.
    Wall,
    Unknown,
}

pub struct Shape {
    pub(super) kind: Kind,
    pub(super) sides: Vec<Side>,
    /// Whether the sides leave out nodes that the cell has on them.
    pub(super) lacks_nodes: bool,
}

/// Its numbers are places in the cell's list of nodes.
pub(super) struct Side {
    pub corners: Vec<usize>,
    faces: Vec<Vec<usize>>,
}

impl Shape {
    /// Also a point, or several.
    pub const LINE: Self = Self::new(Kind::Line, Vec::new());
    pub const STRIP: Self = Self::new(Kind::Strip, Vec::new());
    pub const UNKNOWN: Self = Self::new(Kind::Unknown, Vec::new());

    const fn new(kind: Kind, sides: Vec<Side>) -> Self {
        Self { kind, sides, lacks_nodes: false }
    }

    fn surface(corners: usize, faces: Vec<Vec<usize>>) -> Self {
        Self::new(Kind::Surface, vec![Side { corners: (0..corners).collect(), faces }])
    }

    pub fn polygon(nodes: usize) -> Self {
        Self::surface(nodes, vec![(0..nodes).collect()])
    }

    /// The corners come first, and then the middle of each edge.
    pub fn quadratic_polygon(nodes: usize) -> Self {
        Self::surface(nodes / 2, vec![(0..nodes / 2).flat_map(|corner| [corner, nodes / 2 + corner]).collect()])
    }

    pub fn wall(nodes: usize) -> Self {
        Self { kind: Kind::Wall, ..Self::polygon(nodes) }
    }

    /// A linear or quadratic cell. Each node after the corners lies amid those that the next word of `further` names.
    pub fn fixed(outline: Outline, further: &str, nodes: usize) -> Self {
        let further: Vec<Vec<usize>> = spelled(further).take(nodes - outline.corners).collect();
        let amid = |corners: &[usize]| {
            let is_it = |own: &Vec<usize>| own.len() == corners.len() && own.iter().all(|k| corners.contains(k));
            further.iter().position(is_it).map(|place| outline.corners + place)
        };
        let side = |corners: Vec<usize>| {
            let middles = (0..corners.len()).filter_map(|k| amid(&[corners[k], corners[(k + 1) % corners.len()]]));
            let own: Vec<usize> = corners.iter().copied().chain(middles).chain(amid(&corners)).collect();
            let pattern = match (corners.len(), own.len()) {
                (3, 6) => "035 314 542 345",
                (3, 7) => "036 316 146 426 256 506",
                (4, 6) => "0453 4125",
                (4, 8) => "047 415 526 637 4567",
                (4, 9) => "0487 4158 8526 7863",
                _ => return Side { faces: vec![corners.clone()], corners },
            };
            Side { corners, faces: spelled(pattern).map(|face| face.iter().map(|&k| own[k]).collect()).collect() }
        };
        Self::new(
            if outline.is_solid() { Kind::Solid } else { Kind::Surface },
            spelled(outline.sides).map(side).collect(),
        )
    }

    /// A cell of which only the corners are understood.
    pub fn by_corners(outline: Outline, nodes: usize) -> Parsed<Self> {
        if nodes < outline.corners {
            refuse!("it has {nodes} points, but must have at least {}", outline.corners);
        }
        Ok(Self { lacks_nodes: nodes > outline.corners, ..Self::fixed(outline, "", outline.corners) })
    }

    /// A Lagrange triangle of any order.
    pub fn triangle(nodes: usize) -> Parsed<Self> {
        let surface = lattice::triangle(nodes).map(|faces| Self::surface(3, faces));
        surface.map_or_else(|| Self::by_corners(Outline::TRIANGLE, nodes), Ok)
    }

    /// A Lagrange quadrilateral of any order that is the same both ways.
    pub fn quadrilateral(nodes: usize, winding: Winding) -> Parsed<Self> {
        let surface = lattice::quadrilateral(nodes, winding).map(|faces| Self::surface(4, faces));
        surface.map_or_else(|| Self::by_corners(Outline::QUADRILATERAL, nodes), Ok)
    }

    /// Programs differ on which way round a solid's corners go, so its volume decides.
    pub(super) fn is_inside_out(&self, nodes: &[u32], points: &[Vec3]) -> bool {
        let at = |corner: usize| points[nodes[corner] as usize] - points[nodes[0] as usize];
        let cones = self.sides.iter().flat_map(|Side { corners, .. }| {
            corners.array_windows().map(|&[b, c]| at(corners[0]).dot(&at(b).cross(&at(c))))
        });
        self.kind == Kind::Solid && cones.sum::<f64>() < 0.0
    }
}

impl Side {
    /// Adds one face between the corners.
    pub fn outline(&self, nodes: &[u32], polygons: &mut Polygons) {
        self.corners.iter().for_each(|&corner| polygons.push_corner(nodes[corner]));
        polygons.close();
    }

    /// Adds the faces through all the nodes.
    pub fn cut(&self, nodes: &[u32], reversed: bool, polygons: &mut Polygons) {
        for face in &self.faces {
            let corner = |k: usize| face[if reversed { (face.len() - k) % face.len() } else { k }];
            (0..face.len()).for_each(|k| polygons.push_corner(nodes[corner(k)]));
            polygons.close();
        }
    }
}
