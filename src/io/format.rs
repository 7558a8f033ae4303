//! The formats, their names, and what they hold.

use std::ffi::OsStr;
use std::fmt;
use std::path::Path;

use super::path::{is_standard_stream, without_gz};

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ.
    Obj,
    /// Stanford PLY, as text or binary.
    Ply,
    /// STL, as text or binary.
    Stl,
    /// Geomview OFF.
    Off,
    /// Legacy VTK.
    Vtk,
    /// VTK's XML polygon data.
    Vtp,
    /// glTF 2.0 as JSON. Only read.
    Gltf,
    /// Binary glTF 2.0.
    Glb,
    /// GIFTI, with the surface and its values, unless the file's name asks for one of the other kinds.
    Gifti,
    /// A FreeSurfer triangle surface, such as `lh.pial`. Only read.
    FreeSurfer,
    /// FreeSurfer's file of one value for each vertex. Only written.
    Curv,
    /// A table of vertices. Only written.
    Csv,
    /// GIFTI with points and triangles alone: `.surf.gii`.
    GiftiSurface,
    /// GIFTI with values alone: `.shape.gii`. Only written.
    GiftiShape,
    /// GIFTI with values alone: `.func.gii`. Only written.
    GiftiFunc,
    /// Medit's `.mesh`.
    Medit,
    /// Medit's binary `.meshb`.
    MeditBinary,
    /// Gmsh's `.msh` in version 4.1, as text or binary.
    Gmsh,
    /// Gmsh's `.msh` in version 2.2, as text or binary.
    Gmsh22,
    /// 3MF, the 3D Manufacturing Format.
    ThreeMf,
    /// NumPy's archive of arrays, as it is written. One that holds an image is read as [`Format::Npy`].
    Npz,
    /// A NIfTI image, in version 1 or 2. Only read.
    Nifti,
    /// An MRC or CCP4 image. Only read.
    Mrc,
    /// An NRRD image, or a segmentation of 3D Slicer. Only read.
    Nrrd,
    /// A TIFF stack. Only read.
    Tiff,
    /// A FreeSurfer image: `.mgh`, or `.mgz`. Only read.
    Mgh,
    /// A MetaImage: `.mha`, or `.mhd` beside its data. Only read.
    MetaImage,
    /// A NumPy array as an image, alone or in an archive. Only read.
    Npy,
    /// A VTK image, as XML or as legacy structured points. Only read.
    Vti,
    /// A DICOM series in a folder, or a file with all its slices. Only read.
    Dicom,
    /// A folder with a TIFF or PNG file for each slice. Only read.
    Slices,
}

use Format::*;

impl Format {
    pub(crate) const ALL: [Self; 31] = [
        Obj,
        Ply,
        Stl,
        Off,
        Vtk,
        Vtp,
        Gltf,
        Glb,
        Gifti,
        GiftiSurface,
        GiftiShape,
        GiftiFunc,
        Medit,
        MeditBinary,
        Gmsh,
        Gmsh22,
        ThreeMf,
        FreeSurfer,
        Curv,
        Csv,
        Npz,
        Nifti,
        Mrc,
        Nrrd,
        Tiff,
        Mgh,
        MetaImage,
        Npy,
        Vti,
        Dicom,
        Slices,
    ];

    /// Those that are read, in words.
    pub(crate) const READ: &str = "OBJ, PLY, STL, OFF, VTK, VTP, VTU, glTF, GLB, 3MF, Medit, Gmsh, GIFTI and FreeSurfer surfaces, \
         NIfTI, MRC, NRRD, TIFF, MGZ, MetaImage, NumPy, VTK and DICOM images, and folders of slices";

