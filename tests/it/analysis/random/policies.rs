//! Small decision processes, and their measures by trying every policy.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{ratio, tiny};

/// The state that is not operational, and the state to reach.
pub const FAILED: usize = 0;
pub const TARGET: usize = 1;

/// The machine that lets an event take no time, by not refining `tick`.
pub const TOP: &str = "machine Top variables s invariants @s s ∈ ℕ operational @up s > 0
    events event INITIALISATION then @a s :∈ ℕ end event tick then @a s :∈ ℕ end end\n";

pub type Outcomes<W = BigRational> = Vec<(usize, W)>;

#[derive(Clone)]
pub struct Event<W = BigRational> {
    pub from: usize,
    pub ticks: bool,
    pub outcomes: Outcomes<W>,
}

pub struct Process<W = BigRational> {
    pub states: usize,
    /// The demon picks one.
    pub starts: Vec<usize>,
    pub events: Vec<Event<W>>,
}

impl<W> Process<W> {
    /// `outcomes` gives those of an event from a state, and whether it ticks.
    pub fn random(
        rng: &mut Rng,
        mut outcomes: impl FnMut(&mut Rng, usize, usize) -> (bool, Outcomes<W>),
    ) -> Process<W> {
        let states = rng.usize(4..=6);
        let mut sources: Vec<usize> = (2..states).filter(|state| *state == 2 || rng.u8(..10) > 0).collect();
        sources.extend((0..rng.usize(1..=4)).map(|_| rng.usize(1..states)));
        let event = |from: usize| {
            let (ticks, outcomes) = outcomes(rng, from, states);
            Event { from, ticks, outcomes }
        };
        let events = sources.into_iter().map(event).collect();
        Process { states, starts: if rng.u8(..5) == 0 { vec![2, 3] } else { vec![2] }, events }
    }

    pub fn machine(&self, name: &str, sees: &str, claims: &str, weight: impl Fn(&W) -> String) -> String {
        let event = |(index, event): (usize, &Event<W>)| {
            let outcomes: Vec<String> =
                event.outcomes.iter().map(|(to, share)| format!("{to} @ {}", weight(share))).collect();
            let refines = if event.ticks { "refines tick" } else { "" };
            format!("  event e{index} {refines} where @g s = {} then @a s ⊕| {} end\n", event.from, outcomes.join("; "))
        };
        let events: String = self.events.iter().enumerate().map(event).collect();
        let starts: Vec<String> = self.starts.iter().map(usize::to_string).collect();
        format!(
            "machine {name} refines Top {sees} variables s {claims}\nevents\n  \
             event INITIALISATION then @a s :∈ {{{}}} end\n  event tick refines tick where @g ⊥ end\n{events}end\n",
            starts.join(", ")
        )
    }
}

/// The outcomes of an event that moves for certain, tosses a coin, or only very rarely does anything but move.
pub fn numeric(rng: &mut Rng, from: usize, states: usize) -> (bool, Outcomes) {
    let (inner, anywhere) = (rng.usize(2..states), [(); 2].map(|()| rng.usize(..states)));
    let shares = match rng.u8(..8) {
        0 | 1 => [ratio(0, 1), ratio(0, 1)],
        2..=4 => [rng.i64(0..=3), rng.i64(1..=4)].map(|share| ratio(share, 7)),
        _ => {
            let scale = tiny([9, 27, 30, 45][rng.usize(..4)]);
            [rng.i64(0..=3), rng.i64(1..=3)].map(|share| &scale * ratio(share, 1))
        }
    };
    let rest = BigRational::one() - &shares[0] - &shares[1];
    let outcomes: Outcomes = [(inner, rest)].into_iter().chain(anywhere.into_iter().zip(shares)).collect();
    // An event without time must be able to climb or fail, so that time cannot stand still.
    let may_end = outcomes.iter().any(|(to, weight)| (*to > from || *to == FAILED) && !weight.is_zero());
    (!may_end || rng.u8(..3) > 0, outcomes)
}

/// One equation of a chain: a state's value is its gain, and the weighted values of other states.
type Equation = (BigRational, Outcomes);

