//! Which false obligations are disproved. Each has a true twin, which must not be.

use serde_json::Value;

use crate::support::check;

/// The theorem that follows from some axioms, or does not. `S` and `T` are carrier sets.
fn theorem(constants: &str, axioms: &[&str], claim: &str) -> Value {
    let axioms: String = axioms.iter().enumerate().map(|(index, axiom)| format!("@axm{index} {axiom}\n")).collect();
    let report =
        check(&format!("context C sets S T constants {constants} axioms\n{axioms}theorem @claim {claim}\nend"));
    assert!(report.codes("error").is_empty(), "{:#?}", report.diagnostics());
    report.obligation("C/claim/THM").clone()
}

/// Disproves the first claim and not the second, and gives the values of the counterexample.
#[track_caller]
fn twins(constants: &str, axioms: &[&str], wrong: &str, right: &str) -> Value {
    assert_ne!(theorem(constants, axioms, right)["verdict"], "disproved", "{right}");
    let obligation = theorem(constants, axioms, wrong);
    assert_eq!(obligation["verdict"], "disproved", "{wrong}");
    obligation["counterexample"]["values"].clone()
}

#[test]
fn common_misconceptions() {
    for (wrong, right) in [
        ("{4, 5} ↣ {9} ≠ ∅", "{4} ↣ {9} ≠ ∅"),
        ("(−7) ÷ 2 = −4", "(−7) ÷ 2 = −3"),
        ("card(5 ‥ 2) = −2", "card(5 ‥ 2) = 0"),
        ("∃a, b·a ∈ S ∧ b ∈ S ∧ a ≠ b", "∃a, b·a ∈ S ∧ b ∈ S ∧ a = b"),
        ("∃k·k ∗ k < 0", "∃k·k ∗ k < 1"),
    ] {
        twins("", &[], wrong, right);
    }
}

#[test]
fn integers_are_not_bounded() {
    let values = twins("x y", &["x + y = 1000001", "x − y = 77777"], "x < 500000", "x < 600000");
    assert_eq!((&values["x"], &values["y"]), (&"538889".into(), &"461112".into()));
}

#[test]
fn a_counterexample_is_shrunk() {
    let values = twins("s n", &["s ⊆ S", "finite(s)", "n ≥ card(s)"], "card(s) < 3", "n ≥ 0");
    assert_eq!((&values["S"], &values["n"]), (&"{S1, S2, S3}".into(), &"3".into()));
}

#[test]
fn nested_sets_and_functions() {
    let axioms = ["f ∈ S → ℙ1(T)", "∀a, b·a ≠ b ⇒ f(a) ∩ f(b) = ∅", "g ∈ 1 ‥ n ⤖ S", "n > 2"];
    twins("f g n", &axioms, "union(ran(f)) = T", "∅ ∉ ran(f)");
}

#[test]
fn long_sequences() {
    twins("f n", &["n > 20", "f ∈ 1 ‥ n ↣ ℕ", "∀i·i ∈ 1 ‥ n − 1 ⇒ f(i) < f(i + 1)"], "f(n) > n", "f(n) ≥ 0");
}

#[test]
fn infinite_witnesses() {
    assert_eq!(twins("", &[], "finite(S)", "finite(S) ⇒ card(S) > 0")["S"], "any infinite set");
    assert_eq!(twins("f", &["f ∈ ℕ → ℕ"], "f(3) > 0", "f(3) ≥ 0")["f"], "ℕ × {0}");
    twins("f", &["f ∈ S ⇸ ℕ"], "finite(dom(f))", "finite(S) ⇒ finite(dom(f))");
    twins("f", &["f ∈ ℕ → ℕ", "∀n·n ∈ ℕ ⇒ f(n + 1) > f(n)"], "f(5) > 5", "f(5) > 0");
    twins("double", &["double ∈ ℤ → ℤ", "∀n·double(n) = n + n"], "double(2) = 5", "double(2) = 4");
}

#[test]
fn sizes_of_what_may_be_infinite() {
    twins("r x", &["r ∈ S ↔ T", "x ∈ S"], "finite(r[{x}])", "finite(T) ⇒ finite(r[{x}])");
}

