//! Judges patches by their borders, and finds the creases between those that stand.
//!
//! A facet of a free-form surface is a plane too, and a strip of a vase is a cone. What gives them away is that the
//! surface goes on across their borders, with a small bend that nothing accounts for. A true face ends at a crease, at
//! a tangent, or at a face that is known.

use std::collections::HashSet;

use nalgebra::Vector2;

use super::evidence::Evidence;
use super::facets::Facets;
use super::growth::{NEAR, is_on_axis};
use super::search::Candidate;
use super::{Patches, is_crease};
use crate::Vec3;
use crate::geometry::unit;
use crate::percentiles::Percentiles;
use crate::primitive::{Bending, Primitive};
use crate::surface::creases::Features;
use crate::surface::{Complex, HalfEdge, NONE};

/// The most that the normals of tangent primitives differ by, in radians, after a fit to rounded vertices.
pub const TANGENT: f64 = 0.01;

/// More than this share of a patch's gentle border must be accounted for. A strip at the edge of a free-form surface has half.
const ACCOUNTED: f64 = 0.6;

/// The vertices of a cut lie up to this many times as deep as the middles of the patch's whole facets.
pub const DEPTH: f64 = 1.5;

/// The curvature jumps if it changes by this share of itself.
const JUMP: f64 = 0.15;

/// A cell of a grid has at most this many neighbours, corners included,
const MOST_NEIGHBOURS: usize = 8;
/// and is at most this many times as wide as they are.
const EXPANSE: f64 = 4.0;

/// A curved patch that waits for its verdict.
pub struct Claim {
    primitive: Primitive,
    evidence: Evidence,
    fades_out: bool,
    facets: Vec<u32>,
    /// The largest turn and gap of its chords.
    turn: f64,
    gap: f64,
}

impl From<Candidate> for Claim {
    fn from(Candidate { patch, evidence, .. }: Candidate) -> Self {
        let (turn, gap) =
            patch.chords.iter().fold((0.0, 0.0), |(turn, gap), own| (own.turn.max(turn), own.gap.max(gap)));
        Self {
            primitive: patch.primitive,
            evidence,
            fades_out: patch.fades_out,
            facets: patch.chords.iter().map(|own| own.facet).collect(),
            turn,
            gap,
        }
    }
}

/// The patches that stand.
pub struct Verdicts<'a> {
    facets: &'a Facets<'a>,
    /// Those that the angles suggest, or that were asked for if they are `fixed`.
    creases: &'a [HalfEdge],
    pub fixed: bool,
    /// Normals that differ by more meet at a crease, whatever is beside it.
    pub sharp: f64,
    pub primitives: Vec<Primitive>,
    /// For each facet, its patch or `NONE`.
    pub of: Vec<u32>,
}

impl<'a> Verdicts<'a> {
    pub fn new(facets: &'a Facets, creases: &'a [HalfEdge], fixed: bool, known: &Patches) -> Self {
        let of = (0..facets.len() as u32).map(|facet| known.index(facets.faces(facet)[0] as usize)).collect();
        Self { facets, creases, fixed, sharp: f64::INFINITY, primitives: known.primitives.to_vec(), of }
    }

    pub fn accept(&mut self, facets: &[u32], primitive: Primitive) {
        facets.iter().for_each(|&facet| self.of[facet as usize] = self.primitives.len() as u32);
        self.primitives.push(primitive);
    }

    /// Accepts the claims that stand, and the facets that are planes. Each may let its neighbours stand.
    pub fn judge(&mut self, claims: Vec<Claim>) {
        let facets = self.facets;
        let mut claim_of = vec![NONE; facets.len()];
        // Offcuts may fit a small primitive by chance, so the proved patches take theirs first.
        let (proved, weak): (Vec<_>, Vec<_>) = claims.into_iter().partition(|claim| claim.evidence == Evidence::Proof);
        let mut claims = Vec::new();
        for mut group in [proved, weak] {
            group.retain(|claim| claim.facets.iter().all(|&facet| claim_of[facet as usize] == NONE));
            for (claim, index) in group.iter().zip(claims.len() as u32..) {
                claim.facets.iter().for_each(|&facet| claim_of[facet as usize] = index);
            }
            for mut claim in group {
                if claim.evidence >= Evidence::Fair {
                    self.take_offcuts(&mut claim, claims.len() as u32, &mut claim_of);
                }
                claims.push(claim);
            }
        }
        let mut waiting: Vec<u32> =
            (0..facets.len() as u32).filter(|&facet| claim_of[facet as usize] == NONE).collect();
        waiting.extend(claims.iter().map(|claim| claim.facets[0]));
        let mut is_waiting = vec![false; facets.len()];
        waiting.iter().for_each(|&facet| is_waiting[facet as usize] = true);
        while let Some(facet) = waiting.pop() {
            is_waiting[facet as usize] = false;
            let claim = claims.get(claim_of[facet as usize] as usize);
            let members = claim.map_or(std::slice::from_ref(&facet), |claim| &claim.facets);
            if self.of[facet as usize] != NONE || !self.stands(members, claim, &claims, &claim_of) {
                continue;
            }
            self.accept(members, claim.map_or_else(|| facets.plane(facet), |claim| claim.primitive));
            for (_, other) in members.iter().flat_map(|&member| facets.borders(member)) {
                let first = claims.get(claim_of[other as usize] as usize).map_or(other, |claim| claim.facets[0]);
                if self.of[first as usize] == NONE && !std::mem::replace(&mut is_waiting[first as usize], true) {
                    waiting.push(first);
                }
            }
        }
    }

