//! The patches of a surface as a table: what each is, how large, and where.

use std::f64::consts::{PI, TAU};
use std::fmt::{self, Display};
use std::path::Path;

use serde::Serialize;

use super::table::{Cell, delimited, real, text, write_table};
use crate::Vec3;
use crate::choice::{Choice, choice};
use crate::geometry::angle_between;
use crate::io::WriteError;
use crate::mesh::Mesh;
use crate::parallel;
use crate::primitive::{PatchKind, Primitive, Profile};
use crate::surface::{Cleaned, HalfEdge, NONE, Surface};

choice! {
    /// What a patch is to a machinist.
    pub enum Feature {
        /// A hollow cylinder that sweeps round by more than half a turn, or the largest piece of one that slots have parted.
        Hole = "hole",
        /// A cylinder of up to half a turn, or a torus, that joins two patches smoothly.
        Fillet = "fillet",
    }
}

/// A cylinder that sweeps by more degrees is more than the end of a slot.
const HALF_TURN: f64 = 181.8;

/// Two cylinders are one if their radii and their axes agree within this share of the radius.
const SAME: f64 = 1e-3;

/// Faces that lie on one primitive, or a smooth piece of what lies on none. Angles are in degrees.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// Its number, from 0 in the order of the patches' first faces.
    pub patch: usize,
    /// The surface that it lies on.
    pub kind: PatchKind,
    /// That of a cylinder, a sphere or a torus's tube.
    pub radius: Option<f64>,
    /// That of its faces.
    pub area: f64,
    /// A plane's outward normal, the direction in which a cone widens, or the axis of a cylinder or a torus.
    pub axis: Option<[f64; 3]>,
    /// A plane's centroid, the middle of a cylinder's axis, a cone's apex, or the centre of a sphere or a torus.
    pub centre: Option<[f64; 3]>,
    /// The angle between a cone and its axis.
    pub half_angle: Option<f64>,
    /// The distance of a torus's tube from its axis.
    pub ring_radius: Option<f64>,
    /// Whether it bulges like a shaft or a ball, and is not hollow like a hole.
    pub convex: Option<bool>,
    /// How far a cylinder, a cone or a torus goes round its axis.
    pub sweep: Option<f64>,
    /// The largest distance of a vertex from the primitive.
    pub residual: Option<f64>,
    /// How far a cylinder or a cone reaches along its axis.
    pub length: Option<f64>,
    /// Whether it is a hole or a fillet.
    pub feature: Option<Feature>,
    /// How many of the input's faces it has.
    pub faces: usize,
}

/// A surface's patches, and which one each face is in.
pub struct Partition {
    pub patches: Vec<Patch>,
    /// For each face of the surface,
    pub of_faces: Vec<u32>,
    /// and for each of the input. Those that cleaning removed are one patch without area.
    pub of_polygons: Vec<u32>,
}

impl Partition {
    pub fn new(mesh: &Mesh, Cleaned { surface, sources, .. }: &Cleaned) -> Self {
        let known = surface.patches.primitives.len();
        let group = |face: usize| match surface.patches.index(face) {
            NONE => known + surface.pieces.of[surface.triangles[face][0] as usize] as usize,
            index => index as usize,
        };
        // A polygon that is not flat goes with its largest triangle.
        let removed = known + surface.pieces.count;
        let (triangulation, mut largest) = (mesh.triangulate(), vec![(0.0, removed); mesh.face_count()]);
        for (face, &source) in sources.iter().enumerate() {
            let (slot, area) = (&mut largest[triangulation.polygon(source as usize)], surface.triangle(face).area());
            *slot = if area > slot.0 { (area, group(face)) } else { *slot };
        }

        let (mut numbers, mut groups) = (vec![NONE; removed + 1], Vec::new());
        let mut number = |group: usize| {
            if numbers[group] == NONE {
                numbers[group] = groups.len() as u32;
                groups.push(group);
            }
            numbers[group]
        };
        let of_polygons: Vec<u32> = largest.iter().map(|&(_, group)| number(group)).collect();
        let of_faces: Vec<u32> = (0..surface.face_count()).map(|face| number(group(face))).collect();
        let mut members = vec![Vec::new(); groups.len()];
        of_faces.iter().enumerate().for_each(|(face, &patch)| members[patch as usize].push(face));
        let mut patches = parallel::map(members.iter().enumerate(), |(patch, faces)| {
            let area = faces.iter().fold(0.0, |area, &face| area + surface.triangle(face).area());
            let other = Patch { patch, kind: PatchKind::Other, area, ..Patch::default() };
            match surface.patches.primitives.get(groups[patch]) {
                Some(primitive) => other.on(primitive, surface, faces),
                None => other,
            }
        });
        name_parted_holes(&mut patches);
        of_polygons.iter().for_each(|&patch| patches[patch as usize].faces += 1);
        Self { patches, of_faces, of_polygons }
    }
}

