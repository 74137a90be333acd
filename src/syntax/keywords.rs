//! Which words of a file are keywords.
//!
//! The grammar takes the keywords of every dialect, in any case. Each tool has fewer, and lets the rest be names. One
//! extension serves several tools or versions, so a file that reads badly with all keywords is read with those of each.

use pest::Parser;
use pest::iterators::{Pair, Pairs, PairsBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::without_open_quotes;
use super::pairs::{has_no_target, has_targets, listed};
use super::{Dialect, Grammar, Rule, Vocabulary, child, children, quoted, words};

const CONTEXT: &str = "context extends sets constants axioms theorem end";
const MACHINE: &str = "machine refines sees variables invariants theorem events end event ordinary convergent \
                       anticipated extends any where when with then begin";
const VARIANT: &str = "variant";
const VARIANTS: &str = "variants";
const ROSSI: &str = "theorems status witness skip";
const EBPROVE: &str = "claims operational rate continuous proofs matches incorporates grid";
const INCLUSION: &str = "includes synchronises";
const PROBABILISTIC: &str = "probabilistic";
const SINGLE_IN_CONTEXT: &str = "extend ext set constant cst axiom axm thm";
const SINGLE_IN_MACHINE: &str = "variable vars var invariant invs";

/// The keywords of one tool.
struct Keywords {
    lists: &'static [&'static str],
    any_case: bool,
}

const fn lower_case(lists: &'static [&'static str]) -> Keywords {
    Keywords { lists, any_case: false }
}

const fn any_case(lists: &'static [&'static str]) -> Keywords {
    Keywords { lists, any_case: true }
}

const OF_TEXT: &[&str] = &[CONTEXT, MACHINE, VARIANT, ROSSI, EBPROVE, INCLUSION, PROBABILISTIC];
/// A stored model may use the later ones as names.
const OF_FIRST_TEXT: &[&str] = &[CONTEXT, MACHINE, VARIANT, ROSSI, EBPROVE];
const ONLY_OF_CAMILLEX: &[&str] = &[VARIANTS, SINGLE_IN_CONTEXT, SINGLE_IN_MACHINE];

/// The tools that write files of a dialect. CamilleX has a grammar for each kind of component, and has changed both.
fn tools(dialect: Dialect, is_context: bool) -> Vec<Keywords> {
    match dialect {
        Dialect::Ebprove | Dialect::Rodin => {
            vec![lower_case(OF_TEXT), lower_case(OF_FIRST_TEXT), any_case(OF_FIRST_TEXT)]
        }
        Dialect::Camille => {
            vec![lower_case(&[CONTEXT, MACHINE, VARIANT]), any_case(&[CONTEXT, MACHINE, VARIANT, ROSSI])]
        }
        Dialect::CamilleX if is_context => vec![lower_case(&[CONTEXT, SINGLE_IN_CONTEXT]), lower_case(&[CONTEXT])],
        Dialect::CamilleX => vec![
            lower_case(&[MACHINE, VARIANT, SINGLE_IN_MACHINE, INCLUSION]),
            lower_case(&[MACHINE, VARIANTS, INCLUSION]),
            lower_case(&[MACHINE, VARIANT, INCLUSION]),
            lower_case(&[MACHINE, VARIANT, SINGLE_IN_MACHINE]),
            lower_case(&[MACHINE, VARIANTS]),
            lower_case(&[MACHINE, VARIANT]),
        ],
    }
}

impl Keywords {
    fn has(&self, word: &str) -> bool {
        let is_same = |keyword: &str| keyword == word || (self.any_case && keyword.eq_ignore_ascii_case(word));
        self.lists.iter().flat_map(|list| list.split(' ')).any(is_same)
    }

    /// The text, as long as before, with each keyword that this tool lacks turned into a plain name. Nothing if it has none.
    fn disguise(&self, text: &str, dialect: Dialect) -> Option<String> {
        let is_foreign = |word: &str| {
            let is_of_camillex = dialect == Dialect::CamilleX && lower_case(ONLY_OF_CAMILLEX).has(word);
            (is_of_camillex || any_case(OF_TEXT).has(word)) && !self.has(word)
        };
        let (mut known, mut disguised) = (FxHashMap::default(), None);
        for (at, word) in words(text) {
            if *known.entry(word).or_insert_with(|| is_foreign(word)) {
                disguised.get_or_insert_with(|| text.as_bytes().to_vec())[at] = b'_';
            }
        }
        String::from_utf8(disguised?).ok()
    }
}

