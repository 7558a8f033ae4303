//! Reads from a sample of the mesh how precise its coordinates are, and whether an exporter made it.

use super::is_crease;
use crate::Vec3;
use crate::geometry::Bounds;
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
        let hinges: Vec<Hinge> =
            faces.flat_map(HalfEdge::of).filter_map(|side| Hinge::new(complex, creases, side)).collect();
        let bounds: Bounds = points.iter().copied().collect();
        let (extent, largest) = (bounds.extent(), bounds.low.amax().max(bounds.high.amax()));
        let is_single = points.iter().flatten().all(|&value| f64::from(value as f32) == value);
        let reach = if is_single { largest } else { largest.min(4.0 * extent) };
        let step = grid_step(&points, largest, COARSEST * extent, reach).unwrap_or(0.0);
        let written = (SINGLE * reach.max(extent)).max(STEPS * step);

        let within = |low: f64, high: f64| hinges.iter().filter(|hinge| (low..high).contains(&hinge.twist)).count();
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
        let level = within(0.0, tolerance);
        let has_flats = is_many(level, LEVEL_SHARE) && level > within(tolerance, 4.0 * tolerance);
        let longest = hinges.iter().map(|hinge| hinge.length).fold(0.0, f64::max);
        let is_even = is_many(hinges.iter().filter(|hinge| 4.0 * hinge.length > longest).count(), 0.9);
        let is_terraced = is_even && is_many(hinges.iter().filter(|hinge| hinge.is_step).count(), 0.05);
        Self { tolerance, is_exported: has_flats && !is_terraced && tolerance <= 2.0 * COARSEST * extent }
    }
}

impl Hinge {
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
    let is_decimal = |step: f64| {
        points.iter().flatten().filter(|&&value| value != 0.0).all(|&value| {
            let step = step * decade(value) / decade(largest);
            (value - (value / step).round() * step).abs() <= f64::from(f32::EPSILON) * value.abs().min(reach)
        })
    };
    let is_dyadic =
        |step: f64| points.iter().all(|point| ((point - points[0]) / step).iter().all(|n| n.fract() == 0.0));
    let widest = |first: f64, base: f64, fits: &dyn Fn(f64) -> bool| {
        let steps = std::iter::successors(Some(first * base), |step| Some(step / base));
        // Coordinates that fit a still coarser grid, such as integers, say nothing of the rounding.
        steps.take_while(|&step| step > 1e-3 * coarsest).find(|&step| fits(step)).filter(|&step| step <= coarsest)
    };
    let steps = [widest(decade(coarsest), 10.0, &is_decimal), widest(coarsest.log2().floor().exp2(), 2.0, &is_dyadic)];
    steps.into_iter().flatten().reduce(f64::max)
}
