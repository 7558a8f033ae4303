//! The rings of nodes around a node.

use crate::parallel::tabulate;
use crate::surface::{NONE, Surface};

/// Nearly every node has no more neighbours than this.
const WIDTH: usize = 8;

/// A node's neighbours, filled up with the node itself, so that no branch depends on their number. All `NONE` if there
/// are too many.
pub type Row = [u32; WIDTH];

/// Dozens of fits walk around each node, so it pays to list the neighbours once.
pub fn rows(surface: &Surface) -> Vec<Row> {
    tabulate(surface.node_count(), |node| {
        let (mut row, mut neighbours) = ([node as u32; WIDTH], surface.neighbours(node));
        row.iter_mut().zip(&mut neighbours).for_each(|(slot, other)| *slot = other);
        if neighbours.next().is_none() { row } else { [NONE; WIDTH] }
    })
}

/// How far a neighbourhood grows.
#[derive(Clone, Copy)]
pub struct Reach {
    pub rings: usize,
    /// No ring is begun once there are this many nodes.
    pub enough: usize,
    /// A ring stops at about this many, so that a node of huge valence costs no more than a large fit.
    pub most: usize,
}

/// Buffers that serve one node after another.
pub struct Neighbourhood<'a> {
    surface: &'a Surface,
    /// May be empty.
    rows: &'a [Row],
    reach: Reach,
    nodes: Vec<u32>,
    /// All true between two calls.
    is_new: Vec<bool>,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(surface: &'a Surface, rows: &'a [Row], reach: Reach) -> Self {
        Self { surface, rows, reach, nodes: vec![0; 2 * reach.most], is_new: vec![true; surface.node_count()] }
    }

    /// The centre, then whole rings. Beyond the first ring, and where there are no rows, `admits` may bar a node.
    #[inline(always)]
    pub fn grow(&mut self, centre: u32, admits: impl Fn(u32) -> bool) -> &[u32] {
        let (nodes, is_new, Reach { rings, enough, most }) = (&mut self.nodes[..], &mut self.is_new[..], self.reach);
        let (mut begun, mut count) = (0, 1);
        (nodes[0], is_new[centre as usize]) = (centre, false);
        for ring in 0..rings {
            if begun == count || count >= enough {
                break;
            }
            let outermost = std::mem::replace(&mut begun, count)..count;
            for index in outermost {
                let (node, is_full) = (nodes[index] as usize, count >= most);
                // Whether a node is new cannot be predicted, so there is no branch on it.
                let add = |other: u32| {
                    nodes[count] = other;
                    count += usize::from(std::mem::take(&mut is_new[other as usize]));
                };
                match self.rows.get(node) {
                    _ if is_full => break,
                    Some(row) if row[0] != NONE => row.iter().copied().for_each(add),
                    _ => self
                        .surface
                        .neighbours(node)
                        .take(most)
                        .filter(|&other| ring == 0 || admits(other))
                        .for_each(add),
                }
            }
        }
        nodes[..count].iter().for_each(|&node| is_new[node as usize] = true);
        &nodes[..count]
    }
}
