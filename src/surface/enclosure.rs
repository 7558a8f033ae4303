//! What each connected part encloses, and which parts lie inside others.

use std::collections::HashMap;

use super::complex::Complex;
use super::edges::HalfEdge;
use super::parts::Parts;
use super::union_find::UnionFind;
use crate::Vec3;
use crate::geometry::{Bounds, Nearest, Triangle, tangent_frame, unit};
use crate::parallel::{self, ranges};

/// Three rays vote, since one may leave by a hole. None runs along a plane of a voxel grid.
const RAYS: [Vec3; 3] = [
    Vec3::new(0.431_877, 0.573_263, 0.696_312),
    Vec3::new(-0.8113, 0.1507, -0.5649),
    Vec3::new(0.2917, -0.9419, 0.1666),
];

#[derive(Debug, Clone, Copy, Default)]
pub struct Enclosure {
    /// Negative if the part is wound inward. Each hole is closed by a fan about its centre.
    pub volume: f64,
    /// The sum of the holes' areas to the power 3/2: about how much volume another way to close them could add.
    holes: f64,
}

impl Enclosure {
    /// 0 for a closed part, 2.7 for a hemisphere, and infinite for a flat sheet.
    pub fn openness(self) -> f64 {
        if self.holes == 0.0 { 0.0 } else { self.holes / self.volume.abs() }
    }
}

pub fn of_parts(complex: &Complex, components: &Parts, cuts: &[HalfEdge]) -> Vec<Enclosure> {
    let component = |vertex: u32| components.of[vertex as usize] as usize;
    let volumes = components.face_totals(&complex.triangles, |face| complex.volume_under(face));
    let mut parts: Vec<Enclosure> = volumes.into_iter().map(|volume| Enclosure { volume, holes: 0.0 }).collect();
    let position = |vertex: u32| complex.positions[vertex as usize] - complex.positions[0];
    for rim in rims(complex, cuts) {
        let centre = rim.iter().map(|&[from, _]| position(from)).sum::<Vec3>() / rim.len() as f64;
        let fan = || rim.iter().map(|&[from, to]| Triangle::new([centre, position(to), position(from)]));
        let part = &mut parts[component(rim[0][0])];
        part.volume += fan().map(|triangle| triangle.cross.dot(&centre) / 6.0).sum::<f64>();
        part.holes += fan().map(|triangle| triangle.area()).sum::<f64>().powf(1.5);
    }
    parts
}

/// The loops of the edges that more faces run along one way than the other.
fn rims(complex: &Complex, cuts: &[HalfEdge]) -> Vec<Vec<[u32; 2]>> {
    let mut edges = Vec::new();
    for &cut in cuts {
        let [from, to] = complex.ends(cut);
        let net: isize = complex.edges.ring(cut).map(|side| if complex.origin(side) == from { 1 } else { -1 }).sum();
        edges.extend(std::iter::repeat_n(if net > 0 { [from, to] } else { [to, from] }, net.unsigned_abs()));
    }
    let mut loops = UnionFind::new(if edges.is_empty() { 0 } else { complex.positions.len() });
    edges.iter().for_each(|&ends| loops.join(ends));
    edges.sort_by_cached_key(|&[from, _]| loops.find(from));
    edges.chunk_by(|a, b| loops.find(a[0]) == loops.find(b[0])).map(<[_]>::to_vec).collect()
}

/// For each part, the largest of the `closed` parts that it lies inside, or itself.
pub fn outermost(complex: &Complex, components: &Parts, closed: &[bool]) -> Vec<usize> {
    let (mut bounds, mut probes) = (vec![Bounds::EMPTY; components.count], vec![Vec3::zeros(); components.count]);
    for (&part, &position) in components.of.iter().zip(&complex.positions) {
        (bounds[part as usize], probes[part as usize]) = (bounds[part as usize].with(position), position);
    }
    // A part that crosses another sticks out of its box, as a rule.
    let may_hold = |outer: usize, inner: usize| {
        closed[outer] && bounds[outer].low < bounds[inner].low && bounds[outer].high > bounds[inner].high
    };
    let mut votes = HashMap::<[usize; 2], usize>::new();
    for ray in RAYS {
        let mut hits = crossings(complex, components, &probes, unit(ray));
        hits.retain(|&[inner, outer]| may_hold(outer, inner));
        hits.sort_unstable();
        let odd = hits.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
        odd.for_each(|run| *votes.entry(run[0]).or_default() += 1);
    }
    let mut outermost: Vec<usize> = (0..components.count).collect();
    for ([inner, outer], _) in votes.into_iter().filter(|&(_, count)| 2 * count > RAYS.len()) {
        let rank = |part: usize| (bounds[part].size().sum(), part);
        if rank(outer) > rank(outermost[inner]) {
            outermost[inner] = outer;
        }
    }
    outermost
}

/// A probe and a part, for each face of the part that the ray from the probe passes through.
fn crossings(complex: &Complex, components: &Parts, probes: &[Vec3], ray: Vec3) -> Vec<[usize; 2]> {
    let [u, v] = tangent_frame(&ray);
    let shadow = |point: Vec3| Vec3::new(u.dot(&(point - probes[0])), v.dot(&(point - probes[0])), 0.0);
    let shadows: Vec<Vec3> = probes.iter().copied().map(shadow).collect();
    let tree = Nearest::of_points(&shadows, 0..shadows.len() as u32);
    let of_faces = |faces: std::ops::Range<usize>| {
        let mut hits = Vec::new();
        for face in faces {
            let corners = complex.corners(&complex.positions, face);
            let part = components.of[complex.triangles[face][0] as usize] as usize;
            tree.overlapping(&corners.into_iter().map(shadow).collect(), &mut |probe| {
                let [a, b, c] = corners.map(|corner| corner - probes[probe]);
                let facing = a.dot(&b.cross(&c));
                let is_hit = [a.cross(&b), b.cross(&c), c.cross(&a)].iter().all(|wall| wall.dot(&ray) * facing > 0.0);
                hits.extend(is_hit.then_some([probe, part]));
            });
        }
        hits
    };
    parallel::map(ranges(complex.triangles.len()), of_faces).concat()
}
