//! Walks the scene, and turns every primitive that it shows into a part of one mesh.

use nalgebra::Matrix4;

use super::accessor::{Buffers, Table};
use super::document::{DRACO, Document, Model, NO_DRACO, Node, Primitive, item};
use super::{is_further_set, materials};
use crate::Vec3;
use crate::io::binary::Strided;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::join::join;
use crate::io::source::Reading;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Section, SectionKind, Values};

/// The remnant of the notice that a licence may ask to be kept.
pub const COPYRIGHT: &str = "gltf copyright";

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let (document, chunk) = Document::parse(bytes, &mut reading.allowance)?;
    let buffers = Buffers::new(&document, chunk);
    let instances = instances(&document)?;
    let mut reader = Reader { buffers: &buffers, materials: materials::names(&document), parts: Vec::new(), reading };
    for instance in &instances {
        let model = item(&document.meshes, instance.mesh, "mesh")?;
        reader.add(instance, model).map_err(|fault| fault.within(format_args!("mesh {}", instance.mesh)))?;
    }
    let mut mesh = join(reader.parts, &mut reading.allowance)?;
    if mesh.face_count() == 0 {
        refuse!("the scene has no faces; points and lines must be meshed first");
    }
    if !document.materials.is_empty() {
        materials::keep(&mut mesh, &document, &buffers, reading)?;
    }
    document.asset.copyright.iter().for_each(|notice| mesh.add_remnant(COPYRIGHT, notice.as_str()));
    note_losses(&mut mesh, &document, &instances, &mut reading.warnings);
    Ok(mesh)
}

/// A mesh where the scene shows it.
struct Instance<'a> {
    mesh: usize,
    node: Option<&'a Node>,
    transform: Matrix4<f64>,
}

/// Those of the default scene, depth first. A file without scenes shows all its nodes, or else all its meshes.
fn instances(document: &Document) -> Parsed<Vec<Instance<'_>>> {
    let nodes = &document.nodes;
    let roots = if document.scenes.is_empty() {
        let mut is_root = vec![true; nodes.len()];
        let children = nodes.iter().flat_map(|node| &node.children).filter(|&&child| child < nodes.len());
        children.for_each(|&child| is_root[child] = false);
        (0..nodes.len()).filter(|&node| is_root[node]).collect()
    } else {
        item(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes.clone()
    };
    let mut pending: Vec<_> = roots.into_iter().rev().map(|root| (root, Matrix4::identity())).collect();
    let (mut instances, mut is_met) = (Vec::new(), vec![false; nodes.len()]);
    while let Some((index, parent)) = pending.pop() {
        let node = item(nodes, index, "node")?;
        if std::mem::replace(&mut is_met[index], true) {
            refuse!("node {index} has more than one parent, or is its own ancestor");
        }
        let transform = parent * node.transform();
        instances.extend(node.mesh.map(|mesh| Instance { mesh, node: Some(node), transform }));
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
    }
    if nodes.is_empty() {
        instances.extend((0..document.meshes.len()).map(|mesh| Instance {
            mesh,
            node: None,
            transform: Matrix4::identity(),
        }));
    }
    Ok(instances)
}

struct Reader<'a, 'r> {
    buffers: &'a Buffers<'a>,
    materials: Vec<String>,
    parts: Vec<Mesh>,
    reading: &'a mut Reading<'r>,
}

impl Reader<'_, '_> {
    fn add(&mut self, instance: &Instance, model: &Model) -> Parsed<()> {
        let name = instance.node.and_then(|node| node.name.as_ref()).or(model.name.as_ref());
        let name =
            name.filter(|name| !name.is_empty()).map_or_else(|| format!("mesh_{}", instance.mesh), String::clone);
        let weights = instance.node.and_then(|node| node.weights.as_ref()).unwrap_or(&model.weights);
        let cost = |primitive: &Primitive| 1024 + 64 * (primitive.attributes.len() + primitive.targets.len());
        self.reading.allowance.spend(name.len() + model.primitives.iter().map(cost).sum::<usize>())?;
        let mut object = Some(Section { kind: SectionKind::Object, name: name.into(), first_face: 0 });

        let surfaces: Vec<&Primitive> = model.primitives.iter().filter(|primitive| is_surface(primitive)).collect();
        // Primitives that differ only in their indices and materials share their rows.
        for run in surfaces.chunk_by(|a, b| a.attributes == b.attributes && a.targets == b.targets) {
            let mut part = self.vertices(run[0], weights)?;
            part.sections.extend(object.take());
            run.iter().try_for_each(|primitive| self.add_faces(&mut part, primitive))?;
            place(&mut part, &instance.transform);
            part.check()?;
            self.parts.push(part);
        }
        Ok(())
    }

