//! The options that choose and tune an estimator.

use anyhow::Result;
use clap::ValueEnum;

use super::{misuse, values};
use crate::estimate::{self, Areas, GAMMA_CURVATURE, GAMMA_NORMALS, Jet, MAX_DEGREE, Smoothing, Weighting};

#[derive(Clone, Copy, PartialEq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum NormalsMethod {
    /// Stabilised finite elements, smoothed as far as the data calls for
    Fem,
    /// fem, blended with high-order jets where the data supports them; slower
    Best,
    /// The paper's stabilised projection, with a fixed --gamma
    Paper,
    /// Weighted osculating jets
    Jet,
    /// The L2 projection of the face normals
    L2,
    /// Face normals weighted equally
    Mwe,
    /// Weighted by angle
    Mwa,
    /// Weighted by sine and reciprocal edge lengths
    Mwselr,
    /// Weighted by area
    Mwaat,
    /// Weighted by reciprocal edge lengths
    Mwelr,
    /// Weighted by the root of reciprocal edge lengths
    Mwrelr,
    /// The direction of the cotangent Laplacian
    Dllb,
}

#[derive(Clone, Copy, PartialEq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum CurvatureMethod {
    /// Stabilised finite elements, smoothed as far as the data calls for
    Fem,
    /// fem, blended with high-order jets where the data supports them; slower
    Best,
    /// The paper's stabilised mean curvature vector, with a fixed --gamma
    Paper,
    /// Weighted osculating jets
    Jet,
    /// A quadric fitted to each vertex's neighbours
    Ssf,
    /// The cotangent formula, with mixed Voronoi areas
    Dllb,
    /// The cotangent formula, with a third of each face's area
    DllbBarycentric,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct Tuning {
    /// For fem: the smoothing length in local mesh sizes [default: auto]
    #[arg(long, value_name = "auto|T", value_parser = values::smoothing)]
    smoothing: Option<Smoothing>,

    /// For fem: the smoothing length in the mesh's unit, so that meshes of different resolution compare
    #[arg(long, value_name = "LENGTH", value_parser = values::positive, conflicts_with = "smoothing")]
    scale: Option<f64>,

    /// For paper: the stabilisation of what the command computes [default: 0.02 for normals, 0.05 for curvature]
    #[arg(long, value_name = "G", value_parser = values::not_negative)]
    gamma: Option<f64>,

    /// For paper: the stabilisation of the normals [default: 0.02]
    #[arg(long, value_name = "G", value_parser = values::not_negative)]
    gamma_normals: Option<f64>,

    /// For jet: the polynomial's degree, lowered where there are too few points [default: 4]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u8).range(2..=MAX_DEGREE as i64))]
    degree: Option<u8>,

    /// For jet: the rings of neighbours to fit [default: enough for the degree]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=16))]
    rings: Option<u8>,
}

impl Tuning {
    pub fn normals(&self, method: NormalsMethod) -> Result<estimate::NormalsMethod> {
        use estimate::NormalsMethod as Method;
        self.check(method == NormalsMethod::Fem, method == NormalsMethod::Paper, method == NormalsMethod::Jet)?;
        if self.gamma.is_some() && self.gamma_normals.is_some() {
            misuse!("--gamma and --gamma-normals mean the same here; give one");
        }
        Ok(match method {
            NormalsMethod::Fem => Method::Fem(self.smoothing()),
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
        })
    }

    pub fn curvature(&self, method: CurvatureMethod) -> Result<estimate::CurvatureMethod> {
        use estimate::CurvatureMethod as Method;
        self.check(method == CurvatureMethod::Fem, method == CurvatureMethod::Paper, method == CurvatureMethod::Jet)?;
        Ok(match method {
            CurvatureMethod::Fem => Method::Fem(self.smoothing()),
            CurvatureMethod::Best => Method::Best,
            CurvatureMethod::Paper => Method::Paper {
                gamma: self.gamma.unwrap_or(GAMMA_CURVATURE),
                gamma_normals: self.gamma_normals.unwrap_or(GAMMA_NORMALS),
            },
            CurvatureMethod::Jet => Method::Jet(self.jet()),
            CurvatureMethod::Ssf => Method::Ssf,
            CurvatureMethod::Dllb => Method::Dllb(Areas::MixedVoronoi),
            CurvatureMethod::DllbBarycentric => Method::Dllb(Areas::Barycentric),
        })
    }

    /// An option that the method would ignore is a mistake.
    fn check(&self, fem: bool, paper: bool, jet: bool) -> Result<()> {
        let stray = [
            (self.smoothing.is_some() && !fem, "smoothing", "fem"),
            (self.scale.is_some() && !fem, "scale", "fem"),
            (self.gamma.is_some() && !paper, "gamma", "paper"),
            (self.gamma_normals.is_some() && !paper, "gamma-normals", "paper"),
            (self.degree.is_some() && !jet, "degree", "jet"),
            (self.rings.is_some() && !jet, "rings", "jet"),
        ];
        if let Some((_, option, method)) = stray.into_iter().find(|option| option.0) {
            misuse!("--{option} needs --method {method}");
        }
        Ok(())
    }

    fn smoothing(&self) -> Smoothing {
        self.scale.map(Smoothing::Length).or(self.smoothing).unwrap_or_default()
    }

    fn jet(&self) -> Jet {
        Jet { degree: self.degree.map_or(Jet::default().degree, usize::from), rings: self.rings.map(usize::from) }
    }
}
