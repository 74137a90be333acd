//! Proofs that say less than they seem to: from axioms that clash, or for an event that never happens.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::axiomatic::Grounds;
use super::cache::Cache;
use super::{CONTRADICTION, Options, Run, idle};
use crate::logic::{Op, Term};
use crate::model::{Component, Context, Event, Fact, Machine, Role};
use crate::obligations::{Lender, Lent};
use crate::prove::{Effort, Prover};
use crate::refute::is_plainly_satisfiable;
use crate::solver::Solver;
use crate::source::threads::in_parallel;
use crate::source::{Diagnostic, Sources};
use crate::verdict::listed;

/// Up to this many nodes in all the axioms, a contradiction among them is sought with full effort.
const FEW_NODES: usize = 80;
/// Of more facts than this, an event is examined with only those that share a name with its guards.
const FEW_FACTS: usize = 40;
/// A contradiction has no goal to start from, so the prover starts from so many of the last facts.
const NEAREST: usize = 12;

/// The work that may go into finding a contradiction, and into leaving out what it does not need, in the solver's units.
const SEARCHING: u64 = 2_000_000;
const SHRINKING: u64 = 1_000_000;

/// Adds diagnostics to a run.
pub(super) fn examine(run: &mut Run, grounds: &Grounds, options: &Options, cache: &Cache) {
    let means = (grounds, options, cache);
    let components: Vec<&Component> =
        run.model.components.iter().filter(|component| run.is_checked(component)).collect();
    let (mut diagnostics, mut spoiled) = (Vec::new(), FxHashSet::default());
    for (component, clash) in components.iter().zip(each(&components, means, axioms_clash)) {
        let is_inherited = component.contexts().iter().any(|context| spoiled.contains(&context.name.span));
        if clash.is_some() || is_inherited {
            spoiled.insert(component.name().span);
        }
        diagnostics.extend(clash.filter(|_| !is_inherited).and_then(|facts| contradiction(&facts)));
    }
    let machines = components.iter().filter(|component| !spoiled.contains(&component.name().span));
    let machines: Vec<&Arc<Machine>> = machines.filter_map(|component| component.as_machine()).collect();
    let mut events = Vec::new();
    for (machine, clash) in machines.iter().zip(each(&machines, means, |machine, examiner| {
        clash(machine.assumptions(), &machine.contexts, Effort::Quick, examiner)
    })) {
        match clash {
            Some(facts) => diagnostics.extend(contradiction(&facts)),
            None => events.extend(
                machine.steps().filter(|event| is_selected(run, options, event)).map(|event| (*machine, event)),
            ),
        }
    }
    let warnings = each(&events, means, |(machine, event), examiner| never_enabled(machine, event, examiner));
    let proved = Vec::from_iter(machines.into_iter().filter(|machine| is_whole(options) && is_proved(run, machine)));
    let idle = each(&proved, means, |machine, Examiner { solver, cache, .. }| {
        let own = events.iter().zip(&warnings).filter(|((own, _), _)| Arc::ptr_eq(own, machine));
        let open = own.filter(|((_, event), warning)| warning.is_none() && is_written(event, &run.project.sources));
        idle::events(machine, &Vec::from_iter(open.map(|((_, event), _)| event.name.text)), cache, solver)
    });
    diagnostics.extend(warnings.into_iter().flatten().chain(idle.iter().flatten().map(|event| never_happens(event))));
    run.diagnostics.extend(diagnostics);
}

fn is_whole(options: &Options) -> bool {
    options.only.is_empty() && options.shard.is_none()
}

/// Whether nothing fails in a machine, in its abstractions or in its contexts.
fn is_proved(run: &Run, machine: &Machine) -> bool {
    let mut failed = run.results().filter(|(_, outcome)| outcome.verdict().is_failure());
    let names = || machine.lineage().map(|own| own.name).chain(machine.contexts.iter().map(|context| context.name));
    failed.all(|(obligation, _)| names().all(|name| name.span != obligation.component.name().span))
}

