//! The paper's experiments, each as tables, charts and verdicts on its claims.
//!
//! The paper's meshes are not published. Ours have the same vertex counts and are near-equilateral, and are not
//! fitted to its numbers. The `paper` method gets its best γ from the exact answer, as in the paper; `fem` never
//! sees that answer.

mod curvature;
mod effectivity;
mod gamma;
mod interpolation;
mod normals;
mod published;
mod refinement;
mod search;
mod specimen;
mod stage;
mod table;

use std::fmt;

use crate::choice::choice;
use crate::picture::plot::Chart;
pub(crate) use specimen::Tori;
use table::Table;

choice! {
    /// An experiment.
    pub enum Study {
        /// Errors and rates of the normals of ten methods.
        Normals = "normals",
        /// Errors and rates of the mean curvature.
        Curvature = "curvature",
        /// The best stabilisation factors, and the error against them.
        Gamma = "gamma",
        /// Uniform and local refinement with PN triangles.
        Refinement = "refinement",
        /// The error indicator against the true error.
        Effectivity = "effectivity",
        /// Cubic curves in the plane, from local and from projected normals.
        Interpolation = "interpolation",
        /// All of these.
        All = "all",
    }
}

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

type Experiment = fn(&Tori) -> Outcome<Findings>;

/// What an experiment found. It prints as Markdown.
pub(crate) struct Findings {
    /// The first has the experiment's name.
    pub(crate) tables: Vec<Table>,
    pub(crate) charts: Vec<Chart>,
    claims: Vec<Claim>,
}

/// Something that the paper says, and what our figures say of it.
struct Claim {
    statement: &'static str,
    holds: bool,
    evidence: String,
}

impl Study {
    /// Runs the experiments one by one, as the iterator is advanced.
    pub(crate) fn run(self, tori: &Tori) -> impl Iterator<Item = Outcome<Findings>> {
        let experiments: [(Self, Experiment); _] = [
            (Self::Normals, normals::run),
            (Self::Curvature, curvature::run),
            (Self::Gamma, gamma::run),
            (Self::Refinement, refinement::run),
            (Self::Effectivity, effectivity::run),
            (Self::Interpolation, |_| interpolation::run()),
        ];
        experiments.into_iter().filter(move |&(study, _)| self == study || self == Self::All).map(|(_, run)| run(tori))
    }
}

impl Findings {
    pub(crate) fn name(&self) -> &'static str {
        self.tables[0].name
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables.iter().try_for_each(|table| writeln!(f, "{table}"))?;
        writeln!(f, "### The paper's claims on {}\n", self.name())?;
        for Claim { statement, holds, evidence } in &self.claims {
            writeln!(f, "- **{}:** {statement} ({evidence}).", if *holds { "Confirmed" } else { "Not confirmed" })?;
        }
        writeln!(f)
    }
}

/// The order of convergence between two mesh sizes, each with its error.
fn rate((coarse, coarse_error): (f64, f64), (fine, fine_error): (f64, f64)) -> f64 {
    (fine_error / coarse_error).ln() / (fine / coarse).ln()
}

/// The order of convergence into point `index` of a curve of errors. The first point has none.
fn rate_at(curve: &[(f64, f64)], index: usize) -> f64 {
    index.checked_sub(1).map_or(f64::NAN, |before| rate(curve[before], curve[index]))
}

/// The order of convergence from the coarsest mesh to the finest.
fn overall_rate(curve: &[(f64, f64)]) -> f64 {
    rate(curve[0], curve[curve.len() - 1])
}

/// The least and the greatest value.
fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}
