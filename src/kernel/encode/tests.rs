//! Every law that the encoding adds is true on small domains.

use super::{counting, numbers};
use crate::kernel::covers::{Cover, covers};
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Term};
use crate::testing::{TYPING, is_falsified, predicates};

fn expression(text: &str) -> Term {
    simplify(predicates(&[TYPING, &format!("({text}) = ({text})")])[1].arg(0))
}

/// The laws hold under the hypotheses, and the check is able to fail.
#[track_caller]
fn assert_true(hypotheses: &[Term], laws: Vec<Term>) {
    for law in laws {
        assert!(!is_falsified(hypotheses, law), "{law} is false");
        assert!(is_falsified(hypotheses, law.negated()), "{law} cannot be evaluated");
    }
}

#[test]
fn the_laws_of_size_follow_from_a_set_s_form() {
    let sets = [
        "A",
        "A ∪ B",
        "A ∪ {x}",
        "A ∖ B",
        "A ∖ {x}",
        "A ∩ B",
        "{x, y, z}",
        "a‥b",
        "A × D",
        "ℙ(A)",
        "ℙ1(A)",
        "f",
        "dom(f)",
        "ran(f)",
        "f[A]",
        "f[A ∪ B]",
        "(f ∪ g)[A]",
        "(f <+ g)∼[D]",
        "(A ◁ f)[B]",
        "A ◁ (f ∪ g)",
        "(f <+ g) ▷ D",
        "f <+ g",
        "ran(f <+ g)",
        "ran(A ◁ f)",
        "r ; f",
        "A → D",
        "union(F)",
        "⋃w·w ∈ A ∣ r[{w}]",
        "{w·w ∈ A ∣ r[{w}]}",
        "{w ∣ w ∈ A ∧ w ≠ x}",
        "{k ∣ a < k ∧ k ≤ b ∧ k ≠ c}",
        "λw·w ∈ A ∣ x",
        "{w, t·w ↦ t ∈ f ∧ w ≠ x ∣ w ↦ t}",
    ];
    for set in sets.map(expression) {
        assert_true(&[], [counting::finiteness(set, &[]), counting::cardinality(set, &[])].concat());
    }
    let (a, b) = (expression("A"), expression("B ∪ C"));
    assert_true(&[], vec![counting::included(a, b, true), counting::at_least(a, 3), counting::nearly_included(a, b)]);
    assert_true(&[], counting::regions(&[a, b, expression("A ∖ C")]));
}

#[test]
fn the_laws_of_size_follow_from_the_hypotheses() {
    let arrows = ["↔", "<<->", "<->>", "⇸", "→", "⤔", "↣", "⤀", "↠", "⤖"].map(|arrow| format!("f ∈ A {arrow} D"));
    for fact in
        arrows.iter().map(String::as_str).chain(["A ⊂ B", "A = B ∩ C", "partition(A, B, C)", "partition(B, A, {x})"])
    {
        let structure = [predicates(&[TYPING, fact])[1]];
        for set in ["f", "dom(f)", "ran(f)", "A", "D"]
            .map(expression)
            .into_iter()
            .filter(|set| structure[0].mentions_any(set.free()))
        {
            assert_true(
                &structure,
                [counting::finiteness(set, &structure), counting::cardinality(set, &structure)].concat(),
            );
        }
    }
}

#[test]
fn the_laws_of_numbers_hold() {
    for term in ["a ÷ b", "a mod b", "(c ∗ b + a) ÷ b", "(a + b) mod b"].map(expression) {
        assert_true(&[], numbers::division(term));
    }
    for term in ["a ^ b", "a ^ 3", "a ^ (b + c)"].map(expression) {
        assert_true(&[], numbers::power(term, true));
    }
    assert_true(
        &[],
        vec![
            numbers::powers(expression("a ^ b"), expression("c ^ n")),
            numbers::remainders(expression("a mod b"), expression("c mod b")),
            numbers::quotients(expression("a ÷ b"), expression("c ÷ n")),
            numbers::products(expression("a ∗ b"), expression("c ∗ n")),
            numbers::multiples(expression("a ∗ b"), expression("b ∗ c")).unwrap(),
            numbers::multiples(expression("a ∗ a"), expression("c ∗ a")).unwrap(),
            numbers::near_multiple(expression("a ÷ b"), expression("b ∗ c")).unwrap(),
            numbers::near_multiple(expression("a mod b"), expression("c ∗ b")).unwrap(),
        ],
    );
    assert!(numbers::near_multiple(expression("a ÷ b"), expression("c ∗ n")).is_none());
    for op in [Op::Min, Op::Max] {
        assert_true(&[], numbers::extremum(expression("I").under(op), &[expression("a")]));
    }
}

/// Each implication of the law is false without any one of its premises, so the search could find a premise missing.
#[track_caller]
fn assert_tight(law: Term, spared: &[Term]) {
    for part in law.conjuncts() {
        let premises = part.arg(0).conjuncts();
        for dropped in premises.iter().filter(|premise| !spared.contains(premise)) {
            let rest = Vec::from_iter(premises.iter().copied().filter(|premise| premise != dropped));
            assert!(is_falsified(&rest, part.arg(1)), "{part} does without {dropped}");
        }
    }
}

#[test]
fn the_laws_of_products_need_their_premises() {
    let term = |text: &str| predicates(&[TYPING, &format!("{text} = 0")])[1].arg(0);
    assert_tight(numbers::products(term("a ∗ b"), term("c ∗ n")), &[]);
    assert_tight(numbers::multiples(term("a ∗ n"), term("n ∗ c")).unwrap(), &[]);
    assert_tight(numbers::near_multiple(term("a ÷ b"), term("b ∗ c")).unwrap(), &[]);
    // A remainder of a negative number is ill-defined.
    let is_natural = numbers::le(Term::int(0), term("a"));
    assert_tight(numbers::near_multiple(term("a mod b"), term("c ∗ b")).unwrap(), &[is_natural]);
}

#[test]
fn a_cover_is_never_smaller_and_is_called_exact_only_if_it_is() {
    let sets = ["f[A ∪ B]", "(f ∪ g)[A]", "(f <+ g)∼[D]", "A ◁ (f ∪ g)", "(f <+ g) ▷ D", "ran(f <+ g)", "ran(A ◁ f)"];
    for set in sets.map(expression) {
        let (mut has_slack, size) = (false, set.under(Op::Card));
        for Cover { larger, condition, exactly, .. } in covers(set, &[]) {
            let is_equal = size.equals(larger.under(Op::Card));
            assert!(!is_falsified(&[condition], numbers::le(size, larger.under(Op::Card))), "{set} in {larger}");
            assert!(!is_falsified(&[condition, exactly], is_equal), "{set} as {larger}");
            has_slack |= is_falsified(&[condition], is_equal);
        }
        assert!(has_slack, "{set}");
    }
}
