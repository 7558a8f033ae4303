//! Finds the curved patches, lets them compete for the facets, and keeps those that stand.
//!
//! Each ring of a torus's grid is an exact cone, and each column an exact sphere, so the patch with the most vertices
//! goes first. What has been settled fences in the rest, and the next round finds the patches that seeds spilled out of.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};

use super::borders::{Claim, TANGENT, Verdicts};
use super::evidence::{Evidence, FINE, OUTLIER, steepest_step};
use super::facets::Facets;
use super::growth::{Grower, NEAR, Patch};
use super::mending;
use super::prisms::Prisms;
use super::seeds::SIZES;
use super::{Patches, Recognition};
use crate::Vec3;
use crate::doubt::Doubt;
use crate::primitive::{PatchKind, Primitive, Sample};
use crate::surface::union_find::UnionFind;
use crate::surface::{HalfEdge, NONE};

/// No chord turns by more degrees: an octagon may be a shaft, but a hexagon is a nut.
const STEEPEST: f64 = 50.0;

const ROUNDS: usize = 4;

/// A region gets this many seeds, and this many more for each patch that they find. So a free-form face costs little.
const PATIENCE: usize = 40;
const REWARD: usize = 6;

/// A fine free-form face is full of patches that are not proved, so only this many earn the reward on their own.
const CREDIT: usize = 24;

/// An axis is followed through at most this many patches in a row that are not proved. Each strip of a vase is one.
const MOST_UNPROVED: usize = 4;

/// A simpler kind is fitted to about this many vertices and facets.
const FEW: usize = 48;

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
    /// The turn and the gap of the coarsest chords among the arcs that are fine.
    pub limits: Option<[f64; 2]>,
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
}

