//! One number for each of several fits, which run side by side in the lanes of a SIMD register.
//!
//! These are plain arrays, so the instruction set is that of the function into which they are inlined. No operation is
//! fused or reordered, so every processor gives the same bits.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

pub const LANES: usize = 8;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Pack(pub [f64; LANES]);

impl Pack {
    pub const ZERO: Self = Self::all(0.0);
    pub const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub const fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |value, _| value.sqrt())
    }

    /// `floor` where this is less, or is not a number.
    #[inline(always)]
    pub fn at_least(self, floor: Self) -> Self {
        self.zip(floor, |value, floor| if value > floor { value } else { floor })
    }

    /// 1 where this is greater, and otherwise 0.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        self.zip(other, |value, other| if value > other { 1.0 } else { 0.0 })
    }

    /// The quotient by a sum of squares, where zero over zero is zero.
    #[inline(always)]
    pub fn over(self, square: Self) -> Self {
        self / square.at_least(Self::all(1e-200))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $(, $assigning:ident $assign:ident)?;)*) => {$(
        impl $operator for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }

        impl $operator<f64> for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::all(other))
            }
        }

        $(impl $assigning for Pack {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    )*};
}

operators! {
    Add add, AddAssign add_assign;
    Sub sub, SubAssign sub_assign;
    Mul mul, MulAssign mul_assign;
    Div div;
}
