//! What every level needs of the input, and the making of the next level from a split.

use std::mem::take;

use super::leaves::Forest;
use super::lines::Lines;
use super::normals::{Normals, Settling};
use super::split::Split;
use super::{Level, Settings, fairing, inherit};
use crate::Vec3;
use crate::geometry::Triangle;
use crate::parallel::tabulate;
use crate::solve::NotConverged;
use crate::surface::{Patches, Surface, flag};
use crate::timing::stage;

pub struct Input<'a> {
    /// Its faces, as rows.
    pub roots: Vec<[u32; 3]>,
    rows: usize,
    tip_rows: Vec<u32>,
    patches: Patches,
    normals: Normals,
    settling: Settling,
    settings: &'a Settings,
}

impl<'a> Input<'a> {
    /// Returns the first level too.
    pub fn new(
        points: Vec<Vec3>,
        surface: Surface,
        lines: &Lines,
        settings: &'a Settings,
    ) -> Result<(Self, Level), NotConverged> {
        let (roots, rows, tip_rows) = (surface.row_triangles(), points.len(), tip_rows(&surface));
        let (normals, first) = Normals::new(&surface, settings)?;
        let patches = surface.patches.clone();
        let level = Level::new(points, surface, first, lines, settings, Vec::new());
        Ok((
            Self { roots, rows, tip_rows, patches, normals, settling: Settling::new(&level, settings), settings },
            level,
        ))
    }

    /// Takes the points of `level`, which include the split's. A step that brought little may have inherited normals
    /// that no surface fits, so after such a setback they are estimated anew.
    pub fn next_level(
        &self,
        (level, forest): (&mut Level, &Forest),
        Split { leaves, halved, .. }: Split,
        lines: &mut Lines,
        after_setback: bool,
    ) -> Result<(Level, Forest), NotConverged> {
        let mut points = take(&mut level.points);
        let finer = stage("splitting", || Forest::close(leaves, &points));
        let mut surface =
            stage("linking", || Surface::with_features(&points, finer.triangles(), &finer.creases(), &self.tip_rows));
        surface.patches = self.patches.handed_down(surface.face_count(), |face| finer.root(face));
        lines.follow(&surface);

        let is_settled = self.settling.at_nodes(level, &surface, &finer);
        let inherits = if after_setback { &vec![false; is_settled.len()] } else { &is_settled };
        let normals = surface.exact_normals(|| {
            self.normals.of(&surface, &finer, inherits, || {
                stage("inheriting", || inherit::normals((level, forest), &halved, &surface, &finer, points.len()))
            })
        })?;
        if self.settings.allows_fairing() && !self.patches.cover_all() && is_settled.contains(&false) {
            let is_new = |node: usize| surface.rows[node] as usize >= self.rows;
            let is_free = tabulate(is_settled.len(), |node| {
                !is_settled[node] && surface.flags[node] == 0 && is_new(node) && !surface.is_on_patch(node)
            });
            let root_normal = |face: usize| Triangle::of(&points, self.roots[finer.root(face)]).normal();
            stage("fairing", || fairing::fair(&mut surface, &normals, &is_free, root_normal));
            surface.place_rows(&mut points);
        }
        Ok((Level::new(points, surface, normals, lines, self.settings, level.steps.clone()), finer))
    }
}

fn tip_rows(surface: &Surface) -> Vec<u32> {
    let tips = surface.flags.iter().zip(&surface.rows).filter(|(flags, _)| *flags & flag::TIP != 0);
    let mut rows: Vec<u32> = tips.map(|(_, &row)| row).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
