//! Random formulas, compiled over packed values and evaluated, which must agree on every part that is well-defined.

use super::generate::Generator;
use super::{denial, describe, setting};
use crate::eval::{Dice, Evaluator, Stuck, Universe, Value};
use crate::explore::{Codes, Compiler, Runtime};
use crate::logic::{Term, Type, well_definedness};

#[test]
fn compiled_formulas_agree_with_the_evaluator() {
    let (first, count) = (setting("EBPROVE_SEED", 0), setting("EBPROVE_FORMULAS", 1_500));
    let mut compared = 0;
    for seed in first..first + count {
        let (hypotheses, goal) = Generator::sequent(seed, seed % 3 == 0);
        let (all, mut dice) = (denial(&hypotheses, goal), Dice { size: 2, ..Dice::new(seed) });
        // At the larger sizes some relations no longer fit into a word.
        let (mut universe, most) = (Universe::default(), if seed % 2 == 0 { 3 } else { 7 });
        all.carriers().into_iter().for_each(|carrier| universe.set_size(carrier, Some(dice.rng.usize(1..=most))));
        let mut evaluator = Evaluator::new(universe.clone(), 100_000);
        let mut runtime = Runtime::new(evaluator.clone(), Codes::new(&universe), 20_000);
        runtime.window = Some(2);
        let (names, mut state) = (all.free(), Vec::new());
        for name in names {
            let value = evaluator.pick(&universe.all_of(name.ty()).unwrap(), &mut dice).unwrap();
            evaluator.set(*name, value);
            state.extend(evaluator.value(*name).and_then(|value| runtime.encode(&value, name.ty())));
        }
        let mut parts: Vec<Term> = Vec::new();
        all.visit_new(&mut Default::default(), &mut |part| parts.push(part));
        parts.retain(|part| state.len() == names.len() && part.free().iter().all(|name| names.contains(name)));
        for part in parts.into_iter().filter(|part| !part.args().is_empty() && !part.free().is_empty()) {
            evaluator.fuel = 20_000;
            let is_defined = evaluator.holds(well_definedness(part)) == Ok(true);
            let expected = match part.ty() == Type::predicate() {
                true => evaluator.holds(part).map(Value::Bool),
                false => evaluator.value(part),
            };
            let Some(expected) = expected.ok().filter(|value| is_defined && value.is_plain()) else { continue };
            let code = Compiler::new(names.to_vec(), &mut runtime).compile(part);
            let mut frame = [state.clone(), vec![0; runtime.width]].concat();
            runtime.work = 0;
            let shown = || format!("{part} in {}", describe(seed, &hypotheses, goal, Some(&evaluator)));
            match code(&mut frame, &mut runtime).map(|code| runtime.codes.decode(code, part.ty())) {
                Ok(found) if found.is_plain() => assert_eq!(found, expected, "{}", shown()),
                Err(Stuck::Undefined(term)) => panic!("{term} is called ill-defined: {}", shown()),
                _ => continue,
            }
            compared += 1;
        }
    }
    println!("{compared} formulas compared");
    assert!(compared > count);
}
