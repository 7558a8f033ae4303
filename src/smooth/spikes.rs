//! Finds spikes: single vertices that a scanner or a segmentation threw far off the surface.
//!
//! Least squares would only spread one into a bump. It is told from a real point by the rings around it: those of a
//! cone or a thorn go on sloping, and those of a spike lie on a smooth surface that passes far beneath it.

use nalgebra::{DMatrix, DVector, Matrix3};

use super::{Moves, smooth};
use crate::Vec3;
use crate::estimate::Smoothing;
use crate::geometry::{least_direction, tangent_frame};
use crate::parallel::{pick, select, tabulate, update};
use crate::solve::NotConverged;
use crate::surface::{Cleaned, flag};
use crate::timing::stage;

/// Two rings of a cone lie on a paraboloid, and three do not.
const RINGS: usize = 3;

/// A quartic has 15 coefficients, and its residual must mean something.
const FEWEST_POINTS: usize = 20;

/// A spike is this many of the fit's residuals above it. The tip of an evenly meshed cone is up to about ten.
const OUTLYING: f64 = 20.0;

/// If a quartic leaves less than this share of the rings' radius, their vertices are exact, and the point was designed.
const EXACT: f64 = 5e-4;

struct Spike {
    row: usize,
    /// From the vertex to its place on the surface.
    way_back: Vec3,
}

/// A mesh that was smoothed once its spikes were flat.
pub struct Despiked {
    pub count: usize,
    /// It has the input's positions, and the creases of the mesh without spikes.
    pub cleaned: Cleaned,
    pub moves: Moves,
}

/// `None` if there are no spikes. `clean` cleans the input with other `points`.
pub fn without_spikes<E: From<NotConverged>>(
    points: &[Vec3],
    cleaned: &Cleaned,
    clean: impl FnOnce(&[Vec3]) -> Result<Cleaned, E>,
) -> Result<Option<Despiked>, E> {
    let spikes = stage("spikes", || find(cleaned));
    if spikes.is_empty() {
        return Ok(None);
    }
    let ways_back = cleaned.rows.means(Vec3::zeros(), |node| {
        let found = spikes.binary_search_by_key(&(cleaned.surface.rows[node] as usize), |spike| spike.row);
        found.map_or_else(|_| Vec3::zeros(), |index| spikes[index].way_back)
    });
    let mut flat = clean(&tabulate(points.len(), |row| points[row] + ways_back[row]))?;
    let (mut moves, of_nodes) = (smooth(&flat, Smoothing::Auto)?, pick(&ways_back, &flat.surface.rows));
    update(&mut moves.of_nodes, |node, moved| *moved += of_nodes[node]);
    flat.surface.move_nodes(&tabulate(of_nodes.len(), |node| -of_nodes[node]));
    Ok(Some(Despiked { count: spikes.len(), cleaned: flat, moves }))
}

/// In the order of their rows.
fn find(cleaned: &Cleaned) -> Vec<Spike> {
    let (vertices, surface) = (Vertices(cleaned), &cleaned.surface);
    let may_be = |row: usize| vertices.is_sharp(row) && !cleaned.rows.nodes(row).any(|node| surface.is_on_patch(node));
    let sharp = select(cleaned.rows.len(), |row| may_be(row).then_some(row));
    let plain_points = |row: usize, rings: usize| -> Vec<Vec3> {
        let plain = vertices.around(row, rings).into_iter().filter(|other| sharp.binary_search(other).is_err());
        plain.map(|other| vertices.at(other)).collect()
    };
    select(sharp.len(), |k| {
        let (row, ring) = (sharp[k], plain_points(sharp[k], 1));
        let base = Base::new(ring.iter().sum::<Vec3>() / ring.len() as f64, &plain_points(row, RINGS))?;
        let (quadric, quartic) = (base.fit(2)?, base.fit(4)?);
        let way_back = base.centre + base.normal * (quadric.height * base.radius) - vertices.at(row);
        let is_outlying = way_back.dot(&base.normal).abs() > OUTLYING * quadric.residual * base.radius;
        (is_outlying && quartic.residual > EXACT).then_some(Spike { row, way_back })
    })
}

/// The input's rows, joined across creases, since the foot of a spike may have been taken for one.
struct Vertices<'a>(&'a Cleaned);

impl Vertices<'_> {
    fn at(&self, row: usize) -> Vec3 {
        self.0.rows.nodes(row).next().map_or_else(Vec3::zeros, |node| self.0.surface.positions[node])
    }

    fn ring(&self, row: usize) -> impl Iterator<Item = usize> {
        let Cleaned { surface, rows, .. } = self.0;
        rows.nodes(row).flat_map(|node| surface.neighbours(node)).map(|node| surface.rows[node as usize] as usize)
    }

    /// Whether it is further from the centre of its ring than the ring is. Of stitched copies, only one can be.
    fn is_sharp(&self, row: usize) -> bool {
        let Cleaned { surface, rows, .. } = self.0;
        let is_plain = |node: usize| surface.rows[node] as usize == row && surface.flags[node] & flag::BORDER == 0;
        let offsets = self.ring(row).map(|other| self.at(other) - self.at(row));
        let (sum, squares, count) = offsets.fold((Vec3::zeros(), 0.0, 0.0), |(sum, squares, count), offset| {
            (sum + offset, squares + offset.norm_squared(), count + 1.0)
        });
        rows.nodes(row).all(is_plain) && 2.0 * sum.norm_squared() > squares * count
    }

    fn around(&self, centre: usize, rings: usize) -> Vec<usize> {
        (0..rings).fold(vec![centre], |inner, _| {
            let mut wider: Vec<usize> = inner.iter().flat_map(|&row| self.ring(row)).collect();
            wider.sort_unstable();
            wider.dedup();
            wider
        })
    }
}

/// The points around a vertex, as heights over their plane.
struct Base {
    centre: Vec3,
    normal: Vec3,
    radius: f64,
    /// From the centre, in radii, with the height last.
    places: Vec<Vec3>,
}

/// In radii, a polynomial's height at the centre, and the standard deviation of what it leaves.
struct Fit {
    height: f64,
    residual: f64,
}

impl Base {
    fn new(centre: Vec3, points: &[Vec3]) -> Option<Self> {
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let radius = points.iter().map(|point| (point - centre).norm()).sum::<f64>() / points.len() as f64;
        let offsets = || points.iter().map(|point| (point - centre) / radius);
        let mean = offsets().sum::<Vec3>() / points.len() as f64;
        let scatter: Matrix3<f64> = offsets().map(|offset| (offset - mean) * (offset - mean).transpose()).sum();
        let normal = least_direction(scatter)?;
        let [u, v] = tangent_frame(&normal);
        let places = offsets().map(|offset| Vec3::from([u, v, normal].map(|axis| axis.dot(&offset)))).collect();
        Some(Self { centre, normal, radius, places })
    }

    fn fit(&self, degree: i32) -> Option<Fit> {
        let powers: Vec<[i32; 2]> = (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| [i, j])).collect();
        let terms = DMatrix::from_fn(self.places.len(), powers.len(), |point, term| {
            self.places[point].x.powi(powers[term][0]) * self.places[point].y.powi(powers[term][1])
        });
        let heights = DVector::from_fn(self.places.len(), |point, _| self.places[point].z);
        let coefficients = terms.tr_mul(&terms).cholesky()?.solve(&terms.tr_mul(&heights));
        let freedom = (self.places.len() - powers.len()) as f64;
        Some(Fit { height: coefficients[0], residual: (heights - terms * &coefficients).norm() / freedom.sqrt() })
    }
}
