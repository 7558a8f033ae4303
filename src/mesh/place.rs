//! Moves a part of a scene into the world's coordinates.

use nalgebra::{Matrix3, Matrix4};

use super::{Mesh, Role, Values};
use crate::Vec3;

/// An affine map for a whole part, or one for each vertex of a part that a skeleton bends.
pub(crate) enum Pose {
    Rigid(Matrix4<f64>),
    Skinned(Vec<Matrix4<f64>>),
}

impl Pose {
    fn at(&self, vertex: usize) -> &Matrix4<f64> {
        match self {
            Self::Rigid(matrix) => matrix,
            Self::Skinned(matrices) => &matrices[vertex],
        }
    }

    /// The map without its shift.
    pub fn linear(&self, vertex: usize) -> Matrix3<f64> {
        self.at(vertex).fixed_view::<3, 3>(0, 0).into_owned()
    }

    /// 1 if it keeps handedness at most vertices, -1 if it mirrors, and 0 if it flattens.
    pub fn handedness(&self) -> i64 {
        let maps = if let Self::Skinned(matrices) = self { matrices.len() } else { 1 };
        let sign = |vertex| self.linear(vertex).determinant().partial_cmp(&0.0).map_or(0, |order| order as i64);
        (0..maps).map(sign).sum::<i64>().signum()
    }
}

impl Mesh {
    /// A mirror image is turned over, so that its outside stays outside.
    pub(crate) fn place(&mut self, pose: &Pose) {
        if matches!(pose, Pose::Rigid(matrix) if *matrix == Matrix4::identity()) {
            return;
        }
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            *position = (pose.linear(vertex) * Vec3::from(*position) + pose.at(vertex).fixed_view::<3, 1>(0, 3)).into();
        }
        for normals in self.vertex_attributes.iter_mut().filter(|attribute| attribute.role == Role::Normal) {
            let turned = |vertex: usize| {
                let (linear, normal) =
                    (pose.linear(vertex), Vec3::from_fn(|axis, _| normals.values.get(3 * vertex + axis)));
                let normal = linear.try_inverse().map_or(linear, |inverse| inverse.transpose()) * normal;
                <[f64; 3]>::from(normal.try_normalize(0.0).unwrap_or_default()).map(|x| x as f32)
            };
            normals.values = Values::F32((0..normals.rows()).flat_map(turned).collect());
        }
        if pose.handedness() < 0 {
            self.reverse_faces(&(0..self.face_count()).collect::<Vec<_>>());
        }
    }
}
