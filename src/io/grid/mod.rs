//! Cells as finite element programs have them, and the surface that they make.
//!
//! Solid cells give their outer faces. A surface cell stays, unless it lies between two solids. Every node keeps its
//! row, so the inner ones become unused vertices.

mod lattice;
mod outer;
mod regions;
mod shape;

use std::collections::BTreeMap;

pub use lattice::Winding;
pub use regions::{Elements, REGION, tag_attribute, take_face_regions, take_tags};
pub use shape::{Outline, Shape};

use super::error::{Parsed, refuse};
use super::limits::{self, Allowance};
use super::source::Reading;
use crate::mesh::{Mesh, Polygons};
use crate::warning::warning;
use outer::Exposure;
use shape::Kind;

pub struct Grid {
    /// Its polygons are the cells' lists of nodes, and its face attributes are theirs.
    pub cells: Mesh,
    /// The format's own number for each cell's type.
    pub types: Vec<u32>,
}

impl Grid {
    /// `shape_of` knows the format's types. It gets a type and how many nodes a cell of it has.
    pub fn into_surface(self, shape_of: fn(u32, usize) -> Parsed<Shape>, reading: &mut Reading) -> Parsed<Mesh> {
        let Self { cells: mut mesh, types } = self;
        mesh.check()?;
        let shapes = Shapes::new(&mesh.polygons, &types, shape_of, &mut reading.allowance)?;
        let exposure = Exposure::new(&mesh, &shapes, &mut reading.allowance)?;
        // Beside a solid that is read by its corners, a surface cell's further nodes would leave cracks.
        let by_corners = exposure.outer_cells().any(|cell| shapes.of(cell).lacks_nodes);
        let (mut faces, mut parents) = (Polygons::default(), Vec::new());
        for (cell, nodes) in mesh.polygons.iter().enumerate() {
            let (shape, before) = (shapes.of(cell), faces.corners().len());
            match shape.kind {
                Kind::Strip => faces.push_strip(nodes),
                Kind::Surface if exposure.is_buried(cell) => {}
                Kind::Surface if by_corners => shape.sides[0].outline(nodes, &mut faces),
                Kind::Surface => shape.sides[0].cut(nodes, false, &mut faces),
                Kind::Solid | Kind::Wall => {
                    for side in exposure.outer_sides(cell) {
                        shape.sides[side].cut(nodes, shape.is_inside_out(nodes, mesh.points()), &mut faces);
                    }
                }
                Kind::Line | Kind::Unknown => {}
            }
            reading.allowance.hold::<[u32; 2]>(faces.corners().len() - before)?;
            parents.resize(faces.len(), cell as u32);
        }
        limits::at_most(faces.corners().len(), Mesh::MAX_COUNT, "corners")?;

        let cells_where = |test: &dyn Fn(&Shape) -> bool| {
            let mut cells = (0..types.len()).filter(|&cell| test(shapes.of(cell)));
            cells.next().map(|first| format!("{}, the first of type {}", 1 + cells.count(), types[first]))
        };
        match cells_where(&|shape| shape.kind == Kind::Unknown) {
            Some(cells) if faces.len() == 0 => refuse!("the grid has only cells of unknown types: {cells}"),
            cells => reading
                .warnings
                .extend(cells.map(|cells| warning!(SkippedData, "skipped cells of unknown types: {cells}"))),
        }
        let coarse = cells_where(&|shape| shape.lacks_nodes && (by_corners || shape.kind == Kind::Surface));
        reading.warnings.extend(
            coarse.map(|cells| warning!(SkippedData, "cells of high order were read by their corners alone: {cells}")),
        );
        if let buried @ 1.. = exposure.buried_count() {
            reading.warnings.push(warning!(SkippedData, "skipped surface cells that lie inside the solid: {buried}"));
        }
        for (kind, what) in
            [(Kind::Line, "lines and points"), (Kind::Solid, "volume cells"), (Kind::Wall, "volume cells")]
        {
            shapes.distinct.iter().filter(|shape| shape.kind == kind).for_each(|_| mesh.omit(what));
        }
        mesh.face_attributes = reading.allowance.inherit(&mesh.face_attributes, &parents)?;
        mesh.polygons = faces;
        Ok(mesh)
    }
}

/// The few shapes that a grid's many cells have.
struct Shapes {
    distinct: Vec<Shape>,
    of_cell: Vec<u32>,
}

impl Shapes {
    fn new(
        cells: &Polygons,
        types: &[u32],
        shape_of: fn(u32, usize) -> Parsed<Shape>,
        allowance: &mut Allowance,
    ) -> Parsed<Self> {
        let (mut distinct, mut of_cell, mut known) = (Vec::new(), Vec::with_capacity(types.len()), BTreeMap::new());
        for (cell, key @ (code, nodes)) in types.iter().copied().zip(cells.iter().map(<[u32]>::len)).enumerate() {
            let index = *known.entry(key).or_insert(distinct.len() as u32);
            if index as usize == distinct.len() {
                allowance.hold::<[usize; 8]>(nodes + 4)?;
                let in_context = format_args!("cell {cell}, of type {code}");
                distinct.push(shape_of(code, nodes).map_err(|fault| fault.within(in_context))?);
            }
            of_cell.push(index);
        }
        Ok(Self { distinct, of_cell })
    }

    fn of(&self, cell: usize) -> &Shape {
        &self.distinct[self.of_cell[cell] as usize]
    }
}
