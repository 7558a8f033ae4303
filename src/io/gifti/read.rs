//! Reads arrays in any order, byte order and indexing order: as text, base64, zlib or a file of their own.

use super::metadata::matrix_data;
use super::{ARRAY, HEAD, POINTS, STRUCTURE, STRUCTURE_KEY, TRIANGLES};
use crate::io::array::Array;
use crate::io::cursor::Cursor;
use crate::io::encoding::{from_base64, inflate};
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::source::Reading;
use crate::io::xml::{self, Element};
use crate::io::{limits, printable};
use crate::mesh::{Attribute, Labels, Mesh, Polygons, Role, Scalar};
use crate::warning::warning;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    xml::parse(bytes, false, reading.allowance, |root| {
        let arrays: Vec<&Element> = root.all("DataArray").collect();
        limits::at_most(arrays.len(), limits::ARRAYS, "arrays")?;
        let find = |wanted| arrays.iter().position(|array| intent(array) == wanted);
        let Some(points) = find("POINTSET") else {
            refuse!("the file has no array of points, so it is not a surface; those are often named `.surf.gii`");
        };
        let mut mesh = Mesh::unchecked(table(arrays[points], Some(3), reading)?.points(), Polygons::default());
        mesh.add_remnant(HEAD, sources(root, &["MetaData", "LabelTable"]));
        mesh.add_remnant(POINTS, description(arrays[points]));
        if metadata(root, STRUCTURE_KEY).is_empty() {
            mesh.add_remnant(STRUCTURE, metadata(arrays[points], STRUCTURE_KEY));
        }
        mesh.provenance.structure = structure(root, arrays[points]);
        let triangles = find("TRIANGLE");
        for (index, array) in arrays.iter().enumerate().filter(|&(index, _)| index != points) {
            if Some(index) == triangles {
                mesh.polygons = Polygons::from_triangle_corners(table(array, Some(3), reading)?.indices());
                mesh.add_remnant(TRIANGLES, description(array));
            } else if find("NODE_INDEX").is_some() {
                mesh.omit("arrays on a list of nodes");
            } else {
                add_values(&mut mesh, array, reading)?;
            }
        }
        Ok(mesh)
    })
}

/// The first array of labels, or else the first array, with the names in the file's table.
pub fn read_labels(bytes: &[u8], vertices: usize, reading: &mut Reading) -> Parsed<Labels> {
    xml::parse(bytes, false, reading.allowance, |root| {
        let is_list = |array: &&Element| intent(array) == "NODE_INDEX";
        let arrays = || root.all("DataArray").filter(|array| !is_list(array));
        let Some(array) = arrays().find(|array| intent(array) == "LABEL").or(arrays().next()) else {
            refuse!("the file has no array");
        };
        let Some(mut labels) = Labels::from_values(&table(array, Some(1), reading)?.into_values()) else {
            refuse!("its values are not whole numbers, so they are not labels");
        };
        if let maps @ 2.. = arrays().filter(|array| intent(array) == "LABEL").count() {
            refuse!("it has {maps} maps of labels; save the one that is meant in a file of its own");
        }
        if let Some(list) = root.all("DataArray").find(is_list) {
            labels.values = at_nodes(&labels.values, &table(list, Some(1), reading)?.indices(), vertices)?;
        }
        labels.structure = structure(root, array);
        for entry in root.all("LabelTable").flat_map(|table| table.all("Label")) {
            // Before version 1.0, the key was called the index.
            let key = ["Key", "Index"].iter().find_map(|name| entry.attribute(name).trim().parse().ok());
            labels
                .names
                .insert(key.ok_or_else(|| entry.unexpected("Key", "an integer"))?, entry.text.trim().to_owned());
        }
        Ok(labels)
    })
}

/// A sparse file lists the vertices that its values are for.
fn at_nodes(values: &[Option<i64>], nodes: &[u32], vertices: usize) -> Parsed<Vec<Option<i64>>> {
    if nodes.len() != values.len() {
        refuse!("it lists {} nodes for {} labels", nodes.len(), values.len());
    }
    let mut all = vec![None; vertices];
    for (&node, &value) in nodes.iter().zip(values) {
        let Some(label) = all.get_mut(node as usize) else {
            refuse!("it labels vertex {node}, but the mesh has {vertices}, so it is another mesh's");
        };
        *label = value;
    }
    Ok(all)
}

fn structure(root: &Element, array: &Element) -> Option<String> {
    [root, array]
        .map(|element| metadata(element, STRUCTURE_KEY))
        .into_iter()
        .find(|name| !name.is_empty())
        .map(printable)
}

fn add_values(mesh: &mut Mesh, array: &Element, reading: &mut Reading) -> Parsed<()> {
    let intent = intent(array);
    let name = match metadata(array, "Name") {
        "" => format!("{}_{}", intent.to_ascii_lowercase(), mesh.vertex_attributes.len()),
        name => name.to_owned(),
    };
    let (rows, width) = dimensions(array)?;
    if rows != mesh.positions.len() || intent == "TRIANGLE" {
        mesh.omit(format!("the array {}", quoted(name)));
        return Ok(());
    }
    let role = match &*intent {
        "VECTOR" if name.eq_ignore_ascii_case("normals") || metadata(array, "Name").is_empty() => Role::Normal,
        "RGB_VECTOR" | "RGBA_VECTOR" => Role::Color,
        _ => Role::Plain,
    };
    mesh.vertex_attributes.push(Attribute::new(&name, role, width, table(array, None, reading)?.into_values()));
    mesh.add_remnant(ARRAY, format!("{name}\0{intent}\0{}", description(array)));
    Ok(())
}

