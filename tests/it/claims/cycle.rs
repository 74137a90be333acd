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
