//! The one way that tests reach the product: model text in, what the command printed out.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const EBPROVE: &str = env!("CARGO_BIN_EXE_ebprove");

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What one command did.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Json {
        Json(serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}")))
    }
}

/// The command, without colour, to be run in a folder. `EBPROVE_UNDER_TEST` names another build to test.
pub fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("EBPROVE_UNDER_TEST").unwrap_or_else(|| EBPROVE.into()));
    command.args(args).current_dir(folder).env("NO_COLOR", "1");
    command
}

pub fn run_in(folder: &Path, args: &[&str]) -> Output {
    let output = command(folder, args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let output =
        Output { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) };
    assert!(!output.stderr.contains("panicked"), "{output:#?}");
    output
}

/// A temporary folder of files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// One file, `model.ebm`.
    pub fn of(model: &str) -> Folder {
        Folder::with(&[("model.ebm", model)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, args: &[&str]) -> Output {
        run_in(self.0.path(), args)
    }
}

/// A JSON report.
#[derive(Debug)]
pub struct Json(pub Value);

impl Json {
    pub fn obligations(&self) -> &[Value] {
        self.0["obligations"].as_array().unwrap()
    }

    pub fn diagnostics(&self) -> &[Value] {
        self.0["diagnostics"].as_array().unwrap()
    }

    /// Each obligation as `component/name`.
    pub fn names(&self) -> Vec<String> {
        self.obligations().iter().map(full_name).collect()
    }

    /// An obligation, by `component/name`.
    #[track_caller]
    pub fn obligation(&self, name: &str) -> &Value {
        let found = self.obligations().iter().find(|obligation| full_name(obligation) == name);
        found.unwrap_or_else(|| panic!("no {name} in {:#?}\n{:#?}", self.names(), self.diagnostics()))
    }

    #[track_caller]
    pub fn verdict(&self, name: &str) -> &str {
        self.obligation(name)["verdict"].as_str().unwrap()
    }

    /// Each obligation that is not proved, as `component/name verdict`.
    ///
    /// # Panics
    /// If the model has an error or no obligation, so that an empty list means that something was proved.
    #[track_caller]
    pub fn failures(&self) -> Vec<String> {
        assert!(self.codes("error").is_empty() && !self.obligations().is_empty(), "{:#?}", self.diagnostics());
        let failed = self.obligations().iter().filter(|obligation| obligation["verdict"] != "proved");
        failed
            .map(|obligation| format!("{} {}", full_name(obligation), obligation["verdict"].as_str().unwrap()))
            .collect()
    }

    /// The codes of the diagnostics of one severity, in order.
    pub fn codes(&self, severity: &str) -> Vec<&str> {
        let matching = self.diagnostics().iter().filter(|diagnostic| diagnostic["severity"] == severity);
        matching.map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
    }
}

fn full_name(obligation: &Value) -> String {
    format!("{}/{}", obligation["component"].as_str().unwrap(), obligation["name"].as_str().unwrap())
}

pub fn check(model: &str) -> Json {
    Folder::of(model).run(&["check", "model.ebm", "--no-cache", "--format", "json"]).json()
}

/// A text with its one occurrence of `old` replaced.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "{old}");
    text.replace(old, new)
}

/// The verdicts of the obligations that match a pattern.
pub fn check_only(model: &str, pattern: &str, more: &[&str]) -> Json {
    let args = ["check", "model.ebm", "--no-cache", "--format", "json", "--only", pattern];
    Folder::of(model).run(&[&args, more].concat()).json()
}

/// With `old` replaced, the model has a counterexample to this obligation.
#[track_caller]
pub fn assert_breaks(model: &str, old: &str, new: &str, name: &str) {
    assert_eq!(check_only(&edited(model, old, new), name, &[]).verdict(name), "disproved", "{name}");
}

pub fn pos(model: &str) -> Json {
    Folder::of(model).run(&["pos", "model.ebm", "--format", "json"]).json()
}

/// The seeds of a test on random models: `short` of them, or `EBPROVE_MODELS`, counted from `EBPROVE_SEED`.
pub fn seeds(short: u64) -> std::ops::Range<u64> {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = number("EBPROVE_SEED").unwrap_or(0);
    first..first + number("EBPROVE_MODELS").unwrap_or(short)
}

/// The model, the report for people and the exit status, for a snapshot.
pub fn report(model: &str) -> String {
    let output = Folder::of(model).run(&["check", "model.ebm", "--no-cache"]);
    format!(
        "{}\n{}\n{}{}exit status {}\n",
        model.trim_end(),
        "-".repeat(60),
        output.stdout,
        output.stderr,
        output.status
    )
}

/// A command run at the root of the repository, with its output and exit status, for a snapshot.
pub fn transcript(args: &[&str]) -> String {
    let output = run_in(root(), args);
    format!("$ ebprove {}\n{}{}exit status {}\n", args.join(" "), output.stdout, output.stderr, output.status)
}

/// Compares text with `snapshots/NAME.snap`.
#[track_caller]
pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => root().join("snapshots"), prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}
