//! The order in which a run's obligations are decided, and the threads that share them.

use super::cache::Cache;
use super::decide::{Decider, REFUSED};
use super::{Observer, Options, Run};
use crate::prove::Effort;
use crate::source::threads::in_parallel;
use crate::verdict::Outcome;

/// The outcome of each listed obligation. All get their cheap attempts before any gets the rest, so that what is hard
/// delays nothing that is easy. LIVE is left unknown and unobserved, since it may follow from the others.
pub(super) fn decide(
    run: &Run,
    known: &[Option<Outcome>],
    options: &Options,
    cache: &Cache,
    observe: Observer,
) -> Vec<Outcome> {
    let is_own = |index: usize, outcome: &Outcome| {
        outcome.proof().is_none_or(|proof| proof.settles(&run.obligations[index], &run.project.sources))
    };
    let told = |index: usize, outcome: Outcome| {
        let outcome = if is_own(index, &outcome) { outcome } else { Outcome::unknown(REFUSED) };
        observe(run, index, &outcome);
        outcome
    };
    let mut outcomes: Vec<Option<Outcome>> = (0..run.obligations.len())
        .map(|index| known.get(index).cloned().flatten().filter(|known| is_own(index, known)))
        .collect();
    let decider = || Decider::new(run, options, cache, Effort::Full);
    let is_open = |index: &usize| outcomes[*index].is_none() && !run.obligations[*index].comes_last();
    let open = Vec::from_iter((0..outcomes.len()).filter(is_open));
    let begun = in_parallel(open, options.jobs, decider, |decider, index| {
        (index, decider.begin(&run.obligations[index]).map(|outcome| told(index, outcome)))
    });
    let mut waiting = Vec::new();
    for (index, progress) in begun {
        match progress {
            Ok(outcome) => outcomes[index] = Some(outcome),
            Err(paused) => waiting.push((index, paused)),
        }
    }
    let finished = in_parallel(waiting, options.jobs, decider, |decider, (index, paused)| {
        (index, told(index, decider.finish(&run.obligations[index], *paused)))
    });
    finished.into_iter().for_each(|(index, outcome)| outcomes[index] = Some(outcome));
    outcomes.into_iter().map(|outcome| outcome.unwrap_or_else(|| Outcome::unknown(REFUSED))).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn what_is_hard_delays_nothing_that_is_easy() {
        let mut run = crate::testing::prepare(
            "context A axioms theorem @hard ∀a, b, c·a ∗ a ∗ a + b ∗ b ∗ b + c ∗ c ∗ c ≠ 33 end
             context B constants n axioms @n n > 1 theorem @true n + n > 3 theorem @false n > 2 end",
        );
        let order = Mutex::new(Vec::new());
        run.decide(&Options { jobs: 1, ..Options::default() }, &|run, index, _| {
            order.lock().unwrap().push(run.obligations[index].name.to_string());
        });
        assert_eq!(run.obligations[0].name.to_string(), "hard/THM");
        assert_eq!(order.into_inner().unwrap(), ["true/THM", "false/THM", "hard/THM"]);
    }
}
