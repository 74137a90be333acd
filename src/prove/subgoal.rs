//! A goal under hypotheses, with the way back from a theorem of it to one of the sequent that it came from.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::derived::truth;
use crate::kernel::Theorem;
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Operator, Symbol, Term};

#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The hypothesis of the obligation that it is a part or a form of.
    pub source: Option<usize>,
    /// A guard, or something assumed on the way to this goal.
    pub is_local: bool,
    /// A theorem of a theory, which may serve in place of the definitions of its operators.
    pub is_law: bool,
}

impl Origin {
    pub const LOCAL: Origin = Origin { source: None, is_local: true, is_law: false };
}

/// Turns a theorem of a sequent into one of the sequent before it, unless the kernel refuses.
type Step = Rc<dyn Fn(Theorem) -> Option<Theorem>>;

/// The steps that changed a sequent, each by what undoes it.
#[derive(Clone, Default)]
pub(super) struct WayBack(Vec<Step>);

impl WayBack {
    pub fn push(&mut self, step: impl Fn(Theorem) -> Option<Theorem> + 'static) {
        self.0.push(Rc::new(step));
    }

    /// A formula became a hypothesis. It is derived only if a proof comes to use it.
    pub fn lemma(&mut self, formula: Term, derive: impl Fn() -> Option<Theorem> + 'static) {
        self.push(
            move |theorem| {
                if theorem.hypotheses().contains(&formula) { Some(theorem.cut(&derive()?)) } else { Some(theorem) }
            },
        );
    }

    /// These steps, and then those that were taken from where they lead.
    pub fn then(mut self, later: WayBack) -> WayBack {
        self.0.extend(later.0);
        self
    }

    pub fn follow(&self, theorem: Theorem) -> Option<Theorem> {
        self.0.iter().rev().try_fold(theorem, |theorem, step| step(theorem))
    }
}

#[derive(Clone)]
pub(super) struct Subgoal {
    /// Simplified, and never a conjunction.
    pub hypotheses: IndexMap<Term, Origin, FxBuildHasher>,
    pub goal: Term,
    /// The variables that were quantified in the goal.
    pub introduced: Vec<Term>,
    /// How many splits into cases led here.
    pub splits: usize,
    /// How many passes of unfolding did, and how many proofs of an operator's condition.
    pub passes: usize,
    pub conditions: usize,
    /// The operators that had laws, and gave way to their definitions.
    pub opened: Vec<Operator>,
    pub way_back: WayBack,
    /// Every name in use, even in a hypothesis that has been dropped.
    names: FxHashSet<Symbol>,
}

impl Subgoal {
    /// The last `local` hypotheses are the obligation's own.
    pub fn new(hypotheses: &[Term], local: usize, goal: Term) -> Subgoal {
        let names =
            hypotheses.iter().chain([&goal]).flat_map(|term| term.free()).filter_map(|var| var.name()).collect();
        let (hypotheses_so_far, introduced, splits, passes, conditions, opened, way_back) = Default::default();
        let mut subgoal = Subgoal {
            hypotheses: hypotheses_so_far,
            goal,
            introduced,
            splits,
            passes,
            conditions,
            opened,
            way_back,
            names,
        };
        subgoal.aim_at(goal);
        for (index, term) in hypotheses.iter().enumerate() {
            subgoal.assume(
                *term,
                Origin { source: Some(index), is_local: index + local >= hypotheses.len(), is_law: false },
            );
        }
        subgoal
    }

    /// The same sequent, with a way back that ends here.
    pub fn branch(&self) -> Subgoal {
        let (hypotheses, introduced, names) = (self.hypotheses.clone(), self.introduced.clone(), self.names.clone());
        Subgoal { hypotheses, introduced, names, opened: self.opened.clone(), way_back: WayBack::default(), ..*self }
    }

    /// A branch that proves another goal from these hypotheses.
    pub fn with_goal(&self, goal: Term) -> Subgoal {
        let mut branch = self.branch();
        branch.aim_at(goal);
        branch
    }

    /// A branch that proves this goal by way of another, from a theorem of which `back` makes one of this.
    pub fn by_way_of(&self, goal: Term, back: impl Fn(Theorem) -> Option<Theorem> + 'static) -> Subgoal {
        let mut branch = self.branch();
        branch.way_back.push(back);
        branch.aim_at(goal);
        branch
    }

