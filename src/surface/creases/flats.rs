//! Finds where the flats of a CAD part end: at fillets, at chamfers and at one another.
//!
//! An exporter cuts each arc into even strips, none of which is further from the shape than its chord tolerance. So
//! the strips reveal that tolerance, and a face that would have to bulge far more is flat.

use nalgebra::Vector3;

use super::bends::{Bends, holds};
use super::network::{self, Demands};
use crate::parallel::select;
use crate::surface::edges::HalfEdge;
use crate::surface::parts::Parts;

/// An edge that bends by fewer degrees pulls no flat out of shape.
const NOTICEABLE: f64 = 1.0;

/// The strips of one arc agree in width and bend within this factor,
const ALIKE: f64 = 1.12;

/// and there are at least this many steps between them.
const FEWEST_STEPS: f64 = 4.0;

/// A true strip may rise this many times as far as the arcs reveal.
const SLACK: f64 = 2.0;

/// A part is machined if this share of its area is in planes and strips. Otherwise faces are coplanar by chance.
const MACHINED: f64 = 0.5;

/// A wall that is no plane counts if it is this many times as long as the faces beside it, and as its part's mean face.
const WALL: f64 = 3.0;

/// In a part with sharp edges, an edge that bends by more degrees is a chamfer's,
const CHAMFER: f64 = 40.0;
/// unless the part's own arcs are as coarse, up to this: an octagon may be a shaft, and a hexagon is a nut.
const FACET: f64 = 50.0;

/// An edge, with the straight runs of the section on its two sides.
#[derive(Clone, Copy)]
struct Step {
    side: HalfEdge,
    degrees: f64,
    long: f64,
    short: f64,
    is_planar: bool,
    /// Whether the runs are alike and the section bends alike again, as between the strips of an arc.
    is_in_arc: bool,
    /// Whether it bends half as much on both sides, as where a fillet of two strips meets its tangents.
    is_in_fillet: bool,
}

impl Step {
    fn new(bends: &Bends, side: HalfEdge) -> Self {
        let mate = bends.complex.edges.mate(side);
        let ((own, before), (far, after)) = (bends.run(side), bends.run(mate));
        let is_planar = is_planar(bends, side.face()) || is_planar(bends, mate.face());
        let (degrees, long, short) = (bends.degrees(side), own.max(far), own.min(far));
        let is_in_arc = alike(long, short) && (alike(degrees, before) || alike(degrees, after));
        let is_in_fillet = alike(long, short) && alike(degrees, 2.0 * before) && alike(degrees, 2.0 * after);
        Self { side, degrees, long, short, is_planar, is_in_arc, is_in_fillet }
    }

    /// How far the long run would rise, if both were chords of one circle.
    fn sagitta(&self) -> f64 {
        self.degrees.to_radians() * self.long * self.long / (4.0 * (self.long + self.short))
    }

    fn is_like(&self, other: &Self) -> bool {
        alike(self.degrees, other.degrees) && alike(self.long, other.long)
    }
}

fn alike(a: f64, b: f64) -> bool {
    a.max(b) <= ALIKE * a.min(b)
}

/// The sorted edges that end a flat, other than the sorted `sharp` ones.
pub fn outlines(bends: &Bends, cuts: &[HalfEdge], components: &Parts, sharp: &[HalfEdge]) -> Vec<HalfEdge> {
    // Where a fillet sets off along a flat's own direction, the outline hardly bends, so any edge may close a gap.
    network::lines(bends, &[cuts, sharp].concat(), candidates(bends, components, sharp), Demands::default())
}

fn candidates(bends: &Bends, components: &Parts, sharp: &[HalfEdge]) -> Vec<HalfEdge> {
    let component = |side: HalfEdge| components.of[bends.complex.origin(side) as usize] as usize;
    let bent = bends.above(NOTICEABLE);
    let mut steps = select(bent.len(), |k| (!holds(sharp, bent[k])).then(|| Step::new(bends, bent[k])));
    steps.sort_by_key(|step| component(step.side));
    if steps.is_empty() {
        return Vec::new();
    }
    // Of each part: the area of its planes, its whole area, and its faces.
    let totals = components.face_totals(&bends.complex.triangles, |face| {
        let area = bends.complex.triangle(face).area();
        Vector3::new(f64::from(is_planar(bends, face)) * area, area, 1.0)
    });
    let mut has_sharp = vec![false; components.count];
    sharp.iter().for_each(|&side| has_sharp[component(side)] = true);

    let of_part = |steps: &[Step]| {
        let part = component(steps[0].side);
        let (tolerance, steepest) = arcs(steps, has_sharp[part]);
        let is_machined = totals[part].x >= MACHINED * totals[part].y;
        let ends_flat = |step: &&Step| {
            let bulges = step.sagitta() > SLACK * tolerance;
            if is_machined && step.is_planar {
                bulges || (step.degrees > steepest && !step.is_in_fillet)
            } else {
                bulges && step.long > WALL * step.short.max((totals[part].y / totals[part].z).sqrt())
            }
        };
        steps.iter().filter(ends_flat).map(|step| step.side).collect::<Vec<_>>()
    };
    let mut found: Vec<HalfEdge> =
        steps.chunk_by(|a, b| component(a.side) == component(b.side)).flat_map(of_part).collect();
    found.sort_unstable();
    found
}

#[inline(always)]
fn is_planar(bends: &Bends, face: usize) -> bool {
    let [a, b, c] = HalfEdge::of(face);
    bends.is_level(a) | bends.is_level(b) | bends.is_level(c)
}

/// The largest sagitta of a part's arcs, and the degrees that a step of one can bend by.
fn arcs(steps: &[Step], has_sharp: bool) -> (f64, f64) {
    let mut even: Vec<Step> = steps.iter().copied().filter(|step| step.is_in_arc).collect();
    let mut steepest = f64::INFINITY;
    if has_sharp {
        steepest = if even.iter().all(|step| step.degrees > CHAMFER) { FACET } else { CHAMFER };
        even.retain(|step| step.degrees <= steepest);
    }
    even.sort_by(|a, b| b.sagitta().total_cmp(&a.sagitta()));
    let is_repeated = |&rank: &usize| {
        let near = even[rank..].iter().take_while(|other| other.sagitta() * ALIKE * ALIKE >= even[rank].sagitta());
        near.filter(|other| other.is_like(&even[rank])).nth(FEWEST_STEPS as usize - 1).is_some()
    };
    ((0..even.len()).find(is_repeated).map_or(0.0, |rank| even[rank].sagitta()), steepest)
}
