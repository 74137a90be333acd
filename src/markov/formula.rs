//! A measure as one formula, which is right wherever it is defined, the axioms hold and no weight is negative.

use std::cmp::Reverse;

use super::faces::{Face, Faces};
use super::measure::When;
use super::number::{Arithmetic, Exact, Id, Point, exact_text};
use super::numerics::Question;
use super::region::{EFFORT, Region, SLIGHT_EFFORT};
use super::space::{Demand, Formulas, Instance, Space};
use super::{Budget, Result, problem};
use crate::model::Machine;
use crate::source::Diagnostic;

/// The most characters of a formula in a message.
const QUOTED: usize = 80;
/// The code of the error for points that cannot be listed or sampled.
const UNSETTLED: &str = "not-decided";
const UNCHECKED: &str = "may be wrong where a weight is 0";
const STRICT: &str = "it holds where every weight is positive: make the axioms strict, as in `0 < p`, or use `--set`";

pub struct Symbolic<'a> {
    machine: &'a Machine,
    names: Vec<String>,
    /// The points of each space. None where one space serves for all.
    regions: Vec<Region<'a>>,
    has_all_faces: bool,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

impl<'a> Symbolic<'a> {
    /// With the space of each face, the largest first. `is_bounded` says that every measure has a time.
    pub fn new(
        machine: &'a Machine,
        instance: &Instance,
        is_bounded: bool,
        explore: impl Fn(Formulas) -> Result<Space>,
        exact: &'a Exact,
        budget: &'a Budget<'a>,
    ) -> Result<(Vec<Space>, Symbolic<'a>)> {
        let names = instance.symbols.iter().map(ToString::to_string).collect();
        let mut symbolic = Symbolic { machine, names, regions: Vec::new(), has_all_faces: true, exact, budget };
        let whole = explore(Formulas::Positive)?;
        if whole.demands.is_empty() {
            return Ok((vec![whole], symbolic));
        }
        let mut region = valid_region(&whole, Region::new(instance, exact, budget), exact)?;
        // Where a weight of a high degree is 0, Z3 may search for minutes. A warning then serves better.
        region.effort = SLIGHT_EFFORT;
        // A sum of products of weights is right even where some are 0.
        let is_polynomial = is_bounded && !whole.has_choice() && machine.steps().all(|event| machine.ticks(event));
        if is_polynomial && !region.implies("false")? {
            return Ok((vec![whole], symbolic));
        }
        let mut faces: Vec<Face<1>> = Vec::new();
        for face in Faces::new(region, exact, |formulas: Formulas| Ok([explore(formulas)?])) {
            let has_inside = faces.first().is_some_and(|first| first.spaces[0].demands == whole.demands);
            match face {
                Ok(face) => faces.push(face),
                Err(error) if error.code == UNSETTLED && has_inside => symbolic.has_all_faces = false,
                Err(error) => return Err(error),
            }
        }
        faces.sort_by_key(|face| Reverse(face.spaces[0].transitions()));
        let spaces: Vec<Space>;
        (spaces, symbolic.regions) = faces.into_iter().map(|Face { spaces: [space], region }| (space, region)).unzip();
        let none = || problem("bad-weights", machine.name.span, "no values of the constants make the weights valid");
        symbolic.regions.first_mut().ok_or_else(none)?.effort = EFFORT;
        Ok((spaces, symbolic))
    }

    pub fn text(&self, formula: Id) -> String {
        self.exact.fraction(formula).text(&self.names)
    }

    /// The answer to the first question, or `None` for infinity, provided that it answers those of the other faces too.
    pub fn formula(&self, questions: &[Question], when: When, warnings: &mut Vec<Diagnostic>) -> Result<Option<Id>> {
        if self.machine.continuous && matches!(when, When::At(_)) {
            let message = "in continuous time a measure at a time is no quotient of polynomials";
            return Err(self.refusal(message, "leave out `--at` or `--symbolic`"));
        }
        let formula = self.solve(questions[0], self.regions.first(), when)?;
        let mut limit = (!self.has_all_faces).then(|| UNCHECKED.to_owned());
        for (question, region) in questions.iter().zip(&self.regions).skip(1) {
            match self.check_edge(formula, *question, region, when) {
                Ok(undefined) => limit = limit.or(undefined),
                Err(error) if error.code == UNSETTLED => limit = Some(UNCHECKED.to_owned()),
                Err(error) => return Err(error),
            }
        }
        if let Some(limit) = limit {
            let message = format!("the formula{} {limit}", self.quoted(formula));
            warnings.push(Diagnostic::warning("partial-formula", self.machine.name.span, message).help(STRICT));
        }
        Ok(formula)
    }

