//! The obligations of a theory. Each has only what precedes its subject, so that no proof can go in a circle.

use std::sync::Arc;

use super::lending::Lender;
use super::{Generator, Hypotheses, Kind};
use crate::logic::{Call, Head, Meaning, Op, Term, well_definedness};
use crate::model::{Context, Defined, Fact, Item, Theory};

pub(super) fn all(out: &mut Generator, context: &Context, theory: &Theory) {
    let imported = Vec::from_iter(context.ancestors.iter().flat_map(|above| above.axioms.clone()));
    let mut lender = Lender::new(&context.ancestors);
    for (index, item) in theory.items.iter().enumerate() {
        let is_later = |axiom: &Arc<Fact>| {
            theory.items[index..].iter().any(|item| matches!(item, Item::Fact(own) if Arc::ptr_eq(own, axiom)))
        };
        let own = context.axioms.iter().take_while(|axiom| !is_later(axiom));
        let (hypotheses, first) = (Hypotheses::new(imported.iter().chain(own).cloned().collect()), out.found.len());
        match item {
            Item::Operator(defined) => operator(out, defined, &hypotheses),
            Item::Fact(fact) => statement(out, fact, &hypotheses),
        }
        out.found[first..].iter_mut().for_each(|obligation| lender.lend(&mut obligation.sequent));
        if let Item::Fact(fact) = item {
            lender.add_own(theory, fact);
        }
    }
}

fn statement(out: &mut Generator, fact: &Arc<Fact>, hypotheses: &Hypotheses) {
    let (label, kind) = (fact.label.text.as_str(), if fact.theorem { Kind::WdThm } else { Kind::WdAxm });
    let sequent = hypotheses.clone().entail(well_definedness(fact.term));
    out.add(Some(label), kind, sequent, fact.span, format!("`{label}` may be ill-defined"));
    if fact.theorem {
        let failure = format!("theorem `{label}` may not follow from what precedes it");
        out.add(Some(label), Kind::SThm, hypotheses.clone().entail(fact.term), fact.span, failure)
            .map(|added| added.about(fact));
    }
}

fn operator(out: &mut Generator, defined: &Defined, hypotheses: &Hypotheses) {
    let Defined { name, operator, values, .. } = defined;
    let (arguments, condition) = (&operator.definition.arguments, operator.definition.condition);
    let under_condition =
        |goal: Term| Term::forall(arguments, if condition.op() == Op::True { goal } else { condition.implies(goal) });
    let mut add = |kind: Kind, goal: Term, span, failure: &str| {
        out.add(
            Some(name.text.as_str()),
            kind,
            hypotheses.clone().entail(goal),
            span,
            format!("`{}` {failure}", name.text),
        );
    };
    let mut demands = Vec::new();
    if let (Meaning::Measured { measure, .. }, Some(_)) = (&operator.definition.meaning, defined.measure) {
        demands.push(well_definedness(*measure));
    }
    for (case, value) in values {
        let demand = well_definedness(value.term);
        demands.push(
            case.filter(|_| demand.op() != Op::True)
                .map_or(demand, |case| Term::forall(case.arg(1).args(), case.implies(demand))),
        );
    }
    demands.retain(|demand| demand.op() != Op::True);
    let (demand, span) = (Term::and(demands), if let [(_, only)] = &values[..] { only.span } else { name.span });
    if demand.op() != Op::True && !demand.identical(condition) {
        add(Kind::OpWd, under_condition(demand), span, "may be ill-defined where its condition holds");
    }
    let call = Call::generic(Head::Operator(*operator));
    if let (Some(descent), Some(definition), Some(span)) = (call.descent(), call.definition(), defined.measure) {
        let descent = descent.instantiate(&definition.arguments, &[&arguments[..], &call.given].concat());
        add(Kind::OpVar, under_condition(descent), span, "may call itself for ever");
    }
    let (Meaning::Value(value), &[x, y]) = (&operator.definition.meaning, &arguments[..]) else { return };
    let of = |left: Term, right: Term| value.instantiate(arguments, &[left, right]);
    let law = |vars: &[Term], left: Term, right: Term| {
        let same = left.join(if value.ty().is_predicate() { Op::Iff } else { Op::Eq }, right);
        let demand = well_definedness(same);
        Term::forall(vars, if demand.op() == Op::True { same } else { demand.implies(same) })
    };
    if defined.is_associative {
        let z = Term::fresh("z", x.ty(), &[x, y, *value]);
        add(Kind::OpAssoc, law(&[x, y, z], of(of(x, y), z), of(x, of(y, z))), span, "may not be associative");
    }
    if defined.is_commutative {
        add(Kind::OpCommut, law(arguments, of(x, y), of(y, x)), span, "may not be commutative");
    }
}
