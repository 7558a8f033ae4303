//! Turns every primitive that the scene shows into a part of one mesh.

use super::accessor::{Buffers, Table};
use super::attributes::attribute;
use super::document::{self, DRACO, Document, Model, NO_DRACO, Node, Primitive, item};
use super::scene::{self, Instance};
use super::{materials, source};
use crate::Vec3;
use crate::io::binary::Strided;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::join::join;
use crate::io::limits::Allowance;
use crate::io::source::Reading;
use crate::mesh::{Mesh, Polygons, Pose, Role, Section, SectionKind, Values};

pub const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let (json, chunk) = document::unwrap(bytes, &mut reading.allowance)?;
    let document = Document::parse(&json)?;
    let buffers = source::load(&document, chunk, reading);
    let allowance = &mut reading.allowance;
    let instances = scene::instances(&buffers, allowance)?;
    let parts = parts(&instances, &buffers, allowance)?;
    let mut mesh = join(parts.into_iter().map(|part| part.mesh).collect(), allowance)?;
    if mesh.face_count() == 0 {
        refuse!("the scene has no faces; points and lines must be meshed first");
    }
    materials::check_images(&buffers, allowance)?;
    note_losses(&mut mesh, &document, &instances);
    source::keep(&mut mesh, json, buffers);
    Ok(mesh)
}

/// The primitives of an instance that share their rows, in the world's coordinates.
pub struct Part {
    pub mesh: Mesh,
    pub instance: usize,
    /// Each one's place in its glTF mesh, and how many faces it has.
    pub primitives: Vec<(usize, usize)>,
    pub pose: Pose,
    /// What the default morph weights add to each normal. Empty if they add nothing.
    pub normal_shifts: Vec<Vec3>,
}

pub fn parts(instances: &[Instance], buffers: &Buffers, allowance: &mut Allowance) -> Parsed<Vec<Part>> {
    let mut reader = Reader { buffers, materials: materials::names(buffers.document), parts: Vec::new(), allowance };
    for (index, instance) in instances.iter().enumerate() {
        let model = item(&buffers.document.meshes, instance.mesh, "mesh")?;
        reader.add(index, instance, model).map_err(|fault| fault.within(format_args!("mesh {}", instance.mesh)))?;
    }
    Ok(reader.parts)
}

struct Reader<'a> {
    buffers: &'a Buffers<'a>,
    materials: Vec<String>,
    parts: Vec<Part>,
    allowance: &'a mut Allowance,
}

