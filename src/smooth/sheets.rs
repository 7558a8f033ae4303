//! Takes the roughness of the voxels out of mid-surfaces, and out of their thickness.

use nalgebra::Vector2;

use super::{least, smooth};
use crate::estimate::Smoothing;
use crate::fem::Elements;
use crate::parallel::tabulate;
use crate::solve::NotConverged;
use crate::surface::{Cleaned, flag};
use crate::timing::stage;
use crate::volume::{Contour, Sheets};

/// The smoothing length in voxels, and in thicknesses where that is more. At 4.5 voxels, H gains a little and the
/// position loses as much.
const IN_VOXELS: f64 = 3.5;
const IN_THICKNESSES: f64 = 0.8;

/// Of averaging the thickness, which then stands for a patch about four voxels across.
const ROUNDS: usize = 8;

/// A column on the rim is partly outside its label, so its length hardly counts.
const RIM_WEIGHT: f64 = 1e-3;

/// Like [`of_contour`](super::of_contour).
pub fn of_sheets(
    contour: &mut Contour,
    sheets: &mut Sheets,
    mut cleaned: Cleaned,
    length: Option<f64>,
) -> Result<f64, NotConverged> {
    let (surface, sides) = (&cleaned.surface, contour.grid.spacing());
    let elements = stage("assembly", || Elements::new(surface));
    let of_voxels = (IN_VOXELS * sides.product().cbrt()).max(least::IN_SLICES * sides.max());
    let row = |node: usize| surface.rows[node] as usize;
    let wanted = tabulate(surface.node_count(), |node| {
        length.unwrap_or(of_voxels.max(IN_THICKNESSES * sheets.usual_thickness[row(node)]))
    });
    let lengths = least::unless_thin(&elements, &wanted)?;

    let is_near_rim =
        |node: usize| surface.neighbours(node).any(|other| surface.flags[other as usize] & flag::BORDER != 0);
    let weighted =
        |node| Vector2::new(sheets.thickness[row(node)], 1.0) * if is_near_rim(node) { RIM_WEIGHT } else { 1.0 };
    let means = elements.blur(tabulate(surface.node_count(), weighted), ROUNDS);
    sheets.thickness = cleaned.rows.means(f64::NAN, |node| means[node].x / means[node].y);
    drop(elements);

    cleaned.surface.known_smoothing = Some(lengths);
    let moves = smooth(&cleaned, Smoothing::Auto)?;
    moves.apply(&cleaned, &mut contour.positions);
    contour.lengths = cleaned.rows.means(0.0, |node| moves.lengths[node]);
    Ok(moves.effort.smoothing.unwrap_or(0.0))
}
