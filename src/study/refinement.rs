//! Uniform and local refinement with PN triangles, which know nothing of the exact surface.

use super::stage::{self, Stage};
use super::table::{COMPUTED, Digits, PUBLISHED, Table};
use super::{Claim, Findings, Outcome, Tori, published, span};
use crate::estimate::{NormalsMethod, Weighting};
use crate::picture::plot::{Axis, Chart, Series, Stroke};

/// The normals that shape the curves and mark the faces.
const METHODS: [&str; 3] = ["paper", "mwa", "fem"];

/// The stages for each method.
type Runs = Vec<Vec<Stage>>;

pub(super) fn run(tori: &Tori) -> Outcome<Findings> {
    let steps = if tori.is_quick() { 2 } else { 4 };
    let (mut uniform, mut local) = (Runs::new(), Runs::new());
    let methods = [stage::stabilised(tori)?, NormalsMethod::Mean(Weighting::Angle), NormalsMethod::default()];
    for (index, method) in methods.into_iter().enumerate() {
        let stages = stage::uniform(tori, method, steps)?;
        // `fem` gets the face counts of the stabilised normals.
        let faces = published::LOCAL_REFINEMENT[index % 2][..=steps].iter().map(|row| row[0]);
        local.push([vec![stages[0]], stage::local(tori, method, false, faces)?].concat());
        uniform.push(stages);
    }
    Ok(Findings {
        tables: vec![
            table(Table::new("refinement", "Uniform refinement"), &uniform, &published::UNIFORM_REFINEMENT),
            table(Table::new("refinement-local", "Local refinement"), &local, &published::LOCAL_REFINEMENT),
        ],
        charts: vec![
            chart("Geometric error ‖φ‖", |stage| stage.phi, &uniform, &local),
            chart("Indicator", |stage| stage.indicator, &uniform, &local),
        ],
        claims: claims(&uniform, &local),
    })
}

fn table<const STEPS: usize>(table: Table, runs: &Runs, theirs: &[[[f64; 3]; STEPS]; 2]) -> Table {
    let mut table = table.columns(Digits::Whole, &["faces"]).columns(Digits::Fine, &["phi", "indicator", "distance"]);
    for (method, stages) in runs.iter().enumerate() {
        for (step, stage) in stages.iter().enumerate() {
            table.push_for(METHODS[method], COMPUTED, &[&[stage.faces, stage.phi, stage.indicator, stage.distance]]);
            if let Some(theirs) = theirs.get(method) {
                let coarse = [stage.faces, published::COARSE_GEOMETRIC_ERROR, f64::NAN];
                table.push_for(METHODS[method], PUBLISHED, &[step.checked_sub(1).map_or(&coarse, |row| &theirs[row])]);
            }
        }
    }
    table
}

fn chart(title: &str, error: fn(&Stage) -> f64, uniform: &Runs, local: &Runs) -> Chart {
    let mut series = Vec::new();
    for (scheme, runs, stroke) in [("local", local, Stroke::Marked), ("uniform", uniform, Stroke::Dashed)] {
        for (method, stages) in runs.iter().enumerate() {
            let points = stages.iter().map(|stage| (stage.faces, error(stage)));
            series.push(Series::new(format!("{}, {scheme}", METHODS[method]), method, stroke, points));
        }
    }
    Chart { title: title.to_owned(), x: Axis::Logarithmic("faces"), y: Axis::Logarithmic("L2 norm"), series }
}

fn claims(uniform: &Runs, local: &Runs) -> Vec<Claim> {
    let last = |stages: &[Stage]| stages[stages.len() - 1];
    // The squared indicator falls as 1 / faces, so their product compares meshes of different sizes.
    let cost = |stage: Stage| stage.faces * stage.indicator.powi(2);
    let share = cost(last(&local[0])) / cost(last(&uniform[0]));
    let [least, most] = span([uniform, local].map(|runs| last(&runs[0]).phi / last(&runs[1]).phi));
    let fall = last(&uniform[0]).phi / uniform[0][uniform[0].len() - 2].phi;
    vec![
        Claim {
            statement: "local refinement needs fewer faces than uniform refinement for the same indicator",
            holds: share < 1.0,
            evidence: format!("{share:.2} times as many"),
        },
        Claim {
            statement: "stabilised normals lead nearer to the true surface than MWA's",
            holds: most < 1.0,
            evidence: format!("{least:.2} to {most:.2} of the geometric error"),
        },
        Claim {
            statement: "the geometric error levels off, since new vertices are not on the true surface",
            holds: fall > 0.5,
            evidence: format!("the last uniform step leaves {fall:.2} of it, where projection would leave a quarter"),
        },
    ]
}
