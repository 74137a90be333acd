//! Random machines, against the definitions worked out directly and exactly.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::{analyze, check_only, results};
use crate::support::seeds;

const STATES: usize = 5;
const TICKS: usize = 40;
const PAIRS: u64 = 60;

/// An event from one state, with eighths of probability for its targets. State 0 is the failure.
#[derive(Clone)]
struct Event {
    from: usize,
    ticks: bool,
    targets: Vec<(usize, u32)>,
}

fn event(rng: &mut Rng, from: usize) -> Event {
    // An event without time only climbs or fails, so that time cannot stand still.
    let ticks = from + 1 == STATES || rng.u8(..4) > 0;
    let (first, second) = (rng.u32(1..7), rng.u32(..2));
    let mut target = || if ticks { rng.usize(1..STATES) } else { rng.usize(from + 1..STATES) };
    let targets = [(target(), first), (target(), 8 - first - second), (0, second)];
    Event { from, ticks, targets: targets.into_iter().filter(|target| target.1 > 0).collect() }
}

/// An abstraction, and a refinement that differs in a few events, so that many claims are close.
fn pair(seed: u64) -> [Vec<Event>; 2] {
    let rng = &mut Rng::with_seed(seed);
    let sources: Vec<usize> = (1..STATES).chain((0..seed % 3).map(|_| rng.usize(1..STATES))).collect();
    let above: Vec<Event> = sources.into_iter().map(|from| event(rng, from)).collect();
    let below = above.iter().map(|old| if rng.u8(..3) == 0 { event(rng, old.from) } else { old.clone() }).collect();
    [above, below]
}

/// The chance of being operational at each tick, at its least or its greatest.
fn survival(events: &[Event], is_least: bool) -> Vec<BigRational> {
    let mut values: Vec<BigRational> =
        (0..STATES).map(|state| BigRational::from_integer(u8::from(state > 0).into())).collect();
    let mut found = vec![BigRational::one()];
    for _ in 0..TICKS {
        let mut next = vec![BigRational::zero(); STATES];
        for state in (1..STATES).rev() {
            let sums = events.iter().filter(|event| event.from == state).map(|event| {
                let after = if event.ticks { &values } else { &next };
                event
                    .targets
                    .iter()
                    .map(|(to, eighths)| &after[*to] * BigRational::new((*eighths).into(), 8.into()))
                    .sum()
            });
            next[state] = if is_least { sums.min() } else { sums.max() }.unwrap();
        }
        found.push(next[1].clone());
        values = next;
    }
    found
}

fn machine(name: &str, above: &str, claims: &str, events: &[Event]) -> String {
    let event = |(index, event): (usize, &Event)| {
        let outcomes: Vec<String> = event.targets.iter().map(|(to, eighths)| format!("{to} @ {eighths} ÷ 8")).collect();
        let refines = if event.ticks { "refines tick" } else { "" };
        format!("event e{index} {refines} where @g s = {} then @a s ⊕| {} end\n", event.from, outcomes.join("; "))
    };
    let events: String = events.iter().enumerate().map(event).collect();
    format!(
        "machine {name} refines {above} variables s {claims}
         events event INITIALISATION extends INITIALISATION end event tick refines tick where @g ⊥ end\n{events}end\n"
    )
}

#[test]
fn values_and_verdicts_agree_with_the_definitions() {
    let mut model = "machine Top variables s invariants @s s ∈ ℕ operational @up s > 0
        events event INITIALISATION then @a s ≔ 1 end event tick end end\n"
        .to_owned();
    for seed in seeds(PAIRS) {
        let ([above, below], name) = (pair(seed), format!("A{seed}"));
        model += &machine(&name, "Top", "", &above);
        model += &machine(
            &format!("B{seed}"),
            &name,
            "claims @true improves reliability @false improves responsiveness",
            &below,
        );
    }
    let (verdicts, measured) = (check_only(&model, "*QREF", &[]), analyze(&model, &["--at", &TICKS.to_string()]));
    let mut counts = [0; 3];
    for (seed, is_least) in seeds(PAIRS).flat_map(|seed| [(seed, true), (seed, false)]) {
        let [above, below] = pair(seed).map(|events| survival(&events, is_least));
        if is_least {
            let (value, exact) = (
                results(&measured)[2 * (seed - seeds(PAIRS).start) as usize]["value"].as_f64().unwrap(),
                above[TICKS].to_f64().unwrap(),
            );
            assert!((value - exact).abs() <= exact * 1e-14, "A{seed}: {value} ≠ {exact}");
        }
        let first =
            (1..=TICKS).find(|time| if is_least { below[*time] < above[*time] } else { below[*time] > above[*time] });
        let found = verdicts.obligation(&format!("B{seed}/{is_least}/QREF"));
        let time = found["counterexample"]["values"]["t"].as_str().map(|time| time.parse::<usize>().unwrap());
        assert_eq!(time.filter(|time| *time <= TICKS), first, "{found:#}");
        counts[["proved", "disproved", "unknown"].iter().position(|verdict| found["verdict"] == *verdict).unwrap()] +=
            1;
    }
    assert!(counts[0] > 30 && counts[1] > 30 && counts[2] <= 3, "{counts:?}");
}
