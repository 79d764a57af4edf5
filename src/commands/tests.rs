//! The command lines in the help and the manual must be ones that the parser takes.

use std::fs;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::CommandLine;

/// The `lutwave` command lines in a text, without their comments, redirections and pipes.
fn command_lines(text: &str) -> Vec<String> {
    let joined = text.replace("\\\n", " ");
    let commands = joined
        .lines()
        .filter(|line| line.trim().starts_with("lutwave "));
    let bare = |line: &str| {
        line.split(['#', '>', '|'])
            .next()
            .unwrap()
            .trim()
            .to_owned()
    };
    commands.map(bare).collect()
}

fn assert_parses(line: &str) {
    if let Err(error) = CommandLine::try_parse_from(line.split_whitespace()) {
        let is_asked_for = matches!(
            error.kind(),
            ErrorKind::DisplayHelp | ErrorKind::DisplayVersion
        );
        assert!(is_asked_for, "`{line}`: {error}");
    }
}

fn assert_has_example(command: &mut clap::Command, name: &str) {
    for help in [command.render_help(), command.render_long_help()] {
        let help = help.to_string();
        let examples = command_lines(help.split_once("\nExample").unwrap_or_default().1);
        let has_own = examples.iter().any(|line| line.starts_with(name));
        assert!(has_own, "`{name} --help` has no example");
        examples.iter().for_each(|line| assert_parses(line));
    }
    for inner in command
        .get_subcommands_mut()
        .filter(|inner| inner.get_name() != "help")
    {
        assert_has_example(inner, &format!("{name} {}", inner.get_name()));
    }
}

#[test]
fn every_help_has_an_example() {
    assert_has_example(&mut CommandLine::command(), "lutwave");
}

/// Those that need a board or minutes cannot be run by the tests of the manual.
#[test]
fn command_lines_in_text_blocks_are_valid() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = [root.to_owned(), root.join("docs")].map(|path| fs::read_dir(path).unwrap());
    let paths = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    for page in paths.filter(|path| path.extension().is_some_and(|given| given == "md")) {
        let page = fs::read_to_string(page).unwrap();
        for block in page.split("```text\n").skip(1) {
            let lines = command_lines(block.split("```").next().unwrap());
            lines.iter().for_each(|line| assert_parses(line));
        }
    }
}
