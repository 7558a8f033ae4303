//! The length of each junction, and the angles between its walls.
//!
//! The voxels next to a junction say little of its angles, and a segmentation rounds them off. So at stations along the
//! line, a quadric is fitted to each wall's voxel faces and extended to the station. The fit's radius grows for as long
//! as its slope agrees with those of all smaller ones, within the errors that their residuals give. This is the
//! intersection of confidence intervals of Goldenshluger and Nemirovski, "On spatially adaptive estimation of
//! nonparametric regression" (1997).

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nalgebra::{Matrix6, Vector4, Vector6};

use super::{Link, Material, Network, Role};
use crate::Vec3;
use crate::geometry::{reject, tangent_frame, unit};
use crate::mesh::Junction;
use crate::parallel;
use crate::surface::{Cleaned, Flood};

/// Those of the fits, in voxels.
const RADII: [f64; 5] = [6.0, 8.5, 12.0, 17.0, 24.0];

/// In voxels, the distance between stations.
const SPACING: f64 = 8.0;

/// Two fits agree within this many standard errors of each.
const CONFIDENCE: f64 = 2.0;

/// In voxels, how far any face may be off its wall, besides what the grid rounds.
const ROUGHNESS: f64 = 0.15;

/// In voxels. A wall too narrow to show its curvature is taken to have a radius of about this or more.
const TIGHTEST: f64 = 10.0;

/// A fit needs this many voxel faces.
const FEWEST: f64 = 10.0;

/// In radians. A slope with a greater standard error is unknown.
const VAGUEST: f64 = 0.35;

/// The walls as they were contoured, with the normals of their smooth shapes.
pub struct RawWalls<'a> {
    pub cleaned: &'a Cleaned,
    pub normals: &'a [Vec3],
    /// For each node, whether it is next to a junction.
    pub is_near_junction: &'a [bool],
}

/// A wall's normal at a station, and the variance of its turn about the junction.
#[derive(Clone, Copy)]
struct Direction {
    normal: Vec3,
    variance: f64,
}

impl Network {
    /// The junctions of the walls that are `kept`, as in [`Bodies::kept`](super::Bodies::kept).
    pub fn junctions(&self, raw: &RawWalls, kept: &[[bool; 2]]) -> Vec<Junction> {
        let mut lines = BTreeMap::<[Material; 3], Vec<Link>>::new();
        for &link in &self.links {
            let Some(materials) = link.materials else { continue };
            let mut faces = raw.cleaned.rows.nodes(link.ends[0] as usize).filter_map(|node| raw.face_at(node));
            if faces.any(|face| kept[face] != [false; 2] && self.sides[face].iter().all(|own| materials.contains(own)))
            {
                lines.entry(materials).or_default().push(link);
            }
        }
        let is_on_cut = self.vertices_on_cuts();
        let measure = |flood: &mut Flood, (materials, links): ([Material; 3], Vec<Link>)| {
            let mut order = [0, 1, 2];
            order.sort_by_key(|&k| self.labels[materials[k] as usize]);
            let angles = self.mean_angles(raw, materials, &links, flood);
            Junction {
                labels: order.map(|k| self.labels[materials[k] as usize]),
                length: links.iter().map(|link| self.along(link).norm()).sum(),
                angles: angles.map(|(angles, _)| order.map(|k| angles[k].to_degrees())),
                angle_error: angles.map(|(_, error)| error.to_degrees()),
                is_cut: links.iter().flat_map(|link| link.ends).any(|end| is_on_cut[end as usize]),
            }
        };
        parallel::map_with(lines, || Flood::on(&raw.cleaned.surface), measure)
    }

    fn along(&self, link: &Link) -> Vec3 {
        self.positions[link.ends[1] as usize] - self.positions[link.ends[0] as usize]
    }

    /// The mean over the stations, weighted by their precision, and its error.
    fn mean_angles(
        &self,
        raw: &RawWalls,
        [a, b, c]: [Material; 3],
        links: &[Link],
        flood: &mut Flood,
    ) -> Option<(Vec3, f64)> {
        let (mut total, mut count) = (Vector4::zeros(), 0.0f64);
        for link in self.stations(links) {
            let (vertex, tangent) = (link.ends[0] as usize, unit(self.along(link)));
            let mut direction = |sides: [Material; 2]| {
                let is_own = |&node: &usize| raw.face_at(node).is_some_and(|face| self.sides[face] == sides);
                let node = raw.cleaned.rows.nodes(vertex).find(is_own)?;
                self.direction(raw, node, tangent, flood)
            };
            let [Some(ba), Some(cb), Some(ca)] = [[b, a], [c, b], [c, a]].map(&mut direction) else { continue };
            let variance = (ba.variance + cb.variance + ca.variance) * 2.0 / 3.0;
            total += angles_between([ca.normal, -ba.normal, -cb.normal], tangent).push(1.0) / variance;
            count += 1.0;
        }
        // Stations share their voxels, so their errors do not average out.
        (count > 0.0).then(|| (total.xyz() / total.w, (count / total.w).sqrt()))
    }

