//! Replaces every face by a regular grid on its cubic patch, in one step.

use super::Settings;
use super::curves::{Bezier, Curves, patch_point};
use super::leaves::{Forest, Leaf, Origin};
use super::split::Split;
use crate::Vec3;
use crate::parallel::{expand, select};
use crate::surface::{HalfEdge, NONE};

/// A point of the grid on a face: barycentric coordinates that add up to the segments on an edge.
type Knot = [usize; 3];

struct Grid<'a> {
    curves: &'a Curves<'a>,
    settings: &'a Settings,
    /// New points on each edge.
    count: usize,
    /// For each side, the number of its edge.
    edge_of: Vec<[u32; 3]>,
    /// For each edge, whether it is kept straight.
    flat: Vec<bool>,
}

/// Appends the new vertices to `points`: `count` for each edge, and then those inside the faces.
pub fn tessellate(
    forest: &Forest,
    curves: &Curves,
    count: usize,
    points: &mut Vec<Vec3>,
    settings: &Settings,
) -> Split {
    let (surface, segments) = (curves.surface, count + 1);
    let edges = surface.edges.all();
    let mut grid =
        Grid { curves, settings, count, edge_of: vec![[0; 3]; surface.face_count()], flat: vec![false; edges.len()] };
    for (&edge, number) in edges.iter().zip(0..) {
        surface.edges.ring(edge).for_each(|side| grid.edge_of[side.face()][side.corner()] = number);
    }
    let inner: Vec<Knot> = (1..count).flat_map(|i| (1..segments - i).map(move |j| [segments - i - j, i, j])).collect();
    let cells = cells(segments);

    let (first_on_edges, first_inner) = (points.len(), points.len() + count * edges.len());
    let row = |face: usize, knot: Knot| {
        if let Some(corner) = knot.iter().position(|&part| part == segments) {
            return surface.row(HalfEdge::new(face, corner));
        }
        let Some(apex) = knot.iter().position(|&part| part == 0) else {
            return (first_inner + face * inner.len() + inner.partition_point(|other| other[1..] < knot[1..])) as u32;
        };
        let side = HalfEdge::new(face, apex).next();
        let (edge, along) = (side.get(&grid.edge_of) as usize, knot[side.next().corner()]);
        let along = if surface.row(side) == surface.row(edges[edge]) { along } else { segments - along };
        (first_on_edges + count * edge + along - 1) as u32
    };
    let leaves_of = |face: usize| {
        let whole = forest.part(face);
        cells.iter().map(move |&cell| part(&whole, cell, cell.map(|knot| row(face, knot)), segments))
    };
    let leaves = expand(surface.face_count(), |face, leaves| leaves.extend(leaves_of(face)));

    loop {
        points.truncate(first_on_edges);
        points.extend(expand(edges.len(), |edge, new| new.extend(grid.on_edge(edges[edge]))));
        points.extend(expand(surface.face_count(), |face, new| new.extend(grid.inside(face, &inner))));
        let is_folded = |face: usize| {
            let parts = &leaves[face * cells.len()..][..cells.len()];
            let corners = |part: &Leaf| [0, 1, 2].map(|slot| points[part.rows[slot] as usize]);
            let guard = settings.guard(surface.patches.primitive(face));
            parts.iter().any(|part| guard.is_spoilt(&surface.triangle(face), corners(part), parts.len()))
        };
        let mut culprits =
            select(surface.face_count(), |face| is_folded(face).then(|| grid.edge_of[face])).into_flattened();
        culprits.retain(|&edge| !grid.flat[edge as usize]);
        if culprits.is_empty() {
            return Split {
                leaves,
                flattened: count * grid.flat.iter().filter(|&&flat| flat).count(),
                halved: Vec::new(),
            };
        }
        culprits.into_iter().for_each(|edge| grid.flat[edge as usize] = true);
    }
}

impl Grid<'_> {
    fn is_flat(&self, side: HalfEdge) -> bool {
        self.flat[side.get(&self.edge_of) as usize]
    }

    fn curve(&self, side: HalfEdge) -> Bezier {
        let curve = self.curves.along(side);
        if self.is_flat(side) { Bezier { bows: [Vec3::zeros(); 2], ..curve } } else { curve }
    }

    fn share(&self, part: usize) -> f64 {
        part as f64 / (self.count + 1) as f64
    }

    fn placed(&self, point: Vec3, is_flat: bool) -> Vec3 {
        if is_flat { point } else { self.settings.project(point) }
    }

    fn on_edge(&self, side: HalfEdge) -> impl Iterator<Item = Vec3> {
        let (curve, is_flat) = (self.curve(side), self.is_flat(side));
        let point = move |share: f64| if is_flat { curve.at(share) } else { self.curves.point(side, share) };
        (1..=self.count).map(move |along| self.placed(point(self.share(along)), is_flat))
    }

    fn inside(&self, face: usize, knots: &[Knot]) -> impl Iterator<Item = Vec3> {
        let (sides, is_flat) = (
            HalfEdge::of(face).map(|side| self.curve(side)),
            HalfEdge::of(face).iter().any(|&side| self.is_flat(side)),
        );
        let primitive = self.curves.surface.patches.primitive(face).filter(|_| !is_flat);
        knots.iter().map(move |knot| {
            let point = patch_point(&sides, knot.map(|part| self.share(part)));
            self.placed(primitive.map_or(point, |primitive| primitive.nearest(point)), is_flat)
        })
    }
}

/// The triangles of the grid, wound like the face.
fn cells(segments: usize) -> Vec<[Knot; 3]> {
    let knot = |i: usize, j: usize| [segments - i - j, i, j];
    let mut cells = Vec::new();
    for (i, j) in (0..segments).flat_map(|i| (0..segments - i).map(move |j| (i, j))) {
        cells.push([knot(i, j), knot(i + 1, j), knot(i, j + 1)]);
        if i + j + 1 < segments {
            cells.push([knot(i + 1, j), knot(i + 1, j + 1), knot(i, j + 1)]);
        }
    }
    cells
}

fn part(whole: &Leaf, cell: [Knot; 3], [a, b, c]: [u32; 3], segments: usize) -> Leaf {
    let is_crease = |k: usize| {
        let on_side = |side: usize| cell[k][(side + 2) % 3] + cell[(k + 1) % 3][(side + 2) % 3] == 0;
        u8::from((0..3).any(|side| whole.creases >> side & 1 == 1 && on_side(side))) << k
    };
    let place =
        |knot: Knot| (0..3).map(|corner| whole.origin.corners[corner] * (knot[corner] as f32 / segments as f32)).sum();
    Leaf {
        rows: [a, b, c, NONE, NONE, NONE],
        creases: is_crease(0) | is_crease(1) | is_crease(2),
        origin: Origin { face: whole.origin.face, corners: cell.map(place) },
    }
}
