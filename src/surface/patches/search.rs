//! Finds the curved patches, lets them compete for the facets, and keeps those that stand.
//!
//! Each ring of a torus's grid is an exact cone, and each column an exact sphere, so the patch with the most vertices
//! goes first. What has been settled fences in the rest, and the next round finds the patches that seeds spilled out of.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::borders::{Claim, Verdicts};
use super::evidence::{Evidence, FINE, OUTLIER};
use super::facets::Facets;
use super::growth::{Grower, NEAR, Patch};
use super::seeds::SIZES;
use super::{Patches, Recognition};
use crate::doubt::{Doubt, Topic};
use crate::message::setting;
use crate::primitive::{PatchKind, Primitive, Sample};
use crate::surface::creases::union;
use crate::surface::union_find::UnionFind;
use crate::surface::{HalfEdge, NONE};
use crate::words::counted;

/// No chord turns by more degrees: an octagon may be a shaft, but a hexagon is a nut.
const STEEPEST: f64 = 50.0;

/// A prism whose sides turn by more degrees is round only with a doubt.
const DOUBTFUL: f64 = 40.5;

const ROUNDS: usize = 4;

/// A region gets this many seeds, and this many more for each patch that they find. So a free-form face costs little.
const PATIENCE: usize = 24;
const REWARD: usize = 6;

/// A patch that is not proved may be a strip of a larger one, and this many more seeds start in it.
const RETRIES: usize = 2;

/// A proof takes this many vertices for each freedom. Among fewer, symmetry and chance find tori on the Utah teapot.
const PROOF: usize = 4;

/// Evidence is weighed on at most about this many vertices.
const MOST_POINTS: usize = 2000;

pub struct Found {
    pub primitives: Vec<Primitive>,
    /// For each face.
    pub of: Vec<u32>,
    /// Those that the patches were judged by.
    pub creases: Vec<HalfEdge>,
    pub doubt: Option<Doubt>,
}

pub struct Candidate {
    pub patch: Patch,
    pub evidence: Evidence,
    retries: usize,
}

struct Search<'a> {
    grower: Grower<'a>,
    /// For each facet, whether it may still join a curved patch.
    free: Vec<bool>,
    /// The first facet and the size of each region that has been searched.
    searched: HashSet<(u32, usize)>,
    is_automatic: bool,
    /// The turn and the gap of the coarsest chords among the arcs that are fine.
    limits: Option<[f64; 2]>,
    /// The turn of each prism that was left as flats.
    prisms: Vec<f64>,
    /// The least turn among the octagons that were taken as round, for lack of finer arcs.
    octagons: Option<f64>,
}

/// `wholes` are the patches that are known already. If the `creases` are `fixed`, patches must agree with them.
/// `if_exact` gives the creases for a mesh that has no noise, as the first fine arc proves.
pub fn find(
    facets: &Facets,
    (creases, fixed): (&[HalfEdge], bool),
    if_exact: impl FnOnce() -> Vec<HalfEdge>,
    wholes: &Patches,
    recognition: Recognition,
) -> Found {
    let mut if_exact = Some(if_exact);
    let steepest = if let Recognition::UpTo(degrees) = recognition { degrees } else { STEEPEST };
    let mut verdicts = Verdicts::new(facets, creases, fixed, wholes);
    let mut search = Search {
        // Rounding must not decide for an octagon at 45°.
        grower: Grower::new(facets, (steepest + 0.1).to_radians()),
        free: verdicts.of.iter().map(|&patch| patch == NONE).collect(),
        is_automatic: recognition == Recognition::Auto,
        searched: HashSet::new(),
        limits: None,
        prisms: Vec::new(),
        octagons: None,
    };
    for _ in 0..ROUNDS {
        let candidates = search.candidates();
        let winners = search.compete(candidates);
        let claims = search.without_prisms(winners, &mut verdicts).into_iter().map(Claim::from).collect();
        if let Some(if_exact) = if_exact.take_if(|_| search.limits.is_some()) {
            verdicts.creases = union(&[creases, &if_exact()]);
        }
        if let Some([most_turn, _]) = search.limits.filter(|_| !fixed) {
            verdicts.sharp = 2.0 * (FINE.max(OUTLIER * most_turn) / 2.0).sin();
        }
        let (free, before) = (&mut search.free, verdicts.primitives.len());
        verdicts.judge(claims);
        free.iter_mut().zip(&verdicts.of).for_each(|(free, &patch)| *free &= patch == NONE);
        if verdicts.primitives.len() == before {
            break;
        }
    }
    let of = facets.of.iter().map(|&facet| verdicts.of[facet as usize]).collect();
    Found { primitives: verdicts.primitives, of, creases: verdicts.creases, doubt: search.doubt() }
}

