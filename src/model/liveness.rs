//! Checking a liveness claim: its formulas, its fairness, and the claims that it builds on.

use std::sync::Arc;

use super::scope::{Place, Sort};
use super::{
    Argument, Checker, Claim, ClaimKind, Convergence, Event, Fairness, Form, Liveness, Located, Machine, Name, Ranking,
};
use crate::logic::{Term, Type};
use crate::source::Diagnostic;
use crate::syntax::ast;

const CODE: &str = "bad-liveness";

impl Claim {
    pub fn liveness(&self) -> Option<&Liveness> {
        if let ClaimKind::Live(liveness) = &self.kind { Some(liveness) } else { None }
    }
}

impl Liveness {
    pub fn names(&self) -> Vec<Term> {
        self.members.iter().map(|member| member.0).collect()
    }

    pub fn ranges(&self) -> Vec<Term> {
        self.members.iter().map(|member| member.1.term).collect()
    }

    /// The formulas that its meaning depends on.
    pub fn stated(&self) -> Vec<Term> {
        let trigger = self.form.trigger().map(|trigger| trigger.term);
        self.ranges().into_iter().chain(trigger).chain([self.target.term]).collect()
    }

    /// What holds while the target is awaited, as far as that is said.
    pub fn awaiting(&self) -> Option<Located> {
        let meanwhile = if let Argument::Variant(ranking) = &self.argument { ranking.meanwhile } else { None };
        meanwhile.or(self.form.trigger().copied())
    }

    /// The member that a name of another claim, or a parameter, is taken for: its namesake, or the only one of its type.
    pub fn counterpart(&self, name: Term) -> Option<Term> {
        let alike = Vec::from_iter(self.names().into_iter().filter(|own| own.ty() == name.ty()));
        if let [only] = alike[..] { Some(only) } else { alike.contains(&name).then_some(name) }
    }
}

impl Fairness {
    /// Whether every run that has this has the other, by their text.
    pub fn covers(&self, other: &Fairness) -> bool {
        let is_within = |a: &Fairness, b: &Fairness| {
            a.group.events.iter().all(|event| b.group.contains(event)) && a.each.iter().all(|own| b.each.contains(own))
        };
        self.is_strong >= other.is_strong && is_within(self, other) && is_within(other, self)
    }
}

impl Checker {
    /// `earlier` are the claims before it.
    pub(super) fn liveness(
        &mut self,
        written: &ast::Liveness,
        events: &[Arc<Event>],
        earlier: &[Arc<Claim>],
    ) -> Option<Liveness> {
        let (names_before, place) = (self.scope.entries.len(), Place::concrete("a claim"));
        let members = Vec::from_iter(written.members.iter().map(|(name, range)| self.member(*name, range)));
        let mut predicate = |formula| self.located(formula, place, Type::predicate());
        let form = match &written.form {
            Form::Eventually => Some(Form::Eventually),
            Form::Recurs => Some(Form::Recurs),
            Form::Persists => Some(Form::Persists),
            Form::From(trigger) => predicate(trigger).map(Form::From),
        };
        let (target, meanwhile) = (predicate(&written.target), written.meanwhile.as_ref().map(&mut predicate));
        let variants = Vec::from_iter(written.decreasing.iter().map(|variant| self.measure(variant)));
        self.scope.entries.truncate(names_before);
        if let Some(meanwhile) = written.meanwhile.as_ref().filter(|_| written.form == Form::Persists) {
            self.error(CODE, meanwhile.span, "`eventually always` waits for nothing, so it has no `meanwhile`".into());
        }
        let fairness = written.fairness.iter().map(|fairness| self.fairness(fairness, events)).collect();
        let members = members.into_iter().collect::<Option<_>>()?;
        let claim = Liveness { members, form: form?, target: target?, fairness, argument: Argument::States };
        if written.meanwhile.is_none() && written.using.is_empty() && written.decreasing.is_empty() {
            return Some(claim);
        }
        let ranking = Ranking {
            using: written.using.iter().filter_map(|label| self.used(*label, &claim, earlier)).collect(),
            variants: variants.into_iter().collect::<Option<_>>()?,
            meanwhile: meanwhile.map_or(Some(None), |typed| typed.map(Some))?,
        };
        Some(Liveness { argument: Argument::Variant(ranking), ..claim })
    }

    fn member(&mut self, name: Name, range: &ast::Formula) -> Option<(Term, Located)> {
        let names = self.declare_all(&[name], Sort::Parameter);
        let range = self.located(range, Place::stateless("the set after `for each`"), Type::predicate());
        let (declared, _) = self.scope.close(&names, "a set", &mut self.diagnostics);
        self.refuse_reals(&declared, "member");
        Some((declared.first()?.term, range?))
    }

