//! One token of an example is deleted or doubled, at a seeded random place.
//!
//! `EBPROVE_MODELS=2000 cargo test --test it slips -- --nocapture` makes that many trials of each example, and prints
//! the figures. `EBPROVE_EXAMPLE` picks the examples whose path holds a text.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::support::{Folder, root, seeds};

/// The words, labels and signs outside comments.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let sign = [":∈", ":∣", "⊕|", "<+"].into_iter().find(|sign| rest.starts_with(sign));
        let length = match first {
            '/' if rest.starts_with("//") => run(|c| c != '\n'),
            '@' => run(|c| !c.is_whitespace()),
            _ if first != 'λ' && first.is_alphanumeric() => run(|c| c.is_alphanumeric() || "_'".contains(c)),
            _ => sign.map_or(first.len_utf8(), str::len),
        };
        if !first.is_whitespace() && !rest.starts_with("//") {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let mut found: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    found.retain(|path| path.extension().is_some_and(|extension| extension == "ebm"));
    found.sort();
    found
}

/// The errors in the files of a folder, a line each.
fn errors(folder: &Folder) -> Vec<String> {
    let output = folder.run(&["pos", ".", "--format", "short"]);
    let found: Vec<String> =
        output.stdout.lines().filter(|line| line.contains(": error: ")).map(String::from).collect();
    assert_eq!(output.status, if found.is_empty() { 0 } else { 2 }, "{output:#?}");
    found
}

/// How many trials of the file at `index` gave no error, one, two, and more.
fn trials(files: &[(&str, &str)], index: usize) -> [usize; 4] {
    let (folder, (name, text)) = (Folder::with(files), files[index]);
    let (tokens, mut known, mut counts) = (tokens(text), HashMap::new(), [0; 4]);
    for seed in seeds(3) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (token, doubles) = (tokens[random.usize(..tokens.len())].clone(), random.bool());
        let count = known.entry((token.start, doubles)).or_insert_with(|| {
            let word = &text[token.clone()];
            let replacement = if doubles { format!("{word} {word}") } else { " ".into() };
            let slipped = [&text[..token.start], &replacement, &text[token.end..]].concat();
            folder.write(name, slipped);
            let found = errors(&folder);
            let is_bracket = ["(", ")", "[", "]", "{", "}"].contains(&word);
            assert!(!found.is_empty() || !(is_bracket || word == "end"), "{name}, seed {seed}: no error");
            if found.len() > 1 {
                let line = text[..token.start].matches('\n').count() + 1;
                println!("  {name}:{line} `{word}` as `{replacement}`: {}", found.join(" | "));
            }
            found.len()
        });
        counts[(*count).min(3)] += 1;
    }
    counts
}

#[test]
fn one_slip_gives_at_most_two_errors() {
    let examples = root().join("examples");
    let folders = examples.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let wanted = std::env::var("EBPROVE_EXAMPLE").unwrap_or_default();
    let (mut few, mut all) = (0, 0);
    for folder in folders.chain([examples.clone()]) {
        let paths = models_in(&folder);
        let texts: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
        let names = paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap());
        let files: Vec<(&str, &str)> = names.zip(texts.iter().map(String::as_str)).collect();
        // Files that need each other are read together, so that errors in the others count too.
        let stand_alone = files.iter().all(|file| errors(&Folder::with(&[*file])).is_empty());
        for (index, path) in paths.iter().enumerate().filter(|(_, path)| path.to_str().unwrap().contains(&wanted)) {
            let counts = if stand_alone { trials(&files[index..=index], 0) } else { trials(&files, index) };
            let (name, total) = (path.strip_prefix(&examples).unwrap().display(), counts.iter().sum::<usize>());
            println!("{name}: of {total} trials, {counts:?} gave 0, 1, 2 and more errors");
            // A handful of trials says little of one example.
            assert!(total < 100 || counts[3] * 10 <= total, "{name}");
            (few, all) = (few + counts[0] + counts[1], all + total);
        }
    }
    assert!(all > 0 && few * 10 >= all * 9, "only {few} of {all} trials gave at most one error");
}
