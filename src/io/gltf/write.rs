//! Writes a GLB file: a node for each object, a primitive for each material, and results as attributes of their own.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::document::Object as Members;
use super::materials::Materials;
use super::read::COPYRIGHT;
use super::split::{self, Object, Vertex};
use super::{BINARY_CHUNK, JSON_CHUNK, MAGIC, TYPES, WIDTHS, is_further_set};
use crate::Vec3;
use crate::geometry::Bounds;
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::text;
use crate::mesh::{Mesh, Number, Role, Scalar, SideNormals, with_type};

/// OpenGL's numbers for buffers of vertices and of indices.
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    output.round_positions(&output.mesh.positions)?;
    let (mesh, sides) = (output.mesh, output.results.side_normals.as_ref());
    let columns = columns(output, sides);
    let mut buffer = Buffer::default();
    let mut materials = Materials::restore(mesh, |image| buffer.add_view(image.to_vec(), None, None));
    let (mut nodes, mut meshes) = (Vec::new(), Vec::new());
    for object in split::objects(mesh, sides) {
        let mut node = json!({ "mesh": meshes.len() });
        if !object.name.is_empty() {
            node["name"] = text::to_string(object.name).into();
        }
        nodes.push(node);
        meshes.push(json!({ "primitives": primitives(&object, &columns, &mut materials, &mut buffer) }));
    }
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "surfcurv" },
        "scene": 0,
        "scenes": [{ "nodes": (0..nodes.len()).collect::<Vec<_>>() }],
        "nodes": nodes,
        "meshes": meshes,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{ "byteLength": buffer.length }],
    });
    mesh.remnants(COPYRIGHT).for_each(|notice| document["asset"]["copyright"] = text::to_string(notice).into());
    materials.into_members().for_each(|(key, list)| document[key] = list);

    let mut json = serde_json::to_vec(&document)?;
    json.resize(json.len().next_multiple_of(4), b' ');
    let Ok(length) = u32::try_from(12 + 8 + json.len() + 8 + buffer.length) else {
        return Err(io::Error::other("a GLB file holds at most 4 GiB; use PLY"));
    };
    sink.write_all(&[MAGIC, &2u32.to_le_bytes(), &length.to_le_bytes()].concat())?;
    sink.write_all(&[&(json.len() as u32).to_le_bytes(), JSON_CHUNK, &json].concat())?;
    sink.write_all(&[&(buffer.length as u32).to_le_bytes(), BINARY_CHUNK].concat())?;
    buffer.pieces.iter().try_for_each(|piece| sink.write_all(piece))
}

/// An attribute, and how to get its components at a vertex.
struct Column<'a> {
    name: String,
    scalar: Scalar,
    width: usize,
    at: Box<dyn Fn(Vertex) -> [f64; 4] + Sync + 'a>,
}

impl<'a> Column<'a> {
    fn real(name: &str, width: usize, at: impl Fn(Vertex) -> [f64; 4] + Sync + 'a) -> Self {
        Self { name: name.to_owned(), scalar: Scalar::F32, width, at: Box::new(at) }
    }
}

fn row_of(field: &Field, vertex: Vertex) -> [f64; 4] {
    [0, 1, 2, 3].map(|k| if k < field.width() { field.get(vertex.row as usize, k) } else { 0.0 })
}

fn columns<'a>(output: &mut Output<'a>, sides: Option<&'a SideNormals>) -> Vec<Column<'a>> {
    let mesh: &Mesh = output.mesh;
    let padded = |[x, y, z]: [f64; 3]| [x, y, z, 0.0];
    let mut columns = vec![Column::real("POSITION", 3, move |vertex| padded(mesh.positions[vertex.row as usize]))];
    if let Some(normals) = output.take_vertex_field(Role::Normal) {
        columns.push(Column::real("NORMAL", 3, move |vertex| {
            let side = sides.and_then(|sides| sides.table.get(vertex.normal as usize));
            let normal = Vec3::from(side.copied().unwrap_or_else(|| normals.vector(vertex.row as usize)));
            // Even an unused vertex must have a normal of length 1.
            padded(Some(normal.normalize()).filter(|unit| unit.sum().is_finite()).unwrap_or_else(Vec3::z).into())
        }));
    }
    let flipped = |u: f64, v: f64| [u, 1.0 - v, 0.0, 0.0];
    if let Some(texture) = &mesh.texture {
        columns.push(Column::real("TEXCOORD_0", 2, move |vertex| {
            let [u, v, _] = texture.table.get(vertex.uv as usize).copied().unwrap_or_default();
            flipped(u, v)
        }));
    } else if let Some(uvs) = output.take_vertex_field(Role::Uv) {
        columns.push(Column::real("TEXCOORD_0", 2, move |vertex| {
            let [u, v, ..] = row_of(&uvs, vertex);
            flipped(u, v)
        }));
    }
    if let Some(mut colors) = output.take_vertex_field(Role::Color) {
        colors.store_color_as(Scalar::F32);
        columns.push(Column::real("COLOR_0", colors.width(), move |vertex| {
            row_of(&colors, vertex).map(|x| x.clamp(0.0, 1.0))
        }));
    }
    let mut names = Names::default();
    for field in std::mem::take(&mut output.vertex_fields) {
        for field in if field.width() > 4 { field.split() } else { vec![field] } {
            let name = match &field.name {
                name if name.starts_with('_') || is_further_set(name) => name.clone(),
                name => format!("_{}", name.to_ascii_uppercase()),
            };
            let scalar = if field.scalar().size() <= 2 { field.scalar() } else { Scalar::F32 };
            output.round_field(&field);
            let name = names.claim(&name, |letter| letter.is_ascii_alphanumeric() || letter == '_');
            columns.push(Column {
                name,
                scalar,
                width: field.width(),
                at: Box::new(move |vertex| row_of(&field, vertex)),
            });
        }
    }
    columns
}

