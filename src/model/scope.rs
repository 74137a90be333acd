//! The names in sight, and where each may be used.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::follow_on::Blame;
use super::readings::Reading;
use super::{Context, Declared, Name};
use crate::logic::{Head, Op, Symbol, Term, Type};
use crate::source::{Diagnostic, Span, nearest};
use crate::syntax::{foreign, is_reserved, is_sign, unfit_sign};

/// A use of a name. A variable that a refinement keeps also refers to its abstract declaration.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub span: Span,
    pub declaration: Span,
    pub ty: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Set,
    Constant,
    Variable,
    /// A variable of the abstraction that this machine does not keep.
    Disappearing,
    /// A variable that an earlier refinement dropped.
    Gone,
    Parameter,
    /// Of an operator, or in one of its patterns.
    Argument,
    /// What a theory declares.
    Operator(Head),
    /// What the standard library declares. A model's own names hide it, so that the library can grow.
    Library(Head),
}

impl Sort {
    pub fn word(self) -> &'static str {
        match self {
            Sort::Set => "carrier set",
            Sort::Constant => "constant",
            Sort::Variable => "variable",
            Sort::Disappearing | Sort::Gone => "abstract variable",
            Sort::Parameter => "parameter",
            Sort::Argument => "name in an operator",
            Sort::Operator(_) => "theory's symbol",
            Sort::Library(_) => "name of the library",
        }
    }

    pub fn head(self) -> Option<Head> {
        if let Sort::Operator(head) | Sort::Library(head) = self { Some(head) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub sort: Sort,
    pub span: Span,
    pub ty: Option<Type>,
    /// An error has been reported that may be why it has no type.
    pub excused: bool,
    /// The formulas that could have typed it are past.
    pub closed: bool,
}

impl Entry {
    pub fn term(&self, name: Symbol) -> Option<Term> {
        Some(if self.sort == Sort::Set { Term::new(Op::Carrier(name), []) } else { Term::var(name, self.ty?) })
    }
}

/// What a formula may mention, beyond sets, constants and parameters.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    /// The formula in a message, as in "a guard".
    pub what: &'static str,
    pub variables: bool,
    pub disappearing: bool,
    /// After-values, and the name that a witness is for.
    pub extra: &'a [Term],
}

