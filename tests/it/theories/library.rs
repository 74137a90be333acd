//! The standard library, and the examples that use it.

use super::assert_twins;
use crate::support::{Folder, assert_breaks, check, root, run_in};

/// A run takes the built-in theories on trust. As files they get their obligations.
#[test]
fn the_library_is_proved_and_assumes_nothing() {
    let output = run_in(root(), &["check", "library", "--no-cache", "--timeout", "60", "--format", "json"]);
    let report = output.json();
    assert_eq!(report.failures(), [""; 0]);
    assert!(output.status == 0 && report.diagnostics().is_empty(), "{:#?}", report.diagnostics());
    assert!(!output.stdout.contains("axioms") && !report.names().iter().any(|name| name.ends_with("WD-AXM")));
    let mut theorems = 0;
    for file in std::fs::read_dir(root().join("library")).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(!text.contains("\naxioms") && !text.contains("\nsets"), "{}", file.display());
        if file.extension().unwrap() == "ebt" {
            theorems += text.matches("\n  @").count();
        }
    }
    assert_eq!(report.names().iter().filter(|name| name.ends_with("/S-THM")).count(), theorems);
}

fn example(name: &str) -> String {
    let text = std::fs::read_to_string(root().join("examples/theories").join(name)).unwrap();
    assert!(!text.contains("proofs"));
    assert_eq!(check(&text).failures(), [""; 0]);
    text
}

#[test]
fn a_queue_that_serves_the_newest_job_is_disproved() {
    assert_breaks(&example("queue.ebm"), "queue ≔ tail(queue)", "queue ≔ front(queue)", "Queue/serve/in_order/INV");
}

#[test]
fn a_bank_that_keeps_a_fee_is_disproved() {
    assert_breaks(
        &example("bank.ebm"),
        "balance(payee) + amount",
        "balance(payee) + amount − 1",
        "Bank/transfer/conserved/INV",
    );
}

#[test]
fn a_search_that_stops_early_is_disproved() {
    assert_breaks(&example("reachability.ebm"), "edge[marked] ⊆", "edge[{root}] ⊆", "Search/finish/complete/INV");
}

#[test]
fn everyday_facts_need_no_hint() {
    assert_twins(
        "context Base imports Sequences Sums Closures Lists Options sets S constants s x y A f r l o axioms
           @s s ∈ seq(S) @x x ∈ S @y y ∈ S @A A ⊆ S ∧ finite(A) @f f ∈ A → ℕ @r r ∈ S ↔ S @l l ∈ List(S) @o o ∈ Option(ℕ)
         end",
        "«last¦first»(append(s, x)) = x
         «front¦tail»(append(s, x)) = s
         size(concat(s, prepend(x, s))) = 2 ∗ size(s) + «1¦0»
         «rev(rev(s))¦rev(s)» = s
         {1 ↦ x, «2¦3» ↦ y} ∈ seq(S)
         sum(f) «≥¦>» 0
         x ∈ A ⇒ sum(f <+ {x ↦ f(x) + 1}) = sum(f) + «1¦2»
         sum({x} ◁ f) «+¦−» sum({x} ⩤ f) = sum(f)
         ∀q·q ∈ seq(ℕ) ∧ q ≠ ∅ ⇒ sum(append(tail(q), «first(q)¦1»)) = sum(q)
         product({1 ↦ −2, 2 ↦ −2, 3 ↦ 5}) = «20¦−10»
         r ; r ⊆ «closure1(r)¦r»
         x ↦ x ∈ «closure¦closure1»(r)
         length(cons(x, l)) > «0¦1»
         «elements(reverse(l)) = elements(l)¦reverse(l) = l»
         orElse(o, «1¦−1») ≥ 0",
    );
}

#[test]
fn a_name_from_the_library_names_its_import() {
    for (formula, import) in
        [("∅ ∈ seq(ℕ)", "Sequences"), ("closure1(succ) ≠ ∅", "Closures"), ("sum({1 ↦ 1}) = 1", "Sums")]
    {
        let without = Folder::of(&format!("context C axioms theorem @t {formula} end")).run(&["pos", "model.ebm"]);
        assert!(without.status == 2 && (without.stdout + &without.stderr).contains(&format!("`imports {import}`")));
        assert_eq!(
            Folder::of(&format!("context C imports {import} axioms theorem @t {formula} end"))
                .run(&["pos", "model.ebm"])
                .status,
            0
        );
    }
}

#[test]
fn a_model_may_use_the_names_of_the_library() {
    for imports in ["", "imports Sequences"] {
        let model = format!(
            "context C {imports} constants size first axioms @a size = 2 @b first ∈ ℕ → ℕ theorem @t first(size) ≥ 0 end"
        );
        assert_eq!(check(&model).failures(), [""; 0]);
    }
}
