//! What each proof rests on that is not itself proved: a theorem, the well-definedness of a hypothesis, or that of
//! an operator.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Cache;
use super::decide::Decider;
use super::{Options, Run, confirm};
use crate::kernel::{Proof, granted};
use crate::logic::{Head, Symbol, Term, calls_under, well_definedness};
use crate::model::{Event, Fact, Name, Role};
use crate::obligations::{Kind, Lent, Obligation};
use crate::prove::{Effort, prove};
use crate::solver::Solver;
use crate::source::{Diagnostic, Span};
use crate::verdict::{Confirmed, Outcome, Verdict};

/// Notes on each proof the unproved obligations that it rests on, and warns once of each of those. It also reports what a
/// second solver disputes, since that may be a proof which only this search makes. It gives the positions of the
/// proofs that got a note.
pub(super) fn examine(run: &mut Run, options: &Options, cache: &Cache) -> FxHashSet<usize> {
    let mut graph = Graph::new(run, options, cache);
    let is_firm = graph.places.values().flatten().all(|index| graph.verdict(*index) == Some(Verdict::Proved));
    let mut notes = Vec::new();
    let mut dependants: IndexMap<usize, usize> = IndexMap::new();
    for index in 0..graph.first_left_out {
        if is_firm || graph.verdict(index) != Some(Verdict::Proved) {
            continue;
        }
        for root in graph.roots(index).into_iter().filter(|root| *root != index) {
            *dependants.entry(root).or_default() += 1;
            let name = graph.obligations[root].full_name();
            notes.push((index, format!("the proof rests on `{name}`, which is {}", graph.standing(root))));
        }
    }
    let mut found: Vec<Diagnostic> = dependants.into_iter().map(|(root, count)| graph.warning(root, count)).collect();
    let is_disputed = |outcome: &Outcome| outcome.confirmed == Some(Confirmed::Contradicted);
    let all = graph.obligations.iter().zip(&graph.outcomes);
    found.extend(
        all.filter(|(_, outcome)| outcome.as_ref().is_some_and(is_disputed)).map(|(one, _)| confirm::dispute(one)),
    );
    let outcomes = graph.outcomes;
    run.outcomes = outcomes.into_iter().take(run.outcomes.len()).flatten().collect();
    let weak = notes.iter().map(|(index, _)| *index).collect();
    // A saved obligation counts in the warning, but is not listed and so has no notes.
    for (index, note) in notes.into_iter().filter(|(index, _)| *index < run.obligations.len()) {
        run.outcomes[index].notes.push(note);
    }
    run.diagnostics.extend(found);
    weak
}

/// The component and the place of a formula, and what is to be shown of it.
type Place = (Symbol, Span, Term);

/// The obligations of a run, then those that it saved or left out, all known by their index here.
struct Graph<'a> {
    obligations: Vec<&'a Obligation>,
    /// One that was left out is decided when a proof is found to need it, with little effort.
    outcomes: Vec<Option<Outcome>>,
    /// The obligations that others may rely on.
    places: FxHashMap<Place, Vec<usize>>,
    /// Those that an operator's definition has.
    operators: FxHashMap<Head, Vec<usize>>,
    roots: FxHashMap<usize, Vec<usize>>,
    first_left_out: usize,
    decider: Decider<'a>,
    options: &'a Options,
    cache: &'a Cache,
}

