//! A status that Rodin's obligations drop is held to obligations of its own.

use crate::support::{check, edited, pos, report, snapshot};

#[test]
fn without_a_variant_a_convergent_event_must_never_happen() {
    let model = "
machine A variables x invariants @t x ∈ ℕ
events event INITIALISATION then @a x ≔ 0 end convergent event spin where @g x ≥ 0 then @a x ≔ x + 1 end end";
    snapshot("convergent_without_variant", &report(model));
    assert_eq!(check(&edited(model, "x ≥ 0", "x < 0")).verdict("A/spin/CNV"), "proved");
}

const LATE: &str = "
machine A variables x invariants @t x ∈ ℤ
events event INITIALISATION then @a x ≔ 3 end event down where @g x > 0 then @a x ≔ x − 1 end end
machine B refines A variables x variant x
events event INITIALISATION extends INITIALISATION end convergent event down extends down end end";

#[test]
fn a_convergent_event_that_refines_an_ordinary_one_must_lower_the_variant() {
    assert_eq!(check(LATE).names(), ["B/down/CNAT", "B/down/CVAR"]);
    assert_eq!(check(LATE).failures(), [""; 0]);
    assert_eq!(check(&edited(LATE, "x − 1", "x")).failures(), ["B/down/CVAR disproved"]);
    assert_eq!(check(&edited(LATE, "x > 0", "x ≠ 0")).failures(), ["B/down/CNAT disproved"]);
    assert_eq!(check(&edited(LATE, "variant x", "")).failures(), ["B/down/CNV disproved"]);
}

#[test]
fn an_anticipated_event_that_refines_an_ordinary_one_must_not_raise_the_variant() {
    let model = edited(LATE, "convergent", "anticipated");
    assert_eq!(check(&model).verdict("B/down/CVAR"), "proved");
    assert_eq!(check(&edited(&model, "x − 1", "x + 1")).failures(), ["B/down/CVAR disproved"]);
}

#[test]
fn a_merge_with_an_ordinary_event_must_lower_the_variant() {
    let model = "
    machine A variables x invariants @t x ∈ ℤ variant x events event INITIALISATION then @a x ≔ 3 end
      convergent event high where @g x > 0 then @a x ≔ x − 1 end event low where @g x ≤ 0 then @a x ≔ x − 1 end end
    machine B refines A variables x variant x + 5 events event INITIALISATION extends INITIALISATION end
      convergent event both refines high low where @g x > −5 then @a x ≔ x − 1 end end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_eq!(check(&edited(model, "x > −5", "x ≠ −5")).failures(), ["B/both/CNAT disproved"]);
}

#[test]
fn two_variants_cannot_take_turns() {
    let model = "
    machine A variables x invariants @t x ∈ 0‥1 variant x events event INITIALISATION then @a x ≔ 1 end
      convergent event down where @g x = 1 then @a x ≔ 0 end event up where @g x = 0 then @a x ≔ 1 end end
    machine B refines A variables x y invariants @u y ∈ 0‥1 variant y
    events event INITIALISATION extends INITIALISATION then @b y ≔ 1 end
      convergent event down extends down then @b y ≔ 1 end
      convergent event up extends up where @h y = 1 then @b y ≔ 0 end end";
    assert_eq!(check(model).failures(), ["B/down/CVAR disproved"]);
    assert_eq!(check(&edited(model, "down then @b y ≔ 1", "down then @b y :∈ {0, y}")).failures(), [""; 0]);
}

#[test]
fn convergence_is_inherited_through_any_status() {
    let model = "
    machine A variables x invariants @t x ∈ ℕ variant x
    events event INITIALISATION then @a x ≔ 3 end convergent event e where @g x > 0 then @a x ≔ x − 1 end end
    machine B refines A variables x events event INITIALISATION extends INITIALISATION end event e extends e end end
    machine C refines B variables x
    events event INITIALISATION extends INITIALISATION end convergent event e extends e end end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_eq!(check(&edited(model, "convergent event e where", "event e where")).failures(), ["C/e/CNV disproved"]);
}

#[test]
fn an_anticipated_event_is_not_forgotten() {
    let alone = "
machine A variables x invariants @t x ∈ ℕ
events event INITIALISATION then @a x ≔ 3 end anticipated event e where @g x > 0 then @a x ≔ x − 1 end end";
    assert_eq!(pos(alone).codes("warning"), ["never-convergent"]);
    let refined = |variant: &str, status: &str| {
        format!(
            "{alone}\nmachine B refines A variables x {variant}
events event INITIALISATION extends INITIALISATION end {status} event e extends e end end"
        )
    };
    snapshot("anticipated_forgotten", &report(&refined("", "")));
    assert_eq!(pos(&refined("", "anticipated")).codes("warning"), ["never-convergent"]);
    assert_eq!(pos(&refined("variant x", "convergent")).codes("warning"), [""; 0]);
}

#[test]
fn an_event_that_inherits_its_convergence_must_not_undo_that_of_another() {
    let model = |status: &str, after: &str| {
        format!(
            "machine A variables n m invariants @n n ∈ 0‥1 @m m ∈ 0‥1 variant n
             events event INITIALISATION then @a n, m ≔ 1, 1 end
               convergent event down where @g n = 1 then @a n, m ≔ 0, {after} end
               event up where @g m = 1 then @a n, m ≔ 1, 0 end end
             machine B refines A variables n m variant m
             events event INITIALISATION extends INITIALISATION end
               {status} event down extends down end convergent event up extends up end end"
        )
    };
    for status in ["", "anticipated", "convergent"] {
        assert_eq!(check(&model(status, "1")).failures(), ["B/down/CVAR disproved"], "{status}");
        assert_eq!(check(&model(status, "m")).failures(), [""; 0], "{status}");
    }
}
