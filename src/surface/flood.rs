//! Breadth-first searches that stay near where they start, with buffers that outlast them.

use super::Surface;

pub struct Flood<'a> {
    surface: &'a Surface,
    /// For each node, whether this search has reached it.
    is_reached: Vec<bool>,
    queue: Vec<u32>,
}

impl<'a> Flood<'a> {
    pub fn on(surface: &'a Surface) -> Self {
        Self { surface, is_reached: vec![false; surface.node_count()], queue: Vec::new() }
    }

    /// Visits each node once, and goes on from those for which `visit` returns true.
    pub fn spread(&mut self, start: usize, mut visit: impl FnMut(usize) -> bool) {
        self.queue.push(start as u32);
        self.is_reached[start] = true;
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            if visit(node as usize) {
                let is_new = |&other: &u32| !std::mem::replace(&mut self.is_reached[other as usize], true);
                self.queue.extend(self.surface.neighbours(node as usize).filter(is_new));
            }
        }
        self.queue.drain(..).for_each(|node| self.is_reached[node as usize] = false);
    }
}
