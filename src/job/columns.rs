//! The fields that can be written for each vertex.

/// In the order of a CSV file's columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Normal,
    Mean,
    Gauss,
    K1,
    K2,
    D1,
    D2,
    ShapeIndex,
    Curvedness,
    Vector,
    Area,
    Flags,
    MeanError,
}

use crate::estimate::{Curvatures, Principal};
use Column::*;

impl Column {
    /// All but the one that `--uncertainty` adds.
    pub const ALL: [Self; 12] = [Normal, Mean, Gauss, K1, K2, D1, D2, ShapeIndex, Curvedness, Vector, Area, Flags];
    pub const USUAL: [Self; 6] = [Normal, Mean, Gauss, K1, K2, Flags];
    pub const WITHOUT_CURVATURE: [Self; 3] = [Normal, Area, Flags];
    /// The curvatures that are single numbers.
    pub const SCALARS: [Self; 7] = [Mean, Gauss, K1, K2, ShapeIndex, Curvedness, MeanError];

    pub fn name(self) -> &'static str {
        match self {
            Normal => "normal",
            Mean => "mean_curvature",
            Gauss => "gauss_curvature",
            K1 => "k1",
            K2 => "k2",
            D1 => "d1",
            D2 => "d2",
            ShapeIndex => "shape_index",
            Curvedness => "curvedness",
            Vector => "h",
            Area => "area",
            Flags => "flags",
            MeanError => "mean_curvature_error",
        }
    }

    /// The names of a vector's three columns.
    pub fn components(self) -> Option<[&'static str; 3]> {
        match self {
            Normal => Some(["nx", "ny", "nz"]),
            D1 => Some(["d1x", "d1y", "d1z"]),
            D2 => Some(["d2x", "d2y", "d2z"]),
            Vector => Some(["hx", "hy", "hz"]),
            _ => None,
        }
    }

    /// A scalar field's value at a node, if the method computed it.
    #[inline(always)]
    pub fn at(self, curvatures: &Curvatures, node: usize) -> Option<f64> {
        let gauss = || Some(curvatures.gauss.as_ref()?[node]);
        let principal = || Some(Principal::new(curvatures.mean[node], gauss()?));
        match self {
            Mean => Some(curvatures.mean[node]),
            Gauss => gauss(),
            K1 => Some(principal()?.k1),
            K2 => Some(principal()?.k2),
            ShapeIndex => Some(principal()?.shape_index()),
            Curvedness => Some(principal()?.curvedness()),
            MeanError => Some(curvatures.mean_errors.as_ref()?[node]),
            _ => None,
        }
    }

    /// A field by its name, its usual symbol, or the name of one of its columns.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "n" | "normals" => Some(Normal),
            "H" | "mean" => Some(Mean),
            "K" | "gauss" => Some(Gauss),
            _ => (Self::ALL.into_iter().chain([MeanError]))
                .find(|column| column.name() == name || column.components().is_some_and(|names| names.contains(&name))),
        }
    }
}
