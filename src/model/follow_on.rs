//! One slip, one message: what only follows from an error that has been reported is not said.
//!
//! A component is marked faulty before anything is dropped, so nothing here can let it be verified.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::Unit;
use crate::logic::Symbol;
use crate::source::{Diagnostic, Label, Sources, Span};
use crate::syntax::ast::Damage;

/// Errors about a name, which come again wherever it is used.
const ABOUT_A_NAME: &[&str] =
    &["undeclared-name", "invalid-name", "duplicate-name", "disappeared-variable", "missing-event"];
/// Errors that say the same of each event, when one word of the machine's heading is missing.
const ABOUT_THE_HEADING: &[&str] = &["misplaced-rate", "missing-event", "claim-needs-abstraction"];
/// Complaints that something is absent, which it may only seem to be.
const ABOUT_AN_ABSENCE: &[&str] = &[
    "no-initialisation",
    "unrefined-event",
    "unused-variant",
    "convergence",
    "new-event-reuses-label",
    "unseen-context",
    "claim-needs-abstraction",
];
/// The later uses of an undeclared name that its error points to.
const LATER_USES: usize = 3;

#[derive(Default)]
pub(super) struct Blame {
    /// The names that have had their error, or stood in text that could not be read.
    names: Arc<FxHashSet<Symbol>>,
    /// Those of the units above, which many units may share.
    above: Vec<Arc<FxHashSet<Symbol>>>,
    hides_a_type: bool,
}

impl Blame {
    /// What stands against a unit before it is checked. `earlier` has the blame of each unit before it.
    pub fn inherited(unit: &Unit, earlier: &[Blame]) -> Blame {
        let linked = unit.links.values().map(|index| &earlier[*index]);
        let all = linked.flat_map(|blame| blame.above.iter().chain([&blame.names]));
        let mut seen = FxHashSet::default();
        let above = all.filter(|names| !names.is_empty() && seen.insert(Arc::as_ptr(names))).cloned().collect();
        let dependencies = unit.component.dependencies().into_iter().map(|(kind, name)| (kind, name.text));
        let unlinked = dependencies.filter(|key| !unit.links.contains_key(key)).map(|(_, name)| name);
        let Damage { lost, hides_a_type, .. } = unit.component.damage();
        Blame { names: Arc::new(lost.iter().copied().chain(unlinked).collect()), above, hides_a_type: *hides_a_type }
    }

    fn has(&self, name: Symbol) -> bool {
        self.above.iter().chain([&self.names]).any(|names| names.contains(&name))
    }

    /// Whether an error may be why a name gets no type.
    pub fn excuses(&self, name: Symbol) -> bool {
        self.hides_a_type || self.has(name)
    }

    /// Thins out the diagnostics of a unit, and takes in the names that they are about.
    pub fn drop_follow_ons(&mut self, unit: &Unit, is_incomplete: bool, sources: &Sources, all: &mut Vec<Diagnostic>) {
        let is_damaged = is_incomplete || !unit.component.damage().lost.is_empty();
        let misses_event = all.iter().any(|found| found.code == "missing-event");
        let (mut first_about, mut said) = (FxHashMap::default(), FxHashSet::default());
        let mut last_missing: Option<Span> = None;
        for found in std::mem::take(all) {
            let Some(span) = found.span else {
                all.push(found);
                continue;
            };
            let mut follows = (is_damaged && ABOUT_AN_ABSENCE.contains(&found.code))
                || (is_incomplete && matches!(found.code, "missing-event" | "disappeared-variable"))
                || (misses_event && found.code == "unrefined-event")
                || (ABOUT_THE_HEADING.contains(&found.code) && !said.insert(found.message.clone()));
            if found.code == "missing-event" {
                // Without their `any`, parameters lengthen the list of refined events.
                follows |= last_missing.replace(span).is_some_and(|last| are_neighbours(sources, last, span));
            }
            if ABOUT_A_NAME.contains(&found.code) {
                let name = subject(&found, span, sources);
                follows |= self.has(name) || !Arc::make_mut(&mut self.names).insert(name);
                match first_about.get(&name) {
                    Some(first) => add_use(&mut all[*first], &found, span),
                    None if !follows => drop(first_about.insert(name, all.len())),
                    None => {}
                }
            }
            if !follows {
                all.push(found);
            }
        }
    }
}

fn subject(error: &Diagnostic, span: Span, sources: &Sources) -> Symbol {
    let declaration = error.related.iter().find(|label| label.message == "declared here");
    Symbol::new(&sources.text(declaration.map_or(span, |label| label.span)).replace('`', ""))
}

fn are_neighbours(sources: &Sources, left: Span, right: Span) -> bool {
    let between = Span { start: left.end, end: right.start, ..left };
    left.file == right.file && left.end < right.start && sources.text(between).trim_start().is_empty()
}

fn add_use(first: &mut Diagnostic, later: &Diagnostic, span: Span) {
    let is_new = first.span != Some(span) && first.related.iter().all(|label| label.span != span);
    if [first.code, later.code] == ["undeclared-name"; 2] && is_new && first.related.len() < LATER_USES {
        first.related.push(Label::new(span, "also used here"));
    }
}
