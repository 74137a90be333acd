//! Proof hints: steps that turn one sequent into several, and the way back from their theorems to one of it.

mod branch;
mod hypotheses;

use std::fmt;
use std::sync::Arc;

use self::branch::{Branch, Fallible, Labelled, refusal};
use self::hypotheses::{Existence, as_existential, instances};
use super::derived::{Property, for_all};
use crate::kernel::{Induction, Theorem};
use crate::logic::{Op, Symbol, Term, Type};
use crate::model::{Context, Name};
use crate::obligations::Sequent;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Formula, Step, StepKind};

/// A hint may not leave more sequents than this.
const TASKS: usize = 2_000;

/// What a hint leaves to prove.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub tasks: Vec<Task>,
    /// The reason given, if a part is assumed.
    pub assumed: Option<String>,
    /// The steps that applied to some goal.
    pub applied: Vec<Span>,
    /// The steps that did not apply to some goal, and why.
    pub refused: Vec<(Span, Diagnostic)>,
    tree: Tree,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub hypotheses: Vec<Term>,
    /// How many of the last hypotheses are local.
    pub local: usize,
    pub goal: Term,
    /// As in "the lemma" or "the base case".
    pub purpose: String,
}

/// How a goal follows from the tasks.
#[derive(Clone, Debug, Default)]
enum Tree {
    #[default]
    Assumed,
    Task(usize),
    Step(Vec<Tree>, Rule),
}

/// Makes the theorem of a step's goal from those of the goals that it left, in their order.
#[derive(Clone)]
struct Rule(Arc<RuleFn>);

type RuleFn = dyn Fn(&[Theorem]) -> Option<Theorem> + Send + Sync;

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Rule")
    }
}

impl Tree {
    fn step(premises: Vec<Tree>, rule: impl Fn(&[Theorem]) -> Option<Theorem> + Send + Sync + 'static) -> Tree {
        Tree::Step(premises, Rule(Arc::new(rule)))
    }

    fn theorem(&self, tasks: &[Theorem]) -> Option<Theorem> {
        match self {
            Tree::Assumed => None,
            Tree::Task(index) => tasks.get(*index).cloned(),
            Tree::Step(premises, Rule(rule)) => {
                rule(&premises.iter().map(|premise| premise.theorem(tasks)).collect::<Option<Vec<_>>>()?)
            }
        }
    }
}

/// `names` are the carrier sets, constants, variables and parameters that a step may mention, beside what the theories
/// among the `contexts` declare.
pub fn plan(sequent: &Sequent, names: Vec<Term>, contexts: Vec<Arc<Context>>, steps: &[&Step]) -> Plan {
    let mut plan = Plan::default();
    plan.tree = plan.follow(Branch::new(sequent, names, contexts), steps);
    plan
}

impl Plan {
    /// The theorem of the whole sequent, from one for each task. There is none if a part is assumed.
    pub fn conclude(&self, tasks: &[Theorem]) -> Option<Theorem> {
        self.tree.theorem(tasks)
    }

    fn follow(&mut self, branch: Branch, steps: &[&Step]) -> Tree {
        let Some((step, rest)) = steps.split_first().filter(|_| self.tasks.len() < TASKS) else {
            return self.leave(branch);
        };
        // A choice of hypotheses serves the whole goal. Every other step sees the goal's own variables and premises.
        if let StepKind::Use(_) = step.kind { self.take(branch, step, rest) } else { self.open(branch, step, rest) }
    }

    fn leave(&mut self, branch: Branch) -> Tree {
        let (local, global): (Vec<Labelled>, _) = branch.hypotheses.into_iter().partition(|known| known.is_local);
        let hypotheses = global.iter().chain(&local).map(|known| known.term).collect();
        self.tasks.push(Task { hypotheses, local: local.len(), goal: branch.goal, purpose: branch.purpose });
        Tree::Task(self.tasks.len() - 1)
    }

    /// Takes a step on each conjunct of the goal, with its quantified variables and premises moved to the hypotheses.
    fn open(&mut self, mut branch: Branch, step: &Step, rest: &[&Step]) -> Tree {
        let whole = branch.goal;
        match whole.view() {
            (Op::And, parts) => {
                let parts = parts.iter().map(|part| self.open(branch.proving(*part, &branch.purpose), step, rest));
                Tree::step(parts.collect(), |parts| Some(Theorem::conjunction(parts)))
            }
            (Op::Implies, &[premise, goal]) => {
                let inner = self.open(Branch { goal, ..branch.knowing("premise", premise) }, step, rest);
                Tree::step(vec![inner], move |inner| Some(inner[0].discharge(premise)))
            }
            (Op::Forall, &[body]) => {
                let name = |var: &Term| var.name().unwrap_or(Symbol::new("x"));
                let vars: Vec<Term> = whole.bound().iter().map(|var| branch.introduce(name(var), var.ty())).collect();
                branch.opened.extend(&vars);
                let inner = self.open(Branch { goal: body.instantiate(whole.bound(), &vars), ..branch }, step, rest);
                Tree::step(vec![inner], move |inner| inner[0].generalise(whole, &vars))
            }
            _ => self.take(branch, step, rest),
        }
    }

