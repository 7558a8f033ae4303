//! Writes either version, with the faces in their order and a view for each field.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::mem::take;
use std::ops::Range;

use super::elements::{QUADRILATERAL, TRIANGLE};
use super::{ENTITY, NAME};
use crate::geometry::Bounds;
use crate::io::Format;
use crate::io::field::Field;
use crate::io::grid::{Elements, take_face_regions, take_tags};
use crate::io::names::Names;
use crate::io::output::Output;
use crate::io::stream::{Row, write_row, write_rows};

pub fn write(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let (mesh, ascii, is_version2) = (output.mesh, output.ascii, output.format == Format::Gmsh22);
    let (positions, elements) = (output.finite_positions(), Elements::new(output));
    if i32::try_from(positions.len().max(elements.len())).is_err() {
        return Err(io::Error::other("the mesh is too large for 32-bit numbers; use PLY"));
    }
    let (regions, entities) =
        (take_face_regions(output), take_tags(&mut output.face_fields, ENTITY, mesh.face_count()));
    let runs = runs(&elements, &regions, &entities);

    let mut file = File { sink, ascii };
    writeln!(file.sink, "$MeshFormat\n{} {} 8", if is_version2 { "2.2" } else { "4.1" }, u8::from(!ascii))?;
    if !ascii {
        file.row(|row| row.put([1]).end())?;
    }
    file.end("MeshFormat")?;
    file.names(&mesh.remnants(NAME).map(String::from_utf8_lossy).collect::<Vec<_>>())?;
    if is_version2 {
        file.mesh2(&positions, &elements, &runs)?;
    } else {
        file.entities(&positions, &elements, &runs)?;
        file.mesh4(&positions, &elements, &runs)?;
    }
    let (on_nodes, on_elements) = (take(&mut output.vertex_fields), take(&mut output.face_fields));
    file.views("NodeData", on_nodes, positions.len(), |node| node, output)?;
    file.views("ElementData", on_elements, elements.len(), |element| elements.face(element), output)
}

/// Consecutive elements that are alike.
struct Run {
    elements: Range<usize>,
    code: i32,
    region: i32,
    entity: i32,
}

/// An entity lies in one region, and its number is above 0. Faces whose tags say otherwise get a new entity.
fn runs(elements: &Elements, regions: &[i32], entities: &[i32]) -> Vec<Run> {
    let own: HashSet<i32> = entities.iter().copied().collect();
    let mut unused = (1..).filter(|entity| !own.contains(entity));
    let (mut runs, mut given, mut taken) = (Vec::<Run>::new(), BTreeMap::new(), HashSet::new());
    for element in 0..elements.len() {
        let (region, wanted) = (regions[elements.face(element)], entities[elements.face(element)]);
        let entity = *given.entry((region, wanted)).or_insert_with(|| {
            if wanted > 0 && taken.insert(wanted) { wanted } else { unused.next().unwrap_or_default() }
        });
        let code = if elements.polygons.get(element).len() == 3 { TRIANGLE } else { QUADRILATERAL };
        match runs.last_mut() {
            Some(run) if (run.code, run.entity) == (code, entity) => run.elements.end += 1,
            _ => runs.push(Run { elements: element..element + 1, code, region, entity }),
        }
    }
    runs
}

struct File<'a> {
    sink: &'a mut dyn Write,
    ascii: bool,
}

