//! The order of the passes.

use super::distinct;
use super::draft::Draft;
use super::passes::{Passes, poor_faces, sides_by_length, terminal_edge};
use super::settings::Settings;
use crate::geometry::Bounds;
use crate::monitor::{self, Progress};
use crate::surface::Edge;

/// Coarsening ends with a round that collapses fewer edges than this share of the faces.
const SETTLED: f64 = 0.004;
/// While a round collapses more than this share, only poor faces are worth a move. That saves a quarter of the time.
const BUSY: f64 = 0.1;
/// Mending ends once this share of the faces is poor, which is well within the 1 % that is aimed for.
const FEW_POOR: f64 = 0.002;
/// Rounds of any one phase, at most. Each halves the long edges, or removes a good share of the short ones.
const ROUNDS: usize = 60;
/// Times that mending and coarsening take turns, at most.
const CYCLES: usize = 3;
/// After a repair, the edits around it keep this much nearer.
const TIGHTENING: f32 = 0.85;
/// Passes of flips in a round, at most.
const FLIPS: usize = 4;
/// A face thinner than this share of the tolerance is left as it is, or a cusp would be split without end.
const THIN: f64 = 0.25;
/// For that, the tolerance counts as at most this share of the diagonal. Otherwise raising it would leave slivers on
/// each narrow chamfer.
const DETAIL: f64 = 1e-3;

pub struct Schedule<'a> {
    pub draft: Draft<'a>,
    passes: Passes,
    max_faces: usize,
    /// The most that the tolerance counts as in telling thin faces.
    detail: f64,
}

impl<'a> Schedule<'a> {
    /// Edits a draft until it is finished.
    pub fn run(draft: Draft<'a>, settings: &Settings) -> Self {
        let diagonal = Bounds::of(&draft.reference.positions).size().norm();
        let detail = if settings.budget.is_none() { DETAIL * diagonal } else { f64::INFINITY };
        let mut schedule = Self { draft, passes: Passes::default(), max_faces: settings.max_faces, detail };
        match settings.budget {
            None => schedule.settle(0),
            Some((faces, _)) => schedule.spend(faces, settings.tolerance, diagonal),
        }
        schedule
    }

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
        // Lifting a vertex can take an edge just past the limit.
        self.shorten();
    }

    /// Reaches a number of faces, by splitting the longest edges or by raising the tolerance as far as `loosest`.
    fn spend(&mut self, budget: usize, loosest: f64, diagonal: f64) {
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
            let is_stuck = self.faces() >= before && self.draft.tolerance > diagonal / 10.0;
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
            self.shape_for(collapsed as f64 > BUSY * self.faces() as f64);
            if collapsed as f64 <= SETTLED * self.faces() as f64 {
                break;
            }
        }
    }

    fn shape(&mut self) {
        self.shape_for(false);
    }

    fn shape_for(&mut self, poor_only: bool) {
        for _ in 0..FLIPS {
            if self.passes.flip(&mut self.draft) as f64 <= 5.0 * SETTLED * self.faces() as f64 {
                break;
            }
        }
        self.passes.relax(&mut self.draft, poor_only);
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
            let poor = poor_faces(&self.draft, THIN * self.detail.min(self.draft.tolerance).min(self.draft.max_edge));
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

    /// Moves the vertices of some faces nearer to the input, after splitting the faces if `splits`.
    pub fn repair(&mut self, faults: &[u32], splits: bool) {
        let vertices = distinct(faults.iter().flat_map(|&face| self.draft.mesh.triangle(face)).collect());
        vertices.iter().for_each(|&vertex| self.draft.allowances[vertex as usize] *= TIGHTENING);
        self.draft.due.fill(0);
        if splits {
            self.split(faults.iter().map(|&face| sides_by_length(&self.draft, face)[2]).collect(), true);
        }
        self.passes.refit(&mut self.draft, &vertices);
        if splits {
            self.shape();
        }
        self.shorten();
    }
}
