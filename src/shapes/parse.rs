//! Shapes as users write them: `torus:1,0.5,4`.

use std::fmt::Display;
use std::str::FromStr;

use super::Shape;

/// Fourth powers of lengths must stay finite.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

impl FromStr for Shape {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let size = |word: &str| {
            let size = word.trim().parse().ok().filter(|size| SIZES.contains(size));
            size.ok_or_else(|| no_size(word))
        };
        let (name, sizes) = match text.split_once(':') {
            Some((name, sizes)) => (name, sizes.split(',').map(size).collect::<Result<_, _>>()?),
            None => (text, Vec::new()),
        };
        let torus = |major, minor, squash| Ok(Self::Torus { major, minor, squash });
        let shape = match (name, sizes.as_slice()) {
            ("torus", []) => torus(1.0, 0.5, 1.0),
            ("torus", &[major, minor]) => torus(major, minor, 1.0),
            ("torus", &[major, minor, squash]) => torus(major, minor, squash),
            ("sphere", []) => Ok(Self::Sphere { radius: 1.0 }),
            ("sphere", &[radius]) => Ok(Self::Sphere { radius }),
            ("ellipsoid", []) => Ok(Self::Ellipsoid { axes: [1.0, 0.7, 0.5] }),
            ("ellipsoid", &[x, y, z]) => Ok(Self::Ellipsoid { axes: [x, y, z] }),
            ("patch", []) => Ok(Self::Patch),
            _ => Err("expected torus[:R,r[,a]], sphere[:R], ellipsoid[:A,B,C] or patch".to_owned()),
        }?;
        shape.check().map(|()| shape)
    }
}

impl Shape {
    pub(crate) fn check(self) -> Result<(), String> {
        let sizes = match self {
            Self::Torus { major, minor, .. } if minor >= major => {
                return Err("a torus needs a tube radius r below its radius R".to_owned());
            }
            Self::Torus { major, minor, squash } => vec![major, minor, squash],
            Self::Sphere { radius } => vec![radius],
            Self::Ellipsoid { axes } => axes.to_vec(),
            Self::Patch => Vec::new(),
        };
        sizes.into_iter().find(|size| !SIZES.contains(size)).map_or(Ok(()), |size| Err(no_size(size)))
    }
}

fn no_size(size: impl Display) -> String {
    format!("'{size}' is not a size from {:e} to {:e}", SIZES.start(), SIZES.end())
}
