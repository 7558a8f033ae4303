//! `normals` and `curvature`.

use serde::Serialize;

use super::statistics::{Regions, Summary, summarise};
use super::{Column, Failure, Model, Outcome, arrays};
use crate::Vec3;
use crate::estimate::{CurvatureMethod, Curvatures, Effort, Extras, NormalsMethod};
use crate::geometry::{reject, unit};
use crate::mesh::Attribute;
use crate::parallel::tabulate;
use crate::surface::{Cleaned, Rows};
use crate::timing::stage;

pub struct NormalsJob<'a> {
    pub method: NormalsMethod,
    /// Of [`Column::WITHOUT_CURVATURE`], in order.
    pub columns: &'a [Column],
}

impl NormalsJob<'_> {
    /// `observe` sees the normals at the nodes.
    pub fn run(&self, model: Model, observe: impl FnOnce(&Cleaned, &[Vec3])) -> Result<Outcome<Effort>, Failure> {
        let normals = self.method.estimate(&model.cleaned.surface)?;
        observe(&model.cleaned, &normals.values);
        let (mesh, results) = stage("rows", || {
            let fields = self.columns.iter().filter(|&&column| column != Column::Normal);
            let fields = fields.map(|&column| model.mesh_field(column)).collect();
            model.finish(self.columns.contains(&Column::Normal).then_some(&normals.values), fields)
        });
        Ok(Outcome { mesh, results, details: normals.effort })
    }
}

pub struct CurvatureJob<'a> {
    pub method: CurvatureMethod,
    /// In order. Those that the method does not compute are left out.
    pub columns: &'a [Column],
    pub regions: Regions,
    /// Computes the principal directions even if no column holds them.
    pub directions: bool,
}

#[derive(Serialize)]
pub struct CurvatureDetails {
    #[serde(flatten)]
    pub effort: Effort,
    #[serde(flatten)]
    pub summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_component: Option<Vec<Summary>>,
}

impl CurvatureJob<'_> {
    /// `observe` sees the values at the nodes.
    pub fn run(
        &self,
        model: Model,
        observe: impl FnOnce(&Cleaned, &Curvatures),
    ) -> Result<Outcome<CurvatureDetails>, Failure> {
        let wants = |column| self.columns.contains(&column);
        let extras = Extras {
            directions: self.directions || wants(Column::D1) || wants(Column::D2),
            uncertainty: wants(Column::MeanError),
        };
        let curvatures = self.method.estimate(&model.cleaned.surface, extras)?;
        observe(&model.cleaned, &curvatures);
        let (summary, by_component) = stage("statistics", || summarise(&model.cleaned, &curvatures, self.regions));
        let (mesh, results) = stage("rows", || {
            let fields = self.columns.iter().filter_map(|&column| field(&model, &curvatures, column)).collect();
            model.finish(wants(Column::Normal).then_some(&curvatures.normals), fields)
        });
        Ok(Outcome {
            mesh,
            results,
            details: CurvatureDetails { effort: curvatures.effort.clone(), summary, by_component },
        })
    }
}

fn field(model: &Model, curvatures: &Curvatures, column: Column) -> Option<Attribute> {
    let rows = &model.cleaned.rows;
    let vectors = match column {
        Column::Normal => return None,
        Column::Area | Column::Flags => return Some(model.mesh_field(column)),
        Column::D1 | Column::D2 => directions(rows, curvatures, curvatures.directions.as_ref()?, column),
        Column::Vector => rows.means(Vec3::repeat(f64::NAN), |node| curvatures.vector(node)),
        _ => {
            column.at(curvatures, 0)?;
            let values = rows.means(f64::NAN, |node| column.at(curvatures, node).unwrap_or(f64::NAN));
            return Some(Attribute::scalar(column.name(), values));
        }
    };
    Some(Attribute::vector(column.name(), column.components()?, arrays(vectors)))
}

/// On a crease, the most curved side decides, and its frame is turned into the row's tangent plane.
fn directions(rows: &Rows, curvatures: &Curvatures, firsts: &[Vec3], column: Column) -> Vec<Vec3> {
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
        if column == Column::D1 { unit(first) } else { normal.cross(&unit(first)) }
    };
    tabulate(rows.len(), direction)
}