    /// Fails if a formula is wrong on a face where some weight is 0. Says so if it is not defined there.
    fn check_edge(
        &self,
        formula: Option<Id>,
        question: Question,
        region: &Region,
        when: When,
    ) -> Result<Option<String>> {
        let truth = self.solve(question, Some(region), when)?;
        if truth == formula {
            return Ok(None);
        }
        if let Some(point) = region.sample(&self.differs(formula, truth)?)? {
            let message = format!("the formula{} is wrong {}", self.quoted(formula), self.edge(&point, truth));
            return Err(self.refusal(&message, STRICT));
        }
        // A quotient by 0 is a fair way to write infinity.
        let Some(formula) = formula.filter(|_| truth.is_some()) else { return Ok(None) };
        let undefined = region.sample(&format!("(not {})", self.exact.fraction(formula).smt_defined()))?;
        Ok(undefined.map(|point| format!("is not defined {}", self.edge(&point, truth))))
    }

    /// The exact answer on one face, provided that its demonic choices are the worst at all the points there.
    fn solve(&self, question: Question, region: Option<&Region>, when: When) -> Result<Option<Id>> {
        let exact = self.exact;
        if let Some(point) = region.map(|region| region.sample("true")).transpose()?.flatten() {
            exact.sample(point);
        }
        let value = when.solve(question, exact, self.budget)?;
        let conditions = exact.take_conditions();
        exact.check()?;
        if let Some(mut rest) = region.filter(|_| !conditions.is_empty()).cloned() {
            rest.exclude(&conditions);
            if !rest.is_empty()? {
                let message = "which demonic choice is the worst depends on the real constants";
                return Err(self.refusal(message, "order them by an axiom, or give some of them values with `--set`"));
            }
        }
        Ok(value)
    }

    /// The condition that a formula is defined and is not the true value. `None` is infinity, which they are not both.
    fn differs(&self, formula: Option<Id>, truth: Option<Id>) -> Result<String> {
        let exact = self.exact;
        let defined = formula.map_or("true".into(), |formula| exact.fraction(formula).smt_defined());
        let Some((formula, truth)) = formula.zip(truth) else { return Ok(defined) };
        let difference = exact.fraction(exact.sub(formula, truth));
        exact.check().map(|()| format!("(and {defined} (distinct {} 0.0))", difference.smt_sign()))
    }

    /// A point at which a weight is 0, and the true value there.
    fn edge(&self, point: &Point, truth: Option<Id>) -> String {
        let equations = self.names.iter().zip(point).map(|(name, value)| format!("{name} = {}", exact_text(value)));
        let value = truth.and_then(|truth| self.exact.fraction(truth).at(point));
        let value = value.map_or("∞".into(), |value| exact_text(&value));
        format!("at {}, where a weight is 0 and the value is {value}", equations.collect::<Vec<_>>().join(", "))
    }

    fn quoted(&self, formula: Option<Id>) -> String {
        let text = formula.map_or("∞".into(), |formula| self.text(formula));
        if text.chars().count() > QUOTED { String::new() } else { format!(" `{text}`") }
    }

    fn refusal(&self, message: &str, help: &str) -> Box<Diagnostic> {
        Box::new(problem("no-formula", self.machine.name.span, message).help(help))
    }
}

/// The part of a region in which no weight is negative. The axioms must see to their sums.
fn valid_region<'a>(space: &Space, mut region: Region<'a>, exact: &Exact) -> Result<Region<'a>> {
    for (demand, span) in &space.demands {
        match *demand {
            Demand::Positive(weight) => {
                let weight = exact.fraction(weight);
                region.restrict(&format!("(and {} (>= {} 0.0))", weight.smt_defined(), weight.smt_sign()));
            }
            Demand::Zero(_) if region.implies(&region.condition(*demand))? => {}
            Demand::Zero(_) => {
                return Err(problem("bad-weights", *span, "the axioms do not make these weights sum to 1"));
            }
        }
    }
    Ok(region)
}
