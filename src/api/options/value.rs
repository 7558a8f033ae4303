//! The types that an option can have, to and from text.

use crate::api::Length;
use crate::choice::Choice;
use crate::io::Stack;
use crate::surface::{Creases, Recognition};

/// What an option takes, for a client whose values have types.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// `true` or `false`. On the command line it takes nothing.
    Switch,
    /// A number.
    Number,
    /// A name.
    Word,
    /// A number, or text such as `auto` or `2%`.
    NumberOrWord,
    /// One or more numbers or names.
    List,
}

pub(crate) trait Value: Sized + 'static {
    const FORM: Form;

    fn parse(words: &[&str]) -> Option<Self>;

    /// There is none of a value that is left to us.
    fn text(&self) -> Option<String>;

    /// What will do, in words. `range` is empty or such as " above 0".
    fn describe(range: &str) -> String;

    /// Those that must lie in the option's range.
    fn numbers(&self) -> Vec<f64> {
        Vec::new()
    }

    fn choices() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }
}

fn single<T: std::str::FromStr>(words: &[&str]) -> Option<T> {
    let [word] = words else { return None };
    word.trim().parse().ok()
}

impl Value for bool {
    const FORM: Form = Form::Switch;

    fn parse(words: &[&str]) -> Option<Self> {
        single(words)
    }

    fn text(&self) -> Option<String> {
        self.then(|| self.to_string())
    }

    fn describe(_: &str) -> String {
        "true or false".to_owned()
    }
}

impl Value for f64 {
    const FORM: Form = Form::Number;

    fn parse(words: &[&str]) -> Option<Self> {
        single(words)
    }

    fn text(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn describe(range: &str) -> String {
        format!("a {}number{range}", if range.is_empty() { "finite " } else { "" })
    }

    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

/// An integer may be written like `2e6`.
macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Value for $integer {
            const FORM: Form = Form::Number;

            fn parse(words: &[&str]) -> Option<Self> {
                let is_count = |real: &f64| *real >= 0.0 && real.fract() == 0.0;
                single(words).or_else(|| single(words).filter(is_count).map(|real: f64| real as Self))
            }

            fn text(&self) -> Option<String> {
                Some(self.to_string())
            }

            fn describe(range: &str) -> String {
                format!("a whole number{}", if range.is_empty() { " from 0 up" } else { range })
            }

            fn numbers(&self) -> Vec<f64> {
                vec![*self as f64]
            }
        }
    )+};
}
integers!(usize, u64);

/// The number of a frame, or [`Stack::ALL_FRAMES`].
pub(crate) struct Frame(pub usize);

impl Value for Frame {
    const FORM: Form = Form::NumberOrWord;

    fn parse(words: &[&str]) -> Option<Self> {
        let number = || usize::parse(words).filter(|&frame| frame != Stack::ALL_FRAMES);
        (words == ["all"]).then_some(Stack::ALL_FRAMES).or_else(number).map(Self)
    }

    fn text(&self) -> Option<String> {
        Some(if self.0 == Stack::ALL_FRAMES { "all".to_owned() } else { self.0.to_string() })
    }

    fn describe(range: &str) -> String {
        format!("{}, or all", usize::describe(range))
    }

    fn numbers(&self) -> Vec<f64> {
        self.0.numbers()
    }
}

impl Value for Length {
    const FORM: Form = Form::NumberOrWord;

    fn parse(words: &[&str]) -> Option<Self> {
        single(words)
    }

    fn text(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn describe(range: &str) -> String {
        format!("a number{range}, or a percentage")
    }

    fn numbers(&self) -> Vec<f64> {
        vec![self.number()]
    }
}

impl Value for Creases {
    const FORM: Form = Form::NumberOrWord;

    fn parse(words: &[&str]) -> Option<Self> {
        match words {
            ["auto"] => Some(Self::Auto),
            ["none"] => Some(Self::None),
            _ => single(words).map(Self::Above),
        }
    }

    fn text(&self) -> Option<String> {
        Some(match self {
            Self::Auto => "auto".to_owned(),
            Self::None => "none".to_owned(),
            Self::Above(degrees) => degrees.to_string(),
        })
    }

    fn describe(range: &str) -> String {
        format!("auto, none, or degrees{range}")
    }

    fn numbers(&self) -> Vec<f64> {
        if let Self::Above(degrees) = *self { vec![degrees] } else { Vec::new() }
    }
}

impl Value for Recognition {
    const FORM: Form = Form::NumberOrWord;

    fn parse(words: &[&str]) -> Option<Self> {
        match words {
            ["auto"] => Some(Self::Auto),
            ["none"] => Some(Self::None),
            _ => single(words).map(Self::UpTo),
        }
    }

    fn text(&self) -> Option<String> {
        Some(match self {
            Self::Auto => "auto".to_owned(),
            Self::None => "none".to_owned(),
            Self::UpTo(degrees) => degrees.to_string(),
        })
    }

    fn describe(range: &str) -> String {
        format!("auto, none, or degrees{range}")
    }

    fn numbers(&self) -> Vec<f64> {
        if let Self::UpTo(degrees) = *self { vec![degrees] } else { Vec::new() }
    }
}

/// A length along each axis, or one for all three.
impl Value for [f64; 3] {
    const FORM: Form = Form::List;

    fn parse(words: &[&str]) -> Option<Self> {
        match words.chunks(1).map(single).collect::<Option<Vec<f64>>>()?[..] {
            [all] => Some([all; 3]),
            [x, y, z] => Some([x, y, z]),
            _ => None,
        }
    }

    fn text(&self) -> Option<String> {
        Some(self.map(|length| length.to_string()).join(","))
    }

    fn describe(range: &str) -> String {
        format!("one length{range}, or three, such as 0.2,0.2,1")
    }

    fn numbers(&self) -> Vec<f64> {
        self.to_vec()
    }
}

impl Value for Vec<String> {
    const FORM: Form = Form::List;

    fn parse(words: &[&str]) -> Option<Self> {
        Some(words.iter().map(ToString::to_string).collect())
    }

    fn text(&self) -> Option<String> {
        Some(self.join(","))
    }

    fn describe(_: &str) -> String {
        "numbers or names".to_owned()
    }
}

impl<T: Choice> Value for T {
    const FORM: Form = Form::Word;

    fn parse(words: &[&str]) -> Option<Self> {
        T::from_name(&single::<String>(words)?.replace('_', "-"))
    }

    fn text(&self) -> Option<String> {
        Some(self.name().to_owned())
    }

    fn describe(_: &str) -> String {
        format!("one of {}", T::ALL.iter().map(|choice| choice.name()).collect::<Vec<_>>().join(", "))
    }

    fn choices() -> Vec<(&'static str, &'static str)> {
        T::ALL.iter().map(|choice| (choice.name(), choice.description())).collect()
    }
}

impl<T: Value> Value for Option<T> {
    const FORM: Form = T::FORM;

    fn parse(words: &[&str]) -> Option<Self> {
        T::parse(words).map(Some)
    }

    fn text(&self) -> Option<String> {
        self.as_ref()?.text()
    }

    fn describe(range: &str) -> String {
        T::describe(range)
    }

    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }

    fn choices() -> Vec<(&'static str, &'static str)> {
        T::choices()
    }
}
