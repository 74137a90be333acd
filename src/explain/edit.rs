//! A new guard, invariant or axiom: where it goes, and the change to the text that adds it.

use std::sync::Arc;

use crate::logic::{Op, Term};
use crate::model::{Context, Fact, Name, Role};
use crate::obligations::{Kind, Obligation};
use crate::source::{Sources, Span};
use crate::verdict::Repair;

/// In order of preference: an invariant changes no behaviour, and an axiom rules out whole instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Invariant,
    Guard,
    Axiom,
}

#[derive(Clone, Copy)]
pub struct Addition {
    pub place: Place,
    pub predicate: Term,
}

impl Addition {
    /// The first context that has all its names in sight.
    fn context(&self, obligation: &Obligation) -> Option<Arc<Context>> {
        let sets = self.predicate.carriers().into_iter().map(|carrier| Term::new(Op::Carrier(carrier), []));
        let names: Vec<Term> = sets.chain(self.predicate.free().iter().copied()).collect();
        let declares = |context: &Context, name: Term| {
            context.sets.iter().chain(&context.constants).any(|declared| declared.term == name)
        };
        let sees = |context: &Arc<Context>, name: Term| {
            context.ancestors.iter().chain([context]).any(|context| declares(context, name))
        };
        obligation.component.contexts().into_iter().find(|context| names.iter().all(|name| sees(context, *name)))
    }

    /// What could be assumed where it would stand.
    pub fn hypotheses(&self, obligation: &Obligation) -> Vec<Term> {
        let context = self.context(obligation);
        let is_before = |fact: &&Arc<Fact>| match self.place {
            Place::Guard => matches!(fact.role, Role::Axiom | Role::Invariant | Role::Operational | Role::Guard),
            Place::Invariant => matches!(fact.role, Role::Axiom | Role::Invariant),
            Place::Axiom => context
                .iter()
                .flat_map(|own| own.ancestors.iter().chain([own]))
                .any(|seen| seen.name.text == fact.component),
        };
        obligation.sequent.hypotheses.iter().filter(is_before).map(|fact| fact.term).collect()
    }

    pub fn repair(&self, obligation: &Obligation, sources: &Sources) -> Repair {
        let (machine, context) = (obligation.component.as_machine(), self.context(obligation));
        let event = obligation.event.as_ref();
        let (noun, stem, owner, facts) = match self.place {
            Place::Guard => ("guard", "grd", event.map(|event| event.name), event.map(|event| &event.guards)),
            Place::Invariant => {
                ("invariant", "inv", machine.map(|machine| machine.name), machine.map(|machine| &machine.invariants))
            }
            Place::Axiom => (
                "axiom",
                "axm",
                context.as_ref().map(|context| context.name),
                context.as_ref().map(|context| &context.axioms),
            ),
        };
        let to = owner.map(|owner| format!(" to `{}`", owner.text)).unwrap_or_default();
        let message = format!("add the {noun} `{}`{to}, which discharges this obligation", self.predicate);
        let edit = owner.zip(facts).filter(|(owner, _)| sources.get(owner.span.file).origin.is_none()).and_then(
            |(owner, facts)| {
                let text = &sources.get(owner.span.file).text;
                let label = (facts.len() + 1..)
                    .map(|number| format!("{stem}{number}"))
                    .find(|label| !is_in_use(label, facts, obligation))?;
                let line = format!("@{label} {}", self.predicate);
                let is_own = |fact: &&Arc<Fact>| match (self.place, event) {
                    (Place::Guard, Some(event)) => event.span.contains(fact.span),
                    _ => fact.span.file == owner.span.file,
                };
                let own: Vec<&Arc<Fact>> = facts.iter().filter(is_own).collect();
                let (range, new) = match (
                    own.iter().find(|fact| fact.span.contains(obligation.span) && obligation.kind != Kind::Inv),
                    own.last(),
                ) {
                    (Some(next), _) => before(text, next, &line)?,
                    (None, Some(last)) => after(text, last, &line)?,
                    (None, None) if self.place == Place::Guard => {
                        let event = event?;
                        let action = event.actions.iter().find(|action| event.span.contains(action.span))?;
                        first_guard(text, event.name.span.end as usize..label_start(text, action.label)?, &line)?
                    }
                    (None, None) => {
                        let context = context.as_ref().filter(|_| self.place == Place::Axiom)?;
                        let end =
                            context.sets.iter().chain(&context.constants).map(|name| name.span.end as usize).max()?;
                        let rest = text.get(end..)?;
                        let at = end + rest.len() - rest.trim_start().len();
                        text[at..]
                            .starts_with("end")
                            .then(|| (at..at, format!("axioms{0}  {line}{0}", separator(text, at))))?
                    }
                };
                Some((Span::new(owner.span.file, range), new))
            },
        );
        Repair { message, edits: Vec::from_iter(edit) }
    }
}