/// The least solution, which must be finite.
fn solve(equations: &[Equation]) -> Vec<BigRational> {
    let size = equations.len();
    let mut gains: Vec<bool> = equations.iter().map(|equation| !equation.0.is_zero()).collect();
    for state in (0..size * size).map(|round| round % size) {
        gains[state] |= equations[state].1.iter().any(|(to, weight)| gains[*to] && !weight.is_zero());
    }
    let mut rows = vec![vec![BigRational::zero(); size + 1]; size];
    for (state, (gain, outcomes)) in equations.iter().enumerate() {
        rows[state][state] = BigRational::one();
        rows[state][size] = gain.clone();
        outcomes
            .iter()
            .filter(|(to, _)| gains[state] && gains[*to])
            .for_each(|(to, weight)| rows[state][*to] -= weight);
    }
    for column in 0..size {
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, row)| *index != column && !row[column].is_zero()) {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).filter(|(_, own)| !own.is_zero()).for_each(|(cell, own)| *cell -= &factor * own);
        }
    }
    rows.iter().enumerate().map(|(state, row)| &row[size] / &row[state]).collect()
}

/// An event for each state, with its index. A deadlock is an event that ticks and changes nothing.
type Policy = Vec<Chosen>;
type Chosen = (Option<usize>, Event);

/// What is counted by some time.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Reaching(usize),
    /// How often the first event happens.
    Count,
}

impl Process {
    fn policies(&self) -> Vec<Policy> {
        (0..self.states).fold(vec![Vec::new()], |policies, from| {
            let own = self.events.iter().enumerate().filter(|(_, event)| event.from == from);
            let mut choices: Policy = own.map(|(index, event)| (Some(index), event.clone())).collect();
            if choices.is_empty() {
                choices.push((None, Event { from, ticks: true, outcomes: vec![(from, BigRational::one())] }));
            }
            let longer = |policy: &Policy| {
                Vec::from_iter(choices.iter().map(|choice| [&policy[..], std::slice::from_ref(choice)].concat()))
            };
            policies.iter().flat_map(longer).collect()
        })
    }

    fn reaching(policy: &Policy, goal: usize) -> Vec<BigRational> {
        let equation = |(_, event): &(_, Event)| match event.from == goal {
            true => (BigRational::one(), Vec::new()),
            false => (BigRational::zero(), event.outcomes.clone()),
        };
        solve(&Vec::from_iter(policy.iter().map(equation)))
    }

    /// The least and the greatest probability of ever being in a state.
    pub fn ever(&self, goal: usize) -> [BigRational; 2] {
        let chains = self.policies().into_iter().map(|policy| Process::reaching(&policy, goal));
        let all: Vec<BigRational> =
            chains.flat_map(|values| self.starts.iter().map(move |start| values[*start].clone())).collect();
        [all.iter().min(), all.iter().max()].map(|value| value.unwrap().clone())
    }

    /// The least expected number of ticks until one ends in the failed state.
    pub fn lifetime(&self) -> Option<BigRational> {
        let mut finite = Vec::new();
        for policy in self.policies() {
            let fails = Process::reaching(&policy, FAILED);
            let equation = |(_, event): &(_, Event)| match (fails[event.from].is_one(), event.ticks) {
                (false, _) => (BigRational::zero(), Vec::new()),
                (true, false) => (BigRational::zero(), event.outcomes.clone()),
                (true, true) => {
                    (BigRational::one(), event.outcomes.iter().filter(|next| next.0 != FAILED).cloned().collect())
                }
            };
            let times = solve(&Vec::from_iter(policy.iter().map(equation)));
            finite
                .extend(self.starts.iter().filter(|start| fails[**start].is_one()).map(|start| times[*start].clone()));
        }
        finite.into_iter().min()
    }

