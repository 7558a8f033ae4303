//! Carries materials, with their textures and images, from a glTF input to a GLB output without interpreting them.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::accessor::Buffers;
use super::document::{Document, Object};
use crate::io::error::{Fault, Parsed};
use crate::io::names::Names;
use crate::io::source::Reading;
use crate::io::text;
use crate::mesh::Mesh;

/// The remnant of [`Materials`], as JSON.
const MATERIALS: &str = "gltf materials";
/// The remnant of each image that was in a buffer, in their order.
const IMAGE: &str = "gltf image";

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Materials {
    materials: Vec<Object>,
    textures: Vec<Object>,
    samplers: Vec<Object>,
    images: Vec<Object>,
    extensions_used: Vec<String>,
    extensions_required: Vec<String>,
    #[serde(skip)]
    by_name: HashMap<String, usize>,
}

/// Gives each material a name of its own, since sections know them by name. The last is for faces without one.
pub fn names(document: &Document) -> Vec<String> {
    let mut names = Names::default();
    let own = document.materials.iter().map(|material| name_of(material).unwrap_or("material"));
    own.chain(["default"]).map(|name| names.claim(name, |letter| !letter.is_control())).collect()
}

fn name_of(material: &Object) -> Option<&str> {
    material.get("name")?.as_str()
}

pub fn keep(mesh: &mut Mesh, document: &Document, buffers: &Buffers, reading: &mut Reading) -> Parsed<()> {
    for view in document.images.iter().filter_map(|image| image.get("bufferView")) {
        let view = view.as_u64().ok_or_else(|| Fault::new("the buffer view of an image is not a number"))?;
        let bytes = buffers.view(view as usize, reading)?;
        reading.allowance.spend(bytes.len())?;
        mesh.add_remnant(IMAGE, bytes);
    }
    let mut materials = document.materials.clone();
    for (material, name) in materials.iter_mut().zip(names(document)) {
        material.insert("name".into(), name.into());
    }
    let on_materials = |names: &[String]| {
        let stays =
            |name: &&String| name.contains("_texture_") || name.contains("_materials_") && !name.ends_with("_variants");
        names.iter().filter(stays).cloned().collect()
    };
    let kept = Materials {
        materials,
        textures: document.textures.clone(),
        samplers: document.samplers.clone(),
        images: document.images.clone(),
        extensions_used: on_materials(&document.extensions_used),
        extensions_required: on_materials(&document.extensions_required),
        by_name: HashMap::new(),
    };
    mesh.add_remnant(MATERIALS, serde_json::to_vec(&kept).map_err(Fault::new)?);
    Ok(())
}

/// Whether the mesh came from glTF, so that its materials are more than names.
pub fn are_defined(mesh: &Mesh) -> bool {
    mesh.remnants(MATERIALS).next().is_some()
}

impl Materials {
    /// Those that were kept. `add_view` puts an image into the new buffer, and returns its view.
    pub fn restore(mesh: &Mesh, mut add_view: impl FnMut(&[u8]) -> usize) -> Self {
        let mut kept: Self =
            mesh.remnants(MATERIALS).find_map(|json| serde_json::from_slice(json).ok()).unwrap_or_default();
        for (view, bytes) in
            kept.images.iter_mut().filter_map(|image| image.get_mut("bufferView")).zip(mesh.remnants(IMAGE))
        {
            *view = add_view(bytes).into();
        }
        let names = kept.materials.iter().map(|material| name_of(material).unwrap_or_default().to_owned());
        kept.by_name = names.zip(0..).collect();
        kept
    }

    /// The material of that name, which is added as a plain one if there is none.
    pub fn index(&mut self, name: &[u8]) -> usize {
        *self.by_name.entry(text::to_string(name)).or_insert_with_key(|name| {
            self.materials.push(Object::from_iter([("name".to_owned(), json!(name))]));
            self.materials.len() - 1
        })
    }

    /// The document's members. glTF allows no empty lists.
    pub fn into_members(self) -> impl Iterator<Item = (String, Value)> {
        let members = if let Value::Object(members) = json!(self) { members } else { Object::new() };
        members.into_iter().filter(|(_, list)| list.get(0).is_some())
    }
}
