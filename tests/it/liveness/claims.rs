//! The premises of a liveness claim, each with a twin that fails it, and the static checks.

use super::example;
use crate::support::{assert_breaks, check, check_only, edited};

/// It counts down from any size, and may rest on the way.
const COUNT: &str = "context C constants N axioms @N N ∈ ℕ1 end
    machine M sees C variables n invariants @n n ∈ 0‥N
    claims @c from n = N eventually n = 0 fair down meanwhile n > 0 decreasing n
    events event INITIALISATION then @a n ≔ N end
      event down where @g n > 0 then @a n ≔ n − 1 end
      event rest end
      event again where @g n = 0 then @a n ≔ N end end";

fn live(model: &str) -> String {
    check_only(model, "M/c/LIVE", &[]).verdict("M/c/LIVE").into()
}

#[test]
fn locks_starve_no_one_for_any_number_of_processes() {
    assert_eq!(check(&example("mutex.ebm")).failures(), [""; 0]);
    assert_eq!(check(&example("mutex_faulty.ebm")).failures(), ["Spinlock/served/LIVE disproved"]);
}

#[test]
fn each_premise_has_a_false_twin() {
    assert_eq!(check(COUNT).failures(), [""; 0]);
    assert_breaks(COUNT, "meanwhile n > 0", "meanwhile n > 1", "M/c/LIV1");
    assert_breaks(COUNT, " meanwhile n > 0", "", "M/down/c/LIV2");
    assert_breaks(COUNT, "event rest end", "event rest where @g n < N then @a n ≔ n + 1 end", "M/rest/c/LIV3");
    assert_breaks(COUNT, "fair down ", "", "M/rest/c/LIV3");
    assert_breaks(COUNT, "fair down", "strongly fair down, rest", "M/rest/c/LIV4");
    assert_breaks(COUNT, "fair down", "fair rest", "M/c/LIV5");
    assert_breaks(COUNT, "decreasing n", "decreasing n − 3", "M/c/LIV5");
    assert_breaks(COUNT, "decreasing n", "decreasing {m ∣ m ≤ 0} ∪ (0‥n)", "M/c/FIN");
    assert_breaks(COUNT, "decreasing n", "decreasing N ÷ (n − 1)", "M/c/WD");
}

/// `go` is enabled only while `on`, which `blink` keeps changing.
const BLINK: &str = "machine M variables on done invariants @t on ∈ BOOL ∧ done ∈ BOOL
    claims @c eventually done = TRUE fair blink strongly fair go decreasing 0
    events event INITIALISATION then @a on, done ≔ FALSE, FALSE end
      event blink then @a on ≔ bool(on = FALSE) end
      event go where @g on = TRUE then @a done ≔ TRUE end end";

#[test]
fn weak_fairness_needs_an_event_that_stays_enabled() {
    assert_eq!(check(BLINK).failures(), [""; 0]);
    let weak = edited(BLINK, "strongly fair go", "fair go");
    assert_breaks(&weak, "@t", "@u", "M/blink/c/LIV6");
    assert_eq!(live(&weak), "disproved");
    assert_eq!(
        [live(&edited(BLINK, " decreasing 0", "")), live(&edited(&weak, " decreasing 0", ""))],
        ["proved", "disproved"]
    );
}

#[test]
fn a_true_claim_with_a_bad_variant_is_unknown() {
    let report = check(&edited(COUNT, "decreasing n", "decreasing N − n"));
    assert_eq!(report.verdict("M/c/LIVE"), "unknown");
    assert_eq!(report.obligation("M/c/LIVE")["reason"], "it rests on `down/c/LIV3`, which is disproved");
}

#[test]
fn a_claim_is_not_proved_from_a_false_invariant() {
    let model = edited(&edited(COUNT, "n ∈ 0‥N", "n ∈ 0‥N @wrong n ≠ 1"), "where @g n > 0", "where @g n > 1");
    assert_eq!(live(&model), "disproved");
    let waived =
        format!("{} proofs M @down/c/LIV3 assume \"later\" end", edited(COUNT, "decreasing n", "decreasing n, 0 − n"));
    assert_eq!(live(&waived), "assumed");
}

