use crate::kernel::{Induction, Theorem};
use crate::logic::{Op, Substitution, Symbol, Term, Type, TypeSubstitution};
use crate::testing::{TYPING, is_falsified, predicates, twins};

pub(super) fn p(text: &str) -> Term {
    predicates(&[TYPING, text])[1]
}

pub(super) fn e(text: &str) -> Term {
    p(&format!("({text}) = ({text})")).arg(0)
}

fn assume(text: &str) -> Theorem {
    Theorem::assumption(p(text))
}

/// The theorem is the sequent, as `hypotheses ⊢ conclusion`, and no small values make it false.
#[track_caller]
fn assert_is(theorem: Option<Theorem>, text: &str) {
    let (theorem, (hypotheses, goal)) = (theorem.expect("the rule applies"), crate::testing::sequent(text));
    assert!(theorem.proves(hypotheses.clone(), goal) && theorem.hypotheses().len() == hypotheses.len(), "{theorem:?}");
    assert!(!is_falsified(&hypotheses, goal));
}

#[test]
fn a_cut_trades_a_hypothesis_for_those_of_its_lemma() {
    let lemma = assume("x ∈ A ∧ y ∈ A").conjuncts().remove(0);
    assert_is(Some(assume("x ∈ A").cut(&lemma)), "x ∈ A ∧ y ∈ A ⊢ x ∈ A");
    assert_is(Some(assume("z ∈ A").cut(&lemma)), "z ∈ A ⊢ z ∈ A");
    assert!(assume("x ∈ A ∨ y ∈ A").conjuncts().is_empty());
}

#[test]
fn an_implication_is_followed_forwards_only() {
    assert_is(Some(assume("x ∈ A").discharge(p("x ∈ A"))), "⊢ x ∈ A ⇒ x ∈ A");
    assert_is(Some(assume("x ∈ A").discharge(p("y ∈ A"))), "x ∈ A ⊢ y ∈ A ⇒ x ∈ A");
    assert_is(assume("a = 1 ⇒ b = 1").modus_ponens(&assume("a = 1")), "a = 1 ⇒ b = 1 ;; a = 1 ⊢ b = 1");
    assert_is(assume("a = 1 ⇔ b = 1").modus_ponens(&assume("b = 1")), "a = 1 ⇔ b = 1 ;; b = 1 ⊢ a = 1");
    assert!(assume("a = 1 ⇒ b = 1").modus_ponens(&assume("b = 1")).is_none());
    assert!(assume("a = 1 ∨ b = 1").modus_ponens(&assume("a = 1")).is_none());
}

#[test]
fn every_case_must_reach_the_same_conclusion() {
    let case = |text: &str| assume(&format!("{text} ⇒ c = 1")).modus_ponens(&assume(text)).unwrap();
    let either = assume("a = 1 ∨ b = 1");
    assert_is(either.cases(&[case("a = 1"), case("b = 1")]), "a = 1 ∨ b = 1 ;; a = 1 ⇒ c = 1 ;; b = 1 ⇒ c = 1 ⊢ c = 1");
    // A case discharges its own disjunct alone.
    assert!(either.cases(&[case("a = 1"), case("a = 1")]).unwrap().hypotheses().contains(&p("a = 1")));
    assert!(either.cases(&[case("a = 1")]).is_none());
    assert!(either.cases(&[case("a = 1"), assume("b = 1")]).is_none());
}

#[test]
fn only_falsity_implies_everything() {
    assert_is(assume("⊥").absurd(p("1 = 2")), "⊥ ⊢ 1 = 2");
    assert!(assume("⊤").absurd(p("1 = 2")).is_none());
}

#[test]
fn only_an_arbitrary_value_is_generalised() {
    let reflexive = |text: &str| assume(text).discharge(p(text));
    assert_is(reflexive("x ∈ A").generalise(p("∀w·w ∈ A ⇒ w ∈ A"), &[e("x")]), "⊢ ∀w·w ∈ A ⇒ w ∈ A");
    assert_is(reflexive("x ↦ y ∈ r").generalise(p("∀w·w ∈ r ⇒ w ∈ r"), &[e("x ↦ y")]), "⊢ ∀w·w ∈ r ⇒ w ∈ r");
    // The value is in a hypothesis, in the conclusion, no variable, or not distinct from another.
    assert!(assume("x ∈ A").generalise(p("∀w·w ∈ A"), &[e("x")]).is_none());
    assert!(reflexive("x ∈ A").generalise(p("∀w·w ∈ A ⇒ x ∈ A"), &[e("x")]).is_none());
    assert!(reflexive("1 = 1").generalise(p("∀k·1 = 1 ⇒ k = 1"), &[e("1")]).is_none());
    assert!(reflexive("x ∈ A").generalise(p("∀w, t·w ∈ A ⇒ t ∈ A"), &[e("x"), e("x")]).is_none());
    assert!(reflexive("x ∈ A").generalise(p("∃w·w ∈ A ⇒ w ∈ A"), &[e("x")]).is_none());
}

