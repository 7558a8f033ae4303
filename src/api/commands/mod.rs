//! One file for each command: its settings, what it reports, and the few calls that it makes to the modules below.

mod curvature;
mod generate;
mod info;
mod normals;
mod operators;
mod patches;
mod refine;
mod remesh;
mod smooth;

pub use curvature::{CurvatureDetails, CurvatureSettings};
pub use generate::{GenerateSettings, Generated, generate};
pub use normals::{NormalsDetails, NormalsSettings};
pub use operators::Operators;
pub use patches::{PatchesDetails, PatchesSettings};
pub(super) use refine::angles;
pub use refine::{RefineDetails, RefineSettings, Target};
pub use remesh::{RemeshDetails, RemeshSettings};
pub use smooth::{SmoothDetails, SmoothSettings};

use super::{Model, Outcome, Settings};
use crate::error::Error;

/// The settings of a command, which [`Model::run`] carries out.
pub trait Command: Settings {
    /// What its report adds to that of the model.
    type Details: serde::Serialize + Send;

    /// Does the work, with settings that have been checked.
    #[doc(hidden)]
    fn apply(&self, model: &Model) -> Result<Outcome<Self::Details>, Error>;
}

impl Model {
    /// Does what the command of these settings does. A model can be asked any number of times, from any thread.
    ///
    /// ```
    /// use surfcurv::{CurvatureSettings, Model, RemeshSettings};
    ///
    /// let model = Model::read("data/torus.obj", &Default::default())?;
    /// let k1 = model.run(&CurvatureSettings::default())?.fields.k1.unwrap();
    /// assert!(k1.iter().all(|k1| (k1 - 2.0).abs() < 0.1));
    /// let details = model.run(&RemeshSettings::default())?.report.details;
    /// assert!(details.distance <= details.tolerance.unwrap() && details.angle_p01 >= 25.0);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is invalid or does not suit this mesh, or a linear system does not converge. A missed tolerance is
    /// no error: the report has a warning, and its details say whether it was `reached`.
    pub fn run<C: Command>(&self, settings: &C) -> Result<Outcome<C::Details>, Error> {
        settings.check()?;
        settings.apply(self)
    }
}
