//! CPL1 to CPL4: `improves` follows from a relation between the machine and a copy of its abstraction.
//!
//! Every machine of the chain has one clock, which cannot stand still, and fails just where it stops (CPL1). So a run stops
//! only at its start or at a tick, and the claim compares how many ticks the two machines make. Whatever the machine's demon
//! does, we choose for the copy's, and toss the coins of both together so that each keeps its own odds. The relation then
//! holds (CPL2 to CPL4) until the claim is *settled*: the one that is to stop first has, and no later than the other. If it
//! never is, both go on for ever, since neither gets more than a tick ahead.

use super::Kind::{self, Cpl};
use super::flow::{Flow, all, any};
use crate::logic::{Op, Substitution, Term, well_definedness};
use crate::model::{Coupling, Effect, Event, Fact, Machine, Measure, Role, any_enabled};
use crate::obligations::Hypotheses;
use crate::source::Label;

use std::sync::Arc;

pub(super) fn premises(flow: &mut Flow, measure: Measure, coupling: &Coupling) {
    let machine = flow.machine;
    let Some(above) = machine.abstraction.as_deref() else { return };
    let mut taken = Vec::from_iter(machine.lineage().flat_map(Machine::names));
    taken.extend(coupling.copies.iter().map(|copy| copy.1).chain([coupling.lead]));
    let mut copy = Substitution::from_iter(coupling.copies.iter().copied());
    for variable in above.lineage().flat_map(|machine| &machine.variables) {
        copy.entry(variable.term).or_insert_with(|| reserve(variable.term, &mut taken));
    }
    let copied = |fact: &Arc<Fact>| Arc::new(Fact { term: fact.term.substitute(&copy), ..(**fact).clone() });
    let both = flow.assumptions.with(above.assumptions()[above.axiom_count()..].iter().map(copied));
    let pair = Pair { machines: [machine, above], measure, coupling, here: [Substitution::default(), copy], taken };

    let in_step = both.with([flow.stated(pair.is_in_step(0))]);
    let (defined, label) = (well_definedness(coupling.relation.term), flow.claim.label.text);
    if defined.op() != Op::True {
        let failure = format!("the relation of `{label}` may be ill-defined");
        require(flow, (None, Some("keeping"), Kind::Wd), &in_step, defined, failure);
    }
    fail_by_stopping(flow);
    let [own, other] = pair.here.each_ref();
    let open =
        in_step.with([coupling.relation.term, pair.is_settled(own, other, 0).negated()].map(|fact| flow.stated(fact)));
    for event in &machine.events {
        let (step, name) = (pair.step(0, event, &mut pair.taken.clone()), event.name.text);
        let allowed = step.allowed.iter().cloned();
        if event.is_initialisation() {
            let goal = pair.answers(&step, above.initialisation().into_iter(), false);
            let failure = format!("`{}` may have no start that the relation of `{label}` allows", above.name.text);
            require(flow, (Some(event), None, Cpl(2)), &both.first(machine.axiom_count()).with(allowed), goal, failure);
        } else {
            let goal = any([pair.keeps(&step, &pair.rest(1)), pair.answers(&step, above.steps(), true)]);
            let failure =
                format!("`{}` may have no answer to `{name}` that keeps the relation of `{label}`", above.name.text);
            require(flow, (Some(event), None, Cpl(3)), &open.with(allowed), goal, failure);
        }
    }
    let stopped = open.with([flow.stated(machine.running().negated())]);
    let failure = format!("`{}` may stop where `{}` cannot follow", machine.name.text, above.name.text);
    require(flow, (None, None, Cpl(4)), &stopped, pair.answers(&pair.rest(0), above.steps(), false), failure);
}

/// Each machine of the chain stops just where its abstraction does, and not while it is operational.
fn fail_by_stopping(flow: &mut Flow) {
    let axioms = flow.assumptions.first(flow.machine.axiom_count());
    for (height, machine) in flow.machine.lineage().enumerate() {
        let above = machine.abstraction.as_ref().map(|above| above.running()).filter(|own| *own != machine.running());
        let goes_on = (height < 2 && !machine.operational.is_empty())
            .then(|| machine.working().implies(any_enabled(machine.steps())));
        let goal = Term::and(above.map(|above| machine.running().join(Op::Iff, above)).into_iter().chain(goes_on));
        let name = machine.name.text;
        if goal.op() != Op::True {
            let known = axioms.with(machine.assumptions().into_iter().skip(machine.axiom_count()));
            let failure = format!("`{name}` may stop while it is operational, or not just where its abstraction does");
            require(flow, (None, Some(name.as_str()), Cpl(1)), &known, goal, failure);
        }
    }
}

