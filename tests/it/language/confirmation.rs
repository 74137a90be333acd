//! `check --confirm`: what a second solver's answers do to a run.

use serde_json::json;

use crate::support::{Folder, Output, snapshot};

/// One theorem needs the solver, one does not, and one is false.
const MODEL: &str = "context C constants n axioms @n n > 1\n  theorem @twice n + n > 3\n  theorem @same n = n\n  theorem @wrong n > 2\nend\n";

/// A solver that gets the two trial queries right, notes each other one, and does as it is told with it.
fn scripted(action: &str) -> Folder {
    let script = format!(
        "query=$(cat)\ncase $query in\n*declare*) echo \"$query\" >> asked; {action} ;;\n*false*) echo unsat ;;\n*) echo sat ;;\nesac\n"
    );
    Folder::with(&[("model.ebm", MODEL), ("solver", &script)])
}

fn confirm(folder: &Folder, more: &[&str]) -> Output {
    let arguments = ["check", "model.ebm", "--only", "twice/*", "--only", "same/*", "--confirm", "sh solver"];
    folder.run(&[&arguments, more].concat())
}

#[test]
fn each_proof_is_counted_by_what_the_second_solver_says() {
    for (action, status, verdict, word) in [
        ("echo unsat", 0, "proved", "yes"),
        ("echo unknown", 0, "proved", "no"),
        ("echo '(error)'; echo unsat", 0, "proved", "no"),
        ("exit 1", 0, "proved", "no"),
        ("echo sat", 2, "unknown", "contradicted"),
    ] {
        let output = confirm(&scripted(action), &["--format", "json"]);
        let report = output.json();
        assert_eq!((output.status, report.verdict("C/twice/THM")), (status, verdict), "{action}");
        assert_eq!(report.obligation("C/twice/THM")["confirmed"], word);
        assert_eq!(report.obligation("C/same/THM")["confirmed"], "no solver step");
        let mut counts = json!({ "yes": 0, "no": 0, "no solver step": 1, "contradicted": 0 });
        counts[word] = 1.into();
        assert_eq!(report.0["summary"]["confirmed"], counts);
    }
}

#[test]
fn a_dispute_is_shown_at_its_place() {
    snapshot("solvers_disagree", &confirm(&scripted("echo sat"), &[]).stdout);
}

#[test]
fn a_cached_proof_is_no_confirmation() {
    let folder = scripted("echo sat");
    assert_eq!(folder.run(&["check", "model.ebm", "--only", "twice/*", "--only", "same/*"]).status, 0);
    assert_eq!(confirm(&folder, &[]).status, 2);
}

#[test]
fn the_lemmas_of_a_hint_are_confirmed_too() {
    let folder = scripted("echo unsat");
    let asked = |hint: &str| {
        folder.write("model.ebm", MODEL.to_owned() + hint);
        folder.write("asked", "");
        assert_eq!(confirm(&folder, &[]).status, 0);
        folder.read("asked").matches("(check-sat)").count()
    };
    assert_eq!((asked(""), asked("proofs C @twice/THM lemma n + n + n > 5 end")), (1, 2));
}

#[test]
fn the_review_page_has_the_counts() {
    let folder = scripted("echo unknown");
    confirm(&folder, &["--html", "page.html"]);
    assert!(folder.read("page.html").contains("0 confirmed, 1 not confirmed, 1 without a solver step"));
}

#[test]
fn a_solver_that_agrees_to_everything_is_refused() {
    let output = Folder::of(MODEL).run(&["check", "model.ebm", "--confirm", "echo unsat"]);
    assert_eq!(output.status, 2);
    assert!(output.stderr.contains("it calls a satisfiable query unsatisfiable"), "{}", output.stderr);
}

#[test]
fn without_a_second_solver_nothing_is_said_of_one() {
    assert!(!Folder::of(MODEL).run(&["check", "model.ebm", "--format", "json"]).stdout.contains("confirmed"));
}

#[test]
fn a_failure_of_the_second_solver_is_a_warning() {
    let warnings = |action| confirm(&scripted(action), &["--format", "json"]).json().codes("warning").join(" ");
    assert_eq!([warnings("exit 1"), warnings("echo unknown")], ["second-solver-failed", ""]);
}

/// The second theorem follows from the first without the solver.
#[test]
fn what_a_proof_rests_on_is_confirmed_with_it() {
    let model = |first: &str| {
        format!(
            "context C constants n axioms @n n > 1 theorem @first {first} theorem @twice n + n > 3 theorem @same n = n end "
        )
    };
    let waived = model("n + n > 3 ∧ n = 9") + "proofs C @first/THM assume \"it is not\" end";
    for (model, word) in [(model("n + n > 3"), "no solver step"), (waived, "yes")] {
        let run = |action| {
            let folder = scripted(action);
            folder.write("model.ebm", &model);
            confirm(&folder, &["--format", "json"])
        };
        let (agreed, disputed) = (run("echo unsat"), run("echo sat"));
        assert_eq!((agreed.status, disputed.status), (0, 2));
        assert_eq!(agreed.json().obligation("C/twice/THM")["confirmed"], word);
        assert_eq!(disputed.json().codes("error")[0], "solvers-disagree");
        assert_eq!(disputed.json().verdict("C/twice/THM"), "unknown");
    }
}

/// The second proof does without the assumed theorem, and does not make up for the first.
#[test]
fn of_two_proofs_the_worse_answer_stands() {
    let model = "context C constants n axioms @n n > 1 theorem @first n = 9 ∨ n = 7 theorem @twice n + n > 3
        theorem @same n = n end proofs C @first/THM assume \"it is not\" end";
    for (first, second) in [("unknown", "unsat"), ("unsat", "unknown")] {
        let folder = scripted(&format!("case $query in *9*) echo {first} ;; *) echo {second} ;; esac"));
        folder.write("model.ebm", model);
        let report = confirm(&folder, &["--format", "json"]).json();
        assert_eq!(folder.read("asked").matches("(check-sat)").count(), 2);
        assert_eq!(report.obligation("C/twice/THM")["confirmed"], "no");
    }
}
