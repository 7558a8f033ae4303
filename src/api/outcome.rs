//! The one result of every command.

use std::sync::Arc;

use super::view::View;
use super::{Annotated, Model, Report};
use crate::Vec3;
use crate::measure::{Fields, Site};
use crate::mesh::{Mesh, Results, SideNormals};
use crate::transfer::{self, Carried};

/// What [`Model::run`] returns: a mesh, values on it, and a report whose details `D` depend on the command.
///
/// Convert it into an [`Annotated`] to write it.
#[derive(Debug, Clone)]
pub struct Outcome<D> {
    /// The new mesh, or else the input with its faces wound to agree with the normals. One that has not changed is
    /// shared with the model.
    pub mesh: Arc<Mesh>,
    /// What the fields have a row for.
    pub at: Site,
    /// The values there.
    pub fields: Fields,
    /// What was repaired, chosen and measured.
    pub report: Report<D>,
    pub(super) side_normals: Option<SideNormals>,
    /// What a picture needs, if the model keeps that.
    pub(super) views: Vec<View>,
}

impl<D> Outcome<D> {
    /// Values at the vertices of the model's own mesh. `normals` are at the nodes.
    pub(super) fn on_input(model: &Model, normals: &[Vec3], fields: Fields, report: Report<D>) -> Self {
        Self::on_input_at(Site::Vertices, model, normals, fields, report)
    }

    pub(super) fn on_input_at(at: Site, model: &Model, normals: &[Vec3], fields: Fields, report: Report<D>) -> Self {
        let mut mesh = Arc::clone(&model.mesh);
        let at_rows = fields.normals.as_deref().filter(|_| at == Site::Vertices);
        let side_normals = transfer::rewind(&mut mesh, &model.cleaned, normals, at_rows);
        Self { mesh, at, fields, report, side_normals, views: Vec::new() }
    }

    /// A new mesh with its normals, and any other `fields`.
    pub(super) fn on_new_mesh(new: Carried, fields: Fields, report: Report<D>) -> Self {
        let Carried { mesh, normals, side_normals } = new;
        let fields = Fields { normals: Some(normals), ..fields };
        Self { mesh: Arc::new(mesh), at: Site::Vertices, fields, report, side_normals, views: Vec::new() }
    }
}

impl<D> From<Outcome<D>> for Annotated {
    fn from(Outcome { mesh, at, fields, side_normals, views, .. }: Outcome<D>) -> Self {
        let side_normals = side_normals.filter(|_| fields.normals.is_some());
        Self { mesh, results: Results { side_normals, ..fields.into_results(at) }, views }
    }
}
