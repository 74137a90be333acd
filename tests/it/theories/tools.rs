//! The other commands, on models with theories.

use crate::support::{Folder, edited};

const MODEL: &str = "theory Stacks
parameters T

datatype Stack(T) is bottom ∣ push(top ∈ T, under ∈ Stack(T))

infix operator ⊞(a ∈ ℤ, b ∈ ℤ) is a + b

operator height(s ∈ Stack(T))
  case s = bottom is 0
  case s = push(x, t) is 1 ⊞ height(t)
end

theory Unused
sets R
operator up(x ∈ R) ∈ R
operator start ∈ R
axioms
  @new ∀x · up(x) ≠ start
  @apart ∀x, y · up(x) = up(y) ⇒ x = y
end

machine M
imports Stacks Sequences Unused
variables stack log
invariants
  @stack stack ∈ Stack(BOOL)
  @log log ∈ seq(BOOL)
  @low height(stack) ≤ 2
events
  event INITIALISATION
    then
      @stack stack ≔ bottom
      @log log ≔ ∅
  end

  event put
    any b
    where
      @room b ∈ BOOL ∧ size(log) < 2
    then
      @stack stack ≔ push(b, stack)
      @log log ≔ append(log, b)
  end
end
";

#[test]
fn explore_evaluates_operators_and_leaves_unused_axioms_aside() {
    let sound = Folder::of(MODEL).run(&["explore", "model.ebm"]);
    assert!(sound.status == 0 && sound.stdout.contains("7 states"), "{sound:#?}");
    let faulty = Folder::of(&edited(MODEL, "size(log) < 2", "size(log) < 3")).run(&["explore", "model.ebm"]);
    assert!(
        faulty.status == 1 && faulty.stdout.contains("push(FALSE, push(FALSE, push(FALSE, bottom)))"),
        "{faulty:#?}"
    );
}

#[test]
fn animate_reads_and_shows_values_of_datatypes() {
    let folder = Folder::with(&[
        ("model.ebm", MODEL),
        ("input", "INITIALISATION\nput b = TRUE\neval height(push(FALSE, stack)) ⊞ 40\n"),
    ]);
    let mut command = crate::support::command(&folder.path(""), &["animate", "model.ebm"]);
    let output = command.stdin(std::fs::File::open(folder.path("input")).unwrap()).output().unwrap();
    let shown = String::from_utf8(output.stdout).unwrap();
    assert!(shown.contains("push(TRUE, bottom)") && shown.contains("42"), "{shown}");
}

#[test]
fn the_formatter_keeps_a_theory_and_mends_its_spacing() {
    let folder = Folder::of(&MODEL.replace("push(top ∈ T, under", "push( top∈T,under").replace("1 ⊞ h", "1⊞h"));
    assert_eq!(folder.run(&["fmt", "model.ebm"]).status, 0);
    assert_eq!(folder.read("model.ebm"), MODEL);
}

#[test]
fn a_rodin_project_gets_a_copy_of_the_library() {
    let folder = Folder::of(MODEL);
    assert_eq!(folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "P"]).status, 0);
    assert!(folder.read("P/Sequences.tuf").contains("append"));
    let own = |path: &str| {
        Vec::from_iter(
            folder
                .run(&["pos", path, "--format", "json"])
                .json()
                .names()
                .into_iter()
                .filter(|name| name.starts_with("M/")),
        )
    };
    assert!(own("P").len() > 5 && own("P") == own("model.ebm"));
}

#[test]
fn no_values_are_taken_to_obey_an_axiom_with_a_parameter() {
    // The carrier set has the parameter's name.
    let folder = Folder::of(
        "theory T parameters A operator c ∈ ℤ axioms @range c ∈ 0‥5 @five (∃x, y·x ∈ A ∧ x ≠ y) ⇒ c = 5 end
        context C imports T sets A end
        machine M sees C variables v invariants @v v = 5 claims @live eventually v = 5
        events event INITIALISATION then @v v ≔ c end end",
    );
    let output = folder.run(&["explore", "model.ebm"]);
    assert!(output.status == 3 && output.stdout.contains("holds at every type"), "{output:#?}");
    assert_eq!(folder.run(&["check", "model.ebm", "--format", "json"]).json().failures(), [""; 0]);
}

#[test]
fn a_number_needs_values_that_an_axiom_with_a_parameter_allows() {
    let folder = Folder::of(
        "theory T parameters A operator c ∈ ℤ axioms @range ∀x·x ∈ A ⇒ c ∈ 1‥3 end
        machine M imports T variables v invariants @v v ∈ 0‥1
        events event INITIALISATION then @v v ≔ 0 end event toss then @v v ⊕| 1 @ c / 10; 0 @ 1 − c / 10 end end",
    );
    let with = |value| folder.run(&["analyze", "model.ebm", "--measure", "reach v = 1", "--at", "1", "--set", value]);
    assert!(with("c=3").stdout.contains("0.3"), "{:#?}", with("c=3"));
    assert!(with("c=7").stderr.contains("error[false-axiom]"), "{:#?}", with("c=7"));
}

#[test]
fn a_value_that_keeps_doubling_cuts_the_search() {
    let model = "theory T datatype Tree is leaf ∣ node(left ∈ Tree, right ∈ Tree) end
        machine M imports T variables t invariants @t t ∈ Tree
        events event INITIALISATION then @t t ≔ leaf end event grow then @t t ≔ node(t, t) end end";
    let output = Folder::of(model).run(&["explore", "model.ebm"]);
    assert!(output.status == 3 && output.stdout.contains("over 16384 parts"), "{output:#?}");
}

#[test]
fn a_call_has_no_value_while_its_condition_is_in_doubt() {
    let model = "theory T operator f(n ∈ ℤ) where CONDITION is n end
        machine M imports T variables v invariants @v v ∈ ℤ events event INITIALISATION then @v v ≔ f(1) end end";
    let status = |condition| Folder::of(&model.replace("CONDITION", condition)).run(&["explore", "model.ebm"]).status;
    assert_eq!(status("n > 0"), 0);
    assert_ne!(status("∃a, b·a > 0 ∧ a ∗ a = 2 ∗ b ∗ b ∗ n"), 0);
}

#[test]
fn a_file_named_like_a_theory_of_the_library_is_not_passed_over() {
    let folder = Folder::with(&[("Sums.ebt", "theory Sumz end"), ("model.ebm", "context C imports Sums end")]);
    assert_eq!(folder.run(&["pos", "model.ebm", "--format", "json"]).json().codes("error"), ["missing-component"]);
}

#[test]
fn convert_makes_no_axiom_that_a_proof_did_not_have() {
    for items in [
        "operator g(x ∈ ℤ) is f(x) theorems @t f(0) = 1 axioms @a f(0) = 1",
        "datatype N is zero ∣ next(before ∈ N) operator g(n ∈ N) case n = zero is f(0) case n = next(m) is 1 + g(n)",
    ] {
        let folder = Folder::of(&format!("theory T operator f(x ∈ ℤ) ∈ ℤ {items} end"));
        let output = folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "P"]);
        assert!(output.status == 2 && output.stderr.contains("error[not-in-rodin]"), "{output:#?}");
    }
}
