//! The viewer: one HTML file that holds its data, its style and its scripts, and may load nothing else.
//!
//! The scene goes in as JSON, and its arrays as gzipped little-endian bytes in base 64. Users' text appears only in
//! that JSON, and the scripts show it only through `textContent`.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use super::scale::{PLAIN, UNDEFINED};
use super::{Kind, Paint, Panel, Scale, Scene, Style, camera};
use crate::Vec3;
use crate::geometry::Bounds;

const SCRIPT: &str = concat!(
    include_str!("scene.js"),
    include_str!("scale.js"),
    include_str!("camera.js"),
    include_str!("renderer.js"),
    include_str!("controls.js"),
);

/// Writes the page for a scene.
pub(crate) fn html(scene: &Scene, style: &Style) -> io::Result<String> {
    // Single precision is enough only near the origin, so the page gets the mesh within the unit ball.
    let centre = scene.corners().collect::<Bounds>().centre();
    let radius = scene.corners().map(|corner| (corner - centre).norm()).fold(f64::MIN_POSITIVE, f64::max);
    let panels: io::Result<Vec<_>> = scene.panels.iter().map(|panel| describe_panel(panel, centre, radius)).collect();
    let fields: Vec<_> = (0..scene.panels[0].fields.len()).map(|index| describe_field(scene, style, index)).collect();
    let data = json!({
        "title": scene.title,
        "centre": centre.as_slice(),
        "radius": radius,
        "rotation": camera::rotation(scene, style).as_slice(),
        "paint": match style.paint {
            Paint::Plain => "plain".to_owned(),
            Paint::Normals => "normals".to_owned(),
            Paint::Field(index) => index.to_string(),
        },
        "wireframe": style.wireframe,
        "colors": {
            "diverging": palette(Kind::Signed),
            "sequential": palette(Kind::Linear),
            "patches": palette(Kind::Patches),
            "plain": PLAIN,
            "undefined": UNDEFINED,
        },
        "fields": fields,
        "panels": panels?,
    });
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        vertex_shader = include_str!("surface.vert"),
        fragment_shader = include_str!("surface.frag"),
        // No `<` is left that could end the element or open a comment.
        data = data.to_string().replace('<', "\\u003c"),
        script = SCRIPT,
    ))
}

fn palette(kind: Kind) -> Vec<[u8; 3]> {
    let scale = Scale { kind, low: -1.0, high: 1.0 };
    (0..=256).map(|step| scale.color_at(f64::from(step) / 256.0)).collect()
}

fn describe_field(scene: &Scene, style: &Style, index: usize) -> Value {
    let field = &scene.panels[0].fields[index];
    let automatic = scene.scale(index, None).range();
    let range = style.range.filter(|_| style.paint == Paint::Field(index)).unwrap_or(automatic);
    json!({ "name": field.name, "site": field.site, "kind": field.kind, "automatic": automatic, "range": range })
}

fn describe_panel(panel: &Panel, centre: Vec3, radius: f64) -> io::Result<Value> {
    let positions = panel.positions.iter().map(|position| (position - centre) / radius);
    let faces = panel.triangles.iter().zip(panel.crease_masks()).flat_map(|(&[a, b, c], mask)| [a, b, c, mask.into()]);
    let fields = panel.fields.iter().map(|field| pack(field.values.iter().map(|&value| (value as f32).to_le_bytes())));
    Ok(json!({
        "caption": panel.caption,
        "hasCreases": !panel.creases.is_empty(),
        "positions": pack(positions.flat_map(<[f64; 3]>::from).map(|part| (part as f32).to_le_bytes()))?,
        "normals": pack_directions(&panel.normals)?,
        "directions": pack_directions(&panel.directions)?,
        "faces": pack(faces.map(u32::to_le_bytes))?,
        "fields": fields.collect::<io::Result<Vec<_>>>()?,
    }))
}

/// Unit vectors as 16-bit fractions. Those that are not finite become zero.
fn pack_directions(directions: &[Vec3]) -> io::Result<String> {
    pack(directions.iter().flatten().map(|part| ((part * f64::from(i16::MAX)).round() as i16).to_le_bytes()))
}

fn pack<const N: usize>(items: impl Iterator<Item = [u8; N]>) -> io::Result<String> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(items.collect::<Vec<_>>().as_flattened())?;
    Ok(BASE64_STANDARD.encode(encoder.finish()?))
}
