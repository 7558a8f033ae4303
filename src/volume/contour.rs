//! From an image to the raw surfaces of what was asked for.

use std::collections::BTreeMap;

use super::grid::Grid;
use super::march::{Crossing, MOST_FACES, march};
use super::{Inside, Network, NoSurface, Sheets, Touching, Volume};
use crate::Vec3;
use crate::doubt::Doubt;
use crate::parallel::tabulate;

/// Keeps a grey image's vertices off the voxel centres, where faces would have no area.
const CENTRE_MARGIN: f64 = 0.01;

/// Closed surfaces in the world's coordinates.
#[derive(Default)]
pub struct Contour {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// This many of the last triangles close objects that the image's edge cuts.
    pub cut_faces: usize,
    /// Of each vertex. A surface at a level has none.
    pub labels: Option<Vec<i64>>,
    pub names: BTreeMap<i64, String>,
    pub level: Option<f64>,
    pub grid: Grid,
    /// Only of a mask or a label image.
    pub voxel_faces: Option<VoxelFaces>,
    /// Only of mid-surfaces, which are open and have no caps.
    pub sheets: Option<Sheets>,
    /// Labels that touch are here, until they have been smoothed and appended.
    pub networks: Vec<Network>,
    pub doubts: Vec<Doubt>,
    /// Once it is smooth, at each vertex: the length that suits the estimators, and whether the image's edge is there.
    pub lengths: Vec<f64>,
    pub is_on_cut: Vec<bool>,
    /// The label across each face but the caps. Empty if no labels touch.
    pub neighbours: Vec<i64>,
}

/// Each vertex of a mask's surface is the centre of a face between a voxel that is inside and one that is not.
pub struct VoxelFaces {
    /// For each direction out of a voxel, the step to the next voxel, and the face's area times its normal.
    steps: [Vec3; 6],
    areas: [Vec3; 6],
    directions: Vec<u8>,
    is_near_edge: Vec<bool>,
}

impl VoxelFaces {
    pub(super) fn new(volume: &Volume, directions: Vec<u8>, is_near_edge: Vec<bool>) -> Self {
        let axis = |k: usize| Vec3::from(volume.axes.column(k % 3));
        let steps = std::array::from_fn(|k| if k % 2 == 0 { axis(k / 2) } else { -axis(k / 2) });
        let area = |k: usize| {
            let across = axis(k / 2 + 1).cross(&axis(k / 2 + 2));
            across * across.dot(&steps[k]).signum()
        };
        Self { steps, areas: std::array::from_fn(area), directions, is_near_edge }
    }

    /// How far the surface may lie to either side: at the voxels' centres, or nowhere else beside the edge of a box.
    pub fn room(&self, vertex: usize) -> Vec3 {
        if self.is_near_edge[vertex] { Vec3::zeros() } else { self.half_step(vertex) }
    }

    /// From the face to the centre of the voxel outside.
    pub fn half_step(&self, vertex: usize) -> Vec3 {
        self.steps[usize::from(self.directions[vertex])] / 2.0
    }

    pub fn axis(&self, vertex: usize) -> usize {
        usize::from(self.directions[vertex] / 2)
    }

    pub fn area(&self, vertex: usize) -> Vec3 {
        self.areas[usize::from(self.directions[vertex])]
    }

    /// The longest side of a voxel.
    pub fn height(&self) -> f64 {
        self.steps.iter().map(Vec3::norm).fold(0.0, f64::max)
    }

    /// The shortest side of a voxel.
    pub fn width(&self) -> f64 {
        self.steps.iter().map(Vec3::norm).fold(f64::INFINITY, f64::min)
    }
}

