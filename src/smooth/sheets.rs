//! Takes the roughness of the voxels out of mid-surfaces, and out of their thickness.

use nalgebra::Vector2;

use super::image::FURTHER_SMOOTHING;
use super::quadrics::Rough;
use super::{folds, least};
use crate::Vec3;
use crate::estimate::rough_normals;
use crate::fem::Elements;
use crate::parallel::{pick, tabulate, update};
use crate::solve::NotConverged;
use crate::surface::{Cleaned, Surface, flag};
use crate::timing::stage;
use crate::volume::{Contour, Sheets};

/// The smoothing length in voxels, and in thicknesses where that is more.
const IN_VOXELS: f64 = 3.5;
const IN_THICKNESSES: f64 = 0.8;

/// That of the quadrics, in smoothing lengths. The errors are level from 3.3 to 4, and a tenth larger at 2.8.
const RADIUS: f64 = 3.7;

/// The width of the rim, in thicknesses and at most in edges. At 0.7, H is a fifth too large at a slanting rim.
const RIM: f64 = 1.4;
const RIM_EDGES: usize = 12;

/// Of averaging the thickness, which then stands for a patch about four voxels across.
const ROUNDS: usize = 8;

/// A column on the rim is partly outside its label, so it hardly counts.
const RIM_WEIGHT: f64 = 1e-3;

/// Like [`of_contour`](super::of_contour).
pub fn of_sheets(
    contour: &mut Contour,
    sheets: &mut Sheets,
    cleaned: Cleaned,
    length: Option<f64>,
) -> Result<f64, NotConverged> {
    let (surface, grid) = (&cleaned.surface, &contour.grid);
    let elements = stage("assembly", || Elements::new(surface));
    let of_voxels = (IN_VOXELS * grid.voxel_size()).max(least::IN_SLICES * grid.spacing().max());
    let row = |node: usize| surface.rows[node] as usize;
    let wanted = tabulate(surface.node_count(), |node| {
        length.map_or(of_voxels.max(IN_THICKNESSES * sheets.usual_thickness[row(node)]), |length| {
            length / FURTHER_SMOOTHING
        })
    });
    let lengths = least::unless_thin(&elements, &wanted)?;

    let (normals, columns) = (rough_normals(surface), pick(&sheets.thickness, &surface.rows));
    let radii = tabulate(lengths.len(), |node| RADIUS * lengths[node]);
    let trust = trust(surface, &pick(&sheets.usual_thickness, &surface.rows));
    let rough = Rough { elements: &elements, normals: &normals, radii: &radii, columns: &columns, trust: &trust };
    let mut moves = stage("fitting", || rough.onto_quadrics());
    stage("folds", || folds::prevent(surface, &cleaned.rows, &normals, &mut moves));
    let of_rows = cleaned.rows.means(Vec3::zeros(), |node| moves[node]);
    update(&mut contour.positions, |row, point| *point += of_rows[row]);

    let is_near_rim =
        |node: usize| surface.neighbours(node).any(|other| surface.flags[other as usize] & flag::BORDER != 0);
    let weighted = |node: usize| Vector2::new(columns[node], 1.0) * if is_near_rim(node) { RIM_WEIGHT } else { 1.0 };
    let means = elements.blur(tabulate(surface.node_count(), weighted), ROUNDS);
    sheets.thickness = cleaned.rows.means(f64::NAN, |node| means[node].x / means[node].y);

    let sizes = elements.local_sizes();
    contour.lengths = cleaned.rows.means(0.0, |node| FURTHER_SMOOTHING * lengths[node]);
    Ok(elements.mean(|node| lengths[node] / sizes[node]))
}

/// Near the rim the columns lean, and their middles are up to a voxel off. They count only where nothing else does.
fn trust(surface: &Surface, thickness: &[f64]) -> Vec<f64> {
    let on_border = |node: usize| if surface.flags[node] & flag::BORDER == 0 { f64::INFINITY } else { 0.0 };
    let from_border = (0..RIM_EDGES).fold(tabulate(thickness.len(), on_border), |distances, _| {
        tabulate(distances.len(), |node| {
            let by_way_of =
                |other: usize| distances[other] + (surface.positions[other] - surface.positions[node]).norm();
            surface.neighbours(node).map(|other| by_way_of(other as usize)).fold(distances[node], f64::min)
        })
    });
    tabulate(thickness.len(), |node| RIM_WEIGHT + (from_border[node] / (RIM * thickness[node])).min(1.0).powi(4))
}
