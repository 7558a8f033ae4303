//! Averages over wide neighbourhoods of a graph.

use wide::f32x4;

use crate::Vec3;
use crate::parallel::{sum, tabulate, update};
use crate::solve::JaggedArray;
use crate::surface::Surface;

/// The neighbours of each node.
pub fn graph(surface: &Surface) -> JaggedArray<u32> {
    JaggedArray::tabulate(surface.node_count(), |node, list| list.extend(surface.neighbours(node)))
}

/// Like [`super::Elements::blur`], for many rounds: each is a plain mean over a node and its ring, in single precision.
pub fn wide_means(
    graph: &JaggedArray<u32>,
    masses: &[f64],
    rounds: usize,
    value: impl Fn(usize) -> Vec3 + Sync,
) -> Vec<Vec3> {
    let per_unit = masses.len() as f64 / sum(masses.len(), |node| masses[node]);
    let weighted = |node: usize| (value(node).push(1.0) * (masses[node] * per_unit)).cast::<f32>();
    let mut totals = tabulate(graph.len(), |node| f32x4::from(weighted(node).data.0[0]));
    let mut next = totals.clone();
    for _ in 0..rounds {
        update(&mut next, |node, mean| {
            let ring = graph.get(node);
            let total = ring.iter().fold(totals[node], |total, &other| total + totals[other as usize]);
            *mean = total * (1.0 + ring.len() as f32).recip();
        });
        std::mem::swap(&mut totals, &mut next);
    }
    tabulate(totals.len(), |node| {
        let [x, y, z, weight] = totals[node].to_array().map(f64::from);
        Vec3::new(x, y, z) / weight
    })
}
