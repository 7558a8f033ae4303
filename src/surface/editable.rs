//! A triangle mesh that can be edited: split, collapse and flip.
//!
//! Each vertex lists its faces, and nothing else is stored, so borders, seams and non-manifold edges need no cases of
//! their own. Numbers are never reused, so callers can keep data beside the mesh. It decides no question of geometry.

use super::complex::{NONE, number_by_first_use};
use super::order::along_morton_curve;
use crate::Vec3;
use crate::geometry::at_corners;
use crate::parallel::pick;

/// The ends of an edge.
pub type Edge = [u32; 2];

#[derive(Debug, Clone)]
pub struct Editable {
    pub positions: Vec<Vec3>,
    /// A face that was removed is `NONE` throughout.
    triangles: Vec<[u32; 3]>,
    stars: Vec<Vec<u32>>,
    face_count: usize,
}

/// The two faces on an edge from `a` to `b`: `(a, b, left)` and `(b, a, right)`.
#[derive(Debug, Clone, Copy)]
pub struct Hinge {
    pub edge: Edge,
    pub faces: [u32; 2],
    /// `left` and `right`.
    pub apexes: [u32; 2],
}

impl Editable {
    /// Each triangle must have three different vertices.
    pub fn new(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        let mut stars: Vec<_> = positions.iter().map(|_| Vec::with_capacity(8)).collect();
        for (triangle, face) in triangles.iter().zip(0..) {
            triangle.iter().for_each(|&vertex| stars[vertex as usize].push(face));
        }
        Self { positions, face_count: triangles.len(), triangles, stars }
    }

    pub fn face_count(&self) -> usize {
        self.face_count
    }

    /// The faces that are left, in order.
    pub fn faces(&self) -> impl Iterator<Item = u32> {
        self.triangles.iter().zip(0..).filter_map(|(triangle, face)| (triangle[0] != NONE).then_some(face))
    }

    /// One more than the highest number that a face has had.
    pub fn face_limit(&self) -> usize {
        self.triangles.len()
    }

    #[inline(always)]
    pub fn at(&self, vertex: u32) -> Vec3 {
        self.positions[vertex as usize]
    }

    #[inline(always)]
    pub fn triangle(&self, face: u32) -> [u32; 3] {
        self.triangles[face as usize]
    }

    #[inline(always)]
    pub fn corners(&self, face: u32) -> [Vec3; 3] {
        at_corners(&self.positions, self.triangle(face))
    }

    #[inline(always)]
    pub fn squared_length(&self, [a, b]: Edge) -> f64 {
        (self.at(a) - self.at(b)).norm_squared()
    }

    /// The faces at a vertex, in no order. A vertex that was removed has none.
    #[inline(always)]
    pub fn star(&self, vertex: u32) -> &[u32] {
        &self.stars[vertex as usize]
    }

    /// The side of a face that is opposite one of its vertices.
    #[inline(always)]
    pub fn rim(&self, face: u32, vertex: u32) -> Edge {
        let [a, b, c] = self.triangle(face);
        let (is_a, is_b) = (a == vertex, b == vertex);
        [
            if is_a {
                b
            } else if is_b {
                c
            } else {
                a
            },
            if is_a {
                c
            } else if is_b {
                a
            } else {
                b
            },
        ]
    }

    /// A vertex's neighbours, each once for every face that it shares.
    #[inline(always)]
    pub fn ring(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.star(vertex).iter().flat_map(move |&face| self.rim(face, vertex))
    }

    /// The faces on an edge, each with the vertex that is opposite the edge.
    #[inline(always)]
    pub fn faces_on(&self, [a, b]: Edge) -> impl Iterator<Item = (u32, u32)> {
        self.star(a).iter().filter_map(move |&face| {
            let [p, q] = self.rim(face, a);
            ((p == b) | (q == b)).then_some((face, p ^ q ^ b))
        })
    }

    pub fn has_edge(&self, edge: Edge) -> bool {
        self.faces_on(edge).next().is_some()
    }

    /// There is a hinge if the edge has exactly two faces, and they agree on which side is out.
    pub fn hinge(&self, edge @ [a, b]: Edge) -> Option<Hinge> {
        let mut faces = self.faces_on(edge);
        let (Some(first), Some(second), None) = (faces.next(), faces.next(), faces.next()) else { return None };
        let (left, right) = match [first, second].map(|(face, _)| self.rim(face, a)[0] == b) {
            [true, false] => (first, second),
            [false, true] => (second, first),
            _ => return None,
        };
        Some(Hinge { edge, faces: [left.0, right.0], apexes: [left.1, right.1] })
    }

    /// The sum of the cosines of the angles that face a hinge. It is negative unless the edge is Delaunay.
    #[inline]
    pub fn delaunay_margin(&self, hinge: &Hinge) -> f64 {
        let cosine = |apex: u32| {
            let [u, v] = hinge.edge.map(|end| self.at(end) - self.at(apex));
            u.dot(&v) / (u.norm_squared() * v.norm_squared()).sqrt()
        };
        cosine(hinge.apexes[0]) + cosine(hinge.apexes[1])
    }

