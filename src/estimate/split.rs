//! Splits a large, noisy surface between the coarse level and the fine one.
//!
//! Where the smoothing spans several edges, the answer has no detail that clusters could not carry. The rest, such as
//! specks beside a scan, is solved again on an excerpt.

use super::excerpt::Excerpt;
use super::plan::Plan;
use crate::Vec3;
use crate::fem::{Clusters, Elements};
use crate::parallel::select;

/// A smaller surface is solved in half a second anyway.
const FEWEST_NODES: usize = 100_000;

/// In mesh sizes. Clusters are three apart, and at 1.4 the error of the normals is half as large again.
const LEAST_COARSE: f64 = 1.65;

/// Rings around the rest that are solved with it.
const MARGIN: usize = 10;

/// Beyond this share of the nodes, two systems take longer than one.
const LARGEST_EXCERPT: f64 = 0.4;

/// The clusters, if they can carry a field of this smoothing, in mesh sizes, and it pays.
pub fn clusters_for<'a>(elements: &'a Elements, rough: &[Vec3], smoothing: f64) -> Option<&'a Clusters> {
    (rough.len() >= FEWEST_NODES && smoothing >= LEAST_COARSE).then(|| elements.make_clusters(rough))?
}

/// Moves `plan` to the coarse level if that pays. Returns what is then left to the fine level, with its plan.
pub fn coarsen(elements: &Elements, rough: &[Vec3], plan: &mut Plan) -> Option<(Excerpt, Plan)> {
    let (count, lengths) = (rough.len(), plan.for_curvatures.as_ref()?);
    if count < FEWEST_NODES {
        return None;
    }
    let is_short = |node: usize| lengths.values[node] < LEAST_COARSE * plan.sizes[node];
    let (short, most) = (select(count, |node| is_short(node).then_some(node as u32)), LARGEST_EXCERPT * count as f64);
    let rest =
        if short.is_empty() { None } else { Some(Excerpt::around(elements.surface, short, MARGIN, most as usize)?) };
    elements.make_clusters(rough)?;
    let rest = rest.map(|excerpt| (plan.within(&excerpt), excerpt));
    plan.for_normals.is_coarse = true;
    rest.map(|(plan, excerpt)| (excerpt, plan))
}
