//! Grows a patch over the facets that are chords of its primitive.

use std::f64::consts::PI;

use super::facets::Facets;
use crate::Vec3;
use crate::geometry::Bounds;
use crate::primitive::{Foot, PatchKind, Primitive};

/// The cosine of the angle that a facet may lean from the surface by. Exporters leave slivers that lean by 80°.
const UPRIGHT: f64 = 0.1;

/// A vertex within this many tolerances of a primitive may be on it, and the fit be at fault.
pub const NEAR: f64 = 16.0;

/// Of the mesh's size: how far the edges of a CAD model may be from its faces.
const KERNEL: f64 = 1e-5;

/// A fit takes at most about this many points.
const MOST_POINTS: usize = 2000;

/// How a facet lies to a primitive.
#[derive(Clone, Copy)]
pub struct Chord {
    pub facet: u32,
    /// The largest angle between its corners, about the axis or along the profile.
    pub turn: f64,
    /// How far its middle is from the surface.
    pub gap: f64,
    /// The sine of the largest angle between it and the surface at a corner.
    pub lean: f64,
}

/// A primitive, with the facets that lie on it.
#[derive(Clone)]
pub struct Patch {
    pub primitive: Primitive,
    /// How far its vertices may be from it.
    pub tolerance: f64,
    pub chords: Vec<Chord>,
    /// Those of their vertices that are on it.
    pub vertices: Vec<u32>,
    /// Whether many facets that it runs into nearly fit too, as they do around any small piece of a fine, smooth mesh.
    pub fades_out: bool,
}

/// A set of small integers that is emptied at no cost.
pub struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { stamps: vec![0; count], now: 1 }
    }

    pub fn clear(&mut self) {
        self.now += 1;
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, member: u32) -> bool {
        std::mem::replace(&mut self.stamps[member as usize], self.now) != self.now
    }

    pub fn contains(&self, member: u32) -> bool {
        self.stamps[member as usize] == self.now
    }
}

pub struct Grower<'a> {
    pub facets: &'a Facets<'a>,
    /// The largest turn of a chord.
    pub steepest: f64,
    /// How far the kernel may have left a vertex from its surface.
    leeway: f64,
    pub seen_facets: Marks,
    pub seen_vertices: Marks,
    /// The largest turn in the patch that is growing. Two spanning triangles may be coplanar by chance.
    widest_span: f64,
    feet: Vec<Foot>,
}

impl<'a> Grower<'a> {
    pub fn new(facets: &'a Facets<'a>, steepest: f64) -> Self {
        let (seen_facets, seen_vertices) = (Marks::new(facets.len()), Marks::new(facets.complex.positions.len()));
        let leeway = (KERNEL * Bounds::of(&facets.complex.positions).extent()).min(NEAR * facets.tolerance);
        Self { facets, steepest, leeway, seen_facets, seen_vertices, widest_span: 0.0, feet: Vec::new() }
    }

    /// Spreads from `start` over the facets that are `free`, and fits the primitive to all that it meets.
    ///
    /// A CAD kernel approximates some edges by splines, whose vertices are off by more than rounding. So a patch that
    /// ends at vertices which nearly fit is tried with the kernel's tolerance too, and that holds if it then ends cleanly.
    pub fn grow(&mut self, primitive: Primitive, start: u32, free: &[bool]) -> Patch {
        let (strict, near) = self.grow_within(self.facets.tolerance, primitive, start, free);
        if near == 0 || self.leeway <= self.facets.tolerance {
            return strict;
        }
        let (loose, still_near) = self.grow_within(self.leeway, strict.primitive, start, free);
        if still_near == 0 && loose.chords.len() > strict.chords.len() { loose } else { strict }
    }

    /// Returns how many facets around the patch nearly fit, too.
    fn grow_within(&mut self, tolerance: f64, primitive: Primitive, start: u32, free: &[bool]) -> (Patch, usize) {
        let facets = self.facets;
        let mut patch = Patch { primitive, tolerance, chords: Vec::new(), vertices: Vec::new(), fades_out: false };
        self.seen_facets.clear();
        self.seen_vertices.clear();
        self.seen_facets.insert(start);
        let mut waiting = vec![start];
        loop {
            let before = patch.chords.len();
            let refused = self.spread(&mut patch, waiting, free);
            if patch.chords.is_empty() {
                return (patch, 0);
            }
            let is_near = |&facet: &u32| self.chord(&patch.primitive, facet, NEAR * tolerance).is_some();
            waiting = refused.iter().copied().filter(is_near).collect();
            if patch.chords.len() == before {
                self.widest_span = 0.0;
                let is_gentle = |&&facet: &&u32| {
                    let middle = facets.largest_face(facet).iter().sum::<Vec3>() / 3.0;
                    patch.primitive.foot(middle).normal.dot(facets.normal(facet)) > self.steepest.cos()
                };
                patch.fades_out = 3 * waiting.len() > refused.iter().filter(is_gentle).count();
                return (patch, waiting.len());
            }
            let stride = patch.vertices.len().div_ceil(MOST_POINTS);
            let own: Vec<u32> = patch.vertices.iter().copied().step_by(stride).collect();
            let beyond =
                waiting.iter().take(MOST_POINTS).flat_map(|&facet| facets.complex.points(facets.vertices(facet)));
            patch.primitive = refitted(patch.primitive, facets.complex.points(&own), beyond, tolerance);
            waiting = refused;
        }
    }

