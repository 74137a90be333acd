//! Every command in the manual runs, as typed at the root of the repository. Each page gets a fresh copy of the examples.
//!
//! - A block `ebm FILE` writes a file, and `diff FILE` edits one.
//! - In a `console` block, each line with `$` must print the lines that follow it. `INSTA_UPDATE=always` rewrites them.
//! - Each line of an `sh` block, each `run:` of a workflow, and each command in prose must end with status 0, unless a
//!   comment after it names another, as in `# exit status 1`.
//! - Prose may name a command without a path, or with a placeholder such as `PATH`. Its options must then exist.

use std::sync::LazyLock;

use super::page::{Page, Part};
use super::shell::{Shell, missing_tool};
use super::{excused, files};
use crate::support::{root, run_in};

/// What the commands read of the repository.
const COPIED: [&str; 2] = ["examples", "fuzz/seed.ebm"];
const PLACEHOLDERS: [&str; 7] = ["PATH", "FILE", "FOLDER", "DIR", "COMMAND", "CODE", "SHELL"];
/// Outside a block of commands, these mark a command. So does the name of a subcommand.
const PROGRAMS: [&str; 6] = ["ebprove ", "cargo ", "npm ", "scripts/", ".ci/", "$ "];

static SUBCOMMANDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let help = run_in(root(), &["--help"]).stdout;
    let list = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    list.filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.is_empty())
        .map(String::from)
        .collect()
});

/// What running a page showed.
#[derive(Default)]
struct Replay {
    faults: Vec<String>,
    /// The page, with the output in its `console` blocks made afresh.
    fresh: String,
}

fn replay(page: &Page) -> Replay {
    let shell = Shell::new();
    for file in COPIED.iter().flat_map(|path| files(&root().join(path))) {
        shell.folder.write(file.strip_prefix(root()).unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
    }
    let (mut replay, mut copied) = (Replay::default(), 0);
    for (line, part) in page.parts() {
        let mut note = |result: Result<(), String>| {
            replay.faults.extend(result.err().map(|fault| format!("{}:{line}: {fault}", page.path.display())));
        };
        match part {
            Part::Code(code) => note(try_in_prose(&shell, &code)),
            Part::Block { language, file, body: range } => match (language.as_str(), file, &page.text[range.clone()]) {
                ("ebm", Some(file), body) => shell.folder.write(&file, body),
                ("diff", Some(file), body) => note(apply(&shell, &file, body)),
                // The examples of the codes have a test of their own.
                ("diff", None, _) => {}
                ("console", _, body) => {
                    replay.fresh += &page.text[copied..range.start];
                    copied = range.end;
                    for command in body.lines().filter_map(|line| line.strip_prefix("$ ")) {
                        let (status, output) = shell.run(command);
                        replay.fresh += &format!("$ {command}\n{output}");
                        // The verdicts in the output say which of these it is.
                        let expected =
                            stated_status(command).unwrap_or(if matches!(status, 1 | 3) { status } else { 0 });
                        note(compare(command, status, expected, &output));
                    }
                }
                ("sh" | "bash" | "shell", _, body) => {
                    commands(body).iter().for_each(|line| note(try_command(&shell, line)))
                }
                (_, _, body) => body.lines().for_each(|line| match line.split_once("run: ") {
                    Some((_, command)) => note(try_command(&shell, command)),
                    None if is_command(line.trim()) => note(try_command(&shell, line.trim())),
                    None => {}
                }),
            },
            Part::Link(_) | Part::Heading(_) => {}
        }
    }
    replay.fresh += &page.text[copied..];
    replay
}

fn apply(shell: &Shell, file: &str, diff: &str) -> Result<(), String> {
    let side = |sign| {
        diff.lines().filter_map(|line| line.strip_prefix(sign)).flat_map(|line| [line, "\n"]).collect::<String>()
    };
    let (text, old) = (shell.folder.read(file), side('-'));
    shell.folder.write(file, text.replacen(&old, &side('+'), 1));
    if text.contains(&old) { Ok(()) } else { Err(format!("`{file}` does not have the lines to be replaced")) }
}

/// The lines of a script, each with those that continue it.
fn commands(script: &str) -> Vec<String> {
    let lines: Vec<&str> = script.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).collect();
    lines.split_inclusive(|line| !line.ends_with(['\\', '|'])).map(|lines| lines.join("\n")).collect()
}

fn is_command(text: &str) -> bool {
    text.contains(' ') && PROGRAMS.iter().any(|program| excused::without_settings(text).starts_with(program))
}

fn stated_status(command: &str) -> Option<i32> {
    command.rsplit_once(" # ")?.1.split_once("status ")?.1.get(..1)?.parse().ok()
}

fn compare(command: &str, status: i32, expected: i32, output: &str) -> Result<(), String> {
    match status {
        _ if status == expected => Ok(()),
        127 => Err(format!("`{command}` needs its program in shell.rs, or a reason in excused.rs:\n{output}")),
        _ => Err(format!("`{command}` ends with status {status}, not {expected}:\n{output}")),
    }
}

fn try_command(shell: &Shell, command: &str) -> Result<(), String> {
    if excused::is_excused(command) {
        return excused::check(command, &shell.folder).and_then(|()| check_options(command));
    }
    if let Some(tool) = missing_tool(command) {
        eprintln!("`{command}` is not run, since {tool} is not installed");
        return check_options(command);
    }
    // The test has the binary that cargo would build and start.
    let script = command.replace("scripts/cargo run -- ", "ebprove ").replace("cargo run -- ", "ebprove ");
    let (status, output) = shell.run(&script);
    compare(command, status, stated_status(command).unwrap_or(0), &output)
}

