//! Well-definedness: the condition under which a formula has a meaning, simplified by syntax alone as Rodin does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Op, Substitution, Symbol, Term, Type};

/// The condition for `formula` to be well-defined; ⊤ if it always is.
pub fn well_definedness(formula: Term) -> Term {
    let condition = demands(formula, &as_in_rodin);
    if is_true(condition) { condition } else { flatten(prune(flatten(condition))) }
}

/// The part of a formula's well-definedness which says that the sets under `card` are finite.
pub fn finiteness_conditions(formula: Term) -> Term {
    fn keep(condition: Term) -> Term {
        match condition.view() {
            (Op::Finite, _) => condition,
            (Op::And, parts) => and(parts.iter().copied().map(keep)),
            (Op::Implies, &[antecedent, conclusion]) => implies(antecedent, keep(conclusion)),
            (Op::Forall, &[body]) => Term::forall(condition.bound(), keep(body)),
            _ => Term::truth(true),
        }
    }
    if formula.counts() { keep(well_definedness(formula)) } else { Term::truth(true) }
}

fn is_true(term: Term) -> bool {
    term.op() == Op::True
}

fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::and(parts.into_iter().filter(|part| !is_true(*part)))
}

fn implies(antecedent: Term, conclusion: Term) -> Term {
    match conclusion.view() {
        _ if is_true(antecedent) || is_true(conclusion) => conclusion,
        (Op::Implies, &[inner, conclusion]) => implies(and([antecedent, inner]), conclusion),
        _ if antecedent.identical(conclusion) => Term::truth(true),
        _ => antecedent.implies(conclusion),
    }
}

fn or(left: Term, right: Term) -> Term {
    if is_true(left) || is_true(right) { Term::truth(true) } else { left.join(Op::Or, right) }
}

/// What each part of a term demands by itself.
type Demand<'a> = &'a dyn Fn(Term) -> Vec<Term>;

/// That the demands of the parts of a term are met, wherever their values matter to that of the whole.
pub(super) fn demands(term: Term, own: Demand) -> Term {
    let inner = |part: Term| demands(part, own);
    match term.view() {
        (op, []) if !matches!(op, Op::Call(_)) => Term::truth(true),
        (op @ (Op::And | Op::Or), parts) => junction(op, parts, own),
        (Op::Implies, parts) => junction(Op::And, parts, own),
        (Op::Forall | Op::Exists, &[body]) => Term::forall(term.bound(), inner(body)),
        (Op::Comprehension | Op::QUnion | Op::QInter, &[range, member]) => {
            let inside = Term::forall(term.bound(), and([inner(range), implies(range, inner(member))]));
            and([inside].into_iter().chain(own(term)))
        }
        (Op::Cond, &[test, yes, no]) => {
            and([inner(test), implies(test, inner(yes)), implies(test.negated(), inner(no))])
        }
        (_, args) => and(args.iter().map(|arg| inner(*arg)).chain(own(term))),
    }
}

/// Each part of a conjunction or disjunction has to be defined only where the earlier ones leave the result open.
fn junction(op: Op, parts: &[Term], own: Demand) -> Term {
    // Rodin nests one level per part. Past any real formula's length, halving keeps the depth small and the meaning equal.
    const NESTED_PARTS: usize = 256;
    let unless = |earlier: Term, rest: Term| if op == Op::And { implies(earlier, rest) } else { or(earlier, rest) };
    if parts.len() > NESTED_PARTS {
        let (first, second) = parts.split_at(parts.len() / 2);
        return and([junction(op, first, own), unless(Term::new(op, first), junction(op, second, own))]);
    }
    parts.iter().rev().fold(Term::truth(true), |rest, part| and([demands(*part, own), unless(*part, rest)]))
}

/// Rodin also asks that an operator's condition is well-defined. The condition says so itself, so one level of that will do.
fn as_in_rodin(term: Term) -> Vec<Term> {
    match term.operator() {
        Some(_) => vec![demands(term.precondition(), &own_condition), term.precondition()],
        None => own_condition(term),
    }
}

/// What a partial operator demands of its operands.
fn own_condition(term: Term) -> Vec<Term> {
    let zero = Term::int(0);
    let is_real = term.ty() == Type::real();
    match term.view() {
        (Op::Div, &[_, divisor]) => vec![divisor.join(Op::Ne, if is_real { zero.under(Op::ToReal) } else { zero })],
        (Op::Mod, &[a, b]) => vec![zero.join(Op::Le, a), zero.join(Op::Lt, b)],
        (Op::Power, &[_, exponent]) if is_real => vec![zero.join(Op::Le, exponent)],
        (Op::Power, &[a, b]) => vec![zero.join(Op::Le, a), zero.join(Op::Le, b)],
        (Op::Apply, &[f, x]) if !matches!(f.op(), Op::Succ | Op::Pred | Op::Id | Op::Prj1 | Op::Prj2) => {
            vec![x.is_in(f.under(Op::Dom)), f.is_a(Arrow::FUNCTION)]
        }
        (Op::Card, &[set]) => vec![set.under(Op::Finite)],
        (op @ (Op::Min | Op::Max), &[set]) => {
            let (b, x) = (Term::fresh("b", Type::int(), &[set]), Term::fresh("x", Type::int(), &[set]));
            let bounds = b.join(if op == Op::Min { Op::Le } else { Op::Ge }, x);
            vec![set.non_empty(), Term::exists(&[b], Term::forall(&[x], x.is_in(set).implies(bounds)))]
        }
        (Op::BigInter, &[sets]) => vec![sets.non_empty()],
        (Op::QInter, &[range, _]) => vec![Term::exists(term.bound(), range)],
        (Op::Call(_), _) => vec![term.precondition()],
        _ => Vec::new(),
    }
}

