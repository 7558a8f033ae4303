//! The matrix `M + J`, where `J = Σ w_E c_E c_Eᵀ` and `c_E·u` is the jump of `u`'s slope across edge `E`.
//!
//! A row is assembled by one walk around its node, so there is no triplet list, no sorting and no lock.

use rayon::prelude::*;

use super::elements::Elements;
use crate::solve::Matrix;
use crate::surface::{NONE, Side};

/// Four times the stiffness of an edge between equilateral faces. Slivers would otherwise be so stiff that the
/// iteration stalls, and they would pin the field to their own poor normals.
const STIFFNESS_CAP: f64 = 64.0;

pub struct Jump<'a> {
    elements: &'a Elements<'a>,
    /// `w_E / |E|²` for each side, in the elements' unit of area. Zero where the side is no hinge.
    weights: Vec<[f32; 3]>,
}

/// `|E| c_E`, as seen from one side. It needs only the cotangents at the edge's ends.
#[derive(Clone, Copy)]
struct Stencil {
    origin: f64,
    end: f64,
    own_apex: f64,
    far_apex: f64,
}

impl Stencil {
    #[inline(always)]
    fn new(elements: &Elements, side: Side, twin: Side) -> Self {
        let cotangent = |corner: Side| f64::from(elements.faces[corner.face()].cotangents[corner.corner()]);
        let (at_origin, at_end) = (cotangent(side), cotangent(side.next()));
        let (far_at_origin, far_at_end) = (cotangent(twin.next()), cotangent(twin));
        Self {
            origin: at_end + far_at_end,
            end: at_origin + far_at_origin,
            own_apex: -(at_origin + at_end),
            far_apex: -(far_at_origin + far_at_end),
        }
    }

    /// Grouped so that both sides of an edge round alike.
    #[inline(always)]
    fn norm_squared(self) -> f64 {
        (self.origin.powi(2) + self.end.powi(2)) + (self.own_apex.powi(2) + self.far_apex.powi(2))
    }
}

impl<'a> Jump<'a> {
    /// The paper's weights, `γ h |E|`, with the global `h = 1 / √vertices`.
    pub fn paper(elements: &'a Elements<'a>, gamma: f64) -> Self {
        let factor = gamma / (elements.masses.len() as f64).sqrt();
        Self::new(elements, |side, _| factor / elements.surface.vector(side).norm())
    }

    /// Weights that have no unit of their own, and smooth over about `lengths[node]`.
    pub fn local(elements: &'a Elements<'a>, lengths: &[f64]) -> Self {
        let cap = super::knob("CAP", STIFFNESS_CAP);
        Self::new(elements, |side, twin| {
            let [a, b] = elements.surface.ends(side).map(|node| node as usize);
            let edge_area = (elements.area(side.face()) + elements.area(twin.face())) / 3.0;
            let stiffness =
                (elements.masses[a] + elements.masses[b]) / 2.0 * Stencil::new(elements, side, twin).norm_squared();
            ((lengths[a] + lengths[b]) / 2.0).powi(4) / edge_area.max(stiffness * (1.0 / cap))
        })
    }

    fn new(elements: &'a Elements<'a>, weight: impl Fn(Side, Side) -> f64 + Sync) -> Self {
        let (surface, per_unit) = (elements.surface, elements.unit_area.recip());
        let of_side =
            |side: Side| surface.hinge(side).map_or(0.0, |twin| (weight(side, twin) * per_unit).min(1e37) as f32);
        let of_face = |face: usize| {
            let [a, b, c] = Side::of(face);
            [of_side(a), of_side(b), of_side(c)]
        };
        Self { elements, weights: (0..surface.face_count()).into_par_iter().map(of_face).collect() }
    }

    /// A side's stencil and weight. Where the side is no hinge, the stencil is meaningless and the weight zero.
    #[inline(always)]
    fn hinge(&self, side: Side) -> (Stencil, f64) {
        let stencil = Stencil::new(self.elements, side, self.elements.surface.edges.mate(side));
        (stencil, f64::from(side.get(&self.weights)) * self.elements.unit_area)
    }
}

impl Matrix for Jump<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.elements.masses
    }

    fn off_diagonal(&self, node: usize, entries: &mut Vec<(u32, f64)>) {
        let surface = self.elements.surface;
        let first = entries.len();
        // Each face has two neighbours of the node, one behind and one ahead. The next face shares the one ahead.
        let mut shared = (NONE, 0.0);
        for corner in surface.fan(node) {
            let (rim, incoming) = (corner.next(), corner.previous());
            let mass = self.elements.area(corner.face()) / 12.0;
            let (mut behind, mut ahead) = (mass, mass);

            let (stencil, weight) = self.hinge(corner);
            behind += weight * stencil.origin * stencil.end;
            ahead += weight * stencil.origin * stencil.own_apex;
            let (stencil, weight) = self.hinge(incoming);
            behind += weight * stencil.end * stencil.own_apex;
            let (stencil, weight) = self.hinge(rim);
            behind += weight * stencil.own_apex * stencil.origin;
            ahead += weight * stencil.own_apex * stencil.end;

            if weight > 0.0 {
                entries.push((surface.apex(surface.edges.mate(rim)), weight * stencil.own_apex * stencil.far_apex));
            }
            if shared.0 == surface.origin(rim) {
                behind += shared.1;
            } else if shared.0 != NONE {
                entries.push(shared);
            }
            entries.push((surface.origin(rim), behind));
            shared = (surface.origin(incoming), ahead);
        }
        match entries[first..].iter_mut().take(2).find(|entry| entry.0 == shared.0) {
            Some(entry) => entry.1 += shared.1,
            None => entries.push(shared),
        }
    }
}
