//! Version 2: a list of nodes, and a list of elements that each carry their own tags.

use super::elements::Type;
use super::read::{Parser, Tags};
use crate::io::error::{Parsed, refuse};
use crate::io::stream::Encoding;
use crate::mesh::Scalar::{F64, I32};

impl Parser<'_> {
    pub fn nodes2(&mut self) -> Parsed<()> {
        for _ in 0..self.as_text(|text| text.count(I32, "nodes"))? {
            self.add_node(I32)?;
            self.grid.cells.positions.push(self.stream.point(F64)?);
        }
        Ok(())
    }

    /// In text each element has its type after its number. In a binary file, a run of elements has theirs before it.
    pub fn elements2(&mut self) -> Parsed<()> {
        let (mut left, mut rows) = (self.as_text(|text| text.count(I32, "elements"))?, Vec::new());
        while left > 0 {
            let number = if self.stream.encoding == Encoding::Text { Some(self.stream.integer(I32)?) } else { None };
            let kind = Type::new(self.stream.tag(I32)?)?;
            let run = if number.is_some() { 1 } else { self.stream.count(I32, "elements")? };
            let tag_count = self.stream.count(I32, "tags")?;
            if run > left {
                refuse!("a run has {run} elements, but only {left} are left");
            }
            for _ in 0..run {
                let number = number.map_or_else(|| self.stream.integer(I32), Ok)?;
                let tags = self.tags2(tag_count)?;
                self.take_nodes(kind, I32, &mut rows)?;
                // An element is repeated for each of its physical groups.
                let cells = &self.grid.cells.polygons;
                if self.grid.types.last() == Some(&kind.code)
                    && cells.get(cells.len() - 1) == rows
                    && self.is_regrouped(tags)
                {
                    self.omit_further_groups();
                } else {
                    self.add_element(number, kind, tags, &rows)?;
                }
            }
            left -= run;
        }
        Ok(())
    }

    fn tags2(&mut self, count: usize) -> Parsed<Tags> {
        let mut tag = |place: usize| if place < count { self.stream.tag(I32) } else { Ok(0) };
        let tags = Tags { region: tag(0)?, entity: tag(1)? };
        self.stream.skip(I32, count.saturating_sub(2)).map(|()| tags)
    }
}
