//! The XML format, for polygon data, unstructured grids and images. An array is text, base64, or appended after the XML.

use std::borrow::Cow;

use memchr::{memchr, memmem};

use super::TYPES;
use super::active::{self, Duty, Place};
use super::cells::{POLY_LINE, POLY_VERTEX, POLYGON, STRIP};
use super::dataset::{Cells, Dataset, Kinds, lists_from_ends, surface};
use super::image::{Extent, Lattice, Piece};
use crate::io::array::Array;
use crate::io::encoding::{from_base64, inflate};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::image::Request;
use crate::io::limits::{self, Allowance};
use crate::io::source::Reading;
use crate::io::space;
use crate::io::xml::{self, Element};
use crate::mesh::{Attribute, Mesh, Polygons, Role, Scalar};
use crate::parallel;
use crate::volume::Volume;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Parsed<Mesh> {
    let (head, tail) = split(bytes);
    xml::parse(head, !tail.is_empty(), reading.allowance, |root| {
        let kind = root.attribute("type");
        let Some(dataset) = root.child(&kind).filter(|_| matches!(&*kind, "PolyData" | "UnstructuredGrid")) else {
            return Err(root.unexpected("type", "a dataset that is `PolyData` or `UnstructuredGrid`"));
        };
        let mut decoder = Decoder::new(root, tail, &mut reading.allowance)?;
        let read_piece = |piece| {
            let grid = decoder.piece(piece).and_then(|dataset| dataset.into_grid(decoder.allowance));
            grid.map_err(|fault| piece.place(fault))
        };
        let pieces = dataset.all("Piece").map(read_piece).collect::<Parsed<_>>()?;
        let (spaces, others): (Vec<_>, Vec<_>) = (dataset.all("FieldData").flat_map(|data| &data.children))
            .partition(|array| array.attribute("Name") == space::KEY && array.attribute("type") == "String");
        let space =
            spaces.first().map(|array| decoder.decode(array, Scalar::U8, 1)).transpose()?.map(Array::into_values);

        let mut mesh = surface(pieces, reading)?;
        space.iter().for_each(|letters| space::set(&mut mesh, letters.as_bytes()));
        others.iter().for_each(|array| mesh.omit(format!("the array {}", quoted(&*array.attribute("Name")))));
        dataset.child("Piece").into_iter().for_each(|piece| note_active_arrays(piece, &mut mesh));
        Ok(mesh)
    })
}

pub fn read_image(bytes: &[u8], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let (head, tail) = split(bytes);
    xml::parse(head, !tail.is_empty(), reading.allowance, |root| {
        let Some(image) = root.child("ImageData") else { return Err(root.unexpected("type", "`ImageData`")) };
        let extent = |element: &Element, key| {
            reals(element, key)?.map(Extent::of).ok_or_else(|| element.unexpected(key, "six indices"))
        };
        let lattice = Lattice {
            extent: extent(image, "WholeExtent")?,
            origin: reals(image, "Origin")?.unwrap_or_default(),
            spacing: reals(image, "Spacing")?,
            direction: reals(image, "Direction")?,
        };
        let mut allowance = Allowance::for_image(bytes.len());
        let mut decoder = Decoder::new(root, tail, &mut allowance)?;
        let read_piece = |piece: &Element| {
            let extent = extent(piece, "Extent")?;
            let mut arrays = |data, place| decoder.attributes(piece.child(data), extent.count(place), &mut Vec::new());
            Ok(Piece::new(extent, arrays("PointData", Place::Points)?, arrays("CellData", Place::Cells)?))
        };
        let pieces: Vec<Piece> = image.all("Piece").map(read_piece).collect::<Parsed<_>>()?;
        let data = image.child("Piece").into_iter().flat_map(|piece| &piece.children);
        let active = data.map(|data| data.attribute("Scalars")).find(|name| !name.is_empty());
        lattice.fill(&pieces, &active.unwrap_or_default(), stack, reading)
    })
}

/// Raw appended data is not XML, so the parser must not see it.
fn split(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(memmem::find(bytes, b"<AppendedData").unwrap_or(bytes.len()))
}

fn reals<const N: usize>(element: &Element, key: &str) -> Parsed<Option<[f64; N]>> {
    let reals: Option<Vec<f64>> = element.attribute(key).split_whitespace().map(|word| word.parse().ok()).collect();
    match reals.as_deref() {
        Some([]) => Ok(None),
        found => found
            .and_then(|reals| reals.try_into().ok())
            .map(Some)
            .ok_or_else(|| element.unexpected(key, &format!("{N} numbers"))),
    }
}

