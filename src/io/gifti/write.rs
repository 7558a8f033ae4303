//! Writes the surface and then an array for each field, in the three number types that the format has.

use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use quick_xml::escape::escape;

use super::metadata::{Transform, entry};
use super::{ARRAY, HEAD, POINTS, STRUCTURE, STRUCTURE_KEY, TRIANGLES};
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::{space, xml};
use crate::mesh::{Mesh, Role, Scalar, Values};
use crate::warning::warning;

struct DataArray<'a> {
    intent: String,
    /// Metadata and transforms, as XML.
    description: String,
    field: Field<'a>,
}

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let mesh = output.mesh;
    let triangles = mesh.triangles();
    let mut fields = std::mem::take(&mut output.vertex_fields);
    let mut arrays = Vec::new();
    if output.only_values {
        fields = fields.iter().flat_map(Field::split).collect();
    } else {
        let mut description = remnant(mesh, POINTS);
        // The format requires a transform with the points.
        if !description.contains("<CoordinateSystemTransformMatrix") {
            let space = if space::of(mesh).is_some() { "SCANNER_ANAT" } else { "UNKNOWN" };
            description += &Transform { spaces: [space; 2], ..Transform::UNKNOWN }.to_xml();
        }
        // Text has room for every digit, whatever type it declares.
        let mut field = Field::positions(&mesh.positions, true);
        if !is_text(&field, output.ascii) {
            output.round_positions(&mesh.positions)?;
            field.set_values(Values::rounded(Scalar::F32, mesh.positions.as_flattened()));
        }
        arrays.push(DataArray { intent: "POINTSET".into(), description, field });
        let field = Field::array::<i32>("", 3, bytemuck::cast_slice(triangles.as_flattened()));
        arrays.push(DataArray { intent: "TRIANGLE".into(), description: remnant(mesh, TRIANGLES), field });
    }
    let mut names = Names::default();
    for mut field in fields {
        if output.only_values || !matches!(field.scalar(), Scalar::U8 | Scalar::I32 | Scalar::F32) {
            narrow(&mut field, output);
        }
        arrays.push(describe(field, mesh, &mut names));
    }
    output.renamed.extend(names.into_changes());
    if output.ascii && arrays.iter().any(|array| !array.field.is_finite()) {
        output
            .warnings
            .push(warning!(ChangedForm, "Workbench misreads NaN in text, so the arrays that have one are in base64"));
    }

    writeln!(sink, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(sink, r#"<GIFTI Version="1.0" NumberOfDataArrays="{}">"#, arrays.len())?;
    sink.write_all(head(output).as_bytes())?;
    arrays.iter().try_for_each(|array| write_array(array, is_text(&array.field, output.ascii), sink))?;
    writeln!(sink, "</GIFTI>")
}

fn is_text(field: &Field, ascii: bool) -> bool {
    ascii && field.is_finite()
}

/// A surface names its structure with its points. A file of values has none, so there it goes with the file's metadata.
fn head(output: &Output) -> String {
    let (head, structure) = (remnant(output.mesh, HEAD), remnant(output.mesh, STRUCTURE));
    if !output.only_values || structure.is_empty() {
        return head;
    }
    let opening = format!("<MetaData>{}", entry(STRUCTURE_KEY, &structure));
    // Metadata comes first, if there is any, and its tag may close itself.
    match head.split_once('>').filter(|(tag, _)| tag.starts_with("<MetaData")) {
        Some((tag, rest)) if !tag.ends_with('/') => format!("{opening}{rest}"),
        empty => format!("{opening}</MetaData>\n{}", empty.map_or(&*head, |(_, rest)| rest)),
    }
}

fn remnant(mesh: &Mesh, tag: &'static str) -> String {
    mesh.remnants(tag).map(String::from_utf8_lossy).collect()
}

/// Labels become 32-bit integers if they fit, and all else 32-bit reals.
fn narrow(field: &mut Field, output: &mut Output) {
    if field.role == Role::Color {
        return field.store_color_as(Scalar::F32);
    }
    if !field.scalar().is_real() && !output.only_values && field.fits_i32() {
        return field.store_as(Scalar::I32);
    }
    output.round_field(field);
    field.set_values(Values::rounded(Scalar::F32, &field.to_reals()));
}

/// An array that came from a GIFTI file is described as it was there.
fn describe<'a>(field: Field<'a>, mesh: &Mesh, names: &mut Names) -> DataArray<'a> {
    let name = names.claim(&field.name, xml::allows);
    let key = format!("{name}\0");
    let kept = mesh.remnants(ARRAY).find_map(|array| str::from_utf8(array.strip_prefix(key.as_bytes())?).ok());
    if let Some((intent, description)) = kept.filter(|_| !field.is_result).and_then(|kept| kept.split_once('\0')) {
        return DataArray { intent: escape(intent).into(), description: description.into(), field };
    }
    let intent = match (field.role, field.width()) {
        (Role::Color, 3) => "RGB_VECTOR",
        (Role::Color, _) => "RGBA_VECTOR",
        (_, 3) => "VECTOR",
        (_, 1) if field.scalar() == Scalar::F32 => "SHAPE",
        _ => "NONE",
    };
    let description = format!("<MetaData>{}</MetaData>\n", entry("Name", &name));
    DataArray { intent: intent.into(), description, field }
}

fn write_array(
    DataArray { intent, description, field }: &DataArray,
    ascii: bool,
    sink: &mut dyn Write,
) -> io::Result<()> {
    let scalar = match field.scalar() {
        Scalar::U8 => "UINT8",
        Scalar::I32 => "INT32",
        _ => "FLOAT32",
    };
    write!(sink, r#"<DataArray Intent="NIFTI_INTENT_{intent}" DataType="NIFTI_TYPE_{scalar}" "#)?;
    match (field.rows(), field.width()) {
        (rows, 1) => write!(sink, r#"Dimensionality="1" Dim0="{rows}" "#)?,
        (rows, width) => write!(sink, r#"Dimensionality="2" Dim0="{rows}" Dim1="{width}" "#)?,
    }
    let encoding = if ascii { "ASCII" } else { "Base64Binary" };
    write!(sink, r#"ArrayIndexingOrder="RowMajorOrder" Encoding="{encoding}" Endian="LittleEndian" "#)?;
    write!(sink, "ExternalFileName=\"\" ExternalFileOffset=\"\">\n{description}<Data>")?;
    if ascii {
        field.write_text(sink)?;
    } else {
        let mut encoder = EncoderWriter::new(&mut *sink, &STANDARD);
        field.write_binary(false, &mut encoder)?;
        encoder.finish()?;
    }
    writeln!(sink, "</Data>\n</DataArray>")
}