    /// A step that does not fit the goal is skipped.
    fn take(&mut self, branch: Branch, step: &Step, rest: &[&Step]) -> Tree {
        match self.apply(&branch, step, rest) {
            Ok(tree) => {
                self.applied.push(step.span);
                tree
            }
            Err(error) => {
                self.refused.push((step.span, *error));
                self.follow(branch, rest)
            }
        }
    }

    /// Takes a step, and the rest on what it leaves. It fails, if at all, before it leaves anything.
    fn apply(&mut self, branch: &Branch, step: &Step, rest: &[&Step]) -> Fallible<Tree> {
        match &step.kind {
            StepKind::Assume(reason) => {
                self.assumed.get_or_insert_with(|| reason.clone());
                Ok(Tree::Assumed)
            }
            StepKind::Use(labels) => {
                labels.iter().try_for_each(|label| branch.labelled(*label).map(drop))?;
                let is_named = |known: &Labelled| labels.iter().any(|label| known.labels.contains(&label.text));
                let mut chosen = branch.clone();
                chosen.hypotheses.retain(|known| known.is_local || is_named(known));
                Ok(self.follow(chosen, rest))
            }
            StepKind::Lemma(formula, steps) => {
                let lemma = branch.read(formula, Type::predicate())?;
                let own = Branch { opened: Vec::new(), ..branch.proving(lemma, "the lemma") };
                let own = self.follow(own, &Vec::from_iter(steps));
                let main = self.follow(branch.clone().knowing("lemma", lemma), rest);
                Ok(Tree::step(vec![own, main], |proved| Some(proved[1].cut(&proved[0]))))
            }
            StepKind::Cases(formulas) => self.cases(branch, formulas, rest),
            StepKind::Instantiate(label, values) => {
                let instance = instances(branch, *label, values, step.span)?;
                let main = self.follow(branch.clone().knowing("instance", instance.conclusion()), rest);
                Ok(Tree::step(vec![main], move |main| Some(main[0].cut(&instance))))
            }
            StepKind::Witness(values) => self.witness(branch, values, step.span, rest),
            StepKind::Obtain(names, label) => self.obtain(branch, names, *label, rest),
            StepKind::Induct(name) => self.induct(branch, *name, rest),
        }
    }

    fn cases(&mut self, branch: &Branch, formulas: &[Formula], rest: &[&Step]) -> Fallible<Tree> {
        let mut cases: Vec<Term> =
            formulas.iter().map(|case| branch.read(case, Type::predicate())).collect::<Fallible<_>>()?;
        let mut premises = vec![match cases[..] {
            [only] => {
                cases.push(only.negated());
                Tree::step(Vec::new(), move |_| Some(Theorem::excluded_middle(only)))
            }
            _ => self.leave(branch.proving(Term::or(cases.clone()), "that the cases cover everything")),
        }];
        for case in cases {
            let branch = branch.proving(branch.goal, &format!("the case `{case}`")).knowing("case", case);
            premises.push(self.follow(branch, rest));
        }
        Ok(Tree::step(premises, |proved| proved[0].cases(&proved[1..])))
    }

    fn witness(&mut self, branch: &Branch, values: &[Formula], span: Span, rest: &[&Step]) -> Fallible<Tree> {
        let goal = branch.goal;
        let misfit = || refusal(span, "a witness is for a goal `∃x·P` or `S ≠ ∅`".into());
        // `S ≠ ∅` is the existential that defines it.
        let definition = match (goal.view(), values) {
            ((Op::Exists, _), _) => None,
            ((Op::Ne, &[set, empty]), [_]) if empty.op() == Op::Empty => {
                Some(Theorem::definition(set.equals(empty).negated()).ok_or_else(misfit)?)
            }
            _ => return Err(misfit()),
        };
        let existential = definition.as_ref().map_or(goal, |definition| definition.conclusion().arg(1));
        let (vars, values) = branch.values_for(existential, values, span)?;
        let instance = existential.instance(vars, &values).ok_or_else(misfit)?;
        let fits = self.follow(branch.proving(instance, "that the witness fits"), rest);
        Ok(Tree::step(vec![fits], move |fits| {
            let exists = fits[0].witness(existential, vars, &values)?;
            match &definition {
                Some(definition) => definition.modus_ponens(&exists)?.restated(goal),
                None => Some(exists),
            }
        }))
    }

