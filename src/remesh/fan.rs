//! The faces that an edit would leave around one vertex, and whether they may stand.
//!
//! Every edit makes such a fan: a move and a collapse around the vertex that stays, a split around the new one, and a
//! flip around one end of the new edge. So all are judged by one rule.

use super::overlay::{CENTRE, Cover, Frame, Overlay};
use super::reference::Reference;
use crate::Vec3;
use crate::geometry::unit;
use crate::surface::{Edge, Editable};

/// The sine of the angle that edits work towards, 28°. It leaves room above the 25° that is aimed for.
pub const GOOD: f64 = 0.4695;
/// The cosine of the most that a face may lean against the input under it, 50°. At 70°, a thin segmented sheet
/// was left with angles of 6°.
const UPRIGHT: f64 = 0.64;

/// The sine of a triangle's smallest angle.
#[inline(always)]
pub fn quality([a, b, c]: [Vec3; 3]) -> f64 {
    let (u, v) = (b - a, c - a);
    let [p, q, r] = [u.norm_squared(), v.norm_squared(), (c - b).norm_squared()];
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    (u.cross(&v).norm_squared() / larger(larger(p * q, q * r), larger(r * p, f64::MIN_POSITIVE))).sqrt()
}

/// Zero for a triangle that is good, and without bound as it gets flat.
#[inline(always)]
pub fn penalty(corners: [Vec3; 3]) -> f64 {
    let quality = quality(corners);
    if quality >= GOOD { 0.0 } else { (GOOD / quality - 1.0) * (GOOD / quality) }
}

/// A face from the fan's centre to a rim.
#[derive(Debug, Clone, Copy)]
pub struct Blade {
    pub rim: Edge,
    /// A face of the input: one nearby at first, and the one under this face's centre once the fan is fitted.
    pub home: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Fan {
    pub centre: Vec3,
    pub blades: Vec<Blade>,
}

/// The lifts of the centre that keep all heights within a tolerance, and the one with the least sum of their squares.
struct Lifts {
    lowest: f64,
    highest: f64,
    moment: f64,
    inertia: f64,
}

impl Lifts {
    /// A lift `d` makes this point's height `height - lever * d`. Returns whether any lift is left.
    #[inline(always)]
    fn admit(&mut self, lever: f64, height: f64, tolerance: f64) -> bool {
        self.moment += lever * height;
        self.inertia += lever * lever;
        if height - tolerance > lever * self.lowest {
            self.lowest = (height - tolerance) / lever;
        }
        if height + tolerance < lever * self.highest {
            self.highest = (height + tolerance) / lever;
        }
        self.lowest <= self.highest
    }

    fn best(&self) -> f64 {
        (self.moment / self.inertia.max(f64::MIN_POSITIVE)).max(self.lowest).min(self.highest)
    }
}

/// What a fan is held against.
pub struct Guard<'a> {
    pub mesh: &'a Editable,
    pub reference: &'a Reference,
    pub overlay: &'a mut Overlay,
    pub tolerance: f64,
}

impl Fan {
    #[inline(always)]
    fn corners(&self, mesh: &Editable, blade: &Blade) -> [Vec3; 3] {
        [self.centre, mesh.at(blade.rim[0]), mesh.at(blade.rim[1])]
    }

    #[inline(always)]
    fn cross(&self, mesh: &Editable, blade: &Blade) -> Vec3 {
        (mesh.at(blade.rim[0]) - self.centre).cross(&(mesh.at(blade.rim[1]) - self.centre))
    }

    pub fn penalty(&self, mesh: &Editable) -> f64 {
        self.blades.iter().map(|blade| penalty(self.corners(mesh, blade))).sum()
    }

    pub fn longest_spoke(&self, mesh: &Editable) -> f64 {
        let spokes = self.blades.iter().flat_map(|blade| blade.rim).map(|end| mesh.at(end) - self.centre);
        spokes.map(|spoke| spoke.norm_squared()).fold(0.0, f64::max).sqrt()
    }