/// With `--only` or `--shard`, an event is examined if it has an obligation left.
fn is_selected(run: &Run, options: &Options, event: &Arc<Event>) -> bool {
    is_whole(options)
        || run.obligations.iter().flat_map(|obligation| &obligation.event).any(|own| Arc::ptr_eq(own, event))
}

/// What one thread looks for contradictions with.
struct Examiner<'a> {
    solver: Solver,
    cache: &'a Cache,
    grounds: &'a Grounds,
}

fn each<T: Sync, R: Send>(
    items: &[T],
    (grounds, options, cache): (&Grounds, &Options, &Cache),
    work: impl Fn(&T, &mut Examiner) -> R + Sync,
) -> Vec<R> {
    let examiner = || Examiner { solver: options.solver(), cache, grounds };
    in_parallel(items.iter().collect(), options.jobs, examiner, |examiner, item| {
        examiner.solver.allow(options.timeout);
        work(item, examiner)
    })
}

fn axioms_clash(component: &&Component, examiner: &mut Examiner) -> Option<Vec<Arc<Fact>>> {
    let contexts = component.contexts();
    let covers = |context: &Arc<Context>| context.ancestors.len() + 1 == contexts.len();
    let used = examiner.grounds.instances.get(&component.name().span);
    if component.as_machine().is_some() && contexts.iter().any(covers) && used.is_none() {
        return None;
    }
    let theories = contexts.iter().flat_map(|context| &context.theory);
    let generic = theories.flat_map(|theory| theory.generic_axioms().cloned().chain(theory.sampled_axioms()));
    let generic = generic.chain(used.into_iter().flat_map(|instances| instances.values().cloned()));
    let axioms: Vec<Arc<Fact>> = contexts.iter().flat_map(|context| context.axioms.clone()).chain(generic).collect();
    let effort = if axioms.iter().map(|axiom| axiom.term.size()).sum::<usize>() <= FEW_NODES {
        Effort::Full
    } else {
        Effort::Quick
    };
    clash(axioms, &contexts, effort, examiner)
}

/// Facts that are proved not to hold together, and of which none could be spared. Theorems are left out, since they
/// have obligations of their own. The laws that theories have proved take part without being named.
fn clash(
    mut facts: Vec<Arc<Fact>>,
    contexts: &[Arc<Context>],
    effort: Effort,
    examiner: &mut Examiner,
) -> Option<Vec<Arc<Fact>>> {
    facts.retain(|fact| !fact.theorem);
    let mut laws = Vec::new();
    if contexts.iter().any(|context| context.theory.is_some()) {
        for Lent { term, fact } in
            Lender::new(contexts).for_formulas(facts.iter().rev().map(|fact| fact.term)).iter().rev()
        {
            if examiner.grounds.laws.contains(&fact.span) {
                laws.push(*term);
            } else if !fact.theorem && facts.iter().all(|known| known.term != *term) {
                facts.insert(0, Arc::new(Fact { term: *term, ..Fact::clone(fact) }));
            }
        }
    }
    let (terms, Examiner { solver, cache, .. }) = (Vec::from_iter(facts.iter().map(|fact| fact.term)), examiner);
    let (name, all) = (format!("clash {effort:?} {}", laws.len()), [&terms[..], &laws].concat());
    let core =
        cache.finding((&name, &all, Term::truth(false)), solver, |solver| core(&terms, &laws, effort, solver))?;
    core.into_iter().map(|position| facts.get(position).cloned()).collect()
}

