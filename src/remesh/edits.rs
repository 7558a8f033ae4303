//! The four edits, each proposed on a draft that it only reads. An edit must not make the angles worse.

use super::curves::Role;
use super::draft::{Change, Draft, Edit, Station};
use super::fan::{Blade, Fan, Guard, penalty, quality};
use super::overlay::Overlay;
use crate::Vec3;
use crate::geometry::{reject, unit};
use crate::surface::{Edge, Hinge};

/// A move by less than this share of the longest edge at a vertex is not worth judging, unless it mends an angle.
const SMALL_MOVE: f64 = 0.04;

/// The multiples of its allowance that a repair tries in turn.
const REPAIR_TOLERANCES: [f64; 9] = [0.7, 0.9, 1.05, 1.15, 1.3, 1.6, 2.4, 4.0, 8.0];

/// One thread's means to propose edits.
pub struct Editor<'a> {
    pub draft: &'a Draft<'a>,
    pub overlay: &'a mut Overlay,
    pub fan: Fan,
}

impl Editor<'_> {
    pub fn collapse(&mut self, [a, b]: Edge) -> Option<Edit> {
        let (draft, mesh) = (self.draft, &self.draft.mesh);
        let edge @ [gone, kept] = match [draft.role(a), draft.role(b)] {
            [Role::Free, _] => [a, b],
            [_, Role::Free] => [b, a],
            [Role::OnCurve(_), _] if draft.is_feature([a, b]) => [a, b],
            [_, Role::OnCurve(_)] if draft.is_feature([a, b]) => [b, a],
            _ => return None,
        };
        self.fan.blades.clear();
        self.fan.blades.extend(draft.blades(gone).filter(|blade| !blade.rim.contains(&kept)));
        if self.fan.blades.len() == mesh.star(gone).len() {
            return None;
        }
        self.fan.blades.extend(draft.blades(kept).filter(|blade| !blade.rim.contains(&gone)));
        let mut station = None;
        self.fan.centre = mesh.at(kept);
        match [draft.role(gone), draft.role(kept)] {
            [_, Role::Free] => {
                self.fan.centre = (mesh.at(gone) + mesh.at(kept)) / 2.0;
                self.fan.centre += self.towards_middle();
            }
            [Role::OnCurve([p, q]), role] => {
                let beyond = p ^ q ^ kept;
                let [_, end] = draft.curves.span([gone, beyond])?;
                // Two curves between the same vertices would become one.
                if mesh.has_edge([kept, beyond]) {
                    return None;
                }
                if let Role::OnCurve([p, q]) = role {
                    let ends = [end, draft.curves.span([kept, p ^ q ^ gone])?[1]];
                    station =
                        Some(Station { neighbours: [beyond, p ^ q ^ gone], ends, length: (ends[0] + ends[1]) / 2.0 });
                    self.fan.centre = draft.curves.at((ends[0] + ends[1]) / 2.0);
                } else if !draft.curves.is_near_chord([draft.curves.span(edge)?[1], end], self.tolerance(&edge)) {
                    return None;
                }
                if mesh.faces_on(edge).any(|(_, apex)| draft.is_feature([gone, apex])) {
                    return None;
                }
            }
            _ => {}
        }
        let before = || {
            let others = mesh.star(kept).iter().filter(|&&face| !mesh.triangle(face).contains(&gone));
            mesh.star(gone).iter().chain(others).map(|&face| penalty(mesh.corners(face))).sum::<f64>()
        };
        let is_no_worse = |fan: &Fan| fan.penalty(mesh) == 0.0 || fan.penalty(mesh) <= before();
        let lifts = draft.role(kept) == Role::Free;
        (is_no_worse(&self.fan)
            && self.is_short_enough()
            && mesh.can_collapse(edge)
            && self.fits(&edge, station, lifts))
        .then(|| self.edit(Change::Collapse(edge), station))
    }

    pub fn flip(&mut self, edge: Edge) -> Option<Edit> {
        let (draft, mesh) = (self.draft, &self.draft.mesh);
        let hinge @ Hinge { edge: [a, b], faces, apexes: [left, right] } = mesh.hinge(edge)?;
        let homes = faces.map(|face| draft.homes[face as usize]);
        self.fan.centre = mesh.at(left);
        self.fan.blades.clear();
        self.fan.blades.extend([Blade { rim: [a, right], home: homes[0] }, Blade { rim: [right, b], home: homes[1] }]);
        let longest = (draft.max_edge * draft.max_edge).max(mesh.squared_length(edge));
        let is_allowed = mesh.can_flip(&hinge) && mesh.squared_length(hinge.apexes) <= longest;
        (is_allowed
            && flip_helps(draft, &hinge)
            && self.fan.sharpest_bend(mesh, |_| true) >= 0.0
            && self.fits(&[left], None, false))
        .then(|| self.edit(Change::Flip(hinge), None))
    }

    /// Moves a vertex to the middle of its neighbours, or failing that so as to mend its worst face.
    pub fn relax(&mut self, vertex: u32, poor_only: bool) -> Option<Edit> {
        let (draft, mesh) = (self.draft, &self.draft.mesh);
        let start = mesh.at(vertex);
        self.fan.centre = start;
        self.fan.blades.clear();
        self.fan.blades.extend(draft.blades(vertex));
        let (before, size) = (self.fan.penalty(mesh), self.fan.longest_spoke(mesh));
        let station = match draft.role(vertex) {
            Role::Corner => return None,
            _ if poor_only && before == 0.0 => return None,
            Role::Free => None,
            Role::OnCurve(neighbours) => {
                let ([length, first], [_, last]) =
                    (draft.curves.span([vertex, neighbours[0]])?, draft.curves.span([vertex, neighbours[1]])?);
                Some(Station { neighbours, ends: [first, last], length })
            }
        };
        let tangent = station.map(|station| unit(mesh.at(station.neighbours[1]) - mesh.at(station.neighbours[0])));
        let even = match station.zip(tangent) {
            Some((Station { ends: [first, last], length, .. }, tangent)) => {
                tangent * (((first + last) / 2.0 - length) * (last - first).signum())
            }
            None => self.towards_middle(),
        };
        let mending = if before > 0.0 { self.towards_equilateral() } else { Vec3::zeros() };
        for step in [even, even / 2.0, mending / 3.0, mending / 8.0, mending / 24.0] {
            if step.norm() <= if before > 0.0 { 0.0 } else { SMALL_MOVE * size } {
                continue;
            }
            let station = station.zip(tangent).map(|(station, tangent)| station.slid(step.dot(&tangent)));
            self.fan.centre = station.map_or(start + step, |station| draft.curves.at(station.length));
            let is_better = |fan: &Fan| fan.penalty(mesh) <= 0.98 * before;
            if is_better(&self.fan)
                && self.fan.longest_spoke(mesh) <= draft.max_edge.max(size)
                && self.fits(&[vertex], station, station.is_none())
                && is_better(&self.fan)
            {
                return Some(self.edit(Change::Move(vertex), station));
            }
        }
        None
    }

    /// Lifts a vertex to where its faces are nearest to the input.
    pub fn refit(&mut self, vertex: u32) -> Option<Edit> {
        self.fan = Fan { centre: self.draft.mesh.at(vertex), blades: self.draft.blades(vertex).collect() };
        (self.draft.role(vertex) == Role::Free && self.fits_at_best(&[vertex], None))
            .then(|| self.edit(Change::Move(vertex), None))
    }

    /// Halves an edge. With `force`, the new vertex goes towards the input even if the faces are not yet near enough.
    pub fn split(&mut self, edge @ [a, b]: Edge, force: bool) -> Option<Edit> {
        let (draft, mesh) = (self.draft, &self.draft.mesh);
        let halves = |end, other| draft.blades(end).filter(move |blade| blade.rim.contains(&other));
        let blades: Vec<Blade> = halves(a, b).chain(halves(b, a)).collect();
        let straight = Fan { centre: (mesh.at(a) + mesh.at(b)) / 2.0, blades };
        let span = draft.curves.span(edge);
        let station = span.map(|ends| Station { neighbours: edge, ends, length: (ends[0] + ends[1]) / 2.0 });
        self.fan.clone_from(&straight);
        self.fan.centre = station.map_or(straight.centre, |station| draft.curves.at(station.length));
        let tolerance = self.tolerance(&edge);
        if straight.blades.is_empty() {
            return None;
        } else if !(if force {
            self.fits_at_best(&edge, station)
        } else {
            self.fits(&edge, station, station.is_none())
        }) {
            // Halves that stay in their faces' planes are as near as those were.
            if station
                .is_some_and(|station| (draft.curves.at(station.length) - straight.centre).norm() > 1e-3 * tolerance)
            {
                return None;
            }
            self.fan = straight;
        }
        Some(self.edit(Change::Split(edge), station))
    }

    /// The step in the fan's plane from its centre to the mean of its rim.
    fn towards_middle(&self) -> Vec3 {
        let (mesh, fan) = (&self.draft.mesh, &self.fan);
        let total: Vec3 = fan.blades.iter().map(|blade| mesh.at(blade.rim[0]) - fan.centre).sum();
        reject(total / fan.blades.len() as f64, &fan.axis(mesh))
    }

    /// The step from the centre to where the bad faces would be equilateral, with most weight on the worst.
    fn towards_equilateral(&self) -> Vec3 {
        let (mesh, fan) = (&self.draft.mesh, &self.fan);
        let (axis, mut total, mut weights) = (fan.axis(mesh), Vec3::zeros(), 0.0);
        for [p, q] in fan.blades.iter().map(|blade| blade.rim.map(|end| mesh.at(end))) {
            let weight = penalty([fan.centre, p, q]).min(1e12);
            total += ((p + q) / 2.0 + axis.cross(&(q - p)) * 0.75f64.sqrt() - fan.centre) * weight;
            weights += weight;
        }
        reject(total / weights, &axis)
    }

    fn is_short_enough(&self) -> bool {
        self.draft.max_edge.is_infinite() || self.fan.longest_spoke(&self.draft.mesh) <= self.draft.max_edge
    }

    /// The tolerance for the fan, which replaces the faces at `old`.
    fn tolerance(&self, old: &[u32]) -> f64 {
        let vertices = self.fan.blades.iter().flat_map(|blade| &blade.rim).chain(old);
        let allowance = vertices.map(|&vertex| self.draft.allowances[vertex as usize]).fold(1.0, f32::min);
        f64::from(allowance) * self.draft.tolerance
    }

    fn fits(&mut self, old: &[u32], station: Option<Station>, lifts: bool) -> bool {
        self.fits_within(self.tolerance(old), old, station, lifts)
    }

    /// For a repair: fits the fan within the least tolerance that it can, even if that is not yet enough.
    fn fits_at_best(&mut self, old: &[u32], station: Option<Station>) -> bool {
        let (tolerance, centre) = (self.tolerance(old), self.fan.centre);
        REPAIR_TOLERANCES.into_iter().any(|share| {
            self.fan.centre = centre;
            self.fits_within(share * tolerance, old, station, station.is_none())
        })
    }

    fn fits_within(&mut self, tolerance: f64, old: &[u32], station: Option<Station>, lifts: bool) -> bool {
        let (draft, mesh) = (self.draft, &self.draft.mesh);
        let follows_curve = |station: Station| {
            station.ends.into_iter().all(|end| draft.curves.is_near_chord([station.length, end], tolerance))
        };
        let is_smooth = |end: u32| match station {
            Some(station) => !station.neighbours.contains(&end),
            None => lifts || old.iter().all(|&vertex| !draft.is_feature([vertex, end])),
        };
        let mut guard = Guard { mesh, reference: draft.reference, overlay: self.overlay, tolerance };
        let is_near = station.is_none_or(follows_curve)
            && if lifts { self.fan.fits_lifted(&mut guard) } else { self.fan.fits(&mut guard, &is_smooth) };
        if !is_near {
            return false;
        }
        // No spoke may bend by more than a right angle, unless one did so before.
        let bend = self.fan.sharpest_bend(mesh, is_smooth);
        let old_bend = |&vertex: &u32| {
            let fan = Fan { centre: mesh.at(vertex), blades: draft.blades(vertex).collect() };
            fan.sharpest_bend(mesh, |end| !draft.is_feature([vertex, end]))
        };
        bend >= 0.0 || old.iter().map(old_bend).any(|old| old <= bend)
    }

    fn edit(&self, change: Change, station: Option<Station>) -> Edit {
        Edit { change, fan: self.fan.clone(), station }
    }
}

impl Station {
    /// Moved towards its second neighbour, but at most half way to either.
    fn slid(self, step: f64) -> Self {
        let [first, last] = self.ends.map(|end| (end + self.length) / 2.0);
        let length = (self.length + step * (last - first).signum()).clamp(first.min(last), first.max(last));
        Self { length, ..self }
    }
}

/// Whether the other diagonal has the larger smallest angle.
pub fn flip_helps(draft: &Draft, hinge: &Hinge) -> bool {
    let ([a, b], [left, right]) =
        (hinge.edge.map(|end| draft.mesh.at(end)), hinge.apexes.map(|end| draft.mesh.at(end)));
    // An edge that is Delaunay by a margin cannot gain.
    let cosine =
        |apex: Vec3| (a - apex).dot(&(b - apex)) / ((a - apex).norm_squared() * (b - apex).norm_squared()).sqrt();
    cosine(left) + cosine(right) < 0.1
        && quality([a, right, left]).min(quality([b, left, right]))
            > 1.01 * quality([a, b, left]).min(quality([b, a, right]))
        && !draft.is_feature(hinge.edge)
}
