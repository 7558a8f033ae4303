//! What the patches say of a surface's nodes and faces.

use super::growth::is_on_axis;
use crate::Vec3;
use crate::geometry::unit;
use crate::parallel::update;
use crate::primitive::{Foot, Primitive};
use crate::surface::Surface;

impl Surface {
    /// A face's primitive, and how its centroid lies to that.
    pub fn at_centroid(&self, face: usize) -> Option<(&Primitive, Foot)> {
        let primitive = self.patches.primitive(face)?;
        Some((primitive, primitive.foot(self.corners(&self.positions, face).iter().sum::<Vec3>() / 3.0)))
    }

    /// Visits the primitives that a node lies on, each with the node's foot and with its share of the area around the
    /// node. There are several where patches join smoothly. A cone's apex is seen from the middle of each face.
    #[inline]
    pub fn visit_primitives(&self, node: usize, mut visit: impl FnMut(&Primitive, &Foot, f64)) {
        let (patches, position) = (&self.patches, self.positions[node]);
        let faces = || self.fan(node).map(|corner| corner.face());
        let Some(first) = faces().next() else { return };
        let is_inside = patches.is_one || faces().all(|face| patches.index(face) == patches.index(first));
        let mut visit_face = |face: usize, share: f64| {
            let Some(primitive) = patches.primitive(face) else { return };
            let foot = primitive.foot(position);
            let nearby = is_on_axis(primitive, &foot, patches.tolerance).then(|| self.at_centroid(face)).flatten();
            visit(primitive, &nearby.map_or(foot, |(_, foot)| foot), share);
        };
        if is_inside {
            return visit_face(first, 1.0);
        }
        let whole: f64 = faces().map(|face| self.triangle(face).area()).sum();
        faces().for_each(|face| visit_face(face, self.triangle(face).area() / whole));
    }

    /// Whether any face of a node lies on a primitive.
    pub fn is_on_patch(&self, node: usize) -> bool {
        !self.patches.is_empty() && self.fan(node).any(|corner| self.patches.primitive(corner.face()).is_some())
    }

    /// The normal at each node: that of its primitives, or else what `estimate` gives.
    pub fn exact_normals<E>(&self, estimate: impl FnOnce() -> Result<Vec<Vec3>, E>) -> Result<Vec<Vec3>, E> {
        let mut normals =
            if self.patches.cover_all() { crate::parallel::zeros(self.node_count()) } else { estimate()? };
        if !self.patches.is_empty() {
            update(&mut normals, |node, normal| {
                let mut total = None;
                self.visit_primitives(node, |_, foot, share| {
                    *total.get_or_insert(Vec3::zeros()) += foot.normal * share
                });
                *normal = total.map_or(*normal, unit);
            });
        }
        Ok(normals)
    }
}