    fn fairness(&mut self, written: &ast::Fairness, events: &[Arc<Event>]) -> Fairness {
        let (group, mut each) = (self.group(&written.group, events), Vec::new());
        for name in &written.each {
            let mut first: Option<Term> = None;
            for event in group.events.iter().filter(|event| !event.is_partial) {
                let own = event.parameters.iter().find(|own| own.term.name() == Some(name.text));
                match own.filter(|own| *first.get_or_insert(own.term) == own.term) {
                    Some(own) => self.scope.refer(name.span, own.span, Some(own.term.ty())),
                    None => {
                        let alike = if own.is_some() { " of the same type" } else { "" };
                        let message = format!("`{}` has no parameter `{}`{alike}", event.name.text, name.text);
                        let error = Diagnostic::error(CODE, name.span, message).related(event.name.span, "this event");
                        self.diagnostics.push(error.help("after an event, `for each` names that event's parameters"));
                    }
                }
            }
            each.extend(first.filter(|parameter| !each.contains(parameter)));
        }
        Fairness { is_strong: written.is_strong, group, each }
    }

    /// The liveness claim with a label. `place` says where it should be.
    fn labelled(&mut self, label: Name, among: &[Arc<Claim>], place: &str) -> Option<Arc<Claim>> {
        let mut live = among.iter().filter(|claim| claim.liveness().is_some());
        let labels = live.clone().map(|claim| claim.label.text.as_str());
        let Some(found) = live.find(|claim| claim.label.text == label.text) else {
            let error = Diagnostic::error(CODE, label.span, format!("`{}` is no liveness claim {place}", label.text));
            self.diagnostics.extend((!self.is_faulty()).then(|| error.suggest(label.text.as_str(), labels)));
            return None;
        };
        self.scope.refer(label.span, found.label.span, None);
        Some(found.clone())
    }

    fn used(&mut self, label: Name, claim: &Liveness, earlier: &[Arc<Claim>]) -> Option<Arc<Claim>> {
        let found = self.labelled(label, earlier, "before this one")?;
        let (other, name) = (found.liveness()?, label.text);
        let lacking = other.fairness.iter().find(|needed| !claim.fairness.iter().any(|own| own.covers(needed)));
        let stranger = other.names().into_iter().find(|member| claim.counterpart(*member).is_none());
        let error = |message: String| Diagnostic::error(CODE, label.span, message);
        self.diagnostics.push(match (other.form, lacking, stranger) {
            (Form::Eventually, ..) => error(format!("`{name}` says nothing of what follows its first success"))
                .help("claim `always eventually` or `eventually always` there"),
            (_, Some(needed), _) => error(format!("`{name}` assumes fairness that this claim does not"))
                .related(needed.group.span, "assumed here")
                .help("repeat that in this claim"),
            (Form::Persists, _, Some(member)) => error(format!(
                "each `{member}` of `{name}` may settle at another time"
            ))
            .help(format!("so it can be used only for one of them: start this claim with `for each {member} ∈ …`")),
            _ => return Some(found),
        });
        None
    }

    /// A claim of the abstraction, which holds here too if the new events stop and no deadlock is added.
    pub(super) fn kept(&mut self, label: Name, events: &[Arc<Event>], above: &Machine) -> Option<Liveness> {
        let found = self.labelled(label, &above.claims, &format!("of `{}`", above.name.text))?;
        let (claim, name) = (found.liveness()?, label.text);
        let error = |message: String| Diagnostic::error(CODE, label.span, message);
        let gone = claim.stated().into_iter().find_map(|term| self.disappearing_in(term));
        let is_new = |event: &&Arc<Event>| event.refines.is_empty() && !event.is_initialisation();
        let endless = events.iter().filter(is_new).find(|event| event.declared != Convergence::Convergent);
        self.diagnostics.push(match (claim.fairness.first(), gone, endless) {
            (Some(fairness), ..) => error(format!("`{name}` assumes fairness, which refinement does not keep"))
                .related(fairness.group.span, "assumed here")
                .help("state the claim again, with the fairness of this machine"),
            (_, Some(variable), _) => error(format!("`{name}` uses `{variable}`, which this machine does not keep"))
                .help("state the claim again, over this machine's variables"),
            (.., Some(event)) => error(format!("`{}` may go on for ever, and put off `{name}`", event.name.text))
                .related(event.name.span, "a new event")
                .help("make it `convergent`, or state the claim again with `fair`"),
            (None, None, None) => return Some(Liveness { argument: Argument::Kept(found.clone()), ..claim.clone() }),
        });
        None
    }
}
