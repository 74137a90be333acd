//! Lists and ranges of numbers on the command line.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::eval::{Evaluator, Universe};
use crate::logic::Type;
use crate::model::type_formula;
use crate::source::Sources;
use crate::syntax::read_formula;

/// The most numbers in one range.
const POINTS: usize = 10_000;
/// How many parts a plot over time is cut into.
const PLOTTED: usize = 200;

/// The numbers from one to another, both included.
#[derive(Clone, Debug)]
pub struct Stretch {
    from: BigRational,
    to: BigRational,
    step: Option<BigRational>,
}

#[derive(Clone, Debug)]
pub struct Sweep {
    pub name: String,
    pub values: Vec<Stretch>,
}

/// An Event-B expression without names, such as `1e6` or `2*365*24`.
fn number(text: &str) -> Result<BigRational, String> {
    let (mut sources, mut errors) = (Sources::default(), Vec::new());
    let formula = read_formula(text, sources.add("", None, text.into()), &Default::default(), &mut errors);
    let term = type_formula(&formula, &[], &[], Type::real()).ok().filter(|_| errors.is_empty());
    let value = term.and_then(|term| Evaluator::new(Universe::default(), 100_000).rational(term).ok());
    value.ok_or_else(|| format!("`{text}` is not a number"))
}

pub fn times(text: &str) -> Result<Stretch, String> {
    let stretch = Stretch::parse(text)?;
    if stretch.from.is_negative() { Err("a time cannot be negative".into()) } else { Ok(stretch) }
}

impl Stretch {
    fn parse(text: &str) -> Result<Stretch, String> {
        let Some((from, rest)) = text.split_once("..").or_else(|| text.split_once('‥')) else {
            return number(text).map(|only| Stretch { from: only.clone(), to: only, step: None });
        };
        let (to, step) = rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
        let stretch = Stretch { from: number(from)?, to: number(to)?, step: step.map(number).transpose()? };
        match &stretch.step {
            _ if stretch.to < stretch.from => Err("the range ends before it starts".into()),
            Some(step) if !step.is_positive() => Err("the step must be positive".into()),
            Some(step) if (&stretch.to - &stretch.from) / step > whole(POINTS) => {
                Err(format!("a range has at most {POINTS} steps"))
            }
            _ => Ok(stretch),
        }
    }

    /// Without a step, a round one is taken that gives up to 20 parts.
    pub fn points(&self, are_whole: bool) -> Vec<BigRational> {
        let length = &self.to - &self.from;
        if length.is_zero() {
            return vec![self.from.clone()];
        }
        let step = self.step.clone().unwrap_or_else(|| round_step(&(&length / whole(20)), are_whole));
        let count = (length / &step).ceil().to_usize().unwrap_or(0);
        (0..count).map(|index| &self.from + &step * whole(index)).chain([self.to.clone()]).collect()
    }
}

fn whole(number: usize) -> BigRational {
    BigInt::from(number).into()
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`, which is positive.
pub fn round_step(least: &BigRational, is_whole: bool) -> BigRational {
    let mut power = whole(1);
    while !is_whole && power > *least {
        power /= whole(10);
    }
    while &power * whole(5) < *least {
        power *= whole(10);
    }
    [1, 2].into_iter().map(|digit| &power * whole(digit)).find(|step| step >= least).unwrap_or(power * whole(5))
}

/// Up to so many parts between two numbers, with round ends.
pub fn between(from: &BigRational, to: &BigRational, parts: usize, are_whole: bool) -> Vec<BigRational> {
    let step = (from < to).then(|| round_step(&((to - from) / whole(parts)), are_whole));
    Stretch { from: from.clone(), to: to.clone(), step }.points(are_whole)
}

/// The times of a plot: from the start to the last that was asked for.
pub fn across(times: &[BigRational], are_whole: bool) -> Vec<BigRational> {
    between(&BigRational::zero(), &times.iter().max().cloned().unwrap_or_default(), PLOTTED, are_whole)
}

impl Sweep {
    pub fn parse(text: &str) -> Result<Sweep, String> {
        let (name, values) = text.split_once('=').ok_or("expected NAME=FROM..TO, such as p=0.9..0.99")?;
        Ok(Sweep { name: name.trim().into(), values: values.split(',').map(Stretch::parse).collect::<Result<_, _>>()? })
    }
}
