//! CamilleX's first versions, which have each formula in quotes. In the later ones, what stands in quotes is a comment.

use pest::Parser;
use pest::iterators::{Pairs, PairsBuilder};

use super::pairs::{listed, operands};
use super::{Grammar, Rule};

/// A whole file in the pairs that the other forms give, if it has this form, and its unused keywords.
pub(super) fn parse(text: &str, starts_clause: fn(&str) -> bool) -> Option<(Pairs<'_, Rule>, Vec<pest::Span<'_>>)> {
    let read = Grammar::parse(Rule::quoted_document, text).ok().filter(is_meant)?;
    let pairs = renamed(read, PairsBuilder::new(text)).build();
    let unused = unused_keywords(&pairs, starts_clause);
    Some((pairs, unused))
}

/// Whether most labels have only a string after them, or else it has events and reads without a fault.
///
/// In a later file a formula follows each label, and a name each `event`. Both are junk or stray here.
fn is_meant(pairs: &Pairs<Rule>) -> bool {
    let rules: Vec<Rule> = pairs.clone().flatten().map(|pair| pair.as_rule()).collect();
    let (mut quoted, mut others, mut is_labelled) = (0, 0, false);
    for two in rules.windows(2) {
        match two {
            [Rule::q_unlabelled, _] => is_labelled = false,
            [Rule::close_quote | Rule::q_junk | Rule::k_theorem, Rule::stray] | [_, Rule::junk] => others += 1,
            [Rule::q_label, _] => is_labelled = true,
            [Rule::close_quote | Rule::q_junk, _] if is_labelled => quoted += 1,
            _ => {}
        }
    }
    quoted > others || (others == 0 && rules.contains(&Rule::q_event) && !rules.contains(&Rule::stray))
}

/// The sets that no formula uses, and that would start a clause in another form.
fn unused_keywords<'i>(pairs: &Pairs<'i, Rule>, starts_clause: fn(&str) -> bool) -> Vec<pest::Span<'i>> {
    let used = operands(pairs.clone().flatten());
    let sets = pairs.clone().flatten().filter(|pair| pair.as_rule() == Rule::sets).flat_map(|clause| listed(&clause));
    let is_doubtful = |name: &str| starts_clause(&name.to_lowercase()) && !used.contains(name);
    sets.filter(|set| is_doubtful(set.as_str())).map(|set| set.as_span()).collect()
}

fn renamed<'i>(pairs: Pairs<Rule>, builder: PairsBuilder<'i, Rule>) -> PairsBuilder<'i, Rule> {
    pairs.fold(builder, |builder, pair| {
        let (start, end) = (pair.as_span().start(), pair.as_span().end());
        match pair.as_rule() {
            Rule::q_junk => builder.rule(Rule::junk, start + 1, end - 1),
            rule => builder.rule_with(namesake(rule), start, end, |inner| renamed(pair.into_inner(), inner)),
        }
    })
}

fn namesake(rule: Rule) -> Rule {
    use Rule::*;
    match rule {
        q_context => context,
        q_extends => extends,
        q_sets => sets,
        q_constants => constants,
        q_axioms => axioms,
        q_machine => machine,
        q_refines => refines,
        q_sees => sees,
        q_variables => variables,
        q_invariants => invariants,
        q_variants => variants,
        q_unlabelled => unlabelled,
        q_event => event,
        q_refines_event => refines_event,
        q_parameters => parameters,
        q_guards => guards,
        q_witnesses => witnesses,
        q_actions => actions,
        q_statement => statement,
        q_action => action,
        q_label => label,
        common => common,
    }
}
