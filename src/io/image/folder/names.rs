//! Which slice, channel and frame a file is, by the numbers in its name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::name_of;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::image::Request;
use crate::io::source::Reading;
use crate::warning::warning;

/// What stands before the number of a frame, and before that of a channel.
const MARKS: [&[&str]; 2] = [&["t", "tp", "time", "frame"], &["c", "ch", "channel", "w"]];

struct File {
    path: PathBuf,
    numbers: Vec<u128>,
}

/// The slices of the chosen frame and channel, and what is left to choose within each file.
pub fn in_order<'a>(
    paths: Vec<PathBuf>,
    stack: Request<'a>,
    reading: &mut Reading,
) -> Parsed<(Vec<PathBuf>, Request<'a>)> {
    let (words, mut files) = one_series(paths, reading)?;
    let values = |files: &[File], place: usize| {
        Vec::from_iter(files.iter().map(|file| file.numbers[place]).collect::<BTreeSet<_>>())
    };
    let mut varying: Vec<usize> =
        (0..files[0].numbers.len()).filter(|&place| values(&files, place).len() > 1).collect();
    let mut chosen = [stack.frame, stack.channel];
    for (kind, marks) in MARKS.iter().enumerate() {
        let mark = |place: usize| {
            words[place].trim_end_matches(['_', '-', ' ', '=']).rsplit(|letter: char| !letter.is_alphabetic()).next()
        };
        let marked = varying.iter().position(|&place| mark(place).is_some_and(|mark| marks.contains(&mark)));
        if let Some(place) = marked.filter(|_| varying.len() > 1).map(|found| varying.remove(found)) {
            let (all, mut counts, mut asked) = (values(&files, place), [1; 2], [None; 2]);
            (counts[kind], asked[kind]) = (all.len(), chosen[kind].take());
            let index = Request { frame: asked[0], channel: asked[1], ..stack }.among(counts[0], counts[1])?[kind];
            files.retain(|file| file.numbers[place] == all[index]);
        }
    }
    files.sort_by(|a, b| (&a.numbers, &a.path).cmp(&(&b.numbers, &b.path)));
    let counts_slices = |&place: &usize| values(&files, place).len() == files.len();
    match varying.iter().copied().find(counts_slices) {
        Some(place) => {
            files.sort_by_key(|file| file.numbers[place]);
            warn_of_gap(&files, place, reading);
        }
        None if files.len() > 1 => {
            let [first, last] = [&files[0], &files[files.len() - 1]].map(|file| quoted(name_of(&file.path)));
            refuse!(
                "no one number tells the slices from {first} to {last} apart; put each image in a folder of its own"
            );
        }
        None => {}
    }
    Ok((files.into_iter().map(|file| file.path).collect(), Request { frame: chosen[0], channel: chosen[1], ..stack }))
}

/// The files whose names differ only in their numbers, and the text before each number.
fn one_series(paths: Vec<PathBuf>, reading: &mut Reading) -> Parsed<(Vec<String>, Vec<File>)> {
    let mut series: BTreeMap<Vec<String>, Vec<File>> = BTreeMap::new();
    for path in paths {
        let name = name_of(&path).to_lowercase().replace(".tiff", ".tif");
        let digits = name.split(|letter: char| !letter.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let numbers = digits.map(|digits| digits.parse().unwrap_or(u128::MAX)).collect();
        // A slash stands for each number, since no name has one.
        let mut letters: Vec<char> =
            name.chars().map(|letter| if letter.is_ascii_digit() { '/' } else { letter }).collect();
        letters.dedup_by(|a, b| (*a, *b) == ('/', '/'));
        series
            .entry(letters.split(|&letter| letter == '/').map(String::from_iter).collect())
            .or_default()
            .push(File { path, numbers });
    }
    let mut series = Vec::from_iter(series);
    series.sort_by_key(|(_, files)| files.len());
    let example = |files: &[File]| quoted(files.iter().map(|file| name_of(&file.path)).min().unwrap_or_default());
    let Some((words, files)) = series.pop() else { refuse!("the folder has no slices") };
    match series.last() {
        Some((_, others)) if others.len() > 1 || files.len() == 1 => {
            let (first, second) = (example(&files), example(others));
            refuse!("{first} and {second} differ in more than their numbers; put each image in a folder of its own")
        }
        Some((_, other)) => {
            let (count, first) = (series.len(), example(other));
            reading.warnings.push(warning!(
                SkippedData,
                "ignored pictures that are named unlike the slices: {count}, such as {first}"
            ));
        }
        None => {}
    }
    Ok((words, files))
}

fn warn_of_gap(files: &[File], place: usize, reading: &mut Reading) {
    let step = |pair: &[File]| pair[1].numbers[place] - pair[0].numbers[place];
    let usual = files.windows(2).map(step).min();
    if let Some(pair) = files.windows(2).find(|pair| Some(step(pair)) != usual) {
        let [before, after] = [0, 1].map(|k| quoted(name_of(&pair[k].path)));
        reading.warnings.push(warning!(
            AmbiguousFile,
            "took the slices to be evenly spaced, although their numbers jump from {before} to {after}"
        ));
    }
}
