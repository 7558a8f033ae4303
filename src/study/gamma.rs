//! How the errors depend on the stabilisation factors, and which factors are best.

use super::search::{self, Search};
use super::specimen::{SQUASHES, Specimen};
use super::table::{COMPUTED, Digits, PUBLISHED, Table};
use super::{Claim, Findings, Outcome, Tori, published, rate_at};
use crate::estimate::{CurvatureMethod, NormalsMethod};
use crate::picture::plot::{Axis, Chart, Series, Stroke};

/// The curves get these points beside those of the search, which crowd around the minimum.
const WIDE_GAMMAS: [f64; 5] = [1e-4, 1e-3, 1e-2, 1e-1, 1.0];

/// One quantity on one mesh.
struct Sweep {
    size: f64,
    search: Search,
    /// The error with `fem`, which has no γ.
    untuned: f64,
}

pub(super) fn run(tori: &Tori) -> Outcome<Findings> {
    let of_normals = |torus| tori.series(torus).iter().map(sweep_normals).collect::<Outcome<Vec<_>>>();
    let normals = [of_normals(0)?, of_normals(1)?];
    let curvature = tori.series(0).iter().take(published::BEST_GAMMA_H.len()).map(sweep_curvature);
    let curvature = curvature.collect::<Outcome<Vec<_>>>()?;
    let sweeps = [normals[0].as_slice(), &normals[1], &curvature];
    let titles = ["Normals, a = 1", "Normals, a = 4", "Mean curvature, a = 1"];
    Ok(Findings {
        tables: vec![normals_table(&normals), curvature_table(&curvature)],
        charts: titles.into_iter().zip(sweeps).map(chart).collect(),
        claims: claims(sweeps),
    })
}

fn sweep_normals(specimen: &Specimen) -> Outcome<Sweep> {
    let mut search = specimen.best_gamma_n()?.clone();
    search.also_try(&WIDE_GAMMAS, |gamma| specimen.normal_error(NormalsMethod::Paper { gamma }))?;
    Ok(Sweep { size: specimen.size(), search, untuned: specimen.normal_error(NormalsMethod::default())? })
}

fn sweep_curvature(specimen: &Specimen) -> Outcome<Sweep> {
    let error_at =
        |gamma| -> Outcome<f64> { Ok(specimen.mean_curvature_error(&specimen.stabilised_curvatures(gamma)?.mean)) };
    let mut search = search::best_gamma(error_at)?;
    search.also_try(&WIDE_GAMMAS, error_at)?;
    let untuned = specimen.mean_curvature_error(&specimen.curvatures(CurvatureMethod::default())?.mean);
    Ok(Sweep { size: specimen.size(), search, untuned })
}

impl Sweep {
    fn removed(&self) -> f64 {
        self.search.unstabilised_error() - self.search.error
    }

    fn share_removed(&self) -> f64 {
        self.removed() / self.search.unstabilised_error()
    }

    /// What the choice γ = 1 adds to the least error.
    fn rise(&self) -> f64 {
        self.search.tried.last().map_or(f64::NAN, |&(_, error)| error - self.search.error)
    }
}

fn normals_table(tori: &[Vec<Sweep>; 2]) -> Table {
    let mut table = Table::new("gamma", "The best γ for the normals")
        .columns(Digits::Whole, &["a"])
        .columns(Digits::Fine, &["h", "gamma", "removed", "share_removed", "error", "fem_error"]);
    for (torus, sweeps) in tori.iter().enumerate() {
        for (size, sweep) in sweeps.iter().enumerate() {
            let Search { gamma, error, .. } = sweep.search;
            let (a, theirs) = (SQUASHES[torus], published::NORMAL_ERRORS[torus][size][1]);
            table.push(
                COMPUTED,
                &[&[a, sweep.size, gamma, sweep.removed(), sweep.share_removed(), error, sweep.untuned]],
            );
            table.push(
                PUBLISHED,
                &[&[a, published::SIZES[torus][size]], &published::BEST_GAMMA_N[torus][size], &[theirs]],
            );
        }
    }
    table
}

fn curvature_table(sweeps: &[Sweep]) -> Table {
    let mut table = Table::new("gamma-curvature", "The best γ for the mean curvature")
        .columns(Digits::Fine, &["h", "gamma", "error", "removed"])
        .columns(Digits::Two, &["removed_over_error", "rate"])
        .columns(Digits::Fine, &["fem_error"]);
    let errors: Vec<_> = sweeps.iter().map(|sweep| (sweep.size, sweep.search.error)).collect();
    for (size, sweep) in sweeps.iter().enumerate() {
        let (Search { gamma, error, .. }, removed) = (&sweep.search, sweep.removed());
        table.push(
            COMPUTED,
            &[&[sweep.size, *gamma, *error, removed, removed / error, rate_at(&errors, size), sweep.untuned]],
        );
        table.push(PUBLISHED, &[&[published::SIZES[0][size]], &published::BEST_GAMMA_H[size]]);
    }
    table
}

fn chart((title, sweeps): (&str, &[Sweep])) -> Chart {
    let curve = |(index, sweep): (usize, &Sweep)| {
        let shown = sweep.search.tried.iter().copied().filter(|&(gamma, _)| gamma >= WIDE_GAMMAS[0]);
        let best = Some((sweep.search.gamma, sweep.search.error)).filter(|&(gamma, _)| gamma >= WIDE_GAMMAS[0]);
        [
            Series::new(format!("h = {:.4}", sweep.size), index, Stroke::Smooth, shown),
            Series::new("", index, Stroke::Dots, best),
        ]
    };
    Chart {
        title: title.to_owned(),
        x: Axis::Logarithmic("γ"),
        y: Axis::Logarithmic("error"),
        series: sweeps.iter().enumerate().flat_map(curve).collect(),
    }
}

fn claims(all: [&[Sweep]; 3]) -> Vec<Claim> {
    // Compares the coarsest mesh with the finest, for each quantity.
    let trend = |statement, figure: fn(&Sweep) -> f64, rises: bool| {
        let ends = all.map(|sweeps| [figure(&sweeps[0]), figure(&sweeps[sweeps.len() - 1])]);
        let [round, squashed, curvature] = ends.map(|[first, last]| format!("{first:.4} to {last:.4}"));
        Claim {
            statement,
            holds: ends.iter().all(|[first, last]| (last > first) == rises),
            evidence: format!("normals: {round} for a = 1, {squashed} for a = 4; H: {curvature}"),
        }
    };
    vec![
        trend("the best γ grows as the mesh gets finer", |sweep| sweep.search.gamma, true),
        trend("the best γ removes a growing share of the error", Sweep::share_removed, true),
        trend("the curves get flatter: γ = 1 adds less and less to the least error", Sweep::rise, false),
    ]
}
