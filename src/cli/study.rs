//! `surfcurv study`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, anyhow};

use super::destination::make_folder;
use super::{Status, values};
use crate::api::shell::write_atomically;
use crate::picture::plot;
use crate::study::{Study, Tori};

const EXAMPLES: &str = "\
Examples:
  surfcurv study normals --quick      in seconds
  surfcurv study all -o results/      at the paper's sizes, with CSV files and SVG plots

The paper is Cenanovic, Hansbo and Larson, arXiv 1703.05745. Its figures are in the rows marked \"published\".";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The experiment
    #[arg(value_parser = values::choice::<Study>())]
    name: Study,

    /// Also write each table as CSV and each plot as SVG into this folder, which is made if it is missing
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,

    /// Leave out the largest meshes
    #[arg(long)]
    quick: bool,

    /// Another seed gives other meshes of the same sizes
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    arguments.output.as_deref().map_or(Ok(()), make_folder)?;
    let tori = Tori::new(arguments.quick, arguments.seed);
    for findings in arguments.name.run(&tori) {
        let findings = findings.map_err(|error| anyhow!(error))?;
        if let Some(folder) = &arguments.output {
            let save = |name: String, text: String| {
                write_atomically(&folder.join(name), |sink| sink.write_all(text.as_bytes()))
            };
            findings.tables.iter().try_for_each(|table| save(format!("{}.csv", table.name), table.csv()))?;
            save(format!("{}.svg", findings.name()), plot::svg(&findings.charts)?)?;
        }
        write!(std::io::stdout(), "{findings}")?;
    }
    Ok(Status::Done)
}
