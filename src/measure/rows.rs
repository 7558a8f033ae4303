//! Carries normals and curvatures from the nodes to the rows of a file, where the sides of a crease become one.

use super::faces::Faces;
use super::{Fields, Quantity, Site};
use crate::Vec3;
use crate::estimate::Curvatures;
use crate::geometry::{reject, unit};
use crate::mesh::Mesh;
use crate::parallel::tabulate;
use crate::surface::{Cleaned, Rows};

impl Fields {
    /// Whichever of the normals, areas and flags are `wanted`, at the vertices. `normals` are at the nodes.
    pub(crate) fn of_normals(cleaned: &Cleaned, normals: &[Vec3], wanted: &[Quantity]) -> Self {
        let Cleaned { surface, rows, .. } = cleaned;
        let areas = || {
            let masses = surface.masses();
            tabulate(rows.len(), |row| rows.nodes(row).fold(0.0, |area, node| area + masses[node]))
        };
        Self {
            normals: wanted.contains(&Quantity::Normal).then(|| bytemuck::cast_vec(rows.normals(normals))),
            area: wanted.contains(&Quantity::Area).then(areas),
            flags: wanted.contains(&Quantity::Flags).then(|| rows.flags(surface)),
            ..Self::default()
        }
    }

    /// Those of the `wanted` quantities that the estimator found.
    pub(crate) fn of_curvatures(
        mesh: &Mesh,
        cleaned: &Cleaned,
        (found, follows_patches): (&Curvatures, bool),
        at: Site,
        wanted: &[Quantity],
    ) -> Self {
        match at {
            Site::Vertices => {
                let Self { normals, area, flags, .. } = Self::of_normals(cleaned, &found.normals, wanted);
                Self { normals, area, flags, ..at_rows(&cleaned.rows, found, wanted) }
            }
            Site::Faces => at_faces(Faces::new(mesh, cleaned, follows_patches), found, wanted),
        }
    }
}

fn at_faces(faces: Faces, at_nodes: &Curvatures, wanted: &[Quantity]) -> Fields {
    let rows = faces.rows();
    let curvatures = faces.curvatures(at_nodes);
    Fields {
        normals: wanted.contains(&Quantity::Normal).then(|| bytemuck::cast_vec(rows.normals(&curvatures.normals))),
        flags: wanted.contains(&Quantity::Flags).then(|| faces.flags()),
        area: wanted.contains(&Quantity::Area).then_some(faces.areas),
        ..at_rows(&rows, &curvatures, wanted)
    }
}

fn at_rows(rows: &Rows, curvatures: &Curvatures, wanted: &[Quantity]) -> Fields {
    let scalar = |quantity: Quantity| {
        quantity.at(curvatures, 0).filter(|_| wanted.contains(&quantity))?;
        // Rows visit the nodes out of order, which is cheapest when there is nothing left to compute.
        let values = tabulate(curvatures.mean.len(), |node| quantity.at(curvatures, node).unwrap_or(f64::NAN));
        Some(rows.means(f64::NAN, |node| values[node]))
    };
    let direction = |quantity: Quantity| {
        let firsts = curvatures.directions.as_ref().filter(|_| wanted.contains(&quantity))?;
        Some(bytemuck::cast_vec(directions(rows, curvatures, firsts, quantity)))
    };
    let vectors = || bytemuck::cast_vec(rows.means(Vec3::repeat(f64::NAN), |node| curvatures.vector(node)));
    Fields {
        mean_curvature: scalar(Quantity::Mean),
        gauss_curvature: scalar(Quantity::Gauss),
        k1: scalar(Quantity::K1),
        k2: scalar(Quantity::K2),
        d1: direction(Quantity::D1),
        d2: direction(Quantity::D2),
        shape_index: scalar(Quantity::ShapeIndex),
        curvedness: scalar(Quantity::Curvedness),
        h: wanted.contains(&Quantity::Vector).then(vectors),
        mean_curvature_error: scalar(Quantity::MeanError),
        ..Fields::default()
    }
}

/// On a crease, the most curved side decides, and its frame is turned into the row's tangent plane.
fn directions(rows: &Rows, curvatures: &Curvatures, firsts: &[Vec3], quantity: Quantity) -> Vec<Vec3> {
    let normals = rows.normals(&curvatures.normals);
    let direction = |row: usize| {
        let normal = normals[row];
        let most_curved =
            rows.nodes(row).max_by(|&a, &b| curvatures.mean[a].abs().total_cmp(&curvatures.mean[b].abs()));
        let Some(node) = most_curved else { return normal };
        let mut first = reject(firsts[node], &normal);
        if first.norm_squared() < 1e-6 {
            first = normal.cross(&curvatures.normals[node].cross(&firsts[node]));
        }
        if quantity == Quantity::D1 { unit(first) } else { normal.cross(&unit(first)) }
    };
    tabulate(rows.len(), direction)
}
