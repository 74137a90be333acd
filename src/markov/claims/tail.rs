//! A bound on the tail: from some time on, one side decays faster than a factor λ and the other slower.
//!
//! A step F is monotone and commutes with scaling. So if y is above the lower side's values and F(y) ≤ λy, that side
//! stays below λᵐy; and if x is below the upper side's and F(x) ≥ λx, that side stays above λᵐx. Floats suggest x, y
//! and λ, and exact arithmetic checks them.

use indexmap::IndexSet;
use num_rational::BigRational;
use num_traits::One;

use super::contest::{Contest, Side};
use crate::markov::Result;
use crate::markov::long_run::{Care, Horizon, estimate_ever, solve_ever};
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::numerics::{Reading, Walk};
use crate::markov::process::{Process, RESERVED, SAFE};

/// The most rounds in which a vector is adjusted.
const ROUNDS: u64 = 300;
/// The most nodes of a decision process whose limit is worked out, which takes exact arithmetic.
const EXACT_NODES: usize = 200;

/// The survival of the lower and the upper side at one time.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub time: u64,
    pub values: [Estimate; 2],
}

pub struct Tail<'a> {
    contest: &'a Contest<'a>,
    previous: Option<Checkpoint>,
    /// What the upper side never falls below.
    floor: Option<Precise>,
    /// Whether the rates of decay last seen promise neither a failure nor a bound.
    pub is_hopeless: bool,
}

/// The weight with which a node that has one choice stays where it is.
fn own_weight<N: Copy>(process: &Process<N>, node: usize) -> Option<N> {
    let edge = process.edges(node).iter().find(|edge| edge.0 as usize == node);
    edge.filter(|_| process.choices(node).len() == 1).map(|edge| edge.1)
}

