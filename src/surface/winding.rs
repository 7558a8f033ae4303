//! Makes neighbouring faces agree on which side is out.

use super::complex::Complex;
use super::edges::{Edges, HalfEdge};
use super::enclosure::{self, Enclosure};
use super::parts::Parts;
use crate::choice::choice;
use crate::doubt::{Doubt, Topic};
use crate::message::setting;

/// A part counts as closed below this [`Enclosure::openness`]: a ball that has lost a tenth of its area.
const CLOSED: f64 = 0.35;

/// Below this, it still has an inside to speak of: a hemisphere does, and a shallow dome does not.
const HOLLOW: f64 = 4.0;

choice! {
    /// Which way the normals point.
    pub enum Orient {
        /// Each part consistent with most of its faces, and outward where it is closed or nearly so.
        Auto = "auto",
        /// As the faces are wound. The surface is cut where neighbours disagree.
        Keep = "keep",
        /// Against the way that the faces are wound.
        Flip = "flip",
    }
}

/// Rewinds the faces, brings `cuts` up to date, and returns which faces were reversed.
pub fn orient(
    complex: &mut Complex,
    cuts: &mut Vec<HalfEdge>,
    components: &Parts,
    orient: Orient,
) -> (Vec<bool>, Option<Doubt>) {
    let mut reversed = vec![orient == Orient::Flip; complex.triangles.len()];
    if orient == Orient::Flip {
        *cuts = reverse(complex, &reversed);
    }
    if orient != Orient::Auto {
        return (reversed, None);
    }
    if cuts.iter().any(|&side| is_seam(complex, side)) {
        reversed = minorities(complex);
        *cuts = reverse(complex, &reversed);
    }
    let (inward, doubt) = inside_out(complex, components, &enclosure::of_parts(complex, components, cuts));
    if inward.contains(&true) {
        let is_inward = |triangle: &[u32; 3]| inward[components.of[triangle[0] as usize] as usize];
        let turned: Vec<bool> = complex.triangles.iter().map(is_inward).collect();
        *cuts = reverse(complex, &turned);
        reversed.iter_mut().zip(turned).for_each(|(reversed, turned)| *reversed ^= turned);
    }
    (reversed, doubt)
}

/// Whether an edge lies between exactly two faces that disagree.
pub fn is_seam(complex: &Complex, side: HalfEdge) -> bool {
    let (edges, mate) = (&complex.edges, complex.edges.mate(side));
    mate != side && edges.is_manifold(side) && complex.row(mate) == complex.row(side)
}

/// Returns the cuts, whose sides have changed.
fn reverse(complex: &mut Complex, chosen: &[bool]) -> Vec<HalfEdge> {
    for (triangle, _) in complex.triangles.iter_mut().zip(chosen).filter(|(_, chosen)| **chosen) {
        triangle.swap(1, 2);
    }
    complex.edges = Edges::new(&complex.triangles, &complex.blocks);
    complex.edges.cuts()
}

/// The faces that disagree with the greater area of their sheet. A sheet with one side keeps a seam.
fn minorities(complex: &Complex) -> Vec<bool> {
    let mut against: Vec<Option<bool>> = vec![None; complex.triangles.len()];
    let mut sheet = Vec::new();
    for seed in 0..against.len() {
        if against[seed].is_some() {
            continue;
        }
        against[seed] = Some(false);
        sheet.clear();
        sheet.push((seed, false));
        let (mut next, mut vote) = (0, 0.0);
        while let Some(&(face, state)) = sheet.get(next) {
            next += 1;
            vote += complex.triangle(face).area() * if state { 1.0 } else { -1.0 };
            for side in HalfEdge::of(face).into_iter().filter(|&side| complex.edges.is_manifold(side)) {
                let neighbour = complex.edges.mate(side).face();
                if against[neighbour].is_none() {
                    let state = state ^ complex.edges.twin(side).is_none();
                    against[neighbour] = Some(state);
                    sheet.push((neighbour, state));
                }
            }
        }
        sheet.iter().for_each(|&(face, state)| against[face] = Some(state ^ (vote > 0.0)));
    }
    against.into_iter().map(|state| state == Some(true)).collect()
}

/// The parts to turn over. A closed part follows its volume, and one inside another follows the outermost, so that
/// cavities keep their sign. Open parts are turned only if the whole file is wound inward.
fn inside_out(complex: &Complex, components: &Parts, parts: &[Enclosure]) -> (Vec<bool>, Option<Doubt>) {
    let looks_inward = |part: &Enclosure| part.volume < 0.0 && part.openness() < HOLLOW;
    if !parts.iter().any(looks_inward) {
        return (vec![false; parts.len()], None);
    }
    let closed: Vec<bool> = parts.iter().map(|part| part.openness() < CLOSED).collect();
    let outermost = if parts.len() == 1 { vec![0] } else { enclosure::outermost(complex, components, &closed) };
    let free = || (0..parts.len()).filter(|&part| outermost[part] == part);
    let is_reversed_file = free().any(|part| closed[part])
        && free().all(|part| looks_inward(&parts[part]) || parts[part].openness() >= HOLLOW);
    let turns = |&outer: &usize| if closed[outer] { looks_inward(&parts[outer]) } else { is_reversed_file };

    let mut open = free().filter(|&part| !closed[part]);
    let doubt = if is_reversed_file {
        open.next().map(|_| ("turned the open parts over, like the closed ones", "they were wound right", "keep"))
    } else {
        let taken = "kept the winding of an open part that faces inward, so its H is mostly negative";
        open.any(|part| looks_inward(&parts[part])).then_some((taken, "it is the outside of a solid", "flip"))
    };
    let doubt = doubt
        .map(|(taken, unless, orient)| Doubt::new(Topic::Orientation, taken, unless, setting("orient").to(orient)));
    (outermost.iter().map(turns).collect(), doubt)
}
