//! Settings that are one of a few named alternatives. The names are the same on the command line and in Python.

/// An enum whose variants have names.
///
/// ```
/// use surfcurv::{Choice, Orient};
///
/// assert_eq!(Orient::from_name("keep"), Some(Orient::Keep));
/// assert_eq!(Orient::default().name(), "auto");
/// ```
pub trait Choice: Copy + 'static {
    /// Every variant. The first is the default.
    const ALL: &'static [Self];

    /// The variant's name, in lower case with hyphens.
    fn name(self) -> &'static str;

    /// What the variant means, in one line.
    fn description(self) -> &'static str;

    /// The variant that has this name.
    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Defines a [`Choice`]. Each variant has one line of documentation, which `--help` shows too.
macro_rules! choice {
    ($(#[$attribute:meta])* pub enum $name:ident { $(#[doc = $description:literal] $variant:ident = $text:literal,)+ }) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $description] $variant,)+
        }

        impl $crate::choice::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }

            fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $description.trim().trim_end_matches('.'),)+
                }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                <Self as $crate::choice::Choice>::ALL[0]
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str($crate::choice::Choice::name(*self))
            }
        }
    };
}
pub(crate) use choice;
