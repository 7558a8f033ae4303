//! Points and cells as VTK has them, and the surface that they make.

use super::cells::{self, POLY_LINE, POLY_VERTEX, POLYGON, POLYHEDRON, STRIP, WALL};
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::grid::Grid;
use crate::io::join::join;
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::mesh::{Attribute, Mesh, Polygons};
use crate::parallel::pick;
use crate::warning::warning;

/// The array whose bits mark points and cells as copies or as hidden.
pub const GHOSTS: &str = "vtkGhostType";

#[derive(Default)]
pub struct Dataset {
    pub positions: Vec<[f64; 3]>,
    pub cells: Vec<Cells>,
    /// The faces of all polyhedra, if the file lists them apart from the cells.
    pub polyhedra: Option<Vec<u32>>,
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

/// The surface of a file's pieces.
pub fn surface(pieces: Vec<Grid>, reading: &mut Reading) -> Parsed<Mesh> {
    let (cells, types): (Vec<_>, Vec<_>) = pieces.into_iter().map(|piece| (piece.cells, piece.types)).unzip();
    let mut grid = Grid { cells: join(cells, &mut reading.allowance)?, types: types.concat() };
    if let hidden @ 1.. = drop_hidden_cells(&mut grid) {
        reading
            .warnings
            .push(warning!(SkippedData, "skipped cells that are hidden, or are ghosts of others: {hidden}"));
    }
    if grid.types.iter().all(|&code| code == POLYGON) {
        return Ok(grid.cells);
    }
    cells::mark_old_hexahedra(&mut grid);
    grid.into_surface(cells::shape, reading)
}

/// VTK shows no cell that is a copy, is refined or is hidden, and none with a hidden point. Returns their number.
fn drop_hidden_cells(Grid { cells, types }: &mut Grid) -> usize {
    const UNSEEN_CELL: u8 = 1 | 8 | 32;
    const HIDDEN_POINT: u8 = 2;
    let [of_cells, of_points] = [&cells.face_attributes, &cells.vertex_attributes]
        .map(|arrays| arrays.iter().find(|array| array.name == GHOSTS && array.width == 1));
    if of_cells.or(of_points).is_none() {
        return 0;
    }
    let has = |marks: Option<&Attribute>, row: u32, bits: u8| {
        marks.is_some_and(|marks| marks.values.get(row as usize) as u8 & bits != 0)
    };
    let is_shown = |&cell: &u32| {
        let points = cells.polygons.get(cell as usize);
        !has(of_cells, cell, UNSEEN_CELL) && !points.iter().any(|&point| has(of_points, point, HIDDEN_POINT))
    };
    let shown: Vec<u32> = (0..types.len() as u32).filter(is_shown).collect();
    let hidden = types.len() - shown.len();
    *types = pick(types, &shown);
    cells.keep_faces(&shown);
    hidden
}

impl Dataset {
    pub fn into_grid(mut self, allowance: &mut Allowance) -> Parsed<Grid> {
        self.cells.retain(|cells| cells.lists.len() > 0);
        self.cells.sort_by_key(Cells::rank);
        self.check_lengths()?;
        let types = self.cells.iter().flat_map(|cells| (0..cells.lists.len()).map(|cell| cells.kind(cell))).collect();
        let lists = match &mut self.cells[..] {
            [only] => std::mem::take(&mut only.lists),
            several => Polygons::concat(&several.iter().map(|cells| &cells.lists).collect::<Vec<_>>()),
        };
        let (vertex_attributes, face_attributes) = (self.point_data, self.cell_data);
        let mut grid = Grid {
            cells: Mesh { vertex_attributes, face_attributes, ..Mesh::unchecked(self.positions, lists) },
            types,
        };
        self.omitted.into_iter().for_each(|what| grid.cells.omit(what));
        if grid.types.contains(&POLYHEDRON) {
            open_polyhedra(&mut grid, self.polyhedra.as_deref(), allowance)?;
        }
        grid.cells.check()?;
        Ok(grid)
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

/// Makes each side of a polyhedron a cell of its own. A polyhedron is spelled as its number of sides, and then each
/// side's number of points and those. In a legacy file that is the cell's own list.
fn open_polyhedra(grid: &mut Grid, listed_apart: Option<&[u32]>, allowance: &mut Allowance) -> Parsed<()> {
    let (mut lists, mut types, mut parents) = (Polygons::default(), Vec::new(), Vec::new());
    let mut rest = listed_apart.unwrap_or_default();
    for ((mut own, &code), cell) in grid.cells.polygons.iter().zip(&grid.types).zip(0..) {
        if code == POLYHEDRON {
            let numbers = if listed_apart.is_some() { &mut rest } else { &mut own };
            for _ in 0..numbers.split_off_first().map_or(1, |&sides| sides) {
                match numbers.split_off_first().and_then(|&length| numbers.split_off(..length as usize)) {
                    Some(points) => lists.push(points),
                    None => refuse!("cell {cell} is a polyhedron, but the list of its faces is cut short"),
                }
            }
        } else {
            lists.push(own);
        }
        types.resize(lists.len(), if code == POLYHEDRON { WALL } else { code });
        parents.resize(lists.len(), cell);
    }
    grid.cells.face_attributes = allowance.inherit(&grid.cells.face_attributes, &parents)?;
    (grid.cells.polygons, grid.types) = (lists, types);
    Ok(())
}
