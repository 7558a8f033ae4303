//! Numbers on a grid, left in the bytes that they came in.
//!
//! Strides stand for the order of the axes, a frame of a series and the layers of a segmentation alike, so no reader
//! needs a second copy of an image.

use std::fmt;

use crate::mesh::{Number, Scalar, with_type};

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
        with_type!(self.scalar, T => convert::<T>(bytes, self.strides[0], self.big_endian, values));
        if self.scale != [1.0, 0.0] {
            values.iter_mut().for_each(|value| *value = self.scaled(*value));
        }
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
}

fn convert<T: Number>(bytes: &[u8], stride: usize, big_endian: bool, values: &mut [f64]) {
    // The usual case has a loop of its own, which the compiler vectorises.
    if stride == size_of::<T>() && !big_endian {
        let numbers = bytes.chunks_exact(size_of::<T>()).map(|bytes| T::from_bytes(bytes, false));
        values.iter_mut().zip(numbers).for_each(|(value, number)| *value = number.to_f64());
    } else {
        let numbers = bytes.chunks(stride).map(|bytes| T::from_bytes(&bytes[..size_of::<T>()], big_endian));
        values.iter_mut().zip(numbers).for_each(|(value, number)| *value = number.to_f64());
    }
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