fn try_in_prose(shell: &Shell, code: &str) -> Result<(), String> {
    let is_subcommand = code.split_once(' ').is_some_and(|(first, _)| SUBCOMMANDS.iter().any(|name| name == first));
    let command = if is_subcommand { format!("ebprove {code}") } else { code.to_owned() };
    if !is_command(&command) {
        return Ok(());
    }
    let words: Vec<&str> = command.split(' ').collect();
    let has_placeholder = words.iter().any(|word| PLACEHOLDERS.contains(word) || word.contains('…'));
    let has_operand = words.get(2).is_some_and(|word| !word.starts_with('-'))
        || words.iter().any(|word| word.contains(['/', '.']) && !word.contains('*'));
    if words[0] == "ebprove" && (has_placeholder || !has_operand) {
        check_options(&command)
    } else {
        try_command(shell, &command)
    }
}

/// For a command of ebprove that is not run: its subcommand and its options exist.
fn check_options(command: &str) -> Result<(), String> {
    let Some(arguments) = command.strip_prefix("ebprove ") else { return Ok(()) };
    let subcommand = arguments.split(' ').take(1).filter(|word| !word.starts_with('-') && !PLACEHOLDERS.contains(word));
    let help = run_in(root(), &subcommand.chain(["--help"]).collect::<Vec<_>>());
    let is_known = |option: &str| help.stdout.split([' ', ',', '\n']).any(|word| word == option);
    match arguments.split(' ').find(|word| word.starts_with('-') && word.len() > 1 && !is_known(word)) {
        _ if help.status != 0 => Err(format!("`{command}` is no command:\n{}", help.stderr)),
        Some(option) => Err(format!("`{command}` has no option `{option}`")),
        None => Ok(()),
    }
}

fn faults(page: &Page) -> Vec<String> {
    let Replay { mut faults, fresh } = replay(page);
    if let Some((line, (_, printed))) =
        page.text.split('\n').zip(fresh.split('\n')).enumerate().find(|(_, (old, new))| old != new)
    {
        if page.path.exists() && std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
            std::fs::write(&page.path, &fresh).unwrap();
        } else {
            faults.push(format!("{}:{}: the output is `{printed}`", page.path.display(), line + 1));
        }
    }
    faults
}

#[track_caller]
fn assert_true(path: &str) {
    let pages = Page::under(path);
    let found: Vec<String> = pages.iter().flat_map(faults).collect();
    assert!(!pages.is_empty() && found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn those_in_the_readme_work() {
    assert_true("README.md");
}

#[test]
fn those_in_the_manual_work() {
    assert_true("docs");
}

#[test]
fn those_beside_the_examples_work() {
    assert_true("examples");
}

#[test]
fn a_page_that_is_wrong_is_caught() {
    // A page, what is wrong in it, what would be right, and what the fault says.
    let cases = [
        ("```sh\nebprove pos ?\n```", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("```\nebprove pos ?\n```", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("```yaml\n- run: ebprove pos ?\n```", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("```sh\nebprove pos ? |\n  cat\n```", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("Try `ebprove pos ?`.", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("Try `pos ?`.", "car_park.ebm", "examples/car_park.ebm", "status 2, not 0"),
        ("```sh\nebprove check examples/car_park.ebm # status ?\n```", "3", "1", "status 1, not 3"),
        ("```console\n$ ebprove fmt c.ebm?\n```", "", " --help > help", "status 2, not 0"),
        (
            "```ebm c.ebm\ncontext C end\n```\n```console\n$ ebprove pos c.ebm\n? obligations\n```",
            "2",
            "0",
            "output is",
        ),
        ("```ebm c.ebm\ncontext C end\n```\n```diff c.ebm\n-context ? end\n```", "D", "C", "to be replaced"),
        ("Try `ebprove ? PATH`.", "prove", "check", "is no command"),
        ("Try `check ?`.", "--deadlock", "--deadlocks", "has no option"),
        ("```sh\nebprove check --watch ?\n```", "examples/none.ebm", "examples/queue.ebm", "does not exist"),
        ("```sh\n? models\n```", "make", "mkdir", "a reason in excused.rs"),
        ("Try `cargo ?`.", "publish", "doc", "a reason in excused.rs"),
        ("Try `cargo bench --bench ?`.", "solver", "prover", "does not exist"),
        ("Try `cargo install --features ?`.", "static", "vendored", "does not exist"),
        ("Try `cargo test --test it ?`.", "manual::nothing", "manual::links", "does not exist"),
        ("Try `cargo test --lib ?`.", "no_such_test", "random_sequents", "does not exist"),
        ("Try `?=9 cargo test`.", &["EBPROVE", "NONE"].join("_"), "EBPROVE_SEED", "does not exist"),
        ("Try `cargo fuzz run ?`.", "zip", "xml", "does not exist"),
    ];
    for (text, wrong, right, fault) in cases {
        let with = |choice| faults(&Page { path: "no such page".into(), text: text.replace('?', choice) + "\n" });
        assert!(with(wrong).iter().any(|found| found.contains(fault)), "{text}: {:?}", with(wrong));
        assert_eq!(with(right), [""; 0], "{text}");
    }
}
