//! The strip along a mesh's border.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::surface::{Cleaned, flag};

/// For each node, whether it is on the border or within `width` of a border vertex.
///
/// The strip grows over the surface, so it does not jump to another sheet. Each node remembers the border vertex that
/// reached it and measures straight to that, since paths along edges are up to 15 % too long.
pub fn near_border(Cleaned { surface, rows, .. }: &Cleaned, width: f64) -> Vec<bool> {
    let mut near = vec![false; surface.node_count()];
    let border = (0..near.len()).filter(|&node| surface.flags[node] & flag::BORDER != 0);
    // The bits of a distance sort as it does.
    let mut front: BinaryHeap<_> = border.map(|node| Reverse((0, node, node))).collect();
    while let Some(Reverse((_, node, source))) = front.pop() {
        if std::mem::replace(&mut near[node], true) {
            continue;
        }
        let other_sides = rows.nodes(surface.rows[node] as usize);
        for next in surface.neighbours(node).map(|next| next as usize).chain(other_sides).filter(|&next| !near[next]) {
            let distance = (surface.positions[next] - surface.positions[source]).norm();
            if distance <= width {
                front.push(Reverse((distance.to_bits(), next, source)));
            }
        }
    }
    near
}
