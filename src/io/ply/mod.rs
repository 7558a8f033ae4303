//! Stanford PLY, as text or in either byte order: polygons or triangle strips, with any properties.
//!
//! The header says what each property is used for. `ascii` or `binary` then decodes each element into [`Rows`].

mod ascii;
mod binary;
mod header;
mod write;

use std::collections::HashMap;

use super::error::{Parsed, quoted};
use super::limits::Allowance;
use super::source::Reading;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Texture, Values};
pub use ascii::find_vertex;
use header::{Element, Encoding, Header, Kind, Use};
pub use write::{has_texture_file, write};

/// The remnant of a `comment` or `obj_info` line, which may name a texture image or a unit.
const COMMENT: &str = "ply comment";
/// Ends one triangle strip and starts the next.
const RESTART: u32 = u32::MAX;

/// The decoded rows of one element.
#[derive(Default)]
struct Rows {
    positions: Vec<[f64; 3]>,
    /// A list of vertices for each row: a polygon, or strips.
    lists: Polygons,
    /// Each row's texture coordinates, end to end, and how many numbers each row has.
    uvs: Vec<f64>,
    uv_counts: Vec<u32>,
    /// One for each property whose use is [`Use::Value`].
    columns: Vec<Values>,
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let header = Header::parse(bytes)?;
    header.elements.iter().try_for_each(|element| reading.allowance.spend(element.least_memory(bytes.len())))?;
    let tables = match header.encoding {
        Encoding::Ascii => ascii::decode(bytes, &header)?,
        Encoding::Binary { big_endian } => binary::decode(bytes, &header, big_endian, reading)?,
    };
    let mut mesh = Mesh::unchecked(Vec::new(), Polygons::default());
    header.comments.iter().for_each(|&comment| mesh.add_remnant(COMMENT, comment));
    let mut elements: Vec<_> = header.elements.iter().zip(tables).filter(|(element, _)| element.count > 0).collect();
    elements.sort_by_key(|(element, _)| element.kind == Kind::Strips);
    for (element, rows) in elements {
        if element.kind == Kind::Other {
            mesh.omit(format!("the element {}", quoted(&element.name)));
            continue;
        }
        for property in element.properties.iter().filter(|property| property.used_as == Use::Nothing) {
            mesh.omit(format!("the list property {}", quoted(&property.name)));
        }
        let attributes = attributes(element, rows.columns);
        match element.kind {
            Kind::Vertices => (mesh.positions, mesh.vertex_attributes) = (rows.positions, attributes),
            Kind::Faces => {
                (mesh.polygons, mesh.face_attributes) = (rows.lists, attributes);
                add_texture(&mut mesh, &rows.uvs, &rows.uv_counts);
            }
            _ => add_strips(&mut mesh, &rows.lists, &attributes, &mut reading.allowance)?,
        }
    }
    Ok(mesh)
}

fn add_strips(mesh: &mut Mesh, lists: &Polygons, attributes: &[Attribute], allowance: &mut Allowance) -> Parsed<()> {
    let has_faces = mesh.face_count() > 0;
    let mut parents = Vec::new();
    for (list, row) in lists.iter().zip(0..) {
        list.split(|&vertex| vertex == RESTART).for_each(|strip| mesh.polygons.push_strip(strip));
        parents.resize(mesh.polygons.len(), row);
    }
    if !has_faces {
        mesh.face_attributes = allowance.inherit(attributes, &parents)?;
    } else if mesh.texture.take().is_some() || !mesh.face_attributes.is_empty() || !attributes.is_empty() {
        mesh.face_attributes.clear();
        mesh.omit("the properties of faces that are mixed with strips");
    }
    Ok(())
}

/// PLY repeats texture coordinates at every corner. Corners that agree at a vertex share one here.
fn add_texture(mesh: &mut Mesh, mut uvs: &[f64], counts: &[u32]) {
    if uvs.is_empty() {
        return;
    }
    let mut texture = Texture::default();
    let mut known = HashMap::new();
    let mut all_fit = true;
    for (corners, &count) in mesh.polygons.iter().zip(counts) {
        let own = uvs.split_off(..count as usize).unwrap_or_default();
        if own.len() != 2 * corners.len() {
            all_fit &= own.is_empty();
            texture.of_corner.extend(corners.iter().map(|_| Texture::NONE));
            continue;
        }
        for (&vertex, &[u, v]) in corners.iter().zip(own.as_chunks().0) {
            texture.of_corner.push(*known.entry((vertex, u.to_bits(), v.to_bits())).or_insert_with(|| {
                texture.table.push([u, v, 0.0]);
                texture.table.len() as u32 - 1
            }));
        }
    }
    if !all_fit {
        mesh.omit("texture coordinates that do not fit their face");
    }
    mesh.texture = Some(texture);
}

/// The spellings of properties that belong together.
const GROUPS: [(Role, &[&str]); 12] = [
    (Role::Normal, &["nx", "ny", "nz"]),
    (Role::Normal, &["normal_x", "normal_y", "normal_z"]),
    (Role::Color, &["red", "green", "blue", "alpha"]),
    (Role::Color, &["red", "green", "blue"]),
    (Role::Color, &["diffuse_red", "diffuse_green", "diffuse_blue", "diffuse_alpha"]),
    (Role::Color, &["diffuse_red", "diffuse_green", "diffuse_blue"]),
    (Role::Color, &["r", "g", "b", "a"]),
    (Role::Color, &["r", "g", "b"]),
    (Role::Uv, &["s", "t"]),
    (Role::Uv, &["u", "v"]),
    (Role::Uv, &["texture_u", "texture_v"]),
    (Role::Uv, &["texture_s", "texture_t"]),
];

fn attributes(element: &Element, columns: Vec<Values>) -> Vec<Attribute> {
    let names = element.properties.iter().filter(|property| property.used_as == Use::Value);
    let mut single: Vec<(&str, Values)> = names.map(|property| property.name.as_str()).zip(columns).collect();
    let mut attributes = Vec::new();
    for (role, names) in GROUPS {
        let find = |name: &&str| single.iter().find(|(own, _)| own == name).map(|(_, values)| values);
        let Some(members) = names.iter().map(find).collect::<Option<Vec<&Values>>>() else { continue };
        if let Some(values) = Values::interleave(&members) {
            let columns = names.iter().map(|&name| name.to_owned()).collect();
            attributes.push(Attribute { columns, ..Attribute::in_role(role, names.len(), values) });
            single.retain(|(name, _)| !names.contains(name));
        }
    }
    attributes.extend(single.into_iter().map(|(name, values)| Attribute::new(name, Role::Plain, 1, values)));
    attributes
}
