//! Matching and incorporating drop, reorder and weaken nothing that was written.

use super::{check_both_ways, edited, errors, translation};
use crate::support::{check, pos};

const PATTERN: &str = "
context One sets S axioms @one ∀a⦂S, b⦂S·a = b end
machine P sees One variables x invariants @t x ∈ ℤ @p x ≥ 0 theorem @q x > −1
events event INITIALISATION then @a x ≔ 3 end anticipated event e where @g x > 0 then @a x ≔ x − 1 end end
machine Q refines P sees One variables x variant x
events event INITIALISATION extends INITIALISATION end convergent event e extends e end end
";

/// A machine that matches the pattern, with its clauses and the guards of `e`.
fn matching(clauses: &str, guards: &str) -> String {
    format!(
        "{PATTERN} machine M sees One matches @s P variables x {clauses}
         events event INITIALISATION then @a x ≔ 3 end anticipated event e where {guards} then @a x ≔ x − 1 end end\n"
    )
}

fn incorporating(guards: &str, body: &str) -> String {
    matching("", guards) + &format!("machine N refines M sees One incorporates @s Q {body} end")
}

#[track_caller]
fn assert_fails(model: &str, expected: &[&str]) {
    let expected: Vec<String> = expected.iter().map(|name| format!("{name} disproved")).collect();
    assert_eq!(check(model).failures(), expected, "{model}");
}

#[test]
fn a_theorem_among_the_invariants_follows_from_what_precedes_it() {
    let cases: &[(&str, &[&str])] = &[
        ("@t x ∈ ℤ theorem @p x ≥ 0", &["M/p/THM"]),
        ("@t x ∈ ℤ theorem @k x ≠ −2 @p x ≥ 0", &["M/k/THM"]),
        ("@t x ∈ ℤ theorem @q x > −1 @p x ≥ 0", &["M/q/THM"]),
        ("@d 6 ÷ (x + 1) ≥ 0 @p x ≥ 0", &["M/d/WD"]),
        ("@t x ∈ ℤ @p x ≥ 0 theorem @k x ≠ −2", &[]),
        // What the machine does not state, it gains ahead of its own.
        ("@t x ∈ ℤ theorem @k x ≠ −2", &[]),
        ("@p x ≥ 0 @t x ∈ ℤ @q x > −1", &[]),
    ];
    for (invariants, expected) in cases {
        assert_fails(&matching(&format!("invariants {invariants}"), "@g x > 0"), expected);
    }
}

#[test]
fn a_guard_gains_nothing_that_is_written_after_it() {
    let cases: &[(&str, &[&str])] = &[
        ("theorem @k x ≠ 0 @g x > 0", &["M/e/k/THM"]),
        ("@d 6 ÷ x ≥ 0 @g x > 0", &["M/e/d/WD"]),
        ("@g 6 ÷ x ≥ 0 ∧ x > 0", &["M/e/g/WD"]),
        ("theorem @g x > 0", &["M/e/g/THM"]),
        ("@g x > 0 theorem @k x ≠ 0 @d 6 ÷ x ≥ 0", &[]),
        ("@h x ≥ 1 theorem @g x > 0", &[]),
    ];
    for (guards, expected) in cases {
        assert_fails(&matching("", guards), expected);
    }
    assert_eq!(errors(&matching("", "@g x > 0 ∧ x < 9 @g x > 0")), ["duplicate-label: @g"]);
}

#[test]
fn formulas_over_other_types_are_other_formulas() {
    let (one, two) = ("∀a⦂S, b⦂S·a = b", "∀a⦂BOOL, b⦂BOOL·a = b");
    let with_guard = |clauses: &str, guards: &str| {
        edited(&matching(clauses, guards), "@g x > 0 then", &format!("@g x > 0 @one {one} then"))
    };
    let stopping = |guards: &str| with_guard("claims @l deadlock-free event f where @g x = 0 end", guards);
    assert_fails(&stopping(&format!("@own x > 0 @one {one} @h {two}")), &["M/l/DLF"]);
    assert_fails(&stopping(&format!("@own x > 0 @one {one} @h ∀c⦂S, d·c = d")), &[]);
    assert_eq!(errors(&with_guard("", &format!("@own x > 0 @h {two}"))), ["pattern-mismatch: e"]);
    // Each side gives the type of another name.
    let halves = with_guard("", "@own x > 0 @h ∀a, b⦂BOOL·a = b")
        .replace("@one ∀a⦂S, b⦂S·a = b then", "@one ∀a⦂S, b·a = b then");
    assert_eq!(errors(&halves), ["pattern-mismatch: e"]);
    // The axiom is in sight, but not for this type.
    assert_fails(&edited(&matching("", "@g x > 0"), "@s P", "@s P with S as BOOL"), &["M_s/One.one/THM"]);
}

