//! Liveness claims. A run is judged by the states that it visits for ever, so the oracle tries every set of those.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Event, States, among, any, batches, closure, is_loop, members, table};
use crate::support::check_only;

const FORMS: [&str; 4] = ["eventually", "always eventually", "eventually always", "from"];

#[derive(Clone)]
struct Fairness {
    is_strong: bool,
    events: Vec<usize>,
    is_for_each: bool,
}

struct Claim {
    form: &'static str,
    /// For each member, where the wait starts, and the target.
    cases: Vec<[States; 2]>,
    fairness: Vec<Fairness>,
    argument: String,
}

struct Machine {
    states: usize,
    starts: States,
    events: Vec<Event>,
    claims: Vec<Claim>,
}

impl Machine {
    /// With a variant, most steps suit it.
    fn random(rng: &mut Rng, has_variant: bool) -> Machine {
        let states = rng.usize(2..6);
        let ranks = Vec::from_iter((0..states).map(|_| rng.i32(-1..4)));
        let event = |rng: &mut Rng| {
            let kind = if has_variant { rng.u8(..12) } else { 0 };
            Event::random(rng, states, |from, to| {
                kind == 0 || ranks[to] < ranks[from] || kind > 5 && ranks[to] == ranks[from]
            })
        };
        let events = Vec::from_iter((0..rng.usize(1..5)).map(|_| event(rng)));
        let mut machine =
            Machine { states, starts: 1 << rng.usize(..states) | 1 << rng.usize(..states), events, claims: Vec::new() };
        for state in 0..states {
            if machine.next(state) == 0 && rng.u8(..8) > 0 {
                let to = if has_variant { state } else { rng.usize(..states) };
                machine.events[0].0[state][0] = 1 << to;
            }
        }
        for (index, form) in FORMS.into_iter().enumerate() {
            let form = if has_variant { FORMS[rng.usize(..4)] } else { form };
            let low =
                (0..states).filter(|state| has_variant && ranks[*state] < 1).fold(0, |set, state| set | 1 << state);
            let case = |rng: &mut Rng| {
                [
                    rng.u32(..1 << states),
                    low | rng.u32(..1 << states) & (rng.u32(..1 << states) | rng.u32(..1 << states)),
                ]
            };
            let cases = Vec::from_iter((0..rng.usize(1..3)).map(|_| case(rng)));
            let mut fairness = Vec::from_iter((0..rng.usize(..4)).map(|_| machine.fairness(rng)));
            if rng.u8(..3) == 0 {
                let (is_strong, is_for_each) = (rng.bool(), rng.bool());
                fairness.extend((0..machine.events.len()).map(|event| Fairness {
                    is_strong,
                    events: vec![event],
                    is_for_each,
                }));
            }
            let mut argument = String::new();
            if has_variant {
                let usable = |other: &Claim| {
                    other.form != FORMS[0] && (other.form != FORMS[2] || other.cases.len() <= cases.len())
                };
                if let Some(used) = rng.choice(0..index).filter(|used| usable(&machine.claims[*used]) && rng.bool()) {
                    fairness.extend(machine.claims[used].fairness.iter().cloned());
                    argument += &format!(" using c{used}");
                }
                if form != FORMS[2] && rng.bool() {
                    argument += &format!(
                        " meanwhile {}",
                        among("s", rng.u32(..1 << states) | rng.u32(..1 << states) | cases[0][0])
                    );
                }
                let other = table((0..states).map(|_| rng.i32(0..3)));
                argument += &match rng.u8(..6) {
                    0 => format!(" decreasing {}, {other}", table(&ranks)),
                    1 => format!(" decreasing 1‥{}", table(&ranks)),
                    2 => " decreasing 0".into(),
                    _ => format!(" decreasing {}", table(&ranks)),
                };
            }
            machine.claims.push(Claim { form, cases, fairness, argument });
        }
        machine
    }

    fn fairness(&self, rng: &mut Rng) -> Fairness {
        let mut events = Vec::from_iter((0..1 + usize::from(rng.u8(..5) == 0)).map(|_| rng.usize(..self.events.len())));
        events.dedup();
        Fairness { is_strong: rng.u8(..3) == 0, events, is_for_each: rng.u8(..3) == 0 }
    }

    fn next(&self, state: usize) -> States {
        self.events.iter().fold(0, |set, event| set | event.0[state][0] | event.0[state][1])
    }

    /// A run that takes every step among some states is as fair as any that stays among them.
    fn is_fair(&self, set: States, Fairness { is_strong, events, is_for_each }: &Fairness) -> bool {
        let duties: &[&[usize]] = if *is_for_each { &[&[0], &[1]] } else { &[&[0, 1]] };
        duties.iter().all(|values| {
            let next = |state: usize| {
                events
                    .iter()
                    .flat_map(|event| values.iter().map(|k| self.events[*event].0[state][*k]))
                    .fold(0, |a, b| a | b)
            };
            let mut enabled = members(set).map(|state| next(state) != 0);
            let is_due = if *is_strong { enabled.any(|own| own) } else { enabled.all(|own| own) };
            !is_due || members(set).any(|state| next(state) & set != 0)
        })
    }

