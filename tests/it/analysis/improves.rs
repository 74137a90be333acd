//! `improves` on one clock and one notion of failure: each way to move them, beside a claim that is true all the same.

use serde_json::Value;

use super::{check_only, edited};
use crate::support::check;

fn decide(model: &str) -> Value {
    check_only(model, "*QREF", &[]).obligation("B/better/QREF").clone()
}

/// The verdict, and some words of its notes or its reason.
#[track_caller]
fn assert_decided(model: &str, verdict: &str, words: &str) {
    let found = decide(model);
    assert!(found["verdict"] == verdict && found.to_string().contains(words), "{found:#}");
}

const DECAY: &str = "
continuous machine A variables ok invariants @ok ok ∈ BOOL
events
  event INITIALISATION then @a ok ≔ TRUE end
  event fail where @g ok = TRUE rate 1 then @a ok ≔ FALSE end
end";

const LAMP: &str = "
continuous machine B refines A variables ok lamp invariants @l lamp ∈ BOOL
claims @better improves reliability
events
  event INITIALISATION extends INITIALISATION then @l lamp ≔ FALSE end
  event fail refines fail where @g ok = TRUE rate 1000 then @a ok ≔ FALSE end
  event blink where @g ok = FALSE rate 1 then @l lamp ≔ bool(lamp = FALSE) end
end";

#[test]
fn what_runs_after_a_failure_does_not_undo_it() {
    let model = format!("{DECAY}{LAMP}");
    assert_eq!(check(&model).failures(), ["B/better/QREF disproved"]);
    assert_decided(&edited(&model, "rate 1000", "rate 0.5"), "proved", "counts as failed wherever `A` does");
    let responsive = edited(&model, "reliability", "responsiveness");
    assert_decided(&responsive, "proved", "hazard");
    assert_decided(&edited(&responsive, "rate 1000", "rate 0.5"), "disproved", "responsiveness of B");
    // Nor does calling every state operational.
    assert_decided(
        &edited(&model, "claims", "operational @always lamp ∈ BOOL claims"),
        "disproved",
        "reliability of B",
    );
}

#[test]
fn a_deadlock_cannot_be_renamed_as_working() {
    let model = |rate: &str| {
        format!(
            "{DECAY}
             continuous machine B refines A variables ok hung invariants @h hung ∈ BOOL operational @works ok = TRUE
             claims @better improves reliability
             events event INITIALISATION extends INITIALISATION then @h hung ≔ FALSE end
               event fail refines fail where @g hung = FALSE rate 0.5 then @a ok ≔ FALSE end
               event hang where @g hung = FALSE rate {rate} then @h hung ≔ TRUE end
             end"
        )
    };
    assert_decided(&model("1000"), "unknown", "in `A` a deadlock is a failure");
    assert_decided(&model("0.25"), "proved", "hazard");
}

#[test]
fn a_lamp_higher_up_hides_nothing() {
    let middle = edited(LAMP, "machine B", "machine Lit")
        .replace("claims @better improves reliability", "")
        .replace("1000", "1");
    let model = |rate: &str| {
        format!(
            "{DECAY}{middle}
             continuous machine B refines Lit variables ok lamp claims @better improves reliability
             events event INITIALISATION extends INITIALISATION end
               event fail refines fail where @g ok = TRUE rate {rate} then @a ok ≔ FALSE end
               event blink refines blink where @g ok = FALSE rate 1 then @l lamp ≔ bool(lamp = FALSE) end
             end"
        )
    };
    assert_decided(&model("2"), "unknown", "but a machine that it refines may not be");
    assert_decided(&model("0.5"), "proved", "hazard");
}

/// The lamp, in a machine that has `left` in the place of `ok`.
fn dropping(glue: &str, rate: &str) -> String {
    format!(
        "{DECAY}
         continuous machine B refines A variables left lamp invariants @t left ∈ 0‥1 ∧ lamp ∈ BOOL @glue {glue}
         claims @better improves reliability
         events event INITIALISATION then @a left, lamp ≔ 1, FALSE end
           event fail refines fail where @g left = 1 rate {rate} then @a left ≔ 0 end
           event blink where @g left = 0 rate 1 then @l lamp ≔ bool(lamp = FALSE) end
         end"
    )
}

