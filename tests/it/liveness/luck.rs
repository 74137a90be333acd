//! `probabilistic` events: each obligation with a twin that fails it.

use super::example;
use crate::support::{Folder, assert_breaks, check, edited};

#[test]
fn a_retry_loop_ends_unless_it_drifts_or_fades() {
    assert_eq!(check(&example("retry.ebm")).failures(), [""; 0]);
    let failures = check(&example("retry_faulty.ebm")).failures();
    assert!(
        matches!(&failures[..], [drifts, fades] if drifts == "Backlog/send/BND disproved" && fades.starts_with("Fading/send/PMIN")),
        "{failures:?}"
    );
}

#[test]
fn each_obligation_has_a_false_twin() {
    let retry = &example("retry.ebm");
    assert_breaks(retry, "bound N", "bound N − 1", "Retry/send/BND");
    assert_breaks(retry, "bound N", "bound N ÷ (N − 1)", "Retry/BWD");
    assert_breaks(retry, "variant N − sent", "variant N − sent − 2", "Retry/send/NAT");
    assert_breaks(retry, "sent + 1 @ p", "sent @ p", "Retry/send/PRV");
    assert_breaks(retry, "@ p; 0 @ 1 − p", "@ 0; 0 @ 1", "Retry/send/PRV");
    assert_eq!(check(&edited(retry, "bound N\n", "")).codes("error"), ["missing-bound"]);
    assert_eq!(check(&edited(retry, "bound N\n", "bound N, N\n")).codes("error"), ["missing-bound"]);
    assert_eq!(check(&edited(retry, "bound N\n", "bound sent\n")).codes("error"), ["variable-not-allowed"]);
    let sets = edited(retry, "variant N − sent\nbound N", "variant sent + 1‥N\nbound 1‥N");
    assert_eq!(check(&sets).failures(), [""; 0]);
    assert_breaks(&sets, "bound 1‥N", "bound ℕ", "Retry/BFN");
}

fn failures(invariant: &str, actions: &str) -> Vec<String> {
    let model = format!(
        "context C constants N axioms @N N ∈ ℕ1 end
         machine M sees C variables x n invariants @x x ∈ ℕ @n {invariant} variant min({{x, 1}}) bound 1
         events event INITIALISATION then @a x, n ≔ 1, 1 end probabilistic event e where @g x > 0 then {actions} end end"
    );
    check(&model).failures().iter().map(|failure| failure.split(' ').next().unwrap().into()).collect()
}

#[test]
fn the_chance_of_progress_must_not_shrink_to_nothing() {
    let growing = "@b n ≔ 2 ∗ n";
    assert_eq!(failures("n ∈ 1‥N", "@a x ⊕| 0 @ 1 ÷ (n + 1); 1 @ 1 − 1 ÷ (n + 1)"), [""; 0]);
    assert_eq!(failures("n ∈ ℕ1", &format!("@a x ⊕| 0 @ 1 ÷ (n + 1); 1 @ 1 − 1 ÷ (n + 1) {growing}")), ["M/e/PMIN"]);
    assert_eq!(failures("n ∈ ℕ1", &format!("@a x :∈ {{0, n}} {growing}")), [""; 0]);
    assert_eq!(failures("n ∈ ℕ1", &format!("@a x :∈ n − n‥1 {growing}")), [""; 0]);
    assert_eq!(failures("n ∈ ℕ ∧ n < 4", "@a x ⊕| 0 @ (n + 1) ÷ 5; 1 @ 1 − (n + 1) ÷ 5"), [""; 0]);
    assert_eq!(failures("n ∈ ℕ1", "@a x :∈ 0‥N"), [""; 0]);
    assert_eq!(failures("n ∈ 1‥N", "@a x :∈ 0‥n"), [""; 0]);
    assert_eq!(failures("n ∈ ℕ1", &format!("@a x :∈ 0‥n {growing}")), ["M/e/a/FINACT"]);
    assert_eq!(failures("n ∈ ℕ1", "@a x :∈ ℕ"), ["M/e/a/FINACT"]);
}

#[test]
fn beside_weights_a_plain_choice_is_the_demons() {
    let model = |choice: &str| {
        check(&format!(
            "machine M variables x y invariants @t x ∈ 0‥1 ∧ y ∈ 0‥1 variant x + y bound 2
             events event INITIALISATION then @a x, y ≔ 1, 1 end
               probabilistic event e where @g x + y > 0 then @a x {choice} @b y :∈ 0‥1 end end"
        ))
    };
    assert_eq!(model(":∈ 0‥1").failures(), [""; 0]);
    assert_eq!(model("⊕| 0 @ 0.5; 1 @ 0.5").failures(), ["M/e/PRV disproved"]);
}

const COIN: &str = "machine A variables x guess invariants @t x ∈ 0‥1 ∧ guess ∈ 0‥1 variant x bound 1
    events event INITIALISATION then @a x, guess ≔ 1, 0 end
      probabilistic event e any k where @g x = 1 ∧ k ∈ 0‥1 then @a x :∈ {0, 1} @b guess ≔ k end end
    machine M refines A variables x events event INITIALISATION then @a x ≔ 1 end
      event e refines e where @g x = 1 with @k k = 0 then @b x :∈ {0, 1} end end";

