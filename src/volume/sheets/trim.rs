//! Cuts a sheet where its label ends, drops its crumbs, and gives each piece its convex side.

use std::collections::HashMap;

use nalgebra::Vector2;

use super::border::{GAP_COVER, THINNINGS, border_edges, close_pinholes, split_pinches, thin_out_border};
use super::{Sheet, Vertex};
use crate::geometry::{Triangle, reject};
use crate::parallel::{tabulate, update};
use crate::surface::Parts;

/// A cut stays this share of an edge away from its ends, so that it leaves no slivers.
const MARGIN: f64 = 0.2;

/// In squared thicknesses. A smaller piece is a speck of label, or a splinter of a doubtful place.
const CRUMB: f64 = 4.0;

const RELAXATIONS: usize = 4;

/// In the first of those, the border is drawn inwards too. It was cut where the fullest part of a column ends, a fifth
/// of a voxel beyond the label, and the area was 0.7 % too large.
const INSETS: usize = 1;

pub fn finished(mut sheet: Sheet, thickness: f64) -> Sheet {
    close_dimples(&mut sheet);
    cut_at_rim(&mut sheet);
    split_pinches(&mut sheet);
    close_pinholes(&mut sheet, thickness);
    (0..THINNINGS).for_each(|_| thin_out_border(&mut sheet));
    relax(&mut sheet);
    let Sheet { vertices, mut triangles } = sheet;
    let pieces = Parts::connected(vertices.len(), &triangles);
    // The normals of a convex piece spread apart along its edges.
    let totals = pieces.face_totals(&triangles, |face| {
        let corners = triangles[face].map(|vertex| vertices[vertex as usize]);
        let spread = |[a, b]: [Vertex; 2]| (a.normal - b.normal).dot(&(a.position - b.position));
        let spreads = (0..3).map(|k| spread([corners[k], corners[(k + 1) % 3]]));
        Vector2::new(Triangle::new(corners.map(|corner| corner.position)).area(), spreads.sum())
    });
    let total = |vertex: u32| totals[pieces.of[vertex as usize] as usize];
    triangles.retain(|corners| total(corners[0]).x > CRUMB * thickness * thickness);
    triangles.iter_mut().filter(|corners| total(corners[0]).y < 0.0).for_each(|corners| corners.swap(1, 2));

    let (mut numbers, mut kept) = (vec![None; vertices.len()], Vec::new());
    for corner in triangles.as_flattened_mut() {
        *corner = *numbers[*corner as usize].get_or_insert_with(|| {
            kept.push(vertices[*corner as usize]);
            kept.len() as u32 - 1
        });
    }
    Sheet { vertices: kept, triangles }
}

/// Where a ragged sheet is thin, its cover may dip below 0. In a real hole it falls much further.
fn close_dimples(Sheet { vertices, triangles }: &mut Sheet) {
    let is_bare = |vertex: u32| vertices[vertex as usize].cover <= 0.0;
    let edges = triangles.iter().flat_map(|&[a, b, c]| [[a, b, b], [b, c, c], [c, a, a]]);
    let patches =
        Parts::connected(vertices.len(), &edges.filter(|&[a, b, _]| is_bare(a) && is_bare(b)).collect::<Vec<_>>());
    let depths = patches.totals(|vertex| usize::from(vertices[vertex].cover < -GAP_COVER));
    for (vertex, &patch) in vertices.iter_mut().zip(&patches.of) {
        if depths[patch as usize] == 0 {
            vertex.cover = vertex.cover.max(f64::MIN_POSITIVE);
        }
    }
}

fn cut_at_rim(Sheet { vertices, triangles }: &mut Sheet) {
    let (mut cuts, mut outline) = (HashMap::new(), Vec::new());
    for triangle in std::mem::take(triangles) {
        outline.clear();
        for [from, to] in [0, 1, 2].map(|k| [triangle[k], triangle[(k + 1) % 3]]) {
            let [a, b] = [from, to].map(|vertex| vertices[vertex as usize]);
            outline.extend((a.cover > 0.0).then_some(from));
            if (a.cover > 0.0) != (b.cover > 0.0) {
                outline.push(*cuts.entry([from.min(to), from.max(to)]).or_insert_with(|| {
                    vertices.push(if a.cover > 0.0 { on_rim(a, b) } else { on_rim(b, a) });
                    vertices.len() as u32 - 1
                }));
            }
        }
        triangles.extend(outline.windows(2).skip(1).map(|pair| [outline[0], pair[0], pair[1]]));
    }
}

/// The column beyond the rim is empty, and says nothing of the height.
fn on_rim(inside: Vertex, outside: Vertex) -> Vertex {
    let share = (inside.cover / (inside.cover - outside.cover)).clamp(MARGIN, 1.0 - MARGIN);
    let step = reject(outside.position - inside.position, &inside.normal);
    Vertex { position: inside.position + step * share, cover: 0.0, ..inside }
}

/// Slides each vertex along the sheet, towards the middle of its neighbours, or of those on the border if it is there
/// itself. Contouring and cutting leave slivers, on which the solvers crawl.
fn relax(Sheet { vertices, triangles }: &mut Sheet) {
    let (border, mut is_on_border) = (border_edges(triangles), vec![false; vertices.len()]);
    border.iter().for_each(|&[from, _]| is_on_border[from as usize] = true);
    let edges = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let inward = edges
        .clone()
        .filter(|&[from, to]| is_on_border[from as usize] && !is_on_border[to as usize])
        .collect::<Vec<_>>();
    let inner = edges.filter(|&[from, _]| !is_on_border[from as usize]);
    let pulls: Vec<[u32; 2]> = inner.chain(border.iter().flat_map(|&[a, b]| [[a, b], [b, a]])).collect();
    for round in 0..RELAXATIONS {
        let mut sums = tabulate(vertices.len(), |vertex| vertices[vertex].position.push(1.0));
        for &[own, other] in pulls.iter().chain(if round < INSETS { &inward[..] } else { &[] }) {
            sums[own as usize] += vertices[other as usize].position.push(1.0);
        }
        update(vertices, |index, vertex| {
            vertex.position += reject(sums[index].xyz() / sums[index].w - vertex.position, &vertex.normal);
        });
    }
}