impl Volume {
    /// The vertices of a grey image are interpolated to its level. Others lie midway between voxels.
    pub(super) fn trace(&self, inside: &Inside, is_grey: bool, touching: Touching) -> Result<Contour, NoSurface> {
        let level = inside.level();
        let interpolated = level.filter(|_| is_grey);
        let (mut positions, mut labels) = (Vec::new(), Vec::new());
        let (mut directions, mut is_near_edge) = (Vec::new(), Vec::new());
        let (mut triangles, is_mirrored) = ([Vec::new(), Vec::new()], self.axes.determinant() < 0.0);
        let mut networks = Vec::new();
        for layer in 0..self.layers_for(inside) {
            let (network, lone) = match touching {
                Touching::Walls { stride } => self.network(layer, self.in_layer(inside, layer), stride)?,
                Touching::Apart => (None, self.in_layer(inside, layer)),
            };
            networks.extend(network);
            if lone == Inside::Labels(Some(Vec::new())) {
                continue;
            }
            let marched = march(self, layer, &lone).ok_or(NoSurface::TooLarge)?;
            let (first, vertices) = (positions.len() as u32, &marched.vertices);
            let placed = |[a, b, c]: [u32; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] }.map(|k| first + k);
            triangles.iter_mut().zip(marched.triangles).for_each(|(all, own)| all.extend(own.into_iter().map(placed)));
            if triangles[0].len() + triangles[1].len() > MOST_FACES {
                return Err(NoSurface::TooLarge);
            }
            positions.append(&mut tabulate(vertices.len(), |k| self.position(layer, vertices[k], interpolated)));
            if level.is_none() {
                let label_of = self.labels_of_values(layer);
                labels.append(&mut tabulate(vertices.len(), |k| {
                    label_of(self.voxels.label(layer, vertices[k].ends()[0].map(|index| index as usize)))
                }));
            }
            if interpolated.is_none() {
                directions.extend(vertices.iter().map(|crossing| crossing.direction()));
                is_near_edge.append(&mut self.near_sharp_edges(layer, inside, vertices));
            }
        }
        let [mut triangles, cut] = triangles;
        triangles.extend(&cut);
        let mut names = self.names_of(&labels);
        for network in &networks {
            names.extend(self.names_of(&network.wanted_labels().collect::<Vec<_>>()));
        }
        Ok(Contour {
            positions,
            triangles,
            cut_faces: cut.len(),
            names,
            networks,
            labels: level.is_none().then_some(labels),
            level,
            grid: Grid::of(self),
            voxel_faces: interpolated.is_none().then(|| VoxelFaces::new(self, directions, is_near_edge)),
            ..Contour::default()
        })
    }

    /// A level joins all layers into one.
    pub(super) fn layers_for(&self, inside: &Inside) -> usize {
        if inside.level().is_some() { 1 } else { self.voxels.layers.len() }
    }

    /// Which object each voxel of a row is in, or 0. `values` is room for the work.
    pub(super) fn read_objects(
        &self,
        layer: usize,
        inside: &Inside,
        [y, z]: [usize; 2],
        values: &mut [f64],
        objects: &mut [i64],
    ) {
        let (level, side) = match *inside {
            Inside::Above(level) => (level, 1.0),
            Inside::Below(level) => (level, -1.0),
            Inside::Labels(_) => return self.voxels.read_labels(layer, y, z, objects),
        };
        objects.fill(0);
        for layer in 0..self.voxels.layers.len() {
            self.voxels.read_row(layer, y, z, values);
            objects
                .iter_mut()
                .zip(&*values)
                .for_each(|(object, value)| *object |= i64::from(side * value > side * level));
        }
    }

    fn position(&self, layer: usize, crossing: Crossing, level: Option<f64>) -> Vec3 {
        let ends = crossing.ends();
        let share = level.map_or(f64::NAN, |level| {
            let [inside, outside] = ends.map(|end| self.value(layer, end));
            ((inside - level) / (inside - outside)).clamp(CENTRE_MARGIN, 1.0 - CENTRE_MARGIN)
        });
        let [inside, outside] = ends.map(|end| Vec3::from(end.map(|index| index as f64)));
        self.origin + self.axes * inside.lerp(&outside, if share.is_nan() { 0.5 } else { share })
    }

    /// NaN in the padding.
    fn value(&self, layer: usize, index: [isize; 3]) -> f64 {
        let index = index.map(|index| index as usize);
        if (0..3).all(|axis| index[axis] < self.size()[axis]) { self.voxels.get(layer, index) } else { f64::NAN }
    }
}

impl Contour {
    /// The first labels with their names, for a message.
    pub(super) fn listed(&self) -> String {
        const MOST: usize = 12;
        let entry = |(label, name): (&i64, &String)| format!("{label} {name}").trim_end().to_owned();
        let first = self.names.iter().take(MOST).map(entry).collect::<Vec<_>>().join(", ");
        match self.names.len() {
            0 => "none".to_owned(),
            1..=MOST => first,
            count => format!("{first} and {} more", count - MOST),
        }
    }
}
