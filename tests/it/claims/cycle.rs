//! Each CYC holds of a correct model, and fails of one that differs in one place.

use crate::support::{assert_breaks, check, edited, pos, report, snapshot};

const CYCLE: &str = "
machine A variables at invariants @at at ∈ 0‥3 claims @c cycle start → {work, rest} → finish
events
  event INITIALISATION then @init at ≔ 0 end
  event start where @s at = 0 then @s1 at ≔ 1 end
  event work any k where @w at = 1 ∧ k ∈ {2} then @w1 at ≔ k end
  event rest where @r at = 1 then @r1 at ≔ 2 end
  event finish where @f at = 2 then @f1 at :∈ {0, 3} end
end
machine B refines A variables at n invariants @n n ∈ 0‥2 variant n
events
  event INITIALISATION extends INITIALISATION then @n n ≔ 2 end
  event start extends start end
  convergent event inner where @i at = 1 ∧ n > 0 then @n n ≔ n − 1 end
  event work extends work where @w2 n = 0 then @n n ≔ 2 end
  event rest extends rest where @r2 n = 0 end
  event finish extends finish end
end";

#[test]
fn each_condition_of_a_cycle_can_fail() {
    assert_eq!(check(CYCLE).failures(), [""; 0]);
    assert_breaks(CYCLE, "@init at ≔ 0", "@init at :∈ {0, 3}", "A/INITIALISATION/c/CYC1");
    assert_breaks(CYCLE, "@s1 at ≔ 1", "@s1 at ≔ 2", "A/start/c/CYC2");
    assert_breaks(CYCLE, "n > 0 then", "n > 1 then", "B/inner/c/CYC3");
    assert_breaks(CYCLE, "k ∈ {2}", "k ∈ {2, 3}", "A/work/c/CYC4");
    assert_breaks(CYCLE, "{0, 3}", "{0, 1}", "A/finish/c/CYC5");
    assert_breaks(CYCLE, "@f at = 2", "@f at ∈ 1‥2", "A/work/c/finish/CYC6");
    assert_breaks(CYCLE, "@i at = 1", "@i at ≤ 1", "B/inner/c/start/CYC7");
    snapshot("cycle_failure", &report(&edited(CYCLE, "n > 0 then", "n > 1 then")));
}

#[test]
fn a_cycle_is_checked_statically() {
    let errors = |old, new| pos(&edited(CYCLE, old, new)).codes("error").join(" ");
    assert_eq!(errors("convergent event inner", "event inner"), "cycle-convergence");
    assert_eq!(errors("{work, rest}", "work"), "cycle-convergence");
    assert_eq!(errors("{work, rest}", "{work, rest, start}"), "repeated-event");
    assert_eq!(errors("→ finish", "→ finish @d cycle start → finish"), "several-cycles");
    let anticipated = pos(&edited(CYCLE, "convergent event", "anticipated event"));
    assert!(anticipated.codes("warning").contains(&"cycle-convergence") && anticipated.codes("error").is_empty());
}

/// Two groups in the body. A new event leads to each.
const LONG: &str = "
machine A variables pc n invariants @t pc ∈ 0‥9 ∧ n ∈ ℕ variant @far pc @near n
claims @c cycle start → first → second → finish
events
  event INITIALISATION then @a pc, n ≔ 0, 0 end
  event start where @g pc = 0 then @a pc ≔ 5 @n n :∈ ℕ end
  convergent event to_first where @g pc = 5 then @a pc ≔ 1 end
  event first where @g pc = 1 ∧ n = 0 then @a pc ≔ 6 @n n :∈ ℕ end
  convergent event to_second where @g pc = 6 then @a pc ≔ 2 end
  convergent event wait where @g pc ∈ {1, 2} ∧ n > 0 then @n n ≔ n − 1 end
  event second where @g pc = 2 ∧ n = 0 then @a pc ≔ 3 end
  event finish where @g pc = 3 then @a pc ≔ 0 end
end";

#[test]
fn new_events_lead_only_to_the_next_group() {
    let failures = |old, new| check(&edited(LONG, old, new)).failures();
    assert_eq!(check(LONG).failures(), [""; 0]);
    assert_eq!(failures("pc = 5 then @a pc ≔ 1", "pc = 5 then @a pc ≔ 2"), ["A/start/c/CYC8 disproved"]);
    assert_eq!(failures("pc = 6 then @a pc ≔ 2", "pc = 6 then @a pc :∈ {1, 2}"), ["A/first/c/CYC8 disproved"]);
    // Only after a thousand steps.
    let late = "pc ∈ {1, 2} ∧ n > 0 then @n n ≔ n − 1 @a pc :∈ {pc} ∪ {p ∣ p = 1 ∧ n = 1}";
    let late = edited(LONG, "pc ∈ {1, 2} ∧ n > 0 then @n n ≔ n − 1", late);
    assert_breaks(&late, "pc ≔ 6 @n n :∈ ℕ", "pc ≔ 6 @n n ≔ 1000", "A/first/c/CYC8");
}

