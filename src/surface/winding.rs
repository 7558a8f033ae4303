//! Makes neighbouring faces agree on which side is out.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::complex::Complex;
use super::edges::{Edges, Side};
use super::parts::Parts;
use crate::geometry::Bounds;
use crate::parallel::sum;

/// Which way the normals point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Orient {
    /// Each part consistent with most of its faces, and outward where it is closed.
    #[default]
    Auto,
    /// As the faces are wound. The surface is cut where neighbours disagree.
    Keep,
    /// Against the way that the faces are wound.
    Flip,
}

/// Rewinds the faces, brings `cuts` up to date, and returns which faces were reversed.
pub fn orient(complex: &mut Complex, cuts: &mut Vec<Side>, components: &Parts, orient: Orient) -> Vec<bool> {
    let mut reversed = vec![orient == Orient::Flip; complex.triangles.len()];
    match orient {
        Orient::Keep => {}
        Orient::Flip => *cuts = reverse(complex, &reversed),
        Orient::Auto => {
            if cuts.iter().any(|&side| is_seam(complex, side)) {
                reversed = minorities(complex);
                *cuts = reverse(complex, &reversed);
            }
            let inward = inside_out(complex, components, cuts);
            if inward.contains(&true) {
                let is_inward = |triangle: &[u32; 3]| inward[components.of[triangle[0] as usize] as usize];
                let turned: Vec<bool> = complex.triangles.iter().map(is_inward).collect();
                *cuts = reverse(complex, &turned);
                reversed.iter_mut().zip(turned).for_each(|(reversed, turned)| *reversed ^= turned);
            }
        }
    }
    reversed
}

/// Whether an edge lies between exactly two faces that disagree.
pub fn is_seam(complex: &Complex, side: Side) -> bool {
    let (edges, mate) = (&complex.edges, complex.edges.mate(side));
    mate != side && edges.is_manifold(side) && complex.row(mate) == complex.row(side)
}

/// Returns the cuts, whose sides have changed.
fn reverse(complex: &mut Complex, chosen: &[bool]) -> Vec<Side> {
    for (triangle, _) in complex.triangles.iter_mut().zip(chosen).filter(|(_, chosen)| **chosen) {
        triangle.swap(1, 2);
    }
    complex.edges = Edges::new(&complex.triangles, &complex.blocks);
    complex.edges.cuts()
}

/// The faces that disagree with the greater area of their sheet. A sheet with one side keeps a seam.
fn minorities(complex: &Complex) -> Vec<bool> {
    let mut against: Vec<Option<bool>> = vec![None; complex.triangles.len()];
    let mut sheet = Vec::new();
    for seed in 0..against.len() {
        if against[seed].is_some() {
            continue;
        }
        against[seed] = Some(false);
        sheet.clear();
        sheet.push((seed, false));
        let (mut next, mut vote) = (0, 0.0);
        while let Some(&(face, state)) = sheet.get(next) {
            next += 1;
            vote += complex.triangle(face).area() * if state { 1.0 } else { -1.0 };
            for side in Side::of(face).into_iter().filter(|&side| complex.edges.is_manifold(side)) {
                let neighbour = complex.edges.mate(side).face();
                if against[neighbour].is_none() {
                    let state = state ^ complex.edges.twin(side).is_none();
                    against[neighbour] = Some(state);
                    sheet.push((neighbour, state));
                }
            }
        }
        sheet.iter().for_each(|&(face, state)| against[face] = Some(state ^ (vote > 0.0)));
    }
    against.into_iter().map(|state| state == Some(true)).collect()
}

/// The closed components to turn over. One inside another's box follows the outermost, so cavities keep their sign.
fn inside_out(complex: &Complex, components: &Parts, cuts: &[Side]) -> Vec<bool> {
    let component = |vertex: u32| components.of[vertex as usize] as usize;
    let mut closed = vec![true; components.count];
    for &side in cuts {
        let direction = |other: Side| if complex.origin(other) == complex.origin(side) { 1 } else { -1 };
        closed[component(complex.origin(side))] &= complex.edges.ring(side).map(direction).sum::<i64>() == 0;
    }
    if !closed.contains(&true) {
        return closed;
    }
    if components.count == 1 {
        return vec![sum(complex.triangles.len(), |face| complex.volume_under(face)) < 0.0];
    }
    let mut volumes = vec![0.0; components.count];
    for (face, triangle) in complex.triangles.iter().enumerate() {
        volumes[component(triangle[0])] += complex.volume_under(face);
    }
    let negative: Vec<bool> = closed.iter().zip(volumes).map(|(&closed, volume)| closed && volume < 0.0).collect();
    if !negative.contains(&true) {
        return negative;
    }

    let mut bounds = vec![Bounds::EMPTY; components.count];
    for (&part, &position) in components.of.iter().zip(&complex.positions) {
        bounds[part as usize] = bounds[part as usize].with(position);
    }
    let rectangle = |part: usize| {
        let corners = AABB::<[f64; 3]>::from_corners(bounds[part].low.into(), bounds[part].high.into());
        GeomWithData::new(Rectangle::from_aabb(corners), part)
    };
    let tree = RTree::bulk_load((0..components.count).map(rectangle).collect());
    let outermost = |part: usize| {
        let Bounds { low, high } = bounds[part];
        let around = tree.locate_all_at_point(low.into()).map(|found| found.data);
        let containers = around.filter(|&other| bounds[other].low < low && bounds[other].high > high);
        containers.max_by(|&a, &b| bounds[a].extent().total_cmp(&bounds[b].extent())).unwrap_or(part)
    };
    (0..components.count).map(|part| closed[part] && negative[outermost(part)]).collect()
}
