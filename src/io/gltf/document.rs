//! The JSON of a glTF file, as far as it bears on the surface. Transforms are read in 64 bits, for map coordinates.

use std::collections::BTreeMap;

use nalgebra::{Matrix4, Quaternion, UnitQuaternion};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};

use super::json::with_plain_integers;
use super::{BINARY_CHUNK, JSON_CHUNK, MAGIC};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::limits::{self, Allowance};
use crate::mesh::Number;

pub type Object = Map<String, Value>;
type Extensions = BTreeMap<String, IgnoredAny>;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub asset: Asset,
    pub extensions_used: Vec<String>,
    pub extensions_required: Vec<String>,
    pub extensions: Extensions,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Model>,
    pub skins: Vec<Skin>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<View>,
    pub buffers: Vec<Buffer>,
    pub materials: Vec<Object>,
    pub images: Vec<Object>,
    pub animations: Vec<IgnoredAny>,
    pub cameras: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Asset {
    pub version: String,
    pub copyright: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f64>>,
    pub extensions: NodeExtensions,
    pub extras: Option<IgnoredAny>,
    matrix: Option<Box<[f64; 16]>>,
    translation: [f64; 3],
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
    #[serde(flatten)]
    pub others: Extensions,
}

/// A row for each copy of a node's mesh.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Instancing {
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

/// What glTF calls a mesh.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Model {
    pub name: Option<String>,
    pub primitives: Vec<Primitive>,
    pub weights: Vec<f64>,
    pub extras: Option<IgnoredAny>,
}

/// The accessor of each attribute.
pub type Attributes = BTreeMap<String, usize>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Option<u32>,
    pub targets: Vec<Attributes>,
    pub extensions: Extensions,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: u32,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Box<Sparse>>,
}

#[derive(Deserialize)]
pub struct Sparse {
    pub count: usize,
    pub indices: SparsePart,
    pub values: SparsePart,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SparsePart {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    #[serde(default)]
    pub component_type: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
}

#[derive(Deserialize)]
pub struct Buffer {
    pub uri: Option<String>,
}

impl Node {
    /// From the node's coordinates to its parent's.
    pub fn transform(&self) -> Matrix4<f64> {
        if let Some(matrix) = &self.matrix {
            return Matrix4::from_column_slice(&matrix[..]);
        }
        compose(self.translation, self.rotation.unwrap_or_default(), self.scale.unwrap_or([1.0; 3]))
    }
}

/// Scales, turns and then shifts. A quaternion of no length does not turn.
pub fn compose(translation: [f64; 3], xyzw: [f64; 4], scale: [f64; 3]) -> Matrix4<f64> {
    let rotation = UnitQuaternion::try_new(Quaternion::from(xyzw), 0.0).unwrap_or_default();
    Matrix4::new_translation(&translation.into())
        * rotation.to_homogeneous()
        * Matrix4::new_nonuniform_scaling(&scale.into())
}

/// An item that another refers to.
pub fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Parsed<&'a T> {
    list.get(index).ok_or_else(|| Fault::new(format_args!("{what} {index} is used, but the file has {}", list.len())))
}

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const NO_DRACO: &str = "the mesh is compressed with Draco, which is not supported; export it without compression";

/// A file's JSON, and the binary chunk if it is a GLB file that has one.
pub fn unwrap<'a>(bytes: &'a [u8], allowance: &mut Allowance) -> Parsed<(String, Option<&'a [u8]>)> {
    let (json, binary) = if bytes.starts_with(MAGIC) { chunks(bytes)? } else { (bytes, None) };
    // Every value takes far more room in memory than its few letters may.
    let count = |a, b| memchr::memchr2_iter(a, b, json).count();
    allowance.spend(256 * count(b'{', b'[') + 64 * count(b',', b':'))?;
    Ok((with_plain_integers(crate::io::text::to_string(json).trim_end_matches('\0')).into_owned(), binary))
}

impl Document {
    pub fn parse(json: &str) -> Parsed<Self> {
        let document: Self = serde_json::from_str(json).map_err(|error| invalid(json, &error))?;
        document.check().map(|()| document)
    }

    fn check(&self) -> Parsed<()> {
        check_version(&self.asset)?;
        /// The starts of the names of those that are understood, or that do not bear on the surface.
        const HARMLESS: [&str; 11] = [
            "KHR_mesh_quantization",
            "EXT_mesh_gpu_instancing",
            "KHR_materials_",
            "EXT_materials_",
            "KHR_techniques_",
            "KHR_texture_",
            "EXT_texture_",
            "MSFT_texture_",
            "KHR_lights_",
            "EXT_lights_",
            "KHR_animation_",
        ];
        match self.extensions_required.iter().find(|name| !HARMLESS.iter().any(|known| name.starts_with(known))) {
            None => Ok(()),
            Some(name) if name == DRACO => refuse!("{NO_DRACO}"),
            Some(name) => refuse!("the file needs the extension {}, which is not supported", quoted(name)),
        }
    }
}

fn check_version(asset: &Asset) -> Parsed<()> {
    if !asset.version.is_empty() && !asset.version.starts_with('2') {
        refuse!("this is glTF {}, and only version 2 is supported", quoted(&asset.version));
    }
    Ok(())
}

/// Version 1 has another structure, so its files fail before their version has been seen.
fn invalid(json: &str, error: &serde_json::Error) -> Fault {
    #[derive(Deserialize)]
    struct Versioned {
        asset: Asset,
    }
    let outdated = serde_json::from_str(json).ok().and_then(|file: Versioned| check_version(&file.asset).err());
    outdated.unwrap_or_else(|| Fault::new(error).within("not valid glTF"))
}

fn chunks(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let Some((header, mut rest)) = bytes.split_at_checked(12) else {
        refuse!("the file is cut short: it ends within its header");
    };
    let version = u32::from_bytes(&header[4..8], false);
    if version != 2 {
        refuse!("this is GLB version {version}, and only version 2 is supported");
    }
    limits::present(u32::from_bytes(&header[8..], false) as usize, 1, bytes.len(), "bytes")?;
    let mut take = |kind: &[u8]| {
        let Some(head) = rest.split_off(..8).filter(|head| &head[4..] == kind) else { return Ok(None) };
        let length = u32::from_bytes(&head[..4], false) as usize;
        limits::present(length, 1, rest.len(), "bytes in a chunk").map(|()| rest.split_off(..length))
    };
    let Some(json) = take(JSON_CHUNK)? else { refuse!("the first chunk of the file is not JSON") };
    Ok((json, take(BINARY_CHUNK)?))
}
