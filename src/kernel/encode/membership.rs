//! What it means to be a member of each kind of set, one operator at a time.

use super::facts::Facts;
use super::forms::{ends, is_opaque, split};
use super::style::Style;
use crate::logic::{Op, Symbol, Term, Type};

/// What `x ∈ set` means in terms of the operands of the set, whatever the hypotheses say.
pub(in crate::kernel) fn unfolded(x: Term, set: Term) -> Option<Term> {
    // Their meaning names an unknown set, which only the encoding may do.
    if matches!(set.op(), Op::BigInter | Op::QInter) {
        return None;
    }
    let mut stem = String::from("y");
    let names = x.free().iter().chain(set.free()).filter_map(|var| var.name());
    while names.clone().any(|name| name.as_str().starts_with(&stem)) {
        stem.push('y');
    }
    let style = Style { existential_domains: true, ..Style::PLAIN };
    Definitions { facts: &Facts::default(), style, stem: &stem, names: 0 }.membership(x, set)
}

/// Gives the meaning of memberships within one formula, whose bound variables it names.
pub(super) struct Definitions<'a> {
    facts: &'a Facts,
    style: Style,
    /// What the names of the bound variables begin with. No free name does.
    stem: &'a str,
    names: usize,
}

impl<'a> Definitions<'a> {
    pub fn new(facts: &'a Facts, style: Style) -> Definitions<'a> {
        Definitions { facts, style, stem: "#u", names: 0 }
    }

    /// A new variable, or for a pair's type a maplet of them.
    pub fn fresh(&mut self, ty: Type) -> Term {
        Term::tuple_of(ty, &mut |ty| {
            self.names += 1;
            Term::var(Symbol::new(&format!("{}{}", self.stem, self.names)), ty)
        })
    }

    /// `∃x·body(x)`.
    fn some(&mut self, ty: Type, body: impl FnOnce(Term) -> Term) -> Term {
        let x = self.fresh(ty);
        Term::exists(x.free(), body(x))
    }

    /// `∀x·body(x)`.
    pub fn all(&mut self, ty: Type, body: impl FnOnce(Term) -> Term) -> Term {
        let x = self.fresh(ty);
        Term::forall(x.free(), body(x))
    }

    /// A formula equivalent to `x ∈ set` about the operands of `set`, unless that is as far as it can go.
    pub fn membership(&mut self, x: Term, set: Term) -> Option<Term> {
        use Op::*;
        let related = |a: Term, r: Term, b: Term| a.maps_to(b).is_in(r);
        let both = |p: Term, q: Term| Term::and([p, q]);
        let sides = || split(x);
        Some(match set.view() {
            (Var(_), _) if self.facts.functions.contains_key(&set) => {
                both(sides().0.is_in(set.under(Dom)), sides().1.equals(set.join(Apply, sides().0)))
            }
            (Call(_), _) if set.is_type() => Term::truth(true),
            (Call(_), _) => x.is_in(set).unfolded()?.1,
            (Cond, &[test, yes, no]) => Term::or([both(test, x.is_in(yes)), both(test.negated(), x.is_in(no))]),
            (Var(_) | Apply | Arrow(_), _) => return None,
            (Carrier(_) | Integers | Booleans | Reals, _) => Term::truth(true),
            (Empty, _) => Term::truth(false),
            (Naturals, _) => Term::int(0).join(Le, x),
            (Naturals1, _) => Term::int(0).join(Lt, x),
            (Enumeration, members) => Term::or(members.iter().map(|member| x.equals(*member))),
            (Interval, &[low, high]) => both(low.join(Le, x), x.join(Le, high)),
            (Union, parts) => Term::or(parts.iter().map(|part| x.is_in(*part))),
            (Inter, parts) => Term::and(parts.iter().map(|part| x.is_in(*part))),
            (Minus, &[a, b]) => both(x.is_in(a), x.is_in(b).negated()),
            (Product, &[a, b]) => both(sides().0.is_in(a), sides().1.is_in(b)),
            (Pow, &[whole]) => x.join(Subset, whole),
            (Pow1, &[whole]) => both(x.join(Subset, whole), x.non_empty()),
            (BigUnion, &[sets]) => self.some(set.ty(), |one| both(one.is_in(sets), x.is_in(one))),
            (BigInter, &[sets]) => {
                let everywhere = self.all(set.ty(), |one| one.is_in(sets).implies(x.is_in(one)));
                self.where_defined(sets.non_empty(), everywhere, x, set)
            }
            (op @ (Comprehension | QUnion | QInter), &[range, member]) => {
                let values: Vec<Term> = set.bound().iter().map(|var| self.fresh(var.ty())).collect();
                let vars: Vec<Term> = values.iter().flat_map(|value| value.free()).copied().collect();
                let (range, member) =
                    (range.instantiate(set.bound(), &values), member.instantiate(set.bound(), &values));
                match op {
                    Comprehension => Term::exists(&vars, both(x.equals(member), range)),
                    QUnion => Term::exists(&vars, both(range, x.is_in(member))),
                    _ => self.where_defined(
                        Term::exists(&vars, range),
                        Term::forall(&vars, range.implies(x.is_in(member))),
                        x,
                        set,
                    ),
                }
            }
            (Id, _) => sides().0.equals(sides().1),
            (Prj1, _) => split(sides().0).0.equals(sides().1),
            (Prj2, _) => split(sides().0).1.equals(sides().1),
            (Succ, _) => sides().1.equals(sides().0.join(Add, Term::int(1))),
            (Pred, _) => sides().1.equals(sides().0.join(Sub, Term::int(1))),
            (Dom, &[r]) => match self.facts.functions.get(&r) {
                Some(domain) => x.is_in((*domain)?),
                // An application gives a related value wherever there is one.
                None if is_opaque(r) && !self.style.existential_domains => related(x, r, r.join(Apply, x)),
                None => self.some(ends(r).1, |y| related(x, r, y)),
            },
            (Ran, &[r]) => self.some(ends(r).0, |source| related(source, r, x)),
            (Inverse, &[r]) => related(sides().1, r, sides().0),
            (Image, &[r, sources]) => self.some(ends(r).0, |source| both(source.is_in(sources), related(source, r, x))),
            (DomRestrict, &[kept, r]) => both(sides().0.is_in(kept), x.is_in(r)),
            (DomSubtract, &[dropped, r]) => both(sides().0.is_in(dropped).negated(), x.is_in(r)),
            (RanRestrict, &[r, kept]) => both(x.is_in(r), sides().1.is_in(kept)),
            (RanSubtract, &[r, dropped]) => both(x.is_in(r), sides().1.is_in(dropped).negated()),
            (Override, [earlier @ .., last]) => {
                let earlier = Term::fold(Override, earlier.iter().copied())?;
                Term::or([x.is_in(*last), both(sides().0.is_in(last.under(Dom)).negated(), x.is_in(earlier))])
            }
            (Compose, [first, rest @ ..]) => {
                let rest = Term::fold(Compose, rest.iter().copied())?;
                self.some(ends(*first).1, |middle| {
                    both(related(sides().0, *first, middle), related(middle, rest, sides().1))
                })
            }
            (ComposeBack, parts) => x.is_in(Term::new(Compose, parts.iter().rev().copied().collect::<Vec<_>>())),
            (Direct, &[p, q]) => {
                both(related(sides().0, p, split(sides().1).0), related(sides().0, q, split(sides().1).1))
            }
            (Parallel, &[p, q]) => {
                let (sources, targets) = (split(sides().0), split(sides().1));
                both(related(sources.0, p, targets.0), related(sources.1, q, targets.1))
            }
            (op, _) => unreachable!("{op:?} does not make a set"),
        })
    }

    /// Membership in an intersection, which over no sets at all is membership in some unknown set.
    fn where_defined(&mut self, condition: Term, meaning: Term, x: Term, set: Term) -> Term {
        let unknown = Term::var(Symbol::new("#undefined"), set.ty());
        Term::and([condition.implies(meaning), Term::or([condition, x.is_in(unknown)])])
    }

    /// What an arrow demands of a relation. `is_assumed` chooses between equivalent forms.
    pub fn arrow(&mut self, r: Term, set: Term, is_assumed: bool) -> Term {
        let (Op::Arrow(arrow), &[domain, range]) = set.view() else { unreachable!("only arrows come here") };
        let (x, y) = (self.fresh(ends(r).0), self.fresh(ends(r).1));
        let pair = x.maps_to(y);
        let for_pairs = |conclusion: Term| Term::forall(pair.free(), pair.is_in(r).implies(conclusion));
        let mut demands = vec![for_pairs(x.is_in(domain)), for_pairs(y.is_in(range))];
        // An assumption names the one related value, so that it need not compare every two pairs.
        let by_name = is_assumed && is_opaque(r);
        if arrow.functional && !self.facts.functions.contains_key(&r) {
            let unique = self.all(y.ty(), |other| x.maps_to(other).is_in(r).implies(y.equals(other)));
            demands.push(for_pairs(if by_name { y.equals(r.join(Op::Apply, x)) } else { unique }));
        }
        if arrow.injective {
            let unique = self.all(x.ty(), |other| other.maps_to(y).is_in(r).implies(x.equals(other)));
            demands.push(for_pairs(if by_name { x.equals(r.under(Op::Inverse).join(Op::Apply, y)) } else { unique }));
        }
        if arrow.total {
            demands.push(domain.join(Op::Subset, r.under(Op::Dom)));
        }
        if arrow.surjective && by_name && arrow.injective {
            let source = r.under(Op::Inverse).join(Op::Apply, y);
            demands.push(Term::forall(y.free(), y.is_in(range).implies(source.maps_to(y).is_in(r))));
        } else if arrow.surjective {
            demands.push(range.join(Op::Subset, r.under(Op::Ran)));
        }
        Term::and(demands)
    }
}
