//! Writes results back into the scene that the mesh came from, which keeps its hierarchy, skins and animations.
//!
//! The scene is read again, to learn which primitive each row and face belongs to. Normals go back into the
//! primitive's own coordinates. A vertex that a crease splits is copied, with all that it carries.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde_json::{Map, Value};

use super::accessor::Buffers;
use super::columns::{self, Column, normal_at};
use super::container::{Container, Packed};
use super::json::{indices, visit};
use super::read::{self, Part, TRIANGLES};
use super::scene;
use super::source::Source;
use super::split::{Copies, Vertex};
use crate::Vec3;
use crate::io::field::Field;
use crate::io::limits::Allowance;
use crate::io::output::Output;
use crate::mesh::{Mesh, Number, Role, with_values};

/// The members that name accessors.
const ACCESSOR_KEYS: [&str; 6] = ["attributes", "targets", "indices", "input", "output", "inverseBindMatrices"];

/// A part, and where it is in the whole mesh.
struct Placed {
    part: Part,
    /// Its glTF mesh.
    model: usize,
    rows: Range<usize>,
    corners: Range<usize>,
}

/// A new accessor, for the member `key` of some objects.
struct Edit {
    /// JSON pointers.
    objects: Vec<String>,
    key: String,
    packed: Packed,
}

/// `None` if the scene cannot hold the output, which is then left as it was.
pub fn amend(source: &Source, output: &mut Output) -> Option<(Value, Container)> {
    let (mesh, buffers) = (output.mesh, source.buffers());
    let mut container = copy_data(source, &buffers)?;
    let mut parts = place_parts(&buffers, mesh)?;
    let all = parts.len();
    keep_first_instances(&mut parts);
    // Copies of a mesh can share its normals and flags, but have their own sizes and so their own curvatures.
    if parts.len() < all && output.results.vertex_fields.iter().any(|field| field.name != "flags") {
        return None;
    }

    let mut amended = Output::new(output.path, mesh, output.results, output.format, output.ascii);
    amended.vertex_fields.retain(|field| field.is_result);
    amended.dropped.retain(|what| !mesh.omitted.contains(what));
    let normals = amended.take_vertex_field(Role::Normal);
    let columns = columns::take_all(&mut amended);
    let mut edits = Vec::new();
    for part in &parts {
        part.edit(source, &buffers, normals.as_ref(), &columns, &amended, &mut edits)?;
    }
    let mut json = source.json.clone();
    free_replaced(&mut json, &edits, &mut container)?;
    for Edit { objects, key, packed } in edits {
        let accessor = container.add(packed);
        for pointer in &objects {
            let object = members(&mut json, pointer)?;
            object.insert(key.clone(), accessor.into());
            // New indices always list triangles.
            object.get_mut("mode").filter(|_| key == "indices").into_iter().for_each(|mode| *mode = TRIANGLES.into());
        }
    }
    *output = amended;
    Some((json, container))
}

fn members<'a>(json: &'a mut Value, pointer: &str) -> Option<&'a mut Map<String, Value>> {
    json.pointer_mut(pointer)?.as_object_mut()
}

/// The input's accessors and views, unless some are missing, or have a compressed twin that would go stale.
fn copy_data(source: &Source, buffers: &Buffers) -> Option<Container> {
    let objects = |key: &str| source.json[key].as_array().filter(|list| list.iter().all(Value::is_object)).cloned();
    let views =
        (0..source.document.buffer_views.len()).map(|view| buffers.view(view).ok()).collect::<Option<Vec<_>>>()?;
    let stored: usize = buffers.contents.iter().flatten().map(|bytes| bytes.len()).sum();
    // Views that overlap are each copied, which must not multiply the file.
    if views.iter().map(|view| view.len()).sum::<usize>() > 16 * stored
        || source.document.extensions_used.iter().any(|name| name.ends_with("_compression"))
    {
        return None;
    }
    let mut container = Container::default();
    container.accessors.items = objects("accessors")?;
    container.views.items = objects("bufferViews")?.into_iter().zip(views.into_iter().map(<[u8]>::to_vec)).collect();
    Some(container)
}

/// The scene's parts, if the mesh still has their vertices and as many faces on them.
fn place_parts(buffers: &Buffers, mesh: &Mesh) -> Option<Vec<Placed>> {
    let mut allowance = Allowance::AMPLE;
    let instances = scene::instances(buffers, &mut allowance).ok()?;
    let (mut placed, mut rows, mut corners) = (Vec::new(), 0..0, 0..0);
    for part in read::parts(&instances, buffers, &mut allowance).ok()? {
        rows = rows.end..rows.end + part.mesh.positions.len();
        corners = corners.end..corners.end + part.mesh.corner_count();
        let bits = |positions| bytemuck::cast_slice::<[f64; 3], u8>(positions);
        if bits(mesh.positions.get(rows.clone())?) != bits(&part.mesh.positions)
            || !mesh.corners().get(corners.clone())?.iter().all(|&row| rows.contains(&(row as usize)))
        {
            return None;
        }
        placed.push(Placed {
            model: instances[part.instance].mesh,
            part,
            rows: rows.clone(),
            corners: corners.clone(),
        });
    }
    ((rows.end, corners.end) == (mesh.positions.len(), mesh.corner_count())).then_some(placed)
}

/// An instance that is scaled to nothing has no normals, so it is passed over.
fn keep_first_instances(parts: &mut Vec<Placed>) {
    let mut firsts = BTreeMap::new();
    parts.retain(|Placed { part, model, .. }| {
        part.pose.handedness() != 0 && *firsts.entry(*model).or_insert(part.instance) == part.instance
    });
}

