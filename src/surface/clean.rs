//! From any triangles to a [`Surface`], with an account of what was wrong with them.

use serde::Serialize;

use super::creases::{self, Creases};
use super::edges::HalfEdge;
use super::patches::{self, Recognition};
use super::repair::{Repaired, repair};
use super::stitch::Tolerance;
use super::union_find::UnionFind;
use super::winding::{self, Orient};
use super::{Corners, Parts, Rows, Surface, precision};
use crate::Vec3;
use crate::doubt::Doubt;
use crate::geometry::{Bounds, Triangle};
use crate::parallel::sum;
use crate::timing::stage;

/// Fourth powers of lengths must stay within `f64`, with room for small faces.
const EXTENTS: std::ops::RangeInclusive<f64> = 1e-25..=1e30;

#[derive(Debug, Clone, Copy, Default)]
pub struct Cleaning {
    pub creases: Creases,
    pub patches: Recognition,
    pub orient: Orient,
    /// Open edges within this distance are stitched, beside those that are anyway.
    pub weld: f64,
    /// Whether open edges are meant to be open, as where an image ends. Then none is stitched.
    pub keeps_borders: bool,
}

#[derive(Clone)]
pub struct Cleaned {
    pub surface: Surface,
    pub rows: Rows,
    /// For each face, the input triangle that it lies in.
    pub sources: Vec<u32>,
    /// For each face, whether it is wound against that triangle.
    pub reversed: Vec<bool>,
    /// The area of the triangles as they were given.
    pub area: f64,
    pub defects: Defects,
    pub doubts: Vec<Doubt>,
}

/// What cleaning found. The names are keys of the JSON report.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Defects {
    /// Connected parts.
    pub components: usize,
    /// Edges with one face.
    pub boundary_edges: usize,
    /// Edges with more than two faces.
    pub nonmanifold_edges: usize,
    /// Edges that are kept sharp.
    pub crease_edges: usize,
    /// Vertices that are kept pointed.
    pub cone_tips: usize,
    /// Edges between two faces that still disagree on which side is out.
    pub seam_edges: usize,
    /// Vertices that no face uses.
    pub unused_vertices: usize,
    /// Vertices that were joined to another at the same place.
    pub stitched_vertices: usize,
    /// Vertices that lay on the side of a face, which was split there.
    pub t_junctions: usize,
    /// Faces without area, which were ignored.
    pub degenerate_faces: usize,
    /// Faces with the vertices of an earlier one, which were ignored.
    pub repeated_faces: usize,
    /// Faces that were turned over.
    pub flipped_faces: usize,
}

/// Why triangles do not make a surface.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Unusable {
    #[error("no face has any area")]
    NoArea,
    #[error("the mesh is {extent:e} across; rescale it to between {:e} and {:e}", EXTENTS.start(), EXTENTS.end())]
    Extent { extent: f64 },
    #[error("the mesh has more than {} triangles", HalfEdge::MAX_FACES)]
    TooLarge,
}

pub fn clean(points: &[Vec3], triangles: &[[u32; 3]], cleaning: Cleaning) -> Result<Cleaned, Unusable> {
    clean_with(points, triangles, cleaning, None)
}

/// Like [`clean`], with the creases of the normals that were given for an earlier cleaning of the same faces.
pub fn clean_along(
    points: &[Vec3],
    triangles: &[[u32; 3]],
    cleaning: Cleaning,
    given: &Corners,
) -> Result<Cleaned, Unusable> {
    clean_with(points, triangles, cleaning, Some(given))
}

