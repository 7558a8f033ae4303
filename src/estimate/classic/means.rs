//! The classic weighted means of the normals of the faces around a node.

use crate::Vec3;
use crate::geometry::Triangle;
use crate::surface::{Surface, normalize};
use crate::timing::stage;

/// What a face's normal is weighted by, at a corner between two edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weighting {
    /// MWE.
    Equal,
    /// MWA.
    Angle,
    /// MWSELR: the sine of the angle over both edges' lengths. It is exact on a sphere.
    SineOverEdges,
    /// MWAAT.
    Area,
    /// MWELR: one over both edges' lengths.
    OverEdges,
    /// MWRELR: the square root of that.
    OverRootEdges,
}

pub fn weighted_mean(surface: &Surface, weighting: Weighting) -> Vec<Vec3> {
    stage("means", || {
        let mut totals = surface.gather(|face| {
            let triangle = surface.triangle(face);
            let (normal, [a, b, c]) = (triangle.normal(), weighting.of(&triangle));
            [normal * a, normal * b, normal * c]
        });
        normalize(surface, &mut totals);
        totals
    })
}

/// Cheap normals for other methods to start from.
pub fn rough_normals(surface: &Surface) -> Vec<Vec3> {
    weighted_mean(surface, Weighting::Angle)
}

impl Weighting {
    #[inline(always)]
    fn of(self, triangle: &Triangle) -> [f64; 3] {
        let edge_products = || {
            let [a, b, c] = triangle.squared_lengths();
            [a * c, b * a, c * b].map(f64::sqrt)
        };
        match self {
            Self::Equal => [1.0; 3],
            Self::Angle => triangle.angles(),
            Self::SineOverEdges => {
                let [a, b, c] = triangle.squared_lengths();
                let common = triangle.area() / a / (b * c);
                [common * b, common * c, common * a]
            }
            Self::Area => [triangle.area(); 3],
            Self::OverEdges => edge_products().map(f64::recip),
            Self::OverRootEdges => edge_products().map(|product| product.sqrt().recip()),
        }
    }
}
