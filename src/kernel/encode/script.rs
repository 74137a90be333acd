//! First-order formulas as SMT-LIB text.
//!
//! A pair is flattened into its parts. Each type of set is a sort, with a membership predicate. Every symbol is
//! generated, so no name in a model can reach the solver.

use std::fmt::Write;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::calls;
use super::facts::Facts;
use super::forms::{ends, is_opaque};
use super::schema::{Need, abstracted};
use super::style::Style;
use super::triggers;
use crate::logic::{Call, Head, Op, Term, Type, TypeKind};

/// What a function symbol stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    /// An operator at the given operand and result types.
    Operator(Op, Vec<Type>),
    /// A free variable, or a binder with holes for its free parts.
    Term(Term),
}

pub(super) struct Script<'a> {
    facts: &'a Facts,
    style: Style,
    declarations: String,
    assertions: String,
    sorts: FxHashMap<Type, String>,
    symbols: FxHashMap<(Meaning, usize), String>,
    /// The quantified variables in scope, innermost last.
    scope: Vec<Term>,
    /// The terms met that lemmas must explain, each with the quantified variables free in it.
    pub needs: Vec<(Need, Term, Vec<Term>)>,
}

/// The types of the parts of a value.
fn parts(ty: Type) -> Vec<Type> {
    ty.sides().map_or_else(|| vec![ty], |(left, right)| [parts(left), parts(right)].concat())
}

