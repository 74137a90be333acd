//! Ways in which a theory could make a false result pass.

use super::{briefly, notes};
use crate::support::{Folder, check, edited};

const NATURALS: &str = "datatype N is zero ∣ next(before ∈ N)";

#[test]
fn a_proof_says_which_unproved_theorem_or_operator_it_rests_on() {
    let model = "theory T parameters A
        operator pick(s ∈ ℙ(A)) is s
        operator share(n ∈ ℤ) is n + 0 ∗ (6 ÷ n)
        theorems @false ∀s·s ⊆ A ⇒ pick(s) = ∅ end
        context C imports T axioms theorem @one pick({1}) = ∅ theorem @two share(2) = 2 end";
    let report = briefly(model);
    assert_eq!(report.failures(), ["T/share/Op-WD disproved", "T/false/S-THM disproved"]);
    assert!(notes(&report, "C/one/THM").contains("`T/false/S-THM`, which is false"));
    assert!(notes(&report, "C/two/THM").contains("`T/share/Op-WD`, which is false"));
    let alone = Folder::of(model).run(&["check", "model.ebm", "--only", "C/one/THM", "--format", "json"]).json();
    assert_eq!(alone.codes("warning"), ["unproved-theorem"]);
}

#[test]
fn an_operator_cannot_lean_on_a_later_theorem() {
    let report = briefly("theory T operator share(n ∈ ℤ) is 6 ÷ n theorems @later ∀n·n ≠ 0 end");
    assert_eq!(report.verdict("T/share/Op-WD"), "disproved");
}

#[test]
fn recursion_that_may_not_end_is_not_assumed() {
    let by_cases = |call: &str| {
        briefly(&format!(
            "theory T {NATURALS} operator f(n ∈ N) case n = zero is 0 case n = next(m) is {call} + 1
             theorems @equation f(next(zero)) = {} + 1 end",
            call.replace("(m)", "(zero)")
        ))
    };
    assert_eq!(by_cases("f(m)").failures(), [""; 0]);
    let endless = by_cases("f(next(m))");
    assert_eq!(endless.codes("warning"), ["endless-recursion"]);
    assert_ne!(endless.verdict("T/equation/S-THM"), "proved");
    let measured =
        briefly("theory T operator f(n ∈ ℕ) ∈ ℤ decreasing n is f(n) + 1 theorems @equation f(1) = f(1) + 1 end");
    assert_eq!(measured.verdict("T/f/Op-VAR"), "disproved");
    assert_ne!(measured.verdict("T/equation/S-THM"), "proved");
}

#[test]
fn a_bound_name_is_a_part_only_where_an_equation_says_so() {
    let codes = |condition: &str| {
        let model = format!(
            "theory T {NATURALS} predicate p(n ∈ N) case n = zero is ⊤ case n = next(m) is ∀k·{condition} ⇒ ¬p(k) end"
        );
        Folder::of(&model).run(&["pos", "model.ebm", "--format", "json"]).json().codes("warning").len()
    };
    assert_eq!(["m = next(k)", "k = next(m)", "m = next(k) ∨ k ∈ N"].map(codes), [0, 1, 1]);
}

#[test]
fn axioms_are_reported_and_examined_at_other_types() {
    let model = "theory T parameters A operator weight(x ∈ A) ∈ ℤ axioms @positive ∀x·x ∈ A ⇒ weight(x) > 0
        theorems @sign ∀x·x ∈ A ⇒ weight(x) ≠ 0 end
        context C imports T axioms theorem @true weight(TRUE) ≠ 0 theorem @open weight(1) = 1 end";
    let report = briefly(model);
    assert_eq!(report.failures(), ["C/open/THM unknown"]);
    assert!(notes(&report, "C/true/THM").contains("assumes the axioms of theory `T`"));
    assert!(notes(&report, "C/open/THM").contains("hold at every type"));
    for axiom in ["finite(A)", "¬finite(A)", "∀x·x ∈ A ⇒ weight(x) < 0"] {
        let clashing = edited(model, "axioms @positive", &format!("axioms @other {axiom} @positive"));
        let report = Folder::of(&clashing).run(&["check", "model.ebm", "--only", "T/*", "--format", "json"]).json();
        assert_eq!(report.codes("error"), ["contradictory-axioms"], "{axiom}");
    }
}

#[test]
fn a_counterexample_obeys_the_axioms_that_bear_on_it() {
    let report = briefly(
        "theory Bound operator limit ∈ ℤ axioms @limit limit ∈ 5‥6 end
         theory Endless sets R operator up(x ∈ R) ∈ R operator start ∈ R
         axioms @new ∀x·up(x) ≠ start @apart ∀x, y·up(x) = up(y) ⇒ x = y end
         context C imports Bound Endless axioms theorem @t limit = 5 end",
    );
    assert_eq!(report.obligation("C/t/THM")["counterexample"]["values"]["limit"], "6");
    assert!(notes(&report, "C/t/THM").contains("`Endless` share no name"));
}

#[test]
fn a_definition_holds_only_under_its_condition() {
    for goal in ["same(−1) = −1", "∀n·same(n) = n", "before(zero) = zero"] {
        let report = briefly(&format!("theory T {NATURALS} operator same(n ∈ ℕ) is n theorems @t {goal} end"));
        assert_eq!(report.verdict("T/t/WD-THM"), "disproved");
        assert_ne!(report.verdict("T/t/S-THM"), "proved", "{goal}");
    }
}

