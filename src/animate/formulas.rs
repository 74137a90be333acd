//! Formulas that are typed at the prompt or stand in a trace file. They may name members of carrier sets, as `NODE2`.

use std::sync::Arc;

use crate::eval::{Evaluator, Value};
use crate::logic::{Call, Op, Symbol, Term, Type};
use crate::model::{Context, Machine, type_formula, vocabulary};
use crate::source::{Diagnostic, Sources, has_errors};
use crate::syntax::ast::{Formula, FormulaKind};
use crate::syntax::read_formula;

pub type Errors = Vec<Diagnostic>;

/// What keeps the name of a member apart from a parameter's, once a formula is typed.
pub const MEMBER: &str = "#0.";

/// A member of a carrier set, by a name that was made up for it. Members count from 1.
#[derive(Clone, Copy)]
pub struct Member {
    pub name: Term,
    pub carrier: Symbol,
    pub number: usize,
}

impl Member {
    /// `names` are those that the model declares, its carrier sets among them.
    pub fn called(name: Symbol, names: &[Term]) -> Option<Member> {
        let of = |set: &Term| {
            let carrier = set.name().filter(|_| !set.is_var())?;
            let digits = name.as_str().strip_prefix(carrier.as_str())?.trim_end_matches('_');
            let digits =
                if carrier.as_str().ends_with(char::is_alphabetic) { digits } else { digits.strip_prefix('_')? };
            let number =
                digits.parse().ok().filter(|_| digits.starts_with(['1', '2', '3', '4', '5', '6', '7', '8', '9']))?;
            Some(Member { name: Term::var(name, Type::carrier(carrier)), carrier, number })
        };
        names.iter().find_map(of).filter(|_| names.iter().all(|declared| declared.name() != Some(name)))
    }

    pub fn value(self) -> Value {
        Value::Int((self.number - 1).into())
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// A formula that has been read, and not yet typed.
pub struct Text(pub Formula, Vec<Arc<Context>>);

impl Text {
    /// `origin` names it in messages.
    pub fn read(sources: &mut Sources, origin: &str, text: &str, machine: &Machine) -> Result<Text, Errors> {
        let mut errors = Vec::new();
        let formula =
            read_formula(text, sources.add(origin, None, text.to_owned()), &vocabulary(&machine.contexts), &mut errors);
        if has_errors(&errors) { Err(errors) } else { Ok(Text(formula, machine.contexts.clone())) }
    }

    /// A value in a trace file, where a constant whose name is a keyword has no quotes.
    pub fn value(sources: &mut Sources, origin: &str, text: &str, machine: &Machine) -> Result<Text, Errors> {
        Text::read(sources, origin, text, machine).or_else(|errors| {
            let declared = machine.names();
            let quoted = |piece: &str| {
                let word = piece.trim_end_matches(|c| !is_letter(c));
                let is_declared = declared.iter().any(|name| name.name().is_some_and(|name| name == word));
                if is_declared { format!("`{word}`{}", &piece[word.len()..]) } else { piece.to_owned() }
            };
            let text: String = text.split_inclusive(|c| !is_letter(c)).map(quoted).collect();
            Text::read(sources, origin, &text, machine).map_err(|_| errors)
        })
    }

    pub fn is_predicate(&self) -> bool {
        let name = if let FormulaKind::Call(name, ..) = self.0.kind {
            Some(name)
        } else {
            self.0.as_call().map(|call| call.0)
        };
        let mut heads = self.1.iter().flat_map(|context| &context.theory).flat_map(|theory| &theory.heads);
        matches!(&self.0.kind, FormulaKind::Node(op, _) | FormulaKind::Binder { op, .. } if op.is_predicate())
            || heads.any(|(own, head)| {
                name.is_some_and(|name| name.text == own.text) && Call::generic(*head).result.is_predicate()
            })
    }

    /// The names in `{a, b, c}`.
    pub fn listed(&self) -> Option<Vec<Symbol>> {
        let FormulaKind::Node(Op::Enumeration, members) = &self.0.kind else { return None };
        members.iter().map(|member| Some(member.as_name()?.text)).collect()
    }

    pub fn members(&self, names: &[Term]) -> Vec<Member> {
        self.0.free_names().into_iter().filter_map(|name| Member::called(name.text, names)).collect()
    }

    /// Types it over some names, and gives the evaluator the members that it names, which must exist there.
    pub fn typed(&self, names: &[Term], expected: Option<Type>, evaluator: &mut Evaluator) -> Result<Term, Errors> {
        let mut members = self.members(names);
        members.retain(|member| evaluator.universe.size(member.carrier).is_none_or(|size| member.number <= size));
        let apart = |member: &Member| Term::var(Symbol::new(&format!("{MEMBER}{}", member.name)), member.name.ty());
        members.iter().for_each(|member| evaluator.set(apart(member), member.value()));
        let names = Vec::from_iter(names.iter().copied().chain(members.iter().map(|member| member.name)));
        let renaming = members.iter().map(|member| (member.name, apart(member))).collect();
        Ok(type_formula(&self.0, &names, &self.1, expected)?.substitute(&renaming))
    }
}