impl Place<'_> {
    pub const ANYWHERE: Place<'static> =
        Place { what: "this formula", variables: true, disappearing: true, extra: &[] };

    /// A formula over the machine's own state.
    pub fn concrete(what: &'static str) -> Place<'static> {
        Place { what, disappearing: false, ..Place::ANYWHERE }
    }

    /// A formula that reads no variable.
    pub fn stateless(what: &'static str) -> Place<'static> {
        Place { variables: false, ..Place::concrete(what) }
    }
}

#[derive(Default)]
pub(super) struct Scope {
    pub entries: IndexMap<Symbol, Entry, FxBuildHasher>,
    pub references: Vec<Reference>,
    pub readings: Vec<Reading>,
    /// A component is missing, which may have declared any name.
    pub is_incomplete: bool,
    pub blame: Blame,
    /// Whether a theory is in sight, and with it `COND`.
    pub has_theories: bool,
    /// Whether it is a translation, in which a name must not come to hide one of the library that copied text uses.
    pub is_translated: bool,
}

impl Scope {
    pub fn refer(&mut self, span: Span, declaration: Span, ty: Option<Type>) {
        self.references.push(Reference { span, declaration, ty });
    }

    /// Brings in a name that was declared and typed elsewhere.
    pub fn import(&mut self, declared: &Declared, sort: Sort) -> Result<(), Box<Diagnostic>> {
        let entry = Entry { sort, span: declared.span, ty: Some(declared.term.ty()), excused: false, closed: true };
        declared.term.name().map_or(Ok(()), |text| self.enter(Name { text, span: declared.span }, entry))
    }

    /// Brings in the names of a context or a theory. Returns those that are taken.
    pub fn import_context(&mut self, context: &Context) -> Vec<(Name, Diagnostic)> {
        let mut clashes = Vec::new();
        // The constants of a theory go by the names of its operators.
        let constants = context.constants.iter().filter(|_| context.theory.is_none());
        for (declared, sort) in
            context.sets.iter().map(|set| (set, Sort::Set)).chain(constants.map(|one| (one, Sort::Constant)))
        {
            let name = declared.term.name().map(|text| Name { text, span: declared.span });
            clashes.extend(name.zip(self.import(declared, sort).err().map(|clash| *clash)));
        }
        if let Some(theory) = &context.theory {
            self.has_theories = true;
            for (name, head) in &theory.heads {
                let sort = if theory.is_built_in { Sort::Library(*head) } else { Sort::Operator(*head) };
                clashes.extend(self.import_head(*name, sort).err().map(|clash| (*name, *clash)));
            }
        }
        clashes
    }

    fn import_head(&mut self, name: Name, sort: Sort) -> Result<(), Box<Diagnostic>> {
        self.enter(name, Entry { sort, span: name.span, ty: None, excused: true, closed: true })
    }

    pub fn assume(&mut self, term: Term, span: Span) {
        let sort = if term.is_var() { Sort::Constant } else { Sort::Set };
        // Of two namesakes, the first stays.
        let _ = self.import(&Declared { term, span }, sort);
    }

    /// Brings in a name whose declaration was in error.
    pub fn import_spoiled(&mut self, name: Name, sort: Sort) {
        self.entries.entry(name.text).or_insert(Entry { sort, span: name.span, ty: None, excused: true, closed: true });
    }

    pub fn declare(&mut self, name: Name, sort: Sort) -> Result<(), Box<Diagnostic>> {
        let text = name.text.as_str();
        let is_part = |c: char| (c.is_alphanumeric() || c == '_' || !c.is_ascii()) && c != 'λ' && !c.is_whitespace();
        let why = if is_reserved(text) {
            "it is a reserved word"
        } else if sort.head().is_some() && is_sign(name.text) {
            match unfit_sign(name.text) {
                Some(why) => why,
                None => return self.import_head(name, sort),
            }
        } else if text.ends_with('\'') {
            "a declared name has no prime"
        } else if !text.chars().all(is_part) || text.chars().next().is_none_or(|c| !c.is_alphabetic() && c != '_') {
            "a name is a letter or `_`, then letters, digits or `_`"
        } else {
            let ty = (sort == Sort::Set).then(|| Type::carrier(name.text).set());
            let excused = self.blame.excuses(name.text);
            return self.enter(name, Entry { sort, span: name.span, ty, excused, closed: false });
        };
        self.import_spoiled(name, sort);
        Err(Box::new(Diagnostic::error(
            "invalid-name",
            name.span,
            format!("`{text}` cannot name a {}: {why}", sort.word()),
        )))
    }

    fn enter(&mut self, name: Name, entry: Entry) -> Result<(), Box<Diagnostic>> {
        let Some(first) = self.entries.get(&name.text) else {
            self.entries.insert(name.text, entry);
            return Ok(());
        };
        let message = match first.sort {
            Sort::Library(_) if !self.is_translated => {
                self.entries.insert(name.text, entry);
                return Ok(());
            }
            _ if matches!(entry.sort, Sort::Library(_)) && !self.is_translated => return Ok(()),
            Sort::Gone => {
                format!("`{}` cannot be declared again: it is a variable that an earlier refinement dropped", name.text)
            }
            Sort::Disappearing => format!("`{}` is already declared, as an abstract variable", name.text),
            sort => format!("`{}` is already declared, as a {}", name.text, sort.word()),
        };
        Err(Box::new(Diagnostic::error("duplicate-name", name.span, message).related(first.span, "declared here")))
    }

    /// Ends the typing of names declared here. Returns those that have a type, and those that do not.
    pub fn close(
        &mut self,
        names: &[Name],
        typed_by: &str,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> (Vec<Declared>, Vec<Name>) {
        let (mut typed, mut spoiled) = (Vec::new(), Vec::new());
        for name in names {
            let Some(entry) = self.entries.get_mut(&name.text) else { continue };
            entry.closed = true;
            if let Some(term) = entry.term(name.text) {
                typed.push(Declared { term, span: name.span });
                self.refer(name.span, name.span, Some(term.ty()));
                continue;
            }
            spoiled.push(*name);
            if !std::mem::replace(&mut entry.excused, true) && !self.is_incomplete {
                let error = Diagnostic::error(
                    "untyped-name",
                    name.span,
                    format!("{} `{}` has no type", entry.sort.word(), name.text),
                );
                diagnostics.push(error.help(format!("add {typed_by} such as `{} ∈ …`", name.text)));
            }
        }
        (typed, spoiled)
    }

    /// Why a declared name cannot be used in this place.
    pub fn forbidden(name: Name, entry: &Entry, place: Place) -> Option<Diagnostic> {
        let (text, what) = (name.text, place.what);
        let error = |code, message: String| {
            Some(Diagnostic::error(code, name.span, message).related(entry.span, "declared here"))
        };
        match entry.sort {
            Sort::Variable | Sort::Disappearing if !place.variables => {
                error("variable-not-allowed", format!("{what} cannot read the variable `{text}`"))
            }
            Sort::Disappearing if !place.disappearing => {
                error("disappeared-variable", format!("{what} cannot use `{text}`, which this machine does not keep"))
                    .map(|error| {
                        error.help(format!("list `{text}` under `variables`, or use the variables that replace it"))
                    })
            }
            Sort::Gone => error("disappeared-variable", format!("`{text}` was dropped by an earlier refinement")),
            Sort::Set | Sort::Constant | Sort::Variable | Sort::Disappearing | Sort::Parameter => None,
            Sort::Argument | Sort::Operator(_) | Sort::Library(_) => None,
        }
    }

    pub fn undeclared(
        &self,
        name: Name,
        is_applied: bool,
        place: Place,
        bound: impl Iterator<Item = Symbol>,
    ) -> Diagnostic {
        let text = name.text;
        if let Some(base) = text.unprimed().filter(|base| self.entries.contains_key(base)) {
            let error = Diagnostic::error("primed-name", name.span, format!("{} cannot use `{text}`", place.what));
            return error
                .help(format!("`{text}` is the value after an event: it belongs in `{base} :∣ …` or in a witness"));
        }
        let error = Diagnostic::error("undeclared-name", name.span, format!("`{text}` is not declared"));
        if text == "COND" {
            return error.help("`COND(P, a, b)` comes with every theory: add `imports Conditionals`");
        }
        let declared = self.entries.iter().filter(|(_, entry)| entry.sort != Sort::Gone).map(|(name, _)| *name);
        let known = declared.chain(bound).chain(place.extra.iter().filter_map(|term| term.name())).map(Symbol::as_str);
        if let Some(help) = foreign::name(text.as_str(), is_applied) {
            let near = nearest(text.as_str(), known).map(|near| format!(". Or did you mean `{near}`?"));
            return error.help(help + &near.unwrap_or_default());
        }
        let words = ["TRUE", "FALSE", "BOOL", "NAT", "NAT1", "INT", "POW", "card", "dom", "ran", "finite", "partition"];
        error.suggest(text.as_str(), known.chain(words))
    }
}