/// Adds `[event/]label/[part/]KIND`.
fn require(
    flow: &mut Flow,
    (event, part, kind): (Option<&Arc<Event>>, Option<&str>, Kind),
    known: &Hypotheses,
    goal: Term,
    failure: String,
) {
    let label = Vec::from_iter([flow.claim.label.text.as_str()].into_iter().chain(part)).join("/");
    flow.out.event = event.cloned();
    let added = flow.out.push(Some(&label), kind, known.clone().entail(goal), flow.claim.span, failure);
    added.claim = Some(flow.claim.clone());
    added.involving(event.map(|event| Label::new(event.name.span, "this event")));
    flow.out.event = None;
}

fn reserve(name: Term, taken: &mut Vec<Term>) -> Term {
    let name = name.fresh_among(taken);
    taken.push(name);
    name
}

/// What one of the two machines does next.
struct Move {
    /// What its demon chooses, and within which limits.
    chosen: Vec<Term>,
    allowed: Vec<Arc<Fact>>,
    /// The factors of each outcome's probability, and the state that it leads to.
    outcomes: Vec<(Vec<Term>, Substitution)>,
    ticks: i32,
}

/// The machine and the copy of its abstraction, in this order.
struct Pair<'a> {
    machines: [&'a Machine; 2],
    measure: Measure,
    coupling: &'a Coupling,
    /// The state of each.
    here: [Substitution; 2],
    /// The names that a new one must avoid.
    taken: Vec<Term>,
}

