//! Tells a file's format from its first bytes and its name.

use std::path::Path;

use memchr::memmem;

use super::cursor::Cursor;
use super::format::Format::{self, *};
use super::{freesurfer, gltf, gmsh, image, medit, off, stl, text, vtk, zip};

/// Content decides where it is unmistakable, then the name, then a guess. `size` is that of the whole file.
pub(super) fn detect(path: &Path, head: &[u8], size: Option<usize>) -> Option<Format> {
    let head = &head[..head.len().min(HEAD_BYTES)];
    // A binary STL file may begin with anything, even another format's signature.
    if size.is_some_and(|size| stl::has_binary_size(head, size)) {
        return Some(Stl);
    }
    // A narrow MGH image starts as a binary Medit file does.
    if Format::from_path(path) == Some(Mgh) && image::by_magic(head) == Some(Mgh) {
        return Some(Mgh);
    }
    let text = text::narrowed(head);
    let text = text::with_line_feeds(&text);
    let guess = || looks_like_obj(&text).then_some(Obj).or_else(|| stl::may_be_binary(head, size).then_some(Stl));
    by_magic(head).or_else(|| by_first_word(&text)).or_else(|| Format::from_path(path)).or_else(guess)
}

/// How much of a file is looked at to tell its format.
pub(super) const HEAD_BYTES: usize = 1 << 16;

fn by_magic(head: &[u8]) -> Option<Format> {
    let of_mesh = [
        (gltf::MAGIC, Glb),
        (zip::MAGIC, ThreeMf),
        (freesurfer::SURFACE_MAGIC, FreeSurfer),
        (freesurfer::CURV_MAGIC, Curv),
    ]
    .into_iter()
    .find_map(|(magic, format)| head.starts_with(magic).then_some(format))
    .or_else(|| medit::is_binary(head).then_some(MeditBinary));
    // NumPy's archives are ZIP too.
    let of_image = image::by_magic(head);
    of_image.filter(|&format| format == Npy).or(of_mesh).or(of_image)
}

fn by_first_word(text: &[u8]) -> Option<Format> {
    let contains = |part: &str| memmem::find(text, part.as_bytes()).is_some();
    let starts = |part: &str| {
        text.trim_ascii_start().get(..part.len()).is_some_and(|start| start.eq_ignore_ascii_case(part.as_bytes()))
    };
    let first_word_is = |word| Cursor::new(text).accept(word);
    match () {
        () if (vtk::has_signature(text) || starts("<") && contains("<VTKFile")) && vtk::is_image(text) => Some(Vti),
        () if vtk::has_signature(text) => Some(Vtk),
        () if first_word_is("ply") => Some(Ply),
        () if first_word_is("solid") => Some(Stl),
        () if first_word_is(medit::VERSION) => Some(Medit),
        () if starts("<") && contains("<VTKFile") => Some(Vtp),
        () if starts("<") && contains("<GIFTI") => Some(Gifti),
        () if off::has_keyword(text) => Some(Off),
        () if starts("{") && ["\"asset\"", "\"accessors\"", "\"scene"].into_iter().any(contains) => Some(Gltf),
        () => gmsh::detect(text),
    }
}

fn looks_like_obj(text: &[u8]) -> bool {
    let mut cursor = Cursor::new(text);
    // Nothing but comments so far: only OBJ has such long ones.
    let all_comment = !cursor.more() && text.starts_with(b"#");
    while cursor.more() {
        if matches!(cursor.word(), b"v" | b"vn" | b"vt" | b"V")
            && cursor.more_on_line()
            && memchr::memchr(0, text).is_none()
        {
            return true;
        }
        cursor.skip_line();
    }
    all_comment
}
