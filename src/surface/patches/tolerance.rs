//! Reads from a sample of the mesh how precise its coordinates are, and whether an exporter made it.

use std::ops::Range;

use super::is_crease;
use crate::Vec3;
use crate::geometry::Bounds;
use crate::percentiles::median;
use crate::surface::{Complex, HalfEdge};

/// Faces that stand for the mesh.
const SAMPLE: usize = 500;

/// Of the largest coordinate: a few roundings to single precision. Doubles get as much of the mesh's size, since most
/// were singles once.
const SINGLE: f64 = 4e-7;

/// Rounding to a grid moves a point by up to √3/2 of its step, and the fit is off a little too.
const STEPS: f64 = 1.2;

/// Of the mesh's size. Coordinates on a coarser grid are round by design.
const COARSEST: f64 = 2e-4;

/// What is not this many tolerances across fits any primitive.
pub const RESOLVED: f64 = 100.0;

/// An export has at least this share of its edges between coplanar faces.
const LEVEL_SHARE: f64 = 0.02;

/// Fine balls and blends can hide a part's flats from an even sample. So this many faces are also taken from beside the
/// creases, and from the largest of `SEARCHED`. Of their edges, a share of `TELLING_SHARE` must be level.
const TELLING: usize = 48;
const SEARCHED: usize = 4000;
const TELLING_SHARE: f64 = 0.1;

/// A face is large with this many times the median area.
const LARGE: f64 = 4.0;

/// The cosine of 30°, less than which no edge between voxels bends, if it bends at all.
const STEP: f64 = 0.866;

pub struct Survey {
    /// How far rounding may have put a vertex from its surface.
    pub tolerance: f64,
    /// Whether faces are coplanar more often than chance allows, and not because they are those of voxels.
    pub is_exported: bool,
}

/// The two faces at an edge.
struct Hinge {
    /// About how far their corners must move to be coplanar.
    twist: f64,
    length: f64,
    /// Whether they meet at a steep angle, and yet at no crease.
    is_step: bool,
}

impl Survey {
    pub fn of(complex: &Complex, creases: &[HalfEdge]) -> Self {
        // An odd stride does not fall into step with the pairs of faces that quads make.
        let faces = (0..complex.triangles.len()).step_by((complex.triangles.len() / SAMPLE) | 1);
        let points: Vec<Vec3> = faces.clone().flat_map(|face| complex.corners(&complex.positions, face)).collect();
        let hinges = Hinge::around(complex, creases, faces);
        let bounds: Bounds = points.iter().copied().collect();
        let (extent, largest) = (bounds.extent(), bounds.low.amax().max(bounds.high.amax()));
        let is_single = points.iter().flatten().all(|&value| f64::from(value as f32) == value);
        let reach = if is_single { largest } else { largest.min(4.0 * extent) };
        let step = grid_step(&points, largest, COARSEST * extent, reach).unwrap_or(0.0);
        let written = (SINGLE * reach.max(extent)).max(STEPS * step);

        let within = |low: f64, high: f64| count_within(&hinges, low..high);
        let is_many = |count: usize, share: f64| count as f64 > share * hinges.len() as f64;
        // A part that was rounded and then turned shows no grid. Its twists still fall in two groups, far apart.
        let is_in_gap = |&twist: &f64| {
            let level = within(0.0, twist / 2.0);
            is_many(level, LEVEL_SHARE)
                && 30 * within(twist / 2.0, 2.0 * twist) < level
                && is_many(within(16.0 * twist, f64::INFINITY), 0.2)
        };
        let mut ladder = std::iter::successors(Some(written), |twist| Some(twist * 2.0));
        let tolerance = ladder.by_ref().take_while(|&twist| twist <= COARSEST * extent).find(is_in_gap);
        let tolerance = tolerance.filter(|&twist| twist > written).map_or(written, |twist| 1.5 * twist);

        // On a smooth surface, twists are spread evenly near zero.
        let has_flats = |hinges: &[Hinge], share: f64| {
            let level = count_within(hinges, 0.0..tolerance);
            level as f64 > share * hinges.len() as f64 && level > count_within(hinges, tolerance..4.0 * tolerance)
        };
        let has_flats = has_flats(&hinges, LEVEL_SHARE)
            || telling_faces(complex, creases).into_iter().any(|faces| {
                2 * faces.len() >= TELLING && has_flats(&Hinge::around(complex, creases, faces), TELLING_SHARE)
            });
        let longest = hinges.iter().map(|hinge| hinge.length).fold(0.0, f64::max);
        let is_even = is_many(hinges.iter().filter(|hinge| 4.0 * hinge.length > longest).count(), 0.9);
        let is_terraced = is_even && is_many(hinges.iter().filter(|hinge| hinge.is_step).count(), 0.05);
        Self { tolerance, is_exported: has_flats && !is_terraced && tolerance <= 2.0 * COARSEST * extent }
    }
}

