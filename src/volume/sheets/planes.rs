//! A plane for each voxel of a label, roughly through the middle of its sheet.
//!
//! The normal is the main axis of the structure tensor of Bigün and Granlund, "Optimal orientation detection of linear
//! symmetry" (1987), in which the opposite gradients of the two skins add up. The point is the mean position. Both are
//! averaged by diffusion that does not leave the label.

use nalgebra::{Matrix3, SVector, Vector3};

use super::band::{Band, Index, around, corner};
use crate::Vec3;
use crate::parallel::{sum, tabulate};

/// In thicknesses, the widths over which the two are averaged. A rim is a skin too, and the tensor must see past it.
const TENSOR_WIDTH: f64 = 1.2;
const CENTRE_WIDTH: f64 = 0.6;

/// Three implicit steps are near enough to a Gaussian.
const STEPS: usize = 3;

/// The tensor's other eigenvalues over its largest. They reach 0.5 at a rim, and 1 in a filament or where three sheets meet.
const BRANCHING: f64 = 0.75;

/// A place with this many times less skin for its volume than the whole label is a lump.
const LUMP: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Plane {
    /// Either of the two.
    pub normal: Vector3<f32>,
    /// That of the voxel's centre above the plane.
    pub height: f32,
    pub is_branching: bool,
    pub is_lump: bool,
}

pub struct Planes {
    /// For the label's own voxels.
    pub of_voxels: Vec<Plane>,
    pub axes: Matrix3<f64>,
    pub to_index: Matrix3<f64>,
    /// Twice the label's volume over its area.
    pub thickness: f64,
    pub doubtful_share: f64,
}

/// The diagonal of a symmetric matrix, and then the entries xy, yz and zx.
type Tensor = SVector<f32, 6>;

impl Planes {
    pub fn new(band: &Band, axes: Matrix3<f64>, size: [usize; 3]) -> Self {
        let to_index = axes.try_inverse().unwrap_or_default();
        let mut tensors = skins(band, to_index, size);
        let skin = |tensor: &Tensor| f64::from(tensor[0] + tensor[1] + tensor[2]);
        // A label that fills the image has no skin at all.
        let longest = (axes * Vec3::from(size.map(|length| length as f64))).norm();
        let thickness = (2.0 * band.own as f64 / sum(band.own, |voxel| skin(&tensors[voxel]))).min(longest);
        let mut centres = tabulate(band.own, |voxel| (band.voxels[voxel] - band.voxels[0]).cast::<f32>());
        let lines = [0, 1, 2].map(|axis| Lines::along(band, axis, axes.column(axis).norm()));
        rayon::join(
            || diffuse(&mut tensors, &lines, TENSOR_WIDTH * thickness),
            || diffuse(&mut centres, &lines, CENTRE_WIDTH * thickness),
        );
        // A rim still tilts the axes near it, and makes them unclear. So they are averaged again, by their clarity.
        let main_axes = tabulate(band.own, |voxel| main_axis(tensors[voxel]));
        let clarity = |largest: f64| (2.0 * largest - 1.0).max(0.05).powi(4) as f32;
        let mut clear = tabulate(band.own, |voxel| outer(main_axes[voxel].0) * clarity(main_axes[voxel].1));
        diffuse(&mut clear, &lines, thickness);
        let of_voxels = tabulate(band.own, |voxel| {
            let (normal, largest) = (main_axis(clear[voxel]).0, main_axes[voxel].1);
            let offset = (band.voxels[voxel] - band.voxels[0]).cast::<f64>() - centres[voxel].cast::<f64>();
            Plane {
                normal: normal.cast(),
                height: normal.dot(&(axes * offset)) as f32,
                is_branching: 1.0 - largest > BRANCHING * largest,
                is_lump: LUMP * thickness * skin(&tensors[voxel]) < 2.0,
            }
        });
        let doubtful = of_voxels.iter().filter(|plane| plane.is_branching || plane.is_lump).count();
        Self { of_voxels, axes, to_index, thickness, doubtful_share: doubtful as f64 / band.own as f64 }
    }

    /// The plane of any voxel of the band.
    pub fn at(&self, band: &Band, voxel: usize) -> Plane {
        let (source, plane) = (band.source(voxel), self.of_voxels[band.source(voxel)]);
        let step = self.axes * (band.voxels[voxel] - band.voxels[source]).cast::<f64>();
        Plane { height: plane.height + plane.normal.dot(&step.cast()), ..plane }
    }
}

