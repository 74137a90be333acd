//! Uses of what a theory declares, and what each is equal to.

use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use indexmap::IndexSet;

use super::definedness::demands;
use super::intern::{Hashed, Interned, Interner};
use super::{Datatype, Definition, Meaning, Notation, Op, Operator, Symbol, Term, Type, TypeKind, TypeSubstitution};

/// A name that a theory gives a meaning. Constructors and their fields are known by their indexes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Constructor(Datatype, usize),
    /// On a value of another constructor it gives some unknown value.
    Destructor(Datatype, usize, usize),
    /// The set of the values whose parts lie in given sets, as in `List(ℕ)`.
    Members(Datatype),
    Operator(Operator),
}

impl Head {
    pub fn name(self) -> Symbol {
        match self {
            Head::Constructor(datatype, index) => datatype.constructors[index].name,
            Head::Destructor(datatype, index, field) => datatype.constructors[index].fields[field].0,
            Head::Members(datatype) => datatype.name,
            Head::Operator(operator) => operator.name,
        }
    }

    /// Its carrier sets, and how many of the first stand for any type.
    pub fn parameters(self) -> (&'static [Symbol], usize) {
        match self {
            Head::Constructor(datatype, _) | Head::Destructor(datatype, ..) | Head::Members(datatype) => {
                (&datatype.get().parameters, datatype.written)
            }
            Head::Operator(operator) => (&operator.get().parameters, operator.generic),
        }
    }

    pub fn is_infix(self) -> bool {
        matches!(self, Head::Operator(operator) if operator.notation != Notation::Prefix)
    }
}

impl std::fmt::Debug for Head {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.name().fmt(f)
    }
}

/// A head at some types.
pub type Call = Interned<Instance>;

pub struct Instance {
    pub head: Head,
    /// One for each parameter of the head.
    pub types: Vec<Type>,
    /// The types of the written operands.
    pub operands: Vec<Type>,
    /// The graphs of axiomatic operators, which a term has after those.
    pub given: Vec<Term>,
    pub result: Type,
    definition: OnceLock<Definition>,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Instance) -> bool {
        self.head == other.head && self.types == other.types
    }
}

impl Eq for Instance {}

impl Hash for Instance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.head, &self.types).hash(state);
    }
}

fn substitution(head: Head, types: &[Type]) -> TypeSubstitution {
    head.parameters().0.iter().copied().zip(types.iter().copied()).collect()
}

impl Call {
    pub fn at(head: Head, types: &[Type]) -> Call {
        static CALLS: Interner<Hashed<Instance>> = Interner::new();
        let (operands, given, result) = match head {
            Head::Constructor(datatype, index) => (datatype.at(types).fields(index), Vec::new(), datatype.at(types)),
            Head::Destructor(datatype, index, field) => {
                (vec![datatype.at(types)], Vec::new(), datatype.at(types).fields(index)[field])
            }
            Head::Members(datatype) => {
                (types[..datatype.written].iter().map(|ty| ty.set()).collect(), Vec::new(), datatype.at(types).set())
            }
            Head::Operator(operator) => {
                let types = substitution(head, types);
                let operands = operator.definition.arguments.iter().map(|argument| argument.ty().substitute(&types));
                let given = operator.given.iter().map(|graph| graph.with_types(&types));
                (operands.collect(), given.collect(), operator.result.substitute(&types))
            }
        };
        let instance = Instance { head, types: types.to_vec(), operands, given, result, definition: OnceLock::new() };
        Interned::new(&CALLS, instance)
    }

    /// At its own parameters.
    pub fn generic(head: Head) -> Call {
        Call::at(head, &Vec::from_iter(head.parameters().0.iter().map(|name| Type::carrier(*name))))
    }

    pub fn with_types(self, types: &TypeSubstitution) -> Call {
        Call::at(self.head, &Vec::from_iter(self.types.iter().map(|ty| ty.substitute(types))))
    }

