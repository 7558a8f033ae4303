//! Moves a rough sheet onto a blend of local quadrics, as in Ohtake, Belyaev, Alexa, Turk and Seidel, "Multi-level
//! partition of unity implicits" (2003).
//!
//! A spline straightens towards a free border, and a membrane is mostly border. A quadric goes on bending there. The
//! height's square is one of its terms, so that spheres and tubes are fitted exactly.

use nalgebra::{Matrix2, Matrix3, Matrix6, Matrix6x2, RowVector2, Vector4, Vector6};

use crate::Vec3;
use crate::fem::Elements;
use crate::geometry::{tangent_frame, unit};
use crate::parallel::{map_with, tabulate};
use crate::surface::Flood;

/// In radii of a fit: how far apart the fits are, and how far each has a say.
const SPACING: f64 = 0.3;
const SAY: f64 = 0.65;

/// A column that is cut short by a slanting rim has its middle in the wrong place. It counts by this power of its length.
const SHORTNESS_POWER: i32 = 8;

/// Of the points' weight. It keeps a fit on a narrow strip from bending across it.
const DAMPING: f64 = 1e-5;

/// Fits whose moves are held at once.
const BATCH: usize = 2048;

pub struct Rough<'a> {
    pub elements: &'a Elements<'a>,
    pub normals: &'a [Vec3],
    /// Of the fits, at each node.
    pub radii: &'a [f64],
    /// The length of the label along the normal, at each node.
    pub columns: &'a [f64],
    /// From 0 to 1, at each node.
    pub trust: &'a [f64],
}

impl Rough<'_> {
    /// The move of each node.
    pub fn onto_quadrics(&self) -> Vec<Vec3> {
        let surface = self.elements.surface;
        let mut sums = vec![(Vec3::zeros(), 0.0); surface.node_count()];
        for seeds in self.seeds().chunks(BATCH) {
            let proposals = map_with(seeds, || Flood::on(surface), |flood, &seed| self.proposals(flood, seed));
            for (node, moved, weight) in proposals.into_iter().flatten() {
                sums[node] = (sums[node].0 + moved * weight, sums[node].1 + weight);
            }
        }
        tabulate(sums.len(), |node| sums[node].0 / sums[node].1.max(f64::MIN_POSITIVE))
    }

    fn seeds(&self) -> Vec<usize> {
        let (mut flood, mut is_covered) = (Flood::on(self.elements.surface), vec![false; self.radii.len()]);
        let mut seeds = Vec::new();
        for node in 0..self.radii.len() {
            if !is_covered[node] {
                seeds.push(node);
                for (near, _) in self.disc(&mut flood, node, SPACING * self.radii[node]) {
                    is_covered[near] = true;
                }
            }
        }
        seeds
    }

    /// The nodes within a radius, as far as the surface itself joins them. Each has its squared distance in radii.
    fn disc(&self, flood: &mut Flood, centre: usize, radius: f64) -> Vec<(usize, f64)> {
        let (positions, mut nodes) = (&self.elements.surface.positions, vec![(centre, 0.0)]);
        flood.spread(centre, |node| {
            let square = (positions[node] - positions[centre]).norm_squared() / (radius * radius);
            nodes.extend((node != centre && square < 1.0).then_some((node, square)));
            square < 1.0
        });
        nodes
    }

    /// The moves that the fit around a seed asks of the nodes near it, each with its weight.
    fn proposals(&self, flood: &mut Flood, seed: usize) -> Vec<(usize, Vec3, f64)> {
        let (positions, radius) = (&self.elements.surface.positions, self.radii[seed]);
        let nodes = self.disc(flood, seed, radius);
        let weighted =
            || nodes.iter().map(|&(node, square)| (node, self.elements.masses[node] * (1.0 - square).powi(2)));
        let totals = weighted().map(|(node, weight)| self.normals[node].push(self.columns[node]) * weight);
        let (totals, weight) = (totals.sum::<Vector4<f64>>(), weighted().map(|(_, weight)| weight).sum::<f64>());
        let (normal, usual_column) = (unit(totals.xyz()), totals.w / weight);
        let [u, v] = tangent_frame(&normal);
        let frame = Matrix3::from_columns(&[u, v, normal]);
        let place = |node: usize| frame.tr_mul(&(positions[node] - positions[seed])) / radius;
        let fullness = |node: usize| (self.columns[node] / usual_column).min(1.0).powi(SHORTNESS_POWER);
        let Some(quadric) =
            Quadric::fit(weighted().map(|(node, weight)| (place(node), weight * fullness(node) * self.trust[node])))
        else {
            return Vec::new();
        };
        let near = nodes.iter().filter(|&&(_, square)| square < SAY * SAY);
        near.map(|&(node, square)| {
            (node, frame * quadric.way_from(place(node)) * radius, (1.0 - square / (SAY * SAY)).powi(3))
        })
        .collect()
    }
}

/// The surface `z − circle z² / 2 = coefficients · terms(x, y)`.
struct Quadric {
    coefficients: Vector6<f64>,
    circle: f64,
}

impl Quadric {
    fn terms(point: Vec3) -> Vector6<f64> {
        Vector6::new(1.0, point.x, point.y, point.x * point.x / 2.0, point.x * point.y, point.y * point.y / 2.0)
    }

    fn fit(points: impl Iterator<Item = (Vec3, f64)>) -> Option<Self> {
        let (mut gram, mut loads) = (Matrix6::zeros(), Matrix6x2::zeros());
        for (point, weight) in points {
            let terms = Self::terms(point);
            gram += terms * weight * terms.transpose();
            loads += terms * weight * RowVector2::new(point.z, point.z * point.z / 2.0);
        }
        let solutions = (gram + Matrix6::identity() * (DAMPING * gram.m11)).cholesky()?.solve(&loads);
        let with = |circle: f64| Self { coefficients: solutions.column(0) - solutions.column(1) * circle, circle };
        // The circle term follows the tighter principal curvature, and the two settle within a few rounds.
        Some((0..4).fold(with(0.0), |quadric, _| {
            let form = quadric.form();
            with(((form * form * form).trace() / form.norm_squared().max(f64::MIN_POSITIVE)).clamp(-1.5, 1.5))
        }))
    }

    fn form(&self) -> Matrix2<f64> {
        let [xx, xy, yy] = [3, 4, 5].map(|term| self.coefficients[term]);
        Matrix2::new(xx, xy, xy, yy)
    }

    /// One step of Newton's method towards the surface.
    fn way_from(&self, point: Vec3) -> Vec3 {
        let value = point.z - self.circle * point.z * point.z / 2.0 - self.coefficients.dot(&Self::terms(point));
        let slope = self.coefficients.fixed_rows::<2>(1) + self.form() * point.xy();
        let gradient = (-slope).push(1.0 - self.circle * point.z);
        gradient * (-value / gradient.norm_squared().max(0.25))
    }
}
