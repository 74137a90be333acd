//! The `claims` clause.

use pest::iterators::Pair;

use super::ast::{
    Claim, ClaimKind, Coupling, Fairness, Form, Formula, FormulaKind, Group, Likelihood, Liveness, Measure, Name,
};
use super::formula::{Parsed, refuse};
use super::{Reader, Rule, child, children, foreign};
use crate::logic::Op;
use crate::source::Diagnostic;

const FORMS: &str = "a claim is `deadlock-free`, `no new deadlocks`, `eventually P`, `always eventually P`, \
                     `eventually always P`, `from P eventually Q`, `cycle A → B → C`, `service A → … → Z directed by D`, \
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
            (Rule::liveness, ..) => ClaimKind::Live(self.liveness(body)?),
            (Rule::keeps, ..) => ClaimKind::Keeps(self.title(body)),
            (Rule::cycle, ..) => ClaimKind::Cycle(groups),
            (Rule::service, Some(director), _) => ClaimKind::Service { groups, director: self.group(&director) },
            (Rule::improves, _, up_to) => {
                let measure = if child(body, Rule::reliability).is_some() {
                    Measure::Reliability
                } else {
                    Measure::Responsiveness
                };
                let coupling = child(body, Rule::coupling).and_then(|own| {
                    let name = self.name(&child(&own, Rule::identifier)?);
                    Some(Coupling { name, relation: self.formula(child(&own, Rule::formula)?) })
                });
                ClaimKind::Improves { measure, up_to: up_to.map(|time| self.formula(time)), coupling }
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

    fn liveness(&mut self, body: &Pair<Rule>) -> Parsed<Liveness> {
        let (mut members, mut stated, mut fairness) = (Vec::new(), None, Vec::new());
        let (mut meanwhile, mut using, mut decreasing) = (None, Vec::new(), Vec::new());
        for part in body.clone().into_inner() {
            let mut formulas = children(&part, Rule::formula);
            let mut next = |reader: &mut Self| formulas.next().map(|formula| reader.formula(formula));
            match part.as_rule() {
                Rule::member => members.extend(self.list(&part).into_iter().map(member).collect::<Parsed<Vec<_>>>()?),
                Rule::eventually => stated = Some(Form::Eventually).zip(next(self)),
                Rule::recurs => stated = Some(Form::Recurs).zip(next(self)),
                Rule::persists => stated = Some(Form::Persists).zip(next(self)),
                Rule::leads_to => stated = next(self).map(Form::From).zip(next(self)),
                Rule::fairness => fairness.extend(children(&part, Rule::fair_group).filter_map(|own| {
                    let each = children(&own, Rule::identifier).map(|name| self.name(&name)).collect();
                    let is_strong = child(&part, Rule::w_strongly).is_some();
                    Some(Fairness { is_strong, group: self.group(&child(&own, Rule::group)?), each })
                })),
                Rule::using => using.extend(self.targets(&part)),
                Rule::meanwhile if meanwhile.is_none() => meanwhile = next(self),
                Rule::decreasing if decreasing.is_empty() => decreasing = self.list(&part),
                _ => return refuse("syntax", self.extent(&part), "a claim has this only once"),
            }
        }
        let Some((form, target)) = stated else { return refuse("syntax", self.extent(body), FORMS) };
        Ok(Liveness { members, form, target, fairness, meanwhile, using, decreasing })
    }

    fn group(&self, pair: &Pair<Rule>) -> Group {
        Group { span: self.span(pair), events: children(pair, Rule::name).map(|name| self.name(&name)).collect() }
    }
}

fn member(range: Formula) -> Parsed<(Name, Formula)> {
    let name = if let FormulaKind::Node(Op::In, sides) = &range.kind { sides[0].as_name() } else { None };
    match name {
        Some(name) => Ok((name, range)),
        None => refuse("syntax", range.span, "expected a new name and its set, as in `for each p ∈ S, q ∈ T`"),
    }
}
