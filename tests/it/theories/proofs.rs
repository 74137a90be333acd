//! What is proved with datatypes and operators, and what is not.

use super::assert_twins;
use crate::support::{Folder, check, edited};

const BASE: &str = "theory Shapes parameters T
  datatype Tree(T) is leaf ∣ node(left ∈ Tree(T), item ∈ T, right ∈ Tree(T))
  datatype Colour is red ∣ green ∣ blue
  datatype Box(T) is box(content ∈ ℙ(T), tag ∈ T × ℤ)
  operator count(t ∈ Tree(T)) case t = leaf is 0 case t = node(l, x, r) is count(l) + 1 + count(r)
  operator mirror(t ∈ Tree(T)) case t = leaf is leaf ⦂ Tree(T) case t = node(l, x, r) is node(mirror(r), x, mirror(l))
  predicate holds(t ∈ Tree(T), y ∈ T) case t = leaf is ⊥ case t = node(l, x, r) is x = y ∨ holds(l, y) ∨ holds(r, y)
  infix associative commutative operator ⊞(a ∈ ℤ, b ∈ ℤ) is a + b + 1
  infix predicate divides(a ∈ ℤ, b ∈ ℤ) is ∃k·b = k ∗ a
  operator triangle(n ∈ ℕ) ∈ ℤ decreasing n is COND(n = 0, 0, n + triangle(n − 1))
  operator others(x ∈ T) is {y ∣ y ≠ x}
end
context Base imports Shapes sets S constants t c n y axioms @t t ∈ Tree(S) @c c ∈ Colour @n n ∈ ℤ @y y ∈ S end";

#[test]
fn datatypes_have_their_meaning() {
    assert_twins(
        BASE,
        "c ≠ red ⇒ c = green «∨ c = blue¦»
         card(Colour) = «3¦4»
         node(t, y, leaf) «≠¦=» t
         node(t, y, leaf) = node(leaf, y, t) ⇒ t «=¦≠» leaf
         node(leaf, «1¦−1», leaf) ∈ Tree(ℕ)
         box({«1¦0»}, 2 ↦ −1) ∈ Box(ℕ1)
         box({1, n}, 1 ↦ 0) «=¦≠» box({n, 1}, 1 ↦ 0)",
    );
}

#[test]
fn operators_have_their_meaning() {
    assert_twins(
        BASE,
        "1 ⊞ n ⊞ 2 = n + «5¦4»
         «2¦4» divides 6
         COND(n < 0, −n, n) «≥¦>» 0
         triangle(4) = «10¦9»
         n ∈ ℕ ⇒ triangle(n + 1) = triangle(n) + n + «1¦0»
         y «∉¦∈» others(y)
         count(t) «≥¦>» 0
         «mirror(mirror(t))¦mirror(t)» = t
         holds(mirror(t), y) ⇔ «¦¬»holds(t, y)",
    );
}

#[test]
fn a_hint_can_ask_for_structural_induction() {
    let model = format!(
        "{BASE}\ncontext C extends Base axioms theorem @g count(t) ≥ 0 end\nproofs C @g/THM induct t cases t = leaf end"
    );
    let report = check(&model);
    assert!(report.failures().is_empty() && report.diagnostics().is_empty(), "{:#?}", report.diagnostics());
    assert_eq!(check(&edited(&model, "count(t) ≥ 0", "count(t) ≤ 0")).verdict("C/g/THM"), "disproved");
}

#[test]
fn hints_for_another_theory_are_not_misread() {
    let folder = Folder::with(&[
        ("T.ebt", "theory T operator add(a ∈ ℤ, b ∈ ℤ) is a + b theorems @t add(1, 2) = 3 end"),
        ("T.ebp", "proofs T @t/S-THM lemma add(2, 1) = 3 end"),
        ("model.ebm", "context C axioms theorem @t 1 < 2 end"),
    ]);
    assert_eq!(["model.ebm", "T.ebt"].map(|file| folder.run(&["check", file]).status), [0, 0]);
}

#[test]
fn a_cached_proof_does_not_outlive_a_definition() {
    let model = "theory T operator f(a ∈ ℤ) is a + 1 operator g(a ∈ ℤ) is f(a) end context C imports T axioms theorem @t g(1) = 2 end";
    let folder = Folder::of(model);
    assert_eq!(folder.run(&["check", "model.ebm"]).status, 0);
    folder.write("model.ebm", edited(model, "a + 1", "a + 2"));
    assert_eq!(folder.run(&["check", "model.ebm"]).status, 1);
}