    /// Whether the other diagonal is no edge yet.
    pub fn can_flip(&self, hinge: &Hinge) -> bool {
        hinge.apexes[0] != hinge.apexes[1] && !self.has_edge(hinge.apexes)
    }

    /// Turns the hinge's faces into `(a, right, left)` and `(b, left, right)`.
    pub fn flip(&mut self, &Hinge { edge: [a, b], faces: [first, second], apexes: [left, right] }: &Hinge) {
        self.replace(first, b, right);
        self.replace(second, a, left);
    }

    /// Puts a new vertex on an edge, and returns it. The faces on the edge keep their halves at `a`, and those at `b`
    /// get the next numbers, in the order of [`Editable::faces_on`].
    pub fn split(&mut self, edge @ [a, b]: Edge, position: Vec3) -> u32 {
        let middle = self.positions.len() as u32;
        self.positions.push(position);
        self.stars.push(Vec::with_capacity(8));
        for (face, _) in self.faces_on(edge).collect::<Vec<_>>() {
            let half = self.triangle(face).map(|vertex| if vertex == a { middle } else { vertex });
            half.iter().for_each(|&vertex| self.stars[vertex as usize].push(self.triangles.len() as u32));
            self.triangles.push(half);
            self.face_count += 1;
            self.replace(face, b, middle);
        }
        middle
    }

    /// Whether collapsing an edge keeps the topology, by the link condition of Dey, Edelsbrunner, Guha and Nekhayev,
    /// "Topology preserving edge contraction" (1999). An edge without a hinge counts as a border.
    pub fn can_collapse(&self, edge @ [a, b]: Edge) -> bool {
        let is_apex = |vertex| self.faces_on(edge).any(|(_, apex)| apex == vertex);
        // A filter of one word settles nearly all of the neighbours of `b`.
        let near_a = self.ring(a).fold(0u64, |bits, vertex| bits | 1 << (vertex % 64));
        let is_shared = |vertex: u32| vertex != a && near_a >> (vertex % 64) & 1 == 1 && self.has_edge([a, vertex]);
        if !self.ring(b).all(|vertex| !is_shared(vertex) || is_apex(vertex)) {
            return false;
        }
        let is_border = |edge| self.hinge(edge).is_none();
        // Around a vertex that has hinges alone, each neighbour begins one rim and ends another.
        let is_on_border = |vertex| {
            let mix = |neighbour: u32| u64::from(neighbour + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
            let rims = self.star(vertex).iter().map(|&face| self.rim(face, vertex));
            rims.fold(0u64, |sum, [p, q]| sum.wrapping_add(mix(p)).wrapping_sub(mix(q))) != 0
        };
        if is_on_border(a) && is_on_border(b) {
            let closes_a_gap = self.faces_on(edge).any(|(_, apex)| is_border([a, apex]) && is_border([b, apex]));
            if closes_a_gap || !is_border(edge) {
                return false;
            }
        }
        // A tetrahedron would leave two faces back to back.
        let spans = |vertex, [p, q]: Edge| self.faces_on([vertex, p]).any(|(_, apex)| apex == q);
        !self
            .faces_on(edge)
            .any(|(face, p)| self.faces_on(edge).any(|(other, q)| face < other && spans(a, [p, q]) && spans(b, [p, q])))
    }

    /// Removes `a` and the faces on the edge. The other faces of `a` go over to `b`.
    pub fn collapse(&mut self, [a, b]: Edge) {
        for face in std::mem::take(&mut self.stars[a as usize]) {
            let rim = self.rim(face, a);
            if rim.contains(&b) {
                rim.into_iter().for_each(|vertex| self.unlist(face, vertex));
                self.triangles[face as usize] = [NONE; 3];
                self.face_count -= 1;
            } else {
                self.replace(face, a, b);
            }
        }
    }

    fn replace(&mut self, face: u32, old: u32, new: u32) {
        self.triangles[face as usize] = self.triangle(face).map(|vertex| if vertex == old { new } else { vertex });
        self.unlist(face, old);
        self.stars[new as usize].push(face);
    }

    fn unlist(&mut self, face: u32, vertex: u32) {
        let star = &mut self.stars[vertex as usize];
        if let Some(place) = star.iter().position(|&own| own == face) {
            star.swap_remove(place);
        }
    }

    /// The same mesh, numbered so that neighbours are near in memory again.
    pub fn reordered(&self) -> Self {
        let (positions, triangles) = self.compacted();
        let mut triangles = pick(&triangles, &along_morton_curve(&positions, &triangles));
        Self::new(pick(&positions, &number_by_first_use(&mut triangles, positions.len())), triangles)
    }

    /// The vertices and faces that are left, in order and numbered anew.
    pub fn compacted(&self) -> (Vec<Vec3>, Vec<[u32; 3]>) {
        let (mut positions, mut numbers) = (Vec::new(), Vec::with_capacity(self.stars.len()));
        for (position, star) in self.positions.iter().zip(&self.stars) {
            numbers.push(positions.len() as u32);
            positions.extend((!star.is_empty()).then_some(position));
        }
        (positions, self.faces().map(|face| at_corners(&numbers, self.triangle(face))).collect())
    }
}
