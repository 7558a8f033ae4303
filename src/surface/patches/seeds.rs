//! Gathers a few facets that are likely to lie on one primitive, and finds that primitive.

use super::facets::Facets;
use super::growth::{Grower, NEAR, Patch};
use crate::Vec3;
use crate::primitive::PatchKind::{self, Cone, Cylinder, Sphere, Torus};
use crate::primitive::{Primitive, Sample};

/// A facet with more vertices gives only this many, so that it does not fill a seed alone.
const MOST_CORNERS: usize = 4;

/// Of the neighbours of a large facet, a seed looks at this many.
const MOST_BORDERS: usize = 64;

/// A patch is followed across this many of its parallels.
const MOST_PARALLELS: usize = 4;

/// A third parallel is looked for among this many facets.
const NEARBY: usize = 12;

/// How many vertices a seed has, how it may gather them, and what it is tried for, the simplest kind first.
pub struct Size {
    vertices: usize,
    pub ways: &'static [Way],
    kinds: &'static [PatchKind],
}

/// In the order in which they are tried. The normals of an irregular mesh suggest an axis only when there are many,
/// and the last size is for a fillet of two strips.
pub const SIZES: [Size; 4] = [
    Size { vertices: 14, ways: &[Way::Alike, Way::Abreast, Way::Onward], kinds: &[Cylinder, Cone, Sphere, Torus] },
    Size { vertices: 8, ways: &[Way::Abreast, Way::Onward, Way::Alike], kinds: &[Cylinder, Cone, Sphere] },
    Size { vertices: 60, ways: &[Way::Alike], kinds: &[Cylinder, Cone, Torus] },
    Size { vertices: 6, ways: &[Way::Abreast], kinds: &[Cylinder] },
];

/// Which neighbour a seed takes next. No one way keeps within every patch.
#[derive(Clone, Copy)]
pub enum Way {
    /// One of like area, in rings: the cells of a grid.
    Alike,
    /// Across a long edge: the strips of a cylinder.
    Abreast,
    /// Across a gentle edge: the cells of a narrow chamfer.
    Onward,
}

impl Way {
    fn cost(self, facets: &Facets, [from, to]: [u32; 2], length: f64) -> f64 {
        match self {
            Self::Alike => 1.0 + 4.0 * (facets.area(to) / facets.area(from)).ln().abs(),
            Self::Abreast => (facets.area(to) + facets.area(from)) / (length * length),
            Self::Onward => (facets.normal(to) - facets.normal(from)).norm_squared(),
        }
    }
}

