//! Proof hints.

use pest::iterators::Pair;

use super::ast::{Formula, Hint, Proofs, Step, StepKind};
use super::{Reader, Rule, child, children};
use crate::source::limits::NESTING;
use crate::source::{Span, has_errors};

impl Reader<'_> {
    pub(super) fn proofs(&mut self, pair: &Pair<Rule>, span: Span, is_laid_out: bool) -> Proofs {
        let said_before = self.diagnostics.len();
        let hint = |hint: Pair<Rule>| Hint { pattern: self.label(&hint), steps: self.steps(&hint, 0) };
        let hints = children(pair, Rule::hint).map(hint).collect();
        // With a step left out, those after it would seem wrong too.
        let is_whole = is_laid_out && !has_errors(&self.diagnostics[said_before..]);
        let hints = if is_whole { hints } else { Vec::new() };
        Proofs { component: self.title(pair), span, hints }
    }

    fn steps(&mut self, parent: &Pair<Rule>, depth: usize) -> Vec<Step> {
        if depth > NESTING {
            self.error("too-deep", self.span(parent), format!("lemmas are nested more than {NESTING} levels deep"));
            return Vec::new();
        }
        let step = |pair: Pair<Rule>| Some(Step { span: self.extent(&pair), kind: self.step(&pair, depth)? });
        parent.clone().into_inner().filter_map(step).collect()
    }

    fn step(&mut self, pair: &Pair<Rule>, depth: usize) -> Option<StepKind> {
        Some(match pair.as_rule() {
            Rule::use_step => StepKind::Use(children(pair, Rule::hypothesis).map(|label| self.name(&label)).collect()),
            Rule::lemma_step => {
                let lemma = self.step_formula(pair).map(|formula| self.formula(formula))?;
                let steps = child(pair, Rule::substeps).map_or(Vec::new(), |steps| self.steps(&steps, depth + 1));
                StepKind::Lemma(lemma, steps)
            }
            Rule::cases_step => StepKind::Cases(self.step_list(pair)?),
            Rule::instantiate_step => {
                StepKind::Instantiate(self.name(&child(pair, Rule::hypothesis)?), self.step_list(pair)?)
            }
            Rule::obtain_step => {
                let names = children(pair, Rule::identifier).map(|name| self.name(&name)).collect();
                StepKind::Obtain(names, self.name(&child(pair, Rule::hypothesis)?))
            }
            Rule::witness_step => StepKind::Witness(self.step_list(pair)?),
            Rule::induct_step => StepKind::Induct(self.name(&child(pair, Rule::identifier)?)),
            Rule::assume_step => StepKind::Assume(child(pair, Rule::reason)?.as_str().trim_matches('"').to_owned()),
            _ => return None,
        })
    }

    fn step_formula<'i>(&mut self, step: &Pair<'i, Rule>) -> Option<Pair<'i, Rule>> {
        if let Some(junk) = child(step, Rule::step_junk) {
            self.junk_formula(&junk, self.span(step));
        }
        child(step, Rule::formula)
    }

    fn step_list(&mut self, step: &Pair<Rule>) -> Option<Vec<Formula>> {
        let list = self.step_formula(step)?;
        self.formulas(list).map_err(|error| self.diagnostics.push(*error)).ok()
    }
}