fn note_active_arrays(piece: &Element, mesh: &mut Mesh) {
    for (place, data) in [(Place::Points, "PointData"), (Place::Cells, "CellData")] {
        for duty in Duty::ALL {
            let name = piece.child(data).map(|data| data.attribute(&format!("{duty:?}")));
            name.iter().filter(|name| !name.is_empty()).for_each(|name| active::note(mesh, place, duty, name));
        }
    }
}

/// What the file as a whole says about its arrays.
struct Decoder<'a> {
    big_endian: bool,
    /// The type of the sizes that come before an array's bytes.
    size_type: Scalar,
    compressor: Cow<'a, str>,
    appended: &'a [u8],
    /// If the appended data is base64: every array's offset, in rising order, since each ends where the next starts.
    base64_offsets: Option<Vec<usize>>,
    allowance: &'a mut Allowance,
}

impl<'a> Decoder<'a> {
    fn new(root: &'a Element, tail: &'a [u8], allowance: &'a mut Allowance) -> Parsed<Self> {
        let (tag, content) = tail.split_at(memchr(b'>', tail).map_or(tail.len(), |end| end + 1));
        let mut appended = content.trim_ascii_start().strip_prefix(b"_").unwrap_or_default();
        let base64_offsets = memmem::find(tag, b"base64").map(|_| {
            appended = &appended[..memchr(b'<', appended).unwrap_or(appended.len())];
            let mut offsets = Vec::new();
            collect_offsets(root, &mut offsets);
            offsets.sort_unstable();
            offsets
        });
        let big_endian = match &*root.attribute("byte_order") {
            "" | "LittleEndian" => false,
            "BigEndian" => true,
            _ => return Err(root.unexpected("byte_order", "`LittleEndian` or `BigEndian`")),
        };
        let size_type = match &*root.attribute("header_type") {
            "" | "UInt32" => Scalar::U32,
            "UInt64" => Scalar::U64,
            _ => return Err(root.unexpected("header_type", "`UInt32` or `UInt64`")),
        };
        Ok(Self {
            big_endian,
            size_type,
            compressor: root.attribute("compressor"),
            appended,
            base64_offsets,
            allowance,
        })
    }

    fn piece(&mut self, piece: &Element) -> Parsed<Dataset> {
        let mut dataset = Dataset::default();
        let points = piece.count("NumberOfPoints")?.ok_or_else(|| piece.unexpected("NumberOfPoints", "a count"))?;
        if points > 0 {
            let Some(array) = piece.child("Points").and_then(|points| points.child("DataArray")) else {
                refuse!("the piece has no array of `Points`");
            };
            dataset.positions = self.array(array, Some(points.saturating_mul(3)), size_of::<f64>())?.points();
        }
        let kinds = [Some(POLY_VERTEX), Some(POLY_LINE), Some(POLYGON), Some(STRIP), None];
        for (name, kind) in ["Verts", "Lines", "Polys", "Strips", "Cells"].into_iter().zip(kinds) {
            if let Some(count @ 1..) = piece.count(&format!("NumberOf{name}"))? {
                let cells = self.cells(piece.child(name), kind, count);
                dataset.cells.push(cells.map_err(|fault| fault.within(quoted(name)))?);
            }
        }
        dataset.polyhedra = Some(self.polyhedra(piece.child("Cells"))?);
        let cells = dataset.cells.iter().map(|cells| cells.lists.len()).sum();
        dataset.point_data = self.attributes(piece.child("PointData"), points, &mut dataset.omitted)?;
        dataset.cell_data = self.attributes(piece.child("CellData"), cells, &mut dataset.omitted)?;
        Ok(dataset)
    }

    fn cells(&mut self, element: Option<&Element>, kind: Option<u32>, count: usize) -> Parsed<Cells> {
        let lists = self.lists(element, ["connectivity", "offsets"], Some(count))?;
        let kinds = match kind {
            Some(kind) => Kinds::All(kind),
            None => Kinds::Each(self.indices(element, "types", Some(count))?),
        };
        Ok(Cells { lists, kinds })
    }

