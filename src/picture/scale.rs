//! From values to colours, over a range that outliers do not spoil.

use super::ticks;
use crate::Vec3;
use crate::choice::Choice;
use crate::percentiles::Percentiles;
use crate::primitive::PatchKind;

/// What sort of colour scale suits a field.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// Blue below zero and red above.
    Signed,
    /// Dark to bright.
    Linear,
    /// Dark to bright, over several powers of ten.
    Logarithmic,
    /// A hue for each kind of patch, and a shade for each patch: see [`patch_value`].
    Patches,
}

/// The colour of each kind of patch, from Okabe and Ito's palette, which the colour-blind can tell apart.
const HUES: [[u8; 3]; 6] =
    [[196, 202, 210], [86, 180, 233], [230, 159, 0], [204, 121, 167], [0, 158, 115], [213, 94, 0]];

/// The place of a patch's kind among the kinds, and a fraction that differs between patches with near numbers.
pub(crate) fn patch_value(kind: PatchKind, patch: u32) -> f64 {
    let place = PatchKind::ALL.iter().position(|&other| other == kind).unwrap_or(0);
    place as f64 + 0.1 + 0.8 * (f64::from(patch) * 0.618).fract()
}

/// The colour of a value that is not finite.
pub(super) const UNDEFINED: [u8; 3] = [140, 140, 140];
/// The colour of a surface that shows no field.
pub(super) const PLAIN: [u8; 3] = [214, 206, 194];

/// The share of the area that may lie beyond each end of the default range.
const OUTLIERS: f64 = 0.02;
/// Enough values to place a percentile well within the rounding of the range.
const SAMPLE_SIZE: usize = 100_000;
/// The widest default range of a logarithmic scale.
const MAX_RATIO: f64 = 1e4;

/// A colour map with its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub(super) kind: Kind,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Scale {
    /// The scale for values with their areas: over `range` if there is one, otherwise over all but their outliers.
    pub(super) fn new(kind: Kind, sample: &[(f64, f64)], negligible: f64, range: Option<[f64; 2]>) -> Self {
        let [low, high] = range.unwrap_or_else(|| robust_range(kind, sample, negligible));
        let suits = match kind {
            Kind::Signed => low < 0.0 && high > 0.0,
            Kind::Linear | Kind::Patches => true,
            Kind::Logarithmic => low > 0.0,
        };
        Self { kind: if suits { kind } else { Kind::Linear }, low, high }
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// Where a value lies on the colour bar: 0 at its low end and 1 at its high end.
    pub(super) fn position(&self, value: f64) -> f64 {
        match self.kind {
            Kind::Logarithmic => (value.max(f64::MIN_POSITIVE) / self.low).ln() / (self.high / self.low).ln(),
            _ => (value - self.low) / (self.high - self.low),
        }
    }

    pub(crate) fn color(&self, value: f64) -> [u8; 3] {
        if value.is_finite() { self.color_at(self.position(value)) } else { UNDEFINED }
    }

    /// The colour at a position on the bar. Zero keeps the middle colour even if the range is lopsided.
    pub(super) fn color_at(&self, position: f64) -> [u8; 3] {
        let position = position.clamp(0.0, 1.0);
        if self.kind == Kind::Patches {
            let value = (position * HUES.len() as f64).min(HUES.len() as f64 - 0.01);
            return HUES[value as usize].map(|part| (f64::from(part) * (0.8 + 0.25 * value.fract())) as u8);
        }
        // The maps' very ends are too dark to show any shading.
        if self.kind != Kind::Signed {
            return colorous::VIRIDIS.eval_continuous(0.12 + 0.88 * position).as_array();
        }
        let signed = (self.low + position * (self.high - self.low)) / self.high.max(-self.low);
        colorous::RED_BLUE.eval_continuous(0.5 - 0.45 * signed).as_array()
    }

    pub(super) fn ticks(&self) -> Vec<f64> {
        match self.kind {
            Kind::Logarithmic => ticks::logarithmic(self.low, self.high),
            Kind::Patches => (0..HUES.len()).map(|place| place as f64 + 0.5).collect(),
            _ => ticks::linear(self.low, self.high),
        }
    }

    pub(super) fn label(&self, tick: f64) -> String {
        let kind = PatchKind::ALL.get(tick as usize).filter(|_| self.kind == Kind::Patches);
        kind.map_or_else(|| ticks::label(tick), |kind| kind.name().to_owned())
    }
}

/// The usual colours of a normal map.
pub(crate) fn normal_color(normal: Vec3) -> [u8; 3] {
    if normal.sum().is_finite() { normal.map(|part| (128.0 + 127.5 * part) as u8).into() } else { UNDEFINED }
}

/// The finite values with their weights, thinned at random to about `SAMPLE_SIZE`. The total weight is kept.
pub(super) fn weighted_sample(values: &[f64], weights: &[f64]) -> Vec<(f64, f64)> {
    let share = (SAMPLE_SIZE as f64 / values.len() as f64).min(1.0);
    let mut random = fastrand::Rng::with_seed(0);
    let pairs = values.iter().zip(weights).map(|(&value, &weight)| (value, weight / share));
    pairs.filter(|&(value, weight)| value.is_finite() && weight > 0.0 && random.f64() < share).collect()
}

fn robust_range(kind: Kind, sample: &[(f64, f64)], negligible: f64) -> [f64; 2] {
    // Flat regions say nothing about the range, and on a CAD part they are most of the area.
    let significant = sample.iter().copied().filter(|(value, _)| value.abs() > negligible);
    match kind {
        Kind::Patches => [0.0, HUES.len() as f64],
        Kind::Signed => {
            let magnitudes = significant.map(|(value, weight)| (value.abs(), weight));
            let reach = percentiles(magnitudes, 2.0 * OUTLIERS).map_or(1.0, |[_, high]| high);
            ticks::rounded_outward(-reach, reach)
        }
        Kind::Linear => match percentiles(significant, OUTLIERS) {
            None => [0.0, 1.0],
            // A field that is nearly constant should look it.
            Some([low, high]) if low > 0.0 && (low < high / 4.0 || low > 0.99 * high) => {
                ticks::rounded_outward(0.0, high)
            }
            Some([low, high]) if high < 0.0 && high < 0.99 * low => ticks::rounded_outward(low, 0.0),
            Some([low, high]) => {
                let has_zeros = sample.iter().any(|(value, _)| value.abs() <= negligible);
                ticks::rounded_outward(if has_zeros { low.min(0.0) } else { low }, high)
            }
        },
        Kind::Logarithmic => match percentiles(significant.filter(|&(value, _)| value > 0.0), OUTLIERS) {
            None => [0.1, 1.0],
            Some([low, high]) => ticks::rounded_outward_logarithmically(low.clamp(high / MAX_RATIO, high / 2.0), high),
        },
    }
}

/// The values below and above which `tail` of the total weight lies.
fn percentiles(sample: impl Iterator<Item = (f64, f64)>, tail: f64) -> Option<[f64; 2]> {
    Percentiles::new(sample).map(|sorted| [sorted.at(tail), sorted.at(1.0 - tail)])
}
