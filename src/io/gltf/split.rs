//! Cuts a mesh up as glTF needs it: each object has its own vertices, each with one normal and texture coordinate.

use std::collections::HashMap;
use std::ops::Range;

use crate::io::spans::{Span, named_spans, rows_of_objects};
use crate::mesh::{Mesh, SectionKind, SideNormals, Texture};

const NONE: u32 = u32::MAX;

/// A row of the mesh, with one of its normals and one of its texture coordinates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vertex {
    pub row: u32,
    /// Indices into the tables of side normals and of texture coordinates, which may be past their ends.
    pub normal: u32,
    pub uv: u32,
}

impl Vertex {
    /// The one at a flat corner.
    pub fn at(corner: usize, mesh: &Mesh, sides: Option<&SideNormals>) -> Self {
        Self {
            row: mesh.corners()[corner],
            normal: sides.map_or(NONE, |sides| sides.of_corner[corner]),
            uv: mesh.texture.as_ref().map_or(Texture::NONE, |texture| texture.of_corner[corner]),
        }
    }
}

pub struct Object<'a> {
    pub name: &'a [u8],
    /// Its rows in rising order, and then their further copies.
    pub vertices: Vec<Vertex>,
    /// Three indices into `vertices` for each triangle.
    pub corners: Vec<u32>,
    /// A material's name, which may be empty, and the corners that have it.
    pub runs: Vec<(&'a [u8], Range<usize>)>,
}

pub fn objects<'a>(mesh: &'a Mesh, sides: Option<&SideNormals>) -> Vec<Object<'a>> {
    let triangulation = mesh.triangulate();
    let triangles = &triangulation.triangles;
    let spans = named_spans(mesh, &triangulation, SectionKind::Object);
    let materials = named_spans(mesh, &triangulation, SectionKind::Material);
    let rows = rows_of_objects(mesh.positions.len(), triangles, &spans);
    let mut first_copy = vec![NONE; mesh.positions.len()];
    let object = |((name, span), rows): (Span<'a>, Vec<u32>)| {
        rows.iter().zip(0..).for_each(|(&row, index)| first_copy[row as usize] = index);
        let mut copies = Copies::new(rows.into_iter());
        let corners = span
            .clone()
            .flat_map(|triangle| triangulation.corners(triangle))
            .map(|corner| Vertex::at(corner, mesh, sides));
        let corners = corners.map(|vertex| copies.index(first_copy[vertex.row as usize], vertex)).collect();
        let own = &materials[materials.partition_point(|(_, run)| run.end <= span.start)..];
        let runs = own.iter().take_while(|(_, run)| run.start < span.end).map(|(material, run)| {
            (*material, 3 * (run.start.max(span.start) - span.start)..3 * (run.end.min(span.end) - span.start))
        });
        Object { name, vertices: copies.vertices, corners, runs: runs.collect() }
    };
    spans.into_iter().zip(rows).map(object).collect()
}

/// An object's vertices. The first corner at a row decides what its first copy carries.
pub struct Copies {
    pub vertices: Vec<Vertex>,
    is_decided: Vec<bool>,
    further: HashMap<Vertex, u32>,
}

impl Copies {
    pub fn new(rows: impl ExactSizeIterator<Item = u32>) -> Self {
        let is_decided = vec![false; rows.len()];
        let vertices = rows.map(|row| Vertex { row, normal: NONE, uv: Texture::NONE }).collect();
        Self { vertices, is_decided, further: HashMap::new() }
    }

    /// `first` is where the first copy of the row is.
    pub fn index(&mut self, first: u32, vertex: Vertex) -> u32 {
        if !std::mem::replace(&mut self.is_decided[first as usize], true) {
            self.vertices[first as usize] = vertex;
        }
        if self.vertices[first as usize] == vertex {
            return first;
        }
        *self.further.entry(vertex).or_insert_with(|| {
            self.vertices.push(vertex);
            self.vertices.len() as u32 - 1
        })
    }
}
