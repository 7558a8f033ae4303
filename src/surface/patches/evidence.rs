//! Tells whether a patch could fit by chance.
//!
//! Counting vertices is not enough. Any three rulings lie on a cylinder, and any four that are symmetric; any two
//! parallels lie on a cone and on a sphere. What counts is the number of distinct *stations* along each curve.

use std::f64::consts::TAU;

use super::growth::{NEAR, Patch, is_on_axis};
use crate::Vec3;
use crate::percentiles::Percentiles;
use crate::primitive::{Primitive, Profile};

/// Steps are even if they agree within this factor.
const EVEN: f64 = 1.05;

/// Up to this turn, in radians, a chord is too fine to be designed as a flat: a prism of 13 sides is a cylinder.
pub const FINE: f64 = 0.5;

/// A facet that turns this many times as far as the exporter's steps is a flat, milled into a shaft.
pub const OUTLIER: f64 = 1.5;

/// A shaft has at most this many flats.
const MOST_FLATS: usize = 4;

/// The largest turn of a chord from an exporter whose fine arcs turn by up to `most_turn`.
pub fn steepest_step(most_turn: f64) -> f64 {
    FINE.max(OUTLIER * most_turn)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Chance explains it.
    None,
    /// Two even steps. They are an arc only if its neighbours are tangent to it.
    Slight,
    /// The fit is no chance, but a finely cut free-form surface has such strips too. Its borders must decide.
    Fair,
    /// A single row of facets that is proved around its axis, like a strip of a vase. Its parallels must decide.
    Band,
    Proof,
}

impl Evidence {
    pub fn of(primitive: &Primitive, points: &[Vec3], tolerance: f64) -> Self {
        let feet = || points.iter().map(|&point| (point, primitive.foot(point)));
        let off_axis = || feet().filter(|(_, foot)| !is_on_axis(primitive, foot, tolerance));
        let reach = feet().map(|(_, foot)| foot.place.x).fold(0.0, f64::max);
        let around =
            || steps(off_axis().map(|(point, _)| primitive.azimuth(point)).collect(), NEAR * tolerance / reach);
        let spare = points.len().saturating_sub(primitive.freedoms());
        let is_flat =
            || Primitive::plane(points[0], primitive.foot(points[0]).normal).residual(points) <= NEAR * tolerance;
        let by_stations = match primitive.profile {
            Profile::Plane => Self::Fair,
            _ if spare == 0 || is_flat() => Self::None,
            Profile::Sphere { .. } if spare < 5 => Self::None,
            Profile::Sphere { .. } => Self::Proof,
            Profile::Cylinder { .. } | Profile::Cone { .. } => Self::of_arc(&around()),
            Profile::Torus { tube, .. } => {
                let latitudes = off_axis().map(|(_, foot)| foot.outward.y.atan2(foot.outward.x));
                let across = Self::of_arc(&steps(latitudes.collect(), NEAR * tolerance / tube));
                across.min([Self::None, Self::None, Self::Fair].get(around().len()).copied().unwrap_or(Self::Proof))
            }
        };
        by_stations.min(if spare < 3 { Self::Slight } else { Self::Proof })
    }

    fn of_arc(steps: &[f64]) -> Self {
        let is_even = steps.first().zip(steps.last()).is_some_and(|(least, most)| *most <= EVEN * least);
        match steps.len() {
            2 if is_even => Self::Slight,
            3 if is_even => Self::Fair,
            ..4 => Self::None,
            _ => Self::Proof,
        }
    }
}

/// The angles between neighbouring stations on a circle, in rising order, without the widest, which is open.
pub fn steps(mut angles: Vec<f64>, resolution: f64) -> Vec<f64> {
    angles.sort_by(f64::total_cmp);
    angles.extend(angles.first().map(|first| first + TAU));
    let mut steps: Vec<f64> = angles.array_windows().map(|[a, b]| b - a).filter(|&step| step > resolution).collect();
    steps.sort_by(f64::total_cmp);
    steps.pop();
    steps
}

impl Patch {
    /// The turn and the gap of its usual chord. `area` gives that of a facet.
    pub fn coarseness(&self, area: impl Fn(u32) -> f64) -> [f64; 2] {
        let median = |value: &dyn Fn(usize) -> f64| {
            let weighted = self.chords.iter().enumerate().map(|(k, chord)| (value(k), area(chord.facet)));
            Percentiles::new(weighted).map_or(0.0, |values| values.at(0.5))
        };
        [median(&|k| self.chords[k].turn), median(&|k| self.chords[k].gap)]
    }

    /// The facets that turn much further than the exporter's steps.
    pub fn flats(&self) -> impl Iterator<Item = u32> {
        let mut turns: Vec<f64> = self.chords.iter().map(|chord| chord.turn).collect();
        turns.sort_by(|a, b| b.total_cmp(a));
        let step = turns.get(MOST_FLATS.min(turns.len() / 2)).copied().unwrap_or(0.0);
        self.chords.iter().filter(move |chord| chord.turn > OUTLIER * step).map(|chord| chord.facet)
    }
}
