//! What the estimators return.

use super::excerpt::Excerpt;
use crate::Vec3;
use crate::doubt::Doubt;

pub struct Normals {
    pub values: Vec<Vec3>,
    pub effort: Effort,
}

/// What a method chose and spent. The names are keys of the JSON report.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Effort {
    /// The mean smoothing length in mesh sizes, for the methods that have one.
    pub smoothing: Option<f64>,
    pub iterations: usize,
    #[serde(skip)]
    pub doubt: Option<Doubt>,
}

/// Results that cost extra, and are computed only if asked for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extras {
    pub directions: bool,
    /// Only `Fem` estimates its error.
    pub uncertainty: bool,
}

/// One value for each node. What a method does not compute is `None`.
#[derive(Default)]
pub struct Curvatures {
    pub normals: Vec<Vec3>,
    pub mean: Vec<f64>,
    pub gauss: Option<Vec<f64>>,
    /// The direction of the greater principal curvature.
    pub directions: Option<Vec<Vec3>>,
    /// The mean curvature vector, where it is not simply `2 H n`.
    pub vectors: Option<Vec<Vec3>>,
    /// The likely size of the error of `mean`.
    pub mean_errors: Option<Vec<f64>>,
    /// The area of the smooth shape, which is less than that of rough faces. Integrals are taken over it.
    pub areas: Option<Vec<f64>>,
    pub effort: Effort,
}

impl Curvatures {
    /// Takes over the results on an excerpt's core.
    pub(super) fn put_core(&mut self, excerpt: &Excerpt, found: &Self) {
        fn put<T: Copy>(excerpt: &Excerpt, values: &Option<Vec<T>>, field: &mut Option<Vec<T>>) {
            values.iter().zip(field).for_each(|(values, field)| excerpt.put_core(values, field));
        }
        excerpt.put_core(&found.normals, &mut self.normals);
        excerpt.put_core(&found.mean, &mut self.mean);
        put(excerpt, &found.gauss, &mut self.gauss);
        put(excerpt, &found.directions, &mut self.directions);
        put(excerpt, &found.mean_errors, &mut self.mean_errors);
        put(excerpt, &found.areas, &mut self.areas);
        self.effort.iterations += found.effort.iterations;
    }

    pub fn vector(&self, node: usize) -> Vec3 {
        self.vectors.as_ref().map_or_else(|| self.normals[node] * (2.0 * self.mean[node]), |vectors| vectors[node])
    }
}
