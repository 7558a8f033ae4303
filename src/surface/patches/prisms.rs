//! Tells a coarse cylinder from a prism that was designed as one.
//!
//! An exporter keeps to one limit on the turn of a chord and to one on its gap. A coarse patch that is far beyond what
//! the fine ones show of both was designed with flats.

use super::borders::Verdicts;
use super::evidence::{Evidence, FINE, OUTLIER, steepest_step};
use super::facets::Facets;
use super::search::Candidate;
use crate::doubt::{Doubt, Topic};
use crate::message::setting;
use crate::words::counted;

/// A prism whose sides turn by more degrees is round only with a doubt.
const DOUBTFUL: f64 = 40.5;

#[derive(Default)]
pub struct Prisms {
    is_automatic: bool,
    /// The turn and the gap of the coarsest chords among the arcs that are fine.
    pub limits: Option<[f64; 2]>,
    /// The turn of each prism that was left as flats.
    flats: Vec<f64>,
    /// The least turn among the octagons that were taken as round, for lack of finer arcs.
    octagons: Option<f64>,
}

impl Prisms {
    pub fn new(is_automatic: bool) -> Self {
        Self { is_automatic, ..Self::default() }
    }

    /// Returns the patches that are round, and accepts the sides of the others as planes.
    pub fn sift(&mut self, facets: &Facets, mut patches: Vec<Candidate>, verdicts: &mut Verdicts) -> Vec<Candidate> {
        let coarseness = |own: &Candidate| own.patch.coarseness(|facet| facets.area(facet));
        let fair = || patches.iter().filter(|own| own.evidence >= Evidence::Fair);
        let fine = fair().map(coarseness).filter(|&[turn, _]| turn <= FINE).chain(self.limits);
        self.limits = fine.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        if !self.is_automatic {
            return patches;
        }
        let Some([most_turn, most_gap]) = self.limits else {
            let turns = fair().filter(|own| own.patch.primitive.is_ruled()).map(|prism| coarseness(prism)[0]);
            self.octagons = turns.filter(|turn| turn.to_degrees() > DOUBTFUL).chain(self.octagons).reduce(f64::min);
            return patches;
        };
        patches.retain(|own| {
            let [turn, gap] = coarseness(own);
            let is_ruled = own.patch.primitive.is_ruled();
            let is_prism = (is_ruled || own.evidence < Evidence::Proof)
                && turn > steepest_step(most_turn)
                && gap > OUTLIER * OUTLIER * most_gap;
            if is_prism && own.evidence >= Evidence::Fair && is_ruled {
                self.flats.push(turn);
                own.patch.chords.iter().for_each(|chord| verdicts.accept(&[chord.facet], facets.plane(chord.facet)));
            }
            !is_prism
        });
        patches
    }

    pub fn doubt(&self) -> Option<Doubt> {
        let (taken, unless, degrees) = if let Some(turn) = self.octagons.map(f64::to_degrees) {
            let taken = format!("took prisms whose sides turn by {turn:.0}° for round faces");
            (taken, "they are meant to be flat", DOUBTFUL.floor())
        } else {
            let steepest = self.flats.iter().copied().reduce(f64::max)?.to_degrees();
            let prisms = counted(self.flats.len(), "prism");
            let taken = format!("kept the flats of {prisms} much coarser than the other arcs");
            (taken, "they stand for round faces", steepest.round() + 1.0)
        };
        Some(Doubt::new(Topic::Patches, taken, unless, setting("patches").to(degrees)))
    }
}
