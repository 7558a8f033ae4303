//! The mesh that is being edited, with what each vertex and face knows of the input.

use super::curves::{Curves, Role};
use super::fan::{Blade, Fan};
use super::reference::Reference;
use super::settings::Settings;
use crate::parallel;
use crate::surface::{Edge, Editable, Hinge};

/// The kinds of edit that are worth trying at a vertex, since its faces have changed after the last try.
pub mod due {
    pub const COLLAPSE: u8 = 1;
    pub const FLIP: u8 = 2;
    pub const MOVE: u8 = 4;
    pub const ALL: u8 = COLLAPSE | FLIP | MOVE;
}

pub struct Draft<'a> {
    pub reference: &'a Reference,
    pub mesh: Editable,
    pub curves: Curves,
    pub tolerance: f64,
    pub max_edge: f64,
    /// For each vertex.
    pub roles: Vec<Role>,
    /// For each vertex, the share of the tolerance that edits of its faces keep within.
    pub allowances: Vec<f32>,
    /// For each vertex, bits of [`due`].
    pub due: Vec<u8>,
    /// For each face, the face of the input under its centre.
    pub homes: Vec<u32>,
}

#[derive(Debug, Clone, Copy)]
pub enum Change {
    Move(u32),
    /// The first vertex goes.
    Collapse(Edge),
    Flip(Hinge),
    Split(Edge),
}

/// Where on a curve a fan's centre is: the neighbours there, and the arc lengths at them and at the centre.
#[derive(Debug, Clone, Copy)]
pub struct Station {
    pub neighbours: [u32; 2],
    pub ends: [f64; 2],
    pub length: f64,
}

/// A change that has been judged, with the faces that it leaves.
pub struct Edit {
    pub change: Change,
    pub fan: Fan,
    pub station: Option<Station>,
}

impl<'a> Draft<'a> {
    /// It starts as the input.
    pub fn new(reference: &'a Reference, settings: &Settings, allowances: Vec<f32>) -> Self {
        let (tolerance, max_edge) = (settings.first_tolerance(), settings.max_edge);
        let ((curves, roles), vertices) = (Curves::new(reference, tolerance), reference.positions.len());
        Self {
            mesh: Editable::new(reference.positions.clone(), reference.triangles.clone()),
            homes: (0..reference.triangles.len() as u32).collect(),
            allowances,
            due: vec![due::ALL; vertices],
            reference,
            curves,
            tolerance,
            max_edge,
            roles,
        }
    }

    #[inline(always)]
    pub fn role(&self, vertex: u32) -> Role {
        self.roles[vertex as usize]
    }

    #[inline(always)]
    pub fn is_feature(&self, edge: Edge) -> bool {
        match edge.map(|vertex| self.role(vertex)) {
            [Role::OnCurve(neighbours), _] => neighbours.contains(&edge[1]),
            [_, Role::OnCurve(neighbours)] => neighbours.contains(&edge[0]),
            [Role::Corner, Role::Corner] => self.curves.contains(edge),
            _ => false,
        }
    }

    /// The faces at a vertex, as they are.
    pub fn blades(&self, vertex: u32) -> impl Iterator<Item = Blade> {
        let blade = move |&face: &u32| Blade { rim: self.mesh.rim(face, vertex), home: self.homes[face as usize] };
        self.mesh.star(vertex).iter().map(blade)
    }

    /// What `find` adds for each vertex where an edit of this kind is due. None is due afterwards.
    pub fn take_due<T: Send + Clone>(&mut self, kind: u8, find: impl Fn(&Self, u32, &mut Vec<T>) + Sync) -> Vec<T> {
        let vertices: Vec<u32> =
            self.due.iter().zip(0..).filter(|(due, _)| *due & kind != 0).map(|due| due.1).collect();
        let found = parallel::map(vertices.chunks(512), |vertices| {
            let mut found = Vec::new();
            vertices.iter().for_each(|&vertex| find(self, vertex, &mut found));
            found
        });
        vertices.into_iter().for_each(|vertex| self.due[vertex as usize] &= !kind);
        found.concat()
    }

    /// Makes every edit due at the vertices of a face.
    pub fn wake(&mut self, face: u32) {
        self.mesh.triangle(face).into_iter().for_each(|vertex| self.due[vertex as usize] = due::ALL);
    }

    /// Returns whether the edit was made: an earlier one of its batch may have taken a flip's new edge.
    pub fn apply(&mut self, Edit { change, fan, station }: &Edit) -> bool {
        let centre = match *change {
            Change::Move(vertex) => vertex,
            Change::Collapse(edge) => self.collapse(edge),
            Change::Split(edge) => self.split(edge, station.is_some()),
            Change::Flip(hinge) if self.mesh.can_flip(&hinge) => {
                self.mesh.flip(&hinge);
                hinge.apexes[0]
            }
            Change::Flip(_) => return false,
        };
        self.mesh.positions[centre as usize] = fan.centre;
        if let Some(Station { neighbours, ends, length }) = *station {
            self.roles[centre as usize] = Role::OnCurve(neighbours);
            (0..2).for_each(|side| self.curves.insert([centre, neighbours[side]], [length, ends[side]]));
        }
        self.due[centre as usize] = due::ALL;
        for &face in self.mesh.star(centre) {
            let rim = self.mesh.rim(face, centre);
            if let Some(blade) = fan.blades.iter().find(|blade| blade.rim == rim) {
                self.homes[face as usize] = blade.home;
                rim.into_iter().for_each(|vertex| self.due[vertex as usize] = due::ALL);
            }
        }
        true
    }

    fn collapse(&mut self, edge @ [gone, kept]: Edge) -> u32 {
        if let Role::OnCurve([a, b]) = self.role(gone) {
            let beyond = a ^ b ^ kept;
            if let (Some([_, start]), Some([_, end])) = (self.curves.span(edge), self.curves.span([gone, beyond])) {
                self.curves.insert([kept, beyond], [start, end]);
            }
            [a, b].into_iter().for_each(|neighbour| self.curves.remove([gone, neighbour]));
            self.relink(beyond, gone, kept);
            self.relink(kept, gone, beyond);
        }
        self.allowances[kept as usize] = self.allowances[kept as usize].min(self.allowances[gone as usize]);
        self.due[gone as usize] = 0;
        self.mesh.collapse(edge);
        kept
    }

    fn split(&mut self, edge @ [a, b]: Edge, is_feature: bool) -> u32 {
        let middle = self.mesh.split(edge, self.mesh.at(a));
        self.homes.resize(self.mesh.face_limit(), 0);
        self.roles.push(Role::Free);
        self.allowances.push(self.allowances[a as usize].min(self.allowances[b as usize]));
        self.due.push(due::ALL);
        if is_feature {
            self.curves.remove(edge);
            self.relink(a, b, middle);
            self.relink(b, a, middle);
        }
        middle
    }

    fn relink(&mut self, vertex: u32, old: u32, new: u32) {
        if let Role::OnCurve(neighbours) = &mut self.roles[vertex as usize] {
            *neighbours = neighbours.map(|neighbour| if neighbour == old { new } else { neighbour });
        }
    }
}
