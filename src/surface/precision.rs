//! Notices coordinates that were rounded too coarsely for the edges between them.

use super::complex::Complex;
use super::edges::HalfEdge;
use crate::doubt::{Doubt, Topic};
use crate::message::setting;

/// Edges that stand for the mesh.
const SAMPLE: usize = 1000;

/// Rounding to this share of an edge is noise of 1.5 %, which more than doubles the error of H on exact vertices.
const COARSE: f64 = 0.05;

/// Voxels and grids have coordinates on a lattice too, but their edges span no more than this many of its steps.
const LATTICE: f64 = 2.5;

pub fn doubt(complex: &Complex) -> Option<Doubt> {
    let faces = (0..complex.triangles.len()).step_by((complex.triangles.len() / SAMPLE) | 1);
    let sides: Vec<HalfEdge> = faces.map(|face| HalfEdge::new(face, face % 3)).collect();
    let edge = median(sides.iter().map(|&side| complex.vector(side).norm()).collect())?;
    let of_axis = |axis: usize| {
        let mut values: Vec<f64> =
            sides.iter().map(|&side| complex.positions[complex.origin(side) as usize][axis]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let step = median(values.array_windows().map(|[low, high]| high - low).collect())?;
        let middle = values[values.len() / 2].abs() as f32;
        let is_single = values.iter().all(|&value| f64::from(value as f32) == value);
        let spans = sides.iter().map(|&side| complex.vector(side)[axis].abs()).filter(|&span| span > 0.0);
        let cause = if is_single && step <= f64::from(middle.next_up() - middle) {
            "32-bit numbers far from the origin"
        } else if is_decimal_place(step, &values) && median(spans.collect())? > LATTICE * step {
            "too few digits"
        } else {
            return None;
        };
        (step > COARSE * edge).then_some((step, cause))
    };
    let (step, cause) = (0..3).filter_map(of_axis).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let share = 100.0 * step / edge;
    let taken =
        format!("the coordinates have {cause}, and are rounded to {share:.0} % of an edge; that counts as noise");
    Some(Doubt::new(Topic::Precision, taken, "they are exact", setting("smoothing").to(0.42)))
}

/// Whether a step is a power of ten, and the values are multiples of it, as far as single precision tells.
fn is_decimal_place(step: f64, values: &[f64]) -> bool {
    let place = 10f64.powf(step.log10().round());
    let is_whole = |count: f64| (count - count.round()).abs() < 0.01;
    (step / place - 1.0).abs() < 0.01 && values.iter().all(|value| is_whole(value / place))
}

/// There is none of fewer than ten values, which could be round by design.
fn median(values: Vec<f64>) -> Option<f64> {
    (values.len() >= 10).then(|| crate::percentiles::median(values))
}