    /// The term with these written operands. An axiomatic constant of one type is the variable that holds it.
    pub fn of(self, operands: &[Term]) -> Term {
        match (self.head, &self.given[..]) {
            (Head::Operator(operator), &[graph])
                if operator.graph().is_some() && operands.is_empty() && operator.generic == 0 && self.is_total() =>
            {
                graph
            }
            _ => Term::new(Op::Call(self), [operands, &self.given].concat()),
        }
    }

    fn is_total(self) -> bool {
        self.definition().is_some_and(|definition| definition.condition.op() == Op::True)
    }

    /// That of an operator at these types, with an argument for each operand of a term.
    pub fn definition(self) -> Option<&'static Definition> {
        let Head::Operator(operator) = self.head else { return None };
        Some(self.get().definition.get_or_init(|| {
            // Two graphs of one name may come to have one type.
            let formal = |(index, graph): (usize, &Term)| Term::var(Symbol::new(&format!("#given{index}")), graph.ty());
            let (given, types) =
                (Vec::from_iter(operator.given.iter().enumerate().map(formal)), substitution(self.head, &self.types));
            let own = |term: Term| operator.resolved(term).instantiate(&operator.given, &given).with_types(&types);
            let Definition { arguments, condition, meaning } = &operator.definition;
            let arguments = arguments.iter().chain(&given).map(|argument| argument.with_types(&types)).collect();
            Definition { arguments, condition: own(*condition), meaning: meaning.map(own) }
        }))
    }
}

impl Term {
    pub fn call(self) -> Option<Call> {
        if let Op::Call(call) = self.op() { Some(call) } else { None }
    }

    pub fn operator(self) -> Option<Operator> {
        if let Head::Operator(operator) = self.call()?.head { Some(operator) } else { None }
    }

    /// The operands that are written.
    pub fn written(self) -> &'static [Term] {
        &self.args()[..self.call().map_or(self.args().len(), |call| call.operands.len())]
    }

    /// The index of the constructor at its root.
    pub fn constructed(self) -> Option<usize> {
        if let Head::Constructor(_, index) = self.call()?.head { Some(index) } else { None }
    }

    /// A value of a datatype.
    pub fn construct(ty: Type, constructor: usize, fields: &[Term]) -> Term {
        let (datatype, types) = ty.data().expect("a datatype");
        Call::at(Head::Constructor(datatype, constructor), types).of(fields)
    }

    /// Each destructor of a constructor, applied to this value.
    pub fn destructed(self, constructor: usize) -> Vec<Term> {
        let (datatype, types) = self.ty().data().expect("a datatype");
        let field = |field: usize| Call::at(Head::Destructor(datatype, constructor, field), types).of(&[self]);
        (0..datatype.constructors[constructor].fields.len()).map(field).collect()
    }

    /// A constructor over distinct variables that are free in none of some terms.
    pub fn pattern(ty: Type, constructor: usize, terms: &[Term]) -> Term {
        let mut taken = terms.to_vec();
        ty.fields(constructor).into_iter().for_each(|field| taken.push(Term::fresh("p", field, &taken)));
        Term::construct(ty, constructor, &taken[terms.len()..])
    }

    /// What the operands of a call must satisfy for it to have a meaning.
    pub fn precondition(self) -> Term {
        let Some(call) = self.call() else { return Term::truth(true) };
        match (call.head, call.definition()) {
            (_, Some(definition)) => definition.condition.instantiate(&definition.arguments, self.args()),
            (Head::Destructor(datatype, index, _), _) if datatype.constructors.len() > 1 => {
                let pattern = Term::pattern(self.arg(0).ty(), index, &[self]);
                Term::exists(pattern.args(), self.arg(0).equals(pattern))
            }
            _ => Term::truth(true),
        }
    }

    /// For a call, or a membership in the set of a datatype: a condition, and what it is equal to where that holds.
    pub fn unfolded(self) -> Option<(Term, Term)> {
        if let (Op::In, &[member, set]) = self.view() {
            return Some((Term::truth(true), Term::and(parts_within(member, set)?)));
        }
        let Definition { arguments, meaning, .. } = self.call()?.definition()?;
        let put = |term: Term| term.instantiate(arguments, self.args());
        match meaning {
            Meaning::Unknown | Meaning::Itself | Meaning::Graph => None,
            Meaning::Value(value) => Some((self.precondition(), put(*value))),
            Meaning::Measured { value, .. } => {
                Some((Term::and([self.precondition(), put(self.call()?.descent()?)]), put(*value)))
            }
            Meaning::Cases(index, cases) => {
                let (subject, constructor) = (self.arg(*index), self.arg(*index).constructed()?);
                let (pattern, value) = cases.iter().find(|(pattern, _)| pattern.constructed() == Some(constructor))?;
                let (names, values) = ([arguments, pattern.args()].concat(), [self.args(), subject.args()].concat());
                Some((self.precondition(), value.instantiate(&names, &values)))
            }
        }
    }

    /// Every head in it, with its types.
    pub fn calls(self) -> Vec<Call> {
        let mut found = Vec::new();
        if self.has_calls() {
            self.visit(&mut |term| found.extend(term.call().filter(|call| !found.contains(call))));
        }
        found
    }
}

