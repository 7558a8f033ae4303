//! From buffers to tables of numbers: views, strides, sparse changes and normalised integers.

use std::cell::OnceCell;
use std::rc::Rc;

use super::document::{Accessor, Document, Sparse, item};
use super::{TYPES, WIDTHS};
use crate::io::binary::Strided;
use crate::io::encoding::{from_base64, from_percent};
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::io::text;
use crate::mesh::{Number, Scalar, Values, with_type, with_values};

/// Loads each buffer when it is first used, so that one which only holds animations may be missing.
pub struct Buffers<'a> {
    document: &'a Document,
    chunk: Option<&'a [u8]>,
    loaded: Vec<OnceCell<Rc<Vec<u8>>>>,
}

pub struct Table {
    pub width: usize,
    pub values: Values,
}

impl Table {
    pub fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn into_vectors(self) -> Parsed<Vec<[f64; 3]>> {
        if self.width != 3 {
            refuse!("it has {} components, where 3 are needed", self.width);
        }
        Ok(Strided::of(&self.values).in_threes().points())
    }
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, chunk: Option<&'a [u8]>) -> Self {
        Self { document, chunk, loaded: vec![OnceCell::new(); document.buffers.len()] }
    }

    /// Whether the accessor holds scalars or vectors, and not matrices.
    pub fn is_table(&self, index: usize) -> bool {
        self.document.accessors.get(index).is_none_or(|accessor| !accessor.shape.starts_with("MAT"))
    }

    pub fn has_data(&self, index: usize) -> bool {
        self.document.accessors.get(index).is_some_and(|accessor| accessor.buffer_view.is_some())
    }

    pub fn table(&self, index: usize, reading: &mut Reading) -> Parsed<Table> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        self.decode(accessor, reading).map_err(|fault| fault.within(format_args!("accessor {index}")))
    }

    fn decode(&self, accessor: &Accessor, reading: &mut Reading) -> Parsed<Table> {
        let (scalar, rows) = (scalar(accessor.component_type)?, accessor.count);
        let Some(width) = WIDTHS.iter().position(|&name| name == accessor.shape).map(|index| index + 1) else {
            refuse!("expected scalars or vectors, found {}", quoted(&accessor.shape));
        };
        let stored =
            accessor.buffer_view.map(|view| self.strided(view, accessor.byte_offset, scalar, rows, width, reading));
        let stored = stored.transpose()?;
        // Every use is paid for, at the size that it may grow to: many nodes can show one mesh.
        reading.allowance.spend(rows.saturating_mul(width * size_of::<f64>()).saturating_add(256))?;
        let zeros = || with_type!(scalar, T => T::wrap(vec![T::default(); rows * width]));
        let mut table = Table { width, values: stored.map_or_else(zeros, |stored| stored.values()) };
        if let Some(sparse) = &accessor.sparse {
            self.substitute(&mut table, sparse, reading)?;
        }
        if accessor.normalized && !scalar.is_real() {
            let full = with_type!(scalar, T => T::from_f64(f64::INFINITY).to_f64());
            table.values = Values::F64(table.values.into_reals().iter().map(|x| (x / full).max(-1.0)).collect());
        }
        Ok(table)
    }

    fn substitute(
        &self,
        table: &mut Table,
        Sparse { count, indices, values }: &Sparse,
        reading: &mut Reading,
    ) -> Parsed<()> {
        let (rows, width) = (table.rows(), table.width);
        if *count > rows {
            refuse!("it changes {count} of its {rows} rows");
        }
        let index_type = scalar(indices.component_type)?;
        let changed = self.strided(indices.buffer_view, indices.byte_offset, index_type, *count, 1, reading)?.indices();
        if let Some(row) = changed.iter().find(|&&row| row as usize >= rows) {
            refuse!("it changes row {row}, but has {rows}, counted from 0");
        }
        let new = self
            .strided(values.buffer_view, values.byte_offset, table.values.scalar(), *count, width, reading)?
            .values();
        with_values!(&mut table.values, old => {
            for (&row, new) in changed.iter().zip(bytemuck::cast_slice(new.as_bytes()).chunks_exact(width)) {
                old[row as usize * width..][..width].copy_from_slice(new);
            }
        });
        Ok(())
    }

    fn strided(
        &self,
        view: usize,
        offset: usize,
        scalar: Scalar,
        rows: usize,
        width: usize,
        reading: &mut Reading,
    ) -> Parsed<Strided<'_>> {
        let bytes = self.view(view, reading)?.get(offset..).unwrap_or_default();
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

    pub fn view(&self, index: usize, reading: &mut Reading) -> Parsed<&[u8]> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = self.buffer(view.buffer, reading)?;
        match buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length)) {
            Some(bytes) => Ok(bytes),
            None => refuse!("buffer view {index} reaches past the {} bytes of buffer {}", buffer.len(), view.buffer),
        }
    }

    fn buffer(&self, index: usize, reading: &mut Reading) -> Parsed<&[u8]> {
        let uri = match (&item(&self.document.buffers, index, "buffer")?.uri, self.chunk) {
            (Some(uri), _) => uri,
            (None, Some(chunk)) if index == 0 => return Ok(chunk),
            (None, _) => refuse!("buffer {index} has no data"),
        };
        if let Some(bytes) = self.loaded[index].get() {
            return Ok(bytes);
        }
        let bytes = match uri.strip_prefix("data:").map(|data| data.split_once(";base64,")) {
            Some(Some((_, text))) => Rc::new(from_base64(text.as_bytes())?),
            Some(None) => refuse!("the data of buffer {index} is not base64"),
            None if uri.contains("://") => refuse!("the buffer {} must be a file beside the mesh", quoted(uri)),
            None => reading.companion(&text::to_string(&from_percent(uri.as_bytes())))?,
        };
        Ok(self.loaded[index].get_or_init(|| bytes))
    }
}

fn scalar(component_type: u32) -> Parsed<Scalar> {
    match TYPES.iter().find(|&&(_, code)| code == component_type) {
        Some(&(scalar, _)) => Ok(scalar),
        None => refuse!("the component type {component_type} is unknown"),
    }
}