impl File<'_> {
    fn row(&mut self, fill: impl FnOnce(&mut Row)) -> io::Result<()> {
        write_row(self.sink, self.ascii, fill)
    }

    fn rows(&mut self, rows: usize, fill: impl Fn(usize, &mut Row) + Sync) -> io::Result<()> {
        write_rows(self.sink, self.ascii, rows, fill)
    }

    /// Writes `fill` for each element, with its run.
    fn element_rows(&mut self, runs: &[Run], fill: impl Fn(usize, &Run, &mut Row) + Sync) -> io::Result<()> {
        self.rows(runs.last().map_or(0, |run| run.elements.end), |element, row| {
            fill(element, &runs[runs.partition_point(|run| run.elements.end <= element)], row);
        })
    }

    fn end(&mut self, section: &str) -> io::Result<()> {
        writeln!(self.sink, "{}$End{section}", if self.ascii { "" } else { "\n" })
    }

    fn names(&mut self, names: &[impl AsRef<str>]) -> io::Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        writeln!(self.sink, "$PhysicalNames\n{}", names.len())?;
        for (region, name) in names.iter().filter_map(|name| name.as_ref().split_once(' ')) {
            writeln!(self.sink, "2 {region} \"{}\"", name.replace(|letter| !may_be_quoted(letter), "_"))?;
        }
        writeln!(self.sink, "$EndPhysicalNames")
    }

    fn mesh2(&mut self, positions: &[[f64; 3]], elements: &Elements, runs: &[Run]) -> io::Result<()> {
        writeln!(self.sink, "$Nodes\n{}", positions.len())?;
        self.rows(positions.len(), |node, row| row.put([node as i32 + 1]).put(positions[node]).end())?;
        self.end("Nodes")?;
        writeln!(self.sink, "$Elements\n{}", elements.len())?;
        let ascii = self.ascii;
        self.element_rows(runs, |element, run, row| {
            let number = element as i32 + 1;
            match (ascii, element == run.elements.start) {
                (true, _) => row.put([number, run.code, 2]),
                (false, true) => row.put([run.code, run.elements.len() as i32, 2, number]),
                (false, false) => row.put([number]),
            };
            row.put([run.region, run.entity]).put(elements.polygons.get(element).iter().map(|node| node + 1)).end();
        })?;
        self.end("Elements")
    }

    fn entities(&mut self, positions: &[[f64; 3]], elements: &Elements, runs: &[Run]) -> io::Result<()> {
        let mut surfaces = BTreeMap::new();
        for run in runs {
            let (_, bounds) = surfaces.entry(run.entity).or_insert((run.region, Bounds::EMPTY));
            let nodes = run.elements.clone().flat_map(|element| elements.polygons.get(element));
            *bounds = nodes.fold(*bounds, |bounds, &node| bounds.with(positions[node as usize].into()));
        }
        // meshio needs a group for every entity, or for none.
        let groups = usize::from(runs.iter().any(|run| run.region != 0));
        writeln!(self.sink, "$Entities")?;
        self.row(|row| row.put([0, 0, surfaces.len() as u64, 0]).end())?;
        for (entity, (region, Bounds { low, high })) in surfaces {
            self.row(|row| {
                row.put([entity]).put(low.iter().chain(&high).copied());
                row.put([groups as u64]).put([region].into_iter().take(groups)).put([0u64]).end();
            })?;
        }
        self.end("Entities")
    }

    /// All nodes are in one block, so that they keep their order.
    fn mesh4(&mut self, positions: &[[f64; 3]], elements: &Elements, runs: &[Run]) -> io::Result<()> {
        let (nodes, count) = (positions.len() as u64, elements.len() as u64);
        writeln!(self.sink, "$Nodes")?;
        self.row(|row| row.put([1, nodes, 1, nodes]).end())?;
        self.row(|row| row.put([2, runs.first().map_or(1, |run| run.entity), 0]).put([nodes]).end())?;
        self.rows(positions.len(), |node, row| row.put([node as u64 + 1]).end())?;
        self.rows(positions.len(), |node, row| row.put(positions[node]).end())?;
        self.end("Nodes")?;
        writeln!(self.sink, "$Elements")?;
        self.row(|row| row.put([runs.len() as u64, count, 1, count]).end())?;
        self.element_rows(runs, |element, run, row| {
            if element == run.elements.start {
                row.put([2, run.entity, run.code]).put([run.elements.len() as u64]).end();
            }
            let nodes = elements.polygons.get(element).iter().map(|&node| u64::from(node) + 1);
            row.put([element as u64 + 1]).put(nodes).end();
        })?;
        self.end("Elements")
    }

    /// A view has one, three or nine components, so other fields become a view for each column.
    fn views(
        &mut self,
        section: &str,
        fields: Vec<Field>,
        count: usize,
        row_of: impl Fn(usize) -> usize + Sync,
        output: &mut Output,
    ) -> io::Result<()> {
        fields.iter().for_each(|field| output.round_ids(field));
        let mut names = Names::default();
        for field in fields
            .into_iter()
            .flat_map(|field| if [1, 3, 9].contains(&field.width()) { vec![field] } else { field.split() })
        {
            let (name, width) = (names.claim(&field.name, may_be_quoted), field.width());
            writeln!(self.sink, "${section}\n1\n\"{name}\"\n1\n0\n3\n0\n{width}\n{count}")?;
            self.rows(count, |k, row| {
                row.put([k as i32 + 1]).put((0..width).map(|column| field.get(row_of(k), column))).end()
            })?;
            self.end(section)?;
        }
        output.renamed.extend(names.into_changes());
        Ok(())
    }
}

fn may_be_quoted(letter: char) -> bool {
    !letter.is_control() && letter != '"'
}
