//! Joins smoothed contours, and drops parts of them.

use super::Contour;
use crate::geometry::Triangle;
use crate::mesh::are_largest;
use crate::surface::Parts;

/// For each of `count` vertices, whether one of these faces has it.
pub(super) fn corners_of(faces: &[[u32; 3]], count: usize) -> Vec<bool> {
    let mut is_corner = vec![false; count];
    faces.as_flattened().iter().for_each(|&vertex| is_corner[vertex as usize] = true);
    is_corner
}

impl Contour {
    /// Notes the vertices where the image's edge cuts the surface. A mid-surface ends as soon as one of its skins does.
    pub fn mark_cuts(&mut self) {
        self.is_on_cut = match &self.sheets {
            Some(sheets) => (self.positions.iter().zip(&sheets.usual_thickness))
                .map(|(&point, thickness)| self.grid.is_near_edge(point, thickness / 2.0))
                .collect(),
            None => corners_of(self.own_faces_and_caps().1, self.positions.len()),
        };
    }

    /// Adds another one of labels, and keeps all caps last.
    pub fn append(&mut self, mut other: Self) {
        let (first, own) = (self.positions.len() as u32, self.triangles.len() - self.cut_faces);
        other.triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex += first);
        let caps = self.triangles.split_off(own);
        join(&mut self.triangles, other.triangles);
        self.cut_faces = caps.len() + other.cut_faces;
        self.triangles.extend(caps);
        self.neighbours.resize(own, 0);
        join(&mut self.neighbours, other.neighbours);
        join(&mut self.positions, other.positions);
        join(self.labels.get_or_insert_default(), other.labels.unwrap_or_default());
        join(&mut self.lengths, other.lengths);
        join(&mut self.is_on_cut, other.is_on_cut);
    }

    /// Keeps the pieces of each label that have the most area, with their caps.
    pub fn keep_largest(&mut self, count: usize) {
        let (parts, own) = (Parts::connected(self.positions.len(), &self.triangles), self.own_faces_and_caps().0);
        let areas = parts.face_totals(own, |face| Triangle::of(&self.positions, own[face]).area());
        let mut labels = vec![None; parts.count];
        parts.runs().for_each(|(part, run)| labels[part] = self.labels.as_ref().map(|labels| labels[run.start]));
        let is_large = are_largest(&areas, &labels, count);
        // A box around the whole image has no area, and is the outside of whatever is kept.
        let is_kept = |&part: &u32| is_large[part as usize] || areas[part as usize] == 0.0;
        self.keep_vertices(&parts.of.iter().map(is_kept).collect::<Vec<_>>());
    }

    pub fn drop_caps(&mut self) {
        self.triangles.truncate(self.triangles.len() - std::mem::take(&mut self.cut_faces));
        self.keep_vertices(&corners_of(&self.triangles, self.positions.len()));
    }

    /// At each vertex of walls that are apart, the label across it.
    pub fn neighbours_at_vertices(&self) -> Vec<i64> {
        let mut neighbours = vec![0; self.positions.len()];
        for (face, &neighbour) in self.triangles.iter().zip(&self.neighbours) {
            face.iter().for_each(|&vertex| neighbours[vertex as usize] = neighbour);
        }
        neighbours
    }

    /// A face goes with its first corner.
    fn keep_vertices(&mut self, is_kept: &[bool]) {
        let numbers: Vec<u32> =
            is_kept.iter().scan(0, |next, &kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect();
        let is_face_kept: Vec<bool> = self.triangles.iter().map(|face| is_kept[face[0] as usize]).collect();
        self.cut_faces = is_face_kept.iter().rev().take(self.cut_faces).filter(|&&kept| kept).count();
        keep(&mut self.triangles, &is_face_kept);
        keep(&mut self.neighbours, &is_face_kept);
        self.triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
        keep(&mut self.positions, is_kept);
        keep(&mut self.lengths, is_kept);
        keep(&mut self.is_on_cut, is_kept);
        self.labels.iter_mut().for_each(|labels| keep(labels, is_kept));
        if let Some(sheets) = &mut self.sheets {
            keep(&mut sheets.thickness, is_kept);
            keep(&mut sheets.usual_thickness, is_kept);
            keep(&mut sheets.is_doubtful, is_kept);
        }
    }
}

fn keep<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    values.retain(|_| is_kept.next() == Some(&true));
}

/// Makes no copy where there is nothing to add to, as is usual.
fn join<T>(values: &mut Vec<T>, more: Vec<T>) {
    if values.is_empty() { *values = more } else { values.extend(more) }
}