    /// The faces of the polyhedra, as a legacy file spells them. Since VTK 9.4 they are two levels of lists.
    fn polyhedra(&mut self, cells: Option<&Element>) -> Parsed<Vec<u32>> {
        if named(cells, "faces").is_some() {
            return self.indices(cells, "faces", None);
        }
        let mut numbers = Vec::new();
        if named(cells, "face_connectivity").is_some() {
            let faces = self.lists(cells, ["face_connectivity", "face_offsets"], None)?;
            for own in self.lists(cells, ["polyhedron_to_faces", "polyhedron_offsets"], None)?.iter() {
                numbers.extend((!own.is_empty()).then_some(own.len() as u32));
                for &face in own {
                    if face as usize >= faces.len() {
                        refuse!("a polyhedron uses face {face}, but there are {}, counted from 0", faces.len());
                    }
                    let points = faces.get(face as usize);
                    self.allowance.hold::<[u32; 2]>(points.len() + 1)?;
                    numbers.extend([points.len() as u32].iter().chain(points));
                }
            }
        }
        Ok(numbers)
    }

    fn lists(&mut self, parent: Option<&Element>, [items, ends]: [&str; 2], count: Option<usize>) -> Parsed<Polygons> {
        lists_from_ends(self.indices(parent, items, None)?, &self.indices(parent, ends, count)?)
    }

    fn indices(&mut self, parent: Option<&Element>, name: &str, count: Option<usize>) -> Parsed<Vec<u32>> {
        let Some(array) = named(parent, name) else { refuse!("it has no array named `{name}`") };
        // Lists are copied once as they are joined or cut.
        Ok(self.array(array, count, 2 * size_of::<u32>())?.indices())
    }

    fn attributes(&mut self, data: Option<&Element>, rows: usize, omitted: &mut Vec<String>) -> Parsed<Vec<Attribute>> {
        let Some(data) = data.filter(|_| rows > 0) else { return Ok(Vec::new()) };
        limits::at_most(data.children.len(), limits::ARRAYS, "arrays")?;
        let [normals, uvs, scalars] = ["Normals", "TCoords", "Scalars"].map(|key| data.attribute(key));
        let mut attributes = Vec::new();
        for array in data.children.iter().filter(|child| child.name().ends_with("Array")) {
            let name = array.attribute("Name");
            let Ok(scalar) = scalar_of(array) else {
                omitted.push(format!("the array {}", quoted(&*name)));
                continue;
            };
            let width =
                limits::width(array.count("NumberOfComponents")?.unwrap_or(1)).map_err(|fault| array.place(fault))?;
            let values = self.array(array, Some(rows.saturating_mul(width)), scalar.size())?.into_values();
            let role = match () {
                () if name.is_empty() => Role::Plain,
                () if name == normals => Role::Normal,
                () if name == uvs => Role::Uv,
                () if name == scalars && scalar == Scalar::U8 => Role::Color,
                () => Role::Plain,
            };
            let component =
                |k| Some(array.attribute(&format!("ComponentName{k}")).into_owned()).filter(|name| !name.is_empty());
            let columns = (0..width).map(component).collect::<Option<_>>().unwrap_or_default();
            attributes.push(Attribute { columns, ..Attribute::new(&name, role, width, values) });
        }
        Ok(attributes)
    }

