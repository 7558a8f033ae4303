//! Shell completions and the manual page, both made from the arguments' definitions.

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use super::{Arguments, Status};

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "surfcurv", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Done)
}

/// One page, with a section for each command.
pub fn manual() -> Result<Status> {
    let (mut command, mut page) = (Arguments::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let main = Man::new(command.clone());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    page.extend(notes(&command).bytes());
    for subcommand in command.get_subcommands() {
        let (part, mut sections) = (Man::new(subcommand.clone()), synopsis(subcommand).into_bytes());
        part.render_description_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        sections.extend(notes(subcommand).bytes());
        writeln!(page, ".SH \"SURFCURV {}\"", subcommand.get_name().to_uppercase())?;
        page.extend(String::from_utf8_lossy(&sections).replace(".SH ", ".SS ").bytes());
    }
    io::stdout().write_all(&page)?;
    Ok(Status::Done)
}

/// The usage line of `--help`. `Man` would list every option there, without the values that they take.
fn synopsis(command: &clap::Command) -> String {
    format!(".SH SYNOPSIS\n{}\n", command.clone().render_usage().to_string().trim_start_matches("Usage: "))
}

/// What follows a command's help, with its indented lines kept as they are.
fn notes(command: &clap::Command) -> String {
    let Some(help) = command.get_after_help().map(ToString::to_string) else { return String::new() };
    let line = |line: &str| {
        let escaped = line.replace('\\', "\\e").replace('-', "\\-");
        match line {
            "Examples:" => String::new(),
            "" => ".PP\n".to_owned(),
            _ if line.starts_with(' ') => format!(".nf\n{escaped}\n.fi\n"),
            _ => format!("\\&{escaped}\n"),
        }
    };
    format!(".SH EXAMPLES\n{}", help.lines().map(line).collect::<String>())
}
