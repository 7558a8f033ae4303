//! Passes of one kind of edit over the whole draft.
//!
//! Edits are taken in batches in which none changes what another reads. A batch is judged on all threads and applied
//! in order, so the result does not depend on their number.

use std::sync::{Mutex, PoisonError};

use super::curves::Role;
use super::distinct;
use super::draft::{Draft, Edit, due};
use super::edits::{Editor, flip_helps};
use super::fan::{Fan, quality};
use super::overlay::Overlay;
use crate::geometry::Triangle;
use crate::parallel;
use crate::surface::Edge;

/// Sites that a batch is chosen from: few enough to stay in cache.
const WINDOW: usize = 4096;
/// Edits in a task.
const TASK: usize = 24;
/// The sine of 26°. Faces with a smaller angle are split if nothing else mends them.
const POOR: f64 = 0.4384;

/// What a pass keeps for the next.
#[derive(Default)]
pub struct Passes {
    overlays: Mutex<Vec<Overlay>>,
    /// For each vertex, the last batch with a site at it or next to it, and the last that edited it.
    claims: Vec<[u32; 2]>,
    batch: u32,
}

type Propose<'a> = &'a (dyn Fn(&mut Editor, Edge) -> Option<Edit> + Sync);

impl Passes {
    /// Collapses short edges first, at most one at each vertex, until `fewest` faces are left. Returns how many.
    pub fn collapse(&mut self, draft: &mut Draft, fewest: usize) -> usize {
        let edges = draft.take_due(due::COLLAPSE, |draft, vertex, found| {
            let mut shortest = [(f64::INFINITY, vertex); 2];
            for end in draft.mesh.ring(vertex) {
                let own = (draft.mesh.squared_length([vertex, end]), end);
                if own < shortest[1] && own != shortest[0] {
                    shortest = if own < shortest[0] { [own, shortest[0]] } else { [shortest[0], own] };
                }
            }
            let along = if let Role::OnCurve(neighbours) = draft.role(vertex) { neighbours } else { [vertex; 2] };
            let ends = shortest.into_iter().map(|own| own.1).chain(along).filter(|&end| end != vertex);
            found.extend(ends.map(|end| [vertex.min(end), vertex.max(end)]));
        });
        // Blocks of vertices take turns, since they are near each other in memory.
        let key = |&edge: &Edge| (edge[0] / 1024, (draft.mesh.squared_length(edge) as f32).to_bits(), edge);
        let edges: Vec<Edge> = distinct(edges.iter().map(key).collect()).into_iter().map(|key| key.2).collect();
        self.run(draft, &edges, true, fewest, &|editor, edge| editor.collapse(edge))
    }

    pub fn flip(&mut self, draft: &mut Draft) -> usize {
        let edges = draft.take_due(due::FLIP, |draft, vertex, found| {
            let ends = draft.mesh.star(vertex).iter().map(|&face| draft.mesh.rim(face, vertex)[0]);
            let own = ends.filter(|&end| vertex < end && draft.due[end as usize] & due::FLIP != 0);
            let hinges = own.filter_map(|end| draft.mesh.hinge([vertex, end]));
            found.extend(hinges.filter(|hinge| flip_helps(draft, hinge)).map(|hinge| hinge.edge));
        });
        self.run(draft, &edges, false, 0, &|editor, edge| editor.flip(edge))
    }

    pub fn relax(&mut self, draft: &mut Draft, poor_only: bool) -> usize {
        let vertices = draft.take_due(due::MOVE, |_, vertex, found| found.push([vertex; 2]));
        self.run(draft, &vertices, false, 0, &|editor, [vertex, _]| editor.relax(vertex, poor_only))
    }

    pub fn refit(&mut self, draft: &mut Draft, vertices: &[u32]) -> usize {
        let sites: Vec<Edge> = vertices.iter().map(|&vertex| [vertex; 2]).collect();
        self.run(draft, &sites, false, 0, &|editor, [vertex, _]| editor.refit(vertex))
    }

    pub fn split(&mut self, draft: &mut Draft, mut edges: Vec<Edge>, force: bool) -> usize {
        edges.iter_mut().for_each(|edge| edge.sort_unstable());
        self.run(draft, &distinct(edges), false, 0, &|editor, edge| editor.split(edge, force))
    }