impl Pair<'_> {
    fn rest(&self, side: usize) -> Move {
        let outcomes = vec![(Vec::new(), self.here[side].clone())];
        Move { chosen: Vec::new(), allowed: Vec::new(), outcomes, ticks: 0 }
    }

    fn step(&self, side: usize, event: &Event, taken: &mut Vec<Term>) -> Move {
        let (machine, mut step, mut names) = (self.machines[side], self.rest(side), self.here[side].clone());
        let is_open = |x: &Term| {
            let setter = event.actions.iter().find(|action| action.targets.contains(x));
            setter
                .map_or(event.is_initialisation(), |own| matches!(own.effect, Effect::Member(_) | Effect::SuchThat(_)))
        };
        let open = Vec::from_iter(machine.variables.iter().map(|variable| variable.term).filter(is_open));
        for name in event.parameter_terms().into_iter().chain(open.iter().map(|x| x.primed())) {
            step.chosen.push(reserve(name, taken));
            names.extend(step.chosen.last().map(|chosen| (name, *chosen)));
        }
        step.outcomes[0].1.extend(open.iter().map(|x| (*x, names[&x.primed()])));
        let renamed = |guard: &Arc<Fact>| Arc::new(Fact { term: guard.term.substitute(&names), ..(**guard).clone() });
        step.allowed.extend(event.conditions().map(renamed));
        for action in &event.actions {
            let ways = match &action.effect {
                Effect::Values(values) => vec![(None, values)],
                Effect::Chance(all) => all.iter().map(|one| (Some(one.weight.term), &one.values)).collect(),
                Effect::Member(_) | Effect::SuchThat(_) => {
                    let allowed = action.before_after().substitute(&names);
                    let fact = Fact::new(action.label, allowed, Role::Action, machine.name.text, action.span);
                    step.allowed.push(Arc::new(fact));
                    continue;
                }
            };
            let earlier = std::mem::take(&mut step.outcomes);
            for ((factors, state), (weight, values)) in
                earlier.iter().flat_map(|so_far| ways.iter().map(move |way| (so_far, way)))
            {
                let (mut factors, mut state) = (factors.clone(), state.clone());
                factors.extend(weight.map(|weight| weight.substitute(&names)));
                state.extend(action.targets.iter().zip(*values).map(|(x, value)| (*x, value.substitute(&names))));
                step.outcomes.push((factors, state));
            }
        }
        Move { ticks: i32::from(!event.is_initialisation() && machine.ticks(event)), ..step }
    }

    /// That the copy can make a step, with the machine's or else alone, after which the relation holds.
    fn answers<'e>(&self, own: &Move, events: impl Iterator<Item = &'e Arc<Event>>, may_wait: bool) -> Term {
        any(events.map(|event| {
            let other = self.step(1, event, &mut [&self.taken[..], &own.chosen].concat());
            let kept =
                any(may_wait.then(|| self.keeps(&self.rest(0), &other)).into_iter().chain([self.keeps(own, &other)]));
            let goal = all(other.allowed.iter().map(|fact| fact.term).chain([kept]));
            let goal = if goal.op() == Op::False { goal } else { Term::exists(&other.chosen, goal) };
            let start = Substitution::from_iter([(self.coupling.lead, Term::int(0))]);
            if event.is_initialisation() { goal.substitute(&start) } else { goal }
        }))
    }

    /// That the outcomes of two moves can be paired, each with its own probability, so that every pair is good. By the
    /// theorem of Hall and Strassen they can, unless some of the one and some of the other make no good pair, and their
    /// probabilities sum to more than 1.
    fn keeps(&self, own: &Move, other: &Move) -> Term {
        let is_good =
            |i: usize, j: usize| self.is_good(&own.outcomes[i].1, &other.outcomes[j].1, other.ticks - own.ticks);
        let (rows, columns) = (own.outcomes.len(), other.outcomes.len());
        let good = Vec::from_iter((0..rows).map(|i| Vec::from_iter((0..columns).map(|j| is_good(i, j)))));
        if rows == 1 || columns == 1 {
            return all(good.concat());
        }
        let subsets = |count: usize| {
            (1..1_usize << count).map(move |bits| Vec::from_iter((0..count).filter(|at| bits >> at & 1 == 1)))
        };
        let one = Term::int(1).under(Op::ToReal);
        let odds = |step: &Move, at: usize| Term::fold(Op::Mul, step.outcomes[at].0.iter().copied()).unwrap_or(one);
        all(subsets(rows).flat_map(|some| subsets(columns).map(move |others| (some.clone(), others))).map(
            |(some, others)| {
                let weights = some.iter().map(|i| odds(own, *i)).chain(others.iter().map(|j| odds(other, *j)));
                let is_whole = some.len() == rows || others.len() == columns;
                let fits = Term::fold(Op::Add, weights).filter(|_| !is_whole).map(|sum| sum.join(Op::Le, one));
                any(some.iter().flat_map(|i| others.iter().map(|j| good[*i][*j])).chain(fits))
            },
        ))
    }

    /// Of two states, once the copy has gained so many ticks.
    fn is_good(&self, own: &Substitution, other: &Substitution, gain: i32) -> Term {
        let mut names = own.clone();
        names.extend(self.coupling.copies.iter().map(|(variable, copy)| (*copy, other[variable])));
        if gain != 0 {
            names.insert(self.coupling.lead, self.coupling.lead.join(Op::Add, Term::int(gain)));
        }
        any([
            all([self.is_in_step(gain), self.coupling.relation.term.substitute(&names)]),
            self.is_settled(own, other, gain),
        ])
    }

    /// Compares the copy's lead, after a gain, with a number. It is 0 unless the relation speaks of it.
    fn leads(&self, gain: i32, op: Op, ticks: i32) -> Term {
        if self.coupling.relation.term.mentions(self.coupling.lead) {
            return self.coupling.lead.join(op, Term::int(ticks - gain));
        }
        Term::truth(if op == Op::Le { gain <= ticks } else { gain >= ticks })
    }

    fn is_in_step(&self, gain: i32) -> Term {
        let most = i32::from(self.coupling.relation.term.mentions(self.coupling.lead));
        all([self.leads(gain, Op::Ge, -most), self.leads(gain, Op::Le, most)])
    }

    /// A machine that is running has at least one more tick to make.
    fn is_settled(&self, own: &Substitution, other: &Substitution, gain: i32) -> Term {
        let [own, other] = [(0, own), (1, other)].map(|(side, state)| self.machines[side].running().substitute(state));
        let (first, last, op, spare) = match self.measure {
            Measure::Reliability => (other, own, Op::Le, 1),
            Measure::Responsiveness => (own, other, Op::Ge, -1),
        };
        all([first.negated(), any([self.leads(gain, op, 0), all([self.leads(gain, op, spare), last])])])
    }
}