impl Grower<'_> {
    /// The primitive through `start` and some `free` facets around it.
    pub fn seed(&mut self, start: u32, free: &[bool], size: &Size, way: Way) -> Option<Primitive> {
        let facets = self.facets;
        let (members, vertices) = self.gather(start, free, size.vertices, way)?;
        // A patch often ends on a plane across its axis.
        let around = members.iter().flat_map(|&facet| facets.borders(facet).take(MOST_BORDERS));
        let outside = around.map(|(_, other)| other).filter(|other| !members.contains(other));
        let widest = outside.max_by_key(|&other| facets.vertices(other).len());
        let sample = Sample {
            points: facets.complex.points(&vertices),
            faces: members.iter().map(|&facet| facets.largest_face(facet)).collect(),
            hints: widest
                .filter(|&other| facets.vertices(other).len() > 4)
                .map(|other| *facets.normal(other))
                .into_iter()
                .collect(),
        };
        let mut fits = size.kinds.iter().filter_map(|&kind| sample.fit(kind, facets.tolerance));
        fits.find(|fit| members.iter().all(|&facet| self.chord(fit, facet, facets.tolerance).is_some()))
    }

    /// For each parallel that a patch ends on, a `free` facet beyond it and a point that they share.
    pub fn across_parallels(&mut self, patch: &Patch, free: &[bool]) -> Vec<(u32, Vec3)> {
        let (facets, resolution) = (self.facets, NEAR * self.facets.tolerance);
        let place = |point: Vec3| patch.primitive.foot(point).place;
        self.seen_facets.clear();
        patch.chords.iter().for_each(|chord| _ = self.seen_facets.insert(chord.facet));
        let mut found: Vec<(u32, Vec3)> = Vec::new();
        for (side, other) in patch.chords.iter().flat_map(|chord| facets.borders(chord.facet)) {
            if self.seen_facets.contains(other) || !free[other as usize] || found.len() == MOST_PARALLELS {
                continue;
            }
            let [from, to] = facets.complex.ends(side).map(|end| facets.complex.positions[end as usize]);
            let is_level_with = |point: Vec3| (place(point) - place(from)).norm() <= resolution;
            if is_level_with(to) && !found.iter().any(|&(_, known)| is_level_with(known)) {
                found.push((other, from));
            }
        }
        found
    }

    /// The cone and the torus through `start` that have the axis of a neighbouring `guide`. Two parallels fix the one
    /// and three the other, so they are found on faces that are too narrow for any other seed.
    pub fn coaxial_seeds(&mut self, guide: &Primitive, start: u32, free: &[bool]) -> Vec<Primitive> {
        let (facets, tolerance) = (self.facets, self.facets.tolerance);
        let mut sample = Sample { points: Vec::new(), faces: vec![facets.largest_face(start)], hints: Vec::new() };
        let (mut members, mut seeds) = (vec![start], Vec::new());
        for next in 0..NEARBY {
            let Some(&facet) = members.get(next) else { break };
            let corners = facets.vertices(facet).iter().take(MOST_CORNERS).flat_map(|&corner| facets.witnesses(corner));
            for point in corners.map(|vertex| facets.complex.positions[vertex as usize]) {
                let apart = |other: &Vec3| (guide.foot(*other).place - guide.foot(point).place).norm();
                if sample.points.iter().all(|other| apart(other) > NEAR * tolerance) {
                    sample.points.push(point);
                }
            }
            if next == 0 && sample.points.len() >= 2 {
                seeds.extend(sample.fit_about(guide, Cone, tolerance));
            }
            if sample.points.len() >= 3 {
                seeds.extend(sample.fit_about(guide, Torus, tolerance));
                break;
            }
            for (_, other) in facets.hinges(facet, self.steepest.cos()).take(MOST_BORDERS) {
                if free[other as usize] && !members.contains(&other) && self.chord(guide, other, tolerance).is_none() {
                    members.push(other);
                }
            }
        }
        seeds
    }

    /// The cheapest facets to reach, until they have `count` vertices, and those vertices.
    fn gather(&mut self, start: u32, free: &[bool], count: usize, way: Way) -> Option<(Vec<u32>, Vec<u32>)> {
        let (facets, least_cosine) = (self.facets, self.steepest.cos());
        let (mut members, mut vertices, mut frontier) = (Vec::new(), Vec::new(), vec![(0.0, start)]);
        self.seen_facets.clear();
        self.seen_vertices.clear();
        while vertices.len() < count {
            let cheapest = (0..frontier.len()).min_by(|&a, &b| f64::total_cmp(&frontier[a].0, &frontier[b].0))?;
            let (cost, facet) = frontier.swap_remove(cheapest);
            if !self.seen_facets.insert(facet) {
                continue;
            }
            members.push(facet);
            let hinges = facets.hinges(facet, least_cosine).take(MOST_BORDERS);
            let mut corners = facets.vertices(facet).to_vec();
            if corners.len() > MOST_CORNERS {
                // A facet that a CSG program has cut is on the surface only where it hinges on the next.
                let mut sides: Vec<_> = hinges.clone().map(|(side, _)| side).collect();
                sides.sort_by(|&a, &b| facets.complex.vector(b).norm().total_cmp(&facets.complex.vector(a).norm()));
                corners = sides.into_iter().flat_map(|side| facets.complex.ends(side)).take(MOST_CORNERS).collect();
            }
            let witnesses = corners.into_iter().flat_map(|corner| facets.witnesses(corner));
            vertices.extend(witnesses.filter(|&vertex| self.seen_vertices.insert(vertex)));
            for (side, other) in hinges.filter(|&(_, other)| free[other as usize] && !self.seen_facets.contains(other))
            {
                frontier.push((cost + way.cost(facets, [facet, other], facets.complex.vector(side).norm()), other));
            }
        }
        Some((members, vertices))
    }
}
