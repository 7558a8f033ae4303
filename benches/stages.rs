//! The time of each stage on a torus of 250,000 vertices, and the machine's memory bandwidth.
//!
//! Stages are timed by the binary itself, with `--timings`, so that the library need not expose them.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use rayon::prelude::*;
use serde_json::Value;

/// Other work on the machine only adds time, so the least of these many runs counts.
const RUNS: usize = 10;

/// A benchmark's name, its command, and the stages that count.
const BENCHMARKS: [(&str, &str, &[&str]); 8] = [
    ("reading binary PLY", "info torus.ply", &["reading"]),
    ("reading OBJ", "info torus.obj", &["reading"]),
    ("cleaning", "info torus.ply", &["repair", "components", "winding", "creases", "cutting"]),
    ("assembly", "normals torus.ply -o out.ply", &["assembly", "loads"]),
    ("solving", "normals torus.ply -o out.ply --smoothing 1", &["solving"]),
    ("refining", "refine torus.ply -o out.ply --steps 1", &["measuring", "marking", "splitting", "linking"]),
    ("writing binary PLY", "normals torus.ply -o out.ply --method mwa", &["writing"]),
    ("writing OBJ", "normals torus.ply -o out.obj --method mwa", &["writing"]),
];

fn run(folder: &Path, arguments: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_surfcurv"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().expect("surfcurv starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn least(seconds: impl FnMut() -> f64) -> f64 {
    std::iter::repeat_with(seconds).take(RUNS).fold(f64::INFINITY, f64::min)
}

/// Bytes a second of `y += 3 x` on all cores and far beyond the caches, counting two reads and a write.
fn bandwidth() -> f64 {
    const LENGTH: usize = 1 << 26;
    let (x, mut y) = (vec![1.0f32; LENGTH], vec![2.0f32; LENGTH]);
    let add = |(y, x): (&mut [f32], &[f32])| y.iter_mut().zip(x).for_each(|(y, x)| *y += 3.0 * x);
    let seconds = least(|| {
        let start = Instant::now();
        std::hint::black_box(&mut y).par_chunks_mut(1 << 16).zip(x.par_chunks(1 << 16)).for_each(add);
        start.elapsed().as_secs_f64()
    });
    (3 * size_of_val(&x[..])) as f64 / seconds
}

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for name in ["torus.ply", "torus.obj"] {
        run(folder.path(), &format!("generate torus --meshing irregular --vertices 250000 -o {name}"));
    }
    println!("| Stage | Result |\n|---|---|");
    for (name, command, stages) in BENCHMARKS {
        let seconds = least(|| {
            let report = run(folder.path(), &format!("{command} --json --timings"));
            let report: Value = serde_json::from_slice(&report).expect("a report");
            stages.iter().map(|stage| report["timings"][stage].as_f64().expect("a stage")).sum()
        });
        println!("| {name} | {:.1} ms |", 1e3 * seconds);
    }
    println!("| memory bandwidth | {:.1} GB/s |", bandwidth() / 1e9);
}