#[test]
fn a_refinement_tosses_the_same_coins_or_shows_again_that_it_stops() {
    assert_eq!(check(COIN).failures(), [""; 0]);
    assert_breaks(COIN, "@b x :∈ {0, 1}", "@b x :∈ {1}", "M/e/CNV");
    assert_breaks(COIN, "k = 0", "k = x'", "M/e/CNV");
    assert_breaks(COIN, "event e refines", "convergent event e refines", "M/e/CNV");
    let weighted = edited(
        &edited(COIN, "@b x :∈ {0, 1}", "@b x ⊕| 0 @ 0.1; 1 @ 0.9"),
        "event e refines",
        "probabilistic event e refines",
    );
    assert_eq!(
        check(&edited(&weighted, "variables x events", "variables x variant x bound 1 events")).failures(),
        [""; 0]
    );
}

#[test]
fn a_failed_variant_of_a_coin_points_to_probability() {
    let report = check(&edited(&example("retry.ebm"), "probabilistic event", "convergent event"));
    assert!(report.obligation("Retry/send/VAR")["help"].as_str().unwrap().contains("`probabilistic event`"));
}

#[test]
fn the_plug_in_s_attributes_are_written_and_read() {
    let folder = Folder::of(COIN);
    assert_eq!(folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "out"]).status, 0);
    let failures = || folder.run(&["check", "out", "--no-cache", "--format", "json"]).json().failures();
    assert_eq!(failures(), [""; 0]);
    let file = folder.read("out/A.bum");
    assert!(file.contains("<ch.ethz.eventb.qualprob.bound "));
    folder.write("out/A.bum", edited(&file, "qualprob.probabilistic=\"true\"", "qualprob.probabilistic=\"false\""));
    assert_eq!(failures(), ["A/e/VAR disproved"]);
}

#[test]
fn a_merged_event_still_stops_only_by_chance() {
    let start =
        "event INITIALISATION extends INITIALISATION end event start extends start end event finish extends finish end
        event back extends back end";
    let model = format!(
        "machine A variables x invariants @x x ∈ 0‥3 variant x bound 2 events event INITIALISATION then @a x ≔ 3 end
           event start where @g x = 3 then @a x ≔ 1 end event finish where @g x = 0 then @a x ≔ 3 end
           probabilistic event toss where @g x = 1 then @a x :∈ {{0, 2}} end
           anticipated event idle where @g x = 2 then @a x :∈ {{0, 2}} end
           convergent event back where @g x = 2 then @a x ≔ 1 end end
         machine B refines A variables x variant {{0 ↦ 0, 1 ↦ 1, 2 ↦ 0, 3 ↦ 0}}(x) claims @c cycle start → finish
           events {start} anticipated event toss refines toss idle where @g x = 1 then @a x :∈ {{0, 2}} end end
         machine M refines B variables x events {start} anticipated event toss refines toss where @g x = 1 then @a x :∈ {{0, 2}} end end"
    );
    assert_eq!(check(&model).failures(), [""; 0]);
    assert_breaks(
        &model,
        "anticipated event toss refines toss where @g x = 1 then @a x :∈ {0, 2}",
        "convergent event toss refines toss where @g x = 1 then @a x ≔ 2",
        "M/toss/CNV",
    );
}

#[test]
fn a_set_with_few_values_may_have_many_members() {
    let model = "machine M variables x s invariants @x x ∈ ℕ @s s ∈ {0‥1, 0‥2} variant min({x, 1}) bound 1
        events event INITIALISATION then @a x, s ≔ 1, 0‥1 end probabilistic event e where @g x > 0 then @a x :∈ s end end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_ne!(check(&edited(model, "0‥2", "ℕ")).verdict("M/e/a/FINACT"), "proved");
}

#[test]
fn the_demons_choice_is_not_written_to_rodin_as_chance() {
    let mixed = edited(COIN, "@b guess ≔ k", "@b guess ⊕| 0 @ 1 ÷ 2; 1 @ 1 ÷ 2");
    let below = edited(
        COIN,
        "variables x events event INITIALISATION then @a x ≔ 1",
        "variables x y invariants @y y ∈ 0‥1 events event INITIALISATION then @a x, y ≔ 1, 0",
    );
    for model in [mixed, edited(&below, "@b x :∈ {0, 1}", "@b x :∈ {0, 1} @y y ⊕| 0 @ 1 ÷ 2; 1 @ 1 ÷ 2")] {
        let output = Folder::of(&model).run(&["convert", "model.ebm", "--to", "rodin", "-o", "out"]);
        assert!(output.status == 2 && output.stderr.contains("demon's choices in `e`"), "{output:#?}");
    }
}

#[test]
fn a_pattern_brings_its_bound() {
    let model = "machine A variables x invariants @x x ∈ 0‥1 events event INITIALISATION then @a x ≔ 1 end end
        machine B refines A variables x n invariants @n n ∈ 0‥1 variant n bound 1
          events event INITIALISATION extends INITIALISATION then @n n ≔ 1 end probabilistic event e where @g n > 0 then @a n :∈ {0, 1} end end
        machine P matches @m A variables x events event INITIALISATION then @a x ≔ 1 end end
        machine Q refines P incorporates @m B end";
    let report = check(model);
    assert_eq!((report.codes("error").len(), report.failures().len()), (0, 0));
}
