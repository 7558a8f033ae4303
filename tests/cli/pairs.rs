//! Every pair of options of every command, on a creased, an open and an imaged input: each run succeeds or explains
//! itself.
//!
//! The options are read from `--help`, so a new one cannot be forgotten. A run that succeeds covers all pairs among its
//! options, which takes far fewer runs than there are pairs.

use std::collections::{BTreeMap, HashSet};

use crate::fixtures::{Fixture, Point, capped_cylinder, sheet};
use crate::scratch::{Scratch, assert_all_near, number};

/// A value for each option that is neither a switch nor a choice, with any options that it needs. So a
/// parameter of one method never meets another method here; that is refused before any input is read.
const SAMPLES: &[&str] = &[
    "--channel 1",
    "--colors normal",
    "--creases 30",
    "--creases none",
    "--degree 3 --method jet",
    "--distance-to 1",
    "--exclude-border 10%",
    "--faces 60",
    "--fields all",
    "--fields none",
    "--format csv",
    "--format glb",
    "--frame 1",
    "--frame all",
    "--gamma 0.1 --method paper",
    "--gamma-normals 0.1 --method paper",
    "--histogram h.svg",
    "--histogram-of k1 --histogram h.svg",
    "--junctions j.csv",
    "--label 1",
    "--labels label",
    "--largest 1",
    "--level 0.5",
    "--max-edge 30%",
    "--max-faces 1500",
    "--output out/",
    "--patches none",
    "--patches 61",
    "--picture p.png --size 100x100",
    "--picture p.html",
    "--project sphere:2",
    "--range 0,1 --colors normal",
    "--rings 2 --method jet",
    "--scale 10% --method fem",
    "--show normal --picture p.html",
    "--size 100x100 --picture p.png",
    "--smoothing 1 --method fem",
    "--smoothing-length 2",
    "--spacing 1,1,2",
    "--steps 1",
    "--stride 2",
    "--table t.csv",
    "--tessellate 1",
    "--threads 1",
    "--tol 0.1",
    "--up y --picture p.html",
    "--view x --picture p.html",
    "--weld 1%",
    "--wireframe --picture p.html",
];

/// A run has up to this many samples.
const AT_ONCE: usize = 10;

/// Flags with their values. That of a switch is empty.
type Options = BTreeMap<String, String>;

fn parse(text: &str) -> Options {
    let option = |words: &str| {
        words.trim().split_once(' ').map_or((words.trim().into(), "".into()), |(a, b)| (a.into(), b.into()))
    };
    text.split("--").skip(1).map(option).collect()
}

/// Each option of a command at least once, and each alternative of a choice.
fn samples(scratch: &Scratch, command: &str) -> Vec<Options> {
    let help = String::from_utf8(scratch.run(&format!("{command} --help")).ended(0, "").stdout).unwrap();
    let mut options: Vec<(&str, bool, Vec<&str>)> = Vec::new();
    for line in help.split("Examples:").next().unwrap().lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let flag = words.iter().take(2).find_map(|word| word.strip_prefix("--"));
        match (flag, &words[..]) {
            (Some(flag), _) if !line.starts_with("       ") => options.push((flag, line.contains('<'), Vec::new())),
            (_, ["-", choice, ..]) => options.last_mut().unwrap().2.push(choice.trim_end_matches(':')),
            _ => {}
        }
    }
    let mut samples = Vec::new();
    for (flag, takes_value, choices) in options.into_iter().filter(|option| option.0 != "help") {
        let listed: Vec<_> = SAMPLES.iter().filter(|sample| sample.starts_with(&format!("--{flag} "))).collect();
        samples.extend(listed.iter().map(|sample| parse(sample)));
        samples.extend(choices.iter().map(|choice| parse(&format!("--{flag} {choice}"))));
        if listed.is_empty() && choices.is_empty() {
            assert!(!takes_value, "add a value of --{flag} to SAMPLES");
            samples.push(parse(&format!("--{flag}")));
        }
    }
    samples
}

/// There are none if the samples give one option different values.
fn merged<'a>(samples: impl IntoIterator<Item = &'a Options>) -> Option<Options> {
    let mut all = Options::new();
    for (flag, value) in samples.into_iter().flatten() {
        if all.insert(flag.clone(), value.clone()).is_some_and(|other| other != *value) {
            return None;
        }
    }
    Some(all)
}

/// Whether it succeeds. It must explain itself otherwise.
fn succeeds(scratch: &Scratch, start: &str, options: &Options) -> bool {
    // Without these, a run would take seconds.
    let mut all = parse(match start.split(' ').next() {
        Some("refine") => "--max-faces 1500",
        Some("remesh") => "--tol 3%",
        _ => "",
    });
    all.extend(options.clone());
    let line = all.iter().fold(start.to_owned(), |line, (flag, value)| format!("{line} --{flag} {value}"));
    let run = scratch.run(&line);
    let is_explained = match run.status {
        Some(0) => true,
        Some(1 | 2) => run.stderr.contains("error: "),
        Some(3) => run.stderr.contains("warning: "),
        _ => false,
    };
    assert!(is_explained && !run.stderr.contains("panicked"), "`{line}` ended with {:?}: {}", run.status, run.stderr);
    matches!(run.status, Some(0 | 3))
}

