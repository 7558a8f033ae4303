//! The quantities that can be computed at each vertex.

use crate::error::{Error, ErrorKind};
use crate::estimate::{Curvatures, Principal};
use crate::message::message;
use Quantity::*;

/// A quantity at a vertex. A sphere of radius `R` with outward normals has `H = k1 = k2 = 1/R`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The unit normal, outward where the mesh is closed.
    Normal,
    /// The mean curvature `H`.
    Mean,
    /// The Gauss curvature `K`.
    Gauss,
    /// The greater principal curvature.
    K1,
    /// The lesser principal curvature.
    K2,
    /// The unit direction of `k1`.
    D1,
    /// The unit direction of `k2`. `(d1, d2, normal)` is right-handed.
    D2,
    /// 1 on a cap, ½ on a ridge, 0 on a saddle or a plane, −1 in a cup.
    ShapeIndex,
    /// The root mean square of `k1` and `k2`.
    Curvedness,
    /// The mean curvature vector, `2 H n`.
    Vector,
    /// A third of the area of the vertex's faces.
    Area,
    /// The sum of 1 on a border, 2 on a crease, 4 where the mesh is not manifold, 8 if no face uses the vertex,
    /// and 32 where the label of a mid-surface is no single sheet.
    Flags,
    /// An estimate of the error of `H`, which takes two more runs of the estimator.
    MeanError,
    /// On a mid-surface, the width of the label along the normal.
    Thickness,
    /// To the nearest point of another surface.
    Distance,
}

impl Quantity {
    /// All but [`Quantity::MeanError`] and the lengths that come with their own settings, in the order of a CSV file.
    pub const ALL: &[Self] = &[Normal, Mean, Gauss, K1, K2, D1, D2, ShapeIndex, Curvedness, Vector, Area, Flags];
    /// Those that a mesh file gets by default.
    pub const USUAL: &[Self] = &[Normal, Mean, Gauss, K1, K2, Flags];
    /// Those that need no curvature.
    pub const WITHOUT_CURVATURE: &[Self] = &[Normal, Area, Flags];
    /// The curvatures that are single numbers.
    pub(crate) const SCALARS: [Self; 7] = [Mean, Gauss, K1, K2, ShapeIndex, Curvedness, MeanError];

    /// The single numbers that are no curvatures. Each is returned whenever there is one.
    pub(crate) const LENGTHS: [Self; 2] = [Thickness, Distance];

    /// Its name in files and reports.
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
            Thickness => "thickness",
            Distance => "distance",
        }
    }

    /// The names of a vector's three columns.
    pub(crate) fn components(self) -> Option<[&'static str; 3]> {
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
    pub(crate) fn at(self, curvatures: &Curvatures, node: usize) -> Option<f64> {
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

    /// The quantities of these names, for an option that lists some.
    ///
    /// # Errors
    /// If one is no [name](Self::from_name) of any.
    pub fn from_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<Self>, Error> {
        let unknown = |name: &str| {
            let known = Self::ALL.iter().map(|field| field.name()).collect::<Vec<_>>().join(", ");
            Error::new(ErrorKind::InvalidSetting, message!("'{name}' is no field; expected all, or some of {known}"))
        };
        names.into_iter().map(|name| Self::from_name(name).ok_or_else(|| unknown(name))).collect()
    }

    /// A quantity by its name, its usual symbol, or the name of one of its columns.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "n" | "normals" => Some(Normal),
            "H" | "mean" => Some(Mean),
            "K" | "gauss" => Some(Gauss),
            _ => (Self::ALL.iter().copied().chain([MeanError, Thickness, Distance])).find(|quantity| {
                quantity.name() == name || quantity.components().is_some_and(|names| names.contains(&name))
            }),
        }
    }
}