#[test]
fn what_seems_to_be_stated_already_is_compared_with_its_types() {
    let model = "
        machine P variables s invariants @t s = (∅ ⦂ ℙ(ℤ)) events event INITIALISATION then @a s ≔ ∅ end end
        machine M matches @p P variables s invariants @own s ⊆ BOOL @t s = ∅ events event INITIALISATION then @a s ≔ ∅ end end";
    assert_eq!(errors(model), ["pattern-mismatch: M"]);
    assert_fails(&edited(model, "BOOL", "ℕ"), &[]);
}

#[test]
fn a_copy_gets_the_warnings_and_obligations_of_written_text() {
    let ordinary = incorporating("@own x > 0", "").replace("anticipated event e where @own", "event e where @own");
    let report = check_both_ways(&ordinary);
    assert_eq!((report.codes("warning"), report.failures()), (vec!["convergence"], vec![]));
    assert_eq!(check(&translation(&ordinary)).verdict("N/e/s.vrn/CVAR"), "proved");
    assert_eq!(pos(&incorporating("@own x > 0", "")).diagnostics().len(), 0);
    let unset = incorporating("@own x > 0", "variables y invariants @y y ∈ ℤ");
    assert_eq!(pos(&unset).codes("warning"), ["uninitialised-variable"]);
}

#[test]
fn an_event_stays_anticipated_through_an_incorporation() {
    let model = "
        machine P variables x invariants @t x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end event e then @a x ≔ x + 1 end end
        machine Q refines P variables x events event INITIALISATION extends INITIALISATION end event e extends e end end
        machine M matches @s P variables x
        events event INITIALISATION then @a x ≔ 0 end anticipated event e then @a x ≔ x + 1 end anticipated event f end end
        machine N refines M incorporates @s Q variables y invariants @y y ∈ ℕ variant y
        events event INITIALISATION then @y y ≔ 0 end convergent event g where @g y > 0 then @y y ≔ y − 1 end
          event e then @y y ≔ y + 1 end event f then @y y ≔ y + 1 end end";
    assert_fails(model, &["N/e/VAR", "N/f/VAR"]);
    assert_fails(&model.replace("anticipated ", ""), &[]);
}

#[test]
fn an_anticipated_event_of_the_pattern_is_the_machines_to_finish() {
    let model = "
        machine P variables x invariants @t x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end end
        machine Q refines P variables x events event INITIALISATION extends INITIALISATION end anticipated event e end end
        machine R refines Q variables x variant x
        events event INITIALISATION extends INITIALISATION end convergent event e extends e where @never ⊥ end end
        machine M matches @s P variables x events event INITIALISATION then @a x ≔ 0 end end";
    assert_eq!(pos(model).diagnostics().len(), 0);
    assert_eq!(
        pos(&format!("{model} machine N refines M incorporates @s Q end")).codes("warning"),
        ["never-convergent"]
    );
}

#[test]
fn a_label_replaces_only_what_the_matched_event_added() {
    let adding = |events: &str| incorporating("@own x > 0 @small x < 9", &format!("events {events}"));
    assert_fails(&adding("event e where @small x < 5 end"), &[]);
    assert_fails(&adding("event e where @small x < 10 end"), &["N/e/small/GRD"]);
    assert_eq!(errors(&adding("event e where @s.g x > 1 end")), ["duplicate-label: @s.g"]);
    assert_eq!(errors(&adding("event e where @s.a x > 1 end")).len(), 1);
    assert_eq!(
        errors(&adding("event e where theorem @k x > 5 end event e where @k x > 0 end")),
        ["duplicate-label: e"]
    );
}

#[test]
fn every_renaming_counts() {
    let twice = incorporating("@own x > 0", "with e as left, e as right");
    let plain = translation(&twice);
    assert!(plain.contains("event left refines e") && plain.contains("event right refines e"), "{plain}");
    let model = "
        machine P events event INITIALISATION end event e any k where @k k ∈ ℕ end end
        machine M matches @s P with e as e (k as m, k as n) events event INITIALISATION end event e any n where @k n ∈ ℕ end end";
    assert_eq!(errors(model), ["pattern-renaming: k"]);
}

#[test]
fn assignments_of_any_form_are_regrouped() {
    let model = "
        machine P variables f n invariants @f f ∈ ℤ ⇸ ℕ @n n ∈ ℕ
        events event INITIALISATION then @a f, n ≔ ∅, 0 end event e then @a f, n ≔ f <+ {0 ↦ n}, n + 1 end end
        machine M matches @s P variables f n c invariants @c c ∈ 0‥1
        events event INITIALISATION then @a c, n, f ≔ 0, 0, ∅ end
          event e then @c c ⊕| 0 @ 0.5; 1 @ 0.5 @n n ≔ n + 1 @f f(0) ≔ n end end";
    assert_eq!(check_both_ways(model).failures(), [""; 0]);
    assert_fails(&edited(model, "1 @ 0.5", "2 @ 0.5"), &["M/e/c/INV"]);
}
