//! The commands in the manual print what it says. `INSTA_UPDATE=always` rewrites their output.

use std::path::{Path, PathBuf};

use crate::support::{Folder, root, run_in};

/// The page with the output of each `console` block made afresh. A block `ebm FILE` writes a file, and `diff FILE` edits one.
fn replayed(page: &str, folder: &Folder, run: impl Fn(&[&str]) -> String) -> String {
    let block = |(index, block): (usize, &str)| {
        let Some((kind, body)) = block.split_once('\n').filter(|_| index % 2 == 1) else { return block.to_owned() };
        let side = |sign: char| {
            body.lines().filter_map(|line| line.strip_prefix(sign)).flat_map(|line| [line, "\n"]).collect::<String>()
        };
        match kind.split_once(' ').unwrap_or((kind, "")) {
            ("ebm", file) => folder.write(file, body),
            ("diff", file) => folder.write(file, folder.read(file).replacen(&side('-'), &side('+'), 1)),
            ("console", _) => {
                let command = body.lines().next().unwrap();
                let words = shlex::split(command.strip_prefix("$ ebprove ").unwrap()).unwrap();
                return format!("console\n{command}\n{}", run(&words.iter().map(String::as_str).collect::<Vec<_>>()));
            }
            _ => {}
        }
        block.to_owned()
    };
    page.split("```").enumerate().map(block).collect::<Vec<_>>().join("```")
}

fn assert_current(name: &str, run: impl Fn(&Folder, &[&str]) -> String) {
    let (page, folder) = (std::fs::read_to_string(root().join(name)).unwrap(), Folder::with(&[]));
    let fresh = replayed(&page, &folder, |args| run(&folder, args));
    if fresh != page && std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
        return std::fs::write(root().join(name), fresh).unwrap();
    }
    assert!(page.contains("```console") && fresh == page, "{name} should read:\n{fresh}");
}

#[test]
fn the_tutorial_is_what_happens() {
    assert_current("docs/tutorial.md", |folder, args| folder.run(args).stdout);
}

#[test]
fn the_pages_on_the_language_show_real_output() {
    for page in ["docs/language.md", "docs/obligations.md", "docs/claims.md", "docs/patterns.md", "docs/grid.md"] {
        assert_current(page, |folder, args| folder.run(args).stdout);
    }
}

#[test]
fn the_readme_shows_real_output() {
    assert_current("README.md", |_, args| run_in(root(), &[args, &["--no-cache"]].concat()).stdout);
}

fn pages(folder: &Path) -> Vec<PathBuf> {
    let inside = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let find = |path: PathBuf| if path.is_dir() { pages(&path) } else { vec![path] };
    inside.flat_map(find).filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

#[test]
fn every_link_leads_somewhere() {
    for page in [pages(&root().join("docs")), pages(&root().join("examples")), vec![root().join("README.md")]].concat()
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains("://"))
        {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
