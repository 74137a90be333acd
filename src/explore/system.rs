//! A machine as a transition system, in formulas: its steps, what its abstractions make of each, and what must not happen.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Substitution, Symbol, Term};
use crate::model::{Event, Machine};
use crate::source::Span;

pub struct System {
    /// The machine's own, then those of its abstractions that it does not keep.
    pub variables: Vec<Term>,
    /// How many of them are its own.
    pub own: usize,
    pub moves: Vec<Move>,
    /// In the order in which they are looked for.
    pub probes: Vec<Probe>,
}

pub struct Move {
    pub event: Arc<Event>,
    pub is_start: bool,
    /// The ways in which the abstract machines can follow it, of which a merge has several.
    pub matches: Vec<Match>,
}

/// One event of each abstract machine, or none from some machine on.
#[derive(Clone, Default)]
pub struct Match {
    /// The abstract parameters that the event lacks, and the after-values of the variables that disappear.
    pub open: Vec<Term>,
    pub demands: Vec<Demand>,
}

/// A part of a witness or of an abstract event.
#[derive(Clone)]
pub struct Demand {
    pub term: Term,
    pub span: Span,
    /// What it is, as in "guard `g` of `M`".
    pub what: String,
}

/// A state is bad if some values of the open names meet all the conditions in it.
#[derive(Clone)]
pub struct Probe {
    pub open: Vec<Term>,
    pub conditions: Vec<Term>,
    /// Whether it is about INITIALISATION, and so reads no state.
    pub is_start: bool,
}

impl Match {
    pub fn conditions(&self) -> Vec<Term> {
        self.demands.iter().map(|demand| demand.term).collect()
    }
}

impl System {
    pub fn new(machine: &Machine, probes: Vec<Probe>) -> System {
        let variables = variables(machine);
        let gone = &variables[machine.variables.len()..];
        let step = |event: &Arc<Event>| {
            let stated = event.conditions().map(|guard| guard.term);
            let stated =
                stated.chain(event.actions.iter().map(|action| action.before_after())).flat_map(Term::conjuncts);
            let left_alone = machine.variables.iter().map(|x| x.term).filter(|x| event.frame().all(|own| own != *x));
            let known: FxHashSet<Term> = stated.chain(left_alone.map(unchanged)).collect();
            let mut matches = matches(machine, event, &Substitution::default());
            for Match { open, demands } in &mut matches {
                let mut known = known.clone();
                demands.retain(|demand| known.insert(demand.term));
                open.extend(gone.iter().map(|variable| variable.primed()));
            }
            Move { event: event.clone(), is_start: event.is_initialisation(), matches }
        };
        System { moves: machine.events.iter().map(step).collect(), own: machine.variables.len(), variables, probes }
    }
}

/// The variables of a machine, then those that it has dropped.
pub fn variables(machine: &Machine) -> Vec<Term> {
    let all = machine.lineage().flat_map(|machine| &machine.variables).map(|variable| variable.term);
    all.collect::<indexmap::IndexSet<Term>>().into_iter().collect()
}

fn unchanged(variable: Term) -> Term {
    variable.primed().equals(variable)
}

/// `names` has the name in the frame of each parameter of the event that does not go by its own.
fn matches(machine: &Machine, event: &Event, names: &Substitution) -> Vec<Match> {
    let Some(above) = machine.abstraction.as_deref() else { return vec![Match::default()] };
    let keeps = |variable: Term| Demand {
        term: unchanged(variable),
        span: event.name.span,
        what: format!("`{}`, which leaves `{variable}` as it is", above.name.text),
    };
    if event.refines.is_empty() {
        let kept = variables(above).into_iter().filter(|_| !event.is_initialisation());
        return vec![Match { open: Vec::new(), demands: kept.map(keeps).collect() }];
    }
    let through = |refined: &Arc<Event>| {
        // A later machine may use the name of a dropped parameter again.
        let (own, level) = (event.parameter_terms(), above.lineage().count());
        let dropped = refined.parameter_terms().into_iter().filter(|parameter| !own.contains(parameter));
        let apart = |parameter: Term| Term::var(Symbol::new(&format!("#{level}.{parameter}")), parameter.ty());
        let dropped: Vec<(Term, Term)> = dropped.map(|parameter| (parameter, apart(parameter))).collect();
        let mut names = names.clone();
        names.retain(|parameter, _| own.contains(parameter));
        names.extend(dropped.iter().copied());
        let parts = |term: Term, span: Span, what: String| {
            Vec::from_iter(term.substitute(&names).conjuncts().into_iter().map(|term| Demand {
                term,
                span,
                what: what.clone(),
            }))
        };
        let witnesses = event.witnesses.iter().map(|witness| &witness.fact);
        let witnesses =
            witnesses.flat_map(|fact| parts(fact.term, fact.span, format!("witness `{}`", fact.label.text)));
        let (late, mut demands): (Vec<Demand>, Vec<Demand>) = witnesses.partition(|demand| {
            demand.term.free().iter().any(|name| name.unprimed().is_some_and(|x| !machine.has_variable(x)))
        });
        let of = |kind: &str, label: Symbol| format!("{kind} `{label}` of `{}`", above.name.text);
        demands.extend(
            refined.conditions().flat_map(|guard| parts(guard.term, guard.span, of("guard", guard.label.text))),
        );
        for action in &refined.actions {
            demands.extend(parts(action.before_after(), action.span, of("action", action.label.text)));
        }
        demands
            .extend(above.variables.iter().map(|x| x.term).filter(|x| refined.frame().all(|own| own != *x)).map(keeps));
        demands.extend(late);
        let open: Vec<Term> = dropped.iter().map(|(_, name)| *name).collect();
        matches(above, refined, &names).into_iter().map(move |higher| Match {
            open: [open.clone(), higher.open].concat(),
            demands: [demands.clone(), higher.demands].concat(),
        })
    };
    event.refines.iter().flat_map(through).collect()
}
