//! Version 4.1: entities that carry the tags, and then their nodes and their elements in blocks.

use super::elements::Type;
use super::read::{Parser, Tags};
use crate::io::error::{Parsed, refuse};
use crate::mesh::Scalar::{F64, I32};

impl Parser<'_> {
    /// The points, curves, surfaces and volumes, or else the parts that a partition has cut them into.
    pub fn entities(&mut self, are_parts: bool) -> Parsed<()> {
        if are_parts {
            self.stream.skip(self.header.size, 1)?;
            let ghosts = self.count("ghost entities")?;
            self.stream.skip(I32, 2 * ghosts)?;
        }
        let counts = [self.count("points")?, self.count("curves")?, self.count("surfaces")?, self.count("volumes")?];
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let entity = self.stream.tag(I32)?;
                if are_parts {
                    self.stream.skip(I32, 2)?;
                    self.list("partitions")?;
                }
                self.stream.skip(F64, if dimension == 0 { 3 } else { 6 })?;
                let groups = self.list("physical groups")?;
                // The sign is the entity's orientation in the group.
                self.regions.extend(groups.first().map(|group| ((dimension, entity), group.wrapping_abs())));
                if groups.len() > 1 {
                    self.omit_further_groups();
                }
                if dimension > 0 {
                    self.list("bounding entities")?;
                }
            }
        }
        Ok(())
    }

    pub fn nodes4(&mut self) -> Parsed<()> {
        self.blocks("nodes", |parser, [dimension, _, is_parametric], count| {
            (0..count).try_for_each(|_| parser.add_node(parser.header.size))?;
            let parameters = if is_parametric == 0 { 0 } else { dimension.clamp(0, 3) as usize };
            (0..count).try_for_each(|_| {
                parser.grid.cells.positions.push(parser.stream.point(F64)?);
                parser.stream.skip(F64, parameters)
            })
        })
    }

    pub fn elements4(&mut self) -> Parsed<()> {
        self.blocks("elements", |parser, [dimension, entity, code], count| {
            let (kind, size, mut rows) = (Type::new(code)?, parser.header.size, Vec::new());
            let tags = Tags { region: parser.regions.get(&(dimension, entity)).copied().unwrap_or(0), entity };
            (0..count).try_for_each(|_| {
                let number = parser.stream.integer(size)?;
                parser.take_nodes(kind, size, &mut rows)?;
                parser.add_element(number, kind, tags, &rows)
            })
        })
    }

    /// Each block starts with three integers, of which two name its entity, and its count.
    fn blocks(&mut self, what: &str, read: impl Fn(&mut Self, [i32; 3], usize) -> Parsed<()>) -> Parsed<()> {
        let (blocks, declared, mut found) = (self.count("blocks")?, self.count(what)?, 0);
        self.stream.skip(self.header.size, 2)?;
        for _ in 0..blocks {
            let head = [self.stream.tag(I32)?, self.stream.tag(I32)?, self.stream.tag(I32)?];
            let count = self.count(what)?;
            read(self, head, count)?;
            found += count;
        }
        if found != declared {
            refuse!("it declares {declared} {what}, but its blocks have {found}");
        }
        Ok(())
    }

    fn count(&mut self, what: &str) -> Parsed<usize> {
        self.stream.count(self.header.size, what)
    }

    fn list(&mut self, what: &str) -> Parsed<Vec<i32>> {
        (0..self.count(what)?).map(|_| self.stream.tag(I32)).collect()
    }
}
