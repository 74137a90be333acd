//! Rules for datatypes and `COND`. No operator of a theory is unfolded here.

use crate::logic::{Head, Op, Term};

pub(super) fn rewrite(term: Term) -> Option<Term> {
    match term.view() {
        (Op::Cond, &[test, yes, no]) => match test.op() {
            Op::False => Some(no),
            op => (op == Op::True || yes == no).then_some(yes),
        },
        (Op::Call(call), &[value]) => match call.head {
            Head::Destructor(_, constructor, field) if value.constructed() == Some(constructor) => {
                Some(value.arg(field))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Constructors are injective.
pub(super) fn equality(a: Term, b: Term) -> Option<Term> {
    let fields = a.args().iter().zip(b.args()).map(|(x, y)| x.equals(*y));
    (a.constructed()? == b.constructed()?).then(|| Term::and(fields))
}

/// For `E = k(…)`, where the constructor holds one of some variables and E does not: that E is built by it, and that
/// each field is what a destructor gives. One of those equations leads to a value for the variable.
pub fn by_destructors(vars: &[Term], premise: Term) -> Option<Term> {
    fn holds(part: Term, vars: &[Term]) -> bool {
        let is_built = part.op() == Op::Maplet || part.constructed().is_some();
        vars.contains(&part) || (is_built && part.args().iter().any(|inner| holds(*inner, vars)))
    }
    let (Op::Eq, &[a, b]) = premise.view() else { return None };
    let (value, pattern) = if a.constructed().is_some() { (b, a) } else { (a, b) };
    let constructor = pattern.constructed().filter(|_| holds(pattern, vars) && !value.mentions_any(vars))?;
    let fields = value.destructed(constructor);
    let equations = pattern.args().iter().zip(&fields).map(|(part, field)| part.equals(*field));
    Some(Term::and(equations.chain([value.equals(Term::construct(value.ty(), constructor, &fields))])))
}

/// The size of a datatype whose constructors have no fields.
pub(super) fn size(set: Term) -> Option<Term> {
    let element = set.ty().element().filter(|element| set.is_type() && element.data().is_some())?;
    element.cases().all(|fields| fields.is_empty()).then(|| Term::int(element.cases().count()))
}
