//! Numbers on a grid, left in the bytes that they came in.
//!
//! Strides stand for the order of the axes, a frame of a series and the layers of a segmentation alike, so no reader
//! needs a second copy of an image.

use std::fmt;

use crate::mesh::{Number, Scalar, with_type};

/// Along the image's longest axis.
const EDGE_SAMPLES: usize = 64;

/// Its maker checks that `bytes` reaches the last voxel of each layer.
#[derive(Clone)]
pub struct Voxels {
    pub bytes: Vec<u8>,
    pub scalar: Scalar,
    pub big_endian: bool,
    pub size: [usize; 3],
    /// In bytes.
    pub strides: [usize; 3],
    /// Where the first voxel of each layer is.
    pub layers: Vec<usize>,
    /// The slope and the intercept that turn a stored number into a value.
    pub scale: [f64; 2],
}

impl Voxels {
    /// One layer that starts at a byte, with x running fastest.
    pub fn packed(bytes: Vec<u8>, start: usize, scalar: Scalar, big_endian: bool, size: [usize; 3]) -> Self {
        let strides = [1, size[0], size[0] * size[1]].map(|voxels| voxels * scalar.size());
        Self { bytes, scalar, big_endian, size, strides, layers: vec![start], scale: [1.0, 0.0] }
    }

    /// Fills `values` with a row along x.
    pub fn read_row(&self, layer: usize, y: usize, z: usize, values: &mut [f64]) {
        let bytes = &self.bytes[self.offset(layer, [0, y, z])..];
        with_type!(self.scalar, T => self.convert(bytes, values, T::to_f64));
        if self.scale != [1.0, 0.0] {
            values.iter_mut().for_each(|value| *value = self.scaled(*value));
        }
    }

    /// Fills `labels` with the nearest integers to a row, and 0 for what is not finite. Ids of 64 bits stay exact.
    pub fn read_labels(&self, layer: usize, y: usize, z: usize, labels: &mut [i64]) {
        self.labels_from(self.offset(layer, [0, y, z]), labels);
    }

    pub fn label(&self, layer: usize, index: [usize; 3]) -> i64 {
        let mut label = [0];
        self.labels_from(self.offset(layer, index), &mut label);
        label[0]
    }

