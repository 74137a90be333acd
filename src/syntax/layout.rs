//! Errors in the layout of a component: one for each slip, with a note of what the slip may have cost.

use pest::iterators::Pair;

use super::ast::Damage;
use super::malformed::{AFTER_FORMULA, shown};
use super::pairs::{first_token, has_no_target, has_targets, listed, symbols};
use super::{Dialect, Reader, Rule, child, children, foreign, keywords, words};
use crate::logic::Symbol;
use crate::source::{Diagnostic, nearest};

/// What may stand in a part of the layout.
fn expected_in(holder: Rule) -> Vec<&'static str> {
    const CONTEXT: &str = "extends sets constants axioms end";
    const MACHINE: &str = "refines sees variables invariants variant claims events event end";
    const EVENT: &str = "refines extends any where with then end";
    const THEORY: &str = "imports parameters sets datatype operator predicate axioms theorems end";
    const ITEM: &str = "@label theorem";
    let lists: &[&str] = match holder {
        Rule::context => &[CONTEXT],
        Rule::axioms => &[ITEM, CONTEXT],
        Rule::machine => &[MACHINE],
        Rule::invariants => &[ITEM, MACHINE],
        Rule::event | Rule::headless_event => &[EVENT],
        Rule::guards => &[ITEM, EVENT],
        Rule::actions => &["@label end"],
        Rule::grid => {
            &["refines sees references variables invariants variant notifications events event procedure handler end"]
        }
        Rule::operation => {
            &["refines notification is-alive any requires where with returns then call exception timeout end"]
        }
        Rule::theory => &[THEORY],
        Rule::theory_axioms | Rule::theory_theorems => &[ITEM, THEORY],
        Rule::proofs => &["@obligation end"],
        Rule::hint => &["use lemma cases instantiate witness induct assume end"],
        _ => &["context machine theory proofs"],
    };
    lists.iter().flat_map(|list| list.split(' ')).collect()
}

/// Where a clause belongs that stands in the wrong kind of component, as classical B would have it.
fn home(word: &str, expected: &[&str]) -> Option<String> {
    let place = match word.to_ascii_lowercase().as_str() {
        "sets" | "constants" | "axioms" if expected.contains(&"sees") => "a context, which the machine `sees`",
        "variables" | "invariants" | "events" | "sees" if expected.contains(&"sets") => "a machine",
        _ => return None,
    };
    Some(format!("`{word}` belongs in {place}"))
}

/// Whether an error in an event's layout may have hidden its parameters or what it extends.
pub(super) fn is_damaged(event: &Pair<Rule>) -> bool {
    child(event, Rule::k_end).is_none()
        || event.clone().into_inner().any(|clause| clause.as_rule() == Rule::stray || has_no_target(&clause))
}

/// Whether an item is a label alone, or has a bare `@` and cannot be read. It is left out of the tree.
pub(super) fn is_half_an_item(item: &Pair<Rule>) -> bool {
    let is_blank = || child(item, Rule::label).is_some_and(|label| label.as_str() == "@");
    child(item, Rule::junk).is_some_and(|junk| junk.as_str().is_empty() || is_blank())
}

/// What the review has just passed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Behind {
    Sound,
    /// An item with an error. Stray text directly after it is the rest of that item.
    Junk,
    /// An error in the layout. Stray text after it, even past an `end`, is seldom a mistake of its own.
    Stray,
}

pub(super) struct Review<'r, 'a> {
    reader: &'r mut Reader<'a>,
    damage: Damage,
    behind: Behind,
    /// How many times junk had an `if … else`, whose `end` was taken for that of an event or a component.
    spare_ends: usize,
}

impl<'r, 'a> Review<'r, 'a> {
    /// Reviews a component and the stray text after it.
    pub(super) fn of(reader: &'r mut Reader<'a>, group: &[Pair<Rule>]) -> Damage {
        let mut review = Review { reader, damage: Damage::default(), behind: Behind::Sound, spare_ends: 0 };
        review.parts(Rule::text_document, group.iter().cloned());
        review.damage
    }

