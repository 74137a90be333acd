//! A few members of a set that is too large to list.

use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::expression::{FEW_MEMBERS, product};
use super::sets::supersets;
use super::value::{Combination, Side, Symbolic};
use super::{Coverage, Eval, Evaluator, Int, Stuck, Value};
use crate::logic::Arrow;

/// Seeded choices, so that every run makes the same ones.
#[derive(Clone, Debug)]
pub struct Dice {
    pub rng: fastrand::Rng,
    /// About how large a set or an integer may be. With 0, every choice is the simplest.
    pub size: usize,
    /// Integers worth trying, such as those in the formulas at hand.
    pub landmarks: Vec<Int>,
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice { rng: fastrand::Rng::with_seed(seed), size: 0, landmarks: Vec::new() }
    }

    fn up_to_size(&mut self) -> usize {
        self.rng.usize(..=self.size)
    }

    /// Never, at the simplest size.
    pub fn one_in(&mut self, chances: usize) -> bool {
        self.size > 0 && self.rng.usize(..chances) == 0
    }

    /// A landmark, or a neighbour of one.
    pub fn landmark(&mut self) -> Option<Int> {
        Some(self.rng.choice(&self.landmarks)?.plus(self.rng.i64(-1..=1)))
    }

    fn choose<T: Clone>(&mut self, options: &[T]) -> Eval<T> {
        let reach = if self.size == 0 { 1 } else { options.len().max(1) };
        options.get(self.rng.usize(..reach)).cloned().ok_or(Stuck::Infinite)
    }
}

impl Evaluator {
    /// Up to `count` distinct members of a set, the simpler ones first.
    pub fn sample(&mut self, set: &Value, count: usize) -> Vec<Value> {
        if self.spend(count).is_err() {
            return Vec::new();
        }
        if let Some(Symbolic::Ranges(ranges)) = set.symbolic() {
            return ranges.near_landmarks(count).into_iter().map(Value::Int).collect();
        }
        if self.estimate(set) <= count
            && let Ok(members) = self.list(set, count)
        {
            return members.to_vec();
        }
        let (mut dice, mut found) = (Dice::new(0), Vec::new());
        for attempt in 0..2 * count {
            dice.size = attempt.div_ceil(4).min(8);
            if found.len() < count
                && let Ok(member) = self.pick(set, &mut dice)
                && !found.contains(&member)
                && self.contains(set, &member) == Ok(true)
            {
                found.push(member);
            }
        }
        found
    }

    /// A value that is likely to be in the set.
    pub fn pick(&mut self, set: &Value, dice: &mut Dice) -> Eval<Value> {
        self.spend(1)?;
        let Some(symbolic) = set.symbolic() else { return dice.choose(set.members().unwrap_or_default()) };
        match symbolic {
            Symbolic::Ranges(ranges) => {
                let mut near = dice.one_in(3).then(|| dice.landmark()).flatten();
                if dice.size > 2 && dice.one_in(8) {
                    near = Some(Int::new(dice.rng.i64(1..10) * 10_i64.pow(dice.rng.u32(1..4))));
                }
                match near.filter(|point| ranges.contains(point)) {
                    Some(point) => Ok(point),
                    None => dice.choose(&ranges.near_landmarks(2 * dice.size + 1)),
                }
                .map(Value::Int)
            }
            Symbolic::Reals => {
                let (above, below) = (dice.up_to_size() as i64, dice.up_to_size() as i64 + 1);
                Ok(Value::real(BigRational::new(if dice.one_in(4) { -above } else { above }.into(), below.into())))
            }
            Symbolic::Listed(members) => dice.choose(members),
            Symbolic::Data(set) => self.pick_member(set, dice),
            Symbolic::Combined(Combination::Union, a, b) => self.pick(if dice.one_in(2) { b } else { a }, dice),
            Symbolic::Combined(..) | Symbolic::Restricted(..) => self.pick_among_more(set, dice),
            Symbolic::Product(a, b) => Ok(Value::pair(self.pick(a, dice)?, self.pick(b, dice)?)),
            Symbolic::Pow(base) => self.pick_subset(base, dice),
            Symbolic::Relations(arrow, a, b) => self.pick_relation(*arrow, a, b, dice),
            Symbolic::Inverse(relation) => Ok(self.pick(relation, dice)?.swapped()),
            Symbolic::Projected(side, relation, _) => Ok(self.pick(relation, dice)?.side(*side).clone()),
            Symbolic::Closure(term, values) => self.with(term.free(), values, |this| {
                let some = this.solutions_within(term.bound(), &[term.arg(0)], Coverage::Sampled(2 * dice.size + 1))?;
                this.with(term.bound(), &dice.choose(&some)?, |this| this.operand(term.arg(1)))
            }),
        }
    }