type Edit = (std::ops::Range<usize>, String);

fn is_in_use(label: &str, facts: &[Arc<Fact>], obligation: &Obligation) -> bool {
    let events =
        obligation.component.as_machine().into_iter().flat_map(|machine| &machine.events).map(|event| event.name);
    let actions = obligation.event.iter().flat_map(|event| &event.actions).map(|action| action.label);
    facts.iter().map(|fact| fact.label).chain(events).chain(actions).any(|name| name.text == label)
}

/// Where a label starts, with its `@` and any `theorem`. `None` if it was not written there, as in generated events.
fn label_start(text: &str, label: Name) -> Option<usize> {
    let start = text.get(..label.span.end as usize)?.strip_suffix(label.text.as_str())?.strip_suffix('@')?;
    Some(start.trim_end().strip_suffix("theorem").unwrap_or(start).len())
}

/// A line break and the indentation of what starts at `offset`; or a space, if that does not start its line.
fn separator(text: &str, offset: usize) -> String {
    let indent = &text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..offset];
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    if indent.trim().is_empty() { format!("{line_break}{indent}") } else { " ".into() }
}

fn before(text: &str, fact: &Fact, line: &str) -> Option<Edit> {
    let start = label_start(text, fact.label)?;
    Some((start..start, format!("{line}{}", separator(text, start))))
}

fn after(text: &str, fact: &Fact, line: &str) -> Option<Edit> {
    let gap = separator(text, label_start(text, fact.label)?);
    let rest = text.get(fact.span.end as usize..)?.lines().next().unwrap_or_default();
    // A comment stays with the formula that it follows.
    let end = fact.span.end as usize + if gap != " " && rest.trim_start().starts_with("//") { rest.len() } else { 0 };
    Some((end..end, format!("{gap}{line}")))
}

/// `head` runs from the name of an event that has no guards to its first action.
fn first_guard(text: &str, head: std::ops::Range<usize>, line: &str) -> Option<Edit> {
    let words = text.get(head.clone())?.trim_end();
    let before = words.strip_suffix("then").or_else(|| words.strip_suffix("begin"))?;
    let has_more = before.split_whitespace().any(|word| ["where", "when", "with", "rate"].contains(&word));
    let start = head.start + before.len();
    (!has_more).then(|| (start..head.start + words.len(), format!("where {line}{}then", separator(text, start))))
}

#[cfg(test)]
mod tests {
    use crate::testing::prepare;
    use crate::verdict::Verdict;
    use crate::verify::Options;

    /// The model with its first repair applied, which must leave every obligation proved.
    fn repaired(model: &str) -> String {
        let decided = |text: &str| {
            let mut run = prepare(text);
            run.decide(&Options { jobs: 1, ..Options::default() }, &|_, _, _| {});
            run.outcomes
        };
        let outcomes = decided(model);
        let (span, new) = &outcomes.iter().flat_map(|outcome| &outcome.repairs).next().expect("a repair").edits[0];
        let mut text = model.to_owned();
        text.replace_range(span.range(), new);
        assert!(decided(&text).iter().all(|outcome| outcome.verdict() == Verdict::Proved), "{text}");
        text
    }

    fn machine(event: &str) -> String {
        format!(
            "machine M variables n invariants @n n ∈ ℕ events event INITIALISATION then @n n ≔ 0 end\nevent e{event}\nend end"
        )
    }

    #[test]
    fn a_guard_goes_after_the_others_and_their_comments() {
        let before = "\n  where\n    @grd2 n < 9 // small\n  then @a n ≔ n − 1";
        assert_eq!(repaired(&machine(before)), machine(&before.replace("small", "small\n    @grd3 n > 0")));
    }

    #[test]
    fn a_first_guard_gets_its_keyword() {
        assert_eq!(repaired(&machine("\n  begin @a n ≔ n − 1")), machine("\n  where @grd1 n > 0\n  then @a n ≔ n − 1"));
    }

    #[test]
    fn a_guard_goes_before_the_one_that_needs_it() {
        assert_eq!(repaired(&machine(" when @g 9 ÷ n < 9")), machine(" when @grd2 n > 0 @g 9 ÷ n < 9"));
    }

    #[test]
    fn a_first_axiom_gets_its_keyword() {
        let model = "context C sets S\nend\ncontext D extends C axioms @a card(S) > 0 end";
        assert_eq!(repaired(model), model.replace("S\nend", "S\naxioms\n  @axm1 finite(S)\nend"));
    }
}