#[test]
fn a_flag_proves_nothing() {
    let report = briefly(
        "theory T infix commutative operator mix(a ∈ BOOL, b ∈ BOOL) ∈ BOOL
         infix associative commutative operator less(a ∈ ℤ, b ∈ ℤ) is a − b
         theorems @mixes TRUE mix FALSE = FALSE mix TRUE end
         context C imports T axioms theorem @less 1 less 2 = 2 less 1 end",
    );
    assert!(report.codes("warning").contains(&"unchecked-flag"));
    for name in ["T/less/Op-ASSOC", "T/less/Op-COMMUT", "T/mixes/S-THM", "C/less/THM"] {
        assert_eq!(report.verdict(name), "disproved", "{name}");
    }
}

#[test]
fn what_describes_no_type_or_no_function_is_refused() {
    for (items, code) in [
        ("operator few is bool(finite(A))", "bad-operator"),
        ("operator f(n ∈ ℤ) where finite(A) is n", "bad-operator"),
        ("operator f(n ∈ ℤ) is f(n) + 1", "bad-operator"),
        ("datatype D is k(all ∈ ℙ(D)) ∣ z", "bad-datatype"),
        ("datatype Bag(A) is bag(all ∈ ℙ(A)) datatype D is k(inner ∈ Bag(D)) ∣ z", "bad-datatype"),
        ("datatype D is k(again ∈ D)", "bad-datatype"),
        ("datatype P is p(a ∈ ℤ, b ∈ ℤ) operator f(v ∈ P) case v = p(x, x) is x", "duplicate-name"),
        ("imports Lists predicate one(l ∈ List(A)) case l = nil is ⊥ case l = cons(x, nil) is ⊤", "bad-operator"),
        ("operator f(n ∈ ℤ) ∈ BOOL axioms @a f(1) = 1", "type-mismatch"),
    ] {
        assert_eq!(check(&format!("theory T parameters A {items} end")).codes("error"), [code], "{items}");
    }
}

#[test]
fn a_recursive_operator_must_be_well_defined_too() {
    let model = format!("theory T {NATURALS} operator f(n ∈ N) case n = zero is 0 case n = next(m) is 6 ÷ f(m) end");
    assert_eq!(briefly(&model).failures(), ["T/f/Op-WD disproved"]);
}

#[test]
fn a_parameter_stands_for_a_whole_type_and_captures_no_carrier_set() {
    let report = briefly(&format!(
        "theory T parameters A B {NATURALS} datatype Maybe(A) is no ∣ yes(it ∈ A)
           operator rest(s ∈ ℙ(A)) is A ∖ s
           operator pairs(a ∈ A, b ∈ B) is A × B
         end
         context Base imports T sets A B constants a b axioms @a A = {{a}} @b b ∈ B end
         context C1 extends Base axioms theorem @t rest({{a}}) = ∅ ∧ pairs(b, a) = B × A ∧ finite(Maybe(BOOL)) end
         context C2 extends Base axioms theorem @t rest({{b}}) = ∅ end
         context C3 extends Base axioms theorem @t rest(ℕ) = ∅ end
         context C4 extends Base axioms theorem @t finite(N) ∨ finite(Maybe(ℤ)) end"
    ));
    assert_eq!(report.failures(), ["C2/t/THM disproved", "C3/t/THM disproved", "C4/t/THM disproved"]);
}

#[test]
fn a_clash_with_a_theory_is_found_at_the_types_of_the_model() {
    for model in [
        "theory T parameters A operator pick(s ∈ ℙ1(A)) ∈ A axioms @in ∀s·s ∈ ℙ1(A) ⇒ pick(s) ∈ s end
         context C imports T sets S constants a axioms @a a ∈ S @other pick({a}) ≠ a end",
        "context C imports Sums sets S constants f axioms @f f ∈ S ⇸ ℕ ∧ finite(f) @debt sum(f) < 0 end",
        "theory T datatype N is zero ∣ next(before ∈ N) operator f(n ∈ N) case n = zero is 0 case n = next(m) is 1 + f(m)
         theorems @natural ∀n·f(n) ≥ 0 end context C imports T constants c axioms @a f(c) < 0 end",
        "theory T parameters A operator code(x ∈ A) ∈ ℤ axioms @apart ∀x, y·x ∈ A ∧ code(x) = code(y) ⇒ x = y
         @few ∀x·x ∈ A ∧ finite(A) ⇒ code(x) ∈ 0‥1 end
         context C imports T axioms theorem @t code(TRUE ↦ TRUE) + code(TRUE ↦ FALSE) + code(FALSE ↦ TRUE) = 7 end",
    ] {
        assert_eq!(check(model).codes("error"), ["contradictory-axioms"], "{model}");
    }
}

#[test]
fn conditions_that_keep_doubling_are_refused() {
    let next = |n: usize| format!("operator f{}(x ∈ ℕ) where f{n}(x) ≥ 0 ∧ f{n}(x + 1) ≥ 0 is x\n", n + 1);
    let folder = Folder::of(&format!("theory T operator f0(x ∈ ℕ) is x\n{} end", String::from_iter((0..30).map(next))));
    assert_eq!(folder.run(&["pos", "model.ebm", "--format", "json"]).json().codes("error"), ["too-large"]);
}

#[test]
fn an_unproved_theorem_makes_no_contradiction() {
    let report = briefly(
        "theory T operator f(n ∈ ℤ) is n theorems @false ∀n·f(n) ≥ 0 @after ∀n·f(n) > −1 end
         context C imports T constants c axioms @a f(c) < 0 end",
    );
    assert_eq!((report.failures(), report.codes("error")), (vec!["T/false/S-THM disproved".into()], vec![]));
}
