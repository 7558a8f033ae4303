//! Points and cells as VTK has them, and the surface that they make.

use crate::io::error::{Parsed, quoted, refuse};
use crate::io::limits::{self, Allowance};
use crate::mesh::{Attribute, Mesh, Polygons};

/// VTK's numbers for the kinds of cell that polygon data has.
pub const POLY_VERTEX: u32 = 2;
pub const POLY_LINE: u32 = 4;
pub const STRIP: u32 = 6;
pub const POLYGON: u32 = 7;

#[derive(Default)]
pub struct Dataset {
    pub positions: Vec<[f64; 3]>,
    pub cells: Vec<Cells>,
    pub point_data: Vec<Attribute>,
    pub cell_data: Vec<Attribute>,
    pub omitted: Vec<String>,
}

/// A list of points for each cell.
pub struct Cells {
    pub lists: Polygons,
    pub kinds: Kinds,
}

pub enum Kinds {
    All(u32),
    Each(Vec<u32>),
}

impl Cells {
    fn kind(&self, cell: usize) -> u32 {
        match &self.kinds {
            Kinds::All(kind) => *kind,
            Kinds::Each(kinds) => kinds[cell],
        }
    }

    /// Cell data counts vertices, lines, polygons and then strips, in whichever order the file lists them.
    fn rank(&self) -> Option<usize> {
        let Kinds::All(own) = self.kinds else { return None };
        [POLY_VERTEX, POLY_LINE, POLYGON, STRIP].iter().position(|&kind| kind == own)
    }
}

/// Lists from their points end to end, and where each one ends.
pub fn lists_from_ends(points: Vec<u32>, ends: &[u32]) -> Parsed<Polygons> {
    limits::at_most(points.len(), Mesh::MAX_COUNT, "corners")?;
    if !ends.is_sorted() || ends.last().map_or(0, |&end| end as usize) != points.len() {
        refuse!("the offsets must rise, and end at {}, the length of the connectivity", points.len());
    }
    let sizes = ends.iter().scan(0, |start, &end| Some((end - std::mem::replace(start, end)) as usize));
    Ok(Polygons::from_sizes(points, sizes))
}

/// What a cell adds to the surface.
enum Shape {
    Polygon,
    Strip,
    /// This many points, and the faces that they make.
    Fixed(usize, &'static [&'static [usize]]),
    PointsOrLines,
    Other,
}

/// A quadratic cell is cut into flat faces through its middle points, so that those get values too.
fn shape(kind: u32) -> Shape {
    match kind {
        5 => Shape::Fixed(3, &[&[0, 1, 2]]),
        STRIP => Shape::Strip,
        POLYGON => Shape::Polygon,
        8 => Shape::Fixed(4, &[&[0, 1, 3, 2]]),
        9 => Shape::Fixed(4, &[&[0, 1, 2, 3]]),
        22 => Shape::Fixed(6, &[&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[3, 4, 5]]),
        23 => Shape::Fixed(8, &[&[0, 4, 7], &[4, 1, 5], &[5, 2, 6], &[6, 3, 7], &[4, 5, 6, 7]]),
        28 => Shape::Fixed(9, &[&[0, 4, 8, 7], &[4, 1, 5, 8], &[8, 5, 2, 6], &[7, 8, 6, 3]]),
        30 => Shape::Fixed(6, &[&[0, 4, 5, 3], &[4, 1, 2, 5]]),
        34 => Shape::Fixed(7, &[&[0, 3, 6], &[3, 1, 6], &[1, 4, 6], &[4, 2, 6], &[2, 5, 6], &[5, 0, 6]]),
        0..=POLY_LINE | 21 | 35 | 68 | 75 => Shape::PointsOrLines,
        _ => Shape::Other,
    }
}

impl Dataset {
    pub fn into_mesh(mut self, allowance: &mut Allowance, warnings: &mut Vec<String>) -> Parsed<Mesh> {
        self.cells.retain(|cells| cells.lists.len() > 0);
        self.cells.sort_by_key(Cells::rank);
        self.check_lengths()?;
        let mut mesh = Mesh::unchecked(self.positions, Polygons::default());
        self.omitted.into_iter().for_each(|what| mesh.omit(what));
        mesh.vertex_attributes = self.point_data;
        if let [Cells { lists, kinds: Kinds::All(POLYGON) }] = &mut self.cells[..] {
            (mesh.polygons, mesh.face_attributes) = (std::mem::take(lists), self.cell_data);
        } else {
            let parents = add_faces(&mut mesh, &self.cells, warnings)?;
            mesh.face_attributes = allowance.inherit(&self.cell_data, &parents)?;
        }
        mesh.check()?;
        Ok(mesh)
    }

    fn check_lengths(&self) -> Parsed<()> {
        for Cells { lists, kinds } in &self.cells {
            if let Kinds::Each(kinds) = kinds
                && kinds.len() != lists.len()
            {
                refuse!("there are {} cells, but {} cell types", lists.len(), kinds.len());
            }
        }
        let cells = self.cells.iter().map(|cells| cells.lists.len()).sum();
        for (data, rows, what) in
            [(&self.point_data, self.positions.len(), "points"), (&self.cell_data, cells, "cells")]
        {
            if let Some(odd) = data.iter().find(|attribute| attribute.values.len() != rows * attribute.width) {
                refuse!("the array {} has {} rows, but there are {rows} {what}", quoted(&odd.name), odd.rows());
            }
        }
        Ok(())
    }
}

/// Returns the cell that each face came from.
fn add_faces(mesh: &mut Mesh, cells: &[Cells], warnings: &mut Vec<String>) -> Parsed<Vec<u32>> {
    let each = cells.iter().flat_map(|cells| cells.lists.iter().enumerate().map(|(k, points)| (cells.kind(k), points)));
    let (mut parents, mut skipped, mut has_lines) = (Vec::new(), Vec::new(), false);
    for ((kind, points), cell) in each.zip(0..) {
        match shape(kind) {
            Shape::Polygon => mesh.polygons.push(points),
            Shape::Strip => mesh.polygons.push_strip(points),
            Shape::Fixed(size, _) if size != points.len() => {
                refuse!("cell {cell} has {} points, but one of type {kind} must have {size}", points.len());
            }
            Shape::Fixed(_, faces) => {
                for face in faces {
                    face.iter().for_each(|&corner| mesh.polygons.push_corner(points[corner]));
                    mesh.polygons.close();
                }
            }
            Shape::PointsOrLines => has_lines = true,
            Shape::Other => skipped.push(kind),
        }
        parents.resize(mesh.polygons.len(), cell);
    }
    if has_lines {
        mesh.omit("lines and points");
    }
    if let Some(kind) = skipped.first() {
        let what = format!("{} volume or high-order cells, the first of type {kind}", skipped.len());
        if parents.is_empty() {
            refuse!("the grid has {what}, but no surface cells; extract its surface first");
        }
        warnings.push(format!("skipped {what}"));
    }
    Ok(parents)
}
