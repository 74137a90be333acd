use crate::support::{Folder, check, report, snapshot};

/// A function that only induction can say much of.
const DOUBLING: &str = "constants f axioms @f f ∈ ℕ → ℤ @zero f(0) = 1 @next ∀n·n ∈ ℕ ⇒ f(n + 1) = f(n) + 2";

fn verdict(context: &str, claim: &str, steps: &str) -> String {
    check(&format!("context C {context} theorem @t {claim} end proofs C @t/THM {steps} end"))
        .verdict("C/t/THM")
        .to_owned()
}

#[test]
fn induction_on_the_naturals() {
    assert_eq!(verdict(DOUBLING, "∀n·n ∈ ℕ ⇒ f(n) = 2 ∗ n + 1", "induct n"), "proved");
    assert_ne!(verdict(DOUBLING, "∀n·n ∈ ℕ ⇒ f(n) = 2 ∗ n", "induct n"), "proved");
    assert_ne!(verdict(DOUBLING, "∀n·n ∈ ℕ ⇒ f(n) = n + 1", "induct n"), "proved");
    assert_eq!(verdict("axioms", "∀n·n ≥ 0", "induct n"), "disproved");
}

#[test]
fn induction_on_a_finite_set() {
    let family = "sets S constants F axioms @empty ∅ ∈ F ∧ F ⊆ ℙ(S) @add ∀s, x·s ∈ F ⇒ s ∪ {x} ∈ F";
    assert_eq!(verdict(family, "∀s·s ⊆ S ∧ finite(s) ⇒ s ∈ F", "induct s instantiate add with s, new"), "proved");
    assert_ne!(verdict(family, "∀s·s ⊆ S ⇒ s ∈ F", "induct s instantiate add with s, new"), "proved");
}

#[test]
fn a_lemma_is_proved_before_it_is_used() {
    assert_eq!(verdict(DOUBLING, "f(1000) = 2001", "lemma ∀n·n ∈ ℕ ⇒ f(n) = 2 ∗ n + 1 by induct n end"), "proved");
    assert_ne!(verdict(DOUBLING, "f(1000) = 7", "lemma f(1000) = 7"), "proved");
    assert_eq!(verdict("axioms", "1 = 2", "lemma ⊥"), "disproved");
}

#[test]
fn cases_must_cover_everything() {
    let number = "constants n axioms @n n ∈ ℤ";
    assert_eq!(verdict(number, "n ∗ n ≥ n", "cases n < 0, n = 0, n > 0"), "proved");
    assert_eq!(verdict(number, "n ≠ 0", "cases n < 0, n > 0"), "disproved");
    assert_eq!(verdict(number, "n > 0", "cases n > 0"), "disproved");
}

#[test]
fn witnesses_and_instances_are_checked() {
    assert_eq!(
        verdict("axioms", "∃s·s ⊆ ℕ ∧ 0 ∈ s ∧ 1 ∉ s ∧ (∀n·n ∈ s ⇒ n + 2 ∈ s)", "witness {n ∣ n ∈ ℕ ∧ n mod 2 = 0}"),
        "proved"
    );
    assert_eq!(verdict("axioms", "∃n·n ∈ 1‥3 ∧ n > 5", "witness 6"), "disproved");
    assert_eq!(verdict("constants k axioms @a ∀n·n > 5 ⇒ n > k", "k < 1", "instantiate a with 1"), "disproved");
}

#[test]
fn the_witness_of_a_hypothesis_gets_a_name() {
    let root = "constants n axioms @n n ∈ ℤ @square ∃k·n = k ∗ k";
    let steps = "witness r of square witness 2 ∗ r";
    assert_eq!(verdict(root, "∃m·4 ∗ n = m ∗ m", steps), "proved");
    assert_ne!(verdict(root, "∃m·3 ∗ n = m ∗ m", steps), "proved");
    // A witness is a new value, even under the name of a constant.
    assert_eq!(verdict("constants n axioms @n n ∈ ℤ @some ∃k·k > 5", "n > 5", "witness n of some"), "disproved");
    let member = "constants s axioms @s s ⊆ ℕ ∧ s ≠ ∅";
    assert_eq!(verdict(member, "∃m·m − 1 ∈ s", "witness x of s witness x + 1"), "proved");
    assert_eq!(verdict(member, "∃m·m ∈ s ∧ m > 0", "witness x of s witness x"), "disproved");
}