impl Placed {
    fn edit(
        &self,
        source: &Source,
        buffers: &Buffers,
        normals: Option<&Field>,
        columns: &[Column],
        output: &Output,
        edits: &mut Vec<Edit>,
    ) -> Option<()> {
        let (sides, first_row) = (output.results.side_normals.as_ref(), self.rows.start as u32);
        let mut copies = Copies::new(first_row..self.rows.end as u32);
        let vertices = self.corners.clone().map(|corner| Vertex::at(corner, output.mesh, sides));
        let mut corners: Vec<u32> = vertices.map(|vertex| copies.index(vertex.row - first_row, vertex)).collect();
        let (vertices, is_split) = (&copies.vertices, copies.vertices.len() > self.rows.len());
        let pointer = |primitive: usize| format!("/meshes/{}/primitives/{primitive}", self.model);

        if is_split || corners != self.part.mesh.corners() {
            if self.part.pose.handedness() < 0 {
                corners.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
            }
            let mut rest = &corners[..];
            for &(primitive, faces) in self.part.primitives.iter().filter(|&&(_, faces)| faces > 0) {
                let packed = Packed::indices(rest.split_off(..3 * faces)?);
                edits.push(Edit { objects: vec![pointer(primitive)], key: "indices".to_owned(), packed });
            }
        }

        let mut add = |within: &str, key: &str, packed| {
            let objects = self.part.primitives.iter().map(|&(primitive, _)| format!("{}/{within}", pointer(primitive)));
            edits.push(Edit { objects: objects.collect(), key: key.to_owned(), packed });
        };
        let normals = normals
            .map(|normals| Column::normals(move |vertex| self.own_normal(normal_at(vertex, normals, sides), vertex)));
        let results: Vec<&Column> = normals.iter().chain(columns).collect();
        results.iter().for_each(|column| add("attributes", &column.name, column.pack(vertices)));
        if is_split {
            let rows: Vec<u32> = vertices.iter().map(|vertex| vertex.row - first_row).collect();
            let primitive = &source.document.meshes[self.model].primitives[self.part.primitives[0].0];
            let copied = |accessor| copy_rows(accessor, &rows, source, buffers);
            for (name, &accessor) in
                primitive.attributes.iter().filter(|(name, _)| results.iter().all(|new| new.name != **name))
            {
                add("attributes", name, copied(accessor)?);
            }
            for (index, target) in primitive.targets.iter().enumerate() {
                for (name, &accessor) in target {
                    add(&format!("targets/{index}"), name, copied(accessor)?);
                }
            }
        }
        Some(())
    }

    /// The normal that the default morph weights and then the pose turn into `normal`. Where that is undefined, the
    /// vertex keeps the one that it had.
    fn own_normal(&self, mut normal: Vec3, vertex: Vertex) -> Vec3 {
        let row = vertex.row as usize - self.rows.start;
        if let Some(old) = self.part.mesh.vertex_normals().filter(|_| !normal.sum().is_finite()) {
            normal = Vec3::from_fn(|axis, _| old.values.get(3 * row + axis));
        }
        let morphed = (self.part.pose.linear(row).transpose() * normal).normalize();
        let shift = self.part.normal_shifts.get(row).copied().unwrap_or_default();
        // The length at which taking the shift away leaves a unit vector.
        let along = morphed.dot(&shift);
        morphed * (along + (along * along + 1.0 - shift.norm_squared()).max(0.0).sqrt()) - shift
    }
}

/// Some rows of an accessor, in its own type. They include all its rows, so its bounds still hold.
fn copy_rows(accessor: usize, rows: &[u32], source: &Source, buffers: &Buffers) -> Option<Packed> {
    let table = buffers.stored(accessor, &mut { Allowance::AMPLE }).ok()?;
    let values =
        rows.iter().all(|&row| (row as usize) < table.rows()).then(|| table.values.select(table.width, rows))?;
    let scalar = values.scalar();
    let mut packed = Packed::vertices(scalar, table.width, rows.len(), |bytes, stride| {
        let places =
            bytes.chunks_exact_mut(stride).flat_map(|record| record.chunks_exact_mut(scalar.size()).take(table.width));
        with_values!(&values, values => values.iter().zip(places).for_each(|(value, place)| value.to_bytes(place, false)));
    });
    for key in ["normalized", "min", "max", "name", "extras"] {
        source.json["accessors"][accessor].get(key).into_iter().for_each(|own| packed.accessor[key] = own.clone());
    }
    Some(packed)
}

/// Frees the accessors and views that nothing will use any more, so that a file does not grow with each run.
fn free_replaced(json: &mut Value, edits: &[Edit], container: &mut Container) -> Option<()> {
    let (mut accessors, mut views) = (BTreeSet::new(), BTreeSet::new());
    for Edit { objects, key, .. } in edits {
        for pointer in objects {
            accessors.extend(members(json, pointer)?.insert(key.clone(), Value::Null).iter().flat_map(indices));
        }
    }
    let keep_used = |json: &mut Value, keys: &[&str], unused: &mut BTreeSet<usize>| {
        visit(json, &mut |key, member| {
            let used = if keys.contains(&key) { indices(member) } else { Vec::new() };
            used.iter().for_each(|index| _ = unused.remove(index));
        });
    };
    json["accessors"].take();
    keep_used(json, &ACCESSOR_KEYS, &mut accessors);
    for &accessor in &accessors {
        views.extend(indices(&container.accessors.items.get_mut(accessor)?.take()["bufferView"]));
    }
    container.accessors.items.iter_mut().chain([json]).for_each(|json| keep_used(json, &["bufferView"], &mut views));
    views.retain(|&view| view < container.views.items.len());
    (container.accessors.free, container.views.free) = (accessors.into_iter().collect(), views.into_iter().collect());
    Some(())
}
