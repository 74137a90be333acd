//! A claim as text.

use super::text::{Writer, name};
use crate::syntax::ast::{Claim, ClaimKind, Fairness, Form, Formula, Group, Likelihood, Liveness, Measure};
use crate::syntax::identifier;

fn group(group: &Group) -> String {
    match &group.events[..] {
        [event] => name(event),
        events => format!("{{{}}}", Vec::from_iter(events.iter().map(name)).join(", ")),
    }
}

fn fairness(Fairness { is_strong, group: events, each }: &Fairness) -> String {
    // Between backquotes, no parameter can be taken for the next word of the claim.
    let quoted = |(index, name): (usize, &crate::syntax::ast::Name)| match index {
        0 => format!(" for each {}", identifier(name.text)),
        _ => format!(" `{}`", name.text),
    };
    let each = String::from_iter(each.iter().enumerate().map(quoted));
    format!("{}fair {}{each}", if *is_strong { "strongly " } else { "" }, group(events))
}

impl Writer<'_> {
    pub(super) fn claim(&self, claim: &Claim) -> String {
        let chain = |groups: &[Group]| groups.iter().map(group).collect::<Vec<_>>().join(" → ");
        let time = |words: &str, time: &Option<Formula>| {
            time.as_ref().map_or(String::new(), |time| format!(" {words} {}", self.formula(time)))
        };
        match &claim.kind {
            ClaimKind::DeadlockFree => "deadlock-free".into(),
            ClaimKind::NoNewDeadlocks => "no new deadlocks".into(),
            ClaimKind::Cycle(groups) => format!("cycle {}", chain(groups)),
            ClaimKind::Service { groups, director } => {
                format!("service {} directed by {}", chain(groups), group(director))
            }
            ClaimKind::Improves { measure, up_to, coupling } => {
                let measure = if *measure == Measure::Reliability { "reliability" } else { "responsiveness" };
                let beside = coupling.as_ref().map_or(String::new(), |own| {
                    format!(" beside {} keeping\n{}", identifier(own.name.text), self.formula(&own.relation))
                });
                format!("improves {measure}{}{beside}", time("up to", up_to))
            }
            ClaimKind::Probability { target, likelihood, at_most, bound } => {
                let (target, sign) = (self.formula(target), if *at_most { "≤" } else { "≥" });
                let subject = match likelihood {
                    Likelihood::Reach(within) => format!("reach ({target}){}", time("within", within)),
                    Likelihood::Steady => format!("steady ({target})"),
                };
                format!("probability {subject} {sign} {}", self.formula(bound))
            }
            ClaimKind::Live(liveness) => self.liveness(liveness),
            ClaimKind::Keeps(label) => format!("keeps {}", name(label)),
        }
    }

    fn liveness(&self, claim: &Liveness) -> String {
        let part = |word: &str, text: String| (!text.is_empty()).then(|| format!("{word} {text}"));
        let target = self.formula(&claim.target);
        let stated = match &claim.form {
            Form::Eventually if target.to_lowercase().starts_with("always") => format!("eventually ({target})"),
            Form::Eventually => format!("eventually {target}"),
            Form::Recurs => format!("always eventually {target}"),
            Form::Persists => format!("eventually always {target}"),
            Form::From(trigger) => format!("from {} eventually {target}", self.formula(trigger)),
        };
        let members = part("for each", self.list(claim.members.iter().map(|member| &member.1)));
        let argument = [
            part("meanwhile", self.list(&claim.meanwhile)),
            part("using", Vec::from_iter(claim.using.iter().map(name)).join(", ")),
            part("decreasing", self.list(&claim.decreasing)),
        ];
        let rest = claim.fairness.iter().map(fairness).chain(argument.into_iter().flatten());
        Vec::from_iter(members.into_iter().chain([stated]).chain(rest)).join("\n")
    }
}
