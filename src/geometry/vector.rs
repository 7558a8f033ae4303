//! Lengths, angles and frames.

use nalgebra::Matrix3;

use crate::Vec3;

/// The vector scaled to length 1, or zero if it is zero.
#[inline(always)]
pub fn unit(vector: Vec3) -> Vec3 {
    vector * (1.0 / vector.norm().max(f64::MIN_POSITIVE))
}

/// The angle between two vectors, accurate near 0 and π.
pub fn angle_between(a: &Vec3, b: &Vec3) -> f64 {
    a.cross(b).norm().atan2(a.dot(b))
}

/// The part of `vector` that is perpendicular to the unit vector `axis`.
#[inline(always)]
pub fn reject(vector: Vec3, axis: &Vec3) -> Vec3 {
    vector - axis * axis.dot(&vector)
}

/// Two unit vectors that make a right-handed frame with the unit vector `normal`.
pub fn tangent_frame(normal: &Vec3) -> [Vec3; 2] {
    let first = unit(reject(Vec3::ith(normal.iamin(), 1.0), normal));
    [first, normal.cross(&first)]
}

/// The eigenvector of the least eigenvalue.
pub fn least_direction(matrix: Matrix3<f64>) -> Option<Vec3> {
    let eigen = (matrix / matrix.amax()).try_symmetric_eigen(f64::EPSILON, 50)?;
    eigen.eigenvectors.column(eigen.eigenvalues.imin()).try_normalize(0.5)
}
