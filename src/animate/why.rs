//! Why a move cannot be made.

use super::formulas::MEMBER;
use crate::eval::{Coverage, Evaluator, Stuck};
use crate::explore::{FUEL, Move, System, Wish};
use crate::logic::{Symbol, Term, well_definedness};
use crate::source::Span;
use crate::verdict::{Values, shown};

pub struct Obstacle {
    pub message: String,
    pub span: Span,
    /// Those of the names in the formula that have one value.
    pub values: Values,
    /// Whether no choice was left untried.
    pub is_certain: bool,
}

/// A conjunct of a guard, an action, a match or what was asked for.
struct Part {
    term: Term,
    span: Span,
    /// As in "guard `g`". What was asked for has no name.
    what: Option<String>,
}

/// The first part that no values meet together with those before it. Conditions on the parameters alone come first.
pub fn obstacle(system: &System, state: &Evaluator, wish: &Wish) -> Obstacle {
    let (Move { event, matches, .. }, mut evaluator) = (&system.moves[wish.index], state.clone());
    let (parameters, way) = (event.parameter_terms(), matches.get(wish.way.unwrap_or(0)).cloned().unwrap_or_default());
    for x in system.variables[..system.own].iter().filter(|x| event.frame().all(|assigned| assigned != **x)) {
        state.get(*x).inspect(|value| evaluator.set(x.primed(), (*value).clone()));
    }
    let late = Vec::from_iter(system.variables.iter().map(|x| x.primed()).chain(way.open.iter().copied()));
    let asked = wish.conditions.iter().flat_map(|condition| condition.conjuncts());
    let (last, first): (Vec<Part>, Vec<Part>) = asked
        .map(|term| Part { term, span: event.name.span, what: None })
        .partition(|part| part.term.mentions_any(&late));
    let mut parts = first;
    for guard in event.conditions() {
        parts.extend(guard.term.conjuncts().into_iter().enumerate().map(|(index, term)| Part {
            term,
            span: guard.conjuncts.get(index).copied().unwrap_or(guard.span),
            what: Some(format!("guard `{}`", guard.label.text)),
        }));
    }
    parts.extend(event.actions.iter().map(|action| Part {
        term: action.before_after(),
        span: action.span,
        what: Some(format!("action `{}`", action.label.text)),
    }));
    let demands = way.demands.iter().filter(|_| matches.len() == 1 || wish.way.is_some());
    parts.extend(demands.map(|demand| Part { term: demand.term, span: demand.span, what: Some(demand.what.clone()) }));
    parts.extend(last);
    let open =
        Vec::from_iter(parameters.into_iter().chain(event.frame().map(Term::primed)).chain(way.open.iter().copied()));
    let found = (0..parts.len()).find_map(|count| blame(&mut evaluator, &open, &parts[..count], &parts[count]));
    found.unwrap_or_else(|| Obstacle {
        message: "no values were found for it, though there may be some: give its parameters".into(),
        span: event.name.span,
        values: Values::new(),
        is_certain: false,
    })
}

fn blame(evaluator: &mut Evaluator, open: &[Term], before: &[Part], part: &Part) -> Option<Obstacle> {
    let earlier = Vec::from_iter(before.iter().map(|part| part.term));
    let all = Term::and(earlier.iter().copied().chain([part.term]));
    let open = Vec::from_iter(open.iter().copied().filter(|name| all.mentions(*name)));
    let defined = Term::forall(&open, Term::and(earlier.clone()).implies(well_definedness(part.term)));
    let mut is_false = |predicate: Term| {
        evaluator.fuel = FUEL / 10;
        matches!(evaluator.holds(predicate), Ok(false) | Err(Stuck::Undefined(_)))
    };
    let is_undefined = is_false(defined);
    (is_undefined || is_false(Term::exists(&open, all))).then_some(())?;
    let (mut evaluator, mut unknown) = (evaluator.clone(), Vec::new());
    let chosen = Vec::from_iter(open.iter().copied().filter(|name| earlier.iter().any(|term| term.mentions(*name))));
    evaluator.fuel = FUEL / 10;
    let rows = evaluator.solutions_within(&chosen, &earlier, Coverage::All(64)).unwrap_or_default();
    for name in open.iter().filter(|name| part.term.mentions(**name)) {
        let column = chosen.iter().position(|other| other == name);
        match column.zip(rows.first()).filter(|(at, first)| rows.iter().all(|row| row[*at] == first[*at])) {
            Some((at, first)) => evaluator.set(*name, first[at].clone()),
            None => unknown.push(*name),
        }
    }
    let mut values = shown(&mut evaluator, part.term.free().iter().copied().filter(|name| !unknown.contains(name)));
    values.retain(|name, value| !name.starts_with(MEMBER) && name != value);
    let unknown = Vec::from_iter(unknown.iter().map(|name| format!("`{}`", written(*name))));
    let how = match &unknown[..] {
        _ if is_undefined => "is ill-defined".to_owned(),
        [] => "is false".to_owned(),
        names => {
            format!("is false for every {}{}", names.join(" and "), if rows.len() > 1 { " that is left" } else { "" })
        }
    };
    let renamed = part.term.free().iter().map(|name| (*name, written(*name))).collect();
    let formula = part.term.substitute(&renamed);
    let message =
        part.what.as_ref().map_or_else(|| format!("it does not allow `{formula}`"), |what| format!("{what} {how}"));
    let values = values.into_iter().map(|(name, value)| (plain(&name).to_owned(), value)).collect();
    Some(Obstacle { message, span: part.span, values, is_certain: true })
}

/// A parameter that a refinement drops, or a member, by the name that it is written with.
fn written(name: Term) -> Term {
    Term::var(Symbol::new(plain(&name.to_string())), name.ty())
}

fn plain(name: &str) -> &str {
    name.strip_prefix('#').and_then(|rest| rest.split_once('.')).map_or(name, |(_, plain)| plain)
}
