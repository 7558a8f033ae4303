//! Which object each cap closes.

use std::collections::HashMap;

use super::Contour;
use crate::mesh::Cap;
use crate::surface::Parts;

impl Contour {
    /// The triangles of the objects themselves, and those that close them where the image's edge cuts them.
    pub fn own_faces_and_caps(&self) -> (&[[u32; 3]], &[[u32; 3]]) {
        self.triangles.split_at(self.triangles.len() - self.cut_faces)
    }

    pub fn caps(&self) -> Vec<Cap> {
        let (own, caps) = self.own_faces_and_caps();
        if caps.is_empty() {
            return Vec::new();
        }
        let bodies = Parts::connected(self.positions.len(), &self.triangles);
        let mut vertex_of_body = vec![None; bodies.count];
        own.iter().for_each(|&[vertex, ..]| vertex_of_body[bodies.of[vertex as usize] as usize] = Some(vertex));
        let label = |vertex: u32| self.labels.as_ref().map(|labels| labels[vertex as usize]);
        let vertex_of_label: HashMap<i64, u32> =
            vertex_of_body.iter().flatten().filter_map(|&vertex| Some((label(vertex)?, vertex))).collect();
        let cap = |&[corner, ..]: &[u32; 3]| match vertex_of_body[bodies.of[corner as usize] as usize] {
            Some(vertex) => Cap::Closing(vertex),
            None => Cap::Enclosing(label(corner).and_then(|label| vertex_of_label.get(&label).copied())),
        };
        caps.iter().map(cap).collect()
    }
}
