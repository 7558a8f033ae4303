//! Tidies the border that cutting leaves on a sheet: its pinches, its pinholes and its surplus vertices.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::iter::successors;

use rayon::slice::ParallelSliceMut;

use super::{Sheet, Vertex};
use crate::Vec3;
use crate::parallel::select;

/// Half of the cover that a vertex has well within its label.
pub const GAP_COVER: f64 = 0.25;

/// Passes over the border, and how many times longer than the edge that it replaces a new one may be.
pub const THINNINGS: usize = 3;
const LONGEST_JOIN: f64 = 2.2;

/// Closes the small holes that are left within the label where a few cells disagreed, and those of the label itself that
/// are under half as wide as it is thick. Any other border within the label is that of a gap at a branch or a lump.
pub fn close_pinholes(Sheet { vertices, triangles }: &mut Sheet, thickness: f64) {
    let mut next: BTreeMap<u32, u32> = border_edges(triangles).into_iter().map(|[from, to]| (from, to)).collect();
    while let Some(first) = next.pop_first() {
        let edges: Vec<(u32, u32)> = successors(Some(first), |&(_, to)| next.remove_entry(&to)).collect();
        let at = |vertex: u32| vertices[vertex as usize];
        let length: f64 = edges.iter().map(|&(from, to)| (at(to).position - at(from).position).norm()).sum();
        let covered = edges.iter().filter(|&&(from, _)| at(from).cover > 0.0).count();
        let widest = thickness * if 2 * covered >= edges.len() { 2.0 } else { 0.5 };
        if length < PI * widest {
            let position = edges.iter().map(|&(from, _)| at(from).position).sum::<Vec3>() / edges.len() as f64;
            triangles.extend(edges.iter().map(|&(from, to)| [to, from, vertices.len() as u32]));
            vertices.push(Vertex { position, ..at(first.0) });
        } else {
            for (from, _) in edges {
                let vertex = &mut vertices[from as usize];
                vertex.is_doubtful |= vertex.cover > GAP_COVER;
            }
        }
    }
}

/// A cut leaves twice as many vertices along a border as the mesh has along any other line. This joins the two faces at a
/// border vertex that has no more.
pub fn thin_out_border(Sheet { vertices, triangles }: &mut Sheet) {
    let corners = corners_at(border_edges(triangles).into_iter().map(|[from, _]| from), triangles);
    let (mut is_changed, mut is_gone) = (vec![false; triangles.len()], vec![false; triangles.len()]);
    for (&vertex, own) in &corners {
        let &[first, second] = &own[..] else { continue };
        let rim = |[face, k]: [usize; 2]| [1, 2].map(|step| triangles[face][(k + step) % 3]);
        let [first, second] = if rim(first)[1] == rim(second)[0] { [first, second] } else { [second, first] };
        let ([next, inner], [_, previous]) = (rim(first), rim(second));
        let length = |a: u32, b: u32| (vertices[a as usize].position - vertices[b as usize].position).norm();
        let around = |vertex: u32| corners.get(&vertex).into_iter().flatten().copied();
        let is_free = [vertex, next, previous].into_iter().flat_map(around).all(|[face, _]| !is_changed[face]);
        let is_joined = around(next).any(|corner| rim(corner).contains(&previous));
        if is_free
            && !is_joined
            && rim(second)[0] == inner
            && length(previous, next) < LONGEST_JOIN * length(vertex, inner)
        {
            triangles[first[0]] = [previous, next, inner];
            (is_changed[first[0]], is_changed[second[0]], is_gone[second[0]]) = (true, true, true);
        }
    }
    let mut is_gone = is_gone.into_iter();
    triangles.retain(|_| is_gone.next() == Some(false));
}

/// For each of some vertices, its faces and its place in them.
fn corners_at(vertices: impl Iterator<Item = u32>, triangles: &[[u32; 3]]) -> BTreeMap<u32, Vec<[usize; 2]>> {
    let mut corners: BTreeMap<_, _> = vertices.map(|vertex| (vertex, Vec::new())).collect();
    for (index, vertex) in triangles.as_flattened().iter().enumerate() {
        corners.get_mut(vertex).into_iter().for_each(|corners| corners.push([index / 3, index % 3]));
    }
    corners
}

/// Those that have only one face, in order.
pub fn border_edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let mut edges: Vec<[u32; 2]> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    edges.par_sort_unstable();
    select(edges.len(), |k| edges.binary_search(&[edges[k][1], edges[k][0]]).is_err().then_some(edges[k]))
}

/// Where a border passes a vertex twice, each fan of faces gets a vertex of its own.
pub fn split_pinches(Sheet { vertices, triangles }: &mut Sheet) {
    let border = border_edges(triangles);
    let pinches = border.chunk_by(|a, b| a[0] == b[0]).filter(|run| run.len() > 1);
    for (vertex, mut corners) in corners_at(pinches.map(|run| run[0][0]), triangles) {
        while let Some(first) = corners.pop() {
            let mut fan = vec![first];
            let rim = |[face, k]: [usize; 2]| [1, 2].map(|step| triangles[face][(k + step) % 3]);
            let touches = |a: [usize; 2], b: [usize; 2]| rim(a).iter().any(|end| rim(b).contains(end));
            while let Some(next) = corners.iter().position(|&corner| fan.iter().any(|&own| touches(own, corner))) {
                fan.push(corners.swap_remove(next));
            }
            vertices.push(vertices[vertex as usize]);
            fan.into_iter().for_each(|[face, k]| triangles[face][k] = vertices.len() as u32 - 1);
        }
    }
}
