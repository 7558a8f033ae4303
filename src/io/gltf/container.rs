//! A GLB file as it is put together: accessors, their views, and the one buffer that holds those end to end.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{BINARY_CHUNK, JSON_CHUNK, MAGIC, TYPES, WIDTHS};
use crate::mesh::Scalar;

/// OpenGL's numbers for buffers of vertices and of indices.
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

/// Views start at multiples of this, which suits every type of number.
const ALIGNMENT: usize = 8;

/// An accessor with a view of its own, neither of which has its place yet.
pub struct Packed {
    pub accessor: Value,
    view: Value,
    bytes: Vec<u8>,
}

impl Packed {
    /// `fill` gets the bytes and their stride. Each row of vertices must start at a multiple of four.
    pub fn vertices(scalar: Scalar, width: usize, rows: usize, fill: impl FnOnce(&mut [u8], usize)) -> Self {
        let stride = (width * scalar.size()).next_multiple_of(4);
        let (mut bytes, mut view) = (vec![0; stride * rows], json!({ "target": VERTICES }));
        if stride != width * scalar.size() {
            view["byteStride"] = stride.into();
        }
        fill(&mut bytes, stride);
        Self { accessor: describe(scalar, width, rows), view, bytes }
    }

    pub fn indices(corners: &[u32]) -> Self {
        let bytes = corners.iter().flat_map(|corner| corner.to_le_bytes()).collect();
        Self { accessor: describe(Scalar::U32, 1, corners.len()), view: json!({ "target": INDICES }), bytes }
    }
}

fn describe(scalar: Scalar, width: usize, rows: usize) -> Value {
    let code = TYPES.iter().find(|(own, _)| *own == scalar).map(|&(_, code)| code);
    json!({ "componentType": code, "count": rows, "type": WIDTHS.get(width - 1).unwrap_or(&"MAT4") })
}

/// A list whose items others refer to by their places. A place that was freed is taken by the next new item.
pub struct Slots<T> {
    pub items: Vec<T>,
    pub free: Vec<usize>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slots<T> {
    fn add(&mut self, item: T) -> usize {
        let Some(place) = self.free.pop() else {
            self.items.push(item);
            return self.items.len() - 1;
        };
        self.items[place] = item;
        place
    }
}

#[derive(Default)]
pub struct Container {
    pub accessors: Slots<Value>,
    /// Each is an object, with its bytes.
    pub views: Slots<(Value, Vec<u8>)>,
}

impl Container {
    pub fn add_view(&mut self, bytes: Vec<u8>, view: Value) -> usize {
        self.views.add((view, bytes))
    }

    /// Returns the accessor's index.
    pub fn add(&mut self, Packed { mut accessor, view, bytes }: Packed) -> usize {
        accessor["bufferView"] = self.add_view(bytes, view).into();
        self.accessors.add(accessor)
    }

    /// `json` is the rest of the document.
    pub fn write(self, mut json: Value, sink: &mut dyn Write) -> io::Result<()> {
        let (mut views, mut pieces): (Vec<Value>, Vec<Vec<u8>>) = self.views.items.into_iter().unzip();
        let mut length = 0;
        for (view, bytes) in views.iter_mut().zip(&mut pieces) {
            for (key, number) in [("buffer", 0), ("byteOffset", length), ("byteLength", bytes.len())] {
                view[key] = number.into();
            }
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
            length += bytes.len();
        }
        json["accessors"] = self.accessors.items.into();
        json["bufferViews"] = views.into();
        json["buffers"] = json!([{ "byteLength": length }]);

        let mut json = serde_json::to_vec(&json)?;
        json.resize(json.len().next_multiple_of(4), b' ');
        let Ok(total) = u32::try_from(12 + 8 + json.len() + 8 + length) else {
            return Err(io::Error::other("a GLB file holds at most 4 GiB; use PLY"));
        };
        sink.write_all(&[MAGIC, &2u32.to_le_bytes(), &total.to_le_bytes()].concat())?;
        sink.write_all(&[&(json.len() as u32).to_le_bytes(), JSON_CHUNK, &json].concat())?;
        sink.write_all(&[&(length as u32).to_le_bytes(), BINARY_CHUNK].concat())?;
        pieces.iter().try_for_each(|piece| sink.write_all(piece))
    }
}
