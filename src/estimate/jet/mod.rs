//! Osculating jets: around each node, a polynomial height over its tangent plane, fitted by weighted least squares.
//!
//! They are very accurate where the vertices lie exactly on a smooth surface, and very sensitive where they do not.
//! A neighbourhood never crosses a crease, since it grows through the nodes of one piece.

mod equations;
mod fit;
mod neighbourhood;
mod osculant;
mod pack;

use std::f64::consts::GOLDEN_RATIO;

use nalgebra::{Matrix2, Matrix3, Vector2};

use crate::Vec3;
use crate::geometry::tangent_frame;
use crate::parallel::{map_with, zeros};
use crate::surface::Surface;
use crate::timing::stage;
pub use equations::MAX_DEGREE;
use equations::{Equations, GROUP, coefficients};
use fit::{Cloud, Model};
use neighbourhood::{Neighbourhood, Reach, Row};
pub use osculant::Osculant;
use pack::{LANES, Pack};

/// Past a turn of 80°, the surface is hardly a graph over the tangent plane any more.
const LEAST_COSINE: f64 = 0.17;

/// Three rings of a regular mesh have 37 nodes. A fourth ring is worse on exact vertices, and slower.
const ADAPTIVE_REACH: Reach = Reach { rings: usize::MAX, enough: 34, most: 100 };

/// Nodes for each task.
const CHUNK: usize = 512;

/// A plain jet, as the user sets it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jet {
    /// From 1 to [`MAX_DEGREE`]. It is lowered where there are too few points.
    pub degree: usize,
    /// Rings of neighbours to fit. By default, as many as give twice as many points as coefficients.
    pub rings: Option<usize>,
}

impl Default for Jet {
    fn default() -> Self {
        Self { degree: 4, rings: None }
    }
}

impl Jet {
    /// Fits every node over the plane of its `rough` normal, and keeps what `read` takes from the result.
    pub fn fit<T: Record>(self, surface: &Surface, rough: &[Vec3], read: impl Fn(&Osculant) -> T + Sync) -> Vec<T> {
        let enough = self.rings.map_or(2 * coefficients(self.degree), |_| usize::MAX);
        let reach = Reach { rings: self.rings.unwrap_or(usize::MAX), enough, most: 1000 };
        Jets { surface, rough, degree: self.degree, model: Model::Plain, reach }.everywhere(read)
    }
}

/// What is kept of each fit.
pub trait Record: bytemuck::Zeroable + Send {}

impl<T: bytemuck::Zeroable + Send> Record for T {}

/// The jets of a surface, which are fitted on demand.
#[derive(Clone, Copy)]
pub struct Jets<'a> {
    surface: &'a Surface,
    rough: &'a [Vec3],
    degree: usize,
    model: Model,
    reach: Reach,
}

impl<'a> Jets<'a> {
    /// Jets that choose their own degree, and estimate their error.
    pub fn adaptive(surface: &'a Surface, rough: &'a [Vec3]) -> Self {
        Self { surface, rough, degree: MAX_DEGREE, model: Model::Adaptive, reach: ADAPTIVE_REACH }
    }

    /// Cubics with nearly even weights. They take half the time, and pass on a third of the coordinates' rounding.
    pub fn broad(self) -> Self {
        Self { degree: 3, model: Model::Broad, ..self }
    }

    /// With a further ring and nearly even weights, for a residual that shows longer waves.
    pub fn wide(self) -> Self {
        Self { reach: Reach { enough: 50, ..self.reach }, model: Model::Broad, ..self }
    }

    /// Up to `count` nodes from all over the surface. The golden ratio keeps them off the rows of a regular mesh.
    pub fn probes(&self, count: usize) -> Vec<u32> {
        let nodes = self.surface.node_count();
        (0..count.min(nodes)).map(|k| ((k as f64 * GOLDEN_RATIO).fract() * nodes as f64) as u32).collect()
    }

    pub fn everywhere<T: Record>(&self, read: impl Fn(&Osculant) -> T + Sync) -> Vec<T> {
        self.fit(self.surface.node_count(), &|node| node as u32, read)
    }

