//! The paper's claims, asserted on the figures that `study --quick` writes.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::scratch::{Scratch, assert_all_near};

/// Each file's text, and standard output under the name `-`.
static FILES: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let scratch = Scratch::new();
    let printed = String::from_utf8(scratch.run("study all --quick -o new/").ended(0, "").stdout).unwrap();
    let files = scratch.list("new").into_iter().map(|name| (scratch.text(&format!("new/{name}")), name));
    files.map(|(text, name)| (name, text)).chain([("-".to_owned(), printed)]).collect()
});

/// A column's values in the rows that begin with `start`.
fn column(table: &str, start: &str, name: &str) -> Vec<f64> {
    let (header, rows) = FILES[&format!("{table}.csv")].split_once('\n').unwrap();
    let index = header.split(',').position(|column| column == name).unwrap();
    let rows = rows.lines().filter(|row| row.starts_with(&format!("{start},")));
    let values: Vec<f64> = rows.map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect();
    assert!(values.len() >= 3, "{table} has too few rows for {start}");
    values
}

/// The order of convergence from the first row to the last.
fn order(table: &str, start: &str, name: &str) -> f64 {
    let fall = |values: Vec<f64>| (values[0] / values[values.len() - 1]).ln();
    fall(column(table, start, name)) / fall(column(table, start, "h"))
}

fn ratios(table: &str, start: &str, names: [&str; 2]) -> Vec<f64> {
    let [over, under] = names.map(|name| column(table, start, name));
    over.iter().zip(under).map(|(over, under)| over / under).collect()
}

#[test]
fn stabilised_normals_are_of_second_order_and_beat_the_weighted_means() {
    for torus in ["computed,1", "computed,4"] {
        assert_all_near([order("normals", torus, "paper")], 2.0, 0.3);
        assert!(order("normals", torus, "fem") > 1.7);
        for mean in ["mwe", "mwa", "mwaat", "mwelr", "mwrelr", "mwselr"] {
            for method in ["paper", "fem"] {
                assert!(ratios("normals", torus, [method, mean]).iter().all(|&ratio| ratio < 1.0), "{method}, {mean}");
            }
        }
    }
}

#[test]
fn errors_of_the_normals_are_within_twice_the_published_ones() {
    for method in ["l2", "paper", "mwa", "mwselr", "dllb"] {
        for a in [1, 4] {
            let [ours, theirs] =
                ["computed", "published"].map(|source| column("normals", &format!("{source},{a}"), method));
            assert_all_near(ours.iter().zip(theirs).map(|(ours, theirs)| (ours / theirs).log2()), 0.0, 1.0);
        }
    }
}

#[test]
fn stabilised_curvature_converges_and_dllb_does_only_on_a_grid() {
    assert!(order("curvature", "computed", "paper") > 1.0 && order("curvature", "computed", "fem") > 1.0);
    assert!(order("curvature", "computed", "dllb") < 0.3);
    assert!(order("curvature-structured", "computed", "dllb") > 1.8);
    assert!(ratios("curvature", "computed", ["paper", "paper_length"]).iter().all(|&ratio| ratio < 1.0));
}

#[test]
fn the_best_gamma_is_no_worse_than_a_fixed_one() {
    let (best, fixed) = (column("gamma-curvature", "computed", "error"), column("curvature", "computed", "paper"));
    assert!(best.iter().zip(fixed).all(|(best, fixed)| (0.8..=1.0001).contains(&(best / fixed))));
    assert!(column("gamma", "computed,1", "share_removed").iter().all(|&share| share > 0.5));
}

#[test]
fn local_refinement_needs_fewer_faces_than_uniform() {
    for method in ["computed,paper", "computed,mwa", "computed,fem"] {
        // The squared indicator falls as 1 / faces.
        let cost = |table| {
            let [faces, indicator] = ["faces", "indicator"].map(|name| column(table, method, name).pop().unwrap());
            faces * indicator * indicator
        };
        assert!(cost("refinement-local") < 0.9 * cost("refinement"), "{method}");
    }
}

#[test]
fn the_effectivity_is_near_one() {
    for method in ["computed,fem", "computed,paper_0.003"] {
        assert_all_near(column("effectivity", method, "effectivity"), 1.0, 0.02);
    }
    // With less stabilisation the indicator is up to four per cent too large, and within two only on the finest mesh.
    let least_stabilised = column("effectivity", "computed,paper", "effectivity");
    assert_all_near(least_stabilised.last().copied(), 1.0, 0.02);
    assert_all_near(least_stabilised, 1.02, 0.02);
}

#[test]
fn cubic_curves_are_nearer_than_their_polygon() {
    for method in ["mwa", "l2", "fem"] {
        assert!(ratios("interpolation", "computed", [method, "polygon"]).iter().all(|&ratio| ratio < 0.7), "{method}");
    }
}

#[test]
fn each_study_has_a_table_a_plot_and_verdicts() {
    for name in ["normals", "curvature", "gamma", "refinement", "effectivity", "interpolation"] {
        assert!(FILES[&format!("{name}.csv")].lines().next().unwrap().starts_with("source,"));
        assert!(FILES[&format!("{name}.svg")].contains(if name == "gamma" { "h = 0.0113" } else { "\nfem" }));
        assert!(FILES["-"].contains(&format!("The paper's claims on {name}\n\n- **")));
    }
    assert!(FILES["-"].contains("| published |  1 | 0.0245 | 0.0369 | 0.0077 |"));
}

#[test]
fn one_study_prints_the_same_as_in_all_and_writes_nothing_unasked() {
    let scratch = Scratch::new();
    let printed = String::from_utf8(scratch.run("study interpolation").ended(0, "").stdout).unwrap();
    assert!(printed.starts_with("### ") && FILES["-"].ends_with(&printed));
    assert!(scratch.list("").is_empty());
}
