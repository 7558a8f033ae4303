//! The input's feature edges, chained into curves from corner to corner. Vertices slide along them by arc length.

use std::collections::HashMap;

use super::reference::Reference;
use crate::Vec3;
use crate::geometry::{angle_between, squared_distance_to_segment};
use crate::surface::{Edge, NONE};

/// A curve has a corner where it turns by more than this many degrees,
const CORNER_TURN: f64 = 35.0;
/// both at once and between the points this many tolerances away. Smaller jags are noise.
const CORNER_ARM: f64 = 3.0;

/// What a vertex may do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Free,
    /// It slides along a curve, between these two neighbours.
    OnCurve([u32; 2]),
    Corner,
}

pub struct Curves {
    /// The vertices of all curves, end to end, each with the arc length up to it.
    stations: Vec<(f64, Vec3)>,
    /// For each feature edge of the draft, in both directions, the arc length at its start.
    starts: HashMap<Edge, f64>,
}

impl Curves {
    /// Also returns the role of each vertex.
    pub fn new(reference: &Reference, tolerance: f64) -> (Self, Vec<Role>) {
        let mut roles = vec![Role::Free; reference.positions.len()];
        for [from, to] in reference.features.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            roles[from as usize] = match roles[from as usize] {
                Role::Free => Role::OnCurve([to, NONE]),
                Role::OnCurve([first, NONE]) => Role::OnCurve([first, to]),
                _ => Role::Corner,
            };
        }
        roles.iter_mut().filter(|role| matches!(role, Role::OnCurve([_, NONE]))).for_each(|role| *role = Role::Corner);
        reference.pinned.iter().for_each(|&vertex| roles[vertex as usize] = Role::Corner);
        let is_sharp = |&vertex: &u32| is_sharp(&reference.positions, &roles, vertex, CORNER_ARM * tolerance);
        for vertex in (0..roles.len() as u32).filter(is_sharp).collect::<Vec<_>>() {
            roles[vertex as usize] = Role::Corner;
        }

        let mut curves = Self { stations: Vec::new(), starts: HashMap::new() };
        // A loop without a corner is left over from the first pass, and gets one where it is met.
        for is_loop in [false, true] {
            for edge in reference.features.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                if (is_loop || roles[edge[0] as usize] == Role::Corner) && !curves.contains(edge) {
                    roles[edge[0] as usize] = Role::Corner;
                    curves.trace(&reference.positions, &roles, edge);
                }
            }
        }
        (curves, roles)
    }

    fn trace(&mut self, positions: &[Vec3], roles: &[Role], first: Edge) {
        // The gap keeps the end of one curve apart from the start of the next.
        let mut length = self.stations.last().map_or(0.0, |station| station.0 * (1.0 + 1e-9));
        self.stations.push((length, positions[first[0] as usize]));
        for edge @ [from, to] in along(roles, first) {
            let start = length;
            length += (positions[to as usize] - positions[from as usize]).norm();
            self.stations.push((length, positions[to as usize]));
            self.insert(edge, [start, length]);
        }
    }

    pub fn contains(&self, edge: Edge) -> bool {
        self.starts.contains_key(&edge)
    }

    /// The arc lengths at the ends of a feature edge.
    pub fn span(&self, [a, b]: Edge) -> Option<[f64; 2]> {
        Some([*self.starts.get(&[a, b])?, *self.starts.get(&[b, a])?])
    }

    pub fn insert(&mut self, [a, b]: Edge, [start, end]: [f64; 2]) {
        self.starts.extend([([a, b], start), ([b, a], end)]);
    }

    pub fn remove(&mut self, [a, b]: Edge) {
        self.starts.remove(&[a, b]);
        self.starts.remove(&[b, a]);
    }

    /// The point at an arc length.
    pub fn at(&self, length: f64) -> Vec3 {
        let next = self.stations.partition_point(|station| station.0 < length).clamp(1, self.stations.len() - 1);
        let [(start, from), (end, to)] = [self.stations[next - 1], self.stations[next]];
        from + (to - from) * ((length - start) / (end - start).max(f64::MIN_POSITIVE))
    }

    /// Whether the curve between two arc lengths keeps within `tolerance` of its chord. Then the reverse holds too.
    pub fn is_near_chord(&self, [a, b]: [f64; 2], tolerance: f64) -> bool {
        let (start, first) = (self.at(a), self.stations.partition_point(|station| station.0 <= a.min(b)));
        let chord = self.at(b) - start;
        let mut between = self.stations[first..].iter().take_while(|station| station.0 < a.max(b));
        between.all(|station| squared_distance_to_segment(station.1 - start, chord) <= tolerance * tolerance)
    }
}

/// The edges of a curve from `first` to the next corner, or once round.
fn along(roles: &[Role], first: Edge) -> impl Iterator<Item = Edge> {
    std::iter::successors(Some(first), move |&[from, to]| match roles[to as usize] {
        Role::OnCurve([a, b]) if to != first[0] => Some([to, a ^ b ^ from]),
        _ => None,
    })
}

fn is_sharp(positions: &[Vec3], roles: &[Role], vertex: u32, arm: f64) -> bool {
    let Role::OnCurve(neighbours) = roles[vertex as usize] else { return false };
    let offset = |to: u32| positions[to as usize] - positions[vertex as usize];
    let turns = |[back, on]: [Vec3; 2]| angle_between(&-back, &on) > CORNER_TURN.to_radians();
    let reach = |next: u32| {
        let offsets = || along(roles, [vertex, next]).map(|edge| offset(edge[1]));
        offsets().find(|offset| offset.norm() >= arm).or_else(|| offsets().last()).unwrap_or_default()
    };
    turns(neighbours.map(offset)) && turns(neighbours.map(reach))
}
