//! What actions do to a state. The state is the values that the evaluator has for the variables.

use num_rational::BigRational;

use super::{Coverage, Eval, Evaluator, Stuck, Value};
use crate::logic::Term;
use crate::model::{Action, Effect};

impl Evaluator {
    /// The values that an action may give its targets, once the parameters are bound. `⊕|` may give each outcome.
    pub fn outcomes(&mut self, action: &Action, coverage: Coverage) -> Eval<Vec<Vec<Value>>> {
        match &action.effect {
            Effect::Values(values) => Ok(vec![self.values(values)?]),
            Effect::Chance(outcomes) => outcomes.iter().map(|outcome| self.values(&outcome.values)).collect(),
            Effect::Member(_) | Effect::SuchThat(_) => {
                self.solutions_within(&action.primed_targets(), &[action.before_after()], coverage)
            }
        }
    }

    /// The value of a real or integer expression.
    pub fn rational(&mut self, term: Term) -> Eval<BigRational> {
        self.expression(term)?.as_rational().ok_or(Stuck::Undefined(term))
    }

    pub fn values(&mut self, terms: &[Term]) -> Eval<Vec<Value>> {
        terms.iter().map(|term| self.value(*term)).collect()
    }
}
