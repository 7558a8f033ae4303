//! Creases, borders and non-manifold edges, as curves with tangents of their own and with corners.

use std::collections::{HashMap, HashSet};

use crate::Vec3;
use crate::geometry::{angle_between, unit};
use crate::surface::{HalfEdge, Surface};

/// A line that turns by more degrees has a corner: a hexagon keeps its shape, and an octagon becomes a circle.
const SHARP: f64 = 50.0;

/// So has one that turns by this many, if that is `MARGIN` times its turn at both neighbours.
const GENTLE: f64 = 20.0;
const MARGIN: f64 = 4.0;

/// Where a straight stretch meets an arc, the arc must not bend it. It is known by edges this many times as long,
const LONGER: f64 = 3.0;
/// or by turning this many times less.
const STRAIGHTER: f64 = 100.0;

/// Given normals tell a crease's direction if the sine between its sides is above this.
const TRANSVERSE: f64 = 0.1;

pub struct Lines {
    /// Found once, on the input. New vertices are never corners.
    corners: HashSet<u32>,
    /// Tangents that given normals fix, however far the line turns there.
    given: HashMap<u32, Vec3>,
    tangents: HashMap<u32, Vec3>,
}

/// An edge of a line, seen from one end.
#[derive(Clone, Copy)]
struct Arm {
    to: u32,
    vector: Vec3,
}

impl Lines {
    /// `given` are the file's normals at the nodes, if they are used.
    pub fn new(surface: &Surface, given: Option<&[Vec3]>) -> Self {
        let bends = bends(surface);
        let turn = |[a, b]: &[Arm; 2]| angle_between(&-a.vector, &b.vector).to_degrees();
        let is_corner = |arms: &[Arm; 2]| {
            let (here, [a, b]) = (turn(arms), arms.map(|arm| arm.vector.norm()));
            let beside = || arms.iter().filter_map(|arm| bends.get(&arm.to)).map(turn);
            here > SHARP
                || (here > GENTLE
                    && beside().all(|other| here > MARGIN * other || other > SHARP)
                    && beside().any(|other| other <= SHARP))
                || a.max(b) > LONGER * a.min(b)
                || beside().any(|other| here > STRAIGHTER * other)
        };
        let corners = bends.iter().filter(|(_, arms)| is_corner(arms)).map(|(&row, _)| row).collect();
        let mut given = given.map(|normals| intersections(surface, normals)).unwrap_or_default();
        given.retain(|row, _| bends.contains_key(row));
        let mut lines = Self { corners, given, tangents: HashMap::new() };
        lines.follow(surface);
        lines
    }

    /// Takes the tangents from a finer surface: each is that of the circle through a vertex and its two neighbours.
    pub fn follow(&mut self, surface: &Surface) {
        let tangent = |[a, b]: [Arm; 2]| unit(b.vector / b.vector.norm_squared() - a.vector / a.vector.norm_squared());
        let smooth = bends(surface).into_iter().filter(|(row, _)| !self.corners.contains(row));
        self.tangents = smooth.map(|(row, arms)| (row, tangent(arms))).collect();
        self.tangents.extend(&self.given);
    }

    /// A unit vector along the line, unless it ends, branches or has a corner at this row.
    pub fn tangent(&self, row: u32) -> Option<Vec3> {
        self.tangents.get(&row).copied()
    }
}

/// Where two smooth sides meet, their crease is perpendicular to both normals.
fn intersections(surface: &Surface, normals: &[Vec3]) -> HashMap<u32, Vec3> {
    let creases = surface.cuts.iter().filter(|&&side| surface.edges.ring(side).count() == 2);
    let at_origin = |side: HalfEdge| {
        let mate = surface.edges.mate(side);
        let beyond = [mate, mate.next()].into_iter().find(|&corner| surface.row(corner) == surface.row(side))?;
        let [own, far] = [side, beyond].map(|corner| normals[surface.origin(corner) as usize]);
        Some((surface.row(side), own.cross(&far).try_normalize(TRANSVERSE)?))
    };
    creases.flat_map(|&side| surface.edges.ring(side)).filter_map(at_origin).collect()
}

/// The rows that exactly two edges of lines meet at.
fn bends(surface: &Surface) -> HashMap<u32, [Arm; 2]> {
    let both_ways = |&side| {
        let (from, to, vector) = (surface.row(side), surface.row(side.next()), surface.vector(side));
        [(from, Arm { to, vector }), (to, Arm { to: from, vector: -vector })]
    };
    let mut arms: Vec<(u32, Arm)> = surface.cuts.iter().flat_map(both_ways).collect();
    arms.sort_by_key(|(row, arm)| (*row, arm.to));
    let pair = |arms: &[(u32, Arm)]| match *arms {
        [(row, a), (_, b)] => Some((row, [a, b])),
        _ => None,
    };
    arms.chunk_by(|a, b| a.0 == b.0).filter_map(pair).collect()
}
