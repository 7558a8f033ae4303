//! Writes a GLB file: a node for each object, a primitive for each material, and results as attributes of their own.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Value, json};

use super::amend::amend;
use super::columns::{self, Column, normal_at};
use super::container::{Container, Packed};
use super::document::Object as Members;
use super::materials::Materials;
use super::source::{Source, relink_images};
use super::split::{self, Object, Vertex};
use crate::Vec3;
use crate::geometry::Bounds;
use crate::io::field::is_exact_in_f32;
use crate::io::output::Output;
use crate::io::text;
use crate::mesh::{Mesh, Role};

/// A part that lies this many times its size from the origin would lose two of its seven digits to that.
const FAR: f64 = 100.0;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let source = Source::of(output.mesh);
    let in_place = source.as_ref().filter(|_| output.mesh.remnants(crate::mesh::Mesh::MOVED).next().is_none());
    let (mut json, container) = match in_place.and_then(|source| amend(source, output)) {
        Some(amended) => amended,
        None => new_scene(source.as_ref(), output)?,
    };
    relink_images(&mut json, output);
    container.write(json, sink)
}

fn new_scene(source: Option<&Source>, output: &mut Output) -> io::Result<(Value, Container)> {
    let (mesh, sides) = (output.mesh, output.results.side_normals.as_ref());
    let normals = output.take_vertex_field(Role::Normal);
    let mut columns =
        Vec::from_iter(normals.map(|normals| Column::normals(move |vertex| normal_at(vertex, &normals, sides))));
    columns.extend(columns::take_all(output));

    let mut container = Container::default();
    let mut materials = source.map(|source| Materials::of(source, &mut container)).unwrap_or_default();
    let (mut nodes, mut meshes, mut stored) = (Vec::new(), Vec::new(), Vec::new());
    let is_exact = is_exact_in_f32(mesh.positions.as_flattened());
    let origin_near = |bounds: Bounds, usual: Vec3| if is_exact { usual } else { origin(bounds, usual) };
    // Objects that meet must round alike, so they share an origin unless one is far from that too.
    let shared = origin_near(bounds(mesh, mesh.corners().iter().copied()), Vec3::zeros());
    for object in split::objects(mesh, sides) {
        let rows = object.corners.iter().map(|&corner| object.vertices[corner as usize].row);
        let origin = origin_near(bounds(mesh, rows), shared);
        let mut node = json!({ "mesh": meshes.len() });
        if !object.name.is_empty() {
            node["name"] = text::to_string(object.name).into();
        }
        if origin != Vec3::zeros() {
            node["translation"] = origin.as_slice().into();
        }
        let offset = |vertex: Vertex| {
            Some(mesh.points()[vertex.row as usize] - origin)
                .filter(|offset| offset.iter().all(|x| x.is_finite()))
                .unwrap_or_default()
        };
        let start = stored.len();
        stored.extend(object.vertices.iter().map(|&vertex| offset(vertex)));
        let mut positions = Column::vectors("POSITION", offset).pack(&object.vertices);
        let Bounds { low, high } = Bounds::of(&stored[start..]);
        for (key, bound) in [("min", low), ("max", high)] {
            positions.accessor[key] = bound.iter().map(|&x| f64::from(x as f32)).collect();
        }
        nodes.push(node);
        meshes.push(json!({ "primitives": primitives(&object, positions, &columns, &mut materials, &mut container) }));
    }
    output.round_positions(bytemuck::cast_slice(&stored))?;
    output.note_missing_positions();

    let mut json = json!({
        "asset": { "version": "2.0", "generator": "surfcurv" },
        "scene": 0,
        "scenes": [{ "nodes": (0..nodes.len()).collect::<Vec<_>>() }],
        "nodes": nodes,
        "meshes": meshes,
    });
    let input = source.map(|source| &source.document);
    // A licence may ask for its notice to be kept.
    input
        .and_then(|input| input.asset.copyright.as_deref())
        .into_iter()
        .for_each(|notice| json["asset"]["copyright"] = notice.into());
    materials.add_to(&mut json, input);
    Ok((json, container))
}

fn bounds(mesh: &Mesh, rows: impl Iterator<Item = u32>) -> Bounds {
    rows.map(|row| mesh.points()[row as usize]).collect()
}

/// Positions have 32 bits but a node's translation has 64, so map coordinates are stored from a round point nearby.
fn origin(bounds: Bounds, usual: Vec3) -> Vec3 {
    let step = bounds.extent().log2().floor().exp2();
    let near = bounds.centre().map(|x| (x / step).round() * step);
    if (near - usual).amax() > FAR * bounds.extent() && near.sum().is_finite() { near } else { usual }
}

fn primitives(
    object: &Object,
    positions: Packed,
    columns: &[Column],
    materials: &mut Materials,
    container: &mut Container,
) -> Vec<Value> {
    let others = columns.iter().map(|column| (column.name.clone(), column.pack(&object.vertices)));
    let all = [("POSITION".to_owned(), positions)].into_iter().chain(others);
    let attributes: Members = all.map(|(name, packed)| (name, container.add(packed).into())).collect();
    let primitive = |(material, corners): &(&[u8], Range<usize>)| {
        let indices = container.add(Packed::indices(&object.corners[corners.clone()]));
        let mut primitive = json!({ "attributes": attributes, "indices": indices });
        if !material.is_empty() {
            primitive["material"] = materials.index(material).into();
        }
        primitive
    };
    object.runs.iter().map(primitive).collect()
}