    /// Links that are well apart. The first is the nearest to the middle, which suits a short line.
    fn stations<'a>(&self, links: &'a [Link]) -> Vec<&'a Link> {
        let place = |link: &Link| self.positions[link.ends[0] as usize];
        let middle = links.iter().map(place).sum::<Vec3>() / links.len() as f64;
        let mut order: Vec<&Link> = links.iter().collect();
        order.sort_by(|a, b| (place(a) - middle).norm_squared().total_cmp(&(place(b) - middle).norm_squared()));
        let spacing = SPACING * self.grid.voxel_size();
        let mut stations: Vec<&Link> = Vec::new();
        for link in order {
            // Those that came last are about as far from the middle, and no others can be near.
            let distance = |link: &Link| (place(link) - middle).norm();
            let mut near = stations.iter().rev().take_while(|other| distance(link) - distance(other) < spacing);
            if near.all(|other| (place(other) - place(link)).norm() >= spacing) {
                stations.push(link);
            }
        }
        stations
    }

    /// That of the wall which has this node, at the node's smooth position.
    fn direction(&self, raw: &RawWalls, start: usize, tangent: Vec3, flood: &mut Flood) -> Option<Direction> {
        let (surface, size) = (&raw.cleaned.surface, self.grid.voxel_size());
        let (origin, up) = (self.positions[surface.rows[start] as usize], raw.normals[start]);
        let across = tangent.cross(&up).try_normalize(1e-6).unwrap_or_else(|| tangent_frame(&up)[0]);
        let frame = nalgebra::Matrix3::from_columns(&[across, up.cross(&across), up]).transpose() / size;
        let mut shells = [Moments::default(); RADII.len()];
        // The first ring of a coarse lattice is most of a wall.
        let is_rounded = |node: usize| self.stride == 1 && raw.is_near_junction[node];
        flood.spread(start, |node| {
            let (at, vertex) = (frame * (surface.positions[node] - origin), surface.rows[node] as usize);
            let shell = RADII.iter().position(|radius| at.norm_squared() < radius * radius);
            if let Some(shell) = shell.filter(|_| self.roles[vertex] == Role::Face && !is_rounded(node)) {
                // A face that stands across the wall places it most exactly.
                let room = raw.normals[node].dot(&self.voxel_faces.half_step(vertex)) / size;
                shells[shell].add(at, room * room / 3.0 + ROUGHNESS * ROUGHNESS);
            }
            shell.is_some()
        });
        let (mut moments, mut chosen) = (Moments::default(), None);
        let (mut lowest, mut highest) = (f64::NEG_INFINITY, f64::INFINITY);
        for shell in shells {
            moments.join(&shell);
            let Some((slopes, variance)) = moments.slopes() else { continue };
            lowest = lowest.max(slopes[0] - CONFIDENCE * variance.sqrt());
            highest = highest.min(slopes[0] + CONFIDENCE * variance.sqrt());
            if lowest > highest {
                break;
            }
            chosen =
                Some(Direction { normal: unit(frame.transpose() * Vec3::new(-slopes[0], -slopes[1], 1.0)), variance });
        }
        chosen.filter(|direction| direction.variance < VAGUEST * VAGUEST)
    }
}

impl RawWalls<'_> {
    /// One of the network's faces.
    fn face_at(&self, node: usize) -> Option<usize> {
        Some(self.cleaned.sources[self.cleaned.surface.fan(node).next()?.face()] as usize)
    }
}

/// The angle that each of three materials fills. Each normal points into one of them, out of the one before.
fn angles_between(normals: [Vec3; 3], tangent: Vec3) -> Vec3 {
    // Unless the walls are nearly parallel, they know the line's direction better than one short link does.
    let crosses = [0, 1, 2].map(|k| normals[k].cross(&normals[(k + 1) % 3]));
    let axis = unit(crosses.iter().fold(0.1 * tangent, |axis, cross| axis + cross * cross.dot(&tangent).signum()));
    let angles = Vec3::from_fn(|k, _| {
        let [from, to] = [k, (k + 1) % 3].map(|k| reject(normals[k], &axis));
        from.cross(&to).dot(&axis).atan2(from.dot(&to)).rem_euclid(TAU)
    });
    // About the opposite axis they add up to two turns.
    if angles.sum() > 1.5 * TAU { angles.map(|angle| TAU - angle) } else { angles }
}

/// The normal equations of a height `z` over `x` and `y`.
#[derive(Clone, Copy, Default)]
struct Moments {
    matrix: Matrix6<f64>,
    load: Vector6<f64>,
    squares: f64,
    count: f64,
}

impl Moments {
    /// The terms in `z²` make the fit exact on a sphere.
    fn add(&mut self, at: Vec3, variance: f64) {
        let (x, y, z) = (at.x, at.y, at.z);
        let terms = Vector6::new(1.0, x, y, x * x + z * z / 2.0, x * y, y * y + z * z / 2.0);
        let weighted = terms / variance;
        self.matrix += weighted * terms.transpose();
        self.load += weighted * z;
        self.squares += z * z / variance;
        self.count += 1.0;
    }

    fn join(&mut self, other: &Self) {
        self.matrix += other.matrix;
        self.load += other.load;
        self.squares += other.squares;
        self.count += other.count;
    }

    /// Those along `x` and `y` at the origin, and the variance of the first.
    fn slopes(&self) -> Option<([f64; 2], f64)> {
        let prior = Matrix6::from_diagonal(&Vector6::new(0.0, 0.0, 0.0, 1.0, 1.0, 1.0)) * (2.0 * TIGHTEST).powi(2);
        let factor = (self.matrix + prior).cholesky().filter(|_| self.count >= FEWEST)?;
        let terms = factor.solve(&self.load);
        // A fit to one terrace has no residual, and is no better for that.
        let misfit = ((self.squares - terms.dot(&self.load)) / (self.count - 6.0)).max(1.0);
        Some(([terms[1], terms[2]], misfit * factor.solve(&Vector6::ith(1, 1.0))[1]))
    }
}
