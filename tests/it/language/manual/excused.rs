//! The commands that a test cannot run, and what can be checked of them all the same.

use std::process::Command;
use std::sync::LazyLock;

use super::rust_sources;
use crate::support::{Folder, root};

/// How a command starts, and why it is not run.
const EXCUSES: &[(&str, &str)] = &[
    ("cargo install", "it builds everything, and installs it"),
    ("cargo build", "it builds everything"),
    ("cargo doc", "it builds everything"),
    ("cargo test", "these are the tests, or their long forms"),
    ("cargo bench", "it takes minutes, in an optimised build"),
    ("cargo fuzz", "it takes minutes, and needs cargo-fuzz"),
    (".ci/", "CI runs it"),
    ("sudo apt-get", "it installs packages"),
    ("cd editors/", "it fetches packages; `.ci/editors` does the same"),
    ("editors/", "it needs tree-sitter, and sets an editor up; `.ci/editors` runs it"),
    ("code --install-extension", "it needs VS Code"),
    ("ebprove check --watch", "it never ends, and has a test of its own"),
];

/// The names of the integration tests.
static TESTS: LazyLock<String> = LazyLock::new(|| {
    String::from_utf8(Command::new(std::env::current_exe().unwrap()).arg("--list").output().unwrap().stdout).unwrap()
});
static LIBRARY: LazyLock<String> = LazyLock::new(|| rust_sources("src").concat());

/// A command without the variables that are set for it.
pub fn without_settings(command: &str) -> &str {
    match command.split_once(' ') {
        Some((first, rest)) if first.contains('=') => without_settings(rest),
        _ => command,
    }
}

pub fn is_excused(command: &str) -> bool {
    let command = without_settings(command);
    let command = command.strip_prefix("scripts/").unwrap_or(command);
    EXCUSES.iter().any(|(start, _)| command.starts_with(start))
}

fn read(file: &str) -> String {
    std::fs::read_to_string(root().join(file)).unwrap_or_default()
}

/// Whether the files, benchmarks, features, profiles, tests and variables that a command names exist. The commands before
/// it may have made files in `folder`.
pub fn check(command: &str, folder: &Folder) -> Result<(), String> {
    let words = shlex::split(command).ok_or_else(|| format!("`{command}` has an open quote"))?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let package = words.iter().skip_while(|word| **word != "cd").nth(1).map(|path| format!("{path}/package.json"));
    let exists = |index: usize| {
        let (before, word) = (&words[..index], words[index]);
        let is_operand = !word.starts_with('-') && !before.contains(&"--");
        match before {
            _ if word.starts_with("EBPROVE_") => is_read(word.split('=').next().unwrap_or(word)),
            [.., "--bench"] => root().join(format!("benches/{word}.rs")).exists(),
            [.., "--test"] => root().join("tests").join(word).exists(),
            [.., "--features"] => read("Cargo.toml").contains(&format!("\n{word} = [\"")),
            [.., "--profile"] => read("Cargo.toml").contains(&format!("[profile.{word}]")),
            [.., "npm", "run"] => package.as_deref().is_some_and(|file| read(file).contains(&format!("\"{word}\":"))),
            [.., "--sanitizer"] => true,
            [.., "fuzz", "run"] | [.., "--sanitizer", _] if is_operand => {
                root().join(format!("fuzz/fuzz_targets/{word}.rs")).exists()
            }
            _ if is_operand && word.contains('/') => root().join(word).exists() || folder.path(word).exists(),
            // A page lists the filters that this stands for in a table, which has a test of its own.
            _ if word == "FILTER" => true,
            _ if is_operand && before.contains(&"--lib") => is_unit_test(word),
            _ if is_operand && before.contains(&"--test") => TESTS.contains(word),
            _ if is_operand && before.contains(&"test") => TESTS.contains(word) || is_unit_test(word),
            _ => true,
        }
    };
    match (0..words.len()).find(|index| !exists(*index)) {
        Some(index) => Err(format!("in `{command}`, `{}` does not exist", words[index])),
        None => Ok(()),
    }
}

fn is_unit_test(filter: &str) -> bool {
    let name = filter.rsplit("::").next().unwrap_or(filter);
    LIBRARY.split("#[test]").skip(1).filter_map(|test| test.split_once('(')).any(|(head, _)| head.contains(name))
}

fn is_read(variable: &str) -> bool {
    let code = [rust_sources("tests"), rust_sources("benches")].concat().concat();
    [&*LIBRARY, &code].iter().any(|code| code.contains(&format!("\"{variable}\"")))
        || read("scripts/cargo").contains(variable)
}

#[test]
fn each_filter_in_a_table_selects_a_test() {
    let page = read("docs/soundness.md");
    let rows =
        page.split("\n| FILTER ").skip(1).flat_map(|table| table.lines().skip(2).take_while(|row| !row.is_empty()));
    let filters: Vec<&str> = rows.filter_map(|row| row.split('`').nth(1)).collect();
    assert!(!filters.is_empty());
    filters.iter().for_each(|filter| assert!(TESTS.contains(filter), "{filter}"));
}