/// At each voxel, `n nᵀ` times the area of skin for each volume. The mask's gradient in a cell of eight voxels gives
/// that, and those of the eight that are in the label share it. The image's edge is no skin.
fn skins(band: &Band, to_index: Matrix3<f64>, size: [usize; 3]) -> Vec<Tensor> {
    let of_case = |case: usize| {
        let rise = (0..8).filter(|k| case >> k & 1 == 1).map(|k| corner(k).cast::<f64>().add_scalar(-0.5) / 2.0);
        let gradient = to_index.transpose() * rise.sum::<Vec3>();
        gradient.try_normalize(0.0).map_or_else(Tensor::zeros, outer)
            * (gradient.norm() / f64::from(case.count_ones().max(1))) as f32
    };
    let cases: Vec<Tensor> = (0..256).map(of_case).collect();
    let last = Index::from(size.map(|length| length as i32 - 1));
    let bit = |corner: usize| (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2);
    tabulate(band.own, |voxel| {
        let is_inside = |step: Index| {
            u32::from(band.find_own((band.voxels[voxel] + step).sup(&Index::zeros()).inf(&last)).is_some())
        };
        let bits: u32 = around().zip(0..).map(|(step, k)| is_inside(step) << k).sum();
        let case = |cell: usize| (0..8).map(|k| (bits >> (bit(cell) + bit(k)) & 1) << k).sum::<u32>();
        (0..8).map(|cell| cases[case(cell) as usize]).sum()
    })
}

fn outer(v: Vec3) -> Tensor {
    SVector::from([v.x * v.x, v.y * v.y, v.z * v.z, v.x * v.y, v.y * v.z, v.z * v.x]).cast()
}

/// With its eigenvalue as a share of the trace. Squaring leaves that axis alone in the end.
fn main_axis(t: Tensor) -> (Vec3, f64) {
    let tensor = Matrix3::new(t[0], t[3], t[5], t[3], t[1], t[4], t[5], t[4], t[2]).cast::<f64>();
    let tensor = tensor / tensor.trace().max(f64::MIN_POSITIVE);
    let power = (0..6).fold(tensor, |power, _| power * power);
    let axis = power.column(power.diagonal().imax()).try_normalize(0.0).unwrap_or_else(Vec3::z);
    (axis, axis.dot(&(tensor * axis)))
}

/// The runs of a label's voxels along one axis.
struct Lines {
    voxels: Vec<u32>,
    lengths: Vec<u32>,
    spacing: f64,
}

impl Lines {
    fn along(band: &Band, axis: usize, spacing: f64) -> Self {
        let (step, mut voxels, mut lengths) = (Index::ith(axis, 1), Vec::with_capacity(band.own), Vec::new());
        for first in (0..band.own).filter(|&voxel| band.find_own(band.voxels[voxel] - step).is_none()) {
            let (line, before) =
                (std::iter::successors(Some(first), |&voxel| band.find_own(band.voxels[voxel] + step)), voxels.len());
            voxels.extend(line.map(|voxel| voxel as u32));
            lengths.push((voxels.len() - before) as u32);
        }
        Self { voxels, lengths, spacing }
    }
}

/// Implicit steps along one axis after another. Each is a tridiagonal system, so a wide mean costs no more than a narrow one.
fn diffuse<const N: usize>(values: &mut [SVector<f32, N>], lines: &[Lines; 3], width: f64) {
    let mut carried = Vec::new();
    for lines in (0..STEPS).flat_map(|step| (0..3).map(move |k| &lines[(step + k) % 3])) {
        let (coupling, mut rest) = (((width / lines.spacing).powi(2) / (2 * STEPS) as f64) as f32, &lines.voxels[..]);
        for line in lines.lengths.iter().filter_map(|&length| rest.split_off(..length as usize)) {
            let (mut value, mut share) = (SVector::zeros(), 1.0);
            carried.clear();
            for (k, &voxel) in line.iter().enumerate() {
                let onward = if k + 1 < line.len() { coupling } else { 0.0 };
                let pivot = 1.0 + coupling * (1.0 - share) + onward;
                (value, share) = ((values[voxel as usize] + value * coupling) / pivot, onward / pivot);
                carried.push((value, share));
            }
            for (&voxel, &(own, share)) in line.iter().zip(&carried).rev() {
                value = own + value * share;
                values[voxel as usize] = value;
            }
        }
    }
}
