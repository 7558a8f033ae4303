//! `surfcurv info`.

use anyhow::Result;
use serde_json::json;

use super::Status;
use super::batch::{self, Inputs};
use super::options::Input;
use super::report::Report;
use crate::api::shell::figure;
use crate::api::{Format, Info, Survey};

const EXAMPLES: &str = "\
Examples:
  surfcurv info part.stl
  surfcurv info scans/*.ply --json | jq -r 'select(.closed | not) | .input'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    arguments.input.start_threads()?;
    batch::run(&arguments.input, Inputs::SideBySide, |_, model| {
        let (found, format) = (model.info(), model.format());
        let name = format.map(|format| format.to_string()).unwrap_or_default();
        let mut report = Report::new(&found, table(&name, &found.survey, &found.details))?;
        report.add(json!({ "format": format.map(Format::extension) }))?;
        Ok(report)
    })
}

fn table(format: &str, Survey { vertices, faces, area, defects, image, .. }: &Survey, info: &Info) -> String {
    let ([low, high], lengths, angles) = (info.bounds, &info.edge_length, &info.smallest_angle);
    let volume = match info.volume.map(figure) {
        None => "none: the mesh is not closed".to_owned(),
        Some(volume) if info.closed => volume,
        Some(volume) => format!("{volume}, up to the image's edge"),
    };
    let rows = [
        ("format", format.to_owned()),
        (
            "vertices",
            format!(
                "{vertices} ({} unused, {} stitched, {} at T-junctions)",
                defects.unused_vertices, defects.stitched_vertices, defects.t_junctions
            ),
        ),
        (
            "triangles",
            format!(
                "{faces} ({} without area, {} repeated, {} reversed, {} slivers)",
                defects.degenerate_faces, defects.repeated_faces, defects.flipped_faces, info.slivers
            ),
        ),
        (
            "edges",
            format!(
                "{} ({} on borders, {} on creases, {} non-manifold)",
                info.edges, defects.boundary_edges, defects.crease_edges, defects.nonmanifold_edges
            ),
        ),
        ("cone tips", defects.cone_tips.to_string()),
        ("components", defects.components.to_string()),
        ("Euler number", info.euler_number.to_string()),
        ("size", [0, 1, 2].map(|axis| figure(high[axis] - low[axis])).join(" x ")),
        ("area", figure(*area)),
        ("volume", volume),
        (
            "edge length",
            format!("{} to {}, median {}", figure(lengths.min), figure(lengths.max), figure(lengths.median)),
        ),
        ("smallest angle", format!("{} degrees, median {}", figure(angles.min), figure(angles.median))),
    ];
    let image = image.iter().map(|image| ("image", image.to_string()));
    image.chain(rows).map(|(name, value)| format!("  {name:16}{value}")).collect::<Vec<_>>().join("\n")
}
