//! Lengths that are given in the mesh's unit, or as a share of its size.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::error::{Error, ErrorKind};
use crate::message::message;

/// A length on a mesh.
///
/// ```
/// use surfcurv::Length;
///
/// assert_eq!("0.1%".parse::<Length>()?, Length::Percent(0.1));
/// assert_eq!(Length::from(2.0), Length::Absolute(2.0));
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Length {
    /// In the mesh's own unit.
    Absolute(f64),
    /// In hundredths of the diagonal of the bounding box, unless the setting names another size.
    Percent(f64),
}

impl Length {
    /// In the mesh's unit. `size` is asked for only if it matters.
    pub(crate) fn of(self, size: impl FnOnce() -> f64) -> f64 {
        match self {
            Self::Absolute(length) => length,
            Self::Percent(percent) => percent / 100.0 * size(),
        }
    }

    pub(crate) fn number(self) -> f64 {
        let (Self::Absolute(number) | Self::Percent(number)) = self;
        number
    }
}

impl From<f64> for Length {
    fn from(length: f64) -> Self {
        Self::Absolute(length)
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let length = match text.strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(Self::Percent),
            None => text.parse().map(Self::Absolute),
        };
        let message = || message!("'{text}' is no length; expected a number, or a percentage such as 0.5%");
        length.map_err(|_| Error::new(ErrorKind::InvalidSetting, message()))
    }
}

impl Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absolute(length) => write!(f, "{length}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}
