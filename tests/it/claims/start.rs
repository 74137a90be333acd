//! A machine whose INITIALISATION is missing or misnamed passes only if every state will do as a start.

use crate::support::{check, edited, report, snapshot};

const ABSTRACT: &str = "
machine A variables x invariants @t x ∈ ℕ
events event INITIALISATION then @a x ≔ 0 end event e where @g x = 5 then @a x ≔ 5 end end";

#[test]
fn without_initialisation_the_invariants_must_hold_everywhere() {
    let model = "machine M variables x invariants @t x ∈ ℤ @square x ∗ x ≥ 0 events event e then @a x ≔ 1 end end";
    assert_eq!(check(model).verdict("M/square/INIT"), "proved");
    assert_eq!(check(model).failures(), [""; 0]);
    assert_eq!(check(&edited(model, "≥ 0", "> 0")).failures(), ["M/square/INIT disproved"]);
}

#[test]
fn without_initialisation_the_abstraction_must_start_anywhere() {
    let model =
        format!("{ABSTRACT}\nmachine B refines A variables x invariants @five x = 5 events event e extends e end end");
    snapshot("no_initialisation", &report(&model));
    assert_eq!(check(&edited(&model, "@five x = 5", "@five x ≥ 0")).failures(), ["B/INIT disproved"]);
    let free = "machine A variables b c invariants @t b ∈ BOOL ∧ c ∈ 0‥1
        events event INITIALISATION then @a b, c :∣ c' ∈ 0‥1 ∧ (b' = TRUE ⇔ c' = 1) end end
        machine B refines A variables b end";
    assert_eq!(check(free).verdict("B/INIT"), "proved");
    assert_eq!(check(&edited(free, "c' = 1", "c' = 2")).failures(), ["B/INIT disproved"]);
}

#[test]
fn a_misspelt_initialisation_fails_even_where_no_invariant_minds() {
    let model = "machine M variables b invariants @t b ∈ BOOL events event INITIALISATION then @a b ≔ TRUE end end";
    for name in ["INITIALIZATION", "Initialisation", "INITALISATION", "init", "Initialize"] {
        assert_eq!(check(&edited(model, "INITIALISATION", name)).failures(), [format!("M/{name}/INIT disproved")]);
    }
    assert!(check(&edited(model, "end end", "end event init end end")).obligations().is_empty());
}

#[test]
fn initialisation_refines_no_other_event() {
    let model = |target: &str| {
        format!(
            "{ABSTRACT} machine B refines A variables x events event INITIALISATION refines {target} then @a x ≔ 0 end end"
        )
    };
    assert_eq!(check(&model("INITIALISATION")).failures(), [""; 0]);
    assert_eq!(check(&model("e")).failures(), ["B/INITIALISATION/INIT disproved"]);
}

#[test]
fn an_event_with_a_guard_is_not_taken_for_an_abbreviated_start() {
    let model = |guard: &str| {
        format!(
            "machine M variables x invariants @t x ∈ ℤ @s x ∗ x ≥ 0 events event initiate {guard} then @a x ≔ 1 end end"
        )
    };
    assert_eq!(check(&model("where @g x = 0")).failures(), [""; 0]);
    assert_eq!(check(&model("")).failures(), ["M/initiate/INIT disproved"]);
}
