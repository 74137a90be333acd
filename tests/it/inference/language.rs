//! Each kind of invariant is found, for each kind of obligation, and a twin with a real fault gets none.

use super::{infer, predicates};
use crate::support::edited;

/// With `old` replaced, the failure can be reached.
#[track_caller]
fn assert_finds(model: &str, expected: &[&str], (old, new): (&str, &str)) {
    let (status, machine, _) = infer(model, &["--deadlocks"][..usize::from(model.contains("DLF"))]);
    assert_eq!((status, &predicates(&machine)[..]), (0, expected));
    assert_eq!(infer(&edited(model, old, new), &["--deadlocks"][..usize::from(model.contains("DLF"))]).0, 1);
}

#[test]
fn disjoint_sets() {
    let model = "context C sets S end machine M sees C variables idle busy done
        invariants @t idle ⊆ S ∧ busy ⊆ S ∧ done ⊆ S @apart busy ∩ done = ∅ events
        event INITIALISATION then @a idle, busy, done ≔ S, ∅, ∅ end
        event begin_work any s where @g s ∈ idle then @a idle, busy ≔ idle ∖ {s}, busy ∪ {s} end
        event finish any s where @g s ∈ busy then @a busy, done ≔ busy ∖ {s}, done ∪ {s} end end";
    assert_finds(model, &["done ∩ idle = ∅", "busy ∩ idle = ∅"], ("idle ∖ {s}", "idle"));
}

#[test]
fn a_function_for_well_definedness() {
    let model = "context C sets S end machine M sees C variables f x invariants @t f ∈ S ↔ BOOL ∧ x ∈ BOOL events
        event INITIALISATION then @a f, x ≔ ∅, TRUE end
        event put any s v where @g s ∈ S ∖ dom(f) ∧ v ∈ BOOL then @a f ≔ f ∪ {s ↦ v} end
        event get any s where @g s ∈ dom(f) then @a x ≔ f(s) end end";
    assert_finds(model, &["f ∈ S ⇸ BOOL"], ("S ∖ dom(f)", "S"));
}

#[test]
fn a_fact_of_one_mode_for_feasibility() {
    let model = "machine M variables ready n x invariants @t ready ∈ BOOL ∧ n ∈ ℤ ∧ x ∈ ℤ events
        event INITIALISATION then @a ready, n, x ≔ FALSE, 0, 0 end
        event load any k where @g k > 0 then @a ready, n ≔ TRUE, k end
        event spoil any k where @g k ∈ ℤ then @a ready, n ≔ FALSE, k end
        event draw when @g ready = TRUE then @a x :∈ 1 ‥ n end end";
    assert_finds(model, &["ready = TRUE ⇒ n > 0"], ("k > 0", "k ≥ 0"));
}

#[test]
fn a_gluing_equation_for_a_guard() {
    let model = "machine A variables n invariants @n n ∈ 0 ‥ 9 events event INITIALISATION then @a n ≔ 0 end
        event add when @g n < 9 then @a n ≔ n + 1 end end
        machine B refines A variables a b invariants @t a ∈ ℤ ∧ b ∈ ℤ events event INITIALISATION then @a a, b ≔ 0, 0 end
        event left refines add when @g a + b < 9 then @a a ≔ a + 1 end
        event right refines add when @g b + a < 9 then @a b ≔ b + 1 end end";
    assert_finds(model, &["n = b + a"], ("b + a < 9", "b < 9"));
}

#[test]
fn a_bound_for_a_variant() {
    let model =
        "machine M variables n invariants @n n ≥ −1 variant n events event INITIALISATION then @a n :∈ 0 ‥ 7 end
        convergent event down when @g n ≠ 0 then @a n ≔ n − 1 end end";
    assert_finds(model, &["n ∈ 0‥7"], ("n − 1", "n − 2"));
}

#[test]
fn an_exclusion_for_a_deadlock() {
    let model = "// DLF\nmachine M variables a b invariants @t a ∈ BOOL ∧ b ∈ BOOL events
        event INITIALISATION then @a a, b ≔ TRUE, FALSE end
        event ping when @g a = TRUE then @a a, b ≔ FALSE, TRUE end event pong when @g b = TRUE then @a a, b ≔ TRUE, FALSE end end";
    assert_finds(model, &["b ≠ a"], ("FALSE, TRUE", "FALSE, FALSE"));
}

#[test]
fn a_quorum_that_exists() {
    let model = "context C sets N V constants Quorum axioms @q Quorum ⊆ ℙ(N) @meet ∀P, Q·P ∈ Quorum ∧ Q ∈ Quorum ⇒ P ∩ Q ≠ ∅ end
        machine M sees C variables votes chosen
        invariants @t votes ∈ N ⇸ V ∧ chosen ⊆ V @one ∀v, w·v ∈ chosen ∧ w ∈ chosen ⇒ v = w events
        event INITIALISATION then @a votes, chosen ≔ ∅, ∅ end
        event vote any n v where @g n ∈ N ∖ dom(votes) ∧ v ∈ V then @a votes(n) ≔ v end
        event choose any v Q where @g Q ∈ Quorum ∧ (∀n·n ∈ Q ⇒ n ↦ v ∈ votes) then @a chosen ≔ chosen ∪ {v} end end";
    let backed = "∀v·v ∈ chosen ⇒ (∃Q·Q ∈ Quorum ∧ (∀n·n ∈ Q ⇒ n ↦ v ∈ votes))";
    assert_finds(model, &[backed], ("N ∖ dom(votes)", "N"));
}