    /// The least and the greatest of a value over all policies and starts. `None` is infinity.
    fn extremes(&self, values: impl Fn(&Policy) -> Vec<Option<BigRational>>) -> [Option<BigRational>; 2] {
        let each = Vec::from_iter(self.policies().iter().map(values));
        let all = Vec::from_iter(each.iter().flat_map(|values| self.starts.iter().map(|start| values[*start].clone())));
        [
            all.iter().flatten().min().cloned(),
            all.into_iter().collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max()),
        ]
    }

    /// The expected number of the tick in which a state is first passed through.
    pub fn time_until(&self, goal: usize) -> [Option<BigRational>; 2] {
        self.extremes(|policy| {
            let chances = Process::reaching(policy, goal);
            let equation = |(_, event): &(_, Event)| {
                let onward = event.outcomes.iter().filter(|next| next.0 != goal && chances[event.from].is_one());
                let onward: Outcomes = onward.filter(|_| event.from != goal).cloned().collect();
                (onward.iter().filter(|_| event.ticks).map(|next| &next.1).sum(), onward)
            };
            let earlier = solve(&Vec::from_iter(policy.iter().map(equation)));
            let time = |state: usize| &earlier[state] + ratio((state != goal).into(), 1);
            (0..self.states).map(|state| chances[state].is_one().then(|| time(state))).collect()
        })
    }

    /// What is counted for each tick in the long run: the ticks that end in a state, or the first event.
    pub fn steady(&self, measure: Measure) -> [BigRational; 2] {
        let values = |policy: &Policy| {
            let reaches = Vec::from_iter((0..self.states).map(|goal| Process::reaching(policy, goal)));
            let recurs = |state: usize| {
                (0..self.states).all(|other| reaches[other][state].is_zero() || !reaches[state][other].is_zero())
            };
            let earns = |(index, event): &(Option<usize>, Event)| match measure {
                Measure::Reaching(goal) => {
                    event.outcomes.iter().filter(|next| event.ticks && next.0 == goal).map(|next| &next.1).sum()
                }
                Measure::Count => ratio((*index == Some(0)).into(), 1),
            };
            let until_back = |home: usize, gain: &dyn Fn(&Chosen) -> BigRational| {
                let equation = |step: &(_, Event)| match reaches[step.1.from][home].is_zero() {
                    true => (BigRational::zero(), Vec::new()),
                    false => (gain(step), step.1.outcomes.iter().filter(|next| next.0 != home).cloned().collect()),
                };
                solve(&Vec::from_iter(policy.iter().map(equation))).swap_remove(home)
            };
            let equation = |(_, event): &(_, Event)| match recurs(event.from) {
                true => (
                    until_back(event.from, &earns) / until_back(event.from, &|step| ratio(step.1.ticks.into(), 1)),
                    Vec::new(),
                ),
                false => (BigRational::zero(), event.outcomes.clone()),
            };
            solve(&Vec::from_iter(policy.iter().map(equation))).into_iter().map(Some).collect()
        };
        self.extremes(values).map(Option::unwrap)
    }

    /// The least and the greatest value by some tick. The demon has a policy for each tick.
    pub fn within(&self, measure: Measure, ticks: usize) -> [BigRational; 2] {
        let policies = self.policies();
        let is_goal = |state: usize| measure == Measure::Reaching(state);
        [Ord::min, Ord::max].map(|pick: fn(BigRational, BigRational) -> BigRational| {
            let mut later: Vec<BigRational> = (0..self.states).map(|state| ratio(is_goal(state).into(), 1)).collect();
            for _ in 0..ticks {
                let equation = |(index, event): &(Option<usize>, Event)| {
                    let gain = ratio((measure == Measure::Count && *index == Some(0)).into(), 1);
                    match (is_goal(event.from), event.ticks) {
                        (true, _) => (BigRational::one(), Vec::new()),
                        (false, false) => (gain, event.outcomes.clone()),
                        (false, true) => (
                            event.outcomes.iter().fold(gain, |sum, (to, weight)| sum + weight * &later[*to]),
                            Vec::new(),
                        ),
                    }
                };
                let all = policies.iter().map(|policy| solve(&Vec::from_iter(policy.iter().map(equation))));
                later = all.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| pick(a, b)).collect()).unwrap();
            }
            self.starts.iter().map(|start| later[*start].clone()).reduce(pick).unwrap()
        })
    }
}
