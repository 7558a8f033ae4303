//! Carries materials, with their textures and images, from a glTF input into a new scene without interpreting them.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use super::accessor::Buffers;
use super::container::Container;
use super::document::{Document, Object};
use super::json::visit;
use super::source::{self, Source};
use crate::io::error::{Fault, Parsed};
use crate::io::limits::Allowance;
use crate::io::names::Names;
use crate::io::text;
use crate::mesh::{Mesh, SectionKind};

/// Gives each material a name of its own, since sections know them by name. The last is for faces without one.
pub fn names(document: &Document) -> Vec<String> {
    let mut names = Names::default();
    let own =
        document.materials.iter().map(|material| material.get("name").and_then(Value::as_str).unwrap_or("material"));
    own.chain(["default"]).map(|name| names.claim(name, |letter| !letter.is_control())).collect()
}

/// An image that cannot be found is better refused now than after the work.
pub fn check_images(buffers: &Buffers, allowance: &mut Allowance) -> Parsed<()> {
    let views = buffers.document.images.iter().filter_map(|image| image.get("bufferView"));
    views
        .filter(|_| !buffers.document.materials.is_empty())
        .try_for_each(|view| allowance.spend(image(view, buffers)?.len()))
}

fn image<'a>(view: &Value, buffers: &'a Buffers) -> Parsed<&'a [u8]> {
    buffers.view(view.as_u64().ok_or_else(|| Fault::new("the buffer view of an image is not a number"))? as usize)
}

/// Whether the mesh came from glTF, so that its materials are more than names.
pub fn are_defined(mesh: &Mesh) -> bool {
    source::is_kept(mesh) && mesh.sections.iter().any(|section| section.kind == SectionKind::Material)
}

#[derive(Default)]
pub struct Materials {
    list: Vec<Object>,
    by_name: HashMap<String, usize>,
    /// The document's members that the list refers to.
    others: Object,
}

impl Materials {
    /// The input's. Their images go into the new buffer.
    pub fn of(source: &Source, container: &mut Container) -> Self {
        let (mut list, names) = (source.document.materials.clone(), names(&source.document));
        if list.is_empty() {
            return Self::default();
        }
        list.iter_mut().zip(&names).for_each(|(material, name)| material.extend([("name".to_owned(), json!(name))]));
        let (mut images, buffers) = (source.document.images.clone(), source.buffers());
        for view in images.iter_mut().filter_map(|image| image.get_mut("bufferView")) {
            *view = container.add_view(image(view, &buffers).unwrap_or_default().to_vec(), json!({})).into();
        }
        let others = [
            ("textures", source.json["textures"].clone()),
            ("samplers", source.json["samplers"].clone()),
            ("images", json!(images)),
        ];
        let by_name = names.into_iter().zip(0..list.len()).collect();
        Self { list, by_name, others: others.into_iter().map(|(key, list)| (key.to_owned(), list)).collect() }
    }

    /// The material of that name, which is added as a plain one if there is none.
    pub fn index(&mut self, name: &[u8]) -> usize {
        *self.by_name.entry(text::to_string(name)).or_insert_with_key(|name| {
            self.list.push(Object::from_iter([("name".to_owned(), json!(name))]));
            self.list.len() - 1
        })
    }

    /// Puts them into a document, and declares their extensions there.
    pub fn add_to(self, json: &mut Value, input: Option<&Document>) {
        // glTF allows no empty lists.
        let add = |json: &mut Value, key: &str, list: Value| list.get(0).is_some().then(|| json[key] = list);
        add(json, "materials", json!(self.list));
        self.others.into_iter().for_each(|(key, list)| _ = add(json, &key, list));
        let Some(input) = input else { return };
        let mut used = BTreeSet::new();
        visit(json, &mut |key, member| {
            if let ("extensions", Value::Object(extensions)) = (key, member) {
                // These refer to data at the input's root, which is left behind.
                extensions.retain(|name, _| !input.extensions.contains_key(name));
                used.extend(extensions.keys().cloned());
            }
        });
        add(json, "extensionsUsed", json!(used));
        add(
            json,
            "extensionsRequired",
            input.extensions_required.iter().filter(|name| used.contains(*name)).cloned().collect(),
        );
    }
}
