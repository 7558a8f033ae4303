//! How near each method's mean curvature comes to the exact one, on the torus with `a = 1`.

use super::specimen::Specimen;
use super::table::{COMPUTED, Digits, PUBLISHED, Table};
use super::{Claim, Findings, Outcome, Tori, overall_rate, published, rate_at, span};
use crate::estimate::{Areas, CurvatureMethod, Curvatures};
use crate::picture::plot::{Axis, Chart, Series, Stroke};
use crate::shapes::Meshing;

/// The paper uses this γ_H at every size.
const GAMMA: f64 = 0.05;

/// `paper` is `H·n / 2`, and `paper_length` is `|H| / 2` of the same vector. DLLB is a length too, as in the paper.
const METHODS: [&str; 5] = ["paper", "ssf", "dllb", "paper_length", "fem"];
const STABILISED: usize = 0;
const SSF: usize = 1;
const DLLB: usize = 2;
const LENGTH: usize = 3;

/// For each method, the mesh sizes with their errors.
type Curves = [Vec<(f64, f64)>; METHODS.len()];

pub(super) fn run(tori: &Tori) -> Outcome<Findings> {
    let sizes = tori.series(0).len().min(published::MEAN_CURVATURE.len());
    let grids: Vec<_> = (0..sizes).map(|size| Specimen::new(tori.sample(0, size, Meshing::Structured))).collect();
    let (unstructured, structured) = (measure(&tori.series(0)[..sizes])?, measure(&grids)?);
    Ok(Findings {
        tables: vec![
            table(Table::new("curvature", "Error of the mean curvature, unstructured meshes"), &unstructured, true),
            table(
                Table::new("curvature-structured", "Error of the mean curvature, structured meshes"),
                &structured,
                false,
            ),
        ],
        charts: vec![chart(&unstructured, true), chart(&structured, false)],
        claims: claims(&unstructured),
    })
}

fn measure(series: &[Specimen]) -> Outcome<Curves> {
    let mut curves = Curves::default();
    for specimen in series {
        let stabilised = specimen.stabilised_curvatures(GAMMA)?;
        let fields = [
            stabilised.mean.clone(),
            specimen.curvatures(CurvatureMethod::Ssf)?.mean,
            half_lengths(&specimen.curvatures(CurvatureMethod::Dllb(Areas::MixedVoronoi))?),
            half_lengths(&stabilised),
            specimen.curvatures(CurvatureMethod::default())?.mean,
        ];
        let errors = fields.map(|values| specimen.mean_curvature_error(&values));
        curves.iter_mut().zip(errors).for_each(|(curve, error)| curve.push((specimen.size(), error)));
    }
    Ok(curves)
}

fn half_lengths(curvatures: &Curvatures) -> Vec<f64> {
    (0..curvatures.mean.len()).map(|node| curvatures.vector(node).norm() / 2.0).collect()
}

/// The paper has figures for its unstructured meshes only.
fn table(table: Table, curves: &Curves, is_unstructured: bool) -> Table {
    let rates = ["paper_rate", "ssf_rate", "dllb_rate", "length_rate", "fem_rate"];
    let mut table = METHODS.into_iter().zip(rates).fold(table.columns(Digits::Fine, &["h"]), |table, (error, rate)| {
        table.columns(Digits::Fine, &[error]).columns(Digits::Two, &[rate])
    });
    for (size, &(h, _)) in curves[0].iter().enumerate() {
        let figures = curves.each_ref().map(|curve| [curve[size].1, rate_at(curve, size)]);
        table.push(COMPUTED, &[&[h], figures.as_flattened()]);
        if is_unstructured {
            table.push(PUBLISHED, &[&[published::SIZES[0][size]], &published::MEAN_CURVATURE[size]]);
        }
    }
    table
}

fn chart(curves: &Curves, is_unstructured: bool) -> Chart {
    let computed = |method: usize| Series::new(METHODS[method], method, Stroke::Marked, curves[method].clone());
    let theirs = |method: usize| {
        let points = published::SIZES[0].into_iter().zip(published::MEAN_CURVATURE.map(|row| row[2 * method]));
        Series::new(format!("{}, published", METHODS[method]), method, Stroke::Dashed, points.take(curves[0].len()))
    };
    let theirs = [STABILISED, SSF, DLLB].into_iter().filter(|_| is_unstructured).map(theirs);
    Chart {
        title: format!("Mean curvature, {}", if is_unstructured { "unstructured" } else { "structured" }),
        x: Axis::Logarithmic("mesh size h"),
        y: Axis::Logarithmic("error"),
        series: (0..METHODS.len()).map(computed).chain(theirs).collect(),
    }
}

fn claims(curves: &Curves) -> Vec<Claim> {
    let beats = |statement, rival: usize| {
        let [least, most] = span(curves[STABILISED].iter().zip(&curves[rival]).map(|(ours, theirs)| ours.1 / theirs.1));
        Claim { statement, holds: most < 1.0, evidence: format!("{least:.3} to {most:.3} of its error") }
    };
    let [stabilised, dllb] = [STABILISED, DLLB].map(|method| overall_rate(&curves[method]));
    vec![
        Claim {
            statement: "on unstructured meshes, the stabilised H converges at first order or better",
            holds: stabilised >= 0.9,
            evidence: format!("order {stabilised:.2}"),
        },
        Claim { statement: "DLLB hardly converges on them", holds: dllb < 0.5, evidence: format!("order {dllb:.2}") },
        beats("the stabilised H beats DLLB at every size", DLLB),
        beats("it beats SSF at every size", SSF),
        beats("H·n / 2 beats |H| / 2 at every size", LENGTH),
    ]
}