#[test]
fn a_witness_exists_only_where_the_condition_holds() {
    let axioms = |bound| format!("constants n axioms @n n > {bound} @all ∀i·i > 0 ⇒ (∃j, k·j ∈ 1‥i ∧ k = j)");
    let steps = "instantiate all with n witness a of instance witness a";
    assert_eq!(verdict(&axioms(0), "∃m·m ∈ 1‥n", steps), "proved");
    assert_eq!(verdict(&axioms(-1), "∃m·m ∈ 1‥n", steps), "disproved");
}

#[test]
fn a_witness_is_asked_of_what_has_none() {
    let model = "context C constants n axioms @n n > 0 @some ∃k·k > n theorem @t n ≠ 0 end
proofs C
  @t/THM
    witness a of n
    witness a, b of some
end";
    snapshot("bad_witnesses", &report(model));
}

#[test]
fn lemmas_nest() {
    let nested =
        |depth: usize, inner: &str| format!("{}{inner}{}", "lemma f(9) > 0 by ".repeat(depth), " end".repeat(depth));
    let inner = "lemma ∀n·n ∈ ℕ ⇒ f(n) = 2 ∗ n + 1 by induct n end";
    assert_eq!(verdict(DOUBLING, "f(1000) = 2001", &format!("lemma f(1000) = 2001 by {inner} end")), "proved");
    assert_eq!(verdict(DOUBLING, "f(9) > 0", &nested(20, inner)), "proved");
    assert_ne!(verdict(DOUBLING, "f(9) < 0", &nested(3, "lemma ⊥")), "proved");
    for depth in [600, 100_000] {
        let model = format!("context C {DOUBLING} theorem @t f(9) > 0 end proofs C @t/THM {} end", nested(depth, ""));
        let output = Folder::of(&model).run(&["check", "model.ebm", "--format", "json"]);
        assert_eq!((output.status, &output.json().0["diagnostics"][0]["code"]), (2, &"too-deep".into()));
    }
}

#[test]
fn use_chooses_among_hypotheses_and_adds_none() {
    let axioms = "constants a axioms @one a > 1 @two a < 9";
    assert_eq!(verdict(axioms, "a > 0", "use one"), "proved");
    assert_eq!(verdict(axioms, "a > 2", "use C.one two"), "disproved");
}

#[test]
fn an_assumed_obligation_is_never_counted_as_proved() {
    let folder = Folder::of("context C axioms theorem @t 1 = 2 end proofs C @t/* assume \"by fiat\" end");
    let output = folder.run(&["check", "model.ebm", "--format", "json"]);
    let json = output.json();
    assert_eq!((output.status, json.verdict("C/t/THM")), (0, "assumed"));
    assert_eq!(json.obligation("C/t/THM")["reason"], "by fiat");
    assert_eq!((&json.0["summary"]["proved"], &json.0["summary"]["assumed"]), (&0.into(), &1.into()));
}

#[test]
fn hints_may_stand_beside_a_rodin_project() {
    let folder = Folder::with(&[(
        "C.buc",
        &super::rodin::context(
            r#"<org.eventb.core.axiom org.eventb.core.label="t" org.eventb.core.predicate="1=2" org.eventb.core.theorem="true"/>"#,
        ),
    )]);
    assert_eq!(folder.run(&["check", "C.buc"]).status, 1);
    folder.write("waivers.ebp", "proofs C @t/THM assume \"known\" end");
    assert_eq!(folder.run(&["check", "C.buc", "--format", "json"]).json().verdict("C/t/THM"), "assumed");
}

#[test]
fn mistakes_in_hints_are_shown_at_their_place() {
    let model = "context C constants n axioms @positive n > 0 theorem @t n ≠ 0 end
proofs C
  @t/TMH
    use positive
  @t/THM
    use postive
    witness 1
    lemma n = TRUE
end";
    snapshot("bad_hints", &report(model));
}

#[test]
fn an_unknown_shows_what_is_left() {
    snapshot("unknown", &report(&format!("context C {DOUBLING}\ntheorem @odd f(0) = 1 ∧ (∀n·n ∈ ℕ ⇒ f(n) ≠ 0)\nend")));
}