/// Without the prefix that all intents have.
fn intent(array: &Element) -> String {
    array.attribute("Intent").trim().trim_start_matches("NIFTI_INTENT_").to_ascii_uppercase()
}

fn metadata<'a>(element: &'a Element, key: &str) -> &'a str {
    let text = |entry: &'a Element, part| entry.child(part).map_or("", |part| part.text.trim());
    let mut entries = element.all("MetaData").flat_map(|metadata| &metadata.children);
    entries.find(|entry| text(entry, "Name") == key).map_or("", |entry| text(entry, "Value"))
}

fn description(array: &Element) -> String {
    sources(array, &["MetaData"]) + &array.all("CoordinateSystemTransformMatrix").map(transform).collect::<String>()
}

/// As the file has it, but with a line for each row.
fn transform(element: &Element) -> String {
    let Some(data) = element.child("MatrixData") else { return format!("{}\n", element.source) };
    let numbers: Vec<&str> = data.text.split_whitespace().collect();
    element.source.replacen(data.source, &matrix_data(&numbers), 1) + "\n"
}

fn sources(element: &Element, names: &[&str]) -> String {
    names.iter().flat_map(|name| element.all(name)).flat_map(|child| [child.source, "\n"]).collect()
}

/// The rows, and the product of all other dimensions.
fn dimensions(array: &Element) -> Parsed<(usize, usize)> {
    let count = |key: &str| array.count(key)?.ok_or_else(|| array.unexpected(key, "a count"));
    let multiply = |width: usize, k| Ok(width.saturating_mul(count(&format!("Dim{k}"))?));
    let width = (1..count("Dimensionality")?).try_fold(1, multiply).and_then(limits::width);
    Ok((count("Dim0")?, width.map_err(|fault| array.place(fault))?))
}

/// The numbers, row after row.
fn table(array: &Element, needed_width: Option<usize>, reading: &mut Reading) -> Parsed<Array<'static>> {
    let mut decode = || {
        let (rows, width) = dimensions(array)?;
        if let Some(needed) = needed_width.filter(|&needed| needed != width) {
            refuse!("it has {width} columns, where {needed} are needed");
        }
        let Some(data) = array.child("Data") else { refuse!("it has no `Data`") };
        let count = rows.saturating_mul(width);
        reading.allowance.hold::<f64>(count)?;
        let numbers = numbers(array, data, count, reading)?;
        if numbers.len() != count {
            refuse!("it has {} numbers, where its dimensions need {count}", numbers.len());
        }
        if width == 1 || !array.attribute("ArrayIndexingOrder").starts_with("Col") {
            return Ok(numbers);
        }
        // NiBabel prints a row on each line, whichever order it declares.
        if matches!(numbers, Array::Text { .. }) && Cursor::new(data.text.as_bytes()).count_lines() == rows {
            reading.warnings.push(warning!(
                AmbiguousFile,
                "text that is declared column-major has a line for each row, and was read so"
            ));
            return Ok(numbers);
        }
        Ok(numbers.transposed(width))
    };
    decode().map_err(|fault| array.place(fault.within(format_args!("the {} array", quoted(intent(array))))))
}

fn numbers(array: &Element, data: &Element, count: usize, reading: &mut Reading) -> Parsed<Array<'static>> {
    use Scalar::*;
    let scalar = match array.attribute("DataType").trim().trim_start_matches("NIFTI_TYPE_") {
        "INT8" => I8,
        "UINT8" => U8,
        "INT16" => I16,
        "UINT16" => U16,
        "INT32" => I32,
        "UINT32" => U32,
        "INT64" => I64,
        "UINT64" => U64,
        "FLOAT32" => F32,
        "FLOAT64" => F64,
        _ => return Err(array.unexpected("DataType", "a type such as `NIFTI_TYPE_FLOAT32`")),
    };
    let size = count.saturating_mul(scalar.size());
    // Old versions of NiBabel wrote the second spelling of each.
    let bytes = match array.attribute("Encoding").trim() {
        "ASCII" | "GIFTI_ENCODING_ASCII" => return data.numbers(scalar),
        "Base64Binary" | "GIFTI_ENCODING_B64BIN" => from_base64(data.text.as_bytes())?,
        "GZipBase64Binary" | "GIFTI_ENCODING_B64GZ" => {
            reading.allowance.spend(size)?;
            let mut bytes = vec![0; size];
            inflate(&from_base64(data.text.as_bytes())?, &mut bytes)?;
            bytes
        }
        "ExternalFileBinary" | "GIFTI_ENCODING_EXTBIN" => {
            let file = reading.companion(&array.attribute("ExternalFileName"))?;
            let rest = file.get(array.count("ExternalFileOffset")?.unwrap_or(0)..).unwrap_or_default();
            limits::present(count, scalar.size(), rest.len(), "numbers in its external file")?;
            reading.allowance.spend(size)?;
            rest[..size].to_vec()
        }
        _ => return Err(array.unexpected("Encoding", "an encoding such as `GZipBase64Binary`")),
    };
    let big_endian = match array.attribute("Endian").trim() {
        "" | "LittleEndian" | "GIFTI_ENDIAN_LITTLE" => false,
        "BigEndian" | "GIFTI_ENDIAN_BIG" => true,
        _ => return Err(array.unexpected("Endian", "`LittleEndian` or `BigEndian`")),
    };
    Ok(Array::Binary { scalar, bytes: bytes.into(), big_endian })
}
