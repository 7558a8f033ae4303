//! Chooses the edges to split.
//!
//! For a given error, the fewest faces result if face `K` becomes `η_K Ση / (tol · area)` pieces. Leaves are marked
//! worst first, and marking stops as soon as the error that it predicts meets the tolerance.

use super::leaves::Forest;
use super::marker::Marker;
use super::{Level, Measure, Pattern, Settings};
use crate::parallel::{select, tabulate};

/// Aiming a little below the tolerance is cheaper than one more step.
const AIM: f64 = 0.93;

pub struct Marks {
    /// For each side, whether its edge is split.
    pub split: Vec<[bool; 3]>,
    /// How many faces there will be.
    pub faces: usize,
    /// The error that is expected then.
    pub promised: f64,
    pub budget_spent: bool,
}

pub fn mark(forest: &Forest, level: &Level, settings: &Settings) -> Marks {
    let (indicator, error) = (&level.indicator, level.error(settings.measure));
    let squares: Vec<f64> = tabulate(forest.leaves.len(), |leaf| indicator.squares[forest.faces(leaf)].iter().sum());
    let start = || Marker::new(forest, &level.surface, &squares);
    let tolerance =
        settings.tolerance.unwrap_or(if settings.measure == Measure::L2 { error / 2f64.sqrt() } else { error / 2.0 });

    // The leaves to mark, the sum of squares at which to stop, and how many to keep if it is never reached.
    let (order, aim, mut fallback) = match (settings.pattern, settings.measure) {
        (Pattern::Uniform, _) if 4 * level.surface.face_count() <= settings.max_faces => {
            return Marks {
                split: vec![[true; 3]; level.surface.face_count()],
                faces: 4 * level.surface.face_count(),
                promised: error / 2.0,
                budget_spent: false,
            };
        }
        (Pattern::Uniform | Pattern::Tessellate(_), _) => (worst_first(&squares, -1.0), -1.0, None),
        (Pattern::Adaptive, Measure::Distance) => {
            let gap = |leaf: usize| indicator.gaps[forest.faces(leaf)].iter().copied().fold(0.0, f64::max);
            (worst_first(&tabulate(forest.leaves.len(), gap), tolerance), -1.0, None)
        }
        (Pattern::Adaptive, measure) => {
            let allowed = if measure == Measure::L2 { tolerance * tolerance } else { tolerance * indicator.area };
            let one_piece = (allowed / squares.iter().map(|square| square.sqrt()).sum::<f64>()).powi(2);
            let order = worst_first(&squares, one_piece * AIM * AIM);
            // If this step cannot be the last, it leaves alone what wants under two pieces.
            let over_two = order.partition_point(|&leaf| squares[leaf as usize] > 4.0 * one_piece);
            (order, AIM * allowed, Some(over_two).filter(|&count| count > 0))
        }
    };

    let (mut marker, mut budget_spent) = (start(), settings.pattern != Pattern::Adaptive);
    for (count, &leaf) in order.iter().enumerate() {
        marker.mark(leaf as usize);
        if marker.faces > settings.max_faces {
            (fallback, budget_spent) = (Some(count), true);
            break;
        }
        if marker.square <= aim {
            fallback = None;
            break;
        }
    }
    if let Some(count) = fallback.filter(|&count| count < order.len()) {
        marker = start();
        order[..count].iter().for_each(|&leaf| marker.mark(leaf as usize));
    }
    let promised = match settings.measure {
        Measure::MeanSquare => marker.square / indicator.area,
        Measure::L2 => marker.square.max(0.0).sqrt(),
        Measure::Distance => tolerance.max(error / 2.0),
    };
    Marks { split: marker.split, faces: marker.faces, promised, budget_spent }
}

/// The leaves whose error is above `least`, by falling error.
fn worst_first(errors: &[f64], least: f64) -> Vec<u32> {
    // The bits of a positive number sort as it does, and their upper half is precise enough.
    let key = |leaf: usize| (errors[leaf] > least).then(|| !errors[leaf].to_bits() >> 32 << 32 | leaf as u64);
    let mut keys = select(errors.len(), key);
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}
