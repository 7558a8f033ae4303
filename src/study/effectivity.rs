//! Whether the indicator is the true error of the face normals, under local refinement onto the exact surface.

use super::stage::{self, Stage};
use super::table::{COMPUTED, Digits, PUBLISHED, Table};
use super::{Claim, Findings, Outcome, Tori, overall_rate, published, span};
use crate::estimate::NormalsMethod;
use crate::picture::plot::{Axis, Chart, Series, Stroke};

/// The effectivity falls as γ grows, and the paper does not say which it used. So beside the best γ for the coarse
/// mesh, this one is run, which the paper gives as the best for a finer mesh of the same torus.
const LARGER_GAMMA: f64 = 0.003;

pub(super) fn run(tori: &Tori) -> Outcome<Findings> {
    let steps = if tori.is_quick() { 4 } else { published::EFFECTIVITY.len() };
    let refine = |method| stage::local(tori, method, true, published::EFFECTIVITY[..steps].iter().map(|row| row[0]));
    let runs = [
        ("paper", refine(stage::stabilised(tori)?)?),
        ("paper_0.003", refine(NormalsMethod::Paper { gamma: LARGER_GAMMA })?),
        ("fem", refine(NormalsMethod::default())?),
    ];

    let mut table = Table::new("effectivity", "Local refinement onto the exact surface")
        .columns(Digits::Whole, &["faces"])
        .columns(Digits::Fine, &["phi", "indicator", "effectivity", "distance"]);
    for &(method, ref stages) in &runs {
        for (step, stage) in stages.iter().enumerate() {
            let figures = [stage.faces, stage.phi, stage.indicator, effectivity(stage), stage.distance];
            table.push_for(method, COMPUTED, &[&figures]);
            if method == "paper" {
                table.push_for(method, PUBLISHED, &[&published::EFFECTIVITY[step]]);
            }
        }
    }

    let chart = |title: &str, y, figure: fn(&Stage) -> f64, column: usize| {
        let ours = runs.iter().enumerate().map(|(color, (method, stages))| {
            Series::new(*method, color, Stroke::Marked, stages.iter().map(|stage| (stage.faces, figure(stage))))
        });
        let theirs = published::EFFECTIVITY[..steps].iter().map(|row| (row[0], row[column]));
        let series = ours.chain([Series::new("paper, published", 0, Stroke::Dashed, theirs)]).collect();
        Chart { title: title.to_owned(), x: Axis::Logarithmic("faces"), y, series }
    };
    let charts = vec![
        chart("Effectivity", Axis::Linear("true error / indicator"), effectivity, 3),
        chart("Geometric error ‖φ‖", Axis::Logarithmic("L2 norm"), |stage| stage.phi, 1),
    ];
    Ok(Findings { tables: vec![table], charts, claims: claims(&runs[0].1, &runs[1].1) })
}

fn effectivity(stage: &Stage) -> f64 {
    stage.true_error / stage.indicator
}

fn claims(stages: &[Stage], with_larger_gamma: &[Stage]) -> Vec<Claim> {
    let near_one = |statement, stages: &[Stage]| {
        let [low, high] = span(stages.iter().map(effectivity));
        Claim { statement, holds: low > 0.98 && high < 1.02, evidence: format!("{low:.4} to {high:.4}") }
    };
    let order = overall_rate(&stages.iter().map(|stage| (stage.faces.powf(-0.5), stage.phi)).collect::<Vec<_>>());
    vec![
        near_one("the effectivity is within 2 % of 1 at every size, with the coarse mesh's best γ", stages),
        near_one("the same, with γ = 0.003", with_larger_gamma),
        Claim {
            statement: "with projection, the geometric error keeps falling",
            holds: order > 1.3,
            evidence: format!("order {order:.2} in 1 / √faces"),
        },
    ]
}
