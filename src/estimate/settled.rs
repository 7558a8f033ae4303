//! Where jets are so sure of the surface that no system need be solved.

use super::blend::INFLATION;
use super::excerpt::Excerpt;
use super::jet::{Jets, Osculant, Record};
use crate::Vec3;
use crate::geometry::Bounds;
use crate::parallel::{select, tabulate};
use crate::percentiles::median;
use crate::surface::Surface;

/// A node is settled if its jet puts the relative error of H under this, for each radian that the surface turns across
/// the jet. The projection's own error on irregular meshes is about a third of that.
const TOLERANCE: f64 = 0.016;

/// What a cubic makes of a circle's quartic term, for each squared radian of turn.
const CUBIC_BIAS: f64 = 0.35;

/// This many nodes show whether it pays to fit the others first.
const PROBES: usize = 400;

/// It does if this share of them is settled.
const NEARLY_ALL: f64 = 0.9;

/// Two fits agree if they differ by under this many standard deviations.
const AGREEMENT: f64 = 2.2;

/// Rings around the unsettled nodes that are solved with them, since an excerpt's rim lacks neighbours.
const MARGIN: usize = 8;

/// An excerpt with more than this share of the nodes saves little. Nor are the flat treads of a staircase settled.
const LARGEST_EXCERPT: f64 = 1.0 / 3.0;

/// The jets of a surface that is settled nearly everywhere.
pub struct Settled<T> {
    records: Vec<(T, bool)>,
    /// The unsettled nodes are its core.
    pub rest: Option<Excerpt>,
}

impl<T: Record + Sync> Settled<T> {
    pub fn find(surface: &Surface, rough: &[Vec3], read: impl Fn(&Osculant) -> T + Sync) -> Option<Self> {
        if surface.known_smoothing.is_some() {
            return None;
        }
        let (jets, test) = probe(surface, rough)?;
        let records = jets.everywhere(|jet| (read(jet), test.is_passed_by(jet)));
        let unsettled = select(records.len(), |node| (!records[node].1).then_some(node as u32));
        let most = (LARGEST_EXCERPT * records.len() as f64) as usize;
        let rest = if unsettled.is_empty() { None } else { Some(Excerpt::around(surface, unsettled, MARGIN, most)?) };
        Some(Self { records, rest })
    }

    /// A value from each node's jet.
    pub fn field<U: Send>(&self, value: impl Fn(&T) -> U + Sync) -> Vec<U> {
        tabulate(self.records.len(), |node| value(&self.records[node].0))
    }
}

/// Whether a jet is likely to beat the projection.
#[derive(Clone, Copy)]
struct Test {
    /// Flatter places are held to this curvedness.
    typical: f64,
    /// How many times its own estimate a jet's variance may be.
    inflation: f64,
    /// The relative error of H that no residual shows, for each squared radian of turn.
    bias: f64,
}

impl Test {
    fn variance(self, jet: &Osculant) -> f64 {
        self.inflation * jet.worst_noise * jet.gains.y
    }

    fn is_passed_by(self, jet: &Osculant) -> bool {
        let square = jet.squared_curvedness().max(self.typical * self.typical);
        let squared_turn = square * jet.spread;
        self.variance(jet) / square + (self.bias * squared_turn).powi(2) < TOLERANCE * TOLERANCE * squared_turn
    }
}

/// The jets that settle nearly all of a sample, if any do. Broad ones are taken if the others see no more than they.
fn probe<'a>(surface: &'a Surface, rough: &'a [Vec3]) -> Option<(Jets<'a>, Test)> {
    let jets = Jets::adaptive(surface, rough);
    let probes = jets.probes(PROBES);
    let [sharp, broad] = [jets, jets.broad()].map(|jets| jets.at(&probes, |&jet| jet));
    // A plane is held to the curvature of a sphere as large as the mesh.
    let least = Bounds::of(&surface.positions).extent().recip();
    let typical = median(broad.iter().map(Osculant::squared_curvedness).collect()).sqrt().max(least);
    let [of_sharp, of_broad] =
        [(INFLATION, 0.0), (1.0, CUBIC_BIAS)].map(|(inflation, bias)| Test { typical, inflation, bias });
    let nearly_all = |passes: &dyn Fn(usize) -> bool| {
        (0..probes.len()).filter(|&k| passes(k)).count() as f64 >= NEARLY_ALL * probes.len() as f64
    };
    let agree = |k: usize| (broad[k].mean() - sharp[k].mean()).abs() <= AGREEMENT * of_sharp.variance(&sharp[k]).sqrt();
    if nearly_all(&|k| of_broad.is_passed_by(&broad[k]) && agree(k)) {
        Some((jets.broad(), of_broad))
    } else {
        nearly_all(&|k| of_sharp.is_passed_by(&sharp[k])).then_some((jets, of_sharp))
    }
}
