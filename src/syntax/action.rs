//! Actions and their assignments.

use pest::iterators::Pair;

use super::ast::{Action, Alternative, Assignment, Formula, FormulaKind, Name};
use super::formula::{Parsed, refuse};
use super::{Reader, Rule, child, children};
use crate::logic::Op;
use crate::source::Span;

impl Reader<'_> {
    /// Nothing for `skip`.
    pub(super) fn action(&mut self, pair: &Pair<Rule>) -> Option<Action> {
        let label = self.label(pair);
        if let Some(junk) = child(pair, Rule::junk) {
            let mut parsed = self.junk_assignment(&junk, label.span);
            // Only a statement that follows a missing `then` is junk without being wrong.
            if parsed.is_ok() && pair.as_rule() == Rule::action {
                parsed = Err(Box::new(self.out_of_place(&junk)));
            }
            return Some(self.action_or_error(label, self.span(&junk), parsed));
        }
        let assignment = child(pair, Rule::assignment)?;
        let parsed = self.assignment(&assignment);
        Some(self.action_or_error(label, self.extent(&assignment), parsed))
    }

    pub(super) fn action_or_error(
        &mut self,
        label: Name,
        span: Span,
        parsed: Parsed<(Vec<Name>, Assignment)>,
    ) -> Action {
        let (targets, assignment) = parsed.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            (Vec::new(), Assignment::Unreadable)
        });
        Action { label, span, targets, assignment }
    }

    pub(super) fn assignment(&mut self, pair: &Pair<Rule>) -> Parsed<(Vec<Name>, Assignment)> {
        let span = self.extent(pair);
        let mut parts = pair.clone().into_inner();
        let (Some(left), Some(sign), Some(right)) = (parts.next(), parts.next(), parts.next()) else {
            return refuse("syntax", span, "expected an assignment");
        };
        let left = self.formulas(left)?;
        if let ([Formula { kind: FormulaKind::Node(Op::Apply, args), .. }], Rule::becomes) = (&left[..], sign.as_rule())
            && let Some(function) = args[0].as_name()
        {
            return Ok((vec![function], Assignment::At { argument: args[1].clone(), value: self.formula(right) }));
        }
        let target = |formula: &Formula| match formula.as_name() {
            Some(name) => Ok(name),
            None => refuse("syntax", formula.span, "only a variable, or `f(x)` alone before `≔`, can be assigned"),
        };
        let targets: Vec<Name> = left.iter().map(target).collect::<Parsed<_>>()?;
        let one_each = |values: Vec<Formula>, span: Span| match (targets.len(), values.len()) {
            (variables, given) if variables == given => Ok(values),
            (variables, given) => {
                refuse("syntax", span, format!("expected one value for each variable: {variables}, not {given}"))
            }
        };
        let assignment = match sign.as_rule() {
            Rule::becomes => Assignment::Values(one_each(self.formulas(right)?, span)?),
            Rule::becomes_member if targets.len() > 1 => return refuse("syntax", span, "`:∈` assigns one variable"),
            Rule::becomes_member => Assignment::Member(self.formula(right)),
            Rule::becomes_such_that => Assignment::SuchThat(self.formula(right)),
            _ => {
                let outcome = |outcome: Pair<Rule>| {
                    let part = |rule| child(&outcome, rule).unwrap_or_else(|| outcome.clone());
                    let values = one_each(self.tuple(part(Rule::formula))?, self.extent(&outcome))?;
                    Ok(Alternative { values, weight: self.formula(part(Rule::weight)) })
                };
                Assignment::Chance(children(pair, Rule::outcome).map(outcome).collect::<Parsed<_>>()?)
            }
        };
        Ok((targets, assignment))
    }
}