#[test]
fn an_instance_has_the_type_of_its_variable_and_captures_nothing() {
    let all = assume("∀k·∃a·k < a");
    let k = all.conclusion().bound();
    assert_is(all.specialise(k, &[e("a")]), "∀k·∃a·k < a ⊢ ∃i·a < i");
    assert!(all.specialise(k, &[e("x")]).is_none());
    assert!(assume("∀k·k < b").specialise(&[e("b")], &[e("1")]).is_none());
    let some = assume("∃k·k < b");
    assert!(some.specialise(some.conclusion().bound(), &[e("b")]).is_none());
}

#[test]
fn a_witness_must_fit() {
    let (some, all) = (p("∃w·w ∈ A"), p("∀w·w ∈ A"));
    assert_is(assume("x ∈ A").witness(some, some.bound(), &[e("x")]), "x ∈ A ⊢ ∃w·w ∈ A");
    assert!(assume("x ∈ B").witness(some, some.bound(), &[e("x")]).is_none());
    assert!(assume("x ∈ A").witness(all, all.bound(), &[e("x")]).is_none());
}

#[test]
fn what_exists_gets_a_name_that_nothing_else_has() {
    let (some, again) = (assume("∃w·w ∈ A"), p("∃t·t ∈ A"));
    let rest = assume("x ∈ A").witness(again, again.bound(), &[e("x")]).unwrap();
    assert_is(some.choose(&[e("x")], &rest), "∃w·w ∈ A ⊢ ∃t·t ∈ A");
    assert!(some.choose(&[e("x")], &assume("x ∈ A")).is_none());
    let other = assume("x ∈ A ⇒ a = 1").modus_ponens(&assume("x ∈ A")).unwrap();
    assert!(some.choose(&[e("x")], &other).is_none());
}

#[test]
fn equals_replace_equals_but_not_bound_namesakes() {
    assert_is(Theorem::congruence(&[assume("a = b")], p("a < c")), "a = b ⊢ a < c ⇔ b < c");
    assert_is(
        Theorem::congruence(&[assume("a + 1 = 0")], p("∃a·a + 1 = 2")),
        "a + 1 = 0 ⊢ (∃a·a + 1 = 2) ⇔ (∃a·a + 1 = 2)",
    );
    assert_is(Theorem::congruence(&[assume("a = b")], p("∃b·a < b")), "a = b ⊢ (∃i·a < i) ⇔ (∃i·b < i)");
    assert!(Theorem::congruence(&[assume("a ≤ b")], p("a < c")).is_none());
}

#[test]
fn an_instance_of_a_theorem_changes_its_hypotheses_too() {
    let values = |var: &str, value: &str| Substitution::from_iter([(e(var), e(value))]);
    assert_is(assume("a < b").with_values(&values("a", "b")), "b < b ⊢ b < b");
    assert!(assume("a < b").with_values(&values("a + 1", "b")).is_none());
    assert!(assume("a = a").with_values(&values("a", "x")).is_none());
}

#[test]
fn namesakes_of_two_types_stay_apart_when_the_types_become_one() {
    let carrier = |name: &str| Type::carrier(Symbol::new(name));
    let [outer, inner] = ["S", "T"].map(|name| Term::var(Symbol::new("w"), carrier(name)));
    let formula = Term::forall(&[outer], Term::exists(&[inner], outer.maps_to(inner).is_in(e("f"))));
    let types = TypeSubstitution::from_iter([(Symbol::new("T"), carrier("S"))]);
    let retyped = Theorem::assumption(formula).with_types(&types).unwrap().conclusion();
    assert!(retyped.identical(p("∀w·∃t·w ↦ t ∈ r").instantiate(&[e("r")], retyped.free())));
}

