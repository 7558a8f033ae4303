//! Which faces share each edge, found by sorting, and which edges the surface is cut along.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::blocks::{BLOCK, Blocks};
use crate::parallel;

/// A face's use of an edge, running from one corner to the next. It also stands for the corner that it starts at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroable)]
pub struct HalfEdge(u32);

impl HalfEdge {
    /// The most faces that sides can number.
    pub const MAX_FACES: usize = 1 << 29;

    #[inline(always)]
    pub fn new(face: usize, corner: usize) -> Self {
        Self((face << 2 | corner) as u32)
    }

    #[inline(always)]
    pub fn of(face: usize) -> [Self; 3] {
        [Self::new(face, 0), Self::new(face, 1), Self::new(face, 2)]
    }

    #[inline(always)]
    pub fn face(self) -> usize {
        (self.0 >> 2) as usize
    }

    #[inline(always)]
    pub fn corner(self) -> usize {
        (self.0 & 3) as usize
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        Self::new(self.face(), 0b00_10_01 >> (2 * self.corner()) & 3)
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self::new(self.face(), 0b01_00_10 >> (2 * self.corner()) & 3)
    }

    /// The corners of its face, from its own on.
    #[inline(always)]
    pub fn corners(self) -> [usize; 3] {
        [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0; 3]][self.corner()]
    }

    /// This side's entry in an array that has three for each face.
    #[inline(always)]
    pub fn get<T: Copy>(self, per_side: &[[T; 3]]) -> T {
        per_side.as_flattened()[self.index()]
    }

    /// This side's place in a flat array that has three entries for each face.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize - self.face()
    }
}

const CUT: u32 = 1 << 31;

/// The sides of each edge, linked in a ring: one on a border, two as a rule, more where it is not manifold.
///
/// An edge is cut unless it has exactly two sides that run against each other.
#[derive(Debug, Clone)]
pub struct Edges {
    links: Vec<[u32; 3]>,
}

#[derive(Clone, Copy, Zeroable)]
struct Use {
    /// The lower vertex, counted from the start of its block.
    low: u16,
    ascends: bool,
    high: u32,
    side: HalfEdge,
}

impl Edges {
    pub fn new(triangles: &[[u32; 3]], blocks: &Blocks) -> Self {
        let links: Vec<AtomicU32> = vec![0; 3 * triangles.len()].into_iter().map(AtomicU32::new).collect();
        let link = |from: &Use, to: &Use, cut: u32| links[from.side.index()].store(to.side.0 | cut, Relaxed);
        parallel::for_each(0..blocks.len(), |block| {
            let mut uses = sort_uses(triangles, blocks, block);
            let alike = |a: &Use, b: &Use| (a.low == b.low) & (a.high as usize % BLOCK == b.high as usize % BLOCK);
            let mut rest = &mut uses[..];
            while let Some(first) = rest.first() {
                if let [a, b, c, ..] = &*rest
                    && (a.low == b.low) & (a.high == b.high) & (a.ascends != b.ascends) & !alike(a, c)
                {
                    link(a, b, 0);
                    link(b, a, 0);
                    rest = &mut rest[2..];
                    continue;
                }
                let run;
                let length = rest.iter().take_while(|other| alike(first, other)).count();
                (run, rest) = rest.split_at_mut(length);
                run.sort_by_key(|item| item.high);
                for ring in run.chunk_by(|a, b| a.high == b.high) {
                    let cut = if matches!(ring, [a, b] if a.ascends != b.ascends) { 0 } else { CUT };
                    ring.iter().zip(ring.iter().cycle().skip(1)).for_each(|(from, to)| link(from, to, cut));
                }
            }
        });
        let links: Vec<u32> = links.into_iter().map(AtomicU32::into_inner).collect();
        Self { links: bytemuck::try_cast_vec(links).unwrap_or_else(|(_, links)| links.as_chunks().0.to_vec()) }
    }

    /// The side across the edge, unless the edge is cut.
    #[inline(always)]
    pub fn twin(&self, side: HalfEdge) -> Option<HalfEdge> {
        let link = side.get(&self.links);
        (link & CUT == 0).then_some(HalfEdge(link))
    }

    /// The next side in the edge's ring: `side` itself on a border.
    #[inline(always)]
    pub fn mate(&self, side: HalfEdge) -> HalfEdge {
        HalfEdge(side.get(&self.links) & !CUT)
    }

