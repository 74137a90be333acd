//! What unit tests share: a way from text to typed formulas and to runs, and brute force on small domains.

use crate::eval::{Coverage, Evaluator, Universe};
use crate::load::load_texts;
use crate::logic::{Symbol, Term, well_definedness};
use crate::model::Component;
use crate::verify::{Options, Run};

/// The obligations of a model, undecided.
///
/// # Panics
/// If the model has an error.
pub fn prepare(text: &str) -> Run {
    let run = Run::prepare(load_texts(&[("model.ebm", text)]), &Options::default());
    assert!(!run.has_errors(), "{text}\n{:#?}", run.diagnostics);
    run
}

/// Predicates, typed in order. `S`, `T` and `U` are carrier sets, and every other free name is a constant.
pub fn predicates(texts: &[&str]) -> Vec<Term> {
    let mut sources = crate::source::Sources::default();
    let mut read = |text: &str| {
        crate::syntax::read_formula(text, sources.add("", None, text.into()), &Default::default(), &mut Vec::new())
    };
    let names = texts.iter().flat_map(|text| read(text).free_names()).map(|name| name.text.as_str());
    let constants: indexmap::IndexSet<&str> = names.filter(|name| !["S", "T", "U", "ℝ"].contains(name)).collect();
    let constants: String = constants.iter().map(|name| format!(" `{name}`")).collect();
    let axioms: String = texts.iter().enumerate().map(|(index, text)| format!("@a{index} {text}\n")).collect();
    match &prepare(&format!("context C sets S T U constants{constants} axioms\n{axioms}end")).model.components[0] {
        Component::Context(context) => context.axioms.iter().map(|axiom| axiom.term).collect(),
        Component::Machine(_) => unreachable!("the text is a context"),
    }
}

pub fn predicate(text: &str) -> Term {
    predicates(&[text])[0]
}

/// The two texts that `«true¦false»` stands for.
pub fn twins(text: &str) -> [String; 2] {
    let choose = |side: usize| {
        let piece = |piece: &str| {
            piece
                .split_once('»')
                .map_or(piece.into(), |(choice, rest)| choice.split('¦').nth(side).unwrap().to_owned() + rest)
        };
        text.split('«').map(piece).collect()
    };
    [choose(0), choose(1)]
}

/// Types for the names that the tests use.
pub const TYPING: &str = "{a, b, c, n} ⊆ ℤ ∧ {x, y, z} ⊆ S ∧ {u, v} ⊆ T ∧ {A, B, C} ⊆ ℙ(S) ∧ {D, E} ⊆ ℙ(T) ∧ {I, J} ⊆ ℙ(ℤ) \
    ∧ {f, g} ⊆ S ↔ T ∧ {r, s} ⊆ S ↔ S ∧ h ∈ ℤ ↔ ℤ ∧ F ⊆ ℙ(S) ∧ G ∈ S ↔ ℙ(T) ∧ H ∈ S ↔ (S ↔ T) ∧ {p, q} ⊆ BOOL";

/// Whether some small values make the hypotheses true and the goal false, all being well-defined.
pub fn is_falsified(hypotheses: &[Term], goal: Term) -> bool {
    let conditions: Vec<Term> =
        hypotheses.iter().chain([&goal.negated()]).flat_map(|term| [well_definedness(*term), *term]).collect();
    let vars = Term::and(conditions.clone()).free();
    (1..=3).any(|size| {
        let mut universe = Universe::default();
        ["S", "T", "U"].iter().for_each(|name| universe.set_size(Symbol::new(name), Some(size)));
        let found = Evaluator::new(universe, 300_000).solutions_within(vars, &conditions, Coverage::Sampled(20));
        found.is_ok_and(|found| !found.is_empty())
    })
}

/// A line is hypotheses, separated by `;;`, then `⊢` and a goal.
pub fn sequent(text: &str) -> (Vec<Term>, Term) {
    let texts: Vec<&str> = [TYPING]
        .into_iter()
        .chain(text.split("⊢").flat_map(|part| part.split(";;")))
        .filter(|text| !text.trim().is_empty())
        .collect();
    let mut terms = predicates(&texts).split_off(1);
    let goal = terms.pop().unwrap();
    (terms, goal)
}
