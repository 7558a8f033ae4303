//! Runs an estimator on the walls of a tissue, a [`Batch`] at a time.

use crate::Vec3;
use crate::estimate::{Curvatures, Effort};
use crate::parallel::{self, pick};
use crate::smooth::Batch;
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

/// Batches that are worked on at once. All of them would double the memory of the result.
const AT_ONCE: usize = 64;

/// `estimate` must treat each piece by itself, with the smoothing that the surface knows.
pub fn curvatures_in_batches(
    surface: &Surface,
    estimate: impl Fn(&Surface) -> Result<Curvatures, NotConverged> + Sync,
) -> Result<Curvatures, NotConverged> {
    let batches = Batch::all(surface);
    if batches.len() < 2 {
        return estimate(surface);
    }
    let (mut all, mut smoothing) = (Curvatures::default(), 0.0);
    for some in batches.chunks(AT_ONCE) {
        let solve = |batch: &Batch| {
            let part = batch.surface(surface);
            estimate(&part).map(|found| (found, pick(&batch.nodes, &part.rows)))
        };
        for found in stage("solving", || parallel::map(some, solve)) {
            let (found, nodes) = found?;
            let count = surface.node_count();
            put(&found.normals, &nodes, &mut all.normals, count);
            put(&found.mean, &nodes, &mut all.mean, count);
            let scalars = [
                (&found.gauss, &mut all.gauss),
                (&found.areas, &mut all.areas),
                (&found.mean_errors, &mut all.mean_errors),
            ];
            for (values, field) in scalars {
                values.iter().for_each(|values| put(values, &nodes, field.get_or_insert_default(), count));
            }
            found
                .directions
                .iter()
                .for_each(|values| put::<Vec3>(values, &nodes, all.directions.get_or_insert_default(), count));
            smoothing += found.effort.smoothing.unwrap_or(0.0) * nodes.len() as f64 / count as f64;
            all.effort.doubt = all.effort.doubt.or(found.effort.doubt);
            all.effort.iterations = all.effort.iterations.max(found.effort.iterations);
        }
    }
    Ok(Curvatures { effort: Effort { smoothing: Some(smoothing), ..all.effort }, ..all })
}

fn put<T: Copy + Default>(values: &[T], nodes: &[u32], field: &mut Vec<T>, count: usize) {
    field.resize(count, T::default());
    nodes.iter().zip(values).for_each(|(&node, &value)| field[node as usize] = value);
}
