use super::*;
use crate::logic::Symbol;
use crate::testing::predicate;

/// S has two members, and T infinitely many.
fn evaluator() -> Evaluator {
    let mut universe = Universe::default();
    universe.set_size(Symbol::new("S"), Some(2));
    universe.set_size(Symbol::new("T"), None);
    Evaluator::new(universe, 1_000_000)
}

fn decide(text: &str) -> Eval<bool> {
    evaluator().decide(predicate(text))
}

/// Each row is a formula with `#` in it, what makes it true, and what makes it false.
fn twins(rows: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (formula, right, not_right) in rows {
        for (filling, expected) in [(right, true), (not_right, false)] {
            let text = formula.replace('#', filling);
            let answer = decide(&text);
            if answer != Ok(expected) {
                wrong.push(format!("{text}: {answer:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn arithmetic_is_exact() {
    twins(&[
        ("(−7) ÷ 2 = #", "−3", "−4"),
        ("7 mod 3 = #", "1", "2"),
        ("0 ^ 0 = #", "1", "0"),
        ("2 ^ 64 − 1 = #", "18446744073709551615", "−1"),
        ("9223372036854775807 + 1 # 0", ">", "<"),
        ("1 ^ 100000000000000000000 = #", "1", "0"),
        ("0.1 + 0.2 = #", "0.3", "0.30000000000000004"),
        ("0.5 ^ 3 = #", "0.125", "0.25"),
        ("succ(pred(0)) = #", "0", "1"),
    ]);
}

#[test]
fn finite_sets_and_relations() {
    twins(&[
        ("card(5 ‥ 2) = #", "0", "−2"),
        ("card(S # S) = 2", "⤖", "→"),
        ("card(S ⇸ BOOL) = #", "9", "4"),
        ("card(S <<->> S) = #", "7", "9"),
        ("card(ℙ1(S)) = #", "3", "4"),
        ("{4, 5} # {9} = ∅", "↣", "↠"),
        ("partition({1, 2}, {1}, #)", "{2}, ∅", "{1, 2}"),
        ("{1 ↦ 2, 2 ↦ 3} <+ {1 ↦ 4} = {2 ↦ 3, #}", "1 ↦ 4", "1 ↦ 2, 1 ↦ 4"),
        ("{1 ↦ 2} # {2 ↦ 3} = {1 ↦ 3}", ";", "∘"),
        ("{1 ↦ 2} ⊗ {1 ↦ 3, 2 ↦ 4} = {1 ↦ #}", "(2 ↦ 3)", "(3 ↦ 2)"),
        ("{1 ↦ 2} ∥ {3 ↦ 4} = {#}", "(1 ↦ 3) ↦ (2 ↦ 4)", "(1 ↦ 2) ↦ (3 ↦ 4)"),
        ("{1} # {1 ↦ 2, 3 ↦ 1} = {1 ↦ 2}", "◁", "⩤"),
        ("{1 ↦ 2, 3 ↦ 1} # {1} = {1 ↦ 2}", "⩥", "▷"),
        ("{1 ↦ 2, 3 ↦ 2}∼[{2}] = #", "{1, 3}", "{1}"),
        ("#({{1, 2}, {2}}) = {2}", "inter", "union"),
        ("(#n·n ∈ 1 ‥ 3 ∣ 0 ‥ n) = 0 ‥ 3", "⋃", "⋂"),
        ("{1} # {1}", "⊆", "⊂"),
    ]);
}

#[test]
fn infinite_sets() {
    twins(&[
        ("min(ℕ ∖ {0}) = #", "1", "0"),
        ("card(1 ‥ 10 ^ 30) = 10 ^ #", "30", "29"),
        ("finite(#)", "S", "T"),
        ("finite({n ∣ n > 3 ∧ #})", "2 ∗ n < 99999999", "n ≠ 7"),
        ("{n ∣ n # 0} = ℕ", "≥", ">"),
        ("{n·n ∈ ℕ ∣ # − n} = ℤ ∖ ℕ", "−1", "0"),
        ("(λn·n ∈ ℕ ∣ 0) ∈ # → ℕ", "ℕ", "ℤ"),
        ("(λn·n ∈ ℕ ∣ n + 1) ∈ ℕ ⤖ #", "ℕ1", "ℕ"),
        ("(λn·n ∈ ℕ ∣ #) ∈ ℕ ↣ ℕ", "2 ∗ n", "n − n"),
        ("(λa ↦ b·a ∈ ℕ ∧ b ∈ ℕ ∣ 1) ∈ ℕ × # → ℕ", "ℕ", "ℤ"),
        ("(ℕ × {0}) <+ {3 ↦ #} ∈ ℕ → ℕ", "1", "−1"),
        ("((ℕ × {0}) <+ {3 ↦ 1})(#) = 1", "3", "4"),
        ("(succ ; succ)(1) = #", "3", "2"),
        ("succ∼[ℕ1] = #", "ℕ", "ℕ1"),
        ("card({ℕ, #}) = 1", "ℕ1 ∪ {0}", "ℕ1"),
        ("# ∈ {n·n ∈ ℕ ∣ 2 ∗ n}", "1000000", "1000001"),
        ("ℕ # {1, 2} ≠ ∅", "↠", "↣"),
        ("{1 ↦ #} ⊆ id", "1", "2"),
    ]);
}

#[test]
fn quantifiers() {
    twins(&[
        ("∀n·n > 5 ⇒ n > #", "5", "6"),
        ("∃n·3 ∗ n + 1 = #", "1000000", "1000001"),
        ("∀a, b·a ↦ b ∈ {1 ↦ 2, 3 ↦ 4} ⇒ a # b", "<", ">"),
        ("∃a, b·a ∈ S ∧ b ∈ S ∧ a ≠ b ∧ #", "⊤", "{a, b} ≠ S"),
        ("∀s·s ⊆ S ⇒ card(s) ≤ #", "2", "1"),
        ("∃f·f ∈ S # BOOL ∧ card(ran(f)) = 1", "→", "↣"),
        ("∀n·n ∈ 1 ‥ 3 ⇒ (∃n·n = 7) ∧ n < #", "4", "3"),
        ("∃b·∀x·x ∈ ℕ ⇒ b # x", "≤", "≥"),
        ("∀n·n ∈ ℕ ⇔ n # 0", "≥", ">"),
    ]);
}

#[test]
fn it_never_guesses() {
    assert_eq!(decide("∀n·n ∗ n ≥ 0"), Err(Stuck::Infinite));
    assert_eq!(decide("∃n·n ∗ n = 1000000"), Err(Stuck::Infinite));
    assert_eq!(decide("2 ^ (2 ^ 40) > 0"), Err(Stuck::PAST_ALL_BITS));
    assert_eq!(decide("∀a, b·a ∈ 1 ‥ 4000 ∧ b ∈ 1 ‥ 4000 ⇒ a ∗ a ∗ b ∗ b > 0"), Err(Stuck::OutOfFuel));
    for text in ["1 ÷ 0 = 1", "(−1) mod 2 = 1", "card(ℕ) > 0", "max(ℕ) > 0", "{1 ↦ 1, 2 ↦ 1, 2 ↦ 2}(1) = 1"]
    {
        assert!(matches!(decide(text), Err(Stuck::Undefined(_))), "{text}");
    }
    assert!(matches!(decide("∃n·n ∈ {0, 1} ∧ 0 ≤ 1 ÷ (n − 1) + 5"), Err(Stuck::Undefined(_))));
}

#[test]
fn an_ill_defined_comprehension_is_no_value() {
    for (domain, expected) in [("ℕ", true), ("ℤ", false)] {
        let mut evaluator = evaluator();
        let function = evaluator.expression(predicate(&format!("(λn·n ∈ {domain} ∣ n mod 2) = ∅")).arg(0)).unwrap();
        assert_eq!(evaluator.is_meaningful(&function), Ok(expected));
    }
}

#[test]
fn a_comprehension_fits_a_universe_only_if_what_it_names_does() {
    let set = crate::testing::predicates(&["x ∈ S", "{k·k ∗ k > 3 ∣ k ↦ x} = ∅"])[1].arg(0);
    for (member, fits) in [(1, true), (2, false)] {
        let mut evaluator = evaluator();
        evaluator.set(set.free()[0], Value::int(member));
        let value = evaluator.expression(set).unwrap();
        assert!(matches!(value.symbolic(), Some(value::Symbolic::Closure(..))));
        assert_eq!(evaluator.universe.admits(&value, set.ty()), fits);
    }
}

#[test]
fn values_are_shown_in_event_b() {
    let shown = |text: &str| {
        let (term, mut evaluator) = (predicate(&format!("({text}) = ({text})")).arg(0), evaluator());
        let value = evaluator.value(term).unwrap();
        evaluator.universe.show(&value, term.ty())
    };
    assert_eq!(shown("S × {TRUE}"), "{S1 ↦ TRUE, S2 ↦ TRUE}");
    assert_eq!(shown("{n ∣ n ≥ 0 ∧ n ≠ 3}"), "ℕ ∖ {3}");
    assert_eq!(shown("(1 ‥ 50) ∪ (51 ‥ 100)"), "1‥100");
    assert_eq!(shown("T × {0}"), "T × {0}");
}