fn call(head: &str, args: &[String]) -> String {
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

fn numeral(value: &BigInt, suffix: &str) -> String {
    if value.is_negative() { format!("(- {}{suffix})", value.abs()) } else { format!("{value}{suffix}") }
}

impl<'a> Script<'a> {
    pub fn new(facts: &'a Facts, style: Style) -> Script<'a> {
        let (declarations, assertions, sorts, symbols, scope, needs) = Default::default();
        let mut script = Script { facts, style, declarations, assertions, sorts, symbols, scope, needs };
        for (index, (name, members)) in facts.enumerated.iter().enumerate() {
            let mut constructors = String::new();
            for (position, member) in members.iter().enumerate() {
                let _ = write!(constructors, "(e{index}_{position})");
                script.symbols.insert((Meaning::Term(*member), 0), format!("e{index}_{position}"));
            }
            let _ = writeln!(script.declarations, "(declare-datatypes ((E{index} 0)) (({constructors})))");
            script.sorts.insert(Type::carrier(*name), format!("E{index}"));
        }
        script
    }

    pub fn finish(self) -> String {
        self.declarations + &self.assertions
    }

    pub fn bytes(&self) -> usize {
        self.assertions.len()
    }

    pub fn assert(&mut self, formula: Term) {
        for part in formula.conjuncts().into_iter().filter(|part| part.op() != Op::True) {
            let text = self.formula(part);
            let _ = writeln!(self.assertions, "(assert {text})");
        }
    }

    /// Asserts a formula for all values of `vars`, to be used wherever the solver meets the trigger.
    pub fn assert_for(&mut self, vars: &[Term], trigger: Term, formula: Term) {
        if vars.is_empty() || formula.op() == Op::True {
            return self.assert(formula);
        }
        let text = self.quantified(Op::Forall, vars, formula, &[vec![trigger]]);
        let _ = writeln!(self.assertions, "(assert {text})");
    }

    fn sort(&mut self, ty: Type) -> String {
        match ty.kind() {
            TypeKind::Int => "Int".into(),
            TypeKind::Real => "Real".into(),
            TypeKind::Bool | TypeKind::Predicate => "Bool".into(),
            TypeKind::Data(..) => self.sorts.get(&ty).cloned().unwrap_or_else(|| self.datatypes(ty)),
            TypeKind::Carrier(_) | TypeKind::Set(_) | TypeKind::Pair(..) => {
                let count = self.sorts.len();
                let declare = || {
                    let _ = writeln!(self.declarations, "(declare-sort S{count} 0)");
                    format!("S{count}")
                };
                self.sorts.entry(ty).or_insert_with(declare).clone()
            }
        }
    }

    /// Declares a datatype, together with those in it that are new, since they may hold it in turn. Returns its sort.
    fn datatypes(&mut self, ty: Type) -> String {
        let (mut new, mut next) = (vec![ty], 0);
        self.sorts.insert(ty, format!("D{}", self.sorts.len()));
        while let Some(&one) = new.get(next) {
            for part in one.cases().flatten().flat_map(parts).filter(|part| part.data().is_some()) {
                if !self.sorts.contains_key(&part) {
                    self.sorts.insert(part, format!("D{}", self.sorts.len()));
                    new.push(part);
                }
            }
            next += 1;
        }
        let (mut names, mut bodies) = (String::new(), String::new());
        for one in new {
            let sort = self.sort(one);
            let _ = write!(names, "({sort} 0)");
            bodies.push('(');
            for (constructor, fields) in one.cases().enumerate() {
                let _ = write!(bodies, "({sort}_{constructor}");
                for (field, ty) in fields.into_iter().enumerate() {
                    for (index, part) in parts(ty).into_iter().enumerate() {
                        let _ = write!(bodies, " ({sort}_{constructor}_{field}_{index} {})", self.sort(part));
                    }
                }
                bodies.push(')');
            }
            bodies.push(')');
        }
        let _ = writeln!(self.declarations, "(declare-datatypes ({names}) ({bodies}))");
        self.sort(ty)
    }

    /// The parts of a call's value. Constructors and destructors are the solver's own.
    fn call(&mut self, term: Term, own: Call) -> Vec<String> {
        let (written, given) = term.args().split_at(own.operands.len());
        let mut args: Vec<String> = written.iter().flat_map(|operand| self.argument(*operand)).collect();
        args.extend(given.iter().flat_map(|graph| self.name_of(*graph)));
        match own.head {
            Head::Constructor(_, constructor) => vec![call(&format!("{}_{constructor}", self.sort(own.result)), &args)],
            Head::Destructor(_, constructor, field) => {
                let sort = self.sort(own.operands[0]);
                (0..parts(own.result).len())
                    .map(|index| call(&format!("{sort}_{constructor}_{field}_{index}"), &args))
                    .collect()
            }
            Head::Members(_) | Head::Operator(_) => {
                if calls::has_cases(own) && !term.is_type() {
                    self.needs.push((Need::Cases, calls::general(own), Vec::new()));
                } else if self.style.unfolds {
                    self.need(Need::Laws, term);
                }
                self.operator(term, &args)
            }
        }
    }

    /// Each part of an uninterpreted function's value.
    fn uninterpreted(&mut self, meaning: Meaning, operands: &[Term], args: &[String], result: Type) -> Vec<String> {
        let part = |(index, ty): (usize, Type)| {
            let key = (meaning.clone(), index);
            if !self.symbols.contains_key(&key) {
                let name = format!("f{}", self.symbols.len());
                let sorts: Vec<String> =
                    operands.iter().flat_map(|arg| parts(arg.ty())).map(|ty| self.sort(ty)).collect();
                let result = self.sort(ty);
                let _ = writeln!(self.declarations, "(declare-fun {name} ({}) {result})", sorts.join(" "));
                self.symbols.insert(key.clone(), name);
            }
            call(&self.symbols[&key], args)
        };
        parts(result).into_iter().enumerate().map(part).collect()
    }

    fn operator(&mut self, term: Term, args: &[String]) -> Vec<String> {
        let types = term.args().iter().chain([&term]).map(|part| part.ty()).collect();
        self.uninterpreted(Meaning::Operator(term.op(), types), term.args(), args, term.ty())
    }

    fn need(&mut self, need: Need, term: Term) {
        self.needs.push((need, term, term.free().iter().copied().filter(|var| self.scope.contains(var)).collect()));
    }

    fn formula(&mut self, formula: Term) -> String {
        let mut connect =
            |head: &str| call(head, &formula.args().iter().map(|arg| self.formula(*arg)).collect::<Vec<_>>());
        match formula.view() {
            (Op::True, _) => "true".into(),
            (Op::False, _) => "false".into(),
            (Op::Not, _) => connect("not"),
            (Op::And, _) => connect("and"),
            (Op::Or, _) => connect("or"),
            (Op::Implies, _) => connect("=>"),
            (Op::Iff, _) => connect("="),
            (op @ (Op::Forall | Op::Exists), &[body]) => {
                let triggers = triggers::choose(formula, self.style.triggers);
                self.quantified(op, formula.bound(), body, &triggers)
            }
            (Op::Eq, &[a, b]) => {
                let equations: Vec<String> =
                    self.name_of(a).into_iter().zip(self.name_of(b)).map(|(a, b)| format!("(= {a} {b})")).collect();
                if let [only] = &equations[..] { only.clone() } else { call("and", &equations) }
            }
            (op @ (Op::Lt | Op::Le), args) => call(if op == Op::Lt { "<" } else { "<=" }, &self.values(args)),
            (Op::Partition, [members, ..]) => call("distinct", &self.values(members.args())),
            (Op::In, &[x, set]) => {
                let args = [self.argument(x), self.name_of(set)].concat();
                self.operator(formula, &args).remove(0)
            }
            (Op::Finite | Op::Call(_), _) => self.value(formula).remove(0),
            (op, _) => unreachable!("{op:?} is unfolded before it is written"),
        }
    }

    fn quantified(&mut self, op: Op, vars: &[Term], body: Term, triggers: &[Vec<Term>]) -> String {
        let (outer, mut declared) = (self.scope.len(), String::new());
        for var in vars {
            for (index, ty) in parts(var.ty()).into_iter().enumerate() {
                declared += &format!("(x{}_{index} {})", self.scope.len(), self.sort(ty));
            }
            self.scope.push(*var);
        }
        let mut text = self.formula(body);
        if !triggers.is_empty() {
            let mut patterns = String::new();
            for trigger in triggers {
                let texts: Vec<Vec<String>> = trigger
                    .iter()
                    .map(|term| if term.op() == Op::In { vec![self.formula(*term)] } else { self.name_of(*term) })
                    .collect();
                // Any one part of a pair is enough to trigger.
                for part in 0..texts[0].len() {
                    let all = texts
                        .iter()
                        .enumerate()
                        .map(|(index, parts)| parts[if index == 0 { part } else { 0 }].as_str());
                    patterns += &format!(" :pattern ({})", all.collect::<Vec<_>>().join(" "));
                }
            }
            text = format!("(! {text}{patterns})");
        }
        self.scope.truncate(outer);
        format!("({} ({declared}) {text})", if op == Op::Forall { "forall" } else { "exists" })
    }

    fn values(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().flat_map(|term| self.value(*term)).collect()
    }

    /// The parts of a member or of a function's argument, where it matters which sets are the same.
    fn argument(&mut self, term: Term) -> Vec<String> {
        term.operands(Op::Maplet)
            .into_iter()
            .filter(|part| part.ty().is_set())
            .for_each(|set| self.need(Need::Identity, set));
        self.value(term)
    }

    /// The parts of a value. A set among them gets the lemma that says what its members are.
    fn value(&mut self, term: Term) -> Vec<String> {
        match term.view() {
            (Op::Maplet, sides) => return self.values(sides),
            _ if term.ty().is_set() && (!is_opaque(term) || self.facts.functions.contains_key(&term)) => {
                self.need(Need::Members, term)
            }
            _ => {}
        }
        self.name_of(term)
    }

    /// The parts of a value, with no lemma on its members.
    fn name_of(&mut self, term: Term) -> Vec<String> {
        use Op::*;
        let is_real = term.ty() == Type::real();
        let text = match term.view() {
            (Var(_), _) => {
                return match self.scope.iter().rposition(|var| *var == term) {
                    Some(level) => (0..parts(term.ty()).len()).map(|index| format!("x{level}_{index}")).collect(),
                    None => self.uninterpreted(Meaning::Term(term), &[], &[], term.ty()),
                };
            }
            (Int(value), _) => numeral(value, ""),
            (Decimal(value), _) => format!("(/ {} {}.0)", numeral(value.numer(), ".0"), value.denom()),
            (BoolTrue, _) => "true".into(),
            (BoolFalse, _) => "false".into(),
            (Maplet, sides) => return sides.iter().flat_map(|side| self.name_of(*side)).collect(),
            (Add, args) => call("+", &self.values(args)),
            (Sub | Neg, args) => call("-", &self.values(args)),
            (Mul, args) => call("*", &self.values(args)),
            (ToReal, args) => call("to_real", &self.values(args)),
            // SMT's division by zero is some unknown value, as it should be.
            (Div, args) if is_real => call("/", &self.values(args)),
            (Div, &[a, b]) if b.as_int().is_some_and(|divisor| !divisor.is_zero()) => {
                let (a, b) = (self.value(a).remove(0), self.value(b).remove(0));
                format!("(let ((n {a})) (ite (<= 0 n) (div n {b}) (- (div (- n) {b}))))")
            }
            (Mod, &[a, b]) if b.as_int().is_some_and(Signed::is_positive) => {
                let (a, b) = (self.value(a).remove(0), self.value(b).remove(0));
                let undefined = self.operator(term, &["n".into(), b.clone()]).remove(0);
                format!("(let ((n {a})) (ite (<= 0 n) (mod n {b}) {undefined}))")
            }
            (Apply, &[projection, pair]) if matches!(projection.op(), Prj1 | Prj2) => {
                let (all, width) = (self.value(pair), parts(ends(projection).1).len());
                return if projection.op() == Prj1 { all[..width].to_vec() } else { all[all.len() - width..].to_vec() };
            }
            (Apply, &[f, x]) => {
                self.need(Need::Choice, f);
                let args = [self.name_of(f), self.argument(x)].concat();
                return self.operator(term, &args);
            }
            (Div | Mod | Power | Card | Finite | Min | Max, args) => {
                self.need(Need::Laws, term);
                // The laws speak of the set's members directly. Only a quantifier over sets can come to ask its name for them.
                let is_named = self.facts.quantified.contains(&args[0].ty());
                let args: Vec<String> =
                    args.iter().flat_map(|arg| if is_named { self.value(*arg) } else { self.name_of(*arg) }).collect();
                return self.operator(term, &args);
            }
            (Call(own), _) => return self.call(term, own),
            (Bool | Cond | Comprehension | QUnion | QInter, _) => {
                if matches!(term.op(), Bool | Cond) {
                    self.need(Need::Laws, term);
                }
                let (shape, operands) = abstracted(term);
                let args: Vec<String> = operands.iter().flat_map(|operand| self.name_of(*operand)).collect();
                return self.uninterpreted(Meaning::Term(shape), &operands, &args, term.ty());
            }
            (_, operands) => {
                let args: Vec<String> = operands.iter().flat_map(|operand| self.name_of(*operand)).collect();
                return self.operator(term, &args);
            }
        };
        vec![text]
    }
}