/// The positions of such facts. The search for them ends with its budget, and may then leave some to spare.
fn core(facts: &[Term], laws: &[Term], effort: Effort, solver: &mut Solver) -> Option<Vec<usize>> {
    let needed = |positions: &[usize], effort: Effort, solver: &mut Solver| {
        let terms: Vec<Term> = positions.iter().map(|position| facts[*position]).collect();
        if is_plainly_satisfiable(&terms, effort, solver) {
            return None;
        }
        let nearest = terms.len().min(NEAREST);
        let theorem = Prover::new([laws, &terms].concat(), nearest, Term::truth(false))
            .with_laws(laws)
            .within(SEARCHING)
            .attempt(effort, solver)
            .ok()?;
        Some(Vec::from_iter(
            positions.iter().copied().filter(|position| theorem.hypotheses().contains(&facts[*position])),
        ))
    };
    let all = Vec::from_iter(0..facts.len());
    let mut core = needed(&all, Effort::Quick, solver)
        .or_else(|| (effort == Effort::Full).then(|| needed(&all, effort, solver))?)?;
    let limit = solver.work() + SHRINKING;
    for spare in core.clone().into_iter().rev().take(FEW_FACTS) {
        let rest: Vec<usize> = core.iter().copied().filter(|position| *position != spare).collect();
        if rest.len() < core.len() && solver.work() < limit {
            core = needed(&rest, Effort::Quick, solver).unwrap_or(core);
        }
    }
    Some(core)
}

fn labels(facts: &[Arc<Fact>]) -> String {
    listed(facts.iter().map(|fact| fact.label.text))
}

fn pointing_at(diagnostic: Diagnostic, facts: &[Arc<Fact>], words: &str) -> Diagnostic {
    facts.iter().fold(diagnostic, |diagnostic, fact| diagnostic.related(fact.span, words))
}

fn contradiction(facts: &[Arc<Fact>]) -> Option<Diagnostic> {
    let (last, others) = facts.split_last()?;
    let problem = if others.is_empty() { "is never true" } else { "contradict each other" };
    let diagnostic = if last.role == Role::Axiom {
        let noun = if others.is_empty() { "axiom" } else { "axioms" };
        Diagnostic::error(CONTRADICTION, last.span, format!("{noun} {} {problem}", labels(facts)))
            .help("everything follows from a contradiction, so no proof that sees these axioms means anything")
    } else {
        Diagnostic::warning("contradictory-invariants", last.span, format!("{} {problem}", labels(facts)))
            .help("no state satisfies the invariants, so every obligation but those of INITIALISATION holds vacuously")
    };
    Some(pointing_at(diagnostic, others, "it clashes with this"))
}

fn never_enabled(machine: &Machine, event: &Event, examiner: &mut Examiner) -> Option<Diagnostic> {
    if !is_guarded(event) {
        return None;
    }
    let mut assumptions = machine.assumptions();
    if assumptions.len() > FEW_FACTS {
        assumptions.retain(|fact| event.guards.iter().any(|guard| guard.term.mentions_any(fact.term.free())));
    }
    if assumptions.len() > FEW_FACTS {
        // The guards share a name with much of the model. Reading all that for each event would take quadratic time.
        let is_read = |name: &Term| event.guards.iter().any(|guard| guard.term.mentions(*name));
        assumptions.retain(|fact| fact.term.free().iter().all(is_read));
    }
    let facts = clash([assumptions, event.guards.clone()].concat(), &machine.contexts, Effort::Quick, examiner)?;
    let problem = if facts.len() == 1 { "is never true" } else { "cannot hold together" };
    let message = format!("event `{}` can never be enabled: {} {problem}", event.name.text, labels(&facts));
    let warning = Diagnostic::warning("never-enabled", event.name.span, message);
    Some(
        pointing_at(warning, &facts, "this rules it out")
            .help("its obligations hold vacuously; if that is meant, give it the guard `⊥`"),
    )
}

/// Whether it has guards, all of them its author's, and none of them `⊥`.
fn is_written(event: &Event, sources: &Sources) -> bool {
    let is_own = |guard: &Arc<Fact>| sources.text(guard.label.span).ends_with(guard.label.text.as_str());
    is_guarded(event) && event.guards.iter().all(is_own)
}

fn is_guarded(event: &Event) -> bool {
    !event.guards.is_empty()
        && event.guards.iter().flat_map(|guard| guard.term.conjuncts()).all(|part| part.op() != Op::False)
}

fn never_happens(event: &Event) -> Diagnostic {
    let message = format!("event `{}` can never happen: no reachable state enables it", event.name.text);
    Diagnostic::warning("never-enabled", event.name.span, message)
        .help("one of its guards, or of an event that leads to it, may be too strong; `ebprove animate` tells why it is disabled")
}
