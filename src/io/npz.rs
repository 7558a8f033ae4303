//! NumPy's `.npz`: an archive with an array each for `vertices`, `faces`, `normals` and every other field.

use std::io::{self, Write};
use std::mem::take;

use flate2::Compression;

use super::field::Field;
use super::names::Names;
use super::output::Output;
use super::zip::Packer;
use crate::mesh::{Role, Scalar};
use crate::warning::warning;

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, mut on_faces) = (output.mesh, take(&mut output.face_fields));
    let mut width = mesh.polygons.largest();
    let mut corners: Vec<i64> = mesh.corners().iter().map(|&vertex| vertex.into()).collect();
    if width * mesh.face_count() != mesh.corner_count() {
        output
            .warnings
            .push(warning!(ChangedForm, "an array holds faces of one size, so the polygons were cut into triangles"));
        let triangulation = mesh.triangulate();
        let parents: Vec<u32> = (0..triangulation.triangles.len()).map(|k| triangulation.polygon(k) as u32).collect();
        on_faces.iter_mut().for_each(|field| field.select(&parents));
        (width, corners) = (3, triangulation.triangles.as_flattened().iter().map(|&vertex| vertex.into()).collect());
    }
    let mut arrays =
        vec![Field::array("vertices", 3, mesh.positions.as_flattened()), Field::array("faces", width, corners)];
    arrays.extend(take(&mut output.vertex_fields).into_iter().map(named));
    for mut field in on_faces.into_iter().map(named) {
        if arrays.iter().any(|other| other.name == field.name) {
            field.name.insert_str(0, "face_");
        }
        arrays.push(field);
    }

    let (mut archive, mut names) = (Packer::new(sink), Names::default());
    for field in &arrays {
        let name = names.claim(&field.name, |letter| !letter.is_control() && !"/\\:".contains(letter));
        // Reals hardly shrink, so packing them is not worth its time.
        archive.add(&format!("{name}.npy"), Compression::none(), |sink| write_array(field, sink))?;
    }
    output.renamed.extend(names.into_changes());
    archive.finish()
}

fn named(mut field: Field) -> Field {
    match field.role {
        Role::Normal => field.name = "normals".to_owned(),
        _ if field.role.names().0 == field.name => field.name.make_ascii_lowercase(),
        _ => {}
    }
    field
}

/// Version 1.0 of `.npy`: a header that is a Python dictionary, padded to 64 bytes, and then the numbers.
fn write_array(field: &Field, sink: &mut dyn Write) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let kind = match field.scalar() {
        Scalar::F32 | Scalar::F64 => 'f',
        Scalar::I8 | Scalar::I16 | Scalar::I32 | Scalar::I64 => 'i',
        Scalar::U8 | Scalar::U16 | Scalar::U32 | Scalar::U64 => 'u',
    };
    let shape =
        if field.width() == 1 { format!("{},", field.rows()) } else { format!("{}, {}", field.rows(), field.width()) };
    let header = format!("{{'descr': '<{kind}{}', 'fortran_order': False, 'shape': ({shape})}}", field.scalar().size());
    let before = MAGIC.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(64) - before;
    sink.write_all(&[MAGIC, &(length as u16).to_le_bytes(), format!("{header:0$}\n", length - 1).as_bytes()].concat())?;
    field.write_binary(false, sink)
}