/// Some of the faces beside creases, and some of the largest.
fn telling_faces(complex: &Complex, creases: &[HalfEdge]) -> [Vec<usize>; 2] {
    let spread = creases.iter().step_by((creases.len() / TELLING).max(1));
    let beside = spread.flat_map(|&side| complex.edges.ring(side)).map(HalfEdge::face).collect();
    let faces = (0..complex.triangles.len()).step_by((complex.triangles.len() / SEARCHED) | 1);
    let mut sizes: Vec<_> = faces.map(|face| (complex.triangle(face).cross.norm_squared(), face)).collect();
    let least = LARGE * LARGE * median(sizes.iter().map(|size| size.0).collect());
    sizes.retain(|size| size.0 > least);
    sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
    [beside, sizes.into_iter().take(TELLING).map(|(_, face)| face).collect()]
}

fn count_within(hinges: &[Hinge], twists: Range<f64>) -> usize {
    hinges.iter().filter(|hinge| twists.contains(&hinge.twist)).count()
}

impl Hinge {
    fn around(complex: &Complex, creases: &[HalfEdge], faces: impl IntoIterator<Item = usize>) -> Vec<Self> {
        faces.into_iter().flat_map(HalfEdge::of).filter_map(|side| Self::new(complex, creases, side)).collect()
    }

    fn new(complex: &Complex, creases: &[HalfEdge], side: HalfEdge) -> Option<Self> {
        let twin = complex.edges.twin(side)?;
        let [own, far] = [side, twin].map(|side| complex.triangle(side.face()).cross);
        let is_steep = own.dot(&far) < STEP * own.norm() * far.norm();
        Some(Self {
            twist: own.dot(&complex.vector(twin.next())).abs() / (own.norm() + far.norm()),
            length: complex.vector(side).norm(),
            is_step: is_steep && !is_crease(complex, creases, side),
        })
    }
}

/// The widest spacing, up to `coarsest`, of the numbers that the coordinates were rounded to: a count of decimals or of
/// significant digits, or the single precision of a place that the part was moved from.
/// Decimals may since have passed through singles, of a size up to `reach`.
fn grid_step(points: &[Vec3], largest: f64, coarsest: f64, reach: f64) -> Option<f64> {
    let decade = |value: f64| 10f64.powf(value.abs().log10().floor());
    let values = || points.iter().flatten().copied().filter(|&value| value != 0.0);
    let is_multiple = |value: f64, step: f64| {
        (value - (value / step).round() * step).abs() <= f64::from(f32::EPSILON) * value.abs().min(reach)
    };
    let has_decimals = |step: f64| values().all(|value| is_multiple(value, step));
    let has_digits = |step: f64| values().all(|value| is_multiple(value, step * decade(value) / decade(largest)));
    // With a count of significant digits, only the smallest numbers need the last place.
    let is_fixed = |&step: &f64| {
        let mut decades = values().filter(|&value| !is_multiple(value, 10.0 * step)).map(decade);
        decades.next().is_some_and(|first| decades.any(|other| other != first))
    };
    let is_dyadic =
        |step: f64| points.iter().all(|point| ((point - points[0]) / step).iter().all(|n| n.fract() == 0.0));
    let widest = |first: f64, base: f64, fits: &dyn Fn(f64) -> bool| {
        let steps = std::iter::successors(Some(first * base), |step| Some(step / base));
        // Coordinates that fit a still coarser grid, such as integers, say nothing of the rounding.
        steps.take_while(|&step| step > 1e-3 * coarsest).find(|&step| fits(step)).filter(|&step| step <= coarsest)
    };
    let decimal = widest(decade(coarsest), 10.0, &has_decimals).filter(is_fixed);
    let decimal = decimal.or_else(|| widest(decade(coarsest), 10.0, &has_digits));
    decimal.into_iter().chain(widest(coarsest.log2().floor().exp2(), 2.0, &is_dyadic)).reduce(f64::max)
}
