//! The input, as the edits see it: faces with their neighbours, parted along the curves that must be kept.

use crate::Vec3;
use crate::geometry::{Triangle, at_corners, unit};
use crate::parallel::tabulate;
use crate::surface::{Edge, HalfEdge, NONE, Surface, flag};

/// An edge is kept like a crease if it bends by more than the angle of this cosine, 65°, and is this many tolerances
/// long. No face can cut across it anyway. Left as it is, it took a coarse scan 7,700 faces for 1,300.
/// Its faces must be higher than the tolerance, or the tilted slivers of a noisy contour take 2,500 faces for 500.
const SHARP: f64 = 0.42;
const SHARP_LENGTH: f64 = 4.0;

/// The surface with the sides of its creases joined again. Its faces keep their numbers.
pub struct Reference {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The face across each side, or `NONE` at a feature.
    pub across: Vec<[u32; 3]>,
    /// The smooth surface's normal over each face.
    pub normals: Vec<Vec3>,
    /// The edges of borders, creases and non-manifold seams, those between regions, and those that are
    /// too sharp to cut across.
    pub features: Vec<Edge>,
    /// The tips of cones, and the vertices where sheets merely touch.
    pub pinned: Vec<u32>,
}

impl Reference {
    /// `normals` are at the nodes. `is_border` says whether two faces are in different regions.
    pub fn new(
        surface: &Surface,
        normals: &[Vec3],
        tolerance: f64,
        is_border: &(dyn Fn(usize, usize) -> bool + Sync),
    ) -> Self {
        let mut of_row = vec![NONE; surface.rows.iter().max().map_or(0, |&row| row as usize + 1)];
        let (mut positions, mut sides) = (Vec::new(), Vec::new());
        for (&row, &position) in surface.rows.iter().zip(&surface.positions) {
            if of_row[row as usize] == NONE {
                of_row[row as usize] = positions.len() as u32;
                positions.push(position);
                sides.push(0);
            }
            sides[of_row[row as usize] as usize] += 1;
        }
        let of_node = tabulate(surface.node_count(), |node| of_row[surface.rows[node] as usize]);
        let is_sharp = |side: HalfEdge, twin: HalfEdge| {
            let length = surface.vector(side).norm();
            let [own, other] = [side, twin].map(|side| surface.triangle(side.face()));
            length > SHARP_LENGTH * tolerance
                && own.normal().dot(&other.normal()) < SHARP
                && 2.0 * own.area().min(other.area()) > length * tolerance
        };
        let across = |side: HalfEdge| {
            surface.edges.twin(side).filter(|&twin| !is_border(side.face(), twin.face()) && !is_sharp(side, twin))
        };
        let features = surface.edges.select(|side| surface.edges.owns(side) && across(side).is_none());

        // Each side of a cut begins or ends one fan. A vertex with other fans besides is a tip, or a point of contact.
        let mut cut_sides = vec![0; positions.len()];
        for side in surface.cuts.iter().flat_map(|&cut| surface.edges.ring(cut)) {
            cut_sides[of_node[surface.origin(side) as usize] as usize] += 1;
        }
        let is_pinned = |&node: &usize| {
            let vertex = of_node[node] as usize;
            surface.flags[node] & flag::TIP != 0 || sides[vertex] > cut_sides[vertex].max(1)
        };
        let faces = surface.face_count();
        Self {
            triangles: tabulate(faces, |face| surface.corners(&of_node, face)),
            across: tabulate(faces, |face| {
                HalfEdge::of(face).map(|side| across(side).map_or(NONE, |twin| twin.face() as u32))
            }),
            normals: tabulate(faces, |face| unit(surface.corners(normals, face).iter().sum())),
            features: features.iter().map(|&side| surface.ends(side).map(|node| of_node[node as usize])).collect(),
            pinned: (0..surface.node_count()).filter(is_pinned).map(|node| of_node[node]).collect(),
            positions,
        }
    }

    #[inline(always)]
    pub fn corners(&self, face: u32) -> [Vec3; 3] {
        at_corners(&self.positions, self.triangles[face as usize])
    }

    /// Whether a unit normal is within the angle of this cosine of a face's own, or of the smooth surface's there.
    pub fn agrees(&self, face: u32, normal: &Vec3, cosine: f64) -> bool {
        self.normals[face as usize].dot(normal) >= cosine
            || Triangle::new(self.corners(face)).normal().dot(normal) >= cosine
    }
}
