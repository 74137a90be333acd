//! Constants that were read as carrier sets, because the word `constants` is missing or misspelt.

use rustc_hash::FxHashSet;

use super::scope::{Entry, Sort};
use super::{Checker, Name};
use crate::logic::{Op, Symbol};
use crate::source::{Diagnostic, Span, nearest};
use crate::syntax::ast::{self, Formula, FormulaKind};

impl Checker {
    /// Makes one error of the type errors that such sets have caused, and takes their types away.
    pub(super) fn blame_false_sets(&mut self, context: &ast::Context, sets: &[Name]) {
        let mismatches = self.diagnostics.iter().filter(|found| found.code == "type-mismatch");
        let mut errors: Vec<Span> = mismatches.filter_map(|found| found.span).collect();
        if errors.is_empty() || !context.constants.is_empty() {
            return;
        }
        errors.sort_unstable();
        let mut misused = FxHashSet::default();
        context.axioms.iter().for_each(|axiom| used_as_values(&axiom.formula, &errors, &mut misused));
        let Some(first) = sets.iter().position(|set| misused.contains(&set.text)) else { return };
        let keyword = sets[..first].iter().position(|set| nearest(set.text.as_str(), ["constants"]).is_some());
        let false_sets: FxHashSet<Symbol> = sets[keyword.unwrap_or(first)..].iter().map(|set| set.text).collect();
        for name in &false_sets {
            self.scope
                .entries
                .entry(*name)
                .and_modify(|entry| *entry = Entry { sort: Sort::Constant, ty: None, excused: true, ..*entry });
        }
        let uses_one =
            |formula: &&Formula| formula.free_names().into_iter().any(|name| false_sets.contains(&name.text));
        let formulas = context.axioms.iter().map(|axiom| &axiom.formula).filter(uses_one);
        let follow_ons: FxHashSet<Span> = formulas.flat_map(|formula| within(&errors, formula.span)).collect();
        self.diagnostics.retain(|found| {
            found.code != "type-mismatch" || !found.span.is_some_and(|span| follow_ons.contains(&span))
        });
        let name = sets[first].text;
        let message = format!("`{name}` is declared as a carrier set, but used as a constant");
        let error = Diagnostic::error("type-mismatch", sets[keyword.unwrap_or(first)].span, message);
        self.diagnostics.push(match keyword {
            Some(_) => error.help("this word is read as one more set; did you mean `constants`?"),
            None => error.help(format!("is `constants` missing before `{name}`?")),
        });
    }
}

/// Those of the sorted spans that start in another.
fn within(spans: &[Span], outer: Span) -> impl Iterator<Item = Span> {
    let from = spans.partition_point(|span| (span.file, span.start) < (outer.file, outer.start));
    spans[from..].iter().copied().take_while(move |span| span.file == outer.file && span.start < outer.end)
}

/// Collects the names that stand for a member, a subset or a number where there is one of the `errors`.
fn used_as_values(formula: &Formula, errors: &[Span], found: &mut FxHashSet<Symbol>) {
    let (FormulaKind::Node(op, args) | FormulaKind::Binder { op, args, .. }) = &formula.kind else { return };
    if within(errors, formula.span).next().is_none() {
        return;
    }
    let is_number = |arg: &Formula| matches!(arg.kind, FormulaKind::Node(Op::Int(_), _));
    let values = match op {
        Op::In | Op::NotIn | Op::Subset => &args[..1],
        Op::Enumeration => &args[..],
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge if args.iter().any(is_number) => &args[..],
        _ => &[],
    };
    found.extend(
        values.iter().filter_map(|value| if let FormulaKind::Name(name) = value.kind { Some(name) } else { None }),
    );
    args.iter().for_each(|arg| used_as_values(arg, errors, found));
}
