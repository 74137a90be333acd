//! Small questions about parsed text, which several readers ask.

use pest::iterators::Pair;
use rustc_hash::FxHashSet;

use super::{Rule, child, children, is_word_character, words};
use crate::logic::Symbol;

/// The first word, or else the first character.
pub(super) fn first_token(text: &str) -> &str {
    let word = text.split(|c| !is_word_character(c)).next().unwrap_or_default();
    if word.is_empty() { &text[..text.chars().next().map_or(0, char::len_utf8)] } else { word }
}

pub(super) fn symbols(text: &str) -> impl Iterator<Item = Symbol> {
    words(text).map(|(_, word)| Symbol::new(word))
}

/// The names in a clause that is a list of them.
pub(super) fn listed<'i>(clause: &Pair<'i, Rule>) -> Vec<Pair<'i, Rule>> {
    children(clause, if has_targets(clause) { Rule::name } else { Rule::identifier }).collect()
}

pub(super) fn has_no_target(clause: &Pair<Rule>) -> bool {
    has_targets(clause) && child(clause, Rule::name).is_none()
}

/// Whether a clause names components or events.
pub(super) fn has_targets(clause: &Pair<Rule>) -> bool {
    use Rule::*;
    matches!(
        clause.as_rule(),
        extends
            | imports
            | refines
            | sees
            | grid_refines
            | grid_sees
            | references
            | includes
            | synchronises
            | refines_event
            | extends_event
            | grid_refines_event
            | grid_extends_event
    )
}

/// The names that the formulas among some pairs use.
pub(super) fn operands<'i>(pairs: impl Iterator<Item = Pair<'i, Rule>>) -> FxHashSet<&'i str> {
    let formulas = pairs.filter(|pair| pair.as_rule() == Rule::formula);
    formulas.flat_map(|pair| children(&pair, Rule::identifier)).map(|pair| pair.as_str()).collect()
}