    fn vertices(&mut self, primitive: &Primitive, weights: &[f64]) -> Parsed<Mesh> {
        let accessor = primitive.attributes["POSITION"];
        if primitive.extensions.contains_key(DRACO) && !self.buffers.has_data(accessor) {
            refuse!("{NO_DRACO}");
        }
        let positions = self.table("POSITION", accessor, None)?.into_vectors();
        let mut part = Mesh::unchecked(positions.map_err(|fault| fault.within("`POSITION`"))?, Polygons::default());
        let rows = Some(part.positions.len());
        for (target, &weight) in primitive.targets.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0) {
            let Some(&accessor) = target.get("POSITION") else { continue };
            for (position, shift) in
                part.positions.iter_mut().zip(self.table("POSITION", accessor, rows)?.into_vectors()?)
            {
                *position = (Vec3::from(*position) + weight * Vec3::from(shift)).into();
            }
        }
        for (name, &accessor) in primitive.attributes.iter().filter(|(name, _)| *name != "POSITION") {
            if name == "TANGENT" {
                part.omit("tangents");
            } else if name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_") {
                part.omit("skins");
            } else if self.buffers.is_table(accessor) {
                self.reading.allowance.spend(name.len())?;
                part.vertex_attributes.push(attribute(name, self.table(name, accessor, rows)?));
            } else {
                part.omit(format!("the attribute {}", quoted(name)));
            }
        }
        Ok(part)
    }

    fn table(&mut self, name: &str, accessor: usize, rows: Option<usize>) -> Parsed<Table> {
        let table = self.buffers.table(accessor, self.reading)?;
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
            self.reading.allowance.spend(name.len())?;
            part.sections.push(Section {
                kind: SectionKind::Material,
                name: name.as_str().into(),
                first_face: part.face_count(),
            });
        }
        let indices = match primitive.indices {
            Some(accessor) => Strided::of(&self.table("indices", accessor, None)?.values).indices(),
            None => {
                self.reading.allowance.spend(part.positions.len() * size_of::<[u32; 3]>())?;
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

/// Colours all become four reals, so that primitives can be joined whichever form each has.
fn attribute(name: &str, Table { width, values }: Table) -> Attribute {
    match (name, width) {
        ("NORMAL", 3) => Attribute::in_role(Role::Normal, 3, values),
        ("TEXCOORD_0", 2) => {
            let mut uvs = values.into_reals();
            // glTF's origin is the image's upper left.
            uvs.iter_mut().skip(1).step_by(2).for_each(|v| *v = 1.0 - *v);
            Attribute::in_role(Role::Uv, 2, Values::F64(uvs))
        }
        ("COLOR_0", 3 | 4) => {
            let full = if values.scalar().is_real() { 1.0 } else { 256f64.powi(values.scalar().size() as i32) - 1.0 };
            let channels = values.into_reals();
            let rgba =
                |color: &[f64]| [0, 1, 2, 3].map(|k| color.get(k).map_or(1.0, |channel| (channel / full) as f32));
            Attribute::in_role(Role::Color, 4, Values::F32(channels.chunks_exact(width).flat_map(rgba).collect()))
        }
        // The usual spelling of a name of one's own, such as `_MEAN_CURVATURE`, is undone.
        _ => match name.strip_prefix('_').filter(|own| !own.contains(char::is_lowercase) && !is_further_set(own)) {
            Some(own) => Attribute::new(&own.to_ascii_lowercase(), Role::Plain, width, values),
            None => Attribute::new(name, Role::Plain, width, values),
        },
    }
}

/// Moves a part into world coordinates. A mirror image is turned over, so that its outside stays outside.
fn place(part: &mut Mesh, transform: &Matrix4<f64>) {
    if *transform == Matrix4::identity() {
        return;
    }
    let (linear, shift) = (transform.fixed_view::<3, 3>(0, 0).into_owned(), transform.fixed_view::<3, 1>(0, 3));
    part.positions.iter_mut().for_each(|position| *position = (linear * Vec3::from(*position) + shift).into());
    let for_normals = linear.try_inverse().map_or(linear, |inverse| inverse.transpose());
    for normals in part.vertex_attributes.iter_mut().filter(|attribute| attribute.role == Role::Normal) {
        let turned = |normal: [f64; 3]| (for_normals * Vec3::from(normal)).try_normalize(0.0).unwrap_or_default();
        let vectors = Strided::of(&normals.values).in_threes().points().into_iter().map(turned);
        normals.values =
            Values::F32(vectors.flat_map(|normal| [normal.x, normal.y, normal.z].map(|x| x as f32)).collect());
    }
    if linear.determinant() < 0.0 {
        part.reverse_faces(&(0..part.face_count()).collect::<Vec<_>>());
    }
}

/// Warns of what changes the surface, and notes what only an output would lack.
fn note_losses(mesh: &mut Mesh, document: &Document, instances: &[Instance], warnings: &mut Vec<String>) {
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
    for name in document.extensions.keys().chain(primitives().flat_map(|primitive| primitive.extensions.keys())) {
        mesh.omit(format!("the extension {}", quoted(name)));
    }
    if any_node(|node| node.skin.is_some()) {
        warnings.push("a skinned mesh was read in its bind pose".to_owned());
    }
    if any_node(|node| node.extensions.contains_key("EXT_mesh_gpu_instancing")) {
        warnings.push("a mesh with `EXT_mesh_gpu_instancing` was read once, at its node".to_owned());
    }
}
