//! A new guard, invariant or axiom: where it goes, and the change to the text that adds it.

use std::sync::Arc;

use crate::logic::{Op, Substitution, Symbol, Term};
use crate::model::{Context, Fact, Machine, Name, Role};
use crate::obligations::{Kind, Obligation};
use crate::source::{Sources, Span};
use crate::syntax::identifier;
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
        let message = format!("add the {noun} `{}`{to}, which discharges this obligation", as_written(self.predicate));
        let edit = owner.zip(facts).filter(|(owner, _)| sources.get(owner.span.file).origin.is_none()).and_then(
            |(owner, facts)| {
                let text = &sources.get(owner.span.file).text;
                let label = (facts.len() + 1..)
                    .map(|number| format!("{stem}{number}"))
                    .find(|label| !is_in_use(label, facts, obligation))?;
                let line = format!("@{label} {}", as_written(self.predicate));
                let is_own = |fact: &&Arc<Fact>| match (self.place, event) {
                    (Place::Guard, Some(event)) => event.span.contains(fact.span),
                    (Place::Invariant, _) => machine.is_some_and(|machine| machine.span.contains(fact.span)),
                    _ => fact.span.file == owner.span.file,
                };
                let own: Vec<&Arc<Fact>> =
                    facts.iter().filter(is_own).filter(|fact| !is_in_section(text, fact)).collect();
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

/// An invariant as it is to be written.
#[derive(Clone)]
pub struct Insertion {
    pub label: String,
    pub formula: String,
    /// The stated invariant that it must come before, if it is not to follow them all.
    pub before: Option<usize>,
}

/// The edits that add invariants to a machine in text, in order of place. Each is a new line where the layout allows.
pub fn new_invariants(machine: &Machine, sources: &Sources, all: &[Insertion]) -> Option<Vec<(Span, String)>> {
    let file = machine.name.span.file;
    let text = &Some(sources.get(file)).filter(|source| source.origin.is_none())?.text;
    let is_own = |fact: &&Arc<Fact>| machine.span.contains(fact.span) && !is_in_section(text, fact);
    let last = machine.invariants.iter().rfind(is_own);
    // CamilleX has a colon after each label.
    let colon = last.is_some_and(|fact| {
        let (start, rest) = text.split_at_checked(fact.label.span.end as usize).unwrap_or_default();
        start.ends_with(':') || rest.starts_with(':')
    });
    let mut edits: Vec<(Span, String)> = Vec::new();
    for Insertion { label, formula, before: next } in all {
        let line = format!("@{label}{} {formula}", if colon { ":" } else { "" });
        let next = next.and_then(|next| machine.invariants.get(next)).filter(is_own);
        let (range, new) = match (next, last) {
            (Some(next), _) => before(text, next, &line)?,
            (None, Some(last)) => after(text, last, &line)?,
            (None, None) => {
                let last = machine.variables.last().filter(|last| machine.span.contains(last.span))?;
                let (at, gap) = end_of_line(text, last.span.end as usize, machine.name.span.start as usize)?;
                (
                    at..at,
                    format!(
                        "{}{gap}  {line}",
                        if edits.is_empty() { format!("{gap}invariants") } else { String::new() }
                    ),
                )
            }
        };
        match edits.last_mut().filter(|(span, _)| span.range() == range) {
            Some((_, earlier)) => *earlier += &new,
            None => edits.push((Span::new(file, range), new)),
        }
    }
    Some(edits)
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
    let (head, name) = (text.get(..label.span.end as usize)?, label.text.as_str());
    let forms = [format!("@{name}"), format!("@{name}:"), format!("@`{name}`")];
    let start = forms.iter().find_map(|form| head.strip_suffix(form))?;
    Some(start.trim_end().strip_suffix("theorem").unwrap_or(start).len())
}

/// Whether it is a theorem by standing in a `theorems` clause, where a new line would be one too.
fn is_in_section(text: &str, fact: &Fact) -> bool {
    let head = label_start(text, fact.label).and_then(|start| text.get(start..fact.span.start as usize));
    fact.theorem && head.is_some_and(|head| head.split_whitespace().all(|word| word != "theorem"))
}

/// A formula that reads back as itself: a name that is a keyword has backquotes.
pub fn as_written(formula: Term) -> String {
    let mut names = Substitution::default();
    formula.visit(&mut |part| {
        let name = part.name().filter(|_| !part.is_var() || formula.mentions(part));
        let quoted = name.map(|name| Symbol::new(&identifier(name))).filter(|quoted| Some(*quoted) != name);
        names.extend(quoted.map(|quoted| (part, Term::var(quoted, part.ty()))));
    });
    formula.replace(&names).to_string()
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
    let start = label_start(text, fact.label)?;
    let (at, gap) = end_of_line(text, fact.span.end as usize, start)?;
    let more = if gap != " " && separator(text, start) == " " { "  " } else { "" };
    Some((at..at, format!("{gap}{more}{line}")))
}

/// Where to go on after `end`, and with what: a new line, indented as that of `like` is, unless more follows on the line.
/// A comment stays with what it follows.
fn end_of_line(text: &str, end: usize, like: usize) -> Option<(usize, String)> {
    let rest = text.get(end..)?.split(['\r', '\n']).next().unwrap_or_default();
    let is_last = rest.trim().is_empty()
        || rest.trim().starts_with("//")
        || (rest.trim().starts_with("/*") && rest.trim().ends_with("*/"));
    let line = &text[text.get(..like)?.rfind('\n').map_or(0, |end| end + 1)..];
    let first = text.len() - line.trim_start().len();
    Some(if is_last { (end + rest.len(), separator(text, first)) } else { (end, " ".into()) })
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
            "machine M variables n invariants @n n ∈ ℕ events event INITIALISATION then @n n :∈ 0 ‥ 3 end\nevent e{event}\nend end"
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
