//! `ebprove explain` knows each code in the source and no other, and its examples do what it says.

use std::collections::BTreeSet;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};

use super::rust_sources;
use super::shell::Shell;
use crate::support::{Folder, Output, command, root, run_in};

fn explain(args: &[&str]) -> Output {
    run_in(root(), &[&["explain"], args].concat())
}

/// Each code with its class, as `explain` lists them.
fn listed() -> Vec<(String, String)> {
    let entry = |line: &str| {
        let mut words = line.split_whitespace().map(String::from);
        (words.next().unwrap(), words.next().unwrap())
    };
    explain(&[]).stdout.lines().map(entry).collect()
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The first argument of each call of a function, as far as it is a name or a string without a comma.
fn first_arguments<'a>(source: &'a str, function: &str) -> Vec<&'a str> {
    let calls =
        source.match_indices(&format!("{function}(")).map(|(at, call)| (at, at + call.len())).collect::<Vec<_>>();
    let whole = calls.into_iter().filter(|(at, _)| !source[..*at].ends_with(is_in_name));
    whole.filter_map(|(_, inside)| source[inside..].split([',', ')']).next()).map(str::trim).collect()
}

/// The codes in the calls of `Diagnostic`'s constructors, and of the functions and closures that hand a `code` on to them.
/// One that escapes this meets the constructors' own assertion as soon as a test makes it.
fn codes_in(sources: &[String]) -> BTreeSet<String> {
    let all = sources.concat();
    let mut makers = BTreeSet::from(["error", "warning"]);
    for (start, end) in [("fn ", "code: &'static str"), ("let ", " = |code")] {
        for (at, _) in all.match_indices(end) {
            makers.extend(all[..at].rsplit_once(start).and_then(|(_, rest)| rest.split(|c| !is_in_name(c)).next()));
        }
    }
    let mut codes = BTreeSet::new();
    for source in sources {
        let literal = |text: &str| {
            let text = text.strip_prefix('"')?.strip_suffix('"')?;
            (!text.contains(' ')).then(|| text.to_owned())
        };
        // A constant is its own file's, or else another's.
        let constant = |path: &str| {
            let definition = format!("const {}: &str = ", path.rsplit("::").next()?);
            let home = if source.contains(&definition) { source } else { &all };
            home.split(&definition).skip(1).find_map(|rest| literal(rest.split(';').next()?))
        };
        let is_constant = |argument: &str| argument.ends_with(|c: char| c.is_ascii_uppercase());
        let code = |argument: &str| if is_constant(argument) { constant(argument) } else { literal(argument) };
        for argument in ["Diagnostic::error", "Diagnostic::warning"].iter().flat_map(|new| first_arguments(source, new))
        {
            let is_handed_on = argument == "code" || argument.ends_with(".code");
            assert!(
                is_handed_on || code(argument).is_some(),
                "the code `{argument}` should be a literal or a constant"
            );
        }
        codes.extend(makers.iter().flat_map(|maker| first_arguments(source, maker)).filter_map(code));
    }
    codes
}

/// The variants of the enum `Kind`, as they end a name.
fn kinds() -> BTreeSet<String> {
    let source = rust_sources("src/obligations").concat();
    let body = source.split_once("pub enum Kind {\n").unwrap().1.split_once("\n}").unwrap().0;
    let variants = body.lines().map(str::trim).filter(|line| !line.starts_with(['/', '#']));
    let spelt =
        |variant: &str| match variant.rfind(char::is_uppercase).filter(|at| *at > 0).map(|at| variant.split_at(at)) {
            Some(("Op", rest)) => format!("Op-{}", rest.to_uppercase()),
            Some((first @ ("Wd" | "S"), rest)) => format!("{first}-{rest}").to_uppercase(),
            _ => variant.to_uppercase(),
        };
    variants.filter_map(|line| line.split([',', '(']).next()).map(spelt).collect()
}

#[test]
fn each_code_in_the_source_has_one_entry_and_each_entry_a_code() {
    let in_source = &codes_in(&rust_sources("src")) | &kinds();
    let documented: BTreeSet<String> = listed().into_iter().map(|(code, _)| code).collect();
    assert_eq!(&in_source - &documented, [].into(), "these need an entry in docs/diagnostics.md");
    assert_eq!(
        &documented - &in_source,
        [].into(),
        "these have an entry in docs/diagnostics.md, and nothing makes them"
    );
    let page = std::fs::read_to_string(root().join("docs/diagnostics.md")).unwrap();
    assert_eq!(page.matches("\n### ").count(), documented.len(), "an entry is repeated or malformed");
}

