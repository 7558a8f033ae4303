//! Small meshes with known answers, written and read without the code under test.

use std::collections::HashMap;
use std::f64::consts::TAU;

pub type Point = nalgebra::Vector3<f64>;

#[derive(Clone)]
pub struct Fixture {
    pub points: Vec<Point>,
    pub faces: Vec<[usize; 3]>,
}

/// `point(u, v)` over the unit square. With `is_closed`, u = 1 is joined to u = 0.
pub fn sheet(rows: usize, columns: usize, is_closed: bool, point: impl Fn(f64, f64) -> [f64; 3]) -> Fixture {
    let steps = if is_closed { rows } else { rows - 1 };
    let at = |index| point((index / columns) as f64 / steps as f64, (index % columns) as f64 / (columns - 1) as f64);
    let cell = |a: usize| {
        let b = (a + columns) % (rows * columns);
        [[a, b, b + 1], [a, b + 1, a + 1]]
    };
    Fixture {
        points: (0..rows * columns).map(|index| at(index).into()).collect(),
        faces: (0..steps * columns).filter(|index| index % columns < columns - 1).flat_map(cell).collect(),
    }
}

pub fn tube(radius: f64, height: f64, around: usize, along: usize) -> Fixture {
    sheet(around, along, true, |u, v| [radius * (TAU * u).cos(), radius * (TAU * u).sin(), height * v])
}

/// Radius 1 and height 3, with fans for caps. With two points along it, it is what CAD programs export.
pub fn capped_cylinder(around: usize, along: usize) -> Fixture {
    let mut mesh = tube(1.0, 3.0, around, along);
    let centre = mesh.points.len();
    mesh.points.extend([Point::zeros(), Point::new(0.0, 0.0, 3.0)]);
    for (a, b) in (0..around).map(|step| (step * along, (step + 1) % around * along)) {
        mesh.faces.extend([[centre, b, a], [centre + 1, a + along - 1, b + along - 1]]);
    }
    mesh
}

/// The unit sphere: an octahedron whose faces are split in four `levels` times.
pub fn sphere(levels: usize) -> Fixture {
    let mut points = vec![Point::x(), Point::y(), Point::z(), -Point::x(), -Point::y(), -Point::z()];
    let mut faces = vec![[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]];
    for _ in 0..levels {
        let mut middles = HashMap::new();
        let mut middle = |a: usize, b: usize| {
            *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                points.push((points[a] + points[b]).normalize());
                points.len() - 1
            })
        };
        let split = |[a, b, c]: [usize; 3]| {
            let (ab, bc, ca) = (middle(a, b), middle(b, c), middle(c, a));
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        faces = faces.into_iter().flat_map(split).collect();
    }
    Fixture { points, faces }
}

pub fn ellipsoid(levels: usize) -> Fixture {
    sphere(levels).moved(|point| point.component_mul(&Point::new(1.0, 0.7, 0.5)))
}

pub fn unit_cube() -> Fixture {
    let quads = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    Fixture {
        points: (0..8).map(|bits| [4, 2, 1].map(|bit| f64::from(bits & bit > 0)).into()).collect(),
        faces: quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
    }
}

impl Fixture {
    pub fn new(points: &[[f64; 3]], faces: &[[usize; 3]]) -> Self {
        Self { points: points.iter().map(|&point| point.into()).collect(), faces: faces.to_vec() }
    }

    pub fn moved(&self, motion: impl FnMut(Point) -> Point) -> Self {
        Self { points: self.points.iter().copied().map(motion).collect(), faces: self.faces.clone() }
    }

    /// Each face with corners of its own.
    pub fn loosened(&self) -> Self {
        Self {
            points: self.faces.as_flattened().iter().map(|&vertex| self.points[vertex]).collect(),
            faces: (0..self.faces.len()).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect(),
        }
    }

    pub fn volume(&self) -> f64 {
        self.faces.iter().map(|&[a, b, c]| self.points[a].cross(&self.points[b]).dot(&self.points[c]) / 6.0).sum()
    }

    /// How many faces share each edge.
    pub fn edge_uses(&self) -> Vec<usize> {
        let mut uses = HashMap::new();
        for (a, b) in self.faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            *uses.entry([a.min(b), a.max(b)]).or_default() += 1;
        }
        uses.into_values().collect()
    }

    /// Binary, with 64-bit coordinates.
    pub fn ply(&self) -> Vec<u8> {
        let (vertices, faces) = (self.points.len(), self.faces.len());
        let mut bytes = format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\nproperty double x\nproperty double y\n\
            property double z\nelement face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
        )
        .into_bytes();
        bytes.extend(self.points.iter().flatten().flat_map(|x| x.to_le_bytes()));
        for face in &self.faces {
            bytes.push(3);
            bytes.extend(face.iter().flat_map(|&vertex| (vertex as i32).to_le_bytes()));
        }
        bytes
    }

    pub fn obj(&self) -> String {
        let faces = self.faces.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
        self.point_lines("v ").into_iter().chain(faces).collect()
    }

    pub fn stl(&self) -> String {
        let lines = self.point_lines("vertex ");
        let facet = |face: &[usize; 3]| {
            format!(
                "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
                face.map(|vertex| &*lines[vertex]).concat()
            )
        };
        format!("solid part\n{}endsolid part\n", self.faces.iter().map(facet).collect::<String>())
    }

    pub fn gifti(&self) -> String {
        let array = |intent, scalar, lines: Vec<String>| {
            format!(
                "<DataArray Intent='NIFTI_INTENT_{intent}' DataType='NIFTI_TYPE_{scalar}' Dimensionality='2' Dim0='{}' \
                Dim1='3' Encoding='ASCII'><Data>{}</Data></DataArray>",
                lines.len(),
                lines.concat()
            )
        };
        let triangles = self.faces.iter().map(|[a, b, c]| format!("{a} {b} {c}\n")).collect();
        format!(
            "<GIFTI>{}{}</GIFTI>",
            array("POINTSET", "FLOAT32", self.point_lines("")),
            array("TRIANGLE", "INT32", triangles)
        )
    }

    pub fn point_lines(&self, keyword: &str) -> Vec<String> {
        self.points.iter().map(|point| format!("{keyword}{} {} {}\n", point.x, point.y, point.z)).collect()
    }

    pub fn from_obj(text: &str) -> Self {
        let statements = |keyword| {
            let lines = text.lines().filter_map(move |line| line.strip_prefix(keyword));
            lines.map(|line| line.split(' ').collect::<Vec<_>>())
        };
        let vertex = |corner: &str| corner.split('/').next().unwrap().parse::<usize>().unwrap() - 1;
        Self {
            points: statements("v ").map(|words| Point::from_fn(|axis, _| words[axis].parse().unwrap())).collect(),
            faces: statements("f ").map(|words| <[&str; 3]>::try_from(words).unwrap().map(vertex)).collect(),
        }
    }
}