/// `wholes` are the patches that are known already. If the `creases` are `fixed`, patches must agree with them.
pub fn find(
    facets: &Facets,
    (creases, fixed): (&[HalfEdge], bool),
    wholes: &Patches,
    recognition: Recognition,
) -> Found {
    let steepest = if let Recognition::UpTo(degrees) = recognition { degrees } else { STEEPEST };
    let mut verdicts = Verdicts::new(facets, creases, fixed, wholes);
    let mut search = Search {
        // Rounding must not decide for an octagon at 45°.
        grower: Grower::new(facets, (steepest + 0.1).to_radians()),
        free: verdicts.of.iter().map(|&patch| patch == NONE).collect(),
        searched: HashSet::new(),
    };
    let mut prisms = Prisms::new(recognition == Recognition::Auto);
    for _ in 0..ROUNDS {
        let candidates = search.candidates();
        let winners = search.compete(candidates);
        let claims = prisms.sift(facets, winners, &mut verdicts).into_iter().map(Claim::from).collect();
        if let Some([most_turn, _]) = prisms.limits.filter(|_| !fixed) {
            verdicts.sharp = 2.0 * (steepest_step(most_turn) / 2.0).sin();
        }
        let (free, before) = (&mut search.free, verdicts.primitives.len());
        verdicts.judge(claims);
        free.iter_mut().zip(&verdicts.of).for_each(|(free, &patch)| *free &= patch == NONE);
        if verdicts.primitives.len() == before {
            break;
        }
    }
    let (primitives, of) = mending::mend(facets, &verdicts);
    Found { primitives, of, limits: prisms.limits, doubt: prisms.doubt() }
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
        self.follow_axes(&mut holders, &mut candidates);
        candidates
    }

    /// Looks across the circular borders of each candidate for a patch on the same axis, as turned parts have them.
    fn follow_axes(&mut self, holders: &mut [u32], candidates: &mut Vec<Candidate>) {
        let mut guides: VecDeque<(usize, usize)> = (0..candidates.len()).map(|index| (index, 0)).collect();
        while let Some((index, unproved)) = guides.pop_front() {
            let Candidate { patch, evidence, .. } = &candidates[index];
            let unproved = if *evidence == Evidence::Proof { 0 } else { unproved + 1 };
            if unproved > MOST_UNPROVED || patch.fades_out {
                continue;
            }
            let guide = patch.primitive;
            for (start, join) in self.grower.across_parallels(patch, &self.free) {
                let held = candidates.get(holders[start as usize] as usize);
                if held.is_some_and(|held| held.evidence == Evidence::Proof) {
                    continue;
                }
                for seed in self.grower.coaxial_seeds(&guide, start, &self.free) {
                    // Any three parallels lie on a torus.
                    let is_telling = |found: &Candidate| {
                        let kink = found.patch.primitive.foot(join).normal - guide.foot(join).normal;
                        found.evidence >= Evidence::Fair || kink.norm() < TANGENT
                    };
                    let to_beat = size_of(holders[start as usize], candidates);
                    let found = self.grown(seed, start).filter(|found| found.patch.vertices.len() > to_beat);
                    if let Some(found) = found.filter(is_telling) {
                        guides.push_back((candidates.len(), unproved));
                        enter(found, holders, candidates);
                    }
                }
            }
        }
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
        let (mut patience, mut credit) = (PATIENCE, CREDIT);
        for start in starts(region.len()).map(|k| region[k]) {
            let holder = holders[start as usize];
            match candidates.get_mut(holder as usize) {
                Some(Candidate { retries: 0, .. }) => continue,
                Some(held) => held.retries -= 1,
                None if patience == 0 => break,
                None => patience -= 1,
            }
            let Some(found) = self.best_from(start, size_of(holder, candidates)) else { continue };
            if found.evidence == Evidence::Proof {
                (patience, credit) = (patience + REWARD, credit + REWARD);
            } else if found.evidence >= Evidence::Fair && !found.patch.fades_out && credit > 0 {
                (patience, credit) = (patience + REWARD, credit - 1);
            }
            enter(found, holders, candidates);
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
        if let Some(simpler) = self.simpler(&patch, &points) {
            return self.grown(simpler, start);
        }
        let evidence = match Evidence::of(&patch.primitive, &points, patch.tolerance) {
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
            Evidence::Proof if patch.primitive.is_ruled() && !patch.fades_out => Evidence::Band,
            Evidence::Proof => Evidence::Fair,
            evidence => evidence,
        };
        let is_small = patch.vertices.len() < PROOF * patch.primitive.freedoms();
        let evidence = if is_small { evidence.min(Evidence::Fair) } else { evidence };
        Some(Candidate { patch, evidence, retries: if evidence == Evidence::Proof { 0 } else { RETRIES } })
    }

    /// A primitive with fewer freedoms that holds the same `points`. A torus can mimic any other kind.
    fn simpler(&self, patch: &Patch, points: &[Vec3]) -> Option<Primitive> {
        let (facets, own) = (self.grower.facets, &patch.primitive);
        let kinds: &[PatchKind] = match own.kind() {
            _ if points.len() <= own.freedoms() => return None,
            PatchKind::Torus => &[PatchKind::Cylinder, PatchKind::Cone, PatchKind::Sphere],
            PatchKind::Cone => &[PatchKind::Cylinder],
            _ => return None,
        };
        let chords = patch.chords.iter().step_by((patch.chords.len() / FEW) | 1);
        let sample = Sample {
            points: points.iter().copied().step_by((points.len() / FEW) | 1).collect(),
            faces: chords.map(|chord| facets.largest_face(chord.facet)).collect(),
            hints: vec![own.axis],
        };
        let fits = kinds.iter().filter_map(|&kind| sample.fit(kind, NEAR * patch.tolerance));
        fits.map(|fit| fit.fitted(points)).find(|fit| fit.residual(points) <= patch.tolerance)
    }

    /// Whether a patch is a cylinder of many fine strips. A strip of a vase is a cone, and hardly ever a cylinder. A
    /// segment of a bent pipe or of a blend is one, but it runs gently into others that are as long.
    fn is_bore(&self, patch: &Patch) -> bool {
        let (facets, own) = (self.grower.facets, &patch.primitive);
        if own.kind() != PatchKind::Cylinder || patch.coarseness(|facet| facets.area(facet))[0] > FINE {
            return false;
        }
        let members: HashSet<u32> = patch.chords.iter().map(|chord| chord.facet).collect();
        let borders = patch.chords.iter().flat_map(|chord| facets.borders(chord.facet).map(|b| (chord.facet, b)));
        let (mut rims, mut continued) = (0, 0);
        for (facet, (side, other)) in borders.filter(|(_, (_, other))| !members.contains(other)) {
            if facets.complex.vector(side).normalize().cross(&own.axis).norm() > TANGENT {
                let [near, far] = [side, facets.complex.edges.mate(side)].map(|side| facets.complex.height(side));
                let is_gentle = facets.normal(facet).dot(facets.normal(other)) > FINE.cos();
                let is_strip = facets.vertices(other).len() <= 4;
                rims += 1;
                continued += usize::from(is_gentle && is_strip && near.max(far) < OUTLIER * near.min(far));
            }
        }
        3 * continued <= rims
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
}

/// How many vertices a candidate has, if there is one.
fn size_of(holder: u32, candidates: &[Candidate]) -> usize {
    candidates.get(holder as usize).map_or(0, |held| held.patch.vertices.len())
}

/// Adds a candidate, as the holder of the facets that no larger one has.
fn enter(found: Candidate, holders: &mut [u32], candidates: &mut Vec<Candidate>) {
    for chord in &found.patch.chords {
        let holder = &mut holders[chord.facet as usize];
        if size_of(*holder, candidates) < found.patch.vertices.len() {
            *holder = candidates.len() as u32;
        }
    }
    candidates.push(found);
}

/// The ranks by size of the facets that seeds start at. A primitive has fewer and larger facets than a free-form face
/// beside it, so at first every other rank is spread evenly in its logarithm.
fn starts(count: usize) -> impl Iterator<Item = usize> {
    let large = move |k: usize| (count as f64).powf(k as f64 / count as f64) as usize - 1;
    let (first, rest) = (scattered(count).take(PATIENCE / 2), scattered(count).skip(PATIENCE / 2));
    first.flat_map(move |k| [k, large(k)]).chain(rest)
}

/// All numbers below `count`, with those that follow one another far apart.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let whole = count.next_power_of_two().max(2);
    (0..whole).map(move |k| k.reverse_bits() >> (usize::BITS - whole.trailing_zeros())).filter(move |&k| k < count)
}