#[test]
fn the_scan_finds_a_code_however_it_is_made() {
    let source = r#"
        const LATE: &str = "constant";
        fn complain(&mut self, code: &'static str) { self.push(Diagnostic::warning(code, None, "")) }
        fn all() {
            Diagnostic::error(
                "direct", None, "a message");
            Diagnostic::warning(LATE, None, "");
            self.complain("wrapped");
            let fault = |code, why| Diagnostic::error(code, None, why);
            fault("in-closure", "why");
            do_not_complain("other");
        }"#;
    assert_eq!(Vec::from_iter(codes_in(&[source.into()])), ["constant", "direct", "in-closure", "wrapped"]);
    assert!(std::panic::catch_unwind(|| codes_in(&["Diagnostic::error(choose(), None)".into()])).is_err());
}

/// Runs an example as `explain` prints it. docs/diagnostics.md says how to read one.
fn run_example(example: &str) -> (i32, String) {
    let (shell, mut commands) = (Shell::new(), Vec::new());
    let mut files = vec![("model.ebm", String::new())];
    for line in example.lines().filter_map(|line| line.strip_prefix("    ")) {
        match line.split_at_checked(2) {
            Some(("$ ", command)) => commands.push(command),
            Some(("# ", name)) => files.push((name, String::new())),
            _ => files.last_mut().unwrap().1.extend([line, "\n"]),
        }
    }
    files.iter().filter(|(_, text)| !text.is_empty()).for_each(|(name, text)| shell.folder.write(name, text));
    shell.run(&if commands.is_empty() { "ebprove check model.ebm".into() } else { commands.join("\n") })
}

/// The first word of each message, and what follows it in brackets.
fn headings(output: &str) -> Vec<(&str, &str)> {
    let heads = output.lines().filter_map(|line| line.split_once("]: ")?.0.split_once('['));
    heads.filter(|(word, _)| ["error", "warning", "disproved", "unknown", "assumed"].contains(word)).collect()
}

#[test]
fn each_wrong_example_gives_its_code_and_each_right_one_passes_in_silence() {
    let mut faults = Vec::new();
    for (code, class) in listed() {
        let text = explain(&[&code]).stdout;
        let (wrong, right) = text.split_once("\nWrong:\n").unwrap().1.split_once("\nRight:\n").unwrap();
        let is_expected = |(word, name): &(&str, &str)| match class.as_str() {
            "obligation" => {
                let verdict = if code == "PMIN" { "unknown" } else { "disproved" };
                *word == verdict && name.trim_end_matches(char::is_numeric).ends_with(&format!("/{code}"))
            }
            _ => *word == class && *name == code,
        };
        let (_, output) = run_example(wrong);
        if !headings(&output).iter().any(is_expected) {
            faults.push(format!("the wrong example does not give the {class} `{code}`:\n{output}"));
        }
        let (status, output) = run_example(right);
        if status != 0 || !headings(&output).is_empty() {
            faults.push(format!("the right example of `{code}` is not right:\n{output}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_code_may_be_given_as_a_message_shows_it() {
    let invariant = explain(&["INV"]);
    assert!(invariant.status == 0 && invariant.stdout.starts_with("INV: obligation\n\nAn invariant must"));
    for spelling in ["inv", "CarPark/enter/room/INV"] {
        assert_eq!(explain(&[spelling]).stdout, invariant.stdout);
    }
    let limit = explain(&["too-large"]).stdout.replace('\n', " ");
    assert!(limit.contains("is past its limit. See docs/files.md."), "{limit}");
}

#[test]
fn each_numbered_condition_is_explained() {
    for (family, last) in [("CYC", 9), ("REQ", 14)] {
        for number in 0..=last + 1 {
            let status = explain(&[&format!("{family}{number}")]).status;
            assert_eq!(status, if (1..=last).contains(&number) { 0 } else { 2 }, "{family}{number}");
        }
    }
    assert!(explain(&["REQ1"]).stdout.replace('\n', " ").contains("After IN, the director is enabled."));
    assert!(explain(&["REQ11"]).stdout.replace('\n', " ").contains("No outside event is enabled in a busy state."));
}

#[test]
fn an_unknown_code_is_bad_usage() {
    for (code, help) in
        [("undeclard-name", "did you mean `undeclared-name`?"), ("E0308", "lists the codes"), ("", "lists")]
    {
        let output = explain(&[code]);
        assert!(output.status == 2 && output.stdout.is_empty() && output.stderr.contains(help), "{output:#?}");
    }
}

/// What a command writes to standard error when that is a terminal.
fn at_a_terminal(folder: &Folder, args: &[&str]) -> String {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the call writes only the two descriptors, which are new and so have no other owner.
    let (mut screen, terminal) = unsafe {
        use std::ptr::null_mut;
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()), 0);
        (std::fs::File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
    };
    let mut writer = std::fs::File::from(terminal.try_clone().unwrap());
    command(&folder.path(""), args).env("TERM", "dumb").stderr(terminal).output().unwrap();
    // Another test's child may have inherited the terminal, so its end is marked and not waited for.
    std::io::Write::write_all(&mut writer, b"\0").unwrap();
    let shown = std::io::BufReader::new(&mut screen).bytes().map(Result::unwrap).take_while(|byte| *byte != 0);
    String::from_utf8(shown.collect()).unwrap()
}

#[test]
fn a_person_is_told_of_explain_once_and_a_script_never() {
    let faulty = "context A end context B extends A end context C extends A B axioms @a x = 1 @b y = 1 end";
    let folder = Folder::with(&[("faulty.ebm", faulty), ("sound.ebm", "context D end")]);
    let commands: [&[&str]; 4] = [&["check"], &["pos"], &["analyze"], &["convert", "--to", "ebm"]];
    for command in commands {
        let args = [command, &["faulty.ebm"]].concat();
        let shown = at_a_terminal(&folder, &args);
        assert!(shown.matches("ebprove explain").count() == 1 && shown.contains("explain undeclared-name"), "{shown}");
        let piped = folder.run(&args);
        assert!(!(piped.stdout + &piped.stderr).contains("explain"));
    }
    assert!(!at_a_terminal(&folder, &["check", "sound.ebm"]).contains("explain"));
    assert!(!at_a_terminal(&folder, &["check", "faulty.ebm", "--format", "json"]).contains("explain"));
}
