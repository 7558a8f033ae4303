//! One surface through the middle of each thin label.
//!
//! Diffusion through the label's own voxels gives each a plane that lies roughly in the middle, so two sheets that run
//! side by side never mix. Marching cubes contours the height above those planes. Each vertex then moves to the middle
//! of the column of label along its normal, which has no bias where the sheet bends, and the surface is trimmed where
//! the columns end. It is still as rough as the voxels; `smooth` takes that out.

mod band;
mod border;
mod columns;
mod contour;
mod planes;
#[cfg(test)]
mod tests;
mod trim;

use std::collections::BTreeMap;

use super::grid::Grid;
use super::{Contour, Inside, NoSurface, Volume};
use crate::Vec3;
use crate::parallel;
use band::{Band, Index};
use planes::Planes;

/// A label is solid if more than this share of its voxels is in no single sheet.
const SOLID: f64 = 0.5;

/// What mid-surfaces have beyond their vertices and faces.
#[derive(Default)]
pub struct Sheets {
    /// At each vertex, the length of the label along the normal.
    pub thickness: Vec<f64>,
    /// At each vertex, the mean thickness of its label.
    pub usual_thickness: Vec<f64>,
    /// At each vertex, whether the label branches there, or is too thick or too narrow to be a sheet.
    pub is_doubtful: Vec<bool>,
    /// The labels that are no sheets, and have no surface.
    pub solid: Vec<i64>,
    /// The others, each with the share of its voxels that are in doubtful places.
    pub doubtful_shares: Vec<(i64, f64)>,
}

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    thickness: f64,
    /// Above 0 where the label is, and below it beyond the rim.
    cover: f64,
    is_doubtful: bool,
}

#[derive(Default)]
struct Sheet {
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
}

impl Volume {
    pub(super) fn mid_surfaces(&self, inside: &Inside) -> Result<Contour, NoSurface> {
        let level = inside.level();
        let of_label = |(label, voxels): (i64, Vec<Index>)| {
            let band = Band::around(voxels);
            let planes = Planes::new(&band, self.axes, self.size());
            let mut sheet = if planes.doubtful_share > SOLID { Sheet::default() } else { contour::of(&band, &planes) };
            columns::centre(&mut sheet, &band, &planes, self.size());
            (label, trim::finished(sheet, planes.thickness), planes.thickness, planes.doubtful_share)
        };
        let (mut all, mut labels, mut sheets) = (Contour::default(), Vec::new(), Sheets::default());
        // One label at a time, since each takes all threads and much memory.
        for (label, sheet, thickness, doubtful_share) in self.voxels_by_label(inside).into_iter().map(of_label) {
            if sheet.triangles.is_empty() {
                sheets.solid.push(label);
                continue;
            }
            let first = all.positions.len() as u32;
            all.triangles.extend(sheet.triangles.iter().map(|corners| corners.map(|corner| first + corner)));
            all.positions.extend(sheet.vertices.iter().map(|vertex| self.origin + vertex.position));
            sheets.thickness.extend(sheet.vertices.iter().map(|vertex| vertex.thickness));
            sheets.is_doubtful.extend(sheet.vertices.iter().map(|vertex| vertex.is_doubtful));
            sheets.usual_thickness.resize(all.positions.len(), thickness);
            sheets.doubtful_shares.push((label, doubtful_share));
            labels.resize(all.positions.len(), label);
        }
        if all.triangles.is_empty() && !sheets.solid.is_empty() {
            return Err(NoSurface::NoSheet);
        }
        let names = if level.is_none() { self.names_of(&labels) } else { BTreeMap::new() };
        let labels = level.is_none().then_some(labels);
        Ok(Contour { names, labels, level, grid: Grid::of(self), sheets: Some(sheets), ..all })
    }

    /// Each list has z running slowest. What is beyond a level is label 1.
    fn voxels_by_label(&self, inside: &Inside) -> BTreeMap<i64, Vec<Index>> {
        let ([width, height, depth], mut all) = (self.size(), BTreeMap::<i64, Vec<Index>>::new());
        for layer in 0..self.layers_for(inside) {
            let (wanted, label_of) = (self.in_layer(inside, layer), self.labels_of_values(layer));
            let of_slice = |z: usize| {
                let (mut values, mut row, mut runs) = (vec![0.0; width], vec![0; width], Vec::new());
                for y in 0..height {
                    self.read_objects(layer, &wanted, [y, z], &mut values, &mut row);
                    let mut x = 0;
                    for run in row.chunk_by(|a, b| a == b) {
                        runs.extend((run[0] != 0 && wanted.wants(run[0])).then_some((run[0], [x, y, z], run.len())));
                        x += run.len();
                    }
                }
                runs
            };
            for (value, [x, y, z], length) in parallel::map(0..depth, of_slice).into_iter().flatten() {
                let voxels = all.entry(if inside.level().is_some() { 1 } else { label_of(value) }).or_default();
                voxels.extend((x..x + length).map(|x| Index::new(x as i32, y as i32, z as i32)));
            }
        }
        all
    }
}
