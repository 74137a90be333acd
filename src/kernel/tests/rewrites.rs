use crate::kernel::simplify::simplify;
use crate::logic::Op;
use crate::testing::{TYPING, is_falsified, predicates, twins};

/// Simplification alone proves the true twin. The false twin keeps a counterexample.
#[track_caller]
fn assert_rules(rules: &str) {
    for rule in rules.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let [right, wrong] = twins(rule).map(|text| predicates(&[TYPING, &text])[1]);
        assert_eq!(simplify(right).op(), Op::True, "{rule} leaves {}", simplify(right));
        assert!(!is_falsified(&[], right), "{rule} is false");
        assert!(is_falsified(&[], wrong) && is_falsified(&[], simplify(wrong)), "{rule} has no false twin");
    }
}

#[test]
fn connectives() {
    assert_rules(
        "a ≠ b ⇔ «¬¦¬¬»(a = b)
         a > b ⇔ b «<¦≤» a
         ¬(a < b) ⇔ a «≥¦>» b
         x ∈ A «∨¦∧» x ∉ A
         A ⊈ B ⇔ ¬(A «⊆¦⊂» B)
         A ⊄ B ⇔ ¬(A «⊂¦⊆» B)
         x ∈ A «∧¦∨» x ∈ B ⇒ x ∈ A
         (x ∈ A ⇒ (x ∈ B ⇒ x ∈ C)) ⇔ (x ∈ A «∧¦∨» x ∈ B ⇒ x ∈ C)
         (x ∈ A ⇒ «⊥¦⊤») ⇔ x ∉ A
         (x ∈ A ⇔ «⊥¦⊤») ⇔ x ∉ A
         bool(x ∈ A) = «TRUE¦FALSE» ⇔ x ∈ A
         bool(x ∈ A) = bool(y ∈ A) ⇔ (x ∈ A «⇔¦⇒» y ∈ A)
         p = FALSE ⇔ p «≠¦=» TRUE
         (∃w·w = x «∧¦∨» w ∈ A) ⇔ x ∈ A
         (∀w·w «=¦≠» x ⇒ w ∈ A) ⇔ x ∈ A
         (∀w·w «≠¦=» x ∨ w ∈ A) ⇔ x ∈ A
         (∀w·«∀¦∃»t·w ↦ t ∈ r) ⇔ (∀w, t·w ↦ t ∈ r)
         x ↦ u = y ↦ v ⇔ x = y «∧¦∨» u = v
         {x} = {y«¦, z»} ⇔ x = y",
    );
}

#[test]
fn arithmetic() {
    assert_rules(
        "a + 1 − a + 2 = «3¦2»
         a + b < a + c ⇔ «b < c¦c < b»
         2 ∗ a ∗ 3 = «6¦5» ∗ a
         a ∗ «0¦1» = 0
         (−7) ÷ 2 = «−3¦−4»
         7 ÷ (−2) = «−3¦−4»
         a ÷ «1¦2» = a
         7 mod 3 = «1¦2»
         0 ^ 0 = «1¦0»
         0.5 + 1 = «1.5¦1.4»
         1.0 ÷ 4 = «0.25¦0»
         max({1, 3}) = «3¦1»
         min({a«¦, b»}) = a
         min(«ℕ1¦ℕ») = 1
         a «≤¦<» a",
    );
}

#[test]
fn membership_and_inclusion() {
    assert_rules(
        "x ∈ «S¦A»
         x ∈ {«x¦z», y}
         1 ∉ {«2¦a», 3}
         a ∈ «ℕ1¦ℕ» ⇔ 0 < a
         a ∈ b‥c ⇔ b ≤ a ∧ a «≤¦<» c
         x ∈ A «∩¦∪» B ⇔ x ∈ A ∧ x ∈ B
         x ∈ A «∪¦∩» B ⇔ x ∈ A ∨ x ∈ B
         x ∈ «A ∖ B¦B ∖ A» ⇔ x ∈ A ∧ x ∉ B
         A ∈ «ℙ¦ℙ1»(B) ⇔ A ⊆ B
         A ∈ «ℙ1¦ℙ»(B) ⇔ A ⊆ B ∧ A ≠ ∅
         x ↦ y ∈ «A × B¦B × A» ⇔ x ∈ A ∧ y ∈ B
         x ↦ y ∈ r«∼¦» ⇔ y ↦ x ∈ r
         ∅ ∈ A «⤔¦↣» D
         ∅ ∈ A «→¦↠» D ⇔ A = ∅
         «A ⊆ ∅¦∅ ⊆ A» ⇔ A = ∅
         {x, y} ⊆ A ⇔ x ∈ A «∧¦∨» y ∈ A
         A ∪ B ⊆ C ⇔ A ⊆ C «∧¦∨» B ⊆ C
         A ⊆ B ∩ C ⇔ A ⊆ B «∧¦∨» A ⊆ C
         A ⊆ A «∪¦∩» B
         A ∖ B ⊆ «A¦B»
         A ◁ f ⊆ «f¦g»
         «ℙ¦ℙ1»(A) ≠ ∅
         A × D = ∅ ⇔ A = ∅ «∨¦∧» D = ∅
         A «⇸¦→» D ≠ ∅
         A «→¦↣» D = ∅ ⇔ A ≠ ∅ ∧ D = ∅",
    );
}

#[test]
fn sets_and_relations() {
    assert_rules(
        "A «∪¦∩» ∅ = A
         A «∩¦∪» S = A
         A ∖ «A¦B» = ∅
         «3¦2»‥2 = ∅
         ∅ «⩤¦◁» f = f
         f «▷¦⩥» T = f
         f «<+ ∅¦∩ ∅» = f
         f[«∅¦A»] = ∅
         r∼«∼¦» = r
         (A × B)∼ = «B × A¦A × B»
         {x ↦ y}∼ = {«y ↦ x¦x ↦ y»}
         «dom¦ran»({x ↦ y}) = {x}
         dom(r∼) = «ran¦dom»(r)
         «dom¦ran»(r <+ s) = «dom¦ran»(r) ∪ «dom¦ran»(s)
         ran(r «∪¦∩» s) = ran(r) «∪¦∩» ran(s)
         dom(A ⩤ r) = «dom(r) ∖ A¦dom(r) ∩ A»
         ran(«r ▷ A¦A ◁ r») = ran(r) ∩ A
         dom(A × «{u}¦D») = A
         dom(λw·w ∈ A ∣ x) = «A¦{x}»
         {k ∣ a ≤ k ∧ k «≤¦<» b} = a‥b
         {w ∣ w ∈ A «∨¦∧» w = x} = A ∪ {x}
         {w ∣ w ∈ A ∧ w «∉¦∈» B} = A ∖ B
         «union¦inter»({A, B}) = A ∪ B
         r ∘ s = «s ; r¦r ; s»",
    );
}

#[test]
fn applications_and_sizes() {
    assert_rules(
        "succ(a) = a «+¦−» 1
         «prj1¦prj2»(x ↦ y) = x
         {1 ↦ a, 2 ↦ b}(2) = «b¦a»
         (h <+ {a ↦ b})(«a¦c») = b
         (h <+ {«1¦a» ↦ b})(2) = h(2)
         (S × {u})(x) = «u¦v»
         card({«1, 2¦a, b»}) = 2
         card(«2‥4¦4‥2») = 3
         card(r«∼¦ ; r») = card(r)
         finite(«a‥b¦ℕ»)
         finite(ℕ ∪ I) ⇔ finite(ℕ) «∧¦∨» finite(I)",
    );
}
