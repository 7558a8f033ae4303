//! Faces that pass through each other where the input's do not, as the two sides of a thin wall may.

use std::sync::OnceLock;

use super::reference::Reference;
use super::{distinct, loose_triangles};
use crate::Vec3;
use crate::geometry::{Intersections, Nearest};
use crate::parallel::{pick, tabulate};
use crate::surface::Editable;

pub struct Crossings<'a> {
    reference: &'a Reference,
    intersections: Intersections,
    /// The input's faces that touch or cross others. Few meshes need them.
    contacts: OnceLock<Nearest>,
}

impl<'a> Crossings<'a> {
    pub fn new(reference: &'a Reference) -> Self {
        Self { reference, intersections: Intersections::at_scale_of(&reference.positions), contacts: OnceLock::new() }
    }

    /// The faces that cross, in order, of a mesh within `distance` of the input.
    pub fn find(&self, mesh: &Editable, distance: f64) -> Vec<u32> {
        let faces: Vec<u32> = mesh.faces().collect();
        let corners: Vec<_> = faces.iter().map(|&face| mesh.corners(face)).collect();
        let is_at_contact =
            |&index: &usize| self.contacts.get_or_init(|| self.find_contacts()).may_be_within(corners[index], distance);
        let new = self.crossing_pairs(&corners).into_iter().filter(|pair| !pair.iter().all(is_at_contact));
        distinct(new.flatten().map(|index| faces[index]).collect())
    }

    fn find_contacts(&self) -> Nearest {
        let Reference { positions, triangles, .. } = self.reference;
        let corners = tabulate(triangles.len(), |face| self.reference.corners(face as u32));
        let pairs =
            [self.intersections.possible(positions, triangles, &|_| 0.0), self.crossing_pairs(&corners)].concat();
        let faces = distinct(pairs.into_iter().flatten().map(|face| face as u32).collect());
        Nearest::new(positions, &pick(triangles, &faces))
    }

    /// Two faces at one vertex can cross too, so each is given corners of its own.
    fn crossing_pairs(&self, corners: &[[Vec3; 3]]) -> Vec<[usize; 2]> {
        self.intersections.crossing(corners.as_flattened(), &loose_triangles(corners.len()))
    }
}