    fn holds(&self, claim: &Claim) -> bool {
        let next = |state: usize| self.next(state);
        let is_dead = |set: States| set.is_power_of_two() && members(set).all(|state| next(state) == 0);
        let is_fair = |set: States| is_loop(set, next) && claim.fairness.iter().all(|own| self.is_fair(set, own));
        let reached = closure(self.starts, !0, next);
        let mut ends = (1..1 << self.states).filter(|set| set & reached != 0 && (is_dead(*set) || is_fair(*set)));
        ends.all(|end| {
            claim.cases.iter().all(|[trigger, target]| match claim.form {
                "always eventually" => end & target != 0,
                "eventually always" => end & !target == 0,
                "eventually" => end & !closure(self.starts, !target, next) != 0,
                _ => end & !closure(reached & trigger, !target, next) != 0,
            })
        })
    }

    fn text(&self, name: &str) -> String {
        let claim = |(index, claim): (usize, &Claim)| {
            let predicate = |side: usize| match &claim.cases[..] {
                [only] => among("s", only[side]),
                cases => any(cases.iter().enumerate().map(|(m, case)| format!("m = {m} ∧ {}", among("s", case[side])))),
            };
            let fair = |Fairness { is_strong, events, is_for_each }: &Fairness| {
                let events = Vec::from_iter(events.iter().map(|event| format!("e{event}"))).join(", ");
                format!(
                    " {}fair {{{events}}}{}",
                    if *is_strong { "strongly " } else { "" },
                    if *is_for_each { " for each k" } else { "" }
                )
            };
            let each = if claim.cases.len() > 1 { "for each m ∈ 0‥1 " } else { "" };
            let form =
                if claim.form == "from" { format!("from {} eventually", predicate(0)) } else { claim.form.into() };
            let fairness = String::from_iter(claim.fairness.iter().map(fair));
            format!("  @c{index} {each}{form} {}{fairness}{}\n", predicate(1), claim.argument)
        };
        let event = |(index, event): (usize, &Event)| {
            format!("  event e{index} {} then @a {} end\n", event.guard(), event.choice())
        };
        format!(
            "machine {name} variables s invariants @s s ∈ 0‥{} claims\n{}events\n  event INITIALISATION then @a s :∣ {} end\n{}end\n",
            self.states - 1,
            String::from_iter(self.claims.iter().enumerate().map(claim)),
            among("s'", self.starts),
            String::from_iter(self.events.iter().enumerate().map(event))
        )
    }
}

/// How many claims of each kind got each verdict.
fn verdicts(batches: impl IntoIterator<Item = Vec<u64>>, has_variant: bool) -> BTreeMap<String, usize> {
    let mut tally = BTreeMap::new();
    for batch in batches {
        let machines =
            Vec::from_iter(batch.iter().map(|seed| Machine::random(&mut Rng::with_seed(*seed), has_variant)));
        let texts =
            Vec::from_iter(batch.iter().zip(&machines).map(|(seed, machine)| machine.text(&format!("M{seed}"))));
        let report = check_only(&texts.concat(), "*/LIVE", &[]);
        for ((seed, machine), text) in batch.iter().zip(&machines).zip(&texts) {
            for (index, claim) in machine.claims.iter().enumerate() {
                let verdict = report.verdict(&format!("M{seed}/c{index}/LIVE"));
                let allowed: &[&str] = match (machine.holds(claim), has_variant) {
                    (true, true) => &["proved", "unknown"],
                    (true, false) => &["proved"],
                    (false, _) => &["disproved"],
                };
                assert!(allowed.contains(&verdict), "c{index} is {verdict}, and not {allowed:?}:\n{text}");
                *tally.entry(verdict.to_owned()).or_default() += 1;
                let without =
                    Claim { fairness: Vec::new(), argument: String::new(), cases: claim.cases.clone(), ..*claim };
                if verdict == "proved" && !machine.holds(&without) {
                    *tally.entry(format!("proved by fairness: {}", claim.form)).or_default() += 1;
                }
            }
        }
    }
    println!("{tally:?}");
    tally
}

#[test]
fn on_the_states_each_claim_gets_the_verdict_of_its_runs() {
    let tally = verdicts(batches(100), false);
    assert!(tally["proved"] > 30 && tally["disproved"] > 30 && tally.len() > 3, "{tally:?}");
}

#[test]
fn no_variant_proves_a_false_claim() {
    let tally = verdicts(batches(15), true);
    assert!(tally["proved"] > 5 && tally["disproved"] > 5, "{tally:?}");
}

/// Two premises of its claims have one name and one goal, and differ only in their hypotheses.
#[test]
fn namesakes_among_the_premises_are_told_apart() {
    assert!(verdicts([vec![3262]], true)["disproved"] > 0);
}