    /// Each number is paid for with the `held` bytes that it will take in the mesh.
    fn array(&mut self, element: &Element, count: Option<usize>, held: usize) -> Parsed<Array<'a>> {
        let checked =
            scalar_of(element).and_then(|scalar| self.decode(element, scalar, held)).and_then(|array| match count {
                Some(count) if count != array.len() => {
                    refuse!("it has {} numbers, where {count} are needed", array.len())
                }
                _ => Ok(array),
            });
        checked.map_err(|fault| match &*element.attribute("Name") {
            "" => element.place(fault),
            name => element.place(fault.within(format_args!("the array {}", quoted(name)))),
        })
    }

    fn decode(&mut self, element: &Element, scalar: Scalar, held: usize) -> Parsed<Array<'a>> {
        let stored: Cow<'a, [u8]> = match &*element.attribute("format") {
            "ascii" | "" => return element.numbers(scalar),
            "binary" => from_base64(element.text.as_bytes())?.into(),
            "appended" => {
                self.appended(element.count("offset")?.ok_or_else(|| element.unexpected("offset", "a count"))?)?
            }
            _ => return Err(element.unexpected("format", "`ascii`, `binary` or `appended`")),
        };
        let growth = held.div_ceil(scalar.size());
        let bytes = match &*self.compressor {
            "" => self.without_size(stored, growth)?,
            "vtkZLibDataCompressor" => self.inflate_blocks(&stored, growth)?.into(),
            other => refuse!("{} is not supported; save the file with zlib, or without compression", quoted(other)),
        };
        Ok(Array::Binary { scalar, bytes, big_endian: self.big_endian })
    }

    /// The bytes from an offset on, as far as the array there may reach.
    fn appended(&mut self, offset: usize) -> Parsed<Cow<'a, [u8]>> {
        let Some(rest) = self.appended.get(offset..) else {
            refuse!("the file is cut short: its appended data ends before offset {offset}");
        };
        let Some(offsets) = &self.base64_offsets else { return Ok(rest.into()) };
        let next = offsets.get(offsets.partition_point(|&other| other <= offset));
        let text = next.and_then(|next| rest.get(..next - offset)).unwrap_or(rest);
        self.allowance.spend(text.len())?;
        Ok(from_base64(text)?.into())
    }

    /// Plain data comes after its size in bytes.
    fn without_size(&mut self, stored: Cow<'a, [u8]>, growth: usize) -> Parsed<Cow<'a, [u8]>> {
        let mut rest = &stored[..];
        let size = self.take_size(&mut rest)?;
        limits::present(size, 1, rest.len(), "bytes")?;
        // Any number of arrays may name the same appended bytes.
        self.allowance.spend(size * growth)?;
        let start = self.size_type.size();
        Ok(match stored {
            Cow::Borrowed(bytes) => bytes[start..][..size].into(),
            Cow::Owned(mut bytes) => {
                bytes.truncate(start + size);
                bytes.drain(..start);
                bytes.into()
            }
        })
    }

    /// First come the number of blocks, their size, that of the last if it is shorter, and each one's packed size.
    fn inflate_blocks(&mut self, mut rest: &[u8], growth: usize) -> Parsed<Vec<u8>> {
        let count @ 1.. = self.take_size(&mut rest)? else { return Ok(Vec::new()) };
        let (full, last) = (self.take_size(&mut rest)?, self.take_size(&mut rest)?);
        if full == 0 || last > full {
            refuse!("its blocks have {full} bytes, and the last one {last}");
        }
        limits::present(count, self.size_type.size(), rest.len(), "blocks")?;
        let mut packed = &rest[count * self.size_type.size()..];
        let take_block = |_| {
            let size = self.take_size(&mut rest)?;
            limits::present(size, 1, packed.len(), "compressed bytes")?;
            Ok(packed.split_off(..size).unwrap_or_default())
        };
        let blocks: Vec<&[u8]> = (0..count).map(take_block).collect::<Parsed<_>>()?;
        let size = full.saturating_mul(count - 1).saturating_add(if last == 0 { full } else { last });
        self.allowance.spend(size.saturating_mul(1 + growth).max(blocks.iter().map(|block| block.len()).sum()))?;
        let mut bytes = vec![0; size];
        let outcomes = parallel::map(bytes.chunks_mut(full).zip(blocks), |(place, block)| inflate(block, place));
        outcomes.into_iter().collect::<Parsed<()>>()?;
        Ok(bytes)
    }

    fn take_size(&self, bytes: &mut &[u8]) -> Parsed<usize> {
        let size = bytes.split_off(..self.size_type.size()).and_then(|size| self.size_type.read(size, self.big_endian));
        size.map(|size| size as usize)
            .ok_or_else(|| Fault::new("the file is cut short: the data ends within its header"))
    }
}

fn named<'e, 'a>(parent: Option<&'e Element<'a>>, name: &str) -> Option<&'e Element<'a>> {
    parent?.all("DataArray").find(|array| array.attribute("Name") == name)
}

fn scalar_of(array: &Element) -> Parsed<Scalar> {
    let name = array.attribute("type");
    let found = TYPES.iter().find(|(.., own)| *own == name);
    found.map(|names| names.0).ok_or_else(|| array.unexpected("type", "a type such as `Float32`"))
}

fn collect_offsets(element: &Element, offsets: &mut Vec<usize>) {
    offsets.extend(element.count("offset").ok().flatten());
    element.children.iter().for_each(|child| collect_offsets(child, offsets));
}
