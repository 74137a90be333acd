//! Each REQ holds of a correct model, and fails of one that differs in one place.

use crate::support::{assert_breaks, check};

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