/// Whether this is a keyword that all dialects have, in small letters or in capitals.
pub(super) fn is_common(word: &str) -> bool {
    let is_mixed = word.contains(char::is_lowercase) && word.contains(char::is_uppercase);
    !is_mixed && any_case(&[CONTEXT, MACHINE, VARIANT]).has(word)
}

/// Whether a word in small letters may follow the name of a component, in some dialect.
pub fn starts_clause(word: &str) -> bool {
    const CLAUSES: &str = "extends sets constants axioms theorems theorem refines sees includes matches incorporates \
                           references variables invariants operational notifications variant claims events event \
                           convergent anticipated probabilistic end imports parameters datatype operator predicate infix";
    lower_case(&[CLAUSES]).has(word) || lower_case(ONLY_OF_CAMILLEX).has(word)
}

/// A whole file, parsed.
pub(super) struct Reading<'i> {
    pub pairs: Pairs<'i, Rule>,
    /// The keywords that were taken for names although no formula uses them.
    pub unused: Vec<pest::Span<'i>>,
}

/// The reading of a whole file that leaves least in doubt. Nothing if the parser's stack runs low.
pub(super) fn parse<'i>(text: &'i str, dialect: Dialect, vocabulary: &Vocabulary) -> Option<Reading<'i>> {
    if dialect == Dialect::CamilleX
        && let Some((pairs, unused)) = quoted::parse(text, starts_clause)
    {
        return Some(Reading { pairs, unused });
    }
    let rule = if dialect == Dialect::CamilleX { Rule::camillex_document } else { Rule::text_document };
    let restored = |pairs: Pairs<Rule>| copy(pairs, PairsBuilder::new(text)).build();
    let marked = vocabulary.marked(text, dialect);
    let plain = if dialect == Dialect::CamilleX { without_open_quotes(&marked) } else { None };
    let plain = plain.or_else(|| (marked != text).then(|| marked.into_owned()));
    let first = match &plain {
        Some(plain) => restored(Grammar::parse(rule, plain).ok()?),
        None => Grammar::parse(rule, text).ok()?,
    };
    let (mut least, mut best) = (Doubt::of(&first), Reading { pairs: first.clone(), unused: Vec::new() });
    for tool in tools(dialect, first.peek().is_some_and(|first| first.as_rule() == Rule::context)) {
        if least == Doubt::default() {
            break;
        }
        let Some(disguised) = tool.disguise(plain.as_deref().unwrap_or(text), dialect) else { continue };
        let other = Grammar::parse(rule, &disguised).ok()?;
        let doubt = Doubt::of(&other);
        if doubt < least {
            let pairs = restored(other);
            let unused = unused_names(&first, &pairs, &disguised, dialect);
            if may_be_names(&unused, &first, dialect) {
                (best, least) = (Reading { pairs, unused }, doubt);
            }
        }
    }
    Some(best)
}

/// The words that only the `other` reading takes for names, and that no formula shows to be names.
fn unused_names<'i>(
    first: &Pairs<'i, Rule>,
    other: &Pairs<'i, Rule>,
    disguised: &str,
    dialect: Dialect,
) -> Vec<pest::Span<'i>> {
    let is_name = |pair: &Pair<Rule>| matches!(pair.as_rule(), Rule::identifier | Rule::name);
    let mut used = FxHashSet::default();
    for pair in other.clone().flatten() {
        match pair.as_rule() {
            Rule::formula | Rule::declared_type => {
                used.extend(children(&pair, Rule::identifier).map(|name| name.as_str()))
            }
            Rule::junk => used.extend(words(pair.as_str()).map(|(_, word)| word)),
            _ => {}
        }
    }
    let names: FxHashSet<usize> = first.clone().flatten().filter(is_name).map(|pair| pair.as_span().start()).collect();
    // A use shows nothing if a sound first reading declares the word too, and is right to take it for a keyword elsewhere.
    if !is_refused(first, dialect) {
        let declares = |pair: &Pair<Rule>| {
            matches!(pair.as_rule(), Rule::sets | Rule::constants | Rule::variables | Rule::parameters)
        };
        let declared = first.clone().flatten().filter(declares).flat_map(|clause| listed(&clause));
        for name in declared.filter(|name| !any_case(&[INCLUSION, PROBABILISTIC]).has(name.as_str())) {
            used.remove(name.as_str().trim_matches('`'));
        }
    }
    let is_demoted = |word: &pest::Span| {
        !names.contains(&word.start())
            && disguised.as_bytes()[word.start()] != word.get_input().as_bytes()[word.start()]
    };
    let all = other.clone().flatten().filter(is_name).map(|pair| pair.as_span());
    all.filter(|word| is_demoted(word) && !used.contains(word.as_str())).collect()
}

