//! How near each method's vertex normals come to the exact ones.

use super::specimen::{SQUASHES, Specimen};
use super::table::{COMPUTED, Digits, PUBLISHED, Table};
use super::{Claim, Findings, Outcome, Tori, overall_rate, published, rate_at, span};
use crate::estimate::{NormalsMethod, Weighting};
use crate::picture::plot::{Axis, Chart, Series, Stroke};

/// In the order of the paper's columns, and then ours.
const METHODS: [&str; 10] = ["l2", "paper", "mwe", "mwa", "mwaat", "mwelr", "mwrelr", "mwselr", "dllb", "fem"];
const L2: usize = 0;
const STABILISED: usize = 1;
const MWA: usize = 3;
const WEIGHTED_MEANS: std::ops::Range<usize> = 2..8;
const FEM: usize = 9;

/// For each method, the mesh sizes with their errors.
type Curves = [Vec<(f64, f64)>; METHODS.len()];

pub(super) fn run(tori: &Tori) -> Outcome<Findings> {
    let curves = [measure(tori.series(0))?, measure(tori.series(1))?];
    Ok(Findings {
        tables: tables(&curves),
        charts: (0..2).map(|torus| chart(torus, &curves[torus])).collect(),
        claims: claims(&curves),
    })
}

fn methods(gamma: f64) -> impl Iterator<Item = NormalsMethod> {
    use Weighting::*;
    let means = [Equal, Angle, Area, OverEdges, OverRootEdges, SineOverEdges].map(NormalsMethod::Mean);
    [NormalsMethod::Paper { gamma: 0.0 }, NormalsMethod::Paper { gamma }]
        .into_iter()
        .chain(means)
        .chain([NormalsMethod::Dllb, NormalsMethod::default()])
}

fn measure(series: &[Specimen]) -> Outcome<Curves> {
    let mut curves = Curves::default();
    for specimen in series {
        for (curve, method) in curves.iter_mut().zip(methods(specimen.best_gamma_n()?.gamma)) {
            curve.push((specimen.size(), specimen.normal_error(method)?));
        }
    }
    Ok(curves)
}

/// The share of MWA's error that a method removes.
fn gain(curves: &Curves, method: usize, size: usize) -> f64 {
    1.0 - curves[method][size].1 / curves[MWA][size].1
}

fn tables(tori: &[Curves; 2]) -> Vec<Table> {
    let table = |name, title| Table::new(name, title).columns(Digits::Whole, &["a"]).columns(Digits::Fine, &["h"]);
    let mut errors = table("normals", "Error of the normals").columns(Digits::Fine, &METHODS);
    let mut rates = table("normals-rates", "Order of convergence of the normals").columns(Digits::Two, &METHODS);
    let mut gains = table("normals-gains", "Share of MWA's error that is removed")
        .columns(Digits::Two, &[L2, STABILISED, FEM].map(|method| METHODS[method]));
    for (torus, curves) in tori.iter().enumerate() {
        for (size, &(h, _)) in curves[0].iter().enumerate() {
            let (ours, theirs) = ([SQUASHES[torus], h], [SQUASHES[torus], published::SIZES[torus][size]]);
            errors.push(COMPUTED, &[&ours, &curves.each_ref().map(|curve| curve[size].1)]);
            errors.push(PUBLISHED, &[&theirs, &published::NORMAL_ERRORS[torus][size]]);
            gains.push(COMPUTED, &[&ours, &[L2, STABILISED, FEM].map(|method| gain(curves, method, size))]);
            gains.push(PUBLISHED, &[&theirs, &published::GAINS_OVER_MWA[torus][size]]);
            if size > 0 {
                rates.push(COMPUTED, &[&ours, &curves.each_ref().map(|curve| rate_at(curve, size))]);
                rates.push(PUBLISHED, &[&theirs, &published::NORMAL_RATES[torus][size - 1]]);
            }
        }
    }
    vec![errors, rates, gains]
}

fn chart(torus: usize, curves: &Curves) -> Chart {
    let computed = |method: usize| Series::new(METHODS[method], method, Stroke::Marked, curves[method].clone());
    let theirs = published::SIZES[torus].into_iter().zip(published::NORMAL_ERRORS[torus].map(|row| row[STABILISED]));
    let theirs = Series::new("paper, published", STABILISED, Stroke::Dashed, theirs.take(curves[0].len()));
    Chart {
        title: format!("Normals, a = {}", SQUASHES[torus]),
        x: Axis::Logarithmic("mesh size h"),
        y: Axis::Logarithmic("error"),
        series: (0..METHODS.len()).map(computed).chain([theirs]).collect(),
    }
}

fn claims(tori: &[Curves; 2]) -> Vec<Claim> {
    let meshes = || tori.iter().flat_map(|curves| (0..curves[0].len()).map(move |size| (curves, size)));
    let over_best_mean =
        |method: usize| {
            span(meshes().map(|(curves, size)| {
                curves[method][size].1 / span(WEIGHTED_MEANS.map(|mean| curves[mean][size].1))[0]
            }))
        };
    let [round, squashed] = tori.each_ref().map(|curves| overall_rate(&curves[STABILISED]));
    let ([least, most], [_, mwa]) = (over_best_mean(STABILISED), over_best_mean(MWA));
    let [low, high] = span(meshes().map(|(curves, size)| 100.0 * gain(curves, STABILISED, size)));
    vec![
        Claim {
            statement: "stabilised normals converge at about second order",
            holds: round.min(squashed) >= 1.6,
            evidence: format!("order {round:.2} for a = 1 and {squashed:.2} for a = 4"),
        },
        Claim {
            statement: "they beat all six weighted means on every mesh",
            holds: most < 1.0,
            evidence: format!("{least:.2} to {most:.2} of the best mean's error"),
        },
        Claim {
            statement: "they remove about 29 % to 88 % of MWA's error",
            holds: (low - 29.0).abs().max((high - 88.0).abs()) <= 10.0,
            evidence: format!("{low:.0} % to {high:.0} %"),
        },
        Claim {
            statement: "MWA is the best of the weighted means, or as good as the best",
            holds: mwa < 1.05,
            evidence: format!("at most {mwa:.2} times the best one's error"),
        },
    ]
}
