//! What the hypotheses of one query say outright, which shapes how all of it is encoded.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::forms::only_member;
use super::style::Style;
use crate::logic::{Op, Symbol, Term, Type, TypeKind};

#[derive(Default)]
pub(super) struct Facts {
    /// The names known to be functions, each with its domain if that is known too. They become SMT functions.
    pub functions: FxHashMap<Term, Option<Term>>,
    /// The carrier sets that are partitioned into named members. They become SMT enumerations.
    pub enumerated: IndexMap<Symbol, Vec<Term>, FxBuildHasher>,
    /// The types of sets that are used as values, and not only asked for their members.
    pub valued: FxHashSet<Type>,
    /// The types of the quantified variables.
    pub quantified: FxHashSet<Type>,
    /// The hypotheses that the encoding itself states.
    pub absorbed: FxHashSet<Term>,
    /// The enumerations and intervals of the goal.
    pub listed: Vec<Term>,
    /// The products of two integers in which no variable is bound.
    pub products: Vec<Term>,
    /// The hypotheses `finite(S)`.
    pub finite: FxHashSet<Term>,
    /// The inclusions, equations, partitions and arrows among the hypotheses.
    pub structure: Vec<Term>,
}

impl Facts {
    pub fn gather(hypotheses: &[Term], goal: Term, style: Style) -> Facts {
        let mut facts = Facts::default();
        let mut seen = FxHashSet::default();
        for formula in hypotheses.iter().chain([&goal]) {
            formula.visit_new(&mut seen, &mut |term| {
                facts.note_values(term);
                let is_product = term.op() == Op::Mul && term.args().len() == 2 && term.ty() == Type::int();
                let is_closed = || term.free().iter().all(|var| formula.mentions(*var));
                facts.products.extend((is_product && is_closed()).then_some(term));
            });
        }
        goal.visit(&mut |term| {
            let is_closed = || term.free().iter().all(|var| goal.mentions(*var));
            facts.listed.extend((matches!(term.op(), Op::Enumeration | Op::Interval) && is_closed()).then_some(term));
        });
        for &hypothesis in hypotheses {
            match hypothesis.view() {
                (Op::In, &[f, set]) => {
                    let Op::Arrow(arrow) = set.op() else { continue };
                    if arrow.functional && f.is_var() && style.functions {
                        facts.note_function(f, arrow.total.then(|| set.arg(0)));
                    }
                }
                (Op::Partition, [whole, parts @ ..]) => facts.note_partition(hypothesis, *whole, parts),
                (Op::Subset | Op::StrictSubset | Op::Eq, [a, _]) if a.ty().is_set() => {}
                (op, _) => {
                    facts.finite.extend((op == Op::Finite).then_some(hypothesis));
                    continue;
                }
            }
            facts.structure.push(hypothesis);
        }
        facts
    }

    fn note_function(&mut self, f: Term, domain: Option<Term>) {
        let is_new = self.functions.get(&f).is_none_or(Option::is_none);
        // Membership in a domain unfolds to membership in its definition, which must not lead back to it.
        let domain = domain.filter(|domain| domain.size() <= 12 && !self.leads_to(*domain, f));
        if is_new {
            self.functions.insert(f, domain);
        }
    }

    fn leads_to(&self, set: Term, f: Term) -> bool {
        let through =
            |name: &Term| self.functions.get(name).copied().flatten().is_some_and(|domain| self.leads_to(domain, f));
        set.mentions(f) || set.free().iter().any(through)
    }

    fn note_partition(&mut self, hypothesis: Term, whole: Term, parts: &[Term]) {
        let Op::Carrier(name) = whole.op() else { return };
        let members: indexmap::IndexSet<Term> =
            parts.iter().filter_map(|part| only_member(*part)).filter(|x| x.is_var()).collect();
        if members.len() == parts.len() && !parts.is_empty() && !self.enumerated.contains_key(&name) {
            self.enumerated.insert(name, members.into_iter().collect());
            self.absorbed.insert(hypothesis);
        }
    }

    fn note_values(&mut self, term: Term) {
        match term.view() {
            (Op::Card | Op::Finite | Op::Min | Op::Max, [set]) => self.note_value(set.ty()),
            (Op::Call(call), _) => call.operands.iter().for_each(|ty| self.note_value(*ty)),
            (Op::Var(_), _) => match term.ty().kind() {
                TypeKind::Set(element) => self.note_value(element),
                _ => self.note_value(term.ty()),
            },
            _ => term.bound().iter().for_each(|var| {
                self.quantified.insert(var.ty());
                self.note_value(var.ty());
            }),
        }
    }

    fn note_value(&mut self, ty: Type) {
        ty.any(&mut |kind| {
            if let TypeKind::Set(element) = kind {
                self.valued.insert(element.set());
            }
            false
        });
    }
}