impl Call {
    /// For an operator with a measure: that its calls of itself lower the measure, as a predicate on its arguments.
    ///
    /// Some function obeys the definition wherever this holds, since those calls then rest on smaller ones alone.
    pub fn descent(self) -> Option<Term> {
        let Definition { arguments, meaning: Meaning::Measured { value, measure }, .. } = self.definition()? else {
            return None;
        };
        let lowers = |term: Term| {
            let lower = (term.call() == Some(self)).then(|| measure.instantiate(arguments, term.args()));
            lower.map_or(Vec::new(), |lower| vec![Term::int(0).join(Op::Le, lower), lower.join(Op::Lt, *measure)])
        };
        // A bound name must not hide an argument from the measure.
        Some(demands(value.apart_from(arguments), &lowers))
    }
}

/// For `k(a, …) ∈ D(S, …)`: that each field lies in its type, read as a set with S for the parameter.
fn parts_within(member: Term, set: Term) -> Option<Vec<Term>> {
    fn as_set(ty: Type, sets: &[(Symbol, Term)]) -> Term {
        match ty.kind() {
            TypeKind::Carrier(name) => sets.iter().find(|set| set.0 == name).expect("a parameter").1,
            TypeKind::Set(element) => as_set(element, sets).under(Op::Pow),
            TypeKind::Pair(left, right) => as_set(left, sets).join(Op::Product, as_set(right, sets)),
            TypeKind::Data(datatype, arguments) => {
                let all = Vec::from_iter(arguments.iter().map(|argument| as_set(*argument, sets)));
                let types = Vec::from_iter(all.iter().filter_map(|set| set.ty().element()));
                Call::at(Head::Members(datatype), &types).of(&all[..datatype.written])
            }
            TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real => Term::of_type(ty),
        }
    }
    let (call, index) = (set.call()?, member.constructed()?);
    let Head::Members(datatype) = call.head else { return None };
    let whole = call.types[datatype.written..].iter().map(|ty| Term::of_type(*ty));
    let names = datatype.parameters.iter().chain([&datatype.name]).copied();
    let sets = Vec::from_iter(names.zip(set.args().iter().copied().chain(whole).chain([set])));
    let fields = member.args().iter().zip(&datatype.constructors[index].fields);
    Some(fields.map(|(part, (_, ty))| part.is_in(as_set(*ty, &sets))).collect())
}

/// The heads in some formulas, and in the definitions that they lead to.
pub fn calls_under(formulas: impl IntoIterator<Item = Term>) -> IndexSet<Call> {
    let (mut calls, mut next) = (IndexSet::from_iter(formulas.into_iter().flat_map(Term::calls)), 0);
    while let Some(call) = calls.get_index(next).copied() {
        calls.extend(call.definition().into_iter().flat_map(Definition::terms).flat_map(Term::calls));
        next += 1;
    }
    calls
}
