//! Finds open edges that run along one another without sharing their ends: T-junctions, and gaps too wide to stitch.

use super::complex::Complex;
use super::edges::HalfEdge;
use super::stitch::Tolerance;
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::geometry::{Bounds, Nearest, reject, unit};
use crate::message::setting;
use crate::parallel::select;

/// Open edges that stand for all in the search for gaps.
const SAMPLE: usize = 1000;

/// Gaps are reported if this share of the open edges have one. The rims of a scan come that near only here and there.
const MANY_GAPS: f64 = 0.25;

pub struct Borders<'a> {
    complex: &'a Complex,
    open: Vec<HalfEdge>,
    /// Point `2 k` is the start of open edge `k`, and the next one is its end.
    ends: Nearest,
}

impl<'a> Borders<'a> {
    pub fn new(complex: &'a Complex, cuts: &[HalfEdge]) -> Self {
        let open: Vec<HalfEdge> = cuts.iter().copied().filter(|&side| complex.edges.is_border(side)).collect();
        let ends = Nearest::of_points(&complex.positions, open.iter().flat_map(|&side| complex.ends(side)));
        Self { complex, open, ends }
    }

    /// The open edges that others end on and run along, each with those ends in order.
    pub fn t_junctions(&self, tolerance: Tolerance) -> Vec<(HalfEdge, Vec<u32>)> {
        let on_edge = |side: HalfEdge| {
            let ([start, end], length) = (self.points(self.complex.ends(side)), self.complex.vector(side).norm());
            // The face's height limits the reach, or the two rims of a narrow ribbon would be joined.
            let reach = tolerance.along(length, self.complex.triangle(side.face()).cross.norm() / length);
            let axis = unit(end - start);
            let place = |ends: [u32; 2]| {
                let [here, there] = self.points(ends).map(|point| point - start);
                let (along, off) = (here.dot(&axis), |offset: Vec3| reject(offset, &axis).norm());
                let runs_along = off(here) <= reach && off(there) <= reach * (there.norm() / length).max(1.0);
                (runs_along && reach < along && along < length - reach).then_some((along, ends[0]))
            };
            let mut found: Vec<(f64, u32)> = self.near(side, reach).filter_map(place).collect();
            found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            found.dedup_by(|later, kept| later.0 - kept.0 <= reach);
            (!found.is_empty()).then(|| (side, found.into_iter().map(|(_, vertex)| vertex).collect()))
        };
        select(self.open.len(), |k| on_edge(self.open[k]))
    }

    /// A doubt if many open edges have another beside them, as when a mesh has fallen to pieces.
    pub fn gaps(&self) -> Option<Doubt> {
        let gap = |&side: &HalfEdge| {
            let own = self.points(self.complex.ends(side));
            let widest = Tolerance::WIDEST * (own[1] - own[0]).norm();
            let apart = |other: [Vec3; 2]| (other[0] - own[0]).norm().max((other[1] - own[1]).norm());
            self.near(side, widest).map(|ends| apart(self.points(ends))).filter(|&gap| gap < widest).reduce(f64::min)
        };
        let sample = || self.open.iter().step_by(self.open.len().div_ceil(SAMPLE).max(1));
        let gaps: Vec<f64> = sample().filter_map(gap).collect();
        let (share, widest) = (gaps.len() as f64 / sample().len() as f64, gaps.into_iter().reduce(f64::max)?);
        let taken = format!("left {:.0} % of the open edges apart from others beside them", 100.0 * share);
        // The sample may have missed the widest gap.
        let weld = setting("weld").to(format_args!("{:.1e}", 1.5 * widest));
        (share >= MANY_GAPS).then(|| Doubt::new(Topic::Gaps, taken, "those are cracks, which hide the curvature", weld))
    }

    fn points(&self, ends: [u32; 2]) -> [Vec3; 2] {
        ends.map(|end| self.complex.positions[end as usize])
    }

    /// Other faces' open edges that have an end within about `reach` of a side, with that end first.
    fn near(&self, side: HalfEdge, reach: f64) -> impl Iterator<Item = [u32; 2]> {
        let around = self.points(self.complex.ends(side)).into_iter().collect::<Bounds>().grown_by(reach);
        let mut found = Vec::new();
        self.ends.overlapping(&around, &mut |end| {
            let other = self.open[end / 2];
            let [a, b] = self.complex.ends(other);
            found.extend((other.face() != side.face()).then_some(if end % 2 == 0 { [a, b] } else { [b, a] }));
        });
        found.into_iter()
    }
}