    /// Fills `place` with the stored numbers of a slice, in little-endian bytes.
    pub fn copy_slice(&self, z: usize, place: &mut [u8]) {
        let size = self.scalar.size();
        for (y, row) in place.chunks_exact_mut(self.size[0] * size).enumerate() {
            let stored = &self.bytes[self.offset(0, [0, y, z])..];
            if self.strides[0] == size {
                row.copy_from_slice(&stored[..row.len()]);
            } else {
                let pairs = row.chunks_exact_mut(size).zip(stored.chunks(self.strides[0]));
                pairs.for_each(|(voxel, stored)| voxel.copy_from_slice(&stored[..size]));
            }
        }
        if self.big_endian && size > 1 {
            place.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
    }

    /// The voxels at some indices along each axis, in all layers.
    pub(super) fn picked(&self, [xs, ys, zs]: &[Vec<usize>; 3]) -> Self {
        let (mut bytes, mut layers) = (Vec::new(), Vec::new());
        for layer in 0..self.layers.len() {
            layers.push(bytes.len());
            for index in zs.iter().flat_map(|&z| ys.iter().flat_map(move |&y| xs.iter().map(move |&x| [x, y, z]))) {
                bytes.extend_from_slice(&self.bytes[self.offset(layer, index)..][..self.scalar.size()]);
            }
        }
        let size = [xs, ys, zs].map(Vec::len);
        Self { layers, scale: self.scale, ..Self::packed(bytes, 0, self.scalar, self.big_endian, size) }
    }

    /// Whether the stored numbers are integers, and are the values.
    pub fn is_integer(&self) -> bool {
        !self.scalar.is_real() && self.scale == [1.0, 0.0]
    }

    /// A sample of the voxels on the image's six sides, each side in proportion to its size.
    pub fn on_edge(&self) -> impl Iterator<Item = [usize; 3]> {
        let (size, step) = (self.size, self.size.into_iter().max().unwrap_or(1).div_ceil(EDGE_SAMPLES));
        (0..6).flat_map(move |side| {
            let [axis, first, second] = [0, 1, 2].map(|k| (side / 2 + k) % 3);
            let along = move |axis: usize| (0..size[axis]).step_by(step);
            along(first).flat_map(move |u| {
                along(second).map(move |v| {
                    let mut index = [side % 2 * (size[axis] - 1); 3];
                    (index[first], index[second]) = (u, v);
                    index
                })
            })
        })
    }

    /// The share of the image's edge whose values pass a test.
    pub fn share_of_edge(&self, test: impl Fn(f64) -> bool) -> f64 {
        self.on_edge().filter(|&index| test(self.get(0, index))).count() as f64 / self.on_edge().count() as f64
    }

    pub fn get(&self, layer: usize, index: [usize; 3]) -> f64 {
        self.scaled(self.scalar.read(&self.bytes[self.offset(layer, index)..], self.big_endian).unwrap_or(f64::NAN))
    }

    fn offset(&self, layer: usize, [x, y, z]: [usize; 3]) -> usize {
        self.layers[layer] + x * self.strides[0] + y * self.strides[1] + z * self.strides[2]
    }

    fn scaled(&self, stored: f64) -> f64 {
        self.scale[0] * stored + self.scale[1]
    }

    // The cast is needed for nine of the ten types.
    #[allow(clippy::unnecessary_cast)]
    fn labels_from(&self, offset: usize, labels: &mut [i64]) {
        let bytes = &self.bytes[offset..];
        if self.is_integer() {
            with_type!(self.scalar, T => self.convert(bytes, labels, |stored: T| stored as i64));
        } else {
            with_type!(self.scalar, T => self.convert(bytes, labels, |stored: T| nearest_integer(self.scaled(stored.to_f64()))));
        }
    }

    fn convert<T: Number, U>(&self, bytes: &[u8], values: &mut [U], convert: impl Fn(T) -> U) {
        // The usual case has a loop of its own, which the compiler vectorises.
        if self.strides[0] == size_of::<T>() && !self.big_endian {
            let numbers = bytes.chunks_exact(size_of::<T>()).map(|bytes| T::from_bytes(bytes, false));
            values.iter_mut().zip(numbers).for_each(|(value, number)| *value = convert(number));
        } else {
            let number = |bytes: &[u8]| T::from_bytes(&bytes[..size_of::<T>()], self.big_endian);
            let numbers = bytes.chunks(self.strides[0]).map(number);
            values.iter_mut().zip(numbers).for_each(|(value, number)| *value = convert(number));
        }
    }
}

/// 0 for what is not finite. `round` would be a call for each voxel on processors that lack the instruction.
#[inline]
pub(super) fn nearest_integer(value: f64) -> i64 {
    let truncated = value as i64;
    if value.is_finite() { truncated.saturating_add((2.0 * (value - truncated as f64)) as i64) } else { 0 }
}

impl fmt::Debug for Voxels {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} voxels of {:?}", self.size, self.scalar)
    }
}

/// A type of number that an image can hold.
pub trait Voxel: bytemuck::Pod {
    #[doc(hidden)]
    const KIND: Kind;
}

/// Nothing outside this crate can make one, so there are no other voxels.
pub struct Kind(pub(crate) Scalar);

macro_rules! voxels {
    ($($number:ty),*) => {$(
        impl Voxel for $number {
            const KIND: Kind = Kind(<$number as crate::mesh::Number>::SCALAR);
        }
    )*};
}
voxels!(i8, u8, i16, u16, i32, u32, i64, u64, f32, f64);
