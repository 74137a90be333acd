//! From a counterexample to a cube that excludes it: the language, and how far that is stretched.

use indexmap::{IndexMap, IndexSet};

use super::language::{Bound, Equations, Sorts, Vocabulary, formulas};
use super::sampler::Sampler;
use super::separate::{Memory, SINGLE, Table, Target, scattered};
use super::worlds::{Cube, State, Worlds};
use crate::logic::{Op, Term};
use crate::model::Machine;
use crate::obligations::Obligation;

/// One search for a cube.
struct Step {
    /// The first phase that has it.
    since: usize,
    /// Its level of bound names. In the first phase, only one sort at a time gets to the third.
    level: usize,
    /// The costs that cubes must stay below, in turn.
    bounds: &'static [u32],
    /// The most that one literal may cost.
    dearest: u32,
}

/// Many plain literals are a better guess than a few odd ones.
const STEPS: [Step; 14] = [
    Step { since: 0, level: 1, bounds: &[SINGLE], dearest: ANY },
    Step { since: 0, level: 1, bounds: &[25], dearest: ANY },
    Step { since: 0, level: 2, bounds: &[27, 34], dearest: ANY },
    Step { since: 0, level: 2, bounds: &[42, 54], dearest: PLAIN },
    Step { since: 0, level: 3, bounds: &[42, 54], dearest: PLAIN },
    Step { since: 0, level: 2, bounds: &[40, 46, 52], dearest: ANY },
    Step { since: 0, level: 3, bounds: &[38], dearest: ANY },
    Step { since: 0, level: 2, bounds: &[66], dearest: PLAIN },
    Step { since: 0, level: 3, bounds: &[66], dearest: PLAIN },
    Step { since: 1, level: 3, bounds: &[54], dearest: ANY },
    Step { since: 1, level: 2, bounds: &[66], dearest: ANY },
    Step { since: 1, level: 3, bounds: &[68], dearest: ANY },
    Step { since: 2, level: 2, bounds: &[80], dearest: ANY },
    Step { since: 2, level: 3, bounds: &[80, 92], dearest: ANY },
];
const PLAIN: u32 = 14;
const ANY: u32 = u32::MAX;
/// With more variables than this, atoms have only those that a failed obligation names.
const FEW_VARIABLES: usize = 14;
/// With fewer states than this, more are sought even for a short cube.
const FEW_STATES: usize = 2_000;

pub struct Learner<'a> {
    sorts: &'a Sorts,
    pub sampler: Sampler<'a>,
    pub worlds: Worlds<'a>,
    formulas: IndexSet<Term>,
    scope: Vec<Term>,
    equations: Option<Vec<Term>>,
    tables: IndexMap<(Bound, usize), Table>,
    pub memory: Memory,
    pub phase: usize,
    /// The work for one counterexample in the first phase.
    patience: u64,
}

