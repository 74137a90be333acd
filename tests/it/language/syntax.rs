use crate::support::{Json, pos, report, snapshot};

const NAMES: &str = "sets S constants a b c A B C r s t f
    axioms @t a ∈ ℤ ∧ b ∈ ℤ ∧ c ∈ ℤ ∧ A ⊆ S ∧ B ⊆ S ∧ C ⊆ S ∧ r ∈ S ↔ S ∧ s ∈ S ↔ S ∧ t ∈ S ↔ S ∧ f ∈ ℤ ↔ ℤ";

fn theorems(formulas: &[&str]) -> Json {
    let listed: String =
        formulas.iter().enumerate().map(|(index, formula)| format!("theorem @t{index} {formula}\n")).collect();
    pos(&format!("context C {NAMES}\n{listed}end"))
}

fn goals(formulas: &[&str]) -> Vec<String> {
    let json = theorems(formulas);
    (0..formulas.len())
        .map(|index| json.obligation(&format!("C/t{index}/THM"))["goal"].as_str().unwrap().to_owned())
        .collect()
}

#[track_caller]
fn assert_same(pairs: &[(&str, &str)]) {
    let (left, right): (Vec<&str>, Vec<&str>) = pairs.iter().copied().unzip();
    assert_eq!(goals(&left), goals(&right));
}

#[test]
fn ascii_spells_every_operator() {
    assert_same(&[
        ("a : NAT & b /: NAT1 => (not c : INT or true) & not false", "a ∈ ℕ ∧ b ∉ ℕ1 ⇒ (¬c ∈ ℤ ∨ ⊤) ∧ ¬⊥"),
        ("!x.x : A <=> (#y.y /= x)", "∀x·x ∈ A ⇔ (∃y·y ≠ x)"),
        ("A <: B & A /<: C & A <<: B & A /<<: C", "A ⊆ B ∧ A ⊈ C ∧ A ⊂ B ∧ A ⊄ C"),
        ("(A \\/ B) /\\ (C \\ {}) : POW(A) \\/ POW1(B)", "(A ∪ B) ∩ (C ∖ ∅) ∈ ℙ(A) ∪ ℙ1(B)"),
        ("a |-> b : a..b ** {x.x <= a & x >= b | x - 1 * 2 / 3}", "a ↦ b ∈ a‥b × {x·x ≤ a ∧ x ≥ b ∣ x − 1 ∗ 2 ÷ 3}"),
        ("(a ,, b) : f & a =< b", "a ↦ b ∈ f ∧ a ≤ b"),
        ("(UNION x.x : A | {x}) = (INTER x.x : B | {x})", "(⋃x·x ∈ A ∣ {x}) = (⋂x·x ∈ B ∣ {x})"),
        ("A <| r |> B = (A <<| s~) |>> B", "A ◁ r ▷ B = (A ⩤ s∼) ⩥ B"),
        ("r <+ s = r circ s & r >< s /= {} & r || s /= {}", "r \u{e103} s = r ∘ s ∧ r ⊗ s ≠ ∅ ∧ r ∥ s ≠ ∅"),
        ("(%x oftype INT.true | x) = f", "(λx⦂ℤ·⊤ ∣ x) = f"),
        ("{A <-> B, A <<-> B, A <->> B} = {A <<->> B}", "{A ↔ B, A \u{e100} B, A \u{e101} B} = {A \u{e102} B}"),
        ("{A +-> B, A --> B, A >+> B} = {A >-> B, A >->> B}", "{A ⇸ B, A → B, A ⤔ B} = {A ↣ B, A ⤖ B}"),
        ("{A +>> B, A +->> B} = {A ->> B, A -->> B}", "{A ⤀ B, A ⤀ B} = {A ↠ B, A ↠ B}"),
    ]);
}

#[test]
fn look_alikes_from_a_pdf_are_read() {
    assert_same(&[
        ("∀x•x ∈ A ⟹ (∃y⋅y ∈ B ⟺ A = Ø)", "∀x·x ∈ A ⇒ (∃y·y ∈ B ⇔ A = ∅)"),
        ("a\u{a0}–\u{202f}b ⩽ –c", "a − b ≤ −c"),
        ("∀x’·x’ ∈ A", "∀x'·x' ∈ A"),
        ("ℕ ⧵ {a} ∈ ℙ₁(ℕ₁) ∧ a ≦ b ∧ b ≧ c", "ℕ ∖ {a} ∈ ℙ1(ℕ1) ∧ a ≤ b ∧ b ≥ c"),
    ]);
}

#[test]
fn other_look_alikes_name_what_was_meant() {
    let slips = [
        ("a 7→ b ∈ r", "↦"),
        ("a 6= b", "≠"),
        ("a =\u{338} b", "≠"),
        ("a != b", "≠"),
        ("a <> b", "≠"),
        ("a /∈ A", "∉"),
        ("a == b", "`=`"),
        ("a = b && b = c", "∧"),
        ("a = b and b = c", "∧"),
        ("a = b OR b = c", "∨"),
        ("card A = 1", "card(…)"),
    ];
    let json = theorems(&slips.map(|slip| slip.0));
    assert_eq!(json.diagnostics().len(), slips.len(), "{json:?}");
    for (error, (slip, meant)) in json.diagnostics().iter().zip(slips) {
        assert!(error["help"].as_str().is_some_and(|help| help.contains(meant)), "{slip}: {error}");
    }
}

