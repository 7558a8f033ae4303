//! The Hausdorff distance between the input and the draft, kept up to date face by face.

use super::hausdorff::{Gap, Gauge};
use super::reference::Reference;
use super::{distinct, loose_triangles};
use crate::Vec3;
use crate::geometry::Nearest;
use crate::parallel;
use crate::surface::Editable;

/// Faces in a task. The later ones of a task gain from what the earlier ones have found.
const TASK: usize = 1024;

pub struct Certificate<'a> {
    reference: &'a Reference,
    input: Nearest,
    /// For each face of the input, its distance from the draft.
    inward: Vec<f64>,
    /// For each face of the draft, its corners when it was last measured, and its distance from the input.
    outward: Vec<Option<([Vec3; 3], f64)>>,
}

impl<'a> Certificate<'a> {
    pub fn new(reference: &'a Reference) -> Self {
        let input = Nearest::new(&reference.positions, &reference.triangles);
        Self { reference, input, inward: vec![f64::INFINITY; reference.triangles.len()], outward: Vec::new() }
    }

    /// The distance as of the last [`Certificate::update`].
    pub fn distance(&self) -> f64 {
        self.outward.iter().flatten().map(|face| face.1).chain(self.inward.iter().copied()).fold(0.0, f64::max)
    }

    /// Measures what has changed. Returns the draft's faces that are to blame for a distance over the tolerance.
    pub fn update(&mut self, mesh: &Editable, tolerance: f64) -> Vec<u32> {
        let faces: Vec<u32> = mesh.faces().collect();
        let mut old = std::mem::replace(&mut self.outward, vec![None; mesh.face_limit()]);
        let mut changed = Vec::new();
        for &face in &faces {
            let holds = |known: &mut ([Vec3; 3], f64)| known.0 == mesh.corners(face) && known.1 <= tolerance;
            self.outward[face as usize] = old.get_mut(face as usize).and_then(|known| known.take_if(holds));
            changed.extend(self.outward[face as usize].is_none().then_some(face));
        }
        let gone: Vec<Vec3> = old.into_iter().flatten().flat_map(|known| known.0).collect();

        let mut faults = Vec::new();
        let gaps = measure(&changed, &|face| mesh.corners(face), &self.input, tolerance, 0.0);
        for (&face, gap) in changed.iter().zip(gaps) {
            self.outward[face as usize] = Some((mesh.corners(face), gap.distance));
            faults.extend((gap.distance > tolerance).then_some(face));
        }

        // Bounds need be no sharper than a distance that the other direction has reached anyway.
        let within = self.outward.iter().flatten().map(|face| face.1).filter(|&distance| distance <= tolerance);
        let reached = within.fold(0.0, f64::max);
        let draft = searchable(mesh, &faces);
        let stale = self.stale(&gone, tolerance);
        for (&face, gap) in
            stale.iter().zip(measure(&stale, &|face| self.reference.corners(face), &draft, tolerance, reached))
        {
            self.inward[face as usize] = gap.distance;
            faults.extend((gap.distance > tolerance).then(|| faces[gap.face as usize]));
        }
        distinct(faults)
    }

    /// The vertices of the input's faces that some faces of the draft may have come from.
    pub fn vertices_near(&self, mesh: &Editable, faces: &[u32]) -> Vec<u32> {
        let (faces, distance) = (searchable(mesh, faces), self.distance());
        let is_near = |face: usize| faces.may_be_within(self.reference.corners(face as u32), distance);
        let near = parallel::select(self.inward.len(), |face| is_near(face).then(|| self.reference.triangles[face]));
        distinct(near.into_flattened())
    }

    /// The input's faces that had no good bound, or whose bound may rest on one of the faces that are `gone`.
    fn stale(&self, gone: &[Vec3], tolerance: f64) -> Vec<u32> {
        let gone = Nearest::new(gone, &loose_triangles(gone.len() / 3));
        let is_stale = |face: u32| {
            let bound = self.inward[face as usize];
            bound > tolerance || gone.may_be_within(self.reference.corners(face), bound)
        };
        parallel::select(self.inward.len(), |face| is_stale(face as u32).then_some(face as u32))
    }
}

fn searchable(mesh: &Editable, faces: &[u32]) -> Nearest {
    Nearest::new(&mesh.positions, &faces.iter().map(|&face| mesh.triangle(face)).collect::<Vec<_>>())
}

fn measure(
    faces: &[u32],
    corners: &(dyn Fn(u32) -> [Vec3; 3] + Sync),
    other: &Nearest,
    tolerance: f64,
    reached: f64,
) -> Vec<Gap> {
    let task = |faces: &[u32]| {
        let mut gauge = Gauge::new(other, tolerance, reached);
        faces.iter().map(|&face| gauge.gap(corners(face))).collect::<Vec<_>>()
    };
    parallel::map(faces.chunks(TASK.min(faces.len().div_ceil(16)).max(1)), task).concat()
}
