//! The faces around a block of nodes, copied and numbered afresh, so that assembly works in cache.

use super::elements::Elements;
use crate::surface::{Block, HalfEdge, NONE};

pub struct Face {
    pub nodes: [u32; 3],
    pub cotangents: [f64; 3],
    pub area: f64,
}

/// Its sides are numbered by its own faces.
pub struct Stars {
    /// Those that touch the block, and then those beyond their sides.
    pub faces: Vec<Face>,
    /// The two sides of each edge of the first kind of face.
    pub hinges: Vec<[HalfEdge; 2]>,
    /// Their sides that are no hinge.
    pub cuts: Vec<HalfEdge>,
}

impl Stars {
    pub fn new(elements: &Elements, block: &Block) -> Self {
        let (surface, touching) = (elements.surface, block.faces());
        let copy = |face: usize| Face {
            nodes: surface.triangles[face],
            cotangents: surface.triangle(face).cotangents(),
            area: elements.area(face),
        };
        let mut faces = Vec::with_capacity(touching.len() * 5 / 4);
        faces.extend(touching.iter().map(|&face| copy(face as usize)));

        // Nearly all faces are at home, and the others are searched for.
        let at_home = |face: u32| (face as usize).wrapping_sub(block.home.start);
        let mut places = vec![NONE; block.home.len()];
        for (place, &face) in (0..).zip(&touching) {
            if let Some(slot) = places.get_mut(at_home(face)) {
                *slot = place;
            }
        }
        let place_of = |face: u32| match places.get(at_home(face)) {
            Some(&place) => (place != NONE).then_some(place as usize),
            None => touching.binary_search(&face).ok(),
        };

        let (mut hinges, mut count, mut cuts) = (vec![[HalfEdge::new(0, 0); 2]; 3 * touching.len()], 0, Vec::new());
        for (place, &face) in touching.iter().enumerate() {
            for corner in 0..3 {
                let Some(twin) = surface.hinge(HalfEdge::new(face as usize, corner)) else {
                    cuts.push(HalfEdge::new(place, corner));
                    continue;
                };
                let far = place_of(twin.face() as u32).unwrap_or_else(|| {
                    faces.push(copy(twin.face()));
                    faces.len() - 1
                });
                // Half of the sides come before their twins, so a branch on that would be mispredicted.
                hinges[count] = [HalfEdge::new(place, corner), HalfEdge::new(far, twin.corner())];
                count += usize::from(place < far);
            }
        }
        hinges.truncate(count);
        Self { faces, hinges, cuts }
    }

    /// A side's face, turned so that the side comes first.
    #[inline(always)]
    pub fn seen_from(&self, side: HalfEdge) -> Face {
        let Face { nodes, cotangents, area } = &self.faces[side.face()];
        let [a, b, c] = side.corners();
        Face {
            nodes: [nodes[a], nodes[b], nodes[c]],
            cotangents: [cotangents[a], cotangents[b], cotangents[c]],
            area: *area,
        }
    }
}
