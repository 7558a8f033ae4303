//! Finds the sides that only one solid has, by sorting all sides by their corners.
//!
//! Corners are compared by position, since a grid that was saved in pieces has its own nodes in each.

use super::Shapes;
use super::shape::Kind;
use crate::io::error::Parsed;
use crate::io::limits::Allowance;
use crate::mesh::{Mesh, Welder};

#[derive(Default)]
pub struct Exposure {
    /// The cell and the side of each outer side that no surface cell stands for, in order.
    outer: Vec<(u32, u32)>,
    /// The surface cells that lie between two solids, in order.
    buried: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// The four lowest distinct corners, which tell any two sides of a valid grid apart.
    key: [u32; 4],
    cell: u32,
    side: u32,
}

impl Exposure {
    pub fn new(grid: &Mesh, shapes: &Shapes, allowance: &mut Allowance) -> Parsed<Self> {
        if !shapes.distinct.iter().any(|shape| matches!(shape.kind, Kind::Solid | Kind::Wall)) {
            return Ok(Self::default());
        }
        let count = (0..grid.face_count()).map(|cell| shapes.of(cell).sides.len()).sum();
        allowance.hold::<Entry>(count + 2 * grid.positions.len())?;
        let mut welder = Welder::with_capacity(grid.positions.len());
        let places: Vec<u32> = grid.positions.iter().map(|&position| welder.vertex(position)).collect();
        let place = |cell: usize, corner: usize| places[grid.polygons.get(cell)[corner] as usize];

        let (mut entries, mut corners) = (Vec::with_capacity(count), Vec::new());
        for cell in 0..grid.face_count() {
            for (side, index) in shapes.of(cell).sides.iter().zip(0..) {
                corners.clear();
                corners.extend(side.corners.iter().map(|&corner| place(cell, corner)));
                corners.sort_unstable();
                corners.dedup();
                // A hexahedron that stands in for a wedge has a side without area.
                if let [a, b, c, ref more @ ..] = corners[..] {
                    let key = [a, b, c, more.first().copied().unwrap_or(u32::MAX)];
                    entries.push(Entry { key, cell: cell as u32, side: index });
                }
            }
        }
        entries.sort_unstable();

        let kind = |entry: &Entry| shapes.of(entry.cell as usize).kind;
        let corners_of = |cell: u32| {
            let sides = shapes.of(cell as usize).sides.iter();
            sides.flat_map(|side| &side.corners).map(move |&corner| place(cell as usize, corner))
        };
        // A solid that is listed twice does not hide its own sides.
        let is_copy = |a: &Entry, b: &Entry| {
            [a, b].map(kind) == [Kind::Solid; 2]
                && corners_of(a.cell).all(|own| corners_of(b.cell).any(|other| own == other))
        };
        let mut exposure = Self::default();
        for alike in entries.chunk_by(|a, b| a.key == b.key) {
            let mut listed = alike.iter().filter(|entry| kind(entry) == Kind::Surface);
            let mut solids = alike.iter().filter(|entry| kind(entry) != Kind::Surface);
            let Some(first) = solids.next() else { continue };
            if solids.any(|other| !is_copy(first, other)) {
                exposure.buried.extend(listed.map(|entry| entry.cell));
            } else if listed.next().is_none() {
                exposure.outer.push((first.cell, first.side));
            }
        }
        exposure.outer.sort_unstable();
        exposure.buried.sort_unstable();
        Ok(exposure)
    }

    pub fn outer_cells(&self) -> impl Iterator<Item = usize> {
        self.outer.iter().map(|&(cell, _)| cell as usize)
    }

    pub fn outer_sides(&self, cell: usize) -> impl Iterator<Item = usize> {
        let from_here = &self.outer[self.outer.partition_point(|&(own, _)| (own as usize) < cell)..];
        from_here.iter().take_while(move |&&(own, _)| own as usize == cell).map(|&(_, side)| side as usize)
    }

    pub fn is_buried(&self, cell: usize) -> bool {
        self.buried.binary_search(&(cell as u32)).is_ok()
    }

    pub fn buried_count(&self) -> usize {
        self.buried.len()
    }
}
