//! The matrix `M + J`, where `J = Σ w_E c_E c_Eᵀ` and `c_E·u` is the jump of `u`'s slope across edge `E`.
//!
//! Every entry couples either the ends of an edge or the two apexes beside it. So a block of rows is assembled in one
//! sweep over its edges, in cache, with no triplet list, no sorting and no lock.

use std::ops::Range;
use std::sync::Arc;

use super::elements::Elements;
use super::stars::{Face, Stars};
use crate::parallel::select;
use crate::solve::{Coarsen, Hierarchy, Matrix};

/// Four times the stiffness of an edge between equilateral faces. Slivers would otherwise be so stiff that the
/// iteration stalls, and they would pin the field to their own poor normals.
const STIFFNESS_CAP: f64 = 64.0;

/// Smoothing over this many times the extent of a piece leaves only what is linear on it. More would only magnify the
/// rounding of the entries, until a speck beside a large mesh made the whole matrix indefinite.
const LONGEST: f64 = 2.0;

pub struct StabilisedMass<'a> {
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

/// `|E| c_E`, the jump of the slope across an edge, as a sum over the four nodes of its two faces.
struct Stencil {
    origin: f64,
    end: f64,
    own_apex: f64,
    far_apex: f64,
}

impl Stencil {
    /// Both faces have the edge as their first side. Only the cotangents at its ends count.
    #[inline(always)]
    fn new(own: &Face, far: &Face) -> Self {
        let ([at_origin, at_end, _], [far_at_end, far_at_origin, _]) = (own.cotangents, far.cotangents);
        Self {
            origin: at_end + far_at_end,
            end: at_origin + far_at_origin,
            own_apex: -(at_origin + at_end),
            far_apex: -(far_at_origin + far_at_end),
        }
    }
}

impl<'a> StabilisedMass<'a> {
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

    /// `w_E / |E|²`.
    #[inline(always)]
    fn weight(&self, own: &Face, far: &Face, Stencil { origin, end, own_apex, far_apex }: &Stencil) -> f64 {
        // A face's cotangents at the ends of a side add up to its squared length over twice the area.
        let (squared_length, area) = (-(own.area * own_apex + far.area * far_apex), own.area + far.area);
        let lengths = match &self.weights {
            Weights::Paper(factor) => return factor / squared_length.sqrt(),
            Weights::Local(lengths) => lengths,
        };
        let mean = |values: &[f64]| (values[own.nodes[0] as usize] + values[own.nodes[1] as usize]) / 2.0;
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let stencil = (origin * origin + end * end) + (own_apex * own_apex + far_apex * far_apex);
        let capped = mean(&self.elements.masses) * stencil * (1.0 / STIFFNESS_CAP);
        let square = larger(mean(lengths).powi(2), (self.least_across * area).powi(2) / squared_length);
        square * square / larger(capped, area * (1.0 / 3.0))
    }
}

impl Coarsen for StabilisedMass<'_> {
    fn hierarchy(&self) -> &Hierarchy {
        self.elements.hierarchy()
    }
}

impl Matrix for StabilisedMass<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.elements.masses
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        for block in self.elements.surface.blocks_in(rows.clone()) {
            let (nodes, stars) = (block.vertices.clone(), Stars::new(self.elements, &block));
            let mut visit = |a: u32, b: u32, value: f64| {
                let (low, high) = (a.min(b), a.max(b));
                if nodes.contains(&(high as usize)) {
                    visit(high as usize, low, value);
                } else if nodes.contains(&(low as usize)) && high as usize >= rows.end {
                    visit(low as usize, high, value);
                }
            };
            // What each side gives to the entry between its ends.
            let mut shares: Vec<[f64; 3]> = stars.faces.iter().map(|face| [face.area * (1.0 / 12.0); 3]).collect();
            for &[side, twin] in &stars.hinges {
                let (own, far) = (stars.seen_from(side), stars.seen_from(twin));
                let stencil = Stencil::new(&own, &far);
                let (weight, Stencil { origin, end, own_apex, far_apex }) =
                    (self.weight(&own, &far, &stencil), stencil);
                let ([edge, from_end, to_origin], [_, from_origin, to_end]) = (side.corners(), twin.corners());
                shares[side.face()][edge] += weight * origin * end;
                shares[side.face()][from_end] += weight * own_apex * end;
                shares[side.face()][to_origin] += weight * own_apex * origin;
                shares[twin.face()][from_origin] += weight * far_apex * origin;
                shares[twin.face()][to_end] += weight * far_apex * end;
                visit(own.nodes[2], far.nodes[2], weight * own_apex * far_apex);
            }
            for &[side, twin] in &stars.hinges {
                let [from, to, _] = stars.seen_from(side).nodes;
                visit(from, to, side.get(&shares) + twin.get(&shares));
            }
            for &side in &stars.cuts {
                let [from, to, _] = stars.seen_from(side).nodes;
                visit(from, to, side.get(&shares));
            }
        }
    }
}
