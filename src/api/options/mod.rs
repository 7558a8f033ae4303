//! Settings whose options are declared once, each with its name, its help and its range.
//!
//! The command line makes its flags from these declarations, and Python its keywords, so both refuse the same things.
//! An option that names a file or holds an array differs between the two, and each client adds it by itself.

mod declaration;
mod value;

pub use declaration::Declaration;
pub(crate) use declaration::{custom, option};
pub use value::Form;
pub(crate) use value::Frame;

use crate::error::{Error, require};
use crate::message::setting;

/// Settings that list their options, so that a program can set them by name, as from a configuration file.
///
/// ```
/// use surfcurv::{Declared, Length, RemeshSettings};
///
/// let mut settings = RemeshSettings::default();
/// let options = RemeshSettings::options();
/// let tolerance = options.iter().find(|option| option.name == "tol").unwrap();
/// tolerance.set(&mut settings, &["0.5%"])?;
/// assert_eq!(settings.tolerance, Some(Length::Percent(0.5)));
/// assert!(tolerance.set(&mut settings, &["-1"]).is_err());
/// # Ok::<(), surfcurv::Error>(())
/// ```
pub trait Declared: Default + 'static {
    /// The options, in the order in which they are to be set.
    fn options() -> Vec<Declaration<Self>>;
}

/// Settings that can be checked before any work is done.
pub trait Settings: Declared {
    /// Checks what no single option can: that they go together.
    ///
    /// # Errors
    /// If one does not go with another.
    fn check_together(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Checks the settings, as every call does first.
    ///
    /// # Errors
    /// If one is out of range, or does not go with another.
    fn check(&self) -> Result<(), Error> {
        let options = Self::options();
        let is_given = |name: &str| options.iter().any(|option| option.name == name && option.is_given(self));
        for option in &options {
            option.check(self)?;
            if let Some(other) = option.excludes.filter(|_| option.is_given(self)) {
                require!(!is_given(other), "{} and {} exclude each other", setting(other), setting(option.name));
            }
        }
        self.check_together()
    }
}

/// Defines a struct of settings. Each field has its default, and after `=>` the options that set it: one
/// [`option`], whose help is the field's documentation, or any number of declarations.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {$(
            $(#[doc = $help:literal])*
            $visibility:vis $field:ident: $kind:ty = $default:expr $(=> $options:expr)?,
        )+}
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $help])* $visibility $field: $kind,)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl $crate::api::options::Declared for $name {
            fn options() -> Vec<$crate::api::options::Declaration<Self>> {
                let mut all = Vec::new();
                $(
                    let _help: &[&str] = &[$($help),*];
                    $(for option in $options {
                        let option: $crate::api::options::Declaration<$kind> = option;
                        all.push(option.of_field(_help, |own: &Self| &own.$field, |own| &mut own.$field));
                    })?
                )+
                all
            }
        }
    };
}
pub(crate) use settings;
