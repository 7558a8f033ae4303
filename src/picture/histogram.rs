//! Distributions of curvature as SVG.

use std::io;
use std::path::Path;

use super::plot::{self, Axis, Chart, Series, Stroke};
use crate::api::shell::write_atomically;
use crate::api::{Histogram, WriteError};

/// Ten colours, solid and dashed, tell this many curves apart. They go to the largest regions, and the rest are grey.
const NAMED: usize = 20;

/// A longer name loses its start, which is likely a folder.
const NAME_LETTERS: usize = 48;

impl Histogram {
    /// Writes an SVG file with a chart for each histogram. It needs the `cli` feature.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn draw(histograms: &[Self], path: impl AsRef<Path>) -> Result<(), WriteError> {
        let charts: Vec<_> = histograms.iter().map(chart).collect();
        write_atomically(path.as_ref(), |sink| sink.write_all(plot::svg(&charts).map_err(io::Error::other)?.as_bytes()))
    }
}

fn chart(Histogram { quantity, edges, curves }: &Histogram) -> Chart {
    let mut order: Vec<usize> = (0..curves.len()).collect();
    order.sort_by(|&a, &b| curves[b].area.total_cmp(&curves[a].area));
    order[..NAMED.min(curves.len())].sort_unstable();
    let series = |(place, &index): (usize, &usize)| {
        let (name, stroke) = match place {
            ..NAMED => {
                (shortened(&curves[index].name), if place < NAMED / 2 { Stroke::Smooth } else { Stroke::Dashed })
            }
            NAMED => (format!("{} smaller ones", curves.len() - NAMED), Stroke::Faint),
            _ => (String::new(), Stroke::Faint),
        };
        let middles = edges.array_windows().map(|&[low, high]| low.midpoint(high));
        Series::new(name, place, stroke, middles.zip(curves[index].values.iter().copied()))
    };
    Chart {
        title: "Distribution by area".to_owned(),
        x: Axis::Linear(quantity.name()),
        y: Axis::Linear("density"),
        series: order.iter().enumerate().map(series).collect(),
    }
}

fn shortened(name: &str) -> String {
    match name.chars().count().saturating_sub(NAME_LETTERS) {
        0 => name.to_owned(),
        excess => std::iter::once('…').chain(name.chars().skip(excess + 1)).collect(),
    }
}
