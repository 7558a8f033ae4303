//! The settings that choose and tune an estimator.

use super::length::Length;
use super::options::{Declaration, Declared, option, settings};
use crate::choice::choice;
use crate::error::{Error, require};
use crate::estimate::{self, Areas, GAMMA_CURVATURE, GAMMA_NORMALS, Jet, MAX_DEGREE, Smoothing, Weighting};
use crate::message::setting;

choice! {
    /// An estimator of normals.
    pub enum NormalsMethod {
        /// Stabilised finite elements, smoothed as far as the data calls for, and jets on exact vertices.
        Fem = "fem",
        /// The most accurate method, which is fem.
        Best = "best",
        /// The paper's stabilised projection, with a fixed gamma.
        Paper = "paper",
        /// Weighted osculating jets.
        Jet = "jet",
        /// The L2 projection of the face normals.
        L2 = "l2",
        /// Face normals weighted equally.
        Mwe = "mwe",
        /// Weighted by angle.
        Mwa = "mwa",
        /// Weighted by sine and reciprocal edge lengths.
        Mwselr = "mwselr",
        /// Weighted by area.
        Mwaat = "mwaat",
        /// Weighted by reciprocal edge lengths.
        Mwelr = "mwelr",
        /// Weighted by the root of reciprocal edge lengths.
        Mwrelr = "mwrelr",
        /// The direction of the cotangent Laplacian.
        Dllb = "dllb",
        /// The file's own normals, with creases where they are split.
        Given = "given",
    }
}

choice! {
    /// An estimator of curvatures.
    pub enum CurvatureMethod {
        /// Stabilised finite elements, smoothed as far as the data calls for, and jets on exact vertices.
        Fem = "fem",
        /// The most accurate method, which is fem.
        Best = "best",
        /// The paper's stabilised mean curvature vector, with a fixed gamma.
        Paper = "paper",
        /// Weighted osculating jets.
        Jet = "jet",
        /// A quadric fitted to each vertex's neighbours.
        Ssf = "ssf",
        /// The cotangent formula, with mixed Voronoi areas.
        Dllb = "dllb",
        /// The cotangent formula, with a third of each face's area.
        DllbBarycentric = "dllb-barycentric",
        /// The derivatives of the file's own normals, with creases where they are split.
        Given = "given",
    }
}

settings! {
    /// The parameters of the estimators. It is an error to give one that the method would ignore.
    pub struct Tuning {
        /// For fem: the smoothing length in local mesh sizes. By default it is chosen from the data.
        pub smoothing: Option<f64> = None => smoothing_option().for_method("fem").under(HEADING),
        /// For fem: the smoothing length in the mesh's unit, so that meshes of different resolution compare.
        ///
        /// A percentage, such as 2%, is of the square root of the area, so that specimens of different size compare too.
        pub scale: Option<Length> = None => scale_option().for_method("fem").under(HEADING),
        /// For paper: the stabilisation of what is computed, by default 0.02 for normals and 0.05 for curvatures.
        pub gamma: Option<f64> = None
            => option("gamma").shown_as("G").at_least_zero().for_method("paper").under(HEADING),
        /// For paper: the stabilisation of the normals, by default 0.02.
        pub gamma_normals: Option<f64> = None
            => option("gamma_normals").shown_as("G").at_least_zero().for_method("paper").under(HEADING),
        /// For jet: the polynomial's degree, by default 4. It is lowered where there are too few points.
        pub degree: Option<usize> = None
            => option("degree").shown_as("D").between(2, MAX_DEGREE).for_method("jet").under(HEADING),
        /// For jet: the rings of neighbours to fit, by default enough for the degree.
        pub rings: Option<usize> = None
            => option("rings").shown_as("N").between(1, MOST_RINGS).for_method("jet").under(HEADING),
    }
}

const HEADING: &str = "Method";
/// Beyond this many mesh sizes, the system cannot be solved in double precision.
const MOST_SMOOTHING: usize = 1000;
const MOST_RINGS: usize = 16;