fn clean_with(
    points: &[Vec3],
    triangles: &[[u32; 3]],
    cleaning: Cleaning,
    given: Option<&Corners>,
) -> Result<Cleaned, Unusable> {
    check_size(points, triangles)?;
    let Repaired { mut complex, mut cuts, sources, joined, degenerate, repeated, t_junctions, gaps } =
        stage("repair", || {
            repair(points, triangles, Tolerance { weld: cleaning.weld, keeps_borders: cleaning.keeps_borders })
        });
    if sources.is_empty() {
        return Err(Unusable::NoArea);
    }
    let area_of = |face: usize| Triangle::of(points, triangles[face]).area();
    let (components, area) = stage("components", || {
        rayon::join(|| Parts::connected(complex.positions.len(), &complex.triangles), || sum(triangles.len(), area_of))
    });
    let (reversed, orientation) =
        stage("winding", || winding::orient(&mut complex, &mut cuts, &components, cleaning.orient));
    let mut features = stage("creases", || match given {
        Some(given) => given.features(&complex),
        None => creases::find(&complex, &cuts, &components, cleaning.creases),
    });
    let (patches, prisms) = stage("patches", || {
        let recognition = if given.is_some() { Recognition::None } else { cleaning.patches };
        patches::recognise(
            &complex,
            (&cuts, &components),
            (&mut features, cleaning.creases != Creases::Auto),
            recognition,
        )
    });

    let count = |test: &dyn Fn(HalfEdge) -> bool| cuts.iter().filter(|&&side| test(side)).count();
    let mut defects = Defects {
        components: components.count,
        boundary_edges: count(&|side| complex.edges.is_border(side)),
        nonmanifold_edges: count(&|side| !complex.edges.is_manifold(side)),
        seam_edges: count(&|side| winding::is_seam(&complex, side)),
        crease_edges: features.creases.len(),
        cone_tips: features.tip_rows.len(),
        t_junctions,
        degenerate_faces: degenerate,
        repeated_faces: repeated,
        flipped_faces: reversed.iter().filter(|&&reversed| reversed).count(),
        ..Defects::default()
    };
    let doubts =
        [precision::doubt(&complex), gaps, orientation, features.doubt, prisms].into_iter().flatten().collect();
    let vertex_count = complex.positions.len();
    stage("cutting", || {
        features.creases.iter().for_each(|&side| complex.edges.cut(side));
        cuts.extend(features.creases);
        let surface = Surface { patches, ..Surface::cut_open(complex, cuts, &features.tip_rows, Some(&components)) };
        let rows = Rows::new(&surface, points.len(), joined);
        defects.unused_vertices = rows.unused();
        defects.stitched_vertices = points.len() - defects.unused_vertices - vertex_count;
        Ok(Cleaned { surface, rows, sources, reversed, area, defects, doubts })
    })
}

fn check_size(points: &[Vec3], triangles: &[[u32; 3]]) -> Result<(), Unusable> {
    if triangles.len() > HalfEdge::MAX_FACES {
        return Err(Unusable::TooLarge);
    }
    if !triangles.is_empty() && EXTENTS.contains(&Bounds::of(points).extent()) {
        return Ok(());
    }
    // The fault may lie with vertices that no face uses.
    let used = triangles.as_flattened().iter().map(|&row| points[row as usize]);
    match used.collect::<Bounds>().extent() {
        ..=0.0 => Err(Unusable::NoArea),
        extent if EXTENTS.contains(&extent) => Ok(()),
        extent => Err(Unusable::Extent { extent }),
    }
}

impl Cleaned {
    /// For each node, the connected part of the mesh that it is in. Parts are numbered by their first rows.
    pub fn components(&self) -> Parts {
        let pieces = &self.surface.pieces;
        let mut sets = UnionFind::new(pieces.count);
        let piece_lists = || (0..self.rows.len()).map(|row| self.rows.nodes(row).map(|node| pieces.of[node]));
        for sides in piece_lists() {
            sides.reduce(|first, other| {
                sets.join([first, other]);
                first
            });
        }
        let (mut numbers, mut count) = (vec![None; pieces.count], 0);
        for piece in piece_lists().flatten() {
            let root = sets.find(piece) as usize;
            if numbers[root].is_none() {
                numbers[root] = Some(count);
                count += 1;
            }
            numbers[piece as usize] = numbers[root];
        }
        Parts {
            of: pieces.of.iter().map(|&piece| numbers[piece as usize].unwrap_or(0)).collect(),
            count: count as usize,
        }
    }
}