#[test]
fn the_invariants_tell_the_abstract_state() {
    let (tight, loose) = ("ok = TRUE ⇔ left = 1", "left = 1 ⇒ ok = TRUE");
    assert_eq!(check(&dropping(tight, "2")).failures(), ["B/better/QREF disproved"]);
    assert_decided(&dropping(tight, "0.5"), "proved", "rests on the obligations of that refinement");
    assert_decided(&dropping(loose, "2"), "unknown", "they allow both");
    assert_decided(&dropping(loose, "0.5"), "proved", "rests on");
    let unglued = dropping(&format!("({tight}) ∧ (ok = FALSE ⇒ lamp = FALSE)"), "2");
    assert_decided(&unglued, "unknown", "no abstract state satisfies them");
}

const STEP: &str = "
machine A variables ok invariants @ok ok ∈ BOOL operational @works ok = TRUE
events
  event INITIALISATION then @a ok ≔ TRUE end
  event step then @a ok ⊕| TRUE @ 0.9; FALSE @ 0.1 end
end";

#[test]
fn a_weaker_operational_predicate_is_seen_without_its_obligation() {
    let model = |operational: &str, odds: &str| {
        format!(
            "{STEP}
             machine B refines A variables n invariants @n n ∈ 0‥1 @glue ok = TRUE ⇔ n = 1 operational @own {operational}
             claims @better improves reliability
             events event INITIALISATION then @a n ≔ 1 end
               event step refines step with @ok' ok' = bool(n' = 1) then @a n ⊕| 1 @ {odds}; 0 @ 1 − {odds} end
             end"
        )
    };
    assert_decided(&model("n ≥ 0", "0.8"), "disproved", "reliability of B");
    assert_decided(&model("n = 1", "0.95"), "proved", "rests on");
}

const TWICE: &str = "
machine B refines A variables ok ph invariants @ph ph ∈ 0‥3
claims @loop cycle {in1, in2} → {idle, step} @better improves reliability
events
  event INITIALISATION extends INITIALISATION then @p ph ≔ 0 end
  event in1 where @g ph = 0 then @p ph ≔ 1 end
  event idle where @g ph = 1 then @p ph ≔ 2 end
  event in2 where @g ph = 2 then @p ph ≔ 3 end
  event step refines step where @g ph = 3 then @a ok ⊕| TRUE @ 0.82; FALSE @ 1 − 0.82 @p ph ≔ 0 end
end";

#[test]
fn a_cycle_of_its_own_does_not_move_the_clock() {
    let model = format!("{STEP}{TWICE}");
    assert_decided(&model, "disproved", "in the ticks of `A`");
    assert_decided(&model.replace("0.82", "0.9"), "proved", "in the ticks of `A`");
    // On its own clock it would stop more slowly than `A`.
    assert_decided(&edited(&model, "reliability", "responsiveness"), "proved", "in the ticks of `A`");
}

#[test]
fn a_cycle_cannot_fit_two_abstract_ticks_into_one() {
    let model = |odds: &str| {
        format!(
            "{STEP}
             machine B refines A variables ok ph invariants @ph ph ∈ 0‥1
             claims @loop cycle one → two @better improves responsiveness
             events event INITIALISATION extends INITIALISATION then @p ph ≔ 0 end
               event one refines step where @g ph = 0 then @a ok ⊕| TRUE @ {odds}; FALSE @ 1 − {odds} @p ph ≔ 1 end
               event two refines step where @g ph = 1 then @a ok ⊕| TRUE @ {odds}; FALSE @ 1 − {odds} @p ph ≔ 0 end
             end"
        )
    };
    assert_decided(&model("0.94"), "disproved", "responsiveness of B");
    assert_decided(&model("0.9"), "proved", "hazard");
}

#[test]
fn giving_up_is_not_responding() {
    let model = |odds: &str| {
        format!(
            "{STEP}
             machine B refines A variables ok n invariants @n n ∈ 0‥1 operational @early n = 0
             claims @better improves responsiveness up to 1
             events event INITIALISATION extends INITIALISATION then @n n ≔ 0 end
               event step refines step then @a ok ⊕| TRUE @ {odds}; FALSE @ 1 − {odds} @n n ≔ 1 end
             end"
        )
    };
    assert_decided(&model("0.99"), "unknown", "`B` is not operational, but `A` may be");
    assert_decided(&model("0.5"), "proved", "");
    assert_decided(&edited(&model("0.99"), "responsiveness", "reliability"), "disproved", "reliability of B");
}

const ROUNDS: &str = "
machine A variables ok busy invariants @t ok ∈ BOOL ∧ busy ∈ BOOL
claims @loop cycle start → finish
events
  event INITIALISATION then @a ok, busy ≔ TRUE, FALSE end
  event start where @g ok = TRUE ∧ busy = FALSE then @a busy ≔ bool(busy = FALSE) @b ok ⊕| ok @ 0.9; FALSE @ 0.1 end
  event finish where @g busy = TRUE then @a busy ≔ bool(busy = FALSE) @b ok ⊕| ok @ 0.9; FALSE @ 0.1 end
end";

#[test]
fn a_deadlock_within_an_iteration_is_no_response() {
    let model = |guard: &str| {
        format!(
            "{ROUNDS}
             machine B refines A variables ok busy claims @better improves responsiveness
             events event INITIALISATION extends INITIALISATION end event start extends start end
               event finish extends finish where @h {guard} end
             end"
        )
    };
    assert_decided(&model("ok = FALSE"), "unknown", "`B` is not operational, but `A` may be");
    assert_decided(&model("busy = TRUE"), "proved", "");
}

#[test]
fn an_event_cannot_both_tick_and_not() {
    let model = |events: &str| {
        format!(
            "{ROUNDS}
             machine B refines A variables ok busy claims @better improves reliability
             events event INITIALISATION extends INITIALISATION end {events} end"
        )
    };
    let merged = "event flip refines start finish where @g ok = TRUE then @a busy ≔ bool(busy = FALSE) @b ok ⊕| ok @ 0.9; FALSE @ 0.1 end";
    assert_decided(&model(merged), "unknown", "`flip` merges `finish`, which ticks, with `start`");
    assert_decided(&model("event start extends start end event finish extends finish end"), "proved", "");
}

#[test]
fn nor_is_it_under_other_names_and_a_cycle_of_its_own() {
    let model = "
        machine A variables pc done invariants @pc pc ∈ 0‥2 @d done ∈ BOOL claims @loop cycle start → work → finish
        events event INITIALISATION then @a pc ≔ 0 @b done ≔ FALSE end
          event start where @g pc = 0 @h done = FALSE then @a pc ≔ 1 end
          event work where @g pc = 1 then @a pc ≔ 2 end
          event finish where @g pc = 2 then @a pc ≔ 0 @b done ⊕| TRUE @ 0.5; FALSE @ 0.5 end end
        machine B refines A variables at done invariants @glue at = pc operational @ok at ≥ 0
        claims @own cycle start → work @better improves responsiveness
        events event INITIALISATION then @a at ≔ 0 @b done ≔ FALSE end
          event start refines start where @g at = 0 @h done = FALSE then @a at ≔ 1 end
          event work refines work where @g at = 1 then @a at ≔ 2 end end";
    assert_decided(model, "unknown", "deadlocks that `B` calls operational");
}

#[test]
fn an_inherited_rate_is_not_dropped_where_continuous_is_forgotten() {
    let model = |kind: &str| {
        format!(
            "continuous machine A variables ok invariants @ok ok ∈ BOOL
             events event INITIALISATION then @a ok ≔ TRUE end event fail where @g ok = TRUE rate 0.001 then @a ok ≔ FALSE end end
             {kind} machine B refines A variables ok claims @soon probability reach ok = FALSE within 10 ≥ 0.99
             events event INITIALISATION extends INITIALISATION end event fail extends fail end end"
        )
    };
    assert_eq!(check(&model("continuous")).failures(), ["B/soon/PROB disproved"]);
    assert_eq!(check(&model("")).failures(), ["B/soon/PROB unknown"]);
}