impl Patch {
    fn on(self, primitive: &Primitive, surface: &Surface, faces: &[usize]) -> Self {
        let corners = |face: usize| surface.corners(&surface.positions, face);
        let feet = faces.iter().flat_map(|&face| corners(face)).map(|corner| primitive.foot(corner));
        let [low, high, residual] = feet.fold([f64::INFINITY, f64::NEG_INFINITY, 0.0], |[low, high, most], foot| {
            [low.min(foot.place.y), high.max(foot.place.y), most.max(foot.distance.abs())]
        });
        let upward = primitive.axis * primitive.axis[primitive.axis.iamax()].signum();
        let (axis, centre) = match primitive.profile {
            Profile::Plane => {
                let moment = |&face: &usize| corners(face).iter().sum::<Vec3>() * surface.triangle(face).area();
                (Some(primitive.axis), Some(faces.iter().map(moment).sum::<Vec3>() / (3.0 * self.area)))
            }
            Profile::Cylinder { .. } => (Some(upward), Some(primitive.origin + primitive.axis * (low + high) / 2.0)),
            Profile::Cone { slope, .. } => (Some(primitive.axis * slope.signum()), primitive.apex()),
            Profile::Sphere { .. } => (None, Some(primitive.origin)),
            Profile::Torus { .. } => (Some(upward), Some(primitive.origin)),
        };
        let sweep = (axis.is_some() && !primitive.is_plane()).then(|| sweep(primitive, surface, faces));
        let is_open = sweep.is_some_and(|sweep| sweep.to_degrees() <= HALF_TURN);
        let feature = match primitive.kind() {
            PatchKind::Cylinder if !is_open => primitive.is_hollow.then_some(Feature::Hole),
            PatchKind::Cylinder | PatchKind::Torus => joins_two(primitive, surface, faces).then_some(Feature::Fillet),
            _ => None,
        };
        Self {
            kind: primitive.kind(),
            radius: primitive.radius(),
            axis: axis.map(Into::into),
            centre: centre.map(Into::into),
            half_angle: if let Profile::Cone { slope, .. } = primitive.profile {
                Some(slope.abs().atan().to_degrees())
            } else {
                None
            },
            ring_radius: if let Profile::Torus { ring, .. } = primitive.profile { Some(ring) } else { None },
            convex: (!primitive.is_plane()).then_some(!primitive.is_hollow),
            sweep: sweep.map(f64::to_degrees),
            residual: Some(residual),
            length: primitive.is_ruled().then_some(high - low),
            feature,
            ..self
        }
    }
}

/// Finds the holes that slots have parted, as in a clamp or a collet. The largest piece stands for each.
fn name_parted_holes(patches: &mut [Patch]) {
    let mut pieces: Vec<Piece> = patches.iter().filter_map(Piece::new).collect();
    pieces.sort_by(|a, b| a.centre.x.total_cmp(&b.centre.x));
    for own in &pieces {
        let [first, end] = [-own.length, own.length]
            .map(|reach| pieces.partition_point(|other| other.centre.x < own.centre.x + reach));
        let ring = || pieces[first..end].iter().filter(|other| own.is_abreast_of(other));
        let largest = ring().max_by(|a, b| a.sweep.total_cmp(&b.sweep)).map(|piece| piece.patch);
        if largest == Some(own.patch) && ring().map(|piece| piece.sweep).sum::<f64>() > HALF_TURN {
            patches[own.patch].feature = Some(Feature::Hole);
        }
    }
}

/// A hollow cylinder that is no fillet.
struct Piece {
    patch: usize,
    centre: Vec3,
    axis: Vec3,
    radius: f64,
    length: f64,
    sweep: f64,
}

impl Piece {
    fn new(own: &Patch) -> Option<Self> {
        let is_hollow = own.kind == PatchKind::Cylinder && own.convex == Some(false);
        (is_hollow && own.feature != Some(Feature::Fillet)).then_some(Self {
            patch: own.patch,
            centre: own.centre?.into(),
            axis: own.axis?.into(),
            radius: own.radius?,
            length: own.length?,
            sweep: own.sweep?,
        })
    }