    /// All sides of the edge, `side` first.
    pub fn ring(&self, side: HalfEdge) -> impl Iterator<Item = HalfEdge> {
        std::iter::successors(Some(side), move |&at| Some(self.mate(at)).filter(|&mate| mate != side))
    }

    pub fn is_border(&self, side: HalfEdge) -> bool {
        self.mate(side) == side
    }

    /// Whether the edge has at most two sides.
    pub fn is_manifold(&self, side: HalfEdge) -> bool {
        self.mate(self.mate(side)) == side
    }

    /// True for exactly one side of each edge: rings ascend, and this is the side that closes one.
    #[inline(always)]
    pub fn owns(&self, side: HalfEdge) -> bool {
        self.mate(side) <= side
    }

    /// The size of the fan around a corner, if it closes within `MOST` faces.
    ///
    /// A walk of fixed length has no branch to mispredict, so the processor overlaps those of several vertices.
    #[inline(always)]
    pub fn small_closed_fan<const MOST: usize>(&self, first: HalfEdge) -> Option<usize> {
        let (mut corner, mut returns, mut cuts) = (first, 0u32, 0);
        for step in 0..MOST {
            let link = corner.previous().get(&self.links);
            corner = HalfEdge(link & !CUT);
            cuts |= link & CUT;
            returns |= u32::from(corner == first) << step;
        }
        (cuts == 0 && returns != 0).then_some(returns.trailing_zeros() as usize + 1)
    }

    pub fn cut(&mut self, side: HalfEdge) {
        for side in [side, self.mate(side)] {
            self.links[side.face()][side.corner()] |= CUT;
        }
    }

    /// The sides that pass a test, in order.
    pub fn select(&self, test: impl Fn(HalfEdge) -> bool + Sync) -> Vec<HalfEdge> {
        parallel::expand(self.links.len(), |face, found| {
            let [a, b, c] = HalfEdge::of(face);
            // Most searches find next to nothing, and pay for one branch a face.
            let passed = [test(a), test(b), test(c)];
            if passed[0] | passed[1] | passed[2] {
                push_passed(found, face, passed);
            }
        })
    }

    /// One side of each edge.
    pub fn all(&self) -> Vec<HalfEdge> {
        self.select(|side| self.owns(side))
    }

    /// One side of each cut edge.
    pub fn cuts(&self) -> Vec<HalfEdge> {
        self.select(|side| self.twin(side).is_none() && self.owns(side))
    }
}

#[inline(never)]
fn push_passed(found: &mut Vec<HalfEdge>, face: usize, passed: [bool; 3]) {
    found.extend(HalfEdge::of(face).into_iter().filter(|side| passed[side.corner()]));
}

/// Lists the sides whose lower vertex is in `block`, with those of one edge together.
///
/// Two stable counting sorts do that without one unpredictable branch.
fn sort_uses(triangles: &[[u32; 3]], blocks: &Blocks, block: usize) -> Vec<Use> {
    let (mut by_high, mut by_low) = ([0; BLOCK], [0; BLOCK]);
    let (block, mut count) = (blocks.get(block), 0);
    let faces = block.faces();
    let mut uses = vec![Use::zeroed(); 3 * faces.len()];
    let mut add = |side: HalfEdge, from: u32, to: u32| {
        let (low, high) = (from.min(to) as usize, from.max(to));
        if block.vertices.contains(&low) {
            uses[count] = Use { low: (low % BLOCK) as u16, ascends: from < to, high, side };
            count += 1;
            by_high[high as usize % BLOCK] += 1;
            by_low[low % BLOCK] += 1;
        }
    };
    for face in faces {
        let ([a, b, c], [ab, bc, ca]) = (triangles[face as usize], HalfEdge::of(face as usize));
        add(ab, a, b);
        add(bc, b, c);
        add(ca, c, a);
    }
    uses.truncate(count);
    let mut spare = vec![Use::zeroed(); count];
    scatter(&uses, &mut spare, &mut by_high, |item| item.high as usize % BLOCK);
    scatter(&spare, &mut uses, &mut by_low, |item| item.low as usize % BLOCK);
    uses
}

fn scatter(items: &[Use], sorted: &mut [Use], counts: &mut [u32; BLOCK], key: impl Fn(&Use) -> usize) {
    counts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for item in items {
        let place = &mut counts[key(item)];
        sorted[*place as usize] = *item;
        *place += 1;
    }
}
