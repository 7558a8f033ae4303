//! Where the eye is. The projection is orthographic, so lengths compare across the picture.

use nalgebra::Matrix3;

use super::{Panel, Scene, Style};
use crate::Vec3;
use crate::geometry::{Bounds, reject};

/// Turns the scene so that x points right, y up and z at the eye.
pub(super) fn rotation(scene: &Scene, style: &Style) -> Matrix3<f64> {
    let (side, natural_up, elevation) = broad_side(scene);
    let up = style.up.map_or(natural_up, |up| up.normalize());
    let eye = style.view.map(|view| view.normalize()).unwrap_or_else(|| {
        let front = perpendicular_part([side, natural_up], up);
        let (azimuth, elevation) = (20f64.to_radians(), elevation.to_radians());
        (front * azimuth.cos() + up.cross(&front) * azimuth.sin()) * elevation.cos() + up * elevation.sin()
    });
    let up = perpendicular_part([up, if eye.z.abs() > 0.5 { Vec3::y() } else { Vec3::z() }], eye);
    Matrix3::from_columns(&[up.cross(&eye), up, eye]).transpose()
}

/// The direction of the first choice that is not along `axis`, made perpendicular to it.
fn perpendicular_part(choices: [Vec3; 2], axis: Vec3) -> Vec3 {
    choices.into_iter().find_map(|choice| reject(choice, &axis).try_normalize(1e-6)).unwrap_or_else(Vec3::x)
}

/// The axis that shows most of the mesh, the axis that is probably up, and an elevation in degrees that suits them.
/// Files do not say which way is up: graphics has y, while engineering and medicine have z.
fn broad_side(scene: &Scene) -> (Vec3, Vec3, f64) {
    let bounds: Bounds = scene.corners().collect();
    let (size, centre) = (bounds.size(), bounds.centre());
    let areas = |panel: &Panel| panel.triangles.iter().map(|&face| panel.vector_area(face)).collect::<Vec<_>>();
    let areas = scene.panels.first().map(areas).unwrap_or_default();
    let (net, shadow): (Vec3, Vec3) = (areas.iter().sum(), areas.iter().map(Vec3::abs).sum());

    // An open sheet is seen from its front.
    let is_sheet = net.amax() > 0.5 * shadow.max();
    let axis = if is_sheet { net.iamax() } else { shadow.component_mul(&Vec3::new(1.0, 0.8, 1.15)).imax() };
    // A part is seen from the side that is not its flat base, and a left hemisphere from the left.
    let flat: f64 = areas.iter().filter(|area| area[axis].abs() > 0.9999 * area.norm()).map(|area| area[axis]).sum();
    let from_behind = match () {
        () if is_sheet => net[axis] < 0.0,
        () if flat.abs() > 0.25 * shadow[axis] => flat > 0.0,
        () => axis == 1 || (axis == 0 && centre.x < -0.25 * size.x),
    };
    let side = Vec3::ith(axis, if from_behind { -1.0 } else { 1.0 });
    match axis {
        0 => (side, if size.z < 0.9 * size.y { Vec3::z() } else { Vec3::y() }, 15.0),
        1 if size.y < 0.4 * size.x.min(size.z) => (Vec3::z(), if is_sheet { side } else { Vec3::y() }, 42.0),
        1 => (side, Vec3::z(), 15.0),
        _ if size.z < 0.4 * size.x.min(size.y) => (-Vec3::y(), side, 42.0),
        _ => (side, Vec3::y(), 15.0),
    }
}
