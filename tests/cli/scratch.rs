//! A folder to run surfcurv in, and ways to read what it leaves there.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::fixtures::{Fixture, Point};

pub struct Scratch(TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A new folder that holds one file.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, contents);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names in a folder, hidden ones too, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_surfcurv"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, stdin: impl Into<Vec<u8>>) -> Run {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.into());
        // The child may answer, or exit, before it has read everything.
        std::thread::spawn(move || pipe.write_all(&bytes));
        let output = child.wait_with_output().unwrap();
        Run {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    /// The JSON report of a command that must succeed.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --json")).ended(0, "").stdout).unwrap()
    }

    /// What `normals` or `curvature` computes.
    #[track_caller]
    pub fn table(&self, arguments: &str) -> Table {
        let report = self.report(&format!("{arguments} -o table.csv"));
        let text = self.text("table.csv");
        let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
        let column = |k: usize| (rows[0][k].to_owned(), rows[1..].iter().map(|row| row[k].parse().unwrap()).collect());
        Table { columns: (0..rows[0].len()).map(column).collect(), report }
    }
}

impl Run {
    /// Asserts the exit status, and that standard error holds `message`.
    #[track_caller]
    pub fn ended(self, status: i32, message: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(message), "expected `{message}` in `{}`", self.stderr);
        self
    }

    pub fn json_lines(&self) -> Vec<Value> {
        str::from_utf8(&self.stdout).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub struct Table {
    pub columns: HashMap<String, Vec<f64>>,
    pub report: Value,
}

impl Table {
    #[track_caller]
    pub fn column(&self, name: &str) -> Vec<f64> {
        self.columns[name].clone()
    }

    /// The columns that are named `prefix` and then x, y and z.
    pub fn vectors(&self, prefix: &str) -> Vec<Point> {
        let [xs, ys, zs] = ["x", "y", "z"].map(|axis| &self.columns[&format!("{prefix}{axis}")]);
        (0..xs.len()).map(|row| Point::new(xs[row], ys[row], zs[row])).collect()
    }
}

/// Runs `normals` or `curvature`, with any options, on a fixture.
#[track_caller]
pub fn table(command: &str, mesh: &Fixture) -> Table {
    Scratch::with("in.ply", mesh.ply()).table(&format!("{command} in.ply"))
}

#[track_caller]
pub fn refined(options: &str, mesh: &Fixture) -> Fixture {
    let scratch = Scratch::with("in.ply", mesh.ply());
    scratch.report(&format!("refine in.ply -o out.obj {options}"));
    Fixture::from_obj(&scratch.text("out.obj"))
}

/// The rows of numbers in a text PLY file that have so many.
pub fn ply_rows(text: &str, width: usize) -> Vec<Vec<f64>> {
    let body = text.split_once("end_header\n").unwrap().1.lines();
    body.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f64>>())
        .filter(|row| row.len() == width)
        .collect()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn warns_of(report: &Value, words: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

/// Asserts that there are values, and that each is within `tolerance` of `expected`.
#[track_caller]
pub fn assert_all_near(values: impl IntoIterator<Item = f64>, expected: f64, tolerance: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    assert_near(&values, &vec![expected; values.len()], tolerance);
}

#[track_caller]
pub fn assert_near(values: &[f64], expected: &[f64], tolerance: f64) {
    assert!(!values.is_empty() && values.len() == expected.len(), "{} values for {}", values.len(), expected.len());
    for (row, (value, expected)) in values.iter().zip(expected).enumerate() {
        assert!((value - expected).abs() <= tolerance, "row {row}: {value} is not within {tolerance} of {expected}");
    }
}
