//! Every instance that the axioms allow, as far as a claim depends on it. With axioms left out there are only more.

use indexmap::IndexSet;

use crate::eval::{Coverage, Evaluator, Universe};
use crate::explore::FUEL;
use crate::logic::{Op, Symbol, Term, Type, TypeKind};
use crate::model::{Liveness, Machine};

const INSTANCES: usize = 512;
/// The greatest size of a carrier set that the prover is asked about.
const SIZE: usize = 64;

/// Whether a goal follows from some axioms.
type Proves<'a> = dyn FnMut(&[Term], Term) -> bool + 'a;

/// Or else what is left open.
pub fn all(machine: &Machine, claim: &Liveness, proves: &mut Proves) -> Result<Vec<Evaluator>, String> {
    let axioms = Vec::from_iter(machine.axioms().flat_map(|axiom| axiom.term.conjuncts()));
    let declared = Vec::from_iter(machine.contexts.iter().flat_map(|context| &context.constants).map(|own| own.term));
    let of_events = machine.events.iter().flat_map(|event| event.stated().chain(event.parameter_terms()));
    let terms = of_events.chain(claim.stated()).chain(machine.variables.iter().map(|variable| variable.term));
    let names = |term: Term| {
        let sets = term.carriers().into_iter().map(|carrier| Term::new(Op::Carrier(carrier), []));
        Vec::from_iter(sets.chain(term.free().iter().copied().filter(|name| declared.contains(name))))
    };
    let needed: IndexSet<Term> = terms.flat_map(names).collect();
    // An axiom that ties a needed name to others may be all that bounds it, or may bring in one that nothing bounds.
    let (mut tied, has_reals) = (needed.clone(), |name: &Term| name.ty().any(&mut |kind| kind == TypeKind::Real));
    let ties = Vec::from_iter(axioms.iter().map(|axiom| names(*axiom)).filter(|own| !own.iter().any(has_reals)));
    while let Some(more) = ties
        .iter()
        .find(|own| own.iter().any(|name| tied.contains(name)) && own.iter().any(|name| !tied.contains(name)))
    {
        tied.extend(more);
    }
    let mut base = Evaluator::new(Universe::default(), FUEL);
    base.enumerate(&axioms);
    base.universe.reserve(machine.names().iter().filter_map(|name| name.name()));
    let mut over = |open: &IndexSet<Term>| {
        let is_known = |name: &Term| open.contains(name) || base.get(*name).is_some();
        let facts = Vec::from_iter(axioms.iter().copied().filter(|axiom| names(*axiom).iter().all(is_known)));
        let mut sized = vec![base.clone()];
        for carrier in open.iter().filter(|name| !name.is_var()).filter_map(|set| set.name()) {
            if base.universe.size(carrier).is_none() {
                let sizes = sizes(carrier, &axioms, proves)
                    .ok_or(format!("the axioms do not bound the size of `{carrier}`"))?;
                let with = |known: &Evaluator, size: usize| {
                    let mut known = known.clone();
                    known.universe.set_size(carrier, Some(size));
                    known
                };
                sized = sized.iter().flat_map(|known| sizes.clone().map(|size| with(known, size))).collect();
                (sized.len() <= INSTANCES).then_some(()).ok_or_else(too_many)?;
            }
        }
        let constants = Vec::from_iter(open.iter().copied().filter(|name| name.is_var() && base.get(*name).is_none()));
        valuations(sized, &constants, &facts)
    };
    over(&tied).or_else(|why| if tied.len() > needed.len() { over(&needed) } else { Err(why) })
}

fn too_many() -> String {
    format!("the axioms do not confine the sets and constants to {INSTANCES} instances")
}

/// The sizes that a carrier set can have.
fn sizes(carrier: Symbol, axioms: &[Term], proves: &mut Proves) -> Option<std::ops::RangeInclusive<usize>> {
    let set = Term::of_type(Type::carrier(carrier));
    let mut is_within = |size: usize| {
        proves(axioms, Term::and([set.under(Op::Finite), set.under(Op::Card).join(Op::Le, Term::int(size))]))
    };
    is_within(SIZE).then(|| 1..=Vec::from_iter(1..SIZE).partition_point(|size| !is_within(*size)) + 1)
}

fn valuations(sized: Vec<Evaluator>, constants: &[Term], facts: &[Term]) -> Result<Vec<Evaluator>, String> {
    let mut all = Vec::new();
    for mut known in sized {
        known.fuel = FUEL;
        for values in known.solutions_within(constants, facts, Coverage::All(INSTANCES)).map_err(|_| too_many())? {
            let mut instance = known.clone();
            instance.set_all(constants, &values);
            all.push(instance);
        }
        (all.len() <= INSTANCES).then_some(()).ok_or_else(too_many)?;
    }
    Ok(all)
}
