//! The edges and faces of recognised patches, which follow their primitives and no guess.

use super::curves::{Bezier, Curves};
use crate::Vec3;
use crate::geometry::{reject, unit};
use crate::primitive::{Primitive, onto_both};
use crate::surface::{HalfEdge, TANGENT};

/// How steeply an edge may rise from a vertex that is off the surface.
const SLOPE: f64 = 0.1;

/// What an edge lies on.
enum Carrier<'a> {
    /// The inside of a patch.
    Inside(&'a Primitive),
    /// Two patches.
    Between([&'a Primitive; 2]),
    /// A patch that ends there, or meets what is no primitive.
    Rim(&'a Primitive),
}

impl Curves<'_> {
    fn carrier(&self, side: HalfEdge) -> Option<Carrier<'_>> {
        let (patches, edges) = (&self.surface.patches, &self.surface.edges);
        let mate = edges.mate(side);
        if edges.is_manifold(side) && patches.index(side.face()) == patches.index(mate.face()) && mate != side {
            return patches.primitive(side.face()).map(Carrier::Inside);
        }
        let mut known = edges.ring(side).filter_map(|side| patches.primitive(side.face()));
        let (first, second) = (known.next()?, known.next().filter(|_| edges.is_manifold(side)));
        Some(match second {
            Some(second) if side < mate => Carrier::Between([first, second]),
            Some(second) => Carrier::Between([second, first]),
            None => Carrier::Rim(first),
        })
    }

    pub(super) fn is_on_patch(&self, side: HalfEdge) -> bool {
        !self.surface.patches.is_empty() && self.carrier(side).is_some()
    }

    /// The point at a share of the way along an edge, if the edge lies on a patch. An end that a CSG program left on a
    /// chord must stay there. The edge then rises from it to the surface at a gentle slope, and not in a spike.
    pub(super) fn exact_point(&self, side: HalfEdge, share: f64) -> Option<Vec3> {
        let [from, to] = self.surface.ends(side).map(|end| self.surface.positions[end as usize]);
        let offset = (from - self.on_carrier(side, 0.0)?).lerp(&(to - self.on_carrier(side, 1.0)?), share);
        let rise = SLOPE * (to - from).norm() * share.min(1.0 - share);
        Some(self.on_carrier(side, share)? + unit(offset) * (offset.norm() - rise).max(0.0))
    }

    fn on_carrier(&self, side: HalfEdge, share: f64) -> Option<Vec3> {
        let ends = self.surface.ends(side).map(|end| self.surface.positions[end as usize]);
        let on = |primitive: &Primitive| primitive.mean(ends, [1.0 - share, share]);
        Some(match self.carrier(side)? {
            Carrier::Inside(primitive) => on(primitive),
            Carrier::Rim(primitive) if primitive.is_plane() => self.guessed(side).at(share),
            Carrier::Rim(primitive) => primitive.nearest(self.guessed(side).at(share)),
            Carrier::Between([a, b]) => {
                // Most edges are a parallel or a meridian of one of the two, and all are where the two only touch.
                let (on_a, on_b) = (on(a), on(b));
                let kink = |point: Vec3| (a.foot(point).normal - b.foot(point).normal).norm();
                if kink(on_a).min(kink(on_b)) <= TANGENT {
                    return Some(if a.freedoms() >= b.freedoms() { on_a } else { on_b });
                }
                let (start, chord) =
                    (if b.distance(on_a) <= a.distance(on_b) { on_a } else { on_b }, ends[1] - ends[0]);
                onto_both([a, b], start, chord, self.surface.patches.tolerance, chord.norm()).unwrap_or(start)
            }
        })
    }

    /// The cubic that follows an edge of a patch. The ends of an edge that a CSG program cut are off the surface, and
    /// stay there, so the cubic bows from the chord as the exact curve does from its own.
    pub(super) fn exact_curve(&self, side: HalfEdge) -> Option<Bezier> {
        let [start, first, second, end] = [0.0, 1.0, 2.0, 3.0].map(|thirds| self.on_carrier(side, thirds / 3.0));
        let (first, second) = (first? - start?.lerp(&end?, 1.0 / 3.0), second? - start?.lerp(&end?, 2.0 / 3.0));
        Some(Bezier {
            start: self.surface.positions[self.surface.origin(side) as usize],
            chord: self.surface.vector(side),
            bows: [first * 3.0 - second * 1.5, second * 3.0 - first * 1.5],
        })
    }

    /// How far a face is from its primitive, and its sides from the patch's border, beyond what its corners are.
    pub(super) fn exact_gap(&self, face: usize) -> Option<f64> {
        let (surface, primitive) = (self.surface, self.surface.patches.primitive(face)?);
        let corners = surface.corners(&surface.positions, face);
        let offsets = corners.map(|corner| primitive.signed_distance(corner));
        let sag = |weights: [f64; 3]| {
            let point: Vec3 = (0..3).map(|k| corners[k] * weights[k]).sum();
            (primitive.signed_distance(point) - (0..3).map(|k| offsets[k] * weights[k]).sum::<f64>()).abs()
        };
        let astray = |side: HalfEdge| match self.carrier(side)? {
            Carrier::Inside(_) => None,
            // The curved side splits the edge, and the plane need only follow.
            Carrier::Between(_) if primitive.is_plane() => None,
            _ => {
                let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| self.on_carrier(side, share));
                Some(reject(middle? - (start? + end?) / 2.0, &unit(surface.vector(side))).norm())
            }
        };
        let inside = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [1.0 / 3.0; 3]].map(sag);
        Some(inside.into_iter().chain(HalfEdge::of(face).into_iter().filter_map(astray)).fold(0.0, f64::max))
    }
}
