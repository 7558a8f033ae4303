//! The normals of a fine level, from those of the level before.
//!
//! Once the faces are nearly tangent to the surface, its shape is settled, and a global solve would change next to
//! nothing. A new vertex takes the mean normal of its edge's ends, and a local defect correction fits it to the faces.

use std::collections::HashMap;

use super::Level;
use super::leaves::Forest;
use crate::Vec3;
use crate::fem::correct_locally;
use crate::geometry::unit;
use crate::parallel::tabulate;
use crate::surface::{HalfEdge, NONE, Surface};

/// `halved` are the sides of the `coarse` surface that the `fine` one has new vertices on, in the order of their rows.
pub fn normals(
    (coarse, before): (&Level, &Forest),
    halved: &[HalfEdge],
    fine: &Surface,
    after: &Forest,
    rows: usize,
) -> Vec<Vec3> {
    // A row on a cut has a node for each side, and the input's face tells which is meant.
    let (old, first_new) = (&coarse.surface, rows - halved.len());
    let (mut of_rows, mut on_cuts) = (vec![NONE; first_new], HashMap::new());
    for (node, &row) in old.rows.iter().enumerate() {
        let other = std::mem::replace(&mut of_rows[row as usize], node as u32);
        for node in [other as usize, node].into_iter().filter(|_| other != NONE) {
            on_cuts.extend(old.fan(node).map(|corner| ((row, before.root(corner.face())), node as u32)));
        }
    }
    let inherited = |node: usize| {
        let at_row = |row: u32| {
            let own = || on_cuts.get(&(row, after.root(fine.fan(node).next()?.face())));
            coarse.normals[*if on_cuts.is_empty() { None } else { own() }.unwrap_or(&of_rows[row as usize]) as usize]
        };
        match (fine.rows[node] as usize).checked_sub(first_new) {
            Some(new) => unit(at_row(old.row(halved[new])) + at_row(old.row(halved[new].next()))),
            None => at_row(fine.rows[node]),
        }
    };
    let mut normals = tabulate(fine.node_count(), inherited);
    // The older nodes keep theirs. Corrected again and again, those on slivers would drift.
    correct_locally(fine, &mut normals, |node| fine.rows[node] as usize >= first_new);
    normals
}
