//! Normals and curvatures at the vertices of a mesh.

use super::annotated::Annotated;
use super::faces::Site;
use super::quantity::Quantity;
use super::report::Report;
use super::view::View;
use crate::mesh::{Attribute, Mesh, Results, SideNormals};

/// One value of each quantity for each vertex, or each face. Those that were not asked for, or that the method does not compute,
/// are `None`.
///
/// A vertex on a crease has the mean of its sides, and one that no face uses has NaN.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Fields {
    /// [`Quantity::Normal`].
    pub normals: Option<Vec<[f64; 3]>>,
    /// [`Quantity::Mean`].
    pub mean_curvature: Option<Vec<f64>>,
    /// [`Quantity::Gauss`].
    pub gauss_curvature: Option<Vec<f64>>,
    /// [`Quantity::K1`].
    pub k1: Option<Vec<f64>>,
    /// [`Quantity::K2`].
    pub k2: Option<Vec<f64>>,
    /// [`Quantity::D1`].
    pub d1: Option<Vec<[f64; 3]>>,
    /// [`Quantity::D2`].
    pub d2: Option<Vec<[f64; 3]>>,
    /// [`Quantity::ShapeIndex`].
    pub shape_index: Option<Vec<f64>>,
    /// [`Quantity::Curvedness`].
    pub curvedness: Option<Vec<f64>>,
    /// [`Quantity::Vector`].
    pub h: Option<Vec<[f64; 3]>>,
    /// [`Quantity::Area`].
    pub area: Option<Vec<f64>>,
    /// [`Quantity::Flags`].
    pub flags: Option<Vec<u8>>,
    /// [`Quantity::MeanError`].
    pub mean_curvature_error: Option<Vec<f64>>,
}

impl Fields {
    /// As a file holds them, in the order of [`Quantity`].
    pub(super) fn into_results(self, at: Site) -> Results {
        let scalar = |quantity: Quantity, values: Option<_>| Some(Attribute::scalar(quantity.name(), values?));
        let vector = |quantity: Quantity, values: Option<_>| {
            Some(Attribute::vector(quantity.name(), quantity.components()?, values?))
        };
        let attributes = [
            scalar(Quantity::Mean, self.mean_curvature),
            scalar(Quantity::Gauss, self.gauss_curvature),
            scalar(Quantity::K1, self.k1),
            scalar(Quantity::K2, self.k2),
            vector(Quantity::D1, self.d1),
            vector(Quantity::D2, self.d2),
            scalar(Quantity::ShapeIndex, self.shape_index),
            scalar(Quantity::Curvedness, self.curvedness),
            vector(Quantity::Vector, self.h),
            scalar(Quantity::Area, self.area),
            self.flags.map(|flags| Attribute::bytes(Quantity::Flags.name(), flags)),
            scalar(Quantity::MeanError, self.mean_curvature_error),
        ];
        let attributes = attributes.into_iter().flatten();
        match at {
            Site::Vertices => {
                Results { normals: self.normals, vertex_fields: attributes.collect(), ..Results::default() }
            }
            Site::Faces => {
                let face_fields = vector(Quantity::Normal, self.normals).into_iter().chain(attributes).collect();
                Results { face_fields, ..Results::default() }
            }
        }
    }

    /// Whether there are values of a quantity.
    pub fn has(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Normal => self.normals.is_some(),
            Quantity::Mean => self.mean_curvature.is_some(),
            Quantity::Gauss => self.gauss_curvature.is_some(),
            Quantity::K1 => self.k1.is_some(),
            Quantity::K2 => self.k2.is_some(),
            Quantity::D1 => self.d1.is_some(),
            Quantity::D2 => self.d2.is_some(),
            Quantity::ShapeIndex => self.shape_index.is_some(),
            Quantity::Curvedness => self.curvedness.is_some(),
            Quantity::Vector => self.h.is_some(),
            Quantity::Area => self.area.is_some(),
            Quantity::Flags => self.flags.is_some(),
            Quantity::MeanError => self.mean_curvature_error.is_some(),
        }
    }
}

/// The result of [`Model::normals`](crate::Model::normals) or [`Model::curvatures`](crate::Model::curvatures).
#[derive(Debug, Clone)]
pub struct Estimate<D> {
    /// The input, with its faces wound to agree with the normals.
    pub mesh: Mesh,
    /// What the fields have a row for.
    pub at: Site,
    /// The values there.
    pub fields: Fields,
    /// What was repaired, chosen and measured.
    pub report: Report<D>,
    pub(super) side_normals: Option<SideNormals>,
    pub(super) view: Option<View>,
}

impl<D> From<Estimate<D>> for Annotated {
    fn from(Estimate { mesh, at, fields, side_normals, view, .. }: Estimate<D>) -> Self {
        let side_normals = side_normals.filter(|_| fields.normals.is_some());
        Self { mesh, results: Results { side_normals, ..fields.into_results(at) }, views: view.into_iter().collect() }
    }
}
