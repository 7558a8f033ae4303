//! Lagrange cells of any order, whose nodes lie on a lattice, as the flat faces between neighbouring nodes.

use std::collections::HashMap;

type Point = [usize; 2];

/// The order in which a quadrilateral lists the nodes after its corners.
#[derive(Clone, Copy)]
pub enum Winding {
    /// Round the edges, and then the same for each smaller quadrilateral inside, as in Gmsh.
    Rings,
    /// Each edge and then the inside in rising order, as in VTK.
    Rows,
}

/// The corners of a ring, and then the nodes on its edges. One of no size is a single node.
fn ring(corners: &[Point], steps: usize) -> Vec<Point> {
    let edge = |k: usize| {
        let (from, to) = (corners[k], corners[(k + 1) % corners.len()]);
        (1..steps).map(move |step| [0, 1].map(|axis| (from[axis] * (steps - step) + to[axis] * step) / steps))
    };
    corners.iter().copied().take(if steps == 0 { 1 } else { 4 }).chain((0..corners.len()).flat_map(edge)).collect()
}

/// Lays each of the `tiles` at every node, and keeps those whose corners are all nodes.
fn faces(nodes: &[Point], tiles: &[&[Point]]) -> Vec<Vec<usize>> {
    let places: HashMap<Point, usize> = nodes.iter().copied().zip(0..).collect();
    let lay =
        |[i, j]: Point, tile: &[Point]| tile.iter().map(|[di, dj]| places.get(&[i + di, j + dj]).copied()).collect();
    nodes.iter().flat_map(|&node| tiles.iter().filter_map(move |tile| lay(node, tile))).collect()
}

/// VTK and Gmsh both list a triangle's nodes ring by ring. `None` if no order has that many.
pub fn triangle(count: usize) -> Option<Vec<Vec<usize>>> {
    let order =
        (2 * count).isqrt().checked_sub(1).filter(|&order| order > 0 && (order + 1) * (order + 2) == 2 * count)?;
    let rings = (0..=order / 3).flat_map(|low| {
        let high = order - 2 * low;
        ring(&[[low, low], [high, low], [low, high]], high - low)
    });
    Some(faces(&rings.collect::<Vec<_>>(), &[&[[0, 0], [1, 0], [0, 1]], &[[1, 0], [1, 1], [0, 1]]]))
}

pub fn quadrilateral(count: usize, winding: Winding) -> Option<Vec<Vec<usize>>> {
    let order = count.isqrt().checked_sub(1).filter(|&order| order > 0 && (order + 1).pow(2) == count)?;
    let square = |low: usize| {
        let high = order - low;
        ring(&[[low, low], [high, low], [high, high], [low, high]], high - low)
    };
    let nodes: Vec<Point> = match winding {
        Winding::Rings => (0..=order / 2).flat_map(square).collect(),
        Winding::Rows => {
            let mut rim = square(0);
            rim[4..].chunks_mut((order - 1).max(1)).skip(2).for_each(<[Point]>::reverse);
            rim.into_iter().chain((1..order).flat_map(|j| (1..order).map(move |i| [i, j]))).collect()
        }
    };
    Some(faces(&nodes, &[&[[0, 0], [1, 0], [1, 1], [0, 1]]]))
}
