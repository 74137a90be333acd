//! Comparing two processes tick by tick, at one value of the constants, until one falls behind or cannot any more.

use num_traits::Signed;

use super::contest::{Contest, Side};
use super::tail::{Checkpoint, Tail};
use crate::markov::Result;
use crate::markov::number::{Arithmetic, Estimate, Exact, Float, Precise};
use crate::markov::numerics::{Ladder, MAX_STEPS, Reading, Walk};

/// The most products that are spent on a claim without a time limit, and on one with.
const OPEN_WORK: usize = 200_000_000;
const BOUNDED_WORK: usize = 20_000_000_000;
/// The most products of exact numbers that are spent on ties.
const EXACT_WORK: u64 = 2_000_000;

/// How the comparison ends. It holds at every tick before one that is named.
pub enum Finish {
    /// It holds at all times, for this reason.
    Always(String),
    /// It holds up to the last tick that was asked for.
    Reached,
    /// With the survival of the lower and the upper side, and their difference.
    Fails(u64, [Estimate; 2], Precise),
    Doubt(u64),
    Exhausted(u64),
}

struct Race<'a> {
    contest: &'a Contest<'a>,
    sides: [Side; 2],
    ladders: Option<[Ladder; 2]>,
    /// The next stride to try is 2^level ticks, but not before `resume`.
    level: usize,
    resume: u64,
    work: usize,
    /// Exact numbers of its own, so that it may overflow them and harm nothing else.
    exact: &'a Exact,
    settlers: Option<[Walk<'a, Exact>; 2]>,
    /// How many ticks in a row have been exact ties.
    ties: usize,
}

/// Compares at the ticks from `first` to `last`.
pub fn race(contest: &Contest, first: u64, last: Option<u64>) -> Result<Finish> {
    let (sides, exact) = (contest.questions().map(|question| question.walk(contest.exact)), &Exact::default());
    let nodes = sides.iter().map(|side| side.process.len()).max().unwrap_or(0);
    let are_chains = sides.iter().all(|side| side.process.is_chain());
    // Squaring a matrix costs about as much as this many steps.
    let resume = if are_chains && nodes <= Ladder::NODES { 64 + (nodes * nodes) as u64 } else { u64::MAX };
    let mut race = Race { contest, sides, ladders: None, level: 0, resume, work: 0, exact, settlers: None, ties: 0 };
    let mut tail = Tail::new(contest);
    (0..first).for_each(|_| race.step());
    loop {
        let (time, values) =
            (race.sides[0].time, race.sides.each_ref().map(|side| race.estimate(side, &side.values, 0)));
        if last.is_some_and(|last| time > last) {
            return Ok(Finish::Reached);
        }
        if let Some(finish) = race.compare(values)? {
            return Ok(finish);
        }
        let errors = race.sides.each_ref().map(|side| side.roundings(time, true));
        if tail.is_bounded(&race.sides, Checkpoint { time, values }, errors)? {
            return Ok(Finish::Always(format!(
                "compared at each step up to {time}, with a bound on the tail from there"
            )));
        }
        // By then the time has passed any delay that the machines can count.
        let is_hopeless = last.is_none() && (tail.is_hopeless || race.ties > 0) && time > 256 + 8 * nodes as u64;
        if is_hopeless || race.work > last.map_or(OPEN_WORK, |_| BOUNDED_WORK) || time >= MAX_STEPS {
            return Ok(if last == Some(time) { Finish::Reached } else { Finish::Exhausted(time + 1) });
        }
        if !race.stride(values[0], last.unwrap_or(u64::MAX).min(MAX_STEPS))? {
            race.step();
            contest.budget.spend(8 * race.step_work())?;
        }
    }
}

impl Race<'_> {
    fn step_work(&self) -> usize {
        64 + self.sides.iter().map(|side| side.process.size()).sum::<usize>()
    }

    fn step(&mut self) {
        self.sides.iter_mut().for_each(Walk::step);
        self.work += self.step_work();
    }

    fn estimate(&self, side: &Side, values: &[Precise], ahead: u64) -> Estimate {
        Estimate::rounded(side.start(values), side.roundings(side.time + ahead, true))
    }

    /// Ends the race, unless the upper side is at least as high now.
    fn compare(&mut self, values: [Estimate; 2]) -> Result<Option<Finish>> {
        let time = self.sides[0].time;
        let ties = std::mem::take(&mut self.ties);
        if let Some(holds) = values[0].at_most(values[1]) {
            return Ok((!holds).then(|| Finish::Fails(time, values, values[0].value.less(values[1].value))));
        }
        let (contest, exact, work) = (self.contest, self.exact, self.step_work());
        if time.saturating_mul(work as u64) > EXACT_WORK {
            return Ok(Some(Finish::Doubt(time)));
        }
        let settlers = self.settlers.get_or_insert_with(|| {
            let at_point = |id| exact.constant(contest.exact.value(id));
            [&contest.lower, &contest.upper]
                .map(|side| Walk::new(exact, side.map(at_point), Reading::Survival, contest.aim))
        });
        while settlers[0].time < time {
            settlers.iter_mut().for_each(Walk::step);
            contest.budget.spend(Exact::COST * work)?;
        }
        let gap = exact.value(exact.sub(settlers[0].value(), settlers[1].value()));
        if exact.check().is_err() {
            return Ok(Some(Finish::Doubt(time)));
        }
        if gap.is_positive() {
            return Ok(Some(Finish::Fails(time, values, Precise::of_ratio(&gap))));
        }
        // The difference of two chains obeys a linear recurrence, of an order no higher than their nodes together.
        self.ties = if gap.is_negative() { 0 } else { ties + 1 };
        let order =
            self.sides.iter().map(|side| if side.process.has_choice() { usize::MAX / 2 } else { side.process.len() });
        let are_equal = self.ties > order.sum();
        Ok(are_equal.then(|| Finish::Always("the two agree exactly for more ticks than they have states".into())))
    }

    /// Skips ahead, if the upper side at the end is still above the lower one now: survival never rises.
    fn stride(&mut self, lower: Estimate, last: u64) -> Result<bool> {
        let time = self.sides[0].time;
        if time < self.resume {
            return Ok(false);
        }
        let (budget, area) =
            (self.contest.budget, self.sides.iter().map(|side| side.process.len().pow(2)).sum::<usize>());
        // A shorter stride costs more than its steps.
        let lowest = (area / self.step_work()).max(2).ilog2() as usize;
        let mut ladders = self.ladders.take().unwrap_or_else(|| self.sides.each_ref().map(Walk::ladder));
        let mut has_moved = false;
        for level in (lowest..=(self.level + 1).max(lowest)).rev().filter(|level| 1 << level <= last - time) {
            self.work += area + 64;
            let upper = ladders[1].stride(level, &self.sides[1].values, budget)?;
            if lower.at_most(self.estimate(&self.sides[1], &upper, 1 << level)) == Some(true) {
                self.sides[0].values = ladders[0].stride(level, &self.sides[0].values, budget)?;
                self.sides[1].values = upper;
                self.sides.iter_mut().for_each(|side| side.time += 1 << level);
                (self.level, self.ties, has_moved) = (level, 0, true);
                break;
            }
        }
        if !has_moved {
            (self.level, self.resume) = (0, time + (8 << lowest));
        }
        self.ladders = Some(ladders);
        Ok(has_moved)
    }
}
