//! Which unknowns of a level are merged into one of the next.

use super::sparse::JaggedArray;
use crate::parallel;

/// With fewer neighbours than this, a group lies in a small piece or a narrow strip. No interpolation could tilt a
/// field across it, and sweeps are slow to do that, so its unknowns are handed down as they are, to the factor.
/// With 3, the fandisk takes up to three times the iterations.
const FEWEST_NEIGHBOURS: usize = 4;

/// Beside a group with this many, it is only at the rim of a wide piece. Handing those down too made the factor most of
/// the work on the long borders of membranes.
const INLAND: usize = 6;

pub struct Groups {
    /// The group of each vertex.
    pub of: Vec<u32>,
    pub members: JaggedArray<u32>,
    pub neighbours: JaggedArray<u32>,
}

impl Groups {
    /// The groups of `loose` vertices are handed down too.
    ///
    /// `None` if most of the graph is too narrow to coarsen, in which case its factor is cheap.
    pub fn new(graph: &JaggedArray<u32>, loose: &[u32]) -> Option<Self> {
        let (of, count) = aggregate(graph);
        let mut groups = Self::link(graph, of, count);
        let degree = |group: u32| groups.neighbours.get(group as usize).len();
        let is_at_rim = |around: &[u32]| around.len() > 1 && around.iter().any(|&other| degree(other) >= INLAND);
        let is_narrow = |around: &[u32]| around.len() < FEWEST_NEIGHBOURS && !is_at_rim(around);
        let mut is_narrow: Vec<bool> = (0..count).map(|group| is_narrow(groups.neighbours.get(group))).collect();
        loose.iter().for_each(|&vertex| is_narrow[groups.of[vertex as usize] as usize] = true);
        if is_narrow.contains(&true) {
            let (mut of, mut next) = (vec![0; graph.len()], 0);
            for (group, is_narrow) in is_narrow.into_iter().enumerate() {
                let members = groups.members.get(group);
                for together in members.chunks(if is_narrow { 1 } else { members.len() }) {
                    together.iter().for_each(|&member| of[member as usize] = next);
                    next += 1;
                }
            }
            groups = Self::link(graph, of, next as usize);
        }
        (4 * groups.members.len() <= 3 * graph.len()).then_some(groups)
    }

    fn link(graph: &JaggedArray<u32>, of: Vec<u32>, count: usize) -> Self {
        let members = JaggedArray::members(count, &of);
        let neighbours = JaggedArray::tabulate(count, |group, around| {
            let reached = members.get(group).iter().flat_map(|&member| graph.get(member as usize));
            around.extend(reached.map(|&other| of[other as usize]).filter(|&other| other as usize != group));
            around.sort_unstable();
            around.dedup();
        });
        Self { of, members, neighbours }
    }
}

/// The group of each vertex, and their number. Each starts as a whole ring, and leftover vertices join a neighbour's.
fn aggregate(graph: &JaggedArray<u32>) -> (Vec<u32>, usize) {
    const FREE: u32 = u32::MAX;
    let (mut rings, mut count) = (vec![FREE; graph.len()], 0);
    for vertex in 0..graph.len() {
        if rings[vertex] == FREE && graph.get(vertex).iter().all(|&other| rings[other as usize] == FREE) {
            rings[vertex] = count;
            graph.get(vertex).iter().for_each(|&other| rings[other as usize] = count);
            count += 1;
        }
    }
    let commonest = |vertex: usize| {
        let around = || graph.get(vertex).iter().map(|&other| rings[other as usize]).filter(|&ring| ring != FREE);
        // The limit keeps the hub of a large fan from taking quadratic time.
        around().take(16).max_by_key(|&ring| around().filter(|&other| other == ring).count()).unwrap_or(0)
    };
    (
        parallel::tabulate(graph.len(), |vertex| if rings[vertex] == FREE { commonest(vertex) } else { rings[vertex] }),
        count as usize,
    )
}
