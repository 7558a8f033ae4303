//! A proven bound on how far any point of a triangle is from a mesh. It shares nothing with the guard of the edits.
//!
//! The distance to one face is convex, so over a polygon it is greatest at a corner. A polygon whose corners are not
//! all near one face is cut along a side of that face, and the parts are bounded in turn. After Bartoň, Hanniel,
//! Elber and Kim, "Precise Hausdorff distance computation between polygonal meshes" (2010).

use crate::Vec3;
use crate::geometry::{Hit, Nearest, Triangle, squared_distance};

/// A bound is good enough within this factor of the greatest distance that a point is known to have.
const SHARPNESS: f64 = 1.002;
/// Distances below this share of the tolerance are not told apart.
const NEGLIGIBLE: f64 = 1e-3;
/// Corners of a part, at most. One with more is halved first.
const CORNERS: usize = 8;

/// A convex polygon.
#[derive(Clone, Copy)]
struct Part {
    corners: [Vec3; CORNERS],
    count: usize,
}

/// Bounds one triangle after another. Neighbours should follow each other.
pub struct Gauge<'a> {
    mesh: &'a Nearest,
    tolerance: f64,
    /// The greatest distance that a point is known to have, unless that is over the tolerance.
    reached: f64,
    latest: Option<Hit>,
    pending: Vec<(Part, Option<Hit>)>,
}

/// How far a triangle is from the mesh.
#[derive(Debug, Clone, Copy, Default)]
pub struct Gap {
    /// No point is further away.
    pub distance: f64,
    /// The face that the furthest point is measured to.
    pub face: u32,
}

impl<'a> Gauge<'a> {
    /// A bound is over `tolerance` only if the distance is, or all but is. It need be no sharper than `reached`.
    pub fn new(mesh: &'a Nearest, tolerance: f64, reached: f64) -> Self {
        Self { mesh, tolerance, reached, latest: None, pending: Vec::new() }
    }

    pub fn gap(&mut self, triangle: [Vec3; 3]) -> Gap {
        let (mut gap, mut reached) = (Gap::default(), self.reached);
        self.pending.push((Part::new(&triangle), None));
        while let Some((part, known)) = self.pending.pop() {
            let enough = self.enough(reached);
            // The face that served last often serves again.
            let quick = known.or(self.latest).map(|hit| (hit, part.furthest(&hit)));
            let (hit, (corner, distance)) = match quick.filter(|quick| known.is_some() || quick.1.1 <= enough) {
                Some(quick) => quick,
                None => {
                    let Some(hit) = self.mesh.find(part.centre(), self.latest) else { return gap };
                    (self.latest, reached) = (Some(hit), reached.max(hit.squared_distance.sqrt()));
                    (hit, part.furthest(&hit))
                }
            };
            if distance > enough {
                if let Some([inner, outer]) = self.cut_at_side(&part, &hit, corner) {
                    self.pending.extend([(outer, None), (inner, Some(hit))]);
                    continue;
                }
                reached =
                    self.mesh.find(corner, Some(hit)).map_or(reached, |own| reached.max(own.squared_distance.sqrt()));
                if distance > self.enough(reached)
                    && let Some(halves) = part.halves(NEGLIGIBLE * self.tolerance.max(reached))
                {
                    self.pending.extend(halves.map(|half| (half, None)));
                    continue;
                }
            }
            if distance > gap.distance {
                gap = Gap { distance, face: hit.face };
            }
        }
        if reached <= self.tolerance {
            self.reached = reached;
        }
        gap
    }

    /// The bound that a part must meet.
    fn enough(&self, reached: f64) -> f64 {
        let sharp = (SHARPNESS * reached).max(NEGLIGIBLE * self.tolerance);
        if reached <= self.tolerance { sharp.min(self.tolerance) } else { sharp }
    }

    /// Cuts along a side of the face that has `corner` beyond it, and a fair share of the part on either hand.
    fn cut_at_side(&self, part: &Part, hit: &Hit, corner: Vec3) -> Option<[Part; 2]> {
        let (Triangle { sides, cross }, margin) = (Triangle::new(hit.corners), NEGLIGIBLE * self.tolerance);
        (0..3).filter(|_| part.count < CORNERS).find_map(|side| {
            let outward = sides[side].cross(&cross).try_normalize(0.0)?;
            let beyond = |point: &Vec3| (point - hit.corners[side]).dot(&outward);
            (beyond(&corner) > margin && part.corners().iter().any(|point| beyond(point) < -margin))
                .then(|| part.cut(beyond))
        })
    }
}

impl Part {
    fn new(corners: &[Vec3]) -> Self {
        let mut part = Self { corners: [Vec3::zeros(); CORNERS], count: corners.len() };
        part.corners[..corners.len()].copy_from_slice(corners);
        part
    }

    fn corners(&self) -> &[Vec3] {
        &self.corners[..self.count]
    }

    fn centre(&self) -> Vec3 {
        self.corners().iter().sum::<Vec3>() / self.count as f64
    }

    /// The corner that is furthest from a face, and how far.
    fn furthest(&self, hit: &Hit) -> (Vec3, f64) {
        let squares = self.corners().iter().map(|&corner| (corner, squared_distance(&hit.corners, corner)));
        let (corner, square) =
            squares.fold((self.corners[0], 0.0), |most, next| if next.1 > most.1 { next } else { most });
        (corner, square.sqrt())
    }

    /// The parts where an affine function is below and above zero. It must have room for one more corner.
    fn cut(&self, level: impl Fn(&Vec3) -> f64) -> [Self; 2] {
        let mut parts = [Self::new(&[]); 2];
        let mut add = |side: bool, point: Vec3| {
            let part = &mut parts[usize::from(side)];
            // Only rounding can make more corners, and those coincide with others.
            part.count = (part.count + 1).min(CORNERS);
            part.corners[part.count - 1] = point;
        };
        let mut from = (self.corners[self.count - 1], level(&self.corners[self.count - 1]));
        for &corner in self.corners() {
            let to = (corner, level(&corner));
            if (from.1 > 0.0) != (to.1 > 0.0) {
                let crossing = from.0 + (to.0 - from.0) * (from.1 / (from.1 - to.1));
                add(false, crossing);
                add(true, crossing);
            }
            add(to.1 > 0.0, corner);
            from = to;
        }
        parts
    }

    /// Two smaller parts, unless it is within `least` across.
    fn halves(&self, least: f64) -> Option<[Self; 2]> {
        let (corners, middle) = (self.corners(), self.count / 2);
        if self.count == CORNERS {
            return Some([Self::new(&corners[..=middle]), Self::new(&[&corners[middle..], &corners[..1]].concat())]);
        }
        let pairs = corners.iter().enumerate().flat_map(|(k, a)| corners[..k].iter().map(move |b| (a, b - a)));
        let (start, span) = pairs.max_by(|a, b| a.1.norm_squared().total_cmp(&b.1.norm_squared()))?;
        // Far from the origin, rounding sets the limit.
        (span.norm() > least.max(1e-14 * start.amax()))
            .then(|| self.cut(|point| (point - start).dot(&span) - span.norm_squared() / 2.0))
    }
}