fn primitives(object: &Object, columns: &[Column], materials: &mut Materials, buffer: &mut Buffer) -> Vec<Value> {
    let attributes: Members = columns
        .iter()
        .map(|column| (column.name.clone(), buffer.add_column(column, &object.vertices).into()))
        .collect();
    let primitive = |(material, corners): &(&[u8], Range<usize>)| {
        let mut primitive =
            json!({ "attributes": attributes, "indices": buffer.add_indices(&object.corners[corners.clone()]) });
        if !material.is_empty() {
            primitive["material"] = materials.index(material).into();
        }
        primitive
    };
    object.runs.iter().map(primitive).collect()
}

/// The binary chunk, in pieces that are each a view and a multiple of four bytes long.
#[derive(Default)]
struct Buffer {
    pieces: Vec<Vec<u8>>,
    length: usize,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn add_view(&mut self, mut bytes: Vec<u8>, target: Option<u32>, stride: Option<usize>) -> usize {
        let mut view = json!({ "buffer": 0, "byteOffset": self.length, "byteLength": bytes.len() });
        target.into_iter().for_each(|target| view["target"] = target.into());
        stride.into_iter().for_each(|stride| view["byteStride"] = stride.into());
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        self.length += bytes.len();
        self.pieces.push(bytes);
        self.views.push(view);
        self.views.len() - 1
    }

    fn add_accessor(&mut self, view: usize, scalar: Scalar, rows: usize, width: usize) -> usize {
        let code = TYPES.iter().find(|(own, _)| *own == scalar).map(|&(_, code)| code);
        self.accessors
            .push(json!({ "bufferView": view, "componentType": code, "count": rows, "type": WIDTHS[width - 1] }));
        self.accessors.len() - 1
    }

    fn add_indices(&mut self, corners: &[u32]) -> usize {
        let bytes: Vec<[u8; 4]> = corners.iter().map(|corner| corner.to_le_bytes()).collect();
        let view = self.add_view(bytes.into_flattened(), Some(INDICES), None);
        self.add_accessor(view, Scalar::U32, corners.len(), 1)
    }

    /// glTF forbids NaN and infinity, so an undefined value is written as zero.
    fn add_column(&mut self, column: &Column, vertices: &[Vertex]) -> usize {
        let (size, stride) = (column.scalar.size(), (column.width * column.scalar.size()).next_multiple_of(4));
        let store: fn(f64, &mut [u8]) =
            with_type!(column.scalar, T => |x, place| T::from_f64(x).to_bytes(place, false));
        let mut bytes = vec![0; stride * vertices.len()];
        bytes.par_chunks_mut(stride).zip(vertices).with_min_len(4096).for_each(|(record, &vertex)| {
            for (place, x) in record.chunks_exact_mut(size).zip((column.at)(vertex)).take(column.width) {
                store(if (x as f32).is_finite() { x } else { 0.0 }, place);
            }
        });
        let view = self.add_view(bytes, Some(VERTICES), (stride != column.width * size).then_some(stride));
        let accessor = self.add_accessor(view, column.scalar, vertices.len(), column.width);
        if column.name == "POSITION" {
            let points = vertices.iter().map(|&vertex| Vec3::from_row_slice(&(column.at)(vertex)[..3]));
            let Bounds { low, high } = points.collect();
            for (key, bound) in [("min", low), ("max", high)] {
                self.accessors[accessor][key] = bound.iter().map(|&x| f64::from(x as f32)).collect();
            }
        }
        accessor
    }
}
