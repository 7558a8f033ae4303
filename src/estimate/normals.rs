//! The default normals: a stabilised projection of the face normals, with defect correction.

use std::sync::Arc;

use crate::Vec3;
use crate::fem::{Corrector, Elements, Projection, StabilisedMass};
use crate::parallel::tabulate;
use crate::solve::{Conditioning, NotConverged};

/// The first of two passes is only a starting point, and needs this many times less accuracy.
const FIRST_PASS_SLACK: f64 = 10.0;

/// On clean data, what the last solve leaves is a large part of the error. One or two more iterations halve the error
/// of H on fine meshes, and more gain little.
const POLISH_SLACK: f64 = 0.25;

/// Data that calls for less smoothing than this, in mesh sizes, is nearly free of noise. Only then does a second pass
/// gain from the first one's better normals; under noise it adds 3 % to the error.
const CLEAN: f64 = 0.65;

/// The least smoothing across an edge, as a share of its faces' height. It halves the error on a lens of stretched
/// faces, and leaves even meshes alone.
const LEAST_ACROSS: f64 = 0.35;

/// A smoothing length for each node.
#[derive(Clone)]
pub struct Lengths {
    pub values: Arc<Vec<f64>>,
    /// Their area-weighted mean, in local mesh sizes.
    pub typical: f64,
    /// Whether the system is solved on the clusters alone.
    pub is_coarse: bool,
}

impl Lengths {
    /// `in_sizes` gives a node's length as a multiple of its mesh size.
    pub fn new(elements: &Elements, sizes: &[f64], in_sizes: impl Fn(usize) -> f64 + Sync) -> Self {
        let values = tabulate(sizes.len(), |node| sizes[node] * in_sizes(node));
        Self { typical: elements.mean(|node| values[node] / sizes[node]), values: Arc::new(values), is_coarse: false }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let values = tabulate(self.values.len(), |node| self.values[node] * factor);
        Self { values: Arc::new(values), typical: self.typical * factor, ..*self }
    }

    pub fn projection<'a>(&self, elements: &'a Elements<'a>) -> Result<Projection<'a>, NotConverged> {
        match elements.clusters().filter(|_| self.is_coarse) {
            Some(clusters) => Projection::coarse(clusters, &elements.surface.positions, &self.values),
            None => Projection::new(self.stabilised_mass(elements), Conditioning::Mild),
        }
    }

    pub fn stabilised_mass<'a>(&self, elements: &'a Elements<'a>) -> StabilisedMass<'a> {
        StabilisedMass::local(elements, self.values.clone()).at_least_across(LEAST_ACROSS.min(self.typical))
    }
}

/// Improves any plausible `normals`, and returns the system too, which the curvatures can use again.
pub fn project<'a>(
    elements: &'a Elements<'a>,
    lengths: &Lengths,
    mut normals: Vec<Vec3>,
) -> Result<(Vec<Vec3>, Projection<'a>), NotConverged> {
    let (corrector, mut projection) = (Corrector::new(elements, &normals), lengths.projection(elements)?);
    if lengths.typical < CLEAN {
        corrector.project(&mut projection, &mut normals, FIRST_PASS_SLACK)?;
    }
    corrector.project(&mut projection, &mut normals, 1.0)?;
    corrector.polish(&mut projection, &mut normals, POLISH_SLACK)?;
    Ok((normals, projection))
}
