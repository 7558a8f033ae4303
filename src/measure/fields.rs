//! The values that commands compute on a mesh. Each is declared once, for Rust, for files and for Python.

use super::{Quantity, Site};
use crate::mesh::{Attribute, Labels, Results};

/// The values of one field.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Column {
    /// A real number in each row.
    Scalars(Vec<f64>),
    /// A vector in each row.
    Vectors(Vec<[f64; 3]>),
    /// A set of bits in each row.
    Bytes(Vec<u8>),
    /// The number of a region in each row, or none.
    Labels(Vec<Option<i64>>),
}

macro_rules! fields {
    ($($(#[doc = $meaning:literal])+ $name:ident: $column:ident<$value:ty>,)+) => {
        /// One value of each quantity for each vertex, or each face. Those that were not asked for, or that the
        /// command does not compute, are `None`.
        ///
        /// A vertex on a crease has the mean of its sides, and one that no face uses has NaN.
        #[derive(Debug, Clone, Default)]
        #[non_exhaustive]
        pub struct Fields {
            $($(#[doc = $meaning])+ pub $name: Option<Vec<$value>>,)+
        }

        impl Fields {
            /// Those that have values, each under its name here, in the order of a file's columns.
            pub fn into_columns(self) -> Vec<(&'static str, Column)> {
                let columns = [$(self.$name.map(|values| (stringify!($name), Column::$column(values))),)+];
                columns.into_iter().flatten().collect()
            }

            fn has_named(&self, name: &str) -> bool {
                $((name == stringify!($name) && self.$name.is_some()))||+
            }
        }
    };
}

fields! {
    /// [`Quantity::Normal`].
    normals: Vectors<[f64; 3]>,
    /// [`Quantity::Mean`].
    mean_curvature: Scalars<f64>,
    /// [`Quantity::Gauss`].
    gauss_curvature: Scalars<f64>,
    /// [`Quantity::K1`].
    k1: Scalars<f64>,
    /// [`Quantity::K2`].
    k2: Scalars<f64>,
    /// [`Quantity::D1`].
    d1: Vectors<[f64; 3]>,
    /// [`Quantity::D2`].
    d2: Vectors<[f64; 3]>,
    /// [`Quantity::ShapeIndex`].
    shape_index: Scalars<f64>,
    /// [`Quantity::Curvedness`].
    curvedness: Scalars<f64>,
    /// [`Quantity::Vector`].
    h: Vectors<[f64; 3]>,
    /// [`Quantity::Area`].
    area: Scalars<f64>,
    /// [`Quantity::Flags`].
    flags: Bytes<u8>,
    /// [`Quantity::MeanError`].
    mean_curvature_error: Scalars<f64>,
    /// [`Quantity::Thickness`].
    thickness: Scalars<f64>,
    /// [`Quantity::Distance`].
    distance: Scalars<f64>,
    /// The regions that were measured. Only a CSV file gets them, since other formats keep the input's own arrays.
    labels: Labels<Option<i64>>,
    /// Where walls were measured, the label across each. It is written as the labels are.
    neighbours: Labels<Option<i64>>,
    /// After smoothing: how far each vertex moved.
    displacement: Scalars<f64>,
    /// After refinement, and always for each face: the L2 norm of the angle between its normal and its vertices'.
    indicator: Scalars<f64>,
    /// From `patches`, and always for each face: the number of its [`Patch`](crate::Patch).
    patch: Labels<Option<i64>>,
}

/// The fields that belong to the faces, wherever the others are.
const ALWAYS_ON_FACES: &[&str] = &["indicator", "patch"];

impl Fields {
    /// Whether there are values of a quantity.
    pub fn has(&self, quantity: Quantity) -> bool {
        if quantity == Quantity::Normal { self.normals.is_some() } else { self.has_named(quantity.name()) }
    }

    /// As a file holds them.
    pub(crate) fn into_results(mut self, at: Site) -> Results {
        let mut results = Results {
            normals: self.normals.take_if(|_| at == Site::Vertices),
            labels: self.labels.take().map(Labels::partial_field),
            neighbours: self.neighbours.take().and_then(|labels| attribute(Labels::NEIGHBOUR, Column::Labels(labels))),
            ..Results::default()
        };
        for (name, column) in self.into_columns() {
            let is_on_faces = at == Site::Faces || ALWAYS_ON_FACES.contains(&name);
            let fields = if is_on_faces { &mut results.face_fields } else { &mut results.vertex_fields };
            fields.extend(attribute(name, column));
        }
        results
    }
}

fn attribute(name: &str, column: Column) -> Option<Attribute> {
    Some(match column {
        Column::Scalars(values) => Attribute::scalar(name, values),
        Column::Bytes(values) => Attribute::bytes(name, values),
        Column::Labels(values) => Attribute { name: name.to_owned(), ..Labels::partial_field(values) },
        Column::Vectors(values) => {
            let quantity = Quantity::from_name(name)?;
            Attribute::vector(quantity.name(), quantity.components()?, values)
        }
    })
}
