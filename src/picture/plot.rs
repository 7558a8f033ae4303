//! Line plots as SVG: charts in a grid, each with its legend on its right.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use super::ticks;

/// A chart's size without its legend. Coordinates are whole numbers, so it is large to keep curves smooth.
const CHART: (u32, u32) = (900, 760);
const LEGEND_WIDTH: u32 = 340;
/// The letters of a name that fit into that width, and what each further one adds.
const LEGEND_LETTERS: usize = 18;
const LETTER_WIDTH: u32 = 15;
const FONT: &str = "Helvetica, Arial, sans-serif";
const INK: RGBColor = RGBColor(34, 38, 46);

pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
}

/// An axis and its label.
#[derive(Clone, Copy)]
pub(crate) enum Axis {
    Linear(&'static str),
    /// Points that are not positive are left out.
    Logarithmic(&'static str),
}

pub(crate) struct Series {
    /// A series without a name has no entry in the legend.
    name: String,
    /// An index into a palette of ten.
    color: usize,
    stroke: Stroke,
    points: Vec<(f64, f64)>,
}

impl Series {
    pub(crate) fn new(
        name: impl Into<String>,
        color: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { name: name.into(), color, stroke, points: points.into_iter().collect() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    /// A line with a dot at each point.
    Marked,
    Smooth,
    Dashed,
    Dots,
    /// Thin and grey, for one of a crowd.
    Faint,
}

pub(crate) type PlotError = DrawingAreaErrorKind<std::io::Error>;

/// Draws the charts, two to a row.
pub(crate) fn svg(charts: &[Chart]) -> Result<String, PlotError> {
    let (columns, rows) = (charts.len().clamp(1, 2), charts.len().div_ceil(2).max(1));
    let letters = charts.iter().flat_map(|chart| &chart.series).map(|series| series.name.chars().count()).max();
    let legend_width = LEGEND_WIDTH + LETTER_WIDTH * letters.unwrap_or(0).saturating_sub(LEGEND_LETTERS) as u32;
    let mut text = String::new();
    {
        let size = ((CHART.0 + legend_width) * columns as u32, CHART.1 * rows as u32);
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (chart, area) in charts.iter().zip(root.split_evenly((rows, columns))) {
            let (plot, legend) = area.split_horizontally(CHART.0);
            draw_chart(chart, &plot)?;
            draw_legend(chart, &legend)?;
        }
        root.present()?;
    }
    Ok(text)
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn draw_chart(chart: &Chart, area: &Area) -> Result<(), PlotError> {
    let shown = |series: &Series| -> Vec<_> {
        series.points.iter().copied().filter(|&(x, y)| chart.x.shows(x) && chart.y.shows(y)).collect()
    };
    let (xs, ys): (Vec<f64>, Vec<f64>) = chart.series.iter().flat_map(shown).unzip();
    let mut plot = ChartBuilder::on(area)
        .caption(&chart.title, (FONT, 38, &INK))
        .margin(24)
        .x_label_area_size(90)
        .y_label_area_size(140)
        .build_cartesian_2d(Span::around(chart.x, &xs), Span::around(chart.y, &ys))?;
    plot.configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(226, 229, 234).stroke_width(2))
        .axis_style(RGBColor(130, 136, 146).stroke_width(2))
        .label_style((FONT, 30, &INK))
        .axis_desc_style((FONT, 33, &INK))
        .x_label_formatter(&|&value| ticks::label(value))
        .y_label_formatter(&|&value| ticks::label(value))
        .x_desc(chart.x.label())
        .y_desc(chart.y.label())
        .draw()?;
    let whole = area.get_base_pixel();
    for series in chart.series.iter().rev() {
        let pixels = shown(series).into_iter().map(|point| plot.backend_coord(&point));
        draw_series(area, series, pixels.map(|(x, y)| (x - whole.0, y - whole.1)).collect())?;
    }
    Ok(())
}

fn draw_legend(chart: &Chart, area: &Area) -> Result<(), PlotError> {
    let named = || chart.series.iter().filter(|series| !series.name.is_empty());
    for (series, y) in named().zip((96..).step_by((650 / named().count().max(1)).clamp(1, 42))) {
        draw_series(area, series, vec![(6, y), (56, y)])?;
        area.draw(&Text::new(series.name.as_str(), (74, y - 10), (FONT, 29).into_font().color(&INK)))?;
    }
    Ok(())
}

fn draw_series(area: &Area, series: &Series, pixels: Vec<(i32, i32)>) -> Result<(), PlotError> {
    let (red, green, blue) = colorous::CATEGORY10[series.color % 10].as_tuple();
    let color = RGBColor(red, green, blue);
    if matches!(series.stroke, Stroke::Marked | Stroke::Dots) {
        pixels.iter().try_for_each(|&pixel| area.draw(&Circle::new(pixel, 7, color.filled())))?;
    }
    match series.stroke {
        Stroke::Marked | Stroke::Smooth => area.draw(&PathElement::new(pixels, color.stroke_width(4))),
        Stroke::Dashed => area.draw(&plotters::element::DashedPathElement::new(pixels, 12, 8, color.stroke_width(3))),
        Stroke::Faint => area.draw(&PathElement::new(pixels, RGBColor(190, 194, 200).stroke_width(2))),
        Stroke::Dots => Ok(()),
    }
}

impl Axis {
    fn label(self) -> &'static str {
        let (Self::Linear(label) | Self::Logarithmic(label)) = self;
        label
    }

    fn shows(self, value: f64) -> bool {
        self.straighten(value).is_finite()
    }

    fn straighten(self, value: f64) -> f64 {
        if matches!(self, Self::Linear(_)) { value } else { value.ln() }
    }
}

/// An axis with its range, which is straightened.
struct Span {
    axis: Axis,
    low: f64,
    high: f64,
}

impl Span {
    fn around(axis: Axis, values: &[f64]) -> Self {
        let straight = || values.iter().map(|&value| axis.straighten(value));
        let (low, high) = (straight().reduce(f64::min).unwrap_or(0.0), straight().reduce(f64::max).unwrap_or(0.0));
        let margin = if high > low { 0.05 * (high - low) } else { 1.0 };
        Self { axis, low: low - margin, high: high + margin }
    }
}

impl Ranged for Span {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (self.axis.straighten(value) - self.low) / (self.high - self.low);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.range();
        match self.axis {
            _ if hint.weight().allow_light_points() => Vec::new(),
            Axis::Linear(_) => ticks::linear(start, end),
            Axis::Logarithmic(_) => ticks::logarithmic(start, end),
        }
    }

    fn range(&self) -> Range<f64> {
        if matches!(self.axis, Axis::Linear(_)) { self.low..self.high } else { self.low.exp()..self.high.exp() }
    }
}
