//! Puts a vertex on each marked edge, and replaces the leaves that then have three by their four children.

use rayon::prelude::*;

use super::Settings;
use super::curves::Curves;
use super::leaves::{Forest, Leaf, RED};
use crate::Vec3;
use crate::surface::{NONE, Side};

pub struct Split {
    pub leaves: Vec<Leaf>,
    /// New vertices that were left on their straight edge.
    pub flattened: usize,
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
    points.par_extend(edges.par_iter().map(|&side| settings.project(curves.along(side).at(0.5))));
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
    let offspring = |index: usize| {
        let (leaf, midpoints) = (grown(index), &midpoints);
        let child = move |slots: [u8; 3]| {
            let mut child = leaf.part(slots);
            for side in forest.sides(index).filter(|&side| !forest.is_whole(side) && side.get(midpoints) != NONE) {
                let own = (0..3).find(|&k| [slots[k], slots[(k + 1) % 3]] == forest.slots(side));
                own.into_iter().for_each(|k| child.rows[3 + k] = side.get(midpoints));
            }
            child
        };
        let is_red = leaf.midpoints() == 3;
        (!is_red).then_some(leaf).into_iter().chain(RED.into_iter().filter(move |_| is_red).map(child))
    };
    let leaves: Vec<Leaf> = (0..forest.leaves.len()).into_par_iter().flat_map_iter(offspring).collect();

    // Flattening a vertex can fold its other faces, so those are looked at again.
    let (mut flat, mut moved) = (vec![false; edges.len()], vec![true; edges.len()]);
    let new = |row: &u32| (*row as usize).checked_sub(first_new).filter(|&new| new < edges.len());
    while moved.contains(&true) {
        let reds = (0..forest.leaves.len()).into_par_iter().map(grown).filter(|leaf| leaf.midpoints() == 3);
        let suspects = reds.chain(leaves.par_iter().filter(|leaf| leaf.midpoints() > 0).copied());
        let folded = suspects.filter(|leaf| {
            leaf.rows.iter().filter_map(new).any(|new| moved[new]) && settings.guard().is_folded(leaf, points)
        });
        let culprits: Vec<usize> =
            folded.flat_map_iter(|leaf| leaf.rows.into_iter().skip(3).filter_map(|row| new(&row))).collect();
        moved.fill(false);
        for new in culprits {
            moved[new] |= !std::mem::replace(&mut flat[new], true);
            points[first_new + new] = middle(curves, edges[new]);
        }
    }
    Split { leaves, flattened: flat.iter().filter(|&&flat| flat).count() }
}

fn middle(curves: &Curves, side: Side) -> Vec3 {
    curves.surface.positions[curves.surface.origin(side) as usize] + curves.surface.vector(side) / 2.0
}
