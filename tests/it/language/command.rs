//! Options, output and processes.

use std::process::Stdio;

use crate::support::{Folder, command, root, run_in, snapshot, transcript};

/// Neither provable nor refutable, so that the solver is kept busy.
const HARD: &str = "context C axioms theorem @t ∀a, b, c·a > 0 ∧ b > 0 ∧ c > 0 ⇒ a ∗ a ∗ a + b ∗ b ∗ b ≠ c ∗ c ∗ c theorem @easy 1 < 2 end";

/// True, but beyond the prover, so that another solver is asked.
#[cfg(unix)]
const NEEDS_INDUCTION: &str = "context C constants f axioms @f f ∈ ℕ → ℤ @zero f(0) = 1
    @next ∀n·n ∈ ℕ ⇒ f(n + 1) = f(n) + 2 theorem @odd ∀n·n ∈ ℕ ⇒ f(n) ≠ 0 end";

#[test]
fn the_exit_status_tells_the_worst_result() {
    let status = |model: &str| Folder::of(model).run(&["check", "model.ebm", "--timeout", "2"]).status;
    assert_eq!(status("context C axioms theorem @t 1 < 2 end"), 0);
    assert_eq!(status(HARD), 3);
    assert_eq!(status(&format!("{HARD} context D axioms theorem @t 2 < 1 end")), 1);
    assert_eq!(status("context C axioms theorem @t 2 < 1 @bad x end"), 2);
    for usage in [
        &["check"][..],
        &["check", "model.ebm", "-j", "0"],
        &["check", "model.ebm", "--shard", "3/2"],
        &["check", "model.ebm", "--only", "nothing"],
    ] {
        assert_eq!(Folder::of(HARD).run(usage).status, 2, "{usage:?}");
    }
}

#[test]
fn each_format_shows_the_failure() {
    let formats = ["human", "short", "json"].map(|format| {
        transcript(&[
            "check",
            "examples/car_park.ebm",
            "--no-cache",
            "--no-timings",
            "--only",
            "enter/*",
            "--format",
            format,
        ])
    });
    snapshot("formats", &formats.join("\n"));
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let is_coloured = |no_color: &str, force: &str| {
        let mut check = command(root(), &["check", "examples/car_park.ebm", "--no-cache"]);
        check.env("NO_COLOR", no_color).env("CLICOLOR_FORCE", force).output().unwrap().stdout.contains(&0x1b)
    };
    assert_eq!([is_coloured("", "0"), is_coloured("", "1"), is_coloured("1", "1")], [false, true, false]);
}

#[test]
fn set_adds_an_axiom_and_says_so() {
    let folder = Folder::of("context C constants n axioms @n n ∈ ℕ theorem @t n < 10 end");
    let output = folder.run(&["check", "model.ebm", "--set", "n=3"]);
    assert!(output.status == 0 && output.stdout.contains("assuming n=3"), "{output:?}");
    for (setting, status) in [("n=30", 1), ("n=TRUE", 2), ("m=3", 2), ("n", 2), ("n=−1", 1)] {
        assert_eq!(folder.run(&["check", "model.ebm", "--set", setting]).status, status, "{setting}");
    }
}

#[test]
fn the_report_is_the_same_for_any_number_of_threads() {
    let report = |jobs| {
        run_in(
            root(),
            &[
                "check",
                "examples/car_park.ebm",
                "examples/queue.ebm",
                "--no-cache",
                "--no-timings",
                "--format",
                "json",
                "-j",
                jobs,
            ],
        )
        .stdout
    };
    assert!(report("1").contains("disproved"));
    assert_eq!(report("1"), report("5"));
}

#[test]
fn the_version_names_z3() {
    assert!(run_in(root(), &["--version"]).stdout.contains("(Z3 "));
    assert!(run_in(root(), &["completions", "bash"]).stdout.contains("--no-cache"));
}

#[test]
fn names_stay_text() {
    let folder = Folder::of(
        "context `../C\")(assert false)` constants assert ite Int axioms @`|);(assert false` assert < ite ∧ Int = assert
         theorem @../../t\"<\u{1b}[2J ite < Int end",
    );
    let output = folder.run(&["check", "model.ebm"]);
    assert!(output.status == 1 && !output.stdout.contains('\u{1b}'), "{output:?}");
    assert_eq!(folder.run(&["pos", "model.ebm", "--smt", "out/smt"]).status, 0);
    let written: Vec<_> =
        std::fs::read_dir(folder.path("out/smt")).unwrap().map(|entry| entry.unwrap().path()).collect();
    let query = std::fs::read_to_string(&written[0]).unwrap();
    assert_eq!((written.len(), std::fs::read_dir(folder.path("out")).unwrap().count()), (1, 1));
    assert!(query.lines().filter(|line| !line.starts_with(';')).all(|line| !line.contains("assert false")), "{query}");
    assert!(query.ends_with("(check-sat)\n"));
}