    /// The format that the extension names, in any case and before any `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        Self::from_extension(without_gz(path).extension()?.to_str()?)
    }

    /// Connectome Workbench tells the kind of a GIFTI file by its name, so a name that has a kind decides.
    pub(crate) fn for_file(self, path: &Path) -> Self {
        let name = without_gz(path).to_string_lossy().to_ascii_lowercase();
        let is_named = |kind: &Self| self == Gifti && name.ends_with(&format!(".{}", kind.extension()));
        [GiftiSurface, GiftiShape, GiftiFunc].into_iter().find(is_named).unwrap_or(self)
    }

    /// An extension, with or without its dot, or a format's name.
    pub fn from_name(name: &str) -> Option<Self> {
        let by_title = || {
            Self::ALL
                .into_iter()
                .find(|format| [&*format.to_string(), format.option()].iter().any(|own| own.eq_ignore_ascii_case(name)))
        };
        Self::from_extension(name.trim_start_matches('.')).or_else(by_title)
    }

    fn from_extension(extension: &str) -> Option<Self> {
        let extension = match &*extension.to_ascii_lowercase() {
            "hdr" => "nii",
            "map" | "rec" | "ccp4" => "mrc",
            "mgh" => "mgz",
            "mhd" => "mha",
            "nhdr" => "nrrd",
            "tiff" => "tif",
            _ => extension,
        };
        // FreeSurfer's extensions say which surface a file is, so they belong to its stem.
        Self::ALL.into_iter().find(|&format| {
            !matches!(format, FreeSurfer | Slices) && format.extension().eq_ignore_ascii_case(extension)
        })
    }

    pub(crate) fn extension(self) -> &'static str {
        self.names().0
    }

    /// What `--format` calls it.
    pub(crate) fn option(self) -> &'static str {
        if self == Gmsh22 { "msh22" } else { self.extension() }
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Obj => ("obj", "OBJ"),
            Ply => ("ply", "PLY"),
            Stl => ("stl", "STL"),
            Off => ("off", "OFF"),
            Vtk => ("vtk", "VTK"),
            Vtp => ("vtp", "VTP"),
            Gltf => ("gltf", "glTF"),
            Glb => ("glb", "GLB"),
            Gifti => ("gii", "GIFTI"),
            GiftiSurface => ("surf.gii", "GIFTI surface"),
            GiftiShape => ("shape.gii", "GIFTI shape"),
            GiftiFunc => ("func.gii", "GIFTI func"),
            Medit => ("mesh", "Medit"),
            MeditBinary => ("meshb", "binary Medit"),
            Gmsh => ("msh", "Gmsh"),
            Gmsh22 => ("msh", "Gmsh 2.2"),
            ThreeMf => ("3mf", "3MF"),
            Npz => ("npz", "NumPy"),
            FreeSurfer => ("surf", "FreeSurfer"),
            Curv => ("curv", "FreeSurfer curv"),
            Csv => ("csv", "CSV"),
            Nifti => ("nii", "NIfTI"),
            Mrc => ("mrc", "MRC"),
            Nrrd => ("nrrd", "NRRD"),
            Tiff => ("tif", "TIFF"),
            Mgh => ("mgz", "MGH"),
            MetaImage => ("mha", "MetaImage"),
            Npy => ("npy", "NumPy array"),
            Vti => ("vti", "VTK image"),
            Dicom => ("dcm", "DICOM"),
            Slices => ("slices", "folder of slices"),
        }
    }

    pub(crate) fn is_writable(self) -> bool {
        !matches!(self, Gltf | FreeSurfer) && !self.is_image()
    }

    pub(crate) fn is_image(self) -> bool {
        matches!(self, Nifti | Mrc | Nrrd | Tiff | Mgh | MetaImage | Npy | Vti | Dicom | Slices)
    }

    /// Whether it is written with a normal for each vertex.
    pub(crate) fn holds_normals(self) -> bool {
        matches!(self, Obj | Off | Medit | MeditBinary) || self.holds_vertex_fields()
    }

    /// Whether it is written with any number of named values for each vertex.
    pub(crate) fn holds_vertex_fields(self) -> bool {
        matches!(self, Ply | Vtk | Vtp | Glb | Gifti | GiftiShape | GiftiFunc | Gmsh | Gmsh22 | Csv | Npz)
    }

    /// Whether it is written with any number of named values for each face. CSV is if the vertices have none.
    pub(crate) fn holds_face_fields(self) -> bool {
        matches!(self, Ply | Vtk | Vtp | Gmsh | Gmsh22 | Csv | Npz)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names().1)
    }
}

/// The file's name without `.gz` and without a format's extension: `lh.pial` stays `lh.pial`.
pub fn stem(path: &Path) -> &OsStr {
    // A file whose name starts with `-` would be taken for an option.
    if is_standard_stream(path) {
        return OsStr::new("stdin");
    }
    if path.is_dir() {
        return path.file_name().unwrap_or(OsStr::new("folder"));
    }
    let name = without_gz(path);
    name.file_stem().filter(|_| Format::from_path(path).is_some()).unwrap_or(name.as_os_str())
}
