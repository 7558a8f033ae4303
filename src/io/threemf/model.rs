//! One model of the archive: its objects, their colours, and its build.

use std::collections::{BTreeSet, HashMap};
use std::mem::take;

use nalgebra::{Matrix3x4, Matrix4};
use quick_xml::escape::escape;

use super::UNITS;
use crate::io::cursor::Cursor;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::limits::Allowance;
use crate::io::text;
use crate::io::xml::{self, Element};
use crate::io::zip::plain_name;
use crate::mesh::{Attribute, Mesh, Polygons, Role, Values};

/// The extensions that are understood, or that do not bear on the surface, as their namespaces name them.
const HARMLESS: [&str; 4] = ["/production/", "/material/", "/slice/", "/trianglesets/"];

type Color = [u8; 4];
const WHITE: Color = [255; 4];

#[derive(Default)]
pub struct Model {
    pub unit: &'static str,
    /// As XML.
    pub metadata: Vec<String>,
    pub objects: HashMap<usize, Object>,
    pub build: Vec<Reference>,
    pub omitted: BTreeSet<&'static str>,
    palettes: HashMap<usize, Vec<Color>>,
    /// Those of the mesh that is being read.
    positions: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    /// For each triangle, the palette and an index into it for each corner, as far as it has them.
    paints: Vec<[Option<u32>; 4]>,
}

pub struct Object {
    pub name: String,
    pub mesh: Mesh,
    pub components: Vec<Reference>,
}

/// An item of the build, or a component.
#[derive(Clone)]
pub struct Reference {
    pub object: usize,
    /// The model that has the object, if another does.
    pub model: Option<String>,
    pub transform: Matrix4<f64>,
}

impl Model {
    pub fn parse(bytes: &[u8], allowance: &mut Allowance) -> Parsed<Self> {
        let mut model = Self::default();
        // No element takes more room in the mesh than its text does.
        allowance.spend(bytes.len())?;
        xml::visit(&text::narrowed(bytes), *allowance, &mut |element, ancestors| model.see(element, ancestors))?;
        Ok(model)
    }

    fn see(&mut self, element: &Element, ancestors: &[Element]) -> Parsed<bool> {
        let above =
            |levels: usize| ancestors.len().checked_sub(levels).map_or("", |index| ancestors[index].local_name());
        match element.local_name() {
            "vertex" if above(2) == "mesh" => self.add_vertex(element)?,
            "triangle" if above(2) == "mesh" => self.add_triangle(element)?,
            "object" => self.add_object(element)?,
            "basematerials" => {
                self.add_palette(element, "displaycolor")?;
                self.omitted.insert("the names of materials");
            }
            "colorgroup" => self.add_palette(element, "color")?,
            "item" if above(1) == "build" => self.build.push(Reference::new(element)?),
            "metadata" if above(1) == "model" => self.add_metadata(element),
            "beamlattice" => _ = self.omitted.insert("beam lattices"),
            "slicestack" => _ = self.omitted.insert("slices"),
            "trianglesets" => _ = self.omitted.insert("sets of triangles"),
            _ if ancestors.is_empty() => self.finish(element)?,
            _ => return Ok(matches!(above(1), "beams" | "vertices" | "polygon" | "triangleset" | "texture2dgroup")),
        }
        Ok(true)
    }

    fn add_vertex(&mut self, element: &Element) -> Parsed<()> {
        let [x, y, z] = numbers(element, ["x", "y", "z"], |cursor| cursor.real())?;
        let needed = |value: Option<f64>, key| value.ok_or_else(|| element.unexpected(key, "a number"));
        self.positions.push([needed(x, "x")?, needed(y, "y")?, needed(z, "z")?]);
        Ok(())
    }

    fn add_triangle(&mut self, element: &Element) -> Parsed<()> {
        let index = |cursor: &mut Cursor| cursor.count().map(|index| u32::try_from(index).unwrap_or(u32::MAX));
        let [a, b, c, paint @ ..] = numbers(element, ["v1", "v2", "v3", "pid", "p1", "p2", "p3"], index)?;
        let vertices = self.positions.len();
        let corner = |vertex: Option<u32>, key| match vertex {
            Some(vertex) if (vertex as usize) < vertices => Ok(vertex),
            Some(vertex) => refuse!("a triangle uses vertex {vertex}, but the mesh has {vertices}, counted from 0"),
            None => Err(element.unexpected(key, "a vertex")),
        };
        self.triangles.push([corner(a, "v1")?, corner(b, "v2")?, corner(c, "v3")?]);
        if paint != [None; 4] {
            self.paints.resize(self.triangles.len() - 1, [None; 4]);
            self.paints.push(paint);
        }
        Ok(())
    }

    fn add_object(&mut self, element: &Element) -> Parsed<()> {
        let id = id(element, "id")?;
        let mut mesh = Mesh::unchecked(take(&mut self.positions), Polygons::from_triangles(take(&mut self.triangles)));
        self.paint(&mut mesh, element.count("pid")?, element.count("pindex")?.unwrap_or(0));
        if !matches!(&*element.attribute("type"), "" | "model") {
            self.omitted.insert("the types of objects");
        }
        let lists = element.children.iter().filter(|child| child.local_name() == "components");
        let components = lists.flat_map(|list| &list.children).map(Reference::new).collect::<Parsed<_>>()?;
        let name = Some(element.attribute("name").into_owned()).filter(|name| !name.is_empty());
        let object = Object { name: name.unwrap_or_else(|| format!("object_{id}")), mesh, components };
        if self.objects.insert(id, object).is_some() {
            refuse!("there are two objects with the id {id}");
        }
        Ok(())
    }