#[test]
fn the_laws_hold_and_their_opposites_do_not() {
    let unfolded = ["x ∈ A ⇔ y ∈ A", "A ⊆ B", "A = ∅", "A = B", "¬(A = ∅)", "finite(a‥b)", "x ∈ {y, z}", "f ∈ S ⇸ T"];
    let arrows = ["↔", "<<->", "<->>", "⇸", "→", "⤔", "↣", "⤀", "↠", "⤖"].map(|arrow| format!("f ∈ A {arrow} D"));
    let mut laws: Vec<Option<Theorem>> = unfolded
        .into_iter()
        .chain(arrows.iter().map(String::as_str))
        .map(|text| Theorem::definition(p(text)))
        .collect();
    laws.extend(["¬(x ∈ A ∨ y ∈ A)", "¬(x ∈ A ⇒ y ∈ A)", "¬(∀w·w ∈ A)"].map(|text| Theorem::de_morgan(p(text))));
    laws.extend([false, true].map(|is_strict| Some(Theorem::smaller(e("A"), e("B"), is_strict))));
    laws.extend([Some(Theorem::excluded_middle(p("x ∈ A"))), Some(Theorem::symmetry(e("x"), e("y")))]);
    laws.push(Theorem::apart(p("partition(A, {x}, B, {y})"), 0, 2));
    laws.push(Induction::on(e("A"), Some(e("x"))).and_then(|induction| induction.law(p("A ∈ F"))));
    for law in laws.into_iter().map(|law| law.unwrap().conclusion()) {
        assert!(!is_falsified(&[], law), "{law} is false");
        assert!(is_falsified(&[], law.negated()), "{law} cannot be evaluated");
    }
    assert!(Theorem::definition(p("a ≤ b")).is_none() && Theorem::de_morgan(p("¬(x ∈ A ∧ y ∈ A)")).is_none());
    assert!(Theorem::apart(p("partition(A, {x}, {y})"), 1, 1).is_none());
    assert!(Theorem::apart(p("partition(A, {x, z}, {y})"), 0, 1).is_none());
}

/// The law is true, its opposite is not, and nor is the law with a false twin of its formula in place of the formula.
#[track_caller]
fn assert_law(law: Option<Theorem>, twin: Term) {
    let law = law.unwrap_or_else(|| panic!("no law beside {twin}")).conclusion();
    assert!(!is_falsified(&[], law), "{law} is false");
    assert!(is_falsified(&[], twin.join(law.op(), law.arg(1))), "{law} holds of {twin} too");
}

#[test]
fn a_definition_says_no_more_and_no_less() {
    let formulas = "f ∈ S «⇸¦⤔» T ;; f ∈ S «⇸¦→» T ;; f ∈ A «↣¦→» D ;; A «⊆¦⊂» B ;; A «=¦⊆» B ;; ¬(«A¦B» = ∅)
        ;; x ∈ {y«, z¦»} ;; x ∈ A «⇔¦⇒» y ∈ A";
    for [right, wrong] in formulas.split(";;").map(|text| twins(text).map(|text| p(&text))) {
        assert_law(Theorem::definition(right), wrong);
    }
}

#[test]
fn membership_means_what_the_operands_say() {
    let memberships =
        "x ∈ A «∪¦∩» B ;; x ∈ A «∖¦∩» B ;; x ∈ {y«, z¦»} ;; a ∈ b‥«c¦n» ;; x ∈ «dom¦ran»(r) ;; y ∈ «ran¦dom»(r)
        ;; x ∈ r[«A¦B»] ;; x ↦ y ∈ «r ; s¦s ; r» ;; x ↦ u ∈ «f <+ g¦f ∪ g» ;; x ↦ y ∈ r«∼¦» ;; x ↦ u ∈ A «◁¦⩤» f
        ;; x ↦ u ∈ f «⩥¦▷» D ;; x ↦ u ∈ A × «D¦E» ;; A ∈ «ℙ1¦ℙ»(B) ;; x ∈ union(«F¦{A}») ;; y ∈ (⋃x·x ∈ A ∣ «r¦s»[{x}])
        ;; y ∈ {x, y·x ↦ y ∈ «r¦s» ∣ x}";
    for [right, wrong] in memberships.split(";;").map(|text| twins(text).map(|text| p(&text))) {
        assert_law(Theorem::membership(right.arg(0), right.arg(1)), wrong);
    }
    assert!(["A", "inter(F)", "⋂w·w ∈ A ∣ r[{w}]"].iter().all(|set| Theorem::membership(e("x"), e(set)).is_none()));
}

#[test]
fn a_quantifier_moves_to_the_front_only_as_what_it_acts_as() {
    for (op, text) in [
        (Op::Forall, "x ∈ A ⇒ («∀¦∃»x·x ∈ B)"),
        (Op::Forall, "(«∃¦∀»w·w ∈ A) ⇒ (∀w·w ∈ B)"),
        (Op::Forall, "(∀w·w ∈ A) «∨¦∧» (∀w·w ∈ B)"),
        (Op::Forall, "∀w·w ∈ A ⇒ ¬(∃t·«w ↦ t¦t ↦ w» ∈ r)"),
        (Op::Exists, "(∃w·w ∈ A) ∧ («∃¦∀»w·w ∈ B)"),
        (Op::Exists, "(«∀¦∃»x·x ∈ A) ⇒ x ∈ B"),
        (Op::Exists, "(∃w·w ∈ A) ∧ «(∀t·∃w·t ↦ w ∈ r)¦(∃w·∀t·t ↦ w ∈ r)»"),
    ] {
        let [right, wrong] = twins(text).map(|text| p(&text));
        assert_law(Theorem::prenex(right, op), wrong);
    }
    for text in ["∀t·∃w·t ↦ w ∈ r", "(∃w·w ∈ A) ⇒ x ∈ A", "(∃w·w ∈ A) ⇔ x ∈ A"] {
        assert!(Theorem::prenex(p(text), Op::Exists).is_none(), "{text}");
    }
    assert!(Theorem::prenex(p("∃w·w ∈ A"), Op::Comprehension).is_none());
}