    /// Whether both lie on the same stretch of one cylinder.
    fn is_abreast_of(&self, other: &Self) -> bool {
        let offset = other.centre - self.centre;
        let misfits = [self.radius - other.radius, offset.cross(&self.axis).norm()];
        misfits.iter().all(|misfit| misfit.abs() <= SAME * self.radius)
            && self.axis.cross(&other.axis).norm() <= SAME
            && offset.norm() < self.length.max(other.length) / 2.0
    }
}

/// The angle about the axis that the faces cover together.
fn sweep(primitive: &Primitive, surface: &Surface, faces: &[usize]) -> f64 {
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for &face in faces {
        let corners = surface.corners(&surface.positions, face);
        let middle = primitive.azimuth(corners.iter().sum::<Vec3>() / 3.0);
        let off_axis =
            corners.into_iter().filter(|&corner| primitive.foot(corner).place.x > 16.0 * surface.patches.tolerance);
        let angles = off_axis.map(|corner| middle + (primitive.azimuth(corner) - middle + PI).rem_euclid(TAU) - PI);
        spans.push(angles.fold([middle; 2], |[from, to], angle| [from.min(angle), to.max(angle)]));
    }
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut reached = spans.iter().map(|span| span[1] - TAU).fold(f64::NEG_INFINITY, f64::max);
    let gap = |span: &[f64; 2]| {
        let gap = span[0] - reached;
        reached = reached.max(span[1]);
        gap
    };
    // Spans that share a corner still differ by rounding.
    TAU - spans.iter().map(gap).filter(|&gap| gap > 1e-9).sum::<f64>()
}

/// Whether a patch runs smoothly into others along both sides of its arc.
fn joins_two(primitive: &Primitive, surface: &Surface, faces: &[usize]) -> bool {
    let is_join = |&side: &HalfEdge| {
        surface
            .edges
            .twin(side)
            .is_some_and(|twin| surface.patches.index(twin.face()) != surface.patches.index(side.face()))
    };
    let on_arc = |side: HalfEdge| {
        let [from, to] = surface.ends(side).map(|end| primitive.foot(surface.positions[end as usize]));
        let [from, to] = [from, to].map(|foot| if primitive.is_ruled() { foot.normal } else { foot.outward.push(0.0) });
        (angle_between(&from, &to) < 1e-2).then_some(from)
    };
    let mut joins = faces.iter().flat_map(|&face| HalfEdge::of(face)).filter(is_join).filter_map(on_arc);
    joins.next().is_some_and(|first| joins.any(|other| angle_between(&first, &other) > 1e-2))
}

/// The table of `surfcurv patches --table`, with a row for each patch of each input. It displays as CSV.
#[derive(Debug, Clone, Default)]
pub struct PatchTable {
    rows: Vec<Vec<Cell>>,
}

impl PatchTable {
    /// The names of the columns.
    pub const HEADER: [&str; 19] = [
        "input",
        "patch",
        "kind",
        "radius",
        "area",
        "axis_x",
        "axis_y",
        "axis_z",
        "centre_x",
        "centre_y",
        "centre_z",
        "half_angle",
        "ring_radius",
        "convex",
        "sweep",
        "residual",
        "length",
        "feature",
        "faces",
    ];

    /// Adds the patches of one input.
    pub fn add(&mut self, input: &str, patches: &[Patch]) {
        let vector = |vector: Option<[f64; 3]>| [0, 1, 2].map(|k| real(vector.map(|vector| vector[k])));
        let row = |own: &Patch| {
            let mut cells = vec![text(Some(input)), Cell::Integer(own.patch as i64), text(Some(own.kind.name()))];
            cells.extend([own.radius, Some(own.area)].map(real));
            cells.extend([own.axis, own.centre].into_iter().flat_map(vector));
            cells.extend([own.half_angle, own.ring_radius].map(real));
            cells.push(own.convex.map_or(Cell::Empty, |convex| Cell::Integer(convex.into())));
            cells.extend([own.sweep, own.residual, own.length].map(real));
            cells.extend([text(own.feature.map(Feature::name)), Cell::Integer(own.faces as i64)]);
            cells
        };
        self.rows.extend(patches.iter().map(row));
    }

    /// For each row, a cell under each name of the [header](Self::HEADER).
    pub fn cells(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// Writes the table whole or not at all, or to standard output for `-`. A `.tsv` file gets tabs for commas.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        write_table(path.as_ref(), &Self::HEADER.map(str::to_owned), &self.rows)
    }
}

impl Display for PatchTable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&delimited(",", &Self::HEADER.map(str::to_owned), &self.rows))
    }
}
