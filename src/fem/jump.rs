//! The matrix `M + J`, where `J = Σ w_E c_E c_Eᵀ` and `c_E·u` is the jump of `u`'s slope across edge `E`.
//!
//! Every entry couples either the ends of an edge or the two apexes beside it. So a block of rows is assembled in one
//! sweep over its faces, in cache, with no triplet list, no sorting and no lock.

use std::ops::Range;
use std::sync::Arc;

use super::elements::Elements;
use crate::parallel::select;
use crate::solve::{Coarsen, Hierarchy, Matrix};
use crate::surface::{NONE, Side};

/// Four times the stiffness of an edge between equilateral faces. Slivers would otherwise be so stiff that the
/// iteration stalls, and they would pin the field to their own poor normals.
const STIFFNESS_CAP: f64 = 64.0;

/// Smoothing over this many times the extent of a piece leaves only what is linear on it. More would only magnify the
/// rounding of the entries, until a speck beside a large mesh made the whole matrix indefinite.
const LONGEST: f64 = 2.0;

pub struct Jump<'a> {
    elements: &'a Elements<'a>,
    weights: Weights,
    least_across: f64,
}

enum Weights {
    /// `γ h`.
    Paper(f64),
    /// The smoothing length at each node.
    Local(Arc<Vec<f64>>),
}

/// An edge between two faces, as seen from one side: `|E| c_E` and `w_E / |E|²`.
#[derive(Clone, Copy, Default)]
struct Hinge {
    origin: f64,
    end: f64,
    own_apex: f64,
    far_apex: f64,
    weight: f64,
}

/// What a face gives to the entries of its three sides.
#[derive(Clone, Copy)]
struct Couplings {
    /// Its share of the entry between a side's ends.
    along: [f64; 3],
    /// The whole entry between its apex and the far one.
    across: [f64; 3],
    /// `NONE` where a side is no hinge.
    far_apexes: [u32; 3],
}

impl<'a> Jump<'a> {
    /// The paper's weights, `γ h |E|`, with the global `h = 1 / √vertices`.
    pub fn paper(elements: &'a Elements<'a>, gamma: f64) -> Self {
        Self { elements, weights: Weights::Paper(gamma / (elements.masses.len() as f64).sqrt()), least_across: 0.0 }
    }

    /// Weights that have no unit of their own, and smooth over about `lengths[node]`.
    pub fn local(elements: &'a Elements<'a>, mut lengths: Arc<Vec<f64>>) -> Self {
        let (pieces, extents) = (&elements.surface.pieces, elements.piece_extents());
        let longest = |node: usize| LONGEST * extents[pieces.of[node] as usize];
        for node in select(lengths.len(), |node| (lengths[node] > longest(node)).then_some(node)) {
            Arc::make_mut(&mut lengths)[node] = longest(node);
        }
        Self { elements, weights: Weights::Local(lengths), least_across: 0.0 }
    }

    /// Smooths over at least this share of the height of an edge's faces. Stretched faces would otherwise be held
    /// together across their width alone, and the field could zigzag along their length.
    pub fn at_least_across(self, share: f64) -> Self {
        Self { least_across: share, ..self }
    }

    /// The stencil needs only the cotangents at the edge's ends. Sums are grouped so that both sides round alike.
    #[inline(always)]
    fn hinge(&self, side: Side) -> (Hinge, u32) {
        let (elements, surface) = (self.elements, self.elements.surface);
        let Some(twin) = surface.hinge(side) else { return (Hinge::default(), NONE) };
        let (at_origin, at_end) = (elements.cotangent(side), elements.cotangent(side.next()));
        let (far_at_origin, far_at_end) = (elements.cotangent(twin.next()), elements.cotangent(twin));
        let (origin, end) = (at_end + far_at_end, at_origin + far_at_origin);
        let (own_apex, far_apex) = (-(at_origin + at_end), -(far_at_origin + far_at_end));
        let weight = match &self.weights {
            Weights::Paper(factor) => factor / surface.vector(side).norm(),
            Weights::Local(lengths) => {
                let [a, b] = surface.ends(side);
                let mean = |values: &[f64]| (values[a as usize] + values[b as usize]) / 2.0;
                let edge_area = (elements.area(side.face()) + elements.area(twin.face())) * (1.0 / 3.0);
                let stencil = (origin * origin + end * end) + (own_apex * own_apex + far_apex * far_apex);
                let capped = mean(&elements.masses) * stencil * (1.0 / STIFFNESS_CAP);
                // A face's cotangents at the ends of a side add up to its squared length over twice the area.
                let [own, far] = [side, twin].map(|side| elements.area(side.face()));
                let squared_height = (own + far).powi(2) / -(own * own_apex + far * far_apex);
                let square = mean(lengths).powi(2).max(self.least_across.powi(2) * squared_height);
                square * square / if capped > edge_area { capped } else { edge_area }
            }
        };
        (Hinge { origin, end, own_apex, far_apex, weight }, surface.apex(twin))
    }

    fn couplings(&self, face: usize) -> Couplings {
        let [a, b, c] = Side::of(face);
        let [(a, far_a), (b, far_b), (c, far_c)] = [self.hinge(a), self.hinge(b), self.hinge(c)];
        let mass = self.elements.area(face) * (1.0 / 12.0);
        let along = |own: Hinge, next: Hinge, previous: Hinge| {
            let shared = own.weight * own.origin * own.end / 2.0;
            mass + shared
                + next.weight * next.own_apex * next.origin
                + previous.weight * previous.own_apex * previous.end
        };
        let across = |hinge: Hinge| hinge.weight * (hinge.own_apex * hinge.far_apex);
        Couplings {
            along: [along(a, b, c), along(b, c, a), along(c, a, b)],
            across: [across(a), across(b), across(c)],
            far_apexes: [far_a, far_b, far_c],
        }
    }
}

impl Coarsen for Jump<'_> {
    fn hierarchy(&self) -> &Hierarchy {
        self.elements.hierarchy()
    }
}

impl Matrix for Jump<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.elements.masses
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        let (surface, mut cache) = (self.elements.surface, Vec::new());
        for block in surface.blocks_in(rows) {
            // Nearly all of a block's faces and their neighbours are at home in it.
            cache.clear();
            cache.extend(block.home.clone().map(|face| self.couplings(face)));
            let cached = |face: usize| cache.get(face.wrapping_sub(block.home.start));
            let mut visit = |row: u32, column: u32, value: f64| {
                if block.vertices.contains(&(row as usize)) {
                    visit(row as usize, column, value);
                }
            };
            for face in block.faces() {
                let own = cached(face).copied().unwrap_or_else(|| self.couplings(face));
                let [a, b, c] = surface.triangles[face];
                for (k, [from, to, apex]) in [[a, b, c], [b, c, a], [c, a, b]].into_iter().enumerate() {
                    if own.far_apexes[k] == NONE {
                        visit(from, to, own.along[k]);
                        visit(to, from, own.along[k]);
                        continue;
                    }
                    if block.vertices.contains(&(from as usize)) {
                        let twin = surface.edges.mate(Side::new(face, k));
                        let share = |far: &Couplings| far.along[twin.corner()];
                        visit(
                            from,
                            to,
                            own.along[k]
                                + cached(twin.face()).map_or_else(|| share(&self.couplings(twin.face())), share),
                        );
                    }
                    visit(apex, own.far_apexes[k], own.across[k]);
                }
            }
        }
    }
}