#[test]
fn a_sum_that_is_given_by_recursion() {
    let sum = |base: &'static str| {
        [
            "finite(S) ∧ sum ∈ (S ⇸ ℤ) → ℤ",
            "sum(∅) = 0",
            base,
            "∀g, k·g ∈ S ⇸ ℤ ∧ k ∈ dom(g) ⇒ sum(g) = g(k) + sum({k} ⩤ g)",
            "f ∈ S ⇸ ℕ ∧ a ∈ dom(f)",
        ]
    };
    twins("sum f a", &sum("⊤"), "sum(f <+ {a ↦ f(a) + 1}) = sum(f)", "sum(f <+ {a ↦ f(a) + 1}) = sum(f) + 1");
    // No sum meets this axiom, so nothing is a counterexample.
    let axioms = sum("∀k·sum({k ↦ 2}) = 3").map(|axiom| format!("({axiom})")).join(" ∧ ");
    let report = check(&format!("context C sets S constants sum f a axioms @all {axioms} theorem @t sum(f) = 7 end"));
    assert_ne!(report.verdict("C/t/THM"), "disproved");
}

#[test]
fn a_function_that_is_given_by_its_graph() {
    let axioms = |order: &str| format!("∀m, k·m ∈ ℕ ∧ k ∈ ℕ ⇒ (m = root(k) ⇔ m ∗ m ≤ k ∧ k {order} (m + 1) ∗ (m + 1))");
    twins("root n", &["root ∈ ℕ → ℕ", &axioms("<"), "n ∈ ℕ"], "n > 0", "n ≥ 0");
    // At a square this asks for two results, so there is no such function.
    let model =
        format!("context C constants root n axioms @r root ∈ ℕ → ℕ @g {} @n n ∈ ℕ theorem @t n > 0 end", axioms("≤"));
    assert_ne!(check(&model).verdict("C/t/THM"), "disproved");
}

#[test]
fn a_constant_that_is_too_large_to_list() {
    let axioms = [
        "partition(S, {a}, {b}, {c}, {d}, {e}, {f})",
        "without = (λF ↦ x·F ⊆ ℙ(S) ∧ x ∈ S ∣ {g·g ∈ F ∣ g ∖ {x}})",
        "G ⊆ ℙ(S) ∧ H = without(G ↦ a)",
    ];
    twins("a b c d e f without G H", &axioms, "H = G", "∀g·g ∈ H ⇒ a ∉ g");
}

#[test]
fn reals_are_exact() {
    twins("p", &["p ∈ ℝ", "0.9 < p ∧ p < 0.91"], "p + 0.1 ≤ 1", "p + 0.09 ≤ 1");
}

#[test]
fn an_ill_defined_goal_has_no_counterexample() {
    assert_eq!(theorem("n", &["n ∈ 0 ‥ 1"], "1 ÷ n = 1")["verdict"], "unknown");
    assert_eq!(theorem("n", &["n ∈ 0 ‥ 2"], "1 ÷ n = 1")["counterexample"]["values"]["n"], "2");
}

#[test]
fn a_hypothesis_that_cannot_be_confirmed_prevents_a_verdict() {
    // It is false, but its least solution has over fifteen digits.
    let hypothesis = "∀a, b, c·a ∗ a ∗ a + b ∗ b ∗ b + c ∗ c ∗ c ≠ 33";
    assert_eq!(theorem("n", &["n ∈ ℕ", hypothesis], "n > 0")["verdict"], "unknown");
    assert_eq!(theorem("n", &["n ∈ ℕ", "∀a·a ∗ a ≥ 0"], "n > 0")["verdict"], "disproved");
}

#[test]
fn hundreds_of_hypotheses() {
    let names = |i| format!("n{i} s{i} f{i} ");
    let facts = |i: usize| {
        [
            format!("n{i} > {i}"),
            format!("s{i} ⊂ S ∧ s{i} ≠ ∅"),
            format!("f{i} ∈ ℕ → s{i}"),
            format!("n{i} ≠ n{}  + 1", i / 2),
        ]
    };
    let (constants, axioms): (String, Vec<String>) = ((0..60).map(names).collect(), (0..60).flat_map(facts).collect());
    let axioms: Vec<&str> = axioms.iter().map(String::as_str).collect();
    twins(&constants, &axioms, "f7(n7) = f7(n9)", "f7(n7) ∈ s7");
}
