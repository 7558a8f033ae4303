//! The order of the passes.

use super::certificate::Certificate;
use super::draft::Draft;
use super::outcome::Remeshing;
use super::passes::{Passes, poor_faces, sides_by_length, terminal_edge};
use super::reference::Reference;
use crate::geometry::Bounds;
use crate::monitor::{self, Progress};
use crate::surface::Edge;
use crate::timing::stage;

/// Coarsening ends with a round that collapses fewer edges than this share of the faces.
const SETTLED: f64 = 0.004;
/// Mending ends once this share of the faces is poor, which is well within the 1 % that is aimed for.
const FEW_POOR: f64 = 0.002;
/// Rounds of any one phase, at most. Each halves the long edges, or removes a good share of the short ones.
const ROUNDS: usize = 60;
/// Times that mending and coarsening take turns, at most.
const CYCLES: usize = 3;
/// Times that the faces which fail the proof are refined, at most.
const REPAIRS: usize = 5;
/// Each time, the edits around them keep this much nearer.
const TIGHTENING: f32 = 0.85;

/// Fresh starts, at most, each with the input frozen where the last one failed.
const RESTARTS: usize = 3;
/// Passes of flips in a round, at most.
const FLIPS: usize = 4;

pub struct Settings {
    pub tolerance: f64,
    /// Infinite if there is no limit.
    pub max_edge: f64,
    pub max_faces: usize,
    /// The faces to aim for, with a first guess at their tolerance. `tolerance` then only bounds that.
    pub budget: Option<(usize, f64)>,
}

struct Schedule<'a> {
    draft: Draft<'a>,
    passes: Passes,
    max_faces: usize,
}

impl Settings {
    pub fn first_tolerance(&self) -> f64 {
        self.budget.map_or(self.tolerance, |(_, guess)| guess.min(self.tolerance))
    }
}

pub fn remesh(reference: &Reference, settings: &Settings) -> Remeshing {
    let (mut certificate, mut frozen) = (stage("proving", || Certificate::new(reference)), Vec::new());
    let mut restarts = 0;
    loop {
        let mut draft = stage("features", || Draft::new(reference, settings.first_tolerance(), settings.max_edge));
        frozen.iter().for_each(|&vertex: &u32| draft.allowances[vertex as usize] = 0.0);
        let mut schedule = Schedule { draft, passes: Passes::default(), max_faces: settings.max_faces };
        stage("editing", || match settings.budget {
            None => schedule.settle(0),
            Some((faces, _)) => schedule.spend(faces, settings.tolerance),
        });
        let faults = schedule.prove(&mut certificate, settings.tolerance);
        if faults.is_empty() || restarts == RESTARTS {
            return stage("rows", || Remeshing::new(&schedule.draft, certificate.distance()));
        }
        frozen.extend(certificate.vertices_near(&schedule.draft.mesh, &faults));
        restarts += 1;
    }
}

