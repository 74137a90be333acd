//! No relation proves an `improves` that is false.

use fastrand::Rng;

use super::{Tally, batches};
use crate::analysis::check_only;

/// With sixteenths, so many ticks are exact in doubles.
const HORIZON: usize = 8;

/// The sixteenths of a probability: a number, and what is added if the state is 1, and if the demon's choice is.
type Odds = [i32; 3];

/// Those of a failure, and of the next state being 1.
struct Design([Odds; 2]);

impl Design {
    fn text(&self, state: &str, fails: &str) -> String {
        let [failure, next] = self.0.map(|[a, b, c]| format!("({a} + ({b})∗{state} + ({c})∗k) ÷ 16").replace('-', "−"));
        format!(
            "@f {fails}, {state} ⊕| (TRUE, 0) @ {failure}; (FALSE, 1) @ {next}; (FALSE, 0) @ 1 − {failure} − {next}"
        )
    }

    /// The chance of lasting each number of ticks, from the state 0, when the demon picks with `worse`.
    fn survival(&self, worse: fn(f64, f64) -> f64) -> Vec<f64> {
        let step = |later: &[f64; 2]| {
            let value = |state: i32, k: i32| {
                let [failure, next] = self.0.map(|[a, b, c]| f64::from(a + b * state + c * k) / 16.0);
                next * later[1] + (1.0 - failure - next) * later[0]
            };
            Some([0, 1].map(|state| worse(value(state, 0), value(state, 1))))
        };
        std::iter::successors(Some([1.0; 2]), step).take(HORIZON + 1).map(|values| values[0]).collect()
    }
}

/// The machines, and whether the claim is false.
fn sample(seed: u64) -> (String, bool) {
    let rng = &mut Rng::with_seed(seed);
    let old = Design([(); 2].map(|()| [4, rng.i32(-1..=1), rng.i32(-1..=1)]));
    let mut new = Design(old.0);
    for _ in 0..rng.u8(..3) {
        let odds = &mut new.0[rng.usize(..2)];
        match rng.usize(..3) {
            0 => odds[0] = rng.i32(3..=5),
            place => odds[place] = rng.i32(-1..=1),
        }
    }
    let (is_reliability, is_early) = (rng.bool(), rng.bool());
    let order = ["⊤", "u ≤ old_s", "u ≥ old_s", "u = old_s"][rng.usize(..4)];
    let going = if is_reliability == (rng.u8(..8) > 0) { "failed = FALSE" } else { "old_failed = FALSE" };
    let tossed = if is_reliability == (rng.u8(..4) > 0) {
        "bad = TRUE ⇒ old_failed = TRUE"
    } else {
        "old_failed = TRUE ⇒ bad = TRUE"
    };
    let choice = "any k where @k k ∈ 0‥1";
    let (relation, events) = match is_early {
        false => (
            format!("{going} ∧ {order}"),
            format!("event step refines step {choice} with @s' s' = 0 then {} end", new.text("u", "failed")),
        ),
        true => (
            format!(
                "{order} ∧ ((old_ahead = 0 ∧ due = 1 ∧ {going}) ∨ (old_ahead = 1 ∧ due = 0 ∧ failed = FALSE ∧ ({tossed})))"
            ),
            format!(
                "convergent event toss {choice} ∧ due = 1 then {} @d due ≔ 0 end
                 event step refines step where @d due = 0 with @k k = 0 @s' s' = 0 then @f failed, due ≔ bad, 1 end",
                new.text("u", "bad")
            ),
        ),
    };
    let text = format!(
        "machine A{seed} variables failed s invariants @s s ∈ 0‥1 ∧ failed ∈ BOOL operational @up failed = FALSE events
           event INITIALISATION then @a failed, s ≔ FALSE, 0 end
           event step {choice} then {} end
         end
         machine M{seed} refines A{seed} variables failed u bad due invariants @u u ∈ 0‥1 ∧ bad ∈ BOOL ∧ due ∈ 0‥1 {}
         claims @c improves {} beside old keeping {relation}
         events event INITIALISATION then @a failed, u, bad, due ≔ FALSE, 0, FALSE, 1 end
           {events}
         end\n",
        old.text("s", "failed"),
        if is_early { "variant due" } else { "" },
        if is_reliability { "reliability" } else { "responsiveness" },
    );
    let [old, new] = [old, new].map(|design| design.survival(if is_reliability { f64::min } else { f64::max }));
    (text, old.iter().zip(&new).any(|(old, new)| if is_reliability { new < old } else { new > old }))
}

#[test]
fn no_false_claim_meets_the_conditions() {
    let (batches, mut tally) = (batches(10), Tally::default());
    for batch in &batches {
        let report = check_only(&String::from_iter(batch.iter().map(|seed| sample(*seed).0)), "*CPL*", &[]);
        assert_eq!(report.codes("error"), [""; 0]);
        let failures = report.failures();
        for &seed in batch {
            match (failures.iter().any(|name| name.starts_with(&format!("M{seed}/"))), sample(seed).1) {
                (false, true) => tally.fault("wrong pass", seed, String::new()),
                (false, false) => tally.count("proved"),
                (true, true) => tally.count("false"),
                (true, false) => tally.count("true, but not by this relation"),
            }
        }
    }
    tally.finish("couplings", batches.concat().len(), |seed| sample(seed).0);
    assert!(tally.of("proved") > 0 && tally.of("false") > 0);
}
