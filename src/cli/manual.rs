//! `packproof completions` and `packproof man`, which are made from the flags of this very build.

use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::exit::{Exit, Failure};
use super::output;

const COMPLETIONS: &str = "\
Examples:
  packproof completions bash > ~/.local/share/bash-completion/completions/packproof
  packproof completions fish > ~/.config/fish/completions/packproof.fish
  packproof completions zsh > ~/.zfunc/_packproof    # a folder in your $fpath";

const MAN: &str = "\
Examples:
  packproof man | man -l -
  packproof man -o ~/.local/share/man/man1";

/// Print the script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = COMPLETIONS)]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = MAN)]
pub struct ManArgs {
    /// Write packproof.1, packproof-solve.1 and so on to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn completions(args: &CompletionsArgs, mut root: Command) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "packproof", &mut script);
    output::save("-".as_ref(), script)?;
    Ok(Exit::Success)
}

pub fn man(args: &ManArgs, root: Command) -> Result<Exit, Failure> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let Some(folder) = args.output.as_deref().filter(|path| !output::is_standard(path)) else {
        return output::save("-".as_ref(), page(&root).1).map(|()| Exit::Success);
    };
    output::make_folder(folder)?;
    let mut commands = vec![&root];
    while let Some(command) = commands.pop() {
        let (name, text) = page(command);
        output::save(&folder.join(name), text)?;
        commands.extend(command.get_subcommands().filter(|command| !command.is_hide_set()));
    }
    Ok(Exit::Success)
}

/// The name of a command's page, and its text in roff.
fn page(command: &Command) -> (String, Vec<u8>) {
    let page = Man::new(command.clone()).source(concat!("packproof ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    page.render(&mut text).expect("memory takes any page");
    (page.get_filename(), text)
}
