//! Gives each place its own level, where fine detail lies beside broad shape.
//!
//! The search's criterion holds place by place: a node climbs while the steps around it shrink. This is the rule of
//! Lepski, Mammen and Spokoiny, "Optimal spatial adaptation to inhomogeneous smoothness" (1997), with odds in place of
//! a threshold.

use std::ops::Range;

use super::excerpt::Excerpt;
use super::ladder::{Climb, Ladder};
use crate::Vec3;
use crate::fem::{graph, wide_means};
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::surface::Surface;

/// Rounds of averaging over the steps, at the lowest level and at most. They double with each level, as the squared
/// length does. Windows twice as wide do no better.
const ROUNDS: [usize; 2] = [8, 64];

/// Rounds of averaging over the levels, so that they leave no seam.
const SEAM_ROUNDS: usize = 16;

/// A node that is this likely to go on does so for certain. Otherwise small doubts add up, and a long climb ends a level
/// too low.
const SURE: f64 = 0.85;

/// The climb ends when no more than this share of the nodes would go on.
const FEW_LEFT: f64 = 0.25;

/// Up to the first standard deviation, levels differ by chance, and the piece's own is kept. From the second on, each
/// node has its own.
const UNEVEN: [f64; 2] = [0.35, 0.5];

/// Both are this much higher for a piece that was only sampled, since all of it must then be solved at several levels.
const WORTH_SOLVING: f64 = 0.2;

/// The levels of a piece's nodes, if its `sample` shows that they differ. They are drawn towards `level` as far as
/// `belief` falls short of 1. `count` is the most steps to take, and `rough` covers the whole surface.
pub fn levels(
    (surface, piece, rough): (&Surface, &[u32], &[Vec3]),
    (sample, climb, count): (&Ladder, &mut Climb, usize),
    level: f64,
    belief: f64,
) -> Result<Vec<(u32, f64)>, NotConverged> {
    let (sampled, is_whole) = (valleys(sample, climb, 0..count)?, piece.len() <= sample.sizes.len());
    let mean = sample.mean(|node| sampled[node]);
    let deviation =
        sample.mean(|node| (sampled[node] - mean).powi(2)).sqrt() - if is_whole { 0.0 } else { WORTH_SOLVING };
    let share = belief * ((deviation - UNEVEN[0]) / (UNEVEN[1] - UNEVEN[0])).clamp(0.0, 1.0);
    let drawn = |excerpt: &Excerpt, levels: Vec<f64>| {
        excerpt.originals.iter().zip(levels).map(|(&node, own)| (node, level + share * (own - level))).collect()
    };
    Ok(if share == 0.0 {
        Vec::new()
    } else if is_whole {
        drawn(sample.excerpt, sampled)
    } else {
        // The low levels cost most, so those that no node of the sample took are left out.
        let core = sampled.iter().zip(&sample.excerpt.in_core).filter(|pair| *pair.1);
        let (lowest, whole) = (core.map(|pair| *pair.0).fold(level, f64::min) as usize, Excerpt::whole(surface, piece));
        drawn(&whole, valleys(&Ladder::new(&whole, rough), &mut Climb::from_level(lowest), lowest..count)?)
    })
}

/// The expected level of the first valley among some `steps`, at each node.
fn valleys(ladder: &Ladder, climb: &mut Climb, steps: Range<usize>) -> Result<Vec<f64>, NotConverged> {
    let (graph, masses) = (graph(ladder.elements.surface), &ladder.elements.masses);
    // The chance that a node is still climbing, and the sum of those chances.
    let mut states = vec![[1.0, steps.start as f64]; masses.len()];
    for level in steps.start..steps.end - 1 {
        let below = ladder.squares(climb, level)?.to_vec();
        let above = ladder.squares(climb, level + 1)?;
        let rounds = (ROUNDS[0] << level.saturating_sub(1)).min(ROUNDS[1]);
        let means = wide_means(&graph, masses, rounds, |node| Vec3::new(below[node].into(), above[node].into(), 0.0));
        update(&mut states, |node, [chance, level]| {
            let [below, above] = [means[node].x, means[node].y].map(|square| square * square);
            *chance *= (below / (below + above).max(f64::MIN_POSITIVE) / SURE).min(1.0);
            *level += *chance;
        });
        if ladder.mean(|node| states[node][0]) < FEW_LEFT {
            break;
        }
    }
    let levels = wide_means(&graph, masses, SEAM_ROUNDS, |node| Vec3::x() * states[node][1]);
    Ok(tabulate(levels.len(), |node| levels[node].x))
}
