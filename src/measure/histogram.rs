//! The distribution of a curvature over each row of a table, on common bins.

use super::quantity::Quantity;
use super::regions::Region;
use super::table::{Row, Table};
use crate::io::printable;
use crate::percentiles::Percentiles;

const BINS: usize = 80;

/// The bins leave out this share of the area at either end, since a few outliers would squeeze all the rest.
const TAIL: f64 = 0.01;

/// And they reach this share of their span further, so that a curve can fall to zero.
const MARGIN: f64 = 0.1;

/// The area-weighted distributions of one curvature.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Histogram {
    /// The curvature.
    pub quantity: Quantity,
    /// The bounds of the bins, evenly spaced. They leave out outliers.
    pub edges: Vec<f64>,
    /// One for each row of the table that has the quantity.
    pub curves: Vec<Density>,
}

/// A region's curve in a [`Histogram`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Density {
    /// The input and the region, as far as they tell it from the others.
    pub name: String,
    /// The area that it is taken over.
    pub area: f64,
    /// For each bin, its share of that area over its width.
    pub values: Vec<f64>,
}

impl Table {
    /// The distribution of a scalar curvature over each row. There is none if no row has that quantity.
    ///
    /// ```
    /// let model = surfcurv::Model::read("data/cell.seg.nrrd", &Default::default())?;
    /// let mut table = surfcurv::Table::default();
    /// table.add("cell", &model.run(&surfcurv::CurvatureSettings::default())?.report);
    /// assert_eq!(table.histogram(surfcurv::Quantity::Mean).unwrap().curves[1].name, "vesicle");
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub fn histogram(&self, quantity: Quantity) -> Option<Histogram> {
        let rows = || self.rows.iter().filter_map(|row| Some((row, row.quantiles.get(quantity.name())?)));
        // By the root of the area, a small structure still counts beside a large one, and a speck does not.
        let pooled = Percentiles::new(rows().flat_map(|(Row { region, .. }, quantiles)| {
            quantiles.iter().map(|&value| (value, region.summary.measured_area.sqrt() / quantiles.len() as f64))
        }))?;
        let (low, high) = (pooled.at(TAIL), pooled.at(1.0 - TAIL));
        let margin = Some((MARGIN * (high - low)).max(1e-3 * high.abs())).filter(|&margin| margin > 0.0).unwrap_or(1.0);
        let width = (high - low + 2.0 * margin) / BINS as f64;
        let edges: Vec<f64> = (0..=BINS).map(|bin| low - margin + bin as f64 * width).collect();

        let has_inputs = self.rows.iter().any(|row| row.source.input != self.rows[0].source.input);
        let has_frames = self.rows.iter().any(|row| row.source.frame != self.rows[0].source.frame);
        let curve = |(Row { source, region, .. }, quantiles): (&Row, &Vec<f64>)| {
            let density = |&[from, to]: &[f64; 2]| (share_below(quantiles, to) - share_below(quantiles, from)) / width;
            let mut name = name(&source.input, region, has_inputs);
            name.extend(source.frame.filter(|_| has_frames).map(|frame| format!(", frame {frame}")));
            Density { name, area: region.summary.measured_area, values: edges.array_windows().map(density).collect() }
        };
        Some(Histogram { quantity, curves: rows().map(curve).collect(), edges })
    }
}

/// Linear between the quantiles.
fn share_below(quantiles: &[f64], value: f64) -> f64 {
    match quantiles.partition_point(|&quantile| quantile < value) {
        0 => 0.0,
        above if above == quantiles.len() => 1.0,
        above => {
            let [low, high] = [quantiles[above - 1], quantiles[above]];
            (above as f64 - 0.5 + (value - low) / (high - low)) / quantiles.len() as f64
        }
    }
}

fn name(input: &str, region: &Region, has_inputs: bool) -> String {
    let own = match (&region.name, region.component) {
        _ if region.neighbour.is_some() => region.to_string(),
        (Some(name), None) => name.clone(),
        (Some(name), Some(index)) => format!("{name}, component {index}"),
        (None, Some(index)) => format!("component {index}"),
        (None, None) => region.to_string(),
    };
    printable(&match () {
        () if own.is_empty() => input.to_owned(),
        () if has_inputs => format!("{input}: {own}"),
        () => own,
    })
}