#[test]
fn one_new_event_may_lead_to_several_groups() {
    let shared = edited(LONG, "pc = 5 then @a pc ≔ 1", "pc ∈ {5, 6} then @a pc ≔ pc − 4");
    let shared = edited(&shared, "  convergent event to_second where @g pc = 6 then @a pc ≔ 2 end\n", "");
    assert_eq!(check(&shared).failures(), [""; 0]);
    assert_breaks(&shared, "@a pc ≔ 6", "@a pc ≔ 5", "A/first/c/CYC8");
}

#[test]
fn new_events_may_return_to_where_they_were_called() {
    let model = "
    machine A variables pc back invariants @t pc ∈ 0‥6 ∧ back ∈ 1‥2 variant pc
    claims @c cycle start → first → second → finish
    events
      event INITIALISATION then @a pc, back ≔ 0, 1 end
      event start where @g pc = 0 then @a pc ≔ 5 end
      convergent event call1 where @g pc = 5 then @a pc, back ≔ 4, 1 end
      convergent event call2 where @g pc = 6 then @a pc, back ≔ 4, 2 end
      convergent event return where @g pc = 4 then @a pc ≔ back end
      event first where @g pc = 1 then @a pc ≔ 6 end
      event second where @g pc = 2 then @a pc ≔ 3 end
      event finish where @g pc = 3 then @a pc ≔ 0 end
    end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_breaks(model, "4, 2", "4, 1", "A/first/c/CYC8");
}

#[test]
fn a_wrong_group_is_not_missed_beyond_the_steps_that_are_followed() {
    let model = |places: std::ops::RangeInclusive<u32>, due: u32| {
        let (last, places) = (*places.end(), places.map(|place| place.to_string()).collect::<Vec<_>>().join(", "));
        format!(
            "machine A variables pc due invariants @t pc ∈ 3‥{last} ∧ due ∈ 0‥3 ∧ (due ∈ {{0, 3}} ⇒ pc = 3) variant pc
            claims @c cycle start → first → second → finish
            events
              event INITIALISATION then @a pc, due ≔ 3, 0 end
              event start where @g due = 0 then @a pc, due ≔ {last}, {due} end
              convergent event step where @g pc ∈ {{{places}}} then @a pc ≔ pc − 1 end
              event first where @g pc = 3 ∧ due = 1 then @a due ≔ 2 end
              event second where @g pc = 3 ∧ due = 2 then @a due ≔ 3 end
              event finish where @g due = 3 then @a due ≔ 0 end
            end"
        )
    };
    assert_eq!(check(&model(4..=20, 1)).failures(), [""; 0]);
    assert_eq!(check(&model(4..=6, 2)).failures(), ["A/start/c/CYC8 disproved"]);
    assert_eq!(check(&model(4..=20, 2)).failures(), ["A/start/c/CYC9 disproved"]);
}

#[test]
fn an_anticipated_event_cannot_keep_an_iteration_from_ending() {
    let anticipated = edited(CYCLE, "convergent event", "anticipated event");
    assert_eq!(check(&anticipated).failures(), [""; 0]);
    assert_eq!(check(&edited(&anticipated, "n ≔ n − 1", "n ≔ n")).failures(), ["B/inner/CVAR disproved"]);
    assert_eq!(check(&edited(&anticipated, "variant n", "")).failures(), ["B/inner/CNV disproved"]);
}

#[test]
fn without_initialisation_every_state_must_start_an_iteration() {
    let model = "machine A variables b invariants @t b ∈ BOOL claims @c cycle on → off
        events event on where @g b = FALSE then @a b ≔ TRUE end event off where @g b = TRUE then @a b ≔ FALSE end end";
    assert_eq!(check(model).failures(), ["A/INITIALISATION/c/CYC1 disproved"]);
}

#[test]
fn an_event_cannot_merge_two_groups() {
    let model = "
    machine A variables pc invariants @t pc ∈ 0‥2 claims @c cycle start → work → finish
    events
      event INITIALISATION then @a pc ≔ 0 end
      event start where @g pc = 0 then @a pc ≔ pc + 1 end
      event work where @g pc = 1 then @a pc ≔ pc + 1 end
      event finish where @g pc = 2 then @a pc ≔ 0 end
    end
    machine B refines A variables pc
    events
      event INITIALISATION extends INITIALISATION end event work extends work end event finish extends finish end
      event both refines start where @g pc = 0 then @a pc ≔ pc + 1 end
    end";
    assert_eq!(check(model).failures(), [""; 0]);
    assert_eq!(
        check(&edited(model, "refines start", "refines start work")).failures(),
        ["B/both/c/both/CYC6 disproved"]
    );
}
