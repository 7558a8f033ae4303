//! The normals that a mesh comes with, which [`NormalsSource::Given`](crate::NormalsSource::Given) follows.

use crate::error::{Error, require};
use crate::mesh::{Attribute, Mesh, Role, SideNormals, Values};

impl Mesh {
    /// Gives the mesh a normal of its own at each vertex, of any length. Zero or NaN stands for none.
    ///
    /// ```
    /// use surfcurv::{Cleaning, CurvatureSettings, Model, NormalsSource, Shape};
    ///
    /// let ball = surfcurv::generate(Shape::Sphere { radius: 2.0 }, &Default::default())?;
    /// let mut cleaning = Cleaning::default();
    /// cleaning.normals = NormalsSource::Given;
    /// let model = Model::new(ball.mesh.with_normals(ball.exact.normals.unwrap())?, &cleaning)?;
    /// let mean = model.run(&CurvatureSettings::default())?.fields.mean_curvature.unwrap();
    /// assert!(mean.iter().all(|mean| (mean - 0.5).abs() < 0.01));
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are too many or too few.
    pub fn with_normals(mut self, normals: Vec<[f64; 3]>) -> Result<Self, Error> {
        let (count, needed) = (normals.len(), self.positions.len());
        require!(count == needed, "there are {count} normals, but the mesh has {needed} vertices");
        self.clear_normals();
        let (name, _) = Role::Normal.names();
        self.vertex_attributes.push(Attribute::new(name, Role::Normal, 3, Values::F64(normals.into_flattened())));
        Ok(self)
    }

    /// Like [`Mesh::with_normals`], for each corner of each face in turn. A crease is where they differ at a vertex.
    ///
    /// # Errors
    /// If there are too many or too few.
    pub fn with_corner_normals(mut self, normals: Vec<[f64; 3]>) -> Result<Self, Error> {
        let (count, needed) = (normals.len(), self.corner_count());
        require!(count == needed, "there are {count} normals, but the mesh's faces have {needed} corners");
        self.clear_normals();
        self.side_normals = Some(SideNormals { table: normals, of_corner: (0..needed as u32).collect() });
        Ok(self)
    }

    /// Its own normals, if it has one for each vertex.
    pub fn normals(&self) -> Option<Vec<[f64; 3]>> {
        let values = &self.vertex_normals().filter(|_| self.side_normals.is_none())?.values;
        Some((0..self.positions.len()).map(|vertex| [0, 1, 2].map(|axis| values.get(3 * vertex + axis))).collect())
    }

    /// Its own normals at the corners of its [triangles](Mesh::triangles), if it has any. A corner without one has NaN.
    pub fn triangle_normals(&self) -> Option<Vec<[[f64; 3]; 3]>> {
        let (normals, triangulation) = (self.corner_normals()?, self.triangulate());
        Some((0..triangulation.triangles.len()).map(|k| triangulation.corners(k).map(|at| normals[at])).collect())
    }
}
