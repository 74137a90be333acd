//! Type inference for one formula, by unification against what earlier formulas established.

mod calls;
mod copies;
mod misuse;
mod operators;
mod rounding;

use indexmap::IndexMap;

use self::copies::Pending;
use super::Name;
use super::scope::{Entry, Place, Scope, Sort};
use super::unify::{Failure, Ty, Unifier};
use crate::logic::{Op, Symbol, Term, Type, TypeKind};
use crate::source::limits::TYPE_SIZE;
use crate::source::{Diagnostic, Severity, Span};
use crate::syntax::ast::{Bound, Formula, FormulaKind, Notation};

/// A formula whose types may still hold unknowns.
struct Draft {
    op: Op,
    ty: Ty,
    span: Span,
    bound: Vec<Draft>,
    args: Vec<Draft>,
    /// For a call, what the parameters of its head stand for.
    types: Vec<Ty>,
}

impl Draft {
    fn leaf(op: Op, ty: Ty, span: Span) -> Draft {
        Draft { op, ty, span, bound: Vec::new(), args: Vec::new(), types: Vec::new() }
    }
}

pub(super) struct Inference<'a> {
    scope: &'a mut Scope,
    place: Place<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
    types: Unifier,
    /// The bound names in sight, innermost last.
    bound: Vec<(Name, Ty)>,
    /// The declared names that this formula may be the first to type.
    untyped: IndexMap<Symbol, Ty>,
    /// Each use of a name, with its declaration.
    uses: Vec<(Span, Span, Option<Ty>)>,
    /// How its names and divisions are typed, which copies of it must agree with.
    readings: Vec<Pending>,
    failed: bool,
    /// Whether it is a weight, a bound or the like, whose divisions are exact.
    is_exact: bool,
    /// Whether the part at hand was put into a weight by a translation.
    is_replacement: bool,
    /// How many parts so far are in error.
    holes: usize,
    /// The function of the latest application.
    applied: Option<Span>,
}