    /// The direction of its vector area, which does not depend on the centre if the fan is closed.
    pub fn axis(&self, mesh: &Editable) -> Vec3 {
        unit(self.blades.iter().map(|blade| self.cross(mesh, blade)).sum())
    }

    /// The cosine of the sharpest bend across a spoke to a vertex that `counts`.
    pub fn sharpest_bend(&self, mesh: &Editable, counts: impl Fn(u32) -> bool) -> f64 {
        let bend = |blade: &Blade| {
            let next = self.blades.iter().find(|next| next.rim[0] == blade.rim[1])?;
            let (own, other) = (self.cross(mesh, blade), self.cross(mesh, next));
            (own.dot(&other) < 0.0 && counts(blade.rim[1])).then(|| unit(own).dot(&unit(other)))
        };
        self.blades.iter().filter_map(bend).fold(0.0, f64::min)
    }

    /// Whether the faces are upright and within the tolerance of the input, with the centre where it is. The spokes to
    /// vertices that are not `smooth` are features, and part the fan into sectors with an axis each.
    pub fn fits(&mut self, guard: &mut Guard, is_smooth: &dyn Fn(u32) -> bool) -> bool {
        let is_whole = self.blades.iter().all(|blade| blade.rim.into_iter().all(is_smooth));
        let axis =
            |blade| if is_whole { self.axis(guard.mesh) } else { self.sector_axis(guard.mesh, blade, is_smooth) };
        let axes: Vec<Vec3> = self.blades.iter().map(axis).collect();
        let mut lifts = Lifts { lowest: 0.0, highest: 0.0, moment: 0.0, inertia: 0.0 };
        self.survey(guard, &|blade| axes[blade], &mut lifts).is_some() && self.is_upright(guard)
    }

    /// Like [`Fan::fits`] for a closed fan, but lifts the centre along the axis to where it fits best. On a convex
    /// patch that is outside the input, so that the faces stray to both sides of it and can be twice as large.
    pub fn fits_lifted(&mut self, guard: &mut Guard) -> bool {
        let (axis, reach) = (self.axis(guard.mesh), f64::MAX.sqrt());
        let mut lifts = Lifts { lowest: -reach, highest: reach, moment: 0.0, inertia: 0.0 };
        if self.survey(guard, &|_| axis, &mut lifts) != Some(Cover::WithApex) {
            return false;
        }
        self.centre += axis * lifts.best();
        self.is_upright(guard)
    }

    fn sector_axis(&self, mesh: &Editable, blade: &Blade, is_smooth: &dyn Fn(u32) -> bool) -> Vec3 {
        let mut total = self.cross(mesh, blade);
        for (from, to) in [(0, 1), (1, 0)] {
            let next =
                |at: &&Blade| self.blades.iter().find(|next| next.rim[from] == at.rim[to] && is_smooth(at.rim[to]));
            let others = std::iter::successors(Some(blade), next).skip(1).take(self.blades.len() - 1);
            total += others.map(|other| self.cross(mesh, other)).sum::<Vec3>();
        }
        unit(total)
    }

    fn is_upright(&self, Guard { mesh, reference, .. }: &Guard) -> bool {
        self.blades.iter().all(|blade| reference.agrees(blade.home, &unit(self.cross(mesh, blade)), UPRIGHT))
    }

    /// Narrows the lifts by the heights along each blade's axis. With one axis no point falls between two blades, and
    /// a height is never less than the distance.
    fn survey(&mut self, guard: &mut Guard, axis: &dyn Fn(usize) -> Vec3, lifts: &mut Lifts) -> Option<Cover> {
        let Guard { mesh, reference, overlay, tolerance } = guard;
        let mut cover = Cover::Partial;
        for index in 0..self.blades.len() {
            let frame = Frame::new(self.corners(mesh, &self.blades[index]), axis(index))?;
            let home = frame.locate(reference, self.blades[index].home, CENTRE);
            cover = cover
                .max(overlay.scan(reference, &frame, home, |weight, height| lifts.admit(weight, height, *tolerance))?);
            self.blades[index].home = home;
        }
        Some(cover)
    }
}
