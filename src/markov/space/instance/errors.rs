//! What to tell the user when the constants lack values, or have ones that the axioms forbid.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Instance;
use crate::eval::Stuck;
use crate::logic::{Op, Term};
use crate::markov::{Budget, Result, problem};
use crate::model::Fact;
use crate::source::{Diagnostic, Span};

impl Instance {
    /// Without a value for a constant, the evaluator sees no bound on what depends on it. The constant is the cause.
    pub fn blame(&self, stuck: Stuck, terms: &[Term]) -> Stuck {
        let is_needed = |constant: &Term| terms.iter().any(|term| term.mentions(*constant));
        match stuck {
            Stuck::Infinite | Stuck::TooLarge(_) | Stuck::OutOfFuel | Stuck::TooDeep => {
                self.open_constants().into_iter().find(is_needed).map_or(stuck, Stuck::Unbound)
            }
            Stuck::Unbound(_) | Stuck::Undefined(_) => stuck,
        }
    }

    /// The error for a formula that could not be evaluated.
    pub fn explain(&self, stuck: Stuck, span: Span) -> Box<Diagnostic> {
        let Stuck::Unbound(needed) = stuck else { return problem("not-evaluable", span, stuck.to_string()) };
        let name = self.root_of(needed);
        let (message, help) = match name.op() {
            Op::Carrier(_) => (
                format!("the axioms do not fix the members of `{name}`"),
                format!("add an axiom such as `partition({name}, {{a}}, {{b}})` or `card({name}) = 3`"),
            ),
            _ => (
                format!("the constant `{name}` has no value"),
                format!("pass `--set {name}=…`, or add an axiom `{name} = …`"),
            ),
        };
        let declared = self.sets.iter().chain(&self.constants).find(|declared| declared.term == name);
        let error = Diagnostic::error("missing-value", declared.map_or(span, |declared| declared.span), message);
        let need = if name == needed { "needed here".into() } else { format!("needed here, for `{needed}`") };
        Box::new(error.related(span, need).help(help))
    }

    /// The constant without a value on which this one's definition rests, or else this one.
    fn root_of(&self, constant: Term) -> Term {
        let (open, mut chain) = (self.open_constants(), vec![constant]);
        loop {
            let last = chain[chain.len() - 1];
            let mut names = self.equations(last).flat_map(|value| value.free().iter().copied());
            match names.find(|name| open.contains(name) && !chain.contains(name)) {
                Some(name) => chain.push(name),
                None => return last,
            }
        }
    }

    /// Values from `--set` may leave none for another constant, which evaluating the axioms does not show.
    pub fn check_settings(&self, budget: &Budget) -> Result<()> {
        let open = self.open_constants();
        let tied = self.tied_to(self.settings().map(|(name, _)| name));
        let (settings, written): (Vec<_>, Vec<_>) =
            self.facts.iter().filter(|(part, _)| part.mentions_any(&tied)).partition(|(_, fact)| fact.is_setting());
        let clash_with = |settings: &[&(Term, Arc<Fact>)], count: usize| {
            let facts: Vec<Term> = settings.iter().chain(&written[..count]).map(|(part, _)| *part).collect();
            // The prover chooses its hypotheses by the goal's names, and `⊥` has none.
            facts.split_last().is_some_and(|(last, others)| budget.proves(others, last.negated()))
        };
        let clash = |count: usize| clash_with(&settings, count);
        if !written.iter().any(|(part, _)| part.mentions_any(&open)) || !clash(written.len()) {
            return Ok(());
        }
        let count = (1..written.len()).find(|count| clash(*count)).unwrap_or(written.len());
        let (part, fact) = written[count - 1];
        if clash_with(&[], count) {
            let message = format!("axiom `{}` is false, or contradicts those before it", fact.label.text);
            return Err(problem("false-axiom", fact.span, message));
        }
        Err(self.false_axiom(*part, fact))
    }

    /// The error for a part of an axiom that cannot hold.
    pub(super) fn false_axiom(&self, part: Term, fact: &Fact) -> Box<Diagnostic> {
        let label = fact.label.text;
        let settings_of = |names: &[Term]| Vec::from_iter(self.settings().filter(|(name, _)| names.contains(name)));
        let causes = Some(settings_of(part.free()))
            .filter(|direct| !direct.is_empty())
            .unwrap_or_else(|| settings_of(&self.tied_to(part.free().iter().copied())));
        let others = part.free().iter().copied().filter(|name| causes.iter().all(|(given, _)| given != name));
        let values = Some(self.describe(&Vec::from_iter(others))).filter(|values| !values.is_empty());
        let (message, help) = match &causes[..] {
            [] => (
                format!("axiom `{label}` is false for the values of the constants"),
                values.map(|values| format!("the other axioms give {values}")),
            ),
            _ if fact.is_setting() => {
                let (name, value) = (part.arg(0), part.arg(1));
                let is_twice = self.settings().filter(|(other, _)| *other == name).count() > 1;
                let others = if is_twice { "another `--set`" } else { "the axioms" };
                (format!("`{label}={value}` contradicts {others}"), None)
            }
            _ => {
                let given =
                    causes.iter().map(|(_, setting)| format!("`{}={}`", setting.label.text, setting.term.arg(1)));
                let verb = if causes.len() == 1 { "contradicts" } else { "contradict" };
                let values = values.map(|values| format!(", where {values}")).unwrap_or_default();
                (
                    format!("{} {verb} axiom `{label}`{values}", Vec::from_iter(given).join(" and ")),
                    Some(format!(
                        "a value adds to the axioms and replaces none: loosen `{label}`, or give one that it allows"
                    )),
                )
            }
        };
        Box::new(Diagnostic { help, ..*problem("false-axiom", fact.span, message) })
    }

    /// Each constant that has a value from the command line, with that axiom.
    fn settings(&self) -> impl Iterator<Item = (Term, &Arc<Fact>)> {
        self.facts.iter().filter(|(_, fact)| fact.is_setting()).map(|(part, fact)| (part.arg(0), fact))
    }

    /// These names, and all that a chain of axioms leads to from them.
    fn tied_to(&self, names: impl Iterator<Item = Term>) -> Vec<Term> {
        let (mut tied, mut next): (IndexSet<Term>, usize) = (names.collect(), 0);
        while let Some(&name) = tied.get_index(next) {
            let mentioning = self.facts.iter().filter(|(part, _)| part.mentions(name));
            tied.extend(mentioning.flat_map(|(part, _)| part.free().iter().copied()));
            next += 1;
        }
        tied.into_iter().collect()
    }
}
