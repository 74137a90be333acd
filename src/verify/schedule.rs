//! The order in which a run's obligations are decided, and the threads that share them.

use std::sync::{Mutex, PoisonError};

use super::cache::Cache;
use super::decide::{Decider, REFUSED};
use super::{Observer, Options, Run};
use crate::prove::Effort;
use crate::source::limits::STACK_BYTES;
use crate::verdict::Outcome;

/// The outcome of each listed obligation. All get their cheap attempts before any gets the rest, so that what is hard
/// delays nothing that is easy.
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
    let open: Vec<usize> = (0..outcomes.len()).filter(|index| outcomes[*index].is_none()).collect();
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

/// The result of `work` for each item, in their order. Each of up to so many threads works with tools of its own.
pub(super) fn in_parallel<T: Send, Tools, R: Send>(
    items: Vec<T>,
    threads: usize,
    tools: impl Fn() -> Tools + Sync,
    work: impl Fn(&mut Tools, T) -> R + Sync,
) -> Vec<R> {
    if items.is_empty() {
        return Vec::new();
    }
    let (threads, queue) = (threads.min(items.len()), Mutex::new(items.into_iter().enumerate()));
    let share = || {
        let (mut tools, next) = (tools(), || queue.lock().unwrap_or_else(PoisonError::into_inner).next());
        std::iter::from_fn(next).map(|(index, item)| (index, work(&mut tools, item))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, R)> = on_threads(threads, share).into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `work` on so many threads at once, each with a stack for the deepest formula, and gathers what they return.
pub fn on_threads<T: Send>(threads: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work).ok();
        let handles: Vec<_> = (0..threads.max(1)).filter_map(start).collect();
        if handles.is_empty() {
            return vec![work()];
        }
        handles
            .into_iter()
            .map(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

#[cfg(test)]
mod tests {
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