    /// Takes in the chords that `waiting` leads to, and returns the facets that are none.
    fn spread(&mut self, patch: &mut Patch, mut waiting: Vec<u32>, free: &[bool]) -> Vec<u32> {
        let (facets, mut refused) = (self.facets, Vec::new());
        while let Some(facet) = waiting.pop() {
            let Some(chord) = self.chord(&patch.primitive, facet, patch.tolerance) else {
                refused.push(facet);
                continue;
            };
            patch.chords.push(chord);
            if facets.faces(facet).len() == 1 {
                self.widest_span = self.widest_span.max(chord.turn + 0.01);
            }
            for &vertex in facets.vertices(facet) {
                let is_on = || patch.primitive.distance(facets.complex.positions[vertex as usize]) <= patch.tolerance;
                if self.seen_vertices.insert(vertex) && is_on() {
                    patch.vertices.push(vertex);
                }
            }
            let beyond = facets.borders(facet).map(|(_, other)| other);
            waiting.extend(beyond.filter(|&other| free[other as usize] && self.seen_facets.insert(other)));
        }
        refused
    }

    /// A chord has its corners on the surface, or on edges whose ends are. Where a CSG program has cut it,
    /// further vertices lie between those.
    pub fn chord(&mut self, primitive: &Primitive, facet: u32, tolerance: f64) -> Option<Chord> {
        let (facets, normal) = (self.facets, self.facets.normal(facet));
        let (mut least_on, mut least_off, mut corners) = (1.0, 1.0, 0);
        // Exporters lay single triangles across the whole of a narrow fillet, at any lean. No design has such a face.
        let is_spanning = !primitive.is_ruled() && facets.faces(facet).len() == 1;
        let upright = if is_spanning { 0.0 } else { UPRIGHT };
        self.feet.clear();
        for &vertex in facets.vertices(facet) {
            let foot = primitive.foot(facets.complex.positions[vertex as usize]);
            let holds = |end: &u32| primitive.distance(facets.complex.positions[*end as usize]) <= tolerance;
            let is_on =
                foot.distance.abs() <= tolerance || facets.split_by(vertex).is_some_and(|ends| ends.iter().all(holds));
            let cosine = foot.normal.dot(normal);
            corners += usize::from(is_on);
            if is_on && is_on_axis(primitive, &foot, facets.tolerance) {
                continue;
            }
            Some(()).filter(|()| cosine > upright)?;
            if is_on {
                least_on = cosine.min(least_on);
                self.feet.push(foot);
            } else {
                least_off = cosine.min(least_off);
            }
        }
        let steepest = match facets.vertices(facet).len() {
            _ if is_spanning => PI,
            ..=4 => self.steepest.max(self.widest_span),
            _ => self.steepest,
        };
        let turn = widest_angle(primitive, &self.feet).filter(|&turn| corners >= 3 && turn <= steepest)?;
        let is_whole = corners == facets.vertices(facet).len();
        if !is_whole && (least_off < least_on || turn.cos() >= least_on) {
            return None;
        }
        // The disc inside a fillet has all its corners on the torus, and is tangent to it there.
        let ([a, b, c], gap) = (facets.largest_face(facet), facets.gap(facet, primitive));
        let length = [a - b, b - c, c - a].iter().map(Vec3::norm).fold(0.0, f64::max);
        let lean = (1.0 - least_on * least_on).max(0.0).sqrt();
        (gap <= lean * length + 2.0 * tolerance).then_some(Chord { facet, turn, gap, lean })
    }
}

/// The fit to some points, and to those `beyond` that are near too if it then holds them all.
pub fn refitted(
    primitive: Primitive,
    mut points: Vec<Vec3>,
    beyond: impl Iterator<Item = Vec3>,
    tolerance: f64,
) -> Primitive {
    let own = points.len();
    points.extend(beyond.filter(|&point| primitive.distance(point) <= NEAR * tolerance));
    let wider = primitive.fitted(&points);
    if points.len() == own || wider.residual(&points) <= tolerance { wider } else { primitive.fitted(&points[..own]) }
}

/// Whether a point is one where the surface has no normal, such as a cone's apex.
pub fn is_on_axis(primitive: &Primitive, foot: &Foot, tolerance: f64) -> bool {
    foot.place.x <= NEAR * tolerance && matches!(primitive.kind(), PatchKind::Cone | PatchKind::Torus)
}

/// By going twice to the point that is furthest, which is exact along an arc.
pub fn widest_angle(primitive: &Primitive, feet: &[Foot]) -> Option<f64> {
    let furthest = |from: &Foot| {
        feet.iter().map(|foot| (primitive.cosine_between(from, foot), foot)).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    Some(furthest(furthest(feet.first()?)?.1)?.0.clamp(-1.0, 1.0).acos())
}