fn cover_pairs(name: &str, input: &[u8]) {
    let scratch = Scratch::with(name, input);
    let mut random = fastrand::Rng::with_seed(22);
    for command in ["curvature", "info", "normals", "patches", "refine", "remesh", "smooth"] {
        let start = format!("{command} {name}");
        let mut samples = samples(&scratch, command);
        let count = samples.len();
        // One that is refused by itself is refused before it meets another.
        samples.retain(|sample| succeeds(&scratch, &start, sample));
        assert!(4 * samples.len() > 3 * count, "{start} takes only {} of {count} samples", samples.len());

        let mut pairs: Vec<_> = (0..samples.len()).flat_map(|a| (0..a).map(move |b| [b, a])).collect();
        random.shuffle(&mut pairs);
        let of = |set: &[usize]| merged(set.iter().map(|&index| &samples[index]));
        let works = |set: &[usize]| succeeds(&scratch, &start, &of(set).unwrap());
        let (mut covered, mut refused) = (HashSet::new(), HashSet::new());
        for &pair in &pairs {
            if covered.contains(&pair) || of(&pair).is_none() {
                continue;
            }
            let mut set = pair.to_vec();
            for other in pairs.iter().filter(|other| !covered.contains(*other)) {
                let mut larger = [&set[..], other].concat();
                larger.sort_unstable();
                larger.dedup();
                let clashes = || pairs_in(&larger).any(|pair| refused.contains(&pair));
                if (set.len() + 1..=AT_ONCE).contains(&larger.len()) && !clashes() && of(&larger).is_some() {
                    set = larger;
                }
            }
            if works(&set) {
                covered.extend(pairs_in(&set));
                continue;
            }
            // What is left of the set is the cause. If that is a pair, no later set has it.
            for index in set.clone() {
                let rest: Vec<usize> = set.iter().copied().filter(|&other| other != index).collect();
                if rest.len() >= 2 && works(&rest) {
                    covered.extend(pairs_in(&rest));
                } else if rest.len() >= 2 {
                    set = rest;
                }
            }
            if let [a, b] = set[..] {
                refused.insert([a, b]);
                covered.insert([a, b]);
            }
            if covered.insert(pair) && !works(&pair) {
                refused.insert(pair);
            }
        }
    }
}

fn pairs_in(set: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    set.iter().enumerate().flat_map(|(place, &b)| set[..place].iter().map(move |&a| [a, b]))
}

/// With the mean of its faces' normals and a label at each vertex.
fn labelled_ply(mesh: &Fixture) -> Vec<u8> {
    let mut normals = vec![Point::zeros(); mesh.points.len()];
    for face in &mesh.faces {
        let [a, b, c] = face.map(|vertex| mesh.points[vertex]);
        face.iter().for_each(|&vertex| normals[vertex] += (b - a).cross(&(c - a)));
    }
    let reals = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property double {name}\n")).concat();
    let mut text = format!("ply\nformat ascii 1.0\nelement vertex {}\n{reals}property int label\n", mesh.points.len());
    text += &format!("element face {}\nproperty list uchar int vertex_indices\nend_header\n", mesh.faces.len());
    for (at, normal) in mesh.points.iter().zip(normals) {
        text +=
            &format!("{} {} {} {} {} {} {}\n", at.x, at.y, at.z, normal.x, normal.y, normal.z, u8::from(at.x > 0.3));
    }
    mesh.faces.iter().fold(text, |text, [a, b, c]| text + &format!("3 {a} {b} {c}\n")).into_bytes()
}

#[test]
fn on_a_creased_part() {
    cover_pairs("part.ply", &labelled_ply(&capped_cylinder(12, 3)));
}

#[test]
fn on_an_open_sheet() {
    cover_pairs("sheet.ply", &labelled_ply(&sheet(7, 7, false, |u, v| [u, v, 0.3 * u * u - 0.2 * u * v])));
}

#[test]
fn on_an_image_that_cuts_a_label() {
    let label = |k: i32| match [k % 7, k / 7 % 5, k / 35] {
        [1..=2, 1..=3, 0..=2] => 1,
        [3..=5, 1..=2, 1..=2] => 2,
        [5, 4, 3] => 3,
        _ => 0,
    };
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 7 5 4\nspacings: 1 1 1\nencoding: raw\n\n";
    cover_pairs("image.nrrd", &header.bytes().chain((0..140).map(label)).collect::<Vec<u8>>());
}

#[test]
fn labels_follow_the_creases_of_given_normals() {
    let scratch = Scratch::with("part.ply", labelled_ply(&capped_cylinder(12, 3)));
    let [plain, given, cleaned] = ["", "--method given", "--normals given"]
        .map(|how| scratch.report(&format!("curvature part.ply --labels label {how}")));
    assert!(plain["crease_edges"] == 24 && given["crease_edges"] != 24 && given["by_label"] == cleaned["by_label"]);
    for (region, expected) in given["by_label"].as_array().unwrap().iter().zip(plain["by_label"].as_array().unwrap()) {
        assert_eq!(region["vertices"], expected["vertices"]);
        assert_all_near([number(&region["area"])], number(&expected["area"]), 1e-9);
    }
    for command in ["info", "smooth", "remesh --tol 3%", "normals --method mwa"] {
        assert_eq!(
            scratch.report(&format!("{command} part.ply --normals given"))["crease_edges"],
            given["crease_edges"]
        );
    }
}
