//! The graphs that a machine has for different values of the symbols.
//!
//! A weight of 0 is no transition, so what is found where every weight is positive need not hold at the edge of a
//! symbol's range. A face is the set of points at which just some of the weights are 0.

use num_traits::{Signed, Zero};

use super::number::{Exact, Point};
use super::region::Region;
use super::space::{Demand, Formulas, Space};
use super::{Result, problem};

/// The most faces that are looked at.
const FACES: usize = 256;

/// The spaces of some machines, and the points where they are these.
pub struct Face<'a, const N: usize> {
    pub spaces: [Space; N],
    pub region: Region<'a>,
}

/// Faces that cover a region. An error is the last item.
pub struct Faces<'a, E> {
    whole: Region<'a>,
    /// The points that are in no face yet, until it is known that there is none.
    rest: Option<Region<'a>>,
    count: usize,
    exact: &'a Exact,
    explore: E,
}

impl<'a, const N: usize, E: Fn(Formulas) -> Result<[Space; N]>> Faces<'a, E> {
    pub fn new(region: Region<'a>, exact: &'a Exact, explore: E) -> Self {
        Faces { rest: Some(region.clone()), whole: region, count: 0, exact, explore }
    }

    /// The next face: first where every weight is positive, and then that of some point that is left.
    fn find(&mut self, mut rest: Region<'a>) -> Result<Option<Face<'a, N>>> {
        let is_first = self.count == 0;
        let spaces = if is_first {
            (self.explore)(Formulas::Positive)?
        } else {
            let Some(point) = rest.sample("true")? else { return Ok(None) };
            self.explore_at(&point)?
        };
        self.count += 1;
        let demands = spaces.iter().flat_map(|space| space.demands.keys());
        let conditions: Vec<String> = demands.map(|demand| rest.condition(*demand)).collect();
        let mut region = self.whole.clone();
        if conditions.is_empty() {
            return Ok(Some(Face { spaces, region }));
        }
        let inside = format!("(and true {})", conditions.join(" "));
        region.restrict(&inside);
        rest.restrict(&format!("(not {inside})"));
        if is_first && region.implies("false")? {
            return self.find(rest);
        }
        self.rest = Some(rest);
        Ok(Some(Face { spaces, region }))
    }

    /// The spaces at a point, provided that the weights are valid there.
    fn explore_at(&self, point: &Point) -> Result<[Space; N]> {
        if self.count >= FACES {
            let message = format!("the axioms let weights be 0 in more than {FACES} combinations");
            return Err(Box::new(problem("not-decided", None, message).help("make the axioms strict, as in `0 < p`")));
        }
        let spaces = (self.explore)(Formulas::AsAt(point))?;
        let is_met = |demand: Demand| match demand {
            Demand::Positive(id) => self.exact.fraction(id).at(point).is_some_and(|value| value.is_positive()),
            Demand::Zero(id) => self.exact.fraction(id).at(point).is_some_and(|value| value.is_zero()),
        };
        let broken = spaces.iter().flat_map(|space| &space.demands).find(|(demand, _)| !is_met(**demand));
        let Some((_, span)) = broken else { return Ok(spaces) };
        let error = problem("bad-weights", *span, "the axioms were not shown to make the weights and rates valid");
        Err(Box::new(error.help("see the PRB and RATE obligations")))
    }
}

impl<'a, const N: usize, E: Fn(Formulas) -> Result<[Space; N]>> Iterator for Faces<'a, E> {
    type Item = Result<Face<'a, N>>;

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.rest.take()?;
        self.find(rest).transpose()
    }
}