    /// Tries a few members of larger sets, and less simple ones as they fail.
    fn pick_among_more(&mut self, set: &Value, dice: &mut Dice) -> Eval<Value> {
        const TRIES: usize = 4;
        let (larger, size) = (supersets(set), dice.size);
        let found = larger.iter().cycle().take(TRIES).find_map(|larger| {
            let member = self.pick(larger, dice).ok();
            dice.size += 1;
            member.filter(|member| self.contains(set, member) == Ok(true))
        });
        dice.size = size;
        found.ok_or(Stuck::Infinite)
    }

    fn pick_subset(&mut self, base: &Value, dice: &mut Dice) -> Eval<Value> {
        let count = dice.one_in(6).then(|| dice.landmark()?.to_usize()).flatten();
        if let Some(count) = count.filter(|count| *count <= FEW_MEMBERS) {
            let members = self.sample(base, count);
            return self.collect(members);
        }
        let members = (0..dice.up_to_size()).filter_map(|_| self.pick(base, dice).ok()).collect();
        let few = self.collect(members)?;
        if !dice.one_in(5) {
            return Ok(few);
        }
        let most = self.combine(Combination::Minus, base.clone(), few)?;
        self.written_out(most, 64)
    }

    fn pick_relation(&mut self, arrow: Arrow, a: &Value, b: &Value, dice: &mut Dice) -> Eval<Value> {
        let mut pairs = Pairs { arrow, chosen: Vec::new(), used: FxHashSet::default() };
        let covered = [(Side::Right, b, a, arrow.surjective), (Side::Left, a, b, arrow.total || dice.one_in(5))];
        let mut is_endless = false;
        for (side, near, far, _) in covered.into_iter().filter(|row| row.3) {
            // Past this size, a constant function is easier to read and to evaluate.
            match self.list(near, if arrow.injective || arrow.surjective { FEW_MEMBERS } else { 64 }) {
                Ok(points) => self.cover(&mut pairs, side, &points, far, dice)?,
                Err(_) if side == Side::Left => is_endless = true,
                Err(stuck) => return Err(stuck),
            }
        }
        for _ in 0..dice.up_to_size() {
            if let (Ok(left), Ok(right)) = (self.pick(a, dice), self.pick(b, dice)) {
                pairs.add(Side::Left, left, right);
            }
        }
        let few = self.collect(pairs.chosen)?;
        if !is_endless {
            return Ok(few);
        }
        let taken = self.side_of(&few, Side::Left)?;
        let rest = product(self.combine(Combination::Minus, a.clone(), taken)?, Value::singleton(self.pick(b, dice)?));
        self.combine(Combination::Union, few, rest)
    }

    /// Gives each point a partner on the other side.
    fn cover(&mut self, pairs: &mut Pairs, side: Side, points: &[Value], far: &Value, dice: &mut Dice) -> Eval<()> {
        let mut spare: Option<Vec<Value>> = None;
        for point in points {
            if pairs.has(side, point) || pairs.add(side, point.clone(), self.pick(far, dice)?) {
                continue;
            }
            let spare = spare.get_or_insert_with(|| self.sample(far, 2 * points.len()).into_iter().rev().collect());
            while !pairs.add(side, point.clone(), spare.pop().ok_or(Stuck::Infinite)?) {}
        }
        Ok(())
    }
}

/// A relation being built, which stays as functional and injective as its arrow demands.
struct Pairs {
    arrow: Arrow,
    chosen: Vec<Value>,
    used: FxHashSet<(Side, Value)>,
}

impl Pairs {
    fn has(&self, side: Side, point: &Value) -> bool {
        self.used.contains(&(side, point.clone()))
    }

    fn add(&mut self, side: Side, near: Value, far: Value) -> bool {
        let (left, right) = side.first(near, far);
        let clashes = (self.arrow.functional && self.has(Side::Left, &left))
            || (self.arrow.injective && self.has(Side::Right, &right));
        if !clashes {
            self.used.extend([(Side::Left, left.clone()), (Side::Right, right.clone())]);
            self.chosen.push(Value::pair(left, right));
        }
        !clashes
    }
}