    fn parts<'i>(&mut self, holder: Rule, parts: impl Iterator<Item = Pair<'i, Rule>>) {
        let mut previous: Option<Pair<Rule>> = None;
        for part in parts {
            match part.as_rule() {
                Rule::stray => self.stray(&part, holder, previous.as_ref()),
                Rule::junk | Rule::step_junk | Rule::theory_junk => self.junk(&part, holder),
                Rule::k_end if self.behind == Behind::Stray => {}
                Rule::formula | Rule::assignment => self.behind = Behind::Sound,
                rule => {
                    if rule == Rule::statement {
                        self.reader.check_theorem(&part, previous.as_ref());
                    }
                    self.behind = Behind::Sound;
                    self.parts(rule, part.clone().into_inner());
                    self.whole(&part, holder);
                }
            }
            previous = Some(part);
        }
    }

    fn report(&mut self, error: Diagnostic, behind: Behind) {
        self.reader.diagnostics.push(error);
        self.behind = behind;
    }

    fn error_at(&self, pair: &Pair<Rule>, message: String) -> Diagnostic {
        Diagnostic::error("syntax", self.reader.span(pair), message)
    }

    /// What is missing from a part, or too much in it.
    fn whole(&mut self, part: &Pair<Rule>, holder: Rule) {
        use Rule::{action, context, event, grid, headless_event, incorporates, machine, matches, name};
        use Rule::{operation, proofs, separator, statement, theory};
        let is_of_component = matches!(holder, context | machine | grid | theory);
        if has_no_target(part) {
            self.damage.is_incomplete |= is_of_component;
            self.damage.lost.extend(symbols(part.as_str()));
            self.report(self.error_at(part, "expected a name after this".into()), Behind::Junk);
        } else if let Some(sign) = child(part, separator) {
            let error = self.error_at(&sign, format!("unexpected `{}`", sign.as_str()));
            let what = if sign.as_str() == "," { "commas" } else { "semicolons" };
            self.report(error.help(format!("names are separated by spaces, not {what}")), self.behind);
        }
        match part.as_rule() {
            matches | incorporates => self.damage.is_incomplete |= child(part, name).is_none(),
            statement | action if is_half_an_item(part) => self.half_an_item(part),
            headless_event => {
                self.headless_event(part);
                self.end(part);
            }
            context | machine | grid | theory | proofs | event | operation => self.end(part),
            _ => {}
        }
    }

    fn half_an_item(&mut self, item: &Pair<Rule>) {
        let Some(label) = child(item, Rule::label) else { return };
        self.damage.lost.extend(symbols(item.as_str()));
        let message =
            if label.as_str() == "@" { "expected a label directly after `@`" } else { "expected a formula after this" };
        self.report(self.error_at(&label, message.into()), Behind::Junk);
    }

    fn headless_event(&mut self, event: &Pair<Rule>) {
        let names: Vec<Pair<Rule>> = children(event, Rule::name).collect();
        let error = match &names[..] {
            [word, _] => self.error_at(word, format!("unexpected `{}`", word.as_str())).help("did you mean `event`?"),
            _ => self.error_at(&names[0], format!("expected `event` before `{}`", names[0].as_str())),
        };
        self.report(error, self.behind);
    }

    fn end(&mut self, block: &Pair<Rule>) {
        let is_component =
            matches!(block.as_rule(), Rule::context | Rule::machine | Rule::grid | Rule::theory | Rule::proofs);
        let Some(name) = children(block, Rule::name).last() else { return };
        if child(block, Rule::k_end).is_some() || (is_component && self.reader.dialect == Dialect::CamilleX) {
            return;
        }
        // A list of names may have taken the `end`, right or misspelt, and what followed it.
        let names = block.clone().into_inner().next_back().map_or(Vec::new(), |last| listed(&last));
        let end = names.iter().position(|name| name.as_str().eq_ignore_ascii_case("end"));
        let doubtful = &names[end.unwrap_or(names.len().saturating_sub(1))..];
        self.damage.lost.extend(doubtful.iter().map(|name| Symbol::new(name.as_str())));
        if self.behind != Behind::Sound {
            self.behind = Behind::Stray;
        } else if let [_, word, ..] = doubtful {
            self.report(self.error_at(word, format!("unexpected `{}` after `end`", word.as_str())), Behind::Stray);
        } else {
            let keywords = block.clone().into_inner().take_while(|part| part.as_rule() != Rule::name);
            let keywords = keywords.filter(|part| !matches!(part.as_rule(), Rule::convergence | Rule::k_continuous));
            let what: String = keywords.map(|keyword| keyword.as_str().to_lowercase() + " ").collect();
            let message = format!("{what}`{}` has no `end`", self.reader.name(&name).text);
            self.report(self.error_at(&name, message), Behind::Stray);
        }
    }

    /// The error is reported with the item. What follows a misspelt keyword in it was meant as a clause.
    fn junk(&mut self, junk: &Pair<Rule>, holder: Rule) {
        let keywords = || AFTER_FORMULA.iter().copied().chain(["sets", "constants", "variables"]);
        let is_keyword = |word: &str| keywords::is_common(word) || nearest(word, keywords()).is_some();
        let declares = matches!(holder, Rule::typed_constant | Rule::typed_variable);
        let clause = words(junk.as_str()).skip_while(|(_, word)| !declares && !is_keyword(word));
        self.damage.lost.extend(clause.map(|(_, word)| Symbol::new(word)));
        self.spare_ends += words(junk.as_str()).filter(|(_, word)| *word == "else").count();
        self.damage.hides_a_type |= junk.as_str().starts_with(['∈', ':', '⊆', '=']);
        self.behind = Behind::Junk;
    }

    fn stray(&mut self, stray: &Pair<Rule>, holder: Rule, previous: Option<&Pair<Rule>>) {
        use Rule::{context, grid, incorporates, machine, matches, name, theory};
        self.damage.lost.extend(symbols(stray.as_str()));
        let (expected, word) = (expected_in(holder), first_token(stray.as_str()));
        let is_in_component = matches!(holder, context | machine | grid | theory);
        let is_header =
            |part: &Pair<Rule>| has_targets(part) || matches!(part.as_rule(), name | matches | incorporates);
        self.damage.is_incomplete |= is_in_component && previous.is_some_and(is_header);
        if std::mem::replace(&mut self.behind, Behind::Stray) != Behind::Sound {
            return;
        }
        if word == "end" && self.spare_ends > 0 {
            self.spare_ends -= 1;
            return;
        }
        if let Some(keyword) = previous.filter(|part| part.as_rule() == name && keywords::is_common(part.as_str())) {
            self.damage.is_incomplete = true;
            self.damage.is_nameless |= is_in_component;
            let error = self.error_at(keyword, format!("expected a name, found `{}`", keyword.as_str()));
            return self.report(error, Behind::Stray);
        }
        // A list of names has taken any wrong keyword that stood before the stray text.
        let names = previous.map_or(Vec::new(), listed);
        let last = names.len().saturating_sub(1);
        let is_misspelt = |last: &Pair<Rule>| word == "@" && nearest(last.as_str(), expected.iter().copied()).is_some();
        let keyword = names
            .iter()
            .position(|listed| foreign::clause(listed.as_str()).or(home(listed.as_str(), &expected)).is_some());
        let keyword = names.last().filter(|last| is_misspelt(last)).map(|_| last).or(keyword);
        self.damage.lost.extend(names[keyword.unwrap_or(last)..].iter().map(|listed| Symbol::new(listed.as_str())));
        let error = match keyword {
            Some(index) => self.unexpected(&names[index], &expected, None),
            None => self.unexpected(stray, &expected, previous.map(Pair::as_rule)),
        };
        self.report(error, Behind::Stray);
    }

    /// An error at the first token of a pair, which stands where one of `expected` should.
    fn unexpected(&self, pair: &Pair<Rule>, expected: &[&str], previous: Option<Rule>) -> Diagnostic {
        let (text, start) = (pair.as_str(), pair.as_span().start());
        let word = first_token(text);
        let span = self.reader.range(start, start + word.len());
        let error = Diagnostic::error("syntax", span, format!("unexpected {}", shown(word)));
        let listed = expected.iter().map(|keyword| format!("`{keyword}`")).collect::<Vec<_>>().join(", ");
        let wants_label = expected.contains(&"@label");
        let is_formula = wants_label && !text.split_whitespace().nth(1).is_none_or(|next| next.starts_with('@'));
        let is_misspelt = nearest(word, expected.iter().copied()).is_some();
        if let Some(help) = home(word, expected) {
            return error.help(help);
        }
        match foreign::layout(text, previous) {
            Some(help) if !is_formula || !word.starts_with(char::is_alphabetic) => {
                if is_misspelt {
                    error.suggest(word, expected.iter().copied())
                } else {
                    error.help(help)
                }
            }
            _ if word == "@" => error.help(format!("a labelled formula belongs in a clause; expected one of {listed}")),
            _ if is_formula => error.help("each formula starts with a label, such as `@name`"),
            _ => error.help(format!("expected one of {listed}")).suggest(word, expected.iter().copied()),
        }
    }
}