/// Merges nested associative operators and like quantifiers, and drops unused quantified variables.
pub fn flatten(term: Term) -> Term {
    let term = term.map_args(flatten);
    match term.view() {
        (op, _) if op.is_associative() => term.with_args(term.operands(op)),
        (op @ (Op::Forall | Op::Exists), &[body]) => {
            let outer = term.bound().iter().copied().filter(|var| body.mentions(*var));
            let (inner, body) = if body.op() == op { (body.bound(), body.arg(0)) } else { (&[][..], body) };
            Term::quantify(op, &outer.chain(inner.iter().copied()).collect::<Vec<_>>(), body)
        }
        (Op::Neg, &[inner]) => inner.as_int().map_or(term, |value| Term::int(-value)),
        _ => term,
    }
}

/// Removes the conclusions that the condition demands anyway, and the antecedents that it states anyway.
fn prune(condition: Term) -> Term {
    let mut pruner = Pruner::default();
    let tree = pruner.read(condition, &Substitution::default(), 0, &mut Vec::new());
    pruner.rebuild(&tree)
}

/// A condition as a tree of ∧, ⇒ and ∀ over opaque leaves.
enum Tree {
    /// A conclusion, by its index in [`Pruner::kept`].
    Leaf(Term, usize),
    And(Vec<Tree>),
    Implies(Term, Box<Tree>),
    Forall(&'static [Term], Box<Tree>),
}

#[derive(Default)]
struct Pruner {
    kept: Vec<bool>,
    /// For each conclusion still kept, with bound variables named by position: its index and its antecedents.
    demanded: FxHashMap<Term, Vec<(usize, FxHashSet<Term>)>>,
}

impl Pruner {
    fn read(&mut self, term: Term, positions: &Substitution, depth: usize, antecedents: &mut Vec<Term>) -> Tree {
        match term.view() {
            (Op::And, parts) => {
                Tree::And(parts.iter().map(|part| self.read(*part, positions, depth, antecedents)).collect())
            }
            (Op::Implies, &[antecedent, conclusion]) => {
                let outer = antecedents.len();
                let mut needed = Vec::new();
                for part in antecedent.conjuncts() {
                    let key = part.substitute(positions).canonical();
                    let stated =
                        self.demanded.get(&key).is_some_and(|places| places.iter().any(|place| place.1.is_empty()));
                    if !stated && !antecedents.contains(&key) {
                        antecedents.push(key);
                        needed.push(part);
                    }
                }
                let conclusion = self.read(conclusion, positions, depth, antecedents);
                antecedents.truncate(outer);
                Tree::Implies(Term::and(needed), Box::new(conclusion))
            }
            (Op::Forall, &[body]) => {
                let mut positions = positions.clone();
                for (index, var) in term.bound().iter().enumerate() {
                    positions.insert(*var, Term::var(Symbol::new(&format!("#{}", depth + index)), var.ty()));
                }
                Tree::Forall(
                    term.bound(),
                    Box::new(self.read(body, &positions, depth + term.bound().len(), antecedents)),
                )
            }
            _ => Tree::Leaf(term, self.demand(term.substitute(positions).canonical(), antecedents)),
        }
    }

    fn demand(&mut self, conclusion: Term, antecedents: &[Term]) -> usize {
        /// Comparing every conclusion's antecedents takes quadratic space, and keeping a conclusion is always sound.
        const COMPARED_ANTECEDENTS: usize = 500;
        let index = self.kept.len();
        if antecedents.len() > COMPARED_ANTECEDENTS {
            self.kept.push(true);
            return index;
        }
        let own: FxHashSet<Term> = antecedents.iter().copied().collect();
        let places = self.demanded.entry(conclusion).or_default();
        let needed = !own.contains(&conclusion) && !places.iter().any(|(_, other)| other.is_subset(&own));
        self.kept.push(needed);
        if needed {
            places.retain(|(other_index, other)| {
                self.kept[*other_index] = !own.is_subset(other);
                self.kept[*other_index]
            });
            places.push((index, own));
        }
        index
    }

    fn rebuild(&self, tree: &Tree) -> Term {
        match tree {
            Tree::Leaf(term, index) if self.kept[*index] => *term,
            Tree::Leaf(..) => Term::truth(true),
            Tree::And(parts) => and(parts.iter().map(|part| self.rebuild(part))),
            Tree::Implies(antecedent, conclusion) => implies(*antecedent, self.rebuild(conclusion)),
            Tree::Forall(vars, body) => Term::forall(vars, self.rebuild(body)),
        }
    }
}
