//! Cut sets against a search for each set of faults, and trees against the circuit that they are drawn from.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, seeds};

const FAULTS: usize = 4;

fn causes(model: &str, args: &[&str]) -> Value {
    let output = Folder::of(model).run(&[&["faults", "model.ebm", "--format", "json"], args].concat());
    assert_eq!(output.status, 0, "{model}\n{output:#?}");
    output.json().0["machines"][0].take()
}

/// The cut sets are the least of the sets of faults that are enough.
#[track_caller]
fn assert_minimal(found: &Value, is_enough: impl Fn(u32) -> bool, model: &str) -> usize {
    let bit = |fault: &Value| 1 << found["faults"].as_array().unwrap().iter().position(|own| own == fault).unwrap();
    let sets = found["cut_sets"].as_array().unwrap().iter().map(|set| set.as_array().unwrap().iter().map(bit).sum());
    let is_least = |set: &u32| is_enough(*set) && (0..*set).all(|other| other & !set != 0 || !is_enough(other));
    assert_eq!(BTreeSet::<u32>::from_iter(sets), (0..1 << FAULTS).filter(is_least).collect(), "{model}");
    found["cut_sets"].as_array().unwrap().len()
}

#[test]
fn the_cut_sets_are_the_least_that_a_run_needs() {
    let mut several = 0;
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let steps = Vec::from_iter((0..rng.u8(15..40)).map(|_| (rng.usize(..12), rng.usize(..12))));
        let present = Vec::from_iter(
            (0..12).map(|state| rng.u32(..16) & rng.u32(..16) & if state == 0 { rng.u32(..2) } else { 15 }),
        );
        let faults = Vec::from_iter((0..FAULTS).map(|bit| {
            let states = (0..12).filter(|state| present[*state] >> bit & 1 == 1);
            format!("--fault=s ∈ {{{}{}}}", String::from_iter(states.map(|state| format!("{state}, "))), 20 + bit)
        }));
        let event = |(index, (from, to))| format!("event e{index} where @g s = {from} then @a s ≔ {to} end\n");
        let model = format!(
            "machine M variables s invariants @s s ∈ ℕ events event INITIALISATION then @a s ≔ 0 end {} end",
            String::from_iter(steps.iter().copied().enumerate().map(event))
        );
        let is_enough = |set: u32| {
            let mut reached = BTreeSet::from_iter((present[0] & !set == 0).then_some(0));
            for (from, to) in steps.iter().cycle().take(12 * steps.len()) {
                reached.extend((reached.contains(from) && present[*to] & !set == 0).then_some(*to));
            }
            reached.last() >= Some(&10)
        };
        let args = Vec::from_iter(faults.iter().map(String::as_str).chain(["--hazard=s ≥ 10"]));
        several += usize::from(assert_minimal(&causes(&model, &args), is_enough, &model) > 1);
    }
    println!("{several} machines have several cut sets");
    assert!(several > 1);
}

/// A predicate on the first so many variables, with the values for which it holds.
fn formula(rng: &mut Rng, variables: usize, depth: u8) -> (String, Box<dyn Fn(u32) -> bool>) {
    if depth == 0 {
        let (x, value) = (rng.usize(..variables).max(rng.usize(..variables)), rng.u8(..4) > 0);
        return (
            format!("v{x} = {}", value.to_string().to_uppercase()),
            Box::new(move |all| (all >> x & 1 == 1) == value),
        );
    }
    let lower = rng.u8(..depth);
    let ((left, a), (right, b)) = (formula(rng, variables, depth - 1), formula(rng, variables, lower));
    match rng.u8(..6) {
        0 | 1 => (format!("({left} ∧ {right})"), Box::new(move |all| a(all) && b(all))),
        2 | 3 => (format!("({left} ∨ {right})"), Box::new(move |all| a(all) || b(all))),
        4 => (format!("({left} ⇒ {right})"), Box::new(move |all| !a(all) || b(all))),
        _ => (format!("¬({left})"), Box::new(move |all| !a(all))),
    }
}

/// Whether a node holds at the last stage. A gate must hold just where its own predicate does.
fn holds(node: &Value, values: u32, gates: &mut usize) -> bool {
    let stated = node["predicate"].as_str().and_then(|text| text.strip_prefix('v')?.split_once(" = "));
    let stated = stated.map(|(x, value)| (values >> x.parse::<u32>().unwrap() & 1 == 1) == (value == "TRUE"));
    let inputs = Vec::from_iter(node["inputs"].as_array().unwrap().iter().map(|input| holds(input, values, gates)));
    let found = match node["kind"].as_str().unwrap() {
        "and" => !inputs.contains(&false),
        "only after" => return inputs[0],
        "or" => inputs.contains(&true),
        "absent fault" => return !stated.unwrap(),
        _ => return stated.unwrap_or(true),
    };
    *gates += usize::from(node["invariant"].is_string());
    assert!(stated.is_none_or(|stated| stated == found), "{node:#}");
    found
}

#[test]
fn a_tree_holds_just_where_its_hazard_does() {
    let mut traced = 0;
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        // The last stage may overwrite a variable, so that its invariant no longer tells what it is.
        let targets = [4, 5, 6, rng.usize(4..=7)];
        let stages = targets.map(|target| (target, formula(rng, target, 2)));
        let (hazard, is_hazard) = formula(rng, 8, 2);
        let all = |each: &dyn Fn(usize) -> String, count| String::from_iter((0..count).map(each));
        let model = format!(
            "machine M variables at {} invariants @at at ∈ ℕ {} {} events event INITIALISATION then @at at ≔ 0 {} end
             event toss where @g at = 0 then @at at ≔ 1 {} end {} end",
            all(&|x| format!("v{x} "), 8),
            all(&|x| format!("@t{x} v{x} ∈ BOOL "), 8),
            all(&|at| format!("@i{at} at = {} ⇒ (v{} = TRUE ⇔ {})\n", at + 2, stages[at].0, stages[at].1.0), 4),
            all(&|x| format!("@v{x} v{x} ≔ FALSE "), 8),
            all(&|x| format!("@v{x} v{x} ⊕| TRUE @ 0.1; FALSE @ 0.9 "), FAULTS),
            all(
                &|at| format!(
                    "event e{at} where @g at = {} then @a at, v{} ≔ at + 1, bool({}) end\n",
                    at + 1,
                    stages[at].0,
                    stages[at].1.0
                ),
                4
            ),
        );
        let last =
            |faults: u32| stages.iter().fold(faults, |all, (x, (_, own))| all & !(1 << x) | u32::from(own(all)) << x);
        let found = causes(&model, &["--hazard", &format!("at = 5 ∧ {hazard}")]);
        assert_minimal(&found, |set| is_hazard(last(set)), &model);
        let (tree, mut gates) = (&found["tree"], 0);
        for faults in (0..1 << FAULTS).filter(|_| !tree.is_null()) {
            let (drawn, is_real) = (holds(tree, last(faults), &mut gates), is_hazard(last(faults)));
            assert!(drawn == is_real || drawn && tree["kind"] == "only after", "{model}\n{hazard}\n{tree:#}");
        }
        traced += usize::from(gates > 0);
    }
    println!("{traced} trees have a gate from an invariant");
    assert!(traced > 5);
}
