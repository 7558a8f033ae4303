//! glTF's conventions for what a vertex carries, where they differ from those of other formats.

use super::accessor::Table;
use super::further_set;
use crate::mesh::{Attribute, Role, Values};

/// Colours all become four reals, so that primitives can be joined whichever form each has.
pub fn attribute(name: &str, Table { width, values }: Table) -> Attribute {
    match (name, width) {
        ("NORMAL", 3) => Attribute::in_role(Role::Normal, 3, values),
        ("TEXCOORD_0", 2) => {
            let mut uvs = values.into_reals();
            // glTF's origin is the image's upper left.
            uvs.iter_mut().skip(1).step_by(2).for_each(|v| *v = 1.0 - *v);
            Attribute::in_role(Role::Uv, 2, Values::F64(uvs))
        }
        ("COLOR_0", 3 | 4) => {
            let rgba = |color: &[f64]| {
                [to_srgb(color[0]), to_srgb(color[1]), to_srgb(color[2]), *color.get(3).unwrap_or(&1.0)]
            };
            let channels = fractions(values).chunks_exact(width).flat_map(rgba).map(|x| x as f32).collect();
            Attribute::in_role(Role::Color, 4, Values::F32(channels))
        }
        // Quantised or not, further sets are reals, which refinement interpolates.
        _ => match (further_set(name), own_name(name)) {
            (Some(("COLOR", _)), _) => Attribute::new(name, Role::Plain, width, Values::F64(fractions(values))),
            (Some(_), _) => Attribute::new(name, Role::Plain, width, Values::F64(values.into_reals())),
            (None, own) => Attribute::new(own.as_deref().unwrap_or(name), Role::Plain, width, values),
        },
    }
}

/// Undoes the usual spelling of a name of one's own, such as `_MEAN_CURVATURE`.
fn own_name(name: &str) -> Option<String> {
    let own = name.strip_prefix('_').filter(|own| !own.contains(char::is_lowercase) && further_set(own).is_none());
    own.map(str::to_lowercase)
}

/// Some exporters forget to say that a colour's integers stand for fractions.
fn fractions(values: Values) -> Vec<f64> {
    let full = if values.scalar().is_real() { 1.0 } else { 256f64.powi(values.scalar().size() as i32) - 1.0 };
    values.into_reals().into_iter().map(|channel| channel / full).collect()
}

/// glTF's colours are linear light. Those of every other format, and so of a mesh, are sRGB.
fn to_srgb(linear: f64) -> f64 {
    if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.min(1.0).powf(1.0 / 2.4) - 0.055 }
}

pub fn to_linear(srgb: f64) -> f64 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}
