//! A mesh's size, topology and quality.

use crate::api::{Model, Report};
use crate::measure::Info;

impl Model {
    /// Measures the mesh, as `surfcurv info` does.
    ///
    /// ```
    /// let info = surfcurv::Model::read("data/torus.obj", &Default::default())?.info().details;
    /// assert!(info.closed && info.euler_number == 0);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub fn info(&self) -> Report<Info> {
        self.report_with(Info::of(&self.mesh, &self.cleaned))
    }
}
