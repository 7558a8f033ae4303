//! FreeSurfer's big-endian files: triangle surfaces are read, and `curv` files of one value a vertex are written.

use std::io::{self, Write};

use super::binary::Strided;
use super::error::{Parsed, quoted, refuse};
use super::limits;
use super::output::Output;
use crate::mesh::{Mesh, Number, Polygons, Scalar, Values};

pub const SURFACE_MAGIC: &[u8] = &[0xFF, 0xFF, 0xFE];
pub const CURV_MAGIC: &[u8] = &[0xFF, 0xFF, 0xFF];

/// After the magic: a line of text and an empty one, the two counts, the positions, the triangles and optional tags.
pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let after_title = bytes.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    let Some((counts, mut body)) = after_title.strip_prefix(b"\n").unwrap_or(after_title).split_at_checked(8) else {
        refuse!("the file is cut short: it ends within its header");
    };
    let mut table = |count: &[u8], scalar, what| -> Parsed<_> {
        let rows = u32::from_bytes(count, true) as usize;
        limits::present(rows, 12, body.len(), what)?;
        Ok(Strided::packed(scalar, body.split_off(..12 * rows).unwrap_or_default(), true).in_threes())
    };
    let positions = table(&counts[..4], Scalar::F32, "vertices")?.points();
    let corners = table(&counts[4..], Scalar::I32, "triangles")?.indices();
    let mut mesh = Mesh::unchecked(positions, Polygons::from_triangle_corners(corners));
    if memchr::memmem::find(body, b"valid = 1").is_some() {
        mesh.omit("FreeSurfer's volume geometry");
    }
    Ok(mesh)
}

/// Writes the first scalar result as it is, although FreeSurfer's own curvatures have the opposite sign.
pub fn write_curv(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let Some(first) = output.vertex_fields.iter().position(|field| field.width() == 1) else {
        return Err(io::Error::other("a curv file holds one number for each vertex, and this result has none"));
    };
    let mut field = output.vertex_fields.remove(first);
    if !output.vertex_fields.is_empty() {
        output.warnings.push(format!("a curv file holds one field, so only {} was written", quoted(&field.name)));
    }
    sink.write_all(CURV_MAGIC)?;
    for count in [field.rows(), output.mesh.triangles().len(), 1] {
        sink.write_all(&i32::try_from(count).map_err(io::Error::other)?.to_be_bytes())?;
    }
    field.set_values(Values::rounded(Scalar::F32, &field.to_reals()));
    field.write_binary(true, sink)
}