    fn add_palette(&mut self, element: &Element, key: &str) -> Parsed<()> {
        let color = |entry: &Element| {
            let text = entry.attribute(key);
            let digits = text.trim().strip_prefix('#').filter(|digits| matches!(digits.len(), 6 | 8));
            let number = digits.and_then(|digits| u32::from_str_radix(&format!("{digits:f<8}"), 16).ok());
            number.map(u32::to_be_bytes).ok_or_else(|| entry.unexpected(key, "a colour such as `#FF8000`"))
        };
        self.palettes.insert(id(element, "id")?, element.children.iter().map(color).collect::<Parsed<_>>()?);
        Ok(())
    }

    /// Colours go to the faces if each has one, or else to the vertices if each of those has one.
    fn paint(&mut self, mesh: &mut Mesh, palette: Option<usize>, index: usize) {
        let mut paints = take(&mut self.paints);
        if paints.is_empty() && palette.is_none() {
            return;
        }
        paints.resize(mesh.face_count(), [None; 4]);
        let mut corners: Vec<[Color; 3]> = Vec::with_capacity(paints.len());
        for [own, indices @ ..] in paints.iter().map(|paint| paint.map(|number| number.map(|number| number as usize))) {
            let palette = own.filter(|_| indices[0].is_some()).or(palette);
            let colors = palette.and_then(|palette| self.palettes.get(&palette));
            self.omitted.extend((palette.is_some() && colors.is_none()).then_some("textures and mixed materials"));
            corners.push(indices.map(|own| {
                *colors.and_then(|colors| colors.get(own.or(indices[0]).unwrap_or(index))).unwrap_or(&WHITE)
            }));
        }
        let attribute = |colors: Vec<Color>| Attribute::in_role(Role::Color, 4, Values::U8(colors.into_flattened()));
        if corners.iter().any(|&[a, b, c]| a != b || b != c) {
            let pairs = || mesh.corners().iter().map(|&vertex| vertex as usize).zip(corners.as_flattened());
            let mut at_vertices = vec![WHITE; mesh.positions.len()];
            pairs().for_each(|(vertex, &color)| at_vertices[vertex] = color);
            if pairs().all(|(vertex, &color)| at_vertices[vertex] == color) {
                return mesh.vertex_attributes.push(attribute(at_vertices));
            }
            self.omitted.insert("gradients of colour");
        }
        mesh.face_attributes.push(attribute(corners.iter().map(|&[first, ..]| first).collect()));
    }

    /// A name with a prefix is some program's own, and may describe what is left behind.
    fn add_metadata(&mut self, element: &Element) {
        let name = element.attribute("name");
        if !name.contains(':') && name != "Application" {
            self.metadata.push(format!("<metadata name=\"{}\">{}</metadata>", escape(name), escape(&*element.text)));
        }
    }

    fn finish(&mut self, root: &Element) -> Parsed<()> {
        if root.local_name() != "model" {
            refuse!("expected a `model`, found {}", quoted(root.name()));
        }
        for prefix in root.attribute("requiredextensions").split_whitespace() {
            let namespace = root.attribute(&format!("xmlns:{prefix}"));
            if !HARMLESS.iter().any(|known| namespace.contains(known)) {
                let name = namespace.split_once("3dmanufacturing/").map_or(prefix, |(_, name)| name);
                refuse!("the file needs the extension {}, which is not supported", quoted(name));
            }
        }
        let unit = root.attribute("unit");
        let found = UNITS.into_iter().find(|own| unit.trim().is_empty() || own.eq_ignore_ascii_case(unit.trim()));
        self.unit = found.ok_or_else(|| root.unexpected("unit", "a unit such as `millimeter`"))?;
        Ok(())
    }
}

impl Reference {
    fn new(element: &Element) -> Parsed<Self> {
        let (text, mut transform) = (element.attribute("transform"), Matrix4::identity());
        if !text.trim().is_empty() {
            let (mut cursor, mut numbers) = (Cursor::new(text.as_bytes()), Vec::new());
            while cursor.more() {
                numbers.push(cursor.real().map_err(|_| element.unexpected("transform", "12 numbers"))?);
            }
            if numbers.len() != 12 || !numbers.iter().all(|x| x.is_finite()) {
                return Err(element.unexpected("transform", "12 numbers"));
            }
            // 3MF multiplies rows from the left, so its rows are our columns.
            transform.fixed_rows_mut::<3>(0).copy_from(&Matrix3x4::from_column_slice(&numbers));
        }
        let path = element.attributes().find(|(key, _)| key.ends_with(":path"));
        let model = path.map(|(key, _)| plain_name(element.attribute(key).as_bytes()));
        Ok(Self { object: id(element, "objectid")?, model, transform })
    }
}

fn id(element: &Element, key: &str) -> Parsed<usize> {
    element.count(key)?.ok_or_else(|| element.unexpected(key, "an id"))
}

/// Those of the named attributes that an element has, in one pass over them.
fn numbers<T: Copy, const N: usize>(
    element: &Element,
    keys: [&str; N],
    parse: impl Fn(&mut Cursor) -> Parsed<T>,
) -> Parsed<[Option<T>; N]> {
    let mut numbers = [None; N];
    for (key, text) in element.attributes() {
        if let Some(place) = keys.iter().position(|&own| own == key) {
            let mut cursor = Cursor::new(text.trim().as_bytes());
            let number = parse(&mut cursor).ok().filter(|_| cursor.rest().is_empty());
            numbers[place] = Some(number.ok_or_else(|| element.unexpected(key, "a number"))?);
        }
    }
    Ok(numbers)
}
