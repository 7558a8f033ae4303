//! A mesh's sections as runs of triangles, for the formats in which each object has its own vertices.

use std::ops::Range;

use crate::mesh::{Mesh, SectionKind, Triangulation};

const NONE: u32 = u32::MAX;

/// A name, which may be empty, and the triangles that have it.
pub type Span<'a> = (&'a [u8], Range<usize>);

/// The triangles of each section of a kind, none of them empty. Those before the first have no name.
pub fn named_spans<'a>(mesh: &'a Mesh, triangulation: &Triangulation, kind: SectionKind) -> Vec<Span<'a>> {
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
pub fn rows_of_objects(count: usize, triangles: &[[u32; 3]], spans: &[Span]) -> Vec<Vec<u32>> {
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
