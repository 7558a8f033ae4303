//! Arrays that keep the number type of their file, so that labels stay integers and nothing grows on the way through.

use bytemuck::Pod;

/// One of the ten number types that mesh files use.
pub(crate) trait Number: Pod + Default + Send + Sync {
    const SCALAR: Scalar;
    fn to_f64(self) -> f64;
    /// The nearest value, for reals; truncated and clamped, for integers.
    fn from_f64(value: f64) -> Self;
    /// From exactly as many bytes as the type has.
    fn from_bytes(bytes: &[u8], big_endian: bool) -> Self;
    fn to_bytes(self, bytes: &mut [u8], big_endian: bool);
    fn wrap(values: Vec<Self>) -> Values;
}

macro_rules! number_types {
    ($($variant:ident $number:ty),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Scalar { $($variant),* }

        #[derive(Clone, Debug, PartialEq)]
        pub(crate) enum Values { $($variant(Vec<$number>)),* }

        impl Values {
            pub fn scalar(&self) -> Scalar {
                match self { $(Self::$variant(_) => Scalar::$variant),* }
            }
        }

        $(impl Number for $number {
            const SCALAR: Scalar = Scalar::$variant;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn from_bytes(bytes: &[u8], big_endian: bool) -> Self {
                let bytes = bytemuck::pod_read_unaligned(bytes);
                if big_endian { Self::from_be_bytes(bytes) } else { Self::from_le_bytes(bytes) }
            }

            #[inline]
            fn to_bytes(self, bytes: &mut [u8], big_endian: bool) {
                bytes.copy_from_slice(&if big_endian { self.to_be_bytes() } else { self.to_le_bytes() });
            }

            fn wrap(values: Vec<Self>) -> Values {
                Values::$variant(values)
            }
        })*
    };
}
number_types!(I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32, F64 f64);

/// Evaluates `$body` with `$T` as the type that `$scalar` names: one dispatch for a whole loop.
macro_rules! with_type {
    ($scalar:expr, $T:ident => $body:expr) => {
        $crate::mesh::with_type!(@ $scalar, $T, $body,
            I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32, F64 f64)
    };
    (@ $scalar:expr, $T:ident, $body:expr, $($variant:ident $number:ty),*) => {
        match $scalar { $($crate::mesh::Scalar::$variant => { type $T = $number; $body })* }
    };
}

/// Evaluates `$body` with `$vector` as the typed vector inside `$values`.
macro_rules! with_values {
    ($values:expr, $vector:ident => $body:expr) => {
        $crate::mesh::with_values!(@ $values, $vector, $body, I8 U8 I16 U16 I32 U32 I64 U64 F32 F64)
    };
    (@ $values:expr, $vector:ident, $body:expr, $($variant:ident)*) => {
        match $values { $($crate::mesh::Values::$variant($vector) => $body,)* }
    };
}
pub(crate) use {with_type, with_values};

impl Scalar {
    pub fn size(self) -> usize {
        with_type!(self, T => size_of::<T>())
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The value at the start of `bytes`, if they are enough.
    #[inline]
    pub fn read(self, bytes: &[u8], big_endian: bool) -> Option<f64> {
        with_type!(self, T => bytes.get(..size_of::<T>()).map(|bytes| T::from_bytes(bytes, big_endian).to_f64()))
    }
}

impl Values {
    /// Numbers read from text, in the type declared for them, unless they do not fit it.
    pub fn declared(scalar: Scalar, reals: Vec<f64>) -> Self {
        let fits = match scalar {
            Scalar::F64 => false,
            Scalar::F32 => reals.iter().all(|&x| (x as f32).is_finite() == x.is_finite()),
            _ => with_type!(scalar, T => reals.iter().all(|&x| T::from_f64(x).to_f64() == x)),
        };
        if fits { Self::rounded(scalar, &reals) } else { Self::F64(reals) }
    }

    pub fn rounded(scalar: Scalar, reals: &[f64]) -> Self {
        with_type!(scalar, T => T::wrap(reals.iter().map(|&x| T::from_f64(x)).collect()))
    }

    pub fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    pub fn get(&self, index: usize) -> f64 {
        with_values!(self, values => values[index].to_f64())
    }

    pub fn into_reals(self) -> Vec<f64> {
        match self {
            Self::F64(reals) => reals,
            other => with_values!(other, values => values.iter().map(|x| x.to_f64()).collect()),
        }
    }

    /// Adds `other` at the end. Arrays of different types meet in `f64`.
    pub fn append(&mut self, other: Self) {
        if self.len() == 0 {
            *self = other;
        } else if self.scalar() == other.scalar() {
            with_values!(self, values => values.extend_from_slice(bytemuck::cast_slice(other.as_bytes())));
        } else {
            let mut reals = std::mem::replace(self, Self::F64(Vec::new())).into_reals();
            reals.extend(other.into_reals());
            *self = Self::F64(reals);
        }
    }

    /// In this machine's byte order.
    pub fn as_bytes(&self) -> &[u8] {
        with_values!(self, values => bytemuck::cast_slice(values))
    }

    /// Columns of one length side by side, if they are of one type.
    pub fn interleave(columns: &[&Self]) -> Option<Self> {
        fn interleave<T: Number>(columns: &[&Values]) -> Values {
            let mut table = vec![T::default(); columns.len() * columns[0].len()];
            for (k, column) in columns.iter().enumerate() {
                let column: &[T] = bytemuck::cast_slice(column.as_bytes());
                table.chunks_exact_mut(columns.len()).zip(column).for_each(|(row, &value)| row[k] = value);
            }
            T::wrap(table)
        }
        let scalar = columns.first()?.scalar();
        columns
            .iter()
            .all(|column| column.scalar() == scalar)
            .then(|| with_type!(scalar, T => interleave::<T>(columns)))
    }

    /// The given rows of a table that is `width` values wide.
    pub fn select(&self, width: usize, rows: &[u32]) -> Self {
        fn select<T: Number>(values: &[T], width: usize, rows: &[u32]) -> Values {
            let mut selected = Vec::with_capacity(width * rows.len());
            for &row in rows {
                selected.extend(values[row as usize * width..][..width].iter().copied());
            }
            T::wrap(selected)
        }
        with_values!(self, values => select(values, width, rows))
    }
}
