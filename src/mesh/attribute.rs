//! Named values on vertices or faces: those that a file held, and those that a command computed.

use super::{Number, Values, with_values};

/// A table with one row for each vertex, or each face.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attribute {
    pub name: String,
    /// A name for each component, where it has its own. See [`Attribute::column_names`].
    pub columns: Vec<String>,
    pub width: usize,
    pub role: Role,
    /// Row after row.
    pub values: Values,
}

/// What an attribute means, where every format has its own spelling for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// Three components.
    Normal,
    /// Red, green, blue and perhaps alpha: reals up to 1, `u16` up to 65535, or other integers up to 255.
    Color,
    /// Two components, with the origin at the image's lower left.
    Uv,
}

impl Role {
    pub fn suits(self, width: usize) -> bool {
        matches!((self, width), (Self::Plain, _) | (Self::Normal, 3) | (Self::Color, 3 | 4) | (Self::Uv, 2))
    }

    /// The usual names of an attribute in this role, and of its components.
    pub fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Plain => ("", &[]),
            Self::Normal => ("Normals", &["nx", "ny", "nz"]),
            Self::Color => ("Colors", &["red", "green", "blue", "alpha"]),
            Self::Uv => ("TCoords", &["s", "t"]),
        }
    }
}

impl Attribute {
    /// The role is dropped if it does not suit the width.
    pub fn new(name: &str, role: Role, width: usize, values: Values) -> Self {
        let role = if role.suits(width) { role } else { Role::Plain };
        Self { name: name.to_owned(), columns: Vec::new(), width, role, values }
    }

    pub fn in_role(role: Role, width: usize, values: Values) -> Self {
        Self::new(role.names().0, role, width, values)
    }

    pub fn scalar(name: &str, values: Vec<f64>) -> Self {
        Self::new(name, Role::Plain, 1, Values::F64(values))
    }

    /// `name` is for formats that hold vectors, and `columns` for those that hold only numbers.
    pub fn vector(name: &str, columns: [&str; 3], values: Vec<[f64; 3]>) -> Self {
        let columns = columns.map(str::to_owned).to_vec();
        Self { columns, ..Self::new(name, Role::Plain, 3, Values::F64(values.into_flattened())) }
    }

    pub fn bytes(name: &str, values: Vec<u8>) -> Self {
        Self::new(name, Role::Plain, 1, Values::U8(values))
    }

    pub fn colors(values: Vec<[u8; 3]>) -> Self {
        Self::in_role(Role::Color, 3, Values::U8(values.into_flattened()))
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    /// A name for each component, for formats that hold only single numbers.
    pub fn column_names(&self) -> Vec<String> {
        match (self.role, self.width) {
            _ if !self.columns.is_empty() => self.columns.clone(),
            (Role::Plain, 1) => vec![self.name.clone()],
            (Role::Plain, width) => (0..width).map(|component| format!("{}_{component}", self.name)).collect(),
            (role, width) => role.names().1[..width].iter().map(|&name| name.to_owned()).collect(),
        }
    }

    /// The same attribute with other rows.
    pub fn with_values(&self, values: Values) -> Self {
        Self { name: self.name.clone(), columns: self.columns.clone(), values, ..*self }
    }

    pub fn select(&self, rows: &[u32]) -> Self {
        self.with_values(self.values.select(self.width, rows))
    }

    pub(super) fn rows_match(&self, a: usize, b: usize) -> bool {
        fn same<T: Number>(a: T, b: T) -> bool {
            T::SCALAR.is_real() && a.to_f64() == b.to_f64() || bytemuck::bytes_of(&a) == bytemuck::bytes_of(&b)
        }
        let width = self.width;
        with_values!(&self.values, values => (0..width).all(|k| same(values[a * width + k], values[b * width + k])))
    }
}
