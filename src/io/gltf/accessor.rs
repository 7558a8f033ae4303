//! From buffers to tables of numbers: views, strides, sparse changes and normalised integers.

use std::borrow::Cow;

use super::document::{Accessor, Document, Sparse, item};
use super::{TYPES, WIDTHS};
use crate::io::binary::Strided;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::limits::{self, Allowance};
use crate::mesh::{Number, Scalar, Values, with_type, with_values};

pub struct Buffers<'a> {
    pub document: &'a Document,
    /// A buffer's fault counts only once it is used, so that one which only holds animations may be missing.
    pub contents: Vec<Parsed<Cow<'a, [u8]>>>,
}

pub struct Table {
    pub width: usize,
    pub values: Values,
}

impl Table {
    pub fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn into_rows<const WIDTH: usize>(self) -> Parsed<Vec<[f64; WIDTH]>> {
        if self.width != WIDTH {
            refuse!("it has {} components, where {WIDTH} are needed", self.width);
        }
        Ok(bytemuck::try_cast_vec(self.values.into_reals()).unwrap_or_else(|(_, reals)| reals.as_chunks().0.to_vec()))
    }
}

impl Buffers<'_> {
    /// Whether the accessor holds scalars or vectors, and not matrices.
    pub fn is_table(&self, index: usize) -> bool {
        self.document.accessors.get(index).is_none_or(|accessor| !accessor.shape.starts_with("MAT"))
    }

    pub fn has_data(&self, index: usize) -> bool {
        self.document.accessors.get(index).is_some_and(|accessor| accessor.buffer_view.is_some())
    }

    /// The numbers that an accessor means.
    pub fn table(&self, index: usize, allowance: &mut Allowance) -> Parsed<Table> {
        let mut table = self.stored(index, allowance)?;
        let scalar = table.values.scalar();
        if self.document.accessors[index].normalized && !scalar.is_real() {
            let full = with_type!(scalar, T => T::from_f64(f64::INFINITY).to_f64());
            table.values = Values::F64(table.values.into_reals().iter().map(|x| (x / full).max(-1.0)).collect());
        }
        Ok(table)
    }

    pub fn rows<const WIDTH: usize>(&self, index: usize, allowance: &mut Allowance) -> Parsed<Vec<[f64; WIDTH]>> {
        self.table(index, allowance)?.into_rows().map_err(|fault| fault.within(format_args!("accessor {index}")))
    }

    /// Its numbers in their own type, even if they stand for fractions.
    pub fn stored(&self, index: usize, allowance: &mut Allowance) -> Parsed<Table> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        self.decode(accessor, allowance).map_err(|fault| fault.within(format_args!("accessor {index}")))
    }

    fn decode(&self, accessor: &Accessor, allowance: &mut Allowance) -> Parsed<Table> {
        let (scalar, rows) = (scalar(accessor.component_type)?, accessor.count);
        let width = match WIDTHS.iter().position(|&name| name == accessor.shape) {
            Some(index) => index + 1,
            None if accessor.shape == "MAT4" => 16,
            None => refuse!("expected scalars or vectors, found {}", quoted(&accessor.shape)),
        };
        let stored = accessor.buffer_view.map(|view| self.strided(view, accessor.byte_offset, scalar, rows, width));
        let stored = stored.transpose()?;
        // Every use is paid for, at the size that it may grow to: many nodes can show one mesh.
        allowance.spend(rows.saturating_mul(width * size_of::<f64>()).saturating_add(256))?;
        let zeros = || with_type!(scalar, T => T::wrap(vec![T::default(); rows * width]));
        let mut table = Table { width, values: stored.map_or_else(zeros, |stored| stored.values()) };
        if let Some(sparse) = &accessor.sparse {
            self.substitute(&mut table, sparse)?;
        }
        Ok(table)
    }

    fn substitute(&self, table: &mut Table, Sparse { count, indices, values }: &Sparse) -> Parsed<()> {
        let (rows, width) = (table.rows(), table.width);
        if *count > rows {
            refuse!("it changes {count} of its {rows} rows");
        }
        let index_type = scalar(indices.component_type)?;
        let changed = self.strided(indices.buffer_view, indices.byte_offset, index_type, *count, 1)?.indices();
        if let Some(row) = changed.iter().find(|&&row| row as usize >= rows) {
            refuse!("it changes row {row}, but has {rows}, counted from 0");
        }
        let new = self.strided(values.buffer_view, values.byte_offset, table.values.scalar(), *count, width)?.values();
        with_values!(&mut table.values, old => {
            for (&row, new) in changed.iter().zip(bytemuck::cast_slice(new.as_bytes()).chunks_exact(width)) {
                old[row as usize * width..][..width].copy_from_slice(new);
            }
        });
        Ok(())
    }

    fn strided(&self, view: usize, offset: usize, scalar: Scalar, rows: usize, width: usize) -> Parsed<Strided<'_>> {
        let bytes = self.view(view)?.get(offset..).unwrap_or_default();
        let size = width * scalar.size();
        let stride = self.document.buffer_views[view].byte_stride.filter(|&stride| stride > 0).unwrap_or(size);
        if !(size..=limits::LINE_BYTES).contains(&stride) {
            refuse!("its rows have {size} bytes, but buffer view {view} has a stride of {stride}");
        }
        if rows > 0 && (rows - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
            refuse!("its {rows} rows reach past the end of buffer view {view}");
        }
        Ok(Strided { bytes, scalar, rows, width, stride, big_endian: false })
    }

    pub fn view(&self, index: usize) -> Parsed<&[u8]> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = item(&self.contents, view.buffer, "buffer")?.as_ref().map_err(Clone::clone)?;
        match buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length)) {
            Some(bytes) => Ok(bytes),
            None => refuse!("buffer view {index} reaches past the {} bytes of buffer {}", buffer.len(), view.buffer),
        }
    }
}

fn scalar(component_type: u32) -> Parsed<Scalar> {
    match TYPES.iter().find(|&&(_, code)| code == component_type) {
        Some(&(scalar, _)) => Ok(scalar),
        None => refuse!("the component type {component_type} is unknown"),
    }
}
