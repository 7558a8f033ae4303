//! The settings that choose and tune an estimator.

use super::error::{Error, require};
use super::length::Length;
use crate::choice::choice;
use crate::estimate::{self, Areas, GAMMA_CURVATURE, GAMMA_NORMALS, Jet, MAX_DEGREE, Smoothing, Weighting};

choice! {
    /// An estimator of normals.
    pub enum NormalsMethod {
        /// Stabilised finite elements, smoothed as far as the data calls for.
        Fem = "fem",
        /// fem, blended with high-order jets where the data supports them; slower.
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
        /// Stabilised finite elements, smoothed as far as the data calls for.
        Fem = "fem",
        /// fem, blended with high-order jets where the data supports them; slower.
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

/// The parameters of the estimators. It is an error to give one that the method would ignore.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Tuning {
    /// For `Fem`: the smoothing length in local mesh sizes. By default it is chosen from the data.
    pub smoothing: Option<f64>,
    /// For `Fem`: the smoothing length itself. A percentage is of the square root of the area.
    pub scale: Option<Length>,
    /// For `Paper`: the stabilisation of what the call computes. By default 0.02 for normals and 0.05 for curvatures.
    pub gamma: Option<f64>,
    /// For `Paper`: the stabilisation of the normals, by default 0.02.
    pub gamma_normals: Option<f64>,
    /// For `Jet`: the polynomial's degree, by default 4. It is lowered where there are too few points.
    pub degree: Option<usize>,
    /// For `Jet`: the rings of neighbours to fit, by default enough for the degree.
    pub rings: Option<usize>,
}

/// Beyond this many mesh sizes, the system cannot be solved in double precision.
const MOST_SMOOTHING: f64 = 1000.0;
const MOST_RINGS: usize = 16;

impl Tuning {
    /// `method` is the name of an estimator of either kind.
    pub(super) fn check(&self, method: &str) -> Result<(), Error> {
        let owners = [
            (self.smoothing.is_some(), "smoothing", "fem"),
            (self.scale.is_some(), "scale", "fem"),
            (self.gamma.is_some(), "gamma", "paper"),
            (self.gamma_normals.is_some(), "gamma-normals", "paper"),
            (self.degree.is_some(), "degree", "jet"),
            (self.rings.is_some(), "rings", "jet"),
        ];
        for (is_given, name, owner) in owners {
            require!(!is_given || method == owner, "--{name} needs --method {owner}");
        }
        require!(self.smoothing.is_none() || self.scale.is_none(), "--smoothing and --scale exclude each other");
        require!(
            self.smoothing.is_none_or(|sizes| (0.0..=MOST_SMOOTHING).contains(&sizes)),
            "--smoothing must be from 0 to {MOST_SMOOTHING} mesh sizes"
        );
        for (gamma, name) in [(self.gamma, "gamma"), (self.gamma_normals, "gamma-normals")] {
            require!(gamma.is_none_or(|gamma| (0.0..f64::INFINITY).contains(&gamma)), "--{name} must be at least 0");
        }
        require!(
            self.degree.is_none_or(|degree| (2..=MAX_DEGREE).contains(&degree)),
            "--degree must be from 2 to {MAX_DEGREE}"
        );
        require!(
            self.rings.is_none_or(|rings| (1..=MOST_RINGS).contains(&rings)),
            "--rings must be from 1 to {MOST_RINGS}"
        );
        self.scale.map_or(Ok(()), |scale| scale.check_positive("--scale"))
    }

    pub(super) fn check_for_normals(&self, method: &str) -> Result<(), Error> {
        self.check(method)?;
        require!(
            self.gamma.is_none() || self.gamma_normals.is_none(),
            "--gamma and --gamma-normals mean the same here; give one"
        );
        Ok(())
    }

    /// The estimator for a mesh of this area. Where given normals do not reach, it is the default.
    pub(super) fn normals(&self, method: NormalsMethod, area: f64) -> estimate::NormalsMethod {
        use estimate::NormalsMethod as Method;
        match method {
            NormalsMethod::Fem | NormalsMethod::Given => Method::Fem(self.smoothing(area)),
            NormalsMethod::Best => Method::Best,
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
            CurvatureMethod::Fem | CurvatureMethod::Given => Method::Fem(self.smoothing(area)),
            CurvatureMethod::Best => Method::Best,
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

    pub(super) fn smoothing(&self, area: f64) -> Smoothing {
        let length = self.scale.map(|scale| Smoothing::Length(scale.of(|| area.sqrt())));
        length.or(self.smoothing.map(Smoothing::MeshSizes)).unwrap_or_default()
    }

    fn jet(&self) -> Jet {
        Jet { degree: self.degree.unwrap_or(Jet::default().degree), rings: self.rings }
    }
}
