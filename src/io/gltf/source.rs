//! The input's JSON and buffers, kept with the mesh so that a GLB output can take over what the mesh does not hold.

use std::borrow::Cow;

use serde_json::Value;

use super::accessor::Buffers;
use super::document::Document;
use crate::io::encoding::{from_base64, from_percent, to_percent};
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::output::Output;
use crate::io::source::Reading;
use crate::io::text;
use crate::mesh::Mesh;

const JSON: &str = "gltf json";
/// One remnant for each buffer, in their order. That of a missing one is empty.
const BUFFER: &str = "gltf buffer";

pub fn load<'a>(document: &'a Document, chunk: Option<&'a [u8]>, reading: &mut Reading) -> Buffers<'a> {
    let mut load = |index: usize, uri: Option<&str>| -> Parsed<Cow<'a, [u8]>> {
        let Some(uri) = uri else {
            let Some(chunk) = chunk.filter(|_| index == 0) else { refuse!("buffer {index} has no data") };
            return Ok(chunk.into());
        };
        match uri.strip_prefix("data:").map(|data| data.split_once(";base64,")) {
            Some(Some((_, text))) => Ok(from_base64(text.as_bytes())?.into()),
            Some(None) => refuse!("the data of buffer {index} is not base64"),
            None if uri.contains("://") => refuse!("the buffer {} must be a file beside the mesh", quoted(uri)),
            None => {
                let file = reading.companion(&text::to_string(&from_percent(uri.as_bytes())))?;
                reading.allowance.spend(file.len()).map(|()| file.to_vec().into())
            }
        }
    };
    let contents = document.buffers.iter().enumerate().map(|(index, buffer)| load(index, buffer.uri.as_deref()));
    Buffers { document, contents: contents.collect() }
}

pub fn keep(mesh: &mut Mesh, json: String, buffers: Buffers) {
    mesh.add_remnant(JSON, json);
    buffers.contents.into_iter().for_each(|bytes| mesh.add_remnant(BUFFER, bytes.unwrap_or_default()));
}

pub fn is_kept(mesh: &Mesh) -> bool {
    mesh.remnants(JSON).next().is_some()
}

pub struct Source<'a> {
    mesh: &'a Mesh,
    pub document: Document,
    /// The same, with all that the document leaves out.
    pub json: Value,
}

impl<'a> Source<'a> {
    pub fn of(mesh: &'a Mesh) -> Option<Self> {
        let json = str::from_utf8(mesh.remnants(JSON).next()?).ok()?;
        Some(Self {
            mesh,
            document: Document::parse(json).ok()?,
            json: serde_json::from_str(json).ok().filter(Value::is_object)?,
        })
    }

    pub fn buffers(&self) -> Buffers<'_> {
        Buffers {
            document: &self.document,
            contents: self.mesh.remnants(BUFFER).map(|bytes| Ok(bytes.into())).collect(),
        }
    }
}

/// Makes the images that are files of their own lead there from the output.
pub fn relink_images(json: &mut Value, output: &mut Output) {
    for image in json.get_mut("images").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(Value::String(uri)) = image.get_mut("uri")
            && !uri.starts_with("data:")
            && !uri.contains("://")
        {
            uri.insert_str(0, &to_percent(&output.way_to(&from_percent(uri.as_bytes()))));
        }
    }
}
