//! Each REQ holds of a correct model, and fails of one that differs in one place.

use crate::support::{assert_breaks, check, edited, report, snapshot};

const SERVICE: &str = "
machine S variables at a b c
invariants @t at ∈ 0‥4 ∧ a ∈ 0‥1 ∧ b ∈ 0‥1 ∧ c ∈ 0‥1 @fresh at < 3 ⇒ c = 0
claims @s service in → {one, two} → three → out directed by {open, next, last}
events
  event INITIALISATION then @a at, a, b, c ≔ 0, 0, 0, 0 end
  event in where @in at = 0 then @in1 at ≔ 1 end
  event open where @g at = 1 then @a at ≔ 2 end
  event one where @one at = 2 ∧ a = 0 then @one1 a :∈ {0, 1} end
  event two any k where @two at = 2 ∧ b = 0 ∧ k = 1 then @two1 b ≔ k end
  event next where @next at = 2 ∧ a = 1 then @next1 at ≔ 3 end
  event three where @three at = 3 ∧ c = 0 then @a c ≔ 1 end
  event last where @last at = 3 ∧ c = 1 then @a at ≔ 4 end
  event out where @out at = 4 then @out1 at, a, b, c ≔ 0, 0, 0, 0 end
end";

#[test]
fn each_requirement_of_a_service_can_fail() {
    assert_eq!(check(SERVICE).failures(), [""; 0]);
    assert_breaks(SERVICE, "@in1 at ≔ 1", "@in1 at ≔ 2", "S/in/s/REQ1");
    assert_breaks(SERVICE, "@out1 at, a, b, c ≔ 0,", "@out1 at, a, b, c ≔ 1,", "S/out/s/REQ2");
    assert_breaks(SERVICE, "@out at = 4", "@out at ≥ 3", "S/out/s/last/REQ3");
    assert_breaks(SERVICE, "@out at = 4", "@out at ≥ 3", "S/out/s/three/REQ3");
    assert_breaks(SERVICE, "@three at = 3", "@three at ∈ 2‥3", "S/one/s/three/REQ4");
    assert_breaks(SERVICE, "@last at = 3 ∧ c = 1", "@last at = 3 ∧ c = 1 ∧ b = 1", "S/three/s/REQ5");
    assert_breaks(SERVICE, "@next1 at ≔ 3", "@next1 at ≔ 0", "S/one/s/next/REQ6");
    assert_breaks(SERVICE, "@next at = 2 ∧ a = 1", "@next at = 2 ∧ b = 0", "S/two/s/REQ7");
    assert_breaks(SERVICE, "@two1 b ≔ k", "@two1 b ≔ a", "S/one/s/two/REQ8");
    assert_breaks(SERVICE, "@two1 b ≔ k", "@two1 b, a ≔ k, 1", "S/two/s/one/REQ9");
}

/// Three stages, with one event of the director for every call.
const STAGED: &str = "
machine S variables pc t invariants @t pc ∈ 0‥9 ∧ t ∈ ℕ
claims @s service req → auth → pay → ship → resp directed by {call, abort}
events
  event INITIALISATION then @a pc, t ≔ 0, 0 end
  event req where @g pc = 0 then @a pc ≔ 1 end
  event call where @g pc ∈ {1, 3, 5, 7} then @a pc ≔ pc + 1 end
  event abort where @g pc = 1 then @a pc ≔ 8 end
  event auth where @g pc = 2 then @a pc ≔ 3 end
  event pay where @g pc = 4 then @a pc ≔ 5 end
  event ship where @g pc = 6 then @a pc ≔ 7 end
  event resp where @g pc = 8 then @a pc ≔ 0 end
end";

fn failures(old: &str, new: &str) -> Vec<String> {
    check(&edited(STAGED, old, new)).failures()
}

#[test]
fn stages_come_in_order() {
    assert_eq!(check(STAGED).failures(), [""; 0]);
    assert_eq!(failures("@a pc ≔ 8", "@a pc ≔ 3"), ["S/req/s/REQ13 disproved"]);
    assert_breaks(STAGED, "pc = 4 then @a pc ≔ 5", "pc = 4 then @a pc ≔ 1", "S/pay/s/REQ13");
    assert_breaks(STAGED, "pc = 2 then @a pc ≔ 3", "pc = 2 then @a pc ≔ 5", "S/auth/s/REQ13");
}

#[test]
fn a_wrong_stage_is_not_missed_beyond_the_steps_that_are_followed() {
    let places: Vec<String> = (10..30).map(|place| place.to_string()).collect();
    let model =
        edited(&edited(STAGED, "0‥9", "0‥30"), "{1, 3, 5, 7}", &format!("{{1, 3, 5, 7, {}}}", places.join(", ")));
    let model = edited(&model, "pc = 1 then @a pc ≔ 8", "pc = 30 then @a pc ≔ 4");
    assert_eq!(check(&edited(&model, "@a pc ≔ 1 ", "@a pc ≔ 10 ")).failures(), ["S/req/s/REQ14 disproved"]);
}

#[test]
fn a_service_does_not_deadlock_before_it_responds() {
    snapshot("service_deadlocks", &report(&edited(STAGED, "@a pc ≔ 8", "@a pc ≔ 9")));
    let second_step = edited(STAGED, "pc = 1 then @a pc ≔ 8", "pc = 9 then @a pc ≔ 0");
    let second_step = edited(
        &second_step,
        "{1, 3, 5, 7} then @a pc ≔ pc + 1",
        "{1, 3, 5, 7} then @a pc :∈ {pc + 1} ∪ {p ∣ p = 9 ∧ pc = 1}",
    );
    assert_eq!(check(&second_step).failures(), ["S/call/s/abort/REQ12 disproved"]);
}

#[test]
fn a_service_starts_only_on_request() {
    assert_eq!(failures("pc, t ≔ 0, 0", "pc, t ≔ 9, 0"), [""; 0]);
    assert_eq!(failures("pc, t ≔ 0, 0", "pc, t ≔ 4, 0"), ["S/INITIALISATION/s/REQ10 disproved"]);
}

#[test]
fn no_other_event_takes_control() {
    let with = |event: &str| failures("  event resp", &format!("event other {event} end event resp"));
    assert_eq!(with("where @g pc = 9 then @a pc ≔ 0"), [""; 0]);
    assert_eq!(with("where @g pc = 0 then @a pc ≔ 4"), ["S/other/s/REQ10 disproved"]);
    assert_eq!(with("where @g pc = 2 then @a pc ≔ 0"), ["S/other/s/auth/REQ11 disproved"]);
    assert_eq!(with("then @a t ≔ t + 1"), [""; 0]);
    assert!(with("where @g pc = 2 then @a t ≔ t + 1").contains(&"S/other/s/auth/REQ11 disproved".into()));
}

#[test]
fn what_an_outside_event_leaves_behind_counts() {
    let model = edited(STAGED, "pc = 1 then @a pc ≔ 8", "pc = 1 ∧ t > 0 then @a pc ≔ 4");
    let model = edited(&model, "pc = 8 then @a pc ≔ 0", "pc = 8 then @a pc, t ≔ 0, 0");
    assert_eq!(check(&model).failures(), [""; 0]);
    let cheat = "event cheat where @g pc = 0 then @a t ≔ 1 end event resp";
    assert_eq!(check(&edited(&model, "event resp", cheat)).failures(), ["S/req/s/REQ13 disproved"]);
}
