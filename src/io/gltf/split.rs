//! Cuts a mesh up as glTF needs it: each object has its own vertices, each with one normal and texture coordinate.

use std::collections::HashMap;
use std::ops::Range;

use crate::mesh::{Mesh, SectionKind, SideNormals, Texture, Triangulation};

const NONE: u32 = u32::MAX;

/// A row of the mesh, with one of its normals and one of its texture coordinates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vertex {
    pub row: u32,
    /// Indices into the tables of side normals and of texture coordinates, which may be past their ends.
    pub normal: u32,
    pub uv: u32,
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
    let vertex_at = |corner: usize| Vertex {
        row: mesh.corners()[corner],
        normal: sides.map_or(NONE, |sides| sides.of_corner[corner]),
        uv: mesh.texture.as_ref().map_or(Texture::NONE, |texture| texture.of_corner[corner]),
    };
    let mut first_copy = vec![NONE; mesh.positions.len()];
    let object = |((name, span), rows): ((&'a [u8], Range<usize>), Vec<u32>)| {
        rows.iter().zip(0..).for_each(|(&row, index)| first_copy[row as usize] = index);
        let mut copies = Copies::new(&rows);
        let corners = span.clone().flat_map(|triangle| triangulation.corners(triangle)).map(vertex_at);
        let corners = corners.map(|vertex| copies.index(first_copy[vertex.row as usize], vertex)).collect();
        let own = &materials[materials.partition_point(|(_, run)| run.end <= span.start)..];
        let runs = own.iter().take_while(|(_, run)| run.start < span.end).map(|(material, run)| {
            (*material, 3 * (run.start.max(span.start) - span.start)..3 * (run.end.min(span.end) - span.start))
        });
        Object { name, vertices: copies.vertices, corners, runs: runs.collect() }
    };
    spans.into_iter().zip(rows).map(object).collect()
}

/// The triangles of each section of a kind, none of them empty. Those before the first have no name.
fn named_spans<'a>(mesh: &'a Mesh, triangulation: &Triangulation, kind: SectionKind) -> Vec<(&'a [u8], Range<usize>)> {
    let count = triangulation.triangles.len();
    let mut spans = vec![(&b""[..], 0..count)];
    let mut start = 0;
    for section in mesh.sections.iter().filter(|section| section.kind == kind) {
        start = (start..count).find(|&triangle| triangulation.polygon(triangle) >= section.first_face).unwrap_or(count);
        spans.last_mut().into_iter().for_each(|(_, before)| before.end = start);
        spans.push((&section.name, start..count));
    }
    spans.retain(|(_, span)| !span.is_empty());
    spans
}

/// The rows that each object uses. An unused row goes with the row before it, so that the order survives.
fn rows_of_objects(count: usize, triangles: &[[u32; 3]], spans: &[(&[u8], Range<usize>)]) -> Vec<Vec<u32>> {
    if spans.len() <= 1 {
        return vec![(0..count as u32).collect()];
    }
    let mut rows = vec![Vec::new(); spans.len()];
    let mut owners = vec![NONE; count];
    for ((_, span), object) in spans.iter().zip(0..) {
        for &row in triangles[span.clone()].as_flattened() {
            if std::mem::replace(&mut owners[row as usize], object) != object {
                rows[object as usize].push(row);
            }
        }
    }
    let mut last = 0;
    for (owner, row) in owners.into_iter().zip(0..) {
        match owner {
            NONE => rows[last].push(row),
            _ => last = owner as usize,
        }
    }
    rows.iter_mut().for_each(|rows| rows.sort_unstable());
    rows
}

/// An object's vertices. The first corner at a row decides what its first copy carries.
struct Copies {
    vertices: Vec<Vertex>,
    is_decided: Vec<bool>,
    further: HashMap<Vertex, u32>,
}

impl Copies {
    fn new(rows: &[u32]) -> Self {
        let vertices = rows.iter().map(|&row| Vertex { row, normal: NONE, uv: Texture::NONE }).collect();
        Self { vertices, is_decided: vec![false; rows.len()], further: HashMap::new() }
    }

    fn index(&mut self, first: u32, vertex: Vertex) -> u32 {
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