impl<'a> Tail<'a> {
    pub fn new(contest: &'a Contest<'a>) -> Tail<'a> {
        Tail { contest, previous: None, floor: None, is_hopeless: false }
    }

    /// Whether the upper side stays above for ever. It tries each time that the time has doubled.
    pub fn is_bounded(&mut self, sides: &[Side; 2], now: Checkpoint, roundings: [f64; 2]) -> Result<bool> {
        if now.values[0].high() == Precise::ZERO {
            return Ok(true);
        }
        if now.time < self.previous.map_or(4, |previous| 2 * previous.time) {
            return Ok(false);
        }
        let Some(before) = self.previous.replace(now) else { return Ok(false) };
        if now.values[0].high() <= self.floor() {
            return Ok(true);
        }
        let ticks = (now.time - before.time) as f64;
        let [fast, slow] = [0, 1].map(|side| before.values[side].value.log_over(now.values[side].value) / ticks);
        let is_level = (fast - slow).abs() <= 1e-14 * fast;
        self.is_hopeless = is_level || (fast > slow && slow * ticks > 1000.0);
        let bounds = [0, 1]
            .map(|side| sides[side].values.iter().map(|value| Estimate::rounded(*value, roundings[side])).collect());
        if fast > slow && fast.is_finite() {
            let factor = |share: f64| match slow + share * (fast - slow) {
                hazard if hazard < 1.0 => Precise::ONE.less(Precise::of_f64(-(-hazard).exp_m1())),
                hazard => Precise::of_f64((-hazard).exp()),
            };
            let lambda = factor(0.5).ratio_in(Precise::ONE).zip(Precise::ONE.ratio_in(Precise::ONE));
            if let Some((lambda, one)) = lambda
                && self.separates(sides, &bounds, &(lambda / one), [0.25, 0.4, 0.6, 0.75].map(factor))?
            {
                return Ok(true);
            }
        }
        // Where both sides end in the same last state, only its own weight will do for λ, with no room on either side.
        let Contest { lower, exact, .. } = self.contest;
        let loops = (RESERVED..lower.timed).filter_map(|node| own_weight(lower, node));
        let Some(lambda) = loops.collect::<IndexSet<Id>>().into_iter().map(|weight| exact.value(weight)).max() else {
            return Ok(false);
        };
        let near = Precise::of_ratio(&lambda);
        let [far, close] = [1e-18, 1e-30].map(|share| near * Precise::of_f64(share));
        self.separates(sides, &bounds, &lambda, [near + far, near.less(close), near + close, near.less(far)])
    }

    /// Looks for x and y. Each is held to the inner factor on its side, and moved by the outer one so that it settles.
    fn separates(
        &self,
        sides: &[Side; 2],
        bounds: &[Vec<Estimate>; 2],
        lambda: &BigRational,
        [far_over, over, under, far_under]: [Precise; 4],
    ) -> Result<bool> {
        let rounds = ROUNDS.min(sides[0].time);
        // The value at which a node would decay by just this factor, were the others to stay as they are.
        let balance = |side: &Side, node: usize, value: Precise, next: Precise, factor: Precise| {
            let own = own_weight(&side.process, node).filter(|own| *own < factor).unwrap_or(Precise::ZERO);
            next.less(own * value) / factor.less(own)
        };
        let raise =
            |node, y, next| if next <= y * under { y } else { balance(&sides[0], node, y, next, far_under).max(y) };
        let Ok(y) = self.adjust(&sides[0], bounds[0].iter().map(|bound| bound.high()).collect(), rounds, raise)? else {
            return Ok(false);
        };
        let lower =
            |node, x, next| if next >= x * over { x } else { balance(&sides[1], node, x, next, far_over).min(x) };
        let x = self.adjust(&sides[1], bounds[1].iter().map(|bound| bound.low()).collect(), rounds, lower)?;
        // A node that still decays too fast can only be left out.
        let drop = |_, x, next| if next >= x * over { x } else { Precise::ZERO };
        let Ok(x) = self.adjust(&sides[1], x.unwrap_or_else(|x| x), ROUNDS, drop)? else { return Ok(false) };
        Ok(sides[0].start(&y) < sides[1].start(&x) && self.check(&y, &x, lambda).is_some())
    }

    fn floor(&mut self) -> Precise {
        let Contest { upper, exact, budget, aim, .. } = self.contest;
        let of_chain = || Some(estimate_ever(upper, (Horizon::Survival, Care::Utmost), exact, budget).ok()??.low());
        let under_choice = || {
            let (own, against) = (Exact::default(), if *aim == Aim::Least { Aim::Most } else { Aim::Least });
            let process = upper.map(|weight| own.constant(exact.value(weight)));
            let failure = solve_ever(&process, Horizon::Hit(against), &own, budget).ok()??;
            Some(Estimate::of_ratio(&(BigRational::one() - own.value(failure))).low())
        };
        *self.floor.get_or_insert_with(|| {
            let floor = match upper.has_choice() {
                true => (upper.len() <= EXACT_NODES).then(under_choice),
                false => upper.enters(SAFE).then(of_chain),
            };
            floor.flatten().unwrap_or(Precise::ZERO)
        })
    }

    /// Changes each value, given what one step makes of it, until none changes. `Err` if that takes too many rounds.
    fn adjust(
        &self,
        side: &Side,
        mut values: Vec<Precise>,
        rounds: u64,
        change: impl Fn(usize, Precise, Precise) -> Precise,
    ) -> Result<std::result::Result<Vec<Precise>, Vec<Precise>>> {
        let (mut next, timed) = (values.clone(), side.process.timed);
        if !side.process.enters(SAFE) {
            values[SAFE as usize] = Precise::ZERO;
        }
        for _ in 0..rounds {
            self.contest.budget.spend(32 * side.process.size())?;
            side.apply(&mut values, &mut next);
            (0..timed).for_each(|node| next[node] = change(node, values[node], next[node]));
            if next[..timed] == values[..timed] {
                return Ok(Ok(values));
            }
            std::mem::swap(&mut values, &mut next);
        }
        Ok(Err(values))
    }

    /// Checks exactly that F(y) ≤ λy, that F(x) ≥ λx, and that y starts no higher than x.
    fn check(&self, y: &[Precise], x: &[Precise], lambda: &BigRational) -> Option<()> {
        let (contest, exact) = (self.contest, &Exact::default());
        let unit = *x.iter().max()?;
        let start = |process: &Process<Id>, values: &[Precise], is_lower: bool| {
            let process = process.map(|id| exact.constant(contest.exact.value(id)));
            let convert = |value: &Precise| Some(exact.constant(value.ratio_in(unit)?));
            let mut values: Vec<Id> = values[..process.timed].iter().map(convert).collect::<Option<_>>()?;
            values.resize(process.len(), Exact::ZERO);
            let (walk, mut next) = (Walk::new(exact, process, Reading::Survival, contest.aim), values.clone());
            walk.apply(&mut values, &mut next);
            let is_within = |(value, next): (&Id, &Id)| {
                let (scaled, next) = (exact.value(*value) * lambda, exact.value(*next));
                if is_lower { next <= scaled } else { next >= scaled }
            };
            values.iter().zip(&next).take(walk.process.timed).all(is_within).then(|| exact.value(walk.start(&values)))
        };
        (start(&contest.lower, y, true)? <= start(&contest.upper, x, false)? && exact.check().is_ok()).then_some(())
    }
}