impl Search<'_> {
    /// Patches that may overlap.
    fn candidates(&mut self) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let mut holders = vec![NONE; self.free.len()];
        for region in self.regions() {
            // A region that nothing has been taken from would give the same again.
            if region.len() > 1 && self.searched.insert((region[0], region.len())) {
                self.search_region(&region, &mut holders, &mut candidates);
            }
        }
        candidates
    }

    /// The free facets, in groups that hang together by gentle edges.
    fn regions(&self) -> Vec<Vec<u32>> {
        let (facets, mut sets) = (self.grower.facets, UnionFind::new(self.free.len()));
        for facet in (0..self.free.len() as u32).filter(|&facet| self.free[facet as usize]) {
            let beyond = facets.hinges(facet, self.grower.steepest.cos()).map(|(_, other)| other);
            beyond.filter(|&other| self.free[other as usize]).for_each(|other| sets.join([facet, other]));
        }
        sets.into_parts().members()
    }

    /// `holders` has the largest candidate that each facet is in.
    fn search_region(&mut self, region: &[u32], holders: &mut [u32], candidates: &mut Vec<Candidate>) {
        let size_of = |holder: u32, candidates: &[Candidate]| {
            candidates.get(holder as usize).map_or(0, |held| held.patch.vertices.len())
        };
        let mut patience = PATIENCE;
        for start in scattered(region.len()).map(|k| region[k]) {
            let holder = holders[start as usize];
            match candidates.get_mut(holder as usize) {
                Some(Candidate { retries: 0, .. }) => continue,
                Some(held) => held.retries -= 1,
                None if patience == 0 => break,
                None => patience -= 1,
            }
            let Some(found) = self.best_from(start, size_of(holder, candidates)) else { continue };
            for chord in &found.patch.chords {
                let holder = &mut holders[chord.facet as usize];
                if size_of(*holder, candidates) < found.patch.vertices.len() {
                    *holder = candidates.len() as u32;
                }
            }
            patience += if found.evidence >= Evidence::Fair && !found.patch.fades_out { REWARD } else { 0 };
            candidates.push(found);
        }
    }

    /// The largest patch that a seed at `start` leads to, if it has more vertices than `to_beat`.
    fn best_from(&mut self, start: u32, mut to_beat: usize) -> Option<Candidate> {
        let mut best: Option<Candidate> = None;
        for size in &SIZES[..if to_beat == 0 { SIZES.len() } else { 1 }] {
            for &way in size.ways {
                let Some(primitive) = self.grower.seed(start, &self.free, size, way) else { continue };
                let found = self.grown(primitive, start).filter(|found| found.patch.vertices.len() > to_beat);
                to_beat = found.as_ref().map_or(to_beat, |found| found.patch.vertices.len());
                best = found.or(best);
                if best.as_ref().is_some_and(|best| best.evidence == Evidence::Proof) {
                    return best;
                }
            }
            if best.is_some() {
                break;
            }
        }
        best
    }

    fn grown(&mut self, primitive: Primitive, start: u32) -> Option<Candidate> {
        let facets = self.grower.facets;
        let mut patch = self.grower.grow(primitive, start, &self.free);
        let is_flat = |&facet: &u32| {
            facets.faces(facet).len() > 1 && facets.gap(facet, &patch.primitive) > NEAR * facets.tolerance
        };
        let flats: Vec<u32> = patch.flats().filter(is_flat).collect();
        if !flats.is_empty() {
            // What a flat led to may be on the primitive by symmetry alone.
            flats.iter().for_each(|&flat| self.free[flat as usize] = false);
            let start = patch.chords.iter().map(|chord| chord.facet).find(|facet| !flats.contains(facet));
            let regrown = start.map(|start| self.grower.grow(patch.primitive, start, &self.free));
            flats.iter().for_each(|&flat| self.free[flat as usize] = true);
            patch = regrown?;
        }
        let stride = patch.vertices.len().div_ceil(MOST_POINTS) | 1;
        let points = facets.complex.points(&patch.vertices.iter().copied().step_by(stride).collect::<Vec<_>>());
        let evidence = match Evidence::of(&patch.primitive, &points, facets.tolerance) {
            Evidence::None => return None,
            Evidence::Proof if self.is_bore(&patch) || self.is_broad(&patch) => {
                if patch.fades_out {
                    Evidence::Fair
                } else {
                    Evidence::Proof
                }
            }
            // Any two circles on one axis lie on a cone too, and any two that mirror each other on a sphere.
            Evidence::Proof if patch.primitive.kind() == PatchKind::Sphere => {
                let faces = patch.chords.iter().step_by(stride).map(|chord| facets.largest_face(chord.facet)).collect();
                match (Sample { points, faces, hints: Vec::new() }).fit(PatchKind::Cone, facets.tolerance) {
                    Some(cone) => return self.grown(cone, start),
                    None => Evidence::Slight,
                }
            }
            Evidence::Proof => Evidence::Fair,
            evidence => evidence,
        };
        let is_small = patch.vertices.len() < PROOF * patch.primitive.freedoms();
        let evidence = if is_small { evidence.min(Evidence::Fair) } else { evidence };
        Some(Candidate { patch, evidence, retries: if evidence == Evidence::Proof { 0 } else { RETRIES } })
    }

    /// Whether a patch is a cylinder of many fine strips. A strip of a vase is a cone, and hardly ever a cylinder.
    fn is_bore(&self, patch: &Patch) -> bool {
        let facets = self.grower.facets;
        patch.primitive.kind() == PatchKind::Cylinder && patch.coarseness(|facet| facets.area(facet))[0] <= FINE
    }

    /// Whether a patch is more than a single row of facets: several vertices have its facets all around them.
    fn is_broad(&mut self, patch: &Patch) -> bool {
        let Grower { facets, seen_facets, seen_vertices: rim, .. } = &mut self.grower;
        seen_facets.clear();
        rim.clear();
        patch.chords.iter().for_each(|chord| _ = seen_facets.insert(chord.facet));
        for side in patch
            .chords
            .iter()
            .flat_map(|chord| facets.faces(chord.facet))
            .flat_map(|&face| HalfEdge::of(face as usize))
        {
            if facets.complex.edges.twin(side).is_none_or(|twin| !seen_facets.contains(facets.of[twin.face()])) {
                rim.insert(facets.complex.origin(side));
            }
        }
        patch.vertices.iter().filter(|&&vertex| !rim.contains(vertex)).count() >= patch.primitive.freedoms()
    }

    /// Patches that do not overlap. One that loses facets is grown anew on what is left.
    fn compete(&mut self, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
        self.drop_rim_triangles(&mut candidates);
        let rank = |candidate: &Candidate, index: usize| {
            let is_band = candidate.patch.primitive.kind() == PatchKind::Sphere && candidate.evidence < Evidence::Proof;
            (!is_band, candidate.patch.vertices.len(), Reverse((candidate.patch.primitive.freedoms(), index)))
        };
        let mut queue: BinaryHeap<_> = candidates.iter().enumerate().map(|(index, own)| rank(own, index)).collect();
        let mut waiting: Vec<Option<Candidate>> = candidates.into_iter().map(Some).collect();
        let (was_free, mut winners) = (self.free.clone(), Vec::new());
        while let Some((.., Reverse((_, index)))) = queue.pop() {
            let Some(candidate) = waiting[index].take() else { continue };
            let facets = || candidate.patch.chords.iter().map(|chord| chord.facet);
            if facets().next().is_some() && facets().all(|facet| self.free[facet as usize]) {
                facets().for_each(|facet| self.free[facet as usize] = false);
                winners.push(candidate);
            } else if let Some(start) = facets().find(|&facet| self.free[facet as usize]) {
                waiting[index] = self.grown(candidate.patch.primitive, start);
                queue.extend(waiting[index].as_ref().map(|rest| rank(rest, index)));
            }
        }
        self.free = was_free;
        winners
    }

    /// A face with all its corners on the curve where two primitives cross is a chord of both. It belongs to the one
    /// that it leans far less from.
    fn drop_rim_triangles(&self, candidates: &mut [Candidate]) {
        let mut least = vec![f64::INFINITY; self.free.len()];
        for proved in candidates.iter().filter(|candidate| candidate.evidence == Evidence::Proof) {
            proved
                .patch
                .chords
                .iter()
                .for_each(|own| least[own.facet as usize] = own.lean.min(least[own.facet as usize]));
        }
        for candidate in candidates {
            candidate.patch.chords.retain(|own| own.lean <= FINE.max(2.0 * least[own.facet as usize]));
        }
    }

    /// An exporter keeps to one limit on the turn of a chord and to one on its gap. A coarse patch that is far beyond
    /// what the fine ones show of both was designed as a prism.
    fn without_prisms(&mut self, mut winners: Vec<Candidate>, verdicts: &mut Verdicts) -> Vec<Candidate> {
        let facets = self.grower.facets;
        let coarseness = |winner: &Candidate| winner.patch.coarseness(|facet| facets.area(facet));
        let fine = winners.iter().filter(|winner| winner.evidence >= Evidence::Fair).map(coarseness);
        let fine = fine.filter(|&[turn, _]| turn <= FINE).chain(self.limits);
        self.limits = fine.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        if self.is_automatic && self.limits.is_none() {
            let prisms =
                winners.iter().filter(|winner| winner.patch.primitive.is_ruled() && winner.evidence >= Evidence::Fair);
            let turns = prisms.map(|prism| coarseness(prism)[0]).filter(|turn| turn.to_degrees() > DOUBTFUL);
            self.octagons = turns.chain(self.octagons).reduce(f64::min);
        }
        let Some([most_turn, most_gap]) = self.limits.filter(|_| self.is_automatic) else { return winners };
        winners.retain(|winner| {
            let [turn, gap] = coarseness(winner);
            let is_ruled = winner.patch.primitive.is_ruled();
            let is_prism = (is_ruled || winner.evidence < Evidence::Proof)
                && turn > FINE.max(OUTLIER * most_turn)
                && gap > OUTLIER * OUTLIER * most_gap;
            if is_prism && winner.evidence >= Evidence::Fair && is_ruled {
                self.prisms.push(turn);
                winner.patch.chords.iter().for_each(|chord| verdicts.accept(&[chord.facet], facets.plane(chord.facet)));
            }
            !is_prism
        });
        winners
    }

    fn doubt(&self) -> Option<Doubt> {
        if let Some(turn) = self.octagons.map(f64::to_degrees) {
            let taken = format!("took prisms whose sides turn by {turn:.0}° for round faces");
            return Some(Doubt::new(
                Topic::Patches,
                taken,
                "they are meant to be flat",
                setting("patches").to(DOUBTFUL.floor()),
            ));
        }
        let steepest = self.prisms.iter().copied().reduce(f64::max)?.to_degrees();
        let taken =
            format!("kept the flats of {} much coarser than the other arcs", counted(self.prisms.len(), "prism"));
        Some(Doubt::new(
            Topic::Patches,
            taken,
            "they stand for round faces",
            setting("patches").to(steepest.round() + 1.0),
        ))
    }
}

/// All numbers below `count`, with those that follow one another far apart.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let whole = count.next_power_of_two().max(2);
    (0..whole).map(move |k| k.reverse_bits() >> (usize::BITS - whole.trailing_zeros())).filter(move |&k| k < count)
}