    pub fn aim_at(&mut self, goal: Term) {
        self.way_back.push(move |theorem| theorem.restated(goal));
        self.goal = simplify(goal);
    }

    /// Whether a theorem needs no hypothesis but these.
    pub fn supports(&self, theorem: &Theorem) -> bool {
        theorem.hypotheses().iter().all(|hypothesis| self.hypotheses.contains_key(hypothesis))
    }

    /// The goal, if it is a hypothesis or ⊤, or if ⊥ is a hypothesis.
    pub fn at_once(&self) -> Option<Theorem> {
        if self.hypotheses.contains_key(&self.goal) {
            Some(Theorem::assumption(self.goal))
        } else if self.hypotheses.contains_key(&Term::truth(false)) {
            Theorem::assumption(Term::truth(false)).absurd(self.goal)
        } else {
            truth(self.goal)
        }
    }

    /// Opens a goal `∀x·P` or `P ⇒ Q`, and says whether it was one.
    pub fn introduce(&mut self) -> bool {
        let goal = self.goal;
        match goal.view() {
            (Op::Forall, _) => {
                let (values, body) = self.open(goal);
                self.way_back.push(move |theorem| theorem.generalise(goal, &values));
                self.aim_at(body);
                self.introduced.extend(self.goal.free().iter().filter(|var| !goal.mentions(**var)));
            }
            (Op::Implies, &[premise, conclusion]) => {
                self.way_back.push(move |theorem| Some(theorem.discharge(premise)));
                self.assume(premise, Origin::LOCAL);
                self.goal = conclusion;
            }
            _ => return false,
        }
        true
    }

    /// Adds a hypothesis that the way back so far will derive or discharge.
    pub fn assume(&mut self, formula: Term, origin: Origin) {
        self.add(Theorem::assumption(formula), origin);
    }

    /// Adds a theorem's conclusion as hypotheses, and returns them: simplified, split at `∧`, and with names for what exists.
    pub fn add(&mut self, theorem: Theorem, origin: Origin) -> Vec<Term> {
        let theorem = theorem.simplified();
        let formula = theorem.conclusion();
        if let Some(inside) = Theorem::de_morgan(formula).and_then(|law| law.modus_ponens(&theorem)) {
            // To simplify an `∃` might eliminate the variable that later steps want to speak of.
            let exists = inside.conclusion().op() == Op::Exists;
            return if exists { self.choose(inside, origin) } else { self.add(inside, origin) };
        }
        match formula.op() {
            Op::True => Vec::new(),
            Op::And => theorem.conjuncts().into_iter().flat_map(|part| self.add(part, origin)).collect(),
            Op::Exists => self.choose(theorem, origin),
            _ => {
                if !self.hypotheses.contains_key(&formula) && theorem.hypotheses() != [formula] {
                    self.way_back.push(move |rest| Some(rest.cut(&theorem)));
                }
                let known = self.hypotheses.entry(formula).or_insert(origin);
                known.is_local |= origin.is_local;
                known.is_law &= origin.is_law;
                vec![formula]
            }
        }
    }

    fn choose(&mut self, existence: Theorem, origin: Origin) -> Vec<Term> {
        let (values, body) = self.open(existence.conclusion());
        self.way_back.push(move |rest| {
            if rest.hypotheses().contains(&body) { existence.choose(&values, &rest) } else { Some(rest) }
        });
        self.add(Theorem::assumption(body), origin)
    }

    /// A variable like this one that occurs nowhere. A pair becomes a maplet of such.
    fn fresh(&mut self, like: Term) -> Term {
        let stem = like.name().map_or("x", Symbol::as_str).trim_start_matches('#');
        Term::tuple_of(like.ty(), &mut |ty| Term::var(self.fresh_name(stem), ty))
    }

    fn fresh_name(&mut self, stem: &str) -> Symbol {
        let mut name = Symbol::new(stem);
        for number in 0.. {
            if self.names.insert(name) {
                break;
            }
            name = Symbol::new(&format!("{}{number}", stem.trim_end_matches('\'')));
        }
        name
    }

    /// Fresh values for the variables of a quantifier, and its body for them.
    pub fn open(&mut self, quantifier: Term) -> (Vec<Term>, Term) {
        let values: Vec<Term> = quantifier.bound().iter().map(|var| self.fresh(*var)).collect();
        let body = quantifier.arg(0).instantiate(quantifier.bound(), &values);
        (values, body)
    }
}
