//! Contradictory axioms, events that never happen, and proofs from unproved theorems.

use crate::support::{Folder, check, report, snapshot};

const NONE: [&str; 0] = [];

#[test]
fn contradictory_axioms_are_named_once() {
    let model = |bound: u8| {
        format!(
            "context Sizes\nconstants low high spare\naxioms\n  @low low > 3\n  @spare spare ∈ ℕ\n  @order low < high\n  \
             @high high < {bound}\nend\n\ncontext More extends Sizes\nend\n"
        )
    };
    snapshot("contradictory_axioms", &report(&model(5)));
    assert_eq!(check(&model(6)).codes("error"), NONE);
}

#[test]
fn contexts_may_clash_only_where_they_meet() {
    let contexts = "context A constants n axioms @n n ∈ ℕ end
        context B extends A axioms @big n > 5 end context C extends A axioms @small n < 5 end";
    let machine = "machine M sees B C events event INITIALISATION end end";
    assert_eq!(check(contexts).codes("error"), NONE);
    assert_eq!(check(&format!("{contexts} {machine}")).codes("error"), ["contradictory-axioms"]);
}

#[test]
fn a_setting_can_contradict_an_axiom() {
    let folder = Folder::of("context C constants n axioms @n n ∈ ℕ1 end");
    let errors =
        |setting| folder.run(&["check", "model.ebm", "--format", "json", "--set", setting]).json().codes("error").len();
    assert_eq!((errors("n=0"), errors("n=1")), (1, 0));
}

#[test]
fn a_false_theorem_is_no_contradiction_of_the_axioms() {
    let report = check("context C constants n axioms @n n = 1 theorem @wrong n = 2 end");
    assert_eq!((report.codes("error"), report.verdict("C/wrong/THM")), (vec![], "disproved"));
}

fn machine(invariant: &str, guard: &str) -> String {
    format!(
        "machine M\nvariables n\ninvariants\n  @n n ∈ ℕ\n  @small {invariant}\nevents\n  \
         event INITIALISATION then @n n :∈ 0 ‥ 4 end\n  event reset when @full {guard} then @n n ≔ 0 end\nend\n"
    )
}

#[test]
fn an_event_that_is_never_enabled() {
    snapshot("never_enabled", &report(&machine("n < 5", "n ≥ 5")));
    assert_eq!(check(&machine("n < 5", "n ≥ 4")).codes("warning"), NONE);
    assert_eq!(check(&machine("n < 5", "⊥")).codes("warning"), NONE);
}

#[test]
fn contradictory_invariants_are_one_warning() {
    assert_eq!(check(&machine("n < 0", "n ≥ 4")).codes("warning"), ["contradictory-invariants"]);
}

#[test]
fn proofs_that_rest_on_an_unproved_theorem() {
    let model = |first: &str| {
        format!(
            "context C\nconstants m n\naxioms\n  @m m > 0\n  @n {first}\n  theorem @lemma n > 5\n  \
             theorem @next n ∗ m > 4\n  theorem @apart m ≥ 0\nend\n"
        )
    };
    snapshot("unproved_theorem", &report(&model("n ∈ ℕ")));
    let report = check(&model("n ∈ ℕ"));
    assert_eq!(report.obligation("C/next/THM")["notes"][0], "the proof rests on `C/lemma/THM`, which is false");
    assert!(report.obligation("C/apart/THM")["notes"].is_null());
    assert_eq!(check(&model("n > 9")).codes("warning"), NONE);
}

#[test]
fn no_set_holds_a_code_for_each_of_its_subsets() {
    let errors = |arrow: &str| {
        let model = format!("context C sets S constants code axioms @code code ∈ ℙ(S) {arrow} S theorem @t 1 = 1 end");
        check(&model).codes("error").join(" ")
    };
    assert_eq!([errors("↣"), errors("→")], ["contradictory-axioms", ""]);
}

#[test]
fn an_event_that_no_reachable_state_enables() {
    let model = |guard: &str| {
        format!(
            "context C sets S end machine M sees C variables asked sent invariants @t asked ⊆ S ∧ sent ⊆ S events
            event INITIALISATION then @a asked, sent ≔ ∅, ∅ end
            event ask any s where @s s ∈ S then @a asked ≔ asked ∪ {{s}} end
            event send any s where @s s ∈ asked @odd {guard} then @a sent ≔ sent ∪ {{s}} end
            event drop any s where @s s ∈ sent then @a sent ≔ sent ∖ {{s}} end end"
        )
    };
    assert_eq!(check(&model("sent ≠ ∅")).codes("warning"), ["never-enabled"; 2]);
    assert_eq!(check(&model("sent = ∅")).codes("warning"), NONE);
    // It does not happen in small instances, but that is no proof.
    assert_eq!(check(&model("finite(asked) ∧ card(asked) > 7")).codes("warning"), NONE);
}