#[test]
fn without_a_variant_only_finitely_many_instances_give_a_proof() {
    let plain = edited(COUNT, " meanwhile n > 0 decreasing n", "");
    let report = check(&plain);
    assert_eq!(report.verdict("M/c/LIVE"), "unknown");
    assert!(report.obligation("M/c/LIVE")["notes"][0].as_str().unwrap().contains("N = 1; N = 2"));
    let bounded = edited(&plain, "ℕ1", "1‥90");
    assert_eq!([live(&bounded), live(&edited(&bounded, "n > 0", "n > 0 ∧ n ≠ 77"))], ["proved", "disproved"]);
    let sets = |axiom: &str, guard: &str| {
        live(&format!(
            "context C sets S axioms @a {axiom} end machine M sees C variables s invariants @s s ⊆ S claims @c eventually s = S
             events event INITIALISATION then @a s ≔ ∅ end event add any x where @g x ∉ s ∧ {guard} then @a s ≔ s ∪ {{x}} end end"
        ))
    };
    let few = "finite(S) ∧ card(S) ≤ 7";
    assert_eq!([sets(few, "⊤"), sets(few, "card(s) < 6"), sets("finite(S)", "⊤")], ["proved", "disproved", "unknown"]);
}

#[test]
fn claims_build_on_earlier_ones() {
    let model = "context C constants N axioms @N N ∈ ℕ1 end
        machine M sees C variables noise n invariants @t noise ∈ ℕ ∧ n ∈ 0‥N
        claims @calm eventually always noise = 0 fair fade decreasing noise
               @step for each m ∈ 1‥N from n = m ∧ noise = 0 eventually n < m fair down decreasing 0
               @c always eventually n = 0 fair fade, down using calm, step decreasing n
        events event INITIALISATION then @a noise :∈ ℕ @b n ≔ N end
          event fade where @g noise > 0 then @a noise ≔ noise − 1 end
          event upset where @g noise > 0 then @a n :∈ 0‥N end
          event down where @g n > 0 then @a n ≔ n − 1 end end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_breaks(model, "using calm, step", "using step", "M/upset/c/LIV3");
    assert_eq!(live(&edited(model, "decreasing noise", "decreasing 0")), "unknown");
    let errors = |old: &str, new: &str| check(&edited(model, old, new)).codes("error").join(" ");
    assert_eq!(errors("fair fade, down", "fair down"), "bad-liveness");
    assert_eq!(errors("using calm, step", "using c"), "bad-liveness");
    assert_eq!(errors("eventually always noise", "eventually noise"), "bad-liveness");
    assert_eq!(errors("@calm ", "@calm for each j ∈ ℕ "), "bad-liveness");
    assert_eq!(errors("fair fade, down", "fair fade, down for each n"), "bad-liveness");
    assert_eq!(errors("m ∈ 1‥N", "m ∈ 1‥n"), "variable-not-allowed");
}

const KEPT: &str = "machine A variables n invariants @n n ∈ ℕ claims @ends eventually n = 0 decreasing n
    events event INITIALISATION then @a n :∈ ℕ end event down where @g n > 0 then @a n ≔ n − 1 end end
    machine M refines A variables n w invariants @w w ∈ 0‥2 variant w claims @c keeps ends
    events event INITIALISATION extends INITIALISATION then @w w ≔ 2 end
      convergent event wait where @g w > 0 then @w w ≔ w − 1 end
      event down extends down where @ready w = 0 then @w w ≔ 2 end end";

#[test]
fn a_refinement_keeps_a_claim_only_where_that_is_proved() {
    assert_eq!(check(KEPT).failures(), [""; 0]);
    assert!(
        !check(&edited(KEPT, "claims @c keeps ends", ""))
            .names()
            .iter()
            .any(|name| name.starts_with("M/") && name.ends_with("LIVE"))
    );
    assert_eq!(live(&edited(KEPT, "w ≔ w − 1", "w ≔ w")), "disproved");
    assert_eq!(live(&edited(KEPT, "w = 0", "w = 0 ∧ n ≠ 1")), "disproved");
    assert_eq!(live(&edited(KEPT, "decreasing n", "decreasing 0")), "unknown");
    for (old, new) in [
        ("convergent event", "anticipated event"),
        ("decreasing n", "fair down decreasing n"),
        ("keeps ends", "keeps end_s"),
    ] {
        assert_eq!(check(&edited(KEPT, old, new)).codes("error"), ["bad-liveness"]);
    }
}

#[test]
fn the_new_words_are_names_elsewhere() {
    let words = "eventually always from fair strongly each using keeps meanwhile decreasing bound probabilistic includes synchronises";
    for word in words.split(' ') {
        let model = format!(
            "context C constants c axioms @c c = 1 end machine M sees C variables {word} y invariants @t y ∈ ℕ ∧ {word} = y variant y + {word}
             event INITIALISATION then @a {word}, y ≔ 1, 1 end convergent event {word} where @g 0 < {word} then @a {word}, y ≔ 0, 0 end end
             machine P variables x invariants @x x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end
             event e any k {word} j where @g k ∈ ℕ ∧ j = k ∧ {word} = j then @a x ≔ {word} end end"
        );
        assert_eq!(check(&model).failures(), [""; 0], "{word}");
    }
}
