//! The `claims` clause.

use pest::iterators::Pair;

use super::ast::{Claim, ClaimKind, Group, Likelihood, Measure};
use super::formula::{Parsed, refuse};
use super::{Reader, Rule, child, children, foreign};
use crate::logic::Op;
use crate::source::Diagnostic;

const FORMS: &str = "a claim is `deadlock-free`, `no new deadlocks`, `cycle A → B → C`, `service A → … → Z directed by D`, \
                     `improves reliability`, `improves responsiveness`, `probability reach P ≤ B` or \
                     `probability steady P ≥ B`";

impl Reader<'_> {
    pub(super) fn claim(&mut self, pair: &Pair<Rule>) -> Option<Claim> {
        let label = self.label(pair);
        let body = pair.clone().into_inner().next_back()?;
        let span = if body.as_str().trim().is_empty() { label.span } else { self.claim_span(&body) };
        let kind = match body.as_rule() {
            Rule::junk => {
                let help = foreign::claim(body.as_str()).unwrap_or_else(|| FORMS.into());
                Err(Box::new(Diagnostic::error("syntax", span, "this is not a claim").help(help)))
            }
            _ => self.claim_kind(&body),
        };
        kind.map(|kind| Claim { label, span, kind }).map_err(|error| self.diagnostics.push(*error)).ok()
    }

    /// A group's closing brace is no token of its own.
    fn claim_span(&self, body: &Pair<Rule>) -> crate::source::Span {
        let last_group = body.clone().into_inner().flatten().filter(|pair| pair.as_rule() == Rule::group).last();
        last_group.map_or(self.extent(body), |group| self.extent(body).to(self.span(&group)))
    }

    fn claim_kind(&mut self, body: &Pair<Rule>) -> Parsed<ClaimKind> {
        let groups =
            child(body, Rule::groups).map_or(Vec::new(), |all| all.into_inner().map(|one| self.group(&one)).collect());
        let mut formulas = children(body, Rule::formula);
        Ok(match (body.as_rule(), child(body, Rule::group), formulas.next()) {
            (Rule::deadlock_free, ..) => ClaimKind::DeadlockFree,
            (Rule::no_new_deadlocks, ..) => ClaimKind::NoNewDeadlocks,
            (Rule::cycle, ..) => ClaimKind::Cycle(groups),
            (Rule::service, Some(director), _) => ClaimKind::Service { groups, director: self.group(&director) },
            (Rule::improves, _, up_to) => {
                let measure = if child(body, Rule::reliability).is_some() {
                    Measure::Reliability
                } else {
                    Measure::Responsiveness
                };
                ClaimKind::Improves { measure, up_to: up_to.map(|time| self.formula(time)) }
            }
            (Rule::probability, _, Some(first)) => match formulas.next() {
                Some(second) => {
                    let (within, op, bound) = self.bounded(second)?;
                    ClaimKind::Probability {
                        target: self.formula(first),
                        likelihood: Likelihood::Reach(Some(within)),
                        at_most: op == Op::Le,
                        bound,
                    }
                }
                None => {
                    let (target, op, bound) = self.bounded(first)?;
                    let likelihood =
                        if child(body, Rule::steady).is_some() { Likelihood::Steady } else { Likelihood::Reach(None) };
                    ClaimKind::Probability { target, likelihood, at_most: op == Op::Le, bound }
                }
            },
            _ => return refuse("syntax", self.extent(body), FORMS),
        })
    }

    fn group(&self, pair: &Pair<Rule>) -> Group {
        Group { span: self.span(pair), events: children(pair, Rule::name).map(|name| self.name(&name)).collect() }
    }
}