impl Reader<'_> {
    fn add(&mut self, index: usize, instance: &Instance, model: &Model) -> Parsed<()> {
        let name = instance.node.and_then(|node| node.name.as_ref()).or(model.name.as_ref());
        let name =
            name.filter(|name| !name.is_empty()).map_or_else(|| format!("mesh_{}", instance.mesh), String::clone);
        let weights = instance.node.and_then(|node| node.weights.as_ref()).unwrap_or(&model.weights);
        let cost = |primitive: &Primitive| 2048 + 64 * (primitive.attributes.len() + primitive.targets.len());
        self.allowance.spend(name.len() + model.primitives.iter().map(cost).sum::<usize>())?;
        let mut object = Some(Section { kind: SectionKind::Object, name: name.into(), first_face: 0 });

        let surfaces: Vec<_> =
            model.primitives.iter().enumerate().filter(|(_, primitive)| is_surface(primitive)).collect();
        // Primitives that differ only in their indices and materials share their rows.
        for run in surfaces.chunk_by(|(_, a), (_, b)| a.attributes == b.attributes && a.targets == b.targets) {
            let (first, mut primitives) = (run[0].1, Vec::new());
            let mut mesh = self.vertices(first)?;
            let normal_shifts = self.morph(&mut mesh, first, weights)?;
            mesh.sections.extend(object.take());
            for &(place, primitive) in run {
                let before = mesh.face_count();
                self.add_faces(&mut mesh, primitive)?;
                primitives.push((place, mesh.face_count() - before));
            }
            let pose = instance.pose(&first.attributes, mesh.positions.len(), self.buffers, self.allowance)?;
            mesh.place(&pose);
            mesh.check()?;
            self.parts.push(Part { mesh, instance: index, primitives, pose, normal_shifts });
        }
        Ok(())
    }

    fn vertices(&mut self, primitive: &Primitive) -> Parsed<Mesh> {
        let accessor = primitive.attributes["POSITION"];
        if primitive.extensions.contains_key(DRACO) && !self.buffers.has_data(accessor) {
            refuse!("{NO_DRACO}");
        }
        let positions = self.table("POSITION", accessor, None)?.into_rows();
        let mut part = Mesh::unchecked(positions.map_err(|fault| fault.within("`POSITION`"))?, Polygons::default());
        let rows = Some(part.positions.len());
        for (name, &accessor) in primitive.attributes.iter().filter(|(name, _)| *name != "POSITION") {
            if name == "TANGENT" {
                part.omit("tangents");
            } else if name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_") {
                part.omit("skins");
            } else if self.buffers.is_table(accessor) {
                self.allowance.spend(name.len())?;
                part.vertex_attributes.push(attribute(name, self.table(name, accessor, rows)?));
            } else {
                part.omit(format!("the attribute {}", quoted(name)));
            }
        }
        Ok(part)
    }

    /// Applies the default weights of the morph targets. Returns what they add to the normals.
    fn morph(&mut self, part: &mut Mesh, primitive: &Primitive, weights: &[f64]) -> Parsed<Vec<Vec3>> {
        let rows = part.positions.len();
        let mut shifts = |name: &str| {
            let mut sums = Vec::new();
            for (target, &weight) in primitive.targets.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0) {
                let Some(&accessor) = target.get(name) else { continue };
                let own = self.table(name, accessor, Some(rows))?.into_rows::<3>()?;
                sums.resize(rows, Vec3::zeros());
                sums.iter_mut().zip(own).for_each(|(sum, shift)| *sum += weight * Vec3::from(shift));
            }
            Parsed::Ok(sums)
        };
        let (moves, turns) = (shifts("POSITION")?, shifts("NORMAL")?);
        part.positions
            .iter_mut()
            .zip(moves)
            .for_each(|(position, shift)| *position = (Vec3::from(*position) + shift).into());
        for normals in part.vertex_attributes.iter_mut().filter(|own| own.role == Role::Normal && !turns.is_empty()) {
            normals.values = Values::F64((0..3 * rows).map(|k| normals.values.get(k) + turns[k / 3][k % 3]).collect());
        }
        Ok(turns)
    }

    fn table(&mut self, name: &str, accessor: usize, rows: Option<usize>) -> Parsed<Table> {
        let table = self.buffers.table(accessor, self.allowance)?;
        if let Some(rows) = rows.filter(|&rows| rows != table.rows()) {
            refuse!("the attribute {} has {} rows, but there are {rows} vertices", quoted(name), table.rows());
        }
        Ok(table)
    }

    fn add_faces(&mut self, part: &mut Mesh, primitive: &Primitive) -> Parsed<()> {
        if let [named @ .., default] = &self.materials[..]
            && !named.is_empty()
        {
            let name = primitive.material.map_or(Ok(default), |material| item(named, material, "material"))?;
            self.allowance.spend(name.len())?;
            part.sections.push(Section {
                kind: SectionKind::Material,
                name: name.as_str().into(),
                first_face: part.face_count(),
            });
        }
        let indices = match primitive.indices {
            Some(accessor) => Strided::of(&self.table("indices", accessor, None)?.values).indices(),
            None => {
                self.allowance.spend(part.positions.len() * size_of::<[u32; 3]>())?;
                (0..part.positions.len() as u32).collect()
            }
        };
        match (primitive.mode, &indices[..]) {
            (Some(STRIP), strip) => part.polygons.push_strip(strip),
            (Some(FAN), [hub, rim @ ..]) => rim.array_windows().for_each(|&[a, b]| part.polygons.push(&[a, b, *hub])),
            (_, corners) if !corners.len().is_multiple_of(3) => {
                refuse!("a list of triangles has {} corners, which is not a multiple of 3", corners.len());
            }
            _ if part.face_count() == 0 => part.polygons = Polygons::from_triangle_corners(indices),
            (_, corners) => corners.chunks_exact(3).for_each(|triangle| part.polygons.push(triangle)),
        }
        Ok(())
    }
}

fn is_surface(primitive: &Primitive) -> bool {
    matches!(primitive.mode, None | Some(TRIANGLES..=FAN)) && primitive.attributes.contains_key("POSITION")
}

/// Notes what an output will lack, unless it keeps the scene.
fn note_losses(mesh: &mut Mesh, document: &Document, instances: &[Instance]) {
    let mut is_shown = vec![false; document.meshes.len()];
    instances.iter().for_each(|instance| is_shown[instance.mesh] = true);
    let any_node = |test: fn(&Node) -> bool| instances.iter().filter_map(|instance| instance.node).any(test);
    let primitives = || document.meshes.iter().flat_map(|model| &model.primitives);
    let losses = [
        (is_shown.contains(&false), "meshes outside the scene"),
        (document.scenes.len() > 1, "other scenes"),
        (!primitives().all(is_surface), "lines and points"),
        (primitives().any(|primitive| !primitive.targets.is_empty()), "morph targets"),
        (!document.animations.is_empty(), "animations"),
        (!document.cameras.is_empty(), "cameras"),
        (document.nodes.iter().any(|node| node.children.len() > 1), "the hierarchy of nodes"),
        (
            any_node(|node| node.extras.is_some()) || document.meshes.iter().any(|model| model.extras.is_some()),
            "extras",
        ),
    ];
    losses.into_iter().filter(|&(lost, _)| lost).for_each(|(_, what)| mesh.omit(what));
    let on_nodes = document.nodes.iter().flat_map(|node| node.extensions.others.keys());
    let on_primitives = primitives().flat_map(|primitive| primitive.extensions.keys());
    for name in document.extensions.keys().chain(on_nodes).chain(on_primitives) {
        mesh.omit(format!("the extension {}", quoted(name)));
    }
}