impl Schedule<'_> {
    fn faces(&self) -> usize {
        self.draft.mesh.face_count()
    }

    /// Makes the mesh as lean and as well shaped as the tolerance allows, with no fewer faces than `fewest`.
    fn settle(&mut self, fewest: usize) {
        self.coarsen(fewest);
        self.shorten();
        for _ in 0..CYCLES {
            if !self.mend() {
                break;
            }
            self.coarsen(fewest);
        }
    }

    /// Reaches a number of faces, by splitting the longest edges or by raising the tolerance as far as `loosest`.
    fn spend(&mut self, budget: usize, loosest: f64) {
        for _ in 0..ROUNDS {
            let Some(missing @ 2..) = budget.checked_sub(self.faces()) else { break };
            let mesh = &self.draft.mesh;
            let mut edges: Vec<Edge> = mesh.faces().map(|face| sides_by_length(&self.draft, face)[2]).collect();
            edges.sort_by(|&a, &b| mesh.squared_length(b).total_cmp(&mesh.squared_length(a)));
            edges.truncate((missing / 2).min(edges.len().div_ceil(2)));
            self.passes.split(&mut self.draft, edges, false);
            self.shape();
        }
        for _ in 0..ROUNDS {
            let before = self.faces();
            self.settle(budget);
            let diameter = Bounds::of(&self.draft.reference.positions).extent();
            let is_stuck = self.faces() >= before && self.draft.tolerance > diameter / 10.0;
            if self.faces() <= budget || self.draft.tolerance >= loosest || is_stuck {
                break;
            }
            let excess = self.faces() as f64 / budget as f64;
            self.draft.tolerance = (self.draft.tolerance * excess.clamp(1.1, 2.0)).min(loosest);
            self.draft.mesh.faces().collect::<Vec<_>>().into_iter().for_each(|face| self.draft.wake(face));
        }
    }

    fn coarsen(&mut self, fewest: usize) {
        for _ in 0..ROUNDS {
            let collapsed = self.passes.collapse(&mut self.draft, fewest);
            self.shape();
            if collapsed as f64 <= SETTLED * self.faces() as f64 {
                break;
            }
        }
    }

    fn shape(&mut self) {
        for _ in 0..FLIPS {
            if self.passes.flip(&mut self.draft) as f64 <= 5.0 * SETTLED * self.faces() as f64 {
                break;
            }
        }
        self.passes.relax(&mut self.draft);
        monitor::announce(Progress::Remeshed { faces: self.faces() });
    }

    /// Splits edges until none is longer than allowed.
    fn shorten(&mut self) {
        for _ in 0..ROUNDS {
            let draft = &self.draft;
            let longest = draft.mesh.faces().map(|face| sides_by_length(draft, face)[2]);
            let long: Vec<Edge> =
                longest.filter(|&edge| draft.mesh.squared_length(edge).sqrt() > draft.max_edge).collect();
            if self.split(long, false) == 0 {
                break;
            }
            self.shape();
        }
    }

    /// Splits around poor faces until few are left. Returns whether there was anything to do.
    fn mend(&mut self) -> bool {
        for round in 0..ROUNDS {
            let poor = poor_faces(&self.draft);
            let edges = poor.iter().map(|&face| terminal_edge(&self.draft, face)).collect();
            if poor.len() as f64 <= FEW_POOR * self.faces() as f64 || self.split(edges, false) == 0 {
                return round > 0;
            }
            self.shape();
            self.shape();
        }
        true
    }

    fn split(&mut self, mut edges: Vec<Edge>, force: bool) -> usize {
        edges.truncate(self.max_faces.saturating_sub(self.faces()) / 2);
        self.passes.split(&mut self.draft, edges, force)
    }

    /// Bounds the distance, and repairs the faces that are further away than `tolerance`. Returns those that are left.
    fn prove(&mut self, certificate: &mut Certificate, tolerance: f64) -> Vec<u32> {
        // Without a tolerance there is nothing to repair, and the draft's own sets only the scale of the bound.
        let scale = if tolerance.is_finite() { tolerance } else { self.draft.tolerance };
        let mut faults = stage("proving", || certificate.update(&self.draft.mesh, scale));
        for repair in 0..REPAIRS {
            if faults.is_empty() || tolerance.is_infinite() {
                return Vec::new();
            }
            stage("editing", || self.repair(&faults, repair > 0));
            faults = stage("proving", || certificate.update(&self.draft.mesh, scale));
        }
        faults
    }

    /// Moving the vertices of faces that are too far away is nearly always enough. Otherwise they are split.
    fn repair(&mut self, faults: &[u32], splits: bool) {
        let mut vertices: Vec<u32> = faults.iter().flat_map(|&face| self.draft.mesh.triangle(face)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices.iter().for_each(|&vertex| self.draft.allowances[vertex as usize] *= TIGHTENING);
        self.draft.due.fill(0);
        if splits {
            self.split(faults.iter().map(|&face| sides_by_length(&self.draft, face)[2]).collect(), true);
        }
        self.passes.refit(&mut self.draft, &vertices);
        if splits {
            self.shape();
        }
    }
}
