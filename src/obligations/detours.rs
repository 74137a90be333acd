//! That no number of intermediate events, the new ones of a cycle or a service's director, leads to a wrong event.
//!
//! Two states are *alike* if they agree on a few *signs*, and on the variables that no intermediate event assigns. Take
//! any path of intermediate events. Go to the last state on it that is like the first, take one step, go to the last
//! state like that one, and so on. This *short cut* ends where the path does, and no two of its states are alike.
//! One obligation covers every short cut of up to `depth` steps, and another every longer one.
//!
//! That holds whatever the signs and the depth are. Choosing them badly can only make an obligation false.

use indexmap::IndexSet;

use super::Kind;
use super::flow::{Events, Flow, none_enabled, steering};
use super::trace::Trace;
use crate::logic::{Op, Term, Type, well_definedness};
use crate::model::{Action, Effect, Event, Machine, any_enabled};

/// The most steps that are followed beyond one for each intermediate event.
const SPARE_STEPS: usize = 8;
/// A sequent grows with the square of the steps.
const MOST_STEPS: usize = 32;

pub(super) struct Detours<'a> {
    events: Events<'a>,
    /// The events in a message.
    who: &'static str,
    /// The kinds of obligation for the short cuts that are followed to their end, and for the longer ones.
    kinds: [Kind; 2],
    /// The variables that the events assign, and those of them that bear on what is enabled.
    changed: Vec<Term>,
    followed: Vec<Term>,
    /// Predicates and variables, each well-defined in every state.
    signs: Vec<Term>,
    depth: usize,
}

impl<'a> Detours<'a> {
    /// `events` may happen on the way to one of `ends`.
    pub fn new(
        machine: &Machine,
        events: Events<'a>,
        ends: Events,
        who: &'static str,
        kinds: [Kind; 2],
    ) -> Detours<'a> {
        let changed: IndexSet<Term> = events.iter().flat_map(|event| event.frame()).collect();
        let changed = Vec::from_iter(changed);
        let tested = events.iter().chain(ends).flat_map(|event| tests(event));
        let tested: IndexSet<Term> = tested.filter(|test| test.mentions_any(&changed)).collect();
        let mut followed = steering(machine, &[events, ends].concat());
        followed.retain(|variable| changed.contains(variable));
        // A flag is its own sign. Any other variable may have endless values, and only the answers to tests count.
        let (flags, counters): (Vec<Term>, Vec<Term>) =
            followed.iter().partition(|variable| is_flag(**variable, events, &changed));
        // With one flag for the only sign, no event can happen twice in a short cut.
        let spare = if flags.len() <= 1 && counters.is_empty() { 0 } else { tested.len().min(SPARE_STEPS) };
        let signs = flags.into_iter().chain(tested.into_iter().filter(|test| test.mentions_any(&counters))).collect();
        Detours { events, who, kinds, changed, followed, signs, depth: (events.len() + spare).min(MOST_STEPS) }
    }

    /// After `start` and any number of the events, none of `wrong` is enabled. `rule` says what may follow instead.
    pub fn avoid(&self, flow: &mut Flow, start: &Trace, wrong: Events, rule: &str) {
        if wrong.is_empty() {
            return;
        }
        let (who, depth, [shorter, longer]) = (self.who, self.depth, self.kinds);

        // A short cut of fewer steps stays in its last state.
        let mut trace = self.enter(flow, start);
        let steps = trace.choose(Term::fresh("steps", Type::int(), &[]));
        flow.assume(&mut trace, steps.is_in(Term::int(0).join(Op::Interval, Term::int(depth))));
        for number in 1..=depth {
            let before = trace.clone();
            let moves = self.step(&mut trace, number);
            let stays = Term::and(self.followed.iter().map(|x| before.now(*x).equals(trace.now(*x))));
            let goes_on = Term::int(number).join(Op::Le, steps);
            flow.assume(&mut trace, Term::and([goes_on.implies(moves), goes_on.negated().implies(stays)]));
        }
        let failure = format!("{rule}, but {who} may lead elsewhere");
        flow.require(shorter, &trace, None, trace.now(none_enabled(wrong)), failure);

        // A longer one starts with `depth + 1` steps, and its path ends with one of the events.
        let mut trace = self.enter(flow, start);
        let mut visited = vec![trace.clone()];
        for number in 1..=depth + 1 {
            let moves = self.step(&mut trace, number);
            flow.assume(&mut trace, moves);
            let is_new = Term::and(visited.iter().map(|earlier| self.alike(earlier, &trace).negated()));
            flow.assume(&mut trace, is_new);
            visited.push(trace.clone());
        }
        trace.jump(&self.changed, &self.followed, "last");
        let ends_wrong = trace.any_step(self.events, |after| after.now(any_enabled(wrong)));
        let failure = format!(
            "{rule}, but {who} may lead elsewhere in more than the {depth} steps that are followed; \
             guard the groups by a variable that {who} cannot change"
        );
        flow.require(longer, &trace, None, ends_wrong.negated(), failure);
    }

    /// The first state of a short cut.
    fn enter<'m>(&self, flow: &Flow, start: &Trace<'m>) -> Trace<'m> {
        let mut trace = start.clone();
        trace.jump(&self.changed, &self.followed, "0");
        let is_alike = self.alike(start, &trace);
        flow.assume(&mut trace, is_alike);
        trace
    }

    /// Moves the trace to a further state. Returns the predicate that one event leads to a state like it.
    fn step(&self, trace: &mut Trace, number: usize) -> Term {
        let before = trace.clone();
        trace.jump(&self.changed, &self.followed, &number.to_string());
        trace.back_at(&before).any_step(self.events, |after| self.alike(after, trace))
    }

    /// The variables that no event assigns have the same names in both, so only the signs are compared.
    fn alike(&self, one: &Trace, other: &Trace) -> Term {
        Term::and(self.signs.iter().map(|sign| {
            let same = if sign.ty().is_predicate() { Op::Iff } else { Op::Eq };
            one.now(*sign).join(same, other.now(*sign))
        }))
    }
}