#[test]
fn a_variable_may_be_named_event() {
    for variables in ["event x", "x event"] {
        let json = pos(&format!(
            "machine M variables {variables} invariants @i x ∈ ℕ ∧ event ∈ ℕ events event e then @a x ≔ event + 1 end end"
        ));
        assert_eq!(json.names(), ["M/i/INIT", "M/e/i/INV"], "{json:?}");
    }
}

#[test]
fn operators_group_as_in_rodin() {
    assert_same(&[
        ("a + b ∗ c ^ 2 = a − b − c", "a + (b ∗ (c ^ 2)) = (a − b) − c"),
        ("−a ∗ b = −2 ^ 2", "−(a ∗ b) = −(2 ^ 2)"),
        ("−7 mod 2 = a ÷ b ∗ c", "−(7 mod 2) = (a ÷ b) ∗ c"),
        ("a ∗ −1 = a + −1", "a ∗ (−1) = a + (−1)"),
        ("¬a = b ∧ b = c ⇒ a < c", "((¬(a = b)) ∧ (b = c)) ⇒ (a < c)"),
        ("a ↦ b ↦ c ∈ ℤ × ℕ × 1‥a + 1", "(a ↦ b) ↦ c ∈ (ℤ × ℕ) × (1‥(a + 1))"),
        ("A ◁ r ; s ▷ B = A ⩤ r ∩ s ∖ t", "((A ◁ r) ; s) ▷ B = ((A ⩤ r) ∩ s) ∖ t"),
        ("r∼[A] ⊆ {x ∣ x ∈ B}", "(r∼)[A] ⊆ {x·x ∈ B ∣ x}"),
        ("{x + y ∣ x < y} = ∅", "{x, y·x < y ∣ x + y} = ∅"),
        ("(λx ↦ y·x < y ∣ x) ≠ ∅", "{x, y·x < y ∣ x ↦ y ↦ x} ≠ ∅"),
        ("(a = b ⇒ ∀x·x < a ∨ x < b)", "a = b ⇒ (∀x·(x < a ∨ x < b))"),
    ]);
    assert_ne!(goals(&["a − b − c = 0"]), goals(&["a − (b − c) = 0"]));
}

#[test]
fn mixtures_that_rodin_refuses_ask_for_parentheses() {
    let refused = [
        "a = b ∧ a = c ∨ b = c",
        "a = b ⇒ a = c ⇒ b = c",
        "a = b ⇔ a = c ⇒ b = c",
        "a < b < c",
        "f ∈ ℤ → ℤ → ℤ",
        "A ∪ B ∩ C = A",
        "A ∖ B ∖ C = A",
        "r ▷ A ▷ B = r",
        "a ^ b ^ c = 1",
        "a‥b‥c = ∅",
        "a ∗ −b = 1",
        "a + −b = 1",
        "−−a = 1",
        "a = b ∧ ∀x·x < a",
        "¬∀x·x < a",
        "f = λx·x < a ∣ x",
    ];
    assert_eq!(theorems(&refused).codes("error"), vec!["missing-parentheses"; refused.len()]);
}

#[test]
fn a_printed_goal_reads_back_as_itself() {
    let printed = goals(&[
        "∀x, y·x ↦ y ∈ r ⇒ (∃z·z ∈ A ∧ ¬¬z = x)",
        "(λx ↦ (y ↦ z)·x < y ∧ z ∈ A ∣ −x) ≠ ∅",
        "−(a + b) ∗ (−c) = (−1) ^ (a − (b − c)) mod 2",
        "(id ; r) ∘ s ⊆ t ∨ ran((A × B) ◁ prj1 ; t) = C",
        "partition(A, B, {x ∣ x ∈ C}) ∧ bool(finite(A)) = TRUE ∧ union({A}) = inter({B})",
    ]);
    assert_eq!(goals(&printed.iter().map(String::as_str).collect::<Vec<_>>()), printed);
}

#[test]
fn added_words_are_keywords_only_in_their_place() {
    let names = [
        "cycle",
        "rate",
        "claims",
        "service",
        "operational",
        "status",
        "proofs",
        "continuous",
        "witness",
        "REAL",
        "END",
    ];
    let (list, sum) = (names.join(" "), names.join(" + "));
    let typing: String = names.iter().map(|name| format!("@t{name} 0 ≤ {name}\n")).collect();
    let json = pos(&format!(
        "machine M variables {list} invariants {typing} events
         event step where @g {sum} > rate then @a rate, claims ≔ cycle, claims + operational end end"
    ));
    assert_eq!(json.names()[names.len()..], ["M/step/trate/INV", "M/step/tclaims/INV"]);
}

#[test]
fn one_slip_does_not_hide_the_others() {
    snapshot(
        "syntax_errors",
        &report(
            "context Library
sets BOOK
constants limit shelf
axioms
  @limit limit ∈ ℕ ∧ limit > 0 ∨ limit = 1
  @shelf card(shelf ≤ limit
  @range 1 … limit ⊆ ℕ
end

machine Loans sees Librry
variables lent
invariants
  @lent lent ⊆ ℕ
events
  event INITIALISATION then @none lent = ∅ end
  event lend any book where @free book ∉ lnet
    than @lend lent ≔ lent ∪ book
  end
end",
        ),
    );
}

#[test]
fn type_errors_say_what_was_expected() {
    snapshot(
        "type_errors",
        &report(
            "machine Loans
variables lent count open
invariants
  @lent lent ⊆ ℕ
  @count count = card(lent) ∧ cuont ≥ 0
events
  event lend any book where @free book ∉ lent
    then @lend lent ≔ lent ∪ book
  end
end",
        ),
    );
}
