//! Cubic Hermite curves through a coarse polygon in the plane, with local and with projected normals.
//!
//! The polygon is drawn out into a tall band. Along the band's middle, the surface methods are the plane ones: MWA
//! is the mean of the two edges' normals, and the L2 projection is that of the polygon.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::table::{COMPUTED, Digits, Table};
use super::{Claim, Findings, Outcome, span};
use crate::estimate::{NormalsMethod, Smoothing, Weighting};
use crate::picture::plot::{Axis, Chart, Series, Stroke};
use crate::surface::Surface;

type Point = Vector2<f64>;

const METHODS: [(&str, NormalsMethod); 3] = [
    ("mwa", NormalsMethod::Mean(Weighting::Angle)),
    ("l2", NormalsMethod::Paper { gamma: 0.0 }),
    ("fem", NormalsMethod::Fem(Smoothing::Auto)),
];
const CORNER_COUNTS: [usize; 4] = [9, 18, 36, 72];
/// The borders' pull on the projection falls to about a quarter with each row.
const ROWS: usize = 25;
const SAMPLES_PER_EDGE: usize = 24;

pub(super) fn run() -> Outcome<Findings> {
    let mut table = Table::new("interpolation", "Root mean square distance of the cubic curve from the true one")
        .columns(Digits::Whole, &["corners"])
        .columns(Digits::Fine, &["polygon"])
        .columns(Digits::Fine, &METHODS.map(|(name, _)| name));
    let (mut charts, mut ratios) = (Vec::new(), Vec::new());
    for count in CORNER_COUNTS {
        let corners = polygon(count);
        let curve = |&(_, method): &(_, NormalsMethod)| Ok(hermite(&corners, &corner_normals(&corners, method)?));
        let curves = METHODS.iter().map(curve).collect::<Outcome<Vec<_>>>()?;
        let errors: Vec<f64> = curves.iter().map(|curve| distance(curve)).collect();
        let straight = sample(count, |i, j, t| corners[i].lerp(&corners[j], t));
        table.push(COMPUTED, &[&[count as f64, distance(&straight)], &errors]);
        ratios.push(errors[1] / errors[0]);
        if charts.is_empty() {
            charts = vec![curve_chart(&corners, &curves), distance_chart(&curves)];
        }
    }
    let [least, most] = span(ratios.iter().copied());
    let claim = Claim {
        statement: "on a coarse polygon, the choice between projected and local normals matters",
        holds: (ratios[0] - 1.0).abs() > 0.1,
        evidence: format!(
            "l2 has {:.2} of mwa's distance on the coarsest, and {least:.2} to {most:.2} on all",
            ratios[0]
        ),
    };
    Ok(Findings { tables: vec![table], charts, claims: vec![claim] })
}

/// A closed curve with three lobes and six inflections.
fn true_curve(angle: f64) -> Point {
    Point::new(angle.cos(), angle.sin()) * (1.0 + 0.3 * (3.0 * angle).cos())
}

/// Corners on the true curve, at angles that are spaced unevenly.
fn polygon(count: usize) -> Vec<Point> {
    let angle = |index: f64| TAU * (index + 0.2 * (2.0 * index).sin()) / count as f64;
    (0..count).map(|index| true_curve(angle(index as f64))).collect()
}

fn corner_normals(corners: &[Point], method: NormalsMethod) -> Outcome<Vec<Point>> {
    let count = corners.len();
    let spacing = TAU / count as f64;
    let position = |vertex: usize| corners[vertex % count].push((vertex / count) as f64 * spacing);
    let halves = |vertex: usize| {
        let next = vertex - vertex % count + (vertex + 1) % count;
        [[vertex, next, next + count], [vertex, next + count, vertex + count]]
            .map(|face| face.map(|index| index as u32))
    };
    let positions: Vec<_> = (0..ROWS * count).map(position).collect();
    let triangles: Vec<_> = (0..(ROWS - 1) * count).flat_map(halves).collect();
    let band = Surface::new(&positions, triangles);
    let mut middle = vec![Point::zeros(); count];
    for (&vertex, normal) in band.rows.iter().zip(method.estimate(&band)?.values) {
        if vertex as usize / count == ROWS / 2 {
            middle[vertex as usize % count] = normal.xy().normalize();
        }
    }
    Ok(middle)
}

/// Points along each edge of a closed polygon. `point` gets the edge's ends and a parameter from 0 to 1.
fn sample(corners: usize, point: impl Fn(usize, usize, f64) -> Point) -> Vec<Point> {
    let at = |index: usize| {
        let (edge, step) = (index / SAMPLES_PER_EDGE, index % SAMPLES_PER_EDGE);
        point(edge, (edge + 1) % corners, step as f64 / SAMPLES_PER_EDGE as f64)
    };
    (0..corners * SAMPLES_PER_EDGE).map(at).collect()
}

/// On each edge, the cubic whose end tangents are perpendicular to the normals and as long as the edge.
fn hermite(corners: &[Point], normals: &[Point]) -> Vec<Point> {
    sample(corners.len(), |i, j, t| {
        let tangent =
            |corner: usize| Point::new(-normals[corner].y, normals[corner].x) * (corners[j] - corners[i]).norm();
        corners[i].lerp(&corners[j], t * t * (3.0 - 2.0 * t))
            + (tangent(i) * (1.0 - t) - tangent(j) * t) * t * (1.0 - t)
    })
}

/// The distance from the true curve, found by sliding along that to the foot of the perpendicular.
fn gap(point: &Point) -> f64 {
    let mut angle = point.y.atan2(point.x);
    for _ in 0..30 {
        let velocity = (true_curve(angle + 1e-6) - true_curve(angle - 1e-6)) / 2e-6;
        angle += 0.5 * velocity.dot(&(point - true_curve(angle))) / velocity.norm_squared();
    }
    (point - true_curve(angle)).norm()
}

/// The root mean square distance from the true curve.
fn distance(curve: &[Point]) -> f64 {
    (curve.iter().map(|point| gap(point).powi(2)).sum::<f64>() / curve.len() as f64).sqrt()
}

fn distance_chart(curves: &[Vec<Point>]) -> Chart {
    let series = |(method, curve): (usize, &Vec<Point>)| {
        let gaps = curve.iter().enumerate().map(|(index, point)| (index as f64 / SAMPLES_PER_EDGE as f64, gap(point)));
        Series::new(METHODS[method].0, method, Stroke::Smooth, gaps)
    };
    Chart {
        title: "Distance from the true curve".to_owned(),
        x: Axis::Linear("corner"),
        y: Axis::Linear("distance"),
        series: curves.iter().enumerate().map(series).collect(),
    }
}

fn curve_chart(corners: &[Point], curves: &[Vec<Point>]) -> Chart {
    const GREY: usize = 7;
    let closed = |name, color, stroke, points: &[Point]| {
        Series::new(name, color, stroke, points.iter().chain(&points[..1]).map(|point| (point.x, point.y)))
    };
    let exact: Vec<_> = (0..120).map(|step| true_curve(TAU * f64::from(step) / 120.0)).collect();
    let mut series =
        vec![closed("corners", GREY, Stroke::Dots, corners), closed("true curve", GREY, Stroke::Dashed, &exact)];
    series.extend(
        curves.iter().enumerate().map(|(method, curve)| closed(METHODS[method].0, method, Stroke::Smooth, curve)),
    );
    Chart { title: format!("{} corners", corners.len()), x: Axis::Linear("x"), y: Axis::Linear("y"), series }
}
