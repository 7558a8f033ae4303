//! Recognises the planes, cylinders, cones, spheres and tori that a CAD program cut into triangles.
//!
//! An exporter puts its vertices on those surfaces to the last digit of the file, so a fit is proof where an angle is a
//! guess. Coplanar faces are joined into `facets`; `seeds` of a few facets suggest a primitive; `growth` takes in all
//! that lie on it; `evidence` tells whether that could be chance; and `borders` decides for the patches that cannot
//! prove themselves, as no plane can, since every facet of a curved surface is one. `docs/patches.md` has the reasons.

mod borders;
mod evidence;
mod facets;
mod growth;
mod mending;
mod nodes;
mod prisms;
mod search;
mod seeds;
mod splits;
#[cfg(test)]
mod tests;
mod tolerance;
mod whole;

use std::sync::Arc;

use super::complex::{Complex, NONE};
use super::creases::{self, Features};
use super::edges::HalfEdge;
use super::parts::Parts;
use crate::doubt::Doubt;
use crate::parallel::{sum, tabulate};
use crate::primitive::Primitive;
pub use borders::TANGENT;
use facets::Facets;

/// Planes alone that cover less of the area than this show no exporter. The terraces of a blurred mask are as flat.
const LEAST_FLAT_SHARE: f64 = 0.05;

/// Which faces are taken for a plane, a cylinder, a cone, a sphere or a torus.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Recognition {
    /// Those whose vertices prove it. A coarse prism is round only if the part's other arcs are as coarse.
    #[default]
    Auto,
    /// None.
    None,
    /// Like `Auto`, but a prism is round exactly if its sides turn by at most this many degrees.
    UpTo(f64),
}

/// The faces that lie on primitives.
#[derive(Debug, Clone, Default)]
pub struct Patches {
    pub primitives: Arc<[Primitive]>,
    /// For each face, its primitive or `NONE`. It is empty if there are no primitives.
    pub of: Vec<u32>,
    /// How far rounding may have put a vertex from its surface.
    pub tolerance: f64,
    covers_all: bool,
    /// Whether all faces lie on the same primitive.
    is_one: bool,
}

impl Patches {
    fn new(primitives: Vec<Primitive>, of: Vec<u32>, tolerance: f64) -> Self {
        let of = if primitives.is_empty() { Vec::new() } else { of };
        let covers_all = !of.is_empty() && !of.contains(&NONE);
        Self { is_one: covers_all && primitives.len() == 1, primitives: primitives.into(), of, tolerance, covers_all }
    }

    pub fn is_empty(&self) -> bool {
        self.of.is_empty()
    }

    /// Whether every face lies on a primitive.
    pub fn cover_all(&self) -> bool {
        self.covers_all
    }

    #[inline]
    pub fn index(&self, face: usize) -> u32 {
        self.of.get(face).copied().unwrap_or(NONE)
    }

    #[inline]
    pub fn primitive(&self, face: usize) -> Option<&Primitive> {
        self.primitives.get(self.index(face) as usize)
    }

    /// Of the area.
    fn share_of(&self, complex: &Complex) -> f64 {
        let area = |face: usize| complex.triangle(face).area();
        let count = complex.triangles.len();
        sum(count, |face| self.primitive(face).map_or(0.0, |_| area(face))) / sum(count, area)
    }

    /// The patches of a surface whose `count` faces each lie in a `parent` face of this one.
    pub fn handed_down(&self, count: usize, parent: impl Fn(usize) -> usize + Sync) -> Self {
        let of = if self.is_empty() { Vec::new() } else { tabulate(count, |face| self.of[parent(face)]) };
        Self { primitives: self.primitives.clone(), of, ..*self }
    }
}

/// `features` are those that the angles suggest. Unless they are `fixed`, the patches overrule them where they reach.
pub fn recognise(
    complex: &Complex,
    (cuts, components): (&[HalfEdge], &Parts),
    (features, fixed): (&mut Features, bool),
    recognition: Recognition,
) -> (Patches, Option<Doubt>) {
    if recognition == Recognition::None {
        return (Patches::default(), None);
    }
    let survey = tolerance::Survey::of(complex, &features.creases);
    let wholes = whole::find(complex, components, features, survey.tolerance, recognition);
    if wholes.cover_all() || !survey.is_exported {
        return (wholes, None);
    }
    // No patch reaches across a crease that was asked for.
    let fenced = fixed.then(|| {
        let mut fenced = complex.clone();
        features.creases.iter().for_each(|&side| fenced.edges.cut(side));
        fenced
    });
    let facets = Facets::new(fenced.as_ref().unwrap_or(complex), survey.tolerance);
    let found = search::find(&facets, (&features.creases, fixed), &wholes, recognition);
    let patches = Patches::new(found.primitives, found.of, survey.tolerance);
    let has_arcs = patches.primitives.iter().any(|primitive| !primitive.is_plane());
    if !has_arcs && patches.share_of(complex) < LEAST_FLAT_SHARE {
        return (Patches::default(), None);
    }
    if !fixed {
        borders::overrule(complex, &patches, features);
        if let Some([turn, gap]) = found.limits.filter(|_| has_arcs && !patches.cover_all()) {
            let is_free = |side: HalfEdge| complex.edges.ring(side).any(|side| patches.index(side.face()) == NONE);
            let limits = [evidence::steepest_step(turn), gap];
            features.creases = creases::with_those_beyond(complex, cuts, &features.creases, limits, is_free);
        }
    }
    (patches, found.doubt)
}

fn is_crease(complex: &Complex, sorted: &[HalfEdge], side: HalfEdge) -> bool {
    sorted.binary_search(&side.max(complex.edges.mate(side))).is_ok()
}