impl<'a> Graph<'a> {
    fn new(run: &'a Run, options: &'a Options, cache: &'a Cache) -> Graph<'a> {
        let saved = run.saved.iter().map(|saved| (&saved.obligation, saved.outcome.as_ref()));
        let all = run.results().map(|(obligation, outcome)| (obligation, Some(outcome))).chain(saved);
        let all = all.chain(run.left_out.iter().map(|obligation| (obligation, None)));
        let (obligations, outcomes): (Vec<&Obligation>, Vec<Option<Outcome>>) =
            all.map(|(obligation, outcome)| (obligation, outcome.cloned())).unzip();
        let mut places: FxHashMap<Place, Vec<usize>> = FxHashMap::default();
        let mut operators: FxHashMap<Head, Vec<usize>> = FxHashMap::default();
        for (index, obligation) in obligations.iter().enumerate() {
            if let (Kind::OpWd | Kind::OpVar, Some(theory)) = (obligation.kind, obligation.component.as_theory()) {
                let is_its = |(name, _): &&(Name, Head)| {
                    obligation.name.rsplit_once('/').is_some_and(|(own, _)| name.text == own)
                };
                theory
                    .heads
                    .iter()
                    .filter(is_its)
                    .for_each(|(_, head)| operators.entry(*head).or_default().push(index));
            }
            if obligation.kind.is_relied_on() {
                let stater =
                    obligation.subject.as_ref().map_or(obligation.component.name().text, |fact| fact.component);
                places.entry((stater, obligation.span, obligation.sequent.goal)).or_default().push(index);
            }
        }
        let (first_left_out, roots) = (obligations.len() - run.left_out.len(), FxHashMap::default());
        let decider = Decider::new(run, options, cache, Effort::Quick);
        Graph { obligations, outcomes, places, operators, roots, first_left_out, decider, options, cache }
    }

    fn verdict(&self, index: usize) -> Option<Verdict> {
        self.outcomes[index].as_ref().map(Outcome::verdict)
    }

    /// The obligation itself if it is not proved, and otherwise the unproved ones that its proof needs.
    fn roots(&mut self, index: usize) -> Vec<usize> {
        if let Some(known) = self.roots.get(&index) {
            return known.clone();
        }
        self.roots.insert(index, Vec::new());
        let obligation = self.obligations[index];
        let outcome = self.outcomes[index].get_or_insert_with(|| self.decider.decide(obligation));
        let roots = match outcome.proof().map(|proof| Proof::theorem(proof).cloned()) {
            None => vec![index],
            Some(None) => Vec::new(),
            Some(Some(theorem)) => {
                let roots = self.roots_of(theorem.hypotheses(), obligation);
                match roots.is_empty() || self.stands_without_them(index) {
                    true => Vec::new(),
                    false if self.verdict(index) == Some(Verdict::Proved) => roots,
                    // The second solver has disputed the other proof.
                    false => vec![index],
                }
            }
        };
        self.roots.insert(index, roots.clone());
        roots
    }

    fn roots_of(&mut self, used: &[Term], obligation: &Obligation) -> Vec<usize> {
        let mut roots = IndexSet::new();
        for (assumed, supports) in self.assumptions(obligation) {
            if used.contains(&assumed) {
                supports.into_iter().for_each(|support| roots.extend(self.roots(support)));
            }
        }
        for call in calls_under(used.iter().copied().chain([obligation.sequent.goal])) {
            let supports = self.operators.get(&call.head).cloned().unwrap_or_default();
            supports.into_iter().for_each(|support| roots.extend(self.roots(support)));
        }
        roots.sort_unstable();
        roots.into_iter().collect()
    }

    /// A proof may name more hypotheses than it needs, so another is sought without those that are known to be weak.
    fn stands_without_them(&mut self, index: usize) -> bool {
        let (obligation, mut tried, mut has_weak_operator) = (self.obligations[index], None, false);
        loop {
            let is_firm = |support: &usize| self.roots.get(support).is_none_or(Vec::is_empty);
            let all = self.assumptions(obligation).into_iter();
            let firm: Vec<Term> =
                all.filter(|(_, supports)| supports.iter().all(is_firm)).map(|(assumed, _)| assumed).collect();
            // The last proof needed only what a firm hypothesis states too.
            if tried.as_ref() == Some(&firm) {
                return !has_weak_operator;
            }
            let Some(used) = self.needed(index, &firm) else { return false };
            let used: Vec<Term> = used.into_iter().filter_map(|position| firm.get(position).copied()).collect();
            // This proof may rest on what has not been looked at yet.
            if self.roots_of(&used, obligation).is_empty() {
                return true;
            }
            let calls = calls_under(used.iter().copied().chain([obligation.sequent.goal]));
            let mut supports = calls.iter().filter_map(|call| self.operators.get(&call.head)).flatten();
            has_weak_operator = supports.any(|support| self.roots.get(support).is_some_and(|own| !own.is_empty()));
            tried = Some(firm);
        }
    }

    /// The positions of the hypotheses that another proof uses. A second solver must confirm that one too.
    fn needed(&mut self, index: usize, firm: &[Term]) -> Option<Vec<usize>> {
        let (goal, solver) = (self.obligations[index].sequent.goal, &mut self.decider.solver);
        let search = |solver: &mut Solver| {
            let theorem = prove(firm, goal, Effort::Quick, solver)?;
            Some((0..firm.len()).filter(|position| theorem.hypotheses().contains(&firm[*position])).collect())
        };
        solver.allow(self.options.timeout);
        let Some(second) = &self.options.confirm else {
            return self.cache.finding(("firm", firm, goal), solver, search);
        };
        solver.record(Vec::new());
        let (used, queries) = (search(solver), solver.recorded());
        let (used, outcome) = (used?, self.outcomes[index].as_mut()?);
        confirm::confirm(outcome, queries, second, self.options.timeout, solver);
        outcome.proof().map(|_| used)
    }

    /// All that a proof may assume, each with the obligations that vouch for it.
    fn assumptions(&self, obligation: &Obligation) -> Vec<(Term, Vec<usize>)> {
        let (mut all, event) = (Vec::new(), obligation.event.as_deref());
        for Lent { term, fact } in obligation.sequent.hypotheses.lent() {
            all.push((
                *term,
                [self.supports(fact, None, |term| term), self.supports(fact, None, well_definedness)].concat(),
            ));
        }
        for fact in obligation.sequent.hypotheses.iter() {
            let as_theorem = if fact.theorem { self.supports(fact, event, |term| term) } else { Vec::new() };
            all.extend(granted(fact).map(|condition| (condition, self.supports(fact, event, well_definedness))));
            all.push((fact.term, as_theorem));
        }
        all
    }

    /// The obligations that ask something of a fact. A guard without any repeats one of an abstract event, which has them.
    fn supports(&self, fact: &Fact, event: Option<&Event>, goal: fn(Term) -> Term) -> Vec<usize> {
        if let Some(own) = self.places.get(&(fact.component, fact.span, goal(fact.term))) {
            return own.clone();
        }
        let above = event.filter(|_| fact.role == Role::Guard).into_iter().flat_map(|event| &event.refines);
        let of_twin = |above: &Arc<Event>| {
            let twin = above.guards.iter().find(|twin| twin.term.identical(fact.term));
            twin.map_or(Vec::new(), |twin| self.supports(twin, Some(above), goal))
        };
        above.flat_map(of_twin).collect()
    }

    fn standing(&self, index: usize) -> &'static str {
        match self.verdict(index) {
            Some(Verdict::Disproved) => "false",
            Some(Verdict::Assumed) => "only assumed",
            _ if index >= self.first_left_out => "not proved in this run",
            _ => "not proved",
        }
    }

    fn warning(&self, index: usize, dependants: usize) -> Diagnostic {
        let (obligation, standing) = (self.obligations[index], self.standing(index));
        let proofs = if dependants == 1 { "1 proof rests".into() } else { format!("{dependants} proofs rest") };
        match &obligation.subject {
            Some(theorem) if obligation.kind.is_theorem() => {
                let message = format!("{proofs} on theorem `{}`, which is {standing}", theorem.label.text);
                Diagnostic::warning("unproved-theorem", theorem.span, message)
            }
            _ if obligation.kind != Kind::Wd => {
                let message = format!("{proofs} on `{}`, which is {standing}", obligation.name);
                Diagnostic::warning("unproved-definedness", obligation.span, message)
            }
            _ => {
                let message = format!("{proofs} on `{}`, which is {standing}", obligation.name);
                Diagnostic::warning("unproved-definedness", obligation.span, message)
                    .help("a set under `card` is taken to be finite, and all follows from that if it is not")
            }
        }
    }
}
