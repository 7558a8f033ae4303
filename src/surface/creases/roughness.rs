//! How much of a mesh's bending is noise, whatever caused it: a scanner, voxels or rounding.
//!
//! Over a few faces, a section of a smooth or creased shape turns one way. A rough one turns back and forth.

use super::bends::Bends;
use crate::percentiles::Percentiles;
use crate::surface::edges::HalfEdge;

/// Faces that stand for the mesh.
const SAMPLE: usize = 1000;

/// Edges that a section crosses on each side: enough to span the tread of a staircase.
const REACH: f64 = 6.0;

/// A face is part of a design, and no noise, if its longest side squared is this share of the whole area,
const LARGE_SHARE: f64 = 0.01;
/// or if it has this many times the mean face's area.
const LARGE_RATIO: f64 = 2.5;

/// The degrees by which the surface turns both ways, weighted by area.
pub struct Roughness {
    /// Along the sections across all edges.
    pub sections: Option<Percentiles>,
    /// Close to the edges that bend at all. It shows the steps of a staircase whose treads are too wide for a section
    /// to span, since a design seldom turns back within a face or two.
    pub steps: Option<Percentiles>,
}

impl Roughness {
    pub fn of(bends: &Bends) -> Self {
        let sample = sample(bends);
        let turns_near = |side: HalfEdge, reach: usize| {
            let halves = bends.complex.edges.ring(side).take(2).flat_map(move |half| bends.section(half).take(reach));
            halves.map(|crossing| bends.turn(crossing))
        };
        let sections = sample.iter().map(|edge| edge.both_ways(turns_near(edge.side, REACH as usize)));
        let steps = sample
            .iter()
            .filter(|edge| !bends.is_level(edge.side))
            .map(|edge| edge.both_ways(turns_near(edge.side, REACH as usize / 2).chain([bends.turn_at(edge.side)])));
        Self { sections: Percentiles::new(sections), steps: Percentiles::new(steps) }
    }
}

/// A side of a face of the sample.
struct Sampled {
    side: HalfEdge,
    area: f64,
    /// Whether the face is small enough to be noise.
    is_small: bool,
}

impl Sampled {
    /// The lesser of the largest convex and the largest concave turn, and its weight.
    fn both_ways(&self, turns: impl Iterator<Item = f64>) -> (f64, f64) {
        if !self.is_small {
            return (0.0, self.area);
        }
        let [convex, concave] = turns.fold([0.0; 2], |[up, down], turn| [turn.max(up), (-turn).max(down)]);
        (convex.min(concave), self.area)
    }
}

fn sample(bends: &Bends) -> Vec<Sampled> {
    let count = bends.complex.triangles.len();
    // An odd stride does not fall into step with the pairs of faces that quads make.
    let faces = || (0..count).step_by((count / SAMPLE) | 1);
    let mean = faces().map(|face| bends.complex.triangle(face).area()).sum::<f64>() / faces().count() as f64;
    let sides = |face: usize| {
        let triangle = bends.complex.triangle(face);
        let area = triangle.area();
        let longest = triangle.squared_lengths().into_iter().fold(0.0, f64::max);
        let is_small = longest < LARGE_SHARE * mean * count as f64 && area < LARGE_RATIO * mean;
        HalfEdge::of(face).map(|side| Sampled { side, area, is_small })
    };
    faces().flat_map(sides).collect()
}