    /// Adds the facets that a cut has left too few corners on the surface, and that lie no further from it than the
    /// patch's own chords. They come in small groups. A group that leads further off is the start of another surface.
    fn take_offcuts(&self, claim: &mut Claim, index: u32, claim_of: &mut [u32]) {
        let (facets, complex) = (self.facets, self.facets.complex);
        let depth = DEPTH * claim.gap + NEAR * facets.tolerance;
        let is_offcut = |facet: u32| {
            facets.gap(facet, &claim.primitive) <= depth
                && facets.vertices(facet).iter().all(|&vertex| {
                    let foot = claim.primitive.foot(complex.positions[vertex as usize]);
                    foot.distance.abs() <= depth && foot.normal.dot(facets.normal(facet)) >= (0.75 * claim.turn).cos()
                })
        };
        let least_cosine = (1.5 * claim.turn).cos();
        let gentle = |facet: u32| facets.hinges(facet, least_cosine).map(|(_, other)| other);
        let is_open =
            |facet: u32, claim_of: &[u32]| claim_of[facet as usize] == NONE && self.of[facet as usize] == NONE;
        let (mut taken, mut refused) = (Vec::new(), HashSet::new());
        for first in claim.facets.iter().flat_map(|&facet| gentle(facet)) {
            if !is_open(first, claim_of) || refused.contains(&first) || !is_offcut(first) {
                continue;
            }
            let (mut group, mut next, mut is_closed) = (vec![first], 0, true);
            claim_of[first as usize] = index;
            while let Some(&facet) = group.get(next) {
                next += 1;
                for other in gentle(facet) {
                    if is_open(other, claim_of) && is_offcut(other) {
                        claim_of[other as usize] = index;
                        group.push(other);
                    }
                    // A large plane may run out into the patch, but a small facet belongs to a curved surface.
                    is_closed &= !is_open(other, claim_of) || facets.vertices(other).len() > 4;
                }
            }
            if is_closed {
                taken.extend(group);
            } else {
                group.iter().for_each(|&facet| claim_of[facet as usize] = NONE);
                refused.extend(group);
            }
        }
        claim.facets.extend(taken);
    }

    /// Whether some facets are a patch: that of a `claim`, or else a plane.
    fn stands(&self, members: &[u32], claim: Option<&Claim>, claims: &[Claim], claim_of: &[u32]) -> bool {
        let (facets, complex) = (self.facets, self.facets.complex);
        let evidence = claim.map_or(Evidence::Fair, |claim| claim.evidence);
        let (mut tangent, mut accounted, mut gentle) = (0.0, 0.0, 0.0);
        for (facet, (side, other)) in members.iter().flat_map(|&facet| facets.borders(facet).map(move |b| (facet, b))) {
            let other_claim = claims.get(claim_of[other as usize] as usize);
            if claim.is_some() && claim_of[other as usize] == claim_of[facet as usize] {
                continue;
            }
            let known = self.primitives.get(self.of[other as usize] as usize);
            let own = claim.map(|claim| &claim.primitive);
            let beyond = known.or(other_claim.map(|claim| &claim.primitive));
            let normal = |primitive: Option<&Primitive>, facet: u32, point: Vec3| {
                primitive.map_or(*facets.normal(facet), |primitive| primitive.foot(point).normal)
            };
            let ends = complex.ends(side).map(|end| complex.positions[end as usize]);
            let (middle, heading) = (ends[0].lerp(&ends[1], 0.5), unit(ends[1] - ends[0]));
            let kinks = ends.map(|point| (normal(own, facet, point) - normal(beyond, other, point)).norm());
            // The chords of tangent primitives meet at an angle. Those of a fine mesh hardly do, tangent or not.
            let bend = (facets.normal(facet) - facets.normal(other)).norm();
            let is_tangent = kinks[0].max(kinks[1]) < TANGENT.min(bend / 4.0);
            // Any three rings of a vase lie on a torus that is nearly tangent to the next such, so those prove nothing.
            let is_fair = |claim: &Claim| claim.evidence >= Evidence::Fair && !claim.fades_out;
            let is_witness =
                known.is_some() || claim.is_none_or(|own| is_fair(own) && other_claim.is_some_and(is_fair));
            // Pieces of one smooth surface are tangent too. The curvature jumps where two true faces meet.
            let is_kin = own.zip(beyond).is_some_and(|(own, beyond)| bend_alike([own, beyond], middle));
            let is_tangent = is_tangent && is_witness && !is_kin;
            // No chord of a curved surface is tangent to anything.
            if is_tangent && claim.is_none() && known.is_some() {
                return true;
            }
            let is_ruling = |own: &Primitive| own.foot(middle).radial.cross(&own.axis).dot(&heading).abs() < TANGENT;
            if evidence == Evidence::Band && !self.fixed && !is_tangent && known.is_none() && own.is_some_and(is_ruling)
            {
                continue;
            }
            if is_tangent || !(kinks[0].min(kinks[1]) > self.sharp || is_crease(complex, self.creases, side)) {
                let length = complex.vector(side).norm();
                gentle += length;
                tangent += if is_tangent { length } else { 0.0 };
                accounted += if is_tangent || (known.is_some() && !self.fixed && !is_kin) { length } else { 0.0 };
            }
        }
        // A speck that is lost in the rounding is flat only by leave of its neighbours.
        let is_speck = claim.is_none() && facets.area(members[0]) < (NEAR * facets.tolerance).powi(2);
        if is_speck && facets.borders(members[0]).all(|(_, other)| self.of[other as usize] == NONE) {
            return false;
        }
        let is_facet = claim.is_none() && facets.vertices(members[0]).len() <= 4;
        match evidence {
            Evidence::Proof => true,
            Evidence::Slight => tangent > ACCOUNTED * gentle,
            _ if is_facet => accounted >= gentle,
            _ => accounted >= ACCOUNTED * gentle || (claim.is_none() && self.is_expanse(members[0])),
        }
    }

