//! Makes one mesh of the parts that a file is made of: the pieces of a VTP file, or the primitives of a glTF scene.

use std::collections::HashMap;

use super::error::Parsed;
use super::limits::{self, Allowance};
use crate::mesh::{Attribute, Mesh, Polygons, Role, Section, SideNormals, Values};
use crate::parallel::concat;

/// The parts' rows and faces end to end. Each has passed [`Mesh::check`], and has attributes of the right length.
pub fn join(mut parts: Vec<Mesh>, allowance: &mut Allowance) -> Parsed<Mesh> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let (rows, faces): (Vec<_>, Vec<_>) = parts.iter().map(|part| (part.positions.len(), part.face_count())).unzip();
    limits::at_most(rows.iter().sum(), Mesh::MAX_COUNT, "vertices")?;
    limits::at_most(parts.iter().map(Mesh::corner_count).sum(), Mesh::MAX_COUNT, "corners")?;
    let positions = concat(&parts.iter().map(|part| &part.positions[..]).collect::<Vec<_>>());
    let mut mesh = Mesh::unchecked(positions, Polygons::default());

    let (mut first_row, mut first_face) = (0, 0);
    for part in &mut parts {
        part.polygons.corners_mut().iter_mut().for_each(|vertex| *vertex += first_row);
        let moved = |section: Section| Section { first_face: first_face + section.first_face, ..section };
        mesh.sections.extend(part.sections.drain(..).map(moved));
        part.omitted.drain(..).for_each(|what| mesh.omit(what));
        first_row += part.positions.len() as u32;
        first_face += part.face_count();
    }
    mesh.polygons = Polygons::concat(&parts.iter().map(|part| &part.polygons).collect::<Vec<_>>());

    let all_have_normals = parts.iter().all(Mesh::has_normals);
    let (on_vertices, on_faces) = parts.into_iter().map(|part| (part.vertex_attributes, part.face_attributes)).unzip();
    mesh.vertex_attributes = join_attributes(on_vertices, &rows, allowance)?;
    mesh.face_attributes = join_attributes(on_faces, &faces, allowance)?;
    // No normal can stand in for a missing one, so those of only some parts must not be written as an attribute.
    if !all_have_normals
        && let Some(normals) = mesh.vertex_attributes.extract_if(.., |attribute| attribute.role == Role::Normal).last()
    {
        let table = normals.values.into_reals().as_chunks().0.to_vec();
        mesh.side_normals = Some(SideNormals { table, of_corner: mesh.corners().to_vec() });
    }
    Ok(mesh)
}

/// Attributes of one name and width become one.
fn join_attributes(parts: Vec<Vec<Attribute>>, rows: &[usize], allowance: &mut Allowance) -> Parsed<Vec<Attribute>> {
    let mut joined: Vec<Attribute> = Vec::new();
    let mut places = HashMap::new();
    let mut first_row = 0;
    for (attributes, rows) in parts.into_iter().zip(rows) {
        let mut copies = HashMap::new();
        for attribute in attributes {
            let copy = *copies.entry(attribute.name.clone()).and_modify(|copy| *copy += 1).or_insert(0);
            let place = *places.entry((attribute.name.clone(), attribute.width, copy)).or_insert_with(|| {
                joined.push(attribute.with_values(Values::rounded(attribute.values.scalar(), &[])));
                joined.len() - 1
            });
            limits::at_most(joined.len(), limits::ARRAYS, "arrays")?;
            pad(&mut joined[place], first_row, allowance)?;
            joined[place].values.append(attribute.values);
        }
        first_row += rows;
    }
    joined.iter_mut().try_for_each(|attribute| pad(attribute, first_row, allowance))?;
    Ok(joined)
}

/// Rows of a part that lacks the attribute are white, have no normal, or else are zero.
fn pad(attribute: &mut Attribute, rows: usize, allowance: &mut Allowance) -> Parsed<()> {
    let (missing, scalar) = ((rows - attribute.rows()) * attribute.width, attribute.values.scalar());
    allowance.spend(missing * size_of::<f64>())?;
    let filler = match attribute.role {
        Role::Color if scalar.is_real() => 1.0,
        Role::Color => 255.0,
        Role::Normal => f64::NAN,
        _ => 0.0,
    };
    attribute.values.append(Values::rounded(scalar, &vec![filler; missing]));
    Ok(())
}