/// The simple questions that an event's guards ask of the state.
fn tests(event: &Event) -> Vec<Term> {
    let parameters = event.parameter_terms();
    let asked = event.conditions().flat_map(|guard| atoms(guard.term)).filter(|atom| !atom.mentions_any(&parameters));
    // Out of its place an atom may be ill-defined, but `WD(P) ∧ P` never is.
    let guarded = |atom: Term| match well_definedness(atom) {
        defined if defined.op() == Op::True => atom,
        defined => Term::and([defined, atom]),
    };
    asked.map(guarded).collect()
}

fn atoms(predicate: Term) -> Vec<Term> {
    match predicate.view() {
        (Op::And | Op::Or | Op::Not | Op::Implies | Op::Iff, parts) => parts.iter().copied().flat_map(atoms).collect(),
        (Op::In | Op::NotIn, &[member, set]) if set.op() == Op::Enumeration => {
            set.args().iter().map(|value| member.equals(*value)).collect()
        }
        // A counter that passes a value is in another place on each side of it.
        (Op::Ne, &[left, right]) if left.ty() == Type::int() => vec![left.equals(right), left.join(Op::Lt, right)],
        (Op::Ne, &[left, right]) => vec![left.equals(right)],
        _ => vec![predicate],
    }
}

/// Whether the events set a variable only to values that they do not change.
fn is_flag(variable: Term, events: Events, changed: &[Term]) -> bool {
    let parameters = events.iter().flat_map(|event| event.parameter_terms());
    let varying: Vec<Term> = changed.iter().copied().chain(parameters).collect();
    let is_fixed = |action: &Action| match (&action.effect, action.targets.iter().position(|x| *x == variable)) {
        (_, None) => true,
        (Effect::Values(values), Some(place)) => !values[place].mentions_any(&varying),
        (Effect::Member(_) | Effect::SuchThat(_) | Effect::Chance(_), Some(_)) => false,
    };
    events.iter().flat_map(|event| &event.actions).all(|action| is_fixed(action))
}
