//! Finds the root model, and follows its build through the components, which may lie in other models.

use std::collections::HashMap;
use std::rc::Rc;

use nalgebra::Matrix4;

use super::model::{Model, Reference};
use super::{METADATA, RELATIONSHIPS, START, UNIT};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::join::join;
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::zip::{Archive, plain_name};
use crate::io::{text, xml};
use crate::mesh::{Mesh, Pose, Section, SectionKind};

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let archive = Archive::open(bytes)?;
    let start = root_name(&archive, &mut reading.allowance)?;
    let mut builder = Builder { archive, models: HashMap::new(), parts: Vec::new(), allowance: &mut reading.allowance };
    let root = builder.model(&start)?;
    let mut has_components = false;
    for item in &root.build {
        let first = builder.parts.len();
        let name = builder.add(item, &start, Matrix4::identity(), 0)?;
        has_components |= builder.parts.len() > first + 1;
        let object = Section { kind: SectionKind::Object, name: name.into(), first_face: 0 };
        builder.parts.get_mut(first).into_iter().for_each(|part| part.sections.insert(0, object.clone()));
    }
    if builder.parts.is_empty() {
        refuse!("the build lists no object that has triangles");
    }
    let mut mesh = join(builder.parts, builder.allowance)?;
    mesh.sections.retain(|section| has_components || section.kind == SectionKind::Object);
    mesh.add_remnant(UNIT, root.unit);
    root.metadata.iter().for_each(|entry| mesh.add_remnant(METADATA, entry.as_str()));
    for name in builder.archive.names() {
        builder.models.get(name).iter().flat_map(|model| &model.omitted).for_each(|&what| mesh.omit(what));
        if name.ends_with(".config") {
            mesh.omit("the slicer's settings");
        }
    }
    Ok(mesh)
}

/// The model that the archive's relationships start at, or else the first.
fn root_name(archive: &Archive, allowance: &mut Allowance) -> Parsed<String> {
    let mut named = None;
    if archive.names().any(|name| name == RELATIONSHIPS) {
        let bytes = archive.read(RELATIONSHIPS, allowance)?;
        let found = xml::parse(&text::narrowed(&bytes), false, *allowance, |root| {
            let start = root.children.iter().find(|child| child.attribute("Type").trim().eq_ignore_ascii_case(START));
            Ok(start.map(|start| plain_name(start.attribute("Target").as_bytes())))
        });
        named = found.map_err(|fault| fault.in_member(RELATIONSHIPS))?;
    }
    match named.or_else(|| archive.names().find(|name| name.ends_with(".model")).map(str::to_owned)) {
        Some(name) => Ok(name),
        None => refuse!("this ZIP archive is no 3MF file, as it has no model; if it holds a mesh, unpack it first"),
    }
}

struct Builder<'a> {
    archive: Archive<'a>,
    models: HashMap<String, Rc<Model>>,
    parts: Vec<Mesh>,
    allowance: &'a mut Allowance,
}

impl Builder<'_> {
    fn model(&mut self, name: &str) -> Parsed<Rc<Model>> {
        if let Some(model) = self.models.get(name) {
            return Ok(Rc::clone(model));
        }
        let bytes = self.archive.read(name, self.allowance)?;
        let model = Rc::new(Model::parse(&bytes, self.allowance).map_err(|fault| fault.in_member(name))?);
        self.models.insert(name.to_owned(), Rc::clone(&model));
        Ok(model)
    }

    /// Adds a part for each mesh that a reference in the model `from` leads to. Returns the name of its object.
    fn add(&mut self, reference: &Reference, from: &str, parent: Matrix4<f64>, depth: usize) -> Parsed<String> {
        let (id, model_name) = (reference.object, reference.model.as_deref().unwrap_or(from));
        if depth >= limits::NESTING {
            refuse!("object {id} is a component of itself, or lies more than {} levels deep", limits::NESTING);
        }
        let model = self.model(model_name)?;
        let Some(object) = model.objects.get(&id) else {
            refuse!("object {id} is used, but {} does not have it", quoted(model_name))
        };
        let (mesh, transform) = (&object.mesh, parent * reference.transform);
        // Every use is paid for: a few levels of components can show one mesh billions of times.
        self.allowance.spend(2048 + 2 * object.name.len() + 32 * mesh.positions.len() + 16 * mesh.face_count())?;
        if mesh.face_count() > 0 {
            let mut part = mesh.clone();
            part.place(&Pose::Rigid(transform));
            part.check().map_err(|invalid| Fault::from(invalid).within(format_args!("object {id}")))?;
            part.sections.push(Section { kind: SectionKind::Group, name: object.name.clone().into(), first_face: 0 });
            self.parts.push(part);
        }
        for component in &object.components {
            self.add(component, model_name, transform, depth + 1)?;
        }
        Ok(object.name.clone())
    }
}