#[test]
fn what_holds_of_sets_holds_of_each_member() {
    let formulas = "A «⊆ B¦≠ B» ;; A «⊂ B¦≠ B» ;; A «=¦⊆» B ;; r «=¦⊆» (λx·x ∈ A ∣ y) ;; x ∈ «inter¦union»(F)
        ;; f ∈ A «→¦⇸» D ;; f ∈ A «⤀¦⇸» D ;; f ∈ A ⇸ «D¦E» ;; f ∈ «A¦B» ↔ D";
    for [right, wrong] in formulas.split(";;").map(|text| twins(text).map(|text| p(&text))) {
        assert_law(Theorem::pointwise(right), wrong);
    }
    assert!(["x ∈ A", "a = b", "¬(A ⊆ B)"].iter().all(|text| Theorem::pointwise(p(text)).is_none()));
}

#[test]
fn a_set_is_smaller_than_its_power_set_and_no_other_is() {
    for text in ["k ∈ ℙ(A) «↣¦⤔» A", "k ∈ ℙ(A) ⤖ «A¦B»", "k ∈ A «⤀¦<->>» ℙ(A)", "k ∈ A ↠ «ℙ¦ℙ1»(A)", "k ∈ ℙ(A) «↣¦→» A"]
    {
        let [right, wrong] = twins(text).map(|text| p(&text));
        assert!(!is_falsified(&[], Theorem::cantor(right).unwrap().conclusion()), "{right}");
        assert!(is_falsified(&[], wrong.negated()) && Theorem::cantor(wrong).is_none(), "{wrong}");
    }
}

#[test]
fn induction_needs_a_first_value_or_a_fixed_limit() {
    let naturals = Induction::on(e("n"), None).unwrap().law(p("n ∈ I")).unwrap().conclusion();
    assert!(naturals.identical(p("0 ∈ I ∧ (∀k·0 ≤ k ⇒ (k ∈ I ⇒ k + 1 ∈ I)) ∧ 0 ≤ n ⇒ n ∈ I")));
    let descent = |limit: &str| Theorem::descent(e("n"), p(limit), p("n ∈ I")).map(|law| law.conclusion());
    assert!(descent("a ≤ n").unwrap().identical(p("(∀k·k − 1 ∈ I ⇒ k ∈ I) ∧ (∀k·¬(a ≤ k) ⇒ k ∈ I) ⇒ n ∈ I")));
    assert!(descent("n < a").unwrap().identical(p("(∀k·k + 1 ∈ I ⇒ k ∈ I) ∧ (∀k·¬(k < a) ⇒ k ∈ I) ⇒ n ∈ I")));
    assert!(["n − 1 ≤ n", "n ≠ a", "a ≤ b"].into_iter().all(|limit| descent(limit).is_none()));
    assert!(Induction::on(e("A"), Some(e("x"))).unwrap().law(p("x ∈ A")).is_none());
    assert!(Induction::on(e("n + 1"), None).is_none() && Induction::on(e("A"), None).is_none());
}

#[test]
fn the_oracles_refuse_what_they_cannot_see() {
    assert_is(assume("a > b").restated(p("¬(a ≤ b)")), "a > b ⊢ ¬(a ≤ b)");
    assert!(assume("a > b").restated(p("a ≥ b")).is_none());
    assert_is(Theorem::by_evaluation(p("card(1‥3) = 3")), "⊢ card(1‥3) = 3");
    for text in ["card(1‥3) = 4", "1 ÷ 0 = 1 ÷ 0", "a = a", "∀w⦂S, t⦂S·w = t"] {
        assert!(Theorem::by_evaluation(p(text)).is_none(), "{text}");
    }
}

#[test]
fn the_encoding_s_own_names_cannot_be_captured() {
    let like_its_own = Term::var(Symbol::new("#u1"), Type::int());
    assert!(crate::kernel::as_smt(&[], like_its_own.is_in(e("I"))).is_none());
    let bound = Term::var(Symbol::new("#a1"), Type::int());
    assert!(crate::kernel::as_smt(&[], Term::exists(&[bound], bound.is_in(e("I")))).is_none());
    assert!(crate::kernel::as_smt(&[], p("∃k·k ∈ I").canonical()).is_some());
    assert!(crate::kernel::as_smt(&[], p("a ∈ I")).is_some());
}