    /// Names what a hypothesis says to exist. If it says so only under a condition, that is left to prove.
    fn obtain(&mut self, branch: &Branch, names: &[Name], label: Name, rest: &[&Step]) -> Fallible<Tree> {
        let Existence { stated, conditions, existential } = Existence::under(branch, label, names)?;
        let mut main = branch.clone();
        let given = names.iter().map(|name| Some(name.text)).chain(std::iter::repeat(None));
        let introduce = |(var, name): (&Term, Option<Symbol>)| match name {
            Some(name) => main.introduce(name, var.ty()),
            None => main.unnamed(*var),
        };
        let values: Vec<Term> = existential.bound().iter().zip(given).map(introduce).collect();
        let body = existential.arg(0).instantiate(existential.bound(), &values);
        let purpose = format!("the condition of `{}`", label.text);
        let mut premises = vec![self.follow(main.knowing("chosen", body), rest)];
        premises.extend(conditions.iter().map(|condition| self.leave(branch.proving(*condition, &purpose))));
        Ok(Tree::step(premises, move |proved| {
            let exists = proved[1..].iter().try_fold(stated.clone(), |rest, condition| rest.modus_ponens(condition))?;
            as_existential(exists)?.choose(&values, &proved[0])
        }))
    }

    /// In each case the name stands for a constructor over new variables, which destructors reach.
    fn by_constructors(
        &mut self,
        branch: &Branch,
        (name, var): (Name, Term),
        patterns: Vec<Term>,
        rest: &[&Step],
    ) -> Tree {
        let others: Vec<Term> = branch.opened.iter().copied().filter(|other| *other != var).collect();
        let property = Property::new(branch.hypotheses.iter().map(|known| known.term), branch.goal, &[var], &others);
        let case = |pattern: &Term| {
            let head = pattern.op().readable();
            let mut case = branch.clone().at(var, *pattern, &format!("the case `{head}` of the induction"));
            case.scope.push((name.text, *pattern));
            case.opened.retain(|other| *other != var);
            let assumed = Induction::parts(*pattern).into_iter().map(|part| property.at(var, part).formula());
            self.follow(assumed.fold(case, |case, known| case.knowing("induction", known)), rest)
        };
        Tree::step(patterns.iter().map(case).collect(), move |proved| property.by_constructors(var, &patterns, proved))
    }

    /// The hypothesis of the induction holds for every value of the goal's other variables.
    fn induct(&mut self, branch: &Branch, name: Name, rest: &[&Step]) -> Fallible<Tree> {
        let misfit = || {
            refusal(
                name.span,
                format!("`{}` is not an integer, a set or a value of a datatype in this obligation", name.text),
            )
        };
        let (var, mut step) = (branch.lookup(name.text).ok_or_else(misfit)?, branch.clone());
        if let Some(patterns) = Induction::patterns(var, &branch.terms()) {
            return Ok(self.by_constructors(branch, (name, var), patterns, rest));
        }
        let new = var.ty().element().map(|element| step.introduce(Symbol::new("new"), element));
        let induction = Induction::on(var, new).ok_or_else(misfit)?;
        let others: Vec<Term> = branch.opened.iter().copied().filter(|other| *other != var).collect();
        let property = Property::new(branch.hypotheses.iter().map(|known| known.term), branch.goal, &[var], &others);

        let domain = self.leave(branch.proving(induction.domain(), "that the induction applies"));
        let base = self.follow(branch.clone().at(var, induction.first(), "the base of the induction"), rest);
        let step = step.at(var, induction.next(), "the step of the induction");
        let step = self.follow(step.knowing("", induction.condition()).knowing("induction", property.formula()), rest);
        Ok(Tree::step(vec![domain, base, step], move |proved| {
            let [domain, base, step] = proved else { return None };
            let base = property.at(var, induction.first()).close(base)?;
            let step = property.at(var, induction.next()).close(step)?;
            let step = step.discharge(property.formula()).discharge(induction.condition());
            let premises = [base, for_all(step, &induction.variables())?, domain.clone()];
            property.open(&induction.law(property.formula())?.modus_ponens(&Theorem::conjunction(&premises))?)
        }))
    }
}
