//! Finds the edges and points where a surface is not smooth.
//!
//! No threshold on the dihedral angle can do that: coarse, noisy and voxel meshes bend sharply everywhere. So a crease
//! must bend by more than the mesh's roughness, by more than a smooth surface explains, and join others in a line.
//! All three are judged on the section across an edge. A false crease costs more than a missed one.

mod bends;
mod flats;
mod network;
mod roughness;
mod sharp;
mod tips;

use super::complex::Complex;
use super::edges::HalfEdge;
use super::parts::Parts;
use crate::doubt::{Doubt, Topic};
use crate::geometry::Bounds;
use crate::message::setting;
use crate::percentiles::Percentiles;
use bends::{Bends, union};
use network::Demands;
use roughness::Roughness;

/// Which edges are creases.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Creases {
    /// Those that bend by more than the roughness and the curvature around them explain.
    #[default]
    Auto,
    /// The surface is smooth throughout.
    None,
    /// All whose faces' normals differ by more than this many degrees.
    Above(f64),
}

#[derive(Default)]
pub struct Features {
    /// The owning side of each crease, sorted.
    pub creases: Vec<HalfEdge>,
    /// Sorted.
    pub tip_rows: Vec<u32>,
    pub doubt: Option<Doubt>,
}

/// The roughness is that of the sections at this percentile. At the median, the wide treads of a relaxed staircase
/// pass for a smooth shape with creases.
const ROUGH_SHARE: f64 = 0.7;

/// Noise bends edges by up to this many times the roughness.
const NOISE_OVER_ROUGHNESS: f64 = 2.7;

/// Where noise bends half of the edges by more degrees, there are no exact flats to outline.
const EXACT: f64 = 3.0;

/// The noise may be this many times what was measured, or that many times less.
const UNCERTAIN: f64 = 1.4;

/// `cuts` are the edges that are cut already.
pub fn find(complex: &Complex, cuts: &[HalfEdge], components: &Parts, creases: Creases) -> Features {
    if creases == Creases::None {
        return Features::default();
    }
    let bends = Bends::new(complex);
    let Roughness { sections, steps } = Roughness::of(&bends);
    let noise_of = |turns: &Option<Percentiles>, share: f64| {
        turns.as_ref().map_or(0.0, |turns| NOISE_OVER_ROUGHNESS * turns.at(share))
    };
    let noise = noise_of(&sections, ROUGH_SHARE).max(noise_of(&steps, ROUGH_SHARE));
    let sharp_above = |noise: f64| sharp::lines(&bends, cuts, noise);
    // The curved faces of a simulation mesh turn both ways too, but only gently, and beside exact flats.
    let is_half_exact = noise_of(&sections, 0.5) < EXACT;
    let (creases, doubt) = match creases {
        Creases::Above(degrees) => (bends.above(degrees), None),
        _ if is_half_exact && noise < sharp::GENTLE => {
            let sharp = sharp_above(noise);
            (union(&[&sharp, &flats::outlines(&bends, cuts, components, &sharp)]), None)
        }
        _ => {
            // If half of the mesh is smooth, the rest may be a part's ribs or teeth.
            let least = if is_half_exact { 0.0 } else { noise / UNCERTAIN };
            let [fewer, found, more] = [noise * UNCERTAIN, noise, least].map(sharp_above);
            let doubt = doubt(&bends, [&fewer, &found, &more]);
            (found, doubt)
        }
    };
    Features { tip_rows: tips::find(&bends, cuts, &creases, noise.max(sharp::GENTLE)), creases, doubt }
}

/// Adds the lines of `open` edges that no exporter would leave on a smooth face: they bend by more than its `turn`, in
/// radians, and a surface over them would have more than its `gap`. The flanks of a thread meet in such edges.
pub fn with_those_beyond(
    complex: &Complex,
    cuts: &[HalfEdge],
    creases: &[HalfEdge],
    [turn, gap]: [f64; 2],
    is_open: impl Fn(HalfEdge) -> bool,
) -> Vec<HalfEdge> {
    let bends = Bends::new(complex);
    let mut steep = bends.above(turn.to_degrees());
    steep.retain(|&side| {
        let [a, b] = [side, complex.edges.mate(side)].map(|side| complex.height(side));
        is_open(side) && bends.degrees(side).to_radians() * a * b / (4.0 * (a + b)) > gap
    });
    let lines = network::lines(&bends, &[cuts, creases].concat(), steep, Demands { edges: 0.0, bend_in_gap: 0.5 });
    union(&[creases, &lines.into_iter().filter(|&side| is_open(side)).collect::<Vec<_>>()])
}

/// Takes the creases for more noise than was measured, for that, and for less. They are in doubt if those differ by more than
/// they have in common, and by more than the mesh is across.
fn doubt(bends: &Bends, creases: [&[HalfEdge]; 3]) -> Option<Doubt> {
    let complex = bends.complex;
    let [fewer, found, more] = creases.map(|sides| sides.iter().map(|&side| complex.vector(side).norm()).sum::<f64>());
    let differ = |less: f64, most: f64| most > 2.0 * less && most - less > Bounds::of(&complex.positions).extent();
    let (taken, unless, other) = if differ(fewer, found) {
        let taken = format!("kept {} crease edges that bend little more than the mesh's roughness", creases[1].len());
        (taken, "they are noise", setting("creases").to("none"))
    } else if differ(found, more) {
        let bend = Percentiles::new(creases[2].iter().map(|&side| (bends.degrees(side), 1.0)))?.at(0.1);
        let taken = "took lines of sharp edges for roughness, like the rest of the mesh's".to_owned();
        (taken, "they are creases", setting("creases").to(bend.floor()))
    } else {
        return None;
    };
    Some(Doubt::new(Topic::Creases, taken, unless, other))
}
