//! The regions of a mesh, whose borders remeshing keeps: tags, materials and groups of faces, and labels of vertices.

use std::collections::HashSet;

use crate::io::printable;
use crate::mesh::{Attribute, Mesh, Role, SectionKind, Triangulation};
use crate::parallel::{sum, tabulate};
use crate::surface::{HalfEdge, Surface};
use crate::warning::{Warning, warning};
use crate::words::counted;

/// An array with more values than this, and more than one for every few rows, holds numbers and not labels.
const MOST_LABELS: usize = 256;
const ROWS_PER_LABEL: usize = 16;
/// Values that differ across more than this share of the edges, as colours and reals may, do not form regions.
const MOST_BORDER: f64 = 0.25;

/// For each face of the surface, a key of its region under each way to divide the mesh.
pub struct Partitions(Vec<Vec<u64>>);

impl Partitions {
    /// `sources` are the input triangles of the surface's faces.
    pub fn new(mesh: &Mesh, triangulation: &Triangulation, surface: &Surface, sources: &[u32]) -> Self {
        let polygon = |face: usize| triangulation.polygon(sources[face] as usize);
        let mut partitions = Vec::new();
        for kind in [SectionKind::Object, SectionKind::Group, SectionKind::Material] {
            let sections: Vec<_> = mesh.sections.iter().filter(|section| section.kind == kind).collect();
            let name = |face: usize| {
                let before = sections.partition_point(|section| section.first_face <= polygon(face));
                before.checked_sub(1).map_or(0, |section| key(&sections[section].name))
            };
            partitions.extend((!sections.is_empty()).then(|| tabulate(sources.len(), name)));
        }
        for attribute in
            mesh.face_attributes.iter().filter(|attribute| attribute.role != Role::Normal && has_few_values(attribute))
        {
            let keys = tabulate(sources.len(), |face| row_key(attribute, polygon(face)));
            partitions.extend((is_label(attribute) || has_short_borders(surface, &keys)).then_some(keys));
        }
        for attribute in mesh.vertex_attributes.iter().filter(|own| is_label(own) && has_few_values(own)) {
            let majority = |face: usize| {
                let [a, b, c] =
                    triangulation.triangles[sources[face] as usize].map(|row| row_key(attribute, row as usize));
                if b == c { b } else { a }
            };
            partitions.extend(Some(tabulate(sources.len(), majority)).filter(|keys| has_short_borders(surface, keys)));
        }
        Self(partitions)
    }

    /// Whether a border of some region runs between two faces.
    pub fn separate(&self, face: usize, other: usize) -> bool {
        self.0.iter().any(|keys| keys[face] != keys[other])
    }
}

/// A warning for each array of labels that has lost some.
pub fn lost_labels(input: &Mesh, output: &Mesh) -> Vec<Warning> {
    let lost = |(old, rows): (&Attribute, &[u32]), arrays: &[Attribute]| {
        let new = arrays.iter().find(|new| new.name == old.name && is_label(old) && has_few_values(old))?;
        let had: HashSet<u64> = rows.iter().map(|&row| row_key(old, row as usize)).collect();
        let lost = had.difference(&keys(new)).count();
        let name = printable(&old.name);
        (lost > 0)
            .then(|| warning!(LostLabels, "dropped {} of `{name}`, too small to form a region", counted(lost, "label")))
    };
    let faces: Vec<u32> = (0..(input.face_count() - input.provenance.caps.len()) as u32).collect();
    let on_vertices = input.vertex_attributes.iter().map(|old| lost((old, input.corners()), &output.vertex_attributes));
    let on_faces = input.face_attributes.iter().map(|old| lost((old, &faces), &output.face_attributes));
    on_vertices.chain(on_faces).flatten().collect()
}

/// Our own `flags` only repeat what the features say.
fn is_label(attribute: &Attribute) -> bool {
    attribute.role == Role::Plain && !attribute.values.scalar().is_real() && attribute.name != "flags"
}

fn has_few_values(attribute: &Attribute) -> bool {
    keys(attribute).len() <= MOST_LABELS.max(attribute.rows() / ROWS_PER_LABEL)
}

fn keys(attribute: &Attribute) -> HashSet<u64> {
    (0..attribute.rows()).map(|row| row_key(attribute, row)).collect()
}

fn has_short_borders(surface: &Surface, keys: &[u64]) -> bool {
    let differs = |side: HalfEdge| surface.edges.twin(side).is_some_and(|twin| keys[twin.face()] != keys[side.face()]);
    let sides = sum(keys.len(), |face| HalfEdge::of(face).into_iter().filter(|&side| differs(side)).count());
    sides as f64 <= MOST_BORDER * (3 * keys.len()) as f64
}

fn row_key(attribute: &Attribute, row: usize) -> u64 {
    let size = attribute.width * attribute.values.scalar().size();
    key(&attribute.values.as_bytes()[row * size..][..size])
}

/// The FNV-1a hash.
fn key(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}