    pub fn at<T: Record>(&self, nodes: &[u32], read: impl Fn(&Osculant) -> T + Sync) -> Vec<T> {
        self.fit(nodes.len(), &|index| nodes[index], read)
    }

    fn fit<T: Record>(
        &self,
        count: usize,
        node_at: &(dyn Fn(usize) -> u32 + Sync),
        read: impl Fn(&Osculant) -> T + Sync,
    ) -> Vec<T> {
        stage("fitting", || {
            let is_dense = self.model != Model::Plain && 5 * count > self.surface.node_count();
            let rows = if is_dense { neighbourhood::rows(self.surface) } else { Vec::new() };
            let mut records = zeros(count);
            let fit_chunk = |fitter: &mut Fitter, (chunk, records): (usize, &mut [T])| {
                for (batch, records) in records.chunks_mut(LANES).enumerate() {
                    let (first, last) = (chunk * CHUNK + batch * LANES, records.len() - 1);
                    let osculants = fitter.fit(std::array::from_fn(|lane| node_at(first + lane.min(last))));
                    records.iter_mut().zip(&osculants).for_each(|(record, osculant)| *record = read(osculant));
                }
            };
            map_with(records.chunks_mut(CHUNK).enumerate(), || Fitter::new(*self, &rows), fit_chunk);
            records
        })
    }
}

/// One thread's buffers.
struct Fitter<'a> {
    jets: Jets<'a>,
    neighbourhood: Neighbourhood<'a>,
    cloud: Cloud,
    equations: Box<Equations>,
}

impl<'a> Fitter<'a> {
    fn new(jets: Jets<'a>, rows: &'a [Row]) -> Self {
        let neighbourhood = Neighbourhood::new(jets.surface, rows, jets.reach);
        Self { jets, neighbourhood, cloud: Cloud::default(), equations: Equations::new() }
    }

    fn fit(&mut self, centres: [u32; LANES]) -> [Osculant; LANES] {
        self.cloud.offsets.clear();
        let frames: [_; LANES] = std::array::from_fn(|lane| self.gather(lane, centres[lane]));
        let fits = fit::fit(&mut self.cloud, self.jets.degree, self.jets.model, &mut self.equations);
        std::array::from_fn(|lane| {
            let [uu, uv, vv] = fits.hessian.map(|pack| pack.0[lane]);
            let gains = fits.gains.map(|pack| if fits.can_judge.0[lane] > 0.0 { pack.0[lane] } else { f64::INFINITY });
            Osculant {
                frame: frames[lane],
                gradient: Vector2::from(fits.gradient.map(|pack| pack.0[lane])),
                hessian: Matrix2::new(uu, uv, uv, vv),
                noise: fits.noise.0[lane],
                worst_noise: fits.worst_noise.0[lane],
                gains: gains.into(),
                spread: fits.spread.0[lane],
            }
        })
    }

    /// Puts a node's neighbourhood into a lane of the cloud, and returns its frame.
    fn gather(&mut self, lane: usize, centre: u32) -> Matrix3<f64> {
        let Jets { surface, rough, model, .. } = self.jets;
        let (normal, origin) = (rough[centre as usize], surface.positions[centre as usize]);
        let admits = |other: u32| model != Model::Plain || rough[other as usize].dot(&normal) > LEAST_COSINE;
        let nodes = self.neighbourhood.grow(centre, admits);
        let Cloud { offsets, counts, frame } = &mut self.cloud;
        offsets.resize(offsets.len().max(nodes.len().next_multiple_of(GROUP)), [Pack::ZERO; 3]);
        let put = |packs: &mut [Pack; 3], vector: Vec3| (0..3).for_each(|axis| packs[axis].0[lane] = vector[axis]);
        for (offset, &node) in offsets.iter_mut().zip(nodes) {
            put(offset, surface.positions[node as usize] - origin);
        }
        counts.0[lane] = nodes.len() as f64;
        let [u, v] = tangent_frame(&normal);
        frame.iter_mut().zip([u, v, normal]).for_each(|(packs, axis)| put(packs, axis));
        Matrix3::from_columns(&[u, v, normal])
    }
}