#[cfg(unix)]
#[test]
fn another_solver_is_asked_last_and_only_if_it_answers_truly() {
    // It tells the two trial queries apart, and calls everything else unsatisfiable.
    let oracle = "echo '; a comment'; query=$(cat); case $query in *'(assert true)'*) echo sat;; *) echo unsat;; esac";
    let folder = Folder::with(&[("model.ebm", NEEDS_INDUCTION), ("oracle.sh", oracle), ("liar.sh", "echo unsat")]);
    let status = |solver| folder.run(&["check", "model.ebm", "--no-cache", "--solver", solver]).status;
    assert_eq!([status("sh oracle.sh"), status("sh liar.sh"), status("./absent")], [0, 2, 2]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child =
        command(root(), &["pos", "examples"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[cfg(target_os = "linux")]
mod processes {
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::{HARD, NEEDS_INDUCTION};
    use crate::support::{Folder, command, root};

    #[test]
    fn a_full_disk_is_an_error() {
        let full = std::fs::File::create("/dev/full").unwrap();
        let output = command(root(), &["pos", "examples/queue.ebm"]).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    }

    /// The state and parent of a process.
    fn status(id: &str) -> Option<(String, String)> {
        let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
        let mut fields = stat.rsplit_once(") ")?.1.split(' ').map(str::to_owned);
        fields.next().zip(fields.next())
    }

    fn eventually<T>(mut find: impl FnMut() -> Option<T>) -> T {
        let attempt = |_| find().or_else(|| (std::thread::sleep(Duration::from_millis(5)), None).1);
        (0..12_000).find_map(attempt).expect("it never happened")
    }

    /// A check that is busy, and its worker.
    fn busy(folder: &Folder, timeout: &str) -> (Child, String) {
        let args = ["check", "model.ebm", "-j", "1", "--timeout", timeout, "--format", "json"];
        let child = command(&folder.path(""), &args).stdout(Stdio::piped()).spawn().unwrap();
        let is_worker = |id: &String| status(id).is_some_and(|(_, parent)| parent == child.id().to_string());
        let all =
            || std::fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let worker = eventually(|| all().find(is_worker));
        (child, worker)
    }

    fn signal(name: &str, id: &str) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {id}")]).status().unwrap().success());
    }

    #[test]
    fn a_worker_that_dies_or_hangs_costs_one_unknown() {
        for (name, timeout, reason) in [("KILL", "30", "died"), ("STOP", "2", "time limit")] {
            let folder = Folder::of(&HARD.replace(
                "theorem @easy 1 < 2 end",
                "end context D constants n axioms @n n > 1 theorem @t n ∗ 2 > 3 end",
            ));
            let (child, worker) = busy(&folder, timeout);
            signal(name, &worker);
            let output = child.wait_with_output().unwrap();
            let json = crate::support::Json(serde_json::from_slice(&output.stdout).unwrap());
            assert_eq!(json.failures(), ["C/t/THM unknown"]);
            assert!(json.obligation("C/t/THM")["reason"].as_str().unwrap().contains(reason), "{json:?}");
            assert!(status(&worker).is_none());
        }
    }

    #[test]
    fn no_solver_behind_a_script_outlives_its_query_or_the_command() {
        for (wrap, name) in [("", None), ("timeout 600", None), ("", Some("KILL")), ("timeout 600", Some("TERM"))] {
            let script = format!(
                "case $(cat) in '') ;; *'(assert true)'*) echo sat;; *'(assert false)'*) echo unsat;;
                 *) {wrap} sh -c 'echo $$ >>ids; exec sleep 600'; echo unknown;; esac"
            );
            let folder = Folder::with(&[("model.ebm", NEEDS_INDUCTION), ("slow.sh", &script)]);
            let mut child = command(&folder.path(""), &["check", "model.ebm", "--solver", "sh slow.sh"])
                .stdout(Stdio::null())
                .spawn()
                .unwrap();
            let first =
                eventually(|| Some(std::fs::read_to_string(folder.path("ids")).ok()?.split_once('\n')?.0.to_owned()));
            let ends = |id: &str| eventually(|| status(id).is_none_or(|(state, _)| state == "Z").then_some(()));
            if name.is_none() {
                ends(&first);
            }
            signal(name.unwrap_or("TERM"), &child.id().to_string());
            assert!(!child.wait().unwrap().success());
            std::fs::read_to_string(folder.path("ids")).unwrap().lines().for_each(ends);
        }
    }

    #[test]
    fn no_worker_outlives_the_command() {
        for name in ["TERM", "KILL"] {
            let folder = Folder::of(HARD);
            let (mut child, worker) = busy(&folder, "600");
            signal(name, &child.id().to_string());
            assert!(!child.wait().unwrap().success());
            eventually(|| status(&worker).is_none_or(|(state, _)| state == "Z").then_some(()));
        }
    }
}