impl<'a> Learner<'a> {
    pub fn new(machine: &'a Machine, sorts: &'a Sorts, patience: u64) -> Learner<'a> {
        let (sampler, worlds) = (Sampler::new(machine, sorts, patience), Worlds::new(sorts, patience / 3));
        let scope = Some(sorts.variables.clone()).filter(|all| all.len() <= FEW_VARIABLES).unwrap_or_default();
        let (formulas, (equations, tables, memory)) = (formulas(machine).into_iter().collect(), Default::default());
        Learner { sorts, sampler, worlds, formulas, scope, equations, tables, memory, phase: 0, patience }
    }

    /// Forgets all that was supposed, and stretches the language.
    pub fn stretch(&mut self) {
        self.phase += 1;
        self.worlds.supposed.clear();
        (self.tables, self.memory, self.equations) = Default::default();
    }

    /// Lets atoms have the variables of an obligation that fails. Those of one that was stated may also come from its goal.
    pub fn attend(&mut self, obligation: &Obligation, is_stated: bool) -> Vec<Term> {
        let local = obligation.sequent.hypotheses.local().iter().map(|fact| fact.term);
        let whole = Term::and(local.chain([obligation.sequent.goal]));
        let variables = Vec::from_iter(self.sorts.variables.iter().copied().filter(|x| whole.mentions(*x)));
        let strangers = Vec::from_iter(variables.iter().copied().filter(|x| !self.scope.contains(x)));
        if (is_stated && self.formulas.insert(whole)) | !strangers.is_empty() {
            self.scope.extend(strangers);
            (self.tables, self.equations) = Default::default();
        }
        variables
    }

    /// The cheapest cube that excludes a state, and has one of some variables, with its cost.
    pub fn exclude(&mut self, state: &State, variables: &[Term], is_late: &dyn Fn() -> bool) -> Option<(Cube, u32)> {
        if self.worlds.reached.len() < FEW_STATES {
            self.sampler.enrich(false, &mut self.worlds);
        }
        if self.equations.is_none() {
            self.equations = Some(self.equations());
        }
        let (formulas, phase) = (Vec::from_iter(self.formulas.iter().copied()), self.phase);
        STEPS.iter().filter(|step| step.since <= phase).take_while(|_| !is_late()).find_map(
            |&Step { since, level, bounds, dearest }| {
                if bounds[0] > 30 {
                    self.sampler.enrich(true, &mut self.worlds);
                }
                let richness = if level == 2 && bounds[0] > 60 { phase } else { phase.min(1) };
                let all = if level == 3 && since == 0 {
                    Bound::lopsided(self.sorts)
                } else {
                    vec![Bound::at(level, self.sorts)]
                };
                let (scope, equations) = (&self.scope, self.equations.as_deref().unwrap_or_default());
                let words = Vocabulary { sorts: self.sorts, scope, formulas: &formulas, equations, richness };
                let share = (self.patience << phase) / all.len().max(1) as u64;
                all.into_iter().find_map(|bound| {
                    let table = self.tables.entry((bound.clone(), richness));
                    let table =
                        table.or_insert_with(|| Table::new(words.atoms(&bound), &bound, self.sorts, &self.worlds));
                    let target = Target { state, variables, dearest, until: self.worlds.work + share };
                    table.separate(&target, bounds, self.sorts, &mut self.memory, &mut self.worlds)
                })
            },
        )
    }

    /// The linear equations of all reached states, and of those in each mode.
    fn equations(&mut self) -> Vec<Term> {
        const SAMPLE: usize = 1_500;
        let formulas = Vec::from_iter(self.formulas.iter().copied());
        let words =
            Vocabulary { sorts: self.sorts, scope: &self.scope, formulas: &formulas, equations: &[], richness: 0 };
        let states = Vec::from_iter(scattered(&self.worlds.reached).take(SAMPLE).cloned());
        let mut column = |term: Term| -> Option<Vec<i64>> {
            let value = |state: &State| {
                self.worlds.enter(state);
                self.worlds.value(state, term)
            };
            states.iter().map(value).collect()
        };
        let (terms, columns): (Vec<Term>, Vec<Vec<i64>>) =
            words.numbers().into_iter().filter_map(|term| Some((term, column(term)?))).unzip();
        let mut modes = IndexSet::from([Term::truth(true)]);
        for x in &self.scope {
            modes.extend(self.sorts.members.get(&x.ty()).into_iter().flatten().map(|member| x.equals(*member)));
        }
        formulas.iter().flat_map(|formula| formula.conjuncts()).for_each(|part| {
            let is_mode = matches!(part.op(), Op::Eq | Op::Ne)
                && part.size() == 3
                && part.free().iter().all(|x| self.scope.contains(x));
            modes.extend(is_mode.then_some(part));
        });
        let mut found = IndexSet::new();
        for holds in modes.into_iter().take(60).filter_map(column) {
            let mut equations = Equations::new(terms.len());
            let rows = Vec::from_iter((0..states.len()).filter(|row| holds[*row] == 1));
            for row in &rows {
                if !equations.is_empty() {
                    equations.meet(&Vec::from_iter(columns.iter().map(|column| column[*row])));
                }
            }
            found.extend(equations.written(&terms).into_iter().filter(|_| !rows.is_empty()));
        }
        found.into_iter().collect()
    }
}
