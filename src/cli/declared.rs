//! Flags made from the library's declarations of its options.

use std::ops::Deref;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::api::{Declaration, Declared, Form};

/// Settings, with a flag for each of their options. Each value is in its range.
pub struct Flags<S>(S);

impl<S> Deref for Flags<S> {
    type Target = S;

    fn deref(&self) -> &S {
        &self.0
    }
}

impl<S: Declared> clap::Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        let options = S::options();
        let names: Vec<&str> = options.iter().map(|option| option.name).collect();
        command.args(options.iter().map(|option| argument(option, &names)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Declared> clap::FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(S::default());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for option in S::options() {
            let words: Vec<&str> = match option.form {
                Form::Switch => matches.get_flag(option.name).then_some("true").into_iter().collect(),
                _ => matches.get_many(option.name).into_iter().flatten().map(String::as_str).collect(),
            };
            if !words.is_empty() && option.set(&mut self.0, &words).is_err() {
                let (value, flag) = (words.join(","), long_name(option.name));
                let message = format!("invalid value '{value}' for '--{flag}': expected {}", option.wanted());
                return Err(clap::Error::raw(ErrorKind::ValueValidation, crate::api::shell::printable(&message)));
            }
        }
        Ok(())
    }
}

fn long_name(name: &str) -> String {
    name.replace('_', "-")
}

/// `names` are those of the options that its help may mention.
fn argument<S: Declared>(option: &Declaration<S>, names: &[&str]) -> Arg {
    let as_flag = |help: String, name: &&str| help.replace(&format!("`{name}`"), &format!("--{}", long_name(name)));
    let help = names.iter().fold(option.help.clone(), as_flag).replace('`', "");
    let (summary, has_more) = help.split_once("\n\n").map_or((&*help, false), |(summary, _)| (summary, true));
    let mut argument = Arg::new(option.name)
        .long(long_name(option.name))
        .help(summary.trim_end_matches('.').to_owned())
        .help_heading(option.heading)
        .conflicts_with_all(option.excludes);
    if has_more {
        argument = argument.long_help(help);
    }
    if option.form == Form::Switch {
        return argument.action(ArgAction::SetTrue);
    }
    argument = argument
        .value_name(option.placeholder.map_or_else(|| option.name.to_uppercase(), str::to_owned))
        .allow_negative_numbers(true)
        .default_values(option.get(&S::default()));
    if option.form == Form::List {
        argument.action(ArgAction::Append).value_delimiter(',')
    } else if option.choices.is_empty() {
        argument
    } else {
        let choices = option.choices.iter().map(|&(name, meaning)| PossibleValue::new(name).help(meaning));
        argument.value_parser(PossibleValuesParser::new(choices))
    }
}
