//! Puts a vertex on each marked edge, and replaces the leaves that then have three by their four children.

use super::Settings;
use super::curves::Curves;
use super::leaves::{Forest, Leaf, RED};
use crate::Vec3;
use crate::parallel::{expand, select, tabulate};
use crate::surface::{HalfEdge, NONE};

/// A point that leaves its edge by less than this share of a face's height can neither fold nor crush its parts.
const SLIGHT: f64 = 0.05;

pub struct Split {
    pub leaves: Vec<Leaf>,
    /// New vertices that were left on their straight edge.
    pub flattened: usize,
    /// For each new vertex, the side that it halves. It is empty after tessellation.
    pub halved: Vec<HalfEdge>,
}

/// Appends the new vertices to `points`.
pub fn split(
    forest: &Forest,
    curves: &Curves,
    marked: &[[bool; 3]],
    points: &mut Vec<Vec3>,
    settings: &Settings,
) -> Split {
    let (surface, first_new) = (curves.surface, points.len());
    let edges = surface.edges.select(|side| side.get(marked) && surface.edges.owns(side));
    points.extend(tabulate(edges.len(), |new| settings.project(curves.point(edges[new], 0.5))));
    let mut midpoints = vec![[NONE; 3]; marked.len()];
    for (&edge, row) in edges.iter().zip(first_new as u32..) {
        surface.edges.ring(edge).for_each(|side| midpoints[side.face()][side.corner()] = row);
    }

    let grown = |index: usize| {
        let mut leaf = forest.leaves[index];
        for side in forest.sides(index).filter(|&side| forest.is_whole(side)) {
            leaf.rows[3 + forest.slots(side)[0] as usize] = side.get(&midpoints);
        }
        leaf
    };
    let offspring = |index: usize, number: usize| {
        let leaf = grown(index);
        if leaf.midpoints() < 3 {
            return leaf;
        }
        let (slots, mut child) = (RED[number], leaf.part(RED[number]));
        for side in forest.sides(index).filter(|&side| !forest.is_whole(side) && side.get(&midpoints) != NONE) {
            let own = (0..3).find(|&k| [slots[k], slots[(k + 1) % 3]] == forest.slots(side));
            own.into_iter().for_each(|k| child.rows[3 + k] = side.get(&midpoints));
        }
        child
    };
    let is_red = tabulate(forest.leaves.len(), |index| grown(index).midpoints() == 3);
    let births = expand(is_red.len(), |index, births| {
        births.extend((0..if is_red[index] { 4 } else { 1 }).map(|number| (index << 2 | number) as u32));
    });
    let leaves = tabulate(births.len(), |k| offspring(births[k] as usize >> 2, births[k] as usize & 3));

    let is_bold = |new: usize| {
        let (side, offset) = (edges[new], points[first_new + new] - middle(curves, edges[new]));
        surface.edges.ring(side).map(|side| surface.triangle(side.face())).any(|face| {
            let longest = face.squared_lengths().into_iter().fold(0.0, f64::max);
            offset.norm_squared() * longest > SLIGHT * SLIGHT * face.cross.norm_squared()
        })
    };
    // Flattening a vertex can fold its other faces, so those are looked at again.
    // On a patch, a vertex first gives up its rise from any end that is off the surface.
    let mut has_risen = tabulate(edges.len(), |new| curves.is_on_patch(edges[new]));
    let (mut flat, mut moved) = (vec![false; edges.len()], tabulate(edges.len(), is_bold));
    let new = |row: &u32| (*row as usize).checked_sub(first_new).filter(|&new| new < edges.len());
    while moved.contains(&true) {
        let folded = |leaf: Leaf, parent: usize| {
            let guard = settings.guard(surface.patches.primitive(forest.faces(parent).start));
            let is_suspect = leaf.midpoints() > 0 && leaf.rows.iter().filter_map(new).any(|new| moved[new]);
            (is_suspect && guard.is_folded(&leaf, points)).then_some(leaf.rows)
        };
        let reds = select(is_red.len(), |index| is_red[index].then(|| folded(grown(index), index))?);
        let culprits =
            [reds, select(leaves.len(), |index| folded(leaves[index], births[index] as usize >> 2))].concat();
        moved.fill(false);
        for new in culprits.iter().flat_map(|rows| &rows[3..]).filter_map(new) {
            if moved[new] || flat[new] {
                continue;
            }
            (moved[new], flat[new]) = (true, !std::mem::take(&mut has_risen[new]));
            points[first_new + new] =
                if flat[new] { middle(curves, edges[new]) } else { curves.along(edges[new]).at(0.5) };
        }
    }
    Split { leaves, flattened: flat.iter().filter(|&&flat| flat).count(), halved: edges }
}

fn middle(curves: &Curves, side: HalfEdge) -> Vec3 {
    curves.surface.positions[curves.surface.origin(side) as usize] + curves.surface.vector(side) / 2.0
}
