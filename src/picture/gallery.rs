//! Many meshes as one, side by side and to one scale.

use super::scene::Panel;
use crate::Vec3;
use crate::geometry::Bounds;

/// The distance between neighbours, over the size of the largest.
const PITCH: f64 = 1.1;

/// Lays panels that have the same fields out in the xy plane, in rows from the top left.
pub(crate) fn gallery(panels: Vec<Panel>) -> Panel {
    let pitch = PITCH * panels.iter().map(Panel::extent).fold(0.0, f64::max);
    let columns = (panels.len() as f64).sqrt().ceil() as usize;
    let mut all = Panel { caption: format!("{} inputs, in rows from the top left", panels.len()), ..Panel::default() };
    for (index, panel) in panels.into_iter().enumerate() {
        let place = Vec3::new((index % columns) as f64, -((index / columns) as f64), 0.0) * pitch;
        let (shift, first) = (place - Bounds::of(&panel.positions).centre(), all.positions.len() as u32);
        all.positions.extend(panel.positions.iter().map(|position| position + shift));
        all.triangles.extend(panel.triangles.iter().map(|corners| corners.map(|vertex| first + vertex)));
        all.creases.extend(panel.creases.iter().map(|ends| ends.map(|vertex| first + vertex)));
        all.normals.extend(panel.normals);
        all.directions.extend(panel.directions);
        if index == 0 {
            all.fields = panel.fields;
        } else {
            all.fields.iter_mut().zip(panel.fields).for_each(|(field, own)| field.values.extend(own.values));
        }
    }
    all
}