    /// Whether a facet is far too wide to be a chord of the many that it runs gently into. An exporter keeps the gaps of
    /// its chords alike, so this is a plane with a free-form blend around it.
    fn is_expanse(&self, facet: u32) -> bool {
        let (facets, complex) = (self.facets, self.facets.complex);
        let gentle = facets.borders(facet).filter(|&(side, _)| !is_crease(complex, self.creases, side));
        let height = |side: HalfEdge| complex.height(side);
        let beyond = gentle.clone().map(|(side, _)| (height(complex.edges.mate(side)), complex.vector(side).norm()));
        let width = HalfEdge::of(facets.faces(facet)[0] as usize).map(height).into_iter().fold(f64::INFINITY, f64::min);
        gentle.map(|(_, other)| other).collect::<HashSet<_>>().len() > MOST_NEIGHBOURS
            && Percentiles::new(beyond).is_some_and(|heights| width > EXPANSE * heights.at(0.5))
    }
}

/// Whether two primitives have nearly the same principal curvatures at a point.
fn bend_alike(primitives: [&Primitive; 2], point: Vec3) -> bool {
    let [a, b] = primitives.map(|primitive| {
        let Bending { along_parallel, along_meridian, .. } = primitive.bending(&primitive.foot(point));
        Vector2::new(along_parallel.max(along_meridian), along_parallel.min(along_meridian))
    });
    (a - b).amax() < JUMP * a.amax().max(b.amax())
}

/// Between faces of patches, an edge is a crease exactly if their primitives meet at an angle, and the tips are the
/// apexes of cones. Elsewhere the features stay.
pub fn overrule(complex: &Complex, patches: &Patches, features: &mut Features) {
    if patches.is_empty() {
        return;
    }
    let pair = |side: HalfEdge| patches.primitive(side.face()).zip(patches.primitive(complex.edges.twin(side)?.face()));
    let is_kink = |side: HalfEdge| {
        let is_border = patches.of[side.face()] != patches.of[complex.edges.mate(side).face()];
        is_border
            && complex.edges.owns(side)
            && pair(side).is_some_and(|(own, far)| {
                let [from, to] = complex.ends(side).map(|end| complex.positions[end as usize]);
                let kink = |share: f64| {
                    (own.foot(from.lerp(&to, share)).normal - far.foot(from.lerp(&to, share)).normal).norm()
                };
                (own.is_plane() && far.is_plane()) || [1e-3, 1.0 - 1e-3].into_iter().any(|share| kink(share) > TANGENT)
            })
    };
    let is_free = |side: HalfEdge| patches.primitive(side.face()).is_none();
    features.creases.retain(|&side| complex.edges.ring(side).any(is_free));
    features.creases.extend(complex.edges.select(is_kink));
    features.creases.sort_unstable();

    let is_known_tip = |corner: HalfEdge| {
        patches.primitive(corner.face()).is_some() && features.tip_rows.binary_search(&complex.row(corner)).is_ok()
    };
    let known: HashSet<u32> =
        complex.edges.select(is_known_tip).into_iter().map(|corner| complex.row(corner)).collect();
    features.tip_rows.retain(|row| !known.contains(row));
    let is_apex = |corner: HalfEdge| {
        patches.primitive(corner.face()).filter(|primitive| primitive.apex().is_some()).is_some_and(|cone| {
            is_on_axis(cone, &cone.foot(complex.positions[complex.origin(corner) as usize]), patches.tolerance)
        })
    };
    features.tip_rows.extend(complex.edges.select(is_apex).into_iter().map(|corner| complex.row(corner)));
    features.tip_rows.sort_unstable();
    features.tip_rows.dedup();
    if patches.cover_all() {
        features.doubt = None;
    }
}
