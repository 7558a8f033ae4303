//! What is said about each input: a line of JSON on standard output, and words on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::batch::Bug;
use super::destination::Destination;
use super::frames::Job;
use super::options::Input;
use super::{Status, frames};
use crate::api::shell::{Timings, input_label, output_label, printable};
use crate::api::{self, Annotated, Doubt, ErrorKind, ReadError, Survey, Warning, WarningKind, WriteError};

/// A command's account of one input.
pub struct Report {
    pub output: Option<PathBuf>,
    pub survey: Survey,
    /// The command's own JSON keys.
    pub details: Map<String, Value>,
    pub warnings: Vec<Warning>,
    /// For people. If there is no output file, this is the result, and goes to standard output.
    pub summary: String,
    pub status: Status,
}

impl Report {
    pub fn new(found: &api::Report<impl Serialize>, summary: String) -> Result<Self> {
        let mut report = Self {
            output: None,
            survey: found.survey.clone(),
            details: Map::new(),
            warnings: found.typed_warnings.clone(),
            summary,
            status: Status::Done,
        };
        report.add(&found.details).map(|()| report)
    }

    /// Adds the keys of a struct.
    pub fn add(&mut self, details: impl Serialize) -> Result<()> {
        if let Value::Object(keys) = serde_json::to_value(details)? {
            self.details.extend(keys);
        }
        Ok(())
    }

    /// Writes the result, and notes where it went and what it lost on the way.
    pub fn save(mut self, mut destination: Destination, annotated: &Annotated) -> Result<Self> {
        destination.path = frames::named(&destination.path, destination.format.extension(), &self.survey);
        self.warnings.extend(destination.save(annotated)?);
        Ok(Self { output: Some(destination.path), ..self })
    }
}

#[derive(Serialize)]
struct Line<'a> {
    input: &'a str,
    output: Option<String>,
    #[serde(flatten)]
    survey: &'a Survey,
    #[serde(flatten)]
    details: &'a Map<String, Value>,
    warnings: Vec<String>,
    warning_kinds: Vec<WarningKind>,
    doubts: Vec<&'a Doubt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timings: Option<Map<String, Value>>,
}

/// Says what became of each job, in their order.
pub struct Printer<'a> {
    options: &'a Input,
    /// The JSON reports of a film's frames so far. A film is one input, so it gets one line.
    frames: Vec<Value>,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Input) -> Self {
        Self { options, frames: Vec::new() }
    }

    /// Fails only if standard output does.
    pub fn print(&mut self, job: &Job, outcome: Result<Report>, timings: &Timings) -> Result<Status> {
        let (status, line) = describe(self.options, job.path, outcome, timings)?;
        let Some(mut line) = line else { return Ok(status) };
        if job.frame().is_some() {
            self.frames.push(serde_json::from_str(&line)?);
            if !job.is_last {
                return Ok(status);
            }
            let frames = std::mem::take(&mut self.frames);
            let all = |key: &str| Vec::from_iter(frames.iter().filter_map(|frame| frame[key].as_array()).flatten());
            let [warnings, kinds, doubts] = ["warnings", "warning_kinds", "doubts"].map(all);
            let input = job.path.to_string_lossy();
            line = json!({ "input": input, "frames": frames, "warnings": warnings, "warning_kinds": kinds, "doubts": doubts })
                .to_string();
        }
        writeln!(io::stdout().lock(), "{line}")?;
        Ok(status)
    }
}

/// Prints the words, and returns the line of JSON if one was asked for.
fn describe(
    options: &Input,
    input: &Path,
    outcome: Result<Report>,
    timings: &Timings,
) -> Result<(Status, Option<String>)> {
    let (name, mut out) = (input_label(input), io::stdout().lock());
    let report = match outcome {
        Ok(report) => report,
        Err(error) if is_closed_pipe(&error) => return Err(error),
        Err(error) => {
            complain(&error);
            let line =
                json!({ "input": input.to_string_lossy(), "error": message(&error), "error_kind": kind(&error) });
            return Ok((Status::Failed, options.json.then(|| line.to_string())));
        }
    };
    let frame = report.survey.image.as_ref().and_then(|image| image.frames_of_film.and(image.frame));
    let name = frame.map_or_else(|| name.clone(), |frame| format!("{name}, frame {frame}"));
    report.warnings.iter().for_each(|warning| say(format_args!("warning: {name}: {warning}")));
    match &report.output {
        None if !options.json => writeln!(out, "{name}\n{}", report.summary)?,
        Some(output) if !options.quiet => {
            say(format_args!("{name} -> {}: {}", output_label(output), report.summary));
        }
        _ => {}
    }
    if options.timings {
        timings.iter().for_each(|(stage, time)| say(format_args!("{stage:>12} {:9.1} ms", time.as_secs_f64() * 1e3)));
    }
    if options.json {
        let line = Line {
            input: &input.to_string_lossy(),
            output: report.output.map(|path| path.to_string_lossy().into_owned()),
            survey: &report.survey,
            details: &report.details,
            warnings: report.warnings.iter().map(Warning::to_string).collect(),
            warning_kinds: report.warnings.iter().map(|warning| warning.kind).collect(),
            doubts: report.warnings.iter().filter_map(|warning| warning.doubt.as_ref()).collect(),
            timings: options
                .timings
                .then(|| timings.iter().map(|&(stage, time)| (stage.into(), time.as_secs_f64().into())).collect()),
        };
        return Ok((report.status, Some(serde_json::to_string(&line)?)));
    }
    Ok((report.status, None))
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// An error may quote any path or option.
pub fn complain(error: &anyhow::Error) {
    say(printable(&format!("error: {}", message(error))));
}

/// An error with its causes. The library's errors state theirs already.
fn message(error: &anyhow::Error) -> String {
    let causes = error.chain().map(ToString::to_string);
    causes
        .reduce(|text, cause| if text.contains(&cause) { text } else { format!("{text}: {cause}") })
        .unwrap_or_default()
}

/// That of the library's error among the causes. The command line's own are about the files that it is to write.
fn kind(error: &anyhow::Error) -> &'static str {
    if error.is::<Bug>() {
        return "bug";
    }
    let own = if error.is::<ReadError>() { ErrorKind::Read } else { ErrorKind::Write };
    error.downcast_ref().map_or(own, api::Error::kind).name()
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<WriteError>().is_some_and(WriteError::is_broken_pipe)
        || error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