impl<'a> Inference<'a> {
    pub fn new(scope: &'a mut Scope, place: Place<'a>, diagnostics: &'a mut Vec<Diagnostic>) -> Inference<'a> {
        let (types, bound, untyped, uses, readings, applied) = Default::default();
        Inference {
            scope,
            place,
            diagnostics,
            types,
            bound,
            untyped,
            uses,
            readings,
            failed: false,
            is_exact: false,
            is_replacement: false,
            holes: 0,
            applied,
        }
    }

    /// Types a formula as `expected`, or as any expression. Where a real is expected, `÷` is exact.
    pub fn run(mut self, formula: &Formula, expected: Option<Type>) -> Option<Term> {
        self.is_exact = expected == Some(Type::real());
        let draft = match expected {
            Some(ty) if ty.is_predicate() => self.predicate(formula),
            Some(ty) if ty == Type::real() => self.exact(formula),
            _ => self.expression(formula),
        };
        if let Some(ty) = expected {
            self.require(&draft, Ty::Known(ty));
        }
        self.finish(&draft, formula)
    }

    /// Types a formula as a set.
    pub fn set(mut self, formula: &Formula) -> Option<Term> {
        let (draft, element) = (self.expression(formula), self.types.unknown());
        let set = self.types.set(element);
        self.require(&draft, set);
        self.finish(&draft, formula)
    }

    /// The type that a formula stands for.
    pub fn type_of(mut self, formula: &Formula) -> Option<Type> {
        let ty = self.written_type(formula);
        let set = self.types.set(ty);
        self.finish(&Draft::leaf(Op::Empty, set, formula.span), formula)?.ty().element()
    }

    fn finish(mut self, draft: &Draft, formula: &Formula) -> Option<Term> {
        let term = if self.failed { None } else { self.term(draft) };
        for (span, declaration, ty) in std::mem::take(&mut self.uses) {
            self.scope.refer(span, declaration, ty.and_then(|ty| self.types.resolve(ty).ok()));
        }
        if term.is_none() {
            for name in formula.free_names() {
                self.scope.entries.entry(name.text).and_modify(|entry| entry.excused = true);
            }
            return None;
        }
        self.record_readings();
        for (name, ty) in &self.untyped {
            self.scope.entries[name].ty = self.types.resolve(*ty).ok();
        }
        term
    }

    fn report(&mut self, error: Diagnostic) {
        self.failed = true;
        self.diagnostics.push(error);
    }

    /// Stands in for a part that is in error, and fits anywhere.
    fn hole(&mut self, span: Span) -> Draft {
        self.failed = true;
        self.holes += 1;
        Draft::leaf(Op::Empty, self.types.unknown(), span)
    }

    fn predicate(&mut self, formula: &Formula) -> Draft {
        let holes_before = self.holes;
        let mut draft = self.draft(formula);
        if !draft.op.is_predicate() && self.holes == holes_before {
            let error = Diagnostic::error("type-mismatch", formula.span, "expected a predicate, found an expression");
            self.report(match draft.op {
                Op::BoolTrue | Op::BoolFalse => error.help("the predicates are `⊤` and `⊥` (ASCII `true` and `false`)"),
                _ if self.types.is(draft.ty, Type::bool()) => error.help("compare it: `… = TRUE`"),
                _ => error,
            });
        }
        draft.ty = Ty::Known(Type::predicate());
        draft
    }

    fn expression(&mut self, formula: &Formula) -> Draft {
        let draft = self.draft(formula);
        if !draft.op.is_predicate() {
            return draft;
        }
        let error = Diagnostic::error("type-mismatch", formula.span, "expected an expression, found a predicate");
        self.report(error.help(match draft.op {
            Op::True | Op::False => "the values are `TRUE` and `FALSE`",
            _ => "`bool(P)` is the value of a predicate, and `⇔` compares two predicates",
        }));
        self.hole(formula.span)
    }

    /// A real, in which the divisions outside any other operator are exact.
    fn exact(&mut self, formula: &Formula) -> Draft {
        let real = Ty::Known(Type::real());
        self.check_replacement(formula);
        let args = match &formula.kind {
            FormulaKind::Node(Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div, args) => {
                args.iter().map(|arg| self.exact(arg)).collect()
            }
            FormulaKind::Node(Op::Power, args) => {
                let args = vec![self.exact(&args[0]), self.expression(&args[1])];
                self.require(&args[1], Ty::Known(Type::int()));
                self.check_exponent(&args[1]);
                args
            }
            _ => {
                let mut draft = self.expression(formula);
                self.promote(&mut draft);
                self.require(&draft, real);
                return draft;
            }
        };
        let op = if let FormulaKind::Node(op, _) = formula.kind { op } else { Op::Add };
        Draft { args, ..Draft::leaf(op, real, formula.span) }
    }

    /// Makes a real of an integer.
    fn promote(&mut self, draft: &mut Draft) {
        if !self.types.is(draft.ty, Type::int()) {
            return;
        }
        self.check_rounding(draft);
        let inner = std::mem::replace(draft, Draft::leaf(Op::ToReal, Ty::Known(Type::real()), draft.span));
        draft.args.push(inner);
    }

    fn require(&mut self, draft: &Draft, expected: Ty) {
        // A failed unification may have solved some unknowns, but never wrongly for the message.
        let Err(failure) = self.types.unify(draft.ty, expected) else { return };
        let (found, wanted) = (self.types.show(draft.ty), self.types.show(expected));
        let wanted = match wanted.as_str() {
            "ℙ(?)" => "a set".into(),
            "ℙ(?×?)" => "a relation".into(),
            _ => format!("`{wanted}`"),
        };
        let error = match failure {
            Failure::Circular => {
                Diagnostic::error("type-mismatch", draft.span, "the type of this would have to contain itself")
            }
            Failure::TooLarge => too_large(draft.span),
            _ => Diagnostic::error("type-mismatch", draft.span, format!("expected {wanted}, found `{found}`")),
        };
        let is_member = self.types.element(expected).is_some_and(|element| self.types.show(element) == found);
        self.report(match found.as_str() {
            _ if is_member => error.help("a set of one member is written `{x}`"),
            "ℝ" if wanted == "`ℤ`" => error.help("a name is a real only after `name ∈ ℝ`"),
            _ => error,
        });
    }

    fn draft(&mut self, formula: &Formula) -> Draft {
        let span = formula.span;
        if let Some(call) = self.call(formula) {
            return call;
        }
        let draft = match &formula.kind {
            FormulaKind::Unreadable(_) | FormulaKind::Call(..) => self.hole(span),
            FormulaKind::Name(text) => self.name(Name { text: *text, span }),
            FormulaKind::Node(op, args) => self.node(*op, args, span),
            FormulaKind::Binder { op, notation, bound, args } => self.binder(*op, *notation, bound, args, span),
            FormulaKind::Typed(inner, ty) => {
                let draft = self.expression(inner);
                // A deployed theory gives the type of its own sets too.
                let is_of_theories = matches!(draft.op, Op::Call(_) | Op::Cond | Op::Carrier(_));
                if !is_of_theories && !matches!(draft.op, Op::Empty | Op::Id | Op::Prj1 | Op::Prj2) {
                    let message = "`⦂` may follow only `∅`, `id`, `prj1`, `prj2` or a name being bound";
                    self.report(Diagnostic::error("syntax", span, message));
                }
                let ty = self.written_type(ty);
                self.require(&draft, ty);
                draft
            }
        };
        self.note_reading(formula, &draft);
        draft
    }

    /// An operator gets one error at most, and then fits anywhere.
    fn node(&mut self, op: Op, operands: &[Formula], span: Span) -> Draft {
        if self.is_meant_as_name(op) || self.joins_predicates(op, operands, span) || self.compares_numbers(op, operands)
        {
            return self.hole(span);
        }
        self.applied = operands.first().filter(|_| op == Op::Apply).map(|function| function.span);
        let holes_before = self.holes;
        let of_predicates = matches!(op, Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff | Op::Bool);
        let operand = |arg| if of_predicates { self.predicate(arg) } else { self.expression(arg) };
        let mut args: Vec<Draft> = operands.iter().map(operand).collect();
        // TLA+'s `x \in (S)` reads as a difference, and has had its error at `in`.
        if op == Op::Minus && self.holes > holes_before {
            return self.hole(span);
        }
        if let Some(error) = self.confusion(op, &args, span) {
            self.report(error);
            return self.hole(span);
        }
        let said_before = self.diagnostics.len();
        let ty = self.operator(op, &mut args);
        let is_error = |found: &Diagnostic| found.severity == Severity::Error;
        if let Some(first) = self.diagnostics[said_before..].iter().position(is_error) {
            self.diagnostics.truncate(said_before + first + 1);
            return self.hole(span);
        }
        Draft { args, ..Draft::leaf(op, ty, span) }
    }

    fn written_type(&mut self, formula: &Formula) -> Ty {
        let failed_before = std::mem::take(&mut self.failed);
        let draft = self.expression(formula);
        let term = if self.failed { None } else { self.term(&draft) };
        self.failed |= failed_before;
        if term.is_some_and(|term| !term.is_type()) {
            let error = Diagnostic::error("type-mismatch", formula.span, "expected a type");
            self.report(error.help("a type is built from `ℤ`, `BOOL`, carrier sets, `ℙ` and `×`"));
        }
        term.and_then(|term| term.ty().element()).map_or_else(|| self.types.unknown(), Ty::Known)
    }

    fn binder(&mut self, op: Op, notation: Notation, names: &[Bound], args: &[Formula], span: Span) -> Draft {
        let mut bound = Vec::new();
        // `E ∣ P` binds no name of a theory.
        let names =
            Vec::from_iter(names.iter().filter(|one| notation != Notation::Implicit || self.head(one.name).is_none()));
        if names.is_empty() {
            self.report(Diagnostic::error("syntax", args[1].span, "the expression before `∣` has no name to bind"));
        }
        for Bound { name, ty } in &names {
            let ty = if let Some(ty) = ty { self.written_type(ty) } else { self.types.unknown() };
            if let Some(&Entry { sort: Sort::Operator(_), span, .. }) = self.scope.entries.get(&name.text) {
                let message = format!("`{}` cannot be bound: it is an operator", name.text);
                self.report(Diagnostic::error("duplicate-name", name.span, message).related(span, "declared here"));
            } else if let Some(hidden) = self.scope.entries.get(&name.text) {
                let message = format!("the bound name `{}` hides a {}", name.text, hidden.sort.word());
                let warning =
                    Diagnostic::warning("hidden-name", name.span, message).related(hidden.span, "declared here");
                let why = "`E ∣ P` binds every name in `E`; write `x·P ∣ E` to choose them";
                self.diagnostics.push(if notation == Notation::Implicit { warning.help(why) } else { warning });
            }
            self.uses.push((name.span, name.span, Some(ty)));
            bound.push(Draft::leaf(Op::Var(name.text), ty, name.span));
        }
        self.bound.extend(names.iter().zip(&bound).map(|(bound, draft)| (bound.name, draft.ty)));
        let mut drafts = vec![self.predicate(&args[0])];
        drafts.extend(args.get(1).map(|member| self.expression(member)));
        self.bound.truncate(self.bound.len() - names.len());
        if op == Op::Exists && drafts[0].op == Op::Implies {
            let warning =
                Diagnostic::warning("implication-under-exists", drafts[0].span, "an implication directly under `∃`");
            self.diagnostics.push(warning.help("it holds as soon as its left side can be false; `∧` is usually meant"));
        }
        let ty = self.operator(op, &mut drafts);
        Draft { bound, args: drafts, ..Draft::leaf(op, ty, span) }
    }

    fn name(&mut self, name: Name) -> Draft {
        let (text, span) = (name.text, name.span);
        if let Some(&(declaration, ty)) = self.bound.iter().rev().find(|(bound, _)| bound.text == text) {
            self.uses.push((span, declaration.span, Some(ty)));
            return Draft::leaf(Op::Var(text), ty, span);
        }
        if let Some(extra) = self.place.extra.iter().find(|extra| extra.name() == Some(text)) {
            let declaration = self.scope.entries.get(&text.unprimed().unwrap_or(text)).map_or(span, |entry| entry.span);
            self.uses.push((span, declaration, Some(Ty::Known(extra.ty()))));
            return Draft::leaf(extra.op(), Ty::Known(extra.ty()), span);
        }
        let Some(entry) = self.scope.entries.get(&text).copied() else {
            if text == "ℝ" || text == "REAL" {
                return Draft::leaf(Op::Reals, Ty::Known(Type::real().set()), span);
            }
            let base_is_spoiled =
                text.unprimed().and_then(|base| self.scope.entries.get(&base)).is_some_and(|base| base.ty.is_none());
            if !self.scope.is_incomplete && !base_is_spoiled {
                let bound = self.bound.iter().map(|(bound, _)| bound.text);
                self.report(self.scope.undeclared(name, self.applied == Some(span), self.place, bound));
            }
            return self.hole(span);
        };
        if let Some(error) = Scope::forbidden(name, &entry, self.place) {
            self.report(error);
        }
        let (op, ty) = match entry.term(text) {
            Some(term) => (term.op(), Ty::Known(term.ty())),
            None if entry.closed => return self.hole(span),
            None => (Op::Var(text), *self.untyped.entry(text).or_insert_with(|| self.types.unknown())),
        };
        self.uses.push((span, entry.span, Some(ty)));
        Draft::leaf(op, ty, span)
    }

    /// The finished term, if every type in it is known.
    fn term(&mut self, draft: &Draft) -> Option<Term> {
        if matches!(draft.op, Op::Var(_) | Op::Empty | Op::Id | Op::Prj1 | Op::Prj2) {
            return self.known(draft).map(|ty| Term::leaf(draft.op, ty));
        }
        let bound: Vec<Term> = draft.bound.iter().map(|var| self.term(var)).collect::<Option<_>>()?;
        let args: Vec<Term> = draft.args.iter().map(|arg| self.term(arg)).collect::<Option<_>>()?;
        if let Op::Call(call) = draft.op {
            return self.called(draft, call.head, &args);
        }
        let is_counted_real = |ty: Type| ty.any(&mut |kind| kind == TypeKind::Real);
        if matches!(draft.op, Op::Card | Op::Finite) && is_counted_real(args[0].ty()) {
            self.report(Diagnostic::error("type-mismatch", draft.span, "sets of reals cannot be counted"));
            return None;
        }
        if draft.op == Op::Cond && is_counted_real(args[1].ty()) {
            self.report(Diagnostic::error("type-mismatch", draft.span, "`COND` cannot take reals"));
            return None;
        }
        if matches!(draft.op, Op::Maplet | Op::Product | Op::Arrow(_) | Op::Parallel | Op::Direct) {
            self.known(draft)?;
        }
        Some(Term::bind(draft.op, bound, args))
    }

    fn known(&mut self, draft: &Draft) -> Option<Type> {
        let failure = match self.types.resolve(draft.ty) {
            Ok(ty) => return Some(ty),
            Err(failure) => failure,
        };
        let sign = draft.op.readable();
        let error =
            Diagnostic::error("unknown-type", draft.span, format!("the type of `{sign}` cannot be inferred here"));
        let is_excused = self.scope.is_incomplete || self.untyped.keys().any(|name| self.scope.entries[name].excused);
        self.failed = true;
        match draft.op {
            _ if failure == Failure::TooLarge => self.report(too_large(draft.span)),
            _ if is_excused => {}
            Op::Var(_) => self.report(error.help(format!("say first what it is a member of: `{sign} ∈ …`"))),
            Op::Call(_) => self.report(error.help(format!("give its type, as in `({sign} ⦂ …)`"))),
            _ => self.report(error.help(format!("give its type, as in `({sign} ⦂ ℙ(…))`"))),
        }
        None
    }
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error("too-large", span, format!("the type of this has more than {TYPE_SIZE} parts"))
}
