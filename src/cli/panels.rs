//! Results as the panels of a picture.

use crate::api::Quantity;
use crate::api::shell::{ANGLE, DISPLACEMENT, INDICATOR, PATCH, View, angle};
use crate::geometry::Triangle;
use crate::picture::{Field, Kind, Panel, Site, patch_value};

/// Curvatures below this, with the mesh's extent as the unit of length, are drawn as flat.
const FLAT: f64 = 1e-3;
/// An angle between normals, in radians, that may come from rounding alone.
const ROUNDING: f64 = 1e-6;
/// Degrees that no eye can see.
const LEAST_ANGLE: f64 = 0.1;

pub fn panel(view: View) -> Panel {
    let View { positions, triangles, normals, creases, scalars, directions, indicator, displacements, patches, .. } =
        view;
    let caption = format!("{} faces", triangles.len());
    let mut panel = Panel { caption, positions, triangles, normals, fields: Vec::new(), creases, directions };
    let extent = panel.extent();
    panel.fields.extend(scalars.into_iter().map(|(quantity, values)| curvature(quantity, values, extent)));
    if !displacements.is_empty() {
        let (name, negligible) = (DISPLACEMENT.to_owned(), ROUNDING * extent);
        panel.fields.push(Field { name, site: Site::Vertex, kind: Kind::Linear, values: displacements, negligible });
    }
    if !patches.is_empty() {
        let values = patches.into_iter().map(|(kind, patch)| patch_value(kind, patch)).collect();
        panel.fields.push(Field {
            name: PATCH.to_owned(),
            site: Site::Face,
            kind: Kind::Patches,
            values,
            negligible: 0.0,
        });
    }
    if let Some((step, values)) = indicator {
        panel.caption += &format!(", mean square {:.1e}", step.mean_square);
        let negligible = ROUNDING * (panel.area() / step.faces as f64).sqrt();
        let area = |face: usize| Triangle::of(&panel.positions, panel.triangles[face]).area();
        let angles = values.iter().enumerate().map(|(face, &value)| angle(value, area(face))).collect();
        for (name, values, negligible) in [(ANGLE, angles, LEAST_ANGLE), (INDICATOR, values, negligible)] {
            let name = name.to_owned();
            panel.fields.push(Field { name, site: Site::Face, kind: Kind::Logarithmic, values, negligible });
        }
    }
    panel
}

fn curvature(quantity: Quantity, values: Vec<f64>, extent: f64) -> Field {
    let (kind, negligible) = match quantity {
        Quantity::Gauss => (Kind::Signed, FLAT / (extent * extent)),
        Quantity::ShapeIndex => (Kind::Signed, FLAT),
        Quantity::Curvedness | Quantity::MeanError => (Kind::Linear, FLAT / extent),
        _ => (Kind::Signed, FLAT / extent),
    };
    Field { name: quantity.name().to_owned(), site: Site::Vertex, kind, values, negligible }
}