    /// With `once`, a site is dropped if this pass has edited one of its vertices.
    fn run(&mut self, draft: &mut Draft, sites: &[Edge], once: bool, fewest: usize, propose: Propose) -> usize {
        let (first_batch, mut sites) = (self.batch + 1, sites.iter().copied());
        let (mut waiting, mut batch, mut made) = (Vec::new(), Vec::new(), 0);
        loop {
            waiting.extend(sites.by_ref().take(WINDOW - waiting.len()));
            if waiting.is_empty() || draft.mesh.face_count() <= fewest {
                return made;
            }
            self.batch += 1;
            self.claims.resize(draft.roles.len(), [0; 2]);
            batch.clear();
            waiting.retain(|&site| {
                let is_dropped = once && site.iter().any(|&vertex| self.claims[vertex as usize][1] >= first_batch);
                let is_taken = !is_dropped && self.claim(draft, site);
                batch.extend(is_taken.then_some(site));
                !is_dropped && !is_taken
            });
            for (site, edit) in self.judge(draft, &batch, propose).iter().flatten() {
                if draft.mesh.face_count() > fewest && draft.apply(edit) {
                    site.iter().for_each(|&vertex| self.claims[vertex as usize][1] = self.batch);
                    made += 1;
                }
            }
        }
    }

    /// Takes a site into the batch, unless it is next to one that is in it. An edit changes only the faces and the
    /// positions at its site.
    fn claim(&mut self, draft: &Draft, site: Edge) -> bool {
        if site.iter().any(|&vertex| self.claims[vertex as usize][0] == self.batch) {
            return false;
        }
        for &vertex in &site[usize::from(site[0] == site[1])..] {
            for &face in draft.mesh.star(vertex) {
                draft.mesh.triangle(face).into_iter().for_each(|near| self.claims[near as usize][0] = self.batch);
            }
        }
        true
    }

    fn judge(&self, draft: &Draft, batch: &[Edge], propose: Propose) -> Vec<Vec<(Edge, Edit)>> {
        let overlays = || self.overlays.lock().unwrap_or_else(PoisonError::into_inner);
        parallel::map(batch.chunks(TASK), |sites| {
            let idle = overlays().pop();
            let mut overlay = idle.unwrap_or_else(|| Overlay::new(draft.reference));
            let mut editor = Editor { draft, overlay: &mut overlay, fan: Fan::default() };
            let edits = sites.iter().filter_map(|&site| Some((site, propose(&mut editor, site)?))).collect();
            overlays().push(overlay);
            edits
        })
    }
}

/// A face's sides, the shortest first.
pub fn sides_by_length(draft: &Draft, face: u32) -> [Edge; 3] {
    let [a, b, c] = draft.mesh.triangle(face);
    let mut sides = [[a, b], [b, c], [c, a]];
    sides.sort_by(|&p, &q| draft.mesh.squared_length(p).total_cmp(&draft.mesh.squared_length(q)));
    sides
}

/// Whether a face's smallest angle lies between two features, where no mesh can do better.
pub fn is_wedged(draft: &Draft, face: u32) -> bool {
    sides_by_length(draft, face)[1..].iter().all(|&side| draft.is_feature(side))
}

/// The faces with a small angle that splitting can mend.
pub fn poor_faces(draft: &Draft, thinnest: f64) -> Vec<u32> {
    let is_frozen =
        |face: u32| draft.mesh.triangle(face).iter().any(|&vertex| draft.allowances[vertex as usize] == 0.0);
    let is_mendable = |face: u32| {
        let [shortest, _, longest] = sides_by_length(draft, face).map(|side| draft.mesh.squared_length(side).sqrt());
        // Between two curves, splitting cannot make a face higher than it is.
        let is_held = draft.mesh.triangle(face).iter().all(|&vertex| draft.role(vertex) != Role::Free);
        let width = if is_held { 2.0 * Triangle::new(draft.mesh.corners(face)).area() / longest } else { shortest };
        width > thinnest && !is_wedged(draft, face) && !is_frozen(face)
    };
    draft.mesh.faces().filter(|&face| quality(draft.mesh.corners(face)) < POOR && is_mendable(face)).collect()
}

/// Where the path from a face over ever longer sides ends. Splitting there first keeps angles from shrinking, after
/// Rivara, "New longest-edge algorithms for the refinement and/or improvement of unstructured triangulations" (1997).
pub fn terminal_edge(draft: &Draft, face: u32) -> Edge {
    let mut edge = sides_by_length(draft, face)[2];
    loop {
        let longest = draft.mesh.faces_on(edge).map(|(face, _)| sides_by_length(draft, face)[2]);
        let mut longer = longest.filter(|&side| draft.mesh.squared_length(side) > draft.mesh.squared_length(edge));
        match longer.next().filter(|_| !draft.is_feature(edge)) {
            Some(side) => edge = side,
            None => return edge,
        }
    }
}