pub(super) fn smoothing_option() -> Declaration<Option<f64>> {
    option("smoothing").shown_as("auto|T").between(0, MOST_SMOOTHING).or_auto()
}

pub(super) fn scale_option() -> Declaration<Option<Length>> {
    option("scale").shown_as("LENGTH").above_zero().excluding("smoothing")
}

impl Tuning {
    /// `method` is the name of an estimator of either kind.
    pub(super) fn check_for(&self, method: &str) -> Result<(), Error> {
        for option in Self::options().iter().filter(|option| option.is_given(self)) {
            let owner = option.method.unwrap_or(method);
            require!(owner == method, "{} needs {}", setting(option.name), setting("method").to(owner));
        }
        Ok(())
    }

    pub(super) fn check_for_normals(&self, method: &str) -> Result<(), Error> {
        self.check_for(method)?;
        require!(
            self.gamma.is_none() || self.gamma_normals.is_none(),
            "{} and {} mean the same here; give one",
            setting("gamma"),
            setting("gamma_normals")
        );
        Ok(())
    }

    /// The estimator for a mesh of this area. Where given normals do not reach, it is the default.
    pub(super) fn normals(&self, method: NormalsMethod, area: f64) -> estimate::NormalsMethod {
        use estimate::NormalsMethod as Method;
        match method {
            NormalsMethod::Fem | NormalsMethod::Best | NormalsMethod::Given => Method::Fem(self.smoothing(area)),
            NormalsMethod::Paper => Method::Paper { gamma: self.gamma.or(self.gamma_normals).unwrap_or(GAMMA_NORMALS) },
            NormalsMethod::Jet => Method::Jet(self.jet()),
            NormalsMethod::L2 => Method::Paper { gamma: 0.0 },
            NormalsMethod::Mwe => Method::Mean(Weighting::Equal),
            NormalsMethod::Mwa => Method::Mean(Weighting::Angle),
            NormalsMethod::Mwselr => Method::Mean(Weighting::SineOverEdges),
            NormalsMethod::Mwaat => Method::Mean(Weighting::Area),
            NormalsMethod::Mwelr => Method::Mean(Weighting::OverEdges),
            NormalsMethod::Mwrelr => Method::Mean(Weighting::OverRootEdges),
            NormalsMethod::Dllb => Method::Dllb,
        }
    }

    /// The estimator for a mesh of this area.
    pub(super) fn curvature(&self, method: CurvatureMethod, area: f64) -> estimate::CurvatureMethod {
        use estimate::CurvatureMethod as Method;
        match method {
            CurvatureMethod::Fem | CurvatureMethod::Best | CurvatureMethod::Given => Method::Fem(self.smoothing(area)),
            CurvatureMethod::Paper => Method::Paper {
                gamma: self.gamma.unwrap_or(GAMMA_CURVATURE),
                gamma_normals: self.gamma_normals.unwrap_or(GAMMA_NORMALS),
            },
            CurvatureMethod::Jet => Method::Jet(self.jet()),
            CurvatureMethod::Ssf => Method::Ssf,
            CurvatureMethod::Dllb => Method::Dllb(Areas::MixedVoronoi),
            CurvatureMethod::DllbBarycentric => Method::Dllb(Areas::Barycentric),
        }
    }

    /// Whether the estimator of this name gives way to recognised patches. One that was asked for, by name or by a
    /// smoothing, does not.
    pub(super) fn follows_patches(&self, method: &str) -> bool {
        matches!(method, "fem" | "best") && self.smoothing.is_none() && self.scale.is_none()
    }

    pub(super) fn smoothing(&self, area: f64) -> Smoothing {
        let length = self.scale.map(|scale| Smoothing::Length(scale.of(|| area.sqrt())));
        length.or(self.smoothing.map(Smoothing::MeshSizes)).unwrap_or_default()
    }

    fn jet(&self) -> Jet {
        Jet { degree: self.degree.unwrap_or(Jet::default().degree), rings: self.rings }
    }
}