/// Whether keywords may be names that no formula uses. If that were free, a list of sets could swallow any clause.
fn may_be_names(unused: &[pest::Span], first: &Pairs<Rule>, dialect: Dialect) -> bool {
    if unused.is_empty() || (dialect != Dialect::Ebprove && is_refused(first, dialect)) {
        return true;
    }
    // Nothing is lost with a clause that is empty.
    let mut last_sets = FxHashSet::default();
    for block in first.clone() {
        let clauses = block.into_inner();
        let after_sets = clauses.clone().zip(clauses.skip(1)).filter(|(before, _)| before.as_rule() == Rule::sets);
        let empty = after_sets.filter(|(_, clause)| clause.clone().into_inner().len() == 1);
        last_sets.extend(empty.map(|(_, clause)| clause.as_span().start()));
    }
    dialect == Dialect::Camille && unused.iter().all(|word| last_sets.contains(&word.start()))
}

/// Whether a reading is sure to give an error.
fn is_refused(pairs: &Pairs<Rule>, dialect: Dialect) -> bool {
    use Rule::*;
    let is_continuous = pairs.clone().any(|block| child(&block, k_continuous).is_some());
    pairs.clone().flatten().any(|pair| match pair.as_rule() {
        stray | junk | separator | headless_event => true,
        context | machine if dialect == Dialect::CamilleX => false,
        context | machine | theory | event => child(&pair, k_end).is_none(),
        rate => !is_continuous,
        _ => has_no_target(&pair),
    })
}

/// The same pairs over the builder's text.
pub(super) fn copy<'i>(pairs: Pairs<Rule>, builder: PairsBuilder<'i, Rule>) -> PairsBuilder<'i, Rule> {
    pairs.fold(builder, |builder, pair| {
        let span = pair.as_span();
        builder.rule_with(pair.as_rule(), span.start(), span.end(), |inner| copy(pair.into_inner(), inner))
    })
}

/// What speaks against a reading, the weightier first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Doubt {
    /// The bytes that cannot be read, and one more for each thing that is missing.
    unread: usize,
    /// The clauses whose keyword looks like a name.
    odd: usize,
}

impl Doubt {
    fn of(pairs: &Pairs<Rule>) -> Doubt {
        use Rule::*;
        let (mut unread, mut names, mut blocks) = (0, FxHashSet::default(), Vec::new());
        for pair in pairs.clone().flatten() {
            match pair.as_rule() {
                stray | junk | separator => unread += pair.as_str().len() + 1,
                identifier => drop(names.insert(pair.as_str())),
                context | machine | event | headless_event => {
                    unread +=
                        usize::from(child(&pair, k_end).is_none()) + usize::from(pair.as_rule() == headless_event);
                    blocks.push(pair);
                }
                _ => {}
            }
        }
        let is_continuous = blocks.iter().any(|block| child(block, k_continuous).is_some());
        Doubt { unread, odd: blocks.iter().map(|block| odd_clauses(block, &names, is_continuous)).sum() }
    }
}

/// How many clauses of a block start with a word that seems meant as a name.
fn odd_clauses(block: &Pair<Rule>, names: &FxHashSet<&str>, is_continuous: bool) -> usize {
    let (mut spellings, mut previous) = (FxHashMap::default(), block.as_rule());
    let is_odd = |clause: &Pair<Rule>| {
        let follows_sets = std::mem::replace(&mut previous, clause.as_rule()) == Rule::sets;
        let mut parts = clause.clone().into_inner();
        let Some(keyword) = parts.next().filter(|first| first.as_rule() != Rule::statement) else { return false };
        let keyword = keyword.as_str();
        let changes_case = *spellings.entry(keyword.to_ascii_lowercase()).or_insert(keyword.to_owned()) != keyword;
        // A set, a component or an event is a name that need be in no formula.
        let is_empty = parts.next().is_none() && (follows_sets || has_targets(clause));
        let is_out_of_place = clause.as_rule() == Rule::rate && !is_continuous;
        names.contains(keyword) || changes_case || is_empty || is_out_of_place
    };
    block.clone().into_inner().filter(is_odd).count()
}
